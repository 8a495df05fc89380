"""From matrices and the names of their rows, as arrays or as files, to a `System` on a mesh."""

import os
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from asterlite.elements.components import COMPONENTS
from asterlite.errors import InputError
from asterlite.external.checks import check_mass, check_stiffness, symmetric_part, warn_of_hourglass
from asterlite.files import system_path
from asterlite.io.matrices import calculix
from asterlite.io.matrices.dof_names import DofNames
from asterlite.io.matrices.reading import read_matrix
from asterlite.io.matrices.terms import Terms
from asterlite.mesh.mesh import Mesh
from asterlite.structure.constraints import Constraints
from asterlite.system.rounding import Rounding
from asterlite.system.system import System

# A diagonal term this large blocks its dof: Abaqus writes 1e36. No choice of units gives it to a spring.
PENALTY = 1e30
# Elements with reduced integration have motions without mass, to which a file's last digit gives a little.
NULL_MASS = 1e-9


def external_system(stiffness: Any, mass: Any, damping: Any, dofs: Any, mesh: Mesh | None) -> System:
    """Each matrix is an array or a path; `dofs` is a path, a list of pairs, or None if the files tell.

    The system's dofs are on the mesh's nodes, or else on those that are named.
    """
    is_calculix = _suffix(stiffness) == ".sti"
    if _suffix(stiffness) == ".mas" or _suffix(mass) == ".sti":
        raise InputError("the stiffness (.sti) comes first, then the mass (.mas).")
    given = {"stiffness": stiffness, "mass": mass, **({} if damping is None else {"damping": damping})}
    terms = {kind: _terms(matrix, kind) for kind, matrix in given.items()}
    if dofs is None and is_calculix:
        dofs = system_path(stiffness).with_suffix(".dof")
    names, named_by = _names(dofs, terms["stiffness"])
    matrices = {kind: _checked(kind, each, names, named_by) for kind, each in terms.items()}

    change = sparse.eye_array(len(names), format="csr")  # gives the rows' unknowns from the system's
    if is_calculix:
        names, change = calculix.true_unknowns(names, matrices["stiffness"], mesh)
    names.check_distinct(named_by)
    layout, places = names.placed(names.node_names() if mesh is None else mesh.node_names)
    change = change[:, np.argsort(places)]
    blocked = places[abs(matrices["stiffness"].diagonal()) >= PENALTY]
    placed = {kind: change.T @ matrix @ change for kind, matrix in matrices.items()}
    constraints = Constraints.blocking(layout.size, blocked)
    system = System.of(placed["stiffness"], placed["mass"], placed.get("damping"), constraints, layout)
    rounding = Rounding(null_mass=NULL_MASS)
    if is_calculix:
        is_motion = layout.component_of < len(COMPONENTS)
        error = calculix.rounding_after(matrices["stiffness"], system.stiffness, is_motion)
        rounding = Rounding(error, NULL_MASS, 8 * calculix.ROUNDING)
    system = replace(system, rounding=rounding)
    warn_of_hourglass(system)
    return system


def _is_path(given: Any) -> bool:
    return isinstance(given, str | os.PathLike)


def _suffix(given: Any) -> str:
    return system_path(given).suffix.lower() if _is_path(given) else ""


def _terms(given: Any, kind: str) -> Terms:
    return read_matrix(system_path(given)) if _is_path(given) else Terms.of_array(given, f"the {kind} matrix")


def _names(dofs: Any, stiffness: Terms) -> tuple[DofNames, str]:
    """Those of the rows, and where they come from."""
    if _is_path(dofs):
        return calculix.read_dofs(system_path(dofs)), str(system_path(dofs))
    if np.iterable(dofs) and not isinstance(dofs, set | frozenset | dict):
        return DofNames.of_pairs(dofs), "dofs"
    if dofs is None and stiffness.names is not None:
        return stiffness.names, stiffness.source
    raise InputError(
        f"the rows of {stiffness.source} need names. Give dofs=[('N1', 'DX'), ('N1', 'DY'), …] in their "
        "order, or the path of a .dof file."
    )


def _checked(kind: str, terms: Terms, names: DofNames, named_by: str) -> sparse.csr_array:
    matrix = symmetric_part(terms.on(names, named_by), names, terms.source)
    if kind == "stiffness":
        terms.check_reaches(names, named_by)
        check_stiffness(matrix, names, terms.source)
        return matrix
    if np.iscomplexobj(matrix):
        raise InputError(f"{terms.source} must be real. Only the stiffness may be complex.")
    # A penalty would count in the structure's mass.
    matrix = sparse.csr_array(matrix - sparse.diags_array(matrix.diagonal() * (matrix.diagonal() >= PENALTY)))
    if kind == "mass":
        check_mass(matrix, names, terms.source)
    return matrix
