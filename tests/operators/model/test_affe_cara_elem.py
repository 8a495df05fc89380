import pytest
from numpy.testing import assert_allclose
from structure_models import *

from asterlite.commands import *
from asterlite.errors import AsterliteWarning, InputError

SPRING = _F(CARA="K_T_D_N", VALE=(1, 2, 3))


def turned(group, form, values, **more):
    return _F(GROUP_MA=group, CARA=form, VALE=values, **more)


@pytest.mark.parametrize(
    ("poutre", "message"),
    [
        (section(A=1, IY=1, IZ=1), "JX must be given"),
        (section(A=1, IY=1, IZ=-1, JX=1), "IZ must be positive, got -1"),
        (section("CERCLE", R=1, EP=2), "EP = 2 is more than the radius, 1"),
        (section("CERCLE", R=1e200), "too large or too small"),
        (section("RECTANGLE", H=1e-100), "too large or too small"),
        (section("RECTANGLE", variation="AFFINE", HZ1=1, HZ2=1), ": HY must be given"),
        (section("CERCLE", RAYON=1), "expected one of 'R', 'EP'"),
        (section("CERCLE", R=1) | {"VALE": (1, 2)}, "needs a value for each of R, got 2"),
        (section("CERCLE", R=1, EP=1) | {"CARA": ("R", "R")}, "R is given twice"),
        (section("RECTANGLE", H=1, HY=1), "CARA takes H, with EP"),
        (section("RECTANGLE", HY=1, HZ=1, EPY=0.1), "both EPY and EPZ"),
        (section("RECTANGLE", HY=1, HZ=2, EPY=0.6, EPZ=0.6), "EPY = 0.6 is more than half the side"),
        (section("RECTANGLE", variation="HOMOTHETIQUE", H1=1), "H2 must be given"),
        (section("CERCLE", variation="HOMOTHETIQUE", R_DEBUT=1, R2=1), "give R_DEBUT and R_FIN"),
        (section(group="TIP"), "none of the cells given has an element among POU_D_T, POU_D_E"),
    ],
)
def test_a_wrong_section_is_refused(poutre, message):
    with pytest.raises(InputError, match=message):
        beam(POUTRE=poutre)


def test_the_last_section_wins():
    assert_allclose(
        beam(POUTRE=[section("CERCLE", R=1), section()]).array("RIGI_MECA"), beam().array("RIGI_MECA")
    )


def test_a_section_from_a_table():
    columns = [_F(PARA=name, LISTE_R=(9.0, value)) for name, value in SECTION.items()]
    table = CREA_TABLE(LISTE=[_F(PARA="LIEU", LISTE_K=("OTHER", "MINE")), *columns])
    poutre = _F(GROUP_MA="LINE", SECTION="GENERALE", TABLE_CARA=table, NOM_SEC="MINE")
    assert_allclose(beam(POUTRE=poutre).array("RIGI_MECA"), beam().array("RIGI_MECA"))
    with pytest.raises(InputError, match="holds only OTHER, MINE"):
        beam(POUTRE=poutre | {"NOM_SEC": "YOURS"})


def test_a_taper_follows_its_line_whatever_the_order_of_the_group():
    points = {name: (x, 0, 0) for name, x in zip("ABC", (0, 1, 3), strict=True)}
    lines = {"FIRST": ["A", "B"], "LAST": ["B", "C"], "BACK": ["C", "A"]}
    mesh = line_mesh(points, lines, cell_groups={"LINE": ["LAST", "FIRST"], "LOOP": list(lines)})
    cone = {"variation": "HOMOTHETIQUE", "R_DEBUT": 4, "R_FIN": 1, "EP_DEBUT": 2, "EP_FIN": 0.5}
    by_cell = [
        section("CERCLE", "FIRST", "HOMOTHETIQUE", R1=4, R2=3, EP1=2, EP2=1.5),
        section("CERCLE", "LAST", "HOMOTHETIQUE", R1=3, R2=1, EP1=1.5, EP2=0.5),
    ]
    along, given = (
        Study.of(mesh, elements("POU_D_T", GROUP_MA="LINE"), POUTRE=poutre).array("RIGI_MECA")
        for poutre in (section("CERCLE", **cone), by_cell)
    )
    assert_allclose(along, given)
    with pytest.raises(InputError, match="the beams of LOOP must make one open line"):
        Study.of(mesh, elements("POU_D_T"), POUTRE=section("CERCLE", "LOOP", **cone))


