"""Truncated Fourier series of the phase θ = ωt.

A *spectrum* holds cₖ = mean(s·e^(−ikθ)) for k = 0, 1, …. *Coefficients* are those of the orthonormal
functions 1, √2 cos kθ and √2 sin kθ that a `Basis` keeps, so that their dot product is a mean over
the period, and multiplying by a function is a symmetric matrix.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np
from scipy import fft

from asterlite.arrays import Booleans, Complexes, Floats, Integers
from asterlite.stored import stored

TURN = 2 * np.pi
FEW_COSINES = 1500  # more are quicker to get as powers of e^(iθ)


@stored("fourier basis")
@dataclass(frozen=True)
class Basis:
    """The terms that an orbit's symmetries leave: cosines first, then sines."""

    harmonics: int
    cosines: bool = True
    sines: bool = False  # an orbit that starts from rest has none
    parity: int | None = None  # 1 for odd harmonics alone, as between symmetric stops; 0 for even ones
    periods: int = 1  # of the orbit, in which the terms repeat: 2 for a period doubling
    above: int = -1  # the harmonics up to this one are left out

    @cached_property
    def _slots(self) -> Integers:
        """Where each term lies in a spectrum seen as real numbers."""
        orders = np.arange(self.parity or 0, self.harmonics + 1, 1 if self.parity is None else 2)
        orders, none = orders[orders > self.above], orders[:0]
        return np.concatenate(
            [2 * orders if self.cosines else none, 2 * orders[orders > 0] + 1 if self.sines else none]
        )

    @cached_property
    def _scales(self) -> Floats:
        return np.where(self.orders == 0, 1.0, np.where(self.is_sine, -np.sqrt(2), np.sqrt(2)))

    @cached_property
    def orders(self) -> Integers:
        return self._slots // 2

    @cached_property
    def rates(self) -> Floats:
        """Each term's frequency, over the orbit's."""
        return self.orders / self.periods

    @cached_property
    def is_sine(self) -> Booleans:
        return self._slots % 2 == 1

    @cached_property
    def size(self) -> int:
        return len(self._slots)

    @cached_property
    def other_parity(self) -> "Basis":
        return self if self.parity is None else replace(self, parity=1 - self.parity)

    @cached_property
    def complements(self) -> tuple["Basis", ...]:
        """The terms left out, by the symmetry that they break. A perturbation in each acts on its own."""
        bases = [self] if self.sines else [self, replace(self, cosines=False, sines=True)]
        if self.parity is not None:
            bases += [basis.other_parity for basis in bases]
        return tuple(basis for basis in bases[1:] if basis.size)

    @cached_property
    def doubled(self) -> tuple["Basis", ...]:
        """The harmonics ½, 3/2…, of perturbations that double the period. Each basis acts on its own."""
        if self.parity is not None:
            return ()  # an orbit must break its symmetry before it can double its period
        halves = replace(self, harmonics=2 * self.harmonics - 1, parity=1, periods=2)
        return (halves,) if self.sines else (halves, replace(halves, cosines=False, sines=True))

    @cached_property
    def repeats(self) -> int:
        """How many times a period goes through the same contacts, backwards and mirrored included."""
        return (1 if self.sines else 2) * (1 if self.parity is None else 2)

    def table(self, phases: Floats) -> Floats:
        """The terms' values, as (phases, terms)."""
        if len(phases) * self.size < FEW_COSINES:
            angles = phases[:, None] * self.rates
            return np.cos(angles - self._lags if self.sines else angles) * self._amplitudes
        step = 1 if self.parity is None else 2
        powers = np.empty((len(phases), self.harmonics // step + 1), complex)
        powers[:, 0] = np.exp(1j * (self.parity or 0) / self.periods * phases)
        powers[:, 1:] = np.exp(1j * step / self.periods * phases)[:, None]
        values = np.cumprod(powers, axis=1, out=powers).view(float)
        return values.take(self._places, axis=1) * self._amplitudes

    def project(self, values: Floats, phases: Floats) -> Floats:
        """`values @ self.table(phases)`, for a few rows of values (…, phases), and without that table.

        With k = a·width + b, the sums of values·e^(−ikθ) are one product of two small tables.
        """
        width = math.isqrt(self.harmonics) + 1
        both = phasors(np.concatenate((phases, width * phases)) / -self.periods, width - 1)
        fine, coarse = both[:, : len(phases)], both[:, len(phases) :]
        sums = (values[..., None, :] * coarse).reshape(-1, len(phases)).dot(fine.T)
        return self.coefficients(sums.reshape(*values.shape[:-1], -1))

    @cached_property
    def _places(self) -> Integers:
        """Of the terms, among the real and imaginary parts of the powers of `table`."""
        return 2 * (self.orders // (1 if self.parity is None else 2)) + self.is_sine

    @cached_property
    def _lags(self) -> Floats:
        return self.is_sine * (TURN / 4)

    @cached_property
    def _amplitudes(self) -> Floats:
        return abs(self._scales)

    @cached_property
    def halves(self) -> tuple[slice, slice]:
        """The cosines, less the mean, and the sines of the same harmonics. The basis has both."""
        sines = self.size // 2
        return slice(self.size - 2 * sines, self.size - sines), slice(self.size - sines, self.size)

    def quadrature(self, coefficients: Floats) -> Floats:
        """Each harmonic advanced by a quarter of its own period."""
        (cosines, sines), advanced = self.halves, np.empty_like(coefficients)
        advanced[..., : cosines.start], advanced[..., cosines] = 0.0, coefficients[..., sines]
        np.negative(coefficients[..., cosines], out=advanced[..., sines])
        return advanced

    def joined(self, other: "Basis") -> "Basis":
        """The smallest basis that holds both."""
        parity = self.parity if self.parity == other.parity else None
        return Basis(max(self.harmonics, other.harmonics), True, self.sines or other.sines, parity)

    def spectrum(self, coefficients: Floats) -> Complexes:
        parts = np.zeros((*coefficients.shape[:-1], 2 * self.harmonics + 2))
        parts[..., self._slots] = coefficients / self._scales
        return parts.view(complex)

    def coefficients(self, spectrum: Complexes) -> Floats:
        """The projection of a spectrum of any length."""
        if spectrum.shape[-1] <= self.harmonics:
            spectrum = resized(spectrum, self.harmonics)
        return _parts(spectrum).take(self._slots, axis=-1) * self._scales

    def layout(self) -> tuple[Integers, Floats]:
        """`slots` and `scales` such that coefficients = spectrum.view(float)[slots] * scales."""
        return self._slots, self._scales


def _parts(spectrum: Complexes) -> Floats:
    return np.ascontiguousarray(spectrum).view(float)


def resized(spectrum: Complexes, harmonics: int) -> Complexes:
    """A spectrum cut, or padded with zeros."""
    result = np.zeros((*spectrum.shape[:-1], harmonics + 1), complex)
    result[..., : spectrum.shape[-1]] = spectrum[..., : harmonics + 1]
    return result


def derivative(spectrum: Complexes) -> Complexes:
    return spectrum * (1j * np.arange(spectrum.shape[-1]))


def samples(spectrum: Complexes, count: int) -> Floats:
    """The values at `count` even phases from 0; `count` exceeds twice the highest harmonic."""
    return fft.irfft(spectrum, count, norm="forward")


def spectrum_of(values: Floats) -> Complexes:
    return fft.rfft(values, norm="forward")


def phasors(phases: Floats, harmonics: int) -> Complexes:
    """e^(ikθ), as (harmonics + 1, phases)."""
    powers = np.empty((harmonics + 1, len(phases)), complex)
    powers[0], powers[1:] = 1.0, np.exp(1j * phases)
    return np.cumprod(powers, axis=0, out=powers)


def values_at(spectrum: Complexes, phases: Floats) -> Floats:
    return 2 * (spectrum @ phasors(phases, spectrum.shape[-1] - 1)).real - spectrum[..., :1].real


def product_matrix(factor: Complexes, rows: Basis, columns: Basis) -> Floats:
    """The matrix that multiplies a series of `columns` by `factor`, and projects it on `rows`.

    `factor` is a spectrum up to the sum of their harmonics; its leading axes are kept.
    """
    differences, difference_weights, sums, sum_weights = _product_pattern(rows, columns)
    parts = _parts(factor)
    matrix = parts.take(differences, axis=-1)
    matrix *= difference_weights
    hankel = parts.take(sums, axis=-1)
    hankel *= sum_weights
    matrix += hankel
    return matrix


@lru_cache(maxsize=24)
def _product_pattern(rows: Basis, columns: Basis) -> tuple[Integers, Floats, Integers, Floats]:
    """The product of harmonics a and b meets the factor's harmonics |a − b| and a + b alone."""
    a, b = rows.orders[:, None], columns.orders
    row_sine, column_sine = rows.is_sine[:, None], columns.is_sine
    mixed = row_sine != column_sine
    norms = np.where(a == 0, np.sqrt(0.5), 1.0) * np.where(b == 0, np.sqrt(0.5), 1.0)
    difference_signs = np.where(mixed, np.where(row_sine, np.sign(b - a), np.sign(a - b)), 1)
    sum_signs = np.where(row_sine | column_sine, -1, 1)
    return 2 * abs(a - b) + mixed, norms * difference_signs, 2 * (a + b) + mixed, norms * sum_signs
