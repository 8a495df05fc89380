"""Statics and the time schemes, as the weights of one step.

A step's unknown z is the new acceleration, or in statics the change of displacement:

    u₊ = u + u_v·v + u_a·a + u_z·z        v₊ = v + v_a·a + v_z·z        a₊ = a_z·z

It solves M a₊ = (1 + α) N₊ − α N, where N is the sum of the loads, less the internal and the viscous forces.
"""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import NamedTuple, Self


class Weights(NamedTuple):
    u_v: float = 0.0
    u_a: float = 0.0
    u_z: float = 0.0  # 0 in an explicit scheme, whose forces are those of z = 0
    v_a: float = 0.0
    v_z: float = 0.0
    a_z: float = 0.0
    alpha: float = 0.0

    def matrix(self) -> tuple[float, float]:
        """What multiplies C and K in the matrix of z, beside M."""
        return (1 + self.alpha) * self.v_z * (self.u_z > 0), (1 + self.alpha) * self.u_z


class IncrementalScheme(ABC):
    @abstractmethod
    def weights(self, h: float) -> Weights: ...

    def stability_limit(self) -> float:
        """The largest ωh at which an undamped motion stays bounded."""
        return math.inf

    @property
    def is_static(self) -> bool:
        return self.weights(1.0).a_z == 0

    @property
    def is_explicit(self) -> bool:
        return self.weights(1.0).u_z == 0


class Statics(IncrementalScheme):
    def weights(self, h: float) -> Weights:
        return Weights(u_z=1.0)


@dataclass(frozen=True)
class ImplicitNewmark(IncrementalScheme):
    beta: float = 0.25
    gamma: float = 0.5
    alpha: float = 0.0

    @classmethod
    def damped(cls, alpha: float, weighs_forces: bool) -> Self:
        """Hilber, Hughes and Taylor's scheme; or, with its β and γ alone, one of the first order."""
        return cls((1 - alpha) ** 2 / 4, 0.5 - alpha, alpha if weighs_forces else 0.0)

    def weights(self, h: float) -> Weights:
        beta, gamma = self.beta, self.gamma
        return Weights(h, (0.5 - beta) * h * h, beta * h * h, (1 - gamma) * h, gamma * h, 1.0, self.alpha)

    def stability_limit(self) -> float:
        return math.inf if 2 * self.beta >= self.gamma else 1 / math.sqrt(self.gamma / 2 - self.beta)


class CentralDifferences(IncrementalScheme):
    def weights(self, h: float) -> Weights:
        return Weights(h, h * h / 2, 0.0, h / 2, h / 2, 1.0)

    def stability_limit(self) -> float:
        return 2.0


@dataclass(frozen=True)
class Tchamwa(IncrementalScheme):
    """Tchamwa and Wielgosz's scheme. With φ > 1 it damps high frequencies, and is of the first order."""

    phi: float = 1.05

    def weights(self, h: float) -> Weights:
        return Weights(h, self.phi * h * h, 0.0, h, 0.0, 1.0)

    def stability_limit(self) -> float:
        return 2 / math.sqrt(2 * self.phi - 1)
