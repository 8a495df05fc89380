"""An elastic-plastic spring that follows a traction curve, along its axis or across it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from asterlite.arrays import Floats
from asterlite.compiled.kernels import kernel
from asterlite.errors import InputError
from asterlite.links.law import FAILS, FORCES, HOLDS, POSITIONS, VX1, VX2, Law, keep_positions
from asterlite.links.laws.circles import share_inside, swung, swung_direction

# The hardening curve follows the header, as pairs (cumulated plastic elongation, yield force).
_STIFFNESS, _KINEMATIC_SLOPE, _FIRST_AXIS, _END_AXIS, _POINTS, _CURVE = range(6)
_FORCE, _ELONGATION, _DISSIPATION, CUMULATED, _PLASTIC = 6, 9, 12, 13, 14

# The longest and the shortest substep of a force that swings, over the yield force.
_LONGEST, _SHORTEST = 0.05, 1e-4


@kernel
def yield_spring(p: Floats, state: Floats, motion: Floats, force: Floats, dt: float, function: Any) -> float:
    """An elastic trial, then a return to the curve that follows the step's straight path."""
    keep_positions(motion, state, 0)
    stiffness, kinematic = p[_STIFFNESS], p[_KINEMATIC_SLOPE]
    unloading, first, end = stiffness + kinematic, int(p[_FIRST_AXIS]), int(p[_END_AXIS])
    for i in range(3):
        state[_ELONGATION + i] += (motion[VX2 + i] - motion[VX1 + i]) * dt
    square = 0.0
    for i in range(first, end):  # the trial, from the centre of the elastic range
        force[i] = stiffness * state[_ELONGATION + i] - unloading * state[_PLASTIC + i]
        square += force[i] * force[i]
    trial = math.sqrt(square)
    radius = _yield_force(p, _segment(p, state[CUMULATED]), state[CUMULATED])
    if trial > radius:
        state[_FORCE] = math.copysign(1.0, force[0]) if first == 0 else 0.0  # the direction at the end
        if first != 0:
            dy, dz = motion[VX2 + 1] - motion[VX1 + 1], motion[VX2 + 2] - motion[VX1 + 2]
            trial = _swing(p, state, force, stiffness * dt * dy, stiffness * dt * dz, radius)
        flow, work = _return_to_curve(p, state[CUMULATED], trial)
        if flow < 0:
            return FAILS
        state[CUMULATED] += flow
        state[_DISSIPATION] += work
        for i in range(first, end):
            change = (force[i] - (trial - unloading * flow) * state[_FORCE + i]) / unloading
            state[_DISSIPATION] += kinematic * (state[_PLASTIC + i] + change / 2) * change
            state[_PLASTIC + i] += change
    for i in range(first, end):
        state[_FORCE + i] = force[i] = stiffness * (state[_ELONGATION + i] - state[_PLASTIC + i])
    return HOLDS


@kernel
def _swing(p: Floats, state: Floats, trial: Floats, dy: float, dz: float, radius: float) -> float:
    """For a trial across the link, which the step has pushed by (dy, dz): put the final direction in the
    state's forces, and return the size of the straight trial that gives as much flow.

    Along the push s, turn′ = 1/R and excess′ = cos θ. Each substep is Runge and Kutta's of order 4, and stays
    on one segment of the curve, where R is linear in the excess.
    """
    inside = share_inside(trial[1] - dy, trial[2] - dz, dy, dz, radius, 0.0)
    y, z = trial[1] - (1 - inside) * dy, trial[2] - (1 - inside) * dz
    push, size = math.sqrt(dy * dy + dz * dz), math.sqrt(y * y + z * z)
    left, turn, excess = (1 - inside) * push, 0.0, max(size - radius, 0.0)
    first_cosine = (y * dy + z * dz) / (size * push) if push > 0 else 1.0
    cosine, unloading = first_cosine, p[_STIFFNESS] + p[_KINEMATIC_SLOPE]
    while left > 0 and cosine < 1:
        flow, _ = _return_to_curve(p, state[CUMULATED], radius + excess)
        if flow < 0:
            break
        at = _segment(p, state[CUMULATED] + flow)
        r, slope = _yield_force(p, at, state[CUMULATED] + flow), _slope(p, at)
        room = min(p[at + 2] - state[CUMULATED] - flow, r / unloading) * (unloading + slope)
        h, rise = min(left, _LONGEST * r, max(room, _SHORTEST * r)), slope / (unloading + slope)
        r2, c2 = r + rise * cosine * h / 2, swung(first_cosine, turn + h / 2 / r)[0]
        r3, c3 = r + rise * c2 * h / 2, swung(first_cosine, turn + h / 2 / r2)[0]
        r4, c4 = r + rise * c3 * h, swung(first_cosine, turn + h / r3)[0]
        turn += h * (1 / r + 2 / r2 + 2 / r3 + 1 / r4) / 6
        excess += h * (cosine + 2 * c2 + 2 * c3 + c4) / 6
        left, cosine = left - h, swung(first_cosine, turn)[0]
    # Any push that is left is along the force, to within rounding.
    state[_FORCE + 1], state[_FORCE + 2] = swung_direction(y, z, dy, dz, turn + left / (radius + excess))
    return radius + excess + left


