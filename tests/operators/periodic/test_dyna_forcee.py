"""DYNA_FORCEE, against closed forms, values by shooting, DYNA_VIBRA and the damped backbone."""

import numpy as np
import pytest
from forced_studies import BOTH, oscillator, respond, stable_at, u_bend, unit_mass
from periodic_models import assembled, chain_study, true_contact, wall

from asterlite.commands import *
from asterlite.errors import AsterliteWarning

pytestmark = pytest.mark.filterwarnings("error::asterlite.errors.AsterliteWarning")
MAY_BE_UNSTABLE = pytest.mark.filterwarnings("ignore:No stable orbit")

# The largest displacement and the largest multiplier of each stable orbit, by shooting.
SHOT = {
    0.15: [(1.039923, 0.87517)],
    0.2: [(0.344048, 0.90484), (1.214186, 0.90484)],
    0.25: [(0.136171, 0.92312), (1.405298, 0.92312)],
}


@pytest.mark.parametrize("band", [(0.1, 0.4), (0.4, 0.1), (0.1, 0.3), (0.26, 0.12)])
def test_an_oscillator_between_two_stops(band):
    known = {frequency: orbits for frequency, orbits in SHOT.items() if min(band) < frequency < max(band)}
    rows = respond(oscillator(), band, precision=1e-6, ARCHIVAGE=_F(FREQ=list(known))).to_pandas()
    assert rows.FREQUENCE.iloc[[0, -1]].tolist() == list(band)
    assert rows.FREQUENCE.between(min(band), max(band)).all()
    assert rows.ERREUR.max() <= 1e-6
    for frequency, orbits in known.items():
        passages = rows[frequency == rows.FREQUENCE].sort_values("X_MAX")
        stable = passages.query("STABILITE == 'STABLE'")
        assert stable.X_MAX.tolist() == pytest.approx([size for size, _ in orbits], abs=2e-6)
        assert stable.MULT_MAX.tolist() == pytest.approx([largest for _, largest in orbits], abs=1e-5)
        assert passages.STABILITE.tolist() == ["STABLE", "INSTABLE", "STABLE"][: 2 * len(orbits) - 1]
        assert stable.FORCE_MAX.tolist() == pytest.approx(10 * np.maximum(stable.X_MAX - 1, 0), abs=1e-5)


def test_folds_are_located_and_bound_the_unstable_part():
    rows = respond(oscillator(), (0.1, 0.4)).to_pandas()
    upper, lower = rows.index[rows.TYPE_BIFURCATION != "AUCUNE"]
    assert rows.TYPE_BIFURCATION[[upper, lower]].tolist() == ["PLI", "PLI"]
    assert rows.FREQUENCE[upper] == rows.FREQUENCE[:lower].max()
    assert rows.FREQUENCE[lower] == rows.FREQUENCE[upper:].min()
    assert rows.MULT_MAX[upper] == pytest.approx(1, abs=1e-3)
    assert ((rows.FORCE_MAX > 0) == (rows.X_MAX > 1)).all()
    plain = rows.drop([upper, lower])
    assert ((plain.STABILITE == "INSTABLE") == plain.index.isin(range(upper, lower))).all()


@pytest.mark.parametrize("precision", [1e-2, 1e-3, 1e-4, 1e-5])
def test_the_error_is_a_bound_and_no_wild_one(precision):
    def upper_branch(precision):
        table = respond(
            oscillator(), (0.14, 0.34), precision=precision, ARCHIVAGE=_F(FREQ=np.arange(15, 34) / 100)
        )
        rows = table.to_pandas().query("FORCE_MAX > 0 and STABILITE == 'STABLE'")
        return rows[rows.FREQUENCE.isin(np.arange(15, 34) / 100)].set_index("FREQUENCE")

    rows, exact = upper_branch(precision), upper_branch(1e-8)
    assert (abs(rows.X_RMS / exact.X_RMS - 1) <= rows.ERREUR).all()
    assert (abs(rows.X_MAX / exact.X_MAX - 1) / rows.ERREUR).max() == pytest.approx(1, abs=0.8)
    assert rows.ERREUR.max() <= precision


