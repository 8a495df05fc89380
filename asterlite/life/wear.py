"""From the wear power of a contact to the volume that it wears away, and to the depth of the scar."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from asterlite.arrays import Floats


@dataclass(frozen=True)
class WearLaw:
    """The rate of wear goes from K·Wᵇ to its steady value. By default it stays at K·W: Archard's law."""

    coefficient: float  # K
    exponent: float = 1.0  # b
    decay: float = 0.0  # the inverse of the time that this takes
    steady_rate: float = 0.0

    def volumes(self, power: float, times: Floats) -> Floats:
        early = -np.expm1(-self.decay * times) / self.decay if self.decay else times
        return self.steady_rate * (times - early) + self.coefficient * power**self.exponent * early


@dataclass(frozen=True)
class Scar(ABC):
    """The shape that a support wears in a tube."""

    radius: float  # the tube's

    @abstractmethod
    def volume(self, depth: float) -> float: ...

    def depth(self, worn: float, support_worn: float = 0.0) -> float:
        """In the tube, which has lost the volume `worn`. NaN if the scar would pass its axis."""
        from scipy.optimize import brentq

        if worn == 0 or worn > self.volume(self.radius):
            return math.nan if worn else 0.0
        return float(brentq(lambda p: self.volume(p) / worn - 1, 0, self.radius, xtol=1e-300, maxiter=500))


@dataclass(frozen=True)
class FlatScar(Scar):
    """Of a flat bar, which may be tilted. The bar and the tube share its depth as they share its volume."""

    width: float
    tilt: float = 0.0  # in radians

    def volume(self, depth: float) -> float:
        root = math.sqrt(2 * self.radius)
        if not self.tilt:
            return 4 / 3 * self.width * root * depth**1.5
        far_side = max(depth - self.width * self.tilt, 0.0)
        return 8 * root * (depth**2.5 - far_side**2.5) / (15 * self.tilt)

    def depth(self, worn: float, support_worn: float = 0.0) -> float:
        return super().depth(both := worn + support_worn) * worn / both if worn else 0.0


@dataclass(frozen=True)
class UniformScar(Scar):
    """All round the tube."""

    width: float

    def volume(self, depth: float) -> float:
        return 2 * math.pi * self.radius * self.width * depth


@dataclass(frozen=True)
class HoleScar(Scar):
    """Of a round hole, or of a land of a broached one."""

    width: float
    hole_radius: float
    factor: float  # on the volume of one crescent
    tilt: float = 0.0
    land_angle: float = 0.0

    def volume(self, depth: float) -> float:
        area = self._area(depth)
        if not self.tilt:
            return self.factor * self.width * area
        if depth <= self.width * self.tilt:
            return self.factor * depth * area / (3 * self.tilt)
        far_side = self._area(depth - self.width * self.tilt)
        return self.factor * self.width * (area + far_side + math.sqrt(area * far_side)) / 3

    def _area(self, depth: float) -> float:
        """That of the tube's disc which lies outside the hole, and of the land's flanks."""
        r, hole = self.radius, self.hole_radius
        sagitta = depth * (2 * r - depth) / (2 * (hole - r + depth))  # of the hole, over their common chord
        return _segment(r, sagitta + depth) - _segment(hole, sagitta) + depth**2 * math.tan(self.land_angle)


@dataclass(frozen=True)
class SectorScar(Scar):
    """Even, over a sector of the tube."""

    width: float
    angle: float  # in radians

    def volume(self, depth: float) -> float:
        return self.width * self.angle * depth * (self.radius - depth / 2)


def mean_interval(samples: Floats, confidence: float) -> tuple[float, float]:
    """The standard error of the mean of independent samples, and the half-width of Student's interval."""
    from scipy.special import stdtrit

    error = float(samples.std(ddof=1)) / math.sqrt(len(samples))
    return error, error * float(stdtrit(len(samples) - 1, (1 + confidence) / 2))


def _segment(radius: float, sagitta: float) -> float:
    angle = 4 * math.asin(math.sqrt(min(sagitta / (2 * radius), 1.0)))
    excess = angle - math.sin(angle) if angle > 1e-2 else angle**3 / 6 * (1 - angle**2 / 20)
    return radius**2 * excess / 2
