"""Heat, elbows, strains, rotation and load cases, against closed forms."""

import runpy
from pathlib import Path

import numpy as np
import pytest
from piping_models import *

import asterlite.commands
from asterlite import AsterliteWarning, InputError
from asterlite.commands import *

ROOT = Path(__file__).parents[3]
STRAIGHT = {"A": (0, 0, 0), "B": (2, 0, 0)}


def forces(result, node, record=0):
    return at(CALC_CHAMP(RESULTAT=result, CONTRAINTE="EFGE_ELNO"), node, "EFGE_ELNO", record)


def reactions(result, node, record=0):
    return at(CALC_CHAMP(RESULTAT=result, FORCE="REAC_NODA"), node, "REAC_NODA", record)


def table(*values, **keywords):
    return DEFI_FONCTION(NOM_PARA="TEMP", VALE=values, **keywords)


def varying_steel(**functions):
    constants = {"E": YOUNG, "NU": POISSON, "RHO": DENSITY, "ALPHA": EXPANSION}
    given = {name: DEFI_CONSTANTE(VALE=value) for name, value in constants.items()} | functions
    return DEFI_MATERIAU(ELAS_FO=_F(**given, TEMP_DEF_ALPHA=20.0))


@pytest.mark.parametrize("kind", ["POU_D_E", "POU_D_T"])
def test_a_heated_beam_expands_freely_or_pushes_on_its_anchors(kind):
    free = pipe(STRAIGHT, clamped("A"), kind, heat=100.0).solve()
    assert pytest.approx(2 * 100 * EXPANSION) == at(free, "B").DX
    assert pytest.approx(0, abs=1e-5) == forces(free, "A").N
    held = pipe(STRAIGHT, clamped("A", "B"), kind, heat=100.0).solve()
    assert pytest.approx([-YOUNG * AREA * 100 * EXPANSION] * 2) == (
        forces(held, "A").N,
        reactions(held, "B").DX,
    )


def test_a_heated_bar_between_walls():
    supports = [_F(TOUT="OUI", DY=0, DZ=0), _F(GROUP_NO=("A", "B"), DX=0)]
    result = pipe(STRAIGHT, supports, "BARRE", heat=100.0).solve()
    assert pytest.approx(-YOUNG * AREA * 100 * EXPANSION) == forces(result, "A").N


@pytest.mark.parametrize("turn", [0.0, 0.7])
def test_a_heated_l_bend(turn):
    """By symmetry the corner does not turn, so each leg is a guided cantilever, bent by the other."""
    length, (c, s) = 3.0, (np.cos(turn), np.sin(turn))
    points = {"A": (0, 0, 0), "B": (length, 0, 0), "C": (length, length * c, length * s)}
    result = pipe(points, clamped("A", "C"), heat=200.0).solve()
    force = 200 * EXPANSION * length / (length**3 / (12 * YOUNG * INERTIA) + length / (YOUNG * AREA))
    found = reactions(result, "A")
    assert pytest.approx((force, force * c, force * s), abs=1e-8 * force) == (found.DX, found.DY, found.DZ)
    assert np.hypot(found.DRY, found.DRZ) == pytest.approx(force * length / 2)


def test_a_mean_expansion_counts_from_its_own_temperature():
    steel = varying_steel(ALPHA=table(0, 1e-5, 100, 1.1e-5, 300, 1.3e-5), E=table(0, 2e11, 400, 1.6e11))

    def heat(mesh):
        return {"CHAM_GD": temperatures(mesh, 300.0), "VALE_REF": 100.0}

    result = pipe(STRAIGHT, clamped("A", "B"), heat=heat, steel=steel).solve()
    assert pytest.approx(-1.7e11 * AREA * (1.3e-5 * 280 - 1.1e-5 * 80)) == forces(result, "A").N


def test_a_temperature_outside_a_table_is_never_silent():
    with pytest.raises(InputError, match="E of ELAS_FO"):
        pipe(STRAIGHT, clamped("A"), heat=500.0, steel=varying_steel(E=table(0, 2e11, 400, 1.6e11))).solve()
    steel = varying_steel(E=table(0, 2e11, 400, 1.6e11, PROL_DROITE="CONSTANT"))
    with pytest.warns(AsterliteWarning, match="from 0 to 400 degrees, and is extended to 500"):
        pipe(STRAIGHT, clamped("A"), heat=500.0, steel=steel).solve()


