"""NUME_DDL_GENE, PROJ_MATR_BASE and PROJ_VECT_BASE: the steps of PROJ_BASE."""

import numpy as np

from asterlite.arrays import Floats, Numbers
from asterlite.errors import InputError, warn
from asterlite.structure.dofs import DofMap
from asterlite.system.projection import coupling, fit_motion, project_matrix

from ...concepts import roles
from ...concepts.field import NodalField
from ...concepts.generalized import GeneralizedMatrix, GeneralizedNumbering, GeneralizedVector, Projected
from ...concepts.matrix import AssembledMatrix
from ...concepts.mesh import MeshConcept
from ...concepts.modes import Modes
from ...syntax import Block, Choice, Instance, Integer, Keywords, command, exactly_one, unsupported
from ..shared.vectors import on_dofs_of

NOTABLE_COUPLING = 0.01  # a term that STOCKAGE='DIAG' drops, over the diagonal terms that it joins

BASE = Block(BASE=Instance("The shapes to project on.", of=Modes, required=True))
LAYOUT = Block(
    NB_VECT=Integer("Use this many of the first shapes. By default, all.", at_least=1),
    STOCKAGE=Choice(
        "Whether matrices keep every term, or their diagonal.",
        among="PLEIN DIAG",
        unsupported="LIGN_CIEL",
        default="PLEIN",
    ),
)
NUMBERING = Block(
    NUME_DDL_GENE=Instance(
        "How many shapes, and which terms to keep.", of=GeneralizedNumbering, required=True
    )
)
MATRIX = Block(
    exactly_one("MATR_ASSE", "MATR_ASSE_GENE"),
    MATR_ASSE=Instance("The matrix.", of=AssembledMatrix),
    MATR_ASSE_GENE=Instance("A generalized matrix, for a basis of its own modes.", of=GeneralizedMatrix),
)
TYPE_VECT = Choice(
    "A force, Φᵀf; or a motion, fitted by least squares.", among="FORC DEPL VITE ACCE", required=True
)
VECTOR = Block(
    exactly_one("VECT_ASSE", "VECT_ASSE_GENE"),
    VECT_ASSE=Instance("The vector.", of=NodalField),
    VECT_ASSE_GENE=Instance("A generalized vector, for a basis of generalized modes.", of=GeneralizedVector),
    TYPE_VECT=TYPE_VECT,
)


@command(BASE, LAYOUT, unsupported("MODELE_GENE METHODE", "It does no substructuring."))
def NUME_DDL_GENE(keywords: Keywords) -> GeneralizedNumbering:
    """Number the generalized coordinates of a basis, one for each shape."""
    return new_numbering(keywords)


@command(BASE, NUMBERING, MATRIX)
def PROJ_MATR_BASE(keywords: Keywords) -> GeneralizedMatrix:
    """Project a matrix on a basis: ΦᵀAΦ."""
    return projected_matrix(keywords, numbering_like(keywords))


@command(BASE, NUMBERING, VECTOR)
def PROJ_VECT_BASE(keywords: Keywords) -> GeneralizedVector:
    """Project a force or a motion on a basis."""
    return projected_vector(keywords, numbering_like(keywords))


def new_numbering(keywords: Keywords) -> GeneralizedNumbering:
    count = len(keywords.BASE)
    if not count:
        raise keywords.error("BASE", "the basis holds no mode.")
    if (keywords.NB_VECT or 0) > count:
        warn(f"NB_VECT is {keywords.NB_VECT}, but the basis has {count} shapes: all are used.")
    return GeneralizedNumbering.of(keywords.BASE, keywords.NB_VECT, keywords.STOCKAGE == "DIAG")


def numbering_like(keywords: Keywords) -> GeneralizedNumbering:
    """NUME_DDL_GENE, applied to BASE as it is now."""
    given, basis = keywords.NUME_DDL_GENE, keywords.BASE
    if len(basis) < given.size:
        raise keywords.error("BASE", f"has {len(basis)} shapes, but NUME_DDL_GENE numbers {given.size}.")
    current = GeneralizedNumbering.of(basis, given.size, given.diagonal)
    return given if basis is given.source and current.same_as(given) else current


def projected_matrix(keywords: Keywords, numbering: GeneralizedNumbering) -> GeneralizedMatrix:
    (name,) = keywords.given("MATR_ASSE", "MATR_ASSE_GENE")
    matrix = keywords[name]
    with keywords.about(name):
        if isinstance(matrix, GeneralizedMatrix):
            values = project_matrix(matrix.values, _coordinates(numbering, matrix))
        else:
            shapes = shapes_on(numbering, matrix.mesh, matrix.dofs)
            values = project_matrix(matrix.values, shapes, matrix.numbering.rounding.stiffness)
    if numbering.diagonal:
        if (dropped := coupling(values)) > NOTABLE_COUPLING:
            warn(
                f"STOCKAGE='DIAG' drops terms that couple the shapes, up to {dropped:.0%} of the diagonal "
                "ones. Give STOCKAGE='PLEIN' to keep them."
            )
        values = np.diag(values.diagonal())
    return GeneralizedMatrix(numbering, values, matrix.roles)


def projected_vector(keywords: Keywords, numbering: GeneralizedNumbering) -> GeneralizedVector:
    (name,) = keywords.given("VECT_ASSE", "VECT_ASSE_GENE")
    vector = keywords[name]
    with keywords.about(name):
        if isinstance(vector, GeneralizedVector):
            shapes, values = _coordinates(numbering, vector), vector.values
        else:
            shapes = numbering.projected_on.shapes
            values = on_dofs_of(numbering.projected_on, vector.mesh, vector.layout, vector.values)
        projection = project_vectors(values, shapes, keywords.TYPE_VECT)
    role = roles.FORCE if keywords.TYPE_VECT == "FORC" else roles.MOTION
    if vector.roles and role not in vector.roles:
        right = "'DEPL', 'VITE' or 'ACCE'" if role == roles.FORCE else "'FORC', also for an earthquake's load"
        warn(
            f"TYPE_VECT={keywords.TYPE_VECT!r} projects {role}, but {name} is {vector.roles[0]}. "
            f"Give TYPE_VECT={right}."
        )
    return GeneralizedVector(numbering, projection, (role,), vector.ground_direction)


def project_vectors(vectors: Numbers, shapes: Floats, kind: str) -> Numbers:
    """One vector, or a row for each of several."""
    return vectors @ shapes if kind == "FORC" else fit_motion(vectors.T, shapes).T


def shapes_on(numbering: GeneralizedNumbering, mesh: MeshConcept, dofs: DofMap) -> Floats:
    """Φ on the dofs of a matrix, which may belong to a model of a part of the structure."""
    basis = numbering.projected_on
    if mesh is not basis.mesh:
        raise InputError("this matrix is on another mesh than the basis.")
    return dofs.transfer(basis.shapes.T, basis.dofs).T


def _coordinates(numbering: GeneralizedNumbering, projected: Projected) -> Floats:
    """The shapes of a basis of generalized modes, on the coordinates that they were computed from."""
    series = numbering.projected_on.series("DEPL")
    if series.shapes is None or not np.array_equal(series.shapes.T, projected.basis.shapes):
        raise InputError("BASE must hold modes computed from generalized matrices on the same basis as this.")
    return series.values.T
