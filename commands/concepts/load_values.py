"""The values of a load, each a number or a function of X, Y, Z and INST."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from asterlite.arrays import Floats, Integers, Numbers
from asterlite.stored import stored

from .function import AnyFunction


@stored("varying values")
@dataclass(frozen=True, eq=False)
class Varying:
    """The values that one function of time gives."""

    function: AnyFunction
    positions: Integers  # among the load's values
    points: Floats  # (positions, 3)


@stored("load values")
@dataclass(frozen=True, eq=False)
class Values:
    constant: Numbers = field(default_factory=lambda: np.zeros(0))  # zero where a value varies
    varying: tuple[Varying, ...] = ()

    @classmethod
    def of(cls, value: complex | AnyFunction, points: Floats) -> "Values":
        """A number or a function, at each point. A function of position alone is evaluated now."""
        if isinstance(value, float | complex):
            return cls(np.full(len(points), value))
        if "INST" in value.parameters:
            return cls(np.zeros(len(points)), (Varying(value, np.arange(len(points)), points),))
        return cls(evaluate(value, points, 0.0))

    @classmethod
    def concatenate(cls, parts: Sequence["Values"]) -> "Values":
        starts = np.cumsum([0, *map(len, parts)])
        varying = tuple(
            Varying(item.function, item.positions + start, item.points)
            for part, start in zip(parts, starts, strict=False)
            for item in part.varying
        )
        return cls(np.concatenate([np.zeros(0), *(part.constant for part in parts)]), varying)

    def __len__(self) -> int:
        return len(self.constant)

    def __getitem__(self, kept: Integers) -> "Values":
        """The values at these positions, none taken twice."""
        moved = np.full(len(self), -1)
        moved[kept] = np.arange(len(kept))
        varying = [
            Varying(item.function, moved[item.positions][stays], item.points[stays])
            for item in self.varying
            if (stays := moved[item.positions] >= 0).any()
        ]
        return Values(self.constant[kept], tuple(varying))

    @property
    def depends_on_time(self) -> bool:
        return bool(self.varying)

    def at(self, time: float) -> Numbers:
        values = self.constant.copy()
        for item in self.varying:
            values[item.positions] = evaluate(item.function, item.points, time)
        return values


def evaluate(function: AnyFunction, points: Floats, time: float) -> Floats:
    x, y, z = points.T
    return function.at(X=x, Y=y, Z=z, INST=time).astype(float)
