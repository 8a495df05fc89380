"""Central differences under a periodic load, with running sums and peaks in place of a history."""

import math
from typing import NamedTuple

from asterlite.arrays import Floats
from asterlite.compiled.kernels import kernel
from asterlite.compiled.runner import Functions
from asterlite.compiled.vectors import elementwise, two_products
from asterlite.links.laws.impact import Impact, ReturnMappedImpact
from asterlite.links.link_set import trial_entry
from asterlite.links.obstacles import gap_and_normal
from asterlite.transient.clock import Step
from asterlite.transient.loop import Stepping
from asterlite.transient.on_modes.equations import ModalEquations, ModalState, accelerate
from asterlite.transient.on_modes.schemes.central import kick_and_drift
from asterlite.transient.sampling import CUTTING

NORMAL_FORCE = Impact.slots.index("normal_force")
TANGENTIAL_VELOCITY = Impact.slots.index("tangential_velocity_1")
SLIP_VELOCITY = ReturnMappedImpact.slots.index("slip_velocity_1")


class MeteredState(NamedTuple):
    """Sums are over the steps, and peaks since the caller last cleared them. Every link is an impact.

    A *gauge* is a linear form of q, plus a constant.
    """

    whole: Floats
    saved: Floats
    a: Floats
    modal: ModalState
    period: float
    sums: Floats  # (3, modes): of q, q² and q̇²
    gauges: Floats  # (gauges, modes)
    offsets: Floats
    gauge_sums: Floats  # of their squares
    gauge_peaks: Floats  # of their moduli
    obstacles: Floats  # (links, 3), packed
    sliding: Floats  # for each link, the slot of the first of its two velocities of sliding
    link_sums: Floats  # (links, 2): of depth², and of the normal force times the speed of sliding
    force_peaks: Floats


@elementwise
def _add_motion(total: Floats, squares: Floats, speeds: Floats, q: Floats, v: Floats) -> tuple[Floats, ...]:
    return total + q, squares + q * q, speeds + v * v


@kernel
def _metered(
    functions: Functions, equations: ModalEquations, state: MeteredState, step: Step
) -> tuple[float, float]:
    modal, links = state.modal, state.modal.links
    kick_and_drift(modal.v, modal.q, modal.a, step.size)
    accelerate(
        functions, equations, modal, step.end - state.period * math.floor(step.end / state.period), step.size
    )
    _add_motion(state.sums[0], state.sums[1], state.sums[2], modal.q, modal.v)
    for j in range(len(state.offsets)):
        reading = state.offsets[j] + two_products(state.gauges[j], modal.q, modal.v)[0]
        state.gauge_sums[j] += reading * reading
        state.gauge_peaks[j] = max(state.gauge_peaks[j], abs(reading))
    for k in range(len(state.force_peaks)):
        gap = gap_and_normal(state.obstacles[k], 0, links.motion[12 * k :])[0]
        if gap < 0:
            force, slot = trial_entry(links, k, NORMAL_FORCE), int(state.sliding[k])
            first, second = trial_entry(links, k, slot), trial_entry(links, k, slot + 1)
            state.link_sums[k, 0] += gap * gap
            state.link_sums[k, 1] += force * math.sqrt(first * first + second * second)
            state.force_peaks[k] = max(state.force_peaks[k], force)
    return 0.0, 1.0


@kernel
def _never_fails(equations: ModalEquations, state: MeteredState) -> bool:
    return True


METERED = Stepping(_metered, _never_fails, CUTTING)
