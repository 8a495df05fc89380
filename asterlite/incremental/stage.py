"""The equations of one stage on the unknowns, and their factorisation for a given step."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import linalg, sparse

from asterlite.arrays import Floats
from asterlite.incremental.cells import LinkedStructure
from asterlite.incremental.newton import Newton
from asterlite.incremental.problem import IncrementalProblem
from asterlite.incremental.schemes import Weights
from asterlite.incremental.step import Inverse, Ties
from asterlite.structure.factorization import Factorization, SingularError
from asterlite.system.projection import project_matrix
from asterlite.system.statics import warn_if_nearly_singular
from asterlite.transient.on_dofs.algebra import factors_of, rows_of
from asterlite.transient.on_dofs.problem import DofProblem

# The rows up to which Newton's matrix is a dense one on the links. Its cost is then that of a sparse one.
most_dense_rows = 120
_FEW_ROWS = 16  # whose responses are added up sooner than a sparse solve gives their sum

# A link's reference stiffness, over its greatest: small, since digits are lost to it while the link is slack;
# and not smaller, since as many are lost while it is taut. The second serves if the first leaves A too weak,
# and for the links that never open where only links hold the structure.
_REFERENCE_SHARES, _WEAK = (1e-4, 1.0), 1e-11


class Factorised(NamedTuple):
    """The matrix A of a step, with the links' reference stiffness in it."""

    problem: DofProblem
    weights: Weights
    reference: Floats
    inverse: Inverse
    flexibility: Floats
    responses: Floats
    is_loose: bool


