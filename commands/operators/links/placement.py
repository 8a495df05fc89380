"""From the occurrences of COMPORTEMENT to links: where each lies, and on which dofs."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from asterlite.arrays import Floats
from asterlite.elements.components import TRANSLATIONS
from asterlite.elements.frames import angles_along, frames_from_angles, twist_towards
from asterlite.errors import warn
from asterlite.links.link import Attachment, Link
from asterlite.mesh.mesh import Mesh
from asterlite.structure.dofs import ABSENT, DofMap
from asterlite.system.system import System

from ...concepts.transient import LinkHistory
from ...syntax import Keywords
from ..shared.selection import listed_cells, single_node
from . import laws
from .relations import RELATIONS


class PlacedLink(NamedTuple):
    link: Link
    history: LinkHistory  # with no record yet
    keywords: Keywords


def place_links(occurrences: Sequence[Keywords], mesh: Mesh, structure: System) -> list[PlacedLink]:
    placed = list[PlacedLink]()
    for keywords in occurrences:
        law, component = RELATIONS[keywords.RELATION].law(keywords, structure), laws.component_of(keywords)
        for nodes in linked_nodes(keywords, mesh):
            assert structure.dofs is not None
            attachment = _attachment(keywords, mesh, structure.dofs, nodes, component)
            with keywords.about():
                law.parameters(attachment.rest)  # its errors are better told here than in the run
            title = keywords.INTITULE or f"{keywords.RELATION:16}{len(placed) + 1:08}"
            name = f"{keywords.INTITULE or keywords.RELATION} at node {mesh.node_names[nodes[0]]}"
            history = LinkHistory(title, keywords.RELATION, nodes, component, law.slots, np.empty(0))
            placed.append(PlacedLink(Link(name, law, attachment), history, keywords))
    return placed


def _attachment(
    keywords: Keywords, mesh: Mesh, layout: DofMap, nodes: tuple[int, ...], component: str
) -> Attachment:
    axes: Floats = np.eye(3)
    positions = np.zeros((2, 3))
    if not component:
        axes, origin = _frame(keywords, mesh, nodes)
        if (
            keywords.OBSTACLE is None
        ):  # these laws see motions alone; code_aster records them less the midpoint
            positions[:] = -origin
        else:
            positions[: len(nodes)] = _points(mesh, nodes) - origin
    return Attachment.of(axes, positions, _dofs(keywords, layout, nodes, component), layout.size)


def linked_nodes(keywords: Keywords, mesh: Mesh) -> list[tuple[int, ...]]:
    """The one or two nodes of each link that the occurrence makes."""
    if keywords.given("NOEUD", "GROUP_NO"):
        return [(single_node(keywords, mesh),)]
    if names := keywords.given("MAILLE", "GROUP_MA"):
        cells = listed_cells(keywords, mesh)
        if (others := cells[mesh.cell_types[cells] != "SEG2"]).size:
            raise keywords.error(
                names[0], f"a link needs a SEG2, and {mesh.cell_label(others[0])} is not one."
            )
        sets = [tuple(pair) for pair in mesh.cell_nodes(cells, "SEG2").tolist()]
    else:
        ends = [end for end in ("_1", "_2") if keywords.given(f"NOEUD{end}", f"GROUP_NO{end}")]
        sets = [tuple(single_node(keywords, mesh, end) for end in ends)]
    if keywords.OBSTACLE is not None and not keywords.OBSTACLE.kind.startswith("BI_"):
        if any(nodes[0] != nodes[-1] for nodes in sets):
            warn(
                f"A {keywords.OBSTACLE.kind} obstacle is fixed: the second node has no effect. Only the "
                "BI_ types move with it.",
                topic="fixed obstacle",
            )
        return [nodes[:1] for nodes in sets]
    if any(nodes[0] == nodes[-1] for nodes in sets):
        raise keywords.error(
            None, "this link lies between two different nodes: give NOEUD_2 or GROUP_NO_2 another one."
        )
    return sets


def _points(mesh: Mesh, nodes: tuple[int, ...]) -> Floats:
    return np.zeros((len(nodes), 3)) if mesh.is_bare else mesh.coordinates[list(nodes)]


def _frame(keywords: Keywords, mesh: Mesh, nodes: tuple[int, ...]) -> tuple[Floats, Floats]:
    """A link's axes and its origin."""
    points = _points(mesh, nodes)
    span, origin = points[-1] - points[0], points.sum(axis=0) / 2
    if keywords.OBSTACLE is None:
        if not span.any():
            warn(f"The two nodes of a {keywords.RELATION} link coincide, so its axis is taken along X.")
        return frames_from_angles(angles_along(span)), origin
    if mesh.is_bare and (len(nodes) == 2 or any(keywords.ORIG_OBST)):
        warn(
            "These matrices came with no mesh, so the nodes of a link are taken to rest at (0, 0, 0). "
            "ORIG_OBST and the gap count from there."
        )
    direction, shape = np.array(keywords.NORM_OBST), keywords.OBSTACLE.kind
    if not direction.any():
        raise keywords.error("NORM_OBST", "must not be zero.")
    twist = math.radians(keywords.ANGL_VRIL or 0.0)
    if keywords.ANGL_VRIL is None and shape.startswith("BI_PLAN"):
        twist = float(np.nan_to_num(twist_towards(direction, span) - math.pi / 2 * (shape == "BI_PLAN_Z")))
    axes = frames_from_angles(angles_along(direction, twist))
    if keywords.ORIG_OBST:
        return axes, np.array(keywords.ORIG_OBST)
    if len(nodes) == 1 and (axes[1:] @ origin).any():
        warn(
            f"With no ORIG_OBST, the obstacle of node {mesh.node_names[nodes[0]]} is centred half-way "
            "between that node and (0, 0, 0), as in code_aster. To centre it on the node, give "
            f"ORIG_OBST={tuple(points[0].tolist())}."
        )
    return axes, origin


def _dofs(keywords: Keywords, layout: DofMap, nodes: tuple[int, ...], component: str) -> np.ndarray:
    dofs = np.full((2, 3), ABSENT)
    if component:
        with keywords.about("NOM_CMP"):
            dofs[0, 0] = layout.dof(nodes[0], component)
        return dofs
    dofs[: len(nodes)] = layout.index[np.ix_(nodes, [layout.column(name) for name in TRANSLATIONS])]
    if (dofs == ABSENT).all():
        raise keywords.error(
            None,
            f"node {layout.node_names[nodes[0]]} cannot move: it is on no element, or the program that wrote "
            "the matrices left it out.",
        )
    for node, own in zip(nodes, dofs, strict=False):
        lacking = [name for name, dof in zip(TRANSLATIONS, own, strict=True) if dof == ABSENT]
        if len(lacking) < 3 and (lacking := [name for name in lacking if layout.positions(name).size]):
            warn(
                f"Node {layout.node_names[node]} has no {' or '.join(lacking)}, so its link sees no motion "
                "that way. If the matrices make it follow another node, put the link on that one."
            )
    return dofs
