"""COMB_SISM_MODAL, against peaks in time, statics, and the rules written out."""

import numpy as np
import pytest
from piping_models import *
from scipy import integrate, linalg

from asterlite import AsterliteWarning, InputError
from asterlite.commands import *
from asterlite.spectral import rules

pytestmark = pytest.mark.filterwarnings("ignore:Of the mass")
FIELDS = ("DEPL", "EFGE_ELNO", "REAC_NODA")


def spectrum(*values, **keywords):
    curve = DEFI_FONCTION(NOM_PARA="FREQ", VALE=values or (0.1, 1, 5, 9, 20, 6, 40, 3, 1e6, 3), **keywords)
    return DEFI_NAPPE(NOM_PARA="AMOR", PARA=(0.0, 0.2), FONCTION=(curve, curve))


def with_fields(result):
    return CALC_CHAMP(RESULTAT=result, CONTRAINTE="EFGE_ELNO", FORCE="REAC_NODA")


def shaken(count=6):
    points = {"A": (0, 0, 0), "B": (5, 0, 0), "C": (5, 4, 0), "D": (5, 4, 3)}
    line = pipe(points, clamped("A", "D"), divisions=4)
    line.matrices = {"MATR_RIGI": line.matrix("RIGI_MECA"), "MATR_MASS": line.matrix("MASS_MECA")}
    line.modes = with_fields(CALC_MODES(**line.matrices, CALC_FREQ=_F(NMAX_FREQ=count)))
    line.static = lambda **keywords: with_fields(MODE_STATIQUE(**line.matrices, **keywords))
    line.combine = lambda **keywords: COMB_SISM_MODAL(
        **{"MODE_MECA": line.modes, "AMOR_REDUIT": 0.04, "OPTION": FIELDS} | keywords
    )
    return line


def values(result, field, label):
    return result.getField(field, label, "NOM_CAS" if "NOM_CAS" in result.parameters else "NOEUD_CMP").values


def assert_same(first, label, second, other, fields=FIELDS):
    for field in fields:
        expected = values(second, field, other)
        assert values(first, field, label) == pytest.approx(expected, abs=1e-7 * abs(expected).max())


def uniform(line, axis=(1, 0, 0), rule="CQC", **keywords):
    excitation = _F(AXE=axis, SPEC_OSCI=spectrum())
    how = rule if isinstance(rule, dict) else _F(TYPE=rule)
    return line.combine(MONO_APPUI="OUI", EXCIT=excitation, COMB_MODE=how, **keywords)


def test_one_mode_peaks_as_it_does_in_time():
    line, time = shaken(1), np.linspace(0, 4, 8001)
    ground = DEFI_FONCTION(NOM_PARA="INST", ABSCISSE=time, ORDONNEE=np.sin(8 * time**2) * np.exp(-time))
    frequency = line.modes.parameters["FREQ"][0]
    response = CALC_FONCTION(
        SPEC_OSCI=_F(FONCTION=ground, AMOR_REDUIT=0.04, FREQ=frequency * np.array([0.9, 1, 1.1]), NORME=1.0)
    )
    peaks = line.combine(SPECTRE=_F(LIST_AXE="Z", SPEC_OSCI=response))
    in_time = DYNA_LINE(
        **line.data,
        CHARGE=line.held,
        TYPE_CALCUL="TRAN",
        BASE_CALCUL="GENE",
        BANDE_ANALYSE=1.01 * frequency,
        ENRI_STAT="NON",
        AMORTISSEMENT=_F(TYPE_AMOR="MODAL", AMOR_REDUIT=0.04),
        EXCIT=_F(TYPE_APPUI="MONO", DIRECTION=(0, 0, 1), FONC_MULT=ground),
        SCHEMA_TEMPS=_F(SCHEMA="ITMI"),
        INCREMENT=_F(INST_FIN=4.0, PAS=5e-4),
    )
    assert pytest.approx(in_time.to_pandas(nodes="B").DZ.abs().max(), rel=1e-4) == at(peaks, "B").DZ


