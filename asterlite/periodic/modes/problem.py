"""What a method provides, and the equations that it gives for an orbit of a structure."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, ClassVar, Self, TypeAlias

import numpy as np

from asterlite.arrays import Floats
from asterlite.continuation.levels import Level
from asterlite.continuation.newton import corrected, on_plane
from asterlite.periodic.balance.condensation import condense
from asterlite.periodic.balance.equations import Balance, Point
from asterlite.periodic.balance.fourier import Basis
from asterlite.periodic.balance.modal_model import ModalModel, StructureWithStops
from asterlite.periodic.balance.orbit import Orbit

# The points that each step of a continuation adds, in path order.
Steps: TypeAlias = Iterator[list[Point]]


class Discretisation(ABC):
    """A form of the contact, and its harmonics. A subclass is a frozen dataclass."""

    harmonics: int | None  # None to choose them along the branch, for `precision`
    precision: float = math.inf  # on the error that its balance estimates

    @abstractmethod
    def balance(self, model: ModalModel, basis: Basis) -> Balance: ...


class Method(Discretisation):
    """With a way of stepping along a nonlinear mode."""

    rows_per_step: int | None = None  # None for as many as make a smooth plot
    steps_over_tongues: bool = False

    felt_from: ClassVar[float]  # the share of the grazing amplitude from which a stop acts
    repeats_bifurcations: ClassVar[bool] = False  # by rounding, where several crowd together

    @property
    @abstractmethod
    def first_harmonics(self) -> int: ...

    @abstractmethod
    def steps(self, problem: "ModeProblem", point: Point, targets: Sequence[Level[Point]]) -> Steps:
        """Along the branch from a solved point, for a mode that moves a stop. It jumps over no target."""

    @abstractmethod
    def row(self, point: Point) -> Orbit:
        """The orbit of a point, with its error if the method has an estimate of it."""

    @abstractmethod
    def backbone_advice(self) -> str:
        """The settings that keep a branch out of the tongues, for a message."""

    def restart_advice(self) -> str:
        """A sentence on why an earlier orbit may not solve these equations, or ''."""
        return ""

    def but(self, **settings: Any) -> Self:
        """The same method, with other settings."""
        return replace(self, **settings)  # type: ignore[type-var]


class OrbitProblem:
    """A structure, a method, and the condensed model, which gains modes as the harmonics reach them."""

    def __init__(self, structure: StructureWithStops, method: Discretisation, model: ModalModel) -> None:
        self.structure, self.method, self.model = structure, method, model

    def balance(self, basis: Basis) -> Balance:
        return self.method.balance(self.model, basis)

    def adopt(self, orbit: Orbit, basis: Basis) -> Point:
        """An orbit of any model, basis or method as a point of these equations, not yet solved."""
        if not self.model.resolves(basis.harmonics * orbit.omega):
            self.model = condense(self.structure, self.model.omega, basis.harmonics * orbit.omega)
        model, balance = self.model, self.balance(basis)

        def carried(coefficients: Floats) -> Floats:
            kept = basis.coefficients(orbit.basis.spectrum(coefficients.reshape(orbit.coefficients.shape)))
            if orbit.model is model:
                return kept
            return model.coordinates(self.structure.pencil, orbit.model.shapes) @ kept

        same_stops = [each.number for each in model.contacts] == [
            each.number for each in orbit.model.contacts
        ]
        variables = orbit.variables if same_stops else ()
        unknowns = balance.unknowns(carried(orbit.coefficients), orbit.omega**2 / model.shift, variables)
        tangent = np.zeros_like(unknowns)
        tangent[: balance.count] = carried(orbit.tangent[:-1]).ravel()
        tangent[balance.count] = orbit.tangent[-1] * orbit.model.shift / model.shift
        return balance.point(unknowns, tangent)

    def refined(self, point: Point, harmonics: int) -> Point | None:
        """The same point with other harmonics, and the modes that they need."""
        guess = self.adopt(point.orbit(), replace(point.equations.basis, harmonics=harmonics))
        solved = corrected(guess.equations, guess.unknowns, on_plane(guess.normal, guess.unknowns))
        return solved and replace(solved, is_row=False, is_joined=False)

    def with_enough_modes(self, point: Point) -> Point:
        harmonics = point.equations.basis.harmonics
        if point.equations.model.resolves(harmonics * point.omega):
            return point
        return self.refined(point, harmonics) or point


class ModeProblem(OrbitProblem):
    method: Method
