"""Connors' criterion: a mode is unstable once its effective speed reaches K f √(m δ / ρ).

m is the mass per length, δ the logarithmic decrement and ρ the outer density. The effective speed is the mean
of the speed's square, weighted by the density and by the shape's square.
"""

import math
from dataclasses import dataclass

import numpy as np

from asterlite.arrays import Floats
from asterlite.flow.tube import NEGLIGIBLE_SHARE, Tube
from asterlite.stored import stored


@stored("connors ratios")
@dataclass(frozen=True, eq=False)
class ConnorsRatios:
    """Arrays are (modes, cases). A ratio is the effective speed of the profiles over the critical one."""

    constants: Floats  # (cases, zones): K
    critical_speeds: Floats
    ratios: Floats  # for the motion along one axis
    ratios_in_space: Floats  # for the three translations


def connors_ratios(
    tube: Tube,
    wall_density: float,
    constants: Floats,
    shapes: Floats,
    axis: int,
    frequencies: Floats,
    dampings: Floats,
    masses: Floats,
) -> ConnorsRatios:
    """For shapes (modes, 3, nodes), with their frequencies, damping ratios and modal masses."""
    per_length = tube.mass_per_length(wall_density)
    mass_ratio = tube.mean(per_length) / tube.mean(tube.outer_density)
    decrements = 2 * math.pi * dampings / np.sqrt(1 - dampings**2)
    unit_critical = (frequencies * np.sqrt(mass_ratio * decrements))[:, None]  # for K = 1
    energies = np.stack(
        [
            tube.integral(tube.outer_density, z.profile, z.profile, shapes, shapes, over=z.nodes)
            for z in tube.zones
        ],
        -1,
    )  # (modes, 3, zones)

    def ratios(energy: Floats, mass: Floats) -> Floats:
        return np.sqrt(mass_ratio * (energy @ constants.T**-2.0) / mass[:, None]) / unit_critical

    along = tube.integral(per_length, shapes[:, axis], shapes[:, axis])
    moves = along > NEGLIGIBLE_SHARE * masses
    energy = energies[:, axis] * moves[:, None]
    weights = np.where(energy.any(axis=1, keepdims=True), energy, 1.0)
    critical = unit_critical * np.sqrt(weights.sum(axis=1, keepdims=True) / (weights @ constants.T**-2.0))
    return ConnorsRatios(
        constants, critical, ratios(energy, np.where(moves, along, 1.0)), ratios(energies.sum(axis=1), masses)
    )
