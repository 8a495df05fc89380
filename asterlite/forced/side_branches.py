"""The branches that leave a response curve at its branch points."""

import math
from dataclasses import replace

import numpy as np

from asterlite.continuation.equations import BRANCH_POINT
from asterlite.errors import SolverError
from asterlite.forced.piece import Piece, Sweep, is_same_orbit
from asterlite.forced.rows import curve_row
from asterlite.periodic.balance.equations import Point
from asterlite.periodic.modes.harmonics import precise_at
from asterlite.periodic.modes.problem import OrbitProblem
from asterlite.periodic.modes.restart import nudged, turned_aside

FIRST_STEPS = 0.02, 0.005, 0.001  # friction makes a branch ragged near its branch point
VANISHED = 0.05  # of a value at the point before
ENERGY_WEIGHT = 0.1  # of ln E beside ln ω, in the distance to a branch point


def side_branches(main: list[Piece], sweep: Sweep) -> list[Piece]:
    """Each is followed one way, since the other way gives its mirror image."""
    waiting = [(piece.problem, point) for piece in main for point in piece.branch_points]
    junctions = [point for _, point in waiting]
    branches: list[Piece] = []
    while waiting and not sweep.progress.interrupted:
        branches.append(branch := _SideBranch(*waiting.pop(0), sweep, junctions))
        branch.leave()
        waiting = [(problem, point) for problem, point in waiting if point is not branch.end]
    return branches


class _SideBranch(Piece):
    def __init__(self, problem: OrbitProblem, origin: Point, sweep: Sweep, junctions: list[Point]) -> None:
        name = f"The branch from {origin.frequency:.6g} Hz"
        super().__init__(problem, sweep, name, [each.orbit() for each in junctions])
        self._origin, self._junctions = origin, junctions
        self.end: Point | None = None  # the branch point at which it comes back

    def leave(self) -> None:
        try:
            start = nudged(turned_aside(self.problem, self._origin.orbit(), self._origin), FIRST_STEPS)
        except SolverError:
            start = None
        if start is None:
            self.dead_end = f"{self._name} is not found."
            return
        self._add(self._origin, None)
        self._bridge(self._origin, start)
        self.follow(replace(start, is_joined=False), margins=(0.0, 0.0))
        if self.end:
            self._bridge(self.end, self._trail[-1])
            self.rows.append(curve_row(self.end, self._sweep.gauges))

    def _has_rejoined(self, last: Point, point: Point) -> bool:
        if len(self.rows) < 3 or not self._trail:
            return False
        is_back = point.bifurcation == BRANCH_POINT
        is_back = is_back and any(is_same_orbit(point.orbit(), each) for each in self._known)
        if is_back or (self._origin.broken and _regains_symmetry(last, point)):
            self.end = min(self._junctions, key=lambda junction: _apart(last, junction))
        return self.end is not None

    def _bridge(self, junction: Point, point: Point) -> None:
        """Add the rows that are wanted between a branch point and the nearest point of the branch."""
        for target in self._sweep.targets:
            if not target.ends and target.excess(junction) * target.excess(point) < 0:
                if found := target.reached_from(point):
                    self._add(precise_at(self.problem, found, target), target)
                else:
                    self._missed.append(target.value)


def _regains_symmetry(last: Point, point: Point) -> bool:
    """Whether the mean and the second harmonic at the stops vanish, or change sign."""
    before, after = (each.equations.model.at_stops @ each.orbit().spectrum[:, :3:2] for each in (last, point))
    return bool(np.vdot(before, after).real < VANISHED * np.vdot(before, before).real)


def _apart(one: Point, other: Point) -> float:
    return math.hypot(math.log(one.omega / other.omega), ENERGY_WEIGHT * math.log(one.joules / other.joules))
