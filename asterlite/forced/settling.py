"""Running a structure at one frequency until it is steady, and naming its regime.

The motion is seen once in each period of the load. It has a *cycle* of p periods if, over the last third of
the run, each state comes back after p of them.
"""

import math
from dataclasses import dataclass

import numpy as np

from asterlite.arrays import Floats
from asterlite.forced.shaker import Periods, Shaker
from asterlite.progress import Progress

LONGEST_CYCLE = 16  # periods
SHORTEST_BLOCK, UNDAMPED_BLOCK = (
    16,
    200,
)  # periods; otherwise a block is the time constant of the slowest mode
FEWEST_BLOCKS, FEWEST_WITHOUT_CYCLE = 3, 24
GROWTH = 0.25  # of a run, between two looks at it
MOST_PERIODS, MOST_STEPS = (
    30_000,
    3e8,
)  # at one frequency and one resolution; but never under the fewest blocks
DISTINCT = 10.0  # the states of a cycle are this many times further apart than each is from its return
CONTRACTING = 0.6  # a spread that shrinks this much from a third of the run to the next is a transient
BATCHES = 16
LOOSEST = 1e-3  # the tolerance on the return of a state, relative, whatever the precision
STEP_NOISE = 2.0  # times the precision: the step alone may keep a state this far from its return


@dataclass(frozen=True)
class Steady:
    cycle: int  # 0 if there is none
    periods: Periods  # those over which it is measured
    error: float  # of the RMS motion, relative: twice the standard error, or what is left of the transient
    has_settled: bool = True

    @property
    def rms(self) -> float:
        return math.sqrt(self.periods.squares.mean())


def cycle_tolerance(precision: float) -> float:
    return min(precision / 10, LOOSEST)


def block_of(shaker: Shaker) -> int:
    decay = shaker.timed.decay * shaker.period
    return (
        min(max(math.ceil(1 / decay), SHORTEST_BLOCK), MOST_PERIODS // FEWEST_BLOCKS)
        if decay
        else UNDAMPED_BLOCK
    )


def settled(shaker: Shaker, precision: float, progress: Progress) -> Steady:
    block, model = block_of(shaker), shaker.timed.model
    scales = np.sqrt(np.concatenate([model.stiffness, model.mass]))  # so that a distance is an energy
    most = min(MOST_PERIODS, max(MOST_STEPS / shaker.steps, FEWEST_WITHOUT_CYCLE * block))
    runs = [shaker.run(block, progress) for _ in range(FEWEST_BLOCKS)]
    while True:
        whole = _joined(runs)
        count, third = len(whole.squares), max(len(whole.squares) // 3, 2 * LONGEST_CYCLE)
        # The energy above the stops' preload may be null, so the size of the motion is the states' own.
        states = whole.states * scales
        size = max(np.linalg.norm(states[-third:], axis=1).max(), 1e-300)
        spreads = _spreads(states[-third:]) / size
        if cycle := _cycle(spreads, cycle_tolerance(precision)):
            return Steady(cycle, shaker.run(cycle, progress), spreads[cycle - 1])

        if count >= min(FEWEST_WITHOUT_CYCLE * block, most):
            is_transient = (spreads < CONTRACTING * _spreads(states[-2 * third : -third]) / size).any()
            starts = np.cumsum([0, *(len(each.squares) for each in runs)])
            measured = _joined(runs[np.searchsorted(starts, count / 3) :])
            error = _sampling_error(measured.squares)
            if count >= most or (not is_transient and error <= precision / 2):
                cycle = _cycle(spreads, STEP_NOISE * precision)
                return Steady(
                    cycle, measured, error + (spreads.min() if is_transient else 0.0), not is_transient
                )
        runs.append(shaker.run(max(block, int(GROWTH * count)), progress))


def _joined(runs: list[Periods]) -> Periods:
    return Periods(*map(np.concatenate, zip(*runs, strict=True)))


def _spreads(states: Floats) -> Floats:
    """For each cycle from 1, how far any state lies from the last of its own place in that cycle."""
    back = np.arange(len(states))
    latest = states[::-1]
    return np.array(
        [np.linalg.norm(latest - latest[back % cycle], axis=1).max() for cycle in range(1, LONGEST_CYCLE + 1)]
    )


def _cycle(spreads: Floats, tolerance: float) -> int:
    for cycle, spread in enumerate(spreads, 1):
        if spread <= tolerance:  # a transient that alternates as it dies out is no cycle
            return cycle if (spreads[: cycle - 1] > DISTINCT * spread).all() else 0
    return 0


def _sampling_error(squares: Floats) -> float:
    """Twice the standard error of the RMS, from the means of a few long batches."""
    means = np.array([batch.mean() for batch in np.array_split(squares, BATCHES)])
    return float(means.std(ddof=1) / (means.mean() * math.sqrt(BATCHES)))
