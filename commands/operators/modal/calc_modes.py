"""CALC_MODES."""

from dataclasses import replace

import numpy as np

from asterlite.arrays import Numbers
from asterlite.errors import SolverError, warn
from asterlite.modal.measures import frequency_of
from asterlite.modal.norms import largest_component
from asterlite.modal.pencil import TOKEN_MASSES
from asterlite.modal.problem import Problem, backward_errors

from ...concepts import roles
from ...concepts.modes import BucklingModes, ComplexModes, GeneralModes, Modes, Shapes
from ...concepts.result import Origin
from ...syntax import (
    INFO,
    SOLVEUR,
    TITRE,
    Choice,
    Factor,
    Flag,
    Keywords,
    Real,
    When,
    command,
    equals,
    inert,
)
from ..shared.elements import ELEMENT_DATA
from ..shared.matrices import matrix_keyword
from .importance import print_modes, reaching, renumbered
from .problems import BUCKLING_MATRICES, read_problem
from .scaling import NORMS, divided, measures, named_norm
from .search import OPTION, Found, is_quadratic, search, search_keywords

CRITERION = Choice(
    "The share of the total mass, or of the summed MASS_GENE.",
    among="MASS_EFFE_UN MASS_GENE",
    default="MASS_EFFE_UN",
)

DYNAMICS = When(
    equals("TYPE_RESU", "DYNAMIQUE"),
    search_keywords("FREQ", "frequencies"),
    MATR_RIGI=matrix_keyword(
        "The stiffness, with its supports. A complex one gives hysteretic modes.", roles.STIFFNESS
    ),
    MATR_MASS=matrix_keyword("The mass.", roles.MASS),
    MATR_AMOR=matrix_keyword("Viscous damping, which gives complex modes.", roles.DAMPING, required=False),
    FILTRE_MODE=Factor(
        "Keep the modes that matter.",
        CRIT_EXTR=CRITERION,
        SEUIL=Real("The share that a mode must reach.", default=1e-3),
    ),
    IMPRESSION=Factor(
        "Print a table of the modes.",
        TOUT_PARA=Flag("With their generalized values and participation factors.", default="OUI"),
        CUMUL=Flag("With the criterion and its running sum.", default="OUI"),
        CRIT_EXTR=CRITERION,
    ),
)

GENERAL = When(
    equals("TYPE_RESU", "GENERAL"),
    search_keywords("CHAR_CRIT", "values of −μ"),
    MATR_A=matrix_keyword("A, with the supports."),
    MATR_B=matrix_keyword("B."),
)

BUCKLING = When(
    equals("TYPE_RESU", "MODE_FLAMB"),
    search_keywords("CHAR_CRIT", "factors of the load"),
    BUCKLING_MATRICES,
)

SOLVEUR_MODAL = Factor(
    "code_aster's eigensolver. asterlite chooses its own, and always converges fully.",
    inert(
        "PREC_ORTHO NMAX_ITER_ORTHO PREC_LANCZOS NMAX_ITER_QR MODE_RIGIDE PREC_BATHE NMAX_ITER_BATHE "
        "PREC_JACOBI NMAX_ITER_JACOBI PREC_SOREN NMAX_ITER_SOREN PARA_ORTHO_SOREN TYPE_QZ APPROCHE "
        "DIM_SOUS_ESPACE COEF_DIM_ESPACE NMAX_ITER_SEPARE PREC_SEPARE NMAX_ITER_AJUSTE PREC_AJUSTE "
        "OPTION_INV PREC_INV NMAX_ITER_INV"
    ),
    METHODE=Choice("Its method.", among="SORENSEN TRI_DIAG JACOBI QZ", inert=True),
    inert=True,
)

VERI_MODE = Factor(
    "The check of the modes found.",
    SEUIL=Real("The largest relative residual allowed.", default=1e-6, at_least=0),
    STOP_ERREUR=Flag("Whether a larger one is an error, or a warning.", default="OUI"),
    STURM=Choice("asterlite always checks that it missed no mode.", among="OUI NON GLOBAL LOCAL", inert=True),
    PREC_SHIFT=Real("The margin of code_aster's count.", at_least=0, inert=True),
    implied=True,
)


