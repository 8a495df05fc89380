"""What every method gives at a frequency."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeVar

from asterlite.arrays import Floats
from asterlite.errors import setting


@dataclass(frozen=True, kw_only=True)
class Response:
    frequency: float  # exactly as it was asked for, if it was
    energy: float  # its mean, above that of the static equilibrium
    largest_force: float  # normal, on any stop
    wear_power: float  # summed over the stops
    error: float  # estimated, relative, of the RMS motion
    gauge_peaks: Floats
    gauge_rms: Floats


Row = TypeVar("Row", bound=Response)


def precision_warnings(
    rows: Sequence[Row], precision: float, detail: Callable[[Row], str] = lambda row: ""
) -> list[str]:
    """One if any row misses the precision. `detail` says more of the worst."""
    if not (coarse := [row for row in rows if row.error > precision]):
        return []
    worst = max(coarse, key=lambda row: row.error)
    return [
        f"{setting('precision')}={precision:g} is not met on {len(coarse)} of {len(rows)} rows. "
        f"The worst, at {worst.frequency:.6g} Hz, has an estimated error of {worst.error:.1e}{detail(worst)}."
    ]
