"""Frequencies at which to compute a response, and whether they are close enough for its peaks."""

import math
from itertools import pairwise

import numpy as np

from asterlite.arrays import Floats
from asterlite.memory import check_fits

_FINE = 0.04  # the step of t in f = fᵢ(1 + ξ sinh t), for which trapezoids miss a peak's area by 3e-4
_TOLERATED = 5e-3  # on that area, before the default grid is refined
_REACH = 2.0  # of a natural frequency: how far its own points go
_GAP = 0.01  # of the highest of those: the longest step up to there
_RATIO = 1.04  # of neighbouring frequencies, for which trapezoids miss the area under 1/f⁴ by 0.3 %


def even_grid(first: float, last: float, step: float) -> Floats:
    """From `first` by that step. The last point is moved to `last`."""
    count = max(math.floor((last - first) / step + 1e-6), 1)
    check_fits(8.0 * count, f"a grid of {count:,} frequencies")
    return np.append(first + step * np.arange(count), last)


def resonance_grid(natural: Floats, dampings: Floats, points: int, others: Floats) -> Floats:
    """`points` round each mode's circle in Nyquist's plot, and more if these do not give its peak's area."""
    around = [_round_circle(f, ratio, points) for f, ratio in zip(natural, dampings, strict=True)]
    grid, top = np.unique(np.concatenate([natural, others, *around])), _REACH * natural.max()
    gaps = (np.arange(low, high, _GAP * top) for low, high in pairwise(grid) if high <= top)
    grid = _distinct([grid, *gaps])
    is_coarse = np.abs(peak_errors(grid, natural, dampings)) > _TOLERATED
    pairs = zip(natural[is_coarse], dampings[is_coarse], strict=True)
    peaks = (_fine_grid(f, ratio, grid[0], grid[-1]) for f, ratio in pairs)
    return for_power_laws(_distinct([grid, *peaks]), top)


def for_power_laws(grid: Floats, start: float = 0.0) -> Floats:
    """With more points where, from `start` on, its own are too far apart to follow a power of f."""
    wide = [(low, high) for low, high in pairwise(grid) if low >= start and 0 < _RATIO * low < high]
    more = (np.geomspace(low, high, 1 + math.ceil(math.log(high / low, _RATIO))) for low, high in wide)
    return _distinct([grid, *more])


def peak_errors(grid: Floats, natural: Floats, dampings: Floats) -> Floats:
    """For each mode, the relative error of trapezoids on its variance under white noise, within the grid."""
    errors = np.zeros(len(natural))
    for rank in np.flatnonzero((natural >= grid[0]) & (natural <= grid[-1]) & (grid[-1] > grid[0])):
        f, ratio = natural[rank], dampings[rank]
        found, exact = (
            np.trapezoid(np.abs(_receptance(each / f, ratio)) ** 2, each)
            for each in (grid, _fine_grid(f, ratio, grid[0], grid[-1]))
        )
        errors[rank] = found / exact - 1
    return errors


def _receptance(r: Floats, ratio: float) -> np.ndarray:
    return 1 / (1 - r**2 + 2j * ratio * r)


def _fine_grid(natural: float, ratio: float, first: float, last: float) -> Floats:
    low, high = np.arcsinh((np.array([first, last]) / natural - 1) / ratio)
    inner = np.linspace(low, high, 2 + math.ceil((high - low) / _FINE))[1:-1]
    return np.concatenate([[first], natural * (1 + ratio * np.sinh(inner)), [last]])


def _round_circle(natural: float, ratio: float, points: int) -> Floats:
    r = _fine_grid(1.0, ratio, 0.0, _REACH)
    angles = np.unwrap(np.angle(1 / (4 * ratio) - 1j * _receptance(r, ratio)))
    travelled = np.append(0.0, np.cumsum(np.abs(np.diff(angles))))
    return natural * np.interp(np.linspace(0, travelled[-1], points), travelled, r)


def _distinct(parts: list[Floats]) -> Floats:
    grid = np.unique(np.concatenate(parts))
    return grid[np.append(True, np.diff(grid) > 1e-12 * grid[1:])]