@command(
    DYNAMICS,
    GENERAL,
    BUCKLING,
    ELEMENT_DATA,
    SOLVEUR,
    INFO,
    TITRE,
    TYPE_RESU=Choice(
        "Vibration; buckling, (K + λG) φ = 0, whose CHAR_CRIT is λ; or A φ = μ B φ, whose CHAR_CRIT is −μ.",
        among="DYNAMIQUE MODE_FLAMB GENERAL",
        default="DYNAMIQUE",
    ),
    OPTION=OPTION,
    NORM_MODE=Factor(
        "The norm of the shapes. By default the largest component is +1.",
        INFO,
        NORME=Choice("As in the command NORM_MODE.", among=NORMS, default="TRAN_ROTA"),
    ),
    STOP_BANDE_VIDE=Flag("Whether a band with no mode is an error.", default="OUI"),
    VERI_MODE=VERI_MODE,
    SOLVEUR_MODAL=SOLVEUR_MODAL,
    AMELIORATION=Flag("A second pass, which converged modes do not need.", inert=True),
)
def CALC_MODES(keywords: Keywords) -> Shapes:
    """Find natural frequencies and mode shapes, with or without damping; or buckling loads.

    Rigid-body modes, repeated frequencies and dofs without mass need no special setting.
    """
    is_general, is_buckling = keywords.TYPE_RESU != "DYNAMIQUE", keywords.TYPE_RESU == "MODE_FLAMB"
    origin, problem = read_problem(keywords, keywords.TYPE_RESU)
    try:
        found = search(keywords, problem, "CHAR_CRIT" if is_general else "FREQ")
    except np.linalg.LinAlgError as error:
        raise SolverError(
            f"The masses or the stiffnesses span too wide a range to tell the modes apart. {TOKEN_MASSES}"
        ) from error
    _verify(keywords.VERI_MODE, problem, found)

    if is_buckling:
        order = np.argsort(-found.eigenvalues, kind="stable")
        found = Found(found.eigenvalues[order], found.shapes[:, order], np.arange(1, len(order) + 1))
        modes = _result(BucklingModes, origin, found, {"CHAR_CRIT": -found.eigenvalues})
    elif is_general:
        modes = _result(GeneralModes, origin, found, {"CHAR_CRIT": -found.eigenvalues})
    else:
        _warn_of_modes_below_zero(keywords, found)
        kind = ComplexModes if np.iscomplexobj(found.eigenvalues) else Modes
        modes = _result(kind, origin, found, _frequencies(found.eigenvalues, is_quadratic(problem)))
    if norm := keywords.NORM_MODE:
        with norm.about("NORME"):
            modes = divided(modes, named_norm(modes, norm.NORME), norm.NORME)
    if kept := keywords.get("FILTRE_MODE"):
        modes = renumbered(modes.take(np.flatnonzero(reaching(kept, modes))))
        if not len(modes):
            warn(f"No mode reaches the SEUIL of FILTRE_MODE, {kept.SEUIL:g}: the result is empty.")
    if printed := keywords.get("IMPRESSION"):
        print_modes(printed, modes)
    return modes


def _warn_of_modes_below_zero(keywords: Keywords, found: Found) -> None:
    """A band from zero whose first mode is not the lowest has passed over them."""
    is_from_zero = keywords.OPTION == "BANDE" and min(keywords.CALC_FREQ.FREQ or [1]) <= 0
    if is_from_zero and len(found.numbers) and found.numbers[0] > 1 and found.eigenvalues[0].real >= 0:
        warn(
            f"The structure is unstable: ω² is negative for {found.numbers[0] - 1} modes, below this band. "
            "Look for a negative stiffness, or a load beyond buckling."
        )


def _frequencies(eigenvalues: Numbers, damped: bool) -> dict[str, Numbers]:
    if damped:
        squares, ratios = eigenvalues.imag**2, -eigenvalues.real / abs(eigenvalues)
    else:
        squares = eigenvalues.real
        ratios = eigenvalues.imag / np.where(squares == 0, 1, 2 * squares)
    if len(unstable := squares[squares < 0]):
        warn(
            f"The structure is unstable: ω² is negative for {len(unstable)} of these modes, whose FREQ is "
            "given a minus sign. Look for a negative stiffness, or a load beyond buckling."
        )
    return {"FREQ": frequency_of(squares), "OMEGA2": squares, "AMOR_REDUIT": ratios + 0.0}


def _result(kind: type[Shapes], origin: Origin, found: Found, values: dict[str, Numbers]) -> Shapes:
    assert origin.stiffness is not None
    shapes, count = origin.system.recover_unknowns(found.shapes.T), len(found.numbers)
    normed = shapes.values / largest_component(shapes.values.T)[:, None]
    modes = kind(
        parameters={"NUME_ORDRE": np.arange(1, count + 1), "NUME_MODE": found.numbers} | values,
        mesh=origin.stiffness.mesh,
        fields={"DEPL": replace(shapes, values=np.ascontiguousarray(normed))},
        origin=origin,
    )
    modes.parameters |= measures(modes) | {
        "NORME": np.full(count, "TRAN_ROTA"),
        "TYPE_DEFO": np.full(count, "PROPRE"),
    }
    return modes


def _verify(check: Keywords, problem: Problem, found: Found) -> None:
    errors = backward_errors(problem, found.eigenvalues, found.shapes)
    if not (errors <= check.SEUIL).all():
        message = (
            f"Mode {found.numbers[errors.argmax()]} has a relative residual of {errors.max():.1e}, above the "
            f"SEUIL of VERI_MODE, {check.SEUIL:g}. Look for extreme stiffnesses or masses. {TOKEN_MASSES}"
        )
        if check.STOP_ERREUR:
            raise SolverError(f"{message} To keep the modes all the same, give STOP_ERREUR='NON'.")
        warn(message)