@kernel
def _segment(p: Floats, cumulated: float) -> int:
    """Where the segment of the curve that holds this cumulated flow starts."""
    low, high = 0, int(p[_POINTS]) - 1
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if p[_CURVE + 2 * middle] <= cumulated else (low, middle)
    return _CURVE + 2 * low


@kernel
def _slope(p: Floats, at: int) -> float:
    return (p[at + 3] - p[at + 1]) / (p[at + 2] - p[at])


@kernel
def _yield_force(p: Floats, at: int, cumulated: float) -> float:
    return p[at + 1] + _slope(p, at) * (cumulated - p[at])


@kernel
def _return_to_curve(p: Floats, cumulated: float, trial: float) -> tuple[float, float]:
    """The plastic flow that brings a trial force back to the yield force, and its work; −1 off the curve."""
    unloading = p[_STIFFNESS] + p[_KINEMATIC_SLOPE]
    flow = work = 0.0
    for at in range(_segment(p, cumulated), _CURVE + 2 * int(p[_POINTS]) - 2, 2):
        slope, yield_force = _slope(p, at), _yield_force(p, at, cumulated + flow)
        needed = max(0.0, (trial - unloading * flow - yield_force) / (unloading + slope))
        taken = min(needed, p[at + 2] - cumulated - flow)
        flow += taken
        work += (yield_force + slope * taken / 2) * taken
        if taken == needed:
            return flow, work
    return -1.0, 0.0


@dataclass(frozen=True)
class Plastic(Law):
    """The curve starts at (0, 0), and its second point is the elastic limit."""

    elongations: Floats
    forces: Floats
    transverse: bool = False  # acts in the link's y-z plane, rather than along x
    kinematic: bool = False  # the elastic range moves, by the first plastic slope, and does not grow

    respond = staticmethod(yield_spring)
    path_dependent = True
    slots = (
        *POSITIONS,
        *FORCES,
        *("elongation", "elongation_y", "elongation_z"),
        *("dissipation", "cumulated_plastic", "plastic_x", "plastic_y", "plastic_z"),
    )
    failure = "it is stretched beyond the last point of its traction curve. Extend the curve"

    def __post_init__(self) -> None:
        x, f = self.elongations, self.forces
        if len(x) < 3 or x[0] != 0 or f[0] != 0 or x[1] <= 0 or f[1] <= 0:
            raise InputError(
                "A traction curve starts at (0, 0), then gives the elastic limit, then at least one more "
                "point."
            )
        slopes = np.diff(f) / np.diff(x)
        if slopes.max() > self.stiffness * (1 + 1e-9) or slopes.min() < 0 or slopes[-1] >= self.stiffness:
            raise InputError(
                f"Past its elastic limit, a traction curve must have slopes from 0 to less than the elastic"
                f" one, {self.stiffness:g}. Here they go from {slopes[1:].min():g} to {slopes[1:].max():g}."
            )

    @property
    def stiffness(self) -> float:
        return self.forces[1] / self.elongations[1]

    @cached_property
    def _hardening(self) -> Floats:
        """The curve as pairs (plastic elongation, force)."""
        plastic = self.elongations[1:] - self.forces[1:] / self.stiffness
        # Of points that are still on the elastic line, the last is the true limit.
        rising = np.append(np.diff(plastic) > 1e-9 * np.diff(self.elongations[1:]), True)
        curve = np.column_stack([plastic, self.forces[1:]])[rising]
        curve[0, 0] = 0.0
        return curve

    @property
    def kinematic_slope(self) -> float:
        (_, limit), (plastic, force) = self._hardening[:2]
        return (force - limit) / plastic if self.kinematic else 0.0

    def parameters(self, rest: Floats) -> Floats:
        curve = self._hardening
        if self.kinematic:
            curve = np.array([curve[0], (np.finfo(float).max, curve[0, 1])])
        axes = (1, 3) if self.transverse else (0, 1)
        return np.concatenate([(self.stiffness, self.kinematic_slope, *axes, len(curve)), curve.ravel()])

    def greatest_stiffness(self) -> tuple[float, float, float]:
        return (0.0, self.stiffness, self.stiffness) if self.transverse else (self.stiffness, 0.0, 0.0)

    def derived(self, slots: Mapping[str, Floats]) -> dict[str, Floats]:
        back = {f"back_force_{axis}": self.kinematic_slope * slots[f"plastic_{axis}"] for axis in "xyz"}
        return back | {"heat": slots["dissipation"] - self._stored_energy(slots)}

    def resumed(self, known: Mapping[str, float]) -> Floats:
        state = dict.fromkeys(self.slots, 0.0) | dict(known)
        for axis, force in zip("xyz", FORCES, strict=True):
            elongation = "elongation" if axis == "x" else f"elongation_{axis}"
            state[elongation] = state[f"plastic_{axis}"] + state[force] / self.stiffness
        return super().resumed(state | {"dissipation": state.get("heat", 0.0) + self._stored_energy(state)})

    def _stored_energy(self, slots: Mapping[str, Any]) -> Any:
        """By kinematic hardening. The slot `dissipation` counts it, and the heat does not."""
        return self.kinematic_slope * sum(slots[f"plastic_{axis}"] ** 2 for axis in "xyz") / 2
