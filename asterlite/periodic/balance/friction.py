"""One stop with a damper and Coulomb friction, sample after sample, and the derivatives of its force.

It is the law of `links.laws.impact.ReturnMappedImpact`, written on positions alone. The normal force is
N = max(0, k·depth + c·d(depth)/dt) while the stop is closed. Friction is a spring in series with a slider: at
each sample the spring takes up the tangential motion, and its force is then brought back within μN.
Differences are backward, so the error is of first order in the step. Lengths are in gaps, and forces in
k × gap. Vectors have three components: those of the stop's law, then its tangents.
"""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.linalg import lapack

from asterlite.arrays import Booleans, Floats, Integers
from asterlite.periodic.balance.modal_model import Stop

# What a sample's force depends on directly: the position before, its own, and ln ω.
BEFORE, NOW, SPEED = slice(0, 3), slice(3, 6), 6


class Derivatives(NamedTuple):
    """With z the changes of BEFORE, NOW and SPEED, and s that of the friction force along the two tangents:

    s = kept·(s of the sample before) + driven·z,   and the force changes by  direct·z + tangentsᵀ·s.
    """

    kept: Floats  # (samples, 2, 2)
    driven: Floats  # (samples, 2, 7)
    direct: Floats  # (samples, 3, 7)


class SampledStop:
    def __init__(self, stop: Stop, positions: Floats, rates: Floats, is_first: Booleans) -> None:
        """`positions` is (samples, 3), and `rates` holds 1/(the time since the sample before).

        A sample that `is_first` starts a new history, and bears no force.
        """
        self._stop, self._stiffness_ratio = stop, stop.tangential_stiffness / stop.stiffness
        self._rates = rates
        self.depth, normal, self._curvature = stop.law.surface(positions.T[: stop.law.components])
        self.normal, self.tangents = np.zeros_like(positions), np.zeros((len(positions), 2, 3))
        self.normal[:, : len(normal)] = normal.T
        self.tangents[:, 0, 0], self.tangents[:, 0, 1] = -self.normal[:, 1], self.normal[:, 0]
        self.tangents[:, 1, 2] = 1.0

        # Between two walls with next to no gap, one step may go from one to the other.
        self._step, self.is_closed = positions - _before(positions), (self.depth > 0) & ~is_first
        crosses = (self.normal * _before(self.normal)).sum(axis=1) < 0
        self._normal_before = np.where(crosses[:, None], self.normal, _before(self.normal))
        self._depth_before = np.where(
            crosses, self.depth - (self.normal * self._step).sum(axis=1), _before(self.depth)
        )
        self._damping = stop.damping / stop.stiffness * rates
        self._viscous = self._damping * (self.depth - np.maximum(self._depth_before, 0.0))
        self.pressure = np.maximum(self.depth + self._viscous, 0.0) * self.is_closed

        # The step in which the stop closes rubs only from then on.
        self._closes = self.is_closed & (self._depth_before <= 0)
        self._approach = np.where(self._closes, self.depth - self._depth_before, 1.0)
        self._share = np.where(self._closes, self.depth / self._approach, self.is_closed)
        self._along = np.einsum("pij,pj->pi", self.tangents, self._step)
        self._trial = self.friction = np.zeros_like(self._along)
        if stop.friction:
            pulls = self._stiffness_ratio * self._share[:, None] * self._along
            self.friction = _return_mapped(pulls, stop.friction * self.pressure)
            self._trial = _before(self.friction) + pulls

    def added_force(self) -> Floats:
        """What the damper and friction add to the force of an elastic stop, as (samples, 3)."""
        normal = (self.pressure - self.depth * self.is_closed)[:, None] * self.normal
        return normal + np.einsum("pi,pij->pj", self.friction, self.tangents)

    def wear_power(self) -> Floats:
        """The normal force times the speed of sliding."""
        slid = self._share[:, None] * self._along
        if self._stop.friction:
            slid = (self._trial - self.friction) / self._stiffness_ratio
        return self.pressure * np.hypot(*slid.T) * self._rates

    @cached_property
    def added_derivatives(self) -> Derivatives:
        """Of `added_force`."""
        return self._derivatives(1.0, self.is_closed)

    def smooth_derivatives(self) -> Derivatives:
        """Of the whole force. The samples at each end of a push stand for the time that it truly lasts."""
        unclipped, pushes = self.depth + self._viscous, self.pressure > 0
        after = np.append(unclipped[1:], unclipped[-1])
        ends = pushes & (after < 0)
        beyond = np.where(ends, unclipped / np.where(ends, unclipped - after, 1.0) - 0.5, 0.0)
        return self._derivatives(1 + beyond + self._closes * (self._share - 0.5), 0.0)

    def _derivatives(self, elastic: Floats | float, removed: Booleans | float) -> Derivatives:
        """`elastic` weighs the stop's stiffness. Where `removed`, an elastic stop's force is taken off."""
        count, normal, around = len(self.depth), self.normal, self.tangents[:, 0]
        depth, depth_before, turn = np.zeros((3, count, 7))
        depth[:, NOW], depth_before[:, BEFORE] = normal, self._normal_before
        turn[:, NOW] = (self._curvature * self.is_closed)[:, None] * around  # the angle of the normal
        pressure = (elastic + self._damping)[:, None] * depth
        pressure -= (self._damping * ~self._closes)[:, None] * depth_before
        pressure[:, SPEED] = self._viscous
        pressure *= (self.pressure > 0)[:, None]

        normal_change = pressure - np.reshape(removed, (-1, 1)) * depth - self.friction[:, :1] * turn
        around_change = (self.pressure - removed * self.depth)[:, None] * turn
        direct = _outer(normal, normal_change) + _outer(around, around_change)
        if not self._stop.friction:
            return Derivatives(np.zeros((count, 2, 2)), np.zeros((count, 2, 7)), direct)

        along = np.concatenate([-self.tangents, self.tangents, np.zeros((count, 2, 1))], axis=2)
        along[:, 0] -= (normal * self._step).sum(axis=1)[:, None] * turn
        share = self.depth[:, None] * depth_before - self._depth_before[:, None] * depth
        share *= (self._closes / self._approach**2)[:, None]
        pull = self._stiffness_ratio * (self._share[:, None, None] * along + _outer(self._along, share))

        size, limit = np.hypot(*self._trial.T), self._stop.friction * self.pressure
        slides, size = size >= limit, np.maximum(size, 1e-300)
        direction = self._trial * (slides / size)[:, None]
        kept = (np.minimum(limit, size) / size)[:, None, None] * (np.eye(2) - _outer(direction, direction))
        kept[~slides] = np.eye(2)
        return Derivatives(kept, kept @ pull + self._stop.friction * _outer(direction, pressure), direct)

    def added_changes(self, shapes: Floats, components: Integers) -> tuple[Floats, Floats]:
        """Of these components of `added_force`, when one moves by one of the `shapes` (samples, shapes).

        They are (samples, components, components × shapes); then (samples, 3) for a unit change of ln ω.
        """
        kept, driven, direct = self.added_derivatives
        both, count = np.stack([_before(shapes), shapes], axis=1), len(shapes)
        pairs = np.add.outer(components, [BEFORE.start, NOW.start])

        def applied(derivatives: Floats) -> Floats:
            return (derivatives[..., pairs].reshape(count, -1, 2) @ both).reshape(*derivatives.shape[:2], -1)

        changes, slope = applied(direct[:, components]), direct[..., SPEED]
        sliding = np.flatnonzero(self.tangents[..., components].any(axis=(0, 2)))
        if self._stop.friction and len(sliding):
            sources = np.dstack([applied(driven[:, sliding]), driven[:, sliding, SPEED]])
            friction = _recurrence(kept[:, sliding][..., sliding], sources)
            axes = self.tangents[:, sliding].swapaxes(1, 2)
            changes += axes[:, components] @ friction[..., :-1]
            slope = slope + (axes @ friction[..., -1:])[..., 0]
        return changes, slope


def _before(values: Floats) -> Floats:
    return np.concatenate((values[:1], values[:-1]))


def _outer(left: Floats, right: Floats) -> Floats:
    return left[:, :, None] * right[:, None]


def _return_mapped(pulls: Floats, limits: Floats) -> Floats:
    """The friction force: at each sample it gains a pull, and is cut to a limit."""
    first = second = 0.0
    forces: list[float] = []
    for pull_1, pull_2, limit in zip(*pulls.T.tolist(), limits.tolist(), strict=True):
        first += pull_1
        second += pull_2
        if (size := math.hypot(first, second)) > limit:
            first *= limit / size
            second *= limit / size
        forces += first, second
    return np.reshape(forces, (-1, 2))


def _recurrence(kept: Floats, driven: Floats) -> Floats:
    """s[p] = kept[p]·s[p − 1] + driven[p], which is a triangular system of narrow band."""
    count, size, _ = kept.shape
    band = np.zeros((2 * size, size * count))
    for row, column in np.ndindex(size, size):
        band[size + row - column, column:-size:size] = -kept[1:, row, column]
    solved, _ = lapack.dtbtrs(band, driven.reshape(size * count, -1), uplo="L", diag="U")
    return solved.reshape(driven.shape)
