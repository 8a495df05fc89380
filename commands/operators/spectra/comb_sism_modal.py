"""COMB_SISM_MODAL."""

from dataclasses import replace

import numpy as np
import pandas as pd

from asterlite.arrays import Floats
from asterlite.errors import warn
from asterlite.results.series import Series
from asterlite.spectral import rules
from asterlite.spectral.peaks import Shaking

from ...concepts.result import SpectralResponse
from ...syntax import Keywords, command
from .earthquake import AXES, Earthquake, Support, read_earthquake
from .keywords import KEYWORDS
from .oscillators import Oscillators, read_oscillators
from .records import Record, named_records, numbered_records
from .response import FieldResponse

ENOUGH_MASS = 0.9


@command(KEYWORDS)
def COMB_SISM_MODAL(keywords: Keywords) -> SpectralResponse:
    """Combine the modes' peaks under the response spectrum of an earthquake.

    With EXCIT, as in code_aster 15, a record is known by its NOEUD_CMP, such as ('DIR', 'X') or
    ('COMBI', 'QUAD'). With SPECTRE, as in later versions, it is known by its NOM_CAS, such as 'TOTA'.
    """
    oscillators = read_oscillators(keywords)
    earthquake = read_earthquake(keywords, oscillators.stiffness)
    corrects = bool(earthquake.pseudo_modes) or "ACCE_ABSOLU" in keywords.OPTION
    shakings = {
        each: oscillators.shaking(each.spectrum, each.axis, each.dofs, each.keeps_sign, corrects)
        for each in earthquake.supports
    }
    rule, rigid_shares = _modal_rule(keywords, oscillators), _rigid_shares(keywords, oscillators, earthquake)
    if keywords.SPECTRE:
        records = list(named_records(keywords, earthquake, oscillators))
    else:
        records = list(numbered_records(keywords, earthquake))
    fields = {
        name: _field(FieldResponse(name, oscillators, earthquake, shakings, rule, rigid_shares), records)
        for name in keywords.OPTION
    }
    _warn_of_what_is_left_out(keywords, oscillators, earthquake)
    if keywords.IMPRESSION:
        _print_modes(oscillators, shakings)
    parameters = {
        name: np.array([each.parameters[name] for each in records]) for name in records[0].parameters
    }
    modes = oscillators.modes
    return SpectralResponse(
        parameters=parameters, mesh=modes.mesh, fields=fields, origin=replace(modes.origin, excitations=())
    )


def _modal_rule(keywords: Keywords, oscillators: Oscillators) -> rules.ModalRule:
    omega, how = oscillators.omega, keywords.COMB_MODE
    match how.TYPE:
        case "SRSS":
            return rules.Clusters(np.arange(len(omega)))
        case "ABS":
            return rules.Clusters(np.zeros(len(omega), int))
        case "DPC":
            return rules.close_modes(omega)
        case "DSC":
            return rules.double_sum(omega, oscillators.damping, how.DUREE, not keywords.SPECTRE)
    return rules.complete_quadratic(omega, oscillators.damping)


def _rigid_shares(keywords: Keywords, oscillators: Oscillators, earthquake: Earthquake) -> Floats:
    how = keywords.COMB_MODE
    if how.TYPE != "GUPTA":
        return np.zeros(len(oscillators.modes))
    if not earthquake.is_uniform:
        raise how.error("TYPE", "GUPTA needs supports that all move as one.")
    if how.FREQ_2 <= how.FREQ_1:
        raise how.error("FREQ_2", "must be above FREQ_1.")
    return rules.rigid_shares(oscillators.frequencies, how.FREQ_1, how.FREQ_2)


def _field(response: FieldResponse, records: list[Record]) -> Series:
    layout = response.series.layout
    values, present = np.zeros((len(records), layout.size)), np.ones(len(records), bool)
    for rank, record in enumerate(records):
        if (value := record.value(response)) is None:
            present[rank] = False
        else:
            values[rank] = value
    return Series(layout, values, present=None if present.all() else present)


def _warn_of_what_is_left_out(keywords: Keywords, oscillators: Oscillators, earthquake: Earthquake) -> None:
    if earthquake.pseudo_modes:
        if "VITE" in keywords.OPTION:
            warn("VITE gets no static correction.")
        return
    system = oscillators.system
    if len(oscillators.modes) >= np.count_nonzero(system.mass.diagonal()[system.constraints.free]):
        return  # the rest of the mass is on the supports
    shares = {AXES[axis]: oscillators.mass_shares(axis).sum() for axis in earthquake.axes}
    if low := [f"{share:.0%} along {axis}" for axis, share in shares.items() if share < ENOUGH_MASS]:
        how = "MODE_CORR='OUI' and PSEUDO_MODE" if keywords.SPECTRE else "MODE_CORR"
        warn(
            f"Of the mass, the modes carry only {', '.join(low)}, so forces and reactions may be too low. "
            f"Take more modes, or add the static correction with {how}."
        )


def _print_modes(oscillators: Oscillators, shakings: dict[Support, Shaking]) -> None:
    for support, shaking in shakings.items():
        columns = {
            "NUME_ORDRE": oscillators.modes.parameters["NUME_ORDRE"],
            "FREQ": oscillators.frequencies,
            "AMOR": oscillators.damping,
            "acceleration": shaking.accelerations,
            "participation": shaking.factors,
            "amplitude": shaking.factors * shaking.accelerations / oscillators.omega**2,
            "share of the mass": oscillators.mass_shares(support.axis),
        }
        print(f"Along {AXES[support.axis]}" + (f", at {support.name}:" if support.name else ":"))
        print(pd.DataFrame(columns).to_string(index=False, float_format="{:.5g}".format))
