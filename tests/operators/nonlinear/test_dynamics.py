"""DYNA_NON_LINE against closed forms, scipy's integrator and DYNA_VIBRA."""

import warnings

import numpy as np
import pytest
from incremental_models import history, mass_on, one_bar, steps, supported_pipe, table, through, weight
from piping_models import clamped
from scipy.integrate import solve_ivp, trapezoid

from asterlite.commands import *
from asterlite.compiled import runner
from asterlite.errors import AsterliteWarning, InputError, SolverError
from asterlite.incremental import stage

SCHEMES = {
    "NEWMARK": (_F(SCHEMA="NEWMARK"), 2),
    "HHT": (_F(SCHEMA="HHT", ALPHA=-0.3), 2),
    "HHT's β and γ": (_F(SCHEMA="HHT", ALPHA=-0.3, MODI_EQUI="NON"), 1),
    "DIFF_CENT": (_F(SCHEMA="DIFF_CENT"), 2),
    "TCHAMWA": (_F(SCHEMA="TCHAMWA", PHI=1.3), 1),
}
COSINE = {"VALE": "cos(3 * INST)", "NOM_PARA": "INST"}


def exact(rates, start, times):
    return solve_ivp(rates, times[[0, -1]], start, "DOP853", times, rtol=1e-11, atol=1e-12).y


@pytest.mark.parametrize(("scheme", "order"), SCHEMES.values(), ids=SCHEMES)
def test_each_scheme_has_its_order_with_a_nonlinear_damper(scheme, order):
    viscous = 0.0 if scheme["SCHEMA"] == "DIFF_CENT" else 0.5  # which that scheme takes half a step late
    law = {"K1": 8.0, "K2": 0.0, "UNSUR_K3": 0.0, "C": 2.0, "PUIS_ALPHA": 1 / 3}
    mass = mass_on("DIS_VISC", law, spring=10.0, damper=viscous)
    mass.laws[0]["RESI_INTE_RELA"] = 1e-8

    def rates(t, y):
        return y[1], 4 * np.cos(3 * t) - 10 * y[0] - viscous * y[1] - y[2], 8 * (y[1] - (y[2] / 2) ** 3)

    errors = []
    for count in (100, 200):
        force = mass.load(FORMULE(**COSINE), FORCE_NODALE=_F(GROUP_NO="M", FX=4.0))
        result = mass.dynamic(
            steps(1, count), force, SCHEMA_TEMPS=scheme, ETAT_INIT=_F(VITE=mass.field(DX=1.0))
        )
        expected = exact(rates, [0, 1, 0], result.parameters["INST"])[0]
        errors.append(abs(history(result, "DEPL", "M", "DX") - expected).max())
    assert np.log2(errors[0] / errors[1]) == pytest.approx(order, abs=0.1)


@pytest.mark.parametrize("relation", ["DIS_CONTACT", "DIS_CHOC"])
@pytest.mark.parametrize("scheme", ["NEWMARK", "DIFF_CENT"])
def test_a_ball_rebounds_with_the_restitution_of_its_damper(relation, scheme):
    ball = mass_on(relation, {"RIGI_NOR": 400.0, "AMOR_NOR": 4.0, "JEU": 0.0503})
    result = ball.dynamic(
        steps(0.3, 600), ETAT_INIT=_F(VITE=ball.field(DX=-1.0)), SCHEMA_TEMPS=_F(SCHEMA=scheme)
    )
    restitution = np.exp(-np.pi * 0.1 / np.sqrt(1 - 0.1**2))
    assert history(result, "VITE", "M", "DX")[-1] == pytest.approx(restitution, rel=2e-3)


def test_a_sliding_block_stops_where_coulomb_says():
    law = {"RIGI_NOR": 100.0, "DIST_1": 0.1, "RIGI_TAN": 1e5, "COULOMB": 0.3}
    block = mass_on("DIS_CONTACT", law, free="DY DZ")
    result = block.dynamic(
        steps(1, 500), ETAT_INIT=_F(VITE=block.field(DY=1.2, DZ=1.6)), SCHEMA_TEMPS=_F(SCHEMA="HHT")
    )
    reached = [history(result, "DEPL", "M", axis)[-1] for axis in ("DY", "DZ")]
    assert reached == pytest.approx(2**2 / (2 * 3) * np.array([0.6, 0.8]), rel=4e-3)


