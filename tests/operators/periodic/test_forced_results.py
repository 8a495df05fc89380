"""What is done with the table of DYNA_FORCEE, and what the command refuses."""

import signal

import numpy as np
import pandas as pd
import pytest
from forced_studies import BOTH, oscillator, respond, stable_at, unit_mass
from matplotlib import pyplot
from periodic_models import assembled, true_contact, wall

from asterlite.commands import *
from asterlite.errors import AsterliteWarning, InputError, UnsupportedError

pytestmark = pytest.mark.filterwarnings("error::asterlite.errors.AsterliteWarning")


@pytest.fixture(autouse=True)
def closed_figures():
    yield
    pyplot.close("all")


def backbone_of(study):
    matrices = {name: study[name] for name in ("MATR_RIGI", "MATR_MASS")}
    start = _F(MODE_LINE=CALC_MODES(OPTION="TOUT", **matrices), NUME_ORDRE=1)
    return MODE_NON_LINE(
        **matrices, CHOC=study["CHOC"], ETAT_INIT=start, RESOLUTION=true_contact(), ARRET=_F(ENER_MAX=20.0)
    )


def test_the_picture_dashes_what_is_unstable_and_lays_the_others_over_it():
    study = oscillator()
    curve, steps = respond(study, (0.1, 0.4)), respond(study, (0.1, 0.4), "TEMPORELLE", count=7)
    backbone = backbone_of(study)
    ax = curve.plot(backbone=backbone, other=steps)
    lines, rows = {line.get_label(): line for line in ax.lines}, curve.to_pandas()
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("Frequency (Hz)", "X_MAX")
    assert lines["unstable"].get_linestyle() == "--"
    folds = rows.index[rows.TYPE_BIFURCATION == "PLI"]
    assert lines["unstable"].get_ydata().tolist() == rows.X_MAX.loc[folds[0] : folds[1]].tolist()
    assert lines["fold"].get_xdata().tolist() == rows.FREQUENCE[folds].tolist()
    assert lines["periodic"].get_ydata().tolist() == steps.cells("X_MAX")
    size = lines["backbone"].get_ydata()[-1]
    assert (size**2 + 10 * (size - 1) ** 2) / 2 == pytest.approx(20.0, rel=1e-3)
    energies = curve.plot(y="ENERGIE", backbone=backbone).lines[-1].get_ydata()
    assert energies.tolist() == backbone.cells("ENERGIE")
    with pytest.raises(InputError, match="backbone= takes a table from MODE_NON_LINE"):
        curve.plot(backbone=steps)


def test_pieces_of_the_curve_are_not_joined():
    curve = respond(oscillator(), (0.1, 0.3))
    assert curve.cells("CONTINU").count("NON") == 2
    x, y = curve.plot().lines[0].get_data()
    assert np.nanmax(np.hypot(np.diff(x) / 0.1, np.diff(y))) < 0.25


def test_an_orbit_is_restored_and_drawn_and_its_phase_is_that_of_the_section():
    study = oscillator()
    curve, steps = respond(study, (0.12, 0.15)), respond(study, (0.12, 0.15), "TEMPORELLE", 1e-4, count=4)
    (row,) = stable_at(curve, 0.15).itertuples()
    period = REST_MODE_NONL(MODE_NON_LINE=curve, NUME_ORDRE=row.NUME_ORDRE)
    x, velocity = (period.to_pandas(name, "P1").DX for name in ("DEPL", "VITE"))
    assert np.sqrt((x**2).mean()) == pytest.approx(row.X_RMS)
    section = steps.poincare(4)
    assert section.to_pandas()[["DEPL X", "VITE X"]].to_numpy()[0] == pytest.approx(
        [x[0], velocity[0]], abs=2e-3
    )
    assert section.plot().lines[0].get_xdata() == section.to_pandas()["DEPL X"].to_numpy()
    assert curve.orbit(row.NUME_ORDRE).plot().get_ylabel() == "Displacement"
    assert abs(curve.multipliers(row.NUME_ORDRE)) == pytest.approx([row.MULT_MAX] * 2)
    with pytest.raises(InputError, match="poincare"):
        steps.orbit(1)
    with pytest.raises(InputError, match="TEMPORELLE"):
        curve.poincare(1)
    with pytest.raises(InputError, match="known at 'X', "):
        section.plot(at="Y")


