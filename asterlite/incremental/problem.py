"""What is solved: M ü + C u̇ + (the internal forces of a linked structure) = loads · factors(t)."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from asterlite.arrays import Floats, Integers
from asterlite.compiled.curves import ScalarFunction
from asterlite.incremental.cells import LinkedStructure
from asterlite.links.law import FORCES
from asterlite.system.damping import ModalDampers
from asterlite.system.excitation import Excitation, LoadTerm
from asterlite.transient.on_dofs.problem import DofProblem


@dataclass(frozen=True)
class Criteria:
    """What a step must meet by its last iteration. It stops sooner only at a residual far below these."""

    most_iterations: int = 10
    relative: float = 1e-6
    absolute: Floats | float = math.inf  # for each dof, or for all


@dataclass(frozen=True)
class InitialState:
    """Vectors are on the dofs. What is left out is zero, but the acceleration then balances the forces."""

    time: float
    displacement: Floats | None = None
    velocity: Floats | None = None
    acceleration: Floats | None = None
    end_forces: Floats | None = None  # the elements start from these, whatever the displacement
    variables: Sequence[dict[str, float]] = ()  # for each link, what `Law.resumed` takes besides
    support_motion: Floats | None = None  # in that state, besides `displacement`; by default, as in the run


def steady(instants: Floats) -> Floats:
    return np.empty((len(instants), 0))


@dataclass(frozen=True)
class IncrementalProblem:
    """A *stage* is a run of steps that end at the same temperatures."""

    excitation: Excitation  # its system gives M, C and the constraints; statics have no M and no C
    structure_at: Callable[[float], LinkedStructure]  # always with the same kinds of law on the same cells
    start: InitialState
    stages: Callable[[Floats], Floats] = steady  # a row for each instant; equal rows mean one structure
    modal_dampers: ModalDampers | None = None
    basis: Floats | None = None  # (modes, dofs): the only shapes in which an explicit scheme accelerates
    criteria: Criteria = field(default_factory=Criteria)

    @cached_property
    def first(self) -> LinkedStructure:
        return self.structure_at(self.start.time)

    @cached_property
    def linear(self) -> DofProblem:
        """It numbers the unknowns. A support that starts out of place is one, so that it can go back."""
        excitation, constraints = self.excitation, self.excitation.system.constraints
        motion = self.start.displacement
        away = (
            np.zeros(constraints.size)
            if motion is None
            else motion - constraints.expand(motion[constraints.free])
        )
        away[np.abs(away) <= 1e-12 * np.abs(0 if motion is None else motion).max()] = 0.0
        if not constraints.free.size:  # the time loop needs an unknown
            away[0] = 1.0
        if away.any():
            still = LoadTerm.scaled(
                0 * away, np.zeros_like, ScalarFunction.constant(0.0), constraints.relations @ away
            )
            excitation = replace(excitation, terms=(*excitation.terms, still))
        return DofProblem.of(excitation, self.modal_dampers)

    @cached_property
    def support_shapes(self) -> Floats:
        """Ψ, (dofs, supports)."""
        return np.reshape(
            [each.shape for each in self.excitation.supports], (-1, self.excitation.system.size)
        ).T

    @cached_property
    def curves(self) -> list[ScalarFunction]:
        """The loads' factors, then the supports' displacements, then their velocities."""
        supports = self.excitation.supports
        return [*self.linear.factors, *(s.displacement for s in supports), *(s.velocity for s in supports)]

    def support_displacements(self, times: Floats) -> Floats:
        """(times, supports)."""
        values = [each.displacement.at(times) for each in self.excitation.supports]
        return np.reshape(values, (-1, len(times))).T

    @cached_property
    def first_support_motion(self) -> Floats:
        return self.support_shapes @ self.support_displacements(np.array([self.start.time]))[0]

    def support_velocities(self, times: Floats) -> Floats:
        return np.reshape([each.velocity.at(times) for each in self.excitation.supports], (-1, len(times))).T

    @cached_property
    def slot_starts(self) -> Integers:
        """Where each link's state starts among those of all, then where the last ends."""
        return np.cumsum([0, *(len(link.law.slots) for link in self.first.links)])

    @cached_property
    def force_slots(self) -> sparse.csr_array:
        """(rows, slots): picks from the links' states the section forces that they bear."""
        pairs = [
            (3 * k + j, self.slot_starts[k] + link.law.slots.index(name))
            for k, link in enumerate(self.first.links)
            for j, name in enumerate(FORCES)
            if name in link.law.slots
        ]
        rows, slots = np.reshape(pairs, (-1, 2)).T.astype(int)
        shape = (3 * len(self.first.links), self.slot_starts[-1])
        return sparse.csr_array((np.ones(len(rows)), (rows, slots)), shape=shape)

    @cached_property
    def first_elongations(self) -> Floats:
        return self.first.elongations @ self._first_strains

    @cached_property
    def first_states(self) -> Floats:
        """Those of all the links, end to end."""
        first, states = self.first, list[Floats]()
        # A link's row holds a unit vector for each node, so this is the mean of the nodes' forces along it.
        nodes = np.maximum(np.rint(first.elongations.power(2).sum(axis=1)), 1)
        forces = first.elongations @ self._first_forces / nodes
        for k, link in enumerate(first.links):
            rows = slice(3 * k, 3 * k + 3)
            known = dict(self.start.variables[k]) if self.start.variables else {}
            known |= dict(zip("xyz", self.first_elongations[rows], strict=True), time=self.start.time)
            states.append(
                link.law.resumed(known | dict(zip(FORCES, forces[rows] * link.law.axes(), strict=True)))
            )
        return np.concatenate([np.empty(0), *states])

    def forces_at_rest(self, structure: LinkedStructure) -> Floats:
        """At the ends, those of the linear part when nothing has moved: initial forces, and heat."""
        scale = structure.moduli / self.first.moduli
        return scale * self._prestress - structure.element_stiffness @ structure.thermal_motion

    @cached_property
    def _first_forces(self) -> Floats:
        return np.zeros(len(self.first.moduli)) if self.start.end_forces is None else self.start.end_forces

    @cached_property
    def _first_strains(self) -> Floats:
        """The ends' motion, less their free expansion."""
        start = self.start
        motion = self.first_support_motion if start.support_motion is None else start.support_motion
        if start.displacement is not None:
            motion = motion + start.displacement
        return self.first.gather @ motion - self.first.thermal_motion

    @cached_property
    def _prestress(self) -> Floats:
        """What the linear part's first forces owe to no displacement."""
        first = self.first
        of_links = first.elongations.T @ (self.force_slots @ self.first_states)
        return (
            first.elastic_part(self._first_forces - of_links) - first.element_stiffness @ self._first_strains
        )
