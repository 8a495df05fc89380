"""Lists of nodes and components that run in parallel, and the static modes of those that are supports."""

from collections.abc import Sequence

import numpy as np

from asterlite.arrays import Integers
from asterlite.errors import InputError, listing
from asterlite.mesh.mesh import Mesh

from ...concepts.modes import Modes
from ...syntax import Keywords
from ..shared.selection import listed_nodes
from ..shared.supports import imposed_records


def dofs_named(keywords: Keywords, mesh: Mesh) -> list[tuple[str, str]]:
    """Each node of NOEUD or GROUP_NO with its NOM_CMP, of which one may serve for all."""
    nodes, components = mesh.node_names[listed_nodes(keywords, mesh)].tolist(), keywords.NOM_CMP
    if len(components) not in (1, len(nodes)):
        raise keywords.error(
            "NOM_CMP",
            f"takes one component, or one for each of the {len(nodes)} nodes. For several at a node, repeat "
            "it.",
        )
    return list(zip(nodes, components * (len(nodes) // len(components)), strict=True))


def static_records(static: Modes, supports: Sequence[tuple[str, str]]) -> Integers:
    records = imposed_records(static)
    for node, component in supports:
        if f"{node} {component}" not in records:
            others = f", only for {listing(records)}" * bool(records)
            raise InputError(
                f"there is no shape for a displacement {component} of node {node}{others}. Block that dof, "
                "and name it in MODE_STATIQUE's MODE_STAT."
            )
    return np.array([records[" ".join(each)] for each in supports], int)
