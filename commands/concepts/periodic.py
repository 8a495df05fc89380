"""Nonlinear modes: the table of a branch, the orbit in each of its rows, and an orbit restored in time."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from asterlite.arrays import Complexes, Floats
from asterlite.continuation.equations import BRANCH_POINT, DOUBLING, FOLD, TORUS
from asterlite.errors import InputError
from asterlite.periodic import pictures
from asterlite.periodic.balance.fourier import TURN
from asterlite.periodic.balance.orbit import SUSPECTED, Orbit
from asterlite.periodic.modes.guide import guide_curve
from asterlite.periodic.stability.verdict import verdict
from asterlite.results.series import Series
from asterlite.stored import stored

from .concept import Concept
from .matrix import AssembledMatrix
from .modes import Modes
from .result import Origin, Result, Transient
from .table import Table

BIFURCATION_TYPES = {FOLD: "PLI", BRANCH_POINT: "BRANCHEMENT", DOUBLING: "DOUBLEMENT", TORUS: "TORE"}
BIFURCATION_KINDS = {name: kind for kind, name in BIFURCATION_TYPES.items()}
STABLE_WITHIN = 1e-2  # by how much a stable orbit's multipliers may exceed 1 in modulus, by default


@stored("orbit concept")
@dataclass(eq=False, repr=False)
class PeriodicOrbit(Concept):
    """What the column NOM_SD holds."""

    noun = "an orbit"

    orbit: Orbit
    origin: Origin
    stops: Table  # CARA_CHOC
    follows: bool = True  # the row before it in the table, along the branch
    rest: Floats | None = None  # the static displacement of every dof, about which it moves
    damping: Floats | sparse.csr_array | None = None  # as `StructureWithStops` takes it

    def summary(self) -> str:
        return f"{self.orbit.frequency:.6g} Hz, energy {self.orbit.energy:.6g}"

    def series(self, coordinates: Floats, static: Floats) -> Series:
        """On every dof: the oscillators' values (oscillators, records), plus `static` times `rest`."""
        moving = self.origin.system.recover_unknowns(self.orbit.model.shapes.T).combined(coordinates.T)
        return moving if self.rest is None else moving.with_added(static[:, None], self.rest[None])

    @property
    def stiffness(self) -> AssembledMatrix:
        assert isinstance(self.origin.stiffness, AssembledMatrix)
        return self.origin.stiffness

    def in_time(self, count: int) -> "RestoredOrbit":
        phases = TURN * np.arange(count) / count
        names = ("DEPL", "VITE", "ACCE")
        return RestoredOrbit(
            parameters={"NUME_ORDRE": np.arange(count), "INST": phases / self.orbit.omega},
            mesh=self.stiffness.mesh,
            fields={
                name: self.series(self.orbit.history(phases, order), np.full(count, float(not order)))
                for order, name in enumerate(names)
            },
            origin=self.origin,
            source=self,
        )

    def as_modes(self) -> Modes:
        harmonics = np.arange(self.orbit.basis.harmonics + 1)
        frequencies = self.orbit.frequency * np.concatenate([harmonics, harmonics[1:]])
        numbers = np.arange(len(frequencies)) + 1
        return Modes(
            parameters={"NUME_ORDRE": numbers, "NUME_MODE": numbers, "FREQ": frequencies},
            mesh=self.stiffness.mesh,
            fields={"DEPL": self.series(self.orbit.fourier_terms(), 1.0 * (numbers == 1))},
            origin=self.origin,
        )

    def multipliers(self) -> Complexes:
        """The Floquet multipliers: the largest first, and the trivial ones, which are 1, last."""
        with np.errstate(all="ignore"):
            found = verdict(self.orbit, STABLE_WITHIN)
        return np.append(found.multipliers, np.ones(found.trivial))

    def to_pandas(self, instants: int = 512) -> pd.DataFrame:
        """One period at the stops: their displacements, their velocities and the forces on them."""
        phases = TURN * np.arange(instants) / instants
        columns = {"INST": phases / self.orbit.omega}
        for number, labels in enumerate(stop_labels(self.stops)):
            for quantity, rows in zip(
                ("DEPL", "VITE", "FORCE"), self.orbit.at_stop(number, phases), strict=True
            ):
                for label, values in zip(labels, rows, strict=True):
                    name = f"{quantity} {label}"  # two stops may share a dof, and then add their forces
                    columns[name] = values + columns.get(name, 0.0) * (quantity == "FORCE")
        return pd.DataFrame(columns)

    def plot(self, ax: Any = None) -> Any:
        """Draw the history, the phase portrait and the contact force at the stops.

        `ax` may give three matplotlib axes. The first is returned.
        """
        if ax is not None and np.size(ax) != 3:
            raise InputError("an orbit is drawn on three axes, such as those of pyplot.subplots(1, 3).")
        return pictures.draw_orbit(
            self.orbit, stop_labels(self.stops), None if ax is None else list(np.ravel(ax))
        )


@stored("restored orbit")
@dataclass(eq=False, repr=False, kw_only=True)
class RestoredOrbit(Transient):
    source: PeriodicOrbit

    def plot(self, ax: Any = None, *args: Any, **options: Any) -> Any:
        """Draw the orbit at its stops. Given one axes, a field or nodes, draw a history alone."""
        if args or options or (ax is not None and np.size(ax) == 1):
            return Result.plot(self, ax, *args, **options)
        return self.source.plot(ax)


@stored("nonlinear mode")
@dataclass(eq=False, repr=False)
class NonlinearMode(Table):
    """A row for each orbit of a branch, in path order."""

    def summary(self) -> str:
        if not len(self.frame) or not {"FREQUENCE", "ENERGIE"} <= set(self.frame):
            return super().summary()
        frequencies, energies = self.numbers("FREQUENCE"), self.numbers("ENERGIE")
        return (
            f"{len(self.frame)} orbit{'s' * (len(self.frame) > 1)}, {frequencies.min():.6g} to "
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
        cells = partial(cells_or_blanks, self)
        marks = zip(cells("TYPE_BIFURCATION"), cells("BIFURCATION"), strict=True)
        # A restart from the last row draws on from it; any other begins a new line.
        follows = [getattr(orbit, "follows", True) for orbit in cells("NOM_SD")]
        orbits = [each.orbit for each in cells("NOM_SD") if isinstance(each, PeriodicOrbit)]
        jumps = [each == "NON" for each in cells("CONTINU")]
        has_guide = len(orbits) == len(follows) and not all(orbit.is_continuous for orbit in orbits)
        return pictures.draw_branch(
            self.numbers("ENERGIE"),
            self.numbers("FREQUENCE"),
            np.array([verdict == "INSTABLE" for verdict in cells("STABILITE")]),
            [BIFURCATION_KINDS.get(name, SUSPECTED if flag == "OUI" else "") for name, flag in marks],
            np.cumsum(np.logical_not(follows) | np.array(jumps, bool)),
            guide_curve(orbits) if has_guide else None,
            ax,
            **style,
        )


def cells_or_blanks(table: Table, name: str) -> list[Any]:
    """A column that the user may have removed."""
    return table.cells(name) if name in table.frame else [None] * len(table.frame)


def stop_labels(stops: Table) -> list[list[str]]:
    """For each stop of CARA_CHOC, its node and each of its components."""
    rows = stops.frame.to_dict("records")
    return [
        [f"{row['NOEUD_CHOC']} {name}" for name in sorted(filter(None, (row["NOM_CMP_1"], row["NOM_CMP_2"])))]
        for row in rows
    ]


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
