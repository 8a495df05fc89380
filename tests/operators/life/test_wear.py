"""POST_USURE, and the work of wear that a link sums."""

import signal

import numpy as np
import pytest
from scipy import stats
from scipy.integrate import quad

from asterlite.commands import *
from asterlite.errors import AsterliteWarning, InputError, UnsupportedError
from asterlite.progress import Interrupted
from asterlite.transient.on_modes import open_links

ARCHARD = {"LOI_USURE": "ARCHARD", "MOBILE": _F(COEF_USURE=1.0)}
RADIUS, WIDTH = 0.01, 0.02


def depth(volume, **scar):
    return POST_USURE(
        PUIS_USURE=volume, INST=1.0, **ARCHARD | {"RAYON_MOBILE": RADIUS, "LARGEUR_OBST": WIDTH} | scar
    )["P_USUR_TUBE", 2]


def outside_hole(p, hole):
    """The area of the tube's disc that a hole leaves out, by strips."""

    def strip(y):
        return max(hole - RADIUS + p + np.sqrt(RADIUS**2 - y**2) - np.sqrt(hole**2 - y**2), 0)

    return 2 * quad(strip, 0, RADIUS, epsabs=0, epsrel=1e-9, limit=500)[0]


def test_the_two_laws():
    times = {"INST": (0.0, 2.0), "COEF_INST": 10.0, "PUIS_USURE": 3.0}
    rows = POST_USURE(**times, **ARCHARD, OBSTACLE=_F(COEF_USURE=0.5)).to_pandas()
    assert (rows.PUIS_USUR_GLOBAL[0], rows.V_USUR_TUBE[2], rows.V_USUR_OBST[2]) == (3, 60, 30)
    law = _F(COEF_USURE=2.0, COEF_B=1.5, COEF_S=0.3, COEF_N=0.1)
    expected = quad(lambda t: 0.3 + (2 * 3**1.5 - 0.3) * np.exp(-0.1 * t), 0, 20)[0]
    assert POST_USURE(**times, LOI_USURE="EDF_MZ", MOBILE=law)["V_USUR_TUBE", 3] == pytest.approx(expected)


@pytest.mark.parametrize(("p", "tilt"), [(1e-9, 0.0), (1e-4, 0.0), (1e-4, 0.1), (1e-4, 2.0)])
def test_a_flat_bar_wears_a_parabolic_segment_at_each_section(p, tilt):
    slope = np.radians(tilt)
    volume = quad(
        lambda x: 4 / 3 * np.sqrt(2 * RADIUS) * (p - slope * x) ** 1.5,
        0,
        min(WIDTH, p / (slope or 1e-30)),
        epsabs=0,
    )[0]
    assert depth(volume, CONTACT="TUBE_BAV", ANGL_INCLI=tilt) == pytest.approx(p, rel=1e-6)
    assert depth(
        volume / 4, CONTACT="TUBE_BAV", ANGL_INCLI=tilt, OBSTACLE=_F(COEF_USURE=3.0)
    ) == pytest.approx(p / 4, rel=1e-6)
    if tilt > 1:
        assert depth(volume, CONTACT="TUBE_TUBE", ANGL_INCLI=tilt) == pytest.approx(p, rel=1e-6)


@pytest.mark.parametrize(
    ("contact", "factor"), [("TUBE_ALESAGE", 2), ("TUBE_4_ENCO", 1), ("TUBE_3_ENCO", 0.5)]
)
def test_a_hole_wears_a_crescent(contact, factor):
    p, hole = 2e-4, {"CONTACT": contact, "RAYON_OBST": 0.0105}
    area = outside_hole(p, 0.0105)
    assert depth(factor * WIDTH * area, **hole) == pytest.approx(p, rel=1e-6)
    assert depth(factor * p * area / (3 * np.radians(2)), **hole, ANGL_INCLI=2.0) == pytest.approx(
        p, rel=1e-6
    )
    assert depth(factor * WIDTH * area, **hole, ANGL_INCLI=1e-6) == pytest.approx(p, rel=1e-5)


def test_a_scar_all_round_one_too_deep_and_what_is_refused():
    assert depth(2 * np.pi * RADIUS * WIDTH * 1e-4, CONTACT="TUBE_ALESAGE") == pytest.approx(1e-4)
    with pytest.warns(AsterliteWarning, match="deeper than the tube's radius"):
        assert depth(1.0, CONTACT="TUBE_BAV") is None
    with pytest.raises(InputError, match="wider than RAYON_MOBILE"):
        depth(1e-9, CONTACT="TUBE_4_ENCO", RAYON_OBST=0.009)
    for keywords in (
        {"CONTACT": "GRAPPE_ALESAGE"},
        {"LOI_USURE": "KWU_EPRI", "MOBILE": None},
        {"MATER_USURE": "I600_I600"},
    ):
        with pytest.raises(UnsupportedError):
            depth(1e-9, **keywords)


