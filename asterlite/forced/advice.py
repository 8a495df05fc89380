"""The warnings that the rows of a response curve call for."""

from itertools import pairwise

from asterlite.continuation.equations import BRANCH_POINT
from asterlite.errors import listing, setting
from asterlite.forced.method import HarmonicMethod
from asterlite.forced.response import precision_warnings
from asterlite.forced.rows import CurveRow

NARROWEST_GAP = 1e-3  # relative: a narrower band without a stable orbit lies within the error of its ends


def curve_warnings(
    rows: list[CurveRow], band: tuple[float, float], method: HarmonicMethod, is_whole: bool
) -> list[str]:
    warnings = precision_warnings(
        rows, method.precision, lambda row: f" with {row.orbit.basis.harmonics} harmonics"
    )
    if doubtful := [n for n, row in enumerate(rows, 1) if not (row.verdict.is_sure or row.orbit.bifurcation)]:
        warnings.append(
            f"The multipliers' error could change the verdict on {len(doubtful)} of {len(rows)} rows: "
            f"{listing(doubtful)}."
        )
    if is_whole and (gaps := _without_stable_orbit(rows, band)):
        warnings.append(
            f"No stable orbit is found from {listing(f'{low:.4g} to {high:.4g}' for low, high in gaps)} Hz. "
            f"There the structure moves otherwise than this curve says: {setting('stepped_sine')} tells how."
        )
        if not method.takes_side_branches and any(row.orbit.bifurcation == BRANCH_POINT for row in rows):
            warnings[-1] += (
                f" Stable orbits may also lie on the branches that {setting('side_branches')} follows."
            )
    return warnings


def _without_stable_orbit(rows: list[CurveRow], band: tuple[float, float]) -> list[tuple[float, float]]:
    """A bifurcation is on the edge of stability, so the row beside it speaks for the arc between them."""
    stable = []
    for pair in pairwise(rows):
        plain = [row for row in pair if not row.orbit.bifurcation]
        if pair[1].orbit.is_continuous and any(row.verdict.is_stable for row in plain or pair):
            stable.append(sorted(row.frequency for row in pair))
    gaps, reached = [], min(band)
    for low, high in [*sorted(stable), [max(band)] * 2]:
        if low > reached * (1 + NARROWEST_GAP):
            gaps.append((reached, low))
        reached = max(reached, high)
    return gaps