def rattling_pipe(**elastic):
    law = _F(RIGI_NOR=2e5, JEU=2e-3)
    pipe = supported_pipe(
        {"A": (0, 0, 0), "B": (3, 0, 0)},
        {"B": law},
        [*clamped("A"), _F(GROUP_NO="PIPE", DX=0.0, DY=0.0, DRX=0.0, DRZ=0.0)],
        **elastic,
    )
    return pipe, pipe.load(FORCE_NODALE=_F(GROUP_NO="B", FZ=-200.0))


def test_an_impact_is_that_of_dyna_vibra_on_all_the_modes():
    pipe, push = rattling_pipe()
    matrices = pipe.matrices()
    modes = CALC_MODES(**matrices, OPTION="TOUT")
    basis = {"BASE": modes, "NUME_DDL_GENE": NUME_DDL_GENE(BASE=modes, STOCKAGE="DIAG")}
    force = ASSE_VECTEUR(
        VECT_ELEM=CALC_VECT_ELEM(OPTION="CHAR_MECA", CHARGE=push["CHARGE"]),
        NUME_DDL=matrices["MATR_RIGI"].numbering,
    )
    on_modes = DYNA_VIBRA(
        TYPE_CALCUL="TRAN",
        BASE_CALCUL="GENE",
        **{name: PROJ_MATR_BASE(MATR_ASSE=matrix, **basis) for name, matrix in matrices.items()},
        EXCIT=_F(VECT_ASSE_GENE=PROJ_VECT_BASE(VECT_ASSE=force, TYPE_VECT="FORC", **basis), COEF_MULT=1.0),
        COMPORTEMENT=_F(
            RELATION="DIS_CHOC",
            GROUP_NO_1="B",
            OBSTACLE=DEFI_OBSTACLE(TYPE="PLAN_Z"),
            ORIG_OBST=(3, 0, 1 - 2e-3),
            NORM_OBST=(1, 0, 0),
            JEU=1.0,
            RIGI_NOR=2e5,
        ),
        SCHEMA_TEMPS=_F(SCHEMA="RUNGE_KUTTA_54", TOLERANCE=1e-9),
        INCREMENT=_F(PAS=1e-6, INST_FIN=0.2),
        ARCHIVAGE=_F(LIST_INST=steps(0.2, 100), PAS_ARCH=10**9),
    )
    result = pipe.dynamic(steps(0.2, 200_000), push, ARCHIVAGE=_F(PAS_ARCH=2000))
    pressure = -history(result, "SIEF_ELGA", "S_B", "N")
    assert np.count_nonzero(np.diff(pressure > 0)) >= 4
    assert history(result, "DEPL", "B", "DZ") == pytest.approx(
        on_modes.to_pandas("DEPL", nodes="B").DZ, abs=1e-7
    )
    assert pressure == pytest.approx(on_modes.FORCE_NORMALE(), abs=1e-4 * pressure.max())


def test_newmark_balances_the_energies_and_hht_loses_some():
    pipe, push = rattling_pipe(AMOR_ALPHA=1e-4, AMOR_BETA=1.0)
    modal = _F(MODE_MECA=CALC_MODES(**pipe.matrices(), CALC_FREQ=_F(NMAX_FREQ=2)), AMOR_REDUIT=0.03)
    moved = pipe.load(
        FORMULE(VALE="(1 - cos(40 * INST)) ** 2", NOM_PARA="INST"), DDL_IMPO=_F(NOEUD="N3", DZ=1e-4)
    )
    loss = {}
    for name in ("NEWMARK", "HHT"):
        result = pipe.dynamic(
            steps(0.1, 100), push, moved, AMOR_MODAL=modal, ENERGIE=_F(), SCHEMA_TEMPS=_F(SCHEMA=name)
        )
        energies = table(result, "PARA_CALC")
        loss[name] = energies.DISS_SCH.iloc[-1] / energies.TRAV_EXT.max()
        kinetic = POST_ELEM(RESULTAT=result, ENER_CIN=_F(TOUT="OUI")).to_pandas().TOTALE
        assert energies.ENER_CIN.to_numpy() == pytest.approx(kinetic.to_numpy())
        assert energies.TRAV_AMOR.iloc[-1] > 0.01 * energies.TRAV_EXT.max()
    assert abs(loss["NEWMARK"]) < 1e-9 < 1e-5 < loss["HHT"]


