"""The matrices of a command, physical or generalized, as the engine's system."""

import numpy as np

from asterlite.errors import warn

from ...concepts.generalized import GeneralizedMatrix
from ...concepts.material import overriding
from ...concepts.matrix import AssembledMatrix
from ...concepts.result import Origin
from ...syntax import Instance, Keywords


def matrix_keyword(doc: str, role: str = "", required: bool = True) -> Instance:
    return Instance(doc, of=(AssembledMatrix, GeneralizedMatrix), role=role, required=required)


def read_matrices(
    keywords: Keywords, names: tuple[str, str, str] = ("MATR_RIGI", "MATR_MASS", "MATR_AMOR")
) -> Origin:
    """K, M and perhaps C, once they are seen to fit, with what they come from. The supports are K's."""
    stiffness, mass, damping = map(keywords.get, names)
    for name, matrix in zip(names[1:], (mass, damping), strict=True):
        if matrix is None:
            continue
        with keywords.about(name):
            matrix.check_alike(stiffness)
        if np.iscomplexobj(matrix.values):
            raise keywords.error(name, f"must be real. Only {names[0]} may be complex.")
        if isinstance(matrix, AssembledMatrix) and set(matrix.supports) - set(stiffness.supports):
            warn(f"{name} has supports that {names[0]} lacks. Only those of {names[0]} are applied.")
    if isinstance(stiffness, GeneralizedMatrix):
        source = stiffness.basis.origin
    else:
        materials = stiffness.materials or (mass and mass.materials)
        properties = stiffness.properties or (mass and mass.properties)
        source = Origin(stiffness.model, materials, properties, stiffness.numbering)
    materials = overriding(keywords.get("CHAM_MATER"), source.materials)
    properties = keywords.get("CARA_ELEM") or source.properties
    return Origin(source.model, materials, properties, source.numbering, stiffness, mass, damping)
