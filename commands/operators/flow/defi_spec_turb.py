"""DEFI_SPEC_TURB."""

from typing import Any

from asterlite.elements.components import TRANSLATIONS
from asterlite.errors import InputError
from asterlite.flow.turbulence import LowPassSpectrum, ReynoldsSpectrum, TwoPhaseSpectrum, TwoSlopeSpectrum

from ...concepts.flow import Turbulence
from ...concepts.function import REAL_FUNCTIONS, AnyFunction, Function
from ...concepts.model import ElementProperties, Model
from ...concepts.stochastic import SpectralDensities
from ...concepts.table import Table
from ...syntax import (
    TITRE,
    Block,
    Choice,
    Factor,
    Instance,
    Keywords,
    Real,
    command,
    exactly_one,
    inert,
    unsupported,
)
from ...syntax.values import shown
from ..shared.selection import NODES, listed_nodes, one_node, single_node
from ..shared.table_cells import concept_in
from .defi_flui_stru import NOT_PUBLIC

# Each takes LONG_COR, then these.
_REDUCED_SPECTRA: dict[str, tuple[type, str]] = {
    "SPEC_LONG_COR_1": (ReynoldsSpectrum, "VISC_CINE"),
    "SPEC_LONG_COR_2": (LowPassSpectrum, "FREQ_COUP PHI0 BETA"),
    "SPEC_LONG_COR_3": (TwoSlopeSpectrum, "FREQ_COUP PHI0_1 BETA_1 PHI0_2 BETA_2"),
    "SPEC_LONG_COR_4": (TwoPhaseSpectrum, "TAUX_VIDE BETA GAMMA"),
}
_KINDS = (*_REDUCED_SPECTRA, "SPEC_CORR_CONV_3", "SPEC_EXCI_POINT", "SPEC_FONC_FORME")

_ON_ZONE = Block(
    LONG_COR=Real("The length over which the forces are correlated, in diameters.", above=0, required=True),
    PROF_VITE_FLUI=Instance("That of the zone, in DEFI_FLUI_STRU.", of=REAL_FUNCTIONS, required=True),
)
_ON_STRAIGHT_TUBE = Block(
    INTE_SPEC=Instance("The spectral matrix, two-sided and per hertz.", of=SpectralDensities, required=True),
    MODELE=Instance("The model: a tube along X, Y or Z.", of=Model, required=True),
    CARA_ELEM=Instance("Its section.", of=ElementProperties, inert=True),
)