def test_the_correlation_of_cqc_is_that_of_two_oscillators_under_white_noise():
    omega, damping = np.array([10.0, 11.5]), np.array([0.02, 0.07])

    def covariance(i, j):
        def density(w):
            gains = 1 / (omega**2 - w**2 + 2j * damping * omega * w)
            return (gains[i] * gains[j].conjugate()).real

        return integrate.quad(density, 0, 2000, points=omega, limit=500, epsabs=0)[0]

    expected = covariance(0, 1) / np.sqrt(covariance(0, 0) * covariance(1, 1))
    assert rules.complete_quadratic(omega, damping).correlations[0, 1] == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize("rule", ["SRSS", "ABS", "DPC", "DSC", "GUPTA"])
def test_the_modal_rules(rule):
    line = shaken(10)
    stiffness, mass = (each.to_scipy().toarray() for each in line.matrices.values())
    dofs = line.modes.dofs
    free = np.flatnonzero(~np.isin(dofs.node_names[dofs.place_of], ["A", "D"]))
    squares, shapes = linalg.eigh(
        stiffness[np.ix_(free, free)], mass[np.ix_(free, free)], subset_by_index=(0, 9)
    )
    omega = np.sqrt(squares)
    hertz, load = omega / (2 * np.pi), (mass @ (dofs.component_of == 0))[free]
    peaks = shapes * (load @ shapes) * np.interp(hertz, [0.1, 5, 20, 40], [1, 9, 6, 3]) / squares
    how = {"DSC": _F(DUREE=10.0), "GUPTA": _F(FREQ_1=8.0, FREQ_2=30.0)}.get(rule, {})
    if rule == "DSC":
        widened = 0.04 + 2 / (10 * omega)
        damped, widths = omega * np.sqrt(1 - widened**2), widened * omega
        rho = 1 / (1 + (np.subtract.outer(damped, damped) / np.add.outer(widths, widths)) ** 2)
        expected = np.sqrt(np.sum(peaks @ rho * peaks, axis=1))
    elif rule == "GUPTA":
        alpha, ratio = np.clip(np.log(hertz / 8) / np.log(30 / 8), 0, 1), np.divide.outer(omega, omega)
        rho = (
            8
            * 0.04**2
            * (1 + ratio)
            * ratio**1.5
            / ((1 - ratio**2) ** 2 + 4 * 0.04**2 * ratio * (1 + ratio) ** 2)
        )
        resonant = peaks * np.sqrt(1 - alpha**2)
        expected = np.sqrt(np.sum(resonant @ rho * resonant, axis=1) + (peaks @ alpha) ** 2)
    else:
        close = np.flatnonzero(hertz[1:] / hertz[:-1] > 21 / 19) + 1
        assert 0 < len(close) < 9
        clusters = np.split(abs(peaks), {"SRSS": 10, "ABS": 1, "DPC": close}[rule], axis=1)
        expected = np.sqrt(sum(each.sum(axis=1) ** 2 for each in clusters))
    found = values(uniform(line, rule=_F(TYPE=rule, **how)), "DEPL", "DIR X")[free]
    assert found == pytest.approx(expected, abs=1e-7 * expected.max())


def test_directions_combine():
    line = shaken()
    for rule in ("QUAD", "NEWMARK"):
        result = uniform(line, (1, 2, 2), COMB_DIRECTION=_F(TYPE=rule))
        x, y, z = np.sort([values(result, "DEPL", f"DIR {axis}") for axis in "XYZ"], axis=0)
        expected = np.sqrt(x**2 + y**2 + z**2) if rule == "QUAD" else z + 0.4 * (x + y)
        assert values(result, "DEPL", f"COMBI {rule}") == pytest.approx(expected)
    assert values(result, "DEPL", "DIR X") == pytest.approx(values(uniform(line), "DEPL", "DIR X") / 3)
    assert result.getRanks() == [1, 2, 3, 4, 11, 12, 13, 14, 21, 22, 23, 24]
    assert "Peaks" in result.plot().get_title()


