"""Spectral moments, and what they tell of a Gaussian signal's crossings and peaks."""

import math

import numpy as np

from asterlite.arrays import Floats


def spectral_moment(frequencies: Floats, densities: Floats, order: int) -> float:
    """λₙ = ∫|ω|ⁿ S df over both signs of f, by trapezoids. A grid that starts below zero has both."""
    sides = 1 if frequencies[0] < 0 else 2
    return sides * float(np.trapezoid(np.abs(2 * np.pi * frequencies) ** order * densities, frequencies))


def piecewise_linear_moment(frequencies: Floats, densities: Floats, order: int) -> float:
    """The same, exactly, for a spectrum that is not sampled but is linear between its points."""
    ends = np.unique([*frequencies, np.clip(0.0, frequencies[0], frequencies[-1])])
    points, weights = np.polynomial.legendre.leggauss(order // 2 + 2)
    halves = np.diff(ends) / 2
    f = ends[:-1, None] + np.outer(halves, 1 + points)
    values = np.abs(2 * np.pi * f) ** order * np.interp(f, frequencies, densities)
    return (1 if frequencies[0] < 0 else 2) * float(halves @ values @ weights)


def crossing_rate(lower: float, higher: float) -> float:
    """Rice's: the upward zero crossings in a unit of time, from λ₀ and λ₂; or the maxima, from λ₂ and λ₄."""
    return math.sqrt(higher / lower) / (2 * math.pi)


def irregularity(zeroth: float, second: float, fourth: float) -> float:
    """The upward zero crossings for each maximum: 1 in a narrow band."""
    return second / math.sqrt(zeroth) / math.sqrt(fourth)


def peak_factor(zeroth: float, first: float, second: float, duration: float, fractile: float) -> float | None:
    """Vanmarcke's: the largest modulus over that duration is below so many standard deviations, with the
    probability `fractile`. None if the duration holds too few independent peaks for the formula."""
    crossings = 2 * crossing_rate(zeroth, second) * duration / -math.log(fractile)
    if crossings <= 1:
        return None
    bandwidth = math.sqrt(max(1 - first / zeroth * first / second, 0.0))
    independent = crossings * -math.expm1(-(bandwidth**1.2) * math.sqrt(math.pi * math.log(crossings)))
    return math.sqrt(2 * math.log(independent)) if independent > 1 else None
