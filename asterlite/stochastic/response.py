"""The response of uncoupled modes to random forces, or to a random motion of their supports."""

from dataclasses import dataclass

import numpy as np

from asterlite.arrays import Complexes, Floats
from asterlite.errors import warn
from asterlite.stochastic.grids import for_power_laws, peak_errors
from asterlite.stochastic.matrix import NOTABLE, SpectralMatrix


@dataclass(frozen=True)
class Oscillators:
    numbers: np.ndarray  # by which messages name them
    frequencies: Floats
    dampings: Floats  # ratios, above 0
    masses: Floats

    def receptances(self, grid: Floats) -> Complexes:
        """H, (grid, modes): each displacement under a unit force."""
        omega, own = 2 * np.pi * grid[:, None], 2 * np.pi * self.frequencies
        return 1 / (self.masses * (own**2 - omega**2 + 2j * self.dampings * own * omega))

    def warn_if_coarse(self, grid: Floats, advice: str) -> None:
        errors = peak_errors(grid, self.frequencies, self.dampings)
        if (is_coarse := np.abs(errors) > NOTABLE).any():
            worst, step = np.abs(errors).argmax(), (self.dampings * self.frequencies)[is_coarse].min()
            warn(
                f"The frequencies are too far apart for the peak of mode {self.numbers[worst]}, at "
                f"{self.frequencies[worst]:.4g} Hz: its variance is off by {errors[worst]:+.0%}. A step of "
                f"{step:.2g} Hz would do. {advice}"
            )


def under_forces(
    modes: Oscillators, loads: Floats, forces: SpectralMatrix, grid: Floats, derivative: int, diagonal: bool
) -> SpectralMatrix:
    """The modal coordinates, or a derivative. `loads` (modes, signals) holds the modal forces of each."""
    gains = (2 * np.pi * grid[:, None]) ** derivative * modes.receptances(grid)
    return forces.through(gains[:, :, None] * loads, grid, diagonal)


def under_support_motion(
    modes: Oscillators,
    inertias: Floats,
    motion: SpectralMatrix,
    grid: Floats,
    derivative: int,
    diagonal: bool,
) -> SpectralMatrix:
    """The supports' motion, then the modal coordinates relative to them. `inertias` is ΦᵀMΨ.

    `derivative` counts from the given motion, and may be down to −2. The supports' own is then infinite at
    0 Hz, where it is left at zero.
    """
    own = _own_gains(grid, derivative)
    gains = (2 * np.pi * grid[:, None]) ** (2 + derivative) * modes.receptances(grid)
    transfer = np.concatenate(
        [own[:, None, None] * np.eye(motion.size), gains[:, :, None] * inertias], axis=1
    )
    return motion.through(transfer, grid, diagonal)


def resolves_integral(motion: SpectralMatrix, grid: Floats, derivative: int) -> bool:
    """Whether the grid gives the variance of the supports' own motion, whose spectrum is steep near 0 Hz."""
    own = motion.frequencies
    inner = own[(own > grid[0]) & (own < grid[-1])]
    finer = for_power_laws(np.unique([*grid, *inner, grid[:2].mean()]))
    found, nearer = (
        np.trapezoid(
            _own_gains(each, derivative) ** 2 * np.interp(each, own, motion.powers().sum(axis=1)), each
        )
        for each in (grid, finer)
    )
    return bool(abs(found - nearer) <= NOTABLE * nearer)


def _own_gains(grid: Floats, derivative: int) -> Floats:
    gains, is_finite = np.zeros(len(grid)), (grid > 0) | (derivative >= 0)
    gains[is_finite] = (2 * np.pi * grid[is_finite]) ** float(derivative)
    return gains
