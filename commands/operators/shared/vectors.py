"""Nodal fields as vectors on the dofs of a matrix or of a basis."""

from typing import Any

import numpy as np

from asterlite.arrays import Numbers
from asterlite.elements.components import COMPONENTS
from asterlite.errors import InputError, warn
from asterlite.structure.dofs import DofMap, Layout

from ...concepts.generalized import GeneralizedMatrix, GeneralizedNumbering
from ...concepts.matrix import AssembledMatrix, Matrix, Numbering
from ...concepts.mesh import MeshConcept
from ...concepts.modes import Shapes
from ...syntax import Keywords


def on_dofs_of(
    basis: Shapes | Matrix | Numbering, mesh: MeshConcept, layout: Layout, vectors: Numbers
) -> Numbers:
    """Vectors (..., dofs) of the same mesh, on the dofs of the basis or of the matrix."""
    if mesh is not basis.mesh:
        raise InputError("this is on another mesh than the rest.")
    if not isinstance(layout, DofMap) or not set(layout.components) & set(COMPONENTS):
        raise InputError("this field has none of the components DX to DRZ, under which forces go too.")
    kept = basis.dofs.transfer(vectors, layout)
    if _has_no_elements(basis) and np.count_nonzero(kept) < np.count_nonzero(vectors):
        is_lost = layout.transfer(kept, basis.dofs) != vectors
        dof = int(is_lost.reshape(-1, layout.size).any(axis=0).argmax())
        warn(
            f"The field has a value on {layout.describe(dof)}, which the matrices lack: it is left out. That "
            "is right if this dof is blocked. If it follows others, put the value on those."
        )
    return kept


def _has_no_elements(basis: Shapes | Matrix | Numbering) -> bool:
    source = basis.basis if isinstance(basis, GeneralizedMatrix) else basis
    if isinstance(source, Shapes):
        return source.origin.model is None
    return isinstance(source, AssembledMatrix) and source.model is None


def coordinates_of(keywords: Keywords, name: str, matrix: Matrix) -> Numbers:
    """The nodal field or the generalized vector of a keyword, on the coordinates of a matrix of its kind."""
    given = keywords[name]
    with keywords.about(name):
        if isinstance(matrix, GeneralizedMatrix):
            given.check_basis(matrix.numbering)
            return given.values
        return on_dofs_of(matrix, given.mesh, given.layout, given.values)


def recorded_coordinates(keywords: Keywords, name: str, matrix: Matrix) -> Numbers:
    """The same for the field DEPL of a result, with a row for each record."""
    result = keywords[name]
    with keywords.about(name):
        if isinstance(matrix, GeneralizedMatrix):
            check_result_basis(result, matrix.numbering)
            return result.coordinates_of("DEPL")
        series = result.series("DEPL")
        return on_dofs_of(matrix, result.mesh, series.layout, series.at())


def check_result_basis(result: Any, numbering: GeneralizedNumbering) -> None:
    if not numbering.same_as(GeneralizedNumbering.of(result.basis)):
        raise InputError("lies on other shapes than the matrices, or on the same with another norm.")


def check_real(keywords: Keywords, *names: str) -> None:
    for name in keywords.given(*names):
        check_real_values(keywords, name, keywords[name].values)


def check_real_values(keywords: Keywords, name: str, values: Numbers) -> None:
    if np.iscomplexobj(values):
        raise keywords.error(name, "must be real in a transient, and this is complex.")