def touching():
    return unit_mass(0.05, 1.0, CHOC=wall(JEU=0.0, RIGI_NOR=4.0))


def test_a_period_doubling_is_located_and_the_band_beyond_it_is_warned_of():
    with pytest.warns(AsterliteWarning, match=r"from 0\.3604 to 0\.45 Hz.*METHODE='TEMPORELLE'"):
        rows = respond(touching(), (0.3, 0.45), precision=1e-6).to_pandas()
    (doubling,) = rows.query("TYPE_BIFURCATION != 'AUCUNE'").itertuples()
    assert ("DOUBLEMENT", pytest.approx(0.360441, abs=1e-6)) == (
        doubling.TYPE_BIFURCATION,
        doubling.FREQUENCE,
    )


def test_a_stepped_sine_sees_the_period_double_there():
    table = respond(touching(), (0.358, 0.363), "TEMPORELLE", count=2)
    assert (table.cells("REGIME"), table.cells("NB_PERIODES")) == (["PERIODIQUE", "SOUS_HARMONIQUE"], [1, 2])
    assert [len(table.poincare(number).to_pandas()) for number in (1, 2)] == [1, 2]


@pytest.mark.parametrize("precision", [1e-2, 1e-5])
def test_a_stepped_sine_keeps_to_the_branch_that_it_came_by(precision):
    for band, branch in (((0.1, 0.25), -1), ((0.25, 0.1), 0)):
        rows = respond(oscillator(), band, "TEMPORELLE", precision, count=16).to_pandas()
        assert rows.FREQUENCE.tolist() == pytest.approx(np.linspace(*band, 16))
        assert set(rows.REGIME) == {"PERIODIQUE"}
        assert rows.ERREUR.max() <= precision
        for frequency, orbits in SHOT.items():
            (row,) = rows[np.isclose(rows.FREQUENCE, frequency)].itertuples()
            assert pytest.approx(orbits[branch][0], rel=2 * row.ERREUR + 4e-6) == row.X_MAX


def test_the_soft_u_bend_under_a_stepped_sine():
    rows = (
        respond(u_bend(), (5.0, 12.0), "TEMPORELLE", count=8)
        .to_pandas()
        .set_index("FREQUENCE")
        .loc[[5, 8, 12]]
    )
    assert [each == "PERIODIQUE" for each in rows.REGIME] == [True, False, False]
    assert rows.X_RMS.tolist() == [
        pytest.approx(2.6203e-4, rel=1e-3),
        pytest.approx(2.847e-4, rel=1e-3),
        pytest.approx(3.32e-4, rel=1e-2),
    ]
    assert rows.X_MAX.tolist() == [
        pytest.approx(5.459e-4, rel=2e-3),
        pytest.approx(5.9e-4, rel=1e-2),
        pytest.approx(7e-4, rel=5e-2),
    ]


def test_its_periodic_motion_at_5_hz_has_broken_the_symmetry():
    with pytest.warns(AsterliteWarning, match="No stable orbit is found from 5 to.*BRANCHE='TOUTES'"):
        respond(u_bend(), (5.0, 5.05), precision=1e-3)
    every = _F(PRECISION=1e-3, BRANCHE="TOUTES")
    (row,) = stable_at(respond(u_bend(), (5.0, 5.05), RESOLUTION=every), 5.0).itertuples()
    assert pytest.approx((2.6203e-4, 5.459e-4), rel=1e-3) == (row.X_RMS, row.X_MAX)


