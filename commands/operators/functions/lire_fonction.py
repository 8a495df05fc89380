"""LIRE_FONCTION."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from asterlite.arrays import Floats, Numbers
from asterlite.errors import InputError, warn
from asterlite.io.data.blocks import read_blocks
from asterlite.io.data.layouts import multiples, points_at_step, recognised_points
from asterlite.signals.curve import Curve, CurveFamily

from ...concepts.function import ANY_RESULT, Nappe, Tabulated, function_of
from ...session import current_session
from ...syntax import (
    INFO,
    TITRE,
    Choice,
    Factor,
    Integer,
    Keywords,
    Real,
    Unit,
    Verbatim,
    When,
    command,
    equals,
)
from ..shared.interpolation import interpolation, rule_of
from .attributes import NOM_RESU, VERIF, check_rising, checked_curve, parameter
from .sources import ArraySource, BlockSource, PointSource, Source, places_given


def _place(what: str, column: int | None = None) -> Integer:
    default = (1, column) if column else None
    return Integer(
        f"The block and the column of {what}, from 1.",
        at_least=1,
        count=2,
        default=default,
        required=not column,
    )


@command(
    When(
        equals("TYPE", "FONCTION"),
        INDIC_RESU=_place("the values", 2),
        PAS=Real(
            "The step of the abscissae, from 0, for a file of values alone. They are read row by "
            "row, or in the column INDIC_RESU.",
            above=0,
        ),
    ),
    When(
        equals("TYPE", "FONCTION_C"),
        When(
            equals("FORMAT_C", "REEL_IMAG"),
            INDIC_REEL=_place("the real parts", 2),
            INDIC_IMAG=_place("the imaginary parts", 3),
        ),
        When(
            equals("FORMAT_C", "MODULE_PHASE"),
            INDIC_MODU=_place("the moduli", 2),
            INDIC_PHAS=_place("the phases, in radians", 3),
        ),
        FORMAT_C=Choice(
            "How complex values are written.", among="REEL_IMAG MODULE_PHASE", default="REEL_IMAG"
        ),
    ),
    When(
        equals("TYPE", "NAPPE"),
        interpolation("_FONC", " of the nappe's functions", defaults=True),
        NOM_PARA_FONC=parameter("The variable of the nappe's functions.", required=True),
        INDIC_ABSCISSE=_place("its values"),
        DEFI_FONCTION=Factor("One function.", INDIC_RESU=_place("its values"), many=True, required=True),
    ),
    NOM_RESU,
    interpolation(defaults=True),
    VERIF,
    INFO,
    TITRE,
    UNITE=Unit("The file.", required=True),
    NOM_PARA=parameter(required=True),
    TYPE=Choice("What to make.", among="FONCTION FONCTION_C NAPPE", default="FONCTION"),
    FORMAT=Choice("Text or a workbook, or an array saved by numpy.", among="LIBRE NUMPY", default="LIBRE"),
    SEPAR=Verbatim("What separates columns. 'None' recognises blanks, ';' and ','.", default="None"),
    INDIC_PARA=_place("the values of NOM_PARA", 1),
)
def LIRE_FONCTION(keywords: Keywords) -> Tabulated | Nappe:
    """Read a function or a nappe from columns of numbers.

    Lines of text are skipped, and split the numbers into blocks. A blank line does so only where the
    abscissae start again, or the deck asks for a block that is not there otherwise. With no INDIC_ keyword
    the layout is recognised from the file, and numbers that are left over get a warning.
    """
    if keywords.PAS and keywords.given("INDIC_PARA"):
        raise keywords.error("PAS", "the abscissae come from PAS or from INDIC_PARA, not both.")
    with keywords.about("UNITE"):
        source = _source(current_session().units.to_read(keywords.UNITE), keywords)
    result = keywords.NOM_RESU or ANY_RESULT
    if keywords.TYPE != "NAPPE":
        curve = _curve(source, keywords, "INDIC_PARA", _values(source, keywords))
        return function_of(replace(curve, rule=rule_of(keywords)), keywords.NOM_PARA, result)

    levels, rule = _column(source, keywords, "INDIC_PARA"), rule_of(keywords, suffix="_FONC")
    if len(levels) != len(keywords.DEFI_FONCTION):
        raise keywords.error(
            "DEFI_FONCTION",
            f"there are {len(keywords.DEFI_FONCTION)} functions for {len(levels)} values of "
            f"{keywords.NOM_PARA}.",
        )
    order = np.argsort(levels)
    with keywords.about("INDIC_PARA"):
        check_rising(levels[order], "values")
    columns = (_column(source, keywords.DEFI_FONCTION[rank], "INDIC_RESU") for rank in order)
    curves = tuple(
        replace(_curve(source, keywords, "INDIC_ABSCISSE", column), rule=rule) for column in columns
    )
    return Nappe(
        CurveFamily(levels[order], curves, rule_of(keywords)),
        keywords.NOM_PARA,
        keywords.NOM_PARA_FONC,
        result,
    )


def _values(source: Source, keywords: Keywords) -> Numbers:
    if keywords.TYPE == "FONCTION":
        return _column(source, keywords, "INDIC_RESU")
    polar = keywords.FORMAT_C == "MODULE_PHASE"
    names = ("INDIC_MODU", "INDIC_PHAS") if polar else ("INDIC_REEL", "INDIC_IMAG")
    first, second = (_column(source, keywords, name) for name in names)
    if len(first) != len(second):
        raise keywords.error(
            names[1], f"there are {len(second)} values here, and {len(first)} at {names[0]}."
        )
    if polar and np.abs(second).max() > 4 * np.pi:
        warn(
            f"The phases in {source.path} reach {np.abs(second).max():g}. They are read as radians, "
            "not degrees."
        )
    return first * np.exp(1j * second) if polar else first + 1j * second


def _source(path: Path, keywords: Keywords) -> Source:
    if keywords.FORMAT == "NUMPY":
        return ArraySource(path, keywords)
    separator = None if keywords.SEPAR == "None" else keywords.SEPAR.strip(" ") or None
    blocks = read_blocks(path, separator)
    if places_given(keywords):
        return BlockSource(blocks, keywords)
    if keywords.PAS:
        return PointSource(blocks[0].file, points_at_step(blocks, keywords.PAS))
    count = 2 if keywords.TYPE == "FONCTION" else 3
    points = recognised_points(blocks, count, keywords.NOM_RESU, rising=keywords.VERIF != "NON")
    return PointSource(blocks[0].file, points)


def _curve(source: Source, keywords: Keywords, name: str, y: Numbers) -> Curve:
    """With the abscissae that this keyword points to."""
    if keywords.PAS:
        return Curve(multiples(keywords.PAS, len(y)), y)
    x = _column(source, keywords, name)
    with keywords.about(name):
        if len(x) != len(y):
            raise InputError(f"{source.path} has {len(x)} abscissae for {len(y)} values.")
        try:
            return checked_curve(x, y, keywords)
        except InputError as error:
            fault = np.diff(x) == 0 if keywords.VERIF == "NON" else np.diff(x) <= 0
            where = source.where(keywords[name][0], int(np.argmax(fault)) + 1)
            advice = " If the file holds values alone, give PAS." if 4 * fault.sum() > len(x) else ""
            raise InputError(f"{where}: {error.message}{advice}") from None


def _column(source: Source, keywords: Keywords, name: str) -> Floats:
    with keywords.about(name):
        return source.column(*keywords[name])
