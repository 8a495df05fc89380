"""Which equations of true contact a model calls for."""

from asterlite.continuation.equations import Newton
from asterlite.periodic.balance.damped import DampedBalance
from asterlite.periodic.balance.forced import ForcedBalance
from asterlite.periodic.balance.fourier import Basis
from asterlite.periodic.balance.modal_model import ModalModel
from asterlite.periodic.balance.true_contact import TrueBalance


def true_balance(model: ModalModel, basis: Basis, newton: Newton) -> TrueBalance:
    if model.load is not None:
        return ForcedBalance(model, basis, newton)
    return (TrueBalance if model.damping is None else DampedBalance)(model, basis, newton)
