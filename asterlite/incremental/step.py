"""One step, static or dynamic: predict, solve the linear part, balance the links, and solve again."""

import math
from typing import NamedTuple

from asterlite.arrays import Floats, Integers
from asterlite.compiled.kernels import kernel
from asterlite.compiled.runner import Functions
from asterlite.compiled.vectors import add_scaled
from asterlite.incremental.newton import Newton, balance, try_laws
from asterlite.incremental.schemes import Weights
from asterlite.links.link_set import commit
from asterlite.transient.clock import Step
from asterlite.transient.on_dofs.algebra import CompressedRows, Factors, add_row, row_times, solve
from asterlite.transient.on_dofs.equations import (
    DofEquations,
    DofState,
    add_carried_energies,
    add_energies,
    count_as_damping,
    unbalanced,
    update_forces,
    update_modal_damping,
)

# A structure that slips away can end up held by the rounding of its own stiffness. Its true residual is then
# as large as the load. This share of the largest force so far tells it.
_SLIPPED_AWAY = 1e-4


class Inverse(NamedTuple):
    """A⁻¹r = y − spreadᵀ(gather·y), y being the sparse solve; or, on modes alone, spreadᵀ(gather·r)."""

    factors: Factors
    gather: Floats  # (modes, unknowns)
    spread: Floats
    on_modes: bool
    amplitudes: Floats  # room for a number for each mode


class Ties(NamedTuple):
    """The links' elongations are rows·u + offsets·factors + thermal; their rates, rows·v + rates·factors."""

    rows: CompressedRows
    offsets: CompressedRows
    rates: CompressedRows
    thermal: Floats
    has_dampers: Floats  # (links,)


class Stepper(NamedTuple):
    equations: DofEquations  # its K is that of the linear part
    prestress: Floats  # the internal force at rest, besides the links'
    ties: Ties
    weights: Weights
    inverse: Inverse
    responses: Floats  # z under a unit force on each row that acts; kept if they cost less than a solve
    response_of: Integers  # each row's rank among those
    newton: Newton
    # The residual that a step may keep when it has run out of iterations: on each unknown, and relatively.
    allowed: Floats
    relative: float
    before: DofState
    force_slots: Integers  # where the links' states keep each row's section force, or −1
    last_states: Floats
    # Part of the state.
    g: Floats
    secants: Floats  # of each row, over the last step in which it moved
    iterations: Floats  # one number
    # Room to work in.
    z: Floats
    residual: Floats
    largest_force: Floats  # one number


@kernel
def advance(functions: Functions, stepper: Stepper, state: DofState, step: Step) -> tuple[float, float]:
    """Its error is NaN if it fails. `residual` then holds what is left unbalanced."""
    w, newton, z, free = stepper.weights, stepper.newton, stepper.z, stepper.equations.free
    if w.alpha != 0:
        unbalanced(stepper.equations, state, stepper.residual)
    for i in range(len(z)):
        state.u[i] += w.u_v * state.v[i] + w.u_a * state.a[i]
        state.v[i] += w.v_a * state.a[i]
    update_forces(functions, stepper.equations, state, step.end)
    place_links(stepper, state, step.size)
    iterations, is_balanced = 1, True
    if w.u_z == 0:
        try_laws(functions, newton, 0.0, step.size)
    _set_right_side(stepper, state)
    _solve(stepper.inverse, z)
    if w.u_z != 0 and len(newton.x):
        for i in range(len(newton.x)):
            newton.x[i] += w.u_z * row_times(stepper.ties.rows, i, z)
            newton.f[i] = newton.last_g[i] + newton.reference[i] * (newton.x[i] - newton.last_x[i])
        iterations, is_balanced = balance(functions, newton, step.size)
        _add_links_share(stepper, free)
    for i in range(len(z)):
        state.u[i] += w.u_z * z[i]
        state.v[i] += w.v_z * z[i]
        state.a[i] = w.a_z * z[i]
    stepper.iterations[0] = iterations
    holds = (is_balanced or _meets_criteria(stepper, state)) and newton.links.failed[0] == 0
    if holds and newton.is_loose and w.a_z == 0:
        holds = _stays_in_place(stepper, state)
    return 0.0 if holds else math.nan, 1.0


@kernel
def conclude(stepper: Stepper, state: DofState) -> bool:
    newton = stepper.newton
    commit(newton.links)
    for i in range(len(stepper.g)):
        stepper.g[i] = newton.links.forces[i]
        if newton.x[i] != newton.last_x[i]:
            stepper.secants[i] = (stepper.g[i] - newton.last_g[i]) / (newton.x[i] - newton.last_x[i])
    if stepper.equations.with_energy or stepper.weights.alpha != 0:
        update_modal_damping(stepper.equations, state)
        assemble_carried(stepper, state)
    if stepper.equations.with_energy:
        add_energies(stepper.equations, stepper.before, state)
        add_carried_energies(stepper.equations, stepper.before, state)
        count_as_damping(state, _work_of_dampers(stepper))
    return True


@kernel
def _work_of_dampers(stepper: Stepper) -> float:
    """That of what the links bear beyond their section forces."""
    newton, work = stepper.newton, 0.0
    for i in range(len(stepper.g)):
        slot = stepper.force_slots[i]
        if slot >= 0:
            both = stepper.g[i] - newton.links.committed[slot] + newton.last_g[i] - stepper.last_states[slot]
            work += both / 2 * (newton.x[i] - newton.last_x[i])
    return work


@kernel
def assemble_carried(stepper: Stepper, state: DofState) -> None:
    """Put in `state.carried` the internal forces besides K u."""
    for i in range(len(state.u)):
        state.carried[i] = stepper.prestress[i]
    for i in range(len(stepper.g)):
        add_row(stepper.ties.rows, i, stepper.newton.links.forces[i], state.carried)


