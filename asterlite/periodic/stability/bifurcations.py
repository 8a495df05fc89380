"""The branch points of orbits: the symmetries that they break, and the direction of the other branch."""

import numpy as np

from asterlite.arrays import Floats
from asterlite.errors import SolverError
from asterlite.periodic.balance.equations import Point
from asterlite.periodic.balance.fourier import Basis
from asterlite.periodic.balance.orbit import Orbit


def is_mirror(point: Point) -> bool:
    """Whether a symmetry keeps this orbit and reverses the tangent, so that the branch retraces itself."""
    basis, q, tangent = point.equations.basis, point.q, point.equations.q(point.tangent)
    odd = basis.orders % 2 == 1
    broken = [odd, basis.is_sine] + ([~odd] if point.equations.model.is_symmetric else [])
    norm = np.linalg.norm
    return any(
        norm(q[:, terms]) < 1e-3 * norm(q) and norm(tangent[:, ~terms]) < 0.3 * norm(tangent)
        for terms in broken
    )


def regains_symmetry(first: Orbit, last: Orbit) -> bool:
    """Whether the first orbit alone has even harmonics between symmetric stops, or whirls."""

    def asymmetries(orbit: Orbit) -> Floats:
        spectrum = orbit.spectrum / np.linalg.norm(orbit.spectrum)
        cosines, sines = spectrum[:, 1].real, spectrum[:, 1].imag
        swept = np.outer(cosines, sines) - np.outer(sines, cosines)
        return np.array([np.linalg.norm(spectrum[:, ::2]) * orbit.model.is_symmetric, np.linalg.norm(swept)])

    return bool((asymmetries(last) < 1e-4 * asymmetries(first) - 1e-10).any())


def crossing_direction(point: Point, broken: int) -> tuple[Basis, Floats]:
    """At a branch point, a basis and the coefficients on it that are free to change, across the tangent."""
    balance = point.equations
    bases = (balance.basis, *balance.basis.complements)
    basis, contact = bases[min(broken, len(bases) - 1)], balance.contact_at(point.unknowns)
    matrix = balance.tangent_matrix(point.unknowns, contact, basis, point.normal) if contact else None
    if matrix is None or not matrix.factorise():
        raise SolverError("The other branch cannot be told from the first at this point.")
    vector = np.random.default_rng(0).standard_normal((len(balance.model.mass), basis.size))
    for _ in range(4):  # inverse iteration
        solution = matrix.solve(vector, np.zeros(matrix.borders))[: vector.size]
        vector = solution.reshape(vector.shape) / np.linalg.norm(solution)
    return basis, vector