def mass_in(obstacle, gap, forces, scheme="DIFF_CENTRE", end=1.0, step=2e-4, **more):
    """A unit mass on soft springs, in an obstacle along X, under these formulas for FX, FY and FZ."""
    mesh = line_mesh({"M": (0, 0, 0)}, point_cells={"MASS": "M"})
    model = AFFE_MODELE(MAILLAGE=mesh, AFFE=_F(TOUT="OUI", PHENOMENE="MECANIQUE", MODELISATION="DIS_T"))
    parts = [
        _F(GROUP_MA="MASS", CARA="K_T_D_N", VALE=(1e-6, 2e-6, 3e-6)),
        _F(GROUP_MA="MASS", CARA="M_T_D_N", VALE=1),
    ]
    properties = AFFE_CARA_ELEM(MODELE=model, DISCRET=parts)
    numbering = NUME_DDL(MODELE=model)
    matrices = {
        f"MATR_{kind}": ASSE_MATRICE(
            MATR_ELEM=CALC_MATR_ELEM(OPTION=f"{kind}_MECA", MODELE=model, CARA_ELEM=properties),
            NUME_DDL=numbering,
        )
        for kind in ("RIGI", "MASS")
    }
    modes = CALC_MODES(**matrices, OPTION="TOUT")
    basis = {"BASE": modes, "NUME_DDL_GENE": NUME_DDL_GENE(BASE=modes, STOCKAGE="DIAG")}
    contact = _F(
        RELATION="DIS_CHOC",
        GROUP_NO_1="M",
        OBSTACLE=DEFI_OBSTACLE(TYPE=obstacle),
        NORM_OBST=(1, 0, 0),
        ORIG_OBST=(0, 0, 0),
    )
    contact |= _F(
        JEU=gap,
        RIGI_NOR=1e5,
        AMOR_NOR=300.0,
        RIGI_TAN=1e5,
        AMOR_TAN=0.0,
        FROTTEMENT="COULOMB",
        COULOMB=0.3,
        ADHERENCE="FORCE",
    )
    return {
        "TYPE_CALCUL": "TRAN",
        "BASE_CALCUL": "GENE",
        **{name: PROJ_MATR_BASE(MATR_ASSE=matrix, **basis) for name, matrix in matrices.items()},
        "EXCIT": [
            _F(
                NUME_ORDRE=rank,
                FONC_MULT=FORMULE(VALE=text, NOM_PARA="INST") if isinstance(text, str) else text,
            )
            for rank, text in enumerate(forces, 1)
        ],
        "COMPORTEMENT": contact,
        "SCHEMA_TEMPS": _F(SCHEMA=scheme),
        "INCREMENT": _F(PAS=step, INST_FIN=end),
    } | more


def worn(result, **more):
    return POST_USURE(RESU_GENE=result, GROUP_NO="M", INST=1.0, **ARCHARD | more)


@pytest.mark.parametrize("scheme", ["DIFF_CENTRE", "RUNGE_KUTTA_54", "DEVOGE"])
def test_a_sliding_mass_wears_by_its_weight_times_its_path_whatever_is_archived(scheme):
    records = _F(PAS_ARCH=10**9, INST=(0.2,))
    result = DYNA_VIBRA(**mass_in("PLAN_Z", 1e-9, ("5", "0", "-10"), scheme, 0.6, ARCHIVAGE=records))
    path = np.diff(result.to_pandas("DEPL", nodes="M").DX)[-1]
    assert len(result) == 3 and path == pytest.approx(2 * (0.6**2 - 0.2**2) / 2, rel=0.03)
    assert worn(result, INST_INIT=0.2)["PUIS_USUR_GLOBAL", 1] == pytest.approx(10 * path / 0.4, rel=1e-3)


def test_blocks_give_student_s_interval_and_sectors_share_the_wear():
    result = DYNA_VIBRA(**mass_in("CERCLE", 1e-3, ("5", "-6", "-8")))
    works = result.to_pandas(link=1).wear_work.to_numpy()
    powers = np.diff(works[::1250]) * 4
    scar = {"CONTACT": "TUBE_ALESAGE", "RAYON_MOBILE": 100.0, "LARGEUR_OBST": 1.0}
    table, per_depth = worn(result, NB_BLOC=4, **scar), 200 * np.pi
    assert table["PUIS_USUR_ERREUR", 1] == pytest.approx(stats.sem(powers))
    assert table["P_USUR_TUBE_MAX", 2] * per_depth == pytest.approx(
        stats.t.interval(0.95, 3, powers.mean(), stats.sem(powers))[1]
    )
    sectors = [_F(ANGL_FIN=end, COEF_USUR_MOBILE=factor) for end, factor in ((-90.0, 2.0), (180.0, 7.0))]
    rows = worn(result, MOBILE=None, SECTEUR=sectors, **scar).to_pandas().dropna(subset="SECTEUR")
    assert rows.V_USUR_TUBE_SECT.tolist() == pytest.approx([2 * works[-1], 0])
    assert rows.P_USUR_TUBE_SECT.iloc[0] == pytest.approx(100 - np.sqrt(1e4 - 4 * works[-1] / (np.pi / 2)))
    statistics = POST_DYNA_MODA_T(RESU_GENE=result, CHOC=_F(OPTION="USURE")).to_pandas()
    assert statistics.PUIS_USURE.max() == pytest.approx(works[-1]) and result.VARI_INTERNE().shape[1] == 20


