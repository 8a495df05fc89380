"""FRANCHIR on tubes between stiff supports, where the tongues overlap."""

import numpy as np
import pytest
from periodic_models import chain_study, true_contact, wall
from tube_models import TUBES, cantilever, precise_share, random_tube

from asterlite.commands import *
from asterlite.errors import AsterliteWarning
from asterlite.periodic.modes import backbone_search

pytestmark = pytest.mark.filterwarnings("ignore:.*is not met on")

FRANCHIR = true_contact(RESONANCE_INTERNE="FRANCHIR", PRECISION=1e-3)
# The backbone of one harmonic at 3, 10 and 100 times the energy of grazing, from another program.
GUIDES = {
    "U2 soft": (12.841, 20.359, 32.869),
    "U4": (14.186, 24.034, 59.492),
    "R4": (6.959, 11.639, 26.903),
    "C": (22.005, 24.956, 27.767),
}


def backbone(tube, resolution=FRANCHIR, **keywords):
    keywords.setdefault("ARRET", _F(ENER_MAX=100 * tube.grazing))
    return MODE_NON_LINE(**tube.keywords, RESOLUTION=resolution, **keywords)


def check_rows(rows, grazing):
    assert rows.ENERGIE.iloc[-1] == 100 * grazing
    assert set(rows.HARM_MAX) == {1}
    ratios = np.exp(np.diff(np.log(rows.ENERGIE)))
    assert ratios.min() > 1
    assert ratios.max() <= 1.5


@pytest.mark.parametrize("name", GUIDES)
def test_it_arrives_in_the_band_below_its_guide(name):
    tube = TUBES[name]()
    energies = np.array([3, 10, 100]) * tube.grazing
    table = backbone(tube, ARCHIVAGE=_F(ENERGIE=energies))
    check_rows(rows := table.to_pandas(), tube.grazing)
    assert precise_share(rows, tube.grazing, 1e-3) > 0.5
    places = rows.set_index("ENERGIE").FREQUENCE[energies] / GUIDES[name]
    assert places.between(0.7, 1.02).all()
    (guide,) = [line for line in table.plot().lines if line.get_linestyle() == ":"]
    assert np.interp(np.log(energies), np.log(guide.get_xdata()), guide.get_ydata()) == pytest.approx(
        GUIDES[name], rel=5e-3
    )


@pytest.mark.parametrize("seed", [0, 1, 2])
def test_it_arrives_on_a_tube_drawn_at_random(seed):
    tube = random_tube(seed)
    check_rows(backbone(tube).to_pandas(), tube.grazing)


def test_precise_rows_of_a_cantilever_are_orbits_of_the_exact_flow():
    tube = cantilever(3e-4, 1e5)
    table = backbone(tube, true_contact(RESONANCE_INTERNE="FRANCHIR"), ARRET=_F(ENER_MAX=2e-3))
    assert table["FREQUENCE", table.get_nrow()] == pytest.approx(
        25.522447, rel=2e-5
    )  # by shooting, on all 20 dofs
    last = _F(NUME_ORDRE=table.get_nrow())
    assert CALC_STABILITE(MODE_NON_LINE=table, FILTRE=last)["STABILITE", 1] == "STABLE"
    with pytest.warns(AsterliteWarning, match="could change the verdict on 1 of 1 rows.* Raise NB_INST"):
        CALC_STABILITE(MODE_NON_LINE=table, FILTRE=last, SCHEMA_TEMPS=_F(NB_INST=1000))


def test_rows_that_miss_the_precision_own_up_to_the_band(monkeypatch):
    tube = TUBES["U4"]()
    precise = backbone(tube).to_pandas().query("ERREUR < 1e-3 and CONTINU == 'NON'").iloc[1:]
    for name in ("MOST_EFFORT", "USUAL_EFFORT", "LEAST_EFFORT"):
        monkeypatch.setattr(backbone_search, name, 15.0)
    with pytest.warns(AsterliteWarning, match=r"PRECISION=0.001 is not met on \d+ of") as caught:
        rows = backbone(tube, ARCHIVAGE=_F(ENERGIE=precise.ENERGIE)).to_pandas()
    assert len(caught) == 1
    check_rows(rows, tube.grazing)
    rough = rows.set_index("ENERGIE").loc[precise.ENERGIE]
    assert (misses := rough.ERREUR > 1e-3).mean() > 0.5
    assert (abs(rough.FREQUENCE.to_numpy() / precise.FREQUENCE.to_numpy() - 1) < 2 * rough.ERREUR)[
        misses
    ].all()


def test_it_ends_on_a_frequency_within_a_jump():
    rows = backbone(TUBES["U2"](), ARRET=_F(FREQ_MAX=30.0), ARCHIVAGE=_F(FREQ=25.0)).to_pandas()
    assert rows.FREQUENCE.iloc[-1] == pytest.approx(30.0)
    assert np.isclose(rows.FREQUENCE, 25.0).any()
    assert set(rows.HARM_MAX) == {1}


def test_it_jumps_down_to_the_linear_mode_and_up_again():
    tube = TUBES["U2 soft"]()
    up = backbone(tube, ARRET=_F(ENER_MAX=5 * tube.grazing))
    matrices = {name: tube.keywords[name] for name in ("MATR_RIGI", "MATR_MASS")}
    start = _F(MODE_NON_LINE=up, NUME_ORDRE=up.get_nrow(), DIR_EVOLUTION=1)
    rows = MODE_NON_LINE(
        **matrices, ETAT_INIT=start, RESOLUTION=FRANCHIR, ARRET=_F(ENER_MAX=6 * tube.grazing)
    ).to_pandas()
    assert rows.FREQUENCE[rows.ENERGIE.idxmin()] == pytest.approx(up["FREQUENCE", 1])
    assert rows.ENERGIE.iloc[-1] == 6 * tube.grazing


def test_a_damped_tube_steps_over_its_tongues_too():
    tube = TUBES["U4"]()
    check_rows(rows := backbone(tube, AMOR_REDUIT=0.01).to_pandas(), tube.grazing)
    assert rows.ERREUR.max() < 1e-3


def test_the_plot_breaks_its_line_at_each_jump():
    """The upper arc of the two masses folds at an energy of 56.159."""
    stop = wall(OBSTACLE="BI_PLAN", JEU=1.0, RIGI_NOR=30.0)
    study = chain_study((1.0, 1.0), (1.0, 1.0))
    table = MODE_NON_LINE(
        CHOC=stop, RESOLUTION=true_contact(RESONANCE_INTERNE="FRANCHIR"), ARRET=_F(ENER_MAX=100.0), **study
    )
    rows = table.to_pandas()
    (jump,) = rows.index[(rows.CONTINU == "NON") & (rows.FREQUENCE.diff() < -1e-3)]
    assert rows.ENERGIE[jump - 1] < 56.159
    assert np.isnan(table.plot().lines[0].get_xdata()).sum() == (rows.CONTINU == "NON").sum() - 1
