import warnings

import numpy as np
import pytest
from modal_models import CANTILEVER_ROOTS, FREE_FREE_ROOTS, along, assembled, spring_chain, steel_tube
from numpy.testing import assert_allclose, assert_array_equal
from scipy import linalg
from structure_models import CLAMP, Study, elements, section

from asterlite import AsterliteWarning, InputError, SolverError
from asterlite.commands import *

pytestmark = pytest.mark.filterwarnings("error")


@pytest.fixture(scope="module")
def chain():
    return spring_chain(5)  # 0.583, 1.125, 1.592, 1.949 and 2.174 Hz


@pytest.mark.parametrize(
    ("option", "wanted", "ranks", "numbers"),
    [
        ("PLUS_PETITE", {}, [1, 2, 3, 4, 5], None),
        ("PLUS_PETITE", {"NMAX_FREQ": 2}, [1, 2], None),
        ("PLUS_GRANDE", {}, [5], [1]),
        ("PLUS_GRANDE", {"NMAX_FREQ": 2}, [5, 4], [1, 2]),
        ("CENTRE", {"FREQ": 1.37, "NMAX_FREQ": 1}, [2], None),  # the nearest in ω², not in frequency
        ("BANDE", {"FREQ": (1.0, 1.2, 2.0)}, [2, 3, 4], None),
        ("TOUT", {"NMAX_FREQ": 2}, [1, 2, 3, 4, 5], None),
        ("SEPARE", {"FREQ": (1.0, 9.0)}, [2, 3, 4, 5], None),
        ("AJUSTE", {"FREQ": (1.0, 9.0), "NMAX_FREQ": 2}, [2, 3], None),
        ("PROCHE", {"FREQ": (1.0, 2.0)}, [2, 4], [1, 2]),
    ],
)
def test_each_option(chain, option, wanted, ranks, numbers):
    modes = CALC_MODES(**chain.matrices, OPTION=option, CALC_FREQ=_F(**wanted))
    table = modes.to_pandas()
    assert_allclose(table.FREQ, chain.pulsations[np.array(ranks) - 1] / (2 * np.pi), rtol=1e-12)
    assert_array_equal(table.NUME_MODE, numbers or ranks)
    assert_array_equal(table.NUME_ORDRE, range(1, len(ranks) + 1))
    assert_allclose(table.RIGI_GENE / table.MASS_GENE, table.OMEGA2, rtol=1e-12)


def test_shapes_and_participation_of_a_chain(chain):
    modes = CALC_MODES(**chain.matrices)
    exact = np.sin(np.pi * np.outer(range(1, 6), range(7)) / 6)
    exact /= exact[range(5), np.argmax(abs(exact).round(9), axis=1), None]
    assert_allclose(along(modes), exact, atol=1e-12)
    table = modes.to_pandas()
    assert_allclose(table.FACT_PARTICI_DX, exact.sum(axis=1) / (exact**2).sum(axis=1), atol=1e-12)
    assert table.MASS_EFFE_DX.sum() == pytest.approx(5 * 2.0)
    assert table.MASS_EFFE_UN_DX.sum() == pytest.approx(5 / 7)  # the supports' masses count in the total


@pytest.mark.parametrize("elements", [20, 200])
def test_a_cantilever_tube(elements):
    tube = steel_tube(elements)
    table = CALC_MODES(**tube.matrices, CALC_FREQ=_F(NMAX_FREQ=6)).to_pandas()
    assert_allclose(table.FREQ, np.repeat(tube.frequency_of(CANTILEVER_ROOTS[:3]), 2), rtol=2e-5)
    assert_allclose(table.MASS_EFFE_UN_DY, [0.6131, 0, 0.1883, 0, 0.0647, 0], atol=1e-4)
    assert_allclose(table.MASS_EFFE_UN_DZ, [0, 0.6131, 0, 0.1883, 0, 0.0647], atol=1e-4)


