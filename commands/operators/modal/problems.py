"""The eigenproblems of CALC_MODES and INFO_MODE, from their matrices."""

import numpy as np

from asterlite.errors import SolverError
from asterlite.modal.buckling import Buckling
from asterlite.modal.problem import Problem, eigenproblem_of
from asterlite.system.projection import is_symmetric

from ...concepts import roles
from ...concepts.result import Origin
from ...syntax import Block, Keywords
from ..shared.matrices import matrix_keyword, read_matrices

BUCKLING_MATRICES = Block(
    MATR_RIGI=matrix_keyword("The stiffness K, with its supports.", roles.STIFFNESS),
    MATR_RIGI_GEOM=matrix_keyword("The geometric stiffness G, under the load."),
)
_MATRICES = {"GENERAL": ("MATR_A", "MATR_B", "MATR_C"), "MODE_FLAMB": ("MATR_RIGI", "MATR_RIGI_GEOM", "")}


def read_problem(keywords: Keywords, kind: str) -> tuple[Origin, Problem]:
    """`kind` is the TYPE_RESU or the TYPE_MODE."""
    if kind not in _MATRICES:
        origin = read_matrices(keywords)
        return origin, eigenproblem_of(origin.system)
    origin, (first, second, _) = read_matrices(keywords, _MATRICES[kind]), _MATRICES[kind]
    system = origin.system
    if np.iscomplexobj(system.stiffness) and not keywords.get("RAYON_CONTOUR"):
        raise keywords.error(first, "must be real.")
    if kind == "GENERAL":
        return origin, eigenproblem_of(system, any_mass=True)
    stiffness, geometric, _ = system.reduced()
    if not geometric.count_nonzero():
        raise SolverError("Nothing can buckle: the geometric stiffness is null on the free dofs.")
    for name, matrix in ((first, stiffness), (second, geometric)):
        if not is_symmetric(matrix):
            raise keywords.error(name, "must be symmetric.")
    return origin, Buckling(stiffness, geometric, system.describe_unknown)