def test_a_rigid_structure_bears_the_ground_s_acceleration_as_a_weight():
    line = shaken(2)
    result = line.combine(
        SPECTRE=_F(LIST_AXE="X", SPEC_OSCI=spectrum(0.01, 3, 1e3, 3)),
        COMB_MODE=_F(TYPE="GUPTA", FREQ_1=0.1, FREQ_2=0.2),
        MODE_CORR="OUI",
        PSEUDO_MODE=line.static(PSEUDO_MODE=_F(AXE="X")),
    )
    static = with_fields(line.solve(line.load(PESANTEUR=_F(GRAVITE=3.0, DIRECTION=(1, 0, 0)))))
    expected = abs(static.getField("DEPL", 1).values)
    assert values(result, "DEPL", "TOTA") == pytest.approx(expected, abs=1e-8 * expected.max())
    assert pytest.approx(abs(at(static, "A", "REAC_NODA").DX), rel=0.02) == at(result, "A", "REAC_NODA").DX


def test_both_syntaxes_give_the_same_on_one_support():
    line, fields = shaken(), (*FIELDS, "ACCE_ABSOLU")
    rigid = line.static(PSEUDO_MODE=_F(AXE=("X", "Y")))
    former = line.combine(
        MONO_APPUI="OUI",
        EXCIT=[_F(AXE=(1, 0, 0), SPEC_OSCI=spectrum()), _F(AXE=(0, 1, 0), SPEC_OSCI=spectrum(), ECHELLE=2.0)],
        MODE_CORR=rigid,
        COMB_MODE=_F(TYPE="CQC"),
        COMB_DIRECTION=_F(TYPE="NEWMARK"),
        OPTION=fields,
    )
    newer = line.combine(
        SPECTRE=[_F(LIST_AXE="X", SPEC_OSCI=spectrum()), _F(LIST_AXE="Y", SPEC_OSCI=spectrum(), ECHELLE=2.0)],
        MODE_CORR="OUI",
        PSEUDO_MODE=rigid,
        TYPE_RESU=[
            _F(TYPE="VALE_TOTA"),
            _F(TYPE="VALE_DIRE", LIST_AXE="Y"),
            _F(TYPE="VALE_QS", LIST_AXE="X"),
        ],
        OPTION=fields,
    )
    for name, label in {"TOTA": "COMBI NEWMARK", "DIRE_Y": "DIR Y", "PART_QS_X": "DIR_QS X"}.items():
        assert_same(newer, name, former, label, fields)
    assert pytest.approx(values(former, "ACCE_ABSOLU", "DIR X")[0]) == at(newer, "A", "ACCE_ABSOLU").DX


def on_two_supports(line, scales=(1.0, 1.0), **keywords):
    spectra = [
        _F(LIST_AXE="X", SPEC_OSCI=spectrum(), NOM_APPUI=n, ECHELLE=s)
        for n, s in zip("AD", scales, strict=True)
    ]
    supports = [_F(NOM=name, GROUP_NO=name) for name in "AD"]
    return line.combine(TYPE_ANALYSE="MULT_APPUI", APPUIS=supports, SPECTRE=spectra, **keywords)


def test_supports_in_phase_under_one_spectrum_are_one_support():
    line, fields = shaken(), ("DEPL", "EFGE_ELNO", "ACCE_ABSOLU")
    result = on_two_supports(
        line,
        GROUP_APPUI_CORRELE=_F(NOM="ALL", TOUT="OUI"),
        MODE_CORR="OUI",
        PSEUDO_MODE=line.static(PSEUDO_MODE=_F(GROUP_NO=("A", "D"), AVEC_CMP="DX")),
        OPTION=fields,
    )
    expected = uniform(line, MODE_CORR=line.static(PSEUDO_MODE=_F(AXE="X")), OPTION=fields)
    assert_same(result, "TOTA", expected, "DIR X", fields)


