"""The spectral matrix of several signals: Sᵢⱼ(f) = E[XᵢXⱼ*], so that a variance is 2∫Sᵢᵢ df over f ≥ 0."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from asterlite.arrays import Complexes, Floats, Integers, Numbers
from asterlite.errors import warn
from asterlite.memory import check_fits
from asterlite.results.series import interpolate_records
from asterlite.stored import stored

_NEGATIVE = 1e-5  # an eigenvalue of the coherences below minus this is no rounding of a file's digits
NOTABLE = 0.05  # an error on a variance that is worth a warning


@stored("spectral terms")
@dataclass(frozen=True, eq=False)
class SpectralMatrix:
    """Some terms of one triangle. Their mirror images are their conjugates, and the others are zero."""

    frequencies: Floats  # increasing
    size: int
    pairs: Integers  # (terms, 2): the row and the column of each
    terms: Complexes  # (frequencies, terms)

    @classmethod
    def of(cls, frequencies: Floats, matrices: Numbers, diagonal: bool = False) -> Self:
        """From Hermitian matrices (frequencies, size, size)."""
        size = matrices.shape[1]
        rows, columns = np.diag_indices(size) if diagonal else np.triu_indices(size)
        terms = matrices[:, rows, columns].astype(complex)
        terms.imag[:, rows == columns] = 0.0
        return cls(frequencies, size, np.column_stack([rows, columns]), terms)

    @property
    def is_diagonal(self) -> bool:
        return bool((self.pairs[:, 0] == self.pairs[:, 1]).all())

    def term(self, row: int, column: int) -> Complexes | None:
        """None if it is not held."""
        for pair, conjugate in (((row, column), False), ((column, row), True)):
            if len(found := np.flatnonzero((self.pairs == pair).all(axis=1))):
                return self.terms[:, found[0]].conj() if conjugate else self.terms[:, found[0]]
        return None

    def powers(self) -> Floats:
        """The diagonal, (frequencies, size)."""
        powers, on_diagonal = np.zeros((len(self.frequencies), self.size)), np.equal(*self.pairs.T)
        powers[:, self.pairs[on_diagonal, 0]] = self.terms[:, on_diagonal].real
        return powers

    def at(self, frequencies: Floats | None = None) -> Complexes:
        """(frequencies, size, size): linear between its own frequencies, and constant beyond them."""
        terms = self.terms
        check_room(len(terms if frequencies is None else frequencies), self.size)
        if frequencies is not None:
            terms = interpolate_records(self.frequencies, terms, frequencies)
        matrices, (rows, columns) = np.zeros((len(terms), self.size, self.size), complex), self.pairs.T
        matrices[:, columns, rows] = terms.conj()
        matrices[:, rows, columns] = terms
        return matrices

    def part(self, kept: Integers, diagonal: bool = False) -> "SpectralMatrix":
        """That of some of the signals, in this order; with `diagonal`, as if they were independent."""
        return self.of(self.frequencies, self.at()[:, kept[:, None], kept], diagonal)

    def through(self, transfer: Numbers, frequencies: Floats | None, diagonal: bool) -> "SpectralMatrix":
        """H S Hᴴ: that of the outputs of a linear system. H is (outputs, size), or one for each frequency."""
        inputs, count = self.at(frequencies), transfer.shape[-2]
        frequencies = self.frequencies if frequencies is None else frequencies
        check_room(len(frequencies), count, self.size if diagonal else count)
        left = transfer @ inputs
        if not diagonal:
            return self.of(frequencies, left @ transfer.conj().swapaxes(-1, -2))
        powers = (left * transfer.conj()).sum(axis=-1).real
        return SpectralMatrix(frequencies, count, np.column_stack(np.diag_indices(count)), powers + 0j)

    def first_not_positive(self) -> float | None:
        """The first frequency at which some combination of the signals would have a negative power."""
        sizes = np.sqrt(np.abs(self.powers()))
        sizes[sizes == 0] = 1e-6 * sizes.max() or 1e-150
        coherences = self.at() / (sizes[:, :, None] * sizes[:, None, :])
        is_negative = np.linalg.eigvalsh(coherences)[:, 0] < -_NEGATIVE
        return float(self.frequencies[is_negative.argmax()]) if is_negative.any() else None


def check_room(frequencies: float, rows: int, columns: int | None = None) -> None:
    size = 3 * 16.0 * frequencies * rows * (columns or rows)  # with room for a product
    check_fits(size, f"a spectral matrix of {rows} signals at {frequencies:,.0f} frequencies")


def warn_if_extended(name: str, own: Floats, grid: Floats, powers: Floats) -> None:
    """`powers` (grid, signals) comes from a spectrum that is given at its `own` frequencies."""
    areas, middles = (powers[1:] + powers[:-1]) * np.diff(grid)[:, None], (grid[1:] + grid[:-1]) / 2
    beyond, whole = areas[(middles < own[0]) | (middles > own[-1])].sum(axis=0), areas.sum(axis=0)
    acts = whole > 1e-12 * whole.max()
    if (share := np.max(beyond[acts] / whole[acts], initial=0.0)) > NOTABLE:
        warn(
            f"{name} is given from {own[0]:g} to {own[-1]:g} Hz, and keeps its end value beyond, which makes "
            f"{share:.0%} of a variance. If it should stop there, end it with a zero."
        )


def kanai_tajimi(frequencies: Floats, ground_frequency: float, damping: float) -> Floats:
    """The spectrum of white noise that an oscillator has filtered, as a soil does. It is 1 at 0 Hz."""
    square = (frequencies / ground_frequency) ** 2
    return (1 + 4 * damping**2 * square) / ((1 - square) ** 2 + 4 * damping**2 * square)
