"""Why a step failed, which structures their contacts leave free, and the step that a scheme can bear."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from asterlite.arrays import Floats
from asterlite.incremental.problem import IncrementalProblem
from asterlite.incremental.schemes import IncrementalScheme
from asterlite.incremental.solver import Solver
from asterlite.incremental.stage import Stage

_POWER_ITERATIONS = 300
_LATELY = 4  # iterations before the last change of state


@dataclass(frozen=True)
class FreeMotion:
    """A motion that only open contacts would resist."""

    dof: str
    open_links: tuple[int, ...]


@dataclass(frozen=True)
class Failure:
    """A step that did not converge, and could be cut no further."""

    start: float
    end: float
    worst_dof: str
    residual: float  # on that dof
    changing_links: tuple[int, ...]
    failed_link: int | None  # whose law could not follow
    free_motion: FreeMotion | None
    is_mechanism: bool  # the links that hold it have all yielded or slid


def failure_of(solver: Solver, start: float, end: float) -> Failure:
    """From the last iterate, before the step is undone."""
    stepper, newton, linear = solver.stepper, solver.stepper.newton, solver.stage.linear
    residual = np.nan_to_num(stepper.residual[: stepper.equations.free], nan=math.inf)
    worst = int(np.argmax(np.abs(np.append(residual, 0.0))))
    slopes = np.einsum("kjj->kj", newton.tangents).ravel()
    changing = newton.changing > max(newton.changing.max(initial=0) - _LATELY, 0)
    # The last iterate may have stopped just short of yielding.
    yields = changing & np.array([not link.law.opens for link in solver.stage.structure.links], bool)
    taut = np.where((slopes > 1e-6 * newton.greatest) & ~np.repeat(yields, 3), newton.greatest, 0.0)
    return Failure(
        start,
        end,
        linear.describe(worst),
        float(residual[worst]) if len(residual) else 0.0,
        tuple(np.flatnonzero(changing).tolist()),
        int(newton.links.failed[0]) - 1 if newton.links.failed[0] else None,
        free_motion(solver, newton.links.trial),
        newton.is_loose and solver.stage.free_unknown(taut, stepper.weights) is not None,
    )


def free_motion(solver: Solver, states: Floats) -> FreeMotion | None:
    """For these states of all the links."""
    structure = solver.stage.structure
    is_open = [link.law.is_open(solver.states_of(k, states)) for k, link in enumerate(structure.links)]
    if not (solver.factorised.is_loose and any(is_open)):
        return None
    springs = structure.greatest_stiffness * ~np.repeat(is_open, 3)
    if (unknown := solver.stage.free_unknown(springs, solver.stepper.weights)) is None:
        return None
    return FreeMotion(solver.stage.linear.describe(unknown), tuple(np.flatnonzero(is_open).tolist()))


def longest_stable_step(problem: IncrementalProblem, scheme: IncrementalScheme) -> float:
    """With every link at its stiffest: the h at which (ωh / limit)² + ch/2 = 1, for the highest ω and c/m."""
    if (limit := scheme.stability_limit()) == math.inf:
        return math.inf
    stage = Stage(problem, problem.first)
    linear = stage.with_springs(sparse.diags_array(problem.first.greatest_stiffness))
    accelerations = stage.mass_inverse()
    coefficients, rows = linear.modal_dampers
    of_links = np.ravel([link.law.greatest_damping() for link in problem.first.links])
    damping = linear.damping + stage.rows.T @ sparse.diags_array(of_links) @ stage.rows

    def viscous(v: Floats) -> Floats:
        return damping @ v + rows.T @ (coefficients * (rows @ v))

    square = _largest_eigenvalue(lambda u: accelerations(linear.stiffness @ u), linear.size) / limit**2
    rate = _largest_eigenvalue(lambda v: accelerations(viscous(v)), linear.size) / 4 * scheme.is_explicit
    return 1 / (rate + math.sqrt(rate * rate + square)) if square or rate else math.inf


def _largest_eigenvalue(times: Callable[[Floats], Floats], size: int) -> float:
    """By the power method, to about 0.2 % where the highest modes crowd."""
    vector: Floats = np.random.default_rng(0).standard_normal(size)
    growth = 0.0
    for _ in range(_POWER_ITERATIONS):
        vector = times(vector / np.linalg.norm(vector))
        growth, last = float(np.linalg.norm(vector)), growth
        if abs(growth - last) <= 1e-9 * growth:
            break
    return growth
