"""Linear statics: the response to loads, the static shapes that complete a basis, and what a basis misses."""

from collections.abc import Callable

import numpy as np
from scipy import sparse

from asterlite.arrays import Floats, Integers, Numbers
from asterlite.errors import warn
from asterlite.structure.factorization import Factorization
from asterlite.system.excitation import Excitation
from asterlite.system.rounding import FEW_DIGITS, THICKER
from asterlite.system.system import System

# Below this scaled eigenvalue, rounding can reach the third digit of the displacements.
ILL_CONDITIONED = 1e-13


def static_response(excitation: Excitation, instants: Floats, more: Floats | None = None) -> Floats:
    """u (instants, coordinates) such that K u = f + reactions, under the constraints.

    `more` holds forces that add to the excitation's: a row for each instant, or one for all.
    """
    system, factors = excitation.system, excitation.factors(instants)
    forces = excitation.forces @ factors + (0.0 if more is None else more.T)
    return np.ascontiguousarray(Flexibility(system).under_loads(forces, excitation.imposed @ factors).T)


def warn_if_nearly_singular(stiffness: Factorization, describe: Callable[[int], str]) -> None:
    if stiffness.smallest < ILL_CONDITIONED:
        warn(
            f"The stiffness matrix is nearly singular around {describe(stiffness.weakest)}: "
            f"displacements may be wrong by {1e-16 / stiffness.smallest:.1%}. "
            "Look for very short beams, or very stiff springs beside soft ones."
        )


class Flexibility:
    """K⁻¹ of a system, whose supports stay still. Forces and motions are vectors, or columns."""

    def __init__(self, system: System) -> None:
        self._system = system
        rounding = system.rounding
        self.factors = system.constraints.factorize(
            system.stiffness, system.describe, singular_below=rounding.singular
        )
        if rounding.has_few_digits and (error := rounding.stiffness / self.factors.smallest) > FEW_DIGITS:
            warn(f"Static displacements may be wrong by {error:.0%}. {THICKER}")

    def under_forces(self, forces: Numbers) -> Numbers:
        constraints = self._system.constraints
        return constraints.expand(self.factors.solve(constraints.reduce_force(forces)))

    def under_loads(self, forces: Numbers, imposed: Numbers) -> Numbers:
        """With the supports moved: `imposed` is the right side of the constraints."""
        system = self._system
        offset = system.constraints.offset(imposed, system.describe)
        warn_if_nearly_singular(self.factors, system.describe_unknown)
        return offset + self.under_forces(forces - system.stiffness @ offset)

    def under_unit_forces(self, dofs: Integers) -> Floats:
        forces = np.zeros((self._system.size, len(dofs)))
        forces[dofs, np.arange(len(dofs))] = 1.0
        return self.under_forces(forces)

    def under_support_motions(self, dofs: Integers) -> Floats:
        """A unit displacement of each blocked dof in turn, the other supports staying still."""
        motions = np.column_stack([self._system.constraints.support_motion(dof) for dof in dofs])
        return motions - self.under_forces(self._system.stiffness @ motions)

    def along(self, rows: sparse.csr_array) -> Floats:
        """fᵀK⁻¹f for each row f of (forces, dofs): how far a unit force moves its own point."""
        forces = self._system.on_coordinates(rows).T
        return np.sum(forces * self.under_forces(forces), axis=0)


def static_correction(system: System, force: Floats, static: Floats) -> Floats:
    """The `static` response on the dofs, less what the system's basis gives under the generalized force."""
    return static - system.recover(Flexibility(system).under_forces(force)[None]).at(0)
