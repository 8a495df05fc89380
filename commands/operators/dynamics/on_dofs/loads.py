"""The loads of a transient on physical dofs: forces, and displacements imposed on supports."""

from asterlite.arrays import Floats
from asterlite.errors import warn
from asterlite.system.excitation import Excitation

from ....concepts import roles
from ....concepts.field import NodalField
from ....concepts.load import Load
from ....concepts.result import Origin, Transient
from ....syntax import Block, Factor, Instance, Keywords, Real, exactly_one
from ...shared.excitation import read_excitation
from ...shared.supports import MODE_STAT, MULTIPLIER, warn_if_unheld
from ...shared.vectors import check_real

PHYSICAL_LOADS = Block(
    MODE_STAT,
    EXCIT=Factor(
        "A load, times a function of time.",
        MULTIPLIER,
        exactly_one("VECT_ASSE", "CHARGE"),
        VECT_ASSE=Instance("The load, assembled.", of=NodalField, role=roles.FORCE),
        CHARGE=Instance("The load. With NEWMARK it may impose displacements.", of=Load),
        many=True,
    ),
    EXCIT_RESU=Factor(
        "Nodal forces whose history is the field DEPL of a result.",
        RESULTAT=Instance("That result.", of=Transient, required=True),
        COEF_MULT=Real("What multiplies it.", required=True),
        many=True,
    ),
)


def physical_excitation(keywords: Keywords, origin: Origin, span: Floats) -> Excitation:
    if {name for e in keywords.EXCIT for name in e.given("VECT_ASSE", "CHARGE")} == {"VECT_ASSE", "CHARGE"}:
        warn("EXCIT mixes VECT_ASSE and CHARGE. Both act here, whereas code_aster 15 drops each CHARGE.")
    warn_if_unheld(keywords, origin.stiffness)
    for occurrence in keywords.EXCIT:
        check_real(occurrence, "VECT_ASSE")
    return read_excitation(keywords, origin, origin.system, "INST", span)
