"""Every mode of a pencil that has few unknowns with mass."""

import numpy as np
from scipy import linalg, sparse

from asterlite.arrays import Floats, Integers
from asterlite.errors import SolverError
from asterlite.modal.pencil import Pencil, idle_error
from asterlite.structure.factorization import Factorization, SingularError, scaled

LARGEST_BASIS = 100_000_000  # numbers in a dense basis: 800 MB, held a few times over
NEGATIVE = 1e-8  # what is left of M, on a unit diagonal, beyond its last pivot, when it is more than rounding
# Eigenvalues this far below the largest have lost four digits, and are solved for again on their own.
REFINED_BELOW = 1e-4


def is_affordable(pencil: Pencil) -> bool:
    return pencil.size * len(pencil.massive) <= LARGEST_BASIS


def dense_modes(pencil: Pencil) -> tuple[Floats, Floats]:
    """All finite eigenvalues, increasing, and their shapes of unit mass."""
    if not is_affordable(pencil):
        raise SolverError(
            f"So many modes of a model with {pencil.size} unknowns do not fit in memory. "
            "Ask for fewer, or for a narrower band."
        )
    basis, motions = _split_by_mass(pencil)
    if motions.shape[1]:
        # What has no mass follows statically.
        forces = motions.T @ (pencil.stiffness @ basis)
        basis -= motions @ _solve_massless(pencil, motions, forces)

    values, shapes = _modes_within(pencil, basis)
    low = np.arange(len(values))
    while len(low := low[abs(values[low]) < REFINED_BELOW * abs(values[low]).max(initial=0.0)]):
        # The trace of stiffer modes that rounding left would outweigh their own strain energy.
        high = np.setdiff1d(np.arange(len(values)), low)
        traces = shapes[:, high].T @ (pencil.stiffness @ shapes[:, low]) / values[high, None]
        values[low], shapes[:, low] = _modes_within(pencil, shapes[:, low] - shapes[:, high] @ traces)
    order = np.argsort(values, kind="stable")
    return values[order], shapes[:, order]


def _modes_within(pencil: Pencil, basis: Floats) -> tuple[Floats, Floats]:
    """The best modes within the span of a basis whose mass is the identity.

    That mass is not computed again: beside a heavy body, a token mass would drown in the rounding.
    """
    values, mix = linalg.eigh(basis.T @ (pencil.stiffness @ basis), driver="evd")
    return values, basis @ mix


def refuse_mechanism(pencil: Pencil) -> None:
    """Name a motion of the massless unknowns that nothing resists: it would enter the shapes at random."""
    if count := len(pencil.massless):
        _solve_massless(pencil, _unit_motions(pencil, pencil.massless), np.zeros(count))


def _solve_massless(pencil: Pencil, motions: sparse.csc_array, forces: Floats) -> Floats:
    """The amplitudes of massless motions under forces. One that nothing resists is an error."""
    stiffness = motions.T @ pencil.stiffness @ motions
    try:
        return Factorization(stiffness, magnitudes=np.ones(motions.shape[1])).solve(forces)
    except SingularError as error:
        motion = motions[:, [error.unknown]].toarray().ravel()
        raise idle_error(pencil.name(int(np.argmax(abs(motion) / pencil.scales)))) from None


def _unit_motions(pencil: Pencil, unknowns: Integers) -> sparse.csc_array:
    """A column for each of `unknowns`, which moves it alone, by its scale."""
    return sparse.diags_array(pencil.scales, format="csc")[:, unknowns]


def _split_by_mass(pencil: Pencil) -> tuple[Floats, sparse.csc_array]:
    """Motions whose mass is the identity, and the motions that span the null space of M.

    Most of the latter are single unknowns. An offset mass, an oblique inertia or a link adds combinations.
    """
    # The diagonal is about 1, and slightly more for the heavier unknowns, which so become the pivots.
    masses = pencil.mass.diagonal()[pencil.massive]
    heaviness = masses * pencil.scales[pencil.massive] ** 2
    preference = (heaviness / heaviness.max()) ** (1 / 128)
    correlations = scaled(pencil.correlations, preference).toarray()
    factor, pivots, rank, _ = linalg.lapack.dpstrf(correlations, tol=pencil.rounding.null_mass, lower=True)
    order = pivots - 1
    lower, coupling = factor[:rank, :rank], factor[rank:, :rank]
    remainder = correlations[np.ix_(order[rank:], order[rank:])] - coupling @ coupling.T
    unknowns = pencil.massive[order]
    if abs(remainder).max(initial=0.0) > NEGATIVE:
        culprit = pencil.name(int(unknowns[rank + abs(remainder).max(axis=0).argmax()]))
        raise SolverError(f"The mass matrix is not positive: a motion of {culprit} has a negative mass.")

    to_unit = (preference / np.sqrt(masses))[order, None]
    inverse = linalg.solve_triangular(lower, np.eye(rank), lower=True, trans="T")
    basis = np.zeros((pencil.size, rank))
    basis[unknowns[:rank]] = to_unit[:rank] * inverse
    motions = _unit_motions(pencil, pencil.massless)
    if rank == len(unknowns):
        return basis, motions
    null = to_unit * np.vstack([-inverse @ coupling.T, np.eye(len(coupling))])
    null = linalg.qr(null / pencil.scales[unknowns, None], mode="economic")[0]
    combined = _unit_motions(pencil, unknowns) @ sparse.csc_array(null)
    return basis, sparse.hstack([motions, combined], format="csc")