@pytest.mark.parametrize(("method", "tolerance"), [("HARMONIQUE", 1e-6), ("TEMPORELLE", 2e-3)])
@pytest.mark.parametrize(
    "stops", [None, _F(GROUP_NO="P9", OBSTACLE="PLAN", NOM_CMP="DZ", JEU=10.0, RIGI_NOR=1e5)]
)
def test_without_contact_it_is_the_harmonic_response(stops, method, tolerance):
    """A shaken base and an unbalance, on a tube whose damping couples its modes."""
    study = u_bend()
    matrices = {name: study[name] for name in ("MATR_RIGI", "MATR_MASS")}
    lumped = CALC_MATR_ELEM(
        OPTION="MASS_MECA_DIAG",
        MODELE=study["MATR_RIGI"].model,
        CHAM_MATER=study["MATR_RIGI"].materials,
        CARA_ELEM=study["MATR_RIGI"].properties,
    )
    parts = {
        study["MATR_RIGI"]: 1e-4,
        ASSE_MATRICE(MATR_ELEM=lumped, NUME_DDL=study["MATR_RIGI"].numbering): 6.0,
    }
    matrices["MATR_AMOR"] = COMB_MATR_ASSE(
        COMB_R=[_F(MATR_ASSE=each, COEF_R=by) for each, by in parts.items()]
    )
    base = _F(
        VECT_ASSE=CALC_CHAR_SEISME(MATR_MASS=study["MATR_MASS"], MONO_APPUI="OUI", DIRECTION=(0, 0, 1)),
        COEF_MULT=2.0,
    )
    unbalance = {"COEF_MULT": 1e-3, "PHAS_DEG": 60.0, "PUIS_PULS": 2}
    rows = respond(
        matrices | {"EXCIT": [base, _F(GROUP_NO="P5", NOM_CMP="DZ", **unbalance)], "CHOC": stops},
        (3.0, 30.0),
        method,
        precision=1e-3,
        count=4,
        OBSERVATION=_F(INTITULE="X", GROUP_NO="P7", NOM_CMP="DZ"),
    ).to_pandas()
    nodal = assembled(study, FORCE_NODALE=_F(GROUP_NO="P5", FZ=1.0))
    frequencies = rows.FREQUENCE.tolist()
    linear = DYNA_VIBRA(
        TYPE_CALCUL="HARM",
        BASE_CALCUL="PHYS",
        FREQ=frequencies,
        EXCIT=[base, _F(VECT_ASSE=nodal, **unbalance)],
        **matrices,
    )
    amplitudes = abs(linear.to_pandas("DEPL", "P7").DZ.to_numpy())
    assert rows.X_MAX.tolist() == pytest.approx(amplitudes, rel=tolerance)
    assert rows.X_RMS.tolist() == pytest.approx(amplitudes / np.sqrt(2), rel=tolerance)
    assert not rows[["FORCE_MAX", "PUIS_USURE"]].any(axis=None)


def test_no_resonance_is_stepped_over_and_its_peak_has_a_row():
    rows = respond(unit_mass(1e-3, 1e-3), (0.01, 2.0)).to_pandas()
    assert rows.X_MAX.max() == pytest.approx(1 / (2 * np.sqrt(1 - 1e-6)), rel=1e-5)


@MAY_BE_UNSTABLE
def test_the_peak_of_a_lightly_damped_resonance_lies_on_the_damped_backbone():
    study = chain_study((1.0, 0.7), (2.0, 1.0)) | {"AMOR_REDUIT": 0.005}
    study["CHOC"] = wall(GROUP_NO="P2", OBSTACLE="BI_PLAN", JEU=1.0, RIGI_NOR=0.5)
    start = study.pop("ETAT_INIT")
    rows = respond(study, (0.12, 0.2), EXCIT=_F(GROUP_NO="P2", NOM_CMP="DX", COEF_MULT=0.02)).to_pandas()
    peak = rows.loc[rows.ENERGIE.idxmax()]
    backbone = MODE_NON_LINE(
        **study, ETAT_INIT=start, RESOLUTION=true_contact(), ARRET=_F(ENER_MAX=peak.ENERGIE)
    )
    frequencies = backbone.to_pandas().FREQUENCE
    assert frequencies.iloc[-1] > 1.08 * frequencies.iloc[0]
    assert pytest.approx(frequencies.iloc[-1], rel=5e-4) == peak.FREQUENCE


