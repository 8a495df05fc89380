"""What a contact law provides.

A law has no units: its displacement x is counted in gaps, from the node's place at rest, and its force in
stiffness × gap. Its `softness` ε rounds the corner at which contact begins; 0 is true contact. Its potential
is convex. Motions are arrays (components, instants), or (components, stops, instants) in `penetrations`.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import ClassVar, NamedTuple, Self, TypeAlias

import numpy as np

from asterlite.arrays import Floats

TOUCHING = 1e-12  # a node that rests this near its obstacle, in gaps, touches it

# A sum of products that must vanish. Each factor is a linear form of (1, x…, the law's variables…).
Equation: TypeAlias = Sequence[tuple[Floats, Floats]]


class Response(NamedTuple):
    force: Floats  # (components, instants)
    stiffness: Floats  # (components, components, instants)
    potential: Floats  # (instants,), null where the node is free; if regularised, at x = 0


class Surface(NamedTuple):
    """Where a node stands with respect to its obstacle."""

    depth: Floats  # (instants,), negative where the node is free
    normal: Floats  # (components, instants), along which the depth grows
    curvature: Floats  # (instants,), the angle by which the normal turns for a unit motion across it


class ContactLaw(ABC):
    """A subclass is a frozen dataclass. It is regularised only with a gap of 1, and no load."""

    components: ClassVar[int] = 1
    sides: ClassVar[tuple[float, ...]] = (1.0,)  # of the obstacle, each of which has its own penetration
    # For each variable of the quadratic form, whether it changes sign with x. The forces come first.
    odd_variables: ClassVar[tuple[bool, ...]]
    largest_softness: ClassVar[float] = np.inf
    varies_in_contact: ClassVar[bool] = True  # whether the stiffness of true contact depends on x

    @property
    def is_symmetric(self) -> bool:
        """Whether f(−x) = −f(x)."""
        return False

    @property
    def turning(self) -> Floats:
        """The generator of the rotations of x that would leave the obstacle as it is, if it were centred."""
        return np.zeros((self.components, self.components))

    @property
    @abstractmethod
    def clearance(self) -> float:
        """From the node at rest to the nearest point of the obstacle; negative if the stop is closed."""

    @abstractmethod
    def seen_from(self, x: Floats) -> Self:
        """The same obstacle, for a node that rests at x (components,)."""

    @abstractmethod
    def reach(self, x: Floats) -> Floats:
        """The share in x of the way to where the stop closes or opens, unless it `touches_at_rest`."""

    @abstractmethod
    def penetrations(self, x: Floats, rate: Floats) -> tuple[Floats, Floats]:
        """A smooth function that is positive in contact, and its rate, as (stops, sides, instants)."""

    @abstractmethod
    def surface(self, x: Floats) -> Surface: ...

    @abstractmethod
    def response(self, x: Floats, softness: float) -> Response:
        """The law at each instant, true or regularised."""

    @abstractmethod
    def equations(self, softness: float) -> list[Equation]:
        """The regularised law in quadratic form: one equation for each variable, of the same parity."""

    @abstractmethod
    def variables(self, x: Floats, softness: float) -> Floats:
        """The physical root of `equations`, as (variables, instants)."""

    @property
    def touches_at_rest(self) -> bool:
        return abs(self.clearance) <= TOUCHING

    @property
    def is_closed(self) -> bool:
        return self.clearance < -TOUCHING

    @property
    def is_linear_at_rest(self) -> bool:
        """Whether the force is exactly linear in a small motion."""
        return not (self.touches_at_rest or (self.is_closed and self.varies_in_contact))
