"""A pinned tube in a uniform flow, for which all has a closed form."""

from pathlib import Path

import numpy as np
import pytest
from random_models import (
    FIRST_FREQUENCY,
    OUTER,
    OUTSIDE,
    PER_LENGTH,
    WALL_DENSITY,
    PinnedTube,
    statistics,
    term,
    two_signals,
    white,
)
from scipy.optimize import brentq

from asterlite.commands import *
from asterlite.errors import AsterliteWarning, InputError, UnsupportedError

CONNORS = {"COUPLAGE": "OUI", "CSTE_CONNORS": (3.0, 6.0), "NB_CONNORS": 2, "RHO_TUBE": WALL_DENSITY}
CRITICAL = 3 * FIRST_FREQUENCY * np.sqrt(PER_LENGTH * 2 * np.pi * 0.02 / np.sqrt(1 - 0.02**2) / OUTSIDE)


def coupled(tube, damping, stiffness, bundle=7):
    """Each coefficient is given by its factors of the powers 0 and 1 of the reduced speed."""
    for name, (constant, slope) in (("cd", damping), ("ck", stiffness)):
        Path(name).write_text(f"1\n1\n7\n1\n0.0 0.0 1.D3\n{'0 ' * 7}{constant} {slope} 0 0\n*****\n")
    return tube.flow(COUPLAGE="OUI", TYPE_PAS="CARRE_LIGN", TYPE_RESEAU=bundle, UNITE_CD="cd", UNITE_CK="ck")


def test_the_fluids_add_their_mass():
    tube = PinnedTube()
    assert tube.modes.parameters["FREQ"][0] == pytest.approx(FIRST_FREQUENCY, rel=1e-5)
    with pytest.warns(AsterliteWarning, match="leaves out the fluids"):
        CALC_MATR_ELEM(OPTION="MASS_MECA", MODELE=tube.model, **tube.data)
    bundle = tube.flow(COEF_MASS_AJOU=None, TYPE_PAS="CARRE_LIGN", PAS=1.5)
    assert FONC_FLUI_STRU(TYPE_FLUI_STRU=bundle)(0.3) == pytest.approx(
        np.pi / 2 * (2.865**2 + 1) / (2.865**2 - 1)
    )


@pytest.mark.parametrize("reversed_half", [False, True])
def test_connors_ratio_of_a_uniform_flow_and_of_half_a_span(reversed_half):
    tube = PinnedTube(reversed_half=reversed_half)
    base = tube.in_flow(tube.flow(**CONNORS), (0.0, 1.0, 3), AMOR_REDUIT_CONN=0.02)
    rows = base.to_pandas().query("NUME_MODE == 1")
    assert rows.RAPPORT.to_numpy() == pytest.approx(np.array([0, 0.5, 1]) / CRITICAL, rel=1e-5)
    speeds = RECU_FONCTION(BASE_ELAS_FLUI=base, NUME_MODE=2, PARA_X="NB_CONNORS", PARA_Y="VITE_CRIT")
    assert speeds([3.0, 6.0]) == pytest.approx(4 * CRITICAL * np.array([1, 2]), rel=1e-3)
    assert base.plot().get_ylabel() == "Connors' ratio"

    half = tube.flow({"PROF_VITE_FLUI": tube.uniform("M", "B", 0.5)}, **CONNORS)
    base = tube.in_flow(half, (1.0, 1.0, 1), AMOR_REDUIT_CONN=0.02)
    assert base.to_pandas().RAPPORT[0] == pytest.approx(np.sqrt(0.5) / CRITICAL, rel=1e-5)
    raw = RECU_FONCTION(BASE_ELAS_FLUI=base, NUME_MODE=1, PARA_X="NB_CONNORS", PARA_Y="INSTAB_EDF")
    assert raw(3.0) == pytest.approx(0.5 * np.sqrt(0.5) / CRITICAL, rel=1e-5)


def test_two_zones_add_their_energies_and_an_instability_is_told():
    tube = PinnedTube()
    zones = [{"PROF_VITE_FLUI": tube.uniform(*ends)} for ends in (("A", "M", 1.0), ("M", "B", 3.0))]
    with pytest.warns(
        AsterliteWarning, match=f"mode 1 is unstable from a speed of {CRITICAL * 2 / np.sqrt(5):.4g}"
    ):
        tube.in_flow(tube.flow(*zones, **CONNORS), (0.0, 2.0, 2), AMOR_REDUIT_CONN=0.02)
    with pytest.raises(InputError, match="overlaps"):
        tube.flow(zones[0], {"PROF_VITE_FLUI": tube.profile})


