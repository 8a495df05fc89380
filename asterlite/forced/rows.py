"""A row of a response curve: an orbit, with its forces and its stability."""

import math
from dataclasses import dataclass, replace

from asterlite.continuation.arcs import Jump, between, distance
from asterlite.continuation.bifurcations import BRACKET
from asterlite.continuation.equations import BRANCH_POINT, DOUBLING, FOLD, TORUS
from asterlite.forced.gauges import Gauges
from asterlite.forced.response import Response
from asterlite.periodic.balance.dissipation import wear_power
from asterlite.periodic.balance.equations import Point
from asterlite.periodic.balance.forced import ForcedBalance
from asterlite.periodic.balance.orbit import Orbit
from asterlite.periodic.modes.harmonics import estimate_error
from asterlite.periodic.stability.verdict import Better, Verdict, linear_verdict, verdict

STABLE_WITHIN = 1e-6  # by how much the multipliers of a stable orbit may exceed 1 in modulus
# The multipliers change by a few times as much as the stops' forces do, and seldom by over a hundred.
SENSITIVITY = 500.0


@dataclass(frozen=True, kw_only=True)
class CurveRow(Response):
    orbit: Orbit
    verdict: Verdict


def curve_row(point: Point, gauges: Gauges, frequency: float | None = None) -> CurveRow:
    balance = point.equations
    assert isinstance(balance, ForcedBalance)
    estimate_error(point)
    orbit = point.orbit()
    if point.is_linear:
        force, wear, judged = 0.0, 0.0, linear_verdict(orbit, STABLE_WITHIN)
    else:
        q, square, _, force_change = balance.refinement(point)
        finer = replace(
            orbit, basis=balance.finer, coefficients=q, omega=math.sqrt(square * balance.model.shift)
        )
        judged = verdict(orbit, STABLE_WITHIN, better=Better(finer, SENSITIVITY * force_change))
        force = orbit.largest_force()
        wear = wear_power(orbit.model, orbit.basis, orbit.coefficients, orbit.omega)
    peaks, rms = gauges.read(orbit)
    return CurveRow(
        frequency=frequency or point.frequency,
        energy=orbit.energy,
        largest_force=force,
        wear_power=wear,
        error=orbit.error,
        gauge_peaks=peaks,
        gauge_rms=rms,
        orbit=orbit,
        verdict=judged,
    )


def edge_of_stability(
    before: CurveRow, trail: list[Point], after: CurveRow, gauges: Gauges
) -> CurveRow | None:
    """The bifurcation between two rows, if their verdicts differ and the steps have found none.

    Steps watch the determinants of truncated equations, which the multipliers may be ahead of, as where the
    harmonics change. `trail` holds the points from one row to the other.
    """
    has_one = before.orbit.bifurcation or after.orbit.bifurcation
    if has_one or before.verdict.is_stable == after.verdict.is_stable:
        return None
    rows = [before, after]
    while len(trail) > 2 or (trail[0].equations is trail[1].equations and distance(*trail) > BRACKET):
        if len(trail) == 2:
            try:
                trail = [trail[0], between(trail[0], trail[1], 0.5), trail[1]]
            except Jump:
                break
        middle = len(trail) // 2
        # Marked as a bifurcation, it has a verdict that is not refined in vain.
        row = curve_row(replace(trail[middle], bifurcation=FOLD), gauges)
        is_beyond = row.verdict.is_stable == after.verdict.is_stable
        trail, rows[is_beyond] = trail[: middle + 1] if is_beyond else trail[middle:], row
    unstable = rows[before.verdict.is_stable]
    critical = unstable.verdict.multipliers[0]
    kind = TORUS if critical.imag else DOUBLING if critical.real < 0 else BRANCH_POINT
    if trail[0].frequency_rate * trail[1].frequency_rate < 0:
        kind = FOLD
    return replace(unstable, orbit=replace(unstable.orbit, bifurcation=kind))
