"""The real symmetric eigenproblem K φ = λ M φ: its scales, its shifted solves and its Sturm count."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import SuperLU

from asterlite.arrays import EPSILON, Floats, Integers, Numbers
from asterlite.errors import SolverError, warn
from asterlite.structure.factorization import PIVOT_THRESHOLD, scaled, symmetric_lu
from asterlite.system.rounding import IN_MEMORY, Rounding

# Beside the largest term, this is what the rounding of a right angle leaves: no change of units gives it.
NEGLIGIBLE_TERM = 1e-29
DOUBTFUL = 4e-3  # a bound on an eigenvalue's relative error that deserves a warning
SOFTER = "Use longer beam elements, or constraints in place of very stiff springs."
TOKEN_MASSES = "A part meant to be massless may have a density of exactly 0, which is safer than a tiny one."


def numbered(unknown: int) -> str:
    return f"unknown {unknown + 1}"


def column_products(left: Numbers, right: Numbers) -> Numbers:
    """The diagonal of leftᵀ right."""
    return np.einsum("ij,ij->j", left, right)


def rounding_of_form(matrix: sparse.sparray, shapes: Numbers) -> Floats:
    """A bound on what the rounding of A's terms does to φᴴAφ, for each column φ."""
    return EPSILON * column_products(abs(shapes), abs(matrix) @ abs(shapes))


def warn_of_rounding(noise: Floats, energies: Numbers, remedy: str = SOFTER) -> None:
    """Compare each mode's φᴴKφ with its rounding error. Rigid-body modes, given as 0, are passed over."""
    errors = np.divide(noise, abs(energies), out=np.zeros_like(noise), where=energies != 0)
    if errors.max(initial=0.0) > DOUBTFUL:
        warn(
            f"Rounding may shift the lowest frequencies by up to {errors.max() / 2:.1%}, or make them pass "
            f"for rigid-body modes: the stiffnesses span too wide a range. {remedy}"
        )


def typical_ratio(stiffness: Floats, mass: Floats) -> float:
    """The least Kᵢᵢ/Mᵢᵢ: a scale for eigenvalues that ignores units, penalty springs and token masses."""
    both = (stiffness > NEGLIGIBLE_TERM * stiffness.max(initial=0.0)) & (mass > 0)
    return float(np.min(stiffness[both] / mass[both])) if both.any() else 1.0


def idle_error(name: str) -> SolverError:
    return SolverError(
        f"{name} can move with neither stiffness nor mass, so the modes are undefined. "
        "Block it, or give it a stiffness or a mass."
    )


@dataclass(frozen=True)
class Pencil:
    """K and M on the free unknowns, both symmetric. M is positive, and may be singular."""

    stiffness: sparse.csr_array
    mass: sparse.csr_array
    name: Callable[[int], str] = numbered  # of an unknown, for messages
    # Where K is a sum whose terms may cancel, as after links are eliminated, the sum of their sizes.
    magnitudes: sparse.csr_array | None = None
    rounding: Rounding = IN_MEMORY

    @property
    def size(self) -> int:
        return int(self.stiffness.shape[0])

    @cached_property
    def terms(self) -> sparse.csr_array:
        """The size of each term of K, to which its rounding is proportional."""
        return abs(self.stiffness) if self.magnitudes is None else self.magnitudes

    @cached_property
    def typical(self) -> float:
        return typical_ratio(self.terms.diagonal(), self.mass.diagonal())

    @property
    def resolution(self) -> float:
        """About the rounding error on a null eigenvalue, as far as it is known without the mode."""
        return 16 * EPSILON * self.typical

    @cached_property
    def scales(self) -> Floats:
        """The factors that bring every unknown, a length or an angle, to the same footing."""
        weights = self.terms.diagonal() + self.typical * abs(self.mass.diagonal())
        if not weights.all():
            raise idle_error(self.name(int(np.argmin(weights))))
        return 1 / np.sqrt(weights)

    @cached_property
    def massive(self) -> Integers:
        """The unknowns that carry mass."""
        masses = self.mass.diagonal()
        largest = abs(masses).max(initial=0.0)
        if masses.min(initial=0.0) < -1e-14 * largest:
            raise SolverError(f"The mass of {self.name(int(np.argmin(masses)))} is negative.")
        return np.flatnonzero(masses > NEGLIGIBLE_TERM * largest)

    @cached_property
    def massless(self) -> Integers:
        return np.setdiff1d(np.arange(self.size), self.massive, assume_unique=True)

    @cached_property
    def correlations(self) -> sparse.csr_array:
        """M on the unknowns that carry mass, scaled to a unit diagonal."""
        return scaled(self.mass[self.massive][:, self.massive], self.mass.diagonal()[self.massive] ** -0.5)

    @cached_property
    def _scaled(self) -> tuple[sparse.csr_array, sparse.csr_array]:
        return scaled(self.stiffness, self.scales), scaled(self.mass, self.scales)

    def _factorise(self, shift: float, pivot_threshold: float) -> SuperLU:
        stiffness, mass = self._scaled
        return symmetric_lu(stiffness - shift * mass, pivot_threshold)

    def shifted_solver(self, shift: float) -> Callable[[Floats], Floats]:
        """The solve with K − shift M, for one vector. RuntimeError if the shift is an eigenvalue."""
        factors, scales = self._factorise(shift, PIVOT_THRESHOLD), self.scales
        return lambda force: scales * factors.solve(scales * force)

    def count_below(self, value: float) -> int:
        """How many eigenvalues lie below `value`: the negative pivots of K − value M (Sylvester)."""
        for nudge in (0.0, 1.0, 30.0, 1000.0):
            try:
                factors = self._factorise(value + nudge * (1e-13 * abs(value) + self.resolution), 0.0)
            except RuntimeError:
                continue
            if np.array_equal(factors.perm_r, factors.perm_c):  # else a zero pivot broke the symmetry
                return int(np.count_nonzero(factors.U.diagonal() < 0))
        raise SolverError(
            "The modes cannot be counted: a part of the structure moves with neither stiffness nor mass."
        )

    def noise(self, shapes: Floats) -> Floats:
        """A bound on the error that the rounding of K leaves on the eigenvalues of unit-mass shapes."""
        return rounding_of_form(self.terms, shapes)

    def uncertainty(self, shapes: Floats) -> Floats:
        """The same, if K was given with fewer digits than it is worked with."""
        return self.rounding.stiffness / EPSILON * self.noise(shapes)
