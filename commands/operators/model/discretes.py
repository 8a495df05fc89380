"""The DISCRET and DISCRET_2D keywords of AFFE_CARA_ELEM."""

from itertools import product

import numpy as np

from asterlite.arrays import Floats, Integers
from asterlite.elements.discrete import rigid_body_matrix, spring_matrix, symmetric_matrix
from asterlite.elements.properties import DiscreteMatrix
from asterlite.errors import counted, warn

from ...concepts.model import CELL_TYPES, MODELISATIONS, Model
from ...syntax import Choice, Factor, Flag, Keywords, Real, exactly_one
from ..shared.selection import CELLS, NODES

ROLES = {"K": "stiffness", "M": "mass", "A": "damping"}
NODE_COUNTS = {"N": 1, "L": 2}


def declare(doc: str) -> Factor:
    return Factor(
        f"{doc} A later matrix of the same letter replaces the earlier one.",
        CELLS,
        NODES,
        exactly_one("GROUP_MA", "MAILLE", "GROUP_NO", "NOEUD"),
        CARA=Choice(
            "Stiffness K, mass M or viscous damping A; on translations T, or rotations too TR; "
            "D if diagonal; on one node N, or between two L.",
            among=tuple(map("".join, product(ROLES, ("_T", "_TR"), ("_D", ""), ("_N", "_L")))),
            required=True,
        ),
        VALE=Real(
            "K and A with D: a value for each dof of a node. M with D: the mass of each node, then for "
            "TR its inertias Ixx, Iyy, Izz, and on one node Ixy, Iyz, Ixz and its offset; in a plane, "
            "the mass, Izz, and on one node the offset. Without D: the matrix, column by column.",
            many=True,
            required=True,
        ),
        SYME=Flag("Whether a full matrix is symmetric, and given by its upper triangle.", default="OUI"),
        REPERE=Choice("The axes of the matrix.", among="GLOBAL LOCAL", default="GLOBAL"),
        AMOR_HYST=Real("The loss factor of a stiffness, for RIGI_MECA_HYST.", default=0.0),
        many=True,
    )


def read_matrix(
    occurrence: Keywords, model: Model, cells: Integers, plane: bool
) -> tuple[str, DiscreteMatrix]:
    """The role of the occurrence's matrix, and the matrix, once it is seen to fit the cells."""
    letter, dofs, *diagonal, shape = occurrence.CARA.split("_")
    modelisation, node_count = f"{'2D_' * plane}DIS_{dofs}", NODE_COUNTS[shape]
    fits = np.array([(g.modelisation, g.node_count) == (modelisation, node_count) for g in model.groups])
    if len(others := cells[~fits[model.group_index[cells]]]):
        group = model.groups[model.group_index[others[0]]]
        keyword = "DISCRET_2D" if group.type.is_plane() else "DISCRET"
        fitting = "_".join([letter, group.modelisation.split("_")[-1], *diagonal, "NL"[group.node_count - 1]])
        raise occurrence.error(
            "CARA",
            f"{occurrence.CARA} is for a {modelisation} on a {CELL_TYPES[node_count]}, "
            f"but {model.label(others[0])} takes {fitting}, in {keyword}.",
        )
    components = MODELISATIONS[modelisation].rigid_motions()
    if not diagonal:
        values = _full(occurrence, node_count * len(components))
    elif not occurrence.SYME:
        raise occurrence.error("SYME", f"{occurrence.CARA} is diagonal, so it cannot be unsymmetric.")
    elif letter == "M":
        values = np.kron(np.eye(node_count), _mass(occurrence, plane)[np.ix_(components, components)])
    else:
        values = spring_matrix(_values(occurrence, len(components), "one for each dof of a node"), node_count)
    if letter == "M" and (values.diagonal() < 0).any():
        warn(f"{occurrence.CARA} gives a negative mass or inertia to {model.label(cells[0])}.")
    return ROLES[letter], DiscreteMatrix(values, occurrence.REPERE == "LOCAL", occurrence.AMOR_HYST)


def _values(occurrence: Keywords, count: int, meaning: str) -> Floats:
    if len(occurrence.VALE) != count:
        expected = f"{counted(count, 'value')} ({meaning})"
        raise occurrence.error("VALE", f"{occurrence.CARA} takes {expected}, got {len(occurrence.VALE)}.")
    return np.array(occurrence.VALE)


def _full(occurrence: Keywords, size: int) -> Floats:
    if occurrence.SYME:
        return symmetric_matrix(_values(occurrence, size * (size + 1) // 2, "the upper triangle, by columns"))
    return _values(occurrence, size * size, "every term, by columns").reshape(size, size).T


def _mass(occurrence: Keywords, plane: bool) -> Floats:
    """The 6 × 6 mass of each node."""
    names = ["m"]
    if "_TR_" in occurrence.CARA:
        names += ["Izz"] if plane else ["Ixx", "Iyy", "Izz"]
    if occurrence.CARA == "M_TR_D_N":
        names += ["ex", "ey"] if plane else ["Ixy", "Iyz", "Ixz", "ex", "ey", "ez"]
    given = dict(zip(names, _values(occurrence, len(names), ", ".join(names)), strict=True))
    inertia = [[given.get(f"I{min(a, b)}{max(a, b)}", 0.0) for a in "xyz"] for b in "xyz"]
    return rigid_body_matrix(
        given["m"], np.array(inertia), np.array([given.get(f"e{a}", 0.0) for a in "xyz"])
    )
