"""The mesh: named nodes, named cells of any type, and groups of each."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from asterlite.arrays import Floats, Integers, Strings
from asterlite.errors import InputError, counted, listing, nearest
from asterlite.mesh.cell_types import CELL_TYPES
from asterlite.mesh.names import NameIndex, numbered, without_repeats
from asterlite.stored import stored

Indices = NDArray[np.intp]
Groups = dict[str, Indices]


@stored("mesh")
@dataclass(frozen=True, eq=False, repr=False)
class Mesh:
    """Nodes and cells are known by their index from 0. A mesh never changes: edits return a new one.

    Cell `c` has the type `cell_types[c]` and the nodes `connectivity[offsets[c]:offsets[c + 1]]`.
    """

    coordinates: Floats  # (nodes, 3), with z = 0 in a plane mesh; NaN for bare nodes
    dimension: int  # 2 or 3
    node_names: Strings
    cell_names: Strings
    cell_types: Strings  # "POI1", "SEG2"…
    connectivity: Indices
    offsets: Indices
    node_groups: Groups = field(default_factory=dict)
    cell_groups: Groups = field(default_factory=dict)
    source: str = ""  # the file that was read, for messages
    cell_lines: Integers | None = None  # in a text file, the line of each cell; 0 for cells added since

    @classmethod
    def from_blocks(
        cls,
        coordinates: ArrayLike,
        blocks: Iterable[tuple[str, ArrayLike]],
        node_groups: dict[str, ArrayLike] | Groups | None = None,
        cell_groups: dict[str, ArrayLike] | Groups | None = None,
        node_names: ArrayLike | None = None,
        cell_names: ArrayLike | None = None,
    ) -> Self:
        """A mesh from (nodes, 2 or 3) coordinates and blocks such as `("SEG2", [[0, 1], [1, 2]])`.

        Cells are numbered through the blocks in order. Names default to N1, N2… and M1, M2…
        """
        points = np.asarray(coordinates, dtype=float)
        types, tables = [], []
        for cell_type, nodes in blocks:
            types.append(cell_type)
            tables.append(np.asarray(nodes, dtype=np.intp).reshape(-1, CELL_TYPES[cell_type].node_count))
        counts = np.array([len(table) for table in tables], dtype=np.intp)
        sizes = np.repeat(np.array([table.shape[1] for table in tables], dtype=np.intp), counts)
        return cls(
            coordinates=np.pad(points, ((0, 0), (0, 3 - points.shape[1]))),
            dimension=points.shape[1],
            node_names=_names(node_names, "N", len(points)),
            cell_names=_names(cell_names, "M", len(sizes)),
            cell_types=np.repeat(np.array(types, dtype=str), counts),
            connectivity=np.concatenate([np.empty(0, np.intp), *(table.ravel() for table in tables)]),
            offsets=np.concatenate([[0], np.cumsum(sizes)]),
            node_groups=_index_arrays(node_groups),
            cell_groups=_index_arrays(cell_groups),
        )

    @classmethod
    def of_bare_nodes(cls, names: Strings) -> Self:
        """Nodes that have a name and no place, as those of another program's matrices may."""
        return cls.from_blocks(np.full((len(names), 3), np.nan), [], node_names=names)

    @property
    def is_bare(self) -> bool:
        return bool(np.isnan(self.coordinates[:1]).any())

    def check_placed(self, purpose: str) -> None:
        if self.is_bare:
            raise InputError(
                f"{purpose} needs the nodes' coordinates, and these matrices came with none. "
                "Give mesh= to external_matrices."
            )

    def __repr__(self) -> str:
        return f"<Mesh in {self.dimension}D: {self.summary}>"

    @property
    def summary(self) -> str:
        cells = [f"{len(cells)} {cell_type}" for cell_type, cells in self.cells_by_type.items()]
        return ", ".join([counted(self.node_count, "node"), *cells])

    @property
    def node_count(self) -> int:
        return len(self.coordinates)

    @property
    def cell_count(self) -> int:
        return len(self.cell_types)

    @cached_property
    def cells_by_type(self) -> dict[str, Indices]:
        """The cells of each type present, in increasing order."""
        found = {cell_type: np.flatnonzero(self.cell_types == cell_type) for cell_type in CELL_TYPES}
        return {cell_type: cells for cell_type, cells in found.items() if len(cells)}

    @cached_property
    def cell_dimensions(self) -> Integers:
        """0 for a point, 1 for a segment, 2 for a face and 3 for a solid."""
        dimensions = np.zeros(self.cell_count, dtype=np.int8)
        for cell_type, cells in self.cells_by_type.items():
            dimensions[cells] = CELL_TYPES[cell_type].dimension
        return dimensions

    def cells_of_type(self, cell_type: str) -> Indices:
        return self.cells_by_type.get(cell_type, np.empty(0, np.intp))

    def cell_nodes(self, cells: ArrayLike, cell_type: str) -> Indices:
        """The (cells, nodes per cell) table of cells that must all be of this type."""
        cells = np.asarray(cells, dtype=np.intp).ravel()
        others = cells[self.cell_types[cells] != cell_type]
        if len(others):
            name, found = self.cell_names[others[0]], self.cell_types[others[0]]
            raise InputError(f"cell {name} is a {found}, where a {cell_type} is needed.")
        return self.connectivity[self.offsets[cells, None] + np.arange(CELL_TYPES[cell_type].node_count)]

    def nodes_of_cell(self, cell: int) -> Indices:
        return self.connectivity[self.offsets[cell] : self.offsets[cell + 1]]

    def nodes_of_cells(self, cells: ArrayLike) -> Indices:
        """The nodes of cells of any types, each once, in the order in which they are met."""
        return without_repeats(self.connectivity[self.slots_of_cells(cells)])

    def slots_of_cells(self, cells: ArrayLike) -> Indices:
        """Where the nodes of these cells lie in `connectivity`, cell after cell."""
        cells = np.asarray(cells, dtype=np.intp).ravel()
        starts = self.offsets[cells]
        sizes = self.offsets[cells + 1] - starts
        return np.repeat(starts - (np.cumsum(sizes) - sizes), sizes) + np.arange(sizes.sum())

    def cell_of_slot(self, slot: int) -> int:
        return int(np.searchsorted(self.offsets, slot, side="right")) - 1

    def cell_label(self, cell: int) -> str:
        """The cell's name for a message, with the place that defines it: `M3 (tube.mail, line 12)`."""
        line = 0 if self.cell_lines is None else self.cell_lines[cell]
        place = f"{self.source}, line {line}" if line else self.source
        return f"{self.cell_names[cell]} ({place})" if place else str(self.cell_names[cell])

    def find_nodes(self, names: Sequence[str]) -> Indices:
        """The indices of the nodes with these names."""
        return self._find("node", self._node_index, names) if len(names) else np.empty(0, np.intp)

    def find_cells(self, names: Sequence[str]) -> Indices:
        """The indices of the cells with these names."""
        return self._find("cell", self._cell_index, names) if len(names) else np.empty(0, np.intp)

    def node_group(self, name: str) -> Indices:
        return self._group("node", self.node_groups, name)

    def cell_group(self, name: str) -> Indices:
        return self._group("cell", self.cell_groups, name)

    @cached_property
    def _node_index(self) -> NameIndex:
        return NameIndex(self.node_names)

    @cached_property
    def _cell_index(self) -> NameIndex:
        return NameIndex(self.cell_names)

    def _find(self, kind: str, index: NameIndex, names: Sequence[str]) -> Indices:
        found = index.find(names)
        if (found < 0).any():
            name = str(names[int(found.argmin())])
            hint = self._namesake(name) or nearest(name, index.around(name))
            raise InputError(f"the mesh has no {kind} named {name}.{hint}")
        return found

    def _group(self, kind: str, groups: Groups, name: str) -> Indices:
        if name not in groups:
            hint = self._namesake(name) or nearest(name, groups)
            raise InputError(
                f"the mesh has no {kind} group named {name}.{hint} Its {kind} groups: {listing(groups)}."
            )
        return groups[name]

    def _namesake(self, name: str) -> str:
        """A sentence for the frequent case of a right name given as the wrong kind of thing."""
        kinds = {
            "node group": name in self.node_groups,
            "cell group": name in self.cell_groups,
            "node": name in self.node_names,
            "cell": name in self.cell_names,
        }
        return next((f" {name} is a {kind}." for kind, found in kinds.items() if found), "")


def _names(given: ArrayLike | None, prefix: str, count: int) -> Strings:
    return numbered(prefix, np.arange(1, count + 1)) if given is None else np.asarray(given, dtype=str)


def _index_arrays(groups: dict[str, ArrayLike] | Groups | None) -> Groups:
    return {name: np.asarray(members, dtype=np.intp).ravel() for name, members in (groups or {}).items()}
