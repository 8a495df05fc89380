"""From an orbit of one harmonic to one of many, by damping the others and then letting them go.

Along the path, every harmonic above the first has an added damping ratio η, and the stops are softened in
proportion. At first those harmonics hardly move, and the orbit is near the one of a single harmonic. As η
falls to 0 at constant energy, the damping leads the path round their resonances, and the stops regain their
stiffness.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from asterlite.arrays import Floats
from asterlite.continuation.equations import Newton
from asterlite.continuation.homotopy import rough_steps
from asterlite.continuation.newton import corrected
from asterlite.periodic.balance.bordered import Borders, bordered
from asterlite.periodic.balance.choice import true_balance
from asterlite.periodic.balance.damped import DampedBalance
from asterlite.periodic.balance.equations import LinearisedBalance, Point
from asterlite.periodic.balance.fourier import Basis
from asterlite.periodic.balance.modal_model import ModalModel
from asterlite.periodic.balance.true_contact import TrueContact
from asterlite.periodic.modes.targets import Energy
from asterlite.system.damping import damper_coefficients

SOFTENED = 20.0  # at η = 1, the stiffest stop is at most this many times stiffer than the structure
FIRST_RATIOS = 1.0, 0.1, 30.0  # the η at which the path starts: each in turn, if Newton's method fails there
WITHOUT_STOPS = 1e4  # the η at which the stops are so soft that a linear mode is a good guess
LINEAR_BELOW = 5e-4  # η falls geometrically down to about this, and then straight to 0
PATH_WEIGHT = 0.1  # of ln η in the length of a step
NEWTON = Newton(tolerance=0.08, iterations=4)  # the tolerance is a share of the step
FIRST_NEWTON = Newton(tolerance=3e-3, iterations=25, trusted=0.2)
DIGITS = 4  # of the forces


@dataclass
class Effort:
    """What a search may still spend, in iterations on a small problem. It does not depend on the clock."""

    left: float

    def spend(self, coefficients: int, springs: int, terms: int) -> None:
        """For one iteration. The figures are fitted to measured times."""
        self.left -= 1 + coefficients / 6000 + springs**2 * (springs + terms) / 8e6


class Release(DampedBalance):
    """The unknowns are q, Ω, D, and s = −ln(η + LINEAR_BELOW), which grows along the path.

    One more equation holds the energy.
    """

    parameters = 3
    END = -math.log(LINEAR_BELOW)

    def __init__(
        self, model: ModalModel, basis: Basis, energy: float, square: float, effort: Effort, slant: float
    ) -> None:
        super().__init__(model, replace(basis, sines=True), FIRST_NEWTON)
        self.energy, self.effort, self._slant = energy, effort, slant
        # Changes of the motion count by their energy, since the high harmonics have little amplitude.
        weights = self.energy_weights.T.dot([1, square]) / (2 * energy)
        self._metric = np.append(weights, [square**-2, 0.0, PATH_WEIGHT**2])

    @cached_property
    def added_dampers(self) -> Floats:
        """For a unit η, as (oscillators, terms). Harmonic k has the ratio η·(k/3)^slant."""
        dampers = damper_coefficients(self.model.stiffness, self.model.mass, np.ones(1))
        orders = self.basis.orders
        return np.outer(dampers, (orders > 1) * orders * (np.maximum(orders, 1) / 3) ** self._slant)

    def added_ratio(self, unknowns: Floats) -> float:
        """η."""
        return math.exp(-unknowns.item(-1)) - LINEAR_BELOW

    def softening(self, unknowns: Floats) -> float:
        """What multiplies the stops' stiffness. It stays 1 if a step overshoots the end of the path."""
        return 1 / (1 + max(self.added_ratio(unknowns), 0.0) * self.model.stiffest / SOFTENED)

    def contact_at(self, unknowns: Floats) -> TrueContact:
        return TrueContact(self, unknowns, self.softening(unknowns), DIGITS)

    def linearise(self, unknowns: Floats) -> LinearisedBalance | None:
        if unknowns[self.count] <= 0 or not abs(unknowns[-1]) < 50:
            return None
        return _LinearisedRelease(self, unknowns, self.contact_at(unknowns))

    def normal(self, tangent: Floats, unknowns: Floats) -> Floats:
        return self._metric * tangent

    def length(self, change: Floats, unknowns: Floats) -> float:
        return math.sqrt((self._metric * change).dot(change))

    def correction_size(self, correction: Floats, unknowns: Floats) -> float:
        return self.length(correction, unknowns)

    def solved(self, last: LinearisedBalance, correction: Floats) -> Point:
        tangent = last.tangent()
        unit = tangent / self.length(tangent, last.unknowns)
        return Point(self, last.unknowns + correction, unit, last, energy=last.energy)


