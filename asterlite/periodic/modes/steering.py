"""What steps along a branch of true contact need, besides its equations."""

from dataclasses import dataclass, replace

from asterlite.arrays import Floats
from asterlite.continuation.arclength import Steering
from asterlite.continuation.bifurcations import passed
from asterlite.periodic.balance.equations import Point
from asterlite.periodic.modes.grazing import landing
from asterlite.periodic.modes.harmonics import harmonics_needed, with_fewer_harmonics, with_harmonics
from asterlite.periodic.modes.problem import OrbitProblem
from asterlite.periodic.modes.smoothness import coarseness


@dataclass(frozen=True)
class ContactSteering(Steering[Point]):
    """It fits the modes and harmonics to the need, keeps the plot smooth, and lands on linear modes."""

    problem: OrbitProblem

    def prepared(self, point: Point) -> list[Point]:
        fitted = with_fewer_harmonics(self.problem, point) or self.problem.with_enough_modes(point)
        return self._replacing(point, fitted)

    def landing(self, point: Point, guess: Floats, step: float) -> Point | None:
        return landing(point, guess, step)

    def coarseness(self, start: Point, end: Point) -> float:
        return coarseness(start, end)

    def refined(self, start: Point, points: list[Point]) -> list[Point]:
        needed = harmonics_needed(self.problem, points)
        return self._replacing(start, with_harmonics(self.problem, start, needed) if needed else None)

    def _replacing(self, old: Point, new: Point | None) -> list[Point]:
        if new is None or new is old:
            return []
        if not new.equations.signatures:
            return [new]
        guess = self.problem.adopt(old.orbit(), new.equations.basis)
        return [*(replace(each, is_row=True) for each in passed(guess, new)), new]
