"""MECA_STATIQUE."""

from dataclasses import replace
from itertools import chain

import numpy as np

from asterlite.arrays import Floats, Numbers
from asterlite.errors import warn
from asterlite.results.merging import DROPPED, Merge
from asterlite.results.series import Series
from asterlite.structure.assembly import Structure
from asterlite.system.statics import static_response

from ...concepts.function import REAL_FUNCTIONS
from ...concepts.lists import RealList
from ...concepts.load import (
    AppliedLoad,
    Load,
    warn_if_motions_add_up,
)
from ...concepts.matrix import AssembledMatrix, Numbering
from ...concepts.model import Model
from ...concepts.result import Origin, Static
from ...concepts.structure import STIFFNESS, build_structure
from ...syntax import INFO, SOLVEUR, TITRE, Choice, Factor, Instance, Keywords, Real, at_most_one, command
from ..shared.elements import ELEMENT_DATA
from ..shared.excitation import applied_loads, numbering_of, read_excitation
from .fields import section_forces
from .reuse import earlier_result

TYPE_CHARGE = Choice(
    "The load keeps its direction.", among="FIXE_CSTE", unsupported="FIXE_PILO SUIV DIDI", default="FIXE_CSTE"
)


@command(
    ELEMENT_DATA,
    INFO,
    TITRE,
    SOLVEUR,
    at_most_one("INST", "LIST_INST"),
    reuse=True,
    MODELE=Instance("The model.", of=Model, required=True),
    EXCIT=Factor(
        "A load: supports, links or forces.",
        CHARGE=Instance("The load.", of=Load, required=True),
        FONC_MULT=Instance("A function of INST that scales its forces and displacements.", of=REAL_FUNCTIONS),
        TYPE_CHARGE=TYPE_CHARGE,
        many=True,
    ),
    INST=Real("The instant.", default=0.0),
    LIST_INST=Instance("Several instants.", of=RealList),
    INST_FIN=Real("The last one of LIST_INST to compute."),
    OPTION=Choice("Whether to compute the section forces too.", among="SIEF_ELGA SANS", default="SIEF_ELGA"),
    RESULTAT=Instance("With reuse, the result to add to; instants that it has are replaced.", of=Static),
)
def MECA_STATIQUE(keywords: Keywords) -> Static:
    """Solve K u = f at one instant or several, heat included. The result holds DEPL and SIEF_ELGA."""
    model, instants = keywords.MODELE, _instants(keywords)
    origin, numbering = _origin(keywords)
    displacement = np.vstack(
        [_solved(keywords, origin, numbering, each) for each in _stages(origin, instants)]
    )
    warn_if_motions_add_up(_imposed_by(each, instants) for each in origin.excitations if each.load.kinematic)
    if not displacement.any() and not (origin.materials and origin.materials.temperatures):
        warn("Nothing moves: EXCIT has no force on a free dof, and imposes no displacement.")

    result = Static(
        parameters={"NUME_ORDRE": np.arange(1, len(instants) + 1), "INST": instants},
        mesh=model.mesh,
        fields={"DEPL": Series(model.dofs, displacement)},
        origin=origin,
    )
    if keywords.OPTION == "SIEF_ELGA":
        result.fields |= section_forces(result)
    return result if keywords.reuse is None and keywords.RESULTAT is None else _merged(keywords, result)


def _stages(origin: Origin, instants: Floats) -> list[Floats]:
    """The instants, in runs that share one stiffness."""
    materials = origin.materials
    stiffness_varies = materials and materials.depends_on_time and any(materials.varying)
    return list(instants[:, None]) if stiffness_varies else [instants]


def _solved(keywords: Keywords, origin: Origin, numbering: Numbering, instants: Floats) -> Floats:
    def structure_at(instant: float) -> Structure:
        materials = origin.materials and origin.materials.at(instant)
        return build_structure(keywords.MODELE, materials, origin.properties, STIFFNESS)

    first, materials = structure_at(instants[0]), origin.materials
    thermal = None
    if materials and materials.temperatures:
        structures = chain([first], map(structure_at, instants[1:] if materials.depends_on_time else ()))
        thermal = np.array([each.assemble_vector(each.thermal_loads()) for each in structures])
    stiffness = AssembledMatrix(numbering, first.stiffness(), "RIGI_MECA", numbering.supports)
    origin = replace(origin, materials=materials and materials.at(instants[0]), stiffness=stiffness)
    excitation = read_excitation(keywords, origin, origin.system, "INST", instants, supports_agree=False)
    return static_response(excitation, instants, thermal)


def _origin(keywords: Keywords) -> tuple[Origin, Numbering]:
    """With the supports that the loads give."""
    origin = Origin(
        keywords.MODELE, keywords.CHAM_MATER, keywords.CARA_ELEM, excitations=applied_loads(keywords)
    )
    return origin, numbering_of(keywords)


def _imposed_by(applied: AppliedLoad, instants: Floats) -> tuple[Load, Numbers]:
    load = applied.load
    times = instants if load.depends_on_time else instants[:1]
    return load, applied.factors("INST", instants) * np.column_stack(
        [load.imposed.at(time) for time in times]
    )


def _instants(keywords: Keywords) -> Floats:
    instants = np.array(keywords.LIST_INST.values if keywords.LIST_INST else [keywords.INST], float)
    if (last := keywords.INST_FIN) is not None:
        instants = instants[instants <= last + 1e-9 * abs(last)]
        if not len(instants):
            raise keywords.error("INST_FIN", f"no instant comes before {last:g}.")
    return instants


def _merged(keywords: Keywords, new: Static) -> Static:
    """The earlier result with the new records, in the order of their instants."""
    old = earlier_result(keywords, new)
    known, added = old.parameters["INST"], new.parameters["INST"]
    merge = Merge.sorting(known, added, 1e-9)
    kept = known[merge.earlier != DROPPED]
    excitations = [
        each.only_at(valid) for part, valid in ((old, kept), (new, added)) for each in part.origin.excitations
    ]
    parameters = {"NUME_ORDRE": np.arange(1, merge.count + 1), "INST": merge.rows(known, added)}
    origin = replace(new.origin, excitations=tuple(excitations))
    return replace(new, parameters=parameters, fields=merge.fields(old.fields, new.fields), origin=origin)
