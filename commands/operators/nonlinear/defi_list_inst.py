"""DEFI_LIST_INST."""

import math
import sys

import numpy as np

from asterlite.arrays import Floats
from asterlite.incremental.schedule import Adaptation, Cutting

from ...concepts.lists import RealList
from ...concepts.nonlinear import StepList
from ...concepts.records import Records
from ...syntax import (
    INFO,
    Choice,
    Factor,
    Instance,
    Integer,
    Keywords,
    Real,
    When,
    command,
    equals,
    exactly_one,
    inert,
    together,
    unsupported,
)

ANY_LEVEL = 100
_AT_ONCE = 2**15  # instants, so that a long list is not copied


@command(
    INFO,
    inert("MODELE"),
    When(
        equals("METHODE", "AUTO"),
        ADAPTATION=Factor(
            "When a step grows, and by how much.",
            unsupported("VALE_REF NOM_CHAM NOM_CMP NB_ITER_NEWTON_REF"),
            EVENEMENT=Choice(
                "After some easy steps, after each, or never.", among="SEUIL TOUT_INST AUCUN", default="SEUIL"
            ),
            NB_INCR_SEUIL=Integer("How many easy steps in a row.", at_least=1, default=2),
            NOM_PARA=Choice("What tells an easy step.", among="NB_ITER_NEWTON", default="NB_ITER_NEWTON"),
            CRIT_COMP=Choice(
                "How it compares with VALE_I.", among="LE LT", unsupported="GE GT", default="LE"
            ),
            VALE_I=Integer("By default, half of ITER_GLOB_MAXI.", at_least=1),
            MODE_CALCUL_TPLUS=Choice(
                "By a fixed share.",
                among="FIXE",
                unsupported="DELTA_GRANDEUR ITER_NEWTON IMPLEX",
                default="FIXE",
            ),
            PCENT_AUGM=Real("That share, in percent.", above=-100, default=100.0),
            implied=True,
        ),
    ),
    METHODE=Choice(
        "Whether the listed instants are the steps, or are only met on the way.",
        among="MANUEL AUTO",
        default="MANUEL",
    ),
    DEFI_LIST=Factor(
        "The instants.",
        exactly_one("LIST_INST", "VALE", "RESULTAT"),
        together("RESULTAT", "SUBD_PAS"),
        When(
            equals("METHODE", "AUTO"),
            PAS_MINI=Real("The shortest step.", above=0),
            PAS_MAXI=Real("The longest.", above=0),
            NB_PAS_MAXI=Integer("The most steps.", at_least=1, default=1_000_000),
        ),
        LIST_INST=Instance("As a list.", of=RealList),
        VALE=Real("Or written out.", many=True),
        RESULTAT=Instance("Or those of a result.", of=Records),
        SUBD_PAS=Integer("Into how many steps to divide each of the result's.", at_least=1),
        required=True,
    ),
    ECHEC=Factor(
        "What to do with a step that does not converge. By default it is cut.",
        unsupported("VALE_REF NOM_CHAM NOM_CMP PENE_MAXI COEF_MAXI SUBD_INST SUBD_DUREE"),
        EVENEMENT=Choice(
            "ERREUR is a step that does not converge. The others only give up on one sooner, and are "
            "ignored.",
            among="ERREUR DIVE_RESI RESI_MAXI",
            unsupported="DELTA_GRANDEUR COLLISION INTERPENETRATION INSTABILITE",
            default="ERREUR",
        ),
        RESI_GLOB_MAXI=Real("For RESI_MAXI.", inert=True),
        ACTION=Choice(
            "Cut it; stop; or allow more iterations, then cut it.",
            among="DECOUPE ARRET ITER_SUPPL",
            unsupported="AUTRE_PILOTAGE ADAPT_COEF_PENA CONTINUE",
            default="DECOUPE",
        ),
        PCENT_ITER_PLUS=Integer("How many more, in percent.", at_least=0, default=50),
        SUBD_METHODE=Choice("With AUTO, SUBD_NIVEAU sets no limit.", among="MANUEL AUTO", default="MANUEL"),
        SUBD_PAS=Integer("Into how many equal steps.", at_least=2, default=4),
        SUBD_NIVEAU=Integer(
            "The level at which a step cannot be cut; a listed one is at 1.", at_least=1, default=3
        ),
        SUBD_PAS_MINI=Real("The shortest step that a cut may give.", at_least=0, default=0.0),
        many=True,
    ),
)
def DEFI_LIST_INST(keywords: Keywords) -> StepList:
    """Define the steps of STAT_NON_LINE or DYNA_NON_LINE, and how to cut one that does not converge."""
    listed = keywords.DEFI_LIST
    adaptation = _adaptation(keywords.ADAPTATION, listed) if keywords.METHODE == "AUTO" else None
    instants, shortest = _instants(listed), listed.PAS_MINI or 0.0
    if (failure := next((each for each in keywords.ECHEC if each.EVENEMENT == "ERREUR"), None)) is None:
        return StepList(instants, Cutting(shortest=shortest), adaptation)
    levels = (
        1
        if failure.ACTION == "ARRET"
        else ANY_LEVEL
        if failure.SUBD_METHODE == "AUTO"
        else failure.SUBD_NIVEAU
    )
    cutting = Cutting(failure.SUBD_PAS, levels, max(shortest, failure.SUBD_PAS_MINI))
    return StepList(
        instants, cutting, adaptation, failure.PCENT_ITER_PLUS / 100 * (failure.ACTION == "ITER_SUPPL")
    )


def _instants(listed: Keywords) -> Floats:
    (name,) = listed.given("LIST_INST", "VALE", "RESULTAT")
    if name == "RESULTAT":
        with listed.about(name):
            known = listed.RESULTAT.parameter("INST")
        ranks = np.arange(listed.SUBD_PAS * (len(known) - 1) + 1) / listed.SUBD_PAS
        instants = np.interp(ranks, np.arange(len(known)), known)
    else:
        instants = listed.LIST_INST.values if name == "LIST_INST" else np.array(listed.VALE)
    check_steps(listed, name, instants)
    return instants


def check_steps(keywords: Keywords, name: str, instants: Floats) -> None:
    parts = (instants[start : start + _AT_ONCE + 1] for start in range(0, len(instants), _AT_ONCE))
    if len(instants) < 2 or any((np.diff(part) <= 0).any() for part in parts):
        raise keywords.error(name, "needs two instants or more, in increasing order. The first is the start.")


def _adaptation(rule: Keywords, listed: Keywords) -> Adaptation:
    growth = 1.0 if rule.EVENEMENT == "AUCUN" else 1 + rule.PCENT_AUGM / 100
    steps, iterations = rule.NB_INCR_SEUIL, rule.VALE_I and rule.VALE_I - (rule.CRIT_COMP == "LT")
    if rule.EVENEMENT == "TOUT_INST":
        steps, iterations = 1, sys.maxsize
    return Adaptation(growth, steps, iterations, listed.PAS_MAXI or math.inf, listed.NB_PAS_MAXI)
