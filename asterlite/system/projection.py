"""Projection on a basis Φ, which has a column for each shape."""

import numpy as np
from scipy import linalg, sparse

from asterlite.arrays import EPSILON, Floats, Numbers
from asterlite.errors import InputError

DEPENDENT = 1e-13  # a singular value of shapes of unit length, over the largest
REPEATED = 1e-9  # of its norm: what is left of a shape that earlier ones make up
SINGULAR_MASS = "The generalized mass is singular: some vectors of the basis repeat the others."


def project_matrix(matrix: sparse.sparray | Numbers, basis: Floats, rounding: float = EPSILON) -> Numbers:
    """ΦᵀAΦ. Terms that are only rounding are made null, so that a rigid-body mode has no stiffness.

    `rounding` is the relative error of a term of A.
    """
    projected = basis.T @ (matrix @ basis)
    if is_symmetric(matrix):
        projected = (projected + projected.T) / 2
    noise = rounding * (abs(basis).T @ (abs(matrix) @ abs(basis)))
    rigid = abs(projected.diagonal()) <= 2 * noise.diagonal()
    return np.where((rigid[:, None] | rigid) & (abs(projected) <= noise + noise.T), 0, projected)


def coupling(matrix: Numbers) -> float:
    """The largest off-diagonal |Aᵢⱼ| / √|AᵢᵢAⱼⱼ|, among the shapes on which the matrix acts."""
    sizes = np.sqrt(abs(matrix.diagonal()))
    acting = sizes > 1e-8 * sizes.max()
    ratios = abs(matrix[np.ix_(acting, acting)]) / np.outer(sizes[acting], sizes[acting])
    np.fill_diagonal(ratios, 0)
    return float(ratios.max(initial=0.0))


def fit_motion(motions: Numbers, basis: Floats) -> Numbers:
    """The coordinates q that make Φq nearest to a motion, or to each column, by plain least squares."""
    lengths = linalg.norm(basis, axis=0)
    if lengths.all():
        coordinates, _, rank, _ = linalg.lstsq(basis / lengths, motions, cond=DEPENDENT)
        if rank == basis.shape[1]:
            return (coordinates.T / lengths).T
    raise InputError("the shapes of the basis are not independent, so a motion has no unique coordinates.")


def orthonormalised(shapes: Floats, matrix: sparse.sparray) -> Floats:
    """By Gram and Schmidt, in their order, so that ΦᵀAΦ = I. One that repeats earlier ones becomes zero."""
    basis, forces = np.zeros((2, *shapes.T.shape))
    for rank, shape in enumerate(shapes.T):
        left = shape
        for _ in range(2):  # the second pass removes the rounding of the first
            left = left - (forces[:rank] @ left) @ basis[:rank]
        force = matrix @ left
        if (square := left @ force) > REPEATED**2 * abs(shape @ (matrix @ shape)):
            basis[rank], forces[rank] = left / np.sqrt(square), force / np.sqrt(square)
    return basis.T


def is_symmetric(matrix: sparse.sparray | Numbers) -> bool:
    """Whether Aᵢⱼ = Aⱼᵢ to within rounding, judged against √(AᵢᵢAⱼⱼ) so that units play no part."""
    gaps = sparse.coo_array(matrix - matrix.T)
    sizes = np.sqrt(abs(matrix.diagonal()))
    allowed = 1e-11 * sizes[gaps.row] * sizes[gaps.col]
    suspects = abs(gaps.data) > allowed
    return not suspects.any() or bool(abs(gaps.data[suspects]).max() <= 1e-15 * abs(matrix).max())


def is_diagonal(matrix: Floats) -> bool:
    """Whether nothing lies off the diagonal but the rounding errors of a projection on modes."""
    diagonal = np.abs(np.diag(matrix))
    coupling = np.abs(matrix - np.diag(np.diag(matrix)))
    return bool(np.all(coupling <= 1e-8 * np.sqrt(np.outer(diagonal, diagonal)) + 1e-15 * diagonal.max()))
