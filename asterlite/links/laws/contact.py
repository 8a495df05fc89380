"""A support along the link's x: a spring and a damper while it is closed, with Coulomb friction across it.

`impact` strikes obstacles of any shape, with rules of friction that suit short explicit steps. This law is
for Newton's method: every step has a solution, and its friction is exact over a step of any length. As in
code_aster, its damper can pull for as long as it is closed.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from asterlite.arrays import Floats
from asterlite.compiled.kernels import kernel
from asterlite.links.geometry import wall_depth
from asterlite.links.law import HOLDS, VX1, VX2, VY1, VY2, VZ1, VZ2, X1, X2, Y1, Y2, Z1, Z2, Law
from asterlite.links.laws.circles import share_inside, swung_direction

# A damper's push would jump as the gap closes, and some steps would have no solution. So it comes in over
# this share of the step's travel.
_ONSET = 0.1

_GAP, _KN, _CN, _KT, _CT, _MU, _KY, _KZ, _DRAG, _FIRST_GAP, _CLOSING_START, _CLOSING_END = range(12)
_N, _FY, _FZ, _TY, _TZ, _SLIP_Y, _SLIP_Z, _SLIDING, _OPENING, _Y, _Z, _TIME = range(12)


@kernel
def _contact(p: Floats, state: Floats, motion: Floats, force: Floats, dt: float, function: Any) -> float:
    state[_TIME] += dt
    depth = wall_depth(motion[X2] - motion[X1], -1.0, _gap_at_rest(p, state[_TIME]))
    y, z = motion[Y2] - motion[Y1], motion[Z2] - motion[Z1]
    dy, dz, last_depth, last_pressure = y - state[_Y], z - state[_Z], -state[_OPENING], -state[_N]
    state[_OPENING], state[_Y], state[_Z] = -depth, y, z
    if depth <= 0:
        state[_N] = state[_FY] = state[_FZ] = state[_TY] = state[_TZ] = state[_SLIDING] = 0.0
        return HOLDS
    onset = depth / max(depth, _ONSET * abs(depth - last_depth))
    approach = motion[VX1] - motion[VX2]
    pressure = p[_KN] * depth + p[_CN] * (onset * approach if approach > 0 else approach)
    limit = p[_MU] * max(pressure, 0.0)
    if p[_CLOSING_START] < state[_TIME] - dt / 2 < p[_CLOSING_END]:
        state[_SLIP_Y] += dy
        state[_SLIP_Z] += dz
    elif p[_MU] > 0 and p[_KT] > 0 and dt > 0:
        closed = depth / (depth - min(last_depth, 0.0))  # the share of the step
        _rub(p[_KT], state, closed * dy, closed * dz, p[_MU] * max(last_pressure, 0.0), limit)
    state[_N] = force[0] = -pressure
    state[_FY], state[_FZ] = state[_TY] + p[_KY] * y, state[_TZ] + p[_KZ] * z

    vy, vz = motion[VY2] - motion[VY1], motion[VZ2] - motion[VZ1]
    fy, fz = state[_TY] + p[_CT] * vy, state[_TZ] + p[_CT] * vz
    size = math.sqrt(fy * fy + fz * fz)
    within = limit / size if p[_CT] > 0 and size > limit else 1.0
    force[1] = within * fy + p[_KY] * y + onset * p[_DRAG] * vy
    force[2] = within * fz + p[_KZ] * z + onset * p[_DRAG] * vz
    return HOLDS


@kernel
def _gap_at_rest(p: Floats, time: float) -> float:
    if time >= p[_CLOSING_END]:
        return p[_GAP]
    done = max(time - p[_CLOSING_START], 0.0) / (p[_CLOSING_END] - p[_CLOSING_START])
    return p[_FIRST_GAP] + done * (p[_GAP] - p[_FIRST_GAP])


@kernel
def _rub(stiffness: float, state: Floats, dy: float, dz: float, last_limit: float, limit: float) -> None:
    """A spring in series with a slider, along a straight path over which the limit μN is linear."""
    ty, tz, push_y, push_z = state[_TY], state[_TZ], stiffness * dy, stiffness * dz
    trial_y, trial_z = ty + push_y, tz + push_z
    state[_TY], state[_TZ], state[_SLIDING] = trial_y, trial_z, 0.0
    if trial_y * trial_y + trial_z * trial_z <= limit * limit:
        return
    stuck = share_inside(ty, tz, push_y, push_z, last_limit, limit - last_limit)
    radius = _logarithmic_mean(last_limit + stuck * (limit - last_limit), limit)
    turn = (1 - stuck) * math.sqrt(push_y * push_y + push_z * push_z) / radius if radius > 0 else math.inf
    along_y, along_z = swung_direction(ty + stuck * push_y, tz + stuck * push_z, push_y, push_z, turn)
    state[_TY], state[_TZ], state[_SLIDING] = limit * along_y, limit * along_z, 1.0
    state[_SLIP_Y] += (trial_y - state[_TY]) / stiffness
    state[_SLIP_Z] += (trial_z - state[_TZ]) / stiffness


@kernel
def _logarithmic_mean(a: float, b: float) -> float:
    """1 over the mean of 1/r, as r goes linearly from a to b."""
    if a <= 0 or b <= 0:
        return 0.0
    return (a + b) / 2 if abs(b - a) < 1e-5 * a else (b - a) / math.log(b / a)


@dataclass(frozen=True)
class Contact(Law):
    """It closes when the link has shortened by `gap`. The slots' forces leave out the dampers across it."""

    gap: float
    stiffness: float
    damping: float = 0.0
    friction: float = 0.0  # Coulomb's μ
    tangential_stiffness: float = 0.0  # while stuck
    tangential_damping: float = 0.0  # likewise
    springs: tuple[float, float] = (0.0, 0.0)  # along y and z, while closed, whatever the friction
    drag: float = 0.0  # a damper beside those springs
    # The gap may first be another, and change between two instants, during which friction is frozen.
    first_gap: float = 0.0
    closing: tuple[float, float] = (-math.inf, -math.inf)

    respond = staticmethod(_contact)
    path_dependent = True
    opens = True
    has_dampers = True
    slots = (
        *("axial_force", "force_y", "force_z", "friction_y", "friction_z", "slip_y", "slip_z", "sliding"),
        *("opening", "y", "z", "time"),
    )

    def parameters(self, rest: Floats) -> Floats:
        normal = (self.gap - (rest[X2] - rest[X1]), self.stiffness, self.damping)
        friction = (self.tangential_stiffness, self.tangential_damping, self.friction)
        return np.array([*normal, *friction, *self.springs, self.drag, self.first_gap, *self.closing])

    def greatest_stiffness(self) -> tuple[float, float, float]:
        stuck = self.tangential_stiffness * (self.friction > 0)
        return self.stiffness, stuck + self.springs[0], stuck + self.springs[1]

    def greatest_damping(self) -> tuple[float, float, float]:
        across = self.drag + self.tangential_damping * (self.friction > 0)
        return self.damping, across, across

    def axes(self) -> tuple[bool, bool, bool]:
        _, y, z = super().axes()
        is_damped = self.greatest_damping()[1] > 0
        return True, y or is_damped, z or is_damped

    def is_open(self, state: Floats) -> bool:
        return bool(state[_OPENING] > 0)

    def resumed(self, known: Mapping[str, float]) -> Floats:
        gap = _gap_at_rest(self.parameters(np.zeros(6)), known["time"])
        # Across it, the cell's forces include those of the element's own springs.
        across = {f"force_{axis}": known.get(f"friction_{axis}", 0.0) for axis in "yz"}
        return super().resumed({**known, **across, "opening": gap + known["x"]})
