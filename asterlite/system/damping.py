"""Modal damping, for every analysis: a mode of stiffness k and mass m gets the damper c = 2ξ√(km).

Shapes that K or M couples are not modes, and a damper on each would depend on how they were chosen. So the
ratios go to the modes of the space that the shapes span (its Ritz modes), by rising frequency.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import linalg, sparse

from asterlite.arrays import Floats, Numbers
from asterlite.errors import SolverError, warn
from asterlite.system.projection import SINGULAR_MASS, coupling, project_matrix
from asterlite.system.system import System

ORTHOGONAL = 1e-3  # shapes that are coupled less than this are modes, and their damping is right to as much
DEPENDENT = 1e-13  # a sum of shapes of unit energy whose own is so small is none
RIGID = 1e-12  # a strain energy this small beside its terms is rounding


class ModalDampers(NamedTuple):
    """C = Σ cᵢ fᵢfᵢᵀ, which is not formed on the dofs, where it would be dense."""

    coefficients: Floats  # (modes,): c
    rows: Floats  # (modes, coordinates): fᵢ gives the amplitude of mode i in a motion

    def matrix(self) -> Floats:
        return self.rows.T @ (self.coefficients[:, None] * self.rows)


def damper_coefficients(stiffnesses: Numbers, masses: Numbers, ratios: Floats) -> Floats:
    return 2 * ratios * np.sqrt(abs(stiffnesses * masses))


def are_modes(stiffness: Numbers, mass: Numbers) -> bool:
    """Whether the shapes on which these matrices were projected are orthogonal, whatever their norms."""
    # A static shape may be a billion times smaller than a mode, so each is first given a unit mass.
    stiffnesses, masses = abs(stiffness.diagonal()), abs(mass.diagonal())
    highest = np.max(stiffnesses[masses > 0] / masses[masses > 0], initial=0.0) or 1.0
    sizes = np.sqrt(np.where(masses > 0, masses, np.where(stiffnesses > 0, stiffnesses / highest, 1.0)))
    return max(coupling(matrix.real / np.outer(sizes, sizes)) for matrix in (stiffness, mass)) <= ORTHOGONAL


def with_modal_damping(system: System, ratios: Floats) -> System:
    """A system on a basis, with a damping ratio for each of its modes in place of its damping."""
    mix, coefficients = _damped_modes(system.stiffness.toarray(), system.mass.toarray(), ratios)
    if mix.shape[1] < system.size:
        raise SolverError(SINGULAR_MASS)
    return replace(system, damping=sparse.csr_array(ModalDampers(coefficients, np.linalg.inv(mix)).matrix()))


def modal_dampers(system: System, shapes: Floats, ratios: Floats) -> ModalDampers:
    """On the dofs, for shapes (modes, dofs). A rigid-body mode has no damper."""
    stiffness = project_matrix(system.stiffness, shapes.T, system.rounding.stiffness)
    mass = project_matrix(system.mass, shapes.T)
    mix, coefficients = _damped_modes(stiffness, mass, ratios)
    modes = mix.T @ shapes
    forces = modes @ system.stiffness
    strains = np.sum(forces * modes, axis=1)
    flexible = strains > RIGID * np.sum(abs(modes) @ abs(system.stiffness) * abs(modes), axis=1)
    return ModalDampers(coefficients[flexible], forces[flexible] / strains[flexible, None])


def _damped_modes(stiffness: Numbers, mass: Floats, ratios: Floats) -> tuple[Floats, Floats]:
    """The modes, as columns of weights on the shapes, and the damper of each."""
    mix: Floats = np.eye(len(mass))
    if not are_modes(stiffness, mass):
        mix = _ritz_modes(stiffness.real, mass)
        if np.ptp(ratios):
            warn(
                "The shapes are not orthogonal, so their damping ratios go to the modes that they make up "
                "together, by rising frequency."
            )
    stiffnesses, masses = (np.sum(mix * (matrix @ mix), axis=0) for matrix in (stiffness, mass))
    return mix, damper_coefficients(stiffnesses, masses, ratios[: len(masses)])


def _ritz_modes(stiffness: Floats, mass: Floats) -> Floats:
    """By rising frequency. They are fewer than the shapes, if some of these repeat the others."""
    stiffness, mass = (stiffness + stiffness.T) / 2, (mass + mass.T) / 2
    both = (stiffness.diagonal() > 0) & (mass.diagonal() > 0)
    shift = np.min(stiffness.diagonal()[both] / mass.diagonal()[both]) if both.any() else 1.0
    # K + shift·M is positive even with rigid or massless shapes. If it is not, K is unstable.
    for positive, rising in ((stiffness + shift * mass, -mass), (mass, stiffness)):
        sizes = np.sqrt(abs(positive.diagonal()))
        sizes[sizes == 0] = 1.0
        values, vectors = linalg.eigh(positive / np.outer(sizes, sizes))
        if values[0] > -DEPENDENT:
            independent = values > DEPENDENT
            units = vectors[:, independent] / np.sqrt(values[independent]) / sizes[:, None]
            return units @ linalg.eigh(units.T @ rising @ units)[1]
    raise SolverError("The shapes have a negative stiffness and a negative mass, so no mode can be damped.")
