"""Results on the physical dofs: fields over instants, frequencies, load cases or modes."""

from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np
import pandas as pd

from asterlite.arrays import Integers
from asterlite.errors import InputError, listing, nearest
from asterlite.mesh.drawing import draw
from asterlite.results.series import Series
from asterlite.stored import stored
from asterlite.structure.dofs import DofMap
from asterlite.system.system import System

from .field import Field, make_field, place_labels
from .load import AppliedLoad
from .material import MaterialField
from .matrix import Matrix, Numbering
from .mesh import MeshConcept
from .model import ElementProperties, Model
from .records import Records
from .result_picture import label_records, plot_histories


@stored("origin")
@dataclass(frozen=True, eq=False)
class Origin:
    """The concepts that a result was computed from, as far as they are known."""

    model: Model | None = None
    materials: MaterialField | None = None
    properties: ElementProperties | None = None
    numbering: Numbering | None = None
    stiffness: Matrix | None = None
    mass: Matrix | None = None
    damping: Matrix | None = None
    excitations: tuple[AppliedLoad, ...] = ()
    is_turned: bool = False  # MODI_REPERE has given the motion along other axes

    @property
    def system(self) -> System:
        """That of its matrices, which it must have."""
        assert self.stiffness is not None
        return self.stiffness.system(self.mass, self.damping)


@dataclass(eq=False, repr=False, kw_only=True)
class Result(Records):
    noun = "a result on the physical dofs"

    mesh: MeshConcept
    fields: dict[str, Series]  # by NOM_CHAM, each with a row for every record
    origin: Origin = field(default_factory=Origin)
    tables: dict[str, Any] = field(default_factory=dict)  # by the name that RECU_TABLE takes

    @property
    def record_names(self) -> str | None:
        """The parameter that names load cases, or the parts of a response to a spectrum."""
        names = ("NOM_CAS", "NOEUD_CMP") if isinstance(self, LoadCases | SpectralResponse) else ()
        return next((name for name in names if name in self.parameters), None)

    def series(self, name: str) -> Series:
        if name not in self.fields:
            raise InputError(
                f"the result holds no field {name}.{nearest(name, self.fields)} "
                f"It holds {listing(self.fields)}."
            )
        return self.fields[name]

    def check_global(self) -> None:
        if self.origin.is_turned:
            raise InputError("MODI_REPERE has turned this motion away from the global axes. Use it last.")

    def field_at(self, name: str, record: int) -> Field:
        series = self.series(name)
        if not series.holds(record):
            order = self.parameters["NUME_ORDRE"][record]
            raise InputError(f"the field {name} was not kept at NUME_ORDRE={order}.")
        return make_field(self.mesh, series.layout, series.at(record))

    def take(self, records: Integers) -> Self:
        """The result with these records alone."""
        fields = {name: series.take(records) for name, series in self.fields.items()}
        return replace(self, parameters=self._taken_parameters(records), fields=fields)

    def getField(self, name: str, value: Any, para: str = "NUME_ORDRE", prec: float = 1e-6) -> Field:
        """The field at the record whose parameter has this value."""
        return self.field_at(name, int(self.find_records(para, value, prec)[0]))

    getRealFieldOnNodes = getRealFieldOnCells = getField

    def getFieldsNames(self) -> list[str]:
        return list(self.fields)

    def getMesh(self) -> MeshConcept:
        return self.mesh

    def getModel(self) -> Model | None:
        return self.origin.model

    def LIST_CHAMPS(self) -> dict[str, list[int]]:
        """The NUME_ORDRE at which each field exists."""
        orders = self.parameters["NUME_ORDRE"]
        return {name: orders[series.records].tolist() for name, series in self.fields.items()}

    def to_pandas(self, field: str | None = None, nodes: str | list[str] | None = None) -> pd.DataFrame:
        """One field (by default the first), with a row for each record and node, or point of a cell.

        `nodes` names the nodes or node groups to keep; for a field at Gauss points, cells or their groups.
        """
        series = self._on_nodes(field, nodes)
        layout, records = series.layout, series.records
        places = np.flatnonzero(layout.present.any(1))
        along = {name: self.parameters[name] for name in ("NUME_ORDRE", self.axis)}
        columns = {name: np.repeat(values[records], len(places)) for name, values in along.items()}
        for name, labels in place_labels(self.mesh, layout).items():
            columns[name] = np.tile(labels[places], len(records))
        for name, positions in zip(layout.components, layout.index[places].T, strict=True):
            if (positions >= 0).any():
                columns[name] = np.where(positions >= 0, series.history(positions)[records], np.nan).ravel()
        if self.record_names is not None:
            columns[self.record_names] = np.repeat(self.parameters[self.record_names][records], len(places))
        return pd.DataFrame(columns)

    def plot(
        self,
        ax: Any = None,
        field: str | None = None,
        nodes: str | list[str] | None = None,
        component: str | None = None,
    ) -> Any:
        """A field over the records, by default at the nodes and in the direction that move most.

        A static displacement that has one record is drawn as the deformed shape.
        """
        name = field or self._first_field()
        if (
            isinstance(self, Static | LoadCases)
            and len(self) == 1
            and name == "DEPL"
            and not (nodes or component)
        ):
            motion = self.field_at(name, 0)
            return draw(self.mesh.mesh, motion.layout.table(motion.values.real), ax, "Displacement")
        series = self._on_nodes(name, nodes)
        ax = plot_histories(ax, self, self.mesh, name, series, component, every_node=bool(nodes))
        if self.record_names is not None:
            label_records(ax, self.parameters["NUME_ORDRE"], self.parameters[self.record_names])
        return ax

    def _first_field(self) -> str:
        return "DEPL" if "DEPL" in self.fields else next(iter(self.fields), "DEPL")

    def _on_nodes(self, field: str | None, nodes: str | list[str] | None) -> Series:
        series, mesh = self.series(field or self._first_field()), self.mesh.mesh
        if nodes is None:
            return series
        names = [nodes] if isinstance(nodes, str) else nodes
        groups = mesh.node_groups
        if not isinstance(series.layout, DofMap) and series.layout.nodes is None:
            return series.restricted(np.flatnonzero(np.isin(series.layout.cells, self._cells_named(names))))
        for name in names:
            if name not in groups and name not in mesh.node_names:
                raise InputError(f"the mesh has no node or node group named {name}.{nearest(name, groups)}")
        wanted = np.concatenate([groups[n] if n in groups else mesh.find_nodes([n]) for n in names])
        if isinstance(series.layout, DofMap):
            return series.restricted(wanted)
        assert series.layout.nodes is not None
        return series.restricted(np.flatnonzero(np.isin(series.layout.nodes, wanted)))

    def _cells_named(self, names: list[str]) -> Integers:
        mesh = self.mesh.mesh
        groups = mesh.cell_groups
        for name in names:
            if name not in groups and name not in mesh.cell_names:
                raise InputError(
                    "this field lies at Gauss points, not at nodes, and the mesh has no cell or group of "
                    f"cells named {name}.{nearest(name, groups)}"
                )
        return np.concatenate([groups[n] if n in groups else mesh.find_cells([n]) for n in names])


