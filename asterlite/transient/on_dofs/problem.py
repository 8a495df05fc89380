"""What is integrated: M ü + C u̇ + K u = loads · factors(t)."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import sparse

from asterlite.arrays import Floats, Integers
from asterlite.compiled.curves import ScalarFunction
from asterlite.results.series import Series
from asterlite.structure.factorization import Factorization
from asterlite.system.damping import ModalDampers
from asterlite.system.excitation import Excitation
from asterlite.system.system import System

_SAMPLED_STEPS = 997


@dataclass(frozen=True)
class DofProblem:
    """The unknowns are the free dofs, then the supports' dofs that a load moves. Build it with `of`."""

    system: System
    moved: Integers  # the dofs whose motion is imposed: their rows of `loads` are displacements
    expansion: sparse.csr_array  # (dofs, unknowns): every dof from the unknowns
    mass: sparse.csr_array
    damping: sparse.csr_array
    stiffness: sparse.csr_array
    loads: sparse.csr_array  # (unknowns, factors)
    factors: list[ScalarFunction]
    modal_dampers: ModalDampers

    @classmethod
    def of(cls, excitation: Excitation, dampers: ModalDampers | None = None) -> Self:
        system, constraints = excitation.system, excitation.system.constraints
        motions = sparse.csr_array(constraints.offsets(excitation.imposed))
        moved = np.flatnonzero(np.diff(motions.indptr))
        units = sparse.eye_array(system.size, format="csc")[:, moved]
        expansion = sparse.hstack([constraints.basis, units], format="csr")
        mass, damping, stiffness = (
            sparse.csr_array(expansion.T @ matrix @ expansion)
            for matrix in (system.mass, system.viscous, system.stiffness)
        )
        loads = sparse.vstack([constraints.reduce_force(excitation.forces), motions[moved]], format="csr")
        coefficients, rows = dampers or (np.empty(0), np.empty((0, system.size)))
        dampers = ModalDampers(coefficients, rows @ expansion)
        return cls(
            system, moved, expansion, mass, damping, stiffness, loads, excitation.scalar_functions(), dampers
        )

    @property
    def imposed(self) -> int:
        return len(self.moved)

    def describe(self, unknown: int) -> str:
        return self.system.describe(int(np.append(self.system.constraints.free, self.moved)[unknown]))

    def unknowns_of(self, motion: Floats | None) -> Floats:
        """From a vector on all the dofs; None is rest."""
        if motion is None:
            return np.zeros(self.size)
        constraints = self.system.constraints
        free = motion[constraints.free]
        return np.append(free, (motion - constraints.expand(free))[self.moved])

    def recover(self, unknowns: Floats) -> Series:
        """The field on the dofs, for unknowns (records, size)."""
        return self.system.recover((self.expansion @ unknowns.T).T)

    @property
    def size(self) -> int:
        return int(self.mass.shape[0])

    def imposed_speeds(self, start: float, end: float, step: float) -> Floats:
        """For each imposed unknown, the greatest that it has over a sample of steps."""
        times = np.linspace(start, max(start, end - step), _SAMPLED_STEPS)
        changes = np.array([each.at(np.minimum(times + step, end)) - each.at(times) for each in self.factors])
        return np.abs(self.loads[self.size - self.imposed :] @ changes).max(axis=1) / step

    def massless(self) -> np.ndarray:
        return np.flatnonzero(self.mass.diagonal()[: self.size - self.imposed] == 0)

    def shortest_period(self) -> float:
        """Of an unknown that moves alone."""
        masses, stiffnesses = self.mass.diagonal(), np.abs(self.stiffness.diagonal())
        square = np.max(stiffnesses[masses > 0] / masses[masses > 0], initial=0.0)
        return 2 * math.pi / math.sqrt(square) if square > 0 else math.inf

    def factorise(
        self, damping_weight: float, stiffness_weight: float, singular_below: float | None = None
    ) -> tuple[Factorization, Floats]:
        """The factors of M + αC + βK, and what to multiply each row of a right-hand side by.

        The row of an imposed unknown is that of the identity. With M alone, a massless one gets zero.
        """
        matrix = self.mass + damping_weight * self.damping + stiffness_weight * self.stiffness
        # A row that is replaced keeps its size, so that it does not upset the choice of pivots.
        sizes = np.abs(matrix.diagonal())
        sizes[sizes == 0] = 1.0
        replaced = np.arange(self.size) >= self.size - self.imposed
        weights = np.where(replaced, sizes, 1.0)
        if damping_weight == stiffness_weight == 0:
            replaced[self.massless()], weights[self.massless()] = True, 0.0
        matrix = sparse.diags_array(1.0 * ~replaced) @ matrix + sparse.diags_array(sizes * replaced)
        subject = "matrix of the time scheme" if stiffness_weight else "mass matrix"
        subject = "stiffness matrix" if stiffness_weight and not self.mass.nnz else subject
        least = self.system.rounding.singular if singular_below is None else singular_below
        return Factorization(matrix, self.describe, subject, None, least), weights
