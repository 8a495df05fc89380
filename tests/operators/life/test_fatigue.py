"""POST_FATIGUE and POST_FATI_ALEA."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from random_models import white

from asterlite.commands import *
from asterlite.errors import AsterliteWarning, InputError, UnsupportedError
from asterlite.life.cycles import peaks_of, rainflow

ASTM = [-2, 1, -3, 5, -1, 3, -4, 4, -2]  # the history of E1049's figures
BASQUIN = {"A_BASQUIN": 1e-12, "BETA_BASQUIN": 4.0}


def counted(values, method="RAINFLOW", kind="SIGM", **more):
    history = DEFI_FONCTION(NOM_PARA="INST", ABSCISSE=range(len(values)), ORDONNEE=values)
    return POST_FATIGUE(CHARGEMENT="UNIAXIAL", HISTOIRE={kind: history}, COMPTAGE=method, **more).to_pandas()


def ends(*arguments, **more):
    return counted(*arguments, **more)[["VALE_MIN", "VALE_MAX"]].to_numpy().tolist()


def test_the_rainflow_example_of_astm_e1049():
    """Its section 5.4.5 counts one cycle each of the ranges 4, 3, 7 and 9, in that order."""
    assert ends(ASTM) == [[-1, 3], [-2, 1], [-3, 4], [-4, 5]]
    assert ends(ASTM, "RAINFLOW_MAX")[0] == [-4, 5]


@given(st.lists(st.integers(-9, 9), min_size=2, max_size=30), st.integers(0, 30))
def test_rainflow_covers_a_repeated_history_s_whole_path_wherever_it_starts(values, shift):
    history = np.array(values, float)
    ranges, shifted = (
        np.sort(np.ptp(rainflow(peaks_of(each)), axis=1)) for each in (history, np.roll(history, shift))
    )
    assert 2 * ranges.sum() == abs(history - np.roll(history, 1)).sum()
    assert ranges.tolist() == shifted.tolist()


def test_the_other_counts_and_the_filter():
    assert ends([0, 5, 1, 4, 2], "RCCM") == [[0, 5], [1, 4], [2, pytest.approx(2.8)]]
    assert ends([0, 5, 1, 4, 2, 3], "NATUREL") == [[0, 5], [1, 4], [2, 3]]
    assert ends([0, 3, 2.8, 5, 5, 1, 1.1], DELTA_OSCI=0.5, COEF_MULT=_F(KT=2.0)) == [[0, 10]]
    assert ends([3, 3, 3]) == [[3, 3]]


@pytest.mark.parametrize(
    ("more", "amplitude"),
    [
        ({}, 200),
        ({"CORR_SIGM_MOYE": "GOODMAN"}, 200 / (1 - 100 / 500)),
        ({"CORR_SIGM_MOYE": "GERBER"}, 200 / (1 - (100 / 500) ** 2)),
        ({"CORR_KE": "RCCM"}, 200 * (1 + (400 / 300 - 1) / (2 - 1) * (1 / 0.25 - 1))),
    ],
)
def test_the_damage_of_a_cycle_is_that_of_half_its_range(more, amplitude):
    steel = DEFI_MATERIAU(FATIGUE=BASQUIN, RCCM=_F(SU=500.0, SM=100.0, N_KE=0.25, M_KE=2.0))
    rows = counted([-100, 300] * 2, DOMMAGE="WOHLER", MATER=steel, CUMUL="LINEAIRE", **more)
    assert rows.DOMM_CUMU.iloc[-1] == pytest.approx(2e-12 * amplitude**4)


def test_endurance_limits():
    curve = DEFI_FONCTION(NOM_PARA="SIGM", VALE=(100, 1e6, 1000, 1e3), INTERPOL="LOG")
    polynomial = _F(A0=12.0, A1=-3.0, A2=0.0, A3=0.0, E_REFE=2.0, SL=200.0)
    for fatigue, life in ((_F(WOHLER=curve), 1.25e5), (polynomial, 1.25e5 / 8)):
        steel = DEFI_MATERIAU(ELAS=_F(E=1.0, NU=0.3), FATIGUE=fatigue)
        assert counted([-200, 200, 0, 199], DOMMAGE="WOHLER", MATER=steel).DOMMAGE.tolist() == [
            0,
            pytest.approx(1 / life),
        ]


def test_taheri_s_laws_harden_after_a_wider_cycle():
    lives = {
        "MANSON_COFFIN": FORMULE(VALE="1 / EPSI**2", NOM_PARA="EPSI"),
        "WOHLER": FORMULE(VALE="1e3 / SIGM", NOM_PARA="SIGM"),
    }
    common = {
        "MATER": DEFI_MATERIAU(FATIGUE=lives),
        "TAHERI_NAPPE": FORMULE(VALE="10 * X + EPSI", NOM_PARA=("X", "EPSI")),
    }
    strain, history = FORMULE(VALE="SIGM / 100", NOM_PARA="SIGM"), ([0, 4, 0, 2, 0], "NATUREL", "EPSI")
    assert counted(*history, DOMMAGE="TAHERI_MIXTE", **common).DOMMAGE.tolist() == pytest.approx([4, 0.021])
    assert counted(
        *history, DOMMAGE="TAHERI_MANSON", TAHERI_FONC=strain, **common
    ).DOMMAGE.tolist() == pytest.approx([4, 0.21**2])


def test_what_gives_no_damage_is_refused():
    steel = DEFI_MATERIAU(FATIGUE=BASQUIN, RCCM=_F(SU=3.0))
    with pytest.raises(InputError, match="mean stress, 5, is beyond the strength"):
        counted([4, 6], DOMMAGE="WOHLER", MATER=steel, CORR_SIGM_MOYE="GOODMAN")
    with pytest.raises(InputError, match="needs SM and N_KE and M_KE"):
        counted(ASTM, DOMMAGE="WOHLER", MATER=steel, CORR_KE="RCCM")
    with pytest.raises(InputError, match="needs a history of SIGM"):
        counted(ASTM, kind="EPSI", DOMMAGE="WOHLER", MATER=steel)
    falling = DEFI_FONCTION(NOM_PARA="SIGM", VALE=(1, 100, 2, 10), PROL_DROITE="LINEAIRE")
    with pytest.raises(InputError, match="no positive life"):
        counted(ASTM, DOMMAGE="WOHLER", MATER=DEFI_MATERIAU(FATIGUE=_F(WOHLER=falling)))
    with pytest.raises(UnsupportedError, match="MULTIAXIAL"):
        POST_FATIGUE(CHARGEMENT="MULTIAXIAL", HISTOIRE=_F(SIGM=falling), COMPTAGE="RCCM")


def test_a_narrow_band_has_miles_damage_by_each_method_and_by_rainflow():
    band, steel = white(50.0, 10.5, FREQ_MIN=9.5, PAS=0.01), DEFI_MATERIAU(FATIGUE=BASQUIN)
    moments = POST_DYNA_ALEA(INTERSPECTRE=_F(INTE_SPEC=band, OPTION="DIAG"))
    miles = 4096 * np.sqrt(100 + 1 / 12) * 1e-12 * (2 * 100) ** 2 * math.gamma(3)
    law = {"DOMMAGE": "WOHLER", "MATER": steel}
    for method in ("NIVEAU", "PIC"):
        found = POST_FATI_ALEA(TABL_POST_ALEA=moments, COMPTAGE=method, DUREE=4096.0, **law)
        assert found["DOMMAGE", 1] == pytest.approx(miles, rel=1e-4)
    stress = RECU_FONCTION(
        INTE_SPEC=GENE_FONC_ALEA(INTE_SPEC=band, DUREE_TIRAGE=4096.0, NB_POIN=2**20), NUME_ORDRE=1
    )
    rows = POST_FATIGUE(
        CHARGEMENT="UNIAXIAL", HISTOIRE=_F(SIGM=stress), COMPTAGE="RAINFLOW", **law
    ).to_pandas()
    assert rows.DOMMAGE.sum() == pytest.approx(miles, rel=0.05)


def test_pic_counts_the_positive_maxima():
    each_counts = DEFI_MATERIAU(FATIGUE=_F(WOHLER=DEFI_CONSTANTE(VALE=1.0)))
    moments = {"MOMENT_SPEC_0": 1.0, "MOMENT_SPEC_2": 1.0, "MOMENT_SPEC_4": 4.0}
    found = POST_FATI_ALEA(**moments, COMPTAGE="PIC", DOMMAGE="WOHLER", MATER=each_counts)
    assert found["DOMMAGE", 1] == pytest.approx(2 / (2 * np.pi) * (1 + 0.5) / 2, rel=1e-4)


@pytest.mark.parametrize("start", [[], [0], [30, -20]])
def test_a_threshold_keeps_the_wide_cycles_wherever_the_history_starts(start):
    assert ends([*start, *[100, -100] * 3], DELTA_OSCI=150.0).count([-100, 100]) == 3


def test_a_formula_that_is_infinite_at_no_stress_is_basquin_s():
    curves = BASQUIN, {"WOHLER": FORMULE(VALE="1e12 / SIGM**4", NOM_PARA="SIGM")}
    moments = {"MOMENT_SPEC_0": 4.0, "MOMENT_SPEC_2": 9.0, "COMPTAGE": "NIVEAU", "DOMMAGE": "WOHLER"}
    first, second = (POST_FATI_ALEA(MATER=DEFI_MATERIAU(FATIGUE=c), **moments)["DOMMAGE", 1] for c in curves)
    assert second == pytest.approx(first, rel=1e-9, abs=0)


def test_only_wohler_s_curve_has_an_endurance_limit_and_its_extension_is_told():
    def damage(law, kind, left):
        curve = DEFI_FONCTION(NOM_PARA=kind, VALE=(2, 1e6, 4, 1e3), INTERPOL="LOG", PROL_GAUCHE=left)
        material = DEFI_MATERIAU(FATIGUE={law: curve})
        return counted([-1, 1], kind=kind, DOMMAGE=law, MATER=material).DOMMAGE[0]

    assert damage("WOHLER", "SIGM", "CONSTANT") == 0
    assert damage("MANSON_COFFIN", "EPSI", "CONSTANT") == pytest.approx(1e-6)
    with pytest.warns(AsterliteWarning, match="100% of the damage is from amplitudes beyond"):
        assert 1 / damage("WOHLER", "SIGM", "LINEAIRE") == pytest.approx(1e6 + (1e6 - 1e3) / 2)


@pytest.mark.parametrize("names", [("X", "EPSI"), ("EPSI", "X")])
def test_taheri_s_formula_takes_the_strain_by_its_name(names):
    curve = FORMULE(VALE="1 / EPSI", NOM_PARA="EPSI")
    law = {"DOMMAGE": "TAHERI_MIXTE", "TAHERI_NAPPE": FORMULE(VALE="X + 10 * EPSI", NOM_PARA=names)}
    material = DEFI_MATERIAU(FATIGUE=_F(MANSON_COFFIN=curve, **BASQUIN))
    found = counted([3, -3, 1, -1, 3], "RAINFLOW_MAX", "EPSI", MATER=material, **law).DOMMAGE
    assert found[1] * 1e12 == pytest.approx(13**4)
