"""Harmonic balance for a damped mode:  M ü + C u̇ + K u + f(u) = 2Dω M u̇₁,  u₁ being the fundamental of u.

The force on the right is in phase with the velocity everywhere, as in a phase-resonance test. It gives back
what the dampers take, so D, an unknown that follows Ω, is the mode's damping ratio. It acts on the
fundamental alone: on every harmonic (Krack, Computers and Structures 154, 2015) it would in the end cancel
the damping of a higher mode, and the branch would leave along an endless tongue.
"""

import math

import numpy as np

from asterlite.arrays import Complexes, Floats
from asterlite.periodic.balance.bordered import Borders, bordered
from asterlite.periodic.balance.dynamic_stiffness import HarmonicOperator
from asterlite.periodic.balance.equations import Point
from asterlite.periodic.balance.fourier import Basis
from asterlite.periodic.balance.true_contact import Tail, TrueContact
from asterlite.periodic.balance.viscous import ViscousBalance


class DampedBalance(ViscousBalance):
    parameters = 2

    def damping_ratio(self, unknowns: Floats) -> float:
        return unknowns.item(self.count + 1)

    def _compensation(self, q: Floats) -> Floats:
        """The force that makes up for the dampers, over ΩD."""
        force, (cosine, sine) = np.zeros_like(q), self._fundamental
        force[:, cosine], force[:, sine] = (
            2 * self.model.mass * q[:, sine],
            -2 * self.model.mass * q[:, cosine],
        )
        return force

    def unknowns(self, q: Floats, square: float, spectra: tuple[Complexes, ...] = ()) -> Floats:
        """D is that which balances the power."""
        rate = self.basis.quadrature(q) * self.basis.orders
        given = math.sqrt(square) * np.vdot(rate, self._compensation(q))
        return np.append(q, [square, np.vdot(rate, self._viscous(q)) / given])

    def dynamic_stiffness(self, unknowns: Floats, basis: Basis) -> HarmonicOperator:
        square, ratio = unknowns[self.count : self.count + 2]
        return self._with_dampers(unknowns, basis, 2 * square * ratio * (basis.rates == 1))

    def borders(self, unknowns: Floats, row: Floats) -> Borders:
        """The phase is free, as without damping, but its border's unknown is D."""
        q, (square, ratio) = self.q(unknowns), unknowns[self.count : self.count + 2]
        borders, compensation = super().borders(unknowns, row), self._compensation(q)
        borders.columns[0] -= ratio * compensation.ravel()
        if self.model.damping is not None:
            borders.columns[0] += self._viscous(q).ravel() / (2 * math.sqrt(square))
        borders.columns[1] = -square * compensation.ravel()
        return borders

    def energy_gradient(self, unknowns: Floats) -> Floats:
        q, (square, ratio) = self.q(unknowns), unknowns[self.count : self.count + 2]
        gradient = super().energy_gradient(unknowns)
        gradient[:-1] -= (
            math.sqrt(square) * self._viscous(q) - square * ratio * self._compensation(q)
        ).ravel()
        return gradient

    def sensitivity(self, point: Point, contact: TrueContact) -> tuple[Floats, float]:
        """From the adjoint equations."""
        unknowns = point.last.unknowns if point.last else point.unknowns
        dynamic = self.dynamic_stiffness(unknowns, self.basis).transposed()
        borders = self.borders(unknowns, self.energy_gradient(unknowns)).transposed()
        matrix = bordered(dynamic, self.model.at_stops, contact.stiffness(self.basis), borders)
        matrix.factorise()
        adjoint = matrix.solve(0 * self.inertia, np.eye(matrix.borders)[0]) / (-2 * unknowns[self.count])
        adjoint *= abs(point.energy_rate) / self.energy_rate_off_folds(point)
        return self.q(adjoint), adjoint.item(self.count)

    def tail_shifts(self, point: Point, tail: Tail, energy_weight: float) -> tuple[Floats, Floats]:
        viscous = math.sqrt(point.unknowns[self.count]) * np.outer(
            self.model.own_damping, self.omitted.orders
        )
        dynamic = HarmonicOperator(self.omitted, tail.dynamic, viscous)
        motion = -(dynamic.inverse(np.zeros(viscous.shape, bool)) @ tail.force)
        energy = motion * (tail.force + (tail.dynamic + 2 * tail.inertia) * motion / 2)
        return tail.force_change * motion + energy_weight * energy, np.hypot(tail.dynamic, viscous)
