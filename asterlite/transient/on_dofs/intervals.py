"""The steps of a run on dofs, as intervals of equal ones."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from asterlite.arrays import Floats, Integers

_AT_ONCE = 2**14  # instants, so that a long list is not copied


@dataclass(frozen=True)
class Interval:
    """Equal steps from one instant to another. An adaptive scheme starts with such a step."""

    start: float
    end: float
    step: float

    def end_of_step_from(self, time: float) -> float:
        """The first end of a step after this instant."""
        return self.end - self.step * (math.ceil((self.end - time) / self.step - 1e-6) - 1)


def intervals_through(instants: Floats) -> list[Interval]:
    """The runs of equal steps in increasing instants."""
    edges, spacing = [0], np.spacing(max(abs(instants[0]), abs(instants[-1])))
    for start in range(0, len(instants), _AT_ONCE):
        steps = np.diff(instants[start : start + _AT_ONCE + 2])
        edges += (
            np.flatnonzero(np.abs(np.diff(steps)) > 1e-9 * steps[1:] + 4 * spacing) + start + 1
        ).tolist()
    edges.append(len(instants) - 1)
    return [
        Interval(instants[i], instants[j], (instants[j] - instants[i]) / (j - i)) for i, j in pairwise(edges)
    ]


def step_ends_near(intervals: Sequence[Interval], instants: Floats) -> Floats:
    """The end of a step that is the nearest to each instant."""
    starts, ends, steps = np.array([(i.start, i.end, i.step) for i in intervals]).T
    inside = np.clip(instants, starts[0], ends[-1])
    rank = np.searchsorted(ends, inside)
    return starts[rank] + np.rint((inside - starts[rank]) / steps[rank]) * steps[rank]


def nearest_among(instants: Floats, wanted: Floats) -> Integers:
    """For each wanted instant, the rank of the nearest of some increasing ones."""
    after = np.minimum(np.searchsorted(instants, wanted), len(instants) - 1)
    before = np.maximum(after - 1, 0)
    return np.where(wanted - instants[before] <= instants[after] - wanted, before, after)