def on_the_floor(force, **changes):
    """A mass that a weight of 2 presses on a floor, and that is pushed along it."""
    study = chain_study(springs=([1.0, 1e-6, 1.0],), components="DX DY")
    del study["ETAT_INIT"]
    floor = {
        "JEU": 0.0,
        "RIGI_NOR": 100.0,
        "NOM_CMP": None,
        "DIRECTION": (0, -1, 0),
        "COULOMB": 0.25,
        "RIGI_TAN": 20.0,
    }
    return study | {
        "AMOR_REDUIT": 0.05,
        "CHARGE_STAT": assembled(study, FORCE_NODALE=_F(GROUP_NO="P1", FY=-2.0)),
        "CHOC": wall(**floor | changes),
        "EXCIT": _F(GROUP_NO="P1", NOM_CMP="DX", COEF_MULT=force),
        "OBSERVATION": [_F(INTITULE=name, GROUP_NO="P1", NOM_CMP=f"D{name}") for name in "XY"],
    }


@BOTH
def test_a_mass_that_sticks_is_held_by_the_tangential_spring(method):
    rows = respond(on_the_floor(0.05), (0.1, 0.5), method, 1e-3, count=3).to_pandas()
    omega = 2 * np.pi * rows.FREQUENCE
    assert rows.X_MAX.tolist() == pytest.approx(0.05 / abs(21 - omega**2 + 0.1j * omega), rel=2e-3)
    assert rows[["Y_MAX", "Y_RMS"]].to_numpy() == pytest.approx(0.02, rel=2e-3)
    assert rows.FORCE_MAX.tolist() == pytest.approx([2.0] * len(rows), rel=2e-3)
    assert not rows.PUIS_USURE.any()


@BOTH
@pytest.mark.parametrize("friction", [0.0, 0.25])
def test_a_mass_that_slides_wears_by_its_weight_times_the_length_slid(friction, method):
    rows = respond(on_the_floor(1.5, COULOMB=friction), (0.14, 0.2), method, 1e-3, count=3).to_pandas()
    slid = 4 * (rows.X_MAX - friction * 2.0 / 20.0)
    assert rows.PUIS_USURE.tolist() == pytest.approx(2.0 * slid * rows.FREQUENCE, rel=2e-3)


@MAY_BE_UNSTABLE
@pytest.mark.parametrize(
    "stop",
    [
        {"JEU": -0.3},
        {"OBSTACLE": "BI_PLAN", "JEU": 0.0},
        {"NOM_CMP": None, "DIRECTION": (2, 1, 1), "JEU": 0.3},
        {"GROUP_NO_2": "P2", "JEU": 0.2},
        {"OBSTACLE": "CERCLE", "NOM_CMP": None, "DIRECTION": (0, 1, 2), "JEU": 0.6, "ORIG_OBST": (0.1, 0, 0)},
    ],
    ids=["pressed in", "no gap", "oblique", "two nodes", "ring"],
)
def test_the_two_methods_agree_on_every_kind_of_stop(stop):
    study = chain_study((1.0, 0.5), ([2.0, 3.0, 4.0], [1.5, 1.0, 2.0]), "DX DY DZ")
    del study["ETAT_INIT"]
    study |= {
        "AMOR_REDUIT": 0.08,
        "CHOC": wall(RIGI_NOR=8.0, AMOR_NOR=0.3, COULOMB=0.2, RIGI_TAN=10.0, **stop),
        "CHARGE_STAT": assembled(study, FORCE_NODALE=_F(GROUP_NO="P2", FX=0.1, FZ=0.1)),
        "EXCIT": [
            _F(GROUP_NO="P2", NOM_CMP="DX", COEF_MULT=0.6),
            _F(GROUP_NO="P1", NOM_CMP="DY", COEF_MULT=0.9, PHAS_DEG=70),
        ],
        "OBSERVATION": _F(INTITULE="X", GROUP_NO="P2", NOM_CMP="DX"),
    }
    curve = respond(study, (0.19, 0.2), precision=1e-3)
    columns = ["ENERGIE", "X_MAX", "X_RMS", "FORCE_MAX", "PUIS_USURE"]
    for _, step in respond(study, (0.19, 0.2), "TEMPORELLE", 1e-3, count=2).to_pandas().iterrows():
        assert (step.REGIME, step.PUIS_USURE > 0) == ("PERIODIQUE", True)
        ((_, row),) = stable_at(curve, step.FREQUENCE).iterrows()
        assert row[columns].tolist() == pytest.approx(step[columns].tolist(), rel=1.5e-2)


