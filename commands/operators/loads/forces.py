"""Forces: FORCE_NODALE, VECT_ASSE, FORCE_POUTRE, PESANTEUR and ROTATION."""

from collections.abc import Sequence

import numpy as np

from asterlite.arrays import Floats, Integers
from asterlite.elements.bar import Bar, PlaneBar
from asterlite.elements.base import LineElements
from asterlite.elements.components import COMPONENTS
from asterlite.errors import warn
from asterlite.mesh.geometry import in_space, unit
from asterlite.structure.loads import Gravity, Rotation
from asterlite.structure.relations import combinations

from ...concepts.load import BeamLoad
from ...concepts.load_values import Values
from ...concepts.model import Model
from ...syntax import Block, Choice, Factor, Keywords, Real, at_least_one, excludes, unsupported
from ..shared.elements import selected_elements
from ..shared.selection import CELLS, EVERYWHERE, EXCEPT_CELLS, NODES, listed_cells
from .rows import Declare, Rows, directed, last_of_each, nautical_frames, some_nodes, values_at

GLOBAL = ("FX", "FY", "FZ", "MX", "MY", "MZ")
LOCAL = ("N", "VY", "VZ", "MT", "MFY", "MFZ")


def _forces(value: Declare, names: tuple[str, ...], axes: str) -> Block:
    docs = [f"The {action} {axes}{axis}." for action in ("force along", "moment about") for axis in "xyz"]
    return Block(**{name: value(doc) for name, doc in zip(names, docs, strict=True)})


def declare_nodal(value: Declare) -> Factor:
    return Factor(
        "Forces and moments on each of some nodes. For each node and component, the last occurrence wins.",
        _forces(value, GLOBAL, ""),
        NODES,
        at_least_one("GROUP_NO", "NOEUD"),
        at_least_one(*GLOBAL),
        ANGL_NAUT=value("The nautical angles of their axes, in degrees.", count=(1, 3)),
        many=True,
    )


def declare_along_beams(value: Declare) -> Factor:
    return Factor(
        "Forces and moments per unit length on beams and bars. For each cell, the last occurrence wins.",
        _forces(value, GLOBAL, "the global "),
        _forces(value, LOCAL, "the local "),
        EVERYWHERE,
        CELLS,
        at_least_one("TOUT", "GROUP_MA", "MAILLE"),
        excludes("TOUT", "GROUP_MA", "MAILLE"),
        at_least_one(*GLOBAL, *LOCAL),
        *(excludes(name, *LOCAL) for name in GLOBAL),
        unsupported("MGX MGY MGZ"),
        TYPE_CHARGE=Choice("The kind of load.", among="FORCE", unsupported="VENT", default="FORCE"),
        many=True,
    )


PESANTEUR = Factor(
    "The weight of the elements: of all of them by default.",
    CELLS,
    GRAVITE=Real("The acceleration of gravity.", required=True),
    DIRECTION=Real("Its direction, of any length.", count=3, required=True),
)


ROTATION = Factor(
    "The centrifugal force on beams that turn steadily: on all of them by default.",
    EVERYWHERE,
    CELLS,
    EXCEPT_CELLS,
    VITESSE=Real("The angular velocity, in radians per unit of time.", required=True),
    AXE=Real("The direction of the axis.", count=(2, 3), required=True),
    CENTRE=Real("A point of the axis; by default, the origin.", count=(2, 3)),
)


def nodal(occurrences: Sequence[Keywords], model: Model) -> Rows:
    parts, keys = [], [np.empty(0, int)]
    for occurrence in occurrences:
        nodes = some_nodes(occurrence, model)
        frames = _frames(occurrence, model, nodes) if occurrence.ANGL_NAUT else np.eye(3)
        for name in occurrence.given(*GLOBAL):
            parts.append(directed(occurrence, name, GLOBAL.index(name), model, nodes, frames))
            keys.append(len(GLOBAL) * nodes + GLOBAL.index(name))
    loaded = np.concatenate(keys)
    kept = last_of_each(loaded)
    if len(replaced := np.delete(loaded, kept)):
        node, column = divmod(replaced[0], len(GLOBAL))
        warn(
            f"FORCE_NODALE gives {GLOBAL[column]} to node {model.dofs.node_names[node]} more than once, "
            "and only the last counts. Forces add up when they are in separate loads."
        )
    return Rows.of_terms(model, parts).take(kept)


