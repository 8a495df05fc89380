"""What a scheme on modes provides."""

from dataclasses import dataclass
from typing import Any, ClassVar

from asterlite.transient.on_modes.equations import ModalEquations, ModalState
from asterlite.transient.scheme import Scheme


@dataclass(frozen=True, kw_only=True)
class ModalScheme(Scheme):
    """`advance` is given `ModalEquations` and a `ModalState`.

    It gets the forces from `accelerate` or `update_forces`, with increments of time that add up to the step.
    """

    iterate: bool = False  # on the forces at the end of the step, for a scheme that can

    evaluations: ClassVar[int] = 1  # of the forces, in a step
    carried_rows: ClassVar[int] = 0
    advance_skipping: ClassVar[Any] = None  # the same step, by way of `open_links`

    @property
    def holds_tolerance(self) -> bool:
        """Whether it chooses its steps for a tolerance, and so calls on `link_paths`."""
        return False

    def work_rows(self, equations: ModalEquations) -> int:
        return 0

    def start(self, equations: ModalEquations, state: ModalState, step: float) -> None:
        """Fill `state.carried` from the initial state."""


@dataclass(frozen=True, kw_only=True)
class ErrorControlled(ModalScheme):
    tolerance: float = 1e-5  # on the relative error of one step
    offset: float = 0.0  # added to the size of the motion, so that a small one is not held too tightly

    @property
    def holds_tolerance(self) -> bool:
        return self.limits is not None and self.limits.adaptive
