"""DEFI_FONC_FLUI, DEFI_FLUI_STRU and FONC_FLUI_STRU."""

import itertools
import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from asterlite.arrays import Floats
from asterlite.elements.components import TRANSLATIONS
from asterlite.errors import InputError, UnsupportedError, warn
from asterlite.flow.tube import Tube, Zone, bundle_added_mass
from asterlite.signals.curve import Curve, Interpolation

from ...concepts.flow import CoefficientSource, CrossFlow
from ...concepts.function import REAL_FUNCTIONS, Function
from ...concepts.mesh import MeshConcept
from ...concepts.model import ElementProperties
from ...syntax import (
    INFO,
    TITRE,
    Choice,
    Factor,
    Flag,
    Instance,
    Integer,
    Keywords,
    Real,
    Unit,
    command,
    exactly_one,
    inert,
    together,
    unsupported,
)
from ..shared.interpolation import interpolation, rule_of
from ..shared.selection import one_node, single_node
from ..shared.tubes import beams_on_line, diameters_of, profile_of

NOT_PUBLIC = "code_aster's measured coefficients are not public, and asterlite has none."
_MOST_CASES = 10_000
_OF_WHOLE_TUBE = (
    "COUPLAGE",
    "CARA_ELEM",
    "PROF_RHO_F_INT",
    "PROF_RHO_F_EXT",
    "NOM_CMP",
    "COEF_MASS_AJOU",
    "TYPE_PAS",
    "PAS",
    "RHO_TUBE",
)


@command(
    one_node("The first node of the zone", "_INIT"),
    one_node("The last", "_FIN"),
    interpolation(defaults=True),
    INFO,
    TITRE,
    MAILLAGE=Instance("The mesh, after MODI_MAILLAGE's ABSC_CURV.", of=MeshConcept, required=True),
    VITE=Factor(
        "The speed.",
        PROFIL=Choice(
            "The same at each node of the zone.", among="UNIFORME", unsupported="LEONARD", required=True
        ),
        VALE=Real("Its value.", default=1.0),
        NB_BAV=Integer("For LEONARD.", inert=True),
        required=True,
    ),
)
def DEFI_FONC_FLUI(keywords: Keywords) -> Function:
    """Define a profile of speed along a tube: a function of ABSC that is zero outside a zone."""
    mesh = keywords.MAILLAGE
    with keywords.about("MAILLAGE"):
        abscissae = mesh.abscissae()
    ends = []
    for suffix in ("_INIT", "_FIN"):
        if not len(found := np.flatnonzero(mesh.line == single_node(keywords, mesh.mesh, suffix))):
            name = keywords.given(f"NOEUD{suffix}", f"GROUP_NO{suffix}")[0]
            raise keywords.error(name, "this node is not on the line of ABSC_CURV.")
        ends.append(found[0])
    speeds = np.zeros(len(abscissae))
    speeds[min(ends) : max(ends) + 1] = keywords.VITE.VALE
    return Function(Curve(abscissae, speeds, rule_of(keywords)), "ABSC", "VITE")


@command(
    exactly_one("FAISCEAU_TRANS", "GRAPPE"),
    unsupported("FAISCEAU_AXIAL COQUE_COAX", "It has tubes in cross-flow alone."),
    INFO,
    FAISCEAU_TRANS=Factor(
        "A zone in which the flow crosses the tube. What holds for the whole tube is needed in one "
        "occurrence.",
        together("CSTE_CONNORS", "NB_CONNORS", "RHO_TUBE"),
        PROF_VITE_FLUI=Instance(
            "The speed, as a function of ABSC. It is zero elsewhere.", of=REAL_FUNCTIONS, required=True
        ),
        COUPLAGE=Flag("Whether to compute the fluid-elastic forces, or Connors' ratio."),
        CARA_ELEM=Instance("The tube's section.", of=ElementProperties),
        PROF_RHO_F_INT=Instance("The density of the inner fluid, as a function of ABSC.", of=REAL_FUNCTIONS),
        PROF_RHO_F_EXT=Instance("That of the outer fluid.", of=REAL_FUNCTIONS),
        NOM_CMP=Choice("The direction of the fluid-elastic forces.", among=TRANSLATIONS),
        COEF_MASS_AJOU=Real(
            "C, in the added mass CρD²/2: π/2 for a lone tube. By default, from PAS.", at_least=0
        ),
        TYPE_PAS=Choice("Whether the bundle's pitch is square or triangular.", among="CARRE_LIGN TRIA_LIGN"),
        PAS=Real("That pitch, in diameters.", at_least=1),
        TYPE_RESEAU=Integer("The zone's number in your files of coefficients.", at_least=1),
        UNITE_CD=Unit("The file of the coefficients of damping.", default=70),
        UNITE_CK=Unit("That of the coefficients of stiffness.", default=71),
        CSTE_CONNORS=Real("The least and the most of Connors' constant.", above=0, count=2),
        NB_CONNORS=Integer("How many values from one to the other.", at_least=2, at_most=_MOST_CASES),
        RHO_TUBE=Real("The density of the wall.", above=0),
        many=True,
    ),
    GRAPPE=Factor(
        "A fluid that leaves the modes as they are, for forces that SPEC_EXCI_POINT or SPEC_FONC_FORME "
        "gives.",
        inert(
            "GRAPPE_2 NOEUD GROUP_NO CARA_ELEM MODELE COEF_MASS_AJOU RHO_FLUI UNITE_CA UNITE_KA",
            "For COUPLAGE='OUI'.",
        ),
        COUPLAGE=Flag("Only 'NON' is supported.", required=True),
    ),
)
def DEFI_FLUI_STRU(keywords: Keywords) -> CrossFlow:
    """Describe a tube in cross-flow: its fluids, and the zones in which the flow crosses it."""
    if keywords.GRAPPE:
        if keywords.GRAPPE.COUPLAGE:
            raise keywords.GRAPPE.unsupported("COUPLAGE", NOT_PUBLIC)
        return CrossFlow()
    zones = keywords.FAISCEAU_TRANS
    is_coupled, tube = _common(zones, "COUPLAGE"), _tube(zones)
    _warn_of_conflicts(zones, tube.abscissae)
    return CrossFlow(
        _common(zones, "CARA_ELEM").model.mesh,
        tube,
        TRANSLATIONS.index(_common(zones, "NOM_CMP")),
        is_coupled,
        tuple(_source(zones, zone) if is_coupled else None for zone in zones),
        *_connors(zones),
    )


