"""Plastic springs, one along each axis, whose elastic range moves by a back force that may saturate."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from asterlite.arrays import Floats
from asterlite.compiled.kernels import kernel
from asterlite.links.law import FORCES, HOLDS, X1, X2, Law

_STIFFNESS, _YIELD, _SLOPE, _SATURATION, _EXPONENT, _PER_AXIS = range(6)
_FORCE, _PLASTIC, _HARDENING, _DISSIPATION = 0, 3, 6, 9


@kernel
def _kinematic(p: Floats, state: Floats, motion: Floats, force: Floats, dt: float, function: Any) -> float:
    for i in range(3):
        at = _PER_AXIS * i
        x, stiffness, limit = motion[X2 + i] - motion[X1 + i], p[at + _STIFFNESS], p[at + _YIELD]
        back = _back_force(p, at, state[_HARDENING + i])
        trial = stiffness * (x - state[_PLASTIC + i]) - back
        if abs(trial) > limit:
            growth = (trial - math.copysign(limit, trial)) / stiffness
            new_back = _back_force(p, at, state[_HARDENING + i] + growth)
            flow = growth - (new_back - back) / stiffness
            state[_HARDENING + i] += growth
            state[_PLASTIC + i] += flow
            state[_DISSIPATION + i] += limit * abs(flow) + (back + new_back) / 2 * flow
        state[_FORCE + i] = force[i] = stiffness * (x - state[_PLASTIC + i])
    return HOLDS


@kernel
def _back_force(p: Floats, at: int, hardening: float) -> float:
    linear, exponent = p[at + _SLOPE] * hardening, p[at + _EXPONENT]
    ratio = abs(linear) / p[at + _SATURATION]
    larger = max(ratio, 1.0)  # taken out of the powers, which could overflow
    return linear / larger / (1 + (min(ratio, 1.0) / larger) ** exponent) ** (1 / exponent)


class KinematicSpring(NamedTuple):
    """Its back force is X = sα / (1 + |sα / saturation|^exponent)^(1 / exponent), s being the slope."""

    stiffness: float = 0.0
    yield_force: float = 0.0
    slope: float = 0.0
    saturation: float = math.inf
    exponent: float = 1.0


@dataclass(frozen=True)
class Kinematic(Law):
    springs: tuple[KinematicSpring, ...]  # for x, y and z

    respond = staticmethod(_kinematic)
    path_dependent = True
    slots = (
        *FORCES,
        *(f"{name}_{axis}" for name in ("plastic", "hardening", "dissipation") for axis in "xyz"),
    )

    def parameters(self, rest: Floats) -> Floats:
        return np.ravel(self.springs)

    def greatest_stiffness(self) -> tuple[float, float, float]:
        x, y, z = (spring.stiffness and max(spring.stiffness, spring.slope) for spring in self.springs)
        return x, y, z
