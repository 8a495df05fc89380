"""STAT_NON_LINE against closed forms."""

import runpy
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest
from incremental_models import (
    bars,
    heating,
    history,
    mass_on,
    one_bar,
    steps,
    supported_pipe,
    table,
    through,
    weight,
)
from piping_models import AREA, DENSITY, INERTIA, YOUNG, clamped
from scipy.spatial.transform import Rotation

import asterlite.commands
from asterlite.commands import *
from asterlite.errors import AsterliteWarning
from asterlite.incremental import stage

LINE_WEIGHT = DENSITY * AREA * 9.81
RUBBING = {"RIGI_NOR": 1e3, "RIGI_TAN": 200.0, "COULOMB": 0.4}


@pytest.fixture(params=["on the links", "sparse"])
def either_solver(request, monkeypatch):
    if request.param == "sparse":
        monkeypatch.setattr(stage, "most_dense_rows", 0)


@pytest.mark.parametrize("stiffness", [1e7, 1e13])
@pytest.mark.parametrize("relation", ["DIS_CONTACT", "DIS_CHOC"])
def test_a_cantilever_lifts_off_its_prop_at_three_eighths_of_its_weight(relation, stiffness, either_solver):
    pipe = supported_pipe(
        {"A": (0, 0, 0), "B": (4, 0, 0)}, {"B": _F(RIGI_NOR=stiffness)}, clamped("A"), relation
    )
    prop, flexibility = 3 / 8 * LINE_WEIGHT * 4, 4**3 / (3 * YOUNG * INERTIA)
    lift = pipe.load(through(0, 0, 2, 0), FORCE_NODALE=_F(GROUP_NO="B", FZ=prop))
    result = pipe.static(steps(3, 15), weight(pipe, through(0, 1)), lift)
    net = prop * np.interp(result.parameters["INST"], range(4), [0, -1, 1, -1])
    pressure = np.minimum(net, 0) * flexibility / (flexibility + 1 / stiffness)
    assert history(result, "SIEF_ELGA", "S_B", "N") == pytest.approx(pressure, abs=1e-7 * prop)
    assert history(result, "DEPL", "B", "DZ") == pytest.approx((net - pressure) * flexibility, abs=1e-11)
    assert result.parameters["ITER_GLOB"].max() <= 3


@pytest.mark.parametrize("relation", ["DIS_CONTACT", "DIS_CHOC"])
def test_a_block_sticks_then_slides_and_its_friction_dissipates_the_loop(relation, either_solver):
    block = mass_on(relation, RUBBING, spring=(0, 10.0, 0), free="DX DY")
    pressed = block.load(through(0, 1), FORCE_NODALE=_F(GROUP_NO="M", FX=-10.0))
    pushed = block.load(through(0, 0, 1, -1, 1), FORCE_NODALE=_F(GROUP_NO="M", FY=9.0))
    result = block.static(steps(4, 400), pressed, pushed, ENERGIE=_F())
    y, friction = history(result, "DEPL", "M", "DY"), history(result, "SIEF_ELGA", "LINK", "VY")
    assert y[[120, 200, 220, 300, 400]] == pytest.approx([1.8 / 210, 0.5, 0.5 - 3.6 / 210, -0.5, 0.5])
    assert friction[[200, 300]] == pytest.approx([4, -4])
    energies = table(result, "PARA_CALC")
    assert energies.ENER_TOT[400] - energies.ENER_TOT[200] == pytest.approx(
        2 * 4 * (1 - 2 * 4 / 200), rel=1e-3
    )
    assert abs(energies.DISS_SCH).max() < 1e-9


@pytest.mark.parametrize(
    ("relation", "forces", "variable"),
    [
        ("VMIS_ISOT_LINE", [1.2, -1.56, 1.848], [0.018, 0.0504, 0.07632]),
        ("VMIS_CINE_LINE", [1.2, -1.2, 1.2], [0.2, -0.2, 0.2]),
    ],
)
@pytest.mark.parametrize("count", [3, 30])
def test_a_plastic_cycle_of_a_bar(relation, forces, variable, count):
    bar = one_bar(relation=relation, slope=10.0)
    result = bar.static(steps(3, count), bar.load(through(0, 1, -1, 1), DDL_IMPO=_F(GROUP_NO="B", DX=0.03)))
    peaks = np.arange(1, 4) * count // 3
    assert history(result, "SIEF_ELGA", "BAR", "N")[peaks] == pytest.approx(forces)
    assert history(result, "VARI_ELGA", "BAR", "V1")[peaks] == pytest.approx(variable)
    assert history(result, "VARI_ELGA", "BAR", "V2")[peaks].all()
    result = CALC_CHAMP(RESULTAT=result, FORCE="REAC_NODA", DEFORMATION="EPSI_ELGA", VARI_INTERNE="VARI_ELNO")
    assert history(result, "REAC_NODA", "B", "DX")[peaks] == pytest.approx(forces)
    assert history(result, "EPSI_ELGA", "BAR", "EPXX")[peaks] == pytest.approx([0.03, -0.03, 0.03])
    assert history(result, "VARI_ELNO", "B", "V1")[peaks] == pytest.approx(variable)


