"""The linear algebra of harmonic balance.

The matrix is   ⎡ D + Ψᵀ A Ψ   columnsᵀ ⎤   with D the oscillators' dynamic stiffness, Ψ their
                ⎣ rows          corner  ⎦   displacements at the stops, and A the stops' stiffness.

A is a dense matrix for regularised contact, and `Springs` for true contact.
"""

from abc import ABC, abstractmethod
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from scipy.linalg import lapack

from asterlite.arrays import Floats, Integers
from asterlite.continuation.equations import Signature
from asterlite.periodic.balance.contact_points import Springs
from asterlite.periodic.balance.dynamic_stiffness import HarmonicOperator
from asterlite.periodic.balance.fourier import Basis

SMALL = 48  # unknowns, up to which condensing them costs more than it saves


class Borders(NamedTuple):
    columns: Floats  # (borders, oscillators × terms)
    rows: Floats  # the same
    corner: Floats  # (borders, borders)

    def transposed(self) -> "Borders":
        return Borders(self.rows, self.columns, self.corner.T)


def bordered(
    dynamic: HarmonicOperator, at_stops: Floats, stiffness: Floats | Springs, borders: Borders
) -> "Bordered":
    """The form of the matrix that is the quickest to factorise."""
    size = at_stops.shape[1] * dynamic.basis.size
    if isinstance(stiffness, Springs):
        largest = max(SMALL, len(stiffness.table)) if dynamic.imaginary is None else SMALL
        if size <= largest and not dynamic.is_coupled:
            return Whole(dynamic, at_stops, stiffness, borders)
        return OnSprings(dynamic, at_stops, stiffness, borders)
    return (Whole if size <= max(SMALL, len(stiffness)) else OnStops)(dynamic, at_stops, stiffness, borders)


class Bordered(ABC):
    """It holds a smaller matrix, to which the whole one is condensed."""

    borders: int
    matrix: Floats
    _eliminated: Floats = np.empty(0)  # the pivots that are not in `matrix`
    _extra_negatives = 0  # the eigenvalues that condensing adds
    _lu: Any = None

    @abstractmethod
    def solve(self, loads: Floats, border_loads: Floats) -> Floats:
        """The oscillators' coefficients, flat, then the borders' unknowns."""

    def factorise(self) -> bool:
        """Prepare `solve`. False if the matrix is singular."""
        self._lu, self._swaps, failed = lapack.dgetrf(self.matrix.T, overwrite_a=True)
        return not failed

    def _solved(self, right: Floats) -> Floats:
        return lapack.dgetrs(self._lu, self._swaps, right, 1)[0]

    def parity(self) -> Signature:
        """The signature of any matrix, as far as its determinant tells."""
        if not len(self.matrix):
            return self._signature(np.empty(0))
        if self._lu is None:
            self.factorise()
        swaps = np.count_nonzero(self._swaps != np.arange(len(self._swaps)))
        negatives, size = self._signature(self._lu.diagonal())
        return Signature(int(negatives + swaps) % 2, size)

    def inertia(self) -> Signature:
        """The signature of a symmetric matrix, by Haynsworth's formula."""
        if not len(self.matrix):
            return self._signature(np.empty(0))
        factors, swaps, _ = lapack.dsytrf(self.matrix.T, lower=True, lwork=32 * len(self.matrix))
        pivots = factors.diagonal().copy()
        if (swaps < 0).any():  # a 2 × 2 pivot has an eigenvalue of each sign
            first = (swaps < 0).nonzero()[0][::2]
            pivots[first] = pivots[first] * pivots[first + 1] - factors[first + 1, first] ** 2
            pivots[first + 1] = 1.0
        return self._signature(pivots)

    def _signature(self, pivots: Floats) -> Signature:
        pivots = np.concatenate((pivots, self._eliminated))
        negatives = int(np.count_nonzero(pivots < 0)) - self._extra_negatives
        return Signature(negatives, float(np.log(abs(pivots) + 1e-300).sum()))


class Whole(Bordered):
    """The matrix as it stands, for few oscillators that no damping couples."""

    def __init__(
        self, dynamic: HarmonicOperator, at_stops: Floats, stiffness: Floats | Springs, borders: Borders
    ) -> None:
        size, components, self.borders = dynamic.real.size, len(at_stops), len(borders.corner)
        self.matrix = matrix = np.empty((size + self.borders,) * 2)
        if isinstance(stiffness, Springs):
            root = stiffness.root(at_stops)
            matrix[:size, :size] = root.T.dot(stiffness.tensions(root.T).T)
        else:
            half = at_stops.T.dot(stiffness.reshape(components, -1)).reshape(size, -1)
            matrix[:size, :size] = at_stops.T.dot(half.T.reshape(components, -1)).reshape(size, size).T
        matrix.ravel()[: size * (len(matrix) + 1) : len(matrix) + 1] += dynamic.real.ravel()
        if dynamic.imaginary is not None:
            terms, places = _quadratures(dynamic.basis, len(dynamic.real), len(matrix))
            matrix.ravel()[places] += _SIGNS * dynamic.imaginary.take(terms)
        matrix[:size, size:], matrix[size:, :size] = borders.columns.T, borders.rows
        matrix[size:, size:] = borders.corner

    def solve(self, loads: Floats, border_loads: Floats) -> Floats:
        return self._solved(np.concatenate((loads.ravel(), border_loads)))


_SIGNS = np.array([[1.0], [-1.0]])


