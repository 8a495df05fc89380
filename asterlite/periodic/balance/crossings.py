"""The arcs of a period on which a smooth periodic function is positive: where a stop is touched."""

from functools import cache, lru_cache
from typing import TypeAlias

import numpy as np
from scipy.fft import next_fast_len

from asterlite.arrays import Floats, Integers
from asterlite.continuation.cubic import cubic_roots
from asterlite.periodic.balance.fourier import TURN, Basis, derivative, samples

# A cubic through samples this close misplaces an instant so little that the force, which is
# continuous there, is exact to rounding.
SAMPLES_PER_HARMONIC = 12
ROUGH_SAMPLES = 5  # where a few digits of the force will do
FEWEST_SAMPLES = 128
SMALL_TABLE = 20_000  # numbers: a product by a table of the terms' samples is quicker than a transform
PANEL_PHASE = 160.0  # the most radians of its fastest harmonic that one rule of Gauss spans

# The row of a function, and the phases at which it turns positive and negative again.
Arc: TypeAlias = tuple[int, float, float]


def sampled_motion(basis: Basis, coefficients: Floats, parts: int = 1, is_rough: bool = False) -> Floats:
    """A motion and its rate, stacked, on a grid from 0 to 2π/parts inclusive that suits `positive_arcs`."""
    count = _grid_size(basis.harmonics * (ROUGH_SAMPLES if is_rough else SAMPLES_PER_HARMONIC))
    if 2 * basis.size * count > SMALL_TABLE * parts:
        return _transformed(basis, coefficients, count, parts)
    return coefficients @ _table(basis, count, parts)


@cache
def _grid_size(least: int) -> int:
    return max(FEWEST_SAMPLES, 4 * next_fast_len(-(-least // 4), real=True))


def _transformed(basis: Basis, coefficients: Floats, count: int, parts: int) -> Floats:
    spectrum = basis.spectrum(coefficients)
    values = samples(np.array([spectrum, derivative(spectrum)]), count)
    return (
        np.concatenate((values, values[..., :1]), axis=-1)
        if parts == 1
        else values[..., : count // parts + 1]
    )


@lru_cache(maxsize=32)
def _table(basis: Basis, count: int, parts: int) -> Floats:
    return _transformed(basis, np.eye(basis.size), count, parts).copy()


def positive_arcs(values: Floats, rates: Floats, span: float = TURN) -> list[Arc]:
    """The arcs of several functions, from even samples of each and of its derivative over [0, span].

    The samples lie along the last axis, and the functions are counted over the others.
    An arc shorter than the sampling step, as at grazing, is found too.
    """
    count, values, rates = values.shape[-1], values.ravel(), rates.ravel()
    step, positive = span / (count - 1), values > 0
    may_touch = abs(values[1:]) < step * abs(rates[1:] - rates[:-1])
    bounds = [[0.0] if starts else [] for starts in positive[::count].tolist()]
    for place in ((positive[1:] != positive[:-1]) | may_touch).nonzero()[0].tolist():
        row, cell = divmod(place, count)
        if cell < count - 1:  # or else the next sample is of the next function
            start, end = values.item(place), values.item(place + 1)
            for root in cubic_roots(start, end, rates.item(place) * step, rates.item(place + 1) * step):
                bounds[row].append((cell + root) * step)
    return [
        (row, phases[rank], phases[rank + 1] if rank + 1 < len(phases) else span)
        for row, phases in enumerate(bounds)
        for rank in range(0, len(phases), 2)
    ]


def gauss_points(arcs: list[Arc], fastest: float, digits: float) -> tuple[Integers, Floats, Floats]:
    """The rows, phases and weights that integrate harmonics up to `fastest` over the arcs, to `digits`."""
    rows, rules = [], []
    for row, start, end in arcs:
        panels = int((end - start) * fastest / PANEL_PHASE) + 1
        length = (end - start) / panels
        # Gauss's rule needs π points a wavelength, and then gains digits fast.
        angle = fastest * length / 2
        rule = _gauss_rule(int(angle / 2 + 0.8 * (digits * digits * angle) ** (1 / 3) + 2.5))
        for panel in range(panels):
            rules.append(scaled := rule * length)
            scaled[0] += start + panel * length
        rows += [row] * (panels * rule.shape[1])
    phases, weights = np.concatenate(rules, axis=1)
    return np.array(rows), phases, weights


@cache
def _gauss_rule(count: int) -> Floats:
    """Points and weights on [0, 1]. Large rules are slow to make, so few are used."""
    points, weights = np.polynomial.legendre.leggauss(count if count < 16 else count + -count % 4)
    return np.array([points + 1, weights]) / 2
