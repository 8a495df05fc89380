"""The linear part of harmonic balance: each harmonic of the oscillators on its own."""

from dataclasses import dataclass

import numpy as np

from asterlite.arrays import Booleans, Floats
from asterlite.periodic.balance.fourier import Basis

RESONANT = 1e-3  # a smaller dynamic stiffness is not divided by; its terms are of order 1


@dataclass(frozen=True)
class HarmonicOperator:
    """A complex matrix for each harmonic, as it acts on coefficients (…, oscillators, terms).

    Its parts are (oscillators, terms) if it is diagonal, and else (terms, oscillators, oscillators).
    """

    basis: Basis
    real: Floats
    imaginary: Floats | None = None  # it multiplies the motion's quadrature, as a damping does

    @property
    def is_coupled(self) -> bool:
        return self.real.ndim == 3

    def __matmul__(self, q: Floats) -> Floats:
        if self.imaginary is None:
            return self.real * q
        if self.is_coupled:
            parts = (self.real, q), (self.imaginary, self.basis.quadrature(q))
            return np.add(
                *((matrix @ each.swapaxes(-1, -2)[..., None])[..., 0] for matrix, each in parts)
            ).swapaxes(-1, -2)
        product, (cosines, sines) = self.real * q, self.basis.halves
        product[..., cosines] += self.imaginary[:, cosines] * q[..., sines]
        product[..., sines] -= self.imaginary[:, sines] * q[..., cosines]
        return product

    def damped(self, viscous: Floats) -> "HarmonicOperator":
        """With more damping on each pair of an oscillator and a term."""
        added = viscous.T[..., None] * np.eye(len(viscous)) if self.is_coupled else viscous
        return HarmonicOperator(
            self.basis, self.real, added if self.imaginary is None else self.imaginary + added
        )

    def transposed(self) -> "HarmonicOperator":
        return self if self.imaginary is None else HarmonicOperator(self.basis, self.real, -self.imaginary)

    def resonances(self) -> Booleans:
        """The pairs of an oscillator and a term that keep it from being inverted."""
        if self.imaginary is None:
            return abs(self.real) < RESONANT
        if not self.is_coupled:
            return self.real**2 + self.imaginary**2 < RESONANT**2
        # A mode that coupling makes up has no small term of its own, so the nearest to it stands in.
        sizes = np.hypot(*(each.diagonal(axis1=1, axis2=2).T for each in (self.real, self.imaginary)))
        return (sizes < RESONANT) | ((sizes == sizes.min(axis=0)) & (self.basis.orders == 1))

    def inverse(self, stiffened: Booleans) -> "HarmonicOperator":
        """The receptance, once 1 is added to the stiffness of these pairs."""
        if self.imaginary is None:
            return HarmonicOperator(self.basis, 1 / (self.real + stiffened))
        if not self.is_coupled:
            real = self.real + stiffened
            scale = 1 / (real * real + self.imaginary**2)
            return HarmonicOperator(self.basis, real * scale, -self.imaginary * scale)
        cosines = ~self.basis.is_sine
        added = stiffened.T[cosines, :, None] * np.eye(len(stiffened))
        inverse = np.linalg.inv(self.real[cosines] + added + 1j * self.imaginary[cosines])
        inverse = inverse[np.searchsorted(self.basis.orders[cosines], self.basis.orders)]
        return HarmonicOperator(self.basis, inverse.real.copy(), inverse.imag.copy())

    def between_stops(self, at_stops: Floats) -> list[Floats]:
        """Each part of Ψ·this·Ψᵀ, as (components, components, terms)."""
        parts = [self.real] if self.imaginary is None else [self.real, self.imaginary]
        if self.is_coupled:
            return [np.ascontiguousarray((at_stops @ part @ at_stops.T).transpose(1, 2, 0)) for part in parts]
        products = (at_stops[:, None] * at_stops).reshape(-1, at_stops.shape[1])
        return [products.dot(part).reshape(len(at_stops), len(at_stops), self.basis.size) for part in parts]
