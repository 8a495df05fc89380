"""Damped modes, against closed forms, published values and an integration in time."""

import numpy as np
import periodic_models as models
import pytest
from periodic_models import chain_study, series, true_contact, wall
from scipy import linalg, sparse
from shooting import Flow
from tube_models import TUBES

from asterlite.commands import *
from asterlite.continuation.equations import DOUBLING, TORUS
from asterlite.errors import AsterliteWarning, InputError
from asterlite.periodic.balance.laws import Ring, TwoWalls, Wall
from asterlite.periodic.balance.modal_model import StructureWithStops
from asterlite.periodic.modes.true_contact import TrueContactMethod
from asterlite.periodic.stability.verdict import verdict

pytestmark = pytest.mark.filterwarnings("error::asterlite.errors.AsterliteWarning")

STIFFNESS, MASS = np.array([[2.0, -1.0], [-1.0, 1.0]]), np.diag([1.0, 0.7])


def damped(model, damping):
    return StructureWithStops(model.pencil, model.stops, sparse.csr_array(damping))


def forced_flow(model, orbit):
    """With the force that makes up for the damping, frozen."""
    fundamental = model.pencil.mass @ orbit.model.shapes @ (2 * orbit.spectrum[:, 1])
    force = 2j * orbit.damping_ratio * orbit.omega**2 * fundamental
    return Flow(model, model.damping.toarray(), [0 * force.real, force.real, -force.imag], orbit.omega)


def shot_multipliers(model, orbit):
    """Of the forced response near an orbit, once it is seen to be near."""
    flow, state = forced_flow(model, orbit), models.initial_state(orbit)
    for _ in range(6):
        end, monodromy = flow(state, 1 / orbit.frequency)
        state = state - np.linalg.solve(monodromy - np.eye(len(state)), end - state)
    assert state == pytest.approx(models.initial_state(orbit), abs=2e-2 * abs(state).max())
    return linalg.eigvals(monodromy)


@pytest.mark.parametrize(
    ("ratio", "known"),
    [
        (
            0.05,
            {
                3e-4: (12.83729, 0.05819, 0.861),
                2e-3: (24.70531, 0.029258, 0.910),
                9e-3: (30.94739, 0.084067, 0.689),
            },
        ),
        (0.01, {9e-3: (28.73533, 0.033435, 0.543)}),
    ],
)
def test_the_soft_u_bend(ratio, known):
    """The values are from another program's harmonic balance, sampled in time, with 91 harmonics."""
    rows = MODE_NON_LINE(
        **TUBES["U2 soft"]().keywords,
        AMOR_REDUIT=ratio,
        RESOLUTION=true_contact() if ratio == 0.05 else true_contact(NB_HARM_LINE=91),
        ARRET=_F(ENER_MAX=9e-3),
        ARCHIVAGE=_F(ENERGIE=tuple(known)),
    ).to_pandas()
    assert rows.CONTINU.tolist() == ["NON"] + ["OUI"] * (len(rows) - 1)
    assert rows.AMOR_REDUIT[0] == pytest.approx(ratio)
    for energy, (frequency, damping, share) in known.items():
        row = rows[rows.ENERGIE.eq(energy)].iloc[0]
        assert (pytest.approx(frequency, rel=3e-5), pytest.approx(damping, rel=1e-3)) == (
            row.FREQUENCE,
            row.AMOR_REDUIT,
        )
        assert pytest.approx(share, abs=1e-3) == row.PART_FONDAMENTAL


@pytest.mark.parametrize("resonances", ["SUIVRE", "FRANCHIR"])
def test_the_force_gives_back_what_one_damper_takes(resonances):
    """2Dω times the fundamental's kinetic energy is 2ξω₀ times the whole."""
    resolution = true_contact(RESONANCE_INTERNE=resonances)
    table = MODE_NON_LINE(
        CHOC=wall(), AMOR_REDUIT=0.03, RESOLUTION=resolution, ARRET=_F(ENER_MAX=0.05), **chain_study()
    )
    rows = table.to_pandas()
    expected = 0.03 * np.sqrt(10) / (2 * np.pi * rows.FREQUENCE * rows.PART_FONDAMENTAL)
    assert rows.AMOR_REDUIT.to_numpy() == pytest.approx(expected, rel=1e-6)
    assert rows.FREQUENCE.to_numpy() == pytest.approx(models.exact_frequency(rows.ENERGIE), rel=1e-3)
    # Liouville's formula: the product of the multipliers is exp(−2ξω₀T).
    assert table.multipliers(len(rows)).prod() == pytest.approx(
        np.exp(-0.06 * np.sqrt(10) / rows.FREQUENCE.iloc[-1])
    )


