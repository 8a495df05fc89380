"""GENE_FONC_ALEA."""

import math

import numpy as np

from asterlite.arrays import Floats
from asterlite.errors import warn
from asterlite.stochastic.signals import draw

from ...concepts.stochastic import DrawnSignals, SpectralDensities
from ...session import current_session
from ...syntax import INFO, TITRE, Flag, Instance, Integer, Keywords, Real, When, command, equals

_FEWEST_LINES = 256  # when the spectrum's own step is taken


@command(
    When(
        equals("INTERPOL", "OUI"),
        DUREE_TIRAGE=Real("The length T of a draw, whose frequencies are the multiples of 1/T.", above=0),
        FREQ_INIT=Real("The lowest frequency to draw; by default, the matrix's.", at_least=0),
        FREQ_FIN=Real("The highest.", above=0),
    ),
    INFO,
    TITRE,
    INTE_SPEC=Instance("The spectral matrix, two-sided and per hertz.", of=SpectralDensities, required=True),
    INTERPOL=Flag("Whether the draws may have other frequencies than the matrix.", default="OUI"),
    NB_POIN=Integer("Half the instants in a draw, rounded up to a power of 2.", at_least=2, at_most=2**40),
    NB_TIRAGE=Integer("How many draws follow one another.", at_least=1, default=1),
    INIT_ALEA=Integer("A seed. Without it, the random numbers go on from the last draw of this run."),
    NUME_VITE_FLUI=Integer("A matrix is for one speed.", inert=True),
)
def GENE_FONC_ALEA(keywords: Keywords) -> DrawnSignals:
    """Draw signals that have a given spectral matrix: sums of cosines with random phases, from 0 at INST=0.

    RECU_FONCTION gives each. Forces on modes can go whole to the EXCIT_RESU of DYNA_VIBRA.
    """
    spectra, generator = keywords.INTE_SPEC, current_session().generator
    grid = spectra.matrix.frequencies
    if len(grid) < 2:
        raise keywords.error("INTE_SPEC", "needs two frequencies or more.")
    low = max(float(grid[0]), 0.0) if keywords.FREQ_INIT is None else keywords.FREQ_INIT
    if (high := keywords.FREQ_FIN or float(grid[-1])) <= low:
        raise keywords.error("FREQ_FIN", f"must be above FREQ_INIT, {low:g}.")
    step, lines = _step_and_lines(keywords, grid, high)
    if keywords.INIT_ALEA is not None:
        generator.seed(keywords.INIT_ALEA)
    values = draw(spectra.matrix, (low, high), step, lines, keywords.NB_TIRAGE, generator)
    are_forces = spectra.derivative is None
    return DrawnSignals(
        1 / (2 * lines * step),
        np.vstack([np.zeros(len(spectra.keys)), values]),
        spectra.keys,
        keywords.NB_TIRAGE,
        spectra.modes if are_forces else None,
    )


def _step_and_lines(keywords: Keywords, grid: Floats, highest: float) -> tuple[float, int]:
    """Between the frequencies of a draw, and their number."""
    asked = 2 ** math.ceil(math.log2(keywords.NB_POIN)) if keywords.NB_POIN else 0
    if duration := keywords.DUREE_TIRAGE:
        if asked >= highest * duration:
            return 1 / duration, asked
        lines = _power_of_two_within(2 * highest * duration)
        if asked:
            warn(
                f"NB_POIN={keywords.NB_POIN} would not reach {highest:g} Hz in {duration:g} s. {lines} is "
                "used."
            )
        return 1 / duration, lines
    steps = np.diff(grid)
    if not keywords.INTERPOL:
        if np.ptp(steps) > 1e-4 * steps.mean():
            raise keywords.error("INTERPOL", "'NON' needs a matrix whose frequencies are evenly spaced.")
        return float(steps.mean()), max(asked, 2 * _power_of_two_within(highest / steps.mean()))
    if asked:
        return highest / (asked - 1), asked
    return float(steps.min()), max(_FEWEST_LINES, _power_of_two_within(2 * highest / steps.min()))


def _power_of_two_within(bound: float) -> int:
    return int(2 ** max(math.floor(math.log2(bound) + 1e-12), 1))
