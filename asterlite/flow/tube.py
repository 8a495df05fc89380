"""A tube, the fluids in and around it, and the zones in which the flow crosses it."""

import math
from dataclasses import dataclass

import numpy as np

from asterlite.arrays import Floats, Integers
from asterlite.errors import InputError
from asterlite.stored import stored

# Of a shape's modal mass: less than this along a direction is the rounding of a mode that lies across it.
NEGLIGIBLE_SHARE = 1e-10

# Gauss's three points, on a cell of unit length.
GAUSS_SHARES, GAUSS_WEIGHTS = 0.5 + math.sqrt(0.15) * np.array([-1, 0, 1]), np.array([5, 8, 5]) / 18


@stored("flow zone")
@dataclass(frozen=True, eq=False)
class Zone:
    """From the first to the last node at which its profile of speed is not zero."""

    first: int
    last: int
    profile: Floats  # u, at each node of the tube

    @classmethod
    def of(cls, profile: Floats) -> "Zone":
        if (profile < 0).any():
            raise InputError("a profile of speed cannot be negative.")
        if len(crossed := np.flatnonzero(profile)) < 2:
            raise InputError("this profile of speed is zero at all the tube's nodes, or at all but one.")
        return cls(int(crossed[0]), int(crossed[-1]), profile)

    @property
    def nodes(self) -> slice:
        return slice(self.first, self.last + 1)


@stored("tube in flow")
@dataclass(frozen=True, eq=False)
class Tube:
    """Profiles have a value at each node, and are linear between them."""

    nodes: Integers  # of the mesh, in their order
    abscissae: Floats
    outer: float  # diameter
    inner: float
    inner_density: Floats
    outer_density: Floats
    added_mass: float  # C: the outer fluid adds C ρ D² / 2 to each unit of length
    zones: tuple[Zone, ...]

    @property
    def wall_area(self) -> float:
        return math.pi / 4 * (self.outer**2 - self.inner**2)

    def mass_per_length(self, density: float) -> Floats:
        """With the fluids, for a wall of this density."""
        fluids = added_density(
            self.outer, self.inner, self.inner_density, self.outer_density, self.added_mass
        )
        return self.wall_area * (density + fluids)

    def integral(self, *factors: Floats, over: slice = slice(None)) -> Floats:
        """Of a product of up to five profiles (..., nodes), exactly."""
        shares, product = GAUSS_SHARES[:, None], np.ones(1)
        for factor in factors:
            values = factor[..., None, over]
            product = product * (values[..., :-1] + shares * np.diff(values))
        return (product * np.diff(self.abscissae[over])).sum(axis=-1) @ GAUSS_WEIGHTS

    def mean(self, profile: Floats, over: slice = slice(None)) -> float:
        return float(self.integral(profile, over=over) / np.ptp(self.abscissae[over]))

    def mean_speed(self, *zones: Zone) -> float:
        """ū, over these zones or over all: the true speed is V u / ū, for the speed V of the flow."""
        zones = zones or self.zones
        lengths = [np.ptp(self.abscissae[zone.nodes]) for zone in zones]
        return float(np.average([self.mean(zone.profile, zone.nodes) for zone in zones], weights=lengths))


def added_density(
    outer: Floats | float, inner: Floats | float, inside: Floats, outside: Floats, coefficient: Floats | float
) -> Floats:
    """What the fluids, of these densities, add to that of the wall."""
    return (inside * inner**2 + 2 / math.pi * coefficient * outside * outer**2) / (outer**2 - inner**2)


def bundle_added_mass(pitch: float, is_square: bool) -> float:
    """C in a bundle, whose pitch is in diameters: that of a tube in a rigid sleeve. Alone, it has π/2."""
    sleeve = pitch * (1.07 + 0.56 * pitch if is_square else 0.96 + 0.5 * pitch)
    return math.pi / 2 * (sleeve**2 + 1) / (sleeve**2 - 1)
