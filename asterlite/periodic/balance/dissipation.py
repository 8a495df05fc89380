"""What contact damping and friction add to the forces of a periodic motion.

Friction depends on the past, so it is followed in time, on even samples of the period. Its law is of first
order in their spacing. Twice the result on every sample, less that on every other one, is of second order.
"""

from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.fft import next_fast_len

from asterlite.arrays import Complexes, Floats, Integers
from asterlite.periodic.balance.contact_points import Springs
from asterlite.periodic.balance.fourier import TURN, Basis, samples, spectrum_of
from asterlite.periodic.balance.friction import SampledStop
from asterlite.periodic.balance.modal_model import Contact, ModalModel

SAMPLES_PER_HARMONIC = 24
FEWEST_SAMPLES = 768
WARM_UP = 2  # the laps of a contact that never opens, for its friction to become periodic


def sample_count(harmonics: int, fineness: float = 1.0) -> int:
    return 4 * next_fast_len(
        int(fineness * max(FEWEST_SAMPLES, SAMPLES_PER_HARMONIC * harmonics) / 4), real=True
    )


class Touch(NamedTuple):
    """A time for which a stop is closed, from a sample at which it is open."""

    contact: Contact
    sampled: SampledStop
    places: Integers  # of its samples in the period, beyond which they may run
    weights: Floats  # of its samples in a mean over the period
    moves: Floats  # 0 for a sample that stands for the rest, and else 1


def touches(
    model: ModalModel,
    contact: Contact,
    spectrum: Complexes,
    omega: float,
    count: int,
    repeats: int,
    extrapolated: bool = True,
    warm_up: int = WARM_UP,
) -> Iterator[Touch]:
    """Those that begin in the first of the period's `repeats` parts. `spectrum` is the oscillators'."""
    stop, lap = model.stops[contact.number], count // repeats
    positions = samples(model.in_space[contact.number] @ spectrum, count)
    is_closed = stop.law.surface(positions[: stop.law.components]).depth > 0
    grids = {1: 2.0, 2: -2.0} if extrapolated else {1: 1.0}  # a spacing, and its weight

    def touch(first: int, last: int, counted_from: int, from_rest: bool) -> Touch:
        parts = [np.arange(first - spacing * from_rest, last + 1, spacing) for spacing in grids]
        places, lengths = np.concatenate(parts), list(map(len, parts))
        rank = np.concatenate([np.arange(length) for length in lengths])
        moves = 1.0 * (rank >= from_rest)
        rates = omega * count / TURN / np.repeat(list(grids), lengths) * (rank > from_rest)
        weights = np.repeat(list(grids.values()), lengths) * (places > counted_from) * repeats / count
        sampled = SampledStop(stop, (positions[:, places % count] * moves).T, rates, rank == 0)
        return Touch(contact, sampled, places, weights, moves)

    breaks = 2 * np.flatnonzero(~is_closed[:lap:2])
    if not len(breaks):  # friction starts from nothing at rest, which decides its mean if it never slides
        yield touch(-warm_up * lap * bool(stop.friction) - 2, lap, 0, from_rest=True)
        return
    ends = np.append(breaks[1:], breaks[0] + lap)
    is_touch = (ends - breaks > 2) | is_closed[breaks + 1]
    for first, last in zip(breaks[is_touch].tolist(), ends[is_touch].tolist(), strict=True):
        yield touch(first, last, first, from_rest=False)


class Dissipation:
    """Forces and stiffnesses are weighted for the `ModalModel`."""

    def __init__(
        self, model: ModalModel, basis: Basis, q: Floats, omega: float, warm_up: int = WARM_UP
    ) -> None:
        self._model, self._basis, self._count = model, basis, sample_count(basis.harmonics)
        spectrum = basis.spectrum(q)
        self.touches = [
            touch
            for contact in model.dissipating
            for touch in touches(model, contact, spectrum, omega, self._count, basis.repeats, warm_up=warm_up)
        ]

    def force(self) -> Floats:
        """As (components, terms)."""
        return self._projected([touch.sampled.added_force() for touch in self.touches])

    def springs(self, basis: Basis) -> tuple[list[Springs], Floats]:
        """The stiffness of each touch, for a perturbation in `basis`; and the force's derivative by ln ω."""
        springs, slopes, at_stops = [], [], self._model.at_stops
        for contact, sampled, places, weights, moves in self.touches:
            shapes, table = _shapes(basis, places * (TURN / self._count))
            shapes *= moves[:, None]
            moving = np.flatnonzero(at_stops[contact.loaded].any(axis=1))
            changes, slope = sampled.added_changes(shapes, moving)
            block = (contact.weight * weights[:, None] * shapes).T.dot(changes.reshape(len(shapes), -1))
            block = np.vstack(np.hsplit(block, len(moving)))
            directions = np.eye(len(at_stops))[contact.loaded[moving].repeat(len(table))]
            springs.append(Springs(directions, np.tile(table, (len(moving), 1)), (block,)))
            slopes.append(slope)
        return springs, self._projected(slopes)

    def _projected(self, forces: list[Floats]) -> Floats:
        """Forces (samples, components) for each touch."""
        history = np.zeros((len(self._model.at_stops), self._count))
        for (contact, _, places, weights, _), force in zip(self.touches, forces, strict=True):
            for row, values in zip(contact.loaded, force.T, strict=False):
                history[row] += contact.weight * np.bincount(
                    places % self._count, weights * values, self._count
                )
        return self._count * self._basis.coefficients(spectrum_of(history))


def _shapes(basis: Basis, phases: Floats) -> tuple[Floats, Floats]:
    """A few shapes in time (phases, shapes), and the share of each in the terms (shapes, terms).

    Over a brief touch every harmonic is a short series of Chebyshev's polynomials.
    """
    middle, half = (phases.max() + phases.min()) / 2, np.ptp(phases) / 2
    angle = half * basis.harmonics / basis.periods
    if (count := int(angle + 3 * angle ** (1 / 3) + 3)) >= basis.size:
        return basis.table(phases), np.eye(basis.size)
    nodes, fit = _chebyshev_fit(count)
    shapes = np.cos(np.arccos(np.clip((phases - middle) / half, -1, 1))[:, None] * np.arange(count))
    return shapes, fit.dot(basis.table(middle + half * nodes))


@cache
def _chebyshev_fit(count: int) -> tuple[Floats, Floats]:
    """Nodes on [−1, 1], and the matrix that gives a series from its values there."""
    nodes = np.polynomial.chebyshev.chebpts1(count)
    return nodes, np.linalg.inv(np.polynomial.chebyshev.chebvander(nodes, count - 1))


def wear_power(model: ModalModel, basis: Basis, q: Floats, omega: float) -> float:
    """Archard's: the mean of the normal force times the sliding speed, summed over the stops."""
    power, count, spectrum = 0.0, sample_count(basis.harmonics), basis.spectrum(q)
    for contact in model.contacts:
        if model.in_space[contact.number][1:].any():
            for touch in touches(model, contact, spectrum, omega, count, basis.repeats):
                power += contact.weight * float(touch.weights @ touch.sampled.wear_power())
    return max(power * model.energy_unit, 0.0)
