"""OBSERVATION, for a nonlinear run: motions, forces and internal variables."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from asterlite.arrays import Floats, Integers, Numbers
from asterlite.elements.discrete import Discrete
from asterlite.errors import listing
from asterlite.incremental.history import History, StateLayout
from asterlite.results.recovery import assembled
from asterlite.results.series import Series
from asterlite.structure.dofs import PointMap

from ...concepts.modal_result import KINEMATIC_FIELDS, with_motions
from ...syntax import Choice, Factor, Integer, Keywords, Text, When, equals, exactly_one
from ..shared.elements import selected_elements
from ..shared.observation import OBSERVED, OVER_PLACES, observed_dofs
from .archive import ABSOLUTE_FIELDS, IN_CELLS, Archive, section_forces
from .behaviours import RELATIONS

OBSERVATION = Factor(
    "Values to follow at every step, in the result's table OBSERVATION.",
    OBSERVED,
    exactly_one("NOM_CMP", "NOM_VARI"),
    When(
        equals("NOM_CHAM", *IN_CELLS),
        When(
            equals("EVAL_ELGA", "VALE"),
            POINT=Integer("The points in each cell.", at_least=1, many=True, default=1),
        ),
        EVAL_ELGA=Choice("Each point, or one value for a cell.", among="VALE MIN MAX", default="VALE"),
        SOUS_POINT=Integer("Line elements have one.", at_least=1, at_most=1, many=True, inert=True),
    ),
    When(equals("NOM_CHAM", "VARI_ELGA"), NOM_VARI=Text("Variables, by code_aster's names.", many=True)),
    NOM_CHAM=Choice(
        "The field.",
        among=(*KINEMATIC_FIELDS, *ABSOLUTE_FIELDS, "FORC_NODA", *IN_CELLS),
        unsupported="CONT_NOEU CONT_ELEM EPSI_ELGA",
        required=True,
    ),
    NOM_CMP=Text("Its components.", many=True),
    many=True,
)

Observed = tuple[Floats, dict[str, Numbers]]  # values (instants, places, components), and the places' names


@dataclass(frozen=True, eq=False)
class Observer:
    keywords: Keywords  # one occurrence
    archive: Archive

    @cached_property
    def columns(self) -> Integers:
        """Those of the state that it needs."""
        name, layout = self.keywords.NOM_CHAM, self.archive.layout
        if name in IN_CELLS:
            return layout.of_cells(self._cells)
        if name != "FORC_NODA":
            return layout.of_motion(self._order, self._dofs[1].ravel())
        ends = layout.problem.first.structure.element_ends
        assert ends.nodes is not None
        return layout.of_cells(ends.cells[np.isin(ends.nodes, self._dofs[0])])

    def check(self, layout: StateLayout, instant: float) -> None:
        """Raise now what would be wrong once the run is over."""
        columns = np.unique(self.columns)
        self.read(History(layout, np.array([instant]), columns, np.zeros((1, len(columns)))))

    def read(self, history: History) -> Observed:
        name, model = self.keywords.NOM_CHAM, self.archive.laws.model
        if name in IN_CELLS:
            return self._in_cells(history)
        nodes, dofs = self._dofs
        if name == "FORC_NODA":
            stages = [assembled(each.structure, part.end_forces(each)) for each, part in history.by_stage()]
            values = np.vstack([stage.history(dofs.ravel()) for stage in stages])
        else:
            values = history.motion(self._order, dofs.ravel())
        if name in ABSOLUTE_FIELDS:
            still = Series(model.dofs, np.empty((len(values), 0)), np.empty((0, model.dofs.size)))
            values += with_motions(still, name[:4], history.times, self.archive.supports).history(
                dofs.ravel()
            )
        return values.reshape(-1, *dofs.shape), {"NOEUD": model.dofs.node_names[nodes]}

    @cached_property
    def _order(self) -> int:
        name = self.keywords.NOM_CHAM
        if name in ABSOLUTE_FIELDS and not self.archive.supports:
            raise self.keywords.error("NOM_CHAM", "needs a load that has MULT_APPUI='OUI'.")
        if name != "DEPL" and self.archive.is_static:
            raise self.keywords.error("NOM_CHAM", f"statics have no {name}.")
        return KINEMATIC_FIELDS.index(name[:4])

    @cached_property
    def _dofs(self) -> tuple[Integers, Integers]:
        model = self.archive.laws.model
        return observed_dofs(self.keywords, model.mesh.mesh, model.dofs)

    @cached_property
    def _cells(self) -> Integers:
        if at_nodes := self.keywords.given("NOEUD", "GROUP_NO"):
            raise self.keywords.error(at_nodes[0], "this field is chosen by cells.")
        model = self.archive.laws.model
        if not model.has_cells:
            raise self.keywords.error("NOM_CHAM", "elements on nodes have no such field. Observe FORC_NODA.")
        cells = selected_elements(self.keywords, model)
        return cells[cells < model.mesh.mesh.cell_count]

    def _in_cells(self, history: History) -> Observed:
        keywords, mesh = self.keywords, self.archive.laws.model.mesh.mesh
        of_cells = self._forces(history) if keywords.NOM_CHAM == "SIEF_ELGA" else self._variables(history)
        if not of_cells:
            raise keywords.error(
                None, f"none of these cells has {listing(keywords.NOM_CMP or keywords.NOM_VARI)}."
            )
        names = mesh.cell_names[list(of_cells)]
        if keywords.EVAL_ELGA != "VALE":
            return np.stack(
                [OVER_PLACES[keywords.EVAL_ELGA](each, axis=1) for each in of_cells.values()], 1
            ), {"MAILLE": names}
        points = np.array(keywords.POINT)
        if points.max() > (fewest := min(each.shape[1] for each in of_cells.values())):
            raise keywords.error("POINT", f"some of these cells have {fewest} only.")
        places = {"MAILLE": np.repeat(names, len(points)), "POINT": np.tile(points, len(names))}
        values = np.hstack([each[:, points - 1] for each in of_cells.values()])
        return values, places | {"SOUS_POINT": np.ones(values.shape[1], int)}

    def _forces(self, history: History) -> dict[int, Floats]:
        """(instants, points, components), for each cell that has all the components."""
        stages = [
            section_forces(part, self.archive.laws.model.mesh.mesh.cell_count)
            for _, part in history.by_stage()
        ]
        layout = stages[0].layout
        assert isinstance(layout, PointMap)
        with self.keywords.about("NOM_CMP"):
            index = layout.index[:, [layout.column(name) for name in self.keywords.NOM_CMP]]
        positions = {cell: index[layout.cells == cell] for cell in self._cells.tolist()}
        return {
            cell: np.vstack([stage.history(each.ravel()) for stage in stages]).reshape(-1, *each.shape)
            for cell, each in positions.items()
            if (each >= 0).all()
        }

    def _variables(self, history: History) -> dict[int, Floats]:
        laws, found, wanted = self.archive.laws, {}, self.keywords.NOM_CMP or self.keywords.NOM_VARI
        for cell, values in laws.variables(history, self._cells).items():
            numbers = {f"V{n}": n for n in range(1, values.shape[1] + 1)}
            if self.keywords.NOM_VARI:
                numbers = dict(RELATIONS[laws.relations[cell]].names)
            if all(name in numbers for name in wanted):
                group = laws.model.groups[laws.model.group_index[cell]]
                points = group.node_count if issubclass(group.type, Discrete) else 1
                found[cell] = np.repeat(
                    values[:, None, [numbers[name] - 1 for name in wanted]], points, axis=1
                )
        if not found and self.keywords.NOM_VARI:
            raise self.keywords.error(
                "NOM_VARI", "asterlite has no such names for these cells' laws. Give NOM_CMP='V1', 'V2'…"
            )
        return found