@BOTH
def test_units_change_nothing(method):
    def rows(metre, second):
        stiffness = 1 / second**2
        study = chain_study((1.0,), ([stiffness, 2 * stiffness, 1.0],), "DX DY")
        del study["ETAT_INIT"]
        stop = wall(
            JEU=metre, RIGI_NOR=9 * stiffness, AMOR_NOR=0.2 / second, COULOMB=0.3, RIGI_TAN=5 * stiffness
        )
        force = [_F(GROUP_NO="P1", NOM_CMP=name, COEF_MULT=0.4 * stiffness * metre) for name in ("DX", "DY")]
        table = respond(
            study, (0.15 / second, 0.17 / second), method, count=2, AMOR_REDUIT=0.05, CHOC=stop, EXCIT=force
        )
        units = metre**2 * stiffness, metre * stiffness, metre**2 * stiffness / second
        return table.to_pandas()[["ENERGIE", "FORCE_MAX", "PUIS_USURE"]].to_numpy()[[0, -1]] / units

    assert rows(1e-3, 1e-2) == pytest.approx(rows(1.0, 1.0), rel=1e-3)


@BOTH
def test_a_damper_at_the_stop_is_damping_enough(method):
    """With no gap on either side, the stop is a linear spring, and a dashpot unless that would pull."""
    stop = wall(OBSTACLE="BI_PLAN", JEU=0.0, RIGI_NOR=3.0, AMOR_NOR=0.02)
    rows = respond(unit_mass(None, 1.0, CHOC=stop), (0.2, 0.25), method, count=2).to_pandas()
    omega = 2 * np.pi * rows.FREQUENCE
    assert rows.X_MAX.tolist() == pytest.approx(1 / abs(4 - omega**2 + 0.02j * omega), rel=3e-3)


def test_a_light_part_that_rattles_irregularly_is_not_taken_for_periodic():
    study = chain_study((1.0, 1e-4), (1.0, 9e-4))
    del study["ETAT_INIT"]
    stop = wall(GROUP_NO="P2", OBSTACLE="BI_PLAN", JEU=1.0, RIGI_NOR=1e-2)
    study |= {"AMOR_REDUIT": (0.1, 0.002), "CHOC": stop, "EXCIT": _F(GROUP_NO="P1", NOM_CMP="DX")}
    table = respond(study, (0.12, 0.16), "TEMPORELLE", count=3)
    assert table["REGIME", 3] == "NON_PERIODIQUE"  # as scipy's integration finds, from this row's state


@BOTH
def test_a_mass_that_only_a_dashpot_holds_moves_about_its_place_at_rest(method):
    study = unit_mass(None, 1.0)
    study["MATR_AMOR"] = COMB_MATR_ASSE(COMB_R=_F(MATR_ASSE=study["MATR_RIGI"], COEF_R=0.3))
    study["MATR_RIGI"] = COMB_MATR_ASSE(COMB_R=_F(MATR_ASSE=study["MATR_RIGI"], COEF_R=0.0))
    rows = respond(study, (1.0, 100.0), method, count=3).to_pandas()
    omega = 2 * np.pi * rows.FREQUENCE
    assert rows.X_MAX.tolist() == pytest.approx(1 / abs(0.3j * omega - omega**2), rel=1e-3)
