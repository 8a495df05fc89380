"""Matrices from another program."""

import os
from typing import Any

from asterlite.errors import InputError
from asterlite.external.system import external_system
from asterlite.files import system_path
from asterlite.io.meshes.reading import read_mesh
from asterlite.mesh.mesh import Mesh

from ...concepts import roles
from ...concepts.matrix import AssembledMatrix, Numbering
from ...concepts.mesh import MeshConcept
from ...session import current_session


def external_matrices(
    stiffness: Any,
    mass: Any,
    dofs: Any = None,
    *,
    damping: Any = None,
    mesh: MeshConcept | str | os.PathLike[str] | None = None,
) -> tuple[AssembledMatrix, ...]:
    """Take K and M from another program, and C too with `damping`. They serve as assembled matrices do.

        K, M = external_matrices(stiffness, mass, dofs=[("N1", "DX"), ("N2", "DX")])
        K, M = external_matrices("plate.sti", "plate.mas", dofs="plate.dof", mesh="plate.inp")

    stiffness, mass, damping: a scipy or numpy matrix, or the path of a file: Matrix Market, CalculiX's .sti
        and .mas, or Abaqus's .mtx. All are symmetric. Some dofs may have no mass.
    dofs: the node and the component of each row, or the path of a .dof file. The node of number n is named
        Nn. None in the list marks a row that is no node's motion. Abaqus's MATRIX INPUT format needs no list.
    mesh: a mesh, or the path of one, such as the program's .inp file. It gives coordinates, cells and
        groups to the nodes of the same names. `K.getMesh()` returns it, or else the bare nodes.
    """
    if isinstance(mesh, str | os.PathLike):
        mesh = MeshConcept(read_mesh(system_path(mesh)))
    if not isinstance(mesh, MeshConcept | None):
        raise InputError(f"mesh must be a mesh or the path of one, not a {type(mesh).__name__}.")
    system = external_system(stiffness, mass, damping, dofs, None if mesh is None else mesh.mesh)
    assert system.dofs is not None
    mesh = mesh or MeshConcept(Mesh.of_bare_nodes(system.dofs.node_names))
    numbering = Numbering(None, (), mesh, system.dofs, system.constraints.blocked, system.rounding)
    options = {"RIGI_MECA": system.stiffness, "MASS_MECA": system.mass, "AMOR_MECA": system.damping}
    matrices = tuple(
        AssembledMatrix(numbering, values, option, roles=(roles.OF_OPTIONS[option],))
        for option, values in options.items()
        if values is not None
    )
    for concept in (mesh, numbering, *matrices):
        concept.name = concept.name or current_session().next_concept_name()
    return matrices
