"""The equations of small perturbations of an orbit between elastic stops, over one period."""

from itertools import pairwise

import numpy as np
from scipy import linalg

from asterlite.arrays import Booleans, Complexes, Floats
from asterlite.periodic.balance.contact_points import contact_arcs
from asterlite.periodic.balance.equations import DEPENDENT
from asterlite.periodic.balance.fourier import TURN, values_at
from asterlite.periodic.balance.orbit import Orbit
from asterlite.periodic.stability.propagators import chained, damped_propagators, propagators

EXPONENTIAL_STEPS = 256  # a period, at least, where the stiffness varies; and this many for each harmonic:
STEPS_PER_HARMONIC = 8
BATCH = 1 << 21  # numbers in the propagators that are formed at once
TOKEN_MASS = 1e-4  # of damping²/stiffness: given to a damper without mass, it leaves its creep as it is
# Two exponentials of these means of the stiffness at Gauss's two points make a step of order 4.
GAUSS_POINTS = 0.5 + np.array([-1, 1]) * np.sqrt(3) / 6
MAGNUS_WEIGHTS = 0.5 + np.array([[1, -1], [-1, 1]]) * np.sqrt(3) / 3


class Variations:
    """The equations of small perturbations, p″ + C·p′ + (Λ + Ψᵀ·S(θ)·Ψ)·p = 0, on modes of unit mass.

    Modes above `highest` yield statically, in series with the stops. The force that makes up for the damping
    is not perturbed.
    """

    def __init__(self, orbit: Orbit, highest: float) -> None:
        self.orbit, model = orbit, orbit.model
        mass = np.where(model.mass > 0, model.mass, TOKEN_MASS * model.own_damping**2 / model.stiffness)
        self.moving: Booleans = ((model.omegas <= highest) | (model.mass == 0)) & (mass > 0)
        moving, ratio = self.moving, orbit.omega / model.omega
        self._root_mass = np.sqrt(mass[moving]) * ratio
        self._squares = model.stiffness[moving] / self._root_mass**2
        self._at_stops = model.at_stops[:, moving] / self._root_mass
        static = model.at_stops[:, ~moving]
        self._flexibility = (static / model.stiffness[~moving]) @ static.T
        self._damping = None
        if model.damping is not None:
            damping = model.damping_matrix[np.ix_(moving, moving)]
            self._damping = ratio * damping / np.outer(self._root_mass, self._root_mass)
        # Displacements and velocities on an equal footing, by a scaling that keeps the map symplectic.
        balanced = np.maximum(self._squares, 1.0) ** 0.25
        self._scales = np.concatenate([balanced, 1 / balanced])
        self._x = model.at_stops @ orbit.spectrum

    def multipliers(self, newmark_steps: int | None = None, fineness: float = 1.0) -> tuple[Complexes, int]:
        """Those that are not trivial, and the number of the others. `fineness` scales the exponential steps.

        Between symmetric stops the stiffness repeats after half a period. The multipliers of that half tell
        the trivial ones, which are −1, from those that break the symmetry, which are 1.
        """
        basis = self.orbit.basis
        steps = newmark_steps or fineness * max(EXPONENTIAL_STEPS, STEPS_PER_HARMONIC * basis.harmonics)
        matrix = self._transition(TURN / basis.repeats, steps, bool(newmark_steps))
        if not basis.sines:  # the orbit then retraces its way
            (a, b), (c, d) = (np.hsplit(half, 2) for half in np.vsplit(matrix, 2))
            matrix = np.block([[d.T, b.T], [c.T, a.T]]) @ matrix
        if not np.isfinite(matrix).all():
            return np.array([np.inf + 0j]), 0
        halves = 1 if basis.parity is None else 2
        if self._damping is not None:
            return np.linalg.eigvals(matrix).astype(complex) ** halves, 0
        values, vectors = np.linalg.eig(matrix)
        kept = self._nontrivial(values, vectors, 1 if halves == 1 else -1)
        return values[kept].astype(complex) ** halves, len(values) - len(kept)

    def _stops(self, phases: Floats) -> tuple[Floats, Floats]:
        """The stops' forces (components, phases) and stiffness (phases, components, components)."""
        model, x = self.orbit.model, values_at(self._x, phases)
        force, stiffness = np.zeros_like(x), np.zeros((len(phases), len(x), len(x)))
        for each in model.contacts:
            response = each.law.response(x[each.components], self.orbit.softness(each))
            force[each.components] = each.weight * response.force
            stiffness[:, each.components, each.components] = each.weight * response.stiffness.T
        return force - (model.preload.force[:, None] if model.preload else 0.0), stiffness

    def _pieces(self, span: float, steps: float, is_newmark: bool) -> tuple[Floats, Floats, Floats]:
        """The span in pieces of constant stiffness: their lengths, stiffnesses and counts of steps."""
        orbit, model = self.orbit, self.orbit.model
        found = contact_arcs(model, orbit.basis, model.at_stops @ orbit.coefficients)
        instants = sorted({0.0, span, *(phase for _, arcs in found for arc in arcs for phase in arc[1:])})
        curved = [arc[1:] for group, arcs in found if group.law.varies_in_contact for arc in arcs]

        lengths: list[float] = []
        counts: list[int] = []
        phases: list[Floats] = []
        paired: list[int] = []  # the pieces that make steps of order 4, by twos
        for start, end in pairwise(instants):
            count, middle = int((end - start) / TURN * steps) + 1, (start + end) / 2
            step = (end - start) / count
            if not (orbit.variables or any(first < middle < last for first, last in curved)):
                points, length, taken = np.array([middle]), end - start, count
            elif is_newmark:
                points, length, taken = start + step * (np.arange(count) + 0.5), step, 1
            else:
                points, length, taken = (
                    start + step * np.add.outer(range(count), GAUSS_POINTS).ravel(),
                    step / 2,
                    1,
                )
                paired += range(len(lengths), len(lengths) + 2 * count)
            phases.append(points)
            lengths += [length] * len(points)
            counts += [taken] * len(points)
        stiffness = self._stops(np.concatenate(phases))[1]
        if paired:
            means = MAGNUS_WEIGHTS @ stiffness[paired].reshape(len(paired) // 2, 2, -1)
            stiffness[paired] = means.reshape(-1, *stiffness.shape[1:])
        return np.array(lengths), stiffness, np.array(counts)

    def _transition(self, span: float, steps: float, is_newmark: bool) -> Floats:
        """What becomes of the state (p, p′), scaled, from the phase 0 to `span`."""
        lengths, stops, counts = self._pieces(span, steps, is_newmark)
        stops = np.linalg.solve(np.eye(stops.shape[1]) + stops @ self._flexibility, stops)
        product, batch = np.eye(len(self._scales)), max(1, BATCH // len(self._scales) ** 2)
        for first in range(0, len(lengths), batch):
            some = slice(first, first + batch)
            stiffness = np.diag(self._squares) + self._at_stops.T @ stops[some] @ self._at_stops
            pieces = lengths[some], counts[some] if is_newmark else None
            if self._damping is None:
                scaled = self._scales[:, None] * propagators(stiffness, *pieces) / self._scales
            else:
                scaled = damped_propagators(stiffness, self._damping, self._scales, *pieces)
            product = chained(scaled) @ product
        return product

    def _nontrivial(self, values: Complexes, vectors: Complexes, trivial: float) -> list[int]:
        """The eigenvalues, less a pair for each direction that only gives the same orbit again.

        An error δ of the orbit moves such a pair by √δ, so its eigenvectors tell it better than its values.
        Projecting those directions out of the matrix would spoil its symplectic form, and with it the
        modulus 1 of the multipliers of a stable orbit.
        """
        neutral = self._neutral_directions()
        aside = linalg.norm(vectors - neutral @ (neutral.T @ vectors), axis=0) + abs(values - trivial)
        kept = list(range(len(values)))
        for _ in range(neutral.shape[1]):
            kept.remove(first := min(kept, key=lambda each: aside[each]))
            kept.remove(
                min(kept, key=lambda each: abs(values[each] * values[first] - 1) + 1e-3 * aside[each])
            )
        return kept

    def _neutral_directions(self) -> Floats:
        """Orthonormal columns: a shift along the orbit, and a rotation in centred rings."""
        orbit, moving, start = self.orbit, self.moving, np.zeros(1)
        q, rate = orbit.history(start)[:, 0], orbit.history(start, 1)[:, 0] / orbit.omega
        # The equations give the acceleration far better than the series does.
        acceleration = (
            -self._squares * self._root_mass * q[moving] - self._at_stops.T @ self._stops(start)[0][:, 0]
        )
        neutral = [np.concatenate([self._root_mass * rate[moving], acceleration])]
        model, turning = orbit.model, orbit.model.turning
        is_free = (
            not model.off_centre if orbit.variables else model.turns_freely(orbit.basis, orbit.coefficients)
        )
        if turning is not None and is_free:
            turned, shifted = (
                turning @ orbit.spectrum,
                1j * np.arange(orbit.spectrum.shape[1]) * orbit.spectrum,
            )
            both = np.column_stack([turned.view(float).ravel(), shifted.view(float).ravel()])
            if np.linalg.cond(both) < 1 / DEPENDENT:
                neutral.append(
                    np.concatenate([self._root_mass * (turning @ each)[moving] for each in (q, rate)])
                )
        return np.linalg.qr((self._scales * np.array(neutral)).T)[0]
