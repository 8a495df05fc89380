"""Choosing the harmonics along a branch of true contact, to meet a precision."""

import math
from dataclasses import replace

from asterlite.periodic.balance.equations import Point
from asterlite.periodic.balance.true_contact import TrueBalance
from asterlite.periodic.modes.problem import ModeProblem

FEWEST_HARMONICS, MOST_HARMONICS = 7, 400
MOST_UNKNOWNS = 500  # of the dense matrices: the springs of the contact, or else the coefficients
STEP_MARGIN = 0.7  # of the precision, for the ends of steps, so that rows added between them meet it too
AIM = 0.25  # of the precision, when harmonics are added, so that it is not done at every step
LEAST_GROWTH = 1.25


def estimate_error(point: Point) -> None:
    if math.isnan(point.error):
        point.error = point.equations.error(point)


def harmonics_needed(problem: ModeProblem, points: list[Point], margin: float = STEP_MARGIN) -> int | None:
    """Estimate the points' errors. If they are too large and more harmonics may be had, say how many."""
    for point in points:
        estimate_error(point)
    method, worst = problem.method, max(points, key=lambda point: point.error)
    if method.harmonics is not None or worst.error <= margin * method.precision:
        return None
    balance = worst.equations
    harmonics = balance.basis.harmonics
    assert isinstance(balance, TrueBalance)  # no other has an error
    unknowns = min(balance.springs(worst.unknowns), balance.count)
    most = min(MOST_HARMONICS, harmonics * MOST_UNKNOWNS // max(unknowns, 1))
    enough = balance.harmonics_for(worst, AIM * method.precision)
    needed = min(max(enough, int(LEAST_GROWTH * harmonics) + 2), 2 * harmonics + 16, most)
    return int(needed) if needed > harmonics + 1 else None


def with_harmonics(problem: ModeProblem, point: Point, harmonics: int) -> Point | None:
    """The point with this many harmonics, or a few more if one of them is in resonance just there."""
    return problem.refined(point, harmonics) or problem.refined(point, harmonics + 4)


def precise(problem: ModeProblem, point: Point) -> Point:
    """A lone point with the harmonics that it needs."""
    while (needed := harmonics_needed(problem, [point])) and (
        finer := with_harmonics(problem, point, needed)
    ):
        point = replace(finer, is_row=point.is_row)
    return point
