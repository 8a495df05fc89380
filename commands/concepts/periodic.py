"""The table of a nonlinear mode, and what it shares with that of a forced response."""

import os
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from asterlite.arrays import Booleans, Complexes, Floats, Integers, Strings
from asterlite.continuation.equations import BRANCH_POINT, DOUBLING, FOLD, TORUS
from asterlite.errors import InputError, counted
from asterlite.page.contents import Curve
from asterlite.periodic import pictures
from asterlite.periodic.balance.orbit import SUSPECTED
from asterlite.periodic.modes.guide import guide_curve
from asterlite.stored import stored

from . import page
from .orbit import PeriodicOrbit
from .table import Table, cells_or_blanks

BIFURCATION_TYPES = {FOLD: "PLI", BRANCH_POINT: "BRANCHEMENT", DOUBLING: "DOUBLEMENT", TORUS: "TORE"}
BIFURCATION_KINDS = {name: kind for kind, name in BIFURCATION_TYPES.items()}


@stored("nonlinear mode")
@dataclass(eq=False, repr=False)
class NonlinearMode(Table):
    """A row for each orbit of a branch, in path order."""

    def summary(self) -> str:
        if not len(self.frame) or not {"FREQUENCE", "ENERGIE"} <= set(self.frame):
            return super().summary()
        frequencies, energies = self.numbers("FREQUENCE"), self.numbers("ENERGIE")
        return (
            f"{counted(len(self.frame), 'orbit')}, {frequencies.min():.6g} to "
            f"{frequencies.max():.6g} Hz, energy {energies.min():.4g} to {energies.max():.4g}"
        )

    def orbit(self, number: int) -> PeriodicOrbit:
        """The orbit of the row whose NUME_ORDRE is `number`."""
        return orbits_of(self)[rows_numbered(self, [number])[0]]

    def multipliers(self, number: int) -> Complexes:
        """The Floquet multipliers of that orbit: the largest first, and the trivial ones, 1, last."""
        return self.orbit(number).multipliers()

    def plot(self, ax: Any = None, *, x: str | None = None, y: Any = (), **style: Any) -> Any:
        """Draw frequency against energy: unstable parts dashed, bifurcations marked. Return the axes.

        The line is broken at each jump, and the backbone of one harmonic is then shown dotted.
        `style` goes to matplotlib, as `label` or `color`. With `x` or `y`, draw those columns instead.
        """
        if x or y or not {"FREQUENCE", "ENERGIE"} <= set(self.frame):
            return super().plot(ax, x=x, y=y)
        return pictures.draw_branch(
            self.numbers("ENERGIE"),
            self.numbers("FREQUENCE"),
            unstable_rows(self),
            bifurcations_of(self).tolist(),
            self._runs(),
            self._guide(),
            ax,
            **style,
        )

    def to_html(self, path: str | os.PathLike[str], *, title: str | None = None) -> None:
        """Write a page on which to explore the orbits: one file, which needs no server and no network.

        `title` is by default the table's, or the file's name.
        """
        page.check_drawable(self, "ENERGIE", "FREQUENCE")
        curve = curve_of_orbits(self, "ENERGIE", "FREQUENCE", self._runs())
        page.write_html(self, path, title, replace(curve, guide=self._guide()))

    def _runs(self) -> Integers:
        """A number for each row, which rows that an arc joins share."""
        # A restart from the last row draws on from it; any other begins a new line.
        follows = [getattr(orbit, "follows", True) for orbit in cells_or_blanks(self, "NOM_SD")]
        return np.cumsum(np.logical_not(follows)) + runs_of(self)

    def _guide(self) -> Floats | None:
        """The backbone of one harmonic, if the branch has jumps."""
        orbits = [each.orbit for each in cells_or_blanks(self, "NOM_SD") if isinstance(each, PeriodicOrbit)]
        has_guide = len(orbits) == len(self.frame) and not all(orbit.is_continuous for orbit in orbits)
        return guide_curve(orbits) if has_guide else None


def unstable_rows(table: Table) -> Booleans:
    return np.array([each == "INSTABLE" for each in cells_or_blanks(table, "STABILITE")], bool)


def bifurcations_of(table: Table) -> Strings:
    """The engine's name for the kind at each row, or ''."""
    marks = zip(
        cells_or_blanks(table, "TYPE_BIFURCATION"), cells_or_blanks(table, "BIFURCATION"), strict=True
    )
    return np.array(
        [BIFURCATION_KINDS.get(name, SUSPECTED if flag == "OUI" else "") for name, flag in marks], str
    )


def curve_of_orbits(table: Table, x: str, y: str, runs: Integers) -> Curve:
    words = {"STABLE": "stable", "INSTABLE": "unstable"}
    states = np.array([words.get(each, "") for each in cells_or_blanks(table, "STABILITE")])
    kinds = bifurcations_of(table)
    arcs = pictures.arcs_between(unstable_rows(table), kinds, runs)
    return Curve(x, page.ordinates(table, y, x), states, kinds, arcs)


def runs_of(table: Table) -> Integers:
    """A number for each row, which rows that an arc joins share. None does where rows were taken out."""
    numbers = np.array([each or 0 for each in cells_or_blanks(table, "NUME_ORDRE")])
    is_apart = np.array([each == "NON" for each in cells_or_blanks(table, "CONTINU")], bool)
    return np.cumsum(is_apart | (abs(np.diff(numbers, prepend=0)) > 1))


def orbits_of(table: Table) -> list[PeriodicOrbit]:
    cells = table.cells("NOM_SD") if "NOM_SD" in table.frame else []
    if not cells or not all(isinstance(cell, PeriodicOrbit) for cell in cells):
        raise InputError(
            "expected a table from MODE_NON_LINE or from DYNA_FORCEE's HARMONIQUE, with an orbit in each "
            "row of its column NOM_SD."
        )
    return cells


def rows_numbered(table: Table, numbers: list[int]) -> list[int]:
    """The positions of the rows with these NUME_ORDRE."""
    positions = {number: position for position, number in enumerate(table.cells("NUME_ORDRE"))}
    for number in numbers:
        if number not in positions:
            raise InputError(
                f"no row has NUME_ORDRE={number}. The table's run from {min(positions)} to {max(positions)}."
            )
    return [positions[number] for number in numbers]
