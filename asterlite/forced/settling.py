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
# A block is the time constant of the slowest mode, in periods.
SHORTEST_BLOCK, UNDAMPED_BLOCK = 16, 200
FEWEST_BLOCKS, FEWEST_WITHOUT_CYCLE = 3, 24
GROWTH = 0.25  # of a run, between two looks at it
MOST_PERIODS = 30_000  # at one frequency and one resolution
MOST_STEPS = 3e8  # likewise, unless the fewest blocks take more
DISTINCT = 10.0  # the states of a cycle are this many times further apart than each is from its return
CONTRACTING = 0.6  # a spread that shrinks this much from a third of the run to the next is a transient
BATCHES = 16
STILL = 1e-3  # of what a place would move by if the whole motion were of its own shape
PLACE_MARGIN = 3.0  # times the tolerance on the whole state: that on one place
LOOSEST = 1e-3  # the tolerance on the return of a state, relative, whatever the precision
STEP_NOISE = 2.0  # times the precision: the step alone may keep a state this far from its return


@dataclass(frozen=True)
class Steady:
    cycle: int  # 0 if there is none
    periods: Periods  # those over which it is measured
    error: float  # of `rms`, relative: twice the standard error, or what is left of the transient
    floors: Floats  # of `periods.squares`: a gauge that moves less is as good as still
    has_settled: bool = True

    @property
    def rms(self) -> Floats:
        """Of the motion, then of each gauge."""
        return np.sqrt(self.periods.squares.mean(axis=0) + self.floors)


def cycle_tolerance(precision: float) -> float:
    return min(precision / 10, LOOSEST)


def block_of(shaker: Shaker) -> int:
    decay = shaker.timed.decay * shaker.period
    if not decay:
        return UNDAMPED_BLOCK
    return min(max(math.ceil(1 / decay), SHORTEST_BLOCK), MOST_PERIODS // FEWEST_BLOCKS)


def settled(shaker: Shaker, precision: float, progress: Progress) -> Steady:
    block, runs = block_of(shaker), list[Periods]()
    most = min(MOST_PERIODS, max(MOST_STEPS / shaker.steps, FEWEST_WITHOUT_CYCLE * block))
    while True:
        # A motion that has ceased to meet the stops can only die down to the linear response.
        is_free = not shaker.timed.links or (bool(runs) and not runs[-1].peaks[0, 0])
        if is_free and shaker.go_to_linear_response():
            last = shaker.run(1, progress)
            return Steady(1, last, 0.0, _floors(shaker, last))
        runs.append(shaker.run(max(block, int(GROWTH * sum(len(each.squares) for each in runs))), progress))
        if len(runs) < FEWEST_BLOCKS:
            continue

        whole, floors = _joined(runs), _floors(shaker, runs[-1])
        count, third = len(whole.squares), max(len(whole.squares) // 3, 2 * LONGEST_CYCLE)
        parts = _relative_states(shaker, whole.states, runs[-1])
        spreads = _spreads([each[-third:] for each in parts])
        if cycle := _cycle(spreads, cycle_tolerance(precision)):
            return Steady(cycle, shaker.run(cycle, progress), spreads[cycle - 1], floors)
        if count >= min(FEWEST_WITHOUT_CYCLE * block, most):
            earlier = _spreads([each[max(count - 2 * third, 0) : -third] for each in parts])
            is_transient = bool((spreads < CONTRACTING * earlier).any())
            starts = np.cumsum([0, *(len(each.squares) for each in runs[:-1])])
            measured = _joined(runs[min(int(np.searchsorted(starts, count / 3)), len(runs) - 1) :])
            error = _sampling_error(measured.squares + floors) + (spreads.min() if is_transient else 0.0)
            if count >= most or (not is_transient and error <= precision / 2):
                cycle = _cycle(spreads, STEP_NOISE * precision)
                is_cut_short = is_transient or count < FEWEST_WITHOUT_CYCLE * block
                return Steady(cycle, measured, error, floors, has_settled=bool(cycle) or not is_cut_short)


def _floors(shaker: Shaker, run: Periods) -> Floats:
    return np.append(1e-300, _still(shaker.gauges, run) ** 2)


def _still(rows: Floats, run: Periods) -> Floats:
    """For each linear form of q, a value that is negligible beside the rest of the motion."""
    return STILL * np.linalg.norm(rows, axis=1) * math.sqrt(run.modal_squares.mean(axis=0).sum()) + 1e-150


def _relative_states(shaker: Shaker, states: Floats, last: Periods) -> list[Floats]:
    """The whole state, by its energy; then each stop and each gauge, since a light part has next to none."""
    model = shaker.timed.model
    whole = states * np.sqrt(np.concatenate([model.stiffness, model.mass]))
    rows = np.vstack([model.at_stops, shaker.gauges])
    sizes = np.sqrt(rows**2 @ last.modal_squares.mean(axis=0)) + _still(rows, last)
    places = states[:, : len(model.mass)] @ (rows.T / (PLACE_MARGIN * sizes))
    return [whole / (np.linalg.norm(whole[-len(last.states) :], axis=1).max() + 1e-300), *places.T[..., None]]


def _joined(runs: list[Periods]) -> Periods:
    return Periods(*map(np.concatenate, zip(*runs, strict=True)))


def _spreads(parts: list[Floats]) -> Floats:
    """For each cycle from 1, how far any part of a state lies from the last at its place in that cycle."""
    back, ends = np.arange(len(parts[0])), np.cumsum([0, *(each.shape[1] for each in parts[:-1])])
    latest = np.hstack(parts)[::-1]
    cycles = range(1, LONGEST_CYCLE + 1)
    return np.sqrt([np.add.reduceat((latest - latest[back % p]) ** 2, ends, axis=1).max() for p in cycles])


def _cycle(spreads: Floats, tolerance: float) -> int:
    for cycle, spread in enumerate(spreads, 1):
        if spread <= tolerance:  # a transient that alternates as it dies out is no cycle
            return cycle if (spreads[: cycle - 1] > DISTINCT * spread).all() else 0
    return 0


def _sampling_error(squares: Floats) -> float:
    """Twice the largest relative standard error of an RMS, from the means of a few long batches."""
    means = np.array([batch.mean(axis=0) for batch in np.array_split(squares, BATCHES)])
    return float((means.std(axis=0, ddof=1) / means.mean(axis=0)).max() / math.sqrt(BATCHES))
