"""POST_DYNA_ALEA."""

import math

from asterlite.errors import warn
from asterlite.stochastic.moments import (
    crossing_rate,
    irregularity,
    peak_factor,
    piecewise_linear_moment,
    spectral_moment,
)

from ...concepts.stochastic import Key, SpectralDensities, pair_columns
from ...concepts.table import Table, frame_of_rows
from ...syntax import (
    INFO,
    Choice,
    Factor,
    Instance,
    Integer,
    Keywords,
    Real,
    Text,
    command,
    exactly_one,
    together,
    unsupported,
)
from ..shared.table_cells import TITLE, titled

_USUAL_MOMENTS = range(5)


@command(
    INFO,
    TITLE,
    unsupported("FRAGILITE"),
    INTERSPECTRE=Factor(
        "The terms to describe.",
        exactly_one("NUME_ORDRE_I", "NOEUD_I", "OPTION"),
        together("NUME_ORDRE_I", "NUME_ORDRE_J"),
        together("NOEUD_I", "NOEUD_J", "NOM_CMP_I", "NOM_CMP_J"),
        INTE_SPEC=Instance(
            "A spectral matrix, two-sided and per hertz.", of=SpectralDensities, required=True
        ),
        OPTION=Choice("All its terms, or its diagonal.", among="TOUT DIAG"),
        NUME_ORDRE_I=Integer("Or the first signal of each, by its number.", many=True),
        NUME_ORDRE_J=Integer("The second.", many=True),
        NOEUD_I=Text("Or the first signal's node.", many=True),
        NOM_CMP_I=Text("Its component.", many=True),
        NOEUD_J=Text("The second's node.", many=True),
        NOM_CMP_J=Text("Its component.", many=True),
        MOMENT=Integer("The orders of other moments than 0 to 4.", at_least=0, at_most=50, many=True),
        DUREE=Real("A duration, over which to give the largest modulus.", above=0),
        FRACTILE=Real("The probability that it is not exceeded.", above=0, below=1, default=0.5),
        required=True,
    ),
)
def POST_DYNA_ALEA(keywords: Keywords) -> Table:
    """Spectral moments, the standard deviation ECART, and the crossings and peaks of Gaussian signals."""
    request, rows = keywords.INTERSPECTRE, []
    spectra = request.INTE_SPEC
    grid, orders = spectra.matrix.frequencies, sorted({*_USUAL_MOMENTS, *request.MOMENT})
    if request.OPTION:
        pairs = zip(spectra.matrix.pairs.tolist(), spectra.matrix.terms.T, strict=True)
        terms = [
            (spectra.keys[i], spectra.keys[j], each)
            for (i, j), each in pairs
            if i == j or request.OPTION == "TOUT"
        ]
    else:
        with request.about(request.given("NUME_ORDRE_I", "NOEUD_I")[0]):
            terms = [(*pair, spectra.term(*pair)) for pair in _pairs(request)]
    moment = spectral_moment if spectra.is_sampled else piecewise_linear_moment
    for first, second, term in terms:
        moments = {order: moment(grid, term.real, order) for order in orders}
        values = {f"LAMBDA_{order:02}": value for order, value in moments.items()}
        rows.append(
            pair_columns(first, second) | values | (_statistics(request, moments) if first == second else {})
        )
    names = list(pair_columns(spectra.keys[0], spectra.keys[0]))
    others = sorted({name for row in rows for name in row} - set(names))
    return titled(Table(frame_of_rows(rows, [*names, *others])), keywords)


def _pairs(request: Keywords) -> list[tuple[Key, Key]]:
    names = request.given("NUME_ORDRE_I", "NUME_ORDRE_J", "NOEUD_I", "NOM_CMP_I", "NOEUD_J", "NOM_CMP_J")
    if len({len(request[name]) for name in names}) > 1:
        raise request.error(None, f"{', '.join(names)} must have as many values each.")
    rows = zip(*(request[name] for name in names), strict=True)
    return [(row[:2], row[2:]) if request.NOEUD_I else row for row in rows]


def _statistics(request: Keywords, moments: dict[int, float]) -> dict[str, float]:
    zeroth, first, second, _, fourth = (moments[order] for order in _USUAL_MOMENTS)
    if min(zeroth, second, fourth) <= 0:
        return {"ECART": math.sqrt(zeroth)} if zeroth >= 0 else {}
    deviation, rate = math.sqrt(zeroth), crossing_rate(zeroth, second)
    values = {"ECART": deviation, "FREQ_APPAR": rate, "NB_PASS_ZERO_P_S": 2 * rate}
    values |= {
        "NB_EXTREMA_P_S": 2 * crossing_rate(second, fourth),
        "FACT_IRRE": irregularity(zeroth, second, fourth),
    }
    if not request.DUREE:
        return values
    if (factor := peak_factor(zeroth, first, second, request.DUREE, request.FRACTILE)) is None:
        warn(
            "DUREE holds too few independent peaks for Vanmarcke's formula, so some rows have no FACT_PIC.",
            "peaks",
        )
        return values
    return values | {
        "FACT_PIC": factor,
        "MAX_MOY" if request.FRACTILE == 0.5 else "MAX_FRACT": factor * deviation,
    }
