"""Continuation on equations whose branches are known, with nothing of mechanics in them."""

from itertools import pairwise

import numpy as np
import pytest

from asterlite.continuation.arclength import Steering, arclength_steps
from asterlite.continuation.equations import (
    BRANCH_POINT,
    FOLD,
    DeadEnd,
    Equations,
    Linearisation,
    Newton,
    Signature,
    Solution,
)
from asterlite.continuation.levels import Level
from asterlite.continuation.newton import corrected, on_plane


class Dense(Linearisation):
    def __init__(self, unknowns, residual, jacobian):
        self.unknowns, self.residual, self.jacobian = unknowns, residual, jacobian

    def factorise(self, row):
        self.matrix = np.vstack([self.jacobian, row])
        return np.linalg.det(self.matrix) != 0

    def correction(self, excess):
        return np.linalg.solve(self.matrix, -np.append(self.residual, excess))

    def tangent(self):
        return np.linalg.solve(self.matrix, np.eye(len(self.matrix))[-1])

    def orientation(self):
        return np.sign(np.linalg.det(self.matrix))


class Curve(Equations):
    """f(x, λ) = 0, in the plain metric. λ is the parameter."""

    newton = Newton(1e-12)

    def __init__(self, function, gradient):
        self.function, self.gradient = function, gradient

    def linearise(self, unknowns):
        return Dense(unknowns, self.function(*unknowns), np.array(self.gradient(*unknowns), float))

    def length(self, change, unknowns):
        return np.linalg.norm(change)

    def normal(self, tangent, unknowns):
        return tangent

    def point(self, unknowns, tangent):
        return Solution(self, unknowns, tangent / np.linalg.norm(tangent))

    def parameter_rate(self, point):
        return point.tangent[1]

    def signature(self, point, rank):
        slope = self.gradient(*point.unknowns)[0]
        return Signature(int(slope < 0), np.log(abs(slope) + 1e-300))

    def start(self, unknowns, direction):
        guess = np.array(unknowns, float)
        return corrected(self, guess, on_plane(np.array(direction, float), guess))


class Parameter(Level):
    def measure(self, point):
        return point.unknowns[1]

    def rate(self, point):
        return point.tangent[1]

    def constraint(self, equations):
        return lambda at: (np.array([0.0, 1.0]), at.unknowns[1] - self.value)


HYSTERESIS = Curve(lambda x, p: x**3 - x - p, lambda x, p: (3 * x * x - 1, -1))
PITCHFORK = Curve(lambda x, p: (p - 1) * x - x**3, lambda x, p: (p - 1 - 3 * x * x, x))


def followed(start, until, steering=None):
    points = [start]
    for step in arclength_steps(start, steering or Steering()):
        points += step
        if until(*points[-1].unknowns):
            break
    return points


def bifurcations(points):
    return [(point.bifurcation, *point.unknowns) for point in points if point.bifurcation]


def near(*values):
    return [pytest.approx(value, abs=1e-7) for value in values]


def test_both_folds_of_a_cubic_are_passed_and_located():
    points = followed(HYSTERESIS.start((-2, -6), (1, 0)), until=lambda x, p: x > 2)
    x, height = 3**-0.5, 2 * 3**-1.5
    assert bifurcations(points) == [(FOLD, *near(-x, height)), (FOLD, *near(x, -height))]
    assert max(abs(HYSTERESIS.function(*point.unknowns)) for point in points) < 1e-10
    assert (np.diff([point.unknowns[0] for point in points]) > 0).all()
    assert len(points) < 60


def test_a_pitchfork_is_located_from_its_trivial_branch():
    points = followed(PITCHFORK.start((0, -1), (0, 1)), until=lambda x, p: p > 3)
    assert bifurcations(points) == [(BRANCH_POINT, *near(0, 1))]


def test_the_other_branch_of_a_pitchfork_turns_where_it_crosses_the_first():
    points = followed(PITCHFORK.start((-1, 2), (1, 0)), until=lambda x, p: x > 1)
    found = bifurcations(points)
    assert sorted(kind for kind, _, _ in found) == [BRANCH_POINT, FOLD]
    assert np.array([place for _, *place in found]) == pytest.approx(np.array([(0, 1), (0, 1)]), abs=2e-4)
    assert all(p == pytest.approx(1 + x * x) for x, p in (point.unknowns for point in points))


def test_an_imperfect_pitchfork_is_not_jumped():
    """Its branches pass within 0.02 of each other, and the one from the left never meets a bifurcation."""
    imperfect = Curve(lambda x, p: PITCHFORK.function(x, p) + 1e-6, PITCHFORK.gradient)
    points = followed(imperfect.start((0, -1), (0, 1)), until=lambda x, p: p > 2)
    assert bifurcations(points) == []
    x, p = points[-1].unknowns
    assert x == pytest.approx(np.sqrt(p - 1), rel=1e-5)


def test_every_passage_through_a_value_is_solved():
    points = followed(HYSTERESIS.start((-2, -6), (1, 0)), until=lambda x, p: x > 2)
    level = Parameter(0.3)
    found = [each.unknowns[0] for pair in pairwise(points) for each in level.on_arc(*pair)]
    assert found == pytest.approx(np.sort(np.roots([1, 0, -1, -0.3])), abs=1e-10)


def test_steering_bounds_the_steps():
    class Fine(Steering):
        def coarseness(self, start, end):
            return abs(end.unknowns[1] - start.unknowns[1]) / 0.05

    points = followed(HYSTERESIS.start((1, 0), (1, 0)), lambda x, p: p > 3, Fine())
    assert 0.04 < np.diff([point.unknowns[1] for point in points]).max() <= 1.5 * 0.05


def test_a_branch_that_leaves_its_equations_is_a_dead_end():
    class Bounded(Curve):
        def linearise(self, unknowns):
            return super().linearise(unknowns) if unknowns[0] < 1.5 else None

    start = Bounded(HYSTERESIS.function, HYSTERESIS.gradient).start((1, 0), (1, 0))
    with pytest.raises(DeadEnd):
        followed(start, until=lambda x, p: x > 2)
