"""Where a run stands in time, and the sizes that its steps may take."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from asterlite.arrays import Floats, Integers
from asterlite.compiled.kernels import kernel
from asterlite.errors import SolverError, warn

# A clock's times, and its counts.
TIME, PLANNED, REMAINDER, LAST_STEP, LAST_MISS = range(5)
STEPS, SINCE_RECORD, OVER_TOLERANCE, STATUS = range(4)
RUNNING, FINISHED, STEP_TOO_SMALL, BROKEN = range(4)


class Step(NamedTuple):
    start: float
    size: float
    end: float  # start + size, but exactly on a wanted instant
    trial: int  # from 1
    may_be_kept: bool  # as a record


@dataclass(frozen=True)
class StepLimits:
    """The bounds of an adaptive step. Equal bounds turn the control off: the first step is then kept."""

    shortest: float
    longest: float
    most_trials: int = 16
    stop_at_shortest: bool = False  # rather than go on with a warning

    @property
    def adaptive(self) -> bool:
        return bool(self.shortest < self.longest)


class Clock(NamedTuple):
    times: Floats
    counts: Integers
    end: float
    scale: float  # the largest magnitude of time
    adaptive: bool
    shortest: float
    longest: float
    most_trials: int
    stop_at_shortest: bool


def new_clock(limits: StepLimits | None, start: float, end: float, step: float) -> Clock:
    limits = limits or StepLimits(step, step)
    step = min(step, limits.longest)
    if not limits.adaptive:
        limits = StepLimits(step, step)
    return Clock(
        times=np.array([start, step, 0.0, step, 0.0], float),
        counts=np.zeros(4, np.int64),
        end=float(end),
        scale=float(max(abs(start), abs(end))),
        adaptive=limits.adaptive,
        shortest=float(limits.shortest),
        longest=float(limits.longest),
        most_trials=int(limits.most_trials),
        stop_at_shortest=limits.stop_at_shortest,
    )


@kernel
def retry_size(clock: Clock, step: Step, error: float, growth: float, acceleration: float) -> float:
    """The size with which to try a step again. It is 0 if the step stands, or if the run cannot go on."""
    if not math.isfinite(error + acceleration):
        clock.counts[STATUS] = BROKEN
        return 0.0
    if not clock.adaptive:
        return 0.0
    size = step.size * growth
    if error >= 1:
        if step.start + size == step.start or (clock.stop_at_shortest and size < clock.shortest):
            clock.counts[STATUS] = STEP_TOO_SMALL
            return 0.0
        if step.trial < clock.most_trials and step.size > clock.shortest:
            return max(size, clock.shortest)
        clock.counts[OVER_TOLERANCE] += 1
        clock.times[LAST_MISS], size = step.start, step.size
    clock.times[PLANNED] = min(max(size, clock.shortest), clock.longest)
    return 0.0


def check_step_control(clock: Clock) -> None:
    """Report the steps that could not be made short enough."""
    if clock.counts[STATUS] == STEP_TOO_SMALL:
        raise SolverError(
            f"At t = {clock.times[TIME]:.6g} the scheme needs a step below the shortest allowed,"
            f" {clock.shortest:.3g}. Allow steps of {clock.shortest / 100:.1g}, or ask for less accuracy."
        )
    if clock.counts[OVER_TOLERANCE]:
        warn(
            f"{clock.counts[OVER_TOLERANCE]} of {clock.counts[STEPS]} steps were accepted although they "
            f"miss the tolerance, the last at t = {clock.times[LAST_MISS]:.3g}: they were as short as "
            "allowed, or had been retried as often as allowed."
        )