def test_both_syntaxes_give_the_same_on_independent_supports():
    line = shaken()
    static = line.static(MODE_STAT=_F(GROUP_NO=("A", "D"), AVEC_CMP="DX"))
    former = line.combine(
        MULTI_APPUI="DECORRELE",
        EXCIT=[
            _F(AXE=(1, 0, 0), SPEC_OSCI=spectrum(), GROUP_NO=n, ECHELLE=s) for n, s in [("A", 1), ("D", 2)]
        ],
        DEPL_MULT_APPUI=_F(NUME_CAS=1, NOM_CAS="ROOF", MODE_STAT=static, GROUP_NO="D", DX=0.02),
    )
    newer = on_two_supports(line, (1.0, 2.0), DEPL_MULT_APPUI=_F(MODE_STAT=static, NOM_APPUI="D", DX=0.02))
    assert_same(newer, "TOTA", former, "DIR X")
    assert pytest.approx((0, 0.02)) == (at(newer, "A").DX, at(newer, "D").DX)
    alone = [values(on_two_supports(line, scales), "DEPL", "TOTA") for scales in [(1.0, 0.0), (0.0, 2.0)]]
    assert values(on_two_supports(line, (1.0, 2.0)), "DEPL", "TOTA") == pytest.approx(np.hypot(*alone))


def test_a_rigid_translation_of_the_supports_strains_nothing():
    line = shaken()
    static = line.static(MODE_STAT=_F(GROUP_NO=("A", "D"), AVEC_CMP="DX"))
    result = on_two_supports(
        line,
        GROUP_APPUI_CORRELE=_F(NOM="ALL", LIST_APPUI=("A", "D")),
        DEPL_MULT_APPUI=[_F(MODE_STAT=static, NOM_APPUI=name, DX=0.02) for name in "AD"],
        COMB_DDS_CORRELE="LINE",
        TYPE_RESU=_F(TYPE="VALE_DDS"),
    )
    assert pytest.approx(0.02) == at(result, "B").DX
    assert values(result, "EFGE_ELNO", "PART_DDS").max() < 1e-4
    former = {
        "MULTI_APPUI": "CORRELE",
        "EXCIT": _F(AXE=(1, 0, 0), SPEC_OSCI=spectrum(), GROUP_NO=("A", "D")),
        "COMB_MULT_APPUI": _F(TOUT="OUI", TYPE_COMBI="LINE"),
        "DEPL_MULT_APPUI": _F(NUME_CAS=1, MODE_STAT=static, GROUP_NO=("A", "D"), DX=0.02),
    }
    with pytest.warns(AsterliteWarning, match="a rigid translation gives stresses"):
        line.combine(**former)
    apart = line.combine(**former, COMB_DEPL_APPUI=_F(TOUT="OUI", TYPE_COMBI="LINE"))
    assert values(apart, "EFGE_ELNO", "CUMUL QUAD").max() < 1e-4
    assert_same(apart, "DIR X", uniform(line), "DIR X")
    former["DEPL_MULT_APPUI"] |= {"GROUP_NO_REFE": "D"}
    assert_same(line.combine(**former), "DIR X", apart, "DIR X")


def test_each_mode_s_peak_has_its_sign():
    line = shaken(3)
    wanted = [_F(TYPE="VALE_SPEC", LIST_AXE="X"), _F(TYPE="VALE_DYNA")]
    result = line.combine(
        SPECTRE=_F(LIST_AXE="X", SPEC_OSCI=spectrum()), COMB_MODE=_F(TYPE="SRSS"), TYPE_RESU=wanted
    )
    peaks = np.array([values(result, "DEPL", f"SPEC_{mode}X") for mode in (1, 2, 3)])
    assert peaks.min() < 0
    assert np.linalg.norm(peaks, axis=0) == pytest.approx(values(result, "DEPL", "PART_DYNA"))


