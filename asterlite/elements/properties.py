"""What the cells of a model are given besides a material: sections, orientations and matrices."""

from dataclasses import dataclass

import numpy as np

from asterlite.arrays import Floats, Integers
from asterlite.elements.sections import Sections, general
from asterlite.stored import stored


@stored("discrete matrix")
@dataclass(frozen=True, eq=False)
class DiscreteMatrix:
    """A matrix that discrete elements are given."""

    values: Floats
    local: bool = False  # in the element's axes, or else in the global ones
    loss_factor: float = 0.0  # of a stiffness


@stored("cell properties")
@dataclass(frozen=True, eq=False)
class Properties:
    """Tables, and for each cell its row in them or −1."""

    angles: Floats  # (cells, 3), nautical; α and β are NaN where x follows the cell
    sections: Sections  # the last row, which −1 picks, is unknown
    section_index: Integers  # (cells,)
    matrices: tuple[DiscreteMatrix, ...]
    matrix_index: dict[str, Integers]  # (cells,) for each of "stiffness", "mass" and "damping"
    # For bending about y, then about z, as (cells, 2): what divides an elbow's inertia, and what multiplies
    # its bending stress. None if there is no elbow.
    flexibility_factors: Floats | None = None
    stress_factors: Floats | None = None

    @classmethod
    def blank(cls, cell_count: int) -> "Properties":
        """Default axes, and nothing else."""
        return cls(
            angles=np.tile([np.nan, np.nan, 0.0], (cell_count, 1)),
            sections=general(np.nan),
            section_index=np.full(cell_count, -1, np.int32),
            matrices=(),
            matrix_index={
                role: np.full(cell_count, -1, np.int32) for role in ("stiffness", "mass", "damping")
            },
        )
