"""Harmonic balance for a forced response:  M ü + C u̇ + K u + f(u) = Re(p·e^(iωt)).

The load sets the phase, so no direction is neutral. The parameter of the branch is the frequency.
"""

from __future__ import annotations

import math
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from asterlite.arrays import Complexes, Floats
from asterlite.continuation.equations import Newton, Signature
from asterlite.periodic.balance.bordered import Borders, bordered
from asterlite.periodic.balance.contact_points import ContactPoints, Springs, contact_arcs
from asterlite.periodic.balance.dissipation import WARM_UP, Dissipation
from asterlite.periodic.balance.dynamic_stiffness import HarmonicOperator
from asterlite.periodic.balance.equations import LinearisedBalance, LinearisedContact, Point
from asterlite.periodic.balance.fourier import Basis
from asterlite.periodic.balance.modal_model import ModalModel
from asterlite.periodic.balance.true_contact import SAFETY, SPARE_DIGITS
from asterlite.periodic.balance.viscous import ViscousBalance

TAIL, SHORTEST_TAIL = 2, 16  # the error is summed up to this many times the last harmonic, and this many more
AT_STOPS = 0.1  # the weight of the error of the stops' own motion
STILL = 1e-6  # of what they could move by: less is rounding
FEEDBACK = 0.5, 4.0  # the bounds of the factor by which contact changes the omitted motion
# At a fold the motion at a given frequency has no finite error. Where the motion changes this many times
# faster than the frequency, the error is in effect the distance to the exact curve.
STEEPEST = 30.0


class ForcedContact(LinearisedContact):
    """The elastic forces are integrated exactly. Those of damping and friction are added, from samples."""

    def __init__(
        self, model: ModalModel, basis: Basis, q: Floats, omega: float, digits: float, is_finer: bool = False
    ) -> None:
        """`is_finer` if it checks an orbit of half as many harmonics, beside which the others are small."""
        x, warm_up = model.at_stops.dot(q), WARM_UP * (3 if is_finer else 1)
        self._basis, self.arcs = basis, contact_arcs(model, basis, x, is_rough=is_finer)
        self._points = ContactPoints(self.arcs, basis, x, basis.harmonics, digits)
        self.elastic_force, self.potential = self._points.force(), self._points.potential
        self.touches = bool(self.arcs or model.preload)
        if preload := model.preload:  # the static load balances it, and has its own potential
            self.elastic_force[:, 0] -= preload.force
            self.potential -= preload.potential + float(preload.force @ x[:, 0])
        self.force, self._dissipation = self.elastic_force, None
        self.slope: Floats | None = None  # of the force by ln ω, once its own stiffness has been asked for
        if model.dissipating and self.arcs:
            self._dissipation = Dissipation(model, basis, q, omega, warm_up)
            self.force = self.force + self._dissipation.force()

    def stiffness(self, basis: Basis) -> Springs:
        if self._dissipation is None:
            return self._points.springs(basis)
        coupled, slope = self._dissipation.springs(basis)
        if basis is self._basis:
            self.slope = slope
        return self._points.springs(basis).joined(coupled)


class Refinement(NamedTuple):
    """An estimate of the exact orbit, on more harmonics."""

    q: Floats  # on the balance's `finer` basis
    square: float  # Ω
    errors: Floats  # for each harmonic, that due to it and to all those above it
    force_change: float  # relative: what the omitted motion does to the stops' forces