@pytest.mark.parametrize("elements", [20, 200])
def test_a_free_tube_has_six_rigid_modes(elements):
    tube = steel_tube(elements, clamped=False)
    first = tube.frequency_of(FREE_FREE_ROOTS[0])
    table = CALC_MODES(**tube.matrices, OPTION="BANDE", CALC_FREQ=_F(FREQ=(0.0, 1.5 * first))).to_pandas()
    assert_allclose(table.FREQ, [0] * 6 + [first] * 2, rtol=1e-5)
    assert_allclose(table[["MASS_EFFE_UN_DX", "MASS_EFFE_UN_DY"]][:6].sum(), 1, rtol=1e-6)
    elastic = CALC_MODES(**tube.matrices, OPTION="BANDE", CALC_FREQ=_F(FREQ=(1e-3, 1.5 * first)))
    assert elastic.LIST_PARA()["NUME_MODE"] == [7, 8]


def test_rounding_on_a_fine_mesh_does_not_split_the_rigid_modes_between_bands():
    matrices = steel_tube(1000, clamped=False).matrices
    assert INFO_MODE(**matrices, FREQ=(0.0, 0.01, 1.0, 40.0)).to_pandas().NB_MODE.tolist() == [6, 0, 2]
    assert len(CALC_MODES(**matrices, OPTION="BANDE", CALC_FREQ=_F(FREQ=(0.0, 0.01)))) == 6


def test_asking_for_more_modes_than_exist_gives_those_that_do(chain):
    with pytest.warns(AsterliteWarning, match="asks for 8 modes, but only 5 exist"):
        assert len(CALC_MODES(**chain.matrices, CALC_FREQ=_F(NMAX_FREQ=8))) == 5


def test_an_empty_band(chain):
    band = {"OPTION": "BANDE", "CALC_FREQ": _F(FREQ=(0.6, 1.0))}
    with pytest.raises(SolverError, match=r"no mode with FREQ between 0\.6 and 1"):
        CALC_MODES(**chain.matrices, **band)
    with pytest.warns(AsterliteWarning, match="no mode"):
        empty = CALC_MODES(**chain.matrices, **band, STOP_BANDE_VIDE="NON", NORM_MODE=_F(NORME="MASS_GENE"))
    assert empty.to_pandas().empty


def test_two_guesses_that_find_one_mode_are_reported(chain):
    with pytest.warns(AsterliteWarning, match="NUME_ORDRE 2 repeat"):
        CALC_MODES(**chain.matrices, OPTION="PROCHE", CALC_FREQ=_F(FREQ=(1.1, 1.2)))


@pytest.mark.parametrize(
    ("option", "wanted", "kept"),
    [
        ("PLUS_PETITE", {"NMAX_FREQ": 2}, [0, 1]),
        ("PLUS_GRANDE", {"NMAX_FREQ": 2}, [4, 3]),
        ("CENTRE", {"FREQ": 1.6, "AMOR_REDUIT": 0.1, "NMAX_FREQ": 1}, [2]),
        ("BANDE", {"FREQ": (1.0, 2.0)}, [1, 2, 3]),
        ("PROCHE", {"FREQ": (0.5, 1.5), "AMOR_REDUIT": (0.0, 0.1)}, [0, 2]),
        ("TOUT", {}, [0, 1, 2, 3, 4]),
        ("BANDE", {"FREQ": (1.0, 1e9)}, [1, 2, 3, 4]),
        ("CENTRE", {"FREQ": 1e6, "NMAX_FREQ": 2}, [3, 4]),
    ],
)
def test_damped_and_hysteretic_modes(option, wanted, kept):
    viscous, hysteretic = spring_chain(c=2.0), spring_chain(loss=0.1)
    omega = viscous.pulsations[kept]
    ratios = 0.01 * omega
    search = {"OPTION": option, "CALC_FREQ": _F(**wanted)}
    modes = CALC_MODES(**viscous.matrices, MATR_AMOR=viscous.damping, **search, IMPRESSION=_F())
    assert_allclose(modes.to_pandas().FREQ, omega * np.sqrt(1 - ratios**2) / (2 * np.pi), rtol=1e-11)
    assert_allclose(modes.to_pandas().AMOR_REDUIT, ratios, rtol=1e-10)
    assert_allclose(abs(along(modes)).max(axis=1), 1)
    table = CALC_MODES(**hysteretic.matrices, **search).to_pandas()
    assert_allclose(table.FREQ, omega / (2 * np.pi), rtol=1e-11)
    assert_allclose(table.AMOR_REDUIT, 0.05, rtol=1e-10)


