"""Periodic orbits by shooting in time, to judge harmonic balance. It shares no code with it.

The flow and its derivative are integrated by an eighth-order scheme that stops at each change of contact.
"""

from typing import NamedTuple

import numba
import numpy as np
from scipy.integrate import DOP853

from asterlite.periodic.balance.laws.ring import Ring

STAGES, WEIGHTS = DOP853.A.copy(), DOP853.B.copy()
STEP = 0.25  # radians of the fastest mode


class Obstacles(NamedTuple):
    """Each is a ring; or one wall, with a null second row."""

    rows: np.ndarray  # (obstacles, 2, unknowns)
    centres: np.ndarray
    gaps: np.ndarray
    stiffnesses: np.ndarray
    are_rings: np.ndarray


def obstacles(stops):
    """Of stops whose laws are seen from zero."""
    found = []
    for stop in stops:
        rows, law = stop.rows.toarray(), stop.law
        if isinstance(law, Ring):
            found.append((rows, stop.gap * np.array(law.centre), stop.gap * law.radius, stop.stiffness, True))
        else:
            walls = (np.vstack([side * rows, 0 * rows]) for side in law.sides)
            found += [(each, np.zeros(2), stop.gap * law.gap, stop.stiffness, False) for each in walls]
    return Obstacles(*map(np.array, zip(*found, strict=True)))


@numba.njit(cache=True)
def _depths(walls, state):
    """Of each obstacle, and their rates."""
    size = len(state) // 2
    depths, rates = np.empty(len(walls.gaps)), np.empty(len(walls.gaps))
    for i in range(len(depths)):
        x, v = (
            walls.rows[i] @ state[:size, 0].copy() - walls.centres[i],
            walls.rows[i] @ state[size:, 0].copy(),
        )
        distance = np.hypot(x[0], x[1]) + 1e-300 if walls.are_rings[i] else x[0]
        depths[i], rates[i] = distance - walls.gaps[i], x @ v / distance if walls.are_rings[i] else v[0]
    return depths, rates


@numba.njit(cache=True)
def _rates(system, walls, closed, time, state):
    """The first column of `state` is (u, v), and the others are its derivatives by the initial state."""
    inverse_mass, stiffness, damping, loads, omega = system
    size = len(stiffness)
    forces = -stiffness @ state[:size] - damping @ state[size:]
    forces[:, 0] += loads[0] + loads[1] * np.cos(omega * time) + loads[2] * np.sin(omega * time)
    for i in np.flatnonzero(closed):
        x = walls.rows[i] @ state[:size]
        if walls.are_rings[i]:
            radial = x[:, 0] - walls.centres[i]
            distance = np.hypot(radial[0], radial[1])
            share = walls.gaps[i] / distance
            x = (1 - share) * x + share * np.outer(radial, radial) @ x / distance**2
            x[:, 0] = (1 - share) * radial
        else:
            x[0, 0] -= walls.gaps[i]
        forces -= walls.stiffnesses[i] * walls.rows[i].T @ x
    return np.vstack((state[size:], inverse_mass @ forces))


@numba.njit(cache=True)
def _step(system, walls, closed, time, state, step):
    slopes = np.zeros((len(WEIGHTS), state.size))
    for i in range(len(WEIGHTS)):
        trial = state + step * (STAGES[i] @ slopes).reshape(state.shape)
        slopes[i] = _rates(system, walls, closed, time + step * STAGES[i].sum(), trial).ravel()
    return state + step * (WEIGHTS @ slopes).reshape(state.shape)


