"""A bar with linear hardening: the plastic spring, in stresses and strains."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from asterlite.arrays import Floats
from asterlite.compiled.kernels import kernel
from asterlite.links.law import VX1, VX2, X1, X2, Law
from asterlite.links.laws.plastic import CUMULATED, Plastic, yield_spring

_ENDLESS = 1e30  # where the curve ends, in elastic ranges
_YIELDING = len(Plastic.slots)
_LOST_DAMPING = 9  # after the parameters of a spring whose curve has three points


@kernel
def _plastic_bar(p: Floats, state: Floats, motion: Floats, force: Floats, dt: float, function: Any) -> float:
    first, second, cumulated = motion[VX1], motion[VX2], state[CUMULATED]
    travel = (motion[X2] - motion[X1]) - (state[X2] - state[X1])
    motion[VX1], motion[VX2] = 0.0, travel  # the spring takes the mean velocity, here over a unit of time
    outcome = yield_spring(p, state, motion, force, 1.0, function)
    motion[VX1], motion[VX2] = first, second
    force[0] -= p[_LOST_DAMPING] * state[_YIELDING] * (second - first)
    if dt > 0:
        state[_YIELDING] = 1.0 if state[CUMULATED] > cumulated else 0.0
    return outcome


@dataclass(frozen=True)
class PlasticBar(Law):
    length: float
    area: float
    young: float
    yield_stress: float
    tangent_modulus: float
    kinematic: bool
    # Rayleigh's α, if the bar's damping αK is to follow its tangent. C holds that of the elastic bar, and
    # the law takes away the difference in a step that follows one in which it yielded.
    stiffness_damping: float = 0.0

    respond = staticmethod(_plastic_bar)
    path_dependent = True
    has_dampers = True
    slots = (*Plastic.slots, "yielding")

    @cached_property
    def spring(self) -> Plastic:
        reach = self.yield_stress / self.young * np.array([0, 1, 1 + _ENDLESS])
        stresses = self.yield_stress * np.array([0, 1, 1 + _ENDLESS * self.tangent_modulus / self.young])
        return Plastic(reach * self.length, stresses * self.area, kinematic=self.kinematic)

    def parameters(self, rest: Floats) -> Floats:
        softening = (self.young - self.tangent_modulus) * self.area / self.length
        return np.append(self.spring.parameters(rest), self.stiffness_damping * softening)

    def greatest_stiffness(self) -> tuple[float, float, float]:
        return self.spring.greatest_stiffness()

    def derived(self, slots: Mapping[str, Floats]) -> dict[str, Floats]:
        return {
            "plastic_strain": slots["cumulated_plastic"] / self.length,
            "back_stress": self.spring.derived(slots)["back_force_x"] / self.area,
        }

    def resumed(self, known: Mapping[str, float]) -> Floats:
        slope = self.spring.kinematic_slope
        of_spring = {
            "x2": known["x"],
            "cumulated_plastic": known.get("plastic_strain", 0.0) * self.length,
            "plastic_x": known.get("back_stress", 0.0) * self.area / slope if slope else 0.0,
        }
        return np.append(self.spring.resumed({**known, **of_spring}), known.get("yielding", 0.0))
