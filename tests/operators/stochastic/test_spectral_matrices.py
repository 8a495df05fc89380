"""Defining, reading, estimating and drawing from spectral matrices."""

import random
from pathlib import Path

import numpy as np
import pytest
from random_models import spectrum, statistics, term, two_signals, white
from scipy import signal

from asterlite.commands import *
from asterlite.errors import AsterliteWarning, InputError

FILE = """INTERSPECTRE
DIM = 2
FONCTION_C
I = 1
J = 1
VALEUR =
 0.  4. 0.
 10. 4. 0.
FINSF
FONCTION_C
I = 1
J = 2
VALEUR = 0. 1.D0 0.5  10. 1. 0.5 FINSF
FONCTION_C
I = 2
J = 2
VALEUR =
 0. 1. 0.  5. 3. 0.  10. 1. 0.
FINSF
FIN
"""


def signals_of(drawn):
    return [RECU_FONCTION(INTE_SPEC=drawn, NUME_ORDRE=rank + 1) for rank in range(len(drawn.keys))]


def test_a_spectrum_is_two_sided_and_says_so():
    noise = white(3.0, 20.0, PAS=0.01)
    row = statistics(noise, MOMENT=6).iloc[0]
    assert pytest.approx(2 * 3 * 20) == row.ECART**2
    assert pytest.approx(2 * 3 * (2 * np.pi) ** 6 * 20**7 / 7, rel=1e-5) == row.LAMBDA_06
    assert pytest.approx((20 / np.sqrt(3), np.sqrt(5) / 3), rel=1e-5) == (row.FREQ_APPAR, row.FACT_IRRE)
    assert "two-sided and per hertz" in repr(noise)
    assert "two-sided and per hertz" in noise.plot().get_ylabel()
    assert noise.to_pandas().iloc[-1].tolist() == [1, 1, 20, 3]


def test_the_moments_of_a_spectrum_that_is_given_by_its_corners():
    found = statistics(spectrum([0, 100], [0, 100])).iloc[0]  # S = f
    for n in range(5):
        assert found[f"LAMBDA_0{n}"] == pytest.approx(2 * (2 * np.pi) ** n * 100 ** (n + 2) / (n + 2))


def test_a_spectrum_that_is_read_beyond_its_end_is_told():
    terms = [_F(NUME_ORDRE_I=k, NUME_ORDRE_J=k, FREQ_MAX=last) for k, last in ((1, 10.0), (2, 100.0))]
    with pytest.warns(AsterliteWarning, match=r"term \(1, 1\) is given from 0 to 10 Hz.* 90%"):
        DEFI_INTE_SPEC(DIMENSION=2, CONSTANT=terms)
    with pytest.warns(AsterliteWarning, match="given from 0 to 100 Hz.* 75%"):
        GENE_FONC_ALEA(INTE_SPEC=white(), FREQ_FIN=400.0, DUREE_TIRAGE=1.0, NB_POIN=4096)


def test_an_estimate_that_would_alias_is_told():
    times = np.arange(4001) / 1000
    sine = DEFI_FONCTION(NOM_PARA="INST", ABSCISSE=times, ORDONNEE=np.sin(100 * np.pi * times))
    with pytest.warns(AsterliteWarning, match="variance is above 32 Hz"):
        CALC_INTE_SPEC(FONCTION=sine, INST_FIN=4.0, NB_POIN=256)


def test_kanai_tajimi_at_rest_and_at_the_soil_s_frequency():
    soil = DEFI_INTE_SPEC(
        KANAI_TAJIMI=_F(NUME_ORDRE_I=1, NUME_ORDRE_J=1, VALE_R=2.0, AMOR_REDUIT=0.25, FREQ_MAX=9.5)
    )
    assert term(soil, 1)([0, 5]) == pytest.approx(4 * np.pi * np.array([1, 5]))
    assert term(soil, 1).x[-3:].tolist() == [7, 8, 9.5]


def test_a_cross_term_is_the_conjugate_of_its_mirror_image():
    spectra = two_signals(cross=0.3 + 0.4j)
    assert (term(spectra, 1, 2)(1.0), term(spectra, 2, 1)(1.0)) == (0.3 + 0.4j, 0.3 - 0.4j)


@pytest.mark.parametrize("values", [{"cross": 1.01}, {"first": -1.0}, {"first": 1e-12, "cross": 1e-5}])
def test_a_matrix_that_is_not_positive_is_told_whatever_its_units(values):
    with pytest.warns(AsterliteWarning, match="not positive at 0 Hz"):
        two_signals(**values)


def test_a_file_is_read_with_its_phases_in_radians():
    Path("s.txt").write_text(FILE)
    spectra = LIRE_INTE_SPEC(UNITE="s.txt")
    assert term(spectra, 1, 2)(5.0) == pytest.approx(np.exp(0.5j))
    assert statistics(spectra).LAMBDA_00.tolist() == [80, 40]
    assert term(LIRE_INTE_SPEC(UNITE="s.txt", FORMAT_C="REEL_IMAG"), 1, 2)(5.0) == 1 + 0.5j


@pytest.mark.parametrize(
    ("old", "new", "told"),
    [
        (" 10. 4. 0.\n", " 10. 4.\n", "s.txt:9: this term has 5 numbers"),
        ("5. 3.", "5. x", "s.txt:18: 'X' is not a number"),
        ("I = 2", "I = 3", "from 1 to that of 'DIM = n'"),
        ("I = 2", "I = 1", "comes twice"),
        ("FINSF\nFIN\n", "", "no FINSF"),
        ("5. 3.", "15. 3.", "must increase"),
    ],
)
def test_a_damaged_file_is_refused(old, new, told):
    Path("s.txt").write_text(FILE.replace(old, new))
    with pytest.raises(InputError, match=told):
        LIRE_INTE_SPEC(UNITE="s.txt")