@lru_cache(maxsize=32)
def _quadratures(basis: Basis, oscillators: int, width: int) -> tuple[Integers, Integers]:
    """The cosines among the unknowns; and where, in a flat matrix, each meets its sine, and its sine it."""
    unknowns = np.arange(oscillators * basis.size).reshape(oscillators, -1)
    cosines, sines = (unknowns[:, half].ravel() for half in basis.halves)
    return cosines, np.array([cosines * width + sines, sines * width + cosines])


class Condensed(Bordered):
    """The oscillators are eliminated, so that the cost hardly grows with their number.

    What remains is the stops' unknowns and the borders. A pair of an oscillator and a term that is near
    resonance is stiffened, and one more border takes that stiffness away again.
    """

    def __init__(self, dynamic: HarmonicOperator, at_stops: Floats, borders: Borders) -> None:
        resonant = dynamic.resonances()
        self.borders, self._at_stops = len(borders.corner), at_stops
        self._receptance = dynamic.inverse(resonant)
        if dynamic.imaginary is None:
            self._eliminated = dynamic.real.ravel() + resonant.ravel()
        columns, self._rows, corner = _with_pairs(borders, resonant.ravel().nonzero()[0])

        # How the borders move the stops, feel their forces, and feel one another.
        shape = len(corner), *resonant.shape
        yielded = self._receptance @ columns.reshape(shape)
        self._moves = at_stops @ yielded
        self._feels = at_stops @ (self._receptance.transposed() @ self._rows.reshape(shape))
        self._yielded = yielded.reshape(columns.shape)
        self._corner = corner - self._rows.dot(self._yielded.T)

    @abstractmethod
    def _load(self, x: Floats) -> Floats:
        """On the stops' unknowns, from the motion that they would have if they bore no force."""

    @abstractmethod
    def _forces(self, unknowns: Floats) -> Floats:
        """On the stops, as (components, terms)."""

    def _assemble(self, own: Floats, columns: Floats, rows: Floats) -> None:
        size = len(own)
        self.matrix = matrix = np.empty((size + len(self._corner),) * 2)
        matrix[:size, :size], matrix[:size, size:] = own, columns.T
        matrix[size:, :size], matrix[size:, size:] = rows, self._corner

    def solve(self, loads: Floats, border_loads: Floats) -> Floats:
        free = self._receptance @ loads
        on_borders = -self._rows.dot(free.ravel())
        on_borders[: self.borders] += border_loads
        unknowns = self._solved(np.concatenate((self._load(self._at_stops.dot(free)), on_borders)))
        size = len(unknowns) - len(on_borders)
        free -= self._receptance @ self._at_stops.T.dot(self._forces(unknowns[:size]))
        borders = unknowns[size:]
        return np.concatenate((free.ravel() - borders.dot(self._yielded), borders[: self.borders]))


def _with_pairs(borders: Borders, pairs: np.ndarray) -> Borders:
    if not len(pairs):
        return borders
    count = len(borders.corner)
    units, corner = np.zeros((len(pairs), borders.rows.shape[1])), np.eye(count + len(pairs))
    units[np.arange(len(pairs)), pairs], corner[:count, :count] = 1.0, borders.corner
    return Borders(np.vstack([borders.columns, units]), np.vstack([borders.rows, units]), corner)


class OnStops(Condensed):
    """Its unknowns are the coefficients of the stops' motion. There is no damping."""

    def __init__(
        self, dynamic: HarmonicOperator, at_stops: Floats, stiffness: Floats, borders: Borders
    ) -> None:
        super().__init__(dynamic, at_stops, borders)
        self._stiffness, size = stiffness, len(stiffness)
        (flexibility,) = self._receptance.between_stops(at_stops)
        by_term = stiffness.reshape(len(at_stops), -1, size).transpose(1, 0, 2)
        own = (flexibility.T @ by_term).transpose(1, 0, 2).reshape(size, size) + np.eye(size)
        self._assemble(own, self._moves.reshape(-1, size), -self._feels.reshape(-1, size) @ stiffness)

    def _load(self, x: Floats) -> Floats:
        return x.ravel()

    def _forces(self, unknowns: Floats) -> Floats:
        return self._stiffness.dot(unknowns).reshape(len(self._at_stops), -1)


class OnSprings(Condensed):
    """Its unknowns are the tensions of the springs. It is symmetric if the whole matrix is."""

    def __init__(
        self, dynamic: HarmonicOperator, at_stops: Floats, springs: Springs, borders: Borders
    ) -> None:
        super().__init__(dynamic, at_stops, borders)
        self._springs, self._extra_negatives = springs, len(springs.table)
        own = -springs.tensions(self._flexibility(dynamic).T).T
        own.flat[:: len(own) + 1] -= 1
        self._assemble(own, self._load(self._moves), -springs.stretches(self._feels))

    def _flexibility(self, dynamic: HarmonicOperator) -> Floats:
        """How each spring is stretched by the tension of each."""
        directions, table = self._springs.directions, self._springs.table
        real, *imaginary = self._receptance.between_stops(self._at_stops)
        advanced = dynamic.basis.quadrature(table) if imaginary else table
        flexibility = np.zeros((len(table),) * 2)
        for component, along in enumerate(directions.T):
            if len(acting := along.nonzero()[0]):
                motions = directions.dot(real[component]) * table
                for part in imaginary:
                    motions += directions.dot(part[component]) * advanced
                rows = slice(acting[0], acting[-1] + 1)
                flexibility[rows] += (along[rows, None] * table[rows]).dot(motions.T)
        return flexibility

    def _load(self, x: Floats) -> Floats:
        return -self._springs.tensions(self._springs.stretches(x))

    def _forces(self, unknowns: Floats) -> Floats:
        return self._springs.forces(unknowns)
