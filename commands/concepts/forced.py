"""The table of a forced response, and the Poincaré section in each row of a stepped sine."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from asterlite import plotting
from asterlite.arrays import Complexes, Floats, Integers
from asterlite.errors import InputError, listing
from asterlite.forced import pictures
from asterlite.forced.gauges import Gauges
from asterlite.stored import stored

from .concept import Concept
from .periodic import (
    BIFURCATION_KINDS,
    NonlinearMode,
    PeriodicOrbit,
    cells_or_blanks,
    orbits_of,
    rows_numbered,
)
from .table import Table

REGIMES = "NON_PERIODIQUE", "PERIODIQUE", "SOUS_HARMONIQUE"  # by the periods of the cycle, up to 2


@stored("poincare section")
@dataclass(eq=False, repr=False)
class PoincareSection(Concept):
    """The state each time that the phase of the force comes back to 0."""

    noun = "a Poincaré section"

    frequency: float
    labels: list[str]  # of the observations, then of the stops' components
    states: Floats  # (2, periods, labels): displacements, then velocities

    def summary(self) -> str:
        count = self.states.shape[1]
        return f"{self.frequency:.6g} Hz, {count} point{'s' * (count > 1)}"

    def to_pandas(self) -> pd.DataFrame:
        """A row for each period: the displacement and the velocity at each observation, and at each stop."""
        return pd.DataFrame(
            {
                f"{quantity} {label}": values[:, rank]
                for rank, label in enumerate(self.labels)
                for quantity, values in zip(("DEPL", "VITE"), self.states, strict=True)
            }
        )

    def plot(self, ax: Any = None, *, at: str | None = None) -> Any:
        """Draw velocity against displacement, at the first observation or `at` another place: 'N9 DZ'."""
        if not self.labels:
            raise InputError("the section is known at the observations and the stops, and there are none.")
        if (at := at or self.labels[0]) not in self.labels:
            raise InputError(f"the section is known at {listing(map(repr, self.labels))}, not at {at!r}.")
        x, velocity = self.states[..., self.labels.index(at)]
        return pictures.draw_section(plotting.axes(ax), x, velocity, at, self.frequency)


@stored("forced response")
@dataclass(eq=False, repr=False)
class ForcedResponse(Table):
    """A row for each orbit of the curve, in path order; or for each frequency of a stepped sine."""

    observed: dict[str, int] = field(default_factory=dict)  # the dof of each observation

    def summary(self) -> str:
        if not len(self.frame) or "FREQUENCE" not in self.frame:
            return super().summary()
        frequencies, kind = self.numbers("FREQUENCE"), "step" if "REGIME" in self.frame else "orbit"
        count = len(frequencies)
        return f"{count} {kind}{'s' * (count > 1)}, {frequencies.min():.6g} to {frequencies.max():.6g} Hz"

    def orbit(self, number: int) -> PeriodicOrbit:
        """With HARMONIQUE, the orbit of the row whose NUME_ORDRE is `number`."""
        if "REGIME" in self.frame:
            raise InputError(
                "a stepped sine keeps no history. poincare(number) gives a row's Poincaré section."
            )
        return orbits_of(self)[rows_numbered(self, [number])[0]]

    def multipliers(self, number: int) -> Complexes:
        """The Floquet multipliers of that orbit, the largest first."""
        return self.orbit(number).multipliers()

    def poincare(self, number: int) -> PoincareSection:
        """With TEMPORELLE, the Poincaré section of the row whose NUME_ORDRE is `number`."""
        section = self.cells("NOM_SD")[rows_numbered(self, [number])[0]]
        if not isinstance(section, PoincareSection):
            raise InputError(
                "only METHODE='TEMPORELLE' gives Poincaré sections. orbit(number) gives a row's orbit."
            )
        return section

    def plot(
        self,
        ax: Any = None,
        *,
        x: str | None = None,
        y: Any = (),
        backbone: NonlinearMode | None = None,
        other: "ForcedResponse | None" = None,
        **style: Any,
    ) -> Any:
        """Draw the column `y` against frequency: by default the first observation's _MAX, or ENERGIE.

        Unstable parts are dashed, and bifurcations marked. A stepped sine has a marker for each regime.
        `backbone`, from MODE_NON_LINE, and `other`, from DYNA_FORCEE, are drawn with it. `style` goes to
        matplotlib, as `label` or `color`. With `x`, or several `y`, it is drawn as any table.
        """
        name = y or (f"{next(iter(self.observed))}_MAX" if self.observed else "ENERGIE")
        is_drawable = isinstance(name, str) and len(self.frame) and "FREQUENCE" in self.frame
        if x or not is_drawable or not (y or name in self.frame):
            return super().plot(ax, x=x, y=y)
        if not isinstance(other, ForcedResponse | None) or not isinstance(backbone, NonlinearMode | None):
            raise InputError("backbone= takes a table from MODE_NON_LINE, and other= one from DYNA_FORCEE.")
        ax = plotting.axes(ax)
        self._draw(ax, name, style)
        if other is not None:
            ForcedResponse._draw(other, ax, name, {})
        if backbone is not None:
            values = self._along(backbone, name)
            pictures.draw_backbone(ax, backbone.numbers("FREQUENCE"), values, _runs(backbone))
        return pictures.finish(ax, name)

    def _draw(self, ax: Any, name: str, style: dict[str, Any]) -> None:
        frequencies, values = self.numbers("FREQUENCE"), self.numbers(name)
        if "REGIME" in self.frame:
            cycles = np.array([REGIMES.index(each) for each in self.cells("REGIME")])
            pictures.draw_steps(ax, frequencies, values, cycles, style)
            return
        marks = [BIFURCATION_KINDS.get(each, "") for each in cells_or_blanks(self, "TYPE_BIFURCATION")]
        unstable = np.array([each == "INSTABLE" for each in cells_or_blanks(self, "STABILITE")])
        pictures.draw_curve(ax, frequencies, values, unstable, marks, _runs(self), style)

    def _along(self, backbone: NonlinearMode, name: str) -> Floats:
        """One of this table's columns, for each orbit of a nonlinear mode."""
        observation, _, kind = name.rpartition("_")
        if observation not in self.observed:
            return backbone.numbers(name)
        dof, orbits = self.observed[observation], orbits_of(backbone)
        if dof >= orbits[0].origin.system.size:
            raise InputError("the backbone is that of another model.")
        gauges = Gauges.at([dof], orbits[0].origin.system.constraints, orbits[0].rest)
        return np.array([gauges.read(each.orbit)[kind == "RMS"].item() for each in orbits])


def _runs(table: Table) -> Integers:
    """A number for each row, which rows that an arc joins share."""
    numbers = np.array([each or 0 for each in cells_or_blanks(table, "NUME_ORDRE")])
    is_apart = np.array([each == "NON" for each in cells_or_blanks(table, "CONTINU")])
    return np.cumsum(is_apart | (abs(np.diff(numbers, prepend=0)) > 1))
