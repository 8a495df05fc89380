"""A ring around the node, without friction."""

import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from asterlite.arrays import Floats
from asterlite.links.geometry import ring_depth, ring_reach, ring_stiffness
from asterlite.periodic.balance.laws.law import ContactLaw, Equation, Response, Surface
from asterlite.periodic.balance.laws.walls import one_sided
from asterlite.stored import stored

# At the centre the regularised force would have no direction, and its equations no solution. So the
# radius is counted as √(r² + CORE·ε), which moves the wall far less than the regularisation does.
CORE = 1e-2


@stored("ring")
@dataclass(frozen=True)
class Ring(ContactLaw):
    centre: tuple[float, float] = (0.0, 0.0)
    radius: float = 1.0

    components = 2
    odd_variables = (True, True, False, False)

    @property
    def is_symmetric(self) -> bool:
        return not any(self.centre)

    @property
    def turning(self) -> Floats:
        return np.array([[0.0, -1.0], [1.0, 0.0]])

    @property
    def clearance(self) -> float:
        return self.radius - math.hypot(*self.centre)

    def seen_from(self, x: Floats) -> Self:
        return replace(self, centre=(self.centre[0] - float(x[0]), self.centre[1] - float(x[1])))

    def reach(self, x: Floats) -> Floats:
        if self.is_closed:  # as if the ring were flat, which brings the opening nearer
            return np.array(self.centre) @ x / (math.hypot(*self.centre) * -self.clearance)
        return ring_reach(x, np.array(self.centre), self.radius)

    def penetrations(self, x: Floats, rate: Floats) -> tuple[Floats, Floats]:
        radial = self._from_centre(x)
        squares, rates = (radial * radial).sum(axis=0), 2 * (radial * rate).sum(axis=0)
        return (squares - self.radius**2)[:, None], rates[:, None]

    def surface(self, x: Floats) -> Surface:
        depth, normal, distance = self._geometry(x, 0.0)
        return Surface(depth, normal, 1 / distance)

    def response(self, x: Floats, softness: float) -> Response:
        depth, normal, radius = self._geometry(x, softness)
        depth_at_rest = self._geometry(np.zeros((2, 1)), softness)[0].item()
        pressure, slope, potential = one_sided(depth, softness, depth_at_rest)
        return Response(pressure * normal, ring_stiffness(normal, radius, pressure, slope), potential)

    def equations(self, softness: float) -> list[Equation]:
        one, x, y, fx, fy, pressure, radius = np.eye(7)
        x, y = x - self.centre[0] * one, y - self.centre[1] * one
        return [
            [(fx, radius), (-pressure, x)],
            [(fy, radius), (-pressure, y)],
            [(pressure, pressure - (radius - one)), (one, -softness * one)],
            [(radius, radius), (-x, x), (-y, y), (one, -CORE * softness * one)],
        ]

    def variables(self, x: Floats, softness: float) -> Floats:
        depth, normal, radius = self._geometry(x, softness)
        pressure = one_sided(depth, softness)[0]
        return np.array([*(pressure * normal), pressure, radius])

    def _geometry(self, x: Floats, softness: float) -> tuple[Floats, Floats, Floats]:
        """The depth, the outward normal (2, instants) and the distance from the centre."""
        y, z = self._from_centre(x)
        depth, *normal, radius = ring_depth(y, z, self.radius, max(CORE * softness, 1e-100))
        return depth, np.array(normal), radius

    def _from_centre(self, x: Floats) -> Floats:
        return (x.T - self.centre).T
