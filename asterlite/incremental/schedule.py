"""Which steps to take: those of a list, cut where one fails, or adapted to the work of the last ones."""

import math
from collections.abc import Generator
from dataclasses import dataclass
from typing import NamedTuple

from asterlite.arrays import Floats
from asterlite.stored import stored
from asterlite.transient.on_dofs.intervals import Interval, intervals_through

_SHORTEST = 1e-9  # of a listed step


@stored("step cutting")
@dataclass(frozen=True)
class Cutting:
    pieces: int = 4
    levels: int = 3  # a listed step is at level 1, and one at this level cannot be cut
    shortest: float = 0.0


@stored("step adaptation")
@dataclass(frozen=True)
class Adaptation:
    """The listed instants are only met on the way. A step keeps its size, and grows after some easy ones."""

    growth: float = 2.0
    easy_steps: int = 2
    easy_iterations: int | None = None  # by default, half of those allowed
    longest: float = math.inf
    most_steps: int = 1_000_000


class Attempt(NamedTuple):
    """How a run over an interval went."""

    failed_at: float | None  # the start of the step that did not converge
    iterations: float  # of its last step


# It yields intervals, and is sent how each went. It returns whether it has reached the end.
Schedule = Generator[Interval, Attempt, bool]


def listed_steps(instants: Floats, cutting: Cutting) -> Schedule:
    for listed in intervals_through(instants):
        pending = [(listed, 1)]
        while pending:
            interval, level = pending.pop()
            if (start := (yield interval).failed_at) is None:
                continue
            end, piece = interval.end_of_step_from(start), interval.step / cutting.pieces
            if level >= cutting.levels or piece < max(cutting.shortest, _SHORTEST * listed.step):
                return False
            if end < interval.end:
                pending.append((Interval(end, interval.end, interval.step), level))
            # As in code_aster, the last piece stays at the level of the step.
            pending += [
                (Interval(end - piece, end, piece), level),
                (Interval(start, end - piece, piece), level + 1),
            ]
    return True


def adapted_steps(
    instants: Floats, cutting: Cutting, adaptation: Adaptation, most_iterations: int
) -> Schedule:
    easy_iterations = (
        most_iterations // 2 if adaptation.easy_iterations is None else adaptation.easy_iterations
    )
    size, level, easy, taken = min(instants[1] - instants[0], adaptation.longest), 1, 0, 0
    for listed in intervals_through(instants):
        time, shortest = listed.start, max(cutting.shortest, _SHORTEST * listed.step)
        while time < listed.end:
            if (steps_left := adaptation.most_steps - taken) <= 0:
                return False
            interval = _next_steps(
                listed, time, size, is_settled=size == adaptation.longest or adaptation.growth == 1
            )
            if interval.end - interval.start > (steps_left + 0.5) * interval.step:
                interval = Interval(time, time + steps_left * interval.step, interval.step)
            attempt = yield interval
            reached = interval.end if attempt.failed_at is None else attempt.failed_at
            time, taken = reached, taken + round((reached - time) / interval.step)
            if attempt.failed_at is not None:
                level = 2 if reached > interval.start else level + 1
                size, easy = interval.step / cutting.pieces, 0
                if level > cutting.levels or size < shortest:
                    return False
                continue
            level, easy = 1, easy + 1 if attempt.iterations <= easy_iterations else 0
            if easy >= adaptation.easy_steps:
                size, easy = (
                    min(max(adaptation.growth * min(size, listed.step), shortest), adaptation.longest),
                    0,
                )
    return True


def _next_steps(listed: Interval, time: float, size: float, is_settled: bool) -> Interval:
    """From `time`, in a run of listed steps: one step of that size at most, or all that will be alike."""
    compulsory = listed.end_of_step_from(time)
    left = compulsory - time
    if size >= left * (1 - 1e-6):
        is_whole = left >= listed.step * (1 - 1e-6)
        return Interval(time, listed.end, listed.step) if is_whole else Interval(time, compulsory, left)
    count = math.ceil(left / size - 1e-6) - 1 if is_settled else 1
    return Interval(time, time + count * size, size)
