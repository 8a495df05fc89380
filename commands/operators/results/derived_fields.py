"""CREA_CHAMP's COMB, EVAL, DISC, R2C and C2R: fields computed from whole fields."""

from collections.abc import Callable

import numpy as np

from asterlite.arrays import Numbers
from asterlite.results.smoothing import at_cell_nodes, nodal_mean
from asterlite.structure.dofs import PointMap

from ...concepts.field import ElementField, Field, FunctionField, NodalField, make_field
from ...syntax import Block, Choice, Factor, Instance, Keywords, Real, inert
from .field_types import support_of

_SOURCE = Instance("The field.", of=(NodalField, ElementField), required=True)
_PARTS: dict[str, Callable[[Numbers], Numbers]] = {
    "REEL": np.real,
    "IMAG": np.imag,
    "MODULE": np.abs,
    "PHASE": lambda z: np.angle(z, deg=True),
}

COMB = Block(
    inert("CHAM_GD"),
    COMB=Factor(
        "A term of the sum. All must lie on the same dofs.",
        CHAM_GD=Instance("The field.", of=NodalField, required=True),
        COEF_R=Real("Its factor.", required=True),
        many=True,
        required=True,
    ),
)
EVAL = Block(
    CHAM_F=Instance("A field of functions.", of=FunctionField, required=True),
    CHAM_PARA=Instance(
        "Fields whose components are their parameters.",
        of=(NodalField, ElementField),
        many=True,
        required=True,
    ),
)
DISC = Block(inert("MODELE"), CHAM_GD=_SOURCE)
R2C = Block(CHAM_GD=_SOURCE)
C2R = Block(
    CHAM_GD=_SOURCE, PARTIE=Choice("The part; a phase is in degrees.", among=tuple(_PARTS), required=True)
)


def combine(keywords: Keywords) -> Field:
    first = keywords.COMB[0].CHAM_GD
    for term in keywords.COMB:
        if term.CHAM_GD.mesh is not first.mesh:
            raise term.error("CHAM_GD", "it lies on another mesh than the first.")
        if not term.CHAM_GD.layout.same_as(first.layout):
            raise term.error(
                "CHAM_GD", "it lies on other dofs than the first. OPERATION='ASSE' can add them."
            )
    total = np.sum([term.COEF_R * term.CHAM_GD.values for term in keywords.COMB], axis=0)
    return NodalField(first.mesh, first.layout, total)


def evaluate(keywords: Keywords) -> Field:
    known: dict[str, Numbers] = {}
    for field in keywords.CHAM_PARA:
        if field.mesh is not keywords.CHAM_F.mesh:
            raise keywords.error("CHAM_PARA", "a field lies on another mesh than CHAM_F.")
        own, wanted = (getattr(each.layout, "cells", ()) for each in (field, keywords.CHAM_F))
        if not np.array_equal(own, wanted):
            raise keywords.error("CHAM_PARA", "a field lies at other points than CHAM_F.")
        known |= dict(zip(field.layout.components, field.layout.table(field.values, np.nan).T, strict=True))
    with keywords.about("CHAM_F"):
        evaluated: Field = keywords.CHAM_F.evaluated(**known)
    return evaluated


def rediscretize(keywords: Keywords) -> Field:
    """From Gauss points to the nodes of each cell, and from there to the mean over the cells at a node."""
    field, wanted = keywords.CHAM_GD, keywords.TYPE_CHAM.support
    layout, values, mesh = field.layout, field.values, field.mesh.mesh
    if isinstance(layout, PointMap) and layout.nodes is None and wanted in ("ELNO", "NOEU"):
        layout, values = at_cell_nodes(layout, values, mesh)
    if isinstance(layout, PointMap) and wanted == "NOEU":
        layout, values = nodal_mean(layout, values, mesh.node_names)
    if wanted != support_of(layout):
        raise keywords.unsupported(
            "TYPE_CHAM", "asterlite moves values from ELGA to ELNO to NOEU, and not back."
        )
    return make_field(field.mesh, layout, values)


def to_complex(keywords: Keywords) -> Field:
    field = keywords.CHAM_GD
    return make_field(field.mesh, field.layout, field.values.astype(complex))


def to_real(keywords: Keywords) -> Field:
    field = keywords.CHAM_GD
    return make_field(field.mesh, field.layout, _PARTS[keywords.PARTIE](field.values))
