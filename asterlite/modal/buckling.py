"""Buckling: K φ = μ G φ, where −μ is the factor on the load. K is positive; G is indefinite and singular.

The functions mirror those of `real`, and modes go by increasing μ. The lowest loads are the largest
eigenvalues 1/μ of K⁻¹G, whose infinite ones then lie harmlessly at zero.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import linalg, sparse
from scipy.sparse.linalg import ArpackError, LinearOperator, eigsh

from asterlite.arrays import Floats, Integers
from asterlite.errors import SolverError
from asterlite.modal.general import Roots
from asterlite.modal.pencil import Pencil, numbered
from asterlite.modal.real import widened
from asterlite.modal.repeated import clusters, separate
from asterlite.structure.factorization import Factorization

DENSE_UP_TO, LARGEST_DENSE = 300, 6000  # unknowns
# A 1/μ this small, beside the largest, is the rounding of a motion that the load leaves alone.
INFINITE = 1e-10
TWINS = 1e-9
APART = 1e-6  # a Sturm count keeps this far from an eigenvalue, relatively
SEARCHES = 20  # for copies of a repeated eigenvalue, which Lanczos can miss


@dataclass(frozen=True)
class Buckling:
    stiffness: sparse.csr_array
    geometric: sparse.csr_array
    name: Callable[[int], str] = numbered

    @property
    def size(self) -> int:
        return int(self.stiffness.shape[0])

    @cached_property
    def pencil(self) -> Pencil:
        """For its Sturm counts: the negative pivots of K − μG are the eigenvalues between 0 and μ."""
        return Pencil(self.stiffness, self.geometric, self.name)

    @cached_property
    def factors(self) -> Factorization:
        factors = Factorization(self.stiffness, self.name)
        if self.pencil.count_below(0.0):
            raise SolverError(
                "The structure is unstable even without the load: its stiffness is not positive."
            )
        return factors

    def count_to(self, value: float) -> int:
        """How many eigenvalues lie between 0 and `value`, with its sign."""
        return int(np.sign(value)) * self.pencil.count_below(value)


def all_modes(problem: Buckling) -> Roots:
    return _lowest(problem, problem.size)


def highest_modes(problem: Buckling, count: int) -> Roots:
    modes = all_modes(problem)
    return modes.take(np.sort(np.argsort(-abs(modes.eigenvalues), kind="stable")[:count]))


def nearest_modes(problem: Buckling, target: float, count: int) -> Roots:
    wanted = count + (_count_within(problem, abs(target)) if target else 0)
    while True:
        modes = _lowest(problem, wanted)
        distances = abs(modes.eigenvalues - target)
        nearest = np.argsort(distances, kind="stable")[:count]
        if len(modes) < wanted or abs(modes.eigenvalues).max() >= abs(target) + distances[nearest].max():
            return modes.take(np.sort(nearest))
        wanted *= 2


def modes_between(problem: Buckling, low: float, high: float, most: int | None = None) -> Roots:
    """With `most`, those of the highest μ, which are the lowest factors."""
    low, high = widened(low, high)
    modes = _lowest(problem, _count_within(problem, max(-low, high)))
    inside = np.flatnonzero((low <= modes.eigenvalues) & (modes.eigenvalues <= high))
    return modes.take(inside[-(most or 0) :])


def count_between(problem: Buckling, edges: Floats) -> Integers:
    _ = problem.factors
    return np.diff([problem.count_to(edge) for edge in edges])


def _count_within(problem: Buckling, reach: float) -> int:
    _ = problem.factors
    return problem.count_to(reach) - problem.count_to(-reach)


def _lowest(problem: Buckling, count: int) -> Roots:
    """At least the `count` of least modulus, or all if there are fewer."""
    _ = problem.factors
    if problem.size <= DENSE_UP_TO or 4 * count > problem.size:
        if problem.size > LARGEST_DENSE:
            raise SolverError(
                f"So many modes of a model with {problem.size} unknowns cannot be found. Ask for fewer."
            )
        inverses, shapes = linalg.eigh(problem.geometric.toarray(), problem.stiffness.toarray())
    else:
        inverses, shapes = _by_lanczos(problem, max(count, 1))
    finite = np.flatnonzero(abs(inverses) > INFINITE * abs(inverses).max())
    order = finite[np.argsort(1 / inverses[finite])]
    values, shapes = 1 / inverses[order], shapes[:, order]
    for run in clusters(values, TWINS * abs(values)):
        shapes[:, run] = separate(shapes[:, run], np.sqrt(problem.stiffness.diagonal()))
    return Roots(values, shapes)


def _by_lanczos(problem: Buckling, count: int) -> tuple[Floats, Floats]:
    """Values of 1/μ, and shapes of unit strain energy. A Sturm count checks that none is missed."""
    inverses, shapes = _next(problem, count + 2, np.empty((problem.size, 0)))
    for _ in range(SEARCHES):
        sizes = np.sort(abs(inverses))[::-1]
        least = max(sizes[count - 1] * (1 + APART), INFINITE * sizes[0])
        while (abs(sizes / least - 1) < APART / 2).any():
            least *= 1 + APART
        if (missed := _count_within(problem, 1 / least) - np.count_nonzero(sizes > least)) <= 0:
            return inverses, shapes
        more, more_shapes = _next(problem, min(int(missed), count) + 2, shapes)
        inverses, shapes = np.append(inverses, more), np.hstack([shapes, more_shapes])
    raise SolverError(
        "The buckling loads found disagree with their count: the stiffness is too ill-conditioned."
    )


def _next(problem: Buckling, count: int, known: Floats) -> tuple[Floats, Floats]:
    """The largest 1/μ beside the `known` shapes."""
    stiffness, shape, forces = problem.stiffness, problem.stiffness.shape, problem.stiffness @ known
    unit = abs(stiffness.diagonal()).sum() / abs(problem.geometric).sum()  # ARPACK's thresholds are absolute

    def geometric(motion: Floats) -> Floats:
        force = unit * (problem.geometric @ (motion - known @ (forces.T @ motion)))
        return force - forces @ (known.T @ force)

    start = problem.factors.scale * np.random.default_rng(known.shape[1]).standard_normal(problem.size)
    try:
        inverses, shapes = eigsh(
            LinearOperator(shape, geometric, dtype=float),
            count,
            stiffness,
            Minv=LinearOperator(shape, problem.factors.solve, dtype=float),
            v0=start,
        )
    except ArpackError as error:
        raise SolverError("The eigensolver did not converge. Ask for another number of modes.") from error
    return inverses / unit, shapes
