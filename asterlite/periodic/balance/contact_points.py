"""True contact over a period: the arcs on which each stop is closed, and Gauss's points on them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from asterlite.arrays import Floats
from asterlite.periodic.balance.crossings import Arc, gauss_points, positive_arcs, sampled_motion
from asterlite.periodic.balance.fourier import TURN, Basis
from asterlite.periodic.balance.modal_model import ModalModel, StopGroup

SPARE_HARMONICS = 24  # that a curved obstacle adds to those of the motion

# Each group of stops that is touched, with its arcs. An arc's row counts the sides of each stop in turn.
Arcs = list[tuple[StopGroup, list[Arc]]]


def contact_arcs(model: ModalModel, basis: Basis, x: Floats, is_rough: bool = False) -> Arcs:
    """Over the first of `basis.repeats` parts of the period. `x` is the stops' motion, on `basis`."""
    sampled, found = sampled_motion(basis, x, basis.repeats, is_rough), []
    for group in model.groups:
        own = sampled.take(group.components, axis=1)
        if arcs := positive_arcs(*group.law.penetrations(own[0], own[1]), TURN / basis.repeats):
            found.append((group, arcs))
    return found


@dataclass(frozen=True)
class Springs:
    """The stops' stiffness A = RRᵀ, as springs that each act at one phase. Brief contacts need few.

    A column of R is a direction on the stops' components, times the values of the terms at its phase.
    With friction or damping A = RJRᵀ: a spring's tension also depends on the stretches of others.
    """

    directions: Floats  # (springs, components), each of length √(stiffness × Gauss's weight)
    table: Floats  # (springs, terms)
    couplings: tuple[Floats, ...] = ()  # the last blocks on the diagonal of J, which is otherwise 1

    def tensions(self, stretches: Floats) -> Floats:
        """J times stretches (…, springs)."""
        if not self.couplings:
            return stretches
        tensions, end = stretches.copy(), len(self.table)
        for block in reversed(self.couplings):
            own = slice(end - len(block), end)
            tensions[..., own], end = stretches[..., own].dot(block.T), own.start
        return tensions

    def joined(self, coupled: Sequence["Springs"]) -> "Springs":
        """With more springs, every one of which is in a block of J."""
        every = [self, *coupled]
        return Springs(
            np.concatenate([each.directions for each in every]),
            np.concatenate([each.table for each in every]),
            tuple(block for each in every for block in each.couplings),
        )

    def stretches(self, x: Floats) -> Floats:
        """Rᵀx, for motions (…, components, terms)."""
        return ((x @ self.table.T) * self.directions.T).sum(axis=-2)

    def forces(self, tensions: Floats) -> Floats:
        """R times a value for each spring, as (components, terms)."""
        return (self.directions.T * tensions).dot(self.table)

    def root(self, at_stops: Floats) -> Floats:
        """RᵀΨ, as (springs, oscillators × terms)."""
        root = self.directions.dot(at_stops)[:, :, None] * self.table[:, None]
        return root.reshape(len(root), at_stops.shape[1] * self.table.shape[1])


class _Part(NamedTuple):
    phases: Floats
    table: Floats
    forces: Floats  # (points, components)
    directions: Floats  # (springs, components)
    springs_per_point: int


class ContactPoints:
    """The forces at enough phases to project them, and their stiffness, on harmonics up to `harmonics`."""

    def __init__(
        self, arcs: Arcs, basis: Basis, x: Floats, harmonics: int, digits: float, scale: float = 1.0
    ):
        """The arcs are from `contact_arcs`. `scale` multiplies the stops' stiffness."""
        self._basis, self._components, self._parts = basis, len(x), []
        self.potential = 0.0  # its mean
        for group, own in arcs:
            law = group.law
            fastest = harmonics + basis.harmonics + SPARE_HARMONICS * law.varies_in_contact
            rows, phases, weights = gauss_points(own, fastest, digits)
            table, weights = (
                basis.table(phases),
                weights * (scale * basis.repeats / TURN * group.weights).take(rows),
            )
            axes = group.axes.take(rows, axis=1)  # (the law's components, points, all components)
            force, stiffness, potential = law.response(np.einsum("ipc,pc->ip", axes, table.dot(x.T)), 0.0)
            self.potential += float(potential.dot(weights))
            forces = np.einsum("ipc,ip->pc", axes, force * weights)
            directions = _principal_directions(stiffness * weights, axes)
            self._parts.append(_Part(phases, table, forces, directions, law.components))
        self.directions = _stacked([part.directions for part in self._parts], self._components)

    def force(self) -> Floats:
        """Its coefficients on the motion's own terms, as (components, terms)."""
        forces = [part.forces.T.dot(part.table) for part in self._parts]
        return sum(forces[1:], forces[0]) if forces else np.zeros((self._components, self._basis.size))

    def force_and_change(self, basis: Basis, tensions: Floats) -> Floats:
        """On other terms: the force, then what these tensions of the springs add to it."""
        both, first = np.zeros((2, self._components, basis.size)), 0
        for part in self._parts:
            changes = part.directions * tensions[first : (first := first + len(part.directions)), None]
            if part.springs_per_point > 1:
                changes = changes.reshape(len(part.phases), -1, self._components).sum(axis=1)
            both += basis.project(np.array([part.forces.T, changes.T]), part.phases)
        return both

    def springs(self, basis: Basis) -> Springs:
        """For a perturbation in `basis`."""
        tables = [self._table(part, basis) for part in self._parts]
        return Springs(self.directions, _stacked(tables, basis.size))

    def _table(self, part: _Part, basis: Basis) -> Floats:
        table = part.table if basis is self._basis else basis.table(part.phases)
        return table if part.springs_per_point == 1 else table.repeat(part.springs_per_point, axis=0)


def _stacked(parts: list[Floats], width: int) -> Floats:
    return parts[0] if len(parts) == 1 else np.concatenate([np.empty((0, width)), *parts])


def _principal_directions(stiffness: Floats, axes: Floats) -> Floats:
    """The springs that make up the stiffness (components, components, points), point after point."""
    if len(axes) == 1:
        return axes[0] * np.sqrt(stiffness[0].T)
    values, vectors = np.linalg.eigh(stiffness.T)
    roots = vectors * np.sqrt(np.maximum(values, 0.0))[:, None]
    return (roots.transpose(0, 2, 1) @ axes.transpose(1, 0, 2)).reshape(-1, axes.shape[2])
