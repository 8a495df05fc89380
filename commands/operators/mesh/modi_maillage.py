"""MODI_MAILLAGE."""

import numpy as np

from asterlite.arrays import Floats, Integers
from asterlite.errors import InputError, warn
from asterlite.mesh import geometry
from asterlite.mesh.editing import moved
from asterlite.mesh.geometry import in_space, unit
from asterlite.mesh.lines import Lines
from asterlite.mesh.mesh import Mesh

from ...concepts import roles
from ...concepts.field import NodalField
from ...concepts.mesh import MeshConcept
from ...syntax import (
    INFO,
    Choice,
    Factor,
    Instance,
    Keywords,
    Real,
    Text,
    When,
    at_least_one,
    at_most_one,
    command,
    exactly_one,
    excludes,
    given,
    unsupported,
)
from ..shared.selection import CELLS, EVERYWHERE, one_node, selected_cells, single_node

_Z = np.array([0.0, 0.0, 1.0])


@command(
    INFO,
    at_least_one(
        "DEFORME", "TRANSLATION", "MODI_BASE", "ROTATION", "SYMETRIE", "ECHELLE", "ORIE_LIGNE", "ABSC_CURV"
    ),
    at_most_one("ROTATION", "MODI_BASE"),
    excludes("SYMETRIE", "TRANSLATION", "MODI_BASE", "ROTATION", "ECHELLE"),
    unsupported("ORIE_FISSURE ORIE_PEAU ORIE_PEAU_2D ORIE_PEAU_3D ORIE_NORM_COQUE MODI_MAILLE"),
    unsupported("ORIE_SHB EQUE_PIQUA PLAQ_TUBE TUBE_COUDE"),
    reuse="MAILLAGE",
    MAILLAGE=Instance("The mesh, which is modified.", of=MeshConcept, required=True),
    DEFORME=Factor(
        "Move each node.",
        exactly_one("DEPL", "ALEA"),
        OPTION=Choice("Add a displacement to the coordinates.", among="TRAN", required=True),
        DEPL=Instance("The displacement.", of=NodalField, role=roles.MOTION),
        ALEA=Real("A random one, up to this fraction of the mesh's extent along each axis."),
    ),
    TRANSLATION=Real("Move the mesh by this vector.", count=(2, 3)),
    MODI_BASE=Factor(
        "Take the coordinates along new axes.",
        VECT_X=Real("The new x axis.", count=(2, 3), required=True),
        VECT_Y=Real("The new y axis, at a right angle. Not needed if x is in the XY plane.", count=(2, 3)),
    ),
    ROTATION=Factor(
        "Turn the mesh about an axis, which in a plane mesh is along Z by default.",
        at_most_one("DIR", "POIN_2"),
        POIN_1=Real("A point of the axis.", count=(2, 3), required=True),
        POIN_2=Real("A second point of the axis.", count=(2, 3)),
        DIR=Real("The direction of the axis.", count=(2, 3)),
        ANGLE=Real("The angle, in degrees.", default=0.0),
        many=True,
    ),
    SYMETRIE=Factor(
        "Mirror the mesh in a plane or, if it is 2D, in a line.",
        POINT=Real("A point of the mirror.", count=(2, 3), required=True),
        AXE_1=Real("A direction in the mirror.", count=(2, 3), required=True),
        AXE_2=Real("A second direction, for a plane.", count=3),
    ),
    ECHELLE=Real("Multiply the coordinates by this factor.", above=0),
    ORIE_LIGNE=Factor(
        "Make the segments of a line all run the same way: by default, that of the first.",
        When(given("VECT_TANG"), one_node("The node at which the line runs that way")),
        GROUP_MA=Text("The segments.", many=True, required=True),
        VECT_TANG=Real("The way in which the line is to run.", count=(2, 3)),
        many=True,
    ),
    ABSC_CURV=Factor(
        "Measure lengths along a line: the ABSC of the profiles on a tube in a flow.",
        EVERYWHERE,
        CELLS,
        one_node("The start of the line", "_ORIG"),
    ),
)
def MODI_MAILLAGE(keywords: Keywords) -> MeshConcept:
    """Move the nodes of a mesh, or turn its segments round. The mesh is modified in place.

    The changes apply in this order: ORIE_LIGNE, DEFORME, TRANSLATION, MODI_BASE or each ROTATION,
    SYMETRIE, ECHELLE.
    """
    concept: MeshConcept = keywords.MAILLAGE
    mesh = concept.mesh
    mesh.check_placed("this command")
    for line in keywords.ORIE_LIGNE:
        with line.about():
            lines = Lines(mesh, selected_cells(line, mesh))
            start = (single_node(line, mesh), _unit(line, "VECT_TANG")) if line.VECT_TANG else (None, None)
            mesh = lines.oriented(*start)
    with np.errstate(over="ignore", invalid="ignore"):  # `moved` refuses what is not finite
        points = _deformed(mesh, keywords.DEFORME) if keywords.DEFORME else mesh.coordinates
        points = points + in_space(keywords.TRANSLATION)
        if keywords.MODI_BASE:
            points = _in_new_axes(points, keywords.MODI_BASE)
        for turn in keywords.ROTATION:
            points = geometry.rotated(points, in_space(turn.POIN_1), _axis(turn, mesh), turn.ANGLE)
        if mirror := keywords.SYMETRIE:
            points = geometry.mirrored(points, in_space(mirror.POINT), _normal(mirror, mesh))
        concept.mesh = moved(mesh, points * (keywords.ECHELLE or 1.0))
    if keywords.ABSC_CURV:
        concept.line = _measured_line(keywords.ABSC_CURV, concept.mesh)
    return concept


