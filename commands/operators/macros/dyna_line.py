"""DYNA_LINE."""

from dataclasses import replace
from typing import Any

import numpy as np

from asterlite.elements.components import COMPONENTS
from asterlite.errors import InputError, warn
from asterlite.mesh.geometry import in_space
from asterlite.signals.fourier import cut_off_frequency
from asterlite.structure.dofs import DofMap

from ...concepts.field import NodalField
from ...concepts.function import Tabulated
from ...concepts.generalized import GeneralizedVector
from ...concepts.load import AppliedLoad
from ...concepts.matrix import AssembledMatrix, Numbering
from ...concepts.modal_result import AddedMotion, ModalResult
from ...concepts.modes import Modes
from ...concepts.result import Result
from ...concepts.structure import build_structure
from ...session import current_session
from ...syntax import Keywords, command
from ..dynamics import DYNA_VIBRA
from ..loads import AFFE_CHAR_MECA
from ..matrices import ASSE_MATRICE, ASSE_VECTEUR, CALC_MATR_ELEM, CALC_VECT_ELEM, NUME_DDL
from ..modal import CALC_CHAR_SEISME, MODE_STATIQUE
from ..projection import NUME_DDL_GENE, PROJ_MATR_BASE, PROJ_VECT_BASE
from ..results import REST_GENE_PHYS
from ..shared.excitation import applied_load, multiplier_of
from ..shared.records import requested
from ..shared.selection import single_node
from ..shared.supports import unit_direction
from .basis import build_basis
from .keywords import KEYWORDS

STEPS_IN_A_PERIOD = 5  # by default, at the cut-off frequency
LOST = 0.02  # the share of an initial field that the basis may miss without a warning
_FACTORS = (
    "FONC_MULT",
    "FONC_MULT_C",
    "COEF_MULT",
    "COEF_MULT_C",
    "PHAS_DEG",
    "PUIS_PULS",
    "ACCE",
    "VITE",
    "DEPL",
)
_NODES = "NOEUD", "GROUP_NO"


@command(KEYWORDS)
def DYNA_LINE(keywords: Keywords) -> Result:
    """The response of a model over time or frequencies: its assembly, its modes and DYNA_VIBRA in one call.

    It prints what it chose. The result is on the physical dofs.
    """
    if len({each.TYPE_APPUI for each in keywords.EXCIT} - {None}) > 1:
        raise keywords.error("EXCIT", "TYPE_APPUI must be MONO for all the earthquakes, or MULTI for all.")
    numbering = NUME_DDL(MODELE=keywords.MODELE, CHARGE=keywords.CHARGE)
    stiffness, mass = (_matrix(keywords, numbering, option) for option in ("RIGI_MECA", "MASS_MECA"))
    matrices = {"MATR_RIGI": stiffness, "MATR_MASS": mass} | _damping(keywords, numbering)
    _warn_of_loads_among_supports(keywords)
    static_modes = _static_modes(keywords, stiffness)
    vectors = [_vector(keywords, each, mass, static_modes) for each in keywords.EXCIT]

    call = keywords.written("TYPE_CALCUL", "BASE_CALCUL", "FREQ", "LIST_FREQ", "ARCHIVAGE")
    call["EXCIT"] = [each.written(*_FACTORS) for each in keywords.EXCIT]
    if _follows_supports(keywords):
        call["MODE_STAT"] = static_modes
        for term, each in zip(call["EXCIT"], keywords.EXCIT, strict=True):
            if each.TYPE_APPUI:
                direction = np.pad(each.DIRECTION, (0, max(3 - len(each.DIRECTION), 0)))
                term |= each.written(*_NODES) | {"MULT_APPUI": "OUI", "DIRECTION": direction}
    if keywords.TYPE_CALCUL == "TRAN":
        call |= _in_time(keywords)
    if keywords.BASE_CALCUL == "GENE":
        return _with_loads(keywords, _on_modes(keywords, call, matrices, stiffness, vectors))
    for term, each, vector in zip(call["EXCIT"], keywords.EXCIT, vectors, strict=True):
        term |= {"CHARGE": each.CHARGE} if each.CHARGE else {"VECT_ASSE": vector}
    return _with_loads(keywords, DYNA_VIBRA(**call, **matrices, **keywords.written("ETAT_INIT")))


def _say(text: str) -> None:
    current_session().console.say(f"DYNA_LINE: {text}.")


def _matrix(keywords: Keywords, numbering: Numbering, option: str) -> AssembledMatrix:
    elements = CALC_MATR_ELEM(OPTION=option, **keywords.written("MODELE", "CHAM_MATER", "CARA_ELEM"))
    matrix: AssembledMatrix = ASSE_MATRICE(MATR_ELEM=elements, NUME_DDL=numbering)
    return matrix


