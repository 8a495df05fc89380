"""The arc of a branch between two of its points."""

from asterlite.arrays import Floats
from asterlite.continuation.equations import AnyPoint, Solution
from asterlite.continuation.newton import corrected, on_plane

TOLERANCE_FACTOR = 1e-3  # on Newton's: near a bifurcation a small error changes a signature
SAME_BRANCH = 0.25  # radians between an interpolated tangent and the true one


class Jump(Exception):
    """Two points lie on different branches. `last` is the furthest known on the first one."""

    def __init__(self, last: Solution, missed: Floats) -> None:
        self.last, self.missed = last, missed


def interpolated(start: Solution, end: Solution, fraction: float) -> tuple[Floats, Floats]:
    """The unknowns and the tangent on the cubic that joins two points."""
    chord = end.unknowns - start.unknowns
    length = start.equations.length(chord, (start.unknowns + end.unknowns) / 2)
    first, last, s = length * start.tangent - chord, length * end.tangent - chord, fraction
    unknowns = start.unknowns + s * chord + s * (1 - s) * ((1 - s) * first - s * last)
    return unknowns, (chord + (1 - s) * (1 - 3 * s) * first - s * (2 - 3 * s) * last) / length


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
