"""DYNA_NON_LINE."""

from dataclasses import replace

import numpy as np

from asterlite.errors import SolverError, listing, warn
from asterlite.incremental.diagnosis import longest_stable_step
from asterlite.incremental.problem import IncrementalProblem
from asterlite.incremental.schemes import CentralDifferences, ImplicitNewmark, IncrementalScheme, Tchamwa
from asterlite.system.damping import ModalDampers
from asterlite.system.system import System
from asterlite.transient.blow_up import rounded_down
from asterlite.transient.on_dofs.intervals import intervals_through, nearest_among

from ...concepts.matrix import AssembledMatrix
from ...concepts.modes import Modes
from ...concepts.nonlinear import NonlinearResult
from ...concepts.structure import MASS, STIFFNESS, build_structure
from ...syntax import (
    Choice,
    Factor,
    Flag,
    Instance,
    Integer,
    Keywords,
    Real,
    When,
    command,
    equals,
    unsupported,
)
from ..shared.damping import DAMPED_MODES, dampers_on_dofs, shapes_of
from ..shared.supports import MODE_STAT, MULTIPLIER
from .keywords import NONLINEAR, RESUME
from .loads import LOAD
from .run import Study
from .start import initial_state_factor

_EXPLICIT = ("DIFF_CENT", "TCHAMWA")


@command(
    NONLINEAR,
    MODE_STAT,
    unsupported("EXCIT_GENE"),
    EXCIT=Factor("A load, times a function of time.", LOAD, MULTIPLIER, many=True),
    ETAT_INIT=initial_state_factor(
        DEPL="The displacement.",
        VITE="The velocity.",
        ACCE="The acceleration, by default the one that balances the forces.",
    ),
    SCHEMA_TEMPS=Factor(
        "The time scheme.",
        When(
            equals("SCHEMA", "NEWMARK"),
            BETA=Real("The weight of the new acceleration in the displacement.", above=0, default=0.25),
            GAMMA=Real("Its weight in the velocity. Above 0.5 it damps.", at_least=0.5, default=0.5),
        ),
        When(
            equals("SCHEMA", "HHT"),
            ALPHA=Real("The more negative, the more it damps.", above=-1, at_most=0, default=-0.1),
            MODI_EQUI=Flag("The whole scheme, of order 2; or its β and γ alone, of order 1.", default="OUI"),
        ),
        When(equals("SCHEMA", "TCHAMWA"), PHI=Real("Above 1 it damps.", at_least=1, default=1.05)),
        When(
            equals("SCHEMA", *_EXPLICIT),
            STOP_CFL=Flag("Whether a step too long to be stable is an error, or a warning.", default="OUI"),
        ),
        SCHEMA=Choice(
            "Its name.",
            among=("NEWMARK", "HHT", *_EXPLICIT),
            unsupported="THETA_METHODE KRENK",
            required=True,
        ),
        FORMULATION=Choice("code_aster's unknown.", among="DEPLACEMENT VITESSE ACCELERATION", inert=True),
        COEF_MASS_SHIFT=Real("Adds this multiple of K to M.", at_least=0, default=0.0),
        required=True,
    ),
    MASS_DIAG=Flag("Whether to lump the masses of beams and bars.", default="NON"),
    AMOR_RAYL_RIGI=Choice(
        "The stiffness in the Rayleigh damping of a plastic bar.",
        among="TANGENTE ELASTIQUE",
        default="TANGENTE",
    ),
    AMOR_MODAL=Factor(
        "Damping by mode, besides that of the elements.",
        DAMPED_MODES,
        REAC_VITE=Flag("The velocity is always the step's own.", inert=True),
    ),
    PROJ_MODAL=Factor(
        "With an explicit scheme, keep the acceleration on some modes, which allows a longer step.",
        unsupported("MASS_GENE RIGI_GENE AMOR_GENE DEPL_INIT_GENE VITE_INIT_GENE ACCE_INIT_GENE"),
        MODE_MECA=Instance("The modes.", of=Modes, required=True),
        NB_MODE=Integer("How many of them, by default all.", at_least=1),
    ),
    reuse=True,
    resume=RESUME,
)
def DYNA_NON_LINE(keywords: Keywords) -> NonlinearResult:
    """The motion of a structure with contact, friction, dampers or yielding, on its dofs.

    Displacements are small. The result holds DEPL, VITE, ACCE, SIEF_ELGA and VARI_ELGA.
    """
    study, scheme = Study(keywords), _scheme(keywords.SCHEMA_TEMPS)
    _add_inertia(study)
    problem, matrix = study.problem(scheme), study.origin.stiffness
    assert isinstance(matrix, AssembledMatrix)
    if keywords.PROJ_MODAL and not scheme.is_explicit:
        raise keywords.error("PROJ_MODAL", "needs an explicit scheme: DIFF_CENT or TCHAMWA.")
    problem = replace(
        problem,
        modal_dampers=_modal_dampers(study, matrix, problem.excitation.system),
        basis=shapes_of(keywords.PROJ_MODAL, matrix) if keywords.PROJ_MODAL else None,
    )
    if scheme.is_explicit:
        _check_explicit(keywords, problem)
    _check_step(study, problem, scheme)
    _warn_of_skipped_instants(study)
    return study.run(problem, scheme)


