"""A structure some of whose cells carry links.

The forces at the elements' ends are Kₑ(uₑ − thermal motion) + Lᵀg, where Kₑ lacks the stiffness that the laws
replace, L gives the links' elongations from the ends' motion, and g holds the links' tensions.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from asterlite.arrays import EPSILON, Booleans, Floats, Integers
from asterlite.elements.base import Elements, LineElements
from asterlite.elements.components import ROTATIONS, TRANSLATIONS
from asterlite.links.law import Law
from asterlite.structure.assembly import Structure

_RESIDUE = 16 * EPSILON  # of an element's largest stiffness: what a change of axes leaves of a zero


@dataclass(frozen=True)
class CellLink:
    """A law on the motion of a cell's second node from its first, or of its only node, in the cell's axes."""

    cell: int
    law: Law
    replaces: tuple[bool, bool, bool]  # the element's own stiffness, along x, y and z
    turns: bool = False  # it acts on the rotations about those axes


@dataclass(frozen=True, eq=False)
class LinkedStructure:
    """At one temperature. The *ends* are `structure.element_ends`. Link k has the *rows* 3k to 3k + 2."""

    structure: Structure
    links: tuple[CellLink, ...]

    @property
    def gather(self) -> sparse.csr_array:
        return self.structure.gather

    @cached_property
    def elongations(self) -> sparse.csr_array:
        """L, (rows, ends)."""
        size = len(self.moduli)
        total, start = sparse.csr_array((3 * len(self.links), size)), 0
        for batch in self.structure.batches:
            rows, elements, components = self._rows_in(batch)
            if len(rows):
                rotation = batch.rotation()
                values = rotation[elements, components + batch.size - len(batch.components)]
                if batch.nodes.shape[1] == 2:
                    values = values - rotation[elements, components]
                values[np.abs(values) < _RESIDUE] = 0.0
                columns = start + batch.size * elements[:, None] + np.arange(batch.size)
                entries = values.ravel(), (np.repeat(rows, batch.size), columns.ravel())
                total = total + sparse.csr_array(entries, shape=total.shape)
            start += batch.size * len(batch.cells)
        return total

    @cached_property
    def rows(self) -> sparse.csr_array:
        """B, (rows, dofs): the links' elongations from the dofs."""
        return self.elongations @ self.gather

    @cached_property
    def element_stiffness(self) -> sparse.csr_array:
        """Kₑ, (ends, ends)."""
        return _diagonal_blocks([self._left_elastic(batch) for batch in self.structure.batches])

    @cached_property
    def stiffness(self) -> sparse.csr_array:
        """That of the linear part, on the dofs."""
        return sparse.csr_array(self.gather.T @ self.element_stiffness @ self.gather)

    @cached_property
    def thermal_motion(self) -> Floats:
        return np.concatenate([batch.thermal_motion().ravel() for batch in self.structure.batches])

    @cached_property
    def moduli(self) -> Floats:
        """For each end, what its stiffness is proportional to as the temperature changes."""
        young = [
            batch.material.young if isinstance(batch, LineElements) else np.ones(len(batch.cells))
            for batch in self.structure.batches
        ]
        pairs = zip(young, self.structure.batches, strict=True)
        return np.concatenate([np.repeat(np.where(e > 0, e, 1.0), batch.size) for e, batch in pairs])

    @cached_property
    def greatest_stiffness(self) -> Floats:
        """(rows,)."""
        return np.array([link.law.greatest_stiffness() for link in self.links], float).ravel()

    def elastic_part(self, end_forces: Floats) -> Floats:
        """Forces at the ends, less those along the axes where a law replaces the element's stiffness."""
        kept = []
        for batch, (forces,) in zip(
            self.structure.batches, self.structure.split(end_forces[None]), strict=True
        ):
            if (replaced := self._replaced_in(batch)).any():
                rotation = batch.rotation()
                local = np.einsum("eij,ej->ei", rotation, forces)
                forces = forces - np.einsum("eij,ei->ej", rotation, replaced * local)
            kept.append(forces.ravel())
        return np.concatenate(kept)

    def _rows_in(self, batch: Elements) -> tuple[Integers, Integers, Integers]:
        """The rows that lie in a batch; and of each, its element and its component."""
        cells = np.repeat([link.cell for link in self.links], 3).astype(int)
        position = {name: rank for rank, name in enumerate(batch.components)}
        of_kind = [[position.get(name, -1) for name in names] for names in (TRANSLATIONS, ROTATIONS)]
        components = np.array(of_kind)[[int(link.turns) for link in self.links]].ravel()
        rows = np.flatnonzero(np.isin(cells, batch.cells) & (components >= 0))
        return rows, np.searchsorted(batch.cells, cells[rows]), components[rows]

    def _replaced_in(self, batch: Elements) -> Booleans:
        """(elements, d), in local axes."""
        rows, elements, components = self._rows_in(batch)
        chosen = np.array([link.replaces for link in self.links], bool).ravel()[rows]
        replaced = np.zeros((len(batch.cells), len(batch.components)), bool)
        replaced[elements[chosen], components[chosen]] = True
        return np.tile(replaced, batch.nodes.shape[1])

    def _left_elastic(self, batch: Elements) -> Floats:
        stiffness, replaced = batch.stiffness(), self._replaced_in(batch)
        if not (linked := replaced.any(axis=1)).any():
            return stiffness
        rotation, kept = batch.rotation()[linked], ~replaced[linked]
        local = rotation @ stiffness[linked] @ rotation.swapaxes(1, 2)
        is_real = np.abs(local) > _RESIDUE * np.abs(local).max(axis=(1, 2), keepdims=True)
        local *= is_real & kept[:, :, None] & kept[:, None, :]
        rotation[np.abs(rotation) < _RESIDUE] = 0.0
        stiffness[linked] = rotation.swapaxes(1, 2) @ local @ rotation
        return stiffness


def _diagonal_blocks(batches: list[Floats]) -> sparse.csr_array:
    parts = [sparse.bsr_array((each, np.arange(len(each)), np.arange(len(each) + 1))) for each in batches]
    matrix = sparse.csr_array(sparse.block_diag(parts, format="csr"))
    matrix.eliminate_zeros()
    return matrix
