"""What steps along a branch of true contact need, besides its equations."""

from dataclasses import dataclass, replace

from asterlite.arrays import Floats
from asterlite.continuation.arclength import Steering
from asterlite.continuation.bifurcations import passed
from asterlite.periodic.balance.equations import Point
from asterlite.periodic.modes.grazing import landing
from asterlite.periodic.modes.harmonics import harmonics_needed, with_harmonics
from asterlite.periodic.modes.problem import ModeProblem
from asterlite.periodic.modes.smoothness import coarseness


@dataclass(frozen=True)
class ContactSteering(Steering[Point]):
    """It adds modes and harmonics as they are needed, keeps the plot smooth, and lands on linear modes."""

    problem: ModeProblem

    def prepared(self, point: Point) -> Point:
        return self.problem.with_enough_modes(point)

    def landing(self, point: Point, guess: Floats, step: float) -> Point | None:
        return landing(point, guess, step)

    def coarseness(self, start: Point, end: Point) -> float:
        return coarseness(start, end)

    def refined(self, start: Point, points: list[Point]) -> list[Point]:
        needed = harmonics_needed(self.problem, points)
        if not needed or (finer := with_harmonics(self.problem, start, needed)) is None:
            return []
        if not finer.equations.signatures:
            return [finer]
        guess = self.problem.adopt(start.orbit(), finer.equations.basis)
        return [*(replace(each, is_row=True) for each in passed(guess, finer)), finer]
