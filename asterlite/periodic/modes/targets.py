"""The point of a branch at which the energy or the frequency has a given value."""

import math
from contextlib import suppress
from dataclasses import dataclass, replace

from asterlite.continuation.arcs import Jump
from asterlite.continuation.levels import Level
from asterlite.continuation.newton import Constraint
from asterlite.periodic.balance.equations import Balance, Point, at_energy, at_frequency
from asterlite.periodic.modes.grazing import free_point

FAR = 0.2  # no step goes this far beyond both its ends, unless it passes through zero amplitude


@dataclass(frozen=True)
class Target(Level[Point]):
    ends: bool = False  # the branch

    def passages(self, start: Point, end: Point) -> list[Point | None]:
        """The solved points at this value after `start`, up to `end`; None for one that is not found."""
        before, after = self.excess(start), self.excess(end)
        is_far = min(before, after) > FAR or max(before, after) < -FAR
        if is_far and start.energy_rate * end.energy_rate > 0:
            return []
        if after == 0:
            return [end] if before else []
        if end.follows_jump:  # the steps have sought this value, and would have made a point of it
            return [None] if before * after < 0 else []
        if start.is_free and end.is_free:
            scale = math.sqrt(self.value / self.measure(end)) if before * after < 0 else None
            return [free_point(end.equations, scale * end.q, end.energy_rate > 0)] if scale else []
        if end.is_joined and start.equations is end.equations:
            with suppress(Jump):
                return [*self.on_arc(start, end)]
        return [self._across_gap(start, end)] if before * after < 0 else []

    def _across_gap(self, start: Point, end: Point) -> Point | None:
        """Between two points that no arc joins: of the orbits reached from each, that nearer their chord."""
        share = self.excess(start) / (self.excess(start) - self.excess(end))

        def aside(point: Point) -> float:
            energy, omega = (
                (1 - share) * getattr(start, name) + share * getattr(end, name)
                for name in ("joules", "omega")
            )
            return math.hypot(point.joules / energy - 1, point.omega / omega - 1)

        found = [self.reached_from(origin) for origin in (start, end) if not origin.is_free]
        if (point := min(filter(None, found), key=aside, default=None)) is None:
            return None
        onwards = point.energy_rate * (end.joules - start.joules) > 0
        return replace(point if onwards else point.reversed(), is_joined=False)


class Energy(Target):
    def measure(self, point: Point) -> float:
        return point.joules

    def rate(self, point: Point) -> float:
        return point.energy_rate * point.equations.model.energy_unit

    def constraint(self, balance: Balance) -> Constraint:
        return at_energy(balance, self.value)


class Frequency(Target):
    def measure(self, point: Point) -> float:
        return point.frequency

    def rate(self, point: Point) -> float:
        return point.frequency_rate * point.frequency

    def constraint(self, balance: Balance) -> Constraint:
        return at_frequency(balance, self.value)
