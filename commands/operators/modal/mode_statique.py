"""MODE_STATIQUE."""

from collections.abc import Sequence

import numpy as np

from asterlite.arrays import Floats, Integers
from asterlite.errors import listing, warn
from asterlite.results.series import Series
from asterlite.system.statics import Flexibility

from ...concepts import roles
from ...concepts.material import overriding
from ...concepts.matrix import AssembledMatrix
from ...concepts.modes import GROUND_ACCELERATION, StaticModes
from ...concepts.result import Origin
from ...syntax import (
    INFO,
    SOLVEUR,
    TITRE,
    Block,
    Choice,
    Factor,
    Instance,
    Keywords,
    Real,
    Text,
    When,
    command,
    exactly_one,
    given,
    needs,
    unsupported,
)
from ..shared.elements import ELEMENT_DATA
from ..shared.selection import EVERYWHERE, NODES, selected_nodes
from ..shared.supports import dof_label, unit_direction
from .scaling import measures

CHOSEN_COMPONENTS = Block(
    exactly_one("TOUT_CMP", "AVEC_CMP", "SANS_CMP"),
    TOUT_CMP=Choice("Every component.", among="OUI"),
    AVEC_CMP=Text("These components.", many=True),
    SANS_CMP=Text("All components but these.", many=True),
)
DOFS = Block(EVERYWHERE, NODES, exactly_one("TOUT", "NOEUD", "GROUP_NO"), CHOSEN_COMPONENTS)


@command(
    exactly_one("MODE_STAT", "FORCE_NODALE", "PSEUDO_MODE", "MODE_INTERF"),
    needs("PSEUDO_MODE", "MATR_MASS"),
    unsupported("MODE_INTERF", "It does no substructuring."),
    ELEMENT_DATA,
    SOLVEUR,
    INFO,
    TITRE,
    MATR_RIGI=Instance(
        "The stiffness, with its supports.", of=AssembledMatrix, role=roles.STIFFNESS, required=True
    ),
    MATR_MASS=Instance("The mass.", of=AssembledMatrix, role=roles.MASS),
    MODE_STAT=Factor("A unit displacement of each of these blocked dofs.", DOFS, many=True),
    FORCE_NODALE=Factor("A unit force on each of these free dofs.", DOFS, many=True),
    PSEUDO_MODE=Factor(
        "The inertia of a unit acceleration: of the whole, or of each of these blocked dofs.",
        EVERYWHERE,
        NODES,
        exactly_one("AXE", "DIRECTION", "TOUT", "NOEUD", "GROUP_NO"),
        When(given("DIRECTION"), NOM_DIR=Text("A name for the direction.")),
        When(given("TOUT", "NOEUD", "GROUP_NO"), CHOSEN_COMPONENTS),
        AXE=Choice("Along each of these axes.", among="X Y Z", count=(1, 3)),
        DIRECTION=Real("Along this direction.", count=3),
        many=True,
    ),
)
def MODE_STATIQUE(keywords: Keywords) -> StaticModes:
    """Compute static shapes, for the motion of supports or to correct a truncated basis.

    Each is known by its NOEUD_CMP, such as ('N1', 'DX'), or ('ACCE', 'X') for a pseudo-mode.
    """
    stiffness, mass = keywords.MATR_RIGI, keywords.MATR_MASS
    for name in keywords.given("MATR_RIGI", "MATR_MASS"):
        with keywords.about(name):
            keywords[name].check_alike(stiffness)
        if np.iscomplexobj(keywords[name].values):
            raise keywords.error(name, "must be real.")
    layout = stiffness.dofs
    flexibility, named = Flexibility(stiffness.system()), []

    if keywords.PSEUDO_MODE:
        named = [pair for each in keywords.PSEUDO_MODE for pair in _directions(each)]
        dofs = _dofs(
            [each for each in keywords.PSEUDO_MODE if not each.given("AXE", "DIRECTION")], stiffness, True
        )
        motions = [layout.uniform(direction) for _, direction in named]
        motions += [flexibility.under_support_motions(dofs)] if len(dofs) else []
        shapes = flexibility.under_forces(mass.values @ np.column_stack(motions))
        labels, kinds = (
            [f"ACCE {name}" for name, _ in named],
            ["ACCE_IMPO"] * len(named) + ["ACCE_DDL_IMPO"] * len(dofs),
        )
    elif keywords.MODE_STAT:
        dofs = _dofs(keywords.MODE_STAT, stiffness, blocked=True)
        shapes, labels, kinds = flexibility.under_support_motions(dofs), [], ["DEPL_IMPO"] * len(dofs)
    else:
        dofs = _dofs(keywords.FORCE_NODALE, stiffness, blocked=False)
        shapes, labels, kinds = flexibility.under_unit_forces(dofs), [], ["FORC_IMPO"] * len(dofs)

    numbers = np.arange(1, len(kinds) + 1)
    modes = StaticModes(
        parameters={
            "NUME_ORDRE": numbers,
            "NUME_MODE": numbers,
            "NOEUD_CMP": np.array([*labels, *(dof_label(layout, dof) for dof in dofs)]),
            "TYPE_DEFO": np.array(kinds),
            "FREQ": np.zeros(len(kinds)),
            "OMEGA2": np.zeros(len(kinds)),
        },
        mesh=stiffness.mesh,
        fields={"DEPL": Series(layout, np.ascontiguousarray(shapes.T))},
        origin=Origin(
            stiffness.model,
            overriding(keywords.CHAM_MATER, stiffness.materials),
            keywords.CARA_ELEM or stiffness.properties,
            stiffness.numbering,
            stiffness,
            mass,
        ),
    )
    modes.parameters |= measures(modes)
    if named:
        directions = np.pad([direction for _, direction in named], [(0, len(dofs)), (0, 0)])
        modes.parameters |= dict(zip(GROUND_ACCELERATION, directions.T, strict=True))
    return modes


def _directions(occurrence: Keywords) -> list[tuple[str, Floats]]:
    if occurrence.DIRECTION:
        return [(occurrence.NOM_DIR or "DIR", unit_direction(occurrence))]
    return [(axis, np.eye(3)["XYZ".index(axis)]) for axis in occurrence.AXE]


def _dofs(occurrences: Sequence[Keywords], stiffness: AssembledMatrix, blocked: bool) -> Integers:
    """The dofs named that are blocked, or those that are not, each once and in their order."""
    layout, constraints = stiffness.dofs, stiffness.constraints
    fit = np.isin(
        np.arange(layout.size), constraints.supported if blocked else constraints.blocked, invert=not blocked
    )
    state, chosen = "blocked" if blocked else "free", np.zeros(layout.size, bool)
    for occurrence in occurrences:
        name = "AVEC_CMP" if occurrence.AVEC_CMP else "SANS_CMP"
        with occurrence.about(name):
            columns = [layout.column(component) for component in occurrence[name] if component != "LAGR"]
        named = np.isin(layout.place_of, selected_nodes(occurrence, stiffness.mesh.mesh))
        named &= np.isin(layout.component_of, columns, invert=name == "SANS_CMP")
        if not (named & fit).any():
            raise occurrence.error(None, f"none of these dofs is {state} in MATR_RIGI.")
        if occurrence.AVEC_CMP and not occurrence.TOUT and len(unfit := np.flatnonzero(named & ~fit)):
            names = listing(map(layout.describe, unfit.tolist()), most=4)
            warn(f"These dofs are not {state}, and get no static mode: {names}.")
        chosen |= named & fit
    return np.flatnonzero(chosen)