def _frames(occurrence: Keywords, model: Model, nodes: Integers) -> Floats:
    with occurrence.about("ANGL_NAUT"):
        angles = [Values.of(angle, model.mesh.mesh.coordinates[nodes]) for angle in occurrence.ANGL_NAUT]
    if any(angle.depends_on_time for angle in angles):
        raise occurrence.unsupported("ANGL_NAUT", "the angles cannot depend on INST.")
    return nautical_frames(np.transpose([angle.constant for angle in angles]))


def of_vector(keywords: Keywords, model: Model) -> Rows:
    vector = keywords.VECT_ASSE
    if vector.mesh is not model.mesh or np.iscomplexobj(vector.values):
        raise keywords.error("VECT_ASSE", "the vector must be real, and on the mesh of the model.")
    forces = model.dofs.transfer(vector.values, vector.layout)
    if np.count_nonzero(forces) != np.count_nonzero(vector.values):
        raise keywords.error(
            "VECT_ASSE", f"the vector must lie on the model's dofs, among {' '.join(COMPONENTS)}."
        )
    dofs = np.flatnonzero(forces)
    return Rows(combinations(dofs[:, None], np.ones(1), model.dofs.size), Values(forces[dofs]))


def along_beams(occurrences: Sequence[Keywords], model: Model) -> BeamLoad:
    loads = [_along_beams(occurrence, model) for occurrence in occurrences]
    cells = np.concatenate([load.cells for load in loads])
    kept = last_of_each(cells)
    if len(replaced := np.delete(cells, kept)):
        warn(
            f"FORCE_POUTRE loads {model.label(replaced[0])} more than once, and only the last occurrence "
            "counts, for every component. Forces add up when they are in separate loads."
        )
    values = Values.concatenate([load.values for load in loads])
    local = np.concatenate([load.local for load in loads])
    return BeamLoad(cells[kept], local[kept], values[np.arange(len(values)).reshape(-1, 12)[kept].ravel()])


def _along_beams(occurrence: Keywords, model: Model) -> BeamLoad:
    cells = selected_elements(occurrence, model, LineElements)
    names = LOCAL if occurrence.given(*LOCAL) else GLOBAL
    ends = model.end_nodes(cells).ravel()
    columns = []
    for column, name in enumerate(names):
        if occurrence[name] is None:
            columns.append(Values(np.zeros(len(ends))))
            continue
        unable = model.cells_with(cells, Bar if column > 2 else PlaneBar) if column >= 2 else cells[:0]
        if len(unable) and occurrence[name] != 0:
            raise occurrence.error(name, f"{model.label(unable[0])} has no dof to take it.")
        columns.append(values_at(occurrence, name, model, ends))
    by_node = np.arange(len(names) * len(ends)).reshape(len(names), -1).T.ravel()
    return BeamLoad(cells, np.full(len(cells), names is LOCAL), Values.concatenate(columns)[by_node])


def gravity(occurrence: Keywords, model: Model) -> Gravity:
    direction = np.array(occurrence.DIRECTION)
    if not direction.any():
        raise occurrence.error("DIRECTION", "a zero vector gives no direction.")
    if abs(occurrence.GRAVITE) == 1 and (length := np.linalg.norm(direction)) > 2:
        warn(
            f"DIRECTION is scaled to unit length, so its length, {length:.4g}, has no effect. "
            "Give it as GRAVITE."
        )
    return Gravity(
        selected_elements(occurrence, model), occurrence.GRAVITE * direction / np.linalg.norm(direction)
    )


def rotation(occurrence: Keywords, model: Model) -> Rotation:
    left_out = listed_cells(occurrence, model.mesh.mesh, prefix="SANS_")
    cells = np.setdiff1d(selected_elements(occurrence, model), left_out)
    with occurrence.about("AXE"):
        return Rotation(cells, occurrence.VITESSE * unit(occurrence.AXE), in_space(occurrence.CENTRE))
