"""A nonlinear mode from its start to its end: the steps of either method, steered and archived."""

import math
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from asterlite.continuation.equations import DeadEnd
from asterlite.errors import SolverError, setting
from asterlite.periodic.balance.equations import Point
from asterlite.periodic.balance.modal_model import StructureWithStops
from asterlite.periodic.balance.orbit import Orbit
from asterlite.periodic.modes.grazing import ROW_GROWTH, endless_steps, reach
from asterlite.periodic.modes.problem import Method, ModeProblem, Steps
from asterlite.periodic.modes.recorder import MOST_STEPS, BranchRecorder
from asterlite.periodic.modes.restart import FromOrbit, from_orbit
from asterlite.periodic.modes.start import FromMode, from_mode
from asterlite.periodic.modes.stop_criteria import StopCriteria
from asterlite.periodic.modes.targets import Energy, Target
from asterlite.progress import long_solve

ENDLESS_RISE = 100.0  # of the amplitude of a mode that moves no stop, when no energy bounds it


@dataclass(frozen=True)
class Branch:
    orbits: list[Orbit]  # in path order
    warnings: list[str]


def nonlinear_mode(
    structure: StructureWithStops, start: FromMode | FromOrbit, method: Method, criteria: StopCriteria
) -> Branch:
    """Follow a family of periodic orbits of M ü + K u + (forces of the stops) = 0, by harmonic balance.

    With damping, they are those of `balance.damped`.

    Parameters
    ----------
    structure
        K and M on the free unknowns, the stops, and perhaps a damping and a static equilibrium.
    start
        A linear mode, whose `motion` is (unknowns,), or an orbit of an earlier branch.
    method
        `SeriesMethod`: regularised contact, by the asymptotic numerical method. Or `TrueContactMethod`:
        true contact, by pseudo-arclength steps.
    criteria
        Where the branch ends, and the energies and frequencies at which it gains a row.

    If the branch fails part-way, its orbits are kept, and a warning says where and why.

    Reference: Kerschen, Peeters, Golinval and Vakakis, Nonlinear normal modes, part I, Mechanical Systems
    and Signal Processing 23, 2009.
    """
    warnings = []
    is_switching = isinstance(start, FromOrbit) and start.switching
    if is_switching and method.steps_over_tongues:
        # The other branch leaves as a tongue does, so a step over it would land on the first one again.
        method = method.but(steps_over_tongues=False)
        warnings.append(
            f"With {setting('switching')} the other branch is followed into each of its tongues: "
            f"{setting('steps_over_tongues')} would lead back to the first branch, so it is not applied."
        )
    # An iteration that diverges is told by its result.
    with long_solve() as progress, np.errstate(over="ignore", invalid="ignore", divide="ignore"):
        if isinstance(start, FromOrbit):
            problem, origin, point = from_orbit(structure, method, start)
            first = [point]
        else:
            energies = [each.value for each in criteria.targets if isinstance(each, Energy)]
            problem, point, further = from_mode(structure, method, start, min(energies, default=np.inf))
            if further is not None:
                point = _walked_to(problem, point, Energy(further), start.rising)
            counted = method.rows_per_step and criteria.steps
            origin, first = point, [replace(point, is_row=not counted)]
        recorder = BranchRecorder(problem, criteria, origin)
        reason = recorder.follow(first, _steps(problem, point, criteria), progress)
        return Branch(recorder.orbits, [*warnings, *recorder.warnings(reason)])


def _steps(problem: ModeProblem, point: Point, criteria: StopCriteria) -> Steps:
    method = problem.method
    if point.is_free and not reach(problem.model, point.equations.basis, point.q):
        growth = min(ROW_GROWTH, ENDLESS_RISE ** (1 / (criteria.steps or 1)))
        endless = criteria.steps is None and (criteria.most_energy is None or point.energy_rate < 0)
        yield from islice(
            endless_steps(point, method.rows_per_step or 1, growth),
            round(math.log(ENDLESS_RISE, ROW_GROWTH)) if endless else None,
        )
    else:
        yield from method.steps(problem, point, criteria.targets)


def _walked_to(problem: ModeProblem, point: Point, target: Target, rising: bool) -> Point:
    """The start of a branch whose amplitude is beyond grazing."""
    try:
        for points in islice(_steps(problem, point, StopCriteria(energies=(target.value,))), MOST_STEPS):
            for end in points:
                if found := next(filter(None, target.passages(point, end)), None):
                    found = replace(found, is_joined=True)
                    return found if rising == (found.energy_rate > 0) else found.reversed()
                point = end
    except DeadEnd as reason:
        raise SolverError(f"The starting amplitude is not reached: {reason}") from None
    raise SolverError(f"The starting amplitude is not reached. Lower {setting('amplitude')}.")