class LinearisedResponse(LinearisedBalance):
    _balance: ForcedBalance

    def __init__(self, balance: ForcedBalance, unknowns: Floats, contact: ForcedContact) -> None:
        super().__init__(balance, unknowns, contact)
        self.is_admissible = True

    def factorise(self, row: Floats) -> bool:
        balance, unknowns, contact = self._balance, self.unknowns, self.contact
        dynamic, at_stops = balance.dynamic_stiffness(unknowns, balance.basis), balance.model.at_stops
        self.residual = dynamic @ balance.q(unknowns) + at_stops.T.dot(contact.force) - balance.load(unknowns)
        stiffness = contact.stiffness(balance.basis)
        column = balance.parameter_column(unknowns, contact)
        self.matrix = bordered(dynamic, at_stops, stiffness, Borders(column, row[None, :-1], row[None, -1:]))
        return self.matrix.factorise()

    def holds_over(self, correction: Floats) -> bool:
        if self.contact.touches:
            return True
        balance = self._balance
        x = balance.model.at_stops.dot(balance.q(self.unknowns + correction))
        return not contact_arcs(balance.model, balance.basis, x)

    def tangent(self) -> Floats:
        return self._tangent

    @cached_property
    def _tangent(self) -> Floats:
        return super().tangent()

    @cached_property
    def refinement(self) -> Refinement:
        """The omitted harmonics respond to the contact's forces, and so change those on the kept ones."""
        balance, unknowns = self._balance, self.unknowns
        model, finer, kept = balance.model, balance.finer, balance.kept_terms
        q = np.zeros((len(model.mass), finer.size))
        q[:, kept], square = balance.q(unknowns), unknowns.item(balance.count)
        if not self.contact.touches:
            return Refinement(q, square, np.zeros(1), 0.0)
        receptance = balance.dynamic_stiffness(unknowns, finer).inverse(balance.kept_pairs)

        def omitted_motion(force: Floats) -> Floats:
            motion = receptance @ model.at_stops.T.dot(-force)
            motion[:, kept] = 0.0
            return motion

        first_force = balance.finer_force(q, unknowns)
        tail = omitted_motion(first_force)
        change = balance.finer_force(q + tail, unknowns) - first_force
        # The multiple of that motion which best meets its own equation.
        left = tail - omitted_motion(change)
        multiple = min(max(np.vdot(tail, left) / (np.vdot(left, left) + 1e-300), FEEDBACK[0]), FEEDBACK[1])
        missing = (first_force + multiple * change)[:, kept] - self.contact.force
        shift = self.matrix.solve(model.at_stops.T.dot(-missing), np.zeros(1))
        q += (tail := multiple * tail)
        q[:, kept] += balance.q(corrected := shift + self.correction(0.0))

        # Back along the branch to the same frequency.
        tangent = self.tangent()
        least = 2 * square * balance.length(tangent, unknowns) / STEEPEST
        along = shift[-1] * tangent[-1] / max(abs(tangent[-1]), least) ** 2
        moved = balance.q(shift - along * tangent)
        squares = np.bincount(finer.orders, model.mass.dot(tail * tail))[::-1].cumsum()[::-1]
        error = (squares[0] + model.mass.dot(moved * moved).sum()) / model.mass.dot(q * q).sum()
        # A light part counts for nothing by its mass, however it rattles.
        missed, whole = (model.at_stops.dot(each) for each in (np.hstack([moved, tail]), q))
        still = STILL**2 * np.vdot(model.at_stops, model.at_stops) * np.vdot(q, q)
        error = max(error, AT_STOPS**2 * np.vdot(missed, missed) / (np.vdot(whole, whole) + still))
        errors = SAFETY * np.sqrt(error * (squares + 1e-300) / (squares[0] + 1e-300))
        force_change = multiple * math.sqrt(
            np.vdot(change, change) / (np.vdot(first_force, first_force) + 1e-300)
        )
        return Refinement(q, square + corrected[-1], errors, force_change)


