"""The sparse factorisation behind every linear solve, which names what is free in a singular one."""

from collections.abc import Callable

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import SuperLU, splu

from asterlite.arrays import Floats, Numbers
from asterlite.errors import SolverError

# Rounding alone moves the eigenvalues of a matrix of unit diagonal by a few times machine precision.
SINGULAR_BELOW = 8 * np.finfo(float).eps
# Enough to factorise an exactly singular matrix of unit diagonal, in order to find its mechanism.
SEARCH_SHIFT = 1e-13
# A diagonal pivot, which keeps the sparsity, is taken unless it is this much smaller than its column.
PIVOT_THRESHOLD = 1e-3


class SingularError(SolverError):
    """A singular matrix. `unknown` is the one that moves most in its mechanism."""

    unknown: int


class Factorization:
    """LU factors of a square sparse matrix, real or complex, symmetric or not.

    The matrix is first scaled to a unit diagonal, so that neither the pivots nor the verdict of
    singularity depend on units, or on the mix of translations and rotations.

    Parameters
    ----------
    describe
        Names an unknown in the error, as in "DY of node N3".
    subject
        Names the matrix in the error.
    magnitudes
        The size of each diagonal term before any cancellation, such as |Kii| + ω²|Mii| for K − ω²M.
        By default, the diagonal itself.
    singular_below
        The least eigenvalue of the scaled matrix that is not taken for zero.

    Attributes
    ----------
    scale, lu
        The diagonal of D, and the factors of D A D. An empty matrix has neither.
    smallest
        An estimate of the scaled matrix's smallest eigenvalue, in modulus. Solutions may have a
        relative error of about 1e-16 / `smallest`.
    weakest
        The unknown that moves most in the matching eigenvector.
    """

    def __init__(
        self,
        matrix: sparse.sparray,
        describe: Callable[[int], str] = "unknown {}".format,
        subject: str = "stiffness matrix",
        magnitudes: Floats | None = None,
        singular_below: float = SINGULAR_BELOW,
    ) -> None:
        matrix = sparse.csr_array(matrix)
        self.size = matrix.shape[0]
        self.smallest, self.weakest = 1.0, 0
        self._is_complex = np.iscomplexobj(matrix.data)
        if not np.isfinite(matrix.data).all():
            raise SolverError(f"The {subject} has terms that overflow: check the units of the data.")
        if self.size == 0:
            return
        self.scale = _unit_scale(matrix, magnitudes)
        unit = scaled(matrix, self.scale)
        try:
            self.lu = symmetric_lu(unit)
            self.smallest, self.weakest = _inverse_iteration(self.lu)
        except RuntimeError:  # an exactly zero pivot
            self.smallest = 0.0
        if self.smallest < singular_below:
            _, unknown = _inverse_iteration(symmetric_lu(unit + SEARCH_SHIFT * sparse.eye_array(self.size)))
            error = SingularError(
                f"The {subject} is singular: nothing holds {describe(unknown)}. "
                "Block this motion, or add an element that resists it."
            )
            error.unknown = unknown
            raise error

    def solve(self, right: Numbers) -> Numbers:
        """The solution for a vector, or for each column of an array."""
        if self.size == 0:
            return np.zeros_like(right)
        if np.iscomplexobj(right) and not self._is_complex:
            return self.solve(right.real) + 1j * self.solve(right.imag)
        scale = self.scale if right.ndim == 1 else self.scale[:, None]
        return scale * self.lu.solve(scale * right)


def _unit_scale(matrix: sparse.csr_array, magnitudes: Floats | None) -> Floats:
    sizes = np.abs(matrix.diagonal() if magnitudes is None else magnitudes)
    if not sizes.all():
        sizes = np.where(sizes > 0, sizes, abs(matrix).sum(axis=0))
    return 1 / np.sqrt(np.where(sizes > 0, sizes, 1.0))


def scaled(matrix: sparse.sparray, scales: Floats) -> sparse.csr_array:
    """D A D, with D = diag(scales)."""
    result = sparse.csr_array(matrix, copy=True)
    result.data = result.data * (np.repeat(scales, np.diff(result.indptr)) * scales[result.indices])
    return result


def symmetric_lu(matrix: sparse.sparray, pivot_threshold: float = PIVOT_THRESHOLD) -> SuperLU:
    """Factorise a matrix of symmetric pattern. An exactly singular one raises RuntimeError."""
    return splu(
        sparse.csc_array(matrix),
        permc_spec="MMD_AT_PLUS_A",
        diag_pivot_thresh=pivot_threshold,
        options={"SymmetricMode": True},
    )


def _inverse_iteration(lu: SuperLU) -> tuple[float, int]:
    """The smallest eigenvalue's modulus, roughly, and the largest component of its vector.

    Small pivots would not do: a slender beam has some that are sound, and a mechanism may have none.
    """
    vector = np.random.default_rng(0).uniform(0.5, 1.5, lu.shape[0])
    growth = 1.0
    for _ in range(2):
        vector = lu.solve(vector / np.abs(vector).max())
        growth = np.abs(vector).max()
        if not np.isfinite(growth):
            return 0.0, 0
    return float(1 / growth), int(np.abs(vector).argmax())
