"""A Zener damper with a power-law dashpot.

Spring 1 is in series with two parallel branches: spring 2, and spring 3 followed by the dashpot. With
the rate of elongation ẋ frozen over a step, the force σ in the dashpot obeys the one equation
σ̇ = drive·ẋ − relaxation·flow(σ), and everything else follows from σ and x.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from asterlite.arrays import Floats
from asterlite.compiled.kernels import kernel
from asterlite.links.law import FAILS, HOLDS, POSITIONS, VX1, VX2, Law, keep_positions

_K2, _SERIES, _DRIVE, _RELAXATION, _DAMPING, _POWER, _TOLERANCE, _TRIALS = range(8)
_RATE, _TENSION, _DASHPOT_ELONGATION, _ELONGATION, _DISSIPATION = range(6, 11)


@kernel
def _viscous(p: Floats, state: Floats, motion: Floats, force: Floats, dt: float, function: Any) -> float:
    rate = motion[VX2] - motion[VX1]
    drive, relaxation = p[_DRIVE] * rate, p[_RELAXATION]
    sigma = state[_TENSION] * p[_SERIES] - p[_K2] * state[_ELONGATION]
    # Bogacki and Shampine's pair of orders 3 and 2, in as many substeps as the tolerance asks for.
    left, h, rejections = dt, dt, 0
    flow1 = _flow(p, sigma)
    while left > 0:
        h = min(h, left)
        sigma2 = sigma + h / 2 * (drive - relaxation * flow1)
        flow2 = _flow(p, sigma2)
        sigma3 = sigma + 3 * h / 4 * (drive - relaxation * flow2)
        flow3 = _flow(p, sigma3)
        flow = (2 * flow1 + 3 * flow2 + 4 * flow3) / 9
        sigma4 = sigma + h * (drive - relaxation * flow)
        flow4 = _flow(p, sigma4)
        error = h * relaxation * abs(flow - (7 * flow1 + 6 * flow2 + 8 * flow3 + 3 * flow4) / 24)
        allowed = p[_TOLERANCE] * (abs(sigma) + abs(h * drive))
        if error <= allowed:
            state[_DASHPOT_ELONGATION] += h * flow
            state[_DISSIPATION] += h * (2 * sigma * flow1 + 3 * sigma2 * flow2 + 4 * sigma3 * flow3) / 9
            sigma, flow1, left, rejections = sigma4, flow4, left - h, 0
            if 16 * error <= allowed:
                h *= 2
        elif rejections >= p[_TRIALS]:
            return FAILS
        else:
            h, rejections = h / 2, rejections + 1
    keep_positions(motion, state, 0)
    state[_RATE] = rate
    state[_ELONGATION] += rate * dt
    state[_TENSION] = force[0] = (sigma + p[_K2] * state[_ELONGATION]) / p[_SERIES]
    return HOLDS


@kernel
def _flow(p: Floats, sigma: float) -> float:
    """The dashpot's rate of elongation."""
    return math.copysign(abs(sigma / p[_DAMPING]) ** p[_POWER], sigma)


@dataclass(frozen=True)
class Viscous(Law):
    flexibility_1: float
    stiffness_2: float
    flexibility_3: float
    damping: float
    exponent: float  # the dashpot's force is damping · rate^exponent
    tolerance: float = 1e-6
    most_halvings: int = 20  # of a substep, in a row

    respond = staticmethod(_viscous)
    path_dependent = True
    slots = (*POSITIONS, "axial_velocity", "axial_force", "dashpot_elongation", "elongation", "dissipation")
    failure = "its dashpot cannot be integrated over one time step. Use a shorter step"

    def parameters(self, rest: Floats) -> Floats:
        series = 1 + self.stiffness_2 * self.flexibility_1
        drive = 1 / (self.flexibility_1 + series * self.flexibility_3)
        dashpot = (self.damping, 1 / self.exponent, self.tolerance, self.most_halvings)
        return np.array([self.stiffness_2, series, drive, series * drive, *dashpot])

    def greatest_stiffness(self) -> tuple[float, float, float]:
        branches = self.flexibility_3 / (1 + self.stiffness_2 * self.flexibility_3)
        return 1 / (self.flexibility_1 + branches), 0.0, 0.0

    def resumed(self, known: Mapping[str, float]) -> Floats:
        return super().resumed({**known, "elongation": known["x"]})