@pytest.mark.parametrize("kind", ["Rayleigh", "modal", "modal, sparse", "modal, on modes"])
def test_a_mode_decays_at_its_damping_ratio(kind, monkeypatch):
    monkeypatch.setattr(stage, "most_dense_rows", 0 if "sparse" in kind else 120)
    pipe, _ = rattling_pipe()
    modes = CALC_MODES(**pipe.matrices(), CALC_FREQ=_F(NMAX_FREQ=2))
    omega, more = 2 * np.pi * modes.parameters["FREQ"][0], {}
    if kind == "Rayleigh":
        pipe, _ = rattling_pipe(AMOR_ALPHA=0.04 / omega, AMOR_BETA=0.06 * omega)
        modes = CALC_MODES(**pipe.matrices(), CALC_FREQ=_F(NMAX_FREQ=2))
    else:
        more["AMOR_MODAL"] = _F(MODE_MECA=modes, AMOR_REDUIT=(0.05, 0.3))
    if "on modes" in kind:
        more |= {"PROJ_MODAL": _F(MODE_MECA=modes), "SCHEMA_TEMPS": _F(SCHEMA="DIFF_CENT")}
    swing = CREA_CHAMP(
        OPERATION="COMB", TYPE_CHAM="NOEU_DEPL_R", COMB=_F(CHAM_GD=modes.getField("DEPL", 1), COEF_R=1e-3)
    )
    result = pipe.dynamic(steps(6 / omega, 600), ETAT_INIT=_F(VITE=swing), **more)
    t, damped = result.parameters["INST"], omega * np.sqrt(1 - 0.05**2)
    speed = history(result, "VITE", "B", "DZ")[0]
    expected = speed / damped * np.exp(-0.05 * omega * t) * np.sin(damped * t)
    assert history(result, "DEPL", "B", "DZ") == pytest.approx(expected, abs=2e-3 * abs(expected).max())


@pytest.mark.parametrize(("rigidity", "viscous"), [("TANGENTE", 0.1), ("ELASTIQUE", 1.0)])
def test_the_damping_of_a_yielding_bar_follows_its_tangent_or_not(rigidity, viscous):
    bar = one_bar(slope=10.0, AMOR_ALPHA=0.01, RHO=1e-9)
    pull = bar.load(through(0, 1), FORCE_NODALE=_F(GROUP_NO="B", FX=3.0))
    result = bar.dynamic(
        steps(1, 200), pull, AMOR_RAYL_RIGI=rigidity, SCHEMA_TEMPS=_F(SCHEMA="HHT", ALPHA=-0.3)
    )
    assert history(result, "SIEF_ELGA", "BAR", "N")[-1] == pytest.approx(3 - viscous * 3 / 10, rel=1e-3)


def test_an_earthquake_at_several_supports_is_their_imposed_motion():
    points = {"A": (0, 0, 0), "B": (2, 0, 0), "C": (4, 0, 0)}
    planar = _F(GROUP_NO="PIPE", DX=0.0, DY=0.0, DRX=0.0, DRZ=0.0)
    pipe = supported_pipe(
        points, {"B": _F(RIGI_NOR=1e6, JEU=1e-3)}, [planar, _F(GROUP_NO="A", DZ=0.0, DRY=0.0)], divisions=2
    )
    motion = {
        name: FORMULE(VALE=f"-2e-3 * ({text})", NOM_PARA="INST")
        for name, text in {
            "DEPL": "50 * INST - sin(50 * INST)",
            "VITE": "50 * (1 - cos(50 * INST))",
            "ACCE": "2500 * sin(50 * INST)",
        }.items()
    }
    timing = {"ARCHIVAGE": _F(PAS_ARCH=200)}
    absolute = pipe.dynamic(
        steps(0.1, 4000), pipe.load(motion["DEPL"], DDL_IMPO=_F(GROUP_NO="C", DZ=1.0)), **timing
    )

    pipe.held.append(pipe.load(DDL_IMPO=_F(GROUP_NO="C", DZ=0.0)))
    matrices, support = pipe.matrices(), {"GROUP_NO": "C", "DIRECTION": (0, 0, 1)}
    shapes = MODE_STATIQUE(**matrices, MODE_STAT=_F(GROUP_NO="C", AVEC_CMP="DZ"))
    inertia = CALC_CHAR_SEISME(MATR_MASS=matrices["MATR_MASS"], MODE_STAT=shapes, **support)
    quake = pipe.load(VECT_ASSE=inertia) | _F(MULT_APPUI="OUI", **support, **motion)
    seen = _F(NOM_CHAM="DEPL_ABSOLU", GROUP_NO="B", NOM_CMP="DZ", PAS_OBSE=200)
    relative = pipe.dynamic(steps(0.1, 4000), quake, MODE_STAT=shapes, OBSERVATION=seen, **timing)
    assert history(absolute, "SIEF_ELGA", "S_B", "N").min() < -500  # the gap closes
    for name, twin in (("DEPL_ABSOLU", "DEPL"), ("SIEF_ELGA", "SIEF_ELGA")):
        expected = absolute.fields[twin].at()
        assert relative.fields[name].at() == pytest.approx(expected, abs=1e-4 * abs(expected).max())
    assert table(relative, "OBSERVATION").VALE.to_numpy() == pytest.approx(
        history(relative, "DEPL_ABSOLU", "B", "DZ")
    )


