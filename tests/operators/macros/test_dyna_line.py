"""DYNA_LINE and its companions, against closed forms."""

import numpy as np
import pytest
from piping_models import *

from asterlite import AsterliteWarning, InputError
from asterlite.commands import *

LENGTH = 2.0
BEAM = {"A": (0, 0, 0), "B": (LENGTH, 0, 0)}
TIME = np.linspace(0, 1, 2001)


def history(values):
    return DEFI_FONCTION(NOM_PARA="INST", ABSCISSE=TIME, ORDONNEE=values)


def run(line, kind, base, **keywords):
    return DYNA_LINE(**line.data, CHARGE=line.held, TYPE_CALCUL=kind, BASE_CALCUL=base, **keywords)


def tip_receptance(frequency, loss=0.0):
    bending = YOUNG * INERTIA * (1 + 1j * loss)
    x = LENGTH * ((2 * np.pi * frequency) ** 2 * DENSITY * AREA / bending) ** 0.25
    return (
        LENGTH**3
        / bending
        * (np.sin(x) * np.cosh(x) - np.cos(x) * np.sinh(x))
        / (x**3 * (1 + np.cos(x) * np.cosh(x)))
    )


@pytest.mark.parametrize(
    ("base", "keywords"),
    [("PHYS", {}), ("GENE", {"BANDE_ANALYSE": 500.0}), ("GENE", {"BANDE_ANALYSE": 500.0, "ORTHO": "OUI"})],
)
def test_a_cantilever_s_receptance(base, keywords):
    line = pipe(
        BEAM, clamped("A"), steel=DEFI_MATERIAU(ELAS=_F(E=YOUNG, NU=0.3, RHO=DENSITY, AMOR_HYST=0.05))
    )
    push = _F(CHARGE=line.load(FORCE_NODALE=_F(GROUP_NO="B", FY=1.0)), COEF_MULT=2.0)
    result = run(
        line, "HARM", base, FREQ=(10.0, 60.0), EXCIT=push, AMORTISSEMENT=_F(TYPE_AMOR="HYST"), **keywords
    )
    expected = 2 * tip_receptance(np.array([10, 60]), 0.05)
    assert result.to_pandas(nodes="B").DY.to_numpy() == pytest.approx(expected, rel=2e-4)


def test_a_complex_line_load():
    line = pipe(BEAM, clamped("A"))
    load = AFFE_CHAR_MECA_C(MODELE=line.model, FORCE_POUTRE=_F(TOUT="OUI", FY=3 + 4j))
    result = run(line, "HARM", "PHYS", FREQ=0.0, EXCIT=_F(CHARGE=load, COEF_MULT=1.0))
    assert pytest.approx((3 + 4j) * LENGTH**4 / (8 * YOUNG * INERTIA)) == at(result, "B").DY


def test_it_says_what_it_chose_and_its_static_shape_makes_a_slow_load_exact(capsys):
    line, pulse = pipe(BEAM, clamped("A")), history(np.sin(np.pi * TIME) ** 4)
    push = _F(CHARGE=line.load(FORCE_NODALE=_F(GROUP_NO="B", FX=1.0)), FONC_MULT=pulse)
    result = run(
        line,
        "TRAN",
        "GENE",
        EXCIT=push,
        BANDE_ANALYSE=50.0,
        SCHEMA_TEMPS=_F(SCHEMA="NEWMARK"),
        INCREMENT=_F(INST_FIN=0.5),
        BASE_RESU=CO("basis"),
    )
    said = capsys.readouterr().out
    assert "NEWMARK, with PAS=0.004" in said and "2 modes from 0 to 50 Hz and 1 static shape" in said
    assert len(globals()["basis"]) == 3
    assert pytest.approx(LENGTH / (YOUNG * AREA), rel=1e-3) == at(result, "B", record=-1).DX
    assert (
        pytest.approx(0, abs=1e-3)
        == at(CALC_CHAMP(RESULTAT=result, FORCE="REAC_NODA"), "B", "REAC_NODA", -1).DX
    )


def test_the_cut_off_comes_from_the_load(capsys):
    line, sine = pipe(BEAM, clamped("A")), history(np.sin(2 * np.pi * 40 * TIME) * np.sin(np.pi * TIME) ** 2)
    earthquake = _F(TYPE_APPUI="MONO", DIRECTION=(0, 1, 0), FONC_MULT=sine)
    result = run(line, "TRAN", "GENE", EXCIT=earthquake, INCREMENT=_F(INST_FIN=0.3))
    assert "period at 41.02 Hz" in capsys.readouterr().out
    assert pytest.approx(sine(result.parameters["INST"][-2])) == at(result, "A", "ACCE_ABSOLU", -2).DY
    with pytest.raises(InputError, match="Give BANDE_ANALYSE"):
        earthquake["FONC_MULT"] = FORMULE(NOM_PARA="INST", VALE="INST")
        run(line, "TRAN", "GENE", EXCIT=earthquake, INCREMENT=_F(INST_FIN=0.3))


