"""INFO_MODE."""

import numpy as np

from asterlite.modal.general import count_in_disc
from asterlite.modal.problem import as_polynomial, solver_of

from ...concepts import roles
from ...concepts.table import Table, frame_of_columns
from ...syntax import (
    INFO,
    SOLVEUR,
    TITRE,
    Block,
    Choice,
    Complex,
    Factor,
    Keywords,
    Real,
    When,
    at_most_one,
    command,
    equals,
    given,
    inert,
)
from ..shared.matrices import matrix_keyword
from .problems import BUCKLING_MATRICES, read_problem
from .search import increasing, positions_for, shift_keywords

STRUCTURE = Block(
    MATR_RIGI=matrix_keyword("The stiffness, with its supports.", roles.STIFFNESS),
    MATR_MASS=matrix_keyword("The mass.", roles.MASS),
)
DISC = Block(
    TYPE_CONTOUR=Choice("The shape of the region.", among="CERCLE", default="CERCLE"),
    RAYON_CONTOUR=Real("Its radius: in ω² without damping, in λ with it.", above=0, required=True),
    CENTRE_CONTOUR=Complex("Its centre.", default=0j),
)
CONTOUR_POINTS = inert("NBPOINT_CONTOUR NMAX_ITER_CONTOUR", "How code_aster samples the contour.")


@command(
    When(
        equals("TYPE_MODE", "DYNAMIQUE"),
        STRUCTURE,
        FREQ=Real("Increasing frequencies, which bound the bands.", count=(2, None), required=True),
    ),
    When(
        equals("TYPE_MODE", "MODE_COMPLEXE"),
        STRUCTURE,
        DISC,
        MATR_AMOR=matrix_keyword("Viscous damping.", roles.DAMPING, required=False),
    ),
    When(
        equals("TYPE_MODE", "GENERAL"),
        When(~given("CHAR_CRIT"), DISC),
        at_most_one("CHAR_CRIT", "MATR_C"),
        CONTOUR_POINTS,
        MATR_A=matrix_keyword("A, with the supports."),
        MATR_B=matrix_keyword("B."),
        MATR_C=matrix_keyword("C, for the problem (A + λC + λ²B) φ = 0.", required=False),
        CHAR_CRIT=Real("Increasing values of −μ, which bound the bands.", count=(2, None)),
    ),
    When(
        equals("TYPE_MODE", "MODE_FLAMB"),
        BUCKLING_MATRICES,
        CHAR_CRIT=Real(
            "Increasing factors of the load, which bound the bands.", count=(2, None), required=True
        ),
    ),
    inert("NIVEAU_PARALLELISME PARALLELISME_MACRO", "How code_aster shares the work."),
    SOLVEUR,
    INFO,
    TITRE,
    TYPE_MODE=Choice(
        "Frequencies in bands, eigenvalues in a disc, buckling loads in bands, or either for A φ = μ B φ.",
        among="DYNAMIQUE MODE_COMPLEXE MODE_FLAMB GENERAL",
        default="DYNAMIQUE",
    ),
    COMPTAGE=Factor(
        "code_aster's way of counting. asterlite chooses its own.",
        shift_keywords("FREQ"),
        shift_keywords("CHAR_CRIT"),
        CONTOUR_POINTS,
        METHODE=Choice("Its method.", among="AUTO STURM APM", inert=True),
        inert=True,
    ),
)
def INFO_MODE(keywords: Keywords) -> Table:
    """Count the modes in bands, or in a disc of the complex plane. The counts are the column NB_MODE."""
    is_general = keywords.TYPE_MODE in ("GENERAL", "MODE_FLAMB")
    problem, value = read_problem(keywords, keywords.TYPE_MODE)[1], "CHAR_CRIT" if is_general else "FREQ"
    if not keywords.get(value):
        centre, radius = keywords.CENTRE_CONTOUR, keywords.RAYON_CONTOUR
        disc = {"CENTRE_R": [centre.real], "CENTRE_I": [centre.imag], "RAYON": [radius]}
        return Table(
            frame_of_columns({"NB_MODE": [count_in_disc(as_polynomial(problem), centre, radius)]} | disc)
        )

    edges, order = increasing(keywords, value), slice(None, None, -1 if is_general else 1)
    counts = solver_of(problem).count_between(problem, positions_for(value, problem)(edges)[order] + 0.0)
    bands = {f"{value}_MIN": edges[:-1], f"{value}_MAX": edges[1:]}
    bands |= {"BORNE_MIN_EFFECT": edges[:-1], "BORNE_MAX_EFFECT": edges[1:]}
    return Table(frame_of_columns({"NB_MODE": np.asarray(counts)[order]} | bands))
