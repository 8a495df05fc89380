"""What the harmonic balances of a damped structure share."""

import math
from functools import cached_property

import numpy as np

from asterlite.arrays import Floats, Integers
from asterlite.continuation.equations import Signature
from asterlite.periodic.balance.bordered import Bordered
from asterlite.periodic.balance.dynamic_stiffness import HarmonicOperator
from asterlite.periodic.balance.fourier import Basis
from asterlite.periodic.balance.true_contact import TrueBalance


class ViscousBalance(TrueBalance):
    """True contact on a damped structure. Its basis has both cosines and sines."""

    @cached_property
    def _fundamental(self) -> Integers:
        """Its cosine and its sine, among the terms."""
        return np.flatnonzero(self.basis.orders == 1)

    def _with_dampers(
        self, unknowns: Floats, basis: Basis, compensated: Floats | None = None
    ) -> HarmonicOperator:
        """The dynamic stiffness. `compensated` is a negative damping of each term, for a unit mass."""
        model, real = self.model, super().dynamic_stiffness(unknowns, basis).real
        rates = math.sqrt(unknowns.item(self.count)) * basis.rates
        if model.damping is None or model.damping.ndim == 1:
            imaginary = model.own_damping[:, None] * rates
            if compensated is not None:
                imaginary -= model.mass[:, None] * compensated
            return HarmonicOperator(basis, real, imaginary)
        imaginary = rates[:, None, None] * model.damping
        if compensated is not None:
            imaginary -= compensated[:, None, None] * np.diag(model.mass)
        return HarmonicOperator(basis, real.T[..., None] * np.eye(len(real)), imaginary)

    def signature_of(self, matrix: Bordered) -> Signature:
        return matrix.parity()

    def _viscous(self, q: Floats) -> Floats:
        """The dampers' force, over √Ω."""
        if (damping := self.model.damping) is None:
            return np.zeros_like(q)
        rate = self.basis.quadrature(q) * self.basis.orders
        return damping @ rate if damping.ndim == 2 else damping[:, None] * rate
