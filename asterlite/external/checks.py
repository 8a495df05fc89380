"""What another program's matrices must be."""

import numpy as np
from scipy import sparse

from asterlite.errors import InputError, warn
from asterlite.io.matrices.dof_names import DofNames
from asterlite.modal.pencil import Pencil, typical_ratio
from asterlite.structure.factorization import Factorization, SingularError, scaled
from asterlite.system.system import System

# Both are relative to the diagonal terms, so that they hold in any units.
UNSYMMETRIC = 1e-8
NEGATIVE_MASS = 1e-6  # a singular mass, written to seven digits, is off by nearly this
QUICK = 3_000_000  # terms of a matrix that is factorised in a second or two


def symmetric_part(matrix: sparse.csr_array, names: DofNames, source: str) -> sparse.csr_array:
    """That of a matrix which is finite, and symmetric to within rounding."""
    if not (is_finite := np.isfinite(matrix.data)).all():
        row = int(matrix.tocoo().row[is_finite.argmin()])
        raise InputError(f"{source} has a term that is not finite, on {names.describe(row)}.")
    skew, sizes = sparse.coo_array(matrix - matrix.T), np.sqrt(abs(matrix.diagonal()))
    if (is_wrong := abs(skew.data) > UNSYMMETRIC * sizes[skew.row] * sizes[skew.col]).any():
        row, column = (int(each[is_wrong.argmax()]) for each in (skew.row, skew.col))
        is_triangle = not (sparse.tril(matrix, -1).count_nonzero() and sparse.triu(matrix, 1).count_nonzero())
        advice = " It holds one triangle alone: add the other." if is_triangle else ""
        raise InputError(
            f"{source} is not symmetric: between {names.describe(row)} and {names.describe(column)} it has "
            f"{matrix[row, column]:.10g} one way and {matrix[column, row]:.10g} the other.{advice}"
        )
    return sparse.csr_array(matrix - skew / 2)


def check_stiffness(stiffness: sparse.csr_array, names: DofNames, source: str) -> None:
    """A dof that is coupled to others has a stiffness of its own, unless part of the file is lost."""
    if (is_bare := (stiffness.diagonal() == 0) & (np.diff(stiffness.indptr) > 0)).any():
        raise InputError(
            f"{source} couples {names.describe(int(is_bare.argmax()))} to other dofs, and has no diagonal "
            "term for it. Is it cut short? Lagrange multipliers must be eliminated."
        )


def check_mass(mass: sparse.csr_array, names: DofNames, source: str) -> None:
    """No motion has a negative kinetic energy. Some may have none."""
    diagonal = mass.diagonal()
    if diagonal.min() < 0:
        row = int(diagonal.argmin())
        raise InputError(f"{source} gives {names.describe(row)} a negative mass, {diagonal[row]:g}.")
    terms, sizes = mass.tocoo(), np.sqrt(diagonal)
    if (is_wrong := abs(terms.data) > (1 + NEGATIVE_MASS) * sizes[terms.row] * sizes[terms.col]).any():
        first, second = (names.describe(int(each[is_wrong.argmax()])) for each in (terms.row, terms.col))
        raise InputError(
            f"{source} gives a negative mass to a motion of {first} and {second}: the term between them is "
            "larger than their own masses allow."
        )
    unit = scaled(mass, 1 / np.where(sizes > 0, sizes, 1.0))
    if count := Pencil(unit, sparse.eye_array(len(sizes), format="csr")).count_below(-NEGATIVE_MASS):
        raise InputError(f"{source} is not positive: it gives a negative mass to {count} of its motions.")


def warn_of_hourglass(system: System) -> None:
    """Of a motion with neither stiffness nor mass. Such meshes are one element wide, and so are not large."""
    if system.stiffness.nnz > QUICK:
        return
    stiffness, mass, _ = system.reduced()
    both = stiffness + typical_ratio(abs(stiffness.diagonal()), mass.diagonal()) * mass
    try:
        Factorization(both, singular_below=system.rounding.singular)
    except SingularError as error:
        warn(
            f"A motion of {system.describe_unknown(error.unknown)} has neither stiffness nor mass, so the "
            "displacements hold any amount of it. A single row of elements with reduced integration, such as "
            "S8R or C3D20R, has such hourglass modes: use two rows, or full integration."
        )
