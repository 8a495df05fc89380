"""Central differences, with the velocity taken half a step behind: the symplectic Euler scheme."""

from dataclasses import dataclass

from asterlite.arrays import Floats
from asterlite.compiled.kernels import kernel
from asterlite.compiled.runner import Functions
from asterlite.compiled.vectors import elementwise
from asterlite.transient.clock import Step
from asterlite.transient.on_modes.equations import ModalEquations, ModalState, accelerate, add_up_forces
from asterlite.transient.on_modes.open_links import work_near_links
from asterlite.transient.on_modes.schemes.scheme import ModalScheme


@elementwise
def kick_and_drift(v: Floats, q: Floats, a: Floats, h: float) -> tuple[Floats, Floats]:
    v = v + h * a
    return v, q + h * v


@kernel
def _central(
    functions: Functions, equations: ModalEquations, state: ModalState, step: Step
) -> tuple[float, float]:
    kick_and_drift(state.v, state.q, state.a, step.size)
    accelerate(functions, equations, state, step.end, step.size)
    return 0.0, 1.0


@kernel
def _central_skipping(
    functions: Functions, equations: ModalEquations, state: ModalState, step: Step
) -> tuple[float, float]:
    kick_and_drift(state.v, state.q, state.a, step.size)
    work_near_links(functions, equations, state, step.size, step.may_be_kept)
    add_up_forces(functions, equations, state, step.end)
    return 0.0, 1.0


@dataclass(frozen=True, kw_only=True)
class SymplecticEuler(ModalScheme):
    advance = staticmethod(_central)
    advance_skipping = staticmethod(_central_skipping)
