"""The keywords that STAT_NON_LINE and DYNA_NON_LINE share, and the criteria of convergence."""

import math

import numpy as np

from asterlite.elements.components import TRANSLATIONS
from asterlite.incremental.problem import Criteria

from ...concepts.model import Model
from ...concepts.nonlinear import NonlinearResult
from ...syntax import (
    INFO,
    SOLVEUR,
    TITRE,
    Block,
    Choice,
    Factor,
    Flag,
    Instance,
    Integer,
    Keywords,
    Real,
    When,
    at_least_one,
    excludes,
    given,
    inert,
    unsupported,
)
from ...syntax.absent import NO_CONTACT_ZONES
from ..shared.elements import ELEMENT_DATA
from ..shared.transients import ENERGIE
from .archive import ARCHIVAGE
from .cell_laws import COMPORTEMENT
from .instants import INCREMENT
from .observation import OBSERVATION

RESUME = "reuse={name}, ETAT_INIT=_F(EVOL_NOLI={name})"
_PATH_ONLY = "It changes code_aster's way to the solution, and not the solution."

NONLINEAR = Block(
    ELEMENT_DATA,
    SOLVEUR,
    INFO,
    TITRE,
    unsupported("CONTACT", NO_CONTACT_ZONES),
    unsupported(
        "PILOTAGE SOUS_STRUC CRIT_STAB CRIT_FLAMB MODE_VIBR MODELE_REDUIT HHO SCHEMA_THM CRIT_QUALITE"
    ),
    inert("AFFICHAGE MESURE SUIVI_DDL INFO_DBG", "What code_aster prints as it runs."),
    MODELE=Instance("The model.", of=Model, required=True),
    COMPORTEMENT=COMPORTEMENT,
    INCREMENT=INCREMENT,
    CONVERGENCE=Factor(
        "What the residual must meet by a step's last iteration; by default, RESI_GLOB_RELA=1e-6.",
        excludes("RESI_REFE_RELA", "RESI_GLOB_MAXI", "RESI_GLOB_RELA", "RESI_COMP_RELA"),
        When(
            given("RESI_REFE_RELA"),
            at_least_one("EFFORT_REFE", "MOMENT_REFE"),
            inert("SIGM_REFE EPSI_REFE DEPL_REFE VARI_REFE LAGR_REFE", "For other elements."),
            EFFORT_REFE=Real("The force that it is a share of; by default, MOMENT_REFE.", above=0),
            MOMENT_REFE=Real("The moment; by default, EFFORT_REFE.", above=0),
        ),
        inert("ITER_GLOB_ELAS VERIF", _PATH_ONLY),
        RESI_GLOB_RELA=Real("Its largest term, over the largest force.", above=0),
        RESI_COMP_RELA=Real("The same.", above=0),
        RESI_GLOB_MAXI=Real("Its largest term.", above=0),
        RESI_REFE_RELA=Real("Its largest term, over a given force.", above=0),
        ITER_GLOB_MAXI=Integer("The most iterations, the prediction included.", at_least=0, default=10),
        ARRET=Flag("A step that has not converged is never kept.", inert=True),
        implied=True,
    ),
    METHODE=Choice(
        "Newton's method is used for all.",
        among="NEWTON NEWTON_KRYLOV IMPLEX",
        unsupported="MODELE_REDUIT",
        default="NEWTON",
        inert=True,
    ),
    NEWTON=Factor(
        _PATH_ONLY,
        inert("REAC_INCR PREDICTION MATRICE PAS_MINI_ELAS REAC_ITER REAC_ITER_ELAS EVOL_NOLI MATR_RIGI_SYME"),
        inert=True,
    ),
    RECH_LINEAIRE=Factor(
        "asterlite always searches along a step that goes too far.",
        inert("METHODE RESI_LINE_RELA ITER_LINE_MAXI RHO_MIN RHO_MAX RHO_EXCL"),
        inert=True,
    ),
    ARCHIVAGE=ARCHIVAGE,
    OBSERVATION=OBSERVATION,
    ENERGIE=ENERGIE,
    RESULTAT=Instance("As reuse: the result to which records are added.", of=NonlinearResult),
)


def criteria_of(keywords: Keywords) -> Criteria:
    given, dofs = keywords.CONVERGENCE, keywords.MODELE.dofs
    more = getattr(keywords.INCREMENT.LIST_INST, "more_iterations", 0.0)
    iterations = max(int(given.ITER_GLOB_MAXI * (1 + more)), 1)
    if given.RESI_REFE_RELA:
        force, moment = given.EFFORT_REFE or given.MOMENT_REFE, given.MOMENT_REFE or given.EFFORT_REFE
        references = np.where(dofs.component_of < len(TRANSLATIONS), force, moment)
        return Criteria(iterations, math.inf, given.RESI_REFE_RELA * references)
    relative = [given[name] for name in given.given("RESI_GLOB_RELA", "RESI_COMP_RELA")]
    by_default = math.inf if given.RESI_GLOB_MAXI else Criteria.relative
    return Criteria(iterations, min(relative, default=by_default), given.RESI_GLOB_MAXI or math.inf)