def test_a_thermal_result_is_read_at_each_instant():
    line = pipe(STRAIGHT, clamped("A", "B"), heat=heating, steel=varying_steel(E=table(0, 2e11, 200, 1e11)))
    result = CALC_CHAMP(RESULTAT=line.solve(LIST_INST=DEFI_LIST_REEL(VALE=(0.5, 2.0))), FORCE="REAC_NODA")
    expected = AREA * EXPANSION * np.array([1.75e11 * 50, 1e11 * 200])
    assert result.to_pandas("REAC_NODA", nodes="A").DX.to_numpy() == pytest.approx(expected)
    with pytest.raises(InputError, match="needed at INST=3"):
        line.solve(INST=3.0)


def quarter_circle(kind="POU_D_T", cells=64, **factors):
    points = {"A": (0, 0, 0), "B": (4, 0, 0), "C": (4, 4, 0)}
    elbow = _F(GROUP_MA="B", **factors)
    return pipe(points, clamped("A"), kind, elbow=elbow, bends={"B": 4.0}, bend_divisions=cells)


@pytest.mark.parametrize("k", [1.0, 6.0])
def test_a_quarter_circle_with_its_flexibility_factor(k):
    line, radius, bending = quarter_circle(COEF_FLEX=k), 4.0, YOUNG * INERTIA / k
    bent = at(line.solve(line.load(FORCE_NODALE=_F(GROUP_NO="C", MZ=1.0))), "C")
    assert pytest.approx(np.pi / 2 * radius / bending, rel=1e-4) == bent.DRZ
    pushed = at(line.solve(line.load(FORCE_NODALE=_F(GROUP_NO="C", FX=1.0, FZ=1.0))), "C")
    twisting = YOUNG / (1 + POISSON) * INERTIA
    assert pytest.approx(np.pi / 4 * radius**3 / bending, rel=1e-3) == pushed.DX
    assert (
        pytest.approx(radius**3 * (np.pi / 4 / bending + (3 * np.pi / 4 - 2) / twisting), rel=1e-3)
        == pushed.DZ
    )


def test_an_elbow_s_stress_factor():
    line = quarter_circle(COEF_FLEX=6.0, INDI_SIGM=2.5)
    result = line.solve(line.load(FORCE_NODALE=_F(GROUP_NO="C", MZ=100.0)))
    result = CALC_CHAMP(RESULTAT=result, CONTRAINTE=("SIPM_ELNO", "SIPO_ELNO"))
    stress = 2.5 * 100 * RADIUS / INERTIA
    assert (at(result, "B", "SIPM_ELNO").SIXXMAX, abs(at(result, "B", "SIPO_ELNO").SMFZ)) == pytest.approx(
        [stress] * 2
    )


def test_an_elbow_on_euler_s_beam_is_never_silent():
    with pytest.warns(AsterliteWarning, match="no effect on"):
        quarter_circle("POU_D_E", COEF_FLEX=6.0)


def test_strains_stretch_and_curl_a_free_beam():
    line = pipe(STRAIGHT, clamped("A"))
    tip = at(line.solve(line.load(PRE_EPSI=_F(TOUT="OUI", EPX=1e-3, KY=2e-3, KZ=3e-3))), "B")
    assert pytest.approx((2e-3, 4e-3, 6e-3, 6e-3, -4e-3)) == (tip.DX, tip.DRY, tip.DRZ, tip.DY, tip.DZ)


def test_a_spinning_blade():
    line = pipe(STRAIGHT, clamped("A"))
    result = line.solve(line.load(ROTATION=_F(VITESSE=50.0, AXE=(0, 0, 3), CENTRE=(0, 0, 1))))
    assert pytest.approx(DENSITY * 50**2 * 2**3 / (3 * YOUNG)) == at(result, "B").DX
    assert pytest.approx(-DENSITY * AREA * 50**2 * 2**2 / 2) == reactions(result, "A").DX


def test_each_load_case_has_its_own_loads_and_the_heat():
    line = pipe(STRAIGHT, clamped("A"), heat=100.0)
    spread, tip = (
        line.load(FORCE_POUTRE=_F(TOUT="OUI", FY=10.0)),
        line.load(FORCE_NODALE=_F(GROUP_NO="B", FY=7.0)),
    )
    common = {**line.data, "CHAR_MECA_GLOBAL": line.held}
    cases = MACRO_ELAS_MULT(**common, CAS_CHARGE=_F(NOM_CAS="SPREAD", CHAR_MECA=spread))
    cases = MACRO_ELAS_MULT(
        **common, reuse=cases, RESULTAT=cases, CAS_CHARGE=_F(NOM_CAS="TIP", CHAR_MECA=tip)
    )
    motions = cases.to_pandas(nodes="B")
    assert motions.NOM_CAS.tolist() == ["SPREAD", "TIP"]
    assert motions.DY.to_numpy() * YOUNG * INERTIA == pytest.approx([10 * 2**4 / 8, 7 * 2**3 / 3])
    assert motions.DX.to_numpy() == pytest.approx(2 * 100 * EXPANSION)
    assert [reactions(cases, "A", record).DY for record in (0, 1)] == pytest.approx([-20, -7])
    assert [forces(cases, "B", record).VY for record in (0, 1)] == pytest.approx([0, 7], abs=1e-7)
    assert [label.get_text() for label in cases.plot().get_xticklabels()] == ["SPREAD", "TIP"]


