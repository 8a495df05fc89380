"""MACRO_ELAS_MULT."""

from dataclasses import replace

import numpy as np

from asterlite.arrays import Floats
from asterlite.errors import InputError, warn
from asterlite.results.merging import Merge
from asterlite.results.series import Series

from ...concepts import roles
from ...concepts.field import NodalField
from ...concepts.load import AppliedLoad, Load, check_model
from ...concepts.matrix import AssembledMatrix, Numbering
from ...concepts.model import Model
from ...concepts.result import LoadCases, Origin
from ...concepts.structure import STIFFNESS, build_structure
from ...syntax import (
    CO,
    INFO,
    SOLVEUR,
    TITRE,
    Choice,
    Factor,
    Instance,
    Keywords,
    Output,
    Text,
    command,
    exactly_one,
    inert,
    unsupported,
)
from ..shared.elements import ELEMENT_DATA
from ..shared.vectors import check_real, coordinates_of
from .fields import section_forces
from .reuse import earlier_result

THERMAL_INSTANT = 1.0  # at which code_aster reads the temperature for its thermal load


@command(
    ELEMENT_DATA,
    INFO,
    TITRE,
    SOLVEUR,
    exactly_one("CHAR_MECA_GLOBAL", "LIAISON_DISCRET"),
    reuse=True,
    MODELE=Instance("The model.", of=Model, required=True),
    CHAR_MECA_GLOBAL=Instance("The supports, and the loads that every case has.", of=Load, many=True),
    LIAISON_DISCRET=Choice("There are none: springs hold the structure.", among="OUI"),
    NUME_DDL=Output("The numbering to create, or to use.", existing=Numbering),
    RESULTAT=Instance("With reuse, the result to add to; cases that it has are replaced.", of=LoadCases),
    CAS_CHARGE=Factor(
        "A load case.",
        exactly_one("CHAR_MECA", "VECT_ASSE"),
        unsupported("MODE_FOURIER"),
        inert("TYPE_MODE SOUS_TITRE"),
        NOM_CAS=Text("Its name.", required=True),
        CHAR_MECA=Instance("Its loads, which add to the global ones and to the heat.", of=Load, many=True),
        VECT_ASSE=Instance(
            "Or its whole right side: no global force, imposed displacement or heat is added.",
            of=NodalField,
            role=roles.FORCE,
        ),
        OPTION=Choice(
            "Whether to compute the section forces too.", among="SIEF_ELGA SANS", default="SIEF_ELGA"
        ),
        required=True,
        many=True,
    ),
)
def MACRO_ELAS_MULT(keywords: Keywords) -> LoadCases:
    """Solve K u = f for several load cases, with one factorisation. The result holds DEPL and SIEF_ELGA."""
    model, cases, properties = keywords.MODELE, keywords.CAS_CHARGE, keywords.CARA_ELEM
    names = [case.NOM_CAS for case in cases]
    if repeated := [name for name in names if names.count(name) > 1]:
        raise keywords.error("CAS_CHARGE", f"two cases are named {repeated[0]}.")
    materials = keywords.CHAM_MATER and keywords.CHAM_MATER.at(THERMAL_INSTANT)
    structure, numbering = build_structure(model, materials, properties, STIFFNESS), _numbering(keywords)
    stiffness = AssembledMatrix(numbering, structure.stiffness(), "RIGI_MECA", numbering.supports)
    thermal = structure.assemble_vector(structure.thermal_loads())

    acting = [_loads(case, keywords.CHAR_MECA_GLOBAL, stiffness) for case in cases]
    vectors: dict[tuple[Load, float], Floats] = {}
    forces, imposed = [], []
    for case, loads in zip(cases, acting, strict=True):
        if case.VECT_ASSE:
            check_real(case, "VECT_ASSE")
            forces.append(coordinates_of(case, "VECT_ASSE", stiffness))
        else:
            vectors |= {each: each[0].force_on(structure, each[1]) for each in loads if each not in vectors}
            forces.append(sum((vectors[each] for each in loads), thermal))
        with case.about():
            imposed.append(stiffness.imposed_by(loads))
    motions = stiffness.flexibility.under_loads(np.transpose(forces), np.transpose(imposed))

    cases_of: dict[tuple[Load, float], list[str]] = {}
    for name, loads in zip(names, acting, strict=True):
        for each in loads:
            cases_of.setdefault(each, []).append(name)
    excitations = tuple(
        AppliedLoad(load=load, cases=tuple(where), instant=instant)
        for (load, instant), where in cases_of.items()
    )
    result = LoadCases(
        parameters={"NUME_ORDRE": np.arange(1, len(names) + 1), "NOM_CAS": np.array(names)},
        mesh=model.mesh,
        fields={"DEPL": Series(model.dofs, np.ascontiguousarray(motions.T))},
        origin=Origin(model, materials, properties, numbering, excitations=excitations),
        heated=tuple(case.NOM_CAS for case in cases if not case.VECT_ASSE),
    )
    if (wanted := np.array([case.OPTION == "SIEF_ELGA" for case in cases])).any():
        for name, series in section_forces(result).items():
            result.fields[name] = series if wanted.all() else replace(series, present=wanted)
    if keywords.reuse or keywords.RESULTAT:
        result = _merged(keywords, result)
    if isinstance(keywords.NUME_DDL, CO):
        keywords.bind("NUME_DDL", numbering)
    return result


def _numbering(keywords: Keywords) -> Numbering:
    model, given = keywords.MODELE, keywords.NUME_DDL
    if isinstance(given, Numbering):
        with keywords.about("NUME_DDL"):
            model.check_same_dofs(given)
    with keywords.about("CHAR_MECA_GLOBAL"):
        return Numbering.of(model, *getattr(given, "supports", ()), *keywords.CHAR_MECA_GLOBAL)


def _loads(case: Keywords, common: tuple[Load, ...], stiffness: AssembledMatrix) -> list[tuple[Load, float]]:
    """Each with the instant at which it is taken."""
    if case.VECT_ASSE:
        return list(getattr(case.VECT_ASSE, "loads", ()))
    loads = list(dict.fromkeys(common + case.CHAR_MECA))
    if any(load in common and load.has_forces for load in case.CHAR_MECA):
        warn(f"The case {case.NOM_CAS} repeats a load of CHAR_MECA_GLOBAL, which acts once.")
    with case.about("CHAR_MECA"):
        check_model(loads, stiffness.model)
        for load in loads:
            load.check_real()
            if len(load.imposed) and load not in stiffness.supports:
                raise InputError("this load has supports. All the cases share those of CHAR_MECA_GLOBAL.")
    return [(load, 0.0) for load in loads]


def _merged(keywords: Keywords, new: LoadCases) -> LoadCases:
    old = earlier_result(keywords, new)
    known, added = old.parameters["NOM_CAS"].tolist(), new.parameters["NOM_CAS"].tolist()
    names, kept = list(dict.fromkeys(known + added)), [name for name in known if name not in added]
    places = np.array([names.index(name) for name in added])
    merge = Merge.assigning(len(known), places, len(names))
    earlier = [
        replace(each, cases=tuple(name for name in kept if each.cases is None or name in each.cases))
        for each in old.origin.excitations
    ]
    return replace(
        new,
        parameters={"NUME_ORDRE": np.arange(1, len(names) + 1), "NOM_CAS": np.array(names)},
        fields=merge.fields(old.fields, new.fields),
        origin=replace(new.origin, excitations=(*earlier, *new.origin.excitations)),
        heated=(*(name for name in old.heated if name in kept), *new.heated),
    )
