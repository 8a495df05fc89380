"""NUME_DDL, ASSE_MATRICE, ASSE_VECTEUR, and ASSEMBLAGE, which does all in one call."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...concepts import roles
from ...concepts.load import Load, supports_among
from ...concepts.matrix import (
    AssembledMatrix,
    AssembledVector,
    ElementaryMatrices,
    ElementaryVectors,
    Numbering,
)
from ...concepts.model import Model
from ...syntax import (
    CO,
    INFO,
    TITRE,
    Choice,
    Factor,
    Instance,
    Keywords,
    Output,
    Real,
    When,
    at_least_one,
    command,
    equals,
    exactly_one,
    given,
    unsupported,
)
from ..shared.elements import ELEMENT_DATA
from .elementary import (
    DAMPING_KINDS,
    FOURIER,
    MASS_OPTIONS,
    MATRIX_OPTION,
    VECTOR_OPTION,
    elementary_matrices,
    elementary_vectors,
)
from .geometric import SECTION_FORCES

NUMBERING = Instance("The numbering.", of=Numbering, required=True)
CHAR_CINE = Instance("More supports, from AFFE_CHAR_CINE.", of=Load, many=True)


@command(
    INFO,
    exactly_one("MATR_RIGI", "MODELE"),
    When(given("MODELE"), CHARGE=Instance("The loads that hold its supports and links.", of=Load, many=True)),
    MATR_RIGI=Instance("Matrices, whose model and loads are taken.", of=ElementaryMatrices, many=True),
    MODELE=Instance("The model.", of=Model),
)
def NUME_DDL(keywords: Keywords) -> Numbering:
    """Number the dofs. The supports and links given here hold for every matrix on this numbering."""
    model = keywords.MODELE or keywords.MATR_RIGI[0].model
    with keywords.about("CHARGE" if keywords.MODELE else "MATR_RIGI"):
        for matrices in keywords.MATR_RIGI:
            matrices.model.check_same_dofs(model)
        loads = [load for matrices in keywords.MATR_RIGI for load in matrices.supports]
        return Numbering.of(model, *loads, *keywords.CHARGE)


@command(
    INFO,
    MATR_ELEM=Instance(
        "Matrices of the elements, which add up.", of=ElementaryMatrices, many=True, required=True
    ),
    NUME_DDL=NUMBERING,
    CHAR_CINE=CHAR_CINE,
    SYME=Choice("Keep the symmetric part alone.", among="OUI"),
)
def ASSE_MATRICE(keywords: Keywords) -> AssembledMatrix:
    """Assemble a matrix."""
    matrix, *others = (_matrix(keywords, matrices, keywords.NUME_DDL) for matrices in keywords.MATR_ELEM)
    for other in others:
        if other.roles != matrix.roles:
            raise keywords.error(
                "MATR_ELEM", "these are matrices of several kinds. COMB_MATR_ASSE adds those."
            )
        matrix.values = matrix.values + other.values
        matrix.supports = supports_among(keywords.NUME_DDL.model, *matrix.supports, *other.supports)
    if keywords.SYME:
        matrix.values = ((matrix.values + matrix.values.T) / 2).tocsr()
    return matrix


@command(
    INFO,
    VECT_ELEM=Instance("Vectors, which add up.", of=ElementaryVectors, many=True, required=True),
    NUME_DDL=NUMBERING,
)
def ASSE_VECTEUR(keywords: Keywords) -> AssembledVector:
    """Assemble a vector of nodal forces."""
    return _vector(keywords, keywords.VECT_ELEM, keywords.NUME_DDL)


@command(
    ELEMENT_DATA,
    INFO,
    TITRE,
    at_least_one("MATR_ASSE", "VECT_ASSE"),
    MODELE=Instance("The model.", of=Model, required=True),
    CHARGE=Instance(
        "Loads: their supports go in every matrix, their forces in every vector.", of=Load, many=True
    ),
    CHAR_CINE=CHAR_CINE,
    INST=Real("The instant, for functions of time and for the temperature.", default=0.0),
    NUME_DDL=Output("The numbering to create, or to use.", existing=Numbering, required=True),
    MATR_ASSE=Factor(
        "A matrix to create. Rayleigh damping takes the mass that is assembled with it, if there is one.",
        FOURIER,
        DAMPING_KINDS,
        unsupported("GROUP_MA"),
        When(equals("OPTION", "RIGI_GEOM"), SECTION_FORCES),
        MATRICE=Output("Its name.", required=True),
        OPTION=MATRIX_OPTION,
        many=True,
    ),
    VECT_ASSE=Factor(
        "A vector to create.",
        FOURIER,
        VECTEUR=Output("Its name.", required=True),
        OPTION=VECTOR_OPTION,
        CHARGE=Instance("Loads for this vector alone.", of=Load, many=True),
        many=True,
    ),
)
def ASSEMBLAGE(keywords: Keywords) -> None:
    """Number the dofs, and assemble matrices and load vectors."""
    model, numbering = keywords.MODELE, keywords.NUME_DDL
    outputs: list[tuple[Keywords, str, Any]] = []
    if isinstance(numbering, CO):
        with keywords.about("CHARGE"):
            numbering = Numbering.of(model, *keywords.CHARGE)
        outputs.append((keywords, "NUME_DDL", numbering))

    options = {wanted.OPTION for wanted in keywords.MATR_ASSE}
    matrices = {option: elementary_matrices(keywords, option) for option in MASS_OPTIONS if option in options}
    mass = next(iter(matrices.values()), None)
    for wanted in keywords.MATR_ASSE:
        if wanted.OPTION not in matrices or wanted.OPTION == "RIGI_GEOM":
            matrices[wanted.OPTION] = elementary_matrices(keywords, wanted.OPTION, mass=mass, state=wanted)
        outputs.append((wanted, "MATRICE", _matrix(keywords, matrices[wanted.OPTION], numbering)))
    for wanted in keywords.VECT_ASSE:
        if not (loads := tuple(dict.fromkeys(keywords.CHARGE + wanted.CHARGE))):
            raise wanted.error("CHARGE", "missing; a vector needs a load, here or in the command's CHARGE.")
        outputs.append(
            (wanted, "VECTEUR", _vector(keywords, [elementary_vectors(keywords, model, loads)], numbering))
        )

    # Last, so that a failure creates no variable.
    names = [holder[name].name for holder, name, _ in outputs]
    for holder, name, _ in outputs:
        if names.count(holder[name].name) > 1:
            raise holder.error(name, f"CO({holder[name].name!r}) is given to several results.")
    for holder, name, concept in outputs:
        holder.bind(name, concept)


def _matrix(keywords: Keywords, matrices: ElementaryMatrices, numbering: Numbering) -> AssembledMatrix:
    with keywords.about("NUME_DDL"):
        matrices.model.check_same_dofs(numbering)
    with keywords.about("CHAR_CINE"):
        supports = supports_among(
            numbering.model, *numbering.supports, *matrices.supports, *keywords.CHAR_CINE
        )
    return AssembledMatrix(
        numbering,
        matrices.values,
        matrices.option,
        supports,
        matrices.materials,
        matrices.properties,
        (roles.OF_OPTIONS[matrices.option],),
    )


def _vector(
    keywords: Keywords, vectors: Sequence[ElementaryVectors], numbering: Numbering
) -> AssembledVector:
    with keywords.about("NUME_DDL"):
        for vector in vectors:
            vector.model.check_same_dofs(numbering)
    forces = np.sum([vector.values for vector in vectors], axis=0)
    loads = tuple(load for vector in vectors for load in vector.loads)
    return AssembledVector(numbering.mesh, numbering.dofs, forces, numbering, loads, roles=(roles.FORCE,))
