"""The steady response to harmonic forces: (K + iωC − ω²M) U = F."""

from collections.abc import Callable

import numpy as np
from scipy import sparse

from asterlite.arrays import EPSILON, Complexes, Floats, Numbers
from asterlite.errors import SolverError, warn
from asterlite.progress import long_solve
from asterlite.structure.factorization import scaled, symmetric_lu
from asterlite.system.excitation import Excitation
from asterlite.system.rounding import FEW_DIGITS, THICKER

DENSE_UP_TO = 60  # unknowns, up to which many frequencies are solved in one call
BATCH_TERMS = 1_000_000
# When the rounding of the internal forces reaches this share of the load, the response means nothing.
LOST_BALANCE = 1e-3


def harmonic_response(excitation: Excitation, frequencies: Floats) -> Complexes:
    """U (frequencies, coordinates); fewer rows if the solve is interrupted."""
    system, pulsations = excitation.system, 2 * np.pi * frequencies
    constraints, factors = system.constraints, excitation.factors(frequencies) + 0j
    matrices = [system.stiffness, system.viscous, system.mass]
    motions = constraints.offsets(excitation.imposed)
    reactions = [matrix @ motions for matrix in matrices]

    def forces(rows: slice) -> Complexes:
        applied = excitation.forces @ factors[:, rows]
        if motions.nnz:
            applied -= _impedance([each @ factors[:, rows] for each in reactions], pulsations[rows])
        return constraints.reduce_force(applied).T

    reduced = list(map(constraints.reduce, matrices))
    unknowns = _solved(reduced, pulsations, forces, system.describe_unknown)
    if system.rounding.has_few_digits and len(unknowns):
        lowest = int(abs(frequencies[: len(unknowns)]).argmin())
        _warn_of_digits(reduced, pulsations[lowest], unknowns[lowest], system.rounding.stiffness)
    response = constraints.expand(unknowns.T)
    if motions.nnz:
        response += motions @ factors[:, : len(unknowns)]
    return response.T


def _warn_of_digits(
    matrices: list[sparse.csr_array], omega: float, motion: Complexes, rounding: float
) -> None:
    """Compare the work that the rounding of K may do with that of the true forces."""
    doubt = rounding * abs(motion) @ (abs(matrices[0]) @ abs(motion))
    if doubt > FEW_DIGITS * abs(motion) @ abs(_impedance(matrices, omega) @ motion):
        warn(
            f"At {omega / (2 * np.pi):.4g} Hz the response may owe much to rounding. Is the structure "
            f"supported? {THICKER}"
        )


def _solved(
    matrices: list[sparse.csr_array],
    pulsations: Floats,
    forces: Callable[[slice], Complexes],
    name: Callable[[int], str],
) -> Complexes:
    """`matrices` are K, C and M. `forces` gives F for a few pulsations at a time, to spare memory."""
    size = matrices[0].shape[0]
    response = np.zeros((len(pulsations), size), complex)
    if size == 0:
        return response
    top = pulsations.max()
    weights = sum(abs(matrix.diagonal()) * top**power for power, matrix in enumerate(matrices))
    scales = 1 / np.sqrt(np.where(weights > 0, weights, 1.0))
    balanced = [scaled(matrix, scales) for matrix in matrices]
    magnitudes = [abs(matrix) for matrix in balanced]

    solve: Callable[[list[sparse.csr_array], Floats, Complexes], Complexes]
    if all(matrix.count_nonzero() == np.count_nonzero(matrix.diagonal()) for matrix in balanced):
        solve, batch = _solve_diagonal, BATCH_TERMS // size + 1
    elif size <= DENSE_UP_TO:
        solve, batch = _solve_dense, BATCH_TERMS // size**2
    else:
        solve, batch = _solve_sparse, 1

    with long_solve() as progress:
        for start in range(0, len(pulsations), batch):
            rows = slice(start, start + batch)
            omega, load = pulsations[rows], scales * forces(rows)
            motion = solve(balanced, omega, load)
            with np.errstate(invalid="ignore", over="ignore"):
                internal = sum(
                    abs(omega) ** p * (terms @ abs(motion).T) for p, terms in enumerate(magnitudes)
                )
                lost = ~(EPSILON * np.max(internal, axis=0) <= LOST_BALANCE * abs(load).max(axis=1))
            if lost.any():
                raise _singular(balanced, float(omega[lost][0]), scales, name)
            response[rows] = scales * motion
            progress.report((start + len(omega)) / len(pulsations))
            if progress.interrupted:
                return response[: start + batch]
    return response


def _impedance(matrices: list[Numbers], omega: Floats | float) -> Numbers:
    stiffness, damping, mass = matrices
    return stiffness + 1j * omega * damping - omega**2 * mass


def _solve_diagonal(matrices: list[sparse.csr_array], omega: Floats, load: Complexes) -> Complexes:
    impedance = _impedance([matrix.diagonal() for matrix in matrices], omega[:, None])
    return np.divide(load, impedance, out=np.where(load == 0, 0j, np.nan), where=impedance != 0)


def _solve_dense(matrices: list[sparse.csr_array], omega: Floats, load: Complexes) -> Complexes:
    impedance = _impedance([matrix.toarray() for matrix in matrices], omega[:, None, None])
    try:
        return np.linalg.solve(impedance, load[..., None])[..., 0]
    except np.linalg.LinAlgError:
        return np.vstack([_solve_sparse(matrices, omega[[row]], load[[row]]) for row in range(len(omega))])


def _solve_sparse(matrices: list[sparse.csr_array], omega: Floats, load: Complexes) -> Complexes:
    impedance = _impedance(matrices, float(omega[0]))
    try:
        factors = symmetric_lu(impedance)
    except RuntimeError:
        return np.where(load.any(), np.nan, load)
    motion = factors.solve(load[0])
    # The pivots favour sparsity, so one correction wins back the digits that a small one may cost.
    return (motion + factors.solve(load[0] - impedance @ motion))[None]


def _singular(
    matrices: list[sparse.csr_array], omega: float, scales: Floats, name: Callable[[int], str]
) -> SolverError:
    nudged = _impedance(matrices, omega) + 1e-12j * sparse.eye_array(len(scales))
    motion = symmetric_lu(nudged).solve(np.random.default_rng(0).standard_normal(len(scales)) + 0j)
    remedy = "Add damping, or leave out this frequency" if omega else "Add a support, or start above 0 Hz"
    return SolverError(
        f"The response is unbounded at {omega / (2 * np.pi):.9g} Hz: nothing resists a motion of "
        f"{name(int(np.argmax(abs(motion))))} there. {remedy}."
    )
