"""RELATION: the links that each law puts on a cell, and what its internal variables V1, V2… are."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from asterlite.arrays import Floats
from asterlite.elements.bar import Bar
from asterlite.elements.base import Elements, LineElements
from asterlite.elements.components import COMPONENTS
from asterlite.elements.discrete import Discrete
from asterlite.errors import InputError, UnsupportedError
from asterlite.incremental.cells import CellLink
from asterlite.links.law import FORCES, Law
from asterlite.links.laws.bilinear import Bilinear
from asterlite.links.laws.contact import Contact
from asterlite.links.laws.kinematic import Kinematic, KinematicSpring
from asterlite.links.laws.plastic_bar import PlasticBar

from ...syntax import Keywords
from ..links.laws import traction, zener

_TOUCHING = 1e-12  # of a cell's length: a gap this small is the rounding of zero


@dataclass(frozen=True)
class Cell:
    """What a law may depend on."""

    number: int
    batch: Elements
    element: int  # its rank in the batch
    stiffness: dict[str, float]  # the element's own, on the diagonal, by local component
    values: Mapping[str, Any]  # those of its material for this law
    temperature: float  # NaN if it has none
    occurrence: Keywords  # of COMPORTEMENT
    tangent_damping: bool  # Rayleigh's αK follows the tangent

    def value(self, name: str) -> float:
        """At the cell's temperature."""
        if isinstance(given := self.values[name], float):
            return given
        if "TEMP" in given.parameters and math.isnan(self.temperature):
            raise InputError(
                f"{name} depends on TEMP, which it lacks. Give it one by AFFE_VARC, in AFFE_MATERIAU."
            )
        return float(given.at(TEMP=self.temperature))

    def link(self, law: Law, turns: bool = False) -> CellLink:
        """One whose law replaces the element's stiffness wherever it acts."""
        return CellLink(self.number, law, law.axes(), turns)


class Behaviour(NamedTuple):
    links: list[CellLink]
    # Each internal variable: the rank of its link, and the name of a quantity of `History.of_links`.
    variables: list[tuple[int, str]]
    constants: Mapping[str, float] = {}  # further quantities
    doubt: str = ""  # what deserves a warning

    def variables_from(self, quantities: list[dict[str, Floats]]) -> list[Floats | float]:
        return [
            self.constants[name] if name in self.constants else quantities[k][name]
            for k, name in self.variables
        ]


def _of_one(link: CellLink, variables: str, doubt: str = "", **constants: float) -> Behaviour:
    return Behaviour([link], [(0, name) for name in variables.split()], constants, doubt)


def _contact_law(cell: Cell, **across: Any) -> tuple[Contact, str]:
    values, length = cell.values, float(cell.batch.length[cell.element])
    is_point = cell.batch.nodes.shape[1] == 1
    room, unused = (values["JEU"], "DIST_2") if is_point else (length, "JEU")
    gap = room - values["DIST_1"] - (0.0 if is_point else values["DIST_2"])
    if (stiffness := values.get("RIGI_NOR", cell.stiffness["DX"])) <= 0:
        raise InputError("its material needs RIGI_NOR, since the element has no stiffness along its x.")
    if (closing := values.get("INST_COMP_INIT", (-math.inf, -math.inf)))[0] >= closing[1] > -math.inf:
        raise InputError("the instants of INST_COMP_INIT must increase.")
    doubt = ""
    if values[unused]:
        rule = (
            "a POI1's gap is JEU − DIST_1"
            if is_point
            else "a SEG2's gap is its length less DIST_1 and DIST_2"
        )
        doubt = f"{unused} has no effect: {rule}, here {gap:g}."
    if values["COULOMB"] and not values["RIGI_TAN"]:
        doubt = "COULOMB has no effect without RIGI_TAN, the stiffness of a stuck contact."
    gap *= abs(gap) > _TOUCHING * room
    friction = values["COULOMB"], values["RIGI_TAN"]
    return Contact(
        gap, stiffness, values["AMOR_NOR"], *friction, first_gap=length, closing=closing, **across
    ), doubt


def _contact(cell: Cell) -> Behaviour:
    """Across it, the element's own springs act even while it is open."""
    law, doubt = _contact_law(cell, tangential_damping=cell.values["AMOR_TAN"])
    link, length = CellLink(cell.number, law, (True, False, False)), law.first_gap
    names = "friction_y friction_z slip_y slip_z velocity_x velocity_y velocity_z length one"
    if cell.values["AMOR_TAN"] and not law.friction:
        doubt = "AMOR_TAN has no effect without COULOMB: it damps a stuck contact."
    return _of_one(link, names, doubt, length=length, one=1.0)


def _shock(cell: Cell) -> Behaviour:
    """Across it, they act only while it is closed."""
    if any(cell.stiffness.get(name) for name in COMPONENTS[3:]):
        raise UnsupportedError(
            "asterlite cannot release its rotations. Give them no stiffness, or use DIS_CONTACT."
        )
    springs = cell.stiffness["DY"], cell.stiffness.get("DZ", 0.0)
    law, doubt = _contact_law(cell, springs=springs, drag=cell.values["AMOR_TAN"])
    names = "y z velocity_y velocity_z friction_y friction_z sliding opening"
    return _of_one(CellLink(cell.number, law, (True, True, True)), names, doubt)