def test_an_estimate_is_scipy_s_and_meets_parseval_s_identity():
    times, values = np.arange(1025) / 128, np.random.default_rng(0).standard_normal((2, 1025))
    functions = [DEFI_FONCTION(NOM_PARA="INST", ABSCISSE=times, ORDONNEE=each) for each in values]
    spectra = CALC_INTE_SPEC(
        FONCTION=functions, INST_FIN=8.0, DUREE_ANALYSE=2.0, DUREE_DECALAGE=1.0, NB_POIN=256
    )
    options = {
        "window": "boxcar",
        "nperseg": 256,
        "noverlap": 128,
        "detrend": False,
        "return_onesided": False,
    }
    assert term(spectra, 1, 2).y == pytest.approx(signal.csd(values[1], values[0], 128, **options)[1][:128])

    whole = term(CALC_INTE_SPEC(FONCTION=functions[0], INST_FIN=8.0, NB_POIN=1024), 1).y
    at_nyquist = np.mean(values[0, :-1] * (-1.0) ** np.arange(1024)) ** 2
    assert (2 * whole.sum() - whole[0]) / 8 + at_nyquist == pytest.approx(np.mean(values[0, :-1] ** 2))


def test_a_draw_is_a_sum_of_cosines_with_the_seed_s_phases():
    drawn = GENE_FONC_ALEA(INTE_SPEC=white(3.0, 4.0), DUREE_TIRAGE=4.0, NB_POIN=64, NB_TIRAGE=2, INIT_ALEA=5)
    generator, k, t = random.Random(5), np.arange(1, 17)[:, None], np.arange(128) / 32
    expected = [0.0]
    for _ in range(2):
        turns = np.array([generator.random() for _ in range(64)])[k]
        expected += list(2 * np.sqrt(3 / 4) * np.cos(2 * np.pi * (turns + k / 4 * t)).sum(axis=0))
    assert drawn.to_pandas()["1"].to_numpy() == pytest.approx(expected, abs=1e-12)
    assert drawn.to_pandas().INST.iloc[-1] == 8


def test_without_a_seed_the_draws_go_on():
    settings = {"INTE_SPEC": white(1.0, 4.0), "DUREE_TIRAGE": 4.0, "NB_POIN": 64}
    first, second = (GENE_FONC_ALEA(**settings).values[1:] for _ in range(2))
    assert np.array_equal(
        np.vstack([first, second]), GENE_FONC_ALEA(**settings, NB_TIRAGE=2, INIT_ALEA=0).values[1:]
    )


def test_draws_have_their_spectral_matrix_and_their_band():
    drawn = GENE_FONC_ALEA(
        INTE_SPEC=two_signals(4.0, 1.0, 0.6 + 0.8j, 16.0),
        DUREE_TIRAGE=4.0,
        NB_POIN=256,
        NB_TIRAGE=200,
        FREQ_INIT=8.0,
    )
    found = CALC_INTE_SPEC(
        FONCTION=signals_of(drawn), INST_INIT=1 / 128, INST_FIN=800.0, DUREE_ANALYSE=4.0, NB_POIN=512
    )
    for pair, level in {(1, 1): 4, (2, 2): 1, (1, 2): 0.6 + 0.8j}.items():
        curve = term(found, *pair)
        assert curve.y[(curve.x >= 8) & (curve.x <= 16)].mean() == pytest.approx(level, abs=0.04)
        assert abs(curve.y[(curve.x < 8) | (curve.x > 16)]).max() < 1e-12


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    ("keywords", "step", "lines"),
    [
        ({"DUREE_TIRAGE": 2.0}, 0.5, 128),
        ({"DUREE_TIRAGE": 2.0, "NB_POIN": 32}, 0.5, 128),
        ({"NB_POIN": 100}, 40 / 127, 128),
        ({}, 1.0, 256),
        ({"INTERPOL": "NON"}, 1.0, 64),
    ],
)
def test_the_lines_of_a_draw(keywords, step, lines):
    times = GENE_FONC_ALEA(INTE_SPEC=white(1.0, 40.0), **keywords).to_pandas().INST
    assert (len(times), times.iloc[-1]) == (2 * lines + 1, pytest.approx(1 / step))


def test_draws_that_are_too_short_or_too_sparse_are_told():
    peak = DEFI_FONCTION(NOM_PARA="FREQ", VALE=(0, 0, 4.9, 0, 5, 1, 5.1, 0, 10, 0))
    narrow = DEFI_INTE_SPEC(PAR_FONCTION=_F(NUME_ORDRE_I=1, NUME_ORDRE_J=1, FONCTION=peak))
    with pytest.warns(AsterliteWarning, match=r"variance is off by \+900%"):
        GENE_FONC_ALEA(INTE_SPEC=narrow, DUREE_TIRAGE=1.0, NB_POIN=256)
    with pytest.warns(AsterliteWarning, match="lose 33% of its variance"):
        GENE_FONC_ALEA(INTE_SPEC=white(), NB_POIN=1024)


def test_the_peak_factor_is_near_the_median_of_the_draws_peaks():
    noise = white(1.0, 8.0, PAS=0.1)
    values = GENE_FONC_ALEA(INTE_SPEC=noise, DUREE_TIRAGE=32.0, NB_POIN=4096, NB_TIRAGE=60).values[1:]
    peaks = np.abs(values).reshape(60, -1).max(axis=1)
    assert statistics(noise, DUREE=32.0).MAX_MOY[0] == pytest.approx(np.median(peaks), rel=0.03)