def test_a_hot_pipe_at_rest_stays_at_rest():
    law = _F(RIGI_NOR=1e8, RIGI_TAN=1e8, COULOMB=0.3)
    points = {"A": (0, 0, 0), "B": (3, 0, 0), "C": (6, 0, 0), "D": (6, 4, 0)}
    pipe = supported_pipe(points, {"B": law, "C": law}, clamped("A", "D"), divisions=2, heat=(0, 0, 100))
    own = weight(pipe, through(0, 1))
    hot = pipe.static(steps(2, 10), own)
    later = pipe.dynamic(steps(2.1, 20, 2), own, ETAT_INIT=_F(EVOL_NOLI=hot), SCHEMA_TEMPS=_F(SCHEMA="HHT"))
    for name in ("DEPL", "SIEF_ELGA"):
        expected = hot.fields[name].at(-1)
        assert later.fields[name].at(-1) == pytest.approx(expected, abs=1e-8 * abs(expected).max())


def test_an_explicit_step_is_checked_against_the_closed_contact():
    ball = mass_on("DIS_CHOC", {"RIGI_NOR": 396.0, "JEU": 10.0}, spring=4.0)
    with pytest.raises(SolverError, match=r"too long for DIFF_CENT .* Use 0\.099 or less"):
        ball.dynamic(steps(1.01, 10), SCHEMA_TEMPS=_F(SCHEMA="DIFF_CENT"))
    with pytest.warns(AsterliteWarning, match="too long"):
        ball.dynamic(steps(1.01, 10), SCHEMA_TEMPS=_F(SCHEMA="DIFF_CENT", STOP_CFL="NON"))
    with pytest.warns(AsterliteWarning, match="too long"), pytest.raises(SolverError, match="blows up"):
        ball.dynamic(
            steps(3000, 1000),
            ETAT_INIT=_F(VITE=ball.field(DX=1.0)),
            SCHEMA_TEMPS=_F(SCHEMA="DIFF_CENT", STOP_CFL="NON"),
        )


def test_an_explicit_scheme_imposes_accelerations_and_needs_masses():
    mass = mass_on("ELAS", None, spring=1.0)
    with pytest.warns(AsterliteWarning, match="as an acceleration"):
        result = mass.dynamic(
            steps(1, 4), mass.load(DDL_IMPO=_F(GROUP_NO="M", DX=2.0)), SCHEMA_TEMPS=_F(SCHEMA="DIFF_CENT")
        )
    assert history(result, "DEPL", "M", "DX") == pytest.approx(result.parameters["INST"] ** 2)
    mass.held.clear()
    with pytest.raises(InputError, match="cannot move what has no mass: DX of node G"):
        mass.dynamic(steps(1, 4), SCHEMA_TEMPS=_F(SCHEMA="TCHAMWA"))


def test_the_compiled_loop_gives_what_plain_python_does(monkeypatch):
    law = _F(RIGI_NOR=1e6, RIGI_TAN=1e6, COULOMB=0.3, AMOR_NOR=100.0, JEU=1e-4)
    pipe = supported_pipe({"A": (0, 0, 0), "B": (3, 0, 0)}, {"B": law}, clamped("A"), divisions=1)
    push, found = pipe.load(FORCE_NODALE=_F(GROUP_NO="B", FY=300.0, FZ=-200.0)), []
    for patience, rows in ((np.inf, 120), (0.0, 120), (0.0, 0)):
        monkeypatch.setattr(runner, "patience", patience)
        monkeypatch.setattr(runner, "compiled_loops", set())
        monkeypatch.setattr(stage, "most_dense_rows", rows)
        found.append(pipe.dynamic(steps(0.1, 50), push).fields["DEPL"].at())
    assert found[1] == pytest.approx(found[0], abs=1e-15)
    assert found[2] == pytest.approx(found[0], abs=1e-11)


