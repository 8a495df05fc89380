"""Geometric stiffness: buckling loads, and the modes of a loaded structure."""

import numpy as np
import pytest
from piping_models import *

from asterlite import AsterliteWarning
from asterlite.commands import *

LENGTH = 3.0
COLUMN = {"A": (0, 0, 0), "B": (LENGTH, 0, 0)}
PIN = _F(GROUP_NO="A", DX=0, DY=0, DZ=0, DRX=0)
EULER = np.pi**2 * YOUNG * INERTIA / LENGTH**2


def geometric(line, *loads):
    return line.matrix("RIGI_GEOM", SIEF_ELGA=line.solve(*loads).getField("SIEF_ELGA", 1))


def factors(line, *loads, count=1):
    modes = CALC_MODES(
        TYPE_RESU="MODE_FLAMB",
        MATR_RIGI=line.matrix("RIGI_MECA"),
        MATR_RIGI_GEOM=geometric(line, *loads),
        CALC_CHAR_CRIT=_F(NMAX_CHAR_CRIT=count),
    )
    return modes.parameters["CHAR_CRIT"]


def push(line, force=1.0):
    return line.load(FORCE_NODALE=_F(GROUP_NO="B", FX=-force))


@pytest.mark.parametrize(
    ("supports", "ratio"),
    [
        (clamped("A"), 0.25),
        ([PIN, _F(GROUP_NO="B", DY=0, DZ=0)], 1.0),
        ([*clamped("A"), _F(GROUP_NO="B", DY=0, DZ=0)], (4.493409458 / np.pi) ** 2),
        ([*clamped("A"), _F(GROUP_NO="B", DY=0, DZ=0, DRY=0, DRZ=0)], 4.0),
    ],
)
@pytest.mark.parametrize("divisions", [20, 200])
def test_euler_s_columns(supports, ratio, divisions):
    line = pipe(COLUMN, supports, divisions=divisions)
    assert factors(line, push(line), count=2) == pytest.approx([ratio * EULER] * 2, rel=2e-5)


def test_the_error_falls_as_the_fourth_power_of_the_cells_length():
    lines = [pipe(COLUMN, clamped("A"), divisions=count) for count in (4, 8)]
    coarse, fine = (factors(line, push(line))[0] / (EULER / 4) - 1 for line in lines)
    assert np.log2(coarse / fine) == pytest.approx(4, abs=0.05)


def test_a_pull_has_a_negative_factor():
    line = pipe(COLUMN, clamped("A"))
    assert factors(line, push(line, -1.0)) == pytest.approx([-EULER / 4], rel=1e-5)


def test_a_column_under_its_own_weight():
    line = pipe(COLUMN, clamped("A"), divisions=100)
    weight = line.load(PESANTEUR=_F(GRAVITE=1.0, DIRECTION=(-1, 0, 0)))
    assert factors(line, weight) * DENSITY * AREA * LENGTH**3 == pytest.approx(
        [7.8373 * YOUNG * INERTIA], rel=2e-4
    )


def test_lateral_buckling_under_a_constant_moment_and_under_an_end_load():
    weak, torsion = 1e-8, 3e-8
    section = {"SECTION": "GENERALE", "CARA": ("A", "IY", "IZ", "JX"), "VALE": (1e-3, 1e-4, weak, torsion)}
    stiffness = np.sqrt(YOUNG * weak * YOUNG / (2 + 2 * POISSON) * torsion)
    forks = pipe(COLUMN, [PIN, _F(GROUP_NO="B", DY=0, DZ=0, DRX=0)], section=section, divisions=60)
    moments = forks.load(FORCE_NODALE=[_F(GROUP_NO="A", MY=1.0), _F(GROUP_NO="B", MY=-1.0)])
    assert factors(forks, moments, count=2) == pytest.approx(
        np.pi * stiffness / LENGTH * np.array([-1, 1]), rel=5e-4
    )
    cantilever = pipe(COLUMN, clamped("A"), section=section, divisions=60)
    found = factors(cantilever, cantilever.load(FORCE_NODALE=_F(GROUP_NO="B", FZ=1.0)), count=2)
    assert found[1] == pytest.approx(4.0126 * stiffness / LENGTH**2, rel=5e-4)


def first_frequency(line, *loads):
    terms = [_F(MATR_ASSE=each, COEF_R=1.0) for each in (line.matrix("RIGI_MECA"), geometric(line, *loads))]
    modes = CALC_MODES(MATR_RIGI=COMB_MATR_ASSE(COMB_R=terms), MATR_MASS=line.matrix("MASS_MECA"))
    return modes.parameters["FREQ"][0]


UNLOADED = np.pi / (2 * LENGTH**2) * np.sqrt(YOUNG * INERTIA / (DENSITY * AREA))


@pytest.mark.parametrize("share", [0.9, 0.5, -1.0])
def test_the_frequency_of_a_compressed_beam(share):
    line = pipe(COLUMN, [PIN, _F(GROUP_NO="B", DY=0, DZ=0)], divisions=20)
    assert first_frequency(line, push(line, share * EULER)) == pytest.approx(
        UNLOADED * np.sqrt(1 - share), rel=1e-5
    )


def test_a_hot_tube_between_its_plates():
    critical = EULER / (YOUNG * AREA * EXPANSION)
    line = pipe(COLUMN, [PIN, _F(GROUP_NO="B", DX=0, DY=0, DZ=0)], heat=critical / 2, divisions=20)
    assert factors(line) == pytest.approx([2], rel=1e-5)
    assert first_frequency(line) == pytest.approx(UNLOADED / np.sqrt(2), rel=1e-5)


def test_a_bar_buckles_against_the_one_that_braces_it():
    """The brace is a spring k = EA/2 at the top of a rigid strut, which buckles at kL."""
    points = COLUMN | {"C": (LENGTH, 2, 0)}
    line = pipe(points, [_F(TOUT="OUI", DZ=0), _F(GROUP_NO=("A", "C"), DX=0, DY=0)], "BARRE", divisions=1)
    assert factors(line, push(line)) == pytest.approx([YOUNG * AREA / 2 * LENGTH])


def test_a_band_from_zero_tells_of_a_load_beyond_buckling():
    line = pipe(COLUMN, [PIN, _F(GROUP_NO="B", DY=0, DZ=0)])
    terms = [
        _F(MATR_ASSE=each, COEF_R=1.0)
        for each in (line.matrix("RIGI_MECA"), geometric(line, push(line, 2 * EULER)))
    ]
    with pytest.warns(AsterliteWarning, match="negative for 2 modes, below this band"):
        CALC_MODES(
            MATR_RIGI=COMB_MATR_ASSE(COMB_R=terms),
            MATR_MASS=line.matrix("MASS_MECA"),
            OPTION="BANDE",
            CALC_FREQ=_F(FREQ=(0, 200)),
        )
