"""Nonlinear modes with true contact: along the linear mode up to grazing, then by steps in contact."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from asterlite.continuation.arclength import arclength_steps
from asterlite.continuation.equations import DeadEnd, Newton
from asterlite.continuation.levels import Level
from asterlite.errors import setting
from asterlite.periodic.balance.choice import true_balance
from asterlite.periodic.balance.equations import Balance, Point
from asterlite.periodic.balance.fourier import Basis
from asterlite.periodic.balance.modal_model import ModalModel
from asterlite.periodic.balance.orbit import Orbit
from asterlite.periodic.modes.backbone import backbone_steps
from asterlite.periodic.modes.grazing import free_steps
from asterlite.periodic.modes.harmonics import FEWEST_HARMONICS, estimate_error
from asterlite.periodic.modes.problem import Method, ModeProblem, Steps
from asterlite.periodic.modes.steering import ContactSteering
from asterlite.periodic.stability.tori import with_tori

MOST_AT_FIRST = 24  # harmonics, when they are chosen along the branch
MOST_LANDINGS = 3  # on a linear mode


@dataclass(frozen=True)
class TrueContactMethod(Method):
    """True contact, followed by pseudo-arclength steps."""

    harmonics: int | None = None
    precision: float = 1e-5
    steps_over_tongues: bool = False
    newton: Newton = field(default_factory=Newton)

    felt_from = 1 - 1e-9
    repeats_bifurcations = True

    @property
    def first_harmonics(self) -> int:
        """Just beyond grazing, the error falls about as their fourth power."""
        return self.harmonics or min(
            max(round(0.75 * self.precision**-0.25), FEWEST_HARMONICS), MOST_AT_FIRST
        )

    def balance(self, model: ModalModel, basis: Basis) -> Balance:
        tolerance = min(self.newton.tolerance, self.precision / 100)
        return true_balance(model, basis, replace(self.newton, tolerance=tolerance))

    def steps(self, problem: ModeProblem, point: Point, targets: Sequence[Level[Point]]) -> Steps:
        return with_tori(self._steps(problem, point, targets), point)

    def _steps(self, problem: ModeProblem, point: Point, targets: Sequence[Level[Point]]) -> Steps:
        for _ in range(MOST_LANDINGS):
            sense = 1.0 if point.is_free else math.copysign(1.0, point.energy_rate)
            if point.is_free:
                point = yield from free_steps(point)
                yield [point]
            if self.steps_over_tongues:
                point = yield from backbone_steps(problem, point, sense, targets)
            else:
                point = yield from arclength_steps(point, ContactSteering(problem))
        raise DeadEnd("it keeps coming back to a linear mode.")

    def row(self, point: Point) -> Orbit:
        estimate_error(point)
        return point.orbit()

    def backbone_advice(self) -> str:
        return setting("steps_over_tongues")
