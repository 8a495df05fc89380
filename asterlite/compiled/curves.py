"""Functions of one variable, as the time loops evaluate them."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from asterlite.arrays import Floats, Integers
from asterlite.compiled.kernels import call, kernel

# A packed curve is this header, then its abscissae, then its ordinates.
_COUNT, _CURSOR, _LEFT_SLOPE, _RIGHT_SLOPE, _HEADER = range(5)


@dataclass(frozen=True)
class ScalarFunction:
    """Linear between its points, and beyond them where it has a slope. Anywhere else, `function` answers.

    Points are read at compiled speed. `function` is any Python, at a microsecond or more a call; an
    error that it raises ends the run.
    """

    x: Floats = field(default_factory=lambda: np.empty(0))
    y: Floats = field(default_factory=lambda: np.empty(0))
    slopes: tuple[float, float] = (math.nan, math.nan)
    function: Callable[[float], float] | None = None

    @classmethod
    def constant(cls, value: float) -> "ScalarFunction":
        return cls(np.zeros(1), np.array([float(value)]), (0.0, 0.0))

    def at(self, arguments: Floats) -> Floats:
        """Outside a loop."""
        table = self.packed()
        return np.array([evaluate(table, 0, self.function, x) for x in arguments.tolist()])

    def packed(self) -> Floats:
        return np.concatenate([(len(self.x), 0, *self.slopes), self.x, self.y])


def joined(blocks: Sequence[Floats]) -> tuple[Floats, Integers]:
    """Arrays end to end, and where each starts."""
    starts = np.cumsum([0, *map(len, blocks)], dtype=np.int64)
    return np.concatenate([np.empty(0), *blocks]), starts


@kernel
def evaluate(table: Floats, start: int, function: Any, x: float) -> float:
    """The value at `x` of the curve packed at `table[start]`."""
    count = int(table[start + _COUNT])
    if count == 0:
        return call(function, (x,))
    first = start + _HEADER
    last = first + count - 1
    if not table[first] < x < table[last]:
        end = first if x <= table[first] else last
        slope = table[start + (_LEFT_SLOPE if x <= table[first] else _RIGHT_SLOPE)]
        if x == table[end]:
            return table[end + count]
        if math.isnan(slope):
            return call(function, (x,))
        return table[end + count] + slope * (x - table[end])
    # Successive arguments are close, so the search starts from the last interval.
    i = first + int(table[start + _CURSOR])
    while x < table[i]:
        i -= 1
    while x >= table[i + 1]:
        i += 1
    table[start + _CURSOR] = i - first
    rise = table[i + count + 1] - table[i + count]
    return table[i + count] + rise * (x - table[i]) / (table[i + 1] - table[i])
