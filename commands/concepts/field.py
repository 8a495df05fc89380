"""A field at one instant: at the nodes, or in the cells."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from types import SimpleNamespace
from typing import Any

import numpy as np
import pandas as pd

from asterlite.arrays import Integers, Numbers
from asterlite.stored import stored
from asterlite.structure.dofs import DofMap, PointMap

from .concept import Concept
from .mesh import MeshConcept


@dataclass(eq=False, repr=False)
class Field(Concept):
    noun = "a field"

    mesh: MeshConcept
    layout: DofMap | PointMap
    values: Numbers  # (layout.size,), real or complex

    def summary(self) -> str:
        return f"{len(self.values)} values"

    def to_pandas(self) -> pd.DataFrame:
        """A row for each node, or for each point of a cell, and a column for each component."""
        return field_frame(self.mesh, self.layout, self.values)

    def getValues(self) -> list[Any]:
        return list(self.values.tolist())

    def EXTR_COMP(self, comp: str = " ", lgno: Sequence[str] = (), topo: int = 0) -> SimpleNamespace:
        """One component (blank for all) on some groups (none for everywhere), as `.valeurs`.

        With `topo`, also where the values lie, counted from 1: `.noeud`, or `.maille` and `.point`.
        """
        layout = self.layout
        positions = self._positions(comp.strip(), lgno)
        places = layout.place_of[positions]
        found = SimpleNamespace(
            valeurs=self.values[positions], noeud=None, maille=None, point=None, comp=None
        )
        if topo:
            found.comp = tuple(np.array(layout.components)[layout.component_of[positions]].tolist())
            if isinstance(layout, DofMap):
                found.noeud = tuple((places + 1).tolist())
            else:
                found.maille = tuple((layout.cells[places] + 1).tolist())
                found.point = tuple(layout.ranks[places].tolist())
        return found

    def getValuesWithDescription(
        self, component: str = "", groups: Sequence[str] = ()
    ) -> tuple[list[Any], tuple[list[Any], ...]]:
        """The values, and where they lie, counted from 0: (nodes, components) or (cells, points)."""
        found = self.EXTR_COMP(component, groups, topo=1)
        if isinstance(self.layout, DofMap):
            return found.valeurs.tolist(), ([node - 1 for node in found.noeud], list(found.comp))
        return found.valeurs.tolist(), ([c - 1 for c in found.maille], [p - 1 for p in found.point])

    def _positions(self, component: str, groups: Sequence[str]) -> Integers:
        layout, mesh = self.layout, self.mesh.mesh
        positions = layout.positions(component) if component else np.arange(layout.size)
        if not groups:
            return positions
        names = [groups] if isinstance(groups, str) else [name.strip() for name in groups]
        places = layout.place_of[positions]
        if isinstance(layout, DofMap):
            return positions[np.isin(places, np.concatenate([mesh.node_group(name) for name in names]))]
        cells = np.concatenate([mesh.cell_group(name) for name in names])
        return positions[np.isin(layout.cells[places], cells)]


@stored("nodal field")
@dataclass(eq=False, repr=False)
class NodalField(Field):
    noun = "a nodal field"

    layout: DofMap
    roles: tuple[str, ...] = field(default=(), kw_only=True)
    ground_direction: tuple[float, ...] = field(default=(), kw_only=True)  # if it is an earthquake's load


@stored("element field")
@dataclass(eq=False, repr=False)
class ElementField(Field):
    noun = "an element field"

    layout: PointMap


@stored("function field")
@dataclass(eq=False, repr=False)
class FunctionField(Field):
    """Its values are function concepts."""

    noun = "a field of functions"

    def evaluated(self, **known: Any) -> Field:
        """For other parameters, each with one value or with one for every place; and at nodes, X, Y and Z."""
        self.mesh.mesh.check_placed("a function of X, Y and Z")
        nodes = slice(None) if isinstance(self.layout, DofMap) else self.layout.nodes
        if nodes is not None:
            known = dict(zip("XYZ", self.mesh.mesh.coordinates[nodes].T, strict=True)) | known
        values = np.empty(self.layout.size)
        identities = np.array([id(function) for function in self.values])
        for identity in np.unique(identities):
            positions = np.flatnonzero(identities == identity)
            places = self.layout.place_of[positions]
            there = {name: value[places] if np.ndim(value) else value for name, value in known.items()}
            values[positions] = self.values[positions[0]].at(**there)
        return make_field(self.mesh, self.layout, values)


def make_field(mesh: MeshConcept, layout: DofMap | PointMap, values: Numbers) -> Field:
    if isinstance(layout, DofMap):
        return NodalField(mesh, layout, values)
    return ElementField(mesh, layout, values)


def place_labels(mesh: MeshConcept, layout: DofMap | PointMap) -> dict[str, Numbers]:
    """The columns that name each place of a layout."""
    names = mesh.mesh.node_names
    if isinstance(layout, DofMap):
        return {"NOEUD": layout.node_names}
    cells = {"MAILLE": mesh.mesh.cell_names[layout.cells]}
    return cells | ({"POINT": layout.ranks} if layout.nodes is None else {"NOEUD": names[layout.nodes]})


def field_frame(mesh: MeshConcept, layout: DofMap | PointMap, values: Numbers) -> pd.DataFrame:
    """One field as a table, without the places and the components that it lacks everywhere."""
    columns = dict(zip(layout.components, layout.table(values, fill=np.nan).T, strict=True))
    kept = {name: column for name, column in columns.items() if len(layout.positions(name))}
    return pd.DataFrame(place_labels(mesh, layout) | kept)[layout.present.any(1)].reset_index(drop=True)
