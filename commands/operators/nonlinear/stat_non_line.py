"""STAT_NON_LINE."""

from asterlite.incremental.schemes import Statics

from ...concepts.function import REAL_FUNCTIONS
from ...concepts.nonlinear import NonlinearResult
from ...syntax import Factor, Instance, Keywords, command
from .keywords import NONLINEAR, RESUME
from .loads import LOAD
from .run import Study
from .start import initial_state_factor


@command(
    NONLINEAR,
    EXCIT=Factor(
        "A load: supports, links or forces.",
        LOAD,
        FONC_MULT=Instance("A function of INST that scales its forces and displacements.", of=REAL_FUNCTIONS),
        many=True,
    ),
    ETAT_INIT=initial_state_factor(DEPL="The displacement."),
    reuse=True,
    resume=RESUME,
)
def STAT_NON_LINE(keywords: Keywords) -> NonlinearResult:
    """Follow a structure through a history of loads and temperatures, with contact, friction or yielding.

    Displacements are small. The result holds DEPL, SIEF_ELGA and VARI_ELGA.
    """
    study, scheme = Study(keywords), Statics()
    return study.run(study.problem(scheme), scheme)
