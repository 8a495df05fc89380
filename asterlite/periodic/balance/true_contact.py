"""Harmonic balance with true contact, integrated exactly between its instants, and its error."""

import math
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from asterlite.arrays import Floats
from asterlite.continuation.equations import Signature
from asterlite.periodic.balance.bordered import SMALL, Bordered
from asterlite.periodic.balance.contact_points import ContactPoints, Springs, contact_arcs
from asterlite.periodic.balance.equations import Balance, LinearisedContact, Point
from asterlite.periodic.balance.fourier import TURN, Basis
from asterlite.periodic.balance.modal_model import ModalModel

SPARE_DIGITS = 2  # of the forces, beyond those of Newton's method
TAIL_DIGITS = 3
TAIL = 4  # the error is summed over harmonics up to this many times the last one kept,
SHORTEST_TAIL = 48  # and over this many at least
SAFETY = 1.3  # for what lies beyond them
MOST_FEEDBACK = 3.0
ROUNDING = 1e-13
# At a fold the frequency at a given energy has no finite error. Beyond this slope of ln ω against
# ln E, the error is in effect the distance to the exact curve.
STEEPEST = 50.0


def _tail_end(basis: Basis) -> int:
    return max(TAIL * basis.harmonics, basis.harmonics + SHORTEST_TAIL)


class TrueContact(LinearisedContact):
    def __init__(self, balance: Balance, unknowns: Floats, scale: float = 1.0, digits: float = 0.0) -> None:
        """`scale` multiplies the stiffness of every stop. Given a few `digits`, the forces have no more."""
        model, self._basis = balance.model, balance.basis
        self.x = model.at_stops.dot(balance.q(unknowns))
        self._arcs = contact_arcs(model, self._basis, self.x, is_rough=bool(digits))
        self.touches = bool(self._arcs)
        # On a small problem, it costs less to take at once the points that the error will need.
        is_small = balance.count <= SMALL and not digits
        self._harmonics = _tail_end(self._basis) if is_small else self._basis.harmonics
        digits = digits or SPARE_DIGITS - math.log10(balance.newton.tolerance)
        digits *= 0.6 if is_small else 1.0  # a rule for faster harmonics gives the others more digits
        self._points = ContactPoints(self._arcs, self._basis, self.x, self._harmonics, digits, scale)
        self.force, self.potential = self._points.force(), self._points.potential
        if preload := model.preload:  # the static load balances it, and has its own potential
            self.force[:, 0] -= scale * preload.force
            self.potential -= scale * (preload.potential + float(preload.force @ self.x[:, 0]))
            self.touches = not model.is_linear_at_rest or self._changes_state(model)

    def _changes_state(self, model: ModalModel) -> bool:
        lengths = [end - start for _, arcs in self._arcs for _, start, end in arcs]
        return lengths != [TURN / self._basis.repeats] * sum(each.law.is_closed for each in model.contacts)

    def stiffness(self, basis: Basis) -> Springs:
        return self._points.springs(basis)

    def finer_points(self, harmonics: int) -> ContactPoints:
        if harmonics <= self._harmonics:
            return self._points
        return ContactPoints(self._arcs, self._basis, self.x, harmonics, TAIL_DIGITS)


class Tail(NamedTuple):
    """What contact does to the terms that an orbit omits. Arrays are (oscillators, those terms)."""

    force: Floats
    force_change: Floats  # when the orbit changes along a given direction
    inertia: Floats  # k²Ω·mass
    dynamic: Floats  # the dynamic stiffness, contact included


