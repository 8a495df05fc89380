"""Relations between dofs: LIAISON_DDL, LIAISON_UNIF, LIAISON_GROUP and LIAISON_SOLIDE."""

import numpy as np

from asterlite.arrays import Integers
from asterlite.elements.components import COMPONENTS
from asterlite.structure.relations import combinations, rigid_body

from ...concepts.function import REAL_FUNCTIONS
from ...concepts.load_values import Values
from ...concepts.model import Model
from ...syntax import Block, Choice, Factor, Instance, Keywords, Real, Text, exactly_one, inert
from ..shared.selection import EXCEPT_NODES, NODES, listed_cells, listed_nodes
from ..shared.unsupported_names import OTHER_DOFS
from .rows import SOME_NODES, Declare, Rows, dofs_at, function, nautical_frames, some_nodes, values_at

ONE_SET = exactly_one("GROUP_NO", "NOEUD", "GROUP_MA", "MAILLE")


def _dofs(doc: str) -> Choice:
    return Choice(doc, among=COMPONENTS, unsupported=OTHER_DOFS, many=True, required=True)


def declare_relation(value: Declare) -> Factor:
    factors = Block(COEF_MULT=Real("The factor of each term.", many=True, required=value is not function))
    if value is function:
        varying = Instance(
            "The factors, as functions of the node's X, Y and Z.", of=REAL_FUNCTIONS, many=True
        )
        factors = Block(factors, exactly_one("COEF_MULT", "COEF_MULT_FONC"), COEF_MULT_FONC=varying)
    return Factor(
        "Σ COEF_MULT × u(node, DDL) = COEF_IMPO, over lists that run in parallel.",
        NODES,
        exactly_one("GROUP_NO", "NOEUD"),
        factors,
        DDL=_dofs("The component of each term."),
        COEF_IMPO=value("The value of the sum.", required=True),
        many=True,
    )


def declare_pairs(value: Declare) -> Factor:
    def side(end: str, which: str) -> Block:
        places = {"GROUP_NO": "node groups", "NOEUD": "nodes", "GROUP_MA": "cell groups", "MAILLE": "cells"}
        return Block(
            exactly_one(*(name + end for name in places)),
            **{
                name + end: Text(f"The {which} set, by its {what}.", many=True)
                for name, what in places.items()
            },
            **{
                f"DDL{end}": _dofs(f"The components at a node of the {which} set."),
                f"COEF_MULT{end}": Real("Their factors.", many=True, required=True),
            },
        )

    return Factor(
        "The same relation between each node of a set and the nearest node of another.",
        side("_1", "first"),
        side("_2", "second"),
        EXCEPT_NODES,
        COEF_IMPO=value("The value of the sum.", required=True),
        CENTRE=Real("To find the pairs, the first set is turned about this point.", count=(1, 3)),
        ANGL_NAUT=Real("It is turned by these nautical angles, in degrees.", count=(1, 3)),
        TRAN=Real("It is then moved by this vector.", count=(1, 3)),
        many=True,
    )


LIAISON_UNIF = Factor(
    "Components that are the same at all these nodes.",
    SOME_NODES,
    ONE_SET,
    DDL=_dofs("The components."),
    many=True,
)

LIAISON_SOLIDE = Factor(
    "Nodes that move as one rigid body, by a small motion.",
    SOME_NODES,
    ONE_SET,
    inert("NUME_LAGR", "Where code_aster numbers its multipliers."),
    DIST_MIN=Real(
        "If no node has rotations: the distance to a line under which nodes are on it.", at_least=0
    ),
    many=True,
)


