"""The equations of harmonic balance for a free vibration, for any form of the contact.

The unknowns are one vector: the oscillators' Fourier coefficients q, then Ω = ω²/shift, then whatever
variables the damping or the contact adds. The equations are (stiffness − k²Ω·mass)·q + Ψᵀf = 0 for each
harmonic k, one short of the unknowns, so that `asterlite.continuation` follows their solutions.

Reference: Krack and Gross, Harmonic Balance for Nonlinear Vibration Problems, Springer, 2019.
"""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from asterlite.arrays import Complexes, Floats
from asterlite.continuation.equations import (
    BRANCH_POINT,
    DOUBLING,
    Equations,
    Linearisation,
    Newton,
    Signature,
    Solution,
)
from asterlite.continuation.newton import Constraint
from asterlite.periodic.balance.bordered import Bordered, Borders, bordered
from asterlite.periodic.balance.contact_points import Springs
from asterlite.periodic.balance.dynamic_stiffness import HarmonicOperator
from asterlite.periodic.balance.fourier import TURN, Basis, derivative
from asterlite.periodic.balance.modal_model import ModalModel
from asterlite.periodic.balance.orbit import Orbit

DEPENDENT = 1e-6  # symmetries that move an orbit so nearly alike are one, as in a circular whirl


class LinearisedContact(ABC):
    """The stops around given unknowns. Forces and stiffnesses are weighted for the `ModalModel`."""

    force: Floats  # (components, terms)
    potential: float  # its mean over the period
    touches: bool = True  # whether any stop closes or opens; if none does, the motion is linear

    @abstractmethod
    def stiffness(self, basis: Basis) -> Floats | Springs:
        """The derivative of the force's coefficients by the motion's, for a perturbation in `basis`."""

    def completed(self, change: Floats, correcting: bool) -> Floats:
        """A change of q and Ω, followed by that of the contact's own variables."""
        return change


class LinearisedBalance(Linearisation):
    def __init__(self, balance: Balance, unknowns: Floats, contact: Any) -> None:
        """`contact` is the balance's own kind of `LinearisedContact`."""
        self._balance, self.unknowns, self.contact = balance, unknowns, contact
        self.is_admissible = contact.touches  # or else the last correction overshot a stiff stop
        self.energy = balance.linear_energy(unknowns) + contact.potential

    def factorise(self, row: Floats) -> bool:
        balance, unknowns = self._balance, self.unknowns
        dynamic, at_stops = balance.dynamic_stiffness(unknowns, balance.basis), balance.model.at_stops
        self.residual = dynamic @ balance.q(unknowns) + at_stops.T.dot(self.contact.force)
        stiffness = self.contact.stiffness(balance.basis)
        self.matrix = bordered(dynamic, at_stops, stiffness, balance.borders(unknowns, row))
        return self.matrix.factorise()

    def correction(self, excess: float) -> Floats:
        return self._solved(-self.residual, -excess, correcting=True)

    def tangent(self) -> Floats:
        return self._solved(0 * self.residual, 1.0, correcting=False)

    def orientation(self) -> int:
        return 1 - 2 * self.matrix.parity().negatives

    def _solved(self, loads: Floats, advance: float, correcting: bool) -> Floats:
        border_loads = np.zeros(self.matrix.borders)
        border_loads[0] = advance
        change = self.matrix.solve(loads, border_loads)[: self._balance.count + self._balance.parameters]
        return self.contact.completed(change, correcting)


@dataclass(eq=False, kw_only=True)
class Point(Solution):
    """A periodic orbit, as a solution of a `Balance`."""

    equations: Balance = field(kw_only=False)
    last: LinearisedBalance | None = field(default=None, kw_only=False)
    energy: float  # in the model's unit
    error: float = np.nan  # see `Orbit`
    is_free: bool = False  # on a linear mode that touches no stop
    is_off_the_law: bool = False  # the regularised forces have too few harmonics to follow it
    is_row: bool = True  # of the branch; or else it only serves to step from

    @property
    def q(self) -> Floats:
        return self.equations.q(self.unknowns)

    @property
    def is_linear(self) -> bool:
        """Whether it is known to touch no stop."""
        return self.is_free or (self.last is not None and not self.last.contact.touches)

    @property
    def omega(self) -> float:
        return math.sqrt(self.unknowns.item(self.equations.count) * self.equations.model.shift)

    @property
    def frequency(self) -> float:
        return self.omega / TURN

    @property
    def joules(self) -> float:
        return self.energy * self.equations.model.energy_unit

    @property
    def frequency_rate(self) -> float:
        """d(ln ω)/ds."""
        return self.tangent.item(self.equations.count) / self.unknowns.item(self.equations.count) / 2

    @cached_property
    def energy_rate(self) -> float:
        """dE/ds, in the model's unit."""
        unknowns = self.last.unknowns if self.last else self.unknowns
        return float(self.equations.energy_gradient(unknowns).dot(self.tangent[: self.equations.count + 1]))

    def orbit(self) -> Orbit:
        balance = self.equations
        return Orbit(
            balance.model,
            balance.basis,
            self.q.copy(),
            self.omega,
            self.joules,
            self.tangent[: balance.count + 1].copy(),
            balance.variable_spectra(self.unknowns),
            self.error,
            self.bifurcation,
            self.broken,
            balance.damping_ratio(self.unknowns),
        )