def three_bars():
    points = {"O": (0, 0), "L": (-1, 1), "C": (0, 1), "R": (1, 1)}
    lines = {name + "O": [name, "O"] for name in "LCR"}
    return bars(points, lines, [_F(GROUP_NO=("L", "C", "R"), DX=0.0, DY=0.0)])


def test_a_three_bar_truss_keeps_a_residual_force(either_solver):
    truss, load, share = three_bars(), 2.2, 1 / (1 + 0.5**0.5)
    result = truss.static(steps(2, 4), truss.load(through(0, 1, 0), FORCE_NODALE=_F(GROUP_NO="O", FY=-load)))
    assert history(result, "SIEF_ELGA", "CO", "N")[[2, 4]] == pytest.approx([1, 1 - share * load])
    assert history(result, "SIEF_ELGA", "LO", "N")[2] == pytest.approx((load - 1) / 2**0.5)


def test_many_plastic_cells_in_a_row():
    bar = one_bar(slope=10.0, divisions=150)
    result = bar.static(steps(2, 4), bar.load(through(0, 1, 0), FORCE_NODALE=_F(GROUP_NO="B", FX=1.5)))
    assert history(result, "DEPL", "B", "DX")[[2, 4]] == pytest.approx([0.06, 0.045])


def test_a_held_bar_that_is_heated_and_cooled_yields_both_ways():
    bar = one_bar(slope=0.0, heat=(0, 30, 0))
    result = bar.static(steps(2, 6), bar.load(DDL_IMPO=_F(GROUP_NO="B", DX=0.0)))
    assert history(result, "SIEF_ELGA", "BAR", "N") == pytest.approx([0, -1, -1, -1, 0, 1, 1], abs=1e-12)


def test_an_elastic_hot_pipe_has_the_forces_of_linear_statics():
    points = {"A": (0, 0, 0), "B": (3, 0, 0), "C": (3, 2, 1)}
    pipe = supported_pipe(points, {"B": _F(RIGI_NOR=1.0, JEU=1.0)}, clamped("A", "C"), heat=(0, 200))
    steel = _F(
        E=DEFI_FONCTION(NOM_PARA="TEMP", VALE=(0, 2e11, 200, 1.5e11)),
        ALPHA=DEFI_FONCTION(NOM_PARA="TEMP", VALE=(0, 1e-5, 200, 1.5e-5)),
        TEMP_DEF_ALPHA=0.0,
        NU=DEFI_CONSTANTE(VALE=0.3),
        RHO=DEFI_CONSTANTE(VALE=7800.0),
    )
    mesh = pipe.data["MODELE"].mesh
    material = DEFI_MATERIAU(ELAS_FO=steel, DIS_CONTACT=_F(RIGI_NOR=1.0, JEU=1.0))
    pipe.data["CHAM_MATER"] = AFFE_MATERIAU(
        MAILLAGE=mesh, AFFE=_F(TOUT="OUI", MATER=material), AFFE_VARC=heating(mesh, 0, 200)
    )
    loads = [weight(pipe, through(0, 1))]
    stepped = pipe.static(steps(1, 4), *loads)
    linear = MECA_STATIQUE(**pipe.data, EXCIT=pipe.held + loads, LIST_INST=steps(1, 4))
    fields = {"CONTRAINTE": ("EFGE_ELNO", "SIPO_ELNO"), "FORCE": "REAC_NODA", "DEFORMATION": "DEGE_ELNO"}
    stepped, linear = (CALC_CHAMP(RESULTAT=each, **fields) for each in (stepped, linear))
    for name in ("DEPL", "SIEF_ELGA", "EFGE_ELNO", "SIPO_ELNO", "REAC_NODA", "DEGE_ELNO"):
        expected = linear.fields[name].at()
        assert stepped.fields[name].at() == pytest.approx(expected, abs=1e-9 * abs(expected).max())