@kernel
def place_links(stepper: Stepper, state: DofState, h: float) -> None:
    """Set the links' elongations for the state's motion, and how their velocities follow from these."""
    ties, newton, w, factors = stepper.ties, stepper.newton, stepper.weights, stepper.equations.factors
    for k in range(len(newton.rates)):
        is_instant = ties.has_dampers[k] != 0
        newton.rates[k] = 1 / h if not is_instant else w.v_z / w.u_z if w.u_z != 0 else 0.0
        for i in range(3 * k, 3 * k + 3):
            x = row_times(ties.rows, i, state.u) + row_times(ties.offsets, i, factors) + ties.thermal[i]
            newton.x[i], newton.dx[i], newton.drift[i] = x, 0.0, 0.0
            if is_instant:
                velocity = row_times(ties.rows, i, state.v) + row_times(ties.rates, i, factors)
                newton.drift[i] = velocity - newton.rates[k] * (x - newton.last_x[i])


@kernel
def _set_right_side(stepper: Stepper, state: DofState) -> None:
    """With the links as springs of their reference stiffness; or, in an explicit scheme, as they are."""
    w, newton, z, free = stepper.weights, stepper.newton, stepper.z, stepper.equations.free
    unbalanced(stepper.equations, state, z)
    for i in range(free):
        z[i] -= stepper.prestress[i]
    for i in range(len(newton.x)):
        tension = newton.last_g[i] + newton.reference[i] * (newton.x[i] - newton.last_x[i])
        add_row(stepper.ties.rows, i, -(tension if w.u_z != 0 else newton.links.forces[i]), z)
    if w.alpha != 0:
        for i in range(free):
            z[i] = (1 + w.alpha) * z[i] - w.alpha * (stepper.residual[i] - state.carried[i])
    for i in range(free, len(z)):
        z[i] = (state.f[i] - state.u[i]) / w.u_z if w.u_z != 0 else state.f[i]


@kernel
def _add_links_share(stepper: Stepper, free: int) -> None:
    """Add to z the response to what the links bear beyond their reference springs."""
    newton, change, is_loaded = stepper.newton, stepper.residual, False
    for i in range(len(newton.x)):
        excess = newton.f[i] - (newton.last_g[i] + newton.reference[i] * (newton.x[i] - newton.last_x[i]))
        if excess == 0:
            continue
        if len(stepper.responses):
            add_scaled(stepper.z, -excess, stepper.responses[stepper.response_of[i]])
            continue
        if not is_loaded:
            for j in range(len(change)):
                change[j] = 0.0
        add_row(stepper.ties.rows, i, -(1 + stepper.weights.alpha) * excess, change)
        is_loaded = True
    if not is_loaded:
        return
    for i in range(free, len(change)):
        change[i] = 0.0
    _solve(stepper.inverse, change)
    for i in range(free):
        stepper.z[i] += change[i]


@kernel
def _solve(inverse: Inverse, x: Floats) -> None:
    if not inverse.on_modes:
        solve(inverse.factors, x)
    for mode in range(len(inverse.amplitudes)):
        amplitude = 0.0
        for i in range(len(x)):
            amplitude += inverse.gather[mode, i] * x[i]
        inverse.amplitudes[mode] = amplitude if inverse.on_modes else -amplitude
    if inverse.on_modes:
        for i in range(len(x)):
            x[i] = 0.0
    for mode in range(len(inverse.amplitudes)):
        for i in range(len(x)):
            x[i] += inverse.amplitudes[mode] * inverse.spread[mode, i]


@kernel
def _meets_criteria(stepper: Stepper, state: DofState) -> bool:
    """The relative one is against the loads, the links' forces and, as in code_aster, M v / βh."""
    w, newton, residual = stepper.weights, stepper.newton, stepper.residual
    scale = _largest_force(stepper, state)
    for i in range(len(residual)):
        momentum = row_times(stepper.equations.mass, i, state.v) if i < stepper.equations.free else 0.0
        residual[i], scale = 0.0, max(scale, abs(momentum) * w.u_v / w.u_z)
    for i in range(len(newton.x)):
        add_row(stepper.ties.rows, i, newton.residual[i], residual)
    relative = stepper.relative * scale if stepper.relative < math.inf else math.inf
    for i in range(stepper.equations.free):  # noqa: SIM110
        if not abs(residual[i]) <= min(stepper.allowed[i], relative):
            return False
    return True


@kernel
def _stays_in_place(stepper: Stepper, state: DofState) -> bool:
    stepper.largest_force[0] = largest = max(stepper.largest_force[0], _largest_force(stepper, state))
    unbalanced(stepper.equations, state, stepper.residual)
    for i in range(len(stepper.g)):
        add_row(stepper.ties.rows, i, -stepper.newton.f[i], stepper.residual)
    stays, is_loaded = True, False
    for i in range(stepper.equations.free):
        stepper.residual[i] -= stepper.prestress[i]
        imbalance = stepper.residual[i]
        stays &= abs(imbalance) <= _SLIPPED_AWAY * largest
        is_loaded |= state.f[i] != 0
    for i in range(len(stepper.g)):
        stays &= abs(stepper.newton.residual[i]) <= _SLIPPED_AWAY * largest
    return stays or not is_loaded


@kernel
def _largest_force(stepper: Stepper, state: DofState) -> float:
    largest = 0.0
    for i in range(stepper.equations.free):
        largest = max(largest, abs(state.f[i]))
    for i in range(len(stepper.g)):
        largest = max(largest, abs(stepper.newton.links.forces[i]), abs(stepper.newton.last_g[i]))
    return largest