class Balance(Equations[Point]):
    """The equations of a `model`'s oscillators, on the terms of a Fourier `basis`.

    Coefficients q are (oscillators, terms), and lie flat at the start of the unknowns. The parameter of the
    branch, which turns back at a fold, is the energy. A subclass gives the form of the contact.
    """

    free_orbits_solve: ClassVar[bool]  # whether a linear mode that touches no stop is an exact solution
    parameters: ClassVar[int] = 1  # the unknowns after q that have a border of their own: Ω, then any others

    def __init__(self, model: ModalModel, basis: Basis, newton: Newton) -> None:
        self.model, self.basis, self.newton = model, basis, newton
        self.inertia = np.outer(model.mass, basis.orders**2)
        self.energy_weights = np.array([np.repeat(model.stiffness, basis.size), self.inertia.ravel()])
        self.count = self.inertia.size  # of coefficients, and so the place of Ω
        self._least_scale = 0.25 if model.is_linear_at_rest else 0.0  # else no amplitude is special
        self.signatures = len(self.perturbations)

    @abstractmethod
    def contact_at(self, unknowns: Floats) -> LinearisedContact | None:
        """None if the contact's own equations are singular there."""

    @abstractmethod
    def potential(self, unknowns: Floats) -> float: ...

    @abstractmethod
    def signature_of(self, matrix: Bordered) -> Signature: ...

    def error(self, point: Point) -> float:
        """The relative error of the frequency at this energy; NaN if there is no estimate of it."""
        return np.nan

    def harmonics_for(self, point: Point, error: float) -> int:
        """How many harmonics would leave this error, as far as that is known."""
        return self.basis.harmonics

    def damping_ratio(self, unknowns: Floats) -> float:
        """NaN if the structure has no damping."""
        return np.nan

    def variable_spectra(self, unknowns: Floats) -> tuple[Complexes, ...]:
        return ()

    def unknowns(self, q: Floats, square: float, spectra: tuple[Complexes, ...] = ()) -> Floats:
        """The vector for q and Ω, with the contact's variables from their spectra, or else from its laws."""
        return np.append(q, square)

    def q(self, unknowns: Floats) -> Floats:
        return unknowns[: self.count].reshape(self.inertia.shape)

    def dynamic_stiffness(self, unknowns: Floats, basis: Basis) -> HarmonicOperator:
        inertia = self.inertia if basis is self.basis else np.outer(self.model.mass, basis.rates**2)
        return HarmonicOperator(basis, self.model.stiffness[:, None] - unknowns.item(self.count) * inertia)

    def residual(self, unknowns: Floats, force: Floats) -> Floats:
        return self.dynamic_stiffness(unknowns, self.basis) @ self.q(unknowns) + self.model.at_stops.T.dot(
            force
        )

    def _scales(self, unknowns: Floats) -> tuple[float, float]:
        """The squared units of q and of Ω: changes are relative, except at amplitudes below the gap."""
        q = unknowns[: self.count]
        return max(float(q.dot(q)), self._least_scale), unknowns.item(self.count) ** 2

    def length(self, change: Floats, unknowns: Floats) -> float:
        (of_q, of_square), q = self._scales(unknowns), change[: self.count]
        return math.sqrt(float(q.dot(q)) / of_q + change.item(self.count) ** 2 / of_square)

    def normal(self, tangent: Floats, unknowns: Floats) -> Floats:
        of_q, of_square = self._scales(unknowns)
        row = tangent[: self.count + 1] / of_q
        row[-1] = tangent[self.count] / of_square
        return row

    def linear_energy(self, unknowns: Floats) -> float:
        squares = unknowns[: self.count] ** 2
        strain, inertia = self.energy_weights.dot(squares).tolist()
        return (strain + unknowns.item(self.count) * inertia) / 2

    def energy_gradient(self, unknowns: Floats) -> Floats:
        """Over q and Ω, where the equations hold: there dE = ω·dI, I being the action."""
        q, gradient = unknowns[: self.count], np.empty(self.count + 1)
        momentum = self.energy_weights[1] * q
        gradient[:-1], gradient[-1] = 2 * unknowns.item(self.count) * momentum, momentum.dot(q) / 2
        return gradient

    def point(self, unknowns: Floats, tangent: Floats) -> Point:
        energy = self.linear_energy(unknowns) + self.potential(unknowns)
        return Point(self, unknowns, tangent / self.length(tangent, unknowns), energy=energy)

    def turns_freely(self, q: Floats) -> bool:
        return self.model.turns_freely(self.basis, q)

    def neutral_directions(self, q: Floats, basis: Basis) -> list[Floats]:
        """The changes in `basis` that make the same orbit again: a shift in time, or a rotation."""
        if basis.parity != self.basis.parity or basis.periods != 1:
            return []
        changes = []
        if basis is self.basis and basis.sines:
            changes.append(basis.quadrature(q) * basis.orders)
        elif basis.sines:
            changes.append(basis.coefficients(derivative(self.basis.spectrum(q))))
        if basis.cosines and self.model.turning is not None and self.turns_freely(q):
            changes.append(self.model.turning @ q)
        directions: list[Floats] = []
        for change in changes:
            rest = change.ravel() - sum((direction @ change.ravel()) * direction for direction in directions)
            if (size := math.sqrt(rest @ rest)) > DEPENDENT * np.linalg.norm(q):
                directions.append(rest / size)
        return directions

    def borders(self, unknowns: Floats, row: Floats) -> Borders:
        """Of the tangent matrix, which `row` closes.

        Each neutral direction is a condition, as on the phase, and a force along it that unfolds the
        equations, as a damping does. The system is conservative, so these forces come out null.
        """
        q = self.q(unknowns)
        if not (neutral := self.neutral_directions(q, self.basis)):
            return Borders((self.inertia * -q).reshape(1, -1), row[None, :-1], row[None, -1:])
        corner = np.zeros((len(neutral) + 1,) * 2)
        corner[0, 0] = row[-1]
        return Borders(
            np.array([-(self.inertia * q).ravel(), *neutral]), np.array([row[:-1], *neutral]), corner
        )

    def tangent_matrix(
        self, unknowns: Floats, contact: LinearisedContact, basis: Basis, row: Floats
    ) -> Bordered:
        """For perturbations in `basis`. In the orbit's own, `row` closes it. Any other breaks a symmetry."""
        if basis is self.basis:
            borders = self.borders(unknowns, row)
        else:
            neutral = np.array(self.neutral_directions(self.q(unknowns), basis))
            neutral = neutral.reshape(-1, len(self.inertia) * basis.size)
            borders = Borders(neutral, neutral, np.zeros((len(neutral),) * 2))
        dynamic = self.dynamic_stiffness(unknowns, basis)
        return bordered(dynamic, self.model.at_stops, contact.stiffness(basis), borders)

    @cached_property
    def perturbations(self) -> tuple[Basis, ...]:
        """The bases whose signatures are watched: the orbit's own first."""
        if len(self.inertia) == 1:  # one oscillator has no bifurcation
            return ()
        return self.basis, *self.basis.complements

    def signature(self, point: Point, rank: int) -> Signature:
        """Of the equations at constant action, for one of `perturbations`."""
        assert point.last is not None
        unknowns = point.last.unknowns
        action = self.energy_gradient(unknowns) / (-2 * unknowns[self.count])
        return self.signature_of(
            self.tangent_matrix(unknowns, point.last.contact, self.perturbations[rank], action)
        )

    def crossing(self, rank: int) -> str:
        return DOUBLING if self.perturbations[rank].periods == 2 else BRANCH_POINT

    def linearise(self, unknowns: Floats) -> LinearisedBalance | None:
        if unknowns[self.count] <= 0 or (contact := self.contact_at(unknowns)) is None:
            return None
        return LinearisedBalance(self, unknowns, contact)

    def solved(self, last: LinearisedBalance, correction: Floats) -> Point:
        count, unknowns, tangent = self.count, last.unknowns, last.tangent()
        gradient, unit = self.energy_gradient(unknowns), tangent / self.length(tangent, unknowns)
        gain = gradient.dot(correction[: count + 1]) + last.residual.ravel().dot(correction[:count])
        point = Point(self, unknowns + correction, unit, last, energy=last.energy + float(gain))
        point.energy_rate = float(gradient.dot(unit[: count + 1]))  # while the gradient is at hand
        return point

    def correction_size(self, correction: Floats, unknowns: Floats) -> float:
        size, own = self.length(correction, unknowns), slice(self.count + 1, None)
        if len(correction) > own.start:
            size = max(size, abs(correction[own]).max() / (1 + abs(unknowns[own]).max()))
        return size

    def parameter_rate(self, point: Point) -> float:
        return point.energy_rate

    def without_drift(self, point: Point, guess: Floats) -> Floats:
        """Newton's method leaves a drift in phase or in angle, which extrapolation would amplify."""
        for neutral in self.neutral_directions(point.q, self.basis):
            guess[: self.count] -= neutral * (neutral @ (guess - point.unknowns)[: self.count])
        return guess


def at_energy(balance: Balance, joules: float) -> Constraint:
    value = joules / balance.model.energy_unit
    return lambda at: (balance.energy_gradient(at.unknowns) / value, at.energy / value - 1)


def at_frequency(balance: Balance, frequency: float) -> Constraint:
    square, row = (TURN * frequency) ** 2 / balance.model.shift, np.append(np.zeros(balance.count), 1.0)
    return lambda at: (row, at.unknowns[balance.count] - square)
