"""The forces of turbulence on a tube: reduced spectra, and their projection on modes.

The force per length has the cross-spectrum ¼ρρ′D³U³ Φ(fD/U) exp(−|s − s′| / λD), two-sided and per hertz.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from asterlite.arrays import Floats
from asterlite.errors import InputError, warn
from asterlite.flow.tube import Tube, Zone
from asterlite.stored import stored

_PIECES = 32  # of a cell, over each of which the force is uniform


@dataclass(frozen=True)
class ReducedSpectrum(ABC):
    correlation_length: float  # λ, in diameters

    @abstractmethod
    def __call__(self, x: Floats, speed: float, diameter: float, density: float) -> Floats:
        """Φ at the reduced frequencies x = fD/U."""


@stored("reynolds spectrum")
@dataclass(frozen=True)
class ReynoldsSpectrum(ReducedSpectrum):
    """Its level and its bump follow Reynolds' number."""

    viscosity: float  # kinematic

    def __call__(self, x: Floats, speed: float, diameter: float, density: float) -> Floats:
        reynolds = 1e-4 * speed * diameter / self.viscosity
        level = float(np.polyval([0.3469, -3.595, 11.97, -9.81, -14.0, 20.42], reynolds))
        level = 2.1808 if reynolds <= 1.5 else 38.6075 if reynolds > 5 else level
        damping, slope = (0.7, 3) if reynolds <= 3.5 else (0.3, 4) if reynolds <= 5.5 else (0.6, 4)
        y = (x / 0.2) ** (slope / 2)
        return 1.3e-4 * level / ((1 - y) ** 2 + 4 * damping**2 * y)


@stored("low-pass spectrum")
@dataclass(frozen=True)
class LowPassSpectrum(ReducedSpectrum):
    cut_off: float
    level: float
    slope: float

    def __call__(self, x: Floats, speed: float, diameter: float, density: float) -> Floats:
        return self.level / (1 + (x / self.cut_off) ** self.slope)


@stored("two-slope spectrum")
@dataclass(frozen=True)
class TwoSlopeSpectrum(ReducedSpectrum):
    cut_off: float
    first_level: float
    first_slope: float
    second_level: float
    second_slope: float

    def __call__(self, x: Floats, speed: float, diameter: float, density: float) -> Floats:
        _check_above_zero(x)
        first, second = self.first_level / x**self.first_slope, self.second_level / x**self.second_slope
        return np.where(x <= self.cut_off, first, second)


@stored("two-phase spectrum")
@dataclass(frozen=True)
class TwoPhaseSpectrum(ReducedSpectrum):
    """Its constants are for kg, m and s."""

    void_fraction: float
    slope: float
    flux_exponent: float

    def __call__(self, x: Floats, speed: float, diameter: float, density: float) -> Floats:
        _check_above_zero(x)
        if not 0.1 < density < 2e4:
            warn(f"The two-phase spectrum is for kg, m and s, and the outer density is {density:g}.", "units")
        void = self.void_fraction
        level = 10 ** (np.sqrt(void) * np.polyval([-33.284, 63.483, -50.421, 24.042], void))
        return level / (0.068 * x**self.slope * (density * speed) ** self.flux_exponent)


def modal_force_spectra(
    tube: Tube, zone: Zone, spectrum: ReducedSpectrum, speed: float, shapes: Floats, frequencies: Floats
) -> Floats:
    """(frequencies, modes, modes), for shapes (modes, axes, nodes). The axes' forces are independent."""
    local, diameter = tube.mean_speed(zone), tube.outer
    speed *= local / tube.mean_speed()
    if speed == 0:
        return np.zeros((len(frequencies), len(shapes), len(shapes)))
    density = float(tube.outer_density[zone.nodes].mean())
    reduced = spectrum(frequencies * diameter / speed, speed, diameter, density)
    weights = _in_pieces(tube.outer_density[zone.nodes]) * _in_pieces(zone.profile[zone.nodes] / local) ** 2
    lengths = np.repeat(np.diff(tube.abscissae[zone.nodes]) / _PIECES, _PIECES)
    joint = joint_acceptance(
        weights * _in_pieces(shapes[..., zone.nodes]), lengths, spectrum.correlation_length * diameter
    )
    return (diameter * speed) ** 3 / 4 * reduced[:, None, None] * joint


def joint_acceptance(forces: Floats, lengths: Floats, reach: float) -> Floats:
    """∬gᵢ(s)·gⱼ(s′) exp(−|s − s′| / reach) ds ds′, for g (modes, axes, pieces), uniform over each piece."""
    h = lengths / reach
    decay, felt = np.exp(-h), -np.expm1(-h)
    itself = np.where(h > 1e-4, h - felt, h**2 / 2 - h**3 / 6)
    upstream, total = np.zeros_like(forces), np.zeros(forces.shape[:2])
    for piece in range(len(h)):  # what the earlier pieces add up to, at the start of each
        upstream[..., piece] = total
        total = total * decay[piece] + felt[piece] * forces[..., piece]
    half = reach**2 * np.tensordot(forces, felt * upstream + itself * forces, axes=([1, 2], [1, 2]))
    return half + half.T


def _in_pieces(profile: Floats) -> Floats:
    """Its values at the middle of each piece."""
    middles = (np.arange(_PIECES) + 0.5) / _PIECES
    values = profile[..., :-1, None] + np.diff(profile)[..., None] * middles
    return values.reshape(*profile.shape[:-1], -1)


def _check_above_zero(x: Floats) -> None:
    if not x.all():
        raise InputError("this spectrum is infinite at 0 Hz. Start above it.")