def test_a_response_is_no_nonlinear_mode():
    study = oscillator()
    curve = respond(study, (0.1, 0.12))
    matrices = {name: study[name] for name in ("MATR_RIGI", "MATR_MASS")}
    with pytest.raises(InputError, match="forced response"):
        MODE_NON_LINE(
            **matrices, ETAT_INIT=_F(MODE_NON_LINE=curve, NUME_ORDRE=1), RESOLUTION=true_contact(NB_BRANCHE=1)
        )
    with pytest.raises(InputError, match="judged already"):
        CALC_STABILITE(MODE_NON_LINE=curve)
    with pytest.raises(UnsupportedError, match="DYNA_FORCEE takes damping and friction"):
        backbone_of(study | {"CHOC": wall(COULOMB=0.1)})


DECK = """
force = 0.2
from forced_studies import oscillator, respond
study = oscillator() | {"EXCIT": _F(GROUP_NO="P1", NOM_CMP="DX", COEF_MULT=force)}
curve, steps = respond(study, (0.1, 0.15)), respond(study, (0.1, 0.15), "TEMPORELLE", count=2)
del oscillator, respond
"""
CONTINUED = """
curve.plot(other=steps)
last = curve.get_nrow()
x = REST_MODE_NONL(MODE_NON_LINE=curve, NUME_ORDRE=last, NB_INST=4000).to_pandas("DEPL", "P1").DX
assert abs(x.max() - 1.039923) < 1e-4 and abs(abs(curve.multipliers(last)[0]) - 0.87517) < 1e-5
assert abs(steps.poincare(2).to_pandas()["DEPL X"][0] - x[0]) < 1e-2
"""


def test_the_tables_go_through_poursuite(run):
    assert run("DEBUT()" + DECK + "FIN()", options=("--base", "base", "--plots", "plots")).code == 0
    done = run("POURSUITE()" + CONTINUED + "FIN()", options=("--base", "base"))
    assert done.code == 0, done.err


def test_a_sweep_gathers_the_curves(run, program, monkeypatch, request):
    monkeypatch.setenv("PYTHONPATH", str(request.config.rootpath / "tests"))
    run("DEBUT()" + DECK + "FIN()")
    done = program(
        "sweep", "a.comm", "--set", "force=0.02,0.2", "--collect", "curve", "--output", "out", "--jobs", 1
    )
    assert done.code == 0, done.err
    ends = pd.read_csv("out/results.csv").groupby("force").X_MAX.last()
    linear = 0.02 / abs(1 - (0.3 * np.pi) ** 2 + 0.012j * np.pi)
    assert ends.tolist() == pytest.approx([linear, 1.039923], rel=1e-4)


@BOTH
def test_ctrl_c_keeps_the_rows_so_far(method, monkeypatch):
    def report(self, fraction, note=""):
        assert "Hz" in note
        if fraction >= 0.5:
            signal.raise_signal(signal.SIGINT)

    keywords = oscillator() | {"BALAYAGE": _F(FREQ_INIT=0.1, FREQ_FIN=0.4), "RESOLUTION": _F(METHODE=method)}
    monkeypatch.setattr("asterlite.progress.Progress.report", report)
    with pytest.raises(KeyboardInterrupt):
        exec("PARTIAL = DYNA_FORCEE(**keywords)", deck := {"DYNA_FORCEE": DYNA_FORCEE, "keywords": keywords})
    assert 0.19 < deck["PARTIAL"].cells("FREQUENCE")[-1] < 0.26


