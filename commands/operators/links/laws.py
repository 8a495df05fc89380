"""From an occurrence of COMPORTEMENT to the law of its link."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from asterlite.errors import InputError, warn
from asterlite.links.laws.buckling import Buckling
from asterlite.links.laws.impact import Impact, ReturnMappedImpact
from asterlite.links.laws.plastic import Plastic
from asterlite.links.laws.relations import Relation
from asterlite.links.laws.viscous import Viscous
from asterlite.links.obstacles import Obstacle
from asterlite.system.projection import is_diagonal
from asterlite.system.system import System

from ...syntax import Keywords
from ..shared.curves import curve_of
from .defi_obstacle import SHAPES


def impact(keywords: Keywords, structure: System) -> Impact:
    static, sliding = (keywords[name] or keywords.COULOMB or 0.0 for name in ("COULOMB_STAT", "COULOMB_DYNA"))
    damping, by_force = keywords.AMOR_TAN, keywords.ADHERENCE == "FORCE"
    if by_force and keywords.RIGI_TAN == 0:
        raise keywords.error("ADHERENCE", "'FORCE' needs the stiffness of a stuck contact: give RIGI_TAN.")
    if static > 0 and keywords.RIGI_TAN == 0 and not damping:
        warn("With RIGI_TAN=0, friction acts only while sliding: nothing holds a contact that is stuck.")
    if damping is None:
        damping = _tangential_damping(keywords.RIGI_TAN, structure) if keywords.RIGI_TAN > 0 else 0.0
        if damping < 0 < static:
            warn(f"code_aster's default AMOR_TAN would be negative here, {damping:.3g}: 0 is used. Give one.")
    return (ReturnMappedImpact if by_force else Impact)(
        _obstacle(keywords),
        keywords.RIGI_NOR,
        keywords.AMOR_NOR,
        keywords.RIGI_TAN,
        max(damping, 0.0),
        static,
        sliding,
        axial_friction=not keywords.UNIDIRECTIONNEL,
    )


def buckling(keywords: Keywords, structure: System) -> Buckling:
    collapsed = keywords.AMOR_NOR if keywords.AMOR_FL is None else keywords.AMOR_FL
    sets = keywords.DEPL_POST_FL
    for name in keywords.given("RIGI_POST_FL", "AMOR_POST_FL"):
        if len(keywords[name]) != len(sets):
            raise keywords.error(name, f"takes a value for each of the {len(sets)} of DEPL_POST_FL.")
    dampings = keywords.AMOR_POST_FL or (collapsed,) * len(sets)
    return Buckling(
        _obstacle(keywords),
        keywords.RIGI_NOR,
        keywords.FNOR_CRIT,
        keywords.FNOR_POST_FL,
        keywords.LARG_PLAT,
        keywords.ENFO_FL,
        keywords.AMOR_NOR,
        collapsed,
        tuple(zip(sets, keywords.RIGI_POST_FL, dampings, strict=True)),
        keywords.CRIT_AMOR == "INCLUS",
    )


def viscous(keywords: Keywords, structure: System) -> Viscous:
    with keywords.about("UNSUR_K3"):
        return zener(keywords.values(), keywords.RESI_INTE_RELA, keywords.ITER_INTE_MAXI)


def zener(values: Mapping[str, Any], tolerance: float, most_halvings: int) -> Viscous:
    """From the keywords of ZENER that have a value."""
    first = 1 / values["K1"] if "K1" in values else values["UNSUR_K1"]
    second = values["K2"] if "K2" in values else 1 / values["UNSUR_K2"]
    third = 1 / values["K3"] if "K3" in values else values["UNSUR_K3"]
    if first == third == 0:
        raise InputError("UNSUR_K1 and UNSUR_K3 cannot both be 0: the dashpot needs a spring in series.")
    return Viscous(first, second, third, values["C"], values["PUIS_ALPHA"], tolerance, most_halvings)


def plastic(keywords: Keywords, structure: System) -> Plastic:
    with keywords.about(keywords.given("FX", "FTAN")[0]):
        return traction(keywords.values())


def traction(values: Mapping[str, Any]) -> Plastic:
    """From the keywords of TRACTION_CURVE that have a value."""
    curve, is_kinematic = (
        values["FX" if "FX" in values else "FTAN"].curve,
        values.get("ECROUISSAGE") == "CINEMATIQUE",
    )
    if curve.rule.log_x or curve.rule.log_y:
        raise InputError("a traction curve must be interpolated linearly.")
    if is_kinematic and len(curve.x) > 3:
        warn("Kinematic hardening is linear: only the first three points of FTAN are used.")
    return Plastic(curve.x, curve.y, "FTAN" in values, is_kinematic)


def relation(keywords: Keywords, structure: System) -> Relation:
    force = curve_of(keywords, "FONCTION", component_of(keywords))
    return Relation(force, of_velocity=keywords.RELATION == "RELA_EFFO_VITE")


def component_of(keywords: Keywords) -> str:
    """The dof of a RELA_EFFO_DEPL or RELA_EFFO_VITE; '' for any other relation."""
    return str(keywords.NOM_CMP or keywords.FONCTION.parameters[0]) if keywords.FONCTION else ""


def _obstacle(keywords: Keywords) -> Obstacle:
    shape = keywords.OBSTACLE
    sized_by = ("DIST_1", "DIST_2") if shape.kind.startswith("BI_") else ("JEU",) * (shape.outline is None)
    if unused := [
        name for name in keywords.given("JEU", "DIST_1", "DIST_2") if name not in sized_by and keywords[name]
    ]:
        warn(
            f"{unused[0]} has no effect on a {shape.kind} obstacle: its size comes from "
            f"{' and '.join(sized_by) or 'VALE'}."
        )
    return Obstacle(SHAPES[shape.kind], keywords.JEU, (keywords.DIST_1, keywords.DIST_2), shape.outline)


def _tangential_damping(stiffness: float, structure: System) -> float:
    """code_aster's default: about critical for the mode of largest generalized mass, when stuck."""
    matrices = [matrix.toarray() for matrix in (structure.mass, structure.stiffness, structure.viscous)]
    mode = np.argmax(matrices[0].diagonal())
    m, k, c = (abs(matrix[mode, mode]) for matrix in matrices)
    own = c / m if is_diagonal(matrices[2]) else c
    return float(2 * math.sqrt(m * (k + stiffness)) - 2 * own * math.sqrt(k * m))