@pytest.mark.parametrize(("base", "field"), [("GENE", "DEPL"), ("PHYS", "DEPL_ABSOLU")])
def test_a_support_that_moves_slowly(base, field):
    line = pipe({"A": (0, 0, 0), "M": (1, 0, 0), "B": (2, 0, 0)}, clamped("A", "B"))
    shape = np.polynomial.Polynomial([0, 0, 0, 10, -15, 6])
    motion = {name: history(shape.deriv(order)(TIME)) for order, name in enumerate(["DEPL", "VITE", "ACCE"])}
    result = run(
        line,
        "TRAN",
        base,
        BANDE_ANALYSE=200.0,
        EXCIT=_F(TYPE_APPUI="MULTI", GROUP_NO="B", DIRECTION=(0, 1, 0), **motion),
        INCREMENT=_F(INST_FIN=1.0),
    )
    assert pytest.approx(0.5, rel=1e-5) == at(result, "M", field, -1).DY


def test_what_is_left_out_gets_a_warning():
    line = pipe(BEAM, clamped("A"), steel=DEFI_MATERIAU(ELAS=_F(E=YOUNG, NU=0.3, RHO=DENSITY, AMOR_BETA=1.0)))
    push = line.load(FORCE_NODALE=_F(GROUP_NO="B", FY=1.0))
    idle = line.load(FORCE_NODALE=_F(GROUP_NO="B", FY=5.0))
    study = {
        "TYPE_CALCUL": "HARM",
        "BASE_CALCUL": "PHYS",
        "FREQ": 10.0,
        "EXCIT": _F(CHARGE=push, COEF_MULT=1.0),
    }
    with pytest.warns(AsterliteWarning) as caught:
        result = DYNA_LINE(**line.data, CHARGE=(line.held, idle), **study)
    assert [
        "Rayleigh damping are left out" in str(caught[0].message),
        "forces in CHARGE" in str(caught[1].message),
    ] == [True] * 2
    assert pytest.approx(tip_receptance(10), rel=1e-5) == at(result, "B").DY


def test_a_ritz_basis_is_orthonormal_and_drops_what_repeats():
    line = pipe(BEAM, clamped("A"))
    stiffness = line.matrix("RIGI_MECA")
    modes = CALC_MODES(MATR_RIGI=stiffness, MATR_MASS=line.matrix("MASS_MECA"))
    push = line.load(FORCE_NODALE=_F(GROUP_NO="B", FY=1.0))
    twice = [_F(NOM_CAS=name, CHAR_MECA=push) for name in "AB"]
    ritz = [
        _F(MODE_MECA=modes, NMAX_MODE=4),
        _F(MODE_INTF=MACRO_ELAS_MULT(**line.data, CHAR_MECA_GLOBAL=line.held, CAS_CHARGE=twice)),
    ]
    basis = DEFI_BASE_MODALE(RITZ=ritz, ORTHO="OUI", MATRICE=stiffness)
    assert basis.shapes.T @ stiffness.to_scipy() @ basis.shapes == pytest.approx(np.eye(5), abs=1e-9)
    assert (basis.to_pandas(nodes="B").DY ** 2).sum() == pytest.approx(LENGTH**3 / (3 * YOUNG * INERTIA))
    with pytest.warns(AsterliteWarning, match="now zero: 6"):
        DEFI_BASE_MODALE(ORTHO_BASE=_F(BASE=DEFI_BASE_MODALE(RITZ=ritz), MATRICE=stiffness))


def test_a_list_of_frequencies_is_refined():
    def refined(**how):
        return DEFI_LIST_FREQ(
            VALE=(1.0, 9.9995, 20.0), RAFFINEMENT=_F(LIST_RAFFINE=10.0, NB_POINTS=3, **how)
        ).getValues()

    assert refined(DISPERSION=0.1) == pytest.approx([1, 9.5, 9.9995, 10, 10.5, 20])
    assert refined(CRITERE="ABSOLU", DISPERSION=0.0016) == pytest.approx([1, 9.9995, 10, 20])
    peak = 10 * np.sqrt(0.98)
    assert refined(CRITERE="LARGEUR_3DB", AMOR_REDUIT=0.1) == pytest.approx(
        [1, 0.9 * peak, peak, 9.9995, 1.1 * peak, 20]
    )


