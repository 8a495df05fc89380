"""The model, which puts elements on the cells of a mesh, and the properties of these elements."""

from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np

from asterlite.arrays import Integers
from asterlite.elements import bar, beam, discrete
from asterlite.elements.base import Elements
from asterlite.elements.components import COMPONENTS, after_usual
from asterlite.elements.properties import Properties
from asterlite.errors import InputError
from asterlite.stored import stored
from asterlite.structure.dofs import DofMap

from .concept import Concept
from .mesh import MeshConcept

MODELISATIONS: dict[str, type[Elements]] = {
    "POU_D_T": beam.TimoshenkoBeam,
    "POU_D_E": beam.EulerBeam,
    "BARRE": bar.Bar,
    "2D_BARRE": bar.PlaneBar,
    "DIS_T": discrete.Translational,
    "DIS_TR": discrete.Rotational,
    "2D_DIS_T": discrete.PlaneTranslational,
    "2D_DIS_TR": discrete.PlaneRotational,
}
CELL_TYPES = {1: "POI1", 2: "SEG2"}  # by node count


@stored("element group")
@dataclass(frozen=True, eq=False)
class ElementGroup:
    """The elements of one type and one node count.

    Old decks put discrete elements on nodes, with no cell. That of node n counts as the cell
    `mesh.cell_count + n`.
    """

    modelisation: str
    node_count: int
    cells: Integers  # increasing

    @property
    def type(self) -> type[Elements]:
        return MODELISATIONS[self.modelisation]


class HasDofs(Protocol):
    """A model, or a numbering, which may have no model."""

    @property
    def mesh(self) -> MeshConcept: ...

    @property
    def dofs(self) -> DofMap: ...


@stored("model")
@dataclass(eq=False, repr=False)
class Model(Concept):
    noun = "a model"

    mesh: MeshConcept
    groups: tuple[ElementGroup, ...]

    @cached_property
    def dofs(self) -> DofMap:
        """A node has the dofs of all its elements."""
        mesh = self.mesh.mesh
        components = after_usual(COMPONENTS, (group.type.components for group in self.groups))
        present = np.zeros((mesh.node_count, len(components)), bool)
        for group in self.groups:
            present[self.nodes_of(group).ravel()] |= np.isin(components, group.type.components)
        return DofMap.of(present, mesh.node_names, components)

    @cached_property
    def group_index(self) -> Integers:
        """The position in `groups` of each cell's element, or −1."""
        mesh = self.mesh.mesh
        on_nodes = any(group.cells[-1] >= mesh.cell_count for group in self.groups)
        index = np.full(mesh.cell_count + on_nodes * mesh.node_count, -1, np.int8)
        for position, group in enumerate(self.groups):
            index[group.cells] = position
        return index

    def nodes_of(self, group: ElementGroup) -> Integers:
        """The nodes (elements, node count) of a group."""
        mesh = self.mesh.mesh
        is_cell = group.cells < mesh.cell_count
        of_cells = mesh.cell_nodes(group.cells[is_cell], CELL_TYPES[group.node_count])
        return np.vstack([of_cells, (group.cells[~is_cell] - mesh.cell_count).reshape(-1, group.node_count)])

    def end_nodes(self, cells: Integers) -> Integers:
        """The first and the last node (cells, 2) of cells that carry elements."""
        mesh = self.mesh.mesh
        ends = np.repeat(cells[:, None] - mesh.cell_count, 2, axis=1)
        real = cells[cells < mesh.cell_count]
        slots = np.column_stack([mesh.offsets[real], mesh.offsets[real + 1] - 1])
        ends[cells < mesh.cell_count] = mesh.connectivity[slots]
        return ends

    @property
    def has_cells(self) -> bool:
        """Whether some element lies on a cell of the mesh, rather than on a node."""
        return any(group.cells[0] < self.mesh.mesh.cell_count for group in self.groups)

    def cells_with(self, cells: Integers, kind: type | tuple[type, ...]) -> Integers:
        """Those of the cells that carry an element of this class."""
        wanted = [issubclass(group.type, kind) for group in self.groups]
        return cells[np.array([*wanted, False])[self.group_index[cells]]]

    def check_same_dofs(self, other: HasDofs) -> None:
        if self.mesh is not other.mesh or not self.dofs.same_as(other.dofs):
            raise InputError("this comes from another model than the rest, with other nodes or dofs.")

    def label(self, cell: int) -> str:
        """An element, as a message names it: 'the POU_D_T on cell M3'."""
        mesh, position = self.mesh.mesh, self.group_index[cell]
        if cell >= mesh.cell_count:
            place = f"node {mesh.node_names[cell - mesh.cell_count]}"
        else:
            place = f"cell {mesh.cell_label(cell)}"
        return f"the {self.groups[position].modelisation} on {place}" if position >= 0 else place

    def summary(self) -> str:
        counts: dict[str, int] = {}
        for group in self.groups:
            counts[group.modelisation] = counts.get(group.modelisation, 0) + len(group.cells)
        return ", ".join([*(f"{count} {name}" for name, count in counts.items()), f"{self.dofs.size} dofs"])

    def getMesh(self) -> MeshConcept:
        return self.mesh


@stored("element properties")
@dataclass(eq=False, repr=False)
class ElementProperties(Concept):
    noun = "element properties"

    model: Model
    values: Properties

    def getModel(self) -> Model:
        return self.model
