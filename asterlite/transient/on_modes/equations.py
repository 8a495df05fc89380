"""A problem as the arrays that kernels work on, and the forces that every scheme asks of it.

The equation is divided by the mass once and for all: q̈ = f − D q̇ − W q, with f = M⁻¹ (loads + links).
"""

from typing import NamedTuple

import numpy as np

from asterlite.arrays import Floats, Integers
from asterlite.compiled.curves import evaluate, joined
from asterlite.compiled.kernels import kernel
from asterlite.compiled.runner import Functions
from asterlite.compiled.vectors import LANES, add_scaled, elementwise, two_products
from asterlite.errors import SolverError
from asterlite.links.link_set import LinkSet, link_set, respond, state_size
from asterlite.system.excitation import LoadTerm
from asterlite.system.projection import SINGULAR_MASS, is_diagonal
from asterlite.transient.on_modes.problem import ModalProblem


class ModalEquations(NamedTuple):
    stiffness: Floats  # the diagonal of W
    damping: Floats  # the diagonal of D
    coupling: Floats  # (2, modes, modes): the rest of W and D, transposed; empty if there is none
    loads: Floats  # (loads, modes)
    recorded: Floats  # (records, some modes): the recorded load; no rows if there is none
    first_recorded: int  # the first of those modes
    curves: Floats  # packed, in the order of `ModalProblem.curves`
    curve_starts: Integers
    # A channel is a component, in a link's axes, of one of its nodes that can move.
    # Indices are unsigned, which spares compiled code the test for a negative one.
    channels: Integers  # (channels, 2): its place in `motion` and in `forces`
    rest: Floats  # (channels,)
    shapes: Floats  # (channels, modes)
    pushes: Floats  # (channels, modes): f for a unit force of the link
    support_shapes: Floats  # (supports, channels)
    link_starts: Integers  # (links + 1,): where each link's channels start


class ModalState(NamedTuple):
    """`whole` holds all that a rejected step must undo: q, v, a, the links' trial states, f and the rest."""

    whole: Floats
    q: Floats
    v: Floats
    a: Floats
    f: Floats
    links: LinkSet
    carried: Floats  # (rows, modes): what else the scheme takes from one step to the next
    work: Floats  # (rows, modes): the scheme's scratch space
    saved: Floats  # `whole` at the start of the step
    spare_states: Floats  # room for a copy of `links.trial`
    settings: Floats  # the scheme's numbers
    paths: Floats  # (links, columns): see `link_paths`; no rows unless the scheme follows them
    clearances: Floats  # (links, columns): see `open_links`; no rows unless the scheme skips some


def modal_equations(problem: ModalProblem) -> ModalEquations:
    n, shapes, support_shapes = problem.size, problem.link_shapes, problem.support_shapes
    inverse_mass = _inverse_mass(problem.mass)
    full = [inverse_mass @ _cleaned(matrix) for matrix in (problem.stiffness, problem.damping)]
    coupling = np.array([(matrix - np.diag(np.diag(matrix))).T for matrix in full])
    owner, component = moving = np.nonzero(shapes.any(axis=2) | support_shapes.any(axis=2))
    sign = np.where(component < 3, 1.0, -1.0)[:, None]
    return ModalEquations(
        np.diag(full[0]).copy(),
        np.diag(full[1]).copy(),
        np.ascontiguousarray(coupling) if coupling.any() else np.empty((0, n, n)),
        np.ascontiguousarray(problem.other_loads.forces.T @ inverse_mass.T),
        *_recorded_load(problem.recorded, inverse_mass),
        *joined([curve.packed() for curve in problem.curves]),
        np.column_stack([12 * owner + component, 3 * owner + component % 3]).astype(np.uint32, order="C"),
        np.reshape([link.attachment.rest for link in problem.links], (-1, 6))[moving],
        shapes[moving],
        sign * shapes[moving] @ inverse_mass.T,
        np.ascontiguousarray(support_shapes[moving].T),
        np.searchsorted(owner, np.arange(len(problem.links) + 1)).astype(np.uint32),
    )


def _recorded_load(term: LoadTerm | None, inverse_mass: Floats) -> tuple[Floats, int]:
    if term is None or term.table is None:
        return np.empty((0, 0)), 0
    loads = term.forces.T @ inverse_mass.T
    first, last = np.flatnonzero(loads.any(axis=0))[[0, -1]] if loads.any() else (0, -1)
    # In whole groups of lanes: the processor stalls if it reads as one what it wrote in parts.
    first, end = first // LANES * LANES, (last // LANES + 1) * LANES
    return np.ascontiguousarray(term.table[1] @ loads[:, first:end]), int(first)


def modal_state(
    problem: ModalProblem,
    carried_rows: int,
    work_rows: int,
    settings: Floats,
    paths: Floats,
    clearances: Floats,
) -> ModalState:
    n = problem.size
    sizes = [n, n, n, state_size(problem.links), n, 1, carried_rows * n]
    whole, saved = np.zeros(sum(sizes)), np.zeros(sum(sizes))
    q, v, a, trial, f, failed, carried = np.split(whole, np.cumsum(sizes[:-1]))
    # So the loop commits the links as it saves the state, and rewinds them as it undoes a step.
    links = link_set(problem.links)._replace(
        trial=trial, committed=saved[3 * n :][: len(trial)], failed=failed
    )
    work = np.zeros((work_rows, n))
    return ModalState(
        whole,
        q,
        v,
        a,
        f,
        links,
        carried.reshape(-1, n),
        work,
        saved,
        trial.copy(),
        settings,
        paths,
        clearances,
    )


def _cleaned(matrix: Floats) -> Floats:
    return np.diag(np.diag(matrix)) if is_diagonal(matrix) else matrix


