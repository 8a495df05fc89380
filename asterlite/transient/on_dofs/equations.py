"""A problem as the arrays that kernels work on, its forces and its energies."""

from typing import NamedTuple

import numpy as np

from asterlite.arrays import Floats, Integers
from asterlite.compiled.curves import evaluate, joined
from asterlite.compiled.kernels import kernel
from asterlite.compiled.runner import Functions
from asterlite.system.damping import ModalDampers
from asterlite.transient.on_dofs.algebra import CompressedRows, row_times, rows_of
from asterlite.transient.on_dofs.problem import DofProblem

# Each is summed over the steps, from zero.
ENERGIES = ("external_work", "elastic", "kinetic", "damping_work")
_EXTERNAL, _ELASTIC, _KINETIC, _DAMPING = range(4)


class DofEquations(NamedTuple):
    mass: CompressedRows
    damping: CompressedRows
    stiffness: CompressedRows
    loads: CompressedRows
    curves: Floats
    curve_starts: Integers
    factors: Floats  # the curves' latest values
    modal_dampers: ModalDampers
    free: int  # the unknowns whose motion is not imposed
    with_energy: bool


class DofState(NamedTuple):
    """`whole` holds the fields from `u` to `carried`, end to end."""

    whole: Floats
    u: Floats
    v: Floats
    a: Floats
    energies: Floats
    f: Floats  # the loads
    modal_damping: Floats  # its force
    carried: Floats  # what else the scheme takes from one step to the next
    saved: Floats  # `whole` at the start of the step


def dof_equations(problem: DofProblem, with_energy: bool) -> DofEquations:
    return DofEquations(
        rows_of(problem.mass),
        rows_of(problem.damping),
        rows_of(problem.stiffness),
        rows_of(problem.loads),
        *joined([curve.packed() for curve in problem.factors]),
        np.zeros(len(problem.factors)),
        ModalDampers(*map(np.ascontiguousarray, problem.modal_dampers)),
        problem.size - problem.imposed,
        with_energy,
    )


def _sizes(n: int) -> list[int]:
    return [n, n, n, len(ENERGIES), n, n, n]


def state_size(n: int) -> int:
    return sum(_sizes(n))


def dof_states(n: int, more: int = 0) -> tuple[DofState, DofState]:
    """A state at rest, and its `saved` copy seen as a state. `whole` ends with room for `more` numbers."""
    whole, saved = np.zeros(state_size(n) + more), np.zeros(state_size(n) + more)
    state, before = (
        DofState._make([each, *np.split(each, np.cumsum(_sizes(n)))[:-1], saved]) for each in (whole, saved)
    )
    return state, before


@kernel
def update_forces(functions: Functions, equations: DofEquations, state: DofState, t: float) -> None:
    """Set the loads at time t, and the force of modal damping for the state's velocity."""
    for j in range(len(equations.factors)):
        equations.factors[j] = evaluate(equations.curves, equations.curve_starts[j], functions.curves[j], t)
    for i in range(len(state.f)):
        state.f[i] = row_times(equations.loads, i, equations.factors)
    update_modal_damping(equations, state)


@kernel
def update_modal_damping(equations: DofEquations, state: DofState) -> None:
    for i in range(len(state.v)):
        state.modal_damping[i] = 0.0
    coefficients, rows = equations.modal_dampers
    for mode in range(len(rows)):
        speed = 0.0
        for i in range(len(state.v)):
            speed += rows[mode, i] * state.v[i]
        for i in range(len(state.v)):
            state.modal_damping[i] -= coefficients[mode] * speed * rows[mode, i]


@kernel
def unbalanced(equations: DofEquations, state: DofState, out: Floats) -> None:
    """The forces that the inertia must balance, on the free unknowns."""
    for i in range(equations.free):
        internal = row_times(equations.damping, i, state.v) + row_times(equations.stiffness, i, state.u)
        out[i] = state.f[i] + state.modal_damping[i] - internal


@kernel
def add_energies(equations: DofEquations, before: DofState, state: DofState) -> None:
    """Add the step's increments, each from the mean of a force over the step."""
    for i in range(len(state.u)):
        du = state.u[i] - before.u[i]
        elastic = (
            row_times(equations.stiffness, i, before.u) + row_times(equations.stiffness, i, state.u)
        ) / 2
        viscous = (row_times(equations.damping, i, before.v) + row_times(equations.damping, i, state.v)) / 2
        viscous -= (before.modal_damping[i] + state.modal_damping[i]) / 2
        momentum = row_times(equations.mass, i, state.v) - row_times(equations.mass, i, before.v)
        external = (before.f[i] + state.f[i]) / 2
        if i >= equations.free:  # the force that imposes the motion
            inertia = (row_times(equations.mass, i, before.a) + row_times(equations.mass, i, state.a)) / 2
            external = inertia + viscous + elastic
        state.energies[_EXTERNAL] += external * du
        state.energies[_ELASTIC] += elastic * du
        state.energies[_KINETIC] += momentum * (before.v[i] + state.v[i]) / 2
        state.energies[_DAMPING] += viscous * du


@kernel
def add_carried_energies(equations: DofEquations, before: DofState, state: DofState) -> None:
    """The same, for further internal forces that `carried` holds."""
    for i in range(len(state.u)):
        work = (before.carried[i] + state.carried[i]) / 2 * (state.u[i] - before.u[i])
        state.energies[_ELASTIC] += work
        if i >= equations.free:
            state.energies[_EXTERNAL] += work


@kernel
def count_as_damping(state: DofState, work: float) -> None:
    """Some of the work of the forces in `carried`."""
    state.energies[_ELASTIC] -= work
    state.energies[_DAMPING] += work