def _measured_line(keywords: Keywords, mesh: Mesh) -> Integers | None:
    """Few studies need it, so a fault here is only a warning."""
    try:
        cells = selected_cells(keywords, mesh, all_by_default=True)
        if not len(segments := cells[mesh.cell_dimensions[cells] > 0]):
            raise InputError("none of these cells is a segment.")
        return Lines(mesh, segments).ordered_nodes(single_node(keywords, mesh, "_ORIG"))
    except InputError as error:
        warn(f"ABSC_CURV measures nothing: {error.message}")
        return None


def _unit(keywords: Keywords, name: str) -> Floats:
    with keywords.about(name):
        return unit(keywords[name])


def _deformed(mesh: Mesh, change: Keywords) -> Floats:
    if change.DEPL is None:
        return geometry.shaken(mesh.coordinates, change.ALEA)
    layout, values = change.DEPL.layout, change.DEPL.values
    columns = [name in layout.components for name in ("DX", "DY", "DZ")]
    if np.iscomplexobj(values) or not any(columns) or not np.array_equal(layout.node_names, mesh.node_names):
        raise change.error("DEPL", "the field must be a real displacement of the nodes of this mesh.")
    points = mesh.coordinates.copy()
    for axis in np.flatnonzero(columns):
        points[:, axis] += layout.table(values)[:, layout.column("D" + "XYZ"[axis])]
    return points


def _in_new_axes(points: Floats, axes: Keywords) -> Floats:
    x = _unit(axes, "VECT_X")
    if x[2] and not axes.VECT_Y:
        raise axes.error("VECT_Y", "missing; it is needed when VECT_X leaves the XY plane.")
    with axes.about("VECT_Y"):
        return geometry.in_frame(points, x, unit(axes.VECT_Y or np.cross(_Z, x)))


def _axis(turn: Keywords, mesh: Mesh) -> Floats:
    if turn.DIR:
        return _unit(turn, "DIR")
    if turn.POIN_2:
        if not (axis := in_space(turn.POIN_2) - in_space(turn.POIN_1)).any():
            raise turn.error("POIN_2", "it must differ from POIN_1.")
        return unit(axis)
    if mesh.dimension == 3:
        raise turn.error(None, "the mesh is 3D, so the axis needs DIR or POIN_2.")
    return _Z


def _normal(mirror: Keywords, mesh: Mesh) -> Floats:
    if mesh.dimension == 3 and not mirror.AXE_2:
        raise mirror.error("AXE_2", "missing; the mesh is 3D, so the mirror is a plane, with two directions.")
    normal = np.cross(_unit(mirror, "AXE_1"), _unit(mirror, "AXE_2") if mirror.AXE_2 else _Z)
    if np.linalg.norm(normal) < 1e-12:
        raise mirror.error(None, "the two directions of the mirror are parallel.")
    return unit(normal)