def _damping(keywords: Keywords, numbering: Numbering) -> dict[str, AssembledMatrix]:
    kind = keywords.AMORTISSEMENT and keywords.AMORTISSEMENT.TYPE_AMOR
    if kind == "RAYLEIGH":
        return {"MATR_AMOR": _matrix(keywords, numbering, "AMOR_MECA")}
    structure = build_structure(keywords.MODELE, keywords.CHAM_MATER, keywords.CARA_ELEM)
    if structure.damping(structure, structure, lumped=False).count_nonzero():
        warn("The model's dashpots and Rayleigh damping are left out. They need TYPE_AMOR='RAYLEIGH'.")
    return {"MATR_RIGI": _matrix(keywords, numbering, "RIGI_MECA_HYST")} if kind == "HYST" else {}


def _warn_of_loads_among_supports(keywords: Keywords) -> None:
    idle = set(keywords.CHARGE) - {each.CHARGE for each in keywords.EXCIT}
    if any(load.may_move.any() for load in idle):
        warn(
            "The displacements that CHARGE imposes are taken as zero. To apply them, give them to EXCIT too."
        )
    if any(load.has_forces for load in idle):
        warn(
            "The forces in CHARGE are left out: it gives the supports alone. code_aster adds them to each "
            "load of EXCIT, times that load's factor. To apply them, give them an EXCIT of their own."
        )


def _with_loads(keywords: Keywords, result: Result) -> Result:
    """For forces and reactions. Seen from the ground, a uniform earthquake is a weight against its motion."""
    loads = [applied_load(each) for each in keywords.EXCIT if each.CHARGE]
    for each in keywords.EXCIT:
        if each.TYPE_APPUI and not each.given(*_NODES) and not any(each.DIRECTION[3:]):
            against = -in_space(unit_direction(each)[:3])
            weight = AFFE_CHAR_MECA(MODELE=keywords.MODELE, PESANTEUR={"GRAVITE": 1.0, "DIRECTION": against})
            loads.append(AppliedLoad(load=weight, **vars(multiplier_of(each))))
    return replace(result, origin=replace(result.origin, excitations=tuple(loads)))


def _static_modes(keywords: Keywords, stiffness: AssembledMatrix) -> Modes | None:
    """Those of the supports that move on their own."""
    wanted = [
        each.written(*_NODES) | {"AVEC_CMP": [COMPONENTS[axis] for axis in np.flatnonzero(each.DIRECTION)]}
        for each in keywords.EXCIT
        if each.given(*_NODES)
    ]
    try:
        return MODE_STATIQUE(MATR_RIGI=stiffness, MODE_STAT=wanted) if wanted else None
    except InputError as error:
        raise keywords.error("EXCIT", f"of the supports that move: {error.message}") from None


def _vector(
    keywords: Keywords, excitation: Keywords, mass: AssembledMatrix, static_modes: Modes | None
) -> NodalField:
    vector: NodalField
    if load := excitation.CHARGE:
        if keywords.BASE_CALCUL == "GENE" and (load.may_move.any() or load.depends_on_time):
            raise excitation.error(
                "CHARGE",
                "on modes, a load is a fixed set of forces. Give time by FONC_MULT, and move supports by "
                "TYPE_APPUI; or take BASE_CALCUL='PHYS'.",
            )
        if len(load.imposed) and load not in keywords.CHARGE:
            raise excitation.error("CHARGE", "this load has supports: give it to the command's CHARGE too.")
        elements = CALC_VECT_ELEM(
            OPTION="CHAR_MECA", CHARGE=load, **keywords.written("CHAM_MATER", "CARA_ELEM")
        )
        vector = ASSE_VECTEUR(VECT_ELEM=elements, NUME_DDL=mass.numbering)
    else:
        nodes = excitation.written(*_NODES)
        supports = nodes | {"MODE_STAT": static_modes} if nodes else {"MONO_APPUI": "OUI"}
        vector = CALC_CHAR_SEISME(MATR_MASS=mass, DIRECTION=excitation.DIRECTION, **supports)
    return vector


def _follows_supports(keywords: Keywords) -> bool:
    """Whether the supports' own motion is known, and is added to the relative one."""
    moved = [each for each in keywords.EXCIT if each.TYPE_APPUI == "MULTI"]
    return bool(moved) and all(each.get("ACCE") for each in moved)


def _cut_off(keywords: Keywords) -> float:
    if keywords.BANDE_ANALYSE:
        return float(keywords.BANDE_ANALYSE[-1])
    found = [0.0]
    for each in keywords.EXCIT:
        name = each.given("FONC_MULT", "FONC_MULT_C", "ACCE", "COEF_MULT", "COEF_MULT_C")[0]
        is_tabulated = isinstance(function := each[name], Tabulated) and len(function.curve.x) > 1
        if keywords.TYPE_CALCUL == "HARM":
            found.append(
                function.curve.x[-1] if is_tabulated else requested(keywords, "FREQ", "LIST_FREQ").max()
            )
        elif is_tabulated:
            with each.about(name):
                found.append(cut_off_frequency(function.curve, keywords.PCENT_COUP / 100))
        else:
            raise each.error(name, "only a tabulated function tells its frequencies. Give BANDE_ANALYSE.")
    if not max(found):
        raise keywords.error("BANDE_ANALYSE", "missing, and the loads tell no frequency.")
    return float(max(found))


