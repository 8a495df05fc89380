"""COMPORTEMENT: which law each cell has, and the engine's structure with their links."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import numpy as np

from asterlite.arrays import Floats, Integers, Strings
from asterlite.elements.base import Elements
from asterlite.errors import AsterliteError, listing, warn
from asterlite.incremental.cells import LinkedStructure
from asterlite.incremental.history import History
from asterlite.incremental.problem import steady

from ...concepts.material import MaterialField
from ...concepts.model import MODELISATIONS, Model
from ...concepts.structure import STIFFNESS, build_structure
from ...syntax import Choice, Factor, Integer, Keywords, Real, excludes, inert, unsupported
from ..shared.elements import selected_elements
from ..shared.selection import CELLS, EVERYWHERE
from .behaviours import RELATIONS, Behaviour, Cell
from .unsupported_names import OTHER_RELATIONS

COMPORTEMENT = Factor(
    "The law of some cells, by default of all. The last occurrence wins, and other cells are elastic.",
    EVERYWHERE,
    CELLS,
    excludes("TOUT", "GROUP_MA", "MAILLE"),
    unsupported(
        "COMPOR RELATION_KIT NB_VARI LIBRAIRIE UNITE_LIBRAIRIE NOM_ROUTINE COMPOR_MFRONT POST_ITER POST_INCR"
    ),
    inert(
        "ALGO_INTE ITER_INTE_PAS ITER_CPLAN_MAXI RESI_CPLAN_RELA RESI_CPLAN_MAXI TYPE_MATR_TANG "
        "VALE_PERT_RELA SYME_MATR_TANG PARM_THETA PARM_ALPHA RESI_RADI_RELA REGU_VISC ALGO_C_PLAN ALGO_1D",
        "How code_aster integrates its laws.",
    ),
    RELATION=Choice(
        "The law. The manual's page on nonlinear steps gives each.",
        among=("ELAS", *RELATIONS),
        unsupported=OTHER_RELATIONS,
        default="ELAS",
    ),
    DEFORMATION=Choice(
        "Small displacements.",
        among="PETIT",
        unsupported="PETIT_REAC GROT_GDEP GDEF_LOG SIMO_MIEHE GREEN_LAGRANGE GREEN GREEN_GR GDEF_HYPO_ELAS",
        default="PETIT",
    ),
    RESI_INTE_RELA=Real("The relative error allowed to DIS_VISC in a substep.", above=0, default=1e-6),
    ITER_INTE_MAXI=Integer("How many times in a row that substep may be halved.", default=20),
    many=True,
)


class _Heated(NamedTuple):
    structure: LinkedStructure
    behaviours: dict[int, Behaviour]  # by cell, in the order of the links


@dataclass(frozen=True, eq=False)
class CellLaws:
    keywords: Keywords

    @property
    def model(self) -> Model:
        return self.keywords.MODELE

    @cached_property
    def materials(self) -> MaterialField | None:
        return self.keywords.CHAM_MATER

    @cached_property
    def relations(self) -> Strings:
        """Of each of the model's cells."""
        return np.array([*(each.RELATION for each in self.keywords.COMPORTEMENT), "ELAS"])[self._occurrences]

    def structure_at(self, instant: float) -> LinkedStructure:
        return self._at(instant).structure

    def stages(self, instants: Floats) -> Floats:
        return self.materials.stages(instants) if self.materials else steady(instants)

    def behaviours_at(self, instant: float) -> dict[int, Behaviour]:
        return self._at(instant).behaviours

    def label(self, cell: int) -> str:
        return f"the {self.relations[cell]} on cell {self.model.mesh.mesh.cell_label(cell)}"

    def warn_of_doubts(self, instant: float) -> None:
        cells_by_doubt: dict[str, list[int]] = {}
        for cell, behaviour in self.behaviours_at(instant).items():
            if behaviour.doubt:
                cells_by_doubt.setdefault(behaviour.doubt, []).append(cell)
        for doubt, cells in cells_by_doubt.items():
            warn(f"In {listing(map(self.label, cells), most=2)}, {doubt}")
        given = {name for laws in (self.materials.laws if self.materials else ()) for name in laws}
        used = {RELATIONS[name].material for name in np.unique(self.relations) if name != "ELAS"}
        if unused := sorted(name for name in given - used if name.startswith("DIS_")):
            warn(
                f"A material has {listing(unused)}, which has no effect: COMPORTEMENT gives no cell that law."
            )

    def variables(self, history: History, cells: Integers) -> dict[int, Floats]:
        """V1, V2… (records, variables) of those of the cells that have a law."""
        stages = [dict(self._variables(structure, part, cells)) for structure, part in history.by_stage()]
        return {cell: np.vstack([stage[cell] for stage in stages]) for cell in stages[0]}

    def _variables(
        self, structure: LinkedStructure, history: History, cells: Integers
    ) -> Iterator[tuple[int, Floats]]:
        links = np.flatnonzero(np.isin([link.cell for link in structure.links], cells))
        quantities, behaviours = (
            history.of_links(structure, links),
            self.behaviours_at(history.layout.problem.start.time),
        )
        for cell in dict.fromkeys(structure.links[k].cell for k in links):
            found = behaviours[cell].variables_from([next(quantities) for _ in behaviours[cell].links])
            yield cell, np.column_stack(np.broadcast_arrays(*found))

    @cached_property
    def _occurrences(self) -> Integers:
        """For each cell, the rank of the one that gives its law, or −1."""
        model, ranks = self.model, np.full(len(self.model.group_index), -1)
        for rank, occurrence in enumerate(self.keywords.COMPORTEMENT):
            ranks[selected_elements(occurrence, model)] = rank
        for rank, occurrence in enumerate(self.keywords.COMPORTEMENT):
            if relation := RELATIONS.get(occurrence.RELATION):
                cells = np.flatnonzero(ranks == rank)
                if len(others := np.setdiff1d(cells, model.cells_with(cells, relation.elements))):
                    fitting = [
                        name for name, kind in MODELISATIONS.items() if issubclass(kind, relation.elements)
                    ]
                    raise occurrence.error(
                        "RELATION",
                        f"{occurrence.RELATION} is for {listing(fitting)}, not for {model.label(others[0])}. "
                        "Name its cells by GROUP_MA.",
                    )
        return ranks

    @cached_property
    def _at(self) -> Callable[[float], _Heated]:
        return lru_cache(maxsize=4)(self._built)

    def _built(self, instant: float) -> _Heated:
        materials = self.materials and self.materials.at(instant)
        structure = build_structure(self.model, materials, self.keywords.CARA_ELEM, STIFFNESS)
        behaviours = {}
        for batch in structure.batches:
            for cell in self._cells_of(batch, materials):
                try:
                    behaviours[cell.number] = RELATIONS[cell.occurrence.RELATION].behaviour(cell)
                except AsterliteError as error:
                    error.message = f"{self.label(cell.number)}: {error.message}"
                    with cell.occurrence.about("RELATION"):
                        raise
        links = tuple(link for behaviour in behaviours.values() for link in behaviour.links)
        return _Heated(LinkedStructure(structure, links), behaviours)

    def _cells_of(self, batch: Elements, materials: MaterialField | None) -> Iterator[Cell]:
        """Those that have a law."""
        elements = np.flatnonzero(self.relations[batch.cells] != "ELAS")
        if not len(elements):
            return
        cells, rotation = batch.cells[elements], batch.rotation()[elements]
        values = [self._material_values(int(cell), materials) for cell in cells]
        diagonals = np.einsum("eij,ejk,eik->ei", rotation, batch.stiffness()[elements], rotation)
        diagonals[np.abs(diagonals) < 1e-14 * np.abs(diagonals).max(axis=1, keepdims=True)] = 0.0
        assert materials is not None
        temperatures, follows = (
            materials.temperatures_of(cells)[0],
            self.keywords.get("AMOR_RAYL_RIGI") == "TANGENTE",
        )
        for rank, cell in enumerate(cells.tolist()):
            stiffness = dict(zip(batch.components, diagonals[rank].tolist(), strict=False))
            occurrence = self.keywords.COMPORTEMENT[self._occurrences[cell]]
            yield Cell(
                cell, batch, elements[rank], stiffness, values[rank], temperatures[rank], occurrence, follows
            )

    def _material_values(self, cell: int, materials: MaterialField | None) -> dict[str, Any]:
        occurrence = self.keywords.COMPORTEMENT[self._occurrences[cell]]
        name = RELATIONS[occurrence.RELATION].material
        found = materials.laws_of(cell).get(name) if materials else None
        if isinstance(found, dict):
            return found
        fault = (
            f"Its material's is wrong: {found}"
            if found
            else "Define it in DEFI_MATERIAU, and give it in CHAM_MATER."
        )
        raise occurrence.error("RELATION", f"{self.model.label(cell)} needs a material with {name}. {fault}")
