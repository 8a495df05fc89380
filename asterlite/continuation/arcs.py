"""The arc of a branch between two of its points."""

import numpy as np

from asterlite.arrays import Floats
from asterlite.continuation.equations import AnyPoint, Solution
from asterlite.continuation.newton import corrected, on_plane

TOLERANCE_FACTOR = 1e-3  # on Newton's: near a bifurcation a small error changes a signature
SAME_BRANCH = 0.25  # radians between an interpolated tangent and the true one


class Jump(Exception):
    """Two points lie on different branches. `last` is the furthest known on the first one."""

    def __init__(self, last: Solution, missed: Floats) -> None:
        self.last, self.missed = last, missed


def on_cubic(start: Solution, end: Solution, length: float, s: float) -> Floats:
    """The unknowns on Hermite's cubic, which goes from `start` at s = 0 to `end` at 1, a `length` away."""
    bulge = length * s * (1 - s)
    weights = np.array([1 - s * s * (3 - 2 * s), s * s * (3 - 2 * s), bulge * (1 - s), -bulge * s])
    return weights.dot(np.array([start.unknowns, end.unknowns, start.tangent, end.tangent]))


def interpolated(start: Solution, end: Solution, s: float) -> tuple[Floats, Floats]:
    """The unknowns and the tangent on the cubic that joins two points."""
    chord = end.unknowns - start.unknowns
    length = start.equations.length(chord, (start.unknowns + end.unknowns) / 2)
    tangent = (
        6 * s * (1 - s) / length * chord
        + (1 - s) * (1 - 3 * s) * start.tangent
        - s * (2 - 3 * s) * end.tangent
    )
    return on_cubic(start, end, length, s), tangent


def between(start: AnyPoint, end: AnyPoint, fraction: float) -> AnyPoint:
    """A solved point of the arc that joins two. Raises `Jump` if there is no such arc."""
    equations = start.equations
    guess, tangent = interpolated(start, end, fraction)
    normal = equations.normal(tangent, guess)
    found = corrected(
        equations,
        guess,
        on_plane(normal, guess),
        reach=distance(start, end),
        tolerance_factor=TOLERANCE_FACTOR,
    )
    if found is None or equations.length(found.tangent - tangent, guess) > SAME_BRANCH:
        raise Jump(start, guess)
    return found


def round_corner(point: AnyPoint, step: float, tolerance_factor: float = 1.0) -> AnyPoint | None:
    """A point beyond a corner that lies within `step`, where the branch may turn by more than a right angle.

    Only the orientation tells the way on from the way back.
    """
    equations, beyond = point.equations, point.unknowns + step * point.tangent
    linear = equations.linearise(beyond)
    if (
        not point.orientation
        or linear is None
        or not linear.is_admissible
        or not linear.factorise(point.normal)
    ):
        return None
    tangent = linear.tangent() * (linear.orientation() * point.orientation)
    tangent /= equations.length(tangent, beyond)
    guess = beyond + step * tangent
    plane = on_plane(equations.normal(tangent, guess), guess)
    end = corrected(equations, guess, plane, 3 * step, tolerance_factor)
    return end if end and end.orientation == point.orientation else None


def distance(start: Solution, end: Solution) -> float:
    return start.equations.length(end.unknowns - start.unknowns, start.unknowns)