def test_fluid_elastic_forces_that_depend_on_the_frequency_they_change():
    tube, speed, still = PinnedTube(100), 2.0, 2 * np.pi * FIRST_FREQUENCY
    base = tube.in_flow(coupled(tube, (-0.4, 0.1), (0.2, 0.5)), (0.0, speed, 3))

    def excess(omega):
        reduced = 2 * np.pi * speed / (omega * OUTER)
        return still**2 - OUTSIDE * speed**2 * (0.2 + 0.5 * reduced) / (2 * PER_LENGTH) - omega**2

    omega = brentq(excess, still / 2, still)
    added = OUTSIDE * speed * OUTER * (-0.4 + 0.1 * 2 * np.pi * speed / (omega * OUTER)) / (2 * PER_LENGTH)
    curves = [
        RECU_FONCTION(BASE_ELAS_FLUI=base, NUME_MODE=1, PARA_X="VITE_FLU", PARA_Y=name)
        for name in ("FREQ", "AMOR")
    ]
    expected = omega / (2 * np.pi), (2 * 0.02 * still - added) / (2 * omega)
    assert [each(speed) for each in curves] == pytest.approx(expected, rel=1e-4)
    assert [each(0.0) for each in curves] == pytest.approx([FIRST_FREQUENCY, 0.02], rel=1e-5)


@pytest.mark.filterwarnings("ignore:The frequencies are too far")
@pytest.mark.parametrize(("damping", "stiffness"), [((1.0, 0.0), (0.0, 0.0)), ((0.0, 0.0), (50.0, 0.0))])
def test_flutter_and_divergence_are_never_passed_over(damping, stiffness):
    tube = PinnedTube(modes=1)
    with pytest.warns(AsterliteWarning, match="Mode 1 is unstable at a speed of 2"):
        base = tube.in_flow(coupled(tube, damping, stiffness))
    with pytest.warns(AsterliteWarning, match="the tube is unstable: mode 1"):
        DYNA_SPEC_MODAL(BASE_ELAS_FLUI=base, VITE_FLUI=2.0, EXCIT=_F(INTE_SPEC_GENE=tube.forces(base)))


def test_no_coefficient_is_invented():
    tube = PinnedTube()
    with pytest.raises(UnsupportedError, match="measured coefficients are not public"):
        tube.in_flow(tube.flow(COUPLAGE="OUI", TYPE_PAS="CARRE_LIGN", TYPE_RESEAU=1001))
    with pytest.raises(InputError, match="measured coefficients are not public"):
        tube.in_flow(tube.flow(COUPLAGE="OUI"))
    with pytest.raises(InputError, match=r"no block for the pitch and the bundle \(1, 8\)"):
        tube.in_flow(coupled(tube, (0, 0), (0, 0), bundle=8))
    flow = coupled(tube, (0, 0), (0, 0))
    Path("ck").write_text("1\n1\n7\n1\n0 0 9\n1 2 3\n")
    with pytest.raises(InputError, match="ck ends before the 11 factors"):
        tube.in_flow(flow)


@pytest.mark.parametrize("length", [0.01, 3.0, 1e3])
def test_turbulence_has_the_joint_acceptance_of_a_sine(length):
    tube, reach = PinnedTube(200, modes=2), length * OUTER
    forces = tube.forces(tube.in_flow(), SPEC_LONG_COR_2=_F(LONG_COR=length, PROF_VITE_FLUI=tube.profile))
    level = OUTSIDE**2 * (OUTER * 2) ** 3 / 4 * 1.5e-3 / (1 + (30 * OUTER / 2 / 0.1) ** 2.7)
    for n in (1, 2):
        square = (n * np.pi * reach) ** 2
        joint = (
            reach / (1 + square)
            + 2 * square * reach**2 * (1 - (-1) ** n * np.exp(-1 / reach)) / (1 + square) ** 2
        )
        assert term(forces, n)(30.0) == pytest.approx(level * joint, rel=2e-4)
    assert abs(term(forces, 1, 2).y).max() < 1e-6 * term(forces, 1).y.max()