@pytest.mark.parametrize(
    ("stop", "damping"),
    [
        ((TwoWalls(), 0, 1.0, 30.0), 0.04 * STIFFNESS),
        ((Wall(), 1, 1.0, 8.0), np.diag([0.3, 0.0])),
        ((Ring((0.2, 0.1)), [0, 1], 1.0, 5.0), np.array([[0.1, -0.05], [-0.05, 0.05]])),
    ],
    ids=["proportional", "one dashpot", "ring"],
)
def test_orbits_and_multipliers_are_those_of_the_forced_response(stop, damping):
    model = damped(models.structure(STIFFNESS, MASS, stop), damping)
    orbits = models.branch(model, TrueContactMethod(precision=1e-7), most_energy=8.0)
    for orbit in [each for each in orbits if not each.bifurcation][:: len(orbits) // 5]:
        state = models.initial_state(orbit)
        end, _ = forced_flow(model, orbit)(state, 1 / orbit.frequency)
        assert end == pytest.approx(state, abs=1e-3 * abs(state).max())
        exact, found = shot_multipliers(model, orbit), verdict(orbit, 0.01, 4000, may_refine=False)
        assert np.sort(abs(found.multipliers)) == pytest.approx(np.sort(abs(exact)), abs=5e-3)


@pytest.mark.parametrize("harmonics", [5, 9, 17])
def test_the_error_is_honest(harmonics):
    model, energies = damped(models.two_masses(), 0.03 * STIFFNESS), (1.0, 2.0, 5.0, 12.0, 30.0)
    rough, fine = (
        [models.at_energy(orbits, each) for each in energies]
        for count in (harmonics, 151)
        for orbits in [models.branch(model, TrueContactMethod(count), most_energy=30.0, energies=energies)]
    )
    errors = abs(models.column(rough, "frequency") / models.column(fine, "frequency") - 1)
    assert (errors < 1.5 * models.column(rough, "error")).all()
    assert np.median(errors / models.column(rough, "error")) > 0.1


def test_doublings_and_tori_are_where_the_exact_multipliers_cross_the_circle():
    stretch = np.eye(3) - np.eye(3, k=-1)
    stiffness = stretch.T @ stretch
    model = damped(models.structure(stiffness, np.eye(3), (Wall(), 2, 1.0, 4.0)), 0.004 * np.eye(3))
    orbits = models.branch(model, TrueContactMethod(precision=1e-7), most_energy=100.0)
    doublings, tori = ([each for each in orbits if each.bifurcation == kind] for kind in (DOUBLING, TORUS))
    assert doublings
    for orbit in doublings:
        assert abs(shot_multipliers(model, orbit) + 1).min() < 0.01
    # Where a new impact begins, the multipliers race through the circle too fast to be placed.
    smooth = [each for each in tori if abs(orbits[orbits.index(each) + 1].energy / each.energy - 1) > 1e-4]
    assert smooth
    for orbit in smooth:
        values = shot_multipliers(model, orbit)
        assert abs(abs(values[values.imag > 0.01]) - 1).min() < 5e-3


def test_a_matrix_and_ratios_agree_and_a_restart_keeps_them():
    study, stop = chain_study((1.0, 1.0), (10.0, 10.0)), wall(OBSTACLE="BI_PLAN")
    omegas = np.sqrt(10 * (3 + np.array([-1, 1]) * np.sqrt(5)) / 2)
    matrix = COMB_MATR_ASSE(COMB_R=_F(MATR_ASSE=study["MATR_RIGI"], COEF_R=0.02))
    common = {"RESOLUTION": true_contact(), "ARRET": _F(ENER_MAX=0.01)}
    whole = MODE_NON_LINE(CHOC=stop, MATR_AMOR=matrix, **common, **study).to_pandas().iloc[-1]
    first = MODE_NON_LINE(
        CHOC=stop, AMOR_REDUIT=0.01 * omegas, **common | {"ARRET": _F(ENER_MAX=0.004)}, **study
    )
    study["ETAT_INIT"] = _F(MODE_NON_LINE=first, NUME_ORDRE=first.get_nrow())
    rows = MODE_NON_LINE(reuse=first, **common, **study).to_pandas()
    assert rows[["FREQUENCE", "AMOR_REDUIT"]].iloc[-1].tolist() == pytest.approx(
        [whole.FREQUENCE, whole.AMOR_REDUIT], rel=1e-4
    )
    assert rows.CONTINU.tolist().count("NON") == 1
    assert MODE_NON_LINE(AMOR_REDUIT=0.0, **common, **study).to_pandas().AMOR_REDUIT.max() == 0
    with pytest.raises(InputError, match=r"with damping.* needs true contact"):
        MODE_NON_LINE(RESOLUTION=series(), **study)


def test_a_mode_that_moves_no_stop_keeps_its_own_ratio():
    study = chain_study(springs=((4.0, 9.0, 1.0),), components="DX DY")
    with pytest.warns(AsterliteWarning, match="touches no stop"):
        table = MODE_NON_LINE(
            CHOC=wall(NOM_CMP="DY"),
            AMOR_REDUIT=(0.02, 0.3),
            RESOLUTION=true_contact(),
            ARRET=_F(ENER_MAX=1.0),
            **study,
        )
    assert table.to_pandas().AMOR_REDUIT.to_numpy() == pytest.approx(0.02)
    assert CALC_STABILITE(MODE_NON_LINE=table)["MULT_MAX", 1] == pytest.approx(
        np.exp(-2 * np.pi * 0.02), rel=1e-4
    )


def test_a_dashpot_on_a_fine_mesh_gives_the_linear_mode_of_all_its_dofs():
    """Below grazing (K + iωC)·u = ω²(1 + 2iD)·M·u."""
    tube = models.tube(60)
    damping = sparse.coo_array(([150.0], ([21], [21])), shape=tube.pencil.mass.shape)
    orbit = models.branch(damped(tube, damping), TrueContactMethod(7), steps=2)[0]
    values = linalg.eigvals(
        *(each.toarray() for each in (tube.pencil.stiffness + 1j * orbit.omega * damping, tube.pencil.mass))
    )
    assert orbit.omega**2 * (1 + 2j * orbit.damping_ratio) == pytest.approx(min(values, key=abs), rel=1e-6)


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"AMOR_REDUIT": -0.01}, "AMOR_REDUIT"),
        ({"AMOR_REDUIT": 0.01, "RESOLUTION": series()}, "AMOR_REDUIT.* needs true contact"),
    ],
)
def test_mistakes_are_refused(keywords, message):
    with pytest.raises(InputError, match=message):
        MODE_NON_LINE(
            **{"CHOC": wall(), "RESOLUTION": true_contact(NB_BRANCHE=2)} | keywords, **chain_study()
        )