def test_a_spring_of_two_slopes_and_one_that_hardens_kinematically():
    slopes = {"KDEB_DX": DEFI_CONSTANTE(VALE=10.0), "KFIN_DX": DEFI_CONSTANTE(VALE=2.0), "FPRE_DX": 1.0}
    for relation, law, expected in (
        ("DIS_BILI_ELAS", slopes, [0.6, 0.0, -0.6]),
        ("DIS_ECRO_CINE", {"LIMY_DX": 1.0, "KCIN_DX": 2.0}, [0.6, 0.4, -0.6]),
    ):
        spring = mass_on(relation, law, own=(10.0, 0, 0))
        result = spring.static(
            steps(3, 6), spring.load(through(0, 1, 0, -1), FORCE_NODALE=_F(GROUP_NO="M", FX=2.0))
        )
        assert history(result, "DEPL", "M", "DX")[2::2] == pytest.approx(expected, abs=1e-9)


def test_a_damper_relaxes():
    damper = mass_on("DIS_VISC", {"K1": 6.0, "K2": 0.0, "K3": 3.0, "C": 4.0, "PUIS_ALPHA": 1.0})
    instants = DEFI_LIST_REEL(VALE=(0, 1e-9, 1, 2, 3))
    result = damper.static(instants, damper.load(DDL_IMPO=_F(GROUP_NO="M", DX=1.0)))
    assert history(result, "SIEF_ELGA", "LINK", "N")[1:] == pytest.approx(
        2 * np.exp(-np.arange(4) / 2), rel=1e-5
    )


def test_a_gap_that_closes_between_two_instants():
    law = {"RIGI_NOR": 30.0, "DIST_1": 1.0, "INST_COMP_INIT": (1.0, 2.0)}
    block = mass_on("DIS_CONTACT", law, spring=10.0)
    assert history(block.static(steps(3, 6)), "DEPL", "M", "DX") == pytest.approx(
        [0, 0, 0, 0.375, 0.75, 0.75, 0.75]
    )


def test_the_answer_depends_neither_on_the_axes_nor_on_the_units():
    def slid(axes, length=1.0, force=1.0):
        law = {
            "RIGI_NOR": 1e3 * force / length,
            "RIGI_TAN": 200 * force / length,
            "COULOMB": 0.4,
            "JEU": 0.01 * length,
        }
        block = mass_on("DIS_CONTACT", law, spring=[10 * force / length] * 3, free="DX DY DZ", axes=axes)
        frame = Rotation.from_euler("ZYX", axes, degrees=True).as_matrix()
        loads = [
            block.load(
                through(*factors),
                FORCE_NODALE=_F(GROUP_NO="M", **dict(zip(("FX", "FY", "FZ"), force * axis, strict=True))),
            )
            for axis, factors in zip(frame.T, [(0, -10, -10, -5), (0, 0, 9, 0), (0, 0, 0, 7)], strict=True)
        ]
        return (
            block.static(steps(3, 9), *loads).to_pandas("DEPL", nodes="M")[["DX", "DY", "DZ"]]
            @ frame
            / length
        )

    plain = slid((0.0, 0.0, 0.0)).to_numpy()
    assert slid((30.0, -50.0, 70.0)).to_numpy() == pytest.approx(plain, abs=1e-9)
    assert slid((0.0, 0.0, 0.0), 1e-6, 1e9).to_numpy() == pytest.approx(plain, abs=1e-9)


def test_a_beam_that_only_contacts_hold_falls_onto_them(either_solver):
    points = {"A": (0, 0, 0), "B": (2, 0, 0), "C": (4, 0, 0)}
    gaps = {"A": _F(RIGI_NOR=1e9, JEU=0.01), "C": _F(RIGI_NOR=1e9, JEU=0.02)}
    beam = supported_pipe(points, gaps, [_F(GROUP_NO="PIPE", DX=0.0, DY=0.0, DRX=0.0, DRZ=0.0)])
    with pytest.warns(AsterliteWarning, match="INST=0: Only open contacts hold"):
        result = beam.static(steps(1, 1), weight(beam))
    sag = 5 * LINE_WEIGHT * 4**4 / (384 * YOUNG * INERTIA) + 2 * LINE_WEIGHT / 1e9
    assert history(result, "DEPL", "B", "DZ")[1] == pytest.approx(-0.015 - sag, rel=1e-8)


