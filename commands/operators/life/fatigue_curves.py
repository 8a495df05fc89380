"""What a material says of fatigue."""

from dataclasses import replace
from typing import Any

import numpy as np

from asterlite.arrays import Floats
from asterlite.errors import InputError
from asterlite.life.damage import FatigueCurve, PlasticCorrection

from ...concepts.function import Function
from ...concepts.material import Material


def values_of(material: Material, factor: str, *names: str) -> list[Any]:
    found = material.laws.get(factor, {})
    if isinstance(found, str):
        raise InputError(f"its {factor} is wrong: {found}")
    if missing := [name for name in names if name not in found]:
        raise InputError(f"it needs {' and '.join(missing)}, in the {factor} of DEFI_MATERIAU.")
    return [found[name] for name in names]


def wohler_curve(material: Material) -> FatigueCurve:
    given = material.laws.get("FATIGUE", {})
    if isinstance(given, dict) and "A_BASQUIN" in given:
        return FatigueCurve.basquin(*values_of(material, "FATIGUE", "A_BASQUIN", "BETA_BASQUIN"))
    if isinstance(given, dict) and "A0" in given:
        if not (young := material.elastic.young) > 0:
            raise InputError("a curve that has E_REFE needs E, in ELAS.")
        *factors, limit, reference = values_of(material, "FATIGUE", "A0", "A1", "A2", "A3", "SL", "E_REFE")
        return FatigueCurve.polynomial(factors, limit, reference / young)
    return _given_curve(material, "WOHLER", "SIGM")


def manson_coffin_curve(material: Material) -> FatigueCurve:
    return _given_curve(material, "MANSON_COFFIN", "EPSI")


def plastic_correction(material: Material) -> PlasticCorrection:
    return PlasticCorrection(*values_of(material, "RCCM", "SM", "N_KE", "M_KE"))


def _given_curve(material: Material, name: str, parameter: str) -> FatigueCurve:
    """Wöhler's first point is an endurance limit, unless the curve is extended linearly from there."""
    (function,) = values_of(material, "FATIGUE", name)

    def life(amplitudes: Floats) -> Floats:
        lives, moves = np.full(len(amplitudes), np.inf), (amplitudes > 0) | isinstance(function, Function)
        lives[moves] = function.at(**{parameter: amplitudes[moves]})
        return lives

    if not (isinstance(function, Function) and function.parameter == parameter):
        return FatigueCurve(life)
    (first, last), rule = function.curve.x[[0, -1]].tolist(), function.curve.rule
    curve = FatigueCurve(life, first if name == "WOHLER" and rule.left != "linear" else 0.0)
    if not (rule.log_x or rule.log_y):
        return curve
    ends = first if rule.left == "linear" else 0.0, last if rule.right == "linear" else np.inf
    return replace(curve, logarithmic=ends)
