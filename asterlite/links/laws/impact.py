"""Impact on an elastic, damped obstacle, with Coulomb friction."""

import math
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from asterlite.arrays import Floats
from asterlite.compiled.kernels import kernel
from asterlite.links.law import (
    HOLDS,
    POSITIONS,
    VX1,
    VX2,
    VY1,
    VY2,
    VZ1,
    VZ2,
    X1,
    X2,
    Y1,
    Y2,
    Z1,
    Z2,
    Law,
    keep_positions,
)
from asterlite.links.obstacles import Obstacle, gap_and_normal

_SLOWEST_SLIDING = 1e-6  # below this speed a sliding contact tries to stick; code_aster's value

_KN, _CN, _KT, _CT, _MU_STATIC, _MU_SLIDING, _AXIAL, _RETURNS, _OBSTACLE = range(9)

# Tangent 1 lies in the y-z plane, and tangent 2 is the link's x. While stuck, the contact is a spring
# that had the anchor's force at the anchor's position.
_FN, _FT1, _FT2, _POSITIONS = range(4)
_VN, _VT1, _VT2, _STUCK, _ANCHOR_F1, _ANCHOR_F2, _ANCHOR_X, _ANCHOR_Y, _ANCHOR_Z, _LAST_V1, _LAST_V2 = range(
    9, 20
)
_WEAR_WORK = 20  # where friction has a slider: the sum of the normal force times its slip


@kernel
def _impact(p: Floats, state: Floats, motion: Floats, force: Floats, dt: float, function: Any) -> float:
    gap, ny, nz = gap_and_normal(p, _OBSTACLE, motion)
    vy, vz = motion[VY1] - motion[VY2], motion[VZ1] - motion[VZ2]
    normal_velocity = vy * ny + vz * nz
    keep_positions(motion, state, _POSITIONS)
    state[_VN] = normal_velocity
    state[_VT1] = vz * ny - vy * nz
    state[_VT2] = motion[VX1] - motion[VX2]
    state[_FN] = state[_FT1] = state[_FT2] = 0.0
    if gap > 0:
        state[_STUCK] = state[_LAST_V1] = state[_LAST_V2] = 0.0
        _move_anchor(state, motion)
        return HOLDS
    state[_FN] = pressure = max(0.0, -p[_KN] * gap - p[_CN] * normal_velocity)
    force[1], force[2] = pressure * ny, pressure * nz
    if p[_MU_STATIC] > 0 or p[_MU_SLIDING] > 0:
        if p[_RETURNS] != 0:
            _rub_and_return(p, state, dt)
        else:
            _rub(p, state, motion, ny, nz)
        force[0] = state[_FT2]
        force[1] -= state[_FT1] * nz
        force[2] += state[_FT1] * ny
    elif p[_RETURNS] != 0:  # with no friction, all the motion is slip
        state[_LAST_V1], state[_LAST_V2] = state[_VT1], state[_VT2] * p[_AXIAL]
        state[_WEAR_WORK] += pressure * math.sqrt(state[_LAST_V1] ** 2 + state[_LAST_V2] ** 2) * dt
    return HOLDS


@kernel
def _gradual_impact(
    p: Floats, state: Floats, motion: Floats, force: Floats, dt: float, function: Any
) -> float:
    gap, ny, nz = gap_and_normal(p, _OBSTACLE, motion)
    vx, vy, vz = motion[VX1], motion[VY1], motion[VZ1]
    approach = -(vy * ny + vz * nz) * dt
    share = -gap / approach if 0 < -gap < approach else 1.0
    motion[VX1], motion[VY1], motion[VZ1] = share * vx, share * vy, share * vz
    outcome = _impact(p, state, motion, force, dt, function)
    motion[VX1], motion[VY1], motion[VZ1] = vx, vy, vz
    return outcome


@kernel
def _rub(p: Floats, state: Floats, motion: Floats, ny: float, nz: float) -> None:
    """code_aster's rule: a contact slides against its velocity, until that turns back or nearly stops."""
    v1, v2 = state[_VT1], state[_VT2] * p[_AXIAL]
    speed = math.sqrt(v1 * v1 + v2 * v2)
    turned_back = v1 * state[_LAST_V1] + v2 * state[_LAST_V2] < 0
    state[_LAST_V1], state[_LAST_V2] = v1, v2
    if state[_STUCK] != 0 or turned_back or speed <= _SLOWEST_SLIDING:
        dx = motion[X1] - motion[X2] - state[_ANCHOR_X]
        dy = motion[Y1] - motion[Y2] - state[_ANCHOR_Y]
        dz = motion[Z1] - motion[Z2] - state[_ANCHOR_Z]
        f1 = state[_ANCHOR_F1] - p[_KT] * (dz * ny - dy * nz) - p[_CT] * v1
        f2 = state[_ANCHOR_F2] - p[_KT] * dx * p[_AXIAL] - p[_CT] * v2
        if math.sqrt(f1 * f1 + f2 * f2) <= p[_MU_STATIC] * state[_FN]:
            state[_FT1], state[_FT2], state[_STUCK] = f1, f2, 1.0
            return
    if speed > 0:
        state[_FT1] = -p[_MU_SLIDING] * state[_FN] * v1 / speed
        state[_FT2] = -p[_MU_SLIDING] * state[_FN] * v2 / speed
    state[_STUCK] = 0.0
    _move_anchor(state, motion)


