"""CREA_CHAMP's AFFE and ASSE: fields put together from pieces, of which the last wins."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from asterlite.arrays import Integers
from asterlite.errors import listing, nearest
from asterlite.results.element_fields import Part, join_parts
from asterlite.structure.dofs import DofMap, PointMap, number

from ...concepts.field import Field, FunctionField, make_field
from ...concepts.function import REAL_FUNCTIONS
from ...concepts.mesh import MeshConcept
from ...concepts.model import Model
from ...concepts.structure import build_structure
from ...syntax import (
    Block,
    Complex,
    Factor,
    Flag,
    Instance,
    Keywords,
    Real,
    Text,
    at_least_one,
    at_most_one,
    exactly_one,
    inert,
    needs,
    unsupported,
)
from ..shared.selection import CELLS, EVERYWHERE, NODES, selected_cells, selected_nodes
from .field_types import QUANTITIES

_SUPPORT = Block(
    exactly_one("MAILLAGE", "MODELE"),
    MAILLAGE=Instance("The mesh.", of=MeshConcept),
    MODELE=Instance("Or a model on it.", of=Model),
)
_WHERE = Block(EVERYWHERE, NODES, CELLS, at_least_one("TOUT", "GROUP_NO", "NOEUD", "GROUP_MA", "MAILLE"))

AFFE = Block(
    _SUPPORT,
    AFFE=Factor(
        "Values for some nodes or cells. The last occurrence wins.",
        _WHERE,
        exactly_one("VALE", "VALE_C", "VALE_F"),
        unsupported("VALE_I"),
        NOM_CMP=Text("The components.", many=True, required=True),
        VALE=Real("A real for each.", many=True),
        VALE_C=Complex("A complex number for each.", many=True),
        VALE_F=Instance("A function for each.", of=REAL_FUNCTIONS, many=True),
        many=True,
        required=True,
    ),
)

ASSE = Block(
    _SUPPORT,
    inert("CHAM_GD"),
    ASSE=Factor(
        "A piece of another field. The last occurrence wins, unless it adds.",
        _WHERE,
        needs("NOM_CMP_RESU", "NOM_CMP"),
        at_most_one("COEF_R", "COEF_C"),
        CHAM_GD=Instance("The field.", of=Field, required=True),
        NOM_CMP=Text("The components to take; by default all.", many=True),
        NOM_CMP_RESU=Text("Their names in the new field.", many=True),
        COEF_R=Real("A factor.", default=1.0),
        COEF_C=Complex("A complex factor."),
        CUMUL=Flag("Add to what earlier occurrences gave.", default="NON"),
        many=True,
        required=True,
    ),
)


class _Draft:
    """The table of a field, places by components, while it is being filled."""

    def __init__(self, keywords: Keywords, named: Sequence[str], points: PointMap | None = None) -> None:
        self.mesh: MeshConcept = keywords.MAILLAGE or keywords.MODELE.mesh
        self.type, self.points = keywords.TYPE_CHAM, points
        self.components = QUANTITIES[self.type.quantity] or tuple(dict.fromkeys(named))
        shape = (self.mesh.mesh.node_count if points is None else len(points.cells), len(self.components))
        self.values = np.zeros(shape, {"R": float, "C": complex, "F": object}[self.type.scalar])
        self.present = np.zeros(shape, bool)

    def places(self, occurrence: Keywords) -> Integers:
        if self.points is None:
            return selected_nodes(occurrence, self.mesh.mesh)
        if at_nodes := occurrence.given("GROUP_NO", "NOEUD"):
            raise occurrence.error(at_nodes[0], "an element field is chosen by cells.")
        return np.flatnonzero(np.isin(self.points.cells, selected_cells(occurrence, self.mesh.mesh)))

    def put(
        self, occurrence: Keywords, places: Integers, component: str, values: Any, add: bool = False
    ) -> None:
        if component not in self.components:
            raise occurrence.error(
                "NOM_CMP_RESU" if occurrence.get("NOM_CMP_RESU") else "NOM_CMP",
                f"{self.type.quantity} has no component {component}.{nearest(component, self.components)} "
                f"It has {listing(self.components)}.",
            )
        column = self.components.index(component)
        self.values[places, column] = self.values[places, column] + values if add else values
        self.present[places, column] = True

    def field(self) -> Field:
        values = self.values[self.present]
        layout: DofMap | PointMap
        if self.points is None:
            layout = DofMap.of(self.present, self.mesh.mesh.node_names, self.components)
        else:
            layout = replace(self.points, index=number(self.present), components=self.components)
        return (FunctionField if values.dtype == object else make_field)(self.mesh, layout, values)


def assign(keywords: Keywords) -> Field:
    points = None if keywords.TYPE_CHAM.support == "NOEU" else _points(keywords)
    draft = _Draft(keywords, [name for affe in keywords.AFFE for name in affe.NOM_CMP], points)
    fitting = {"R": ("VALE",), "C": ("VALE_C", "VALE"), "F": ("VALE_F",)}[keywords.TYPE_CHAM.scalar]
    for affe in keywords.AFFE:
        name = affe.given("VALE", "VALE_C", "VALE_F")[0]
        if name not in fitting:
            raise affe.error(name, f"this TYPE_CHAM takes {fitting[0]}.")
        if len(affe[name]) != len(affe.NOM_CMP):
            raise affe.error(
                name, f"takes a value for each of {listing(affe.NOM_CMP)}; got {len(affe[name])}."
            )
        places = draft.places(affe)
        for component, value in zip(affe.NOM_CMP, affe[name], strict=True):
            draft.put(affe, places, component, value)
    return draft.field()


def _points(keywords: Keywords) -> PointMap:
    """Those of the model's cells at which TYPE_CHAM lies. They have no component yet."""
    model, support, parts = keywords.MODELE, keywords.TYPE_CHAM.support, []
    if model is None:
        raise keywords.error("MAILLAGE", "an element field needs MODELE in its place.")
    for batch in build_structure(model).batches:
        zeros = np.zeros((1, *batch.nodes.shape, 1))
        zeros = {"ELNO": zeros, "ELGA": batch.at_integration_points(zeros), "ELEM": zeros[:, :, :1]}[support]
        part = Part(batch.cells, batch.nodes if support == "ELNO" else None, [0], zeros)
        if (has_cell := batch.cells < model.mesh.mesh.cell_count).any():
            parts.append(part.of(has_cell))
    if not parts:
        raise keywords.error("MODELE", "its elements lie on nodes, and have no cell to hold a field.")
    return join_parts(parts, ("",))[0]