@pytest.mark.parametrize("base", ["PHYS", "GENE"])
def test_a_harmonic_result_gives_the_transient_and_back(base):
    line = pipe(
        BEAM,
        clamped("A"),
        steel=DEFI_MATERIAU(ELAS=_F(E=YOUNG, NU=0.3, RHO=DENSITY, AMOR_BETA=40.0)),
        divisions=3,
    )
    time = np.arange(1024) / 1024
    pulse = DEFI_FONCTION(NOM_PARA="INST", ABSCISSE=time, ORDONNEE=np.exp(-(((time - 0.1) / 0.02) ** 2)))
    push, on_modes = line.load(FORCE_NODALE=_F(GROUP_NO="B", FY=1.0)), base == "GENE"
    common = {"AMORTISSEMENT": _F(TYPE_AMOR="RAYLEIGH"), "BANDE_ANALYSE": 500.0}
    excitation = _F(CHARGE=push, FONC_MULT_C=CALC_FONCTION(FFT=_F(FONCTION=pulse)))
    more = {"RESU_GENE": CO("generalized")} if on_modes else {}
    harmonic = run(line, "HARM", base, FREQ=np.arange(512.0), EXCIT=excitation, **common, **more)
    keyword = "RESU_GENE" if on_modes else "RESULTAT"
    found = REST_SPEC_TEMP(**{keyword: globals()["generalized"] if on_modes else harmonic}, SYMETRIE="NON")
    steps = {"INCREMENT": _F(INST_FIN=0.5, PAS=1 / 2**14), "ARCHIVAGE": _F(PAS_ARCH=16)}
    expected = run(line, "TRAN", "PHYS", EXCIT=_F(CHARGE=push, FONC_MULT=pulse), **common, **steps)
    motion = expected.to_pandas(nodes="B").DY.to_numpy()
    assert found.parameters["INST"] == pytest.approx(time)
    assert found.to_pandas("DEPL", nodes="B").DY[:513].to_numpy() == pytest.approx(
        motion, abs=2e-3 * motion.max()
    )
    back = REST_SPEC_TEMP(**{keyword: found}, SYMETRIE="NON").to_pandas("DEPL", nodes="B")
    assert back.FREQ.to_numpy() == pytest.approx(np.arange(512))
    assert back.DY.to_numpy() == pytest.approx(harmonic.to_pandas(nodes="B").DY.to_numpy())


@pytest.mark.parametrize("base", ["PHYS", "GENE"])
@pytest.mark.parametrize("kind", ["TRAN", "HARM"])
def test_a_slow_earthquake_loads_the_anchor_with_the_whole_mass(kind, base):
    line, earthquake = pipe(BEAM, clamped("A"), divisions=2), _F(TYPE_APPUI="MONO", DIRECTION=(0, 1, 0))
    if kind == "HARM":
        result = run(line, kind, base, FREQ=0.01, EXCIT=earthquake | {"COEF_MULT": 1.0})
    else:
        earthquake["FONC_MULT"] = history(np.sin(np.pi * TIME / 2) ** 4)
        steps = {"INCREMENT": _F(INST_FIN=1.0, PAS=1e-3), "SCHEMA_TEMPS": _F(SCHEMA="NEWMARK")}
        result = run(line, kind, base, EXCIT=earthquake, **steps)
    result = CALC_CHAMP(RESULTAT=result, FORCE="REAC_NODA", CONTRAINTE="EFGE_ELNO")
    found = at(result, "A", "REAC_NODA", -1).DY, -at(result, "A", "EFGE_ELNO", -1).VY
    assert found == pytest.approx([DENSITY * AREA * LENGTH] * 2, rel=2e-3)


def test_what_a_basis_cannot_carry_is_never_silent():
    line, steps = pipe(BEAM, clamped("A")), {"BANDE_ANALYSE": 50.0, "INCREMENT": _F(INST_FIN=0.01, PAS=1e-4)}
    varying = AFFE_CHAR_MECA_F(MODELE=line.model, FORCE_NODALE=_F(GROUP_NO="B", FY=history(TIME)))
    for load in (varying, line.load(DDL_IMPO=_F(GROUP_NO="B", DY=1.0))):
        with pytest.raises(InputError, match="a fixed set of forces"):
            run(line, "TRAN", "GENE", EXCIT=_F(CHARGE=load, FONC_MULT=history(TIME)), **steps)
    stretched = line.solve(line.load(FORCE_NODALE=_F(GROUP_NO="B", FX=1.0))).getField("DEPL", 1)
    with pytest.warns(AsterliteWarning, match="misses 100% of the initial DEPL"):
        run(line, "TRAN", "GENE", ETAT_INIT=_F(DEPL=stretched), **steps)
