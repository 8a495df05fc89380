"""The steps of STAT_NON_LINE and DYNA_NON_LINE, and their result."""

from dataclasses import dataclass

from asterlite.arrays import Strings
from asterlite.incremental.schedule import Adaptation, Cutting
from asterlite.stored import stored

from .lists import RealList
from .result import Transient


@stored("step list")
@dataclass(eq=False, repr=False)
class StepList(RealList):
    noun = "a list of steps"

    cutting: Cutting
    adaptation: Adaptation | None = None
    more_iterations: float = 0.0  # the share of ITER_GLOB_MAXI to allow besides


@stored("nonlinear result")
@dataclass(eq=False, repr=False, kw_only=True)
class NonlinearResult(Transient):
    """Its forces are those of SIEF_ELGA, and do not follow from DEPL. Statics have no VITE and no ACCE."""

    noun = "a nonlinear result"

    # From each NUME_ORDRE on, the RELATION of each of the model's cells.
    relations: tuple[tuple[int, Strings], ...] = ()

    def relations_at(self, record: int) -> Strings:
        order = self.parameters["NUME_ORDRE"][record]
        return next(names for first, names in reversed(self.relations) if first <= order)
