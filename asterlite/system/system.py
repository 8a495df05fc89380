"""The left side of M ü + C u̇ + K u = f, which every analysis takes."""

from dataclasses import dataclass
from typing import Self

from scipy import sparse

from asterlite.arrays import Floats, Numbers
from asterlite.results.series import Series
from asterlite.structure.constraints import Constraints
from asterlite.structure.dofs import DofMap
from asterlite.system.rounding import IN_MEMORY, Rounding


@dataclass(frozen=True, eq=False)
class System:
    """Matrices on *coordinates*, and the constraints on those. It needs no element. Build it with `of`.

    The coordinates are every dof, supports included; or, with a `basis`, the amplitudes of its shapes.
    The *unknowns* are the coordinates that the constraints leave free.
    """

    stiffness: sparse.csr_array  # (coordinates, coordinates); complex for hysteretic damping
    mass: sparse.csr_array
    damping: sparse.csr_array | None
    constraints: Constraints
    dofs: DofMap | None  # None for bare matrices, whose coordinates have no names
    basis: Series | None  # a record on `dofs` for each coordinate
    rounding: Rounding = IN_MEMORY

    @classmethod
    def of(
        cls,
        stiffness: sparse.sparray | Numbers,
        mass: sparse.sparray | Numbers | None = None,
        damping: sparse.sparray | Numbers | None = None,
        constraints: Constraints | None = None,
        dofs: DofMap | None = None,
        basis: Series | None = None,
    ) -> Self:
        """From dense or sparse matrices. By default there is no mass, no damping and no constraint."""
        return cls(
            sparse.csr_array(stiffness),
            sparse.csr_array(stiffness.shape if mass is None else mass),
            None if damping is None else sparse.csr_array(damping),
            constraints or Constraints.none(stiffness.shape[0]),
            dofs,
            basis,
        )

    @property
    def size(self) -> int:
        """The number of coordinates."""
        return self.constraints.size

    @property
    def viscous(self) -> sparse.csr_array:
        """C, which is zero if there is no damping."""
        return sparse.csr_array(self.mass.shape) if self.damping is None else self.damping

    def reduced(self) -> tuple[sparse.csr_array, sparse.csr_array, sparse.csr_array | None]:
        """K, M and C on the unknowns."""
        reduce = self.constraints.reduce
        return (
            reduce(self.stiffness),
            reduce(self.mass),
            None if self.damping is None else reduce(self.damping),
        )

    def describe(self, coordinate: int) -> str:
        """A coordinate, as a message names it."""
        if self.basis is not None:
            return f"generalized coordinate {coordinate + 1}"
        return f"unknown {coordinate + 1}" if self.dofs is None else self.dofs.describe(coordinate)

    def describe_unknown(self, unknown: int) -> str:
        return self.describe(int(self.constraints.free[unknown]))

    def on_coordinates(self, rows: sparse.csr_array) -> Floats:
        """Linear forms (forms, dofs) of the motion, such as a link's, as dense ones (forms, coordinates)."""
        return rows.toarray() if self.basis is None else rows @ self.basis.at().T

    def recover(self, coordinates: Numbers) -> Series:
        """The field on the dofs, for coordinates (records, size). On a basis it stays on the shapes."""
        if self.basis is not None:
            return self.basis.combined(coordinates)
        assert self.dofs is not None
        return Series(self.dofs, coordinates)

    def recover_unknowns(self, unknowns: Numbers) -> Series:
        """The same, for unknowns (records, free), while the supports stay still."""
        return self.recover(self.constraints.expand(unknowns.T).T)
