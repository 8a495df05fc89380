"""Elastic springs, one along each axis, whose slope changes at a given force."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from asterlite.arrays import Floats
from asterlite.compiled.kernels import kernel
from asterlite.links.law import FORCES, HOLDS, X1, X2, Law

_FORCE, _ELONGATION, _BRANCH = 0, 3, 6


@kernel
def _bilinear(p: Floats, state: Floats, motion: Floats, force: Floats, dt: float, function: Any) -> float:
    for i in range(3):
        first, last, knee = p[3 * i], p[3 * i + 1], p[3 * i + 2]
        x, before = motion[X2 + i] - motion[X1 + i], state[_ELONGATION + i]
        if first > 0 and x != before:
            state[_FORCE + i] += _on_curve(first, last, knee, x) - _on_curve(first, last, knee, before)
            state[_BRANCH + i] = 1.0 if first * abs(x) <= knee else 2.0
        state[_ELONGATION + i] = x
        force[i] = state[_FORCE + i]
    return HOLDS


@kernel
def _on_curve(first: float, last: float, knee: float, x: float) -> float:
    beyond = abs(x) - knee / first
    return first * x if beyond <= 0 else math.copysign(1.0, x) * (knee + last * beyond)


@dataclass(frozen=True)
class Bilinear(Law):
    """The force grows along the curve, so that new slopes, at a new temperature, leave it as it was."""

    # For each axis: the first slope, the last, and the force between them. Zeros if it has no spring.
    springs: tuple[tuple[float, float, float], ...]

    respond = staticmethod(_bilinear)
    slots = (*FORCES, "x", "y", "z", "branch_x", "branch_y", "branch_z")

    def parameters(self, rest: Floats) -> Floats:
        return np.ravel(self.springs)

    def greatest_stiffness(self) -> tuple[float, float, float]:
        x, y, z = (max(first, last) for first, last, _ in self.springs)
        return x, y, z