def test_modal_damping_counts_the_stiffness_that_a_law_replaces():
    found = []
    for relation in ("ELAS", "VMIS_ISOT_LINE"):
        bar = one_bar(relation=relation, slope=10.0)
        modal = _F(MODE_MECA=CALC_MODES(**bar.matrices(), OPTION="TOUT"), AMOR_REDUIT=0.1)
        start = _F(VITE=bar.field(DX=0.01))
        found.append(history(bar.dynamic(steps(1, 50), AMOR_MODAL=modal, ETAT_INIT=start), "DEPL", "B", "DX"))
    assert found[1] == pytest.approx(found[0], abs=1e-12)


def test_a_yielding_bar_s_internal_work_leaves_out_its_damping():
    bar = one_bar(slope=10.0, AMOR_ALPHA=0.05)
    result = bar.dynamic(steps(0.5, 100), ETAT_INIT=_F(VITE=bar.field(DX=2.0)), ENERGIE=_F())
    work = trapezoid(history(result, "SIEF_ELGA", "BAR", "N"), history(result, "DEPL", "B", "DX"))
    assert table(result, "PARA_CALC").ENER_TOT.iloc[-1] == pytest.approx(work)


def test_an_explicit_step_is_checked_against_a_contact_s_damper():
    ball = mass_on("DIS_CONTACT", {"RIGI_NOR": 1e4, "AMOR_NOR": 400.0, "JEU": 0.1})
    with pytest.raises(SolverError, match=r"Use 0\.004\d* or less"):  # (50 h)² + 200 h = 1
        ball.dynamic(steps(0.1, 10), SCHEMA_TEMPS=_F(SCHEMA="DIFF_CENT"))


@pytest.mark.filterwarnings("ignore")
def test_a_didi_support_holds_its_place_under_an_explicit_scheme():
    mass = mass_on("ELAS", None, spring=4.0)
    pushed = mass.static(steps(1, 1), mass.load(FORCE_NODALE=_F(GROUP_NO="M", FX=2.0)))
    support = mass.load(DDL_IMPO=_F(GROUP_NO="M", DX=0.0)) | _F(TYPE_CHARGE="DIDI")
    result = mass.dynamic(
        steps(2, 5, 1), support, ETAT_INIT=_F(EVOL_NOLI=pushed), SCHEMA_TEMPS=_F(SCHEMA="DIFF_CENT")
    )
    assert history(result, "DEPL", "M", "DX") == pytest.approx([0.5] * 6)


def test_an_imposed_displacement_whose_acceleration_rings_is_told():
    pipe, _ = rattling_pipe()
    moved = {"DDL_IMPO": _F(NOEUD="N3", DZ=1e-4)}
    with pytest.warns(AsterliteWarning, match="imposed on DZ of node N3 .* rings"):
        pipe.dynamic(steps(0.1, 50), pipe.load(FORMULE(VALE="sin(40 * INST)", NOM_PARA="INST"), **moved))
    with warnings.catch_warnings(action="error"):
        pipe.dynamic(steps(0.1, 50), pipe.load(FORMULE(VALE="1 - cos(40 * INST)", NOM_PARA="INST"), **moved))


def test_supports_take_the_place_that_mult_appui_gives_them_and_leave_it_without():
    mass = mass_on("DIS_CONTACT", {"RIGI_NOR": 30.0, "JEU": 0.1}, spring=10.0, damper=8.0)
    matrices, support = mass.matrices(), {"GROUP_NO": "G", "DIRECTION": (1, 0, 0)}
    shapes = MODE_STATIQUE(**matrices, MODE_STAT=_F(GROUP_NO="G", AVEC_CMP="DX"))
    inertia = CALC_CHAR_SEISME(MATR_MASS=matrices["MATR_MASS"], MODE_STAT=shapes, **support)
    held = {"ACCE": through(0, 0), "VITE": through(0, 0), "DEPL": through(-0.5, -0.5)}
    quake = mass.load(VECT_ASSE=inertia) | _F(MULT_APPUI="OUI", **support, **held)
    with pytest.warns(AsterliteWarning, match="takes their new place at once"):
        pushed = mass.dynamic(steps(10, 100), quake, MODE_STAT=shapes)
    assert history(pushed, "SIEF_ELGA", "LINK", "N")[-1] == pytest.approx(-0.4 / (1 / 10 + 1 / 30))
    with pytest.warns(AsterliteWarning, match="differs by up to 0.5"):
        released = mass.static(steps(11, 1, 10), ETAT_INIT=_F(EVOL_NOLI=pushed))
    for place in ("LINK", "SPRING"):
        assert history(released, "SIEF_ELGA", place, "N")[-1] == pytest.approx(0, abs=1e-9)
