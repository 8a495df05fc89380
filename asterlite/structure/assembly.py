"""From batches of elements to sparse matrices and vectors on all dofs."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from asterlite.arrays import Floats, Integers, Numbers
from asterlite.elements.base import Elements
from asterlite.elements.components import SECTION_FORCES, after_usual
from asterlite.structure.dofs import DofMap, PointMap, number


@dataclass(frozen=True, eq=False)
class Structure:
    """Elements on their dofs. Whatever is given per element comes as one array for each batch, in order."""

    batches: tuple[Elements, ...]
    dofs: DofMap

    @cached_property
    def element_dofs(self) -> list[Integers]:
        """The equation numbers (elements, d) of each batch."""
        index = self.dofs.index.astype(np.int32)
        return [
            index[batch.nodes][..., list(map(self.dofs.column, batch.components))].reshape(-1, batch.size)
            for batch in self.batches
        ]

    @cached_property
    def element_ends(self) -> PointMap:
        """The layout of a vector that holds every element's dofs end to end, batch after batch."""
        components = self.dofs.components
        present = [np.tile(np.isin(components, b.components), (b.nodes.size, 1)) for b in self.batches]
        cells = [np.repeat(batch.cells, batch.nodes.shape[1]) for batch in self.batches]
        nodes = [batch.nodes.ravel() for batch in self.batches]
        return PointMap(number(np.vstack(present)), components, np.concatenate(cells), np.concatenate(nodes))

    @cached_property
    def gather(self) -> sparse.csr_array:
        """(element ends, dofs): the motion of the ends. Its transpose assembles their forces."""
        dofs = np.concatenate([each.ravel() for each in self.element_dofs])
        return sparse.eye_array(self.dofs.size, format="csr")[dofs]

    @cached_property
    def force_names(self) -> tuple[str, ...]:
        """The components of the section forces."""
        return after_usual(SECTION_FORCES, (batch.section_forces() for batch in self.batches))

    def assemble(self, matrices: Iterable[Numbers]) -> sparse.csr_array:
        values, rows, columns = [], [], []
        for dofs, matrix in zip(self.element_dofs, matrices, strict=True):
            # Two thirds of a beam along an axis are zeros, which would only slow every solve.
            kept = matrix != 0
            values.append(matrix[kept])
            rows.append(np.broadcast_to(dofs[:, :, None], matrix.shape)[kept])
            columns.append(np.broadcast_to(dofs[:, None, :], matrix.shape)[kept])
        entries = np.concatenate(values), (np.concatenate(rows), np.concatenate(columns))
        return sparse.csr_array(entries, shape=(self.dofs.size,) * 2)

    def assemble_vector(self, vectors: Iterable[Numbers]) -> Numbers:
        values = np.concatenate([vector.ravel() for vector in vectors])
        total = np.zeros(self.dofs.size, np.result_type(values, float))
        np.add.at(total, np.concatenate([dofs.ravel() for dofs in self.element_dofs]), values)
        return total

    def thermal_loads(self) -> list[Floats]:
        """The nodal loads (elements, d) that would expand each element as its temperature does."""
        motions = ((batch, batch.thermal_motion()) for batch in self.batches)
        return [np.einsum("eij,ej->ei", batch.stiffness(), u) if u.any() else u for batch, u in motions]

    def split(self, flat: Numbers) -> list[Numbers]:
        """Rows on `element_ends`, as an array (rows, elements, d) for each batch."""
        ends = np.cumsum([dofs.size for dofs in self.element_dofs])
        parts = np.split(flat, ends[:-1], axis=1)
        return [part.reshape(-1, *dofs.shape) for part, dofs in zip(parts, self.element_dofs, strict=True)]

    def stiffness(self) -> sparse.csr_array:
        return self.assemble(batch.stiffness() for batch in self.batches)

    def mass(self, lumped: bool = False) -> sparse.csr_array:
        return self.assemble(batch.mass(lumped) for batch in self.batches)

    def damping(self, stiff: "Structure", heavy: "Structure", lumped: bool = False) -> sparse.csr_array:
        """The dampers, and Rayleigh's αK + βM: K is that of `stiff` and M that of `heavy`."""
        batches = zip(self.batches, stiff.batches, heavy.batches, strict=True)
        return self.assemble(batch.damping(for_k, for_m, lumped) for batch, for_k, for_m in batches)

    def hysteretic_stiffness(self, stiff: "Structure") -> sparse.csr_array:
        """K(1 + iη), with this structure's loss factors and the K of `stiff`."""
        return self.assemble(
            (1 + 1j * batch.loss_factors()[:, None, None]) * for_k.stiffness()
            for batch, for_k in zip(self.batches, stiff.batches, strict=True)
        )
