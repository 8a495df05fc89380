"""How well the terms of K and M are known."""

from dataclasses import dataclass

from asterlite.arrays import EPSILON
from asterlite.stored import stored
from asterlite.structure.factorization import SINGULAR_BELOW

FEW_DIGITS = 1e-2  # an error that deserves a warning, with matrices from a file
THICKER = "The matrices' files have too few digits for so thin a shell, or so slender a solid."


@stored("rounding")
@dataclass(frozen=True)
class Rounding:
    """All are larger for matrices that went through a file."""

    stiffness: float = EPSILON  # the relative error of a term, which decides what is a rigid-body mode
    null_mass: float = 1e-13  # a pivot of M, scaled to a unit diagonal, that stands for no mass
    singular: float = SINGULAR_BELOW  # an eigenvalue of a sum of K and M, likewise, that stands for zero

    @property
    def has_few_digits(self) -> bool:
        return bool(self.stiffness > EPSILON)


IN_MEMORY = Rounding()
