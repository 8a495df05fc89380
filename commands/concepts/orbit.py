"""What a row of a nonlinear mode or of a forced response holds: an orbit, or a Poincaré section."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from scipy import linalg, sparse

from asterlite import plotting
from asterlite.arrays import Complexes, Floats
from asterlite.elements.components import TRANSLATIONS
from asterlite.elements.frames import plane_across
from asterlite.errors import InputError, counted, listing
from asterlite.forced.pictures import draw_section
from asterlite.periodic import pictures
from asterlite.periodic.balance.fourier import TURN
from asterlite.periodic.balance.orbit import Orbit
from asterlite.periodic.balance.sampled_motion import SampledMotion
from asterlite.periodic.stability.verdict import verdict
from asterlite.results.series import Series
from asterlite.stored import stored

from .concept import Concept
from .matrix import AssembledMatrix
from .modes import Modes
from .result import Origin, Result, Transient
from .table import Table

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
    observed: dict[str, int] = field(default_factory=dict)  # the dof of each of DYNA_FORCEE's observations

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


@stored("poincare section")
@dataclass(eq=False, repr=False)
class PoincareSection(Concept):
    """The state each time that the phase of the force comes back to 0."""

    noun = "a Poincaré section"

    frequency: float
    labels: list[str]  # of the observations, then of the stops' components
    states: Floats  # (2, periods, labels): displacements, then velocities
    # For the page. Older bases lack them.
    motion: SampledMotion | None = None
    origin: Origin | None = None
    stops: Table | None = None
    rest: Floats | None = None
    observed: dict[str, int] = field(default_factory=dict)  # the dof of each of DYNA_FORCEE's observations

    def summary(self) -> str:
        count = self.states.shape[1]
        return f"{self.frequency:.6g} Hz, {counted(count, 'point')}"

    def sampled(self) -> SampledMotion:
        assert self.motion is not None
        return self.motion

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
        return draw_section(plotting.axes(ax), x, velocity, at, self.frequency)


def components_of_stop(row: dict[str, Any]) -> list[str]:
    """From its row of CARA_CHOC."""
    return sorted(filter(None, (row["NOM_CMP_1"], row["NOM_CMP_2"])))


def axes_of_stop(row: dict[str, Any]) -> Floats:
    """The direction of each of those components, as rows."""
    direction = [row.get(f"DIRECTION_{axis}") for axis in "XYZ"]
    return stop_axes(components_of_stop(row), () if None in direction else direction)


def stop_axes(components: Sequence[str], direction: Sequence[Any]) -> Floats:
    """Those of one or two components: named ones, or along a direction, or across it."""
    if not len(direction):
        return np.eye(3)[sorted(map(TRANSLATIONS.index, components))]
    along = np.array(direction) / linalg.norm(direction)
    return plane_across(along) if len(components) == 2 else along[None]


def stop_labels(stops: Table) -> list[list[str]]:
    """For each stop of CARA_CHOC, its node and each of its components."""
    rows = stops.frame.to_dict("records")
    return [[f"{row['NOEUD_CHOC']} {name}" for name in components_of_stop(row)] for row in rows]
