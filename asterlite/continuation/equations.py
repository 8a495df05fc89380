"""What an analysis provides in order to be continued, and a point of its branch."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, cached_property, partial
from typing import Any, Generic, NamedTuple, Self, TypeVar

from asterlite.arrays import Floats

FOLD = "fold"  # the parameter turns back
BRANCH_POINT = "branch point"  # another branch crosses this one
DOUBLING = "period doubling"  # a branch of twice the period leaves this one
TORUS = "torus"  # quasi-periodic motions leave it


class DeadEnd(Exception):
    """A branch cannot be followed further. The message says why, and what may help."""


class Signature(NamedTuple):
    """What changes when a matrix passes through a singularity."""

    negatives: int  # its number of negative eigenvalues; for one that is not symmetric, their parity
    log_determinant: float


@dataclass(frozen=True)
class Newton:
    tolerance: float = 1e-8  # on the relative error of the unknowns
    iterations: int = 15
    trusted: float = 0.15  # a longer correction, from a rough guess, is cut to this
    share_of_step: float = math.inf  # a tighter tolerance, after a short step


class Linearisation(ABC):
    """The residual R and its derivative J around some unknowns. One more row closes the system."""

    unknowns: Floats
    is_admissible: bool = True  # if not, the correction that led here went too far, and is halved
    remaining: float = 0.0  # set by Newton's method: the relative error that this last iteration leaves

    @abstractmethod
    def factorise(self, row: Floats) -> bool:
        """Prepare to solve with J above `row`. False if that matrix is singular."""

    @abstractmethod
    def correction(self, excess: float) -> Floats:
        """δ such that Jδ = −R and row·δ = −excess."""

    @abstractmethod
    def tangent(self) -> Floats:
        """t such that Jt = 0 and row·t = 1."""

    @abstractmethod
    def orientation(self) -> int:
        """The sign of the determinant of J above the row."""

    def holds_over(self, correction: Floats) -> bool:
        """False if the equations change in kind within a correction, which is then not the last."""
        return True


@dataclass(eq=False)
class Solution:
    """A solution, with the unit tangent of the branch the way that it is being followed."""

    equations: Equations[Any]
    unknowns: Floats
    tangent: Floats
    last: Linearisation | None = None  # that of Newton's last iteration, where the tangent was taken
    bifurcation: str = ""  # its kind, if it is one
    broken: int = 0  # at a branch point, the rank of the signature that changes
    is_joined: bool = True  # to the point before it, by a smooth arc of the same equations
    follows_jump: bool = False  # it is on another branch than the point before it

    @cached_property
    def normal(self) -> Floats:
        return self.equations.normal(self.tangent, self.unknowns)

    @property
    def parameter_rate(self) -> float:
        return self.equations.parameter_rate(self)

    @cached_property
    def signature(self) -> Callable[[int], Signature]:
        """By its rank. Each costs a factorisation, so it is found only when it is asked for."""
        return cache(partial(self.equations.signature, replace(self)))

    @cached_property
    def orientation(self) -> int:
        """The sign of det(J above the tangent), which only a branch point changes; 0 if unknown."""
        if self.last is None:
            return 0
        return self.last.orientation() * (1 if self.ahead(self.unknowns + self.last.tangent()) > 0 else -1)

    def ahead(self, unknowns: Floats) -> float:
        """How far other unknowns lie along the tangent."""
        return float(self.normal @ (unknowns - self.unknowns)[: len(self.normal)])

    def reversed(self) -> Self:
        return replace(self, tangent=-self.tangent)


AnyPoint = TypeVar("AnyPoint", bound=Solution)


class Equations(ABC, Generic[AnyPoint]):
    """The metric, and so `normal`, may cover only the first unknowns, if the others follow from them."""

    newton: Newton
    signatures: int = 1  # their number

    @abstractmethod
    def linearise(self, unknowns: Floats) -> Linearisation | None:
        """None where the equations have no meaning."""

    @abstractmethod
    def length(self, change: Floats, unknowns: Floats) -> float:
        """The size of a change, relative to these unknowns."""

    @abstractmethod
    def normal(self, tangent: Floats, unknowns: Floats) -> Floats:
        """The row whose product with a change is the distance gained along a unit tangent."""

    @abstractmethod
    def point(self, unknowns: Floats, tangent: Floats) -> AnyPoint:
        """A point that is known without solving. The tangent may have any length."""

    @abstractmethod
    def parameter_rate(self, point: AnyPoint) -> float:
        """The rate, along the branch, of the parameter that turns back at a fold."""

    def signature(self, point: AnyPoint, rank: int) -> Signature:
        """Of J at a constant parameter for rank 0; then of perturbations that the unknowns leave out.

        Equations whose bifurcations are not sought may keep this one, which never changes.
        """
        return Signature(0, 0.0)

    def crossing(self, rank: int) -> str:
        """The kind of bifurcation at which the signature of this rank changes, if it is not a fold."""
        return BRANCH_POINT

    def solved(self, last: Any, correction: Floats) -> AnyPoint:
        """The point that Newton's last iteration leads to, from the linearisation `last`."""
        return replace(self.point(last.unknowns + correction, last.tangent()), last=last)

    def correction_size(self, correction: Floats, unknowns: Floats) -> float:
        """As `length`, but over all the unknowns."""
        return self.length(correction, unknowns)

    def without_drift(self, point: AnyPoint, guess: Floats) -> Floats:
        """A guess near `point`, rid of any change that only gives the same solution again by symmetry."""
        return guess