def relation(occurrence: Keywords, model: Model) -> Rows:
    nodes = listed_nodes(occurrence, model.mesh.mesh)
    source = occurrence.given("COEF_MULT", "COEF_MULT_FONC")[0]
    if not len(nodes) == len(occurrence.DDL) == len(occurrence[source]):
        counts = f"{len(nodes)} nodes, {len(occurrence.DDL)} DDL and {len(occurrence[source])} factors"
        raise occurrence.error("DDL", f"each term needs a node, a DDL and a factor, but there are {counts}.")
    with occurrence.about("DDL"):
        dofs = [dofs_at(model, node, name) for node, name in zip(nodes[:, None], occurrence.DDL, strict=True)]
    with occurrence.about(source):
        points = model.mesh.mesh.coordinates[nodes, None]
        factors = Values.concatenate(list(map(Values.of, occurrence[source], points)))
    if factors.depends_on_time:
        raise occurrence.unsupported(source, "the factors of a relation cannot depend on INST.")
    matrix = combinations(np.column_stack(dofs), factors.constant, model.dofs.size)
    return Rows(matrix, values_at(occurrence, "COEF_IMPO", model, nodes[:1]))


def uniform(occurrence: Keywords, model: Model) -> Rows:
    nodes = some_nodes(occurrence, model)
    with occurrence.about("DDL"):
        dofs = [dofs_at(model, nodes, name) for name in occurrence.DDL]
    pairs = np.vstack([np.column_stack(np.broadcast_arrays(each[0], each[1:])) for each in dofs])
    return Rows.homogeneous(combinations(pairs, np.array([1.0, -1.0]), model.dofs.size))


def rigid(occurrence: Keywords, model: Model) -> Rows:
    nodes, dofs = some_nodes(occurrence, model), model.dofs
    with occurrence.about():
        dofs_at(model, nodes, "DX")
    points = model.mesh.mesh.coordinates[nodes]
    index = dofs.index[nodes, : len(COMPONENTS)]
    return Rows.homogeneous(rigid_body(index, points, dofs.size, occurrence.DIST_MIN or 0.0))


def paired(occurrence: Keywords, model: Model) -> Rows:
    dofs, factors = [], []
    sides = _facing(occurrence, model)
    for end, nodes in zip(("_1", "_2"), sides, strict=True):
        names, given = occurrence[f"DDL{end}"], occurrence[f"COEF_MULT{end}"]
        if len(names) != len(given):
            raise occurrence.error(
                f"COEF_MULT{end}", f"needs a factor for each of the {len(names)} DDL{end}."
            )
        with occurrence.about(f"DDL{end}"):
            dofs += [dofs_at(model, nodes, name) for name in names]
        factors += given
    matrix = combinations(np.column_stack(dofs), np.array(factors), model.dofs.size)
    return Rows(matrix, values_at(occurrence, "COEF_IMPO", model, sides[0]))


def _facing(occurrence: Keywords, model: Model) -> tuple[Integers, Integers]:
    """The nodes of the first set, and the one of the second set that faces each."""
    from scipy.spatial import KDTree

    mesh = model.mesh.mesh
    first, second = (
        np.union1d(
            listed_nodes(occurrence, mesh, end), mesh.nodes_of_cells(listed_cells(occurrence, mesh, end))
        )
        for end in ("_1", "_2")
    )
    centre, shift = (np.pad(occurrence[name], (0, 3 - len(occurrence[name]))) for name in ("CENTRE", "TRAN"))
    moved = (mesh.coordinates[first] - centre) @ nautical_frames(occurrence.ANGL_NAUT) + centre + shift
    facing = second[KDTree(mesh.coordinates[second]).query(moved)[1]]
    if not len(first) == len(second) == len(np.unique(facing)):
        raise occurrence.error(
            None,
            f"the sets, of {len(first)} and {len(second)} nodes, do not face each other node for node. "
            "Bring the first onto the second with TRAN, or ANGL_NAUT and CENTRE.",
        )
    left_out = listed_nodes(occurrence, mesh, prefix="SANS_")
    kept = ~np.isin(first, left_out) & ~np.isin(facing, left_out)
    return first[kept], facing[kept]
