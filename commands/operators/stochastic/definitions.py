"""DEFI_INTE_SPEC, LIRE_INTE_SPEC and CALC_INTE_SPEC."""

import math
from collections.abc import Sequence

import numpy as np

from asterlite.errors import InputError, warn
from asterlite.io.data.spectral_files import read_spectral_terms
from asterlite.memory import check_fits
from asterlite.signals.curve import Curve
from asterlite.stochastic.grids import even_grid
from asterlite.stochastic.matrix import SpectralMatrix, check_room, kanai_tajimi, warn_if_extended
from asterlite.stochastic.signals import estimate, warn_if_aliased

from ...concepts.function import ANY_PARAMETER, REAL_FUNCTIONS, ComplexFunction, Function
from ...concepts.stochastic import Key, SpectralDensities, key_label
from ...session import current_session
from ...syntax import (
    INFO,
    TITRE,
    Block,
    Choice,
    Complex,
    Factor,
    Instance,
    Integer,
    Keywords,
    Real,
    Size,
    Text,
    Unit,
    at_least_one,
    at_most_one,
    command,
    exactly_one,
    inert,
    together,
)
from ..shared.modal_spectra import warn_if_not_positive

_KINDS = ("PAR_FONCTION", "KANAI_TAJIMI", "CONSTANT")

_TERM = Block(
    exactly_one("NUME_ORDRE_I", "NOEUD_I"),
    together("NUME_ORDRE_I", "NUME_ORDRE_J"),
    together("NOEUD_I", "NOEUD_J", "NOM_CMP_I", "NOM_CMP_J"),
    NUME_ORDRE_I=Integer("The term's first signal, by a number.", at_least=1),
    NUME_ORDRE_J=Integer("Its second.", at_least=1),
    NOEUD_I=Text("Or the first signal's node."),
    NOM_CMP_I=Text("Its component."),
    NOEUD_J=Text("The second's node."),
    NOM_CMP_J=Text("Its component."),
)
_READ_LINEARLY = Block(
    inert("PROL_GAUCHE PROL_DROITE", "A spectral matrix is always constant beyond its frequencies."),
    INTERPOL=Choice("It is always linear between them.", among="LIN LOG", count=(1, 2), inert=True),
)
_ON_GRID = Block(
    _TERM,
    _READ_LINEARLY,
    at_most_one("VALE_R", "VALE_C"),
    FREQ_MIN=Real("The first frequency.", default=0.0),
    FREQ_MAX=Real("The last.", default=100.0),
    PAS=Real("The step between them.", above=0, default=1.0),
    VALE_R=Real("The level, two-sided and per hertz; by default 1."),
    VALE_C=Complex("The same, for a cross term."),
)


@command(
    at_least_one(*_KINDS),
    INFO,
    TITRE,
    DIMENSION=Size("How many signals there are.", at_least=1, bytes=16, power=2, default=1),
    PAR_FONCTION=Factor(
        "A term, by its points.",
        _TERM,
        FONCTION=Instance("Of FREQ, two-sided and per hertz.", of=(Function, ComplexFunction), required=True),
        many=True,
    ),
    KANAI_TAJIMI=Factor(
        "White noise that a soil has filtered. As in code_aster, its value at 0 Hz is 2π times the level.",
        _ON_GRID,
        FREQ_MOY=Real("The soil's frequency.", above=0, default=5.0),
        AMOR_REDUIT=Real("Its damping ratio.", above=0, default=0.6),
        many=True,
    ),
    CONSTANT=Factor("White noise.", _ON_GRID, many=True),
)
def DEFI_INTE_SPEC(keywords: Keywords) -> SpectralDensities:
    """Define a spectral matrix by the terms of one triangle. Those left out are zero.

    It is two-sided and per hertz: a variance is twice the integral over f ≥ 0. Halve a one-sided spectrum.
    """
    terms = []
    for kind in _KINDS:
        for each in keywords[kind]:
            with each.about("FONCTION" if kind == "PAR_FONCTION" else None):
                terms.append((*_pair(each), _curve(kind, each)))
    keys = list(dict.fromkeys(key for first, second, _ in terms for key in (first, second)))
    numbers = sorted(key for key in keys if isinstance(key, int))
    if 0 < len(numbers) < len(keys):
        raise keywords.error(None, "name all the signals by numbers, or all by nodes.")
    if numbers:
        keys = [*range(1, keywords.DIMENSION + 1)] if numbers[-1] <= keywords.DIMENSION else [*numbers]
    return _assembled(keys, terms)


@command(
    _READ_LINEARLY,
    INFO,
    TITRE,
    UNITE=Unit("The file.", required=True),
    FORMAT=Choice("Its format.", among="ASTER", unsupported="IDEAS", default="ASTER"),
    FORMAT_C=Choice(
        "What follows each frequency. A phase is in radians.",
        among="MODULE_PHASE REEL_IMAG",
        default="MODULE_PHASE",
    ),
    NOM_PARA=Choice("The abscissa, in hertz.", among="FREQ", default="FREQ"),
    NOM_RESU=Text("The values are always named DSP.", inert=True),
)
def LIRE_INTE_SPEC(keywords: Keywords) -> SpectralDensities:
    """Read a spectral matrix, two-sided and per hertz. The manual gives the format."""
    with keywords.about("UNITE"):
        size, rows = read_spectral_terms(current_session().units.to_read(keywords.UNITE))
        check_room(1, size)
        terms: list[tuple[Key, Key, Curve]] = []
        for (i, j), (x, a, b) in ((pair, each.T) for pair, each in rows.items()):
            if (np.diff(x) <= 0).any():
                raise InputError(f"the frequencies of the term ({i}, {j}) must increase.")
            if keywords.FORMAT_C == "MODULE_PHASE" and np.abs(b).max() > 4 * math.pi:
                warn(f"The term ({i}, {j}) has a phase of {np.abs(b).max():g}, which is read in radians.")
            terms.append(
                (i, j, Curve(x, a + 1j * b if keywords.FORMAT_C == "REEL_IMAG" else a * np.exp(1j * b)))
            )
        if "LOG" in keywords.INTERPOL:
            _warn_of_logarithms()
        return _assembled(range(1, size + 1), terms)


