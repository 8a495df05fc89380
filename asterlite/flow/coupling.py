"""Fluid-elastic forces: the damping and the stiffness that the flow adds to each mode.

A mode's eigenvalue solves μλ² + (2ξωμ − c)λ + (ω²μ − k) = 0, with c = ½D∫C_d ρUφ² ds and k = ½∫C_k ρU²φ² ds.
The coefficients depend on the reduced speed U / fD, and so on the frequency f = |λ| / 2π that is sought.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from asterlite.arrays import Floats
from asterlite.flow.tube import Tube

POWERS = np.arange(-7.0, 4.0)  # of the reduced speed, in a coefficient

_TOLERANCE, _MOST_ITERATIONS = 1e-12, 500


@dataclass(frozen=True)
class Coefficient:
    """A sum of POWERS in each range of the reduced speed, and zero below the first."""

    starts: Floats  # of the ranges, increasing
    factors: Floats  # (ranges, powers)
    valid: tuple[float, float]  # the reduced speeds at which it was measured

    def __call__(self, reduced: Floats) -> Floats:
        ranges, values = np.searchsorted(self.starts, reduced, side="right") - 1, np.zeros(len(reduced))
        acts = (ranges >= 0) & (reduced > 0)
        values[acts] = (self.factors[ranges[acts]] * reduced[acts, None] ** POWERS).sum(axis=1)
        return values


class CoupledMode(NamedTuple):
    frequency: float  # NaN if none was found
    damping: float  # its ratio; −1 if the tube diverges
    is_extrapolated: bool = False  # a coefficient was needed where it is not valid


@dataclass(frozen=True)
class Coupling:
    tube: Tube
    coefficients: Sequence[tuple[Coefficient, Coefficient]]  # C_d and C_k, for each zone

    def follow(self, shape: Floats, mass: float, still: CoupledMode, speeds: Floats) -> list[CoupledMode]:
        """A mode at each speed in turn. `shape` is its motion at the nodes, along the forces."""
        modes, guess = [], still.frequency
        for speed in speeds:
            modes.append(mode := self._solve(shape, mass, still, speed, guess))
            guess = mode.frequency if mode.frequency > 0 else still.frequency
        return modes

    def _solve(
        self, shape: Floats, mass: float, still: CoupledMode, speed: float, guess: float
    ) -> CoupledMode:
        omega, relaxation, last_change = 2 * math.pi * still.frequency, 1.0, 0.0
        for _ in range(_MOST_ITERATIONS):
            damping, stiffness, is_extrapolated = self._forces(shape, speed, guess)
            roots = np.roots([1, 2 * still.damping * omega - damping / mass, omega**2 - stiffness / mass])
            root = roots[roots.real.argmax()]
            frequency = abs(root) / (2 * math.pi)
            if abs(change := frequency - guess) <= _TOLERANCE * still.frequency or frequency == 0:
                return CoupledMode(frequency, -root.real / abs(root) if root else -1.0, is_extrapolated)
            relaxation *= 0.5 if change * last_change < -0.5 * last_change**2 else 1.0
            guess, last_change = guess + relaxation * change, change
        return CoupledMode(math.nan, math.nan)

    def _forces(self, shape: Floats, speed: float, frequency: float) -> tuple[float, float, bool]:
        tube, damping, stiffness, is_extrapolated = self.tube, 0.0, 0.0, False
        scale = speed / tube.mean_speed()
        for zone, (of_damping, of_stiffness) in zip(tube.zones, self.coefficients, strict=True):
            s, speeds = tube.abscissae[zone.nodes], scale * zone.profile[zone.nodes]
            weights, reduced = (tube.outer_density * shape**2)[zone.nodes], speeds / (frequency * tube.outer)
            damping += tube.outer / 2 * float(np.trapezoid(of_damping(reduced) * weights * speeds, s))
            stiffness += float(np.trapezoid(of_stiffness(reduced) * weights * speeds**2, s)) / 2
            usual = scale * tube.mean_speed(zone) / (frequency * tube.outer)
            for low, high in (of_damping.valid, of_stiffness.valid):
                is_extrapolated |= speed > 0 and not low <= usual <= high
        return damping, stiffness, is_extrapolated