def _in_time(keywords: Keywords) -> dict[str, Any]:
    scheme, step, why = keywords.SCHEMA_TEMPS, keywords.INCREMENT.PAS, ""
    if step is None:
        cut_off = _cut_off(keywords)
        step, why = 1 / (STEPS_IN_A_PERIOD * cut_off), f", a fifth of the period at {cut_off:.4g} Hz"
    _say(f"{scheme.SCHEMA}, with PAS={step:.4g}{why}")
    return {
        "SCHEMA_TEMPS": scheme.written() | {"SCHEMA": scheme.SCHEMA},
        "INCREMENT": keywords.INCREMENT.written() | {"PAS": step, "VERI_PAS": "NON"},
    }


def _on_modes(
    keywords: Keywords,
    call: dict[str, Any],
    matrices: dict[str, AssembledMatrix],
    elastic: AssembledMatrix,
    vectors: list[NodalField],
) -> Result:
    ends = keywords.BANDE_ANALYSE or [2 * _cut_off(keywords)]
    band = (ends[0] if len(ends) == 2 else 0.0), ends[-1]
    basis, is_uncoupled, description = build_basis(keywords, elastic, matrices["MATR_MASS"], band, vectors)
    _say(description)
    on = {
        "BASE": basis,
        "NUME_DDL_GENE": NUME_DDL_GENE(BASE=basis, STOCKAGE="DIAG" if is_uncoupled else "PLEIN"),
    }
    call |= {name: PROJ_MATR_BASE(**on, MATR_ASSE=matrix) for name, matrix in matrices.items()}
    for term, vector in zip(call["EXCIT"], vectors, strict=True):
        term["VECT_ASSE_GENE"] = PROJ_VECT_BASE(**on, VECT_ASSE=vector, TYPE_VECT="FORC")
    if start := keywords.ETAT_INIT:
        call["ETAT_INIT"] = {
            name: PROJ_VECT_BASE(**on, VECT_ASSE=start[name], TYPE_VECT=name) for name in start.given()
        }
        _warn_if_truncated(start, basis, call["ETAT_INIT"])
    if keywords.AMORTISSEMENT and keywords.AMORTISSEMENT.TYPE_AMOR == "MODAL":
        call["AMOR_MODAL"] = keywords.AMORTISSEMENT.written("AMOR_REDUIT")
    if keywords.COMPORTEMENT:
        call["COMPORTEMENT"] = [_titled(each, elastic) for each in keywords.COMPORTEMENT]
    generalized = DYNA_VIBRA(**call)
    result = _restored(keywords, generalized)
    for name, concept in {"BASE_RESU": basis, "RESU_GENE": generalized}.items():
        if keywords[name]:
            keywords.bind(name, concept)
    return result


def _warn_if_truncated(start: Keywords, basis: Modes, projected: dict[str, GeneralizedVector]) -> None:
    for name, vector in projected.items():
        given = basis.dofs.transfer(start[name].values, start[name].layout)
        if (lost := np.linalg.norm(given - basis.shapes @ vector.values)) > LOST * np.linalg.norm(given):
            share = lost / np.linalg.norm(given)
            warn(f"The basis misses {share:.0%} of the initial {name}. Raise BANDE_ANALYSE.")


def _titled(link: Keywords, matrix: AssembledMatrix) -> dict[str, Any]:
    """A link on one dof has the title that code_aster gives it."""
    if not link.get("FONCTION") or not link.get("NOM_CMP"):
        return link.written()
    node = matrix.mesh.mesh.node_names[single_node(link, matrix.mesh.mesh)]
    return {"INTITULE": f"{node:8}{link.NOM_CMP:8}{link.FONCTION.name}"} | link.written()


def _restored(keywords: Keywords, generalized: ModalResult) -> Result:
    earthquakes, follows = [each for each in keywords.EXCIT if each.TYPE_APPUI], _follows_supports(keywords)
    result: Result = REST_GENE_PHYS(
        RESU_GENE=generalized, TOUT_CHAM="OUI", MULT_APPUI="OUI" if follows else None
    )
    if earthquakes:
        _say(f"DEPL, VITE and ACCE are {'absolute' if follows else 'relative to the supports'}")
    if keywords.TYPE_CALCUL == "HARM" or not earthquakes or any(each.given(*_NODES) for each in earthquakes):
        return result
    dofs = generalized.basis.series("DEPL").layout
    assert isinstance(dofs, DofMap)
    ground = [
        AddedMotion(dofs.uniform(unit_direction(each)), {"ACCE": each.ACCE or each.FONC_MULT})
        for each in earthquakes
    ]
    return replace(result, fields=result.fields | {"ACCE_ABSOLU": generalized.series("ACCE", added=ground)})