@pytest.mark.parametrize(
    ("kind", "more", "expected"),
    [
        (1, {"VISC_CINE": 1e-5}, 1.3e-4 * 2.1808 / ((1 - 1.5**1.5) ** 2 + 1.96 * 1.5**1.5)),
        (1, {"VISC_CINE": 1e-7}, 1.3e-4 * 38.6075 / ((1 - 2.25) ** 2 + 1.44 * 2.25)),
        (3, {}, 4e-5 / 0.3**3.5),
        (3, {"FREQ_COUP": 0.5}, 5e-3 / 0.3**0.5),
        (4, {"TAUX_VIDE": 1.0}, 10**3.82 / (0.068 * 0.3**2 * 2000**4)),
    ],
)
def test_each_reduced_spectrum(kind, more, expected):
    tube = PinnedTube(modes=1)
    base, zone = tube.in_flow(), {"LONG_COR": 3.0, "PROF_VITE_FLUI": tube.profile}
    flat = tube.forces(base, SPEC_LONG_COR_2=_F(**zone, PHI0=1.0, FREQ_COUP=1e9))
    found = tube.forces(base, first=30.0, **{f"SPEC_LONG_COR_{kind}": _F(**zone, **more)})
    assert term(found, 1)(30.0) / term(flat, 1)(30.0) == pytest.approx(expected)


def test_spectra_that_the_user_gives():
    tube = PinnedTube(100, modes=2)
    base, common = tube.in_flow(), {"MODELE": tube.model, "CARA_ELEM": tube.section}
    even = FORMULE(VALE_C="3 * FREQ", NOM_PARA=("X1", "Y1", "Z1", "X2", "Y2", "Z2", "FREQ"))
    names = {"FONCTION_C": even.getName(), "NUME_ORDRE_I": "DY", "NUME_ORDRE_J": "DY"}
    table = CREA_TABLE(LISTE=[_F(PARA=name, LISTE_K=cell) for name, cell in names.items()])
    table.addFunction(even)
    del even
    forces = tube.forces(base, count=2, SPEC_CORR_CONV_3=_F(TABLE_FONCTION=table))
    assert term(forces, 1)(400.0) == pytest.approx(1200 * (2 / np.pi) ** 2, rel=1e-3)

    loads = _F(
        **common,
        INTE_SPEC=two_signals(2.0, 5.0),
        GROUP_NO=("M", "M"),
        NATURE=("FORCE", "MOMENT"),
        ANGLE=(60, 0),
    )
    forces = tube.forces(base, SPEC_EXCI_POINT=loads)
    assert [term(forces, n)(9.0) for n in (1, 2)] == pytest.approx([2 / 4, 5 * (2 * np.pi) ** 2], rel=1e-3)

    flat = [DEFI_FONCTION(NOM_PARA="X", VALE=(0, value, 0.5, value)) for value in (2.0, 0.0)]
    shape = _F(
        **common,
        INTE_SPEC=white(3.0),
        GROUP_NO="M",
        FONCTION=CREA_TABLE(LISTE=_F(PARA="FONCTION", LISTE_CO=flat)),
    )
    mean = 2 * np.sqrt(2) / np.pi  # of the first mode, over the middle half
    assert term(tube.forces(base, SPEC_FONC_FORME=shape), 1)(9.0) == pytest.approx(
        3 * (mean / 2) ** 2, rel=1e-3
    )


