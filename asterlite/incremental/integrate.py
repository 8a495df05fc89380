"""A run from its initial state to its records."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from asterlite.arrays import Floats, Integers
from asterlite.errors import SolverError
from asterlite.incremental.diagnosis import Failure, FreeMotion, failure_of, free_motion
from asterlite.incremental.history import History, StateLayout
from asterlite.incremental.problem import IncrementalProblem
from asterlite.incremental.schedule import Adaptation, Attempt, Cutting, Schedule, adapted_steps, listed_steps
from asterlite.incremental.schemes import IncrementalScheme
from asterlite.incremental.solver import Solver
from asterlite.progress import Progress, long_solve
from asterlite.transient.clock import BROKEN, FINISHED, LAST_STEP, STATUS, STEPS, TIME, new_clock
from asterlite.transient.on_dofs.integrate import NO_PROBE, Probe
from asterlite.transient.on_dofs.intervals import Interval, nearest_among
from asterlite.transient.records import RecordedStates, check_memory, new_recorder, records_of
from asterlite.transient.run import Run

_LOOK_AHEAD = 20_000  # steps, in search of the end of a stage


@dataclass(frozen=True)
class StepControl:
    instants: Floats  # increasing, from that of the initial state
    cutting: Cutting
    adaptation: Adaptation | None = None


@dataclass(frozen=True)
class Outcome:
    archive: RecordedStates
    observations: RecordedStates
    last: History  # the whole of the last state
    cuts: int  # the steps that did not converge
    failure: Failure | None
    is_out_of_steps: bool  # the adaptation allowed no more
    # In statics, the first instant at which open contacts left the structure free.
    loose: tuple[float, FreeMotion] | None


def integrate_incrementally(
    problem: IncrementalProblem,
    scheme: IncrementalScheme,
    control: StepControl,
    archive: Probe,
    observations: Probe = NO_PROBE,
) -> Outcome:
    """The probes' columns are those of `StateLayout`, and the energies are computed if either holds them.

    A run that is interrupted, or that fails, ends with its last converged step.
    """
    instants, steps = control.instants, len(control.instants) - 1
    span = float(instants[0]), float(instants[-1])
    solver = Solver(
        problem,
        scheme,
        with_energy=_holds_energies(problem, np.append(archive.columns, observations.columns)),
    )
    for probe in (archive, observations):
        check_memory(probe.sampling, steps, probe.width)
    recorders = [new_recorder(each.sampling, each.columns, *span, steps) for each in (archive, observations)]
    driver = _Driver(solver, Run(solver.runner(), solver.state, recorders, span, steps))
    if control.adaptation is None:
        schedule = listed_steps(instants, control.cutting)
    else:
        schedule = adapted_steps(
            instants, control.cutting, control.adaptation, problem.criteria.most_iterations
        )
    with long_solve() as progress:
        failure = driver.follow(schedule, progress)
    archived, observed = (records_of(each, driver.run.cut_short_at) for each in driver.run.recorders)
    archived, observed = (replace(each, times=_as_listed(each, instants)) for each in (archived, observed))
    last = History(
        solver.layout, archived.times[-1:], np.arange(solver.layout.size), solver.state.whole[None]
    )
    return Outcome(archived, observed, last, driver.cuts, failure, driver.is_out_of_steps, driver.loose)


class _Driver:
    def __init__(self, solver: Solver, run: Run) -> None:
        self.solver, self.run = solver, run
        self.clock = new_clock(None, run.span[0], run.span[0], 1.0)
        self.cuts, self.is_out_of_steps = 0, False
        self.loose: tuple[float, FreeMotion] | None = None
        self._stage_key = solver.problem.stages(np.array(run.span[:1]))[0]

    def follow(self, schedule: Schedule, progress: Progress) -> Failure | None:
        interval, failure = next(schedule), None
        self.solver.initialise(interval.step)
        self.run.record(interval.start, interval.step, 0)
        self._look_for_free_motion(interval.start)
        while True:
            self._advance(interval, progress)
            status, time, failure = self.clock.counts[STATUS], float(self.clock.times[TIME]), None
            if status == BROKEN:
                failure = self._undo(interval, time)
            elif status != FINISHED:
                break
            try:
                interval = schedule.send(
                    Attempt(time if failure else None, self.solver.stepper.iterations[0])
                )
            except StopIteration as end:
                self.is_out_of_steps = not (end.value or failure)
                break
        self.run.record(time, self.clock.times[LAST_STEP], self.clock.counts[STEPS])
        return failure

    def _advance(self, interval: Interval, progress: Progress) -> None:
        for part in self._by_stage(interval):
            taken, last_step = self.clock.counts[STEPS], self.clock.times[LAST_STEP]
            self.clock = new_clock(None, part.start, part.end, part.step)
            self.clock.counts[STEPS], self.clock.times[LAST_STEP] = taken, last_step
            self.run.advance(self.solver.stepper, self.clock, progress)
            if self.clock.counts[STATUS] != FINISHED:
                return
            self._look_for_free_motion(part.end)

    def _by_stage(self, interval: Interval) -> Iterator[Interval]:
        """The interval in parts, with the solver made ready for each."""
        solver, start, h = self.solver, interval.start, interval.step
        while start < interval.end:
            left = round((interval.end - start) / h)
            ends = interval.end - h * np.arange(left - 1, max(left - 3, -1), -1)
            keys = solver.problem.stages(ends)
            if (keys[0] != self._stage_key).any():
                self._stage_key = keys[0]
                solver.heat_to(ends[0])
            solver.set_step(h)
            # A loose structure is looked at after each step.
            count = (
                1
                if (keys != keys[0]).any() or self._may_come_free()
                else self._steps_in_stage(interval, left)
            )
            end = interval.end - h * (left - count)
            yield Interval(start, end, h)
            start = end

    def _steps_in_stage(self, interval: Interval, left: int) -> int:
        if not self._stage_key.size:
            return left
        ends = interval.end - interval.step * np.arange(left - 1, max(left - 1 - _LOOK_AHEAD, -1), -1)
        is_later = (self.solver.problem.stages(ends) != self._stage_key).any(axis=1)
        return int(is_later.argmax()) if is_later.any() else len(ends)

    def _undo(self, interval: Interval, time: float) -> Failure:
        solver, end = self.solver, interval.end_of_step_from(time)
        has_failed_law = solver.stepper.newton.links.failed[0] != 0
        if not np.isfinite(solver.state.saved).all() or (solver.scheme.is_explicit and not has_failed_law):
            raise SolverError(
                f"The solution blows up by t = {end:.6g}: a step of {interval.step:.3g} is too long."
            )
        failure = failure_of(solver, time, end)
        solver.undo_step()
        self.cuts += 1
        return failure

    def _may_come_free(self) -> bool:
        return self.loose is None and self.solver.scheme.is_static and self.solver.factorised.is_loose

    def _look_for_free_motion(self, time: float) -> None:
        if self._may_come_free() and (
            motion := free_motion(self.solver, self.solver.stepper.newton.links.committed)
        ):
            self.loose = time, motion


def _holds_energies(problem: IncrementalProblem, columns: Integers) -> bool:
    return bool(np.isin(StateLayout(problem).energies, columns).any())


def _as_listed(records: RecordedStates, instants: Floats) -> Floats:
    """The records' instants, freed of the rounding of their steps."""
    listed = instants[nearest_among(instants, records.times)]
    return np.where(np.abs(listed - records.times) <= 1e-4 * records.steps, listed, records.times)