@pytest.mark.parametrize("sign", [1.0, -1.0])
def test_the_general_problem_stores_the_opposite_of_its_eigenvalue(chain, sign):
    second = COMB_MATR_ASSE(COMB_R=_F(MATR_ASSE=chain.mass, COEF_R=sign))
    general = {"TYPE_RESU": "GENERAL", "MATR_A": chain.stiffness, "MATR_B": second}
    exact = -sign * chain.pulsations**2
    for option, wanted, kept in [
        ("PLUS_PETITE", _F(NMAX_CHAR_CRIT=2), [0, 1]),
        ("CENTRE", _F(CHAR_CRIT=exact[3], NMAX_CHAR_CRIT=1), [3]),
        ("BANDE", _F(CHAR_CRIT=sorted(exact[[1, 3]])), [1, 2, 3]),
        ("PROCHE", _F(CHAR_CRIT=sorted(1.01 * exact[[0, 4]])), [0, 4]),
    ]:
        modes = CALC_MODES(**general, OPTION=option, CALC_CHAR_CRIT=wanted)
        assert_allclose(modes.to_pandas().CHAR_CRIT, sorted(exact[kept], reverse=True), rtol=1e-11)


def test_filtering_and_printing(chain, capsys):
    modes = CALC_MODES(**chain.matrices, FILTRE_MODE=_F(SEUIL=0.01), IMPRESSION=_F())
    assert modes.LIST_PARA()["NUME_MODE"] == [1, 3]
    assert modes.getRanks() == [1, 2]
    assert "CUMUL_DX" in capsys.readouterr().out


def test_a_negative_stiffness_is_reported():
    with pytest.warns(AsterliteWarning, match="unstable"):
        modes = CALC_MODES(**spring_chain(1, k=-100.0).matrices)
    assert modes.LIST_PARA()["FREQ"] == [pytest.approx(-10 / (2 * np.pi))]


def test_the_residual_is_checked(chain):
    with pytest.raises(SolverError, match="relative residual"):
        CALC_MODES(**chain.matrices, VERI_MODE=_F(SEUIL=1e-30))
    with pytest.warns(AsterliteWarning, match="relative residual"):
        CALC_MODES(**chain.matrices, VERI_MODE=_F(SEUIL=1e-30, STOP_ERREUR="NON"))


def test_mistakes(chain):
    with pytest.raises(InputError, match="must increase"):
        CALC_MODES(**chain.matrices, OPTION="BANDE", CALC_FREQ=_F(FREQ=(2.0, 1.0)))
    with pytest.raises(InputError, match=r"MATR_MASS.*not on the dofs"):
        CALC_MODES(MATR_RIGI=chain.stiffness, MATR_MASS=spring_chain(3).mass)
    with pytest.raises(SolverError, match="no free degree of freedom has a mass"):
        CALC_MODES(**spring_chain(m=0.0).matrices)


def test_a_mode_is_drawn_with_its_frequency(chain):
    from matplotlib import pyplot

    ax = CALC_MODES(**chain.matrices).plot(mode=2)
    assert ax.get_title() == "Mode 2: 1.1254 Hz"
    pyplot.close(ax.figure)


def test_a_body_made_rigid_by_links_has_only_rigid_modes():
    tube = steel_tube(3, clamped=False)
    stiffness, mass = tube.matrices.values()
    solid = AFFE_CHAR_MECA(MODELE=tube.model, LIAISON_SOLIDE=_F(GROUP_NO="TUBE"))
    k, m = assembled(tube.model, solid, CHAM_MATER=mass.materials, CARA_ELEM=stiffness.properties)
    assert CALC_MODES(MATR_RIGI=k, MATR_MASS=m).LIST_PARA()["FREQ"] == [0.0] * 6


