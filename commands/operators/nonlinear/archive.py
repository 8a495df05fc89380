"""ARCHIVAGE: what a run records, and the fields that are made of it."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from asterlite.arrays import Floats, Integers
from asterlite.incremental.history import History, StateLayout
from asterlite.incremental.integrate import Outcome
from asterlite.results.element_fields import Part, join_parts
from asterlite.results.recovery import SectionQuantity
from asterlite.results.series import Series, end_to_end
from asterlite.transient.on_dofs.integrate import Probe
from asterlite.transient.records import Sampling

from ...concepts.modal_result import KINEMATIC_FIELDS, AddedMotion, with_motions
from ...concepts.nonlinear import StepList
from ...syntax import Choice, Factor, Integer, Keywords, at_most_one
from ..shared import archiving
from .cell_laws import CellLaws

IN_CELLS = ("SIEF_ELGA", "VARI_ELGA")
ABSOLUTE_FIELDS = tuple(f"{name}_ABSOLU" for name in KINEMATIC_FIELDS)

ARCHIVAGE = Factor(
    "The records to keep, besides the first and the last.",
    archiving.KEPT_INSTANTS,
    archiving.PRECISION,
    at_most_one("PAS_ARCH", "INST", "LIST_INST"),
    PAS_ARCH=Integer("Steps between records.", at_least=1, default=1),
    CHAM_EXCLU=Choice(
        "Fields to keep at the last instant alone.",
        among=(*KINEMATIC_FIELDS, *IN_CELLS, *ABSOLUTE_FIELDS, "STRX_ELGA", "CONT_NOEU", "COMPORTEMENT"),
        many=True,
    ),
    implied=True,
)


def section_forces(history: History, cell_count: int) -> Series:
    return end_to_end(
        [
            SectionQuantity().field(linked.structure, part.end_forces(linked), cell_count, at_points=True)
            for linked, part in history.by_stage()
        ]
    )


def _as_last(record: Series, count: int) -> Series:
    """A field that has only the last of so many records."""
    is_last = np.arange(count) == count - 1
    return replace(record.combined(1.0 * is_last[:, None]), present=is_last)


@dataclass(frozen=True, eq=False)
class Archive:
    keywords: Keywords  # the command's
    laws: CellLaws
    layout: StateLayout
    is_static: bool
    supports: list[AddedMotion]

    @cached_property
    def _motions(self) -> tuple[str, ...]:
        return KINEMATIC_FIELDS[:1] if self.is_static else KINEMATIC_FIELDS

    @cached_property
    def _columns(self) -> Integers:
        excluded, layout = self.keywords.ARCHIVAGE.CHAM_EXCLU, self.layout
        columns = [
            layout.of_motion(order) for order, name in enumerate(self._motions) if name not in excluded
        ]
        if "SIEF_ELGA" not in excluded or "VARI_ELGA" not in excluded:
            has_field = (self.laws.relations != "ELAS") | ("SIEF_ELGA" not in excluded)
            columns.append(layout.of_cells(np.flatnonzero(has_field)))
        return np.unique(np.concatenate([*columns, layout.iterations]))

    def probe(self, instants: Floats) -> Probe:
        given, first = self.keywords.ARCHIVAGE, self.layout.problem.first
        sizes = dict.fromkeys(self._motions, first.structure.dofs.size * (2 if self.supports else 1))
        sizes |= {
            "SIEF_ELGA": 5 * len(first.moduli),
            "VARI_ELGA": len(first.moduli) // 3 + 40 * len(first.links),
        }
        derived = sum(size for name, size in sizes.items() if name not in given.CHAM_EXCLU)
        if given.given("INST", "LIST_INST"):
            sampling = Sampling(None, archiving.kept_instants(given))
        elif isinstance(self.keywords.INCREMENT.LIST_INST, StepList):
            sampling = Sampling(given.PAS_ARCH)
        else:  # the pieces of a cut step are not kept, so that the records stay those of the list
            sampling = Sampling(None, instants[:: given.PAS_ARCH])
        return Probe(sampling, self._columns, derived)

    def history(self, outcome: Outcome) -> History:
        records, given = outcome.archive, self.keywords.ARCHIVAGE
        history = History(self.layout, records.times, self._columns, records.values)
        if not given.given("INST", "LIST_INST"):
            return history
        archiving.warn_of_missed_instants(records.times, given)
        kept = archiving.matching(records.times, archiving.kept_instants(given), given)
        kept[[0, -1]] = True
        return history if kept.all() else history.take(np.flatnonzero(kept))

    def fields(self, history: History, last: History) -> dict[str, Series]:
        cell_count = self.laws.model.mesh.mesh.cell_count
        makers: dict[str, Callable[[History], Series]] = {
            name: partial(self._motion, order) for order, name in enumerate(self._motions)
        }
        if self.laws.model.has_cells:
            makers |= {
                "SIEF_ELGA": partial(section_forces, cell_count=cell_count),
                "VARI_ELGA": self._variables,
            }
        excluded, count = self.keywords.ARCHIVAGE.CHAM_EXCLU, len(history.times)
        fields = {
            name: _as_last(make(last), count) if name in excluded else make(history)
            for name, make in makers.items()
        }
        for name, absolute in zip(KINEMATIC_FIELDS, ABSOLUTE_FIELDS if self.supports else (), strict=False):
            fields[absolute] = with_motions(fields[name], name, history.times, self.supports)
            if absolute in excluded:
                fields[absolute] = _as_last(fields[absolute].take(np.array([count - 1])), count)
        return fields

    def _motion(self, order: int, history: History) -> Series:
        return Series(self.laws.model.dofs, np.ascontiguousarray(history.motion(order)))

    def _variables(self, history: History) -> Series:
        """The same at each point of a cell. An elastic cell has one variable, which is zero."""
        laws, records, parts = self.laws, len(history.times), []
        of_cells = laws.variables(history, np.arange(len(laws.relations)))
        most = max((values.shape[1] for values in of_cells.values()), default=1)
        for batch in self.layout.problem.first.structure.batches:
            points = batch.at_integration_points(np.zeros((1, batch.nodes.shape[1], 1))).shape[1]
            cells = batch.cells[batch.cells < laws.model.mesh.mesh.cell_count]
            counts = np.array([of_cells[cell].shape[1] if cell in of_cells else 0 for cell in cells.tolist()])
            for count in np.unique(counts).tolist():
                alike = cells[counts == count]
                values = (
                    np.stack([of_cells[cell] for cell in alike.tolist()], 1) if count else np.zeros((1, 1, 1))
                )
                shape = (records, len(alike), points, max(count, 1))
                parts.append(Part(alike, None, range(shape[-1]), np.broadcast_to(values[:, :, None], shape)))
        return Series(*join_parts(parts, tuple(f"V{number}" for number in range(1, most + 1))))
