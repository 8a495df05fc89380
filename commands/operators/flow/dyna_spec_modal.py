"""DYNA_SPEC_MODAL."""

import numpy as np

from asterlite.arrays import Floats, Integers
from asterlite.errors import SolverError, warn
from asterlite.stochastic.response import under_forces

from ...concepts.flow import ModesInFlow
from ...concepts.stochastic import SpectralDensities
from ...syntax import TITRE, Factor, Instance, Keywords, command
from ..shared.modal_spectra import SPEED, TERMS, oscillators_of, speed_rank, warn_of_another_speed

_STAND_IN = 1e-6  # for the damping ratio of an unstable mode


@command(
    SPEED,
    TITRE,
    BASE_ELAS_FLUI=Instance("Modes in a flow.", of=ModesInFlow, required=True),
    EXCIT=Factor(
        "The forces on them.",
        INTE_SPEC_GENE=Instance(
            "From PROJ_SPEC_BASE; two-sided and per hertz.", of=SpectralDensities, required=True
        ),
        required=True,
    ),
    OPTION=TERMS,
)
def DYNA_SPEC_MODAL(keywords: Keywords) -> SpectralDensities:
    """The spectral matrix of the modal displacements of a tube in a flow, two-sided and per hertz.

    If a mode is unstable at that speed, a warning says so, and the spectra mean nothing.
    """
    base, forces, speed = keywords.BASE_ELAS_FLUI, keywords.EXCIT.INTE_SPEC_GENE, speed_rank(keywords)
    records = _records(keywords.EXCIT, base)
    warn_of_another_speed(forces, base.speeds[speed])
    dampings = _stable_dampings(base, speed)
    if base.connors is not None and (ratios := base.ratios()[speed]).max() >= 1:
        warn(
            f"By Connors' criterion, mode {base.numbers[ratios.argmax()]} is unstable at this speed, which "
            "this response ignores."
        )
    elif base.lacks_coefficients:
        warn(
            "These modes have no fluid-elastic forces, since CALC_FLUI_STRU was only given AMOR_REDUIT_CONN."
        )
    modes, grid = base.modes.take(records), forces.matrix.frequencies
    oscillators = oscillators_of(modes, base.frequencies[speed, records], dampings[records])
    oscillators.warn_if_coarse(grid, "Raise the NB_POIN of PROJ_SPEC_BASE.")
    matrix = under_forces(oscillators, np.eye(len(modes)), forces.matrix, grid, 0, keywords.OPTION == "DIAG")
    return SpectralDensities(matrix, forces.keys, modes, derivative=0, speed=float(base.speeds[speed]))


def _stable_dampings(base: ModesInFlow, speed: int) -> Floats:
    dampings, where = base.dampings[speed], f"At a speed of {base.speeds[speed]:g}"
    if (is_lost := np.isnan(dampings)).any():
        raise SolverError(f"{where}, CALC_FLUI_STRU did not find mode {base.numbers[is_lost][0]}.")
    if dampings.min() <= 0:
        warn(
            f"{where} the tube is unstable: mode {base.numbers[dampings.argmin()]} has a damping ratio of "
            f"{dampings.min():.3g}, so its motion grows without bound. As in code_aster, these spectra take "
            f"{_STAND_IN:g} for it. They are no prediction of that motion."
        )
    return np.where(dampings > 0, dampings, _STAND_IN)


def _records(excitation: Keywords, base: ModesInFlow) -> Integers:
    """The mode that each signal loads."""
    forces = excitation.INTE_SPEC_GENE
    if forces.derivative is not None or not all(isinstance(key, int) for key in forces.keys):
        raise excitation.error("INTE_SPEC_GENE", "must hold forces, numbered as the modes on which they act.")
    with excitation.about("INTE_SPEC_GENE"):
        records = base.modes.find_records("NUME_ORDRE", forces.keys)
    if forces.modes is not None and not np.array_equal(forces.modes.shapes, base.modes.shapes[:, records]):
        raise excitation.error(
            "INTE_SPEC_GENE", "this lies on other modes, or on the same with another norm."
        )
    return records
