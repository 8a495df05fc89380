"""ETAT_INIT: the state from which a run starts."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from asterlite.arrays import Floats
from asterlite.errors import listing, warn
from asterlite.incremental.cells import LinkedStructure
from asterlite.incremental.problem import InitialState
from asterlite.results.recovery import elastic_forces, end_forces_of
from asterlite.results.series import Series
from asterlite.structure.dofs import PointMap

from ...concepts import roles
from ...concepts.field import ElementField, Field, NodalField
from ...concepts.matrix import Numbering
from ...concepts.nonlinear import NonlinearResult
from ...concepts.structure import build_structure
from ...syntax import Block, Factor, Instance, Integer, Keywords, Real, at_least_one, at_most_one, unsupported
from ..shared.archiving import PRECISION
from ..shared.records import select_records
from ..shared.vectors import check_real, on_dofs_of
from .cell_laws import CellLaws

_FIELDS = {"DEPL": "DEPL", "VITE": "VITE", "ACCE": "ACCE", "SIGM": "SIEF_ELGA", "VARI": "VARI_ELGA"}


def initial_state_factor(**motions: str) -> Factor:
    """With a keyword for each of these nodal fields, whose values describe them."""
    return Factor(
        "The initial state: a result's, in which fields given here replace its own. What is missing is zero.",
        at_least_one("EVOL_NOLI", *motions, "SIGM", "VARI"),
        at_most_one("NUME_ORDRE", "INST"),
        PRECISION,
        unsupported("STRX COHE"),
        Block(**{name: Instance(doc, of=NodalField, role=roles.MOTION) for name, doc in motions.items()}),
        EVOL_NOLI=Instance("An earlier result.", of=NonlinearResult),
        NUME_ORDRE=Integer("Its record, by default the last."),
        INST=Real("Or the instant of that record."),
        INST_ETAT_INIT=Real("The instant at which to start, in place of the record's."),
        NUME_DIDI=Integer("The record from which a DIDI load counts, by default that one."),
        SIGM=Instance("The section forces. Without them, DEPL strains no elastic element.", of=ElementField),
        VARI=Instance("The internal variables.", of=ElementField),
    )


@dataclass(frozen=True, eq=False)
class Start:
    keywords: Keywords | None  # of ETAT_INIT
    laws: CellLaws
    numbering: Numbering

    @property
    def result(self) -> NonlinearResult | None:
        return self.keywords.EVOL_NOLI if self.keywords else None

    @cached_property
    def record(self) -> int:
        assert self.keywords is not None and self.result is not None
        return int(select_records(self.keywords, self.result)[-1])

    @property
    def record_time(self) -> float | None:
        return float(self.result.parameters["INST"][self.record]) if self.result else None

    @property
    def time(self) -> float | None:
        is_given = self.keywords is not None and self.keywords.INST_ETAT_INIT is not None
        return self.keywords.INST_ETAT_INIT if self.keywords and is_given else self.record_time

    def state(self, time: float, is_static: bool) -> InitialState:
        self._warn_of_lost_heat(time)
        displacement = self._motion("DEPL")
        velocity, acceleration = (None, None) if is_static else (self._motion("VITE"), self._motion("ACCE"))
        forces, variables = self._end_forces(time, displacement), self._variables(time)
        self._warn_of_dropped_laws()
        return InitialState(
            time, displacement, velocity, acceleration, forces, variables, self._support_motion()
        )

    @cached_property
    def is_at_rest(self) -> bool:
        """Whether the result's record is a static one, even if dynamics have since given it zero rates."""
        fields = self.result.fields if self.result else {}
        rates = [fields[name] for name in ("VITE", "ACCE") if name in fields]
        return not any(not each.held[self.record] or each.at(self.record).any() for each in rates)

    def reference_displacement(self) -> Floats | None:
        """That from which a DIDI load counts."""
        if not (self.keywords and self.result and self.keywords.NUME_DIDI is not None):
            return self._motion("DEPL")
        with self.keywords.about("NUME_DIDI"):
            field = self.result.getField("DEPL", self.keywords.NUME_DIDI)
            return on_dofs_of(self.numbering, field.mesh, field.layout, field.values)

    def _field(self, keyword: str) -> Field | None:
        if self.keywords is None:
            return None
        if (field := self.keywords.get(keyword)) is not None:
            check_real(self.keywords, keyword)
        elif self.result and self._is_in_result(keyword):
            with self.keywords.about("EVOL_NOLI"):
                field = self.result.field_at(_FIELDS[keyword], self.record)
        if field is not None and field.mesh is not self.numbering.mesh:
            raise self.keywords.error(self._source(keyword), "this is on another mesh than the model.")
        return field

    def _is_in_result(self, keyword: str) -> bool:
        if keyword in ("VITE", "ACCE"):
            return not self.is_at_rest
        return keyword == "DEPL" or self.laws.model.has_cells

    def _support_motion(self) -> Floats | None:
        """What MULT_APPUI added to DEPL in that state. Forces given without a result leave it unknown."""
        if self.result is None:
            return None if self.keywords and self.keywords.SIGM else np.zeros(self.numbering.dofs.size)
        absolute = self.result.fields.get("DEPL_ABSOLU")
        if absolute is None:
            return np.zeros(self.numbering.dofs.size)
        if not absolute.held[self.record]:
            return None
        motion = absolute.at(self.record) - self.result.fields["DEPL"].at(self.record)
        return on_dofs_of(self.numbering, self.result.mesh, absolute.layout, motion)

    def _source(self, keyword: str) -> str:
        return keyword if self.keywords and self.keywords.given(keyword) else "EVOL_NOLI"

    def _motion(self, keyword: str) -> Floats | None:
        if self.keywords is None or (field := self._field(keyword)) is None:
            return None
        with self.keywords.about(self._source(keyword)):
            return on_dofs_of(self.numbering, field.mesh, field.layout, field.values)

    def _end_forces(self, time: float, displacement: Floats | None) -> Floats | None:
        if self.keywords is None:
            return None
        linked, dofs = self.laws.structure_at(time), self.numbering.dofs
        structure = linked.structure
        motion = Series(dofs, (np.zeros(dofs.size) if displacement is None else displacement)[None])
        if (field := self._field("SIGM")) is None:
            if self.result:  # whose elements are all on nodes
                return elastic_forces(structure, motion).at(0)
            if displacement is not None and _strains(linked, displacement):
                warn(
                    "As in code_aster, the DEPL of ETAT_INIT gives the elastic elements no force, since SIGM "
                    "is not given. To start from a strained state, give both, or give EVOL_NOLI."
                )
            return None
        if not set(field.layout.components) & set(structure.force_names):
            raise self.keywords.error("SIGM", "expected section forces, such as a result's SIEF_ELGA.")
        # An element on a node has no cell to keep its forces. One that is new to the model has none.
        ends, forces = (
            structure.element_ends,
            end_forces_of(structure, Series(field.layout, field.values[None]), motion),
        )
        assert isinstance(field.layout, PointMap)
        cells = ends.cells[ends.place_of]
        return forces.at(0) * (
            np.isin(cells, field.layout.cells) | (cells >= self.numbering.mesh.mesh.cell_count)
        )

    def _variables(self, time: float) -> list[dict[str, float]]:
        if self.keywords is None or (field := self._field("VARI")) is None:
            return []
        layout, table, found = field.layout, field.layout.table(field.values), []
        assert isinstance(layout, PointMap)
        if not all(name[0] == "V" and name[1:].isdigit() for name in layout.components):
            raise self.keywords.error(
                "VARI", "expected internal variables V1, V2…, such as a result's VARI_ELGA."
            )
        columns = {name: rank for rank, name in enumerate(layout.components)}
        points = dict(zip(layout.cells[::-1].tolist(), range(len(table) - 1, -1, -1), strict=True))
        for cell, behaviour in self.laws.behaviours_at(time).items():
            self._check_same_law(cell)
            known: list[dict[str, float]] = [{} for _ in behaviour.links]
            for number, (link, name) in enumerate(behaviour.variables, 1):
                if cell in points and f"V{number}" in columns:
                    known[link][name] = table[points[cell], columns[f"V{number}"]]
            found += known
        return found

    def _check_same_law(self, cell: int) -> None:
        if self.keywords and self.result and not self.keywords.VARI:
            earlier = self.result.relations_at(self.record)[cell]
            if earlier not in ("ELAS", self.laws.relations[cell]):
                raise self.keywords.error(
                    "EVOL_NOLI",
                    f"{self.laws.label(cell)} was a {earlier} there, whose variables mean other things.",
                )

    def _warn_of_dropped_laws(self) -> None:
        if self.result is None or len(earlier := self.result.relations_at(self.record)) != len(
            self.laws.relations
        ):
            return
        if len(cells := np.flatnonzero((earlier != "ELAS") & (self.laws.relations == "ELAS"))):
            warn(
                f"{listing(map(self.laws.model.label, cells.tolist()), most=2)} had {earlier[cells[0]]} in "
                "ETAT_INIT, and no law now: its force goes on from there, with the stiffness of "
                "AFFE_CARA_ELEM. To keep the law, give COMPORTEMENT again."
            )

    def _warn_of_lost_heat(self, time: float) -> None:
        if self.keywords and self.keywords.SIGM:
            return
        now = self.laws.structure_at(time)
        before = np.zeros(len(now.thermal_motion))
        if self.result and (materials := self.result.origin.materials) and materials.temperatures:
            assert self.record_time is not None
            batches = build_structure(
                self.laws.model, materials.at(self.record_time), self.laws.keywords.CARA_ELEM
            ).batches
            before = np.concatenate([batch.thermal_motion().ravel() for batch in batches])
        if np.abs(now.thermal_motion - before).max() > 1e-6 * np.abs([now.thermal_motion, before]).max():
            expected = "that of EVOL_NOLI's record" if self.result else "VALE_REF"
            warn(
                f"At INST={time:g}, where the run starts, the temperature is not {expected}. As in "
                "code_aster, only its changes from then on expand the structure, so that difference has no "
                "effect. Give AFFE_VARC an EVOL that starts from there."
            )


def _strains(structure: LinkedStructure, displacement: Floats) -> bool:
    """Whether it would give the linear part a force."""
    motion = structure.gather @ displacement
    forces, terms = structure.element_stiffness @ motion, abs(structure.element_stiffness) @ np.abs(motion)
    return bool((np.abs(forces) > 1e-9 * terms).any())
