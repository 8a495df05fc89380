"""The names of the rows of another program's matrices, and their places among a mesh's dofs."""

import numbers
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from asterlite.arrays import Booleans, Integers, Strings
from asterlite.elements.components import COMPONENTS
from asterlite.errors import InputError, listing
from asterlite.mesh.limits import LONGEST_NAME
from asterlite.mesh.names import NameIndex, numbered
from asterlite.structure.dofs import DofMap

INTERNAL = "INT"


@dataclass(frozen=True, eq=False)
class DofNames:
    """A node and a component for each row.

    A component that starts with INT marks an *internal* unknown, which is the motion of no node: the
    amplitude of a shape within an element, or of a mode of a substructure.
    """

    nodes: Strings
    components: Strings

    @classmethod
    def of_numbers(cls, nodes: Integers, dofs: Integers) -> Self:
        """As CalculiX and Abaqus count, DX being 1. Abaqus gives its internal nodes negative numbers."""
        is_motion = (nodes >= 0) & (dofs <= len(COMPONENTS))
        usual = np.array(COMPONENTS)[np.where(is_motion, dofs - 1, 0)]
        return cls(numbered("N", nodes), np.where(is_motion, usual, numbered(INTERNAL, dofs)))

    @classmethod
    def of_pairs(cls, pairs: Iterable[Any]) -> Self:
        """From a user's (node, component) for each row, or None for an internal unknown."""
        names = [_checked_pair(pair, row) for row, pair in enumerate(pairs)]
        if not names:
            raise InputError("dofs is empty.")
        return cls(*np.array(names).T)

    def __len__(self) -> int:
        return len(self.nodes)

    @cached_property
    def is_internal(self) -> Booleans:
        return np.strings.startswith(self.components, INTERNAL)

    @cached_property
    def _keys(self) -> Strings:
        return np.strings.add(np.strings.add(self.components, " "), self.nodes)

    def describe(self, row: int) -> str:
        if self.is_internal[row]:
            return f"the internal unknown of row {row + 1}"
        return f"{self.components[row]} of node {self.nodes[row]}"

    def find(self, others: "DofNames") -> Integers:
        """The row here of each of the others, or -1."""
        return NameIndex(self._keys).find(others._keys)  # noqa: SLF001

    def first_rows(self) -> Integers:
        """For each row, the first that has its name."""
        return self.find(self)

    def with_internal(self, rows: Integers) -> Self:
        """The same, but for these rows, which are internal unknowns."""
        components = self.components.astype(object)
        components[rows] = numbered(f"{INTERNAL}_", rows)
        return replace(self, components=components.astype(str))

    def check_distinct(self, source: str) -> None:
        first = self.first_rows()
        if len(repeats := np.flatnonzero(first != np.arange(len(self)))):
            row = int(repeats[0])
            raise InputError(
                f"{source} names {self.describe(row)} twice: for rows {first[row] + 1} and {row + 1}."
            )

    def node_names(self) -> Strings:
        """Those of the nodes that move, each once, in the order in which they are met."""
        nodes = self.nodes[~self.is_internal]
        return nodes[np.sort(np.unique(nodes, return_index=True)[1])]

    def placed(self, node_names: Strings) -> tuple[DofMap, Integers]:
        """The dofs on a mesh of these nodes, and the dof of each row.

        Every dof lies on a node, so the internal unknowns are dealt out to the nodes, as INT1, INT2…
        """
        moving, internal = np.flatnonzero(~self.is_internal), np.flatnonzero(self.is_internal)
        if not len(moving):
            raise InputError("no dof is the motion of a node.")
        places, columns = np.empty((2, len(self)), int)
        places[moving] = NameIndex(node_names).find(self.nodes[moving])
        if (lacking := moving[places[moving] < 0]).size:
            raise InputError(
                "the mesh lacks nodes that the matrices have: "
                f"{listing(dict.fromkeys(self.nodes[lacking].tolist()), most=4)}. "
                f"Its own are named {listing(node_names[:3])}…"
            )
        columns[moving] = NameIndex(np.array(COMPONENTS)).find(self.components[moving])
        hosts = np.unique(places[moving])
        turns, ranks = np.divmod(np.arange(len(internal)), len(hosts))
        places[internal], columns[internal] = hosts[ranks], len(COMPONENTS) + turns
        extras = [f"{INTERNAL}{turn + 1}" for turn in range(turns.max(initial=-1) + 1)]
        present = np.zeros((len(node_names), len(COMPONENTS) + len(extras)), bool)
        present[places, columns] = True
        dofs = DofMap.of(present, node_names, (*COMPONENTS, *extras))
        return dofs, dofs.index[places, columns]


def _checked_pair(pair: Any, row: int) -> tuple[str, str]:
    if pair is None:
        return "", f"{INTERNAL}_{row}"
    if isinstance(pair, str) or not hasattr(pair, "__len__") or len(pair) != 2:
        raise InputError(f"dofs[{row}] must be a node and a component, such as ('N1', 'DX'); got {pair!r}.")
    node, component = pair
    if isinstance(node, numbers.Integral):
        node = f"N{node}"
    if not (isinstance(node, str) and node.isprintable() and 0 < len(node.strip()) <= LONGEST_NAME):
        raise InputError(
            f"dofs[{row}]: a node is a number, or a name of 1 to {LONGEST_NAME} characters; got {node!r}."
        )
    if isinstance(component, numbers.Integral) and 1 <= int(component) <= len(COMPONENTS):
        component = COMPONENTS[int(component) - 1]
    if not isinstance(component, str) or component.upper() not in COMPONENTS:
        raise InputError(
            f"dofs[{row}]: the component must be one of {listing(COMPONENTS)}, or its number from 1 to 6; "
            f"got {component!r}."
        )
    return node.strip(), component.upper()
