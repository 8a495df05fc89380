"""The POUTRE and BARRE keywords of AFFE_CARA_ELEM."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from asterlite.arrays import Floats, Integers
from asterlite.elements import sections
from asterlite.elements.frames import spans
from asterlite.elements.sections import Sections, Taper
from asterlite.errors import InputError, listing, warn

from ...concepts.model import Model
from ...concepts.table import Table
from ...syntax import (
    Block,
    Choice,
    Factor,
    Instance,
    Keywords,
    Real,
    Text,
    When,
    equals,
    exactly_one,
    inert,
    together,
    unsupported,
)
from ..shared.selection import CELLS, cell_groups
from .elbows import ELBOW

TAPERS = {"CONSTANT": Taper.NONE, "HOMOTHETIQUE": Taper.SIMILAR, "AFFINE": Taper.ONE_SIDE}
# The last four are for elements that warp or hold a fluid.
CONSTANTS = "A IY IZ JX AY AZ EY EZ RY RZ RT JG IYR2 IZR2 AI"
ALONG_GROUP = ("R_DEBUT", "R_FIN", "EP_DEBUT", "EP_FIN")
# Beyond this ratio of HZ between the ends of an element, its bending stiffness is off by about 1 %.
STEEP_AFFINE = 1.15
NOTABLE_DISSIMILARITY = 0.01  # the relative error of a constant in the middle of an element


def _at_both_ends(names: str) -> tuple[str, ...]:
    return tuple(name + end for name in names.split() for end in "12")


def _names(doc: str, among: str | tuple[str, ...]) -> Choice:
    return Choice(doc, among=among, many=True)


_RECTANGLE = _names(
    "The sides HY and HZ, or H for a square; if hollow, the walls EPY and EPZ, or EP.", "H HY HZ EP EPY EPZ"
)
_CIRCLE = _names("The radius R; if hollow, the wall EP.", "R EP")
_PLACE = Block(CELLS, exactly_one("GROUP_MA", "MAILLE"))
_DIMENSIONS = Block(
    exactly_one("CARA", "TABLE_CARA"),
    together("CARA", "VALE"),
    together("TABLE_CARA", "NOM_SEC"),
    When(
        equals("SECTION", "GENERALE"),
        TABLE_CARA=Instance("A table of uniform sections, with a column for each constant.", of=Table),
        NOM_SEC=Text("The section's name, in the table's column LIEU."),
    ),
    unsupported("FCX"),
    VALE=Real("The value of each name in CARA.", many=True),
)
_UNIFORM = equals("VARI_SECT", "CONSTANT")
_SIMILAR = equals("VARI_SECT", "HOMOTHETIQUE")

POUTRE = Factor(
    "The section of some beams, or the factors of an elbow. For each, the last occurrence wins.",
    _PLACE,
    When(~equals("SECTION", "COUDE"), _DIMENSIONS),
    When(equals("SECTION", "COUDE"), ELBOW),
    When(
        equals("SECTION", "GENERALE"),
        When(
            _UNIFORM,
            CARA=_names(
                "The area A, the inertias IY and IZ and the torsion constant JX; for POU_D_T, area over "
                "shear area AY and AZ; from the shear centre to the centroid EY and EZ (0); for "
                "stresses, the fibres RY, RZ and RT (1).",
                CONSTANTS,
            ),
        ),
        When(_SIMILAR, CARA=_names("The constants at the first and second nodes.", _at_both_ends(CONSTANTS))),
    ),
    When(
        equals("SECTION", "RECTANGLE"),
        When(_UNIFORM, CARA=_RECTANGLE),
        When(
            _SIMILAR, CARA=_names("The sides and walls at both nodes.", _at_both_ends("H HY HZ EP EPY EPZ"))
        ),
        When(
            equals("VARI_SECT", "AFFINE"),
            CARA=_names("Those along y, and those along z at both nodes.", "HY EPY HZ1 HZ2 EPZ1 EPZ2"),
        ),
        VARI_SECT=Choice("With AFFINE, HZ alone varies.", among=tuple(TAPERS), default="CONSTANT"),
    ),
    When(
        equals("SECTION", "CERCLE"),
        When(_UNIFORM, CARA=_CIRCLE),
        When(
            _SIMILAR,
            CARA=_names(
                "The radius and the wall at both nodes of each cell, or at both ends of each group.",
                _at_both_ends("R EP") + ALONG_GROUP,
            ),
        ),
        inert("MODI_METRIQUE TUYAU_NSEC TUYAU_NCOU", "For pipe elements."),
    ),
    SECTION=Choice("Its shape.", among="GENERALE RECTANGLE CERCLE COUDE", required=True),
    VARI_SECT=Choice("How it varies along a cell.", among="CONSTANT HOMOTHETIQUE", default="CONSTANT"),
    many=True,
)

BARRE = Factor(
    "The section of some bars. The last occurrence wins.",
    _PLACE,
    _DIMENSIONS,
    When(equals("SECTION", "GENERALE"), CARA=_names("The area.", "A")),
    When(equals("SECTION", "RECTANGLE"), CARA=_RECTANGLE),
    When(equals("SECTION", "CERCLE"), CARA=_CIRCLE),
    SECTION=Choice("Its shape.", among="GENERALE RECTANGLE CERCLE", required=True),
    many=True,
)


class _Dimensions:
    """CARA and VALE. A dimension is read as its pair of values at the two ends, or an array of pairs."""

    def __init__(self, given: dict[str, Any], taper: Taper) -> None:
        self.given, self.taper = given, taper

    def in_the_middle(self) -> "_Dimensions":
        """Those of the uniform section half-way between the ends."""
        names = dict.fromkeys(name.rstrip("12") for name in self.given)
        return _Dimensions({name: self.read(name).mean(axis=-1, keepdims=True) for name in names}, Taper.NONE)

    def has(self, name: str) -> bool:
        return any(name + end in self.given for end in ("", "1", "2"))

    def read(self, name: str, default: Any = None) -> Floats:
        if name in self.given:
            return self.given[name] * np.ones(2)
        if default is not None and not self.has(name):
            return default * np.ones(2)
        uniform = self.taper == Taper.NONE or (self.taper == Taper.ONE_SIDE and name.endswith("Y"))
        ends = [name] if uniform else [name + "1", name + "2"]
        if missing := [end for end in ends if end not in self.given]:
            raise InputError(f"{' and '.join(missing)} must be given in CARA.")
        return np.array([self.given[end] for end in ends])

    def positive(self, name: str, default: Any = None, or_zero: bool = False) -> Floats:
        values = self.read(name, default)
        if (values < 0).any() or (not or_zero and (values == 0).any()):
            raise InputError(f"{name} must be positive, got {values.min():g}.")
        return values

    def wall(self, name: str, solid: Floats, limit: str) -> Floats:
        """A thickness, which is `solid` at most and by default."""
        wall = self.positive(name, solid)
        if (excess := wall > solid * (1 + 1e-12)).any():
            raise InputError(f"{name} = {wall[excess][0]:g} is more than {limit}, {solid[excess][0]:g}.")
        return np.minimum(wall, solid)


def read_sections(occurrence: Keywords, model: Model, cells: Integers, is_bar: bool) -> Sections:
    """One section for all the cells, or one for each."""
    taper = TAPERS[occurrence.get("VARI_SECT") or "CONSTANT"]
    given = _from_table(occurrence, taper) if occurrence.TABLE_CARA else _from_lists(occurrence)
    if given.keys() & set(ALONG_GROUP):
        given = _along_groups(occurrence, model, cells, given)
    readers: dict[str, Callable[[_Dimensions], Sections]] = {
        "GENERALE": _area if is_bar else _general,
        "RECTANGLE": _rectangle,
        "CERCLE": _circle,
    }
    with occurrence.about("TABLE_CARA" if occurrence.TABLE_CARA else "VALE"):
        with np.errstate(all="ignore"):
            found = readers[occurrence.SECTION](_Dimensions(given, taper))
        constants = [found.area] if is_bar else [found.area, found.inertia_y, found.inertia_z, found.torsion]
        if not (np.isfinite(constants).all() and np.all(constants)):
            raise InputError("the section is too large or too small to compute with: check the units.")
        if taper == Taper.SIMILAR and occurrence.SECTION != "GENERALE":
            _check_similar(found, readers[occurrence.SECTION](_Dimensions(given, taper).in_the_middle()))
    return found


def _check_similar(ends: Sections, middles: Sections) -> None:
    if (error := sections.similarity_error(ends, middles).max()) > NOTABLE_DISSIMILARITY:
        finer = math.ceil(2 * math.sqrt(error / NOTABLE_DISSIMILARITY))
        warn(
            "HOMOTHETIQUE takes every dimension, walls included, to change in the same proportion, and these "
            f"do not. In the middle of a cell the section is off by up to {error:.1%}, which alters its "
            f"stiffness and its weight. Use {finer} times as many cells."
        )


def _from_lists(occurrence: Keywords) -> dict[str, Any]:
    names, values = occurrence.CARA, occurrence.VALE
    if len(names) != len(values):
        raise occurrence.error("VALE", f"needs a value for each of {listing(names, 30)}, got {len(values)}.")
    if repeated := [name for name in names if names.count(name) > 1]:
        raise occurrence.error("CARA", f"{repeated[0]} is given twice.")
    return dict(zip(names, values, strict=True))


def _from_table(occurrence: Keywords, taper: Taper) -> dict[str, Any]:
    if taper != Taper.NONE:
        raise occurrence.error("TABLE_CARA", "a table gives uniform sections only.")
    table = occurrence.TABLE_CARA
    with occurrence.about("TABLE_CARA"):
        names = [str(name).strip() for name in table.cells("LIEU")]
        if occurrence.NOM_SEC not in names:
            raise occurrence.error("NOM_SEC", f"the table's column LIEU holds only {listing(names)}.")
        row = names.index(occurrence.NOM_SEC)
        found = {name: table.cells(name)[row] for name in CONSTANTS.split() if name in table.frame}
        if wrong := [name for name, cell in found.items() if not isinstance(cell, float | int | None)]:
            raise InputError(f"the column {wrong[0]} must hold real numbers.")
    return {name: float(cell) for name, cell in found.items() if cell is not None}


def _along_groups(
    occurrence: Keywords, model: Model, cells: Integers, given: dict[str, Any]
) -> dict[str, Any]:
    """R and EP at both ends of each cell, linear in the distance along its group."""
    if not occurrence.GROUP_MA or set(given) not in (set(ALONG_GROUP), set(ALONG_GROUP[:2])):
        raise occurrence.error(
            "CARA", "along a GROUP_MA, give R_DEBUT and R_FIN, and if hollow EP_DEBUT and EP_FIN, alone."
        )
    mesh = model.mesh.mesh
    fractions = np.zeros((mesh.cell_count, 2))
    for name, group in zip(occurrence.GROUP_MA, cell_groups(occurrence, mesh), strict=True):
        chain = _chained(model, np.intersect1d(group, cells))
        if not len(chain):
            raise occurrence.error("GROUP_MA", f"the beams of {name} must make one open line, head to tail.")
        lengths = np.linalg.norm(spans(mesh.coordinates[model.end_nodes(chain)]), axis=1)
        reached = np.cumsum(lengths)
        fractions[chain] = np.column_stack([reached - lengths, reached]) / reached[-1]
    return {
        name: given[f"{name}_DEBUT"] + (given[f"{name}_FIN"] - given[f"{name}_DEBUT"]) * fractions[cells]
        for name in ("R", "EP")
        if f"{name}_DEBUT" in given
    }


def _chained(model: Model, cells: Integers) -> Integers:
    """The cells in the order in which each starts where the one before ends; none if there is none."""
    first, last = model.end_nodes(cells).T.tolist()
    starting_at = {node: position for position, node in enumerate(first)}
    node, order = min(set(first) - set(last), default=-1), []
    while node in starting_at:
        order.append(starting_at.pop(node))
        node = last[order[-1]]
    return cells[order if len(order) == len(cells) else []]


def _area(given: _Dimensions) -> Sections:
    return sections.general(given.positive("A"))


def _general(given: _Dimensions) -> Sections:
    area, inertia_y, inertia_z, torsion = (given.positive(name) for name in ("A", "IY", "IZ", "JX"))
    return sections.general(
        area,
        inertia_y,
        inertia_z,
        torsion,
        shear=[given.positive(name, np.nan, or_zero=True) for name in ("AY", "AZ")],
        offset=[given.read(name, 0.0) for name in ("EY", "EZ")],
        fibre=[given.read(name, 1.0) for name in ("RY", "RZ", "RT")],
        taper=given.taper,
    )


def _circle(given: _Dimensions) -> Sections:
    radius = given.positive("R")
    return sections.circle(radius, given.wall("EP", radius, "the radius"), given.taper)


def _rectangle(given: _Dimensions) -> Sections:
    is_square = given.has("H")
    sides, walls = (("H", "H"), ("EP", "EP")) if is_square else (("HY", "HZ"), ("EPY", "EPZ"))
    others = ("HY", "HZ", "EPY", "EPZ") if is_square else ("EP",)
    if any(map(given.has, others)) or given.has(walls[0]) != given.has(walls[1]):
        raise InputError("CARA takes H, with EP if hollow; or HY and HZ, with both EPY and EPZ if hollow.")
    y, z = (given.positive(side) for side in sides)
    if given.taper == Taper.ONE_SIDE and z.max() > STEEP_AFFINE * z.min():
        warn(
            f"HZ changes by a factor of {z.max() / z.min():.3g} within one AFFINE element. As in code_aster, "
            "IY is taken as linear along it, so its bending is only approximate: use more cells."
        )
    wall_y, wall_z = (
        given.wall(walls[0], y / 2, "half the side"),
        given.wall(walls[1], z / 2, "half the side"),
    )
    return sections.rectangle(y, z, wall_y, wall_z, given.taper)
