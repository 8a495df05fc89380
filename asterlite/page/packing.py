"""Arrays in the compact form that `assets/unpack.js` reads."""

import base64
from typing import Any

import numpy as np

from asterlite.arrays import Floats

_LARGEST = 2**15 - 1


def packed(rows: Floats) -> dict[str, Any]:
    """Each row as 16-bit integers times a scale of its own, which is finer than any screen."""
    scales = abs(rows).max(axis=1, initial=0.0).astype(float) / _LARGEST
    integers = np.rint(rows / np.where(scales > 0, scales, 1.0)[:, None]).astype("<i2")
    return {"scales": rounded(scales), "data": base64.b64encode(integers.tobytes()).decode()}


def rounded(values: Any, digits: int = 6) -> list[Any]:
    """A list, or nested lists, for JSON: which has no NaN."""
    return [
        rounded(each, digits) if np.ndim(each) else float(f"{each:.{digits}g}") if np.isfinite(each) else None
        for each in values
    ]
