"""What is integrated: M q̈ + C q̇ + K q = Σ loads + Σ forces of the links."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from asterlite.arrays import Floats
from asterlite.compiled.curves import ScalarFunction
from asterlite.links.link import Link
from asterlite.system.excitation import Excitation, LoadTerm
from asterlite.system.system import System


@dataclass(frozen=True)
class ModalProblem:
    """A system with few coordinates and no constraint, such as one on a basis, as dense arrays."""

    excitation: Excitation
    links: tuple[Link, ...] = ()

    @property
    def system(self) -> System:
        return self.excitation.system

    @property
    def size(self) -> int:
        return self.system.size

    @cached_property
    def mass(self) -> Floats:
        return self.system.mass.toarray()

    @cached_property
    def damping(self) -> Floats:
        return self.system.viscous.toarray()

    @cached_property
    def stiffness(self) -> Floats:
        return self.system.stiffness.toarray()

    @cached_property
    def link_shapes(self) -> Floats:
        """(links, 6, coordinates): the motion of each link's nodes, in its axes, for each unit coordinate."""
        shapes = [self.system.on_coordinates(link.attachment.rows) for link in self.links]
        return np.reshape(shapes, (len(self.links), 6, self.size))

    @cached_property
    def support_shapes(self) -> Floats:
        """(links, 6, supports): the same, for a unit motion of each support."""
        supports = self.excitation.supports
        shapes = [
            [link.law.feels_supports * (link.attachment.rows @ support.shape) for support in supports]
            for link in self.links
        ]
        return np.reshape(shapes, (len(self.links), len(supports), 6)).swapaxes(1, 2)

    @cached_property
    def recorded(self) -> LoadTerm | None:
        """A load with many histories at the same instants, such as turbulence. They are read all at once."""
        return next((term for term in self.excitation.terms if term.table is not None), None)

    @cached_property
    def other_loads(self) -> Excitation:
        return replace(
            self.excitation, terms=tuple(t for t in self.excitation.terms if t is not self.recorded)
        )

    @cached_property
    def curves(self) -> list[ScalarFunction]:
        """The factors of `other_loads`, each support's displacement and velocity, then `recorded`'s rank."""
        motions = [curve for each in self.excitation.supports for curve in (each.displacement, each.velocity)]
        if self.recorded is None or self.recorded.table is None:
            return [*self.other_loads.scalar_functions(), *motions]
        times = self.recorded.table[0]
        rank = ScalarFunction(times, np.arange(len(times), dtype=float), (0.0, 0.0))
        return [*self.other_loads.scalar_functions(), *motions, rank]
