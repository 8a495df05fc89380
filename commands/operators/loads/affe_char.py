"""AFFE_CHAR_MECA, AFFE_CHAR_CINE, and their forms for functions and for complex values."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from asterlite.structure.relations import last_of_proportional

from ...concepts import roles
from ...concepts.field import NodalField
from ...concepts.load import Load
from ...concepts.model import Model
from ...syntax import (
    INFO,
    Block,
    Complex,
    Instance,
    Keyword,
    Keywords,
    Real,
    at_least_one,
    command,
    inert,
    unsupported,
)
from . import forces, links, strains, supports
from .rows import Declare, Rows, function
from .unsupported_names import OTHER_LOADS

MODELE = Block(MODELE=Instance("The model.", of=Model, required=True))

# What each occurrence of these keywords adds to the constraints.
RELATIONS: dict[str, Callable[[Keywords, Model], Rows]] = {
    "LIAISON_OBLIQUE": supports.oblique,
    "DDL_POUTRE": supports.along_beams,
    "LIAISON_DDL": links.relation,
    "LIAISON_UNIF": links.uniform,
    "LIAISON_GROUP": links.paired,
    "LIAISON_SOLIDE": links.rigid,
}


def _mechanical(value: Declare, **others: Keyword) -> Block:
    loads = {
        "DDL_IMPO": supports.declare_imposed(value),
        "LIAISON_OBLIQUE": supports.declare_oblique(value),
        "LIAISON_DDL": links.declare_relation(value),
        "LIAISON_UNIF": links.LIAISON_UNIF,
        "LIAISON_GROUP": links.declare_pairs(value),
        "FORCE_NODALE": forces.declare_nodal(value),
        "FORCE_POUTRE": forces.declare_along_beams(value),
        "PRE_EPSI": strains.declare_strains(value),
        **others,
    }
    return Block(
        MODELE,
        Block(**loads),
        at_least_one(*loads),
        INFO,
        inert("VERI_NORM DOUBLE_LAGRANGE", "For faces, and for code_aster's multipliers."),
        inert("VERI_AFFE CARA_ELEM CHAM_MATER", "For code_aster's checks, and for loads on solids."),
        unsupported(OTHER_LOADS),
    )


@command(
    _mechanical(
        Real,
        DDL_POUTRE=supports.DDL_POUTRE,
        LIAISON_SOLIDE=links.LIAISON_SOLIDE,
        PESANTEUR=forces.PESANTEUR,
        ROTATION=forces.ROTATION,
        VECT_ASSE=Instance("A field of nodal forces.", of=NodalField, role=roles.FORCE),
    )
)
def AFFE_CHAR_MECA(keywords: Keywords) -> Load:
    """Define supports, links between dofs, and forces. Separate loads add up."""
    return _mechanical_load(keywords)


@command(_mechanical(function))
def AFFE_CHAR_MECA_F(keywords: Keywords) -> Load:
    """Define supports, links and forces whose values are functions of position and time."""
    return _mechanical_load(keywords)


@command(
    MODELE,
    INFO,
    at_least_one("DDL_IMPO", "LIAISON_DDL", "FORCE_POUTRE"),
    inert("DOUBLE_LAGRANGE", "For code_aster's multipliers."),
    DDL_IMPO=supports.declare_imposed(Complex),
    LIAISON_DDL=links.declare_relation(Complex),
    FORCE_POUTRE=forces.declare_along_beams(Complex),
)
def AFFE_CHAR_MECA_C(keywords: Keywords) -> Load:
    """Define supports, links and forces along beams whose values are complex, for a harmonic response."""
    return replace(_mechanical_load(keywords), is_complex=True)


def _kinematic(value: Declare) -> Block:
    return Block(
        MODELE,
        Block(MECA_IMPO=supports.declare_imposed(value)),
        at_least_one("MECA_IMPO"),
        INFO,
        inert("SYNTAXE"),
        unsupported("THER_IMPO ACOU_IMPO EVOL_IMPO NOM_CMP"),
    )


@command(_kinematic(Real))
def AFFE_CHAR_CINE(keywords: Keywords) -> Load:
    """Impose displacements. What several such loads impose on one dof adds up."""
    return _kinematic_load(keywords)


@command(_kinematic(function))
def AFFE_CHAR_CINE_F(keywords: Keywords) -> Load:
    """Impose displacements that are functions of position and time."""
    return _kinematic_load(keywords)


def _kinematic_load(keywords: Keywords) -> Load:
    model = keywords.MODELE
    return Load(model, *supports.imposed(keywords.MECA_IMPO, model), *Rows.stack(model, ()), kinematic=True)


def _mechanical_load(keywords: Keywords) -> Load:
    model = keywords.MODELE
    constraints = [supports.imposed(keywords.DDL_IMPO, model)]
    for name in keywords.given(*RELATIONS):
        rows = Rows.stack(model, (_relations(name, occurrence, model) for occurrence in keywords[name]))
        constraints.append(rows.take(last_of_proportional(rows.matrix)))
    nodal = [forces.nodal(keywords.get("FORCE_NODALE") or (), model)]
    if keywords.given("VECT_ASSE"):
        nodal.append(forces.of_vector(keywords, model))
    return Load(
        model,
        *Rows.stack(model, constraints),
        *Rows.stack(model, nodal),
        beam_load=forces.along_beams(keywords.FORCE_POUTRE, model) if keywords.FORCE_POUTRE else None,
        gravity=forces.gravity(keywords.PESANTEUR, model) if keywords.given("PESANTEUR") else None,
        rotation=forces.rotation(keywords.ROTATION, model) if keywords.given("ROTATION") else None,
        pre_strains=strains.pre_strains(keywords.PRE_EPSI, model) if keywords.given("PRE_EPSI") else None,
    )


def _relations(name: str, occurrence: Keywords, model: Model) -> Rows:
    """Those that bear on some dof. One whose terms cancel must ask for nothing."""
    rows = RELATIONS[name](occurrence, model)
    rows.matrix.eliminate_zeros()
    is_void = np.diff(rows.matrix.indptr) == 0
    if not is_void.any():
        return rows
    void = rows.values[np.flatnonzero(is_void)]
    if void.constant.any() or void.depends_on_time:
        raise occurrence.error(
            "COEF_IMPO", "the terms of the relation cancel, so their sum can only be zero."
        )
    return rows.take(np.flatnonzero(~is_void))