class ForcedBalance(ViscousBalance):
    """Its error is the RMS of that of the motion, over the motion's own. The mass weighs both."""

    def __init__(self, model: ModalModel, basis: Basis, newton: Newton) -> None:
        super().__init__(model, basis, newton)
        assert model.load is not None
        self._load, self._least_scale = model.load, 1e-300  # a resonance matters even far below the gap
        self._digits = 2 * SPARE_DIGITS - math.log10(newton.tolerance)  # short steps have a tighter tolerance
        self._steady_load = None if self._load.powers.any() else self._on_terms(self._load.at(1.0))

    def omega(self, unknowns: Floats) -> float:
        return math.sqrt(unknowns.item(self.count) * self.model.shift)

    def load(self, unknowns: Floats) -> Floats:
        if self._steady_load is not None:
            return self._steady_load
        return self._on_terms(self._load.at(self.omega(unknowns)))

    def _on_terms(self, amplitudes: Complexes) -> Floats:
        load = np.zeros(self.inertia.shape)
        load[:, self._fundamental] = np.array([amplitudes.real, -amplitudes.imag]).T / math.sqrt(2)
        return load

    def linear_response(self, square: float) -> Floats:
        """The unknowns, if there were no stop."""
        unknowns = self.unknowns(0 * self.inertia, square)
        receptance = self.dynamic_stiffness(unknowns, self.basis).inverse(np.zeros(self.inertia.shape, bool))
        return self.unknowns(receptance @ self.load(unknowns), square)

    def dynamic_stiffness(self, unknowns: Floats, basis: Basis) -> HarmonicOperator:
        return self._with_dampers(unknowns, basis)

    def contact_at(self, unknowns: Floats) -> ForcedContact:  # type: ignore[override]
        return ForcedContact(self.model, self.basis, self.q(unknowns), self.omega(unknowns), self._digits)

    def linearise(self, unknowns: Floats) -> LinearisedResponse | None:
        if not (unknowns[self.count] > 0 and math.isfinite(unknowns.sum())):
            return None
        return LinearisedResponse(self, unknowns, self.contact_at(unknowns))

    def neutral_directions(self, q: Floats, basis: Basis) -> list[Floats]:
        return []

    def parameter_column(self, unknowns: Floats, contact: ForcedContact) -> Floats:
        """The derivative of the residual by Ω, as a row."""
        q, square = self.q(unknowns), unknowns.item(self.count)
        column = self._viscous(q) / (2 * math.sqrt(square)) - self.inertia * q
        if self._steady_load is None:
            column -= self._on_terms(self._load.slope(self.omega(unknowns))) / (2 * square)
        if contact.slope is not None:
            column += self.model.at_stops.T.dot(contact.slope) / (2 * square)
        return column.reshape(1, -1)

    def energy_gradient(self, unknowns: Floats, contact: ForcedContact | None = None) -> Floats:
        q, (strain, inertia) = unknowns[: self.count], self.energy_weights
        elastic = self.model.at_stops.T.dot((contact or self.contact_at(unknowns)).elastic_force)
        gradient, momentum = np.empty(self.count + 1), inertia * q
        gradient[:-1] = strain * q + unknowns.item(self.count) * momentum + elastic.ravel()
        gradient[-1] = momentum.dot(q) / 2
        return gradient

    def solved(self, last: LinearisedBalance, correction: Floats) -> Point:
        unknowns, tangent = last.unknowns, last.tangent()
        gradient = self.energy_gradient(unknowns, last.contact)
        unit = tangent / self.length(tangent, unknowns)
        point = Point(
            self, unknowns + correction, unit, last, energy=last.energy + float(gradient.dot(correction))
        )
        point.energy_rate = float(gradient.dot(unit))
        return point

    def parameter_rate(self, point: Point) -> float:
        return point.frequency_rate

    def signature(self, point: Point, rank: int) -> Signature:
        """Of the equations at constant frequency, for one of `perturbations`."""
        assert point.last is not None
        unknowns, contact = point.last.unknowns, point.last.contact
        if rank == 0 and hasattr(point.last, "matrix"):  # by Cramer's rule, from the matrix at hand
            (negatives, size), rate = point.last.matrix.parity(), point.last.tangent()[-1]
            return Signature(negatives ^ int(rate < 0), size + math.log(abs(rate) + 1e-300))
        if not contact.touches:  # a damped linear structure has no bifurcation
            return Signature(0, 0.0)
        basis = self.perturbations[rank]
        none = np.empty((0, len(self.inertia) * basis.size))
        dynamic, borders = self.dynamic_stiffness(unknowns, basis), Borders(none, none, np.empty((0, 0)))
        return bordered(dynamic, self.model.at_stops, contact.stiffness(basis), borders).parity()

    def springs(self, unknowns: Floats) -> int:
        rubbed = max((len(each.loaded) for each in self.model.dissipating), default=0)
        return super().springs(unknowns) * (1 + rubbed // 2)

    @cached_property
    def finer(self) -> Basis:
        """The terms over which the error is summed."""
        return replace(self.basis, harmonics=TAIL * self.basis.harmonics + SHORTEST_TAIL)

    @cached_property
    def kept_terms(self) -> np.ndarray:
        """Where those of the basis lie among them."""
        return np.flatnonzero(self.finer.orders <= self.basis.harmonics)

    @cached_property
    def kept_pairs(self) -> np.ndarray:
        return np.tile(self.finer.orders <= self.basis.harmonics, (len(self.inertia), 1))

    def finer_force(self, q: Floats, unknowns: Floats) -> Floats:
        return ForcedContact(
            self.model, self.finer, q, self.omega(unknowns), self._digits - 2 * SPARE_DIGITS, is_finer=True
        ).force

    def refinement(self, point: Point) -> Refinement:
        if not isinstance(last := point.last, LinearisedResponse):  # a bifurcation, which is interpolated
            last = LinearisedResponse(self, point.unknowns, self.contact_at(point.unknowns))
            last.factorise(point.normal)
        return last.refinement

    def _tail_errors(self, point: Point) -> Floats:
        return self.refinement(point).errors