class _LinearisedRelease(LinearisedBalance):
    _balance: Release

    def factorise(self, row: Floats) -> bool:
        release, unknowns, contact = self._balance, self.unknowns, self.contact
        model, q, count = release.model, release.q(unknowns), release.count
        ratio, force = release.added_ratio(unknowns), model.at_stops.T.dot(contact.force)
        dynamic = release.dynamic_stiffness(unknowns, release.basis).damped(ratio * release.added_dampers)
        self.residual = dynamic @ q + force

        # The rates along s, of η and of the logarithm of the stops' stiffness.
        ratio_rate = -(ratio + LINEAR_BELOW)
        stiffening = -ratio_rate * release.softening(unknowns) * model.stiffest / SOFTENED * (ratio > 0)
        advanced = release.basis.quadrature(q)
        strain, inertia = release.energy_weights * unknowns[:count]
        by_q = strain + unknowns[count] * inertia + force.ravel()
        by_others = inertia.dot(unknowns[:count]) / 2, 0.0, stiffening * contact.potential  # of the energy

        # The borders of the damped mode, with those of s and of the energy in third place.
        columns, rows, _ = release.borders(unknowns, row[: count + 1])
        corner = np.zeros((len(rows) + 1,) * 2)
        corner[0, :3], corner[2, :3] = row[count:], by_others
        column = (ratio_rate * release.added_dampers) * advanced + stiffening * force
        columns = np.array([*columns[:2], column.ravel(), *columns[2:]])
        rows = np.array([*rows[:2], by_q, *rows[2:]])
        springs = contact.stiffness(release.basis)
        release.effort.spend(count, *springs.table.shape)
        self.matrix = bordered(dynamic, model.at_stops, springs, Borders(columns, rows, corner))
        return self.matrix.factorise()

    def correction(self, excess: float) -> Floats:
        border_loads = np.zeros(self.matrix.borders)
        border_loads[0], border_loads[2] = -excess, self._balance.energy - self.energy
        return self.matrix.solve(-self.residual, border_loads)[: len(self.unknowns)]


def released_at(
    guess: Point,
    target: Energy,
    effort: Effort,
    slant: float = 0.0,
    first_ratios: Sequence[float] = FIRST_RATIOS,
) -> Point | None:
    """The orbit that the path leads to from the fundamental of `guess`, with as many harmonics as that has.

    Each `slant` gives another path. None if it is lost, or the effort runs out, or it ends on a tongue.
    """
    balance, model = guess.equations, guess.equations.model
    energy = target.value / model.energy_unit
    release = Release(model, balance.basis, energy, guess.unknowns[balance.count], effort, slant)
    start = release.unknowns(
        release.basis.coefficients(balance.basis.spectrum(guess.q)), guess.unknowns[balance.count]
    )
    point = next(filter(None, (_at_ratio(release, start, ratio) for ratio in first_ratios)), None)
    if point is None or (end := _path_end(release, point)) is None:
        return None

    # The orbit is shifted in time to start from rest, unless it turns out never to be at rest.
    spectrum = release.basis.spectrum(release.q(end))
    phase = 0.0 if balance.basis.sines else np.angle(model.mass @ spectrum[:, 1] ** 2) / 2
    spectrum = spectrum * np.exp(-1j * phase * np.arange(spectrum.shape[1]))
    for basis in dict.fromkeys((balance.basis, release.basis)):
        equations = true_balance(model, basis, balance.newton)
        unknowns = equations.unknowns(basis.coefficients(spectrum), end[release.count])
        if found := corrected(equations, unknowns, target.constraint(equations)):
            return found if found.orbit().dominant_harmonic == 1 else None
    return None


def _at_ratio(release: Release, guess: Floats, ratio: float) -> Point | None:
    """The point of the path at this η, from a guess of q, Ω and D."""
    place = -math.log(ratio + LINEAR_BELOW)
    row = np.append(0 * guess, 1.0)
    return corrected(release, np.append(guess, place), lambda at: (row, at.unknowns[-1] - place))


def _path_end(release: Release, point: Point) -> Floats | None:
    release.newton, first = NEWTON, point.unknowns[-1]
    for end in rough_steps(point):
        if end.unknowns[-1] >= release.END:
            share = (release.END - point.unknowns[-1]) / (end.unknowns[-1] - point.unknowns[-1])
            return point.unknowns + share * (end.unknowns - point.unknowns)
        if release.effort.left < 0 or end.unknowns[-1] < first - 1:
            break
        point = end
    return None
