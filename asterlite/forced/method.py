"""The settings of a response curve."""

from dataclasses import dataclass

from asterlite.continuation.equations import Newton
from asterlite.periodic.balance.forced import ForcedBalance
from asterlite.periodic.balance.fourier import Basis
from asterlite.periodic.balance.modal_model import ModalModel
from asterlite.periodic.modes.problem import Discretisation


@dataclass(frozen=True)
class HarmonicMethod(Discretisation):
    harmonics: int | None = None
    precision: float = 1e-4
    takes_side_branches: bool = False  # those that leave the curve at its branch points

    def balance(self, model: ModalModel, basis: Basis) -> ForcedBalance:
        # A step round the corner at which a new impact begins is short, and its start must be more precise.
        share = 1e-3 if model.dissipating else 1e-5
        return ForcedBalance(model, basis, Newton(min(self.precision / 20, 1e-6), share_of_step=share))