@command(
    exactly_one(*_KINDS),
    unsupported("SPEC_CORR_CONV_1 SPEC_CORR_CONV_2", "They are pressures on surfaces."),
    TITRE,
    SPEC_LONG_COR_1=Factor(
        "Φ follows Reynolds' number.",
        _ON_ZONE,
        VISC_CINE=Real("The kinematic viscosity.", above=0, required=True),
    ),
    SPEC_LONG_COR_2=Factor(
        "Φ = PHI0 / (1 + (x / FREQ_COUP)^BETA).",
        _ON_ZONE,
        FREQ_COUP=Real("A reduced frequency.", above=0, default=0.1),
        PHI0=Real("The level.", at_least=0, default=1.5e-3),
        BETA=Real("The slope.", above=0, default=2.7),
    ),
    SPEC_LONG_COR_3=Factor(
        "Φ = PHI0_1 / x^BETA_1 up to FREQ_COUP, then PHI0_2 / x^BETA_2.",
        _ON_ZONE,
        FREQ_COUP=Real("A reduced frequency.", above=0, default=0.2),
        PHI0_1=Real("The first level.", at_least=0, default=5e-3),
        BETA_1=Real("The first slope.", default=0.5),
        PHI0_2=Real("The second level.", at_least=0, default=4e-5),
        BETA_2=Real("The second slope.", default=3.5),
    ),
    SPEC_LONG_COR_4=Factor(
        "For two phases, in kg, m and s: Φ falls as x^BETA and as (ρU)^GAMMA.",
        _ON_ZONE,
        TAUX_VIDE=Real("The void fraction.", at_least=0, at_most=1, required=True),
        BETA=Real("The slope.", default=2.0),
        GAMMA=Real("The exponent of the mass flux.", default=4.0),
    ),
    SPEC_CORR_CONV_3=Factor(
        "Your own cross-spectra of the force per length, two-sided and per hertz.",
        TABLE_FONCTION=Instance(
            "In each row, FONCTION_C is a function of X1, Y1, Z1, X2, Y2, Z2 and FREQ, and NUME_ORDRE_I and "
            "NUME_ORDRE_J are the components at its two points, such as 'DY'.",
            of=Table,
            required=True,
        ),
    ),
    SPEC_EXCI_POINT=Factor(
        "Random forces and moments across the tube, one for each signal.",
        _ON_STRAIGHT_TUBE,
        NODES,
        exactly_one("NOEUD", "GROUP_NO"),
        unsupported("GRAPPE_2", NOT_PUBLIC),
        inert("RHO_FLUI", "For GRAPPE_2."),
        NATURE=Choice("What each is.", among="FORCE MOMENT", many=True, required=True),
        ANGLE=Real(
            "Its direction, in degrees from Y to Z, from Z to X or from X to Y.", many=True, required=True
        ),
    ),
    SPEC_FONC_FORME=Factor(
        "Random forces that are spread along the tube, in a shape for each signal.",
        _ON_STRAIGHT_TUBE,
        one_node("The middle of the shapes"),
        unsupported("GRAPPE_1", NOT_PUBLIC),
        FONCTION=Instance(
            "For each shape, a table whose column FONCTION has its two components across the tube, from 0 to "
            "L.",
            of=Table,
            many=True,
            required=True,
        ),
    ),
)
def DEFI_SPEC_TURB(keywords: Keywords) -> Turbulence:
    """Define the random forces of a flow, for PROJ_SPEC_BASE.

    With LONG_COR, the force per length has the spectrum ¼ρ²D³U³Φ(x) at x = fD/U, two-sided and per hertz.
    """
    (kind,) = keywords.given(*_KINDS)
    given = keywords[kind]
    if kind in _REDUCED_SPECTRA:
        spectrum, names = _REDUCED_SPECTRA[kind]
        reduced = spectrum(given.LONG_COR, *(given[name] for name in names.split()))
        return Turbulence(kind, {"spectrum": reduced, "profile": given.PROF_VITE_FLUI})
    if kind == "SPEC_CORR_CONV_3":
        with given.about("TABLE_FONCTION"):
            return Turbulence(kind, {"terms": _cross_spectra(given.TABLE_FONCTION)})
    values = _at_points(given) if kind == "SPEC_EXCI_POINT" else _in_shapes(given)
    return Turbulence(kind, values | {"spectra": given.INTE_SPEC, "model": given.MODELE})


def _cross_spectra(table: Table) -> list[tuple[int, int, AnyFunction]]:
    axes = {name: rank for rank, axis in enumerate(TRANSLATIONS) for name in (axis, rank + 1)}
    columns = [
        [cell.strip() if isinstance(cell, str) else cell for cell in table.cells(f"NUME_ORDRE_{end}")]
        for end in "IJ"
    ]
    if wrong := [cell for cells in columns for cell in cells if cell not in axes]:
        raise InputError(f"NUME_ORDRE_I and NUME_ORDRE_J must be 'DX', 'DY' or 'DZ', not {shown(wrong[0])}.")
    functions = _functions(table, "FONCTION_C", AnyFunction)
    return [
        (axes[first], axes[second], each) for first, second, each in zip(*columns, functions, strict=True)
    ]


def _at_points(given: Keywords) -> dict[str, Any]:
    nodes, count = listed_nodes(given, given.MODELE.mesh.mesh), len(given.INTE_SPEC.keys)
    if {len(nodes), len(given.NATURE), len(given.ANGLE)} != {count}:
        raise given.error(
            None, f"give a node, a NATURE and an ANGLE for each of the {count} signals of INTE_SPEC."
        )
    return {"nodes": nodes, "natures": given.NATURE, "angles": given.ANGLE}


def _in_shapes(given: Keywords) -> dict[str, Any]:
    with given.about("FONCTION"):
        shapes = [_functions(table, "FONCTION", Function) for table in given.FONCTION]
        if len(shapes) != len(given.INTE_SPEC.keys) or any(len(pair) != 2 for pair in shapes):
            raise InputError(
                f"give a table of two functions for each of the {len(given.INTE_SPEC.keys)} signals."
            )
    return {"node": single_node(given, given.MODELE.mesh.mesh), "shapes": shapes}


def _functions(table: Table, column: str, kind: type) -> list[Any]:
    found = [concept_in(cell, table) for cell in table.cells(column)]
    if wrong := [each for each in found if not isinstance(each, kind)]:
        raise InputError(f"the column {column} holds {shown(wrong[0])}, not a function.")
    return found
