"""The loads of a transient on modes, and the motions that they add to the modal one."""

from dataclasses import replace

from asterlite.arrays import Floats
from asterlite.system.excitation import Excitation, SupportMotion
from asterlite.system.statics import static_correction
from asterlite.system.system import System

from ....concepts import roles
from ....concepts.function import REAL_FUNCTIONS
from ....concepts.generalized import GeneralizedVector
from ....concepts.modal_result import AddedMotion, ModalTransient
from ....concepts.modes import Modes
from ....concepts.result import LoadCases, Origin, Result, Static
from ....concepts.stochastic import DrawnSignals
from ....syntax import (
    Block,
    Factor,
    Flag,
    Instance,
    Integer,
    Keywords,
    Real,
    When,
    at_most_one,
    equals,
    exactly_one,
)
from ...shared.curves import curve_of
from ...shared.excitation import read_excitation
from ...shared.supports import MODE_STAT, MULTIPLIER, support_motion
from ...shared.vectors import check_real, on_dofs_of

MODAL_LOADS = Block(
    MODE_STAT,
    at_most_one("MODE_STAT", "MODE_CORR"),
    EXCIT=Factor(
        "A load, times a function of time.",
        MULTIPLIER,
        exactly_one("VECT_ASSE_GENE", "NUME_ORDRE"),
        exactly_one("FONC_MULT", "COEF_MULT", "ACCE"),
        When(
            equals("CORR_STAT", "OUI"),
            D_FONC_DT=Instance("The multiplier's first derivative.", of=REAL_FUNCTIONS, required=True),
            D_FONC_DT2=Instance("Its second derivative.", of=REAL_FUNCTIONS, required=True),
        ),
        VECT_ASSE_GENE=Instance(
            "The load, projected with TYPE_VECT='FORC'.", of=GeneralizedVector, role=roles.FORCE
        ),
        NUME_ORDRE=Integer("A unit force on this coordinate, from 1.", at_least=1),
        CORR_STAT=Flag("Whether to keep the static response of the modes left out.", default="NON"),
        many=True,
    ),
    MODE_CORR=Instance(
        "The static response to each EXCIT, in order, for CORR_STAT.", of=(Modes, Static, LoadCases)
    ),
    EXCIT_RESU=Factor(
        "A load whose history is the field DEPL of a result, or forces on the modes from GENE_FONC_ALEA.",
        RESULTAT=Instance("That result.", of=(ModalTransient, DrawnSignals), required=True),
        COEF_MULT=Real("What multiplies it.", default=1.0),
        many=True,
    ),
)


def modal_excitation(
    keywords: Keywords, origin: Origin, system: System, span: Floats
) -> tuple[Excitation, dict[str, tuple[AddedMotion, ...]]]:
    """With the motions that it adds to the modal one: the supports', and the static corrections."""
    basis = keywords.MATR_MASS.basis
    for occurrence in keywords.EXCIT:
        check_real(occurrence, "VECT_ASSE_GENE")
    excitation = read_excitation(keywords, origin, system, "INST", span)
    supports, felt, corrections = [], [], []
    for rank, occurrence in enumerate(keywords.EXCIT):
        if occurrence.MULT_APPUI:
            supports.append(support_motion(occurrence, keywords.MODE_STAT, basis))
            curves = (curve_of(occurrence, name) for name in ("DEPL", "VITE"))
            felt.append(SupportMotion(supports[-1].shape, *curves))
        if occurrence.CORR_STAT:
            corrections.append(_correction(occurrence, keywords.MODE_CORR, rank, basis, excitation))
    added = {"MULT_APPUI": tuple(supports), "CORR_STAT": tuple(corrections)}
    return replace(excitation, supports=tuple(felt)), added


def _correction(
    occurrence: Keywords, responses: Result | None, rank: int, basis: Modes, excitation: Excitation
) -> AddedMotion:
    if responses is None or rank >= len(responses):
        raise occurrence.error(
            "CORR_STAT", f"needs MODE_CORR, whose field {rank + 1} is the static response to this load."
        )
    if occurrence.COEF_MULT is not None:
        raise occurrence.error("CORR_STAT", "needs FONC_MULT, of which D_FONC_DT is the derivative.")
    series = responses.series("DEPL")
    static = on_dofs_of(basis, responses.mesh, series.layout, series.at(rank))
    force = excitation.terms[rank].forces.toarray()[:, 0]
    histories = {
        "DEPL": occurrence.FONC_MULT or occurrence.ACCE,
        "VITE": occurrence.D_FONC_DT,
        "ACCE": occurrence.D_FONC_DT2,
    }
    return AddedMotion(static_correction(excitation.system, force, static), histories)