def test_solving_by_hand():
    line = pipe(STRAIGHT, [*clamped("A"), _F(GROUP_NO="B", DX=1e-3)])
    loads = line.held, line.load(FORCE_NODALE=_F(GROUP_NO="B", FY=7.0))
    vector = ASSE_VECTEUR(VECT_ELEM=CALC_VECT_ELEM(OPTION="CHAR_MECA", CHARGE=loads), NUME_DDL=line.numbering)
    stiffness = line.matrix("RIGI_MECA")
    motion = RESOUDRE(MATR=FACTORISER(reuse=stiffness, MATR_ASSE=stiffness), CHAM_NO=vector)
    tip = motion.to_pandas().set_index("NOEUD").loc["B"]
    assert pytest.approx((1e-3, 7 * 2**3 / (3 * YOUNG * INERTIA))) == (tip.DX, tip.DY)
    back = PROD_MATR_CHAM(MATR_ASSE=stiffness, CHAM_NO=motion).to_pandas().set_index("NOEUD")
    assert (back.DY["A"], back.DY["B"], back.DX["B"]) == pytest.approx((-7, 7, YOUNG * AREA * 1e-3 / 2))


def test_section_forces_in_other_axes():
    line = pipe({"A": (0, 0, 0), "B": (1, 2, 2)}, clamped("A"))
    result = line.solve(line.load(FORCE_NODALE=_F(GROUP_NO="B", FX=1.0, FY=2.0, FZ=5.0)))
    turned = MODI_REPERE(
        RESULTAT=CALC_CHAMP(RESULTAT=result, CONTRAINTE="EFGE_ELNO"),
        MODI_CHAM=_F(
            NOM_CHAM="EFGE_ELNO", NOM_CMP=("N", "VY", "VZ", "MT", "MFY", "MFZ"), TYPE_CHAM="VECT_3D"
        ),
        REPERE="UTILISATEUR",
        AFFE=_F(ANGL_NAUT=(90, 0, 0), TOUT="OUI"),
    )
    found = at(turned, "A", "EFGE_ELNO")
    assert found[["N", "VY", "VZ", "MT", "MFY", "MFZ"]].tolist() == pytest.approx(
        [2, -1, 5, -3, -6, 0], abs=1e-8
    )


def test_the_bundled_pipe_against_the_unit_load_method():
    deck = runpy.run_path(ROOT / "testcases/hot_pipe/hot_pipe.comm", vars(asterlite.commands))
    points, is_bent = centre_line([(0, 0, 0), (6, 0, 0), (6, 7, 0), (6, 7, 3), (10, 7, 3)], 0.23, 1000)
    first, second = (np.linalg.norm(points - each, axis=1).argmin() for each in [(3, 0, 0), (6, 4, 0)])
    outer, inner, share = 0.0842, 0.0771, 260 / 330
    young, expansion = 2.03e11 - 0.24e11 * share, 11.5e-6 + 2.1e-6 * share
    area, inertia, shear = np.pi * (outer**2 - inner**2), np.pi / 4 * (outer**4 - inner**4), young / 2.6
    flexibility = np.where(is_bent, 1.65 * ((outer + inner) / 2) ** 2 / (0.0071 * 0.23), 1)
    rigidities = young * area, shear * area / 2, 2 * shear * inertia, young * inertia / flexibility
    lengths = np.convolve(np.linalg.norm(np.diff(points, axis=0), axis=1), [0.5, 0.5])
    weights = np.outer(-9.81 * 7850 * area * lengths, (0, 0, 1))
    weights[[first, second], 2] += 1200, 2400 - 9.81 * 80
    for record, strain in enumerate([0, 260 * expansion]):
        expected = anchor_reactions(points, rigidities, strain, weights, {first: 2e5, second: 2e5})
        found = at(deck["cases"], "VESSEL", "REAC_NODA", record)["DX":"DRZ"].to_numpy(float)
        assert found == pytest.approx(expected, abs=5e-3 * abs(expected).max())


def heating(mesh):
    records = [_F(CHAM_GD=temperatures(mesh, 100.0 * t), INST=t) for t in (0.0, 2.0)]
    return {"EVOL": CREA_RESU(OPERATION="AFFE", TYPE_RESU="EVOL_THER", NOM_CHAM="TEMP", AFFE=records)}


