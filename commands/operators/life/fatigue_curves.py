"""What a material says of fatigue."""

from typing import Any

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
    return _tabulated(material, "WOHLER", "SIGM")


def manson_coffin_curve(material: Material) -> FatigueCurve:
    return _tabulated(material, "MANSON_COFFIN", "EPSI")


def plastic_correction(material: Material) -> PlasticCorrection:
    return PlasticCorrection(*values_of(material, "RCCM", "SM", "N_KE", "M_KE"))


def _tabulated(material: Material, name: str, parameter: str) -> FatigueCurve:
    """Its first point is an endurance limit, unless it is extended linearly from there."""
    (function,) = values_of(material, "FATIGUE", name)
    has_limit = (
        isinstance(function, Function)
        and function.parameter == parameter
        and function.curve.rule.left != "linear"
    )
    limit = float(function.curve.x[0]) if has_limit else 0.0
    return FatigueCurve(lambda amplitudes: function.at(**{parameter: amplitudes}), limit)
