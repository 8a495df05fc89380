"""A forced structure with damped, rubbing stops, integrated in time to judge DYNA_FORCEE.

It shares no code with it. Verlet's scheme, with very short steps. Friction is a vector in space, kept in
the plane of contact.
"""

from typing import NamedTuple

import numba
import numpy as np

from asterlite.periodic.balance.laws import Ring


class Rattled(NamedTuple):
    u: np.ndarray  # (periods, unknowns), at the end of each
    v: np.ndarray
    rms: np.ndarray  # (periods, unknowns)
    largest: np.ndarray
    force: np.ndarray  # (periods,): the largest normal one
    wear: np.ndarray


@numba.njit(cache=True)
def _contact(rows, stop, u, v, moved, rubbing, forces):
    """Add one obstacle's force. Return its normal force, and that times the length slid."""
    is_ring, centre_1, centre_2, gap, stiffness, damping, friction, tangential = stop
    x = rows @ u
    x[0], x[1] = x[0] - centre_1, x[1] - centre_2
    depth = (np.hypot(x[0], x[1]) if is_ring else x[0]) - gap
    if depth <= 0:
        rubbing[:] = 0.0
        return 0.0, 0.0
    normal = np.array([x[0], x[1], 0.0]) / (depth + gap) if is_ring else np.array([1.0, 0.0, 0.0])
    pressure = max(stiffness * depth + damping * (normal @ (rows @ v)), 0.0)
    step = rows @ moved
    slid = step - (step @ normal) * normal
    if friction:
        trial = rubbing - (rubbing @ normal) * normal + tangential * slid
        rubbing[:] = trial * min(1.0, friction * pressure / (np.sqrt(trial @ trial) + 1e-300))
        slid = (trial - rubbing) / tangential
    forces -= (pressure * normal + rubbing) @ rows
    return pressure, pressure * np.sqrt(slid @ slid)


@numba.njit(cache=True)
def _run(matrices, loads, rows, stops, omega, u, v, periods, steps, held):
    inverse_mass, stiffness, damping = matrices
    h, size = 2 * np.pi / omega / steps, len(u)
    ends, sizes = np.zeros((2, periods, size)), np.zeros((2, periods, size))
    contact, rubbing, moved, a = np.zeros((2, periods)), np.zeros((len(stops), 3)), u.copy(), 0 * u
    for count in range(-len(held), periods * steps + 1):
        period = max(count - 1, 0) // steps
        if count < 0:  # friction is brought to its state by a motion that is imposed
            moved, u, v = (
                held[count, 0] - (u if count > -len(held) else 0 * u),
                held[count, 0],
                held[count, 1],
            )
        elif count == 0 and len(held):
            moved = 0 * u
        elif count:
            moved = h * (v + h / 2 * a)
            u = u + moved
        guess = v + h * a
        forces = loads[0] + loads[1] * np.cos(omega * h * count) + loads[2] * np.sin(omega * h * count)
        forces -= stiffness @ u + damping @ guess
        for i in range(len(stops)):
            pressure, work = _contact(rows[i], stops[i], u, guess, moved, rubbing[i], forces)
            if count > 0:
                contact[0, period] = max(contact[0, period], pressure)
                contact[1, period] += work / (h * steps)
        if count > 0:
            v = v + h / 2 * (a + inverse_mass @ forces)
            ends[0, period], ends[1, period] = u, v
            sizes[0, period] += u * u / steps
            sizes[1, period] = np.maximum(sizes[1, period], np.abs(u))
        if count >= 0:
            a = inverse_mass @ forces
    return ends[0], ends[1], np.sqrt(sizes[0]), sizes[1], contact[0], contact[1]


def _obstacles(stops, size):
    """Each is a ring or one wall. The stops' laws are seen from zero."""
    rows, constants = [], []
    for stop in stops:
        is_ring, law = isinstance(stop.law, Ring), stop.law
        space = np.zeros((3, size))
        space[: law.components] = stop.rows.toarray()
        if stop.tangents is not None:
            space[law.components :] = stop.tangents.toarray()
        losses = stop.stiffness, stop.damping, stop.friction, stop.tangential_stiffness
        for side in law.sides:
            rows.append(side * space)
            place = (*law.centre, law.radius) if is_ring else (0, 0, law.gap)
            constants.append((is_ring, *(stop.gap * np.array(place)), *losses))
    return np.reshape(rows, (-1, 3, size)), np.reshape(constants, (-1, 8)).astype(float)


def rattled(model, frequency, periods, start=None, steps=4000, static=None, orbit=None, phase=0.0):
    """Of a `StructureWithStops` whose damping is a matrix. It starts from `start` (u, v), or on an `orbit`.

    The load then has this `phase`.
    """
    stiffness, mass, omega = (
        model.pencil.stiffness.toarray(),
        model.pencil.mass.toarray(),
        2 * np.pi * frequency,
    )
    size, load = len(mass), model.load.at(omega) * np.exp(1j * phase)
    loads = np.array([np.zeros(size) if static is None else static, load.real, -load.imag])
    held = np.zeros((0, 2, size))
    if orbit is not None:
        phases = phase + np.linspace(0, 4 * np.pi, 2 * steps + 1)
        rest = np.zeros(size) if model.rest is None else model.rest
        motion = [(orbit.model.shapes @ orbit.history(phases, order)).T for order in (0, 1)]
        held = np.ascontiguousarray(np.stack([motion[0] + rest, motion[1]], axis=1))
    u, v = np.zeros((2, size)) if start is None else np.array(start, float)
    matrices = tuple(map(np.ascontiguousarray, (np.linalg.inv(mass), stiffness, model.damping.toarray())))
    return Rattled(*_run(matrices, loads, *_obstacles(model.stops, size), omega, u, v, periods, steps, held))