@pytest.mark.parametrize(
    ("modelisation", "group", "matrix", "message"),
    [
        (
            "DIS_TR",
            "LINE",
            SPRING,
            "K_T_D_N is for a DIS_T on a POI1, but the DIS_TR on cell .* takes K_TR_D_L",
        ),
        (
            "DIS_T",
            "TIP",
            SPRING | {"VALE": 1.0},
            r"K_T_D_N takes 3 values \(one for each dof of a node\), got 1",
        ),
        ("DIS_T", "TIP", SPRING | {"SYME": "NON"}, "is diagonal"),
        ("DIS_T", "LINE", _F(CARA="M_T_L", VALE=(1, 2)), "takes 21 values"),
        (
            "DIS_TR",
            "TIP",
            _F(CARA="M_TR_D_N", VALE=1),
            r"10 values \(m, Ixx, Iyy, Izz, Ixy, Iyz, Ixz, ex, ey, ez\)",
        ),
        ("DIS_T", "TIP", SPRING | {"VALE": (1, float("nan"), 1)}, "finite"),
    ],
)
def test_a_wrong_matrix_is_refused(modelisation, group, matrix, message):
    with pytest.raises(InputError, match=message):
        discrete(modelisation, group, matrix)


@pytest.mark.parametrize(
    ("group", "orientation", "message"),
    [
        ("TIP", turned("TIP", "VECT_Y", (0, 1, 0)), "has no length, so it takes ANGL_NAUT"),
        ("LINE", turned("LINE", "ANGL_NAUT", (10, 0, 0)), "has a length"),
        ("LINE", turned("LINE", "VECT_Y", (-3, 0, 0)), "is parallel to this vector"),
        ("TIP", turned("TIP", "VECT_X_Y", (1, 1, 0, 2, 2, 0)), "neither zero nor parallel"),
    ],
)
def test_a_wrong_orientation_is_refused(group, orientation, message):
    with pytest.raises(InputError, match=message):
        discrete("DIS_T", group, SPRING, ORIENTATION=orientation)


def test_a_short_segment_can_be_oriented_as_a_point():
    spring = _F(CARA="K_T_D_L", VALE=(1, 2, 3), REPERE="LOCAL")
    study = discrete(
        "DIS_T", "LINE", spring, ORIENTATION=turned("LINE", "ANGL_NAUT", (90, 0, 0), PRECISION=3.0)
    )
    assert_allclose(study.array("RIGI_MECA").diagonal(), [2, 1, 3] * 2)


def test_a_second_matrix_replaces_the_first_with_a_warning():
    with pytest.warns(AsterliteWarning, match="they do not add up"):
        study = discrete("DIS_T", "TIP", SPRING | {"VALE": (7, 7, 7)}, SPRING)
    assert study.array("RIGI_MECA").diagonal().tolist() == [1, 2, 3]


def test_an_exception_to_a_general_matrix_is_not_warned_of(recwarn):
    springs = [SPRING | {"GROUP_MA": "ALL"}, SPRING | {"GROUP_MA": "TIP", "VALE": (7, 7, 7)}]
    mesh = line_mesh({"A": (0, 0, 0), "B": (1, 0, 0)}, point_cells={"ALL": ["A", "B"], "TIP": "B"})
    stiffness = Study.of(mesh, elements("DIS_T"), DISCRET=springs).array("RIGI_MECA")
    assert stiffness.diagonal().tolist() == [1, 2, 3, 7, 7, 7] and not recwarn


def test_settings_without_effect_are_warned_of():
    with pytest.warns(AsterliteWarning, match="Give REPERE='LOCAL'"):
        discrete("DIS_T", "TIP", SPRING, ORIENTATION=turned("TIP", "ANGL_NAUT", (30, 0, 0)))
    with pytest.warns(AsterliteWarning, match="AMOR_HYST has no effect with M_T_D_N"):
        discrete("DIS_T", "TIP", _F(CARA="M_T_D_N", VALE=1, AMOR_HYST=0.1))


def test_a_negative_mass_is_warned_of():
    with pytest.warns(AsterliteWarning, match="negative mass"):
        discrete("DIS_T", "TIP", _F(CARA="M_T_D_N", VALE=-1))
