"""Where complex multipliers cross the unit circle, and quasi-periodic motions are born."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from asterlite.arrays import Complexes
from asterlite.continuation.arcs import Jump, between, distance
from asterlite.continuation.bifurcations import BRACKET
from asterlite.continuation.equations import TORUS
from asterlite.periodic.balance.equations import Point
from asterlite.periodic.stability.floquet import highest_resolved, variations

OUTSIDE = 1 + 1e-6  # a modulus
REAL = 1e-6  # an angle
NEAR_TRIVIAL = 0.1  # an angle within which the errors of the trivial multipliers make false pairs
JUST_OUTSIDE = 1.2  # at the end of a bracket; if not, two real multipliers have met
FINENESS = 0.25  # of the exponential steps: only the place of a crossing is wanted


@dataclass(frozen=True)
class _Judged:
    point: Point
    highest: float

    @cached_property
    def outside(self) -> Complexes:
        values, _ = variations(self.point.orbit(), self.highest).multipliers(fineness=FINENESS)
        return values[abs(values) > OUTSIDE]

    @cached_property
    def complex_pairs(self) -> Complexes:
        """One of each conjugate pair outside the circle."""
        angles, least = (
            np.angle(self.outside),
            NEAR_TRIVIAL if self.point.equations.model.damping is None else REAL,
        )
        upper, lower = (
            self.outside[(least < sign * angles) & (sign * angles < np.pi - REAL)] for sign in (1, -1)
        )
        return upper if len(upper) <= len(lower) else lower


def with_tori(steps: Iterator[list[Point]], start: Point) -> Iterator[list[Point]]:
    """The same steps, and the tori on their arcs."""
    last = _Judged(start, np.inf)
    for points in steps:
        found = []
        for point in points:
            judged = _Judged(point, last.highest)
            if point.is_joined and point.equations is last.point.equations and _may_have_tori(point):
                highest = highest_resolved(point.orbit())
                omegas = point.equations.model.omegas
                if np.count_nonzero(omegas <= highest) != np.count_nonzero(omegas <= last.highest):
                    last, judged = _Judged(last.point, highest), _Judged(point, highest)
                with suppress(Jump):
                    found += _located(last, judged)
            found.append(point)
            last = judged
        yield found


def _may_have_tori(point: Point) -> bool:
    """Without damping it takes two modes besides the orbit's own. With it, the pair of one stays inside."""
    model = point.equations.model
    return not point.is_linear and len(model.mass) > (2 if model.damping is None else 1)


def _located(start: _Judged, end: _Judged) -> list[Point]:
    if len(start.complex_pairs) == len(end.complex_pairs) or len(start.outside) == len(end.outside):
        return []
    if distance(start.point, end.point) > BRACKET:
        middle = _Judged(between(start.point, end.point, 0.5), start.highest)
        return _located(start, middle) + _located(middle, end)
    unstable = start if len(start.complex_pairs) > len(end.complex_pairs) else end
    if abs(unstable.complex_pairs).min() > JUST_OUTSIDE:
        return []
    return [replace(between(start.point, end.point, 0.5), bifurcation=TORUS)]
