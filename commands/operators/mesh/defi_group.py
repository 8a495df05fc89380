"""DEFI_GROUP."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from asterlite.arrays import Booleans, Floats
from asterlite.elements.frames import frames_from_angles
from asterlite.errors import InputError, nearest, warn
from asterlite.mesh import geometry, limits
from asterlite.mesh.editing import corner_slots, count_per_cell, slot_spans
from asterlite.mesh.lines import Lines
from asterlite.mesh.mesh import Groups, Indices, Mesh
from asterlite.mesh.names import without_repeats

from ...concepts.mesh import MeshConcept
from ...syntax import INFO, Factor, Flag, Instance, Keywords, Text, at_least_one, command, unsupported
from ..shared.selection import (
    cell_groups,
    listed_cells,
    listed_nodes,
    node_groups,
    selected_cells,
    selected_nodes,
    single_node,
)
from .group_keywords import CREA_GROUP_MA, CREA_GROUP_NO

_SPANS = {"TOUS": range(1, 9), "SOMMET": [1], "MILIEU": [2], "CENTRE": range(3, 9)}  # see `slot_spans`


@command(
    INFO,
    at_least_one("CREA_GROUP_MA", "CREA_GROUP_NO", "DETR_GROUP_MA", "DETR_GROUP_NO"),
    unsupported("GRILLE"),
    reuse="MAILLAGE",
    MAILLAGE=Instance("The mesh, which is modified.", of=MeshConcept, required=True),
    DETR_GROUP_MA=Factor(
        "Cell groups to delete.", NOM=Text("Their names.", many=True, required=True), many=True
    ),
    DETR_GROUP_NO=Factor(
        "Node groups to delete.", NOM=Text("Their names.", many=True, required=True), many=True
    ),
    CREA_GROUP_MA=CREA_GROUP_MA,
    CREA_GROUP_NO=CREA_GROUP_NO,
    ALARME=Flag("Warn of a group that is empty, or that cannot be deleted.", default="OUI"),
)
def DEFI_GROUP(keywords: Keywords) -> MeshConcept:
    """Delete groups of a mesh, then create groups of cells, then groups of nodes.

    Each may use those before it. The mesh is modified in place, with or without `reuse`. To create a
    group again with the same members is harmless, so a notebook's cell can be run twice.
    """
    concept: MeshConcept = keywords.MAILLAGE
    alarm = warn if keywords.ALARME else lambda message: None
    # The dicts fill as we go. The concept takes this mesh only once all has gone well.
    mesh = replace(
        concept.mesh,
        cell_groups=_without(concept.mesh.cell_groups, keywords.DETR_GROUP_MA, alarm),
        node_groups=_without(concept.mesh.node_groups, keywords.DETR_GROUP_NO, alarm),
    )
    for group in keywords.CREA_GROUP_MA:
        with group.about():
            cells = _of_type(mesh, _cells(group, mesh), group.TYPE_MAILLE)
        with group.about("NOM"):
            add_group(mesh.cell_groups, group.NOM, cells, alarm)
    for group in keywords.CREA_GROUP_NO:
        if group.OPTION is None and group.given("GROUP_MA", "TOUT_GROUP_MA"):
            made = list(_from_cell_groups(group, mesh, alarm))
        else:
            with group.about():
                made = [(group.NOM, _nodes(group, mesh))]
        for name, nodes in made:
            with group.about("NOM"):
                add_group(mesh.node_groups, name, nodes, alarm)
    concept.mesh = mesh
    return concept


def add_group(groups: Groups, name: str, members: Indices, alarm: Callable[[str], None] = warn) -> None:
    if not 0 < len(name) <= limits.LONGEST_GROUP_NAME:
        raise InputError(f"a group's name has 1 to {limits.LONGEST_GROUP_NAME} characters, got {name!r}.")
    if name in groups and not _same_members(groups[name], members):
        raise InputError(
            f"the group {name} exists, with other members. Choose another name, or delete it first "
            "with DETR_GROUP_MA or DETR_GROUP_NO of DEFI_GROUP."
        )
    if len(members):
        groups[name] = members
    else:
        alarm(f"The group {name} would be empty, so it is not created.")


def _same_members(first: Indices, second: Indices) -> bool:
    return np.array_equal(np.sort(first), np.sort(second))


def _without(groups: Groups, deletions: tuple[Keywords, ...], alarm: Callable[[str], None]) -> Groups:
    names = [name for deletion in deletions for name in deletion.NOM]
    for name in names:
        if name not in groups:
            alarm(f"There is no group {name} to delete.{nearest(name, groups)}")
    return {name: members for name, members in groups.items() if name not in names}


def _cells(group: Keywords, mesh: Mesh) -> Indices:
    if operation := group.given("INTERSEC", "UNION", "DIFFE"):
        return _combined(operation[0], cell_groups(group, mesh, operation[0]))
    if group.OPTION == "APPUI":
        return _resting_on(
            mesh, np.isin(np.arange(mesh.node_count), listed_nodes(group, mesh)), group.TYPE_APPUI
        )
    if group.OPTION:
        return _resting_on(mesh, _distances(group, mesh) <= (group.RAYON or group.DIST), group.CRIT_NOEUD)
    return _part(group, selected_cells(group, mesh))


def _of_type(mesh: Mesh, cells: Indices, wanted: str) -> Indices:
    if wanted in ("1D", "2D", "3D"):
        return cells[mesh.cell_dimensions[cells] == int(wanted[0])]
    return cells if wanted == "TOUT" else cells[mesh.cell_types[cells] == wanted]


def _resting_on(mesh: Mesh, nodes: Booleans, criterion: str) -> Indices:
    marked, sizes = nodes[mesh.connectivity], np.diff(mesh.offsets)
    if criterion == "SOMMET":
        marked = marked | ~corner_slots(mesh)
    least = {"AU_MOINS_UN": 1, "MAJORITE": sizes // 2 + 1}.get(criterion, sizes)
    return np.flatnonzero(count_per_cell(mesh, marked) >= least)


def _from_cell_groups(
    group: Keywords, mesh: Mesh, alarm: Callable[[str], None]
) -> Iterator[tuple[str, Indices]]:
    sources = cell_groups(group, mesh) if group.GROUP_MA else list(mesh.cell_groups.values())
    names = group.NOM or group.GROUP_MA or list(mesh.cell_groups)
    if len(names) != len(sources):
        raise group.error("NOM", f"give one name for each of the {len(sources)} cell groups, or none.")
    wanted = np.isin(slot_spans(mesh), _SPANS[group.CRIT_NOEUD or "TOUS"])
    for name, cells in zip(names, sources, strict=True):
        slots = mesh.slots_of_cells(cells)
        nodes = np.unique(mesh.connectivity[slots[wanted[slots]]])
        if group.NOM or name not in mesh.node_groups:
            yield name, nodes
        elif not _same_members(mesh.node_groups[name], nodes):
            alarm(
                f"The node group {name} exists, with other nodes than the cell group's. It is left as it is."
            )


def _nodes(group: Keywords, mesh: Mesh) -> Indices:
    if operation := group.given("INTERSEC", "UNION", "DIFFE"):
        return _combined(operation[0], node_groups(group, mesh, operation[0]))
    match group.OPTION:
        case None:
            return _part(group, selected_nodes(group, mesh))
        case "SEGM_DROI_ORDO":
            return _along_segment(group, mesh)
        case "NOEUD_ORDO":
            with group.about("VECT_ORIE"):
                heading = geometry.unit(group.VECT_ORIE) if group.VECT_ORIE else None
            ends = _optional_node(group, mesh, "_ORIG"), _optional_node(group, mesh, "_EXTR")
            return Lines(mesh, selected_cells(group, mesh)).ordered_nodes(*ends, heading)
        case "TUNNEL":
            return _in_tunnel(group, mesh)
        case "INTERVALLE_VALE":
            return _between_values(group, mesh)
    return np.flatnonzero(np.abs(_distances(group, mesh) - (group.RAYON or 0)) <= group.PRECISION)


def _combined(operation: str, groups: list[Indices]) -> Indices:
    if operation == "UNION":
        return without_repeats(np.concatenate(groups))
    members = groups[0]
    for other in groups[1:]:
        members = members[np.isin(members, other, invert=operation == "DIFFE")]
    return members


def _part(group: Keywords, members: Indices) -> Indices:
    count = len(members)
    if group.POSITION:
        return members[[{"INIT": 0, "MILIEU": (count - 1) // 2, "FIN": count - 1}[group.POSITION]]]
    first, last = group.NUME_INIT or 1, group.NUME_FIN or count
    if group.given("NUME_INIT", "NUME_FIN") and not first <= last <= count:
        raise InputError(f"there are no ranks from {first} to {last} in a group of {count}.")
    return members[first - 1 : last]


def _distances(group: Keywords, mesh: Mesh) -> Floats:
    """From each node to the centre, the axis or the plane."""
    mesh.check_placed(group.OPTION)
    points = mesh.coordinates
    centre = geometry.in_space(group.POINT) if group.POINT else points[single_node(group, mesh, "_CENTRE")]
    if group.OPTION in ("SPHERE", "ENV_SPHERE"):
        return geometry.distance_to_point(points, centre)
    with group.about("VECT_NORMALE"):
        turned_x = frames_from_angles(np.radians(geometry.in_space(group.ANGL_NAUT)))[0]
        direction = geometry.unit(group.VECT_NORMALE or turned_x)
    if group.OPTION in ("CYLINDRE", "ENV_CYLINDRE"):
        return geometry.distance_to_axis(points, centre, direction)
    return geometry.distance_to_plane(points, centre, direction)


def _optional_node(group: Keywords, mesh: Mesh, suffix: str) -> int | None:
    return single_node(group, mesh, suffix) if group.given(f"NOEUD{suffix}", f"GROUP_NO{suffix}") else None


def _along_segment(group: Keywords, mesh: Mesh) -> Indices:
    mesh.check_placed(group.OPTION)
    nodes = selected_nodes(group, mesh)
    ends = mesh.coordinates[[single_node(group, mesh, "_ORIG"), single_node(group, mesh, "_EXTR")]]
    if not (length := np.linalg.norm(ends[1] - ends[0])):
        raise InputError("the start and the end of the segment are at the same place.")
    distances, abscissae = geometry.projection_on_path(mesh.coordinates[nodes], ends)
    if distances.max() > group.PRECISION * (length if group.CRITERE == "RELATIF" else 1):
        name = mesh.node_names[nodes[distances.argmax()]]
        raise group.error("PRECISION", f"node {name} is {distances.max():g} away from the segment.")
    return nodes[np.argsort(abscissae, kind="stable")]


def _in_tunnel(group: Keywords, mesh: Mesh) -> Indices:
    lines = Lines(mesh, without_repeats(listed_cells(group, mesh, "_AXE")))
    axis = lines.ordered_nodes(_optional_node(group, mesh, "_ORIG"))
    path = mesh.coordinates[axis if lines.tips else [*axis, axis[0]]]
    nodes = np.unique(mesh.nodes_of_cells(selected_cells(group, mesh)))
    distances, abscissae = geometry.projection_on_path(mesh.coordinates[nodes], path)
    return nodes[(distances <= group.RAYON) & (abscissae <= (group.LONGUEUR or np.inf))]


def _between_values(group: Keywords, mesh: Mesh) -> Indices:
    layout, values = group.CHAM_GD.layout, group.CHAM_GD.values
    if np.iscomplexobj(values) or not np.array_equal(layout.node_names, mesh.node_names):
        raise group.error("CHAM_GD", "the field must be real, and lie on the nodes of this mesh.")
    with group.about("NOM_CMP"):
        positions = layout.positions(group.NOM_CMP)
    low, high = group.VALE
    return layout.place_of[positions[(low <= values[positions]) & (values[positions] <= high)]]
