"""code_aster's two ways of meeting the instants that are wanted: one on modes, the other on dofs."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

from asterlite.compiled.kernels import kernel
from asterlite.transient.clock import LAST_STEP, PLANNED, REMAINDER, SINCE_RECORD, STEPS, TIME, Clock, Step
from asterlite.transient.records import Recorder, is_full, record

_ROUNDING = 10 * 2.0**-52  # allowed to the sum of the steps, per step, relative to the time
_MOST_SLACK = 0.01  # of a step
_SLIVER = 1e-6  # of a step: what is left of the interval is then rounding


class SamplingRule(NamedTuple):
    # (clock, first recorder, shorter, trial) gives the step to try. A retry is `shorter` long.
    next_step: Callable[..., Step]
    # (clock, recorders, state, step) records after a step, and tells whether a recorder is full.
    sample: Callable[..., bool]
    looks_back: bool  # `state.saved` must hold the start of every step


@kernel
def _cut_step(clock: Clock, recorder: Recorder, shorter: float, trial: int) -> Step:
    times, t = clock.times, clock.times[TIME]
    target = min(recorder.instants[recorder.passed[0]], clock.end)
    if trial == 1 and times[REMAINDER] == 0 and t + 2 * times[PLANNED] < target:  # as for nearly every step
        is_kept = clock.counts[SINCE_RECORD] + 1 == recorder.every
        return Step(t, times[PLANNED], t + times[PLANNED], trial, is_kept)
    whole = shorter if trial > 1 else times[REMAINDER] if times[REMAINDER] > 0 else times[PLANNED]
    slack = min(_ROUNDING * (clock.counts[STEPS] + 1) * clock.scale, _MOST_SLACK * whole)
    h = target - t if t + whole > target + slack else whole
    times[REMAINDER] = whole - h
    return Step(t, h, target if t + h >= target - slack else t + h, trial, True)


@kernel
def _sample_at_cuts(clock: Clock, recorders: tuple[Recorder], state: Any, step: Step) -> bool:
    recorder, counts = recorders[0], clock.counts
    if clock.times[REMAINDER] == 0:
        counts[SINCE_RECORD] += 1
    wanted = step.end == recorder.instants[recorder.passed[0]]
    if not (wanted or counts[SINCE_RECORD] == recorder.every or step.end == clock.end):
        return False
    counts[SINCE_RECORD] %= recorder.every
    record(recorder, state.whole, step.end, step.size, counts[STEPS])
    if wanted:
        recorder.passed[0] += 1
    return is_full(recorder)


@kernel
def _whole_step(clock: Clock, recorder: Recorder, shorter: float, trial: int) -> Step:
    t, h = clock.times[TIME], shorter if trial > 1 else clock.times[PLANNED]
    if not clock.adaptive:  # counted back from the end, so that no rounding builds up
        return Step(t, h, clock.end - (math.floor((clock.end - t) / h + 0.5) - 1) * h, trial, True)
    if t + h * (1 + _SLIVER) >= clock.end:
        return Step(t, clock.end - t, clock.end, trial, True)
    return Step(t, h, t + h, trial, True)


@kernel
def _sample_nearest(clock: Clock, recorders: tuple[Recorder, ...], state: Any, step: Step) -> bool:
    count, full = clock.counts[STEPS], False
    for recorder in recorders:
        wanted = count % recorder.every == 0
        while recorder.instants[recorder.passed[0]] <= step.end:
            if 2 * recorder.instants[recorder.passed[0]] < step.start + step.end:
                record(recorder, state.saved, step.start, clock.times[LAST_STEP], count - 1)
            else:
                wanted = True
            recorder.passed[0] += 1
        if wanted:
            record(recorder, state.whole, step.end, step.size, count)
        full |= is_full(recorder)
    return full


# A wanted instant cuts a step in two, so that the steps that follow stay where they were.
CUTTING = SamplingRule(_cut_step, _sample_at_cuts, looks_back=False)
# No step is cut, since its matrix would have to be factorised again: the nearer end of the step is kept.
NEAREST = SamplingRule(_whole_step, _sample_nearest, looks_back=True)