@pytest.mark.parametrize("seed", range(12))
def test_free_crooked_frames_with_a_rigid_part_against_lapack(seed):
    corners = np.random.default_rng(seed).uniform(0, 2, (5, 3))
    mesh = line_mesh(
        points=dict(zip("ABCDE", corners, strict=True)),
        segments={"RIGID": ["A", "B"], "REST": ["B", "C", "D", "E"]},
        divisions=12,
    )
    model = AFFE_MODELE(MAILLAGE=mesh, AFFE=_F(TOUT="OUI", PHENOMENE="MECANIQUE", MODELISATION="POU_D_E"))
    steel = DEFI_MATERIAU(ELAS=_F(E=2e11, NU=0.3, RHO=7800.0))
    section = _F(GROUP_MA=("RIGID", "REST"), SECTION="CERCLE", CARA="R", VALE=0.02)
    stiffness, mass = assembled(
        model,
        AFFE_CHAR_MECA(MODELE=model, LIAISON_SOLIDE=_F(GROUP_NO="RIGID")),
        CHAM_MATER=AFFE_MATERIAU(MAILLAGE=mesh, AFFE=_F(TOUT="OUI", MATER=steel)),
        CARA_ELEM=AFFE_CARA_ELEM(MODELE=model, POUTRE=section),
    )
    k, m = (each.to_scipy(free=True).toarray() for each in (stiffness, mass))
    exact = 1 / linalg.eigvalsh(m, k + 1e4 * m)[::-1] - 1e4
    for count in (7, 10):
        modes = CALC_MODES(MATR_RIGI=stiffness, MATR_MASS=mass, CALC_FREQ=_F(NMAX_FREQ=count))
        assert_allclose(modes.to_pandas().OMEGA2, [*[0] * 6, *exact[6:count]], rtol=1e-6)


def light_frame(density, body, cells, linked=False):
    """A crooked cantilever that carries two bodies, as K and M."""
    points = {"A": (0, 0, 0), "B": (1, 0.3, 2), "C": (3, 1, 2.5), "D": (4, 3, 1)}
    mesh = line_mesh(points, {"LINE": list(points)}, divisions=cells, point_cells={"BODIES": ["B", "D"]})
    study = Study.of(
        mesh,
        [elements("POU_D_E", GROUP_MA="LINE"), elements("DIS_TR", GROUP_MA="BODIES")],
        {"RHO": density},
        POUTRE=section(),
        DISCRET=_F(GROUP_MA="BODIES", CARA="M_TR_D_N", VALE=(100.0, *[0.0] * 6, *body)),
    )
    links = {"LIAISON_SOLIDE": _F(GROUP_NO=("C", "D"))} if linked else {}
    return study.matrices("RIGI_MECA", "MASS_MECA", load=study.load(DDL_IMPO=CLAMP, **links))


@pytest.mark.parametrize("density", [1e-9, 1e-12, 1e-15])
@pytest.mark.parametrize("cells", [4, 16])
@pytest.mark.parametrize(("offset", "linked"), [((0.1, 0.2, 0.3), False), ((0.0, 0.0, 0.0), True)])
def test_a_token_density_beside_real_masses_gives_the_modes_of_a_massless_frame(
    density, cells, offset, linked
):
    stiffness, mass = (matrix.to_scipy(free=True).toarray() for matrix in light_frame(0.0, offset, 1, linked))
    expected = 1 / linalg.eigvalsh(mass, stiffness)[:-7:-1]
    stiffness, mass = light_frame(density, offset, cells, linked)
    warnings.filterwarnings("ignore", ".*lost in the rounding")
    modes = CALC_MODES(MATR_RIGI=stiffness, MATR_MASS=mass, CALC_FREQ=_F(NMAX_FREQ=20))
    assert len(modes) == 20
    assert_allclose(modes.LIST_PARA()["OMEGA2"][:6], expected, rtol=1e-7)


def test_modes_whose_mass_is_lost_in_rounding_are_warned_of():
    stiffness, mass = light_frame(1e-15, (0.1, 0.2, 0.3), 4)
    assert len(CALC_MODES(MATR_RIGI=stiffness, MATR_MASS=mass, CALC_FREQ=_F(NMAX_FREQ=6))) == 6
    with pytest.warns(AsterliteWarning, match="the first of rank 7, mean little"):
        CALC_MODES(MATR_RIGI=stiffness, MATR_MASS=mass, OPTION="TOUT")


def test_supports_given_to_the_mass_alone_are_warned_of():
    chain = spring_chain(3, walls=("A",))
    wall = AFFE_CHAR_MECA(MODELE=chain.model, DDL_IMPO=_F(GROUP_NO="B", DX=0.0))
    (mass,) = assembled(chain.model, wall, ("MASS_MECA",), CARA_ELEM=chain.properties)
    with pytest.warns(AsterliteWarning, match="MATR_MASS has supports that MATR_RIGI lacks"):
        CALC_MODES(MATR_RIGI=chain.stiffness, MATR_MASS=mass)