def test_load_cases_keep_their_heat():
    line = pipe(STRAIGHT, clamped("A", "B"), heat=heating)
    cases = MACRO_ELAS_MULT(
        **line.data, CHAR_MECA_GLOBAL=line.held, CAS_CHARGE=_F(NOM_CAS="HOT", CHAR_MECA=line.held)
    )
    copy = _F(NOM_CAS="COPY", CHAM_GD=cases.getField("DEPL", 1))
    cases = CREA_RESU(reuse=cases, OPERATION="AFFE", TYPE_RESU="MULT_ELAS", NOM_CHAM="DEPL", AFFE=copy)
    found = CALC_CHAMP(RESULTAT=cases, **line.data, FORCE="REAC_NODA").to_pandas("REAC_NODA", nodes="A")
    assert found.DX.tolist() == pytest.approx([YOUNG * AREA * 100 * EXPANSION] * 2)


def test_a_case_s_vector_keeps_its_instant():
    line, ramp = pipe(STRAIGHT, clamped("A")), DEFI_FONCTION(NOM_PARA="INST", VALE=(0, 0, 1, 100))
    load = AFFE_CHAR_MECA_F(MODELE=line.model, FORCE_POUTRE=_F(TOUT="OUI", FY=ramp))
    elements = CALC_VECT_ELEM(OPTION="CHAR_MECA", CHARGE=load, **line.data, INST=1.0)
    case = _F(NOM_CAS="FULL", VECT_ASSE=ASSE_VECTEUR(VECT_ELEM=elements, NUME_DDL=line.numbering))
    assert (
        pytest.approx(-200)
        == reactions(MACRO_ELAS_MULT(**line.data, CHAR_MECA_GLOBAL=line.held, CAS_CHARGE=case), "A").DY
    )


def test_a_pseudo_mode_s_reaction_is_the_whole_inertia_whatever_its_norm():
    line = pipe(STRAIGHT, clamped("A"), divisions=2)
    matrices = {"MATR_RIGI": line.matrix("RIGI_MECA"), "MATR_MASS": line.matrix("MASS_MECA")}
    parts = [_F(MODE=MODE_STATIQUE(**matrices, PSEUDO_MODE=_F(AXE=axis)), TOUT_ORDRE="OUI") for axis in "YZ"]
    joined = EXTR_MODE(FILTRE_MODE=parts)
    assert pytest.approx(-2 * DENSITY * AREA) == reactions(joined, "A", 1).DZ
    assert pytest.approx(0, abs=1e-5) == reactions(NORM_MODE(MODE=joined, NORME="TRAN"), "B").DY


def test_an_elbow_takes_the_curvature_that_is_given():
    line = pipe(STRAIGHT, clamped("A"), "POU_D_T", elbow=_F(GROUP_MA="PIPE", COEF_FLEX=5.0))
    assert pytest.approx(2e-3) == at(line.solve(line.load(PRE_EPSI=_F(TOUT="OUI", KZ=1e-3))), "B").DRZ


def test_nothing_derives_from_a_turned_motion():
    line = pipe(STRAIGHT, clamped("A"))
    turned = MODI_REPERE(
        RESULTAT=line.solve(line.load(FORCE_NODALE=_F(GROUP_NO="B", FY=1.0))),
        MODI_CHAM=_F(NOM_CHAM="DEPL", NOM_CMP=("DX", "DY", "DZ", "DRX", "DRY", "DRZ"), TYPE_CHAM="VECT_3D"),
        AFFE=_F(ANGL_NAUT=(90, 0, 0), TOUT="OUI"),
    )
    assert pytest.approx(2**3 / (3 * YOUNG * INERTIA)) == at(turned, "B").DX
    with pytest.raises(InputError, match="MODI_REPERE has turned"):
        reactions(turned, "A")


def test_a_complex_displacement_is_refused_in_statics():
    line = pipe(STRAIGHT, clamped("A"))
    moved = AFFE_CHAR_MECA_C(MODELE=line.model, DDL_IMPO=_F(GROUP_NO="B", DY=1j))
    vector = ASSE_VECTEUR(VECT_ELEM=CALC_VECT_ELEM(OPTION="CHAR_MECA", CHARGE=moved), NUME_DDL=line.numbering)
    with pytest.raises(InputError, match="must be real"):
        MACRO_ELAS_MULT(
            **line.data, CHAR_MECA_GLOBAL=(line.held, moved), CAS_CHARGE=_F(NOM_CAS="A", VECT_ASSE=vector)
        )
