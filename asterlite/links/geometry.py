"""Walls and rings, for every analysis. A *depth* is how far a point is into the obstacle: −gap.

The kernels take numbers in a time loop, and whole arrays of instants in harmonic balance.
"""

from typing import TypeVar

import numpy as np

from asterlite.arrays import Floats
from asterlite.compiled.kernels import kernel

Length = TypeVar("Length", float, Floats)


@kernel
def wall_depth(x: Length, side: Length | float, clearance: Length | float) -> Length:
    """For a wall at x = side × clearance, `side` being ±1. The depth grows along `side`."""
    return side * x - clearance


@kernel
def ring_depth(y: Length, z: Length, radius: float, core: float) -> tuple[Length, Length, Length, Length]:
    """For a ring about the origin: the depth, the direction (y, z) in which it grows, and the distance r.

    r is counted as √(y² + z² + core), where `core` keeps the direction defined at the centre.
    """
    distance = np.sqrt(y * y + z * z + core)
    return distance - radius, y / distance, z / distance, distance


def ring_stiffness(normal: Floats, distance: Floats, pressure: Floats, slope: Floats) -> Floats:
    """(2, 2, instants), for a `pressure` along `normal` (2, instants) whose `slope` with depth is given."""
    hoop = pressure / distance  # the force turns as the point goes round
    return (slope - hoop) * normal[:, None] * normal + hoop * np.eye(2)[..., None]


def ring_reach(x: Floats, centre: Floats, radius: float) -> Floats:
    """The share of the way from the origin to a ring around it that each point (2, instants) covers."""
    along, room = centre @ x, radius * radius - centre @ centre
    return (np.sqrt(along**2 + room * (x * x).sum(axis=0)) - along) / room