@BOTH
@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"AMOR_REDUIT": None}, "no damping at all"),
        ({"AMOR_REDUIT": 0.0}, "no damping at all"),
        ({"EXCIT": _F(GROUP_NO="P1", NOM_CMP="DY")}, "DY.*is blocked"),
        ({"EXCIT": _F(GROUP_NO=("P1", "GROUND"), NOM_CMP="DX")}, "is blocked"),
        ({"EXCIT": _F(GROUP_NO="P1", NOM_CMP="DRX")}, "DRX"),
        ({"EXCIT": _F(GROUP_NO="P1", NOM_CMP="DX", COEF_MULT=0)}, "force is null"),
        ({"band": (0.2, 0.2)}, "band is empty"),
        ({"CHOC": wall(COULOMB=0.2)}, "give RIGI_TAN"),
        (
            {"OBSERVATION": _F(INTITULE="FORCE", GROUP_NO="P1", NOM_CMP="DX")},
            "already has a column FORCE_MAX",
        ),
        ({"OBSERVATION": [_F(GROUP_NO="P1", NOM_CMP="DX")] * 2}, "already has a column"),
    ],
)
def test_bad_input(changes, message, method):
    with pytest.raises(InputError, match=message):
        respond(oscillator(), method=method, **{"band": (0.1, 0.2)} | changes)


def test_a_vector_that_moves_nothing_is_refused():
    study = oscillator()
    with pytest.raises(InputError, match="blocked dofs alone"):
        respond(
            study,
            (0.1, 0.2),
            EXCIT=_F(VECT_ASSE=assembled(study, FORCE_NODALE=_F(GROUP_NO="GROUND", FX=1.0))),
        )


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"ARCHIVAGE": _F(FREQ=(0.11, 0.5))}, "no row at 0.5 Hz"),
        ({"CHOC": wall(JEU=1.0, RIGI_TAN=1.0)}, "RIGI_TAN has no effect"),
        ({"CHOC": wall(JEU=1.0, COULOMB=0.1, RIGI_TAN=1.0)}, "cannot move along it"),
        ({"RESOLUTION": _F(NB_HARM_LINE=1), "band": (0.15, 0.16)}, "PRECISION=0.0001 is not met"),
    ],
)
def test_what_is_not_done_as_asked_is_said(changes, message):
    with pytest.warns(AsterliteWarning, match=message):
        respond(oscillator(), **{"band": (0.1, 0.12)} | changes)


def test_a_stepped_sine_takes_more_frequencies_or_a_single_one():
    study = unit_mass(0.1, 1.0)
    more = respond(study, (0.3, 0.1), "TEMPORELLE", count=3, ARCHIVAGE=_F(FREQ=(0.2, 0.25)))
    assert more.cells("FREQUENCE") == [0.3, 0.25, 0.2, 0.1]
    at_resonance = respond(study, (1 / (2 * np.pi),) * 2, "TEMPORELLE", count=1)
    assert at_resonance.cells("X_MAX") == pytest.approx([5.0], rel=1e-3)


def test_a_vector_that_imposes_a_displacement_is_refused():
    study = oscillator()
    model, properties = study["MATR_RIGI"].model, study["MATR_RIGI"].properties
    load = AFFE_CHAR_MECA(MODELE=model, DDL_IMPO=[_F(TOUT="OUI", DY=0, DZ=0), _F(GROUP_NO="GROUND", DX=0.1)])
    parts = [
        CALC_MATR_ELEM(OPTION=each, MODELE=model, CARA_ELEM=properties, CHARGE=load)
        for each in ("RIGI_MECA", "MASS_MECA")
    ]
    numbering = NUME_DDL(MATR_RIGI=parts[0])
    stiffness, mass = (ASSE_MATRICE(MATR_ELEM=part, NUME_DDL=numbering) for part in parts)
    vector = ASSE_VECTEUR(VECT_ELEM=CALC_VECT_ELEM(OPTION="CHAR_MECA", CHARGE=load), NUME_DDL=numbering)
    with pytest.raises(UnsupportedError, match=r"imposes a displacement.*CALC_CHAR_SEISME"):
        respond(study, (0.1, 0.2), MATR_RIGI=stiffness, MATR_MASS=mass, EXCIT=_F(VECT_ASSE=vector))


@BOTH
def test_a_study_without_stops_or_observations_is_drawn(method):
    table = respond(unit_mass(0.1, 1.0, OBSERVATION=None), (0.1, 0.2), method, count=3)
    assert table.plot().get_ylabel() == "ENERGIE"
    omega = 2 * np.pi * table.numbers("FREQUENCE")
    squares = 1 / abs(1 - omega**2 + 0.2j * omega) ** 2
    assert table.numbers("ENERGIE") == pytest.approx(squares * (1 + omega**2) / 4, rel=2e-3)