@stored("static result")
@dataclass(eq=False, repr=False, kw_only=True)
class Static(Result):
    noun = "a static result"
    axis = "INST"


@stored("load cases")
@dataclass(eq=False, repr=False, kw_only=True)
class LoadCases(Result):
    noun = "a result over load cases"

    heated: tuple[str, ...] = ()  # the cases that include the thermal expansion


@stored("thermal result")
@dataclass(eq=False, repr=False, kw_only=True)
class Thermal(Result):
    noun = "a thermal result"
    axis = "INST"


@stored("spectral response")
@dataclass(eq=False, repr=False, kw_only=True)
class SpectralResponse(Result):
    """Each value is a likely peak of its own: they have no sign, and do not come at one instant."""

    noun = "a response to a spectrum"

    def plot(
        self,
        ax: Any = None,
        field: str | None = None,
        nodes: str | list[str] | None = None,
        component: str | None = None,
    ) -> Any:
        """By default, the total peaks of DEPL, drawn as a shape. Otherwise a field over the records."""
        if field or nodes or component or "DEPL" not in self.fields or self.record_names is None:
            return super().plot(ax, field, nodes, component)
        names = self.parameters[self.record_names].tolist()
        totals = (rank for rank, name in enumerate(names) if name in ("TOTA", "COMBI QUAD", "COMBI NEWMARK"))
        peaks = self.field_at("DEPL", record := next(totals, 0))
        return draw(
            self.mesh.mesh, peaks.layout.table(peaks.values), ax, f"Peaks, without signs: {names[record]}"
        )


@stored("transient result")
@dataclass(eq=False, repr=False, kw_only=True)
class Transient(Result):
    noun = "a transient result"
    axis = "INST"


@stored("harmonic result")
@dataclass(eq=False, repr=False, kw_only=True)
class Harmonic(Result):
    noun = "a harmonic result"
    axis = "FREQ"
