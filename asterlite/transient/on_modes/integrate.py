"""A transient run on modes, from its initial state to its records."""

import numpy as np

from asterlite.compiled.runner import Functions, Runner
from asterlite.errors import SolverError
from asterlite.links.link_set import link_functions
from asterlite.progress import long_solve
from asterlite.transient.blow_up import blow_up_error, outruns_step, rounded_down, runs_away
from asterlite.transient.clock import (
    BROKEN,
    LAST_STEP,
    PLANNED,
    RUNNING,
    STATUS,
    STEPS,
    TIME,
    Clock,
    check_step_control,
    new_clock,
)
from asterlite.transient.loop import Stepping, loop_of
from asterlite.transient.on_modes.equations import (
    ModalEquations,
    ModalState,
    balance,
    links_hold,
    modal_equations,
    modal_state,
    update_forces,
)
from asterlite.transient.on_modes.link_paths import new_paths
from asterlite.transient.on_modes.open_links import new_clearances, update_skipped_links
from asterlite.transient.on_modes.periods import shortest_period_in_contact, shortest_period_of_links
from asterlite.transient.on_modes.problem import ModalProblem
from asterlite.transient.on_modes.schemes.iteration import STEPS_PER_LINK_PERIOD
from asterlite.transient.on_modes.schemes.scheme import ModalScheme
from asterlite.transient.records import (
    RecordedStates,
    Sampling,
    check_memory,
    new_recorder,
    records_of,
)
from asterlite.transient.run import Run, Start
from asterlite.transient.sampling import CUTTING


def integrate_on_modes(
    problem: ModalProblem, scheme: ModalScheme, start: Start, end: float, step: float, sampling: Sampling
) -> RecordedStates:
    """Integrate M q̈ + C q̇ + K q = loads + forces of the links, from `start` to the instant `end`.

    `step` is an adaptive scheme's first. Each record is a row of q, q̇, q̈ and the links' states, end to end.
    A run that is interrupted, or whose records outgrow the memory, ends with a record of where it stopped.
    """
    equations = modal_equations(problem)
    if scheme.iterate:
        _check_convergence(problem, step)
    paths, clearances = (
        new_paths(problem, scheme.holds_tolerance),
        new_clearances(problem, scheme.advance_skipping is not None),
    )
    state = modal_state(
        problem, scheme.carried_rows, scheme.work_rows(equations), scheme.settings(), paths, clearances
    )
    clock = new_clock(scheme.limits, start.time, end, step)
    slots = len(state.links.trial)
    steps, width = (end - start.time) / clock.longest, 3 * problem.size + slots
    check_memory(sampling, steps, width)
    recorder = new_recorder(_distinct(sampling, clock, start.time), np.arange(width), start.time, end, steps)
    sizes = (
        equations.coupling.size
        + equations.loads.size
        + 3 * equations.recorded.shape[1]
        + 4 * equations.shapes.size
    )
    operations = scheme.evaluations * (30 + 12 * problem.size + sizes + 3 * slots)
    functions = link_functions(problem.links, problem.curves)
    advance = scheme.advance_skipping if len(clearances) else scheme.advance
    loop = loop_of(Stepping(advance, links_hold, CUTTING))
    run = Run(Runner(loop, functions, operations), state, [recorder], (start.time, end), steps)

    _initialise(functions, equations, state, start)
    scheme.start(equations, state, clock.times[PLANNED])
    run.record(start.time, step, 0)
    with long_solve() as progress:
        run.advance(equations, clock, progress)
    if clock.counts[STATUS] == RUNNING:
        update_skipped_links(functions, equations, state)
        run.record(clock.times[TIME], clock.times[LAST_STEP], clock.counts[STEPS])
    records = records_of(run.recorders[0], run.cut_short_at)
    _check_outcome(problem, scheme, state, clock, records)
    return records


def _check_convergence(problem: ModalProblem, step: float) -> None:
    longest = shortest_period_of_links(problem) / STEPS_PER_LINK_PERIOD
    if step > longest:
        raise SolverError(
            f"The forces of the links would not converge within a step of {step:.3g}. "
            f"Use at most {rounded_down(longest):g}."
        )


def _distinct(sampling: Sampling, clock: Clock, start: float) -> Sampling:
    """Without the instants that only rounding tells from one another, or from an end of the run."""
    rounding = 1e-13 * clock.scale
    instants = np.sort(np.asarray(sampling.instants, float))
    instants = instants[(instants > start) & (instants < clock.end - rounding)]
    return Sampling(sampling.every, instants[np.diff(instants, prepend=start) > rounding])


def _initialise(functions: Functions, equations: ModalEquations, state: ModalState, start: Start) -> None:
    given = (start.displacement, start.velocity, start.link_states)
    for target, values in zip((state.q, state.v, state.links.trial), given, strict=True):
        if values is not None:
            target[:] = values
    update_forces(functions, equations, state, float(start.time), 0.0, state.q, state.v)
    balance(equations, state.f, state.q, state.v, state.a)
    # A continued run goes on from its record as it is, as if it had never stopped.
    if start.acceleration is not None:
        state.a[:] = start.acceleration
    if start.link_states is not None:
        state.links.trial[:] = start.link_states


def _check_outcome(
    problem: ModalProblem, scheme: ModalScheme, state: ModalState, clock: Clock, records: RecordedStates
) -> None:
    time, step, status = clock.times[TIME], clock.times[PLANNED], clock.counts[STATUS]
    n = problem.size
    q, a = records.values[:, :n], records.values[:, 2 * n : 3 * n]
    if scheme.always_stable:  # but for its links, which are explicit
        unstable = bool(problem.links) and not scheme.iterate and runs_away(q)
    else:
        unstable = not clock.adaptive and outruns_step(problem.mass, q, a, step)
    if state.links.failed[0] and not unstable and np.isfinite(state.q).all():
        link = problem.links[int(state.links.failed[0]) - 1]
        raise SolverError(f"The link {link.name} fails at t = {time:.6g}: {link.law.failure}.")
    if status == BROKEN or unstable:
        raise blow_up_error(problem.mass, q, a, time, step, shortest_period_in_contact(problem))
    check_step_control(clock)
