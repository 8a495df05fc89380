"""A row of a response curve, and what the rows together call for a warning about."""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from asterlite.errors import listing, setting
from asterlite.forced.gauges import Gauges, Response
from asterlite.periodic.balance.dissipation import wear_power
from asterlite.periodic.balance.equations import Point
from asterlite.periodic.balance.forced import ForcedBalance
from asterlite.periodic.balance.orbit import Orbit
from asterlite.periodic.modes.harmonics import estimate_error
from asterlite.periodic.stability.verdict import Verdict, verdict

STABLE_WITHIN = 1e-6  # by how much the multipliers of a stable orbit may exceed 1 in modulus
NARROWEST_GAP = 1e-3  # relative: a narrower band without a stable orbit lies within the error of its ends


@dataclass(frozen=True, kw_only=True)
class CurveRow(Response):
    orbit: Orbit
    verdict: Verdict


def curve_row(point: Point, frequency: float, gauges: Gauges) -> CurveRow:
    balance = point.equations
    assert isinstance(balance, ForcedBalance)
    estimate_error(point)
    orbit = point.orbit()
    if point.last and not point.last.contact.touches:  # it is linear, and so exact
        force, wear, judged = 0.0, 0.0, verdict(replace(orbit, error=0.0), STABLE_WITHIN)
    else:
        q, square, _ = balance.refinement(point)
        better = replace(
            orbit, basis=balance.finer, coefficients=q, omega=np.sqrt(square * balance.model.shift)
        )
        force, wear = (
            orbit.largest_force(),
            wear_power(orbit.model, orbit.basis, orbit.coefficients, orbit.omega),
        )
        judged = verdict(orbit, STABLE_WITHIN, better=better)
    peaks, rms = gauges.read(orbit)
    return CurveRow(
        frequency=frequency,
        energy=orbit.energy,
        largest_force=force,
        wear_power=wear,
        error=orbit.error,
        gauge_peaks=peaks,
        gauge_rms=rms,
        orbit=orbit,
        verdict=judged,
    )


def curve_warnings(
    rows: list[CurveRow], band: tuple[float, float], precision: float, is_whole: bool
) -> list[str]:
    warnings = []
    if coarse := [row.orbit for row in rows if row.orbit.error > precision]:
        worst = max(coarse, key=lambda orbit: orbit.error)
        warnings.append(
            f"{setting('precision')}={precision:g} is not met on {len(coarse)} of {len(rows)} rows. The worst, at "
            f"{worst.frequency:.6g} Hz, has an estimated error of {worst.error:.1e} with "
            f"{worst.basis.harmonics} harmonics."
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
