"""RECU_FONCTION on a spectral matrix, on drawn signals, and on modes in a flow."""

import numpy as np

from asterlite.errors import listing
from asterlite.signals.curve import Curve, Interpolation

from ...concepts.flow import ModesInFlow
from ...concepts.function import Function, Tabulated, function_of
from ...concepts.stochastic import TWO_SIDED, DrawnSignals, SpectralDensities
from ...syntax import (
    Block,
    Choice,
    Instance,
    Integer,
    Keywords,
    Text,
    When,
    equals,
    exactly_one,
    given,
    needs,
)

OF_SPECTRA = Block(
    When(
        given("INTE_SPEC"),
        exactly_one("NUME_ORDRE_I", "NOEUD_I", "NUME_ORDRE"),
        needs("NOEUD_I", "NOM_CMP_I"),
        NUME_ORDRE=Integer("A drawn signal, by its rank from 1.", at_least=1),
        NUME_ORDRE_I=Integer("The term's first signal, by its number."),
        NUME_ORDRE_J=Integer("Its second; by default the same."),
        NOEUD_I=Text("Or the first signal's node."),
        NOM_CMP_I=Text("Its component."),
        NOEUD_J=Text("The second's node; by default the same."),
        NOM_CMP_J=Text("Its component; by default the same."),
        NOM_CHAM=Text("The matrix holds one field.", inert=True),
    ),
    INTE_SPEC=Instance(
        f"A spectral matrix, {TWO_SIDED}; or drawn signals.", of=(SpectralDensities, DrawnSignals)
    ),
)

OF_FLOW = Block(
    When(
        given("BASE_ELAS_FLUI"),
        When(
            equals("PARA_X", "VITE_FLU"),
            PARA_Y=Choice("The frequency, or the damping ratio.", among="FREQ AMOR", required=True),
            TOUT_ORDRE=Choice("All the speeds, as by default.", among="OUI"),
            NUME_ORDRE=Integer("Some speeds, by their ranks from 1.", at_least=1, many=True),
        ),
        When(
            equals("PARA_X", "NB_CONNORS"),
            PARA_Y=Choice(
                "The critical speed; or Connors' ratio at the speeds of PROF_VITE_FLUI itself.",
                among="VITE_CRIT INSTAB_EDF INSTAB_TOUT_CMP",
                required=True,
            ),
        ),
        NUME_MODE=Integer("The mode, by its NUME_ORDRE.", required=True),
        PARA_X=Choice(
            "The speed; or Connors' constant, and with several zones the rank of their combination.",
            among="VITE_FLU NB_CONNORS",
            required=True,
        ),
    ),
    BASE_ELAS_FLUI=Instance("Modes in a flow.", of=ModesInFlow),
)


def from_spectra(keywords: Keywords) -> Tabulated:
    source = keywords.INTE_SPEC
    if isinstance(source, DrawnSignals):
        if not keywords.NUME_ORDRE or len(source.keys) < keywords.NUME_ORDRE:
            raise keywords.error(
                "NUME_ORDRE", f"give one of the drawn signals, from 1 to {len(source.keys)}."
            )
        return Function(Curve(source.times, source.values[:, keywords.NUME_ORDRE - 1].copy()), "INST")
    if keywords.NUME_ORDRE:
        raise keywords.error("NUME_ORDRE", "is for drawn signals. Give NUME_ORDRE_I or NOEUD_I.")
    if keywords.NOEUD_I:
        first = keywords.NOEUD_I, keywords.NOM_CMP_I
        second = keywords.NOEUD_J or first[0], keywords.NOM_CMP_J or first[1]
    else:
        first = keywords.NUME_ORDRE_I
        second = first if keywords.NUME_ORDRE_J is None else keywords.NUME_ORDRE_J
    values, rule = source.term(first, second), Interpolation(left="linear", right="linear")
    curve = Curve(source.matrix.frequencies, values.real.copy() if first == second else values.copy(), rule)
    return function_of(curve, "FREQ", "DSP")


def from_flow(keywords: Keywords) -> Function:
    base, name = keywords.BASE_ELAS_FLUI, keywords.PARA_Y
    if keywords.NUME_MODE not in base.numbers:
        raise keywords.error("NUME_MODE", f"the modes are {listing(base.numbers)}.")
    mode = base.numbers.tolist().index(keywords.NUME_MODE)
    if keywords.PARA_X == "NB_CONNORS":
        if (connors := base.connors) is None:
            raise keywords.error("PARA_X", "needs COUPLAGE='OUI' and CSTE_CONNORS in DEFI_FLUI_STRU.")
        x = (
            connors.constants[:, 0]
            if connors.constants.shape[1] == 1
            else 1.0 + np.arange(len(connors.constants))
        )
        tables = {"VITE_CRIT": connors.critical_speeds, "INSTAB_EDF": connors.ratios}
        return Function(Curve(x, tables.get(name, connors.ratios_in_space)[mode]), "NB_CONNORS", name)
    ranks = np.unique(keywords.NUME_ORDRE or 1 + np.arange(len(base.speeds))) - 1
    if ranks[-1] >= len(base.speeds):
        raise keywords.error("NUME_ORDRE", f"there are {len(base.speeds)} speeds.")
    values = (base.frequencies if name == "FREQ" else base.dampings)[ranks, mode]
    if not (found := ~np.isnan(values)).any():
        raise keywords.error("NUME_MODE", "this mode was found at none of these speeds.")
    return Function(Curve(base.speeds[ranks][found], values[found]), "VITE_FLU", name)