def test_with_no_friction_all_the_motion_wears():
    keywords = mass_in("PLAN_Z", 1e-9, ("5", "0", "-10"), end=0.6)
    keywords["COMPORTEMENT"]["COULOMB"] = 0.0
    power = worn(DYNA_VIBRA(**keywords), INST_INIT=0.2)["PUIS_USUR_GLOBAL", 1]
    assert power == pytest.approx(10 * 5 * 0.4, rel=1e-2)  # the weight times the mean speed


RATTLE = ("9 * sin(70 * INST)", "20 * cos(90 * INST)", "30 * cos(130 * INST)")


def test_blocks_last_as_long_as_each_other_when_the_steps_do_not():
    result = DYNA_VIBRA(**mass_in("PLAN_Z", 2e-3, RATTLE, "RUNGE_KUTTA_32", 0.5, 1e-3))
    link = result.to_pandas(link=1)
    powers = np.diff(np.interp(np.linspace(0, 0.5, 11), link.INST, link.wear_work)) / 0.05
    table = worn(result, NB_BLOC=10)
    assert table["PUIS_USUR_GLOBAL", 1] == pytest.approx(powers.mean())
    assert table["PUIS_USUR_ERREUR", 1] == pytest.approx(stats.sem(powers), rel=0.05)
    rows = POST_DYNA_MODA_T(RESU_GENE=result, CHOC=_F(OPTION="USURE", NB_BLOC=10)).to_pandas()
    assert rows.PUIS_USURE.max() == pytest.approx(powers.mean(), rel=0.02)


@pytest.mark.parametrize("obstacle", ["PLAN_Z", "CERCLE"])
def test_skipping_open_contacts_changes_no_bit(obstacle, monkeypatch):
    keywords, found = mass_in(obstacle, 2e-3, RATTLE, end=0.3, ARCHIVAGE=_F(PAS_ARCH=70, INST=0.12345)), []
    for channels in (3, 99):
        monkeypatch.setattr(open_links, "_FEWEST_CHANNELS", channels)
        found.append(DYNA_VIBRA(**keywords))
    assert found[0].links[0]["wear_work"][-1] > 0
    assert np.array_equal(found[0].links[0].values, found[1].links[0].values)
    assert np.array_equal(found[0].coordinates["DEPL"], found[1].coordinates["DEPL"])


def test_an_interrupted_run_ends_on_its_open_contact_s_true_place():
    def force(time):
        if 0.01 < time < 0.0103:
            signal.raise_signal(signal.SIGTERM)
        return 1.0

    keywords = mass_in(
        "PLAN_Z", 1e30, ("0", "0", FORMULE(VALE="force(INST)", NOM_PARA="INST", force=force)), end=1e-3
    )
    result = DYNA_VIBRA(**keywords)
    keywords |= {"INCREMENT": _F(PAS=2e-4, INST_FIN=1e4), "ARCHIVAGE": _F(PAS_ARCH=10**9)}
    with pytest.raises(Interrupted):
        DYNA_VIBRA(**keywords, reuse=result, ETAT_INIT=_F(RESULTAT=result))
    assert result.to_pandas(link=1).z1.iloc[-1] == result.to_pandas("DEPL", nodes="M").DZ.iloc[-1] > 5e-5


def test_a_run_goes_on_with_the_other_rule_of_friction():
    keywords = mass_in("PLAN_Z", 1e-9, ("5", "0", "-10"), end=0.1)
    result = DYNA_VIBRA(**keywords | {"COMPORTEMENT": keywords["COMPORTEMENT"] | _F(ADHERENCE="VITESSE")})
    DYNA_VIBRA(
        **keywords | {"INCREMENT": _F(PAS=2e-4, INST_FIN=0.3)}, reuse=result, ETAT_INIT=_F(RESULTAT=result)
    )
    path = result.to_pandas("DEPL", nodes="M").DX.iloc[-1]
    assert worn(result)["PUIS_USUR_GLOBAL", 1] == pytest.approx(10 * path / 0.3, rel=0.01)
