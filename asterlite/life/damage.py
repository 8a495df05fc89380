"""The damage of a cycle, 1 over the number that breaks the part; and that of a Gaussian stress."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

import numpy as np

from asterlite.arrays import Floats
from asterlite.errors import InputError, warn
from asterlite.stochastic.moments import crossing_rate, irregularity

_WIDEST, _TRAPEZOIDS = 10.0, 300  # the amplitudes of a Gaussian stress, in standard deviations
_NOTABLE = 0.05  # a share of the damage
_EXTENDED = "As in code_aster, a logarithmic curve is extended in plain scales. Give it points that far."


@dataclass(frozen=True)
class FatigueCurve:
    """An *amplitude* is half the range of a cycle."""

    life: Callable[[Floats], Floats]  # the cycles to failure, for amplitudes from the limit on
    endurance_limit: float = 0.0
    logarithmic: tuple[float, float] = (0.0, math.inf)  # beyond these, straight lines extend such a curve

    @classmethod
    def basquin(cls, factor: float, exponent: float) -> Self:
        return cls(lambda amplitudes: amplitudes**-exponent / factor)

    @classmethod
    def polynomial(cls, factors: list[float], limit: float, scale: float) -> Self:
        """log₁₀ N, in powers of log₁₀(scale × amplitude), from the constant on."""
        return cls(lambda a: 10 ** np.polyval(factors[::-1], np.log10(scale * a)), limit / scale)

    def damages(self, amplitudes: Floats, shares: Floats | float = 1.0) -> Floats:
        """Of one cycle of each. `shares` is how often each occurs, for a warning."""
        damages, counts = np.zeros(len(amplitudes)), amplitudes >= self.endurance_limit
        with np.errstate(divide="ignore", over="ignore", invalid="ignore"):
            lives = self.life(amplitudes[counts])
        lives = np.where((amplitudes[counts] == 0) & ~(lives > 0), np.inf, lives)
        if not (lives > 0).all():
            amplitude = amplitudes[counts][~(lives > 0)].min()
            advice = f" {_EXTENDED}" if amplitude > self.logarithmic[1] else ""
            raise InputError(
                f"the fatigue curve gives no positive life at an amplitude of {amplitude:g}.{advice}"
            )
        damages[counts] = 1 / lives
        done, is_beyond = shares * damages, amplitudes != amplitudes.clip(*self.logarithmic)
        if done[is_beyond].sum() > _NOTABLE * done.sum():
            warn(
                f"{done[is_beyond].sum() / done.sum():.0%} of the damage is from amplitudes beyond the "
                f"fatigue curve's points. {_EXTENDED}",
                topic="extended fatigue curve",
            )
        return damages


@dataclass(frozen=True)
class PlasticCorrection:
    """RCC-M's Kₑ, for a stress that was computed as elastic but exceeds 3 Sₘ in range."""

    allowable: float  # Sₘ
    n: float
    m: float

    def __call__(self, amplitudes: Floats) -> Floats:
        ranges = 3 * self.allowable * np.array([1, self.m])
        return amplitudes * np.interp(2 * amplitudes, ranges, [1, 1 / self.n])


def about_zero_mean(amplitudes: Floats, means: Floats, strength: float, exponent: int) -> Floats:
    """The amplitudes that are as harmful at no mean stress: Goodman's for the exponent 1, Gerber's for 2."""
    left = 1 - (means / strength) ** exponent
    if (left <= 0).any():
        raise InputError(
            f"a cycle's mean stress, {means[left.argmin()]:g}, is beyond the strength, {strength:g}."
        )
    return amplitudes / left


def gaussian_damage_rate(
    curve: FatigueCurve,
    correction: PlasticCorrection | None,
    zeroth: float,
    second: float,
    fourth: float | None,
) -> float:
    """From the spectral moments. A cycle is an upward zero crossing; or, given λ₄, a positive maximum."""
    from scipy.special import ndtr

    deviation = math.sqrt(zeroth)
    lowest = curve.endurance_limit
    if correction is not None and lowest > 0:
        below = np.linspace(0, lowest, _TRAPEZOIDS + 1)
        lowest = float(np.interp(lowest, correction(below), below))
    if lowest >= _WIDEST * deviation or second == 0:
        return 0.0
    amplitudes = np.linspace(lowest, _WIDEST * deviation, _TRAPEZOIDS + 1)
    z = amplitudes / deviation
    rate, density = crossing_rate(zeroth, second), z * np.exp(-(z**2) / 2)  # Rayleigh's
    if fourth is not None and (regular := irregularity(zeroth, second, fourth)) < 1:  # Rice's
        rate, spread = crossing_rate(second, fourth), math.sqrt(1 - regular**2)
        ripples = spread / math.sqrt(2 * math.pi) * np.exp(-((z / spread) ** 2) / 2)
        density = ripples + regular * density * ndtr(regular * z / spread)
    felt = np.maximum(correction(amplitudes) if correction else amplitudes, curve.endurance_limit)
    return rate * float(np.trapezoid(density * curve.damages(felt, density), z))
