"""How far apart two rows of a response curve may be."""

import math
from dataclasses import dataclass

import numpy as np

from asterlite.arrays import Floats
from asterlite.periodic.balance.equations import Point
from asterlite.periodic.balance.modal_model import ModalModel
from asterlite.periodic.modes.harmonics import LEAST_GROWTH, harmonics_needed, with_harmonics
from asterlite.periodic.modes.steering import ContactSteering

FREQUENCY_STEP = 0.05  # of ln ω
MOTION_STEP = 0.2  # relative
POLE_STEP = 0.7  # of the distance to a linear resonance, in the complex plane
LIGHTEST = 1e-4  # a smaller damping ratio counts as this, in that distance


@dataclass(frozen=True)
class ResponseSteering(ContactSteering):
    longest: float = FREQUENCY_STEP

    def landing(self, point: Point, guess: Floats, step: float) -> None:
        return None

    def refined(self, start: Point, points: list[Point]) -> list[Point]:
        """On stiff stops the orbit may bear only a few more harmonics at a time."""
        if not (needed := harmonics_needed(self.problem, points)):
            return []
        fewer = int(LEAST_GROWTH * start.equations.basis.harmonics) + 2
        finer = with_harmonics(self.problem, start, needed)
        return self._replacing(
            start, finer or (self.problem.refined(start, fewer) if fewer < needed else None)
        )

    def coarseness(self, start: Point, end: Point) -> float:
        motion = start.equations.length(end.unknowns - start.unknowns, start.unknowns)
        low, high = sorted((math.log(start.omega), math.log(end.omega)))
        longest = self.longest
        if start.is_linear or end.is_linear:
            longest = min(longest, POLE_STEP * _nearest_pole(start.equations.model, low, high))
        return max(motion / MOTION_STEP, (high - low) / longest)


def _nearest_pole(model: ModalModel, low: float, high: float) -> float:
    """From this range of ln ω. A weak resonance may show at neither end of a step that goes over it."""
    ratios = model.own_damping / (2 * np.sqrt(model.stiffness * model.mass) + 1e-300)
    outside = np.maximum(abs(np.log(model.omegas) - (low + high) / 2) - (high - low) / 2, 0.0)
    return float(np.hypot(outside, np.maximum(ratios, LIGHTEST)).min())