class TrueBalance(Balance):
    free_orbits_solve = True

    def contact_at(self, unknowns: Floats) -> TrueContact:
        return TrueContact(self, unknowns)

    def potential(self, unknowns: Floats) -> float:
        return self.contact_at(unknowns).potential

    def springs(self, unknowns: Floats) -> int:
        """About how many the stiffness of the contact takes: the size of the matrix that is factorised."""
        arcs = contact_arcs(self.model, self.basis, self.model.at_stops.dot(self.q(unknowns)))
        closed = sum(group.law.components * (end - start) for group, own in arcs for _, start, end in own)
        return int(closed * self.basis.harmonics / 2)

    def signature_of(self, matrix: Bordered) -> Signature:
        return matrix.inertia()

    @cached_property
    def perturbations(self) -> tuple[Basis, ...]:
        if len(self.inertia) == 1 and self.model.damping is None:
            return ()
        return (self.basis, *self.basis.complements, *self.basis.doubled)

    @cached_property
    def omitted(self) -> Basis:
        """The terms over which the error is summed."""
        return replace(self.basis, harmonics=_tail_end(self.basis), above=self.basis.harmonics)

    @cached_property
    def _omitted_inertia(self) -> Floats:
        return np.outer(self.model.mass, self.omitted.orders**2)

    def error(self, point: Point) -> float:
        return (
            float(self._tail_errors(point).max()) + (point.last.remaining if point.last else 0.0) + ROUNDING
        )

    def harmonics_for(self, point: Point, error: float) -> int:
        return int(np.flatnonzero(self._tail_errors(point) > error).max(initial=self.basis.harmonics))

    def _tail_errors(self, point: Point) -> Floats:
        """For each harmonic, the error due to it and to all those above it.

        The shifts of the frequency alternate, so the largest of their sums is a bound even where the whole
        sum cancels.
        """
        contact: TrueContact = point.last.contact if point.last else self.contact_at(point.unknowns)
        at_stops, points = self.model.at_stops, contact.finer_points(self.omitted.harmonics)
        direction, energy_weight = self.sensitivity(point, contact)
        tensions = points.springs(self.basis).stretches(at_stops.dot(direction))
        force, change = at_stops.T @ points.force_and_change(self.omitted, tensions)

        # Contact moves a resonance by its mean stiffness, but holds nothing back between impacts.
        springs = self.model.stiffness[:, None]
        inertia = point.unknowns.item(self.count) * self._omitted_inertia
        added = (points.directions.dot(at_stops) ** 2).sum(axis=0)[:, None]
        dynamic = (springs + 1e-100) - inertia + np.minimum(added, (springs + inertia) / 4)
        shifts, detuning = self.tail_shifts(point, Tail(force, change, inertia, dynamic), energy_weight)

        # A shift s beyond the detuning δ of its own resonance would leave it: s³ ≈ (first estimate)·δ².
        if np.count_nonzero(resonant := 2 * inertia * abs(shifts) > detuning):
            shifts[resonant] = np.cbrt(shifts[resonant] * (detuning[resonant] / inertia[resonant] / 2) ** 2)
        # The omitted motion presses further into the stop, the more so as the impact is brief and hard.
        feedback = min(max(-2 * float(np.vdot(added / detuning, dynamic / detuning)), 0.0), MOST_FEEDBACK)
        by_harmonic = np.bincount(self.omitted.orders, shifts.sum(axis=0))
        return SAFETY * (1 + feedback) * abs(by_harmonic[::-1].cumsum()[::-1])

    def energy_rate_off_folds(self, point: Point) -> float:
        return max(abs(point.energy_rate), point.energy * max(abs(point.frequency_rate), 0.5) / STEEPEST)

    def sensitivity(self, point: Point, contact: TrueContact) -> tuple[Floats, float]:
        """The shift of ln ω at constant energy, under a force on each coefficient, and under an added energy.

        The equations are symmetric, so the first lies along the branch.
        """
        rate = self.energy_rate_off_folds(point)
        return self.q(point.tangent) / rate, -point.frequency_rate / rate

    def tail_shifts(self, point: Point, tail: Tail, energy_weight: float) -> tuple[Floats, Floats]:
        """The shift of ln ω that each omitted term would make, and the modulus of its dynamic stiffness.

        Its force p on an oscillator of dynamic stiffness D lowers the energy, at constant action I, by
        p²/2D. As ω = dE/dI, its rate along the branch gives the shift of ω.
        """
        response = tail.force / tail.dynamic
        rates = energy_weight * (response * tail.inertia - tail.force / 2) - tail.force_change
        return response * rates, abs(tail.dynamic)
