"""Small studies for DYNA_FORCEE, built as a deck builds them. Each has an observation named X."""

import pytest
from periodic_models import chain_study, wall
from tube_models import TUBES

from asterlite.commands import *

BOTH = pytest.mark.parametrize("method", ["HARMONIQUE", "TEMPORELLE"])


def unit_mass(ratio, force, **keywords):
    """On a unit spring."""
    study = chain_study((1.0,), (1.0,))
    del study["ETAT_INIT"]
    at = {"GROUP_NO": "P1", "NOM_CMP": "DX"}
    shaken = {"AMOR_REDUIT": ratio, "EXCIT": _F(COEF_MULT=force, **at), "OBSERVATION": _F(INTITULE="X", **at)}
    return study | shaken | keywords


def oscillator():
    return unit_mass(0.02, 0.2, CHOC=wall(OBSTACLE="BI_PLAN", JEU=1.0, RIGI_NOR=10.0))


def u_bend():
    study = TUBES["U2 soft"]().keywords
    del study["ETAT_INIT"]
    at = {"GROUP_NO": "P14", "NOM_CMP": "DZ"}
    return study | {"AMOR_REDUIT": 0.02, "EXCIT": _F(**at), "OBSERVATION": _F(INTITULE="X", **at)}


def respond(study, band, method="HARMONIQUE", precision=None, count=None, **keywords):
    sweep = _F(FREQ_INIT=band[0], FREQ_FIN=band[1], NB_FREQ=count if method == "TEMPORELLE" else None)
    return DYNA_FORCEE(
        BALAYAGE=sweep, **study | {"RESOLUTION": _F(METHODE=method, PRECISION=precision)} | keywords
    )


def stable_at(table, frequency):
    rows = table.to_pandas()
    return rows[(frequency == rows.FREQUENCE) & (rows.STABILITE == "STABLE")]
