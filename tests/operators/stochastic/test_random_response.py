"""DYNA_ALEA_MODAL and REST_SPEC_PHYS against closed forms, and the inverse of the dynamic stiffness."""

import numpy as np
import pytest
from random_models import PinnedTube, chain, spectrum, statistics, two_signals, white

from asterlite.commands import *
from asterlite.errors import AsterliteWarning, InputError

FORCE = {"GRANDEUR": "EFFO", "GROUP_NO": "P1", "NOM_CMP": "DX"}
GROUND = {"DERIVATION": 2, "GROUP_NO": "G", "NOM_CMP": "DX"}


def response(study, excitation, spectra=None, damping=0.05, **wanted):
    spectra = spectra or white(3.0, 1000.0, PAS=0.5)
    return DYNA_ALEA_MODAL(
        BASE_MODALE=_F(MODE_MECA=study.modes, BANDE=(0.0, 1e4), AMOR_UNIF=damping),
        MODE_STAT=getattr(study, "static", None),
        EXCIT=_F(INTE_SPEC=spectra, **{"NUME_ORDRE_I": spectra.keys} | excitation),
        REPONSE=wanted,
    )


def at(study, on_modes, field="DEPL", nodes="P1", **more):
    defaults = {"MODE_STAT": getattr(study, "static", None), "NOM_CMP": "DX", "OPTION": "TOUT_TOUT"}
    return REST_SPEC_PHYS(
        INTE_SPEC_GENE=on_modes, MODE_MECA=study.modes, NOM_CHAM=field, GROUP_NO=nodes, **defaults | more
    )


@pytest.mark.parametrize("damping", [0.001, 0.02, 0.3])
def test_an_oscillator_under_white_noise(damping):
    study = chain()  # k = 400, m = 4, ω = 10
    found = statistics(at(study, response(study, FORCE, damping=damping))).iloc[0]
    viscous = 2 * damping * 4 * 10
    assert pytest.approx(3 / (2 * viscous * 400), rel=5e-3) == found.LAMBDA_00
    speed = statistics(at(study, response(study, FORCE, damping=damping, DERIVATION=1), "VITE")).LAMBDA_00[0]
    assert speed == pytest.approx(found.LAMBDA_02) == pytest.approx(3 / (2 * viscous * 4), rel=1e-2)


def test_a_shaken_support_gives_the_transmissibility():
    study, band = chain(), {"FREQ_MIN": 0.5, "FREQ_MAX": 4.0, "PAS": 0.01}
    omega = 2 * np.pi * np.linspace(0.5, 4.0, 351)
    relative = omega**2 / (100 - omega**2 + 1j * omega)
    expected = {"RELATIF": abs(relative) ** 2, "ABSOLU": abs(1 + relative) ** 2, "DIFFERENTIEL": 1}
    for derivative, field in enumerate(("DEPL", "VITE", "ACCE")):
        on_modes = response(study, GROUND, DERIVATION=derivative, **band)
        for motion, gain in expected.items():
            found = at(study, on_modes, field, MOUVEMENT=motion).to_pandas().DSP.to_numpy()
            assert found == pytest.approx(3 * gain * omega ** (2.0 * derivative - 4))


@pytest.mark.filterwarnings("error")
def test_the_default_frequencies_follow_a_support_s_displacement():
    study, ground = chain(stiffness=4e6), spectrum([1 - 1e-9, 1, 20, 20 + 1e-9], [0, 3, 3, 0])
    found = statistics(at(study, response(study, GROUND, ground), nodes="G")).LAMBDA_00[0]
    assert found == pytest.approx(2 * 3 / (2 * np.pi) ** 4 * (1 - 20.0**-3) / 3, rel=5e-3)
    with pytest.warns(AsterliteWarning, match="depends on the frequencies chosen"):
        at(study, response(study, GROUND, ground, FREQ_MIN=1.0, FREQ_MAX=21.0, PAS=2.0))


def test_the_default_frequencies_follow_the_tail_of_a_peak():
    study = chain()
    found = statistics(at(study, response(study, FORCE, spectrum([0, 1e3], [3, 3])))).LAMBDA_00[0]
    assert found == pytest.approx(3 / (2 * 4 * 400), rel=5e-3)