def assemble(keywords: Keywords) -> Field:
    pieces = keywords.ASSE
    first = pieces[0].CHAM_GD.layout
    named = [name for piece in pieces for name in piece.NOM_CMP_RESU or _taken(piece)]
    draft = _Draft(keywords, named, first if isinstance(first, PointMap) else None)
    for piece in pieces:
        field, factor = piece.CHAM_GD, piece.COEF_R if piece.COEF_C is None else piece.COEF_C
        _check_piece(piece, draft)
        places = draft.places(piece)
        for source, target in zip(_taken(piece), piece.NOM_CMP_RESU or _taken(piece), strict=True):
            with piece.about("NOM_CMP"):
                positions = field.layout.positions(source, places)
            values = factor * field.values[positions]
            draft.put(piece, field.layout.place_of[positions], target, values, add=piece.CUMUL)
    return draft.field()


def _taken(piece: Keywords) -> list[str]:
    layout = piece.CHAM_GD.layout
    return list(piece.NOM_CMP or np.array(layout.components)[layout.present.any(0)].tolist())


def _check_piece(piece: Keywords, draft: _Draft) -> None:
    field, points = piece.CHAM_GD, draft.points
    if isinstance(field, FunctionField):
        raise piece.unsupported(
            "CHAM_GD", "asterlite assembles fields of numbers: evaluate it first, by EVAL."
        )
    if field.mesh is not draft.mesh:
        raise piece.error("CHAM_GD", "it lies on another mesh.")
    if isinstance(field.layout, PointMap) != (points is not None) or (
        points is not None and not np.array_equal(field.layout.cells, points.cells)
    ):
        raise piece.error(
            "CHAM_GD", "all the pieces must be nodal, or lie at the same points of the same cells."
        )
    if piece.NOM_CMP_RESU and len(piece.NOM_CMP_RESU) != len(piece.NOM_CMP):
        raise piece.error("NOM_CMP_RESU", f"takes a name for each of {listing(piece.NOM_CMP)}.")
    if draft.type.scalar != "C" and (piece.COEF_C is not None or np.iscomplexobj(field.values)):
        raise piece.error(None, "this piece is complex, so TYPE_CHAM must end in _C.")