@pytest.mark.parametrize(("nature", "power"), [("VITE", 1), ("DEPL", 2)])
def test_a_spectrum_of_velocities_or_of_displacements(nature, power):
    line, flat = shaken(), FORMULE(NOM_PARA=("AMOR", "FREQ"), VALE=f"3 / (2 * pi * FREQ)**{power}")
    result = line.combine(SPECTRE=_F(LIST_AXE="X", SPEC_OSCI=flat, NATURE=nature))
    assert_same(
        result, "TOTA", line.combine(SPECTRE=_F(LIST_AXE="X", SPEC_OSCI=spectrum(0.1, 3, 1e3, 3))), "TOTA"
    )


def test_neither_the_order_of_the_modes_nor_another_axis_s_options_matter():
    line = shaken()
    rigid = line.static(PSEUDO_MODE=_F(AXE="X"))
    backwards = uniform(line, MODE_CORR=rigid, NUME_ORDRE=(6, 5, 4, 3, 2, 1))
    assert_same(backwards, "DIR X", uniform(line, MODE_CORR=rigid), "DIR X")
    spectra = [
        _F(LIST_AXE="X", SPEC_OSCI=spectrum()),
        _F(LIST_AXE="Y", SPEC_OSCI=spectrum(), CORR_FREQ="OUI"),
    ]
    assert_same(
        line.combine(SPECTRE=spectra, TYPE_RESU=_F(TYPE="VALE_DIRE")), "DIRE_X", uniform(line), "DIR X"
    )


def test_too_little_mass_gets_a_warning():
    with pytest.warns(AsterliteWarning, match=r"the modes carry only \d+% along X"):
        uniform(shaken(2))


def test_a_spectrum_that_does_not_cover_a_mode_is_never_silent():
    line = shaken()
    with pytest.raises(InputError, match="covers FREQ from 1 to 8, and the modes need"):
        line.combine(SPECTRE=_F(LIST_AXE="X", SPEC_OSCI=spectrum(1, 3, 8, 3)))
    with pytest.warns(AsterliteWarning, match="covers FREQ from 1 to 8"):
        line.combine(SPECTRE=_F(LIST_AXE="X", SPEC_OSCI=spectrum(1, 3, 8, 3, PROL_DROITE="CONSTANT")))
    with pytest.raises(InputError, match="covers AMOR from 0 to"):
        uniform(line, AMOR_REDUIT=0.3)


def test_mistakes():
    line = shaken()
    with pytest.raises(InputError, match="lacks the field SIPO_ELNO"):
        uniform(line, OPTION="SIPO_ELNO")
    with pytest.raises(InputError, match="no shape for ACCE X"):
        uniform(line, MODE_CORR=line.static(PSEUDO_MODE=_F(AXE="Y")))
    with pytest.raises(InputError, match="chosen twice"):
        uniform(line, NUME_ORDRE=(1, 1, 2))
    with pytest.raises(InputError, match="7 values, for 6 modes"):
        uniform(line, AMOR_REDUIT=[0.02] * 7)
    with pytest.raises(InputError, match="two spectra act along X"):
        line.combine(SPECTRE=[_F(LIST_AXE="X", SPEC_OSCI=spectrum())] * 2)
    with pytest.raises(InputError, match="none for DX of node D"):
        line.combine(MULTI_APPUI="DECORRELE", EXCIT=_F(AXE=(1, 0, 0), SPEC_OSCI=spectrum(), GROUP_NO="A"))
    with pytest.raises(InputError, match="lost their signs"):
        CALC_CHAMP(RESULTAT=uniform(line), CONTRAINTE="SIPO_ELNO")
