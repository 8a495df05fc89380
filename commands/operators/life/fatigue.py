"""POST_FATIGUE and POST_FATI_ALEA."""

from typing import Any

import numpy as np

from asterlite.arrays import Floats
from asterlite.life import cycles as counting
from asterlite.life.damage import about_zero_mean, gaussian_damage_rate

from ...concepts.function import REAL_FUNCTIONS, Formula, Function, Nappe
from ...concepts.material import Material
from ...concepts.table import Table, frame_of_columns, frame_of_rows, stacked
from ...syntax import (
    INFO,
    Choice,
    Factor,
    Instance,
    Keywords,
    Real,
    When,
    command,
    equals,
    exactly_one,
    needs,
    together,
)
from ..shared.table_cells import TITLE, titled
from .fatigue_curves import manson_coffin_curve, plastic_correction, values_of, wohler_curve

_COUNTS = {
    "RAINFLOW": counting.rainflow,
    "RAINFLOW_MAX": counting.rainflow_widest_first,
    "RCCM": counting.by_extremes,
    "NATUREL": counting.in_turn,
}
_MEAN_EXPONENTS = {"GOODMAN": 1, "GERBER": 2}
_CORR_KE = Choice("Multiply the amplitudes by Kₑ, from the material's RCCM.", among="RCCM")
_MOMENTS = (0, 2, 4)


@command(
    INFO,
    TITLE,
    *(needs(name, "MATER") for name in ("DOMMAGE", "CORR_KE", "CORR_SIGM_MOYE")),
    needs("CUMUL", "DOMMAGE"),
    When(
        equals("DOMMAGE", "TAHERI_MANSON", "TAHERI_MIXTE"),
        TAHERI_NAPPE=Instance(
            "The stress, from the widest strain so far and the strain EPSI.",
            of=(Nappe, Formula),
            required=True,
        ),
    ),
    When(
        equals("DOMMAGE", "TAHERI_MANSON"),
        TAHERI_FONC=Instance("The strain, from that stress SIGM.", of=REAL_FUNCTIONS, required=True),
    ),
    CHARGEMENT=Choice(
        "One stress or strain.", among="UNIAXIAL", unsupported="MULTIAXIAL QUELCONQUE", required=True
    ),
    HISTOIRE=Factor(
        "The history, by its points.",
        exactly_one("SIGM", "EPSI"),
        SIGM=Instance("A stress, for WOHLER.", of=Function),
        EPSI=Instance("A strain, for the other laws.", of=Function),
        required=True,
    ),
    COMPTAGE=Choice(
        "How to count. RAINFLOW takes the history to repeat itself.", among=tuple(_COUNTS), required=True
    ),
    DELTA_OSCI=Real("Ignore ranges up to this.", at_least=0, default=0.0),
    COEF_MULT=Factor("A concentration of stress.", KT=Real("What multiplies the history.", required=True)),
    DOMMAGE=Choice("The law of damage.", among="WOHLER MANSON_COFFIN TAHERI_MANSON TAHERI_MIXTE"),
    MATER=Instance("A material with FATIGUE.", of=Material),
    CORR_KE=_CORR_KE,
    CORR_SIGM_MOYE=Choice(
        "Allow for each cycle's mean stress, by the material's SU.", among=tuple(_MEAN_EXPONENTS)
    ),
    CUMUL=Choice("Add a last row with Miner's sum, DOMM_CUMU.", among="LINEAIRE"),
)
def POST_FATIGUE(keywords: Keywords) -> Table:
    """Count the cycles of a history, and give the damage of each: 1 over the number to failure."""
    history = (keywords.HISTOIRE.SIGM or keywords.HISTOIRE.EPSI).curve.y
    factor = keywords.COEF_MULT.KT if keywords.COEF_MULT else 1.0
    cycles = _COUNTS[keywords.COMPTAGE](counting.peaks_of(factor * history, keywords.DELTA_OSCI))
    columns = {"CYCLE": np.arange(1, len(cycles) + 1), "VALE_MIN": cycles[:, 0], "VALE_MAX": cycles[:, 1]}
    if keywords.DOMMAGE:
        columns["DOMMAGE"] = _damages(keywords, np.ptp(cycles, axis=1) / 2, cycles.mean(axis=1))
    frames = [frame_of_columns(columns)]
    if keywords.CUMUL:
        frames.append(frame_of_rows([{"DOMM_CUMU": columns["DOMMAGE"].sum()}]))
    return titled(Table(stacked(frames)), keywords)


