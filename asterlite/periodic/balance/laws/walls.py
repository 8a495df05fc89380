"""Flat obstacles: one wall, or two that face each other."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from asterlite.arrays import Floats
from asterlite.links.geometry import wall_depth
from asterlite.periodic.balance.laws.law import ContactLaw, Equation, Response, Surface
from asterlite.stored import stored


def one_sided(depth: Floats, softness: float, depth_at_rest: float = -1.0) -> tuple[Floats, Floats, Floats]:
    """The positive root of f·(f − depth) = ε, its slope, and its potential."""
    if not softness:
        force = np.maximum(depth, 0.0)
        return force, np.sign(force), 0.5 * force * force
    root = np.sqrt(depth * depth + 4 * softness)
    larger = (abs(depth) + root) / 2  # the roots' product is −ε, which spares a cancellation
    force = np.where(depth > 0, larger, softness / larger)
    at_rest = 2 * softness / (np.sqrt(depth_at_rest**2 + 4 * softness) - depth_at_rest)
    return force, force / root, (force * force - at_rest**2) / 2 + softness * np.log(force / at_rest)


@dataclass(frozen=True)
class Flat(ContactLaw):
    """Walls at x = centre + side × gap."""

    gap: float = 1.0
    centre: float = 0.0

    varies_in_contact = False

    @cached_property
    def _clearances(self) -> list[float]:
        return [self.gap + side * self.centre for side in self.sides]

    @cached_property
    def _columns(self) -> Floats:
        return np.array([self.sides, self._clearances])[..., None]

    @property
    def clearance(self) -> float:
        return min(self._clearances)

    def seen_from(self, x: Floats) -> Self:
        return replace(self, centre=self.centre - float(x[0]))

    def reach(self, x: Floats) -> Floats:
        sides, clearances = self._columns
        return (sides / clearances * x[0]).max(axis=0)

    def penetrations(self, x: Floats, rate: Floats) -> tuple[Floats, Floats]:
        sides, clearances = self._columns
        return wall_depth(x[0, :, None], sides, clearances), sides * rate[0, :, None]

    def surface(self, x: Floats) -> Surface:
        side = np.where(x[0] < self.centre, self.sides[-1], self.sides[0])
        return Surface(wall_depth(x[0] - self.centre, side, self.gap), side[None], np.zeros_like(side))


@stored("wall")
@dataclass(frozen=True)
class Wall(Flat):
    odd_variables = (True,)

    def response(self, x: Floats, softness: float) -> Response:
        force, slope, potential = one_sided(wall_depth(x[0], 1.0, self.gap + self.centre), softness)
        return Response(force[None], slope[None, None], potential)

    def equations(self, softness: float) -> list[Equation]:
        one, x, f = np.eye(3)
        return [[(f, f - (x - one)), (one, -softness * one)]]

    def variables(self, x: Floats, softness: float) -> Floats:
        return self.response(x, softness).force


@stored("two walls")
@dataclass(frozen=True)
class TwoWalls(Flat):
    sides = (1.0, -1.0)
    odd_variables = (True, False)
    largest_softness = 1.0  # beyond it the middle root is no longer the one through the origin

    @property
    def is_symmetric(self) -> bool:
        return not self.centre

    def response(self, x: Floats, softness: float) -> Response:
        if not softness:
            side = np.sign(x := x - self.centre)
            force, slope, potential = one_sided(wall_depth(x[0], side[0], self.gap), 0.0)
            return Response(side * force, slope[None, None], potential)
        free = _free_travel(x[0], softness)
        force = x[0] - free
        slope = (softness + 2 * force * free) / (1 - free**2 + 2 * force * free)
        # 1 − ε − d² = εd/f: each side is accurate where the other is not.
        pressed = abs(x[0]) > 1
        room = np.where(pressed, softness * free / np.where(pressed, force, 1.0), 1 - softness - free**2)
        potential = (force**2 - softness * np.log(room / (1 - softness))) / 2
        return Response(force[None], slope[None, None], potential)

    def equations(self, softness: float) -> list[Equation]:
        one, x, f, z = np.eye(4)
        return [[(f, one - z), (one, -softness * x)], [(one, z), (f - x, x - f)]]

    def variables(self, x: Floats, softness: float) -> Floats:
        free = _free_travel(x[0], softness)
        return np.array([x[0] - free, free**2])


def _free_travel(x: Floats, softness: float) -> Floats:
    """d = x − f, the middle root of (x − d)(1 − d²) = εx."""
    radius = np.sqrt(x * x + 3) / 3
    sine = (x * (2 / 3 - softness) - 2 * x**3 / 27) / (2 * radius**3)
    d = x / 3 + 2 * radius * np.sin(np.arcsin(np.clip(sine, -1, 1)) / 3)
    for _ in range(2):  # the closed form loses digits at a large x
        d += ((x - d) * (1 - d * d) - softness * x) / (1 - d * d + 2 * d * (x - d))
    return d
