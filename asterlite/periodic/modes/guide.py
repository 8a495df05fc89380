"""The guide of a nonlinear mode: its backbone of one harmonic, which is smooth because it has no tongue."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import chain, islice

import numpy as np

from asterlite.arrays import Floats
from asterlite.continuation.arclength import Steering, arclength_steps
from asterlite.continuation.arcs import Jump
from asterlite.continuation.equations import DeadEnd, Newton
from asterlite.continuation.newton import corrected
from asterlite.periodic.balance.choice import true_balance
from asterlite.periodic.balance.equations import Point
from asterlite.periodic.balance.orbit import Orbit
from asterlite.periodic.modes.grazing import first_contact, free_point, reach
from asterlite.periodic.modes.release import WITHOUT_STOPS, Effort, released_at
from asterlite.periodic.modes.small_motions import nearest_mode, rest_modes
from asterlite.periodic.modes.smoothness import coarseness
from asterlite.periodic.modes.targets import Energy

COARSER = 4.0  # than the rows of a branch
MOST_STEPS = 500  # to the next energy
EFFORT = 300.0  # of a fresh start
NEAR_GRAZING = 1e-3  # an orbit this little above the energy of grazing is taken for the linear mode


class _GuideSteering(Steering[Point]):
    seeks_bifurcations = False

    def coarseness(self, start: Point, end: Point) -> float:
        return coarseness(start, end) / COARSER


class Guide:
    """It is traced as far as it is asked for: from an orbit of the mode, up in energy (`sense` 1) or down."""

    def __init__(self, orbit: Orbit, sense: float = 1.0) -> None:
        self._origin, self._sense = orbit, sense
        self._balance = true_balance(orbit.model, replace(orbit.basis, harmonics=1), Newton(1e-6))
        self._steps: Iterator[Point] = iter(())
        self.points: list[Point] = []

    def at(self, energy: float) -> Point:
        """Its first passage. Where it is lost, it starts afresh. Raises `DeadEnd` if that fails too."""
        target = Energy(energy)
        with suppress(DeadEnd, Jump):
            if not self.points:
                self._start(self._first())
            if found := self._passage(target):
                return found
        self._start(self._afresh(self.points[-1].q if self.points else self._fundamental(), target))
        return self.points[-1]

    def _start(self, point: Point) -> None:
        self.points.append(replace(point, is_joined=False))
        self._steps = chain.from_iterable(arclength_steps(point, _GuideSteering()))

    def _passage(self, target: Energy) -> Point | None:
        rank, further = 0, islice(self._steps, MOST_STEPS)
        while target.excess(point := self.points[rank]):
            if (rank := rank + 1) == len(self.points):
                if (end := next(further, None)) is None:
                    return None
                self.points.append(end)
            end = self.points[rank]
            if end.is_joined and target.excess(point) * target.excess(end) < 0:
                return next(iter(target.on_arc(point, end)), None)
        return point

    def _fundamental(self) -> Floats:
        """Or, if the orbit repeats itself within its period, the harmonic that leads it."""
        spectrum, leading = self._origin.spectrum, self._origin.dominant_harmonic
        return self._balance.basis.coefficients(
            spectrum[:, [0, 1 if self._origin.kinetic_shares[1] > 1e-6 else leading]]
        )

    def _first(self) -> Point:
        balance, q, target = self._balance, self._fundamental(), Energy(self._origin.energy)
        if balance.model.is_linear_at_rest and self._sense > 0:
            linear = nearest_mode(balance.model, balance.basis, q)
            grazing = free_point(balance, linear / reach(balance.model, balance.basis, linear))
            if target.excess(grazing) > -NEAR_GRAZING:
                return first_contact(balance, grazing.q)
        guess = balance.unknowns(q, self._origin.omega**2 / balance.model.shift)
        point = corrected(balance, guess, target.constraint(balance))
        return self._onwards(point) if point else self._afresh(q, target)

    def _afresh(self, q: Floats, target: Energy) -> Point:
        """The stops are brought in from nothing, on the mode of the structure alone that is most like `q`."""
        balance = self._balance
        modes, q = rest_modes(balance.model, 0.0), q * (balance.basis.orders == 1)
        linear = free_point(balance, modes.part(modes.dominant(q), q))
        linear = free_point(balance, linear.q * math.sqrt(target.value / linear.joules))
        if point := released_at(linear, target, Effort(EFFORT), first_ratios=[WITHOUT_STOPS]):
            return self._onwards(point)
        raise DeadEnd(f"no orbit is found at energy {target.value:g}, even of one harmonic.")

    def _onwards(self, point: Point) -> Point:
        return point if self._sense * point.energy_rate > 0 else point.reversed()


def guide_curve(orbits: list[Orbit]) -> Floats:
    """The energies and the frequencies of the guide over the range of a branch, as two rows."""
    guide = Guide(min(orbits, key=lambda orbit: orbit.energy))
    with np.errstate(all="ignore"), suppress(DeadEnd):
        last = guide.at(max(orbit.energy for orbit in orbits))
        guide.points[-1] = last
    return np.array([(point.joules, point.frequency) for point in guide.points]).reshape(-1, 2).T
