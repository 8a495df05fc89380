"""Where each value of a field lies in its vector: at nodes (`DofMap`) or in cells (`PointMap`)."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from asterlite.arrays import Booleans, Floats, Integers, Numbers, Strings
from asterlite.elements.components import COMPONENTS
from asterlite.errors import InputError, listing, nearest
from asterlite.stored import stored

ABSENT = -1
_SYNONYMS = {"EPXX": "EPX"}  # a beam's stretch, which decks call by either name


def number(present: Booleans) -> Integers:
    """Number the true entries of a (places, components) table, row by row; the others are ABSENT."""
    return np.where(present, np.cumsum(present).reshape(present.shape) - 1, ABSENT)


@dataclass(frozen=True, eq=False, repr=False)
class Layout:
    """`index[place, component]` is a position in the vector, or ABSENT. It is made by `number`."""

    index: Integers
    components: tuple[str, ...]

    @cached_property
    def present(self) -> Booleans:
        return self.index != ABSENT

    @cached_property
    def size(self) -> int:
        return int(self.present.sum())

    @cached_property
    def place_of(self) -> Integers:
        """The place (a node, or a point of a cell) of each position."""
        return np.nonzero(self.present)[0]

    @cached_property
    def component_of(self) -> Integers:
        """The column of `components` of each position."""
        return np.nonzero(self.present)[1]

    def column(self, component: str) -> int:
        if component not in self.components and _SYNONYMS.get(component) in self.components:
            component = _SYNONYMS[component]
        if component not in self.components:
            raise InputError(
                f"there is no component {component}.{nearest(component, self.components)} "
                f"The components are {listing(self.components)}."
            )
        return self.components.index(component)

    def positions(self, component: str, places: ArrayLike | None = None) -> Integers:
        """Those of a component, at all places or at some, passing over the places that lack it."""
        found = self.index[slice(None) if places is None else np.asarray(places), self.column(component)]
        return found[found != ABSENT]

    def table(self, values: Numbers, fill: float = 0.0) -> Numbers:
        """Vectors (..., size) as tables (..., places, components)."""
        table = np.full((*values.shape[:-1], *self.index.shape), fill, np.result_type(values, float))
        table[..., self.present] = values
        return table

    def restricted(self, places: ArrayLike) -> tuple[Self, Integers]:
        """The layout of some places alone, and the positions here of its values."""
        kept = np.zeros_like(self.present)
        kept[np.asarray(places)] = self.present[np.asarray(places)]
        return replace(self, index=number(kept)), self.index[kept]

    def same_as(self, other: "Layout") -> bool:
        return self is other or (
            self.components == other.components and np.array_equal(self.index, other.index)
        )


@stored("dof map")
@dataclass(frozen=True, eq=False, repr=False)
class DofMap(Layout):
    """The places are all the nodes of the mesh. Supports keep their dofs."""

    node_names: Strings

    @classmethod
    def of(cls, present: Booleans, node_names: Strings, components: tuple[str, ...] = COMPONENTS) -> Self:
        return cls(number(present), components, node_names)

    def dof(self, node: int, component: str) -> int:
        position = int(self.index[node, self.column(component)])
        if position == ABSENT:
            held = [name for name, has in zip(self.components, self.present[node], strict=True) if has]
            raise InputError(f"node {self.node_names[node]} has no {component}; it has {listing(held)}.")
        return position

    def describe(self, dof: int) -> str:
        return f"{self.components[self.component_of[dof]]} of node {self.node_names[self.place_of[dof]]}"

    def uniform(self, values: ArrayLike) -> Floats:
        """The vector with the same values at every node, for the first components."""
        given = np.asarray(values, dtype=float)
        return np.pad(given, (0, len(self.components) - len(given)))[self.component_of]

    def transfer(self, values: Numbers, source: "DofMap") -> Numbers:
        """Vectors (..., size) of another map of the same nodes, on this one; zero where it has no dof."""
        if self.same_as(source):
            return values
        moved = np.zeros((*values.shape[:-1], self.size), values.dtype)
        for component in set(self.components) & set(source.components):
            here, there = self.index[:, self.column(component)], source.index[:, source.column(component)]
            shared = (here != ABSENT) & (there != ABSENT)
            moved[..., here[shared]] = values[..., there[shared]]
        return moved


@stored("point map")
@dataclass(frozen=True, eq=False, repr=False)
class PointMap(Layout):
    """The places are points of cells, those of one cell in a row: its nodes, or its Gauss points."""

    cells: Integers  # the mesh's cell of each point
    nodes: Integers | None  # the mesh's node of each point; None for Gauss points

    def same_as(self, other: Layout) -> bool:
        return (
            isinstance(other, PointMap) and super().same_as(other) and np.array_equal(self.cells, other.cells)
        )

    @cached_property
    def ranks(self) -> Integers:
        """Each point's number in its cell, from 1."""
        points = np.arange(len(self.cells))
        first = np.diff(self.cells, prepend=ABSENT) != 0
        return points - np.maximum.accumulate(np.where(first, points, 0)) + 1
