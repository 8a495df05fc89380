"""A list of frequencies, with more of them around resonances."""

import numpy as np

from asterlite.arrays import Floats


def half_power_bands(frequencies: Floats, damping: Floats) -> tuple[Floats, Floats]:
    """The frequency at which each mode's response peaks, and the width of that peak."""
    peaks = frequencies * np.sqrt(1 - 2 * damping**2)
    return peaks, np.where(damping > 0, 2 * damping * peaks, 0.01 * frequencies)


def refined(
    base: Floats, centres: Floats, widths: Floats, count: int, others: Floats, least_step: float
) -> Floats:
    """With `others`, and `count` values across each band.

    Of two values closer than `least_step` the higher goes, but those of `base` and the centres always stay.
    """
    across = centres[:, None] + widths[:, None] * np.linspace(-0.5, 0.5, count)
    fixed = set(np.append(base, centres).tolist())
    kept: list[float] = []
    for value in np.unique(np.concatenate([base, centres, across[across >= 0], others])).tolist():
        if not kept or value - kept[-1] >= least_step or {value, kept[-1]} <= fixed:
            kept.append(value)
        elif value in fixed:
            kept[-1] = value
    return np.array(kept)