@kernel
def _rub_and_return(p: Floats, state: Floats, dt: float) -> None:
    """A spring and a damper, in series with a slider: try to stick, then return to the friction cone.

    The anchor's force is that of the spring, and the last velocity is that of the slider.
    """
    v1, v2 = state[_VT1], state[_VT2] * p[_AXIAL]
    state[_ANCHOR_F1] -= p[_KT] * v1 * dt
    state[_ANCHOR_F2] -= p[_KT] * v2 * dt
    f1, f2 = state[_ANCHOR_F1] - p[_CT] * v1, state[_ANCHOR_F2] - p[_CT] * v2
    trial = math.sqrt(f1 * f1 + f2 * f2)
    stuck = trial <= p[_MU_STATIC if state[_STUCK] != 0 else _MU_SLIDING] * state[_FN]
    excess = 0.0 if stuck else max(0.0, 1 - p[_MU_SLIDING] * state[_FN] / trial)
    state[_FT1], state[_FT2] = (1 - excess) * f1, (1 - excess) * f2
    if dt > 0:
        rate = excess / (p[_KT] * dt + p[_CT])
        state[_LAST_V1], state[_LAST_V2], state[_STUCK] = -rate * f1, -rate * f2, 1.0 if stuck else 0.0
        state[_ANCHOR_F1] += p[_KT] * state[_LAST_V1] * dt
        state[_ANCHOR_F2] += p[_KT] * state[_LAST_V2] * dt
        state[_WEAR_WORK] += state[_FN] * rate * trial * dt


@kernel
def _move_anchor(state: Floats, motion: Floats) -> None:
    state[_ANCHOR_F1], state[_ANCHOR_F2] = state[_FT1], state[_FT2]
    state[_ANCHOR_X] = motion[X1] - motion[X2]
    state[_ANCHOR_Y] = motion[Y1] - motion[Y2]
    state[_ANCHOR_Z] = motion[Z1] - motion[Z2]


@dataclass(frozen=True)
class Impact(Law):
    obstacle: Obstacle
    stiffness: float
    damping: float = 0.0
    tangential_stiffness: float = 0.0
    tangential_damping: float = 0.0
    static_friction: float = 0.0
    sliding_friction: float = 0.0
    axial_friction: bool = True  # whether friction also acts along the link's x

    respond = staticmethod(_impact)
    returns: ClassVar[bool] = False
    slots: ClassVar[tuple[str, ...]] = (
        *("normal_force", "tangential_force_1", "tangential_force_2"),
        *POSITIONS,
        *("normal_velocity", "tangential_velocity_1", "tangential_velocity_2", "stuck"),
        *("anchor_force_1", "anchor_force_2", "anchor_x", "anchor_y", "anchor_z"),
        *("last_velocity_1", "last_velocity_2"),
    )

    def parameters(self, rest: Floats) -> Floats:
        springs = (self.stiffness, self.damping, self.tangential_stiffness, self.tangential_damping)
        friction = (self.static_friction, self.sliding_friction, self.axial_friction, self.returns)
        return np.concatenate([springs, friction, self.obstacle.packed(rest)])

    def greatest_stiffness(self) -> tuple[float, float, float]:
        tangential = self.tangential_stiffness if self.static_friction > 0 else 0.0
        y, z = (self.stiffness if axis in self.obstacle.normal_axes() else tangential for axis in (1, 2))
        return tangential * self.axial_friction, y, z


@dataclass(frozen=True)
class ReturnMappedImpact(Impact):
    """Its friction is elastic-plastic, and needs a tangential stiffness."""

    returns = True
    path_dependent = True
    slots = (*Impact.slots[:_LAST_V1], "slip_velocity_1", "slip_velocity_2", "wear_work")


@dataclass(frozen=True)
class GradualImpact(ReturnMappedImpact):
    """On a still obstacle. In the step in which it closes, its damper and its friction act only from then on.

    Or else their impulse would jump with the place of the step, and no motion would quite repeat itself.
    """

    respond = staticmethod(_gradual_impact)