@command(
    INFO,
    TITRE,
    FONCTION=Instance("The signals, as functions of INST.", of=REAL_FUNCTIONS, many=True, required=True),
    INST_INIT=Real("Where the first window starts.", default=0.0),
    INST_FIN=Real("Where the last must end.", required=True),
    DUREE_ANALYSE=Real("The length T of a window; by default, all.", above=0),
    DUREE_DECALAGE=Real("From one window to the next; by default, T.", above=0),
    NB_POIN=Size(
        "The samples in a window. The spectra reach NB_POIN / 2T.", at_least=4, bytes=48, required=True
    ),
)
def CALC_INTE_SPEC(keywords: Keywords) -> SpectralDensities:
    """Estimate the spectral matrix of some signals, two-sided and per hertz, as a mean over windows.

    The windows are not tapered, and the mean value is kept.
    """
    if (span := keywords.INST_FIN - keywords.INST_INIT) <= 0:
        raise keywords.error("INST_FIN", "must be after INST_INIT.")
    duration, samples, size = keywords.DUREE_ANALYSE or span, keywords.NB_POIN, len(keywords.FONCTION)
    if duration > span * (1 + 1e-9):
        raise keywords.error("DUREE_ANALYSE", f"is longer than from INST_INIT to INST_FIN, {span:g}.")
    shift = keywords.DUREE_DECALAGE or duration
    count = math.floor(max(span - duration, 0.0) / shift + 1e-9) + 1
    check_fits(48.0 * count * samples * size, f"{count:,} windows")
    check_room(samples / 2, size)
    times = keywords.INST_INIT + shift * np.arange(count)[:, None] + duration / samples * np.arange(samples)
    with keywords.about("FONCTION"):
        windows = np.stack([function.at(INST=times) for function in keywords.FONCTION], axis=-1)
    start, end = times[0, 0], times[-1, -1]
    for curve in (each.curve for each in keywords.FONCTION if isinstance(each, Function)):
        if own := np.count_nonzero((curve.x >= start) & (curve.x < end)):
            warn_if_aliased(
                curve(np.linspace(start, end, own, endpoint=False)), end - start, samples / 2 / duration
            )
    return SpectralDensities(estimate(windows, duration), tuple(range(1, size + 1)))


def _pair(term: Keywords) -> tuple[Key, Key]:
    if term.NOEUD_I:
        return (term.NOEUD_I, term.NOM_CMP_I), (term.NOEUD_J, term.NOM_CMP_J)
    return term.NUME_ORDRE_I, term.NUME_ORDRE_J


def _curve(kind: str, term: Keywords) -> Curve:
    if kind == "PAR_FONCTION":
        function = term.FONCTION
        if function.parameter != "FREQ" or len(function.curve.x) < 2:
            constant = " For white noise, give CONSTANT." * (function.parameter == ANY_PARAMETER)
            raise InputError(f"must have two points or more, and NOM_PARA='FREQ'.{constant}")
        if function.curve.rule.log_x or function.curve.rule.log_y:
            _warn_of_logarithms()
        return Curve(function.curve.x, function.curve.y)
    if term.FREQ_MAX <= term.FREQ_MIN:
        raise InputError("FREQ_MAX must be above FREQ_MIN.")
    grid = even_grid(term.FREQ_MIN, term.FREQ_MAX, term.PAS)
    level = next((term[name] for name in term.given("VALE_R", "VALE_C")), 1.0)
    if kind == "CONSTANT":
        return Curve(grid, np.full(len(grid), level))
    return Curve(grid, 2 * math.pi * level * kanai_tajimi(grid, term.FREQ_MOY, term.AMOR_REDUIT))


def _warn_of_logarithms() -> None:
    warn(
        "As in code_aster, a spectral matrix is linear between its points, whatever INTERPOL says. To follow "
        "logarithmic scales, give it more points by CALC_FONC_INTERP.",
        topic="logarithmic spectrum",
    )


def _assembled(keys: Sequence[Key], terms: list[tuple[Key, Key, Curve]]) -> SpectralDensities:
    """On all the terms' frequencies."""
    grid = np.unique(np.concatenate([curve.x for *_, curve in terms]))
    check_room(len(grid), len(keys))
    columns: dict[tuple[int, int], np.ndarray] = {}
    for first, second, curve in terms:
        pair, values = (keys.index(first), keys.index(second)), np.interp(grid, curve.x, curve.y + 0j)
        name = f"({key_label(first)}, {key_label(second)})"
        if (
            (mirror := columns.get(pair[::-1])) is not None
            and first != second
            and np.allclose(mirror.conj(), values, 1e-9, 0)
        ):
            continue
        if pair in columns or mirror is not None:
            raise InputError(f"the term {name} comes twice. Give one triangle: the other is its conjugate.")
        warn_if_extended(f"The term {name}", curve.x, grid, np.abs(values)[:, None])
        if first == second and np.abs(values.imag).max() > 1e-4 * np.abs(values).max():
            warn(f"The term {name} is a power, so its imaginary part is left out.")
        columns[pair] = values.real + 0j if first == second else values
    matrix = SpectralMatrix(grid, len(keys), np.array(list(columns)), np.column_stack(list(columns.values())))
    warn_if_not_positive(matrix)
    return SpectralDensities(matrix, tuple(keys), is_sampled=False)
