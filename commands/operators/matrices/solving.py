"""FACTORISER, RESOUDRE, CALC_CHAR_CINE and PROD_MATR_CHAM: linear algebra on assembled matrices."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from asterlite.arrays import Numbers
from asterlite.errors import warn

from ...concepts import roles
from ...concepts.field import NodalField
from ...concepts.load import Load, check_model, warn_if_motions_add_up
from ...concepts.matrix import AssembledMatrix
from ...syntax import INFO, TITRE, Flag, Instance, Keywords, Real, command, inert, unsupported
from ..shared.vectors import coordinates_of
from .assembled import NUMBERING


@command(
    INFO,
    TITRE,
    inert(
        "METHODE RENUM NPREC TYPE_RESOL PRETRAITEMENTS PCENT_PIVOT ELIM_LAGR GESTION_MEMOIRE ACCELERATION "
        "LOW_RANK_SEUIL PRE_COND NIVE_REMPLISSAGE REMPLISSAGE REAC_PRECOND",
        "For code_aster's solvers.",
    ),
    unsupported("BLOC_DEBUT DDL_DEBUT BLOC_FIN DDL_FIN"),
    reuse="MATR_ASSE",
    MATR_ASSE=Instance("The matrix.", of=AssembledMatrix, required=True),
    STOP_SINGULIER=Flag("Whether a singular matrix is an error now, or only in RESOUDRE.", default="OUI"),
)
def FACTORISER(keywords: Keywords) -> AssembledMatrix:
    """Factorise a matrix under its supports, for RESOUDRE. Its terms stay as they are."""
    matrix: AssembledMatrix = keywords.reuse or replace(keywords.MATR_ASSE)
    if keywords.STOP_SINGULIER:
        _ = matrix.flexibility
    return matrix


@command(
    INFO,
    TITRE,
    inert("RESI_RELA POSTTRAITEMENTS NMAX_ITER MATR_PREC ALGORITHME", "For code_aster's solvers."),
    reuse="CHAM_NO",
    MATR=Instance(
        "The matrix, with its supports. It is factorised if need be.", of=AssembledMatrix, required=True
    ),
    CHAM_NO=Instance(
        "The forces; an assembled vector also brings what its loads impose.", of=NodalField, required=True
    ),
    CHAM_CINE=Instance("What the supports from AFFE_CHAR_CINE impose, from CALC_CHAR_CINE.", of=NodalField),
)
def RESOUDRE(keywords: Keywords) -> NodalField:
    """Solve K u = f, under the matrix's supports."""
    matrix, force = keywords.MATR, coordinates_of(keywords, "CHAM_NO", keywords.MATR)
    loads = getattr(keywords.CHAM_NO, "loads", ())
    if keywords.CHAM_CINE:
        loads = [(load, instant) for load, instant in loads if not load.kinematic]
    with keywords.about("CHAM_NO"):
        imposed = matrix.imposed_by(loads)
    if keywords.CHAM_CINE:
        imposed = imposed + _kinematic_rows(matrix) @ coordinates_of(keywords, "CHAM_CINE", matrix)
    given = [load for load, _ in loads]
    if any(
        load.may_move.any() and load not in given and not (load.kinematic and keywords.CHAM_CINE)
        for load in matrix.supports
    ):
        warn(
            "A support of the matrix imposes a displacement, but stays still here. Assemble CHAM_NO with its "
            "load; or, for one from AFFE_CHAR_CINE, give CHAM_CINE."
        )
    return NodalField(
        matrix.mesh, matrix.dofs, matrix.flexibility.under_loads(force, imposed), roles=(roles.MOTION,)
    )


def _kinematic_rows(matrix: AssembledMatrix) -> sparse.csr_array:
    """The matrix's relations, with those that are not from AFFE_CHAR_CINE made null."""
    rows = [float(load.kinematic) * load.relations for load in matrix.supports]
    return sparse.vstack([sparse.csr_array((0, matrix.dofs.size)), *rows], format="csr")


@command(
    INFO,
    NUME_DDL=NUMBERING,
    CHAR_CINE=Instance("Loads from AFFE_CHAR_CINE, which add up.", of=Load, many=True, required=True),
    INST=Real("The instant, for those that are functions of time.", default=0.0),
)
def CALC_CHAR_CINE(keywords: Keywords) -> NodalField:
    """Gather the displacements that kinematic loads impose, for RESOUDRE."""
    numbering, loads = keywords.NUME_DDL, keywords.CHAR_CINE
    with keywords.about("CHAR_CINE"):
        check_model(loads, numbering.model)
    if not all(load.kinematic for load in loads):
        raise keywords.error("CHAR_CINE", "expected loads from AFFE_CHAR_CINE.")
    acting = [(load, load.imposed.at(keywords.INST)) for load in loads]
    warn_if_motions_add_up(acting)
    motion: Numbers = np.sum([load.relations.T @ values for load, values in acting], axis=0)
    return NodalField(numbering.mesh, numbering.dofs, motion, roles=(roles.MOTION,))


@command(
    TITRE,
    MATR_ASSE=Instance("The matrix.", of=AssembledMatrix, required=True),
    CHAM_NO=Instance("The field, which is zero on the dofs that it lacks.", of=NodalField, required=True),
)
def PROD_MATR_CHAM(keywords: Keywords) -> NodalField:
    """Multiply a nodal field by a matrix, on all the dofs, supports included."""
    matrix = keywords.MATR_ASSE
    return NodalField(matrix.mesh, matrix.dofs, matrix.values @ coordinates_of(keywords, "CHAM_NO", matrix))
