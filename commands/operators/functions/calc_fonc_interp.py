"""CALC_FONC_INTERP."""

import numpy as np

from asterlite.arrays import Floats
from asterlite.errors import listing
from asterlite.signals.curve import Curve, CurveFamily, Interpolation

from ...concepts.function import (
    ANY_RESULT,
    COMPLEX_FUNCTIONS,
    REAL_FUNCTIONS,
    AnyFormula,
    Nappe,
    Tabulated,
    function_of,
)
from ...concepts.lists import RealList
from ...syntax import INFO, TITRE, Instance, Keywords, Real, Text, When, command, exactly_one, given
from ..shared.interpolation import interpolation
from .attributes import NOM_RESU, check_rising, with_attributes


@command(
    exactly_one("VALE_PARA", "LIST_PARA"),
    When(
        given("NOM_PARA_FONC"),
        exactly_one("VALE_PARA_FONC", "LIST_PARA_FONC"),
        interpolation("_FONC", " of the nappe's functions"),
        VALE_PARA_FONC=Real("The values of NOM_PARA_FONC.", many=True),
        LIST_PARA_FONC=Instance("The same, as a list.", of=RealList),
    ),
    NOM_RESU,
    interpolation(),
    INFO,
    TITRE,
    FONCTION=Instance("What to evaluate.", of=REAL_FUNCTIONS + COMPLEX_FUNCTIONS, required=True),
    VALE_PARA=Real("The values of the variable.", many=True),
    LIST_PARA=Instance("The same, as a list.", of=RealList),
    NOM_PARA=Text("The name of the variable; by default the function's own."),
    NOM_PARA_FONC=Text("With two variables, the one of the nappe's functions."),
)
def CALC_FONC_INTERP(keywords: Keywords) -> Tabulated | Nappe:
    """Tabulate a formula or a function at given points. With two variables, the result is a nappe."""
    source, x = keywords.FONCTION, _values(keywords, "")
    if keywords.NOM_PARA_FONC:
        return with_attributes(_nappe(keywords, x), keywords)
    if len(source.parameters) > 1:
        raise keywords.error(
            "NOM_PARA_FONC", f"missing; the function depends on {listing(source.parameters)}."
        )
    with keywords.about("FONCTION"):
        curve = Curve(x, source(x), Interpolation() if isinstance(source, AnyFormula) else source.curve.rule)
    return with_attributes(
        function_of(curve, source.parameters[0], getattr(source, "result", ANY_RESULT)), keywords
    )


def _values(keywords: Keywords, suffix: str) -> Floats:
    (name,) = keywords.given(f"VALE_PARA{suffix}", f"LIST_PARA{suffix}")
    values = np.array(keywords[name])
    with keywords.about(name):
        check_rising(values, "values")
    return values


def _nappe(keywords: Keywords, levels: Floats) -> Nappe:
    source, inner, x = keywords.FONCTION, keywords.NOM_PARA_FONC, _values(keywords, "_FONC")
    outer = keywords.NOM_PARA or next((name for name in source.parameters if name != inner), inner)
    if source.is_complex or sorted(source.parameters) != sorted([outer, inner]):
        raise keywords.error(
            "FONCTION",
            f"a nappe comes from a real function of NOM_PARA and NOM_PARA_FONC, {outer} and {inner}; "
            f"got {source.noun} of {listing(source.parameters)}.",
        )
    rules = (Interpolation(), Interpolation())
    if isinstance(source, Nappe) and outer == source.parameter:
        rules = source.family.rule, source.family.curves[0].rule
    with keywords.about("FONCTION"):
        rows = source.at(**{outer: levels[:, None], inner: x})
    family = CurveFamily(levels, tuple(Curve(x, row, rules[1]) for row in rows), rules[0])
    return Nappe(family, outer, inner, getattr(source, "result", ANY_RESULT))