def _viscous(cell: Cell) -> Behaviour:
    law = zener(cell.values, cell.occurrence.RESI_INTE_RELA, abs(cell.occurrence.ITER_INTE_MAXI))
    return _of_one(cell.link(law), "axial_force dashpot_elongation dissipation secant_x")


def _traction(cell: Cell) -> Behaviour:
    names = [*FORCES, *"xyz", "heat", "cumulated_plastic"]
    names += [f"{name}_{axis}" for name in ("plastic", "back_force", "secant") for axis in "xyz"]
    return _of_one(cell.link(traction(cell.values)), " ".join(names))


def _kinematic(cell: Cell) -> Behaviour:
    springs = [_kinematic_spring(cell, name) for name in COMPONENTS]
    count = 2 if "DRZ" in cell.stiffness else 1
    links = [cell.link(Kinematic(tuple(springs[3 * k : 3 * k + 3])), turns=k == 1) for k in range(count)]
    variables = [
        (rank // 3, f"{name}_{'xyz'[rank % 3]}")
        for rank in cell.batch.rigid_motions()
        for name in ("plastic", "hardening", "dissipation")
    ]
    return Behaviour(links, variables)


def _kinematic_spring(cell: Cell, component: str) -> KinematicSpring:
    values, axis = cell.values, component[-2:]
    if f"LIMY_{axis}" not in values or component not in cell.stiffness:
        return KinematicSpring()
    stiffness, slope = cell.stiffness[component], values[f"KCIN_{axis}"]
    if not slope <= stiffness > 0:
        raise InputError(
            f"its elastic stiffness for {component}, from AFFE_CARA_ELEM, is {stiffness:g}. It must be "
            f"positive, and at least KCIN_{axis}."
        )
    saturation = values.get(f"LIMU_{axis}", math.inf), values.get(f"PUIS_{axis}", 1.0)
    return KinematicSpring(stiffness, values[f"LIMY_{axis}"], slope, *saturation)


def _bilinear(cell: Cell) -> Behaviour:
    springs = []
    for axis in COMPONENTS[:3]:
        first, last, knee = 0.0, 0.0, 0.0
        if f"KDEB_{axis}" in cell.values and axis in cell.stiffness:
            first, last, knee = (cell.value(f"{name}_{axis}") for name in ("KDEB", "KFIN", "FPRE"))
            if first <= 0:
                raise InputError(f"KDEB_{axis} must be positive, and is {first:g}.")
        springs.append((first, last, knee))
    names = " ".join(f"branch_{axis}" for axis in "xyz"[: 2 if cell.batch.is_plane() else 3])
    doubt = ""
    if any("TEMP" in getattr(value, "parameters", ()) for value in cell.values.values()):
        doubt = (
            "as in code_aster, a change of TEMP changes the slopes from then on, and not the force reached."
        )
    return _of_one(cell.link(Bilinear(tuple(springs))), names, doubt)


def _bar(cell: Cell, kinematic: bool) -> Behaviour:
    batch, e = cell.batch, cell.element
    assert isinstance(batch, LineElements)
    young, limit, slope = float(batch.material.young[e]), cell.value("SY"), cell.value("D_SIGM_EPSI")
    if slope < 0:
        raise UnsupportedError(f"asterlite does not follow a bar that softens: D_SIGM_EPSI is {slope:g}.")
    if limit <= 0 or slope >= young * (1 - 1e-6):
        raise InputError(
            f"SY must be positive, and D_SIGM_EPSI below E. They are {limit:g}, {slope:g} and {young:g}."
        )
    damping = float(batch.material.stiffness_damping[e]) * cell.tangent_damping
    law = PlasticBar(
        float(batch.length[e]), float(batch.section.area[e, 0]), young, limit, slope, kinematic, damping
    )
    return _of_one(cell.link(law), "back_stress yielding" if kinematic else "plastic_strain yielding")


@dataclass(frozen=True)
class Relation:
    material: str  # its keyword in DEFI_MATERIAU
    elements: type[Elements]
    behaviour: Callable[[Cell], Behaviour]
    names: Mapping[str, int] = field(default_factory=dict)  # code_aster's, for NOM_VARI, with their numbers


RELATIONS = {
    "DIS_CHOC": Relation("DIS_CONTACT", Discrete, _shock, {f"DIS{n}": n for n in range(1, 9)}),
    "DIS_CONTACT": Relation("DIS_CONTACT", Discrete, _contact),
    "DIS_VISC": Relation("DIS_VISC", Discrete, _viscous),
    "DIS_ECRO_TRAC": Relation("DIS_ECRO_TRAC", Discrete, _traction),
    "DIS_ECRO_CINE": Relation("DIS_ECRO_CINE", Discrete, _kinematic),
    "DIS_BILI_ELAS": Relation("DIS_BILI_ELAS", Discrete, _bilinear),
    "VMIS_ISOT_LINE": Relation(
        "ECRO_LINE", Bar, lambda cell: _bar(cell, False), {"EPSPEQ": 1, "INDIPLAS": 2}
    ),
    "VMIS_CINE_LINE": Relation("ECRO_LINE", Bar, lambda cell: _bar(cell, True), {"INDIPLAS": 2}),
}