def _inverse_mass(mass: Floats) -> Floats:
    masses = np.diag(mass)
    if masses.min() <= 0:
        raise SolverError(
            f"Vector {masses.argmin() + 1} of the basis has no mass. Leave it out of the basis."
        )
    if is_diagonal(mass):
        return np.diag(1 / masses)
    scale = np.sqrt(np.outer(masses, masses))
    if np.linalg.cond(mass / scale) > 1e14:
        raise SolverError(SINGULAR_MASS)
    return np.linalg.inv(mass / scale) / scale


@kernel
def update_forces(
    functions: Functions,
    equations: ModalEquations,
    state: ModalState,
    t: float,
    dt: float,
    q: Floats,
    v: Floats,
) -> None:
    """Set `state.f` for the motion (q, v) at time t, and advance the links' trial states by dt."""
    set_loads(functions, equations, state.f, t, q)
    work_links(functions, equations, state.links, t, dt, q, v)
    add_link_forces(equations, state.links, state.f)


@kernel
def work_links(
    functions: Functions, equations: ModalEquations, links: LinkSet, t: float, dt: float, q: Floats, v: Floats
) -> None:
    """Set `links.forces`."""
    if len(links.starts) > 0:
        move_links(functions, equations, links, t, q, v)
        for k in range(len(links.starts)):
            respond(functions, links, k, links.motion[12 * k :], dt)


@kernel
def set_loads(functions: Functions, equations: ModalEquations, f: Floats, t: float, q: Floats) -> None:
    for i in range(len(f)):
        f[i] = 0.0 * q[i]  # a plain 0 compiles to a call of memset, which costs a sixth of the step
    _add_loads(functions, equations, f, t)


@kernel
def _add_loads(functions: Functions, equations: ModalEquations, f: Floats, t: float) -> None:
    for j in range(len(equations.loads)):
        factor = evaluate(equations.curves, equations.curve_starts[j], functions.curves[j], t)
        add_scaled(f, factor, equations.loads[j])
    if len(equations.recorded) > 0:
        j = len(functions.curves) - 1
        rank = evaluate(equations.curves, equations.curve_starts[j], functions.curves[j], t)
        row, loaded = min(int(rank), len(equations.recorded) - 2), equations.first_recorded
        before, after = equations.recorded[row], equations.recorded[row + 1]
        _add_between(f[loaded : loaded + len(before)], before, after, rank - row)


@elementwise
def _add_between(f: Floats, before: Floats, after: Floats, share: float) -> tuple[Floats]:
    return (f + (before + share * (after - before)),)


@kernel
def add_link_forces(equations: ModalEquations, links: LinkSet, f: Floats) -> None:
    for c in range(len(equations.rest)):
        push = links.forces[equations.channels[c, 1]]
        if push != 0:
            add_scaled(f, push, equations.pushes[c])


@kernel
def move_links(
    functions: Functions, equations: ModalEquations, links: LinkSet, t: float, q: Floats, v: Floats
) -> None:
    """Set `links.motion`."""
    for c in range(len(equations.rest)):
        move_channel(equations, links, c, q, v)
    for j in range(2 * len(equations.support_shapes)):  # each support's displacement, then its velocity
        curve = len(equations.loads) + j
        value = evaluate(equations.curves, equations.curve_starts[curve], functions.curves[curve], t)
        for c in range(len(equations.rest)):
            links.motion[equations.channels[c, 0] + 6 * (j % 2)] += (
                value * equations.support_shapes[j // 2, c]
            )


@kernel
def move_channel(equations: ModalEquations, links: LinkSet, c: int, q: Floats, v: Floats) -> None:
    displacement, velocity = two_products(equations.shapes[c], q, v)
    links.motion[equations.channels[c, 0]] = equations.rest[c] + displacement
    links.motion[equations.channels[c, 0] + 6] = velocity


@kernel
def balance(equations: ModalEquations, f: Floats, q: Floats, v: Floats, a: Floats) -> None:
    """Set a = f − D v − W q."""
    for i in range(len(a)):
        a[i] = f[i] - equations.damping[i] * v[i] - equations.stiffness[i] * q[i]
    _add_coupling(equations, q, v, a)


@elementwise
def _set_restoring(a: Floats, damping: Floats, v: Floats, stiffness: Floats, q: Floats) -> tuple[Floats]:
    return (-damping * v - stiffness * q,)


@kernel
def _add_coupling(equations: ModalEquations, q: Floats, v: Floats, a: Floats) -> None:
    if len(equations.coupling) > 0:
        for j in range(len(a)):
            for i in range(len(a)):
                a[i] -= equations.coupling[0, j, i] * q[j] + equations.coupling[1, j, i] * v[j]


@kernel
def accelerate(
    functions: Functions, equations: ModalEquations, state: ModalState, t: float, dt: float
) -> None:
    """Set `state.a` for the state's own q and v, as `update_forces` and `balance` do, but not `state.f`."""
    work_links(functions, equations, state.links, t, dt, state.q, state.v)
    add_up_forces(functions, equations, state, t)


@kernel
def add_up_forces(functions: Functions, equations: ModalEquations, state: ModalState, t: float) -> None:
    """The links' come last, so that the processor need not wait for the laws to do the rest."""
    q, v, a = state.q, state.v, state.a
    _set_restoring(a, equations.damping, v, equations.stiffness, q)
    _add_coupling(equations, q, v, a)
    _add_loads(functions, equations, a, t)
    add_link_forces(equations, state.links, a)


@kernel
def links_hold(equations: ModalEquations, state: ModalState) -> bool:
    return state.links.failed[0] == 0