def _scheme(keywords: Keywords) -> IncrementalScheme:
    match keywords.SCHEMA:
        case "NEWMARK":
            return ImplicitNewmark(keywords.BETA, keywords.GAMMA)
        case "HHT":
            if keywords.MODI_EQUI and keywords.ALPHA < -0.5:
                raise keywords.error("ALPHA", "below −0.5 the scheme is not stable.")
            return ImplicitNewmark.damped(keywords.ALPHA, keywords.MODI_EQUI)
        case "TCHAMWA":
            return Tchamwa(keywords.PHI)
    return CentralDifferences()


def _add_inertia(study: Study) -> None:
    keywords, origin = study.keywords, study.origin
    structure = build_structure(keywords.MODELE, origin.materials, origin.properties, STIFFNESS | MASS)
    mass, damping = (
        structure.mass(keywords.MASS_DIAG),
        structure.damping(structure, structure, keywords.MASS_DIAG),
    )
    if not mass.count_nonzero():
        raise keywords.error(
            "MODELE", "nothing has a mass. Give RHO, or a discrete mass; or use STAT_NON_LINE."
        )
    if shift := keywords.SCHEMA_TEMPS.COEF_MASS_SHIFT:
        mass = mass + shift * structure.stiffness()
    study.origin = replace(
        origin,
        mass=study.matrix(mass, "MASS_MECA_DIAG" if keywords.MASS_DIAG else "MASS_MECA"),
        damping=study.matrix(damping, "AMOR_MECA") if damping.count_nonzero() else None,
    )


def _modal_dampers(study: Study, matrix: AssembledMatrix, system: System) -> ModalDampers | None:
    """With the stiffness that gave the modes, or else the elastic one: the system's lacks the laws'."""
    keywords, origin = study.keywords, study.origin
    if keywords.AMOR_MODAL is None:
        return None
    own = keywords.AMOR_MODAL.MODE_MECA.origin.stiffness
    if isinstance(own, AssembledMatrix) and own.dofs.same_as(matrix.dofs):
        stiffness = own.values.real
    else:
        stiffness = build_structure(
            keywords.MODELE, origin.materials, origin.properties, STIFFNESS
        ).stiffness()
    return dampers_on_dofs(keywords, matrix, replace(system, stiffness=stiffness))


def _check_explicit(keywords: Keywords, problem: IncrementalProblem) -> None:
    linear, name = problem.linear, keywords.SCHEMA_TEMPS.SCHEMA
    if problem.basis is None and (massless := linear.massless()).size:
        dofs = listing(map(linear.describe, massless), most=3)
        raise keywords.SCHEMA_TEMPS.error(
            "SCHEMA", f"{name} cannot move what has no mass: {dofs}. NEWMARK can."
        )
    if linear.imposed and problem.basis is not None:
        raise keywords.error("PROJ_MODAL", "the modes cannot follow a support that a load moves.")
    if problem.excitation.imposed.nnz:
        warn(f"As in code_aster, {name} takes what a load imposes as an acceleration, not as a displacement.")


def _check_step(study: Study, problem: IncrementalProblem, scheme: IncrementalScheme) -> None:
    keywords, adaptation = study.keywords.SCHEMA_TEMPS, study.control.adaptation
    step = max(each.step for each in intervals_through(study.control.instants))
    step = min(step, adaptation.longest) if adaptation else step
    if step > (longest := longest_stable_step(problem, scheme)):
        message = (
            f"A step of {step:g} is too long for {keywords.SCHEMA} to be stable with every link at its "
            f"stiffest. Use {rounded_down(0.99 * longest):g} or less"
        )
        if keywords.STOP_CFL:
            raise SolverError(
                f"{message}, or STOP_CFL='NON' to go on regardless.", ("INCREMENT", "LIST_INST")
            )
        warn(f"{message}.")


def _warn_of_skipped_instants(study: Study) -> None:
    """Statics often end at INST=1, and an earthquake's list starts at 0."""
    earlier, listed = study.start.result, study.keywords.INCREMENT.LIST_INST.values
    if (
        earlier is None
        or not study.start.is_at_rest
        or study.keywords.INCREMENT.given("INST_INIT", "NUME_INST_INIT")
    ):
        return
    skipped, known = listed[: np.searchsorted(listed, study.time)], earlier.parameters["INST"]
    if not np.allclose(known[nearest_among(known, skipped)], skipped):
        warn(
            f"The run starts at INST={study.time:g}, where ETAT_INIT is, so it skips its list from "
            f"{listed[0]:g} to there. To shake from the start of the list, end the statics at that instant, "
            "or give INST_ETAT_INIT."
        )
