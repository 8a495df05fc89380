"""Sparse products and triangular solves that kernels can call."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from asterlite.arrays import Floats, Integers
from asterlite.compiled.kernels import kernel
from asterlite.structure.factorization import Factorization


class CompressedRows(NamedTuple):
    """A matrix in compressed rows."""

    starts: Integers
    columns: Integers
    values: Floats


class Factors(NamedTuple):
    """L and U, without their diagonals, of a matrix whose rows and columns were scaled and permuted."""

    lower: CompressedRows
    upper: CompressedRows
    inverse_pivots: Floats
    row_places: Integers
    column_places: Integers
    row_scale: Floats
    column_scale: Floats
    work: Floats


def rows_of(matrix: sparse.sparray) -> CompressedRows:
    matrix = sparse.csr_array(matrix, dtype=float, copy=True)
    matrix.eliminate_zeros()
    return CompressedRows(matrix.indptr.astype(np.uint64), matrix.indices.astype(np.uint32), matrix.data)


def factors_of(factorization: Factorization, row_weights: Floats) -> Factors:
    lu, scale = factorization.lu, factorization.scale
    return Factors(
        rows_of(sparse.tril(lu.L, -1)),
        rows_of(sparse.triu(lu.U, 1)),
        1 / lu.U.diagonal(),
        lu.perm_r.astype(np.uint32),
        lu.perm_c.astype(np.uint32),
        scale * row_weights,
        scale,
        np.empty(len(scale)),
    )


@kernel
def row_times(matrix: CompressedRows, row: int, x: Floats) -> float:
    total = 0.0
    for k in range(matrix.starts[row], matrix.starts[row + 1]):
        total += matrix.values[k] * x[matrix.columns[k]]
    return total


@kernel
def add_row(matrix: CompressedRows, row: int, factor: float, y: Floats) -> None:
    for k in range(matrix.starts[row], matrix.starts[row + 1]):
        y[matrix.columns[k]] += factor * matrix.values[k]


@kernel
def solve(factors: Factors, x: Floats) -> None:
    """Replace the right-hand side `x` by the solution."""
    y, n = factors.work, len(x)
    for i in range(n):
        y[factors.row_places[i]] = factors.row_scale[i] * x[i]
    for i in range(n):
        y[i] -= row_times(factors.lower, i, y)
    for i in range(n - 1, -1, -1):
        y[i] = (y[i] - row_times(factors.upper, i, y)) * factors.inverse_pivots[i]
    for i in range(n):
        x[i] = factors.column_scale[i] * y[factors.column_places[i]]
