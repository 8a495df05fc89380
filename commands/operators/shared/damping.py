"""The keywords of modal damping."""

from collections.abc import Sequence

import numpy as np

from asterlite.arrays import Floats
from asterlite.errors import warn
from asterlite.system.damping import ModalDampers, modal_dampers, with_modal_damping
from asterlite.system.system import System

from ...concepts.lists import RealList
from ...concepts.matrix import AssembledMatrix
from ...concepts.modes import Modes
from ...syntax import Block, Instance, Integer, Keywords, Real, exactly_one
from .vectors import on_dofs_of

DAMPING_RATIOS = Block(
    exactly_one("AMOR_REDUIT", "LIST_AMOR"),
    AMOR_REDUIT=Real("Each mode's share of critical damping; the last value serves for the rest.", many=True),
    LIST_AMOR=Instance("The same, as a list.", of=RealList),
)
DAMPED_MODES = Block(
    DAMPING_RATIOS,
    MODE_MECA=Instance("The modes.", of=Modes, required=True),
    NB_MODE=Integer("How many of them to damp, by default all.", at_least=1),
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
    return repeated_to(modes, ratios)


def repeated_to(modes: int, ratios: Sequence[float] | Floats) -> Floats:
    """One for each mode: the last serves for the rest."""
    return np.asarray(ratios, float)[np.minimum(np.arange(modes), len(ratios) - 1)]


def damped_on_modes(keywords: Keywords, system: System) -> System:
    """A system on a basis, with the damping of AMOR_MODAL if it has no other."""
    if keywords.AMOR_MODAL is None:
        return system
    if system.damping is not None:
        warn("AMOR_MODAL has no effect, since MATR_AMOR is given.")
        return system
    return with_modal_damping(system, damping_ratios(keywords.AMOR_MODAL, system.size))


def dampers_on_dofs(keywords: Keywords, matrix: AssembledMatrix, system: System) -> ModalDampers | None:
    """Those of AMOR_MODAL, which has DAMPED_MODES, for a system on the dofs of this matrix."""
    if (given := keywords.AMOR_MODAL) is None:
        return None
    shapes = shapes_of(given, matrix)
    return modal_dampers(system, shapes, damping_ratios(given, len(shapes)))


def shapes_of(keywords: Keywords, matrix: AssembledMatrix) -> Floats:
    """The first NB_MODE of MODE_MECA, as (modes, dofs)."""
    modes = keywords.MODE_MECA
    with keywords.about("MODE_MECA"):
        return on_dofs_of(matrix, modes.mesh, modes.dofs, modes.shapes.T[: keywords.NB_MODE])
