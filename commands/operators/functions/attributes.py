"""What the commands that make functions share: names, interpolation, extensions and the order of points."""

from dataclasses import replace
from typing import Any

import numpy as np

from asterlite.arrays import Floats, Numbers
from asterlite.errors import InputError, warn
from asterlite.signals.curve import Curve, CurveFamily, Interpolation

from ...concepts.function import ANY_PARAMETER, ANY_RESULT, Nappe, Tabulated, function_of
from ...syntax import Block, Choice, Keywords, Text
from ..shared.interpolation import rule_of

PARAMETERS = (
    "INST FREQ PULS AMOR DX DY DZ DRX DRY DRZ DTAN X Y Z XF YF ZF ABSC VITE DSP NORM NUME_ORDRE EPAIS "
    "EPSI SIGM TEMP TSEC META HYDR SECH PORO SAT PGAZ PCAP PLIQ PVAP PAD ENDO NEUT1 NEUT2 NEUT3 NEUT4 "
    "IRRA"
)


def parameter(doc: str = "The name of the variable.", required: bool = False) -> Choice:
    return Choice(doc, among=PARAMETERS, required=required)


NOM_RESU = Block(NOM_RESU=Text("The name of the values."))
VERIF = Block(
    VERIF=Choice(
        "CROISSANT refuses abscissae that do not rise; NON sorts them.",
        among="CROISSANT NON",
        default="CROISSANT",
    )
)


def with_attributes(function: Tabulated | Nappe, keywords: Keywords) -> Tabulated | Nappe:
    """A new function, with whichever names, interpolation and extensions the keywords give."""
    names: dict[str, Any] = {
        "parameter": keywords.NOM_PARA or function.parameter,
        "result": keywords.NOM_RESU or function.result,
    }
    if isinstance(function, Tabulated):
        if misplaced := keywords.given(
            "NOM_PARA_FONC", "INTERPOL_FONC", "PROL_GAUCHE_FONC", "PROL_DROITE_FONC"
        ):
            raise keywords.error(misplaced[0], f"applies to a nappe, but the result is {function.noun}.")
        return replace(
            function, curve=replace(function.curve, rule=rule_of(keywords, function.curve.rule)), **names
        )
    family = function.family
    curves = tuple(replace(curve, rule=rule_of(keywords, curve.rule, "_FONC")) for curve in family.curves)
    return replace(
        function,
        family=CurveFamily(family.levels, curves, rule_of(keywords, family.rule)),
        curve_parameter=keywords.NOM_PARA_FONC or function.curve_parameter,
        **names,
    )


def constant(value: complex, result: str = ANY_RESULT) -> Tabulated:
    curve = Curve(np.ones(1), np.array([value]), Interpolation(left="constant", right="constant"))
    return function_of(curve, ANY_PARAMETER, result)


def check_rising(values: Numbers, what: str = "abscissae", advice: str = "") -> None:
    if (stalls := np.diff(values) <= 0).any():
        rank = int(np.argmax(stalls)) + 1
        raise InputError(
            f"the {what} must increase strictly, but number {rank + 1}, {values[rank]:.12g}, "
            f"follows {values[rank - 1]:.12g}.{advice}"
        )


def sorted_curve(x: Floats, y: Numbers) -> Curve:
    """Abscissae that go both ways are sorted, with a warning. A plain jump is refused."""
    new = np.append(True, (np.diff(x) != 0) | (np.diff(y) != 0))  # a restart repeats its first point
    x, y = x[new], y[new]
    rises = np.diff(x)
    if (rises > 0).all():
        return Curve(x, y)
    if (rises < 0).all():
        return Curve(x[::-1], y[::-1])
    if (rises >= 0).all() or (rises <= 0).all():
        raise InputError(f"the abscissa {x[np.argmax(rises == 0)]:.12g} comes twice.")
    warn(
        "The abscissae go back and forth, so the function's points were sorted. "
        "Where the curve folds over, the function mixes its branches."
    )
    order = np.argsort(x, kind="stable")
    return Curve(x[order], y[order])


def checked_curve(x: Floats, y: Numbers, keywords: Keywords) -> Curve:
    """Points in the order that VERIF demands."""
    if keywords.VERIF == "NON":
        return sorted_curve(x, y)
    check_rising(x, advice=" VERIF='NON' sorts them." if len(np.unique(x)) == len(x) else "")
    return Curve(x, y)
