"""Stops without a gap, pressed in, loaded, oblique, or between two nodes."""

import numpy as np
import periodic_models as models
import pytest
from periodic_models import assembled, chain_study, series, true_contact, wall
from scipy import linalg
from shooting import Flow, shot
from tube_models import TUBES

from asterlite.commands import *
from asterlite.errors import InputError, SolverError
from asterlite.periodic.balance.laws import Ring, TwoWalls, Wall

pytestmark = pytest.mark.filterwarnings("error::asterlite.errors.AsterliteWarning")
BOTH = pytest.mark.parametrize("resonances", ["SUIVRE", "FRANCHIR"])


def branch(study, stops, energy, resonances="SUIVRE", precision=1e-6, **keywords):
    resolution = true_contact(PRECISION=precision, RESONANCE_INTERNE=resonances)
    table = MODE_NON_LINE(CHOC=stops, RESOLUTION=resolution, ARRET=_F(ENER_MAX=energy), **study, **keywords)
    assert table["ENERGIE", table.get_nrow()] == energy
    return table


def check_by_shooting(table, flow, rest, components=("DX",)):
    """Some rows, restored on the mesh. Their energy counts from `rest`."""
    rows = table.to_pandas().query("TYPE_BIFURCATION == 'AUCUNE'")
    nodes = [f"P{number + 1}" for number in range(flow.size // len(components))]
    for row in rows.iloc[:: -max(len(rows) // 6, 1)].itertuples():
        period = REST_MODE_NONL(MODE_NON_LINE=table, NUME_ORDRE=row.NUME_ORDRE, NB_INST=1)
        state = [
            period.to_pandas(name, node)[each][0]
            for name in ("DEPL", "VITE")
            for each in components
            for node in nodes
        ]
        exact = shot(
            flow, np.array(state), row.FREQUENCE, row.ENERGIE + flow.potential(np.array(rest, float))
        )
        assert pytest.approx(exact.frequency, rel=2 * row.ERREUR + 1e-6) == row.FREQUENCE


@BOTH
@pytest.mark.parametrize("stop", [3.0, 1e3])
@pytest.mark.parametrize("energy", [1e-9, 1e5])
def test_a_mass_that_just_touches_has_one_frequency(stop, energy, resonances):
    rows = branch(
        chain_study(springs=(1.0,)), wall(JEU=0.0, RIGI_NOR=stop), energy, resonances, 1e-5
    ).to_pandas()
    assert rows.FREQUENCE.to_numpy() == pytest.approx(1 / (np.pi + np.pi / np.sqrt(1 + stop)), rel=1e-5)
    assert rows.FORCE_MAX.to_numpy() == pytest.approx(stop * np.sqrt(2 * rows.ENERGIE / (1 + stop)), rel=5e-3)
    assert len(rows) > 10


@pytest.mark.parametrize(
    "stop", [wall(OBSTACLE="BI_PLAN", JEU=0.0), wall(OBSTACLE="CERCLE", NOM_CMP=("DX", "DY"), JEU=0.0)]
)
def test_two_walls_or_a_ring_without_a_gap_are_a_spring(stop):
    rows = branch(
        chain_study(components="DX DY" if stop["OBSTACLE"] == "CERCLE" else "DX"), stop, 1.0
    ).to_pandas()
    assert rows.FREQUENCE.to_numpy() == pytest.approx(np.sqrt(60) / (2 * np.pi))


@BOTH
def test_one_stop_touches_and_another_has_a_gap(resonances):
    stops = [wall(JEU=0.0, RIGI_NOR=2.0), wall(GROUP_NO="P2", OBSTACLE="BI_PLAN", JEU=1.0, RIGI_NOR=1.0)]
    table = branch(chain_study((1.0, 0.3), (1.0, 2.0)), stops, 2.0, resonances)
    model = models.structure(
        [[3, -2], [-2, 2]], np.diag([1, 0.3]), (Wall(0.0), 0, 1.0, 2.0), (TwoWalls(), 1, 1.0, 1.0)
    )
    check_by_shooting(table, Flow(model), [0, 0])


@BOTH
@pytest.mark.parametrize("mode", [1, 2])
def test_small_orbits_are_the_modes_with_the_stop_closed(mode, resonances):
    study = chain_study((1.0, 1.0), (1.0, 1.0))
    study["ETAT_INIT"] = _F(**study["ETAT_INIT"] | {"NUME_ORDRE": mode, "COEF_AMPL": 0.5})
    stiffness = np.array([[2.0, -1.0], [-1.0, 1.0]])
    closed = stiffness + np.diag([0, 6.0])
    table = branch(study, wall(GROUP_NO="P2", JEU=-0.5, RIGI_NOR=6.0), 1.0 if mode == 1 else 0.3, resonances)
    assert table["FREQUENCE", 1] == pytest.approx(np.sqrt(linalg.eigvalsh(closed)[mode - 1]) / (2 * np.pi))
    assert table.to_pandas().FREQUENCE.iloc[-1] < 0.99 * table["FREQUENCE", 1]
    flow = Flow(models.structure(stiffness, np.eye(2), (Wall(-1.0), 1, 0.5, 6.0)))
    check_by_shooting(table, flow, linalg.solve(closed, [0, -3.0]))


def test_the_closed_mode_itself_may_be_given():
    study = chain_study() | {"ETAT_INIT": chain_study(springs=(60.0,))["ETAT_INIT"]}
    assert branch(study, wall(JEU=-0.01), 1e-3)["FREQUENCE", 1] == pytest.approx(np.sqrt(60) / (2 * np.pi))


@pytest.mark.parametrize("force", [-0.05, 0.06, 0.1, 0.4])
def test_a_load_on_one_mass_only_moves_its_wall(force):
    """The spring of 10 closes the gap of 0.01 under 0.1."""
    study = chain_study()
    load = assembled(study, FORCE_NODALE=_F(GROUP_NO="P1", FX=force))
    loaded, moved = (
        branch(study, wall(), 0.02, CHARGE_STAT=load),
        branch(study, wall(JEU=round(0.01 - force / 10, 12)), 0.02),
    )
    one, other = (table.orbit(table.get_nrow()) for table in (loaded, moved))
    assert one.orbit.frequency == pytest.approx(other.orbit.frequency, rel=2e-6)
    assert (one.to_pandas() - other.to_pandas())["DEPL P1 DX"].to_numpy() == pytest.approx(
        force / 10, abs=2e-5
    )
    mean = (
        REST_MODE_NONL(MODE_NON_LINE=loaded, NUME_ORDRE=loaded.get_nrow(), TYPE_RESU="MODE_MECA")
        .to_pandas("DEPL", "P1")
        .DX[0]
    )
    assert 10 * mean + one.to_pandas(4096)["FORCE P1 DX"].mean() == pytest.approx(force, abs=1e-6)


def test_a_ball_that_nothing_but_the_floor_holds_bounces():
    study = chain_study(springs=(0.0,))
    weight = assembled(study, FORCE_NODALE=_F(GROUP_NO="P1", FX=2.0))
    rows = branch(study, wall(JEU=0.3, RIGI_NOR=100.0), 1.0, CHARGE_STAT=weight).to_pandas()
    swing = np.maximum(np.sqrt(2 * rows.ENERGIE / 100) / 0.02, 1)  # over the static depth
    period = 2 * np.arccos(-1 / swing) / 10 + 2 * np.sqrt(swing**2 - 1) / 10
    assert rows.FREQUENCE.to_numpy() == pytest.approx(1 / period, rel=2e-6)
    with pytest.raises(SolverError, match="no static equilibrium"):
        branch(study, wall(), 1.0, CHARGE_STAT=assembled(study, FORCE_NODALE=_F(GROUP_NO="P1", FX=-2.0)))


@pytest.mark.parametrize("mode", [1, 2])
def test_a_mass_lies_in_its_ring(mode):
    study = chain_study(springs=((1.0, 1.2, 1.0),), components="DX DY")
    study["ETAT_INIT"] = _F(**study["ETAT_INIT"] | {"NUME_ORDRE": mode})
    weight = assembled(study, FORCE_NODALE=_F(GROUP_NO="P1", FY=-3.0))
    ring = wall(OBSTACLE="CERCLE", NOM_CMP=("DX", "DY"), JEU=1.0, RIGI_NOR=20.0)
    table, depth = branch(study, ring, 0.5, CHARGE_STAT=weight), 23 / 21.2
    square = 1 + 20 * (depth - 1) / depth if mode == 1 else 21.2  # it swings along the ring, or bounces on it
    assert table["FREQUENCE", 1] == pytest.approx(np.sqrt(square) / (2 * np.pi), rel=1e-4)
    model = models.structure(np.diag([1, 1.2]), np.eye(2), (Ring(), [0, 1], 1.0, 20.0))
    check_by_shooting(table, Flow(model, loads=[[0, -3], [0, 0], [0, 0]]), [0, -depth], ("DX", "DY"))


def test_a_loaded_branch_goes_down_through_zero_and_keeps_its_load():
    study = chain_study()
    table = branch(study, wall(), 2e-3, CHARGE_STAT=assembled(study, FORCE_NODALE=_F(GROUP_NO="P1", FX=0.4)))
    study["ETAT_INIT"] = _F(MODE_NON_LINE=table, NUME_ORDRE=table.get_nrow(), DIR_EVOLUTION=1)
    rows = branch(study, None, 2e-3).to_pandas()
    assert rows.FREQUENCE.max() == pytest.approx(np.sqrt(60) / (2 * np.pi))
    assert rows.FREQUENCE.iloc[-1] == pytest.approx(table["FREQUENCE", table.get_nrow()], rel=2e-6)


@pytest.mark.parametrize("damping", [None, 0.03])
def test_a_u_bend_lies_on_its_bars_under_its_weight(damping):
    study = TUBES["U2 soft"]().keywords
    stops = study.pop("CHOC")
    weight = assembled(study, PESANTEUR=_F(GRAVITE=9.81, DIRECTION=(0, 0, -1)))
    resonances = "SUIVRE" if damping else "FRANCHIR"
    table = branch(study, stops, 5e-3, resonances, 1e-3, CHARGE_STAT=weight, AMOR_REDUIT=damping)
    (stiffness, mass), orbit = (
        (study[name].to_scipy(free=True).toarray() for name in ("MATR_RIGI", "MATR_MASS")),
        table.orbit(1),
    )
    rows = np.vstack([stop.rows.toarray() for stop in orbit.orbit.model.stops])
    squares, shapes = linalg.eigh(stiffness + 1e5 * rows.T @ rows, mass)
    lowest = np.sqrt(squares[abs(rows @ shapes).max(axis=0) > 1e-6][0]) / (2 * np.pi)
    assert table["FREQUENCE", 1] == pytest.approx(lowest, rel=1e-3 if damping else 1e-6)
    assert (orbit.to_pandas()["DEPL P9 DZ"] <= -3e-4 * (1 - 1e-6)).all()
    assert table["FREQUENCE", table.get_nrow()] < 0.95 * lowest


@pytest.mark.parametrize("resolution", [true_contact(PRECISION=1e-7), _F(NB_HARM_LINE=9, NB_HARM_NONL=60)])
@pytest.mark.parametrize("obstacle", ["PLAN", "BI_PLAN", "CERCLE"])
def test_turning_a_stop_around_an_isotropic_mass_changes_nothing(obstacle, resolution):
    def last_frequency(**where):
        study = chain_study(components="DX DY DZ", springs=((10.0, 10.0, 10.0),))
        study["ETAT_INIT"] = _F(**study["ETAT_INIT"] | {"NUME_ORDRE": 1})
        table = MODE_NON_LINE(
            CHOC=wall(OBSTACLE=obstacle, **where), RESOLUTION=resolution, ARRET=_F(ENER_MAX=5e-3), **study
        )
        return table["FREQUENCE", table.get_nrow()]

    straight = last_frequency(NOM_CMP=("DX", "DY") if obstacle == "CERCLE" else "DX")
    assert last_frequency(NOM_CMP=None, DIRECTION=(3.0, -4.0, 12.0)) == pytest.approx(straight, rel=1e-6)


def test_an_oblique_wall_meets_a_guided_mass_further_and_softer():
    rows = branch(chain_study(), wall(NOM_CMP=None, DIRECTION=(3.0, 4.0, 0.0)), 0.02).to_pandas()
    assert rows.FREQUENCE.to_numpy() == pytest.approx(
        models.exact_frequency(rows.ENERGIE, gap=0.01 / 0.6, stop=50 * 0.36), rel=2e-6
    )


def test_a_stop_between_two_nodes_takes_their_difference():
    table = branch(
        chain_study((1.0, 0.4), (1.0, 1.0)), wall(GROUP_NO="P2", GROUP_NO_2="P1", JEU=0.2, RIGI_NOR=3.0), 1.0
    )
    model = models.structure([[2, -1], [-1, 1]], np.diag([1, 0.4]), (Wall(), 1, 0.2, 3.0))
    flow = Flow(model)
    flow.walls.rows[0, 0] = -1, 1
    check_by_shooting(table, flow, [0, 0])
    assert table.orbit(1).stops["NOEUD_CHOC_2", 1] == "P1"


@pytest.mark.parametrize(
    ("stop", "resolution", "message"),
    [
        (wall(JEU=0.0), series(), "JEU.* touches at rest needs true contact"),
        (wall(JEU=-0.1, OBSTACLE="BI_PLAN"), None, "only a PLAN can be pressed in"),
        (wall(DIRECTION=(1.0, 0.0, 0.0)), None, "NOM_CMP.* DIRECTION"),
        (wall(NOM_CMP=None), None, "NOM_CMP.* DIRECTION"),
        (wall(NOM_CMP=None, DIRECTION=(0.0, 0.0, 0.0)), None, "must not be null"),
        (wall(GROUP_NO_2="P1"), None, "needs different ones"),
    ],
)
def test_mistakes_are_refused(stop, resolution, message):
    with pytest.raises(InputError, match=message):
        MODE_NON_LINE(CHOC=stop, RESOLUTION=resolution or true_contact(NB_BRANCHE=2), **chain_study())


def test_a_regularised_stop_takes_no_load():
    study = chain_study()
    load = assembled(study, FORCE_NODALE=_F(GROUP_NO="P1", FX=0.01))
    with pytest.raises(InputError, match=r"CHARGE_STAT.* needs true contact"):
        MODE_NON_LINE(CHOC=wall(), CHARGE_STAT=load, RESOLUTION=series(), **study)


def test_a_support_that_the_load_moves_presses_the_mass_on_its_stop():
    """The ground moves by 0.03: the spring of 10 and the stop of 50 then share 0.02."""
    stiffness = chain_study()["MATR_RIGI"]
    model, properties = stiffness.model, stiffness.properties
    held = _F(TOUT="OUI", DY=0.0, DZ=0.0), _F(GROUP_NO="GROUND", DX=0.03)
    common = {
        "MODELE": model,
        "CARA_ELEM": properties,
        "CHARGE": (load := AFFE_CHAR_MECA(MODELE=model, DDL_IMPO=held)),
    }
    parts = [CALC_MATR_ELEM(OPTION=option, **common) for option in ("RIGI_MECA", "MASS_MECA")]
    numbering = NUME_DDL(MATR_RIGI=parts[0])
    study = {
        name: ASSE_MATRICE(MATR_ELEM=part, NUME_DDL=numbering)
        for name, part in zip(("MATR_RIGI", "MATR_MASS"), parts, strict=True)
    }
    study["ETAT_INIT"] = _F(MODE_LINE=CALC_MODES(OPTION="TOUT", **study), NUME_ORDRE=1, COEF_AMPL=0.1)
    vector = ASSE_VECTEUR(VECT_ELEM=CALC_VECT_ELEM(OPTION="CHAR_MECA", CHARGE=load), NUME_DDL=numbering)
    table = branch(study, wall(), 1e-2, CHARGE_STAT=vector)
    mean = REST_MODE_NONL(MODE_NON_LINE=table, NUME_ORDRE=1, TYPE_RESU="MODE_MECA")
    assert [mean.to_pandas("DEPL", node).DX[0] for node in ("GROUND", "P1")] == pytest.approx(
        [0.03, 0.01 + 0.02 / 6]
    )


SAVED = """
from periodic_models import chain_study, true_contact, wall
study, resolution = chain_study((1.0, 1.0), (10.0, 10.0)), true_contact(NB_BRANCHE=12)
dampers = COMB_MATR_ASSE(COMB_R=_F(MATR_ASSE=study["MATR_RIGI"], COEF_R=0.01))
branch = MODE_NON_LINE(CHOC=wall(JEU=-0.01), MATR_AMOR=dampers, RESOLUTION=resolution, **study)
del chain_study, true_contact, wall
"""
CONTINUED = """
import numpy as np
study["ETAT_INIT"] = _F(MODE_NON_LINE=branch, NUME_ORDRE=len(branch.frame))
more = MODE_NON_LINE(RESOLUTION=resolution, **study)
depl = REST_MODE_NONL(MODE_NON_LINE=more, NUME_ORDRE=len(branch.frame) + 1).to_pandas("DEPL", "P2").DX
np.save({name!r}, np.append(more.to_pandas()[["FREQUENCE", "AMOR_REDUIT"]], depl))
"""


def test_a_saved_base_keeps_the_equilibrium_and_the_damping(run):
    assert run("DEBUT()" + SAVED + CONTINUED.format(name="direct") + "FIN()").code == 0
    assert run("DEBUT()" + SAVED + "FIN()", options=("--base", "base")).code == 0
    assert run("POURSUITE()" + CONTINUED.format(name="saved") + "FIN()", options=("--base", "base")).code == 0
    assert np.load("saved.npy") == pytest.approx(np.load("direct.npy"), rel=1e-12)
