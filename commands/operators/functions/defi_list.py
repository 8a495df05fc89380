"""DEFI_LIST_REEL, DEFI_LIST_FREQ and DEFI_LIST_ENTI."""

import numpy as np

from asterlite.arrays import Numbers
from asterlite.errors import InputError, warn
from asterlite.signals.curve import CLOCK_TOLERANCE
from asterlite.signals.refinement import half_power_bands, refined

from ...concepts.lists import IntegerList, RealList
from ...concepts.records import Records
from ...syntax import (
    INFO,
    TITRE,
    Block,
    Choice,
    Factor,
    Instance,
    Integer,
    Keywords,
    Real,
    Text,
    When,
    command,
    equals,
    exactly_one,
    needs,
)
from ..shared.damping import DAMPING_RATIOS, damping_ratios
from .attributes import check_rising

MOST_VALUES = 10**8
# A step divides its interval if it misses by less than this share of itself.
STEP_TOLERANCE = 1e-3


def _spacing(number: type[Real]) -> Block:
    return Block(
        exactly_one("VALE", "DEBUT"),
        needs("INTERVALLE", "DEBUT"),
        VALE=number("The values.", many=True),
        DEBUT=number("The first value."),
        INTERVALLE=Factor(
            "Even steps from the previous value.",
            exactly_one("NOMBRE", "PAS"),
            JUSQU_A=number("The last value.", required=True),
            NOMBRE=Integer("The number of steps.", at_least=1),
            PAS=number("The step.", above=0),
            many=True,
        ),
    )


@command(_spacing(Real), INFO, TITRE)
def DEFI_LIST_REEL(keywords: Keywords) -> RealList:
    """Define a list of reals, by its values or by intervals of even steps.

    A step that does not divide its interval is kept, and the last one is adjusted.
    """
    return RealList(_values(keywords))


@command(
    _spacing(Real),
    INFO,
    TITRE,
    RAFFINEMENT=Factor(
        "More values, in a band around each of some frequencies.",
        When(equals("CRITERE", "LARGEUR_3DB"), DAMPING_RATIOS),
        When(~equals("CRITERE", "LARGEUR_3DB"), DISPERSION=Real("The band's width.", above=0, default=0.01)),
        LIST_RAFFINE=Real("The frequencies, such as the modes'.", many=True, at_least=0, required=True),
        NB_POINTS=Integer("The values in each band.", at_least=2, default=5),
        PAS_MINI=Real("The least step between two values.", above=0, default=0.001),
        CRITERE=Choice(
            "DISPERSION is a share of the frequency, or is in Hz; or the band is that of half power.",
            among="RELATIF ABSOLU LARGEUR_3DB",
            default="RELATIF",
        ),
    ),
)
def DEFI_LIST_FREQ(keywords: Keywords) -> RealList:
    """Define a list of frequencies, as DEFI_LIST_REEL does, and refine it around resonances."""
    if not (how := keywords.RAFFINEMENT):
        return RealList(_values(keywords))
    frequencies, others = np.array(how.LIST_RAFFINE), np.empty(0)
    is_new = abs(np.diff(frequencies, prepend=-np.inf)) >= how.PAS_MINI
    if how.CRITERE == "LARGEUR_3DB":
        if not ((damping := damping_ratios(how, len(frequencies))) ** 2 < 0.5).all():
            raise how.error(None, "a mode whose damping is above 0.707 has no peak.")
        centres, widths = half_power_bands(frequencies, damping)
        others = frequencies[is_new] if how.NB_POINTS % 2 == 0 else others
    else:
        centres, widths = frequencies, how.DISPERSION * frequencies ** (how.CRITERE == "RELATIF")
    return RealList(
        refined(_values(keywords), centres[is_new], widths[is_new], how.NB_POINTS, others, how.PAS_MINI)
    )


@command(
    When(equals("OPERATION", "DEFI"), _spacing(Integer)),
    When(
        equals("OPERATION", "NUME_ORDRE"),
        RESULTAT=Instance("The result.", of=Records, required=True),
        PARAMETRE=Text("A parameter of its records, such as INST.", required=True),
        INTERVALLE=Factor(
            "A range of it.",
            VALE=Real("Its bounds, included.", count=2, required=True),
            many=True,
            required=True,
        ),
    ),
    INFO,
    TITRE,
    OPERATION=Choice(
        "Give the values, or find the NUME_ORDRE of some records.", among="DEFI NUME_ORDRE", default="DEFI"
    ),
)
def DEFI_LIST_ENTI(keywords: Keywords) -> IntegerList:
    """Define an increasing list of integers."""
    if keywords.OPERATION == "NUME_ORDRE":
        return IntegerList(_record_numbers(keywords))
    values = _values(keywords)
    with keywords.about("VALE"):
        check_rising(values, "values")
    return IntegerList(values)


def _record_numbers(keywords: Keywords) -> Numbers:
    with keywords.about("PARAMETRE"):
        values = keywords.RESULTAT.parameter(keywords.PARAMETRE)
        if values.dtype.kind not in "if":
            raise InputError(f"{keywords.PARAMETRE} is not a real number.")
    inside = np.zeros(len(values), bool)
    for interval in keywords.INTERVALLE:
        low, high = sorted(interval.VALE)
        inside |= (values >= low - CLOCK_TOLERANCE * abs(low)) & (
            values <= high + CLOCK_TOLERANCE * abs(high)
        )
    if not inside.any():
        raise keywords.error("INTERVALLE", f"no record has its {keywords.PARAMETRE} there.")
    return np.unique(keywords.RESULTAT.parameters["NUME_ORDRE"][inside])


def _values(keywords: Keywords) -> Numbers:
    pieces = [np.array(keywords.VALE or [keywords.DEBUT])]
    for interval in keywords.INTERVALLE:
        pieces.append(_steps(pieces[-1][-1].item(), interval))
    return np.concatenate(pieces)


def _steps(start: float, interval: Keywords) -> Numbers:
    """The values of an interval, without its start."""
    end = interval.JUSQU_A
    if end <= start:
        raise interval.error("JUSQU_A", f"must be above the previous value, {start:g}; got {end:g}.")
    name = "NOMBRE" if interval.NOMBRE else "PAS"
    steps = interval.NOMBRE or (end - start) / interval.PAS
    if steps > MOST_VALUES:
        raise interval.error(name, f"this makes {steps:.3g} values; the limit is {MOST_VALUES:.0e}.")
    count, step = max(round(steps), 1), interval.PAS or (end - start) / steps
    if isinstance(end, int) and interval.NOMBRE:
        if (end - start) % interval[name]:
            raise interval.error(
                name, f"{interval[name]} does not divide the interval from {start} to {end}."
            )
        step = (end - start) // count
    elif abs(steps - count) > STEP_TOLERANCE:
        last = end - start - (count - 1) * step
        warn(
            f"PAS={step:g} does not divide the interval from {start:g} to {end:g}: its last step is {last:g}."
        )
    # Summed, as code_aster does: rounding decides on which side of a formula's jump an instant falls.
    return np.append(np.cumsum(np.append(start, np.full(count - 1, step)))[1:], end)
