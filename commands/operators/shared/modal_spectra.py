"""For random vibration: the choice of modes and of a speed, and a check of spectra."""

import math

import numpy as np

from asterlite.arrays import Floats, Integers
from asterlite.errors import listing, warn
from asterlite.stochastic.matrix import SpectralMatrix
from asterlite.stochastic.response import Oscillators

from ...concepts.flow import ModesInFlow
from ...concepts.modes import Shapes
from ...concepts.stochastic import SpectralDensities
from ...syntax import Block, Choice, Keywords, Real

TERMS = Choice("All the terms, or the diagonal alone.", among="TOUT DIAG", default="TOUT")

SPEED = Block(
    VITE_FLUI=Real("The speed of the flow: one of those of CALC_FLUI_STRU.", required=True),
    PRECISION=Real("How far from it that one may be.", at_least=0, default=1e-3),
)


def speed_rank(keywords: Keywords) -> int:
    """For a command that has SPEED and BASE_ELAS_FLUI."""
    base: ModesInFlow = keywords.BASE_ELAS_FLUI
    with keywords.about("VITE_FLUI"):
        return base.speed_rank(keywords.VITE_FLUI, keywords.PRECISION)


def warn_of_another_speed(spectra: SpectralDensities, speed: float) -> None:
    if spectra.speed is not None and not math.isclose(spectra.speed, speed, rel_tol=1e-3):
        warn(f"INTE_SPEC_GENE was computed at a speed of {spectra.speed:g}, and VITE_FLUI is {speed:g}.")


def chosen_modes(keywords: Keywords, modes: Shapes) -> Integers:
    """The records that NUME_ORDRE or BANDE chooses; by default, all."""
    if keywords.NUME_ORDRE:
        if len(set(keywords.NUME_ORDRE)) < len(keywords.NUME_ORDRE):
            raise keywords.error("NUME_ORDRE", "a mode comes twice.")
        with keywords.about("NUME_ORDRE"):
            return modes.find_records("NUME_ORDRE", keywords.NUME_ORDRE)
    if not keywords.get("BANDE"):
        return np.arange(len(modes))
    return modes_within(keywords, "BANDE", modes.parameter("FREQ"), *sorted(keywords.BANDE))


def modes_within(keywords: Keywords, name: str, frequencies: Floats, low: float, high: float) -> Integers:
    if not len(records := np.flatnonzero((frequencies >= low) & (frequencies <= high))):
        known = listing((f"{each:.4g}" for each in frequencies), most=6)
        raise keywords.error(name, f"no mode lies from {low:g} to {high:g} Hz. They are at {known}.")
    return records


def oscillators_of(modes: Shapes, frequencies: Floats, dampings: Floats) -> Oscillators:
    return Oscillators(
        modes.parameters["NUME_ORDRE"], frequencies, dampings, modes.parameter("MASS_GENE").real
    )


def warn_if_not_positive(matrix: SpectralMatrix) -> None:
    if (frequency := matrix.first_not_positive()) is not None:
        warn(
            f"The spectral matrix is not positive at {frequency:g} Hz: no signals have it. A power must not "
            "be negative, nor a cross term exceed the root of the product of its two powers. Variances may "
            "come out too low, and draws ignore the negative part."
        )