@numba.njit(cache=True)
def _flow(system, walls, state, duration, fastest):
    """`fastest` holds the squared pulsation of the structure, then what each obstacle adds to it."""
    time, closed = 0.0, _depths(walls, state)[0] > 0
    while time < duration:
        step = min(STEP / np.sqrt(fastest[0] + fastest[1:][closed].sum()), duration - time)
        start, away = state[:, :1].copy(), np.where(closed, -1.0, 1.0)
        nearing = away * _depths(walls, start)[1] > 0
        # The step ends where a contact changes, or where a depth turns back, lest a brief contact be missed.
        low, high = 0.0, step
        for _ in range(28):
            depths, rates = _depths(walls, _step(system, walls, closed, time, start, step))
            if (
                (away * depths > 0) | (nearing & (away * rates < 0) & (np.abs(depths) < 0.05 * walls.gaps))
            ).any():
                high = step
            elif step == high:
                break
            else:
                low = step
            step = (low + high) / 2
        state, time = _step(system, walls, closed, time, state, high), time + high
        closed = _depths(walls, state)[0] > 0
    return state


class Flow:
    """M ü + C u̇ + K u + (the stops' forces) = loads·(1, cos ωt, sin ωt), for a `StructureWithStops`."""

    def __init__(self, model, damping=None, loads=None, omega=0.0):
        self.stiffness, self.mass = model.pencil.stiffness.toarray(), model.pencil.mass.toarray()
        self.walls, self.size, inverse = obstacles(model.stops), len(self.mass), np.linalg.inv(self.mass)
        damping = 0 * self.mass if damping is None else np.array(damping, float)
        loads = np.zeros((3, self.size)) if loads is None else np.array(loads, float)
        self.system = inverse, self.stiffness, damping, loads, float(omega)
        added = [
            k * np.linalg.norm(b @ inverse @ b.T, 2)
            for k, b in zip(self.walls.stiffnesses, self.walls.rows, strict=True)
        ]
        self.fastest = np.array([abs(np.linalg.eigvals(inverse @ self.stiffness)).max() + omega**2, *added])

    def __call__(self, state, duration):
        """The state (u, v) at the end, and its derivative by that at the start."""
        end = _flow(
            self.system, self.walls, np.column_stack([state, np.eye(len(state))]), duration, self.fastest
        )
        return end[:, 0], end[:, 1:]

    def rates(self, state):
        column = state[:, None].copy()
        return _rates(self.system, self.walls, _depths(self.walls, column)[0] > 0, 0.0, column)[:, 0]

    def potential(self, u):
        depths = np.maximum(_depths(self.walls, np.append(u, 0 * u)[:, None])[0], 0)
        return (u @ self.stiffness @ u + self.walls.stiffnesses @ depths**2) / 2 - self.system[3][0] @ u


class ShotOrbit(NamedTuple):
    frequency: float
    monodromy: np.ndarray


def shot(flow, state, frequency, energy):
    """The undamped orbit of this energy near a guess of its state (u, v). None if Newton's method finds none.

    One that starts from rest is at rest again after half a period, which is then all that is integrated.
    """
    size, starts_at_rest = flow.size, not state[flow.size :].any()
    parts, free, judged = (
        (2, slice(size), slice(size, None)) if starts_at_rest else (1, slice(None), slice(None))
    )
    state, lapse = state.copy(), 1 / (parts * frequency)
    for _ in range(30):
        (end, derivative), (u, v) = flow(state, lapse), np.split(state, 2)
        slope = np.concatenate([-flow.mass @ flow.rates(state)[size:], flow.mass @ v])
        by_state, by_lapse = (
            (derivative - np.eye(2 * size))[judged, free],
            lapse * flow.rates(end)[judged, None],
        )
        misses = np.append((end - state)[judged], flow.potential(u) + v @ flow.mass @ v / 2 - energy)
        # The phase is free, and so is the angle of a round structure.
        change = np.linalg.lstsq(np.block([[by_state, by_lapse], [slope[free], 0]]), -misses, rcond=1e-10)[0]
        length = np.hypot(np.linalg.norm(change[:-1]) / np.linalg.norm(state), change[-1])
        change *= min(1.0, 0.02 / (length + 1e-300))
        state[free] += change[:-1]
        lapse *= 1 + change[-1]
        if np.linalg.norm(misses[:-1]) < 1e-8 * np.linalg.norm(state) and abs(misses[-1]) < 1e-10 * abs(
            energy
        ):
            return ShotOrbit(1 / (parts * lapse), flow(state, parts * lapse)[1])
    return None