@pytest.mark.parametrize("field", ["DEPL", "VITE"])
def test_a_transient_under_drawn_forces_has_the_variance_of_the_spectral_method(field):
    tube = PinnedTube()
    base = tube.in_flow()
    forces, flow = tube.forces(base), {"BASE_ELAS_FLUI": base, "VITE_FLUI": 2.0}
    on_modes = DYNA_SPEC_MODAL(**flow, EXCIT=_F(INTE_SPEC_GENE=forces))
    spectra = REST_SPEC_PHYS(**flow, INTE_SPEC_GENE=on_modes, NOM_CHAM=field, GROUP_NO="M", NOM_CMP="DY")
    drawn = GENE_FONC_ALEA(INTE_SPEC=forces, DUREE_TIRAGE=16.0, NB_POIN=2**15, NB_TIRAGE=8)
    result = tube.transient(128.0, 5e-5, EXCIT_RESU=_F(RESULTAT=drawn), ARCHIVAGE=_F(PAS_ARCH=37))
    assert result.to_pandas(field, nodes="M").DY.var() == pytest.approx(
        statistics(spectra).LAMBDA_00[0], rel=1e-2
    )


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("scheme", ["DIFF_CENTRE", "NEWMARK"])
def test_drawn_forces_go_whole_to_their_own_modes(scheme):
    tube = PinnedTube()
    with pytest.warns(AsterliteWarning, match="below FREQ_INIT get no force: 1"):
        forces = tube.forces(tube.in_flow(), first=60.0)
    drawn = GENE_FONC_ALEA(INTE_SPEC=forces, DUREE_TIRAGE=0.1, NB_POIN=256)
    apart = [_F(NUME_ORDRE=k + 1, FONC_MULT=RECU_FONCTION(INTE_SPEC=drawn, NUME_ORDRE=k)) for k in (1, 2)]
    expected = tube.transient(0.02, 5e-5, scheme=scheme, EXCIT=apart).coordinates["DEPL"]
    found = tube.transient(
        0.02, 5e-5, scheme=scheme, EXCIT_RESU=_F(RESULTAT=drawn, COEF_MULT=2.0)
    ).coordinates["DEPL"]
    assert found == pytest.approx(2 * expected, abs=1e-12 * abs(expected).max())
    tube.modes = NORM_MODE(MODE=tube.modes, NORME="MASS_GENE")
    with pytest.raises(InputError, match="another norm"):
        tube.transient(0.02, 5e-5, EXCIT_RESU=_F(RESULTAT=drawn))


def test_lengths_follow_the_line_and_must_have_been_measured():
    mesh = line_mesh({"A": (0, 0, 0), "B": (3, 0, 0), "C": (3, 4, 0)}, {"TUBE": ["A", "B", "C"]})
    zone = {"MAILLAGE": mesh, "GROUP_NO_INIT": "A", "GROUP_NO_FIN": "B", "VITE": _F(PROFIL="UNIFORME")}
    with pytest.raises(InputError, match="ABSC_CURV"):
        DEFI_FONC_FLUI(**zone)
    with pytest.warns(AsterliteWarning, match="ABSC_CURV measures nothing"):
        MODI_MAILLAGE(reuse=mesh, MAILLAGE=mesh, ABSC_CURV=_F(TOUT="OUI", GROUP_NO_ORIG="B"))
    MODI_MAILLAGE(reuse=mesh, MAILLAGE=mesh, ABSC_CURV=_F(TOUT="OUI", GROUP_NO_ORIG="C"))
    assert DEFI_FONC_FLUI(**zone).Valeurs() == [[0, 4, 7], [0, 1, 1]]
    assert DEFI_FONCTION(NOM_PARA="ABSC", MAILLAGE=mesh, NOEUD_PARA=("C", "A"), VALE_Y=(1, 2)).Absc() == [
        0,
        7,
    ]


def test_data_that_disagree_are_told():
    tube, connors = PinnedTube(), {"COUPLAGE": "OUI", "CSTE_CONNORS": (3, 6), "NB_CONNORS": 2}
    halves = [{"PROF_VITE_FLUI": tube.uniform(*ends)} for ends in ("AM", "MB")]
    with pytest.warns(AsterliteWarning, match="differ in PROF_RHO_F_EXT"):
        tube.flow(halves[0], halves[1] | {"PROF_RHO_F_EXT": DEFI_CONSTANTE(VALE=50.0)})
    with pytest.warns(AsterliteWarning, match=f"The materials of the modes give {PER_LENGTH:.4g}"):
        tube.in_flow(tube.flow(**connors, RHO_TUBE=10 * WALL_DENSITY), AMOR_REDUIT_CONN=0.02)
    with pytest.warns(AsterliteWarning, match="No mode moves along"):
        tube.in_flow(tube.flow(**connors, RHO_TUBE=WALL_DENSITY, NOM_CMP="DZ"), AMOR_REDUIT_CONN=0.02)
    base = tube.in_flow(speeds=(1.0, 2.0, 2))
    with pytest.warns(AsterliteWarning, match="computed at a speed of 2, and VITE_FLUI is 1"):
        DYNA_SPEC_MODAL(BASE_ELAS_FLUI=base, VITE_FLUI=1.0, EXCIT=_F(INTE_SPEC_GENE=tube.forces(base)))