def _damages(keywords: Keywords, amplitudes: Floats, means: Floats) -> Floats:
    law, material = keywords.DOMMAGE, keywords.MATER
    if keywords.HISTOIRE[wanted := "SIGM" if law == "WOHLER" else "EPSI"] is None:
        raise keywords.error("DOMMAGE", f"{law} needs a history of {wanted}.")
    if law != "WOHLER" and (misplaced := keywords.given("CORR_KE", "CORR_SIGM_MOYE")):
        raise keywords.error(misplaced[0], "applies to DOMMAGE='WOHLER' alone.")
    with keywords.about("MATER"):
        if law == "MANSON_COFFIN":
            return manson_coffin_curve(material).damages(amplitudes)
        if law != "WOHLER":
            return _taheri(keywords, amplitudes)
        if keywords.CORR_KE:
            amplitudes = plastic_correction(material)(amplitudes)
        if keywords.CORR_SIGM_MOYE:
            (strength,) = values_of(material, "RCCM", "SU")
            amplitudes = about_zero_mean(
                amplitudes, means, strength, _MEAN_EXPONENTS[keywords.CORR_SIGM_MOYE]
            )
        return wohler_curve(material).damages(amplitudes)


def _taheri(keywords: Keywords, strains: Floats) -> Floats:
    """A cycle that follows a wider one finds the material hardened."""
    widest, curve = np.maximum.accumulate(strains), manson_coffin_curve(keywords.MATER)
    damages, is_later = np.zeros(len(strains)), strains < widest
    damages[~is_later] = curve.damages(strains[~is_later])
    nappe, arguments = keywords.TAHERI_NAPPE, [widest[is_later], strains[is_later]]
    with keywords.about("TAHERI_NAPPE"):
        stresses = np.asarray(nappe(*(arguments[::-1] if nappe.parameters[0] == "EPSI" else arguments)))
    if keywords.DOMMAGE == "TAHERI_MIXTE":
        damages[is_later] = wohler_curve(keywords.MATER).damages(stresses)
    else:
        with keywords.about("TAHERI_FONC"):
            equivalent = keywords.TAHERI_FONC.at(SIGM=stresses)
        damages[is_later] = curve.damages(equivalent)
    return damages


@command(
    TITLE,
    exactly_one("TABL_POST_ALEA", "MOMENT_SPEC_0"),
    together("MOMENT_SPEC_0", "MOMENT_SPEC_2"),
    needs("MOMENT_SPEC_4", "MOMENT_SPEC_0"),
    TABL_POST_ALEA=Instance("From POST_DYNA_ALEA. Each power spectrum in it gets a row.", of=Table),
    MOMENT_SPEC_0=Real("Or λ₀, the variance of the stress.", at_least=0),
    MOMENT_SPEC_2=Real("λ₂, that of its rate.", at_least=0),
    MOMENT_SPEC_4=Real("λ₄, for PIC.", above=0),
    COMPTAGE=Choice(
        "A cycle for each upward zero crossing, or for each maximum.", among="NIVEAU PIC", required=True
    ),
    DUREE=Real("The duration.", above=0, default=1.0),
    DOMMAGE=Choice("The law of damage.", among="WOHLER", required=True),
    MATER=Instance("A material with FATIGUE.", of=Material, required=True),
    CORR_KE=_CORR_KE,
)
def POST_FATI_ALEA(keywords: Keywords) -> Table:
    """The mean damage that a Gaussian stress of zero mean does in a given time."""
    rows = _moment_rows(keywords)
    with keywords.about("MATER"):
        curve = wohler_curve(keywords.MATER)
        correction = plastic_correction(keywords.MATER) if keywords.CORR_KE else None
        for row in rows:
            zeroth, second, fourth = (row.get(f"MOMENT_SPEC_{order}") for order in _MOMENTS)
            assert zeroth is not None and second is not None
            rate = gaussian_damage_rate(
                curve, correction, zeroth, second, fourth if keywords.COMPTAGE == "PIC" else None
            )
            row["DOMMAGE"] = keywords.DUREE * rate
    return titled(Table(frame_of_rows(rows)), keywords)


def _moment_rows(keywords: Keywords) -> list[dict[str, Any]]:
    if (table := keywords.TABL_POST_ALEA) is None:
        zeroth, second, fourth = (keywords[f"MOMENT_SPEC_{order}"] for order in _MOMENTS)
        if keywords.COMPTAGE == "PIC" and fourth is None:
            raise keywords.error("MOMENT_SPEC_4", "missing; COMPTAGE='PIC' needs it.")
        if fourth is not None and second**2 > 1.001 * zeroth * fourth:
            raise keywords.error("MOMENT_SPEC_4", "no spectrum has these moments: λ₂² cannot exceed λ₀λ₄.")
        return [keywords.written(*(f"MOMENT_SPEC_{order}" for order in _MOMENTS))]
    with keywords.about("TABL_POST_ALEA"):
        columns = {
            name: table.cells(name)
            for name in ("NUME_ORDRE_I", "NOEUD_I", "NOM_CMP_I")
            if name in table.frame
        }
        columns |= {f"MOMENT_SPEC_{order}": table.numbers(f"LAMBDA_{order:02}") for order in _MOMENTS}
        powers = np.flatnonzero(~np.isnan(table.numbers("ECART")))
    return [{name: values[rank] for name, values in columns.items()} for rank in powers]