@command(TYPE_FLUI_STRU=Instance("The flow.", of=CrossFlow, required=True))
def FONC_FLUI_STRU(keywords: Keywords) -> Function:
    """The coefficient of added mass, as a constant function of ABSC, for ELAS_FLUI."""
    if (tube := keywords.TYPE_FLUI_STRU.tube) is None:
        raise keywords.error("TYPE_FLUI_STRU", "needs FAISCEAU_TRANS.")
    rule = Interpolation(left="constant", right="constant")
    return Function(Curve(tube.abscissae[[0, -1]], np.full(2, tube.added_mass), rule), "ABSC")


def _giving(zones: Sequence[Keywords], name: str) -> Keywords:
    """The last occurrence that gives it; or else the first."""
    return next((zone for zone in reversed(zones) if zone.given(name)), zones[0])


def _common(zones: Sequence[Keywords], name: str, advice: str = "") -> Any:
    if (value := _giving(zones, name)[name]) is None:
        raise zones[0].error(name, f"missing; one occurrence must give it{advice}.")
    return value


def _warn_of_conflicts(zones: Sequence[Keywords], abscissae: Floats) -> None:
    for name in _OF_WHOLE_TUBE:
        values = [zone[name] for zone in zones if zone.given(name)]
        if name.startswith("PROF_"):
            values = [tuple(profile_of(each, abscissae)) for each in values]
        if any(each != values[-1] for each in values):
            warn(f"The occurrences differ in {name}. The last one serves for the whole tube.")


def _tube(zones: Sequence[Keywords]) -> Tube:
    properties = _common(zones, "CARA_ELEM")
    mesh = properties.model.mesh
    with _giving(zones, "CARA_ELEM").about("CARA_ELEM"):
        abscissae, beams = mesh.abscissae(), beams_on_line(properties.model)[0]
        if len(beams) < len(abscissae) - 1:
            raise InputError("every cell along the line of ABSC_CURV must be a beam.")
        outer, inner = diameters_of(properties, beams)
        if max(np.ptp(outer), np.ptp(inner)) > 1e-6 * outer[0]:
            raise UnsupportedError("the tube must have one section all along.")
    densities = []
    for name in ("PROF_RHO_F_INT", "PROF_RHO_F_EXT"):
        function = _common(zones, name)
        with _giving(zones, name).about(name):
            densities.append(profile_of(function, abscissae))
            if densities[-1].min() < 0 or not (name.endswith("INT") or densities[-1].any()):
                raise InputError("a density cannot be negative, nor the outer one zero all along.")
    if (added_mass := _giving(zones, "COEF_MASS_AJOU").COEF_MASS_AJOU) is None:
        pitch, kind = (
            _common(zones, name, f", or COEF_MASS_AJOU: {math.pi / 2:.4f} for a lone tube")
            for name in ("PAS", "TYPE_PAS")
        )
        added_mass = bundle_added_mass(pitch, kind == "CARRE_LIGN")
    return Tube(
        mesh.line,
        abscissae,
        outer[0],
        inner[0],
        densities[0],
        densities[1],
        added_mass,
        _zones(zones, abscissae),
    )


def _zones(occurrences: Sequence[Keywords], abscissae: Floats) -> tuple[Zone, ...]:
    zones: list[Zone] = []
    for each in occurrences:
        with each.about("PROF_VITE_FLUI"):
            zone = Zone.of(profile_of(each.PROF_VITE_FLUI, abscissae))
            if any(zone.first < other.last and other.first < zone.last for other in zones):
                raise InputError("this zone overlaps an earlier one.")
        zones.append(zone)
    return tuple(zones)


def _source(zones: Sequence[Keywords], zone: Keywords) -> CoefficientSource | None:
    if zone.TYPE_RESEAU is None:
        return None
    damping, stiffness = (_giving([*zones, zone], name)[name] for name in ("UNITE_CD", "UNITE_CK"))
    return CoefficientSource(
        _common(zones, "TYPE_PAS") == "CARRE_LIGN",
        zone.TYPE_RESEAU,
        (
            damping if isinstance(damping, int) else str(damping),
            stiffness if isinstance(stiffness, int) else str(stiffness),
        ),
    )


def _connors(zones: Sequence[Keywords]) -> tuple[Floats | None, float]:
    """Every combination of the zones' constants, and the wall's density."""
    if not any(zone.CSTE_CONNORS for zone in zones):
        return None, 0.0
    for zone in zones:
        if not zone.CSTE_CONNORS:
            raise zone.error("CSTE_CONNORS", "missing; if one zone has it, each must.")
    if math.prod(zone.NB_CONNORS for zone in zones) > _MOST_CASES:
        raise zones[0].error("NB_CONNORS", f"the zones' constants make more than {_MOST_CASES} combinations.")
    values = [
        np.unique(np.linspace(min(zone.CSTE_CONNORS), max(zone.CSTE_CONNORS), zone.NB_CONNORS))
        for zone in zones
    ]
    return np.array(list(itertools.product(*values))), _common(zones, "RHO_TUBE")
