"""DEFI_FONCTION, DEFI_CONSTANTE and DEFI_NAPPE."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from asterlite.arrays import Floats, Numbers
from asterlite.errors import InputError
from asterlite.mesh.geometry import path_lengths
from asterlite.signals.curve import Curve, CurveFamily

from ...concepts.function import ANY_PARAMETER, ANY_RESULT, Function, Nappe, Tabulated, function_of
from ...concepts.lists import RealList
from ...concepts.mesh import MeshConcept
from ...syntax import (
    INFO,
    TITRE,
    Choice,
    Factor,
    Instance,
    Keywords,
    Real,
    Text,
    command,
    exactly_one,
    together,
)
from ..shared.interpolation import interpolation, rule_of
from .attributes import NOM_RESU, VERIF, check_rising, checked_curve, constant, parameter

_SOURCES = ("VALE", "VALE_C", "ABSCISSE", "VALE_PARA", "NOEUD_PARA")


@command(
    exactly_one(*_SOURCES),
    together("ABSCISSE", "ORDONNEE"),
    together("VALE_PARA", "VALE_FONC"),
    together("NOEUD_PARA", "MAILLAGE", "VALE_Y"),
    NOM_RESU,
    interpolation(defaults=True),
    VERIF,
    INFO,
    TITRE,
    NOM_PARA=parameter(required=True),
    VALE=Real("The points: x1, y1, x2, y2...", many=True),
    VALE_C=Real("The points of a complex function: x1, real part, imaginary part, x2...", many=True),
    ABSCISSE=Real("The abscissae.", many=True),
    ORDONNEE=Real("The values at ABSCISSE.", many=True),
    VALE_PARA=Instance("The abscissae, as a list.", of=RealList),
    VALE_FONC=Instance("The values at VALE_PARA.", of=RealList),
    NOEUD_PARA=Text(
        "Nodes, whose abscissae are those of ABSC_CURV, or else the distances from one to the next.",
        many=True,
    ),
    MAILLAGE=Instance("The mesh of NOEUD_PARA.", of=MeshConcept),
    VALE_Y=Real("The values at NOEUD_PARA.", many=True),
)
def DEFI_FONCTION(keywords: Keywords) -> Tabulated:
    """Define a real or complex function of one variable by its points."""
    (source,) = keywords.given(*_SOURCES)
    with keywords.about(source):
        x, y = _points(keywords)
        if len(x) != len(y):
            raise InputError(f"there are {len(x)} abscissae for {len(y)} values.")
        curve = replace(checked_curve(x, y, keywords), rule=rule_of(keywords))
    return function_of(curve, keywords.NOM_PARA, keywords.NOM_RESU or ANY_RESULT)


def _points(keywords: Keywords) -> tuple[Floats, Numbers]:
    if keywords.VALE:
        x, y = _columns(keywords.VALE, 2)
        return x, y
    if keywords.VALE_C:
        x, real, imaginary = _columns(keywords.VALE_C, 3)
        return x, real + 1j * imaginary
    if keywords.ABSCISSE:
        return np.array(keywords.ABSCISSE), np.array(keywords.ORDONNEE)
    if keywords.NOEUD_PARA:
        return _along_nodes(keywords.MAILLAGE, keywords.NOEUD_PARA), np.array(keywords.VALE_Y)
    return keywords.VALE_PARA.values, keywords.VALE_FONC.values


def _along_nodes(concept: MeshConcept, names: Sequence[str]) -> Floats:
    concept.mesh.check_placed("NOEUD_PARA")
    nodes = concept.mesh.find_nodes(names)
    ranks = {} if concept.line is None else {node: rank for rank, node in enumerate(concept.line.tolist())}
    along = np.array([ranks.get(node, -1) for node in nodes.tolist()])
    if along.min() >= 0 and (np.diff(along) > 0).all():
        return concept.abscissae()[along]
    return path_lengths(concept.mesh.coordinates[nodes])


def _columns(values: Sequence[float], width: int) -> Floats:
    if len(values) % width:
        raise InputError(f"each point takes {width} values, but there are {len(values)} in all.")
    return np.reshape(values, (-1, width)).T.copy()


@command(NOM_RESU, TITRE, VALE=Real("The value.", required=True))
def DEFI_CONSTANTE(keywords: Keywords) -> Tabulated:
    """Define a function that has one value, whatever its variable."""
    return constant(keywords.VALE, keywords.NOM_RESU or ANY_RESULT)


@command(
    exactly_one("FONCTION", "DEFI_FONCTION"),
    together("NOM_PARA_FONC", "DEFI_FONCTION"),
    NOM_RESU,
    interpolation(of=" of PARA", defaults=True),
    INFO,
    TITRE,
    NOM_PARA=parameter("The name of the variable that tells the functions apart.", required=True),
    PARA=Real("Its value for each function.", many=True, required=True),
    FONCTION=Instance("The functions.", of=Function, many=True),
    NOM_PARA_FONC=parameter("The name of the variable of DEFI_FONCTION."),
    DEFI_FONCTION=Factor(
        "A function, by its points.",
        interpolation(defaults=True),
        VALE=Real("The points: x1, y1, x2, y2...", many=True, required=True),
        many=True,
    ),
    VERIF=Choice("Refuse a PARA that does not rise, rather than sort it.", among="CROISSANT"),
)
def DEFI_NAPPE(keywords: Keywords) -> Nappe:
    """Define a function of two variables, as a function of the second for some values of the first."""
    curves = [function.curve for function in keywords.FONCTION]
    for occurrence in keywords.DEFI_FONCTION:
        with occurrence.about("VALE"):
            x, y = _columns(occurrence.VALE, 2)
            check_rising(x)
        curves.append(Curve(x, y, rule_of(occurrence)))
    names = {keywords.NOM_PARA_FONC or function.parameter for function in keywords.FONCTION or curves}
    names.discard(ANY_PARAMETER)
    if len(names) != 1 or keywords.NOM_PARA in names:
        raise keywords.error(None, f"the functions must share one variable, other than {keywords.NOM_PARA}.")
    if len(curves) != len(keywords.PARA):
        raise keywords.error("PARA", f"there are {len(keywords.PARA)} values for {len(curves)} functions.")
    order = np.arange(len(curves)) if keywords.VERIF else np.argsort(keywords.PARA)
    levels = np.array(keywords.PARA)[order]
    with keywords.about("PARA"):
        check_rising(levels, "values")
    family = CurveFamily(levels, tuple(curves[index] for index in order), rule_of(keywords))
    return Nappe(family, keywords.NOM_PARA, names.pop(), keywords.NOM_RESU or ANY_RESULT)