def test_a_long_line_that_slides_on_many_supports_is_in_balance_within_their_cones():
    corners = np.cumsum([(0, 0, 0), *[(3, 0, 0)] * 4, (0, 0, 2), *[(0, 3, 0)] * 4, *[(3, 0, 0)] * 4], axis=0)
    points = {f"P{rank}": corner for rank, corner in enumerate(corners)}
    law = _F(RIGI_NOR=1e9, RIGI_TAN=1e9, COULOMB=0.4)
    line = supported_pipe(
        points, dict.fromkeys(list(points)[1:-1], law), clamped("P0", "P13"), divisions=1, heat=(0, 0, 250, 0)
    )
    instants = DEFI_LIST_INST(DEFI_LIST=_F(LIST_INST=steps(3, 6)))
    result = CALC_CHAMP(RESULTAT=line.static(instants, weight(line, through(0, 1))), FORCE="REAC_NODA")
    assert abs(result.to_pandas("REAC_NODA", nodes=list(points)[1:-1]).iloc[:, 3:]).max().max() < 1e-3
    forces = result.to_pandas("SIEF_ELGA", nodes="S")
    used = np.hypot(forces.VY, forces.VZ) + 0.4 * forces.N
    assert used.max() < 1e-9 and (used[forces.N < 0] > -1e-9).mean() > 0.5
    assert (forces.N[forces.INST == 2] == 0).any()


def by_unit_loads():
    """The bundled pipe when hot: its lift at REST, its travel at SHOE, and the forces there."""
    corners = np.array([(0, 0), (0, 5), (16, 5), (16, 2)], float)
    runs = [np.linspace(a, b, round(np.hypot(*(b - a)) * 500) + 1)[1:] for a, b in pairwise(corners)]
    points = np.vstack([corners[:1], *runs])
    middles, spans = (points[1:] + points[:-1]) / 2, np.diff(points, axis=0)
    lengths = np.hypot(*spans.T)
    area, inertia = np.pi * (0.0842**2 - 0.0771**2), np.pi / 4 * (0.0842**4 - 0.0771**4)

    def internal(forces, couple=0.0):
        force = np.cumsum(forces[::-1], 0)[-2::-1]
        moment = np.cumsum((points[:, 0] * forces[:, 1] - points[:, 1] * forces[:, 0])[::-1])[-2::-1] + couple
        return np.array(
            [
                (force * spans).sum(1) / lengths,
                moment - middles[:, 0] * force[:, 1] + middles[:, 1] * force[:, 0],
            ]
        )

    def unit(point, direction):
        return internal(np.outer(abs(points - point).sum(1) < 1e-9, direction))

    def moved(probe, state, strain=0.0):
        return lengths @ (
            probe[0] * (state[0] / (1.9e11 * area) + strain) + probe[1] * state[1] / (1.9e11 * inertia)
        )

    own = internal(np.outer(np.append(lengths, 0) + np.append(0, lengths), (0, -area * 13000 * 9.81 / 2)))
    probes = [unit((16, 2), (1, 0)), unit((16, 2), (0, 1)), internal(0 * points, 1.0), unit((8, 5), (0, 1))]
    states, heat = [*probes[:3], unit((8, 5), (0.3, 1))], 130 * 1.3e-5
    flexibility = [[moved(probe, state) for state in states] for probe in probes] + np.diag(
        [0, 0, 0, 1 / 2e7]
    )
    forces = np.linalg.solve(flexibility, [-moved(probe, own, heat) for probe in probes])
    whole = own + np.tensordot(forces, states, 1)
    return (
        moved(unit((2, 5), (0, 1)), whole, heat),
        moved(unit((8, 5), (1, 0)), whole, heat),
        -forces[3],
        -0.3 * forces[3],
    )


def test_the_bundled_pipe_lifts_off_and_slides_as_the_unit_load_method_says():
    path = Path(__file__).parents[3] / "testcases/pipe_on_supports/pipe_on_supports.comm"
    deck = runpy.run_path(path, vars(asterlite.commands))
    wanted = [
        ("DEPL", "REST", "DZ"),
        ("DEPL", "SHOE", "DX"),
        ("SIEF_ELGA", "SHOE", "N"),
        ("SIEF_ELGA", "SHOE", "VY"),
    ]
    found = [history(deck["heated"], *each)[-1] for each in wanted]
    assert found == pytest.approx(by_unit_loads(), rel=1e-5)
    assert [history(deck["shaken"], *each)[0] for each in wanted] == pytest.approx(found)
    energies = table(deck["shaken"], "PARA_CALC")
    assert abs(energies.DISS_SCH).max() < 2e-3 * energies.TRAV_EXT.max()
