"""Supports that move: their keywords, and the shape in which the structure follows them."""

import math

import numpy as np

from asterlite.arrays import Floats
from asterlite.elements.components import COMPONENTS
from asterlite.errors import listing, warn
from asterlite.structure.dofs import DofMap

from ...concepts.function import REAL_FUNCTIONS
from ...concepts.matrix import AssembledMatrix, Matrix
from ...concepts.modal_result import KINEMATIC_FIELDS, AddedMotion
from ...concepts.modes import Modes
from ...syntax import Block, Flag, Instance, Keywords, Real, When, at_most_one, equals, exactly_one, together
from .selection import NODES, selected_nodes
from .vectors import on_dofs_of

MODE_STAT = Block(MODE_STAT=Instance("The static modes of the supports that MULT_APPUI moves.", of=Modes))

MULTIPLIER = Block(
    at_most_one("FONC_MULT", "COEF_MULT", "ACCE"),
    together("ACCE", "VITE", "DEPL"),
    When(
        equals("MULT_APPUI", "OUI"),
        NODES,
        exactly_one("NOEUD", "GROUP_NO"),
        DIRECTION=Real("The direction in which these supports move.", count=(3, 6), required=True),
    ),
    FONC_MULT=Instance("The function of INST that multiplies the load.", of=REAL_FUNCTIONS),
    COEF_MULT=Real("The constant that multiplies the load."),
    ACCE=Instance("The supports' acceleration, which multiplies the load.", of=REAL_FUNCTIONS),
    VITE=Instance("Their velocity.", of=REAL_FUNCTIONS),
    DEPL=Instance("Their displacement.", of=REAL_FUNCTIONS),
    MULT_APPUI=Flag(
        "Whether to keep the motion of some supports, to add it to the relative one.", default="NON"
    ),
)


_GRAVITIES = np.array([9.81, 981.0, 9810.0, 32.17, 386.1])  # in m, cm, mm, feet and inches per s²
_NEGLIGIBLE = 1e-12  # of the terms of a sum


def dof_label(layout: DofMap, dof: int) -> str:
    """The NOEUD_CMP of a static mode."""
    return f"{layout.node_names[layout.place_of[dof]]} {layout.components[layout.component_of[dof]]}"


def unit_direction(keywords: Keywords) -> Floats:
    """DIRECTION, of unit length: three translations, then perhaps three rotations."""
    direction = np.array(keywords.DIRECTION, float)
    if not 1 <= len(direction) <= len(COMPONENTS) or not direction.any():
        raise keywords.error("DIRECTION", "give 3 components, or 6 with the rotations, not all zero.")
    length = math.hypot(*direction)
    along_an_axis = np.count_nonzero(direction) == 1
    if (along_an_axis and not math.isclose(length, 1, rel_tol=1e-3)) or np.isclose(
        length, _GRAVITIES, 1e-3
    ).any():
        warn(
            f"DIRECTION is scaled to unit length, so its length, {length:.4g}, has no effect. To scale the "
            "motion, multiply its function, with CALC_FONCTION's COMB."
        )
    direction /= abs(direction).max()
    return direction / np.linalg.norm(direction)


def imposed_records(modes: Modes) -> dict[str, int]:
    """The static modes of unit displacements, by their NOEUD_CMP."""
    labels = modes.parameters.get("NOEUD_CMP", np.full(len(modes), ""))
    imposed = modes.parameters.get("TYPE_DEFO", np.full(len(modes), "DEPL_IMPO")) == "DEPL_IMPO"
    return {labels[record]: record for record in np.flatnonzero(imposed & (labels != "")).tolist()}


def support_shape(keywords: Keywords, modes: Modes) -> Floats:
    """Ψ, on the dofs of the static modes, for a unit motion of NOEUD or GROUP_NO along DIRECTION."""
    direction, mesh = unit_direction(keywords), modes.mesh.mesh
    nodes = selected_nodes(keywords, mesh)
    if not len(nodes):
        raise keywords.error(None, "give the supports that move, as GROUP_NO or NOEUD.")
    records, weights = imposed_records(modes), np.zeros(len(modes))
    for name in mesh.node_names[nodes]:
        for component, weight in zip(COMPONENTS, direction, strict=False):
            if weight and f"{name} {component}" not in records:
                raise keywords.error(
                    keywords.given("GROUP_NO", "NOEUD")[0],
                    f"MODE_STAT has no shape for a displacement {component} of node {name}. It has "
                    f"{listing(records)}. Block that dof, and name it in MODE_STATIQUE's MODE_STAT.",
                )
            if weight:
                weights[records[f"{name} {component}"]] = weight
    return modes.shapes @ weights


def warn_if_unheld(keywords: Keywords, stiffness: Matrix | None, has_stops: bool = False) -> None:
    """Warn of an earthquake in EXCIT along which neither a support nor a spring holds the structure.

    A structure that `has_stops`, and is guided by some support, may be meant to rattle between them.
    """
    if not isinstance(stiffness, AssembledMatrix):
        return
    relations = stiffness.constraints.relations
    if has_stops and stiffness.constraints.blocked.size:
        return
    vectors = (each.get("VECT_ASSE") or each.get("VECT_ASSE_GENE") for each in keywords.EXCIT)
    for direction in dict.fromkeys(getattr(vector, "ground_direction", ()) for vector in vectors):
        if not any(direction) or any(direction[3:]):
            continue
        motion = stiffness.dofs.uniform(np.array(direction))
        if motion.any() and all(
            (abs(matrix @ motion) <= _NEGLIGIBLE * (abs(matrix) @ abs(motion))).all()
            for matrix in (relations, stiffness.values)
        ):
            warn(
                f"Nothing holds the structure along ({listing(f'{x:.3g}' for x in direction[:3])}), where "
                "the earthquake acts, so it stays behind as the ground moves. Give its supports to CHARGE "
                "when the matrices are assembled."
            )


def support_motion(
    excitation: Keywords, static_modes: Modes | None, target: Modes | AssembledMatrix
) -> AddedMotion:
    """The motion that an excitation with MULT_APPUI gives the structure, on the dofs of `target`."""
    if static_modes is None:
        raise excitation.error("MULT_APPUI", "needs the supports' static modes: give MODE_STAT.")
    if excitation.ACCE is None:
        raise excitation.error("MULT_APPUI", "needs the supports' motion: give ACCE, VITE and DEPL.")
    shape = support_shape(excitation, static_modes)
    with excitation.about("MULT_APPUI"):
        shape = on_dofs_of(target, static_modes.mesh, static_modes.dofs, shape)
    return AddedMotion(shape, {name: excitation[name] for name in KINEMATIC_FIELDS})
