"""Which solver some matrices call for, and how well its modes satisfy them."""

from collections.abc import Callable
from dataclasses import replace
from types import ModuleType

import numpy as np
from scipy import sparse

from asterlite.arrays import Floats, Numbers
from asterlite.errors import SolverError
from asterlite.modal import buckling, general, real
from asterlite.modal.buckling import Buckling
from asterlite.modal.pencil import Pencil, numbered
from asterlite.modal.roots import Polynomial
from asterlite.structure.factorization import scaled
from asterlite.system.projection import is_symmetric
from asterlite.system.system import System

Problem = Pencil | Polynomial | Buckling


def eigenproblem(
    stiffness: sparse.csr_array,
    mass: sparse.csr_array,
    damping: sparse.csr_array | None = None,
    name: Callable[[int], str] = numbered,
    magnitudes: sparse.csr_array | None = None,
    any_mass: bool = False,
) -> Pencil | Polynomial:
    """With `any_mass`, the second matrix need not be positive."""
    if not mass.count_nonzero():
        raise SolverError("There is no mode: no free degree of freedom has a mass.")
    if damping is not None:
        return Polynomial(stiffness, damping, mass, name, magnitudes)
    symmetric = all(not np.iscomplexobj(matrix) and is_symmetric(matrix) for matrix in (stiffness, mass))
    if symmetric and (not any_mass or _is_positive(mass)):
        return Pencil(stiffness, mass, name, magnitudes)
    return Polynomial.linear(stiffness, mass, name=name, magnitudes=magnitudes)


def eigenproblem_of(system: System, any_mass: bool = False) -> Pencil | Polynomial:
    """That of a system's unknowns."""
    magnitudes = None
    if not system.constraints.only_blocks:  # the terms of tied dofs may cancel, and leave their rounding
        ties = abs(system.constraints.basis)
        magnitudes = sparse.csr_array(ties.T @ abs(system.stiffness) @ ties)
    problem = eigenproblem(*system.reduced(), system.describe_unknown, magnitudes, any_mass)
    return replace(problem, rounding=system.rounding) if isinstance(problem, Pencil) else problem


def as_polynomial(problem: Problem) -> Polynomial:
    problem = problem.pencil if isinstance(problem, Buckling) else problem
    if isinstance(problem, Polynomial):
        return problem
    return Polynomial.linear(
        problem.stiffness, problem.mass, name=problem.name, magnitudes=problem.magnitudes
    )


def solver_of(problem: Problem) -> ModuleType:
    """The module whose `all_modes`, `nearest_modes`, `highest_modes` and `…_between` take the problem."""
    return {Pencil: real, Polynomial: general, Buckling: buckling}[type(problem)]


def backward_errors(problem: Problem, values: Numbers, shapes: Numbers) -> Floats:
    """For each mode, about the relative change in the matrices that would make it exact."""
    problem = problem.pencil if isinstance(problem, Buckling) else problem
    if isinstance(problem, Pencil):
        terms, scales = [problem.stiffness, -problem.mass], problem.scales
    else:
        terms, scales = [problem.stiffness, problem.damping, problem.mass], problem.likeness.scales
    residuals = terms[0] @ shapes
    weights = np.outer(scales**-2, np.ones(len(values)))
    for power, matrix in enumerate(terms[1:], start=1):
        residuals = residuals + values**power * (matrix @ shapes)
        weights += np.outer(abs(matrix.diagonal()), abs(values) ** power)
    np.sqrt(weights, out=weights)
    return (abs(residuals) / weights).max(axis=0) / (abs(shapes) * weights).max(axis=0)


def _is_positive(matrix: sparse.csr_array) -> bool:
    diagonal = matrix.diagonal()
    if diagonal.min() < 0 or matrix[np.flatnonzero(diagonal == 0)].count_nonzero():
        return False
    balanced = scaled(matrix, np.where(diagonal > 0, diagonal, 1.0) ** -0.5)
    return Pencil(balanced, sparse.eye_array(len(diagonal), format="csr")).count_below(-1e-9) == 0
