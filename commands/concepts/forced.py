"""The table of a forced response."""

import os
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from asterlite import plotting
from asterlite.arrays import Complexes, Floats
from asterlite.errors import InputError, counted
from asterlite.forced import pictures
from asterlite.forced.gauges import Gauges
from asterlite.stored import stored

from . import page
from .orbit import PeriodicOrbit, PoincareSection
from .periodic import (
    NonlinearMode,
    bifurcations_of,
    curve_of_orbits,
    orbits_of,
    rows_numbered,
    runs_of,
    unstable_rows,
)
from .table import Table

REGIMES = "NON_PERIODIQUE", "PERIODIQUE", "SOUS_HARMONIQUE"  # by the periods of the cycle, up to 2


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
        return f"{counted(count, kind)}, {frequencies.min():.6g} to {frequencies.max():.6g} Hz"

    def orbit(self, number: int) -> PeriodicOrbit:
        """With HARMONIQUE, the orbit of the row whose NUME_ORDRE is `number`."""
        if "REGIME" in self.frame:
            raise InputError("a stepped sine has no orbits. poincare(number) gives a row's Poincaré section.")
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
        name = y or self._main_column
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
            pictures.draw_backbone(ax, backbone.numbers("FREQUENCE"), values, runs_of(backbone))
        return pictures.finish(ax, name)

    def to_html(self, path: str | os.PathLike[str], *, title: str | None = None) -> None:
        """Write a page on which to explore the response: one file, which needs no server and no network.

        `title` is by default the table's, or the file's name.
        """
        y = self._main_column if self._main_column in self.frame else "ENERGIE"
        page.check_drawable(self, "FREQUENCE", y)
        curve = curve_of_orbits(self, "FREQUENCE", y, runs_of(self))
        if "REGIME" in self.frame:
            words = dict(zip(REGIMES, ("not periodic", "periodic", "subharmonic"), strict=True))
            curve = replace(
                curve, states=np.array([words.get(each, "") for each in self.cells("REGIME")]), arcs=None
            )
        page.write_html(self, path, title, curve)

    @property
    def _main_column(self) -> str:
        return f"{next(iter(self.observed))}_MAX" if self.observed else "ENERGIE"

    def _draw(self, ax: Any, name: str, style: dict[str, Any]) -> None:
        frequencies, values = self.numbers("FREQUENCE"), self.numbers(name)
        if "REGIME" in self.frame:
            cycles = np.array([REGIMES.index(each) for each in self.cells("REGIME")])
            pictures.draw_steps(ax, frequencies, values, cycles, style)
            return
        marks = bifurcations_of(self).tolist()
        pictures.draw_curve(ax, frequencies, values, unstable_rows(self), marks, runs_of(self), style)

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