@dataclass(frozen=True, eq=False)
class Stage:
    problem: IncrementalProblem
    structure: LinkedStructure

    @cached_property
    def linear(self) -> DofProblem:
        """The linear part. The static shapes of moving supports load it, as far as it resists them."""
        problem, linear = self.problem, self.problem.linear
        stiffness = sparse.csr_array(linear.expansion.T @ self.structure.stiffness)
        loads = -self._on_free(stiffness @ problem.support_shapes)
        return replace(
            linear,
            stiffness=sparse.csr_array(stiffness @ linear.expansion),
            loads=sparse.hstack(
                [linear.loads, sparse.csr_array(np.hstack([loads, 0 * loads]))], format="csr"
            ),
            factors=problem.curves,
        )

    @cached_property
    def rows(self) -> sparse.csr_array:
        """B, (rows, unknowns)."""
        return self.structure.rows @ self.problem.linear.expansion

    @cached_property
    def acts(self) -> Floats:
        return np.array([link.law.axes() for link in self.structure.links], float).ravel()

    @cached_property
    def prestress(self) -> Floats:
        forces = self.structure.gather.T @ self.problem.forces_at_rest(self.structure)
        return self.problem.linear.expansion.T @ forces

    @cached_property
    def ties(self) -> Ties:
        structure = self.structure
        moved = sparse.csr_array(structure.rows @ self.problem.support_shapes)
        none, still = sparse.csr_array((moved.shape[0], len(self.problem.linear.factors))), 0 * moved
        return Ties(
            rows_of(self.rows),
            rows_of(sparse.hstack([none, moved, still])),
            rows_of(sparse.hstack([none, still, moved])),
            -(structure.elongations @ structure.thermal_motion),
            np.array([link.law.has_dampers for link in structure.links], float),
        )

    @property
    def is_dense(self) -> bool:
        return bool(self.acts.sum() <= most_dense_rows)

    def factorised(self, weights: Weights) -> Factorised:
        damping, stiffness = weights.matrix()
        greatest, inertia = self.structure.greatest_stiffness, self._inertia(weights)
        is_loose = (inertia < _REFERENCE_SHARES[0] * greatest).any() and (
            self.free_unknown(0 * greatest, weights) is not None
        )
        always_bears = is_loose & np.repeat([not link.law.opens for link in self.structure.links], 3).astype(
            bool
        )
        for share in _REFERENCE_SHARES:
            reference = greatest * np.where(always_bears, 1.0, share)
            reference[inertia >= reference] = 0.0
            problem = self.with_springs(sparse.diags_array(reference))
            is_last = share == _REFERENCE_SHARES[-1] or not reference.any()
            try:
                factors, row_weights = problem.factorise(damping, stiffness)
            except SingularError:
                if is_last:
                    raise
                continue
            if is_last or factors.smallest > _WEAK:
                break
        if weights.a_z == 0:
            warn_if_nearly_singular(factors, problem.describe)
        inverse = self._inverse(factors, row_weights, damping)
        flexibility = np.zeros((len(greatest), len(greatest)) if self.is_dense else (0, 0))
        loaded, responses = np.flatnonzero(self.acts), np.empty((0, problem.size))
        if self.is_dense and stiffness and len(loaded):
            forces = self._on_free(self.rows[loaded].T.toarray())
            motions = (1 + weights.alpha) * _corrected(inverse, factors.solve(forces))
            flexibility[loaded] = weights.u_z * (self.rows @ motions).T
            if len(loaded) <= _FEW_ROWS:
                responses = np.ascontiguousarray(self._on_free(motions).T)
        return Factorised(problem, weights, reference, inverse, flexibility, responses, bool(is_loose))

    def with_springs(self, springs: sparse.sparray) -> DofProblem:
        """The linear part, with a stiffness (rows, rows) in the links."""
        return replace(self.linear, stiffness=self.linear.stiffness + self.rows.T @ springs @ self.rows)

    def free_unknown(self, springs: Floats, weights: Weights) -> int | None:
        """One that nothing holds when the links are these springs, if there is one."""
        try:
            self.with_springs(sparse.diags_array(springs)).factorise(*weights.matrix())
        except SingularError as error:
            return error.unknown
        return None

    def find_sparse_step(self, factorised: Factorised, newton: Newton) -> None:
        """Newton's δx and δf, by the factorisation of the whole tangent matrix."""
        count, (damping, stiffness) = len(newton.rates), factorised.weights.matrix()
        slopes = sparse.bsr_array((newton.stiffness, np.arange(count), np.arange(count + 1))).tocsr()
        slopes = slopes + sparse.diags_array(newton.reference)
        newton.dx[:] = math.nan
        if np.isfinite(slopes.data).all():
            problem = self.with_springs(slopes)
            factors, row_weights = problem.factorise(damping, stiffness, singular_below=0.0)
            if factors.smallest > 0:
                change = factors.solve(self._on_free(self.rows.T @ newton.residual))
                change = _corrected(self._inverse(factors, row_weights, damping), change)
                newton.dx[:] = -stiffness * (self.rows @ change)
        newton.df[:] = newton.residual + slopes @ newton.dx

    def mass_inverse(self) -> Callable[[Floats], Floats]:
        """From forces on the unknowns to their accelerations, the supports staying still."""
        factors, row_weights = self.linear.factorise(0.0, 0.0)
        if self.problem.basis is None:
            return lambda forces: factors.solve(row_weights * self._on_free(forces))
        inverse = self._inverse(factors, row_weights, 0.0)
        return lambda forces: inverse.spread.T @ (inverse.gather @ forces)

    def _inertia(self, weights: Weights) -> Floats:
        """Roughly, the stiffness that their nodes' masses give the rows over a step."""
        if weights.u_z == 0:
            return np.full(self.rows.shape[0], np.inf)
        with np.errstate(divide="ignore", over="ignore"):
            mobility = self._on_free(1 / np.maximum(self.linear.mass.diagonal(), 1e-300))
            return 1 / (weights.u_z * (self.rows.power(2) @ mobility))

    def _inverse(self, factors: Factorization, row_weights: Floats, damping: float) -> Inverse:
        """Modal damping is dense, but of low rank: Woodbury's formula adds it to the sparse factors."""
        linear, basis = self.linear, self.problem.basis
        coefficients, gather = linear.modal_dampers
        if basis is not None:
            gather = np.array([linear.unknowns_of(shape) for shape in basis])
            spread = linalg.solve(project_matrix(linear.mass, gather.T), gather)
        elif damping and len(gather):
            responses = factors.solve(self._on_free(gather.T * (damping * coefficients)))
            spread = linalg.solve((np.eye(len(gather)) + gather @ responses).T, responses.T)
        else:
            spread = gather = np.empty((0, linear.size))
        gather, spread = np.ascontiguousarray(gather), np.ascontiguousarray(spread)
        return Inverse(
            factors_of(factors, row_weights), gather, spread, basis is not None, np.zeros(len(gather))
        )

    def _on_free(self, vectors: Floats) -> Floats:
        """Columns on the unknowns, with zeros on those whose motion is imposed."""
        linear = self.problem.linear
        return (vectors.T * (np.arange(linear.size) < linear.size - linear.imposed)).T


def _corrected(inverse: Inverse, solved: Floats) -> Floats:
    return solved - inverse.spread.T @ (inverse.gather @ solved)
