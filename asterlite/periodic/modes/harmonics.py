"""Choosing the harmonics along a branch of true contact, to meet a precision."""

import math
from dataclasses import replace

import numpy as np

from asterlite.continuation.levels import Level
from asterlite.continuation.newton import corrected
from asterlite.periodic.balance.equations import Point
from asterlite.periodic.balance.true_contact import TrueBalance
from asterlite.periodic.modes.problem import OrbitProblem

FEWEST_HARMONICS, MOST_HARMONICS = 7, 400
MOST_UNKNOWNS = 500  # of the dense matrices: the springs of the contact, or else the coefficients
STEP_MARGIN = 0.7  # of the precision, for the ends of steps, so that rows added between them meet it too
AIM = 0.25  # of the precision, when harmonics are added, so that it is not done at every step
LEAST_GROWTH = 1.25
WASTEFUL = 0.04  # of the precision: at a smaller error harmonics are dropped, the error going as their cube;
CHEAP = 20  # but not below this many,
SAME_WAY = 0.1  # nor if the curve would then turn by more than this angle


def estimate_error(point: Point) -> None:
    if math.isnan(point.error):
        point.error = point.equations.error(point)


def harmonics_needed(problem: OrbitProblem, points: list[Point], margin: float = STEP_MARGIN) -> int | None:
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


def with_harmonics(problem: OrbitProblem, point: Point, harmonics: int) -> Point | None:
    """The point with this many harmonics, or a few more if one of them is in resonance just there."""
    return problem.refined(point, harmonics) or problem.refined(point, harmonics + 4)


def with_fewer_harmonics(problem: OrbitProblem, point: Point) -> Point | None:
    """The same point of a damped mode, without the harmonics that a fold behind it has called for.

    Without damping the two sides of a fold can be so alike that fewer harmonics would take one for the other.
    """
    method, balance = problem.method, point.equations
    if balance.model.damping is None or method.harmonics or not point.error < WASTEFUL * method.precision:
        return None
    fewer = int(balance.basis.harmonics * max((point.error / (AIM * method.precision)) ** (1 / 3), 0.5))
    coarser = problem.refined(point, fewer) if fewer >= CHEAP else None
    if coarser is None or harmonics_needed(problem, [coarser], margin=2 * AIM):
        return None
    rates = np.array([(each.energy_rate / each.energy, each.frequency_rate) for each in (point, coarser)])
    return coarser if np.linalg.norm(rates[1] - rates[0]) < SAME_WAY * np.linalg.norm(rates[0]) else None


def precise_at(problem: OrbitProblem, point: Point, level: Level[Point]) -> Point:
    """A row at a given value, with more harmonics if it misses the precision that its neighbours meet."""
    while needed := harmonics_needed(problem, [point], margin=1.0):
        guess = problem.adopt(point.orbit(), replace(point.equations.basis, harmonics=needed))
        if not (finer := corrected(guess.equations, guess.unknowns, level.constraint(guess.equations))):
            break
        point = finer if guess.ahead(guess.unknowns + finer.tangent) > 0 else finer.reversed()
    return point


def precise(problem: OrbitProblem, point: Point) -> Point:
    """A lone point with the harmonics that it needs."""
    while (needed := harmonics_needed(problem, [point])) and (
        finer := with_harmonics(problem, point, needed)
    ):
        point = replace(finer, is_row=point.is_row)
    return point