@pytest.mark.parametrize("order", [(1, 2), (2, 1)])
def test_correlated_forces_on_two_masses(order):
    study, grid = chain(2), np.linspace(0, 4, 401)
    loads = {"NUME_ORDRE_I": order, "GROUP_NO": [f"P{rank}" for rank in order]}
    on_modes = response(
        study, FORCE | loads, two_signals(2.0, 1.0, 0.5 + 0.7j), FREQ_MIN=0.0, FREQ_MAX=4.0, PAS=0.01
    )
    stiffness = 400 * np.array([[2, -1], [-1, 1]])
    squares, shapes = np.linalg.eigh(stiffness / 4)
    viscous, omega = 4 * shapes @ np.diag(0.1 * np.sqrt(squares)) @ shapes.T, 2 * np.pi * grid[:, None, None]
    transfer = np.linalg.inv(stiffness + 1j * omega * viscous - 4 * omega**2 * np.eye(2))
    expected = transfer @ [[2, 0.5 + 0.7j], [0.5 - 0.7j, 1]] @ transfer.conj().swapaxes(1, 2)
    found = RECU_FONCTION(
        INTE_SPEC=at(study, on_modes, nodes=("P1", "P2")), NOEUD_I="P2", NOEUD_J="P1", NOM_CMP_I="DX"
    )
    assert found(grid) == pytest.approx(expected[:, 1, 0])


def test_a_field_of_forces_and_forces_on_modes_are_those_at_a_node():
    study = chain()
    load = AFFE_CHAR_MECA(MODELE=study.model, FORCE_NODALE=_F(GROUP_NO="P1", FX=2.0))
    field = ASSE_VECTEUR(
        VECT_ELEM=CALC_VECT_ELEM(OPTION="CHAR_MECA", CHARGE=load),
        NUME_DDL=study.matrices["MATR_RIGI"].numbering,
    )
    kinds = (FORCE, {"CHAM_NO": field}, {"MODAL": "OUI", "GRANDEUR": "EFFO"})
    unit, doubled, modal = (statistics(at(study, response(study, kind))).ECART[0] for kind in kinds)
    assert (doubled, modal) == pytest.approx((2 * unit, unit))


def test_the_bending_moment_follows_the_curvature_of_the_mode():
    tube = PinnedTube(modes=1)
    tube.modes = CALC_CHAMP(RESULTAT=tube.modes, CONTRAINTE="EFGE_ELNO")
    on_modes = response(tube, FORCE | {"GROUP_NO": "M", "NOM_CMP": "DY"})
    motion = statistics(at(tube, on_modes, nodes="M", NOM_CMP="DY")).ECART[0]
    moment = statistics(at(tube, on_modes, "EFGE_ELNO", "M", MAILLE="M10", NOM_CMP="MFZ")).ECART[0]
    assert moment == pytest.approx(2e11 * np.pi / 64 * (0.02**4 - 0.018**4) * np.pi**2 * motion, rel=1e-3)


def test_some_modes_are_counted_by_their_numbers_and_diag_keeps_them_all():
    study = chain(2)
    on_modes = response(study, FORCE, damping=0.01)
    each = [statistics(at(study, on_modes, NUME_ORDRE=number)).LAMBDA_00[0] for number in (1, 2)]
    assert statistics(at(study, on_modes, OPTION="DIAG_DIAG")).LAMBDA_00[0] == pytest.approx(sum(each))
    assert each[1] == pytest.approx(3 * 0.7236068**2 / (2 * 0.02 * 16 * 261.8034**1.5), rel=5e-3)


def test_what_would_give_a_wrong_number_is_told():
    study = chain()
    with pytest.warns(AsterliteWarning, match="too far apart for the peak of mode 1"):
        response(study, FORCE, FREQ_MIN=0.0, FREQ_MAX=100.0)
    with pytest.warns(AsterliteWarning, match="keeps its end value beyond, which makes 9.% of a variance"):
        response(study, FORCE, white(1.0, 1.0))
    with pytest.warns(AsterliteWarning, match="drive mode 1, at 1.592 Hz. That is not between"):
        response(study, FORCE, FREQ_MIN=2.0, FREQ_MAX=3.0)
    with pytest.warns(AsterliteWarning, match="no cross terms for this OPTION"):
        at(study, response(study, GROUND, DERIVATION=2, OPTION="DIAG"), "ACCE")
    with pytest.warns(AsterliteWarning, match="nothing is differentiated"):
        at(study, response(study, FORCE), "ACCE")
    with pytest.warns(AsterliteWarning, match="grows without bound"):
        at(study, response(study, GROUND))
    with pytest.warns(AsterliteWarning, match="leaves out the cross terms"):
        at(study, response(study, GROUND, DERIVATION=2), "ACCE", OPTION="DIAG_DIAG")
    on_modes = response(study, FORCE)
    study.modes = NORM_MODE(MODE=study.modes, NORME="MASS_GENE")
    with pytest.raises(InputError, match="another norm"):
        at(study, on_modes)
    study.static = None
    with pytest.raises(InputError, match="GRANDEUR='EFFO'"):
        response(study, {"GROUP_NO": "P1", "NOM_CMP": "DX"})
