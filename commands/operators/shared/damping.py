"""The keywords of modal damping."""

import numpy as np

from asterlite.arrays import Floats
from asterlite.errors import warn
from asterlite.system.damping import with_modal_damping
from asterlite.system.system import System

from ...concepts.lists import RealList
from ...syntax import Block, Instance, Keywords, Real, exactly_one

DAMPING_RATIOS = Block(
    exactly_one("AMOR_REDUIT", "LIST_AMOR"),
    AMOR_REDUIT=Real("Each mode's share of critical damping; the last value serves for the rest.", many=True),
    LIST_AMOR=Instance("The same, as a list.", of=RealList),
)


def warn_if_critical(ratio: float) -> None:
    if ratio >= 1:
        warn(f"A damping ratio of {ratio:g} is critical or more. For 2 %, write 0.02.")


def damping_ratios(keywords: Keywords, modes: int) -> Floats:
    """One for each mode."""
    ratios = np.asarray(keywords.AMOR_REDUIT or keywords.LIST_AMOR.values, float)
    warn_if_critical(ratios.max())
    if ratios.min() < 0:
        warn(f"A damping ratio of {ratios.min():g} is negative, so that mode gains energy and never settles.")
    return ratios[np.minimum(np.arange(modes), len(ratios) - 1)]


def damped_on_modes(keywords: Keywords, system: System) -> System:
    """A system on a basis, with the damping of AMOR_MODAL if it has no other."""
    if keywords.AMOR_MODAL is None:
        return system
    if system.damping is not None:
        warn("AMOR_MODAL has no effect, since MATR_AMOR is given.")
        return system
    return with_modal_damping(system, damping_ratios(keywords.AMOR_MODAL, system.size))
