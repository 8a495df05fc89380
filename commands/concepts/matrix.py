"""Numberings, matrices and load vectors. All are on every dof of the model, supports included."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from operator import attrgetter
from typing import Any, Self

import numpy as np
from scipy import sparse

from asterlite.arrays import Floats, Integers, Numbers
from asterlite.errors import InputError
from asterlite.stored import DERIVED_BY, stored
from asterlite.structure.constraints import Constraints
from asterlite.structure.dofs import DofMap
from asterlite.system.rounding import IN_MEMORY, Rounding
from asterlite.system.statics import Flexibility
from asterlite.system.system import System

from .concept import Concept
from .field import NodalField
from .load import Load, constraints_of, placement, supports_among, warn_if_motions_add_up
from .material import MaterialField
from .mesh import MeshConcept
from .model import ElementProperties, Model


@stored("numbering")
@dataclass(eq=False, repr=False)
class Numbering(Concept):
    """The dofs of some matrices, and their supports. It needs no element."""

    noun = "a numbering of dofs"

    model: Model | None  # None for matrices that come from no element
    supports: tuple[Load, ...]  # the loads that constrain every matrix on this numbering
    mesh: MeshConcept = field(metadata={DERIVED_BY: attrgetter("model.mesh")})
    dofs: DofMap = field(metadata={DERIVED_BY: attrgetter("model.dofs")})
    blocked: Integers | None = None  # without a model, the dofs that the matrices themselves block
    rounding: Rounding = IN_MEMORY

    @classmethod
    def of(cls, model: Model, *loads: Load) -> Self:
        """That of a model's elements, held by the supports among these loads."""
        return cls(model, supports_among(model, *loads), model.mesh, model.dofs)

    @cached_property
    def constraints(self) -> Constraints:
        if self.blocked is not None:
            return Constraints.blocking(self.dofs.size, self.blocked)
        return constraints_of(self.dofs, self.supports)

    def summary(self) -> str:
        return f"{self.dofs.size} dofs, {self.constraints.free.size} free"

    def getModel(self) -> Model | None:
        return self.model

    def getMesh(self) -> MeshConcept:
        return self.mesh


@stored("elementary matrices")
@dataclass(eq=False, repr=False)
class ElementaryMatrices(Concept):
    """Their sum is all that is kept, since the dofs depend on the model alone."""

    noun = "elementary matrices"

    model: Model
    values: sparse.csr_array
    option: str
    supports: tuple[Load, ...] = ()
    materials: MaterialField | None = None
    properties: ElementProperties | None = None

    def summary(self) -> str:
        return self.option


@stored("elementary vectors")
@dataclass(eq=False, repr=False)
class ElementaryVectors(Concept):
    noun = "elementary vectors"

    model: Model
    values: Floats
    loads: tuple[tuple[Load, float], ...]  # each with the instant at which it was taken


@stored("assembled vector")
@dataclass(eq=False, repr=False)
class AssembledVector(NodalField):
    """Nodal forces, with the loads that gave them: these may impose displacements too."""

    numbering: Numbering
    loads: tuple[tuple[Load, float], ...]


class Matrix(Concept, ABC):
    """A matrix on the dofs, or on the shapes of a basis."""

    values: Any  # real or complex
    roles: tuple[str, ...]

    @property
    @abstractmethod
    def mesh(self) -> MeshConcept: ...

    @property
    @abstractmethod
    def dofs(self) -> DofMap: ...

    @abstractmethod
    def check_alike(self, other: "Matrix") -> None:
        """Refuse to be combined with a matrix on other dofs, or on other shapes."""

    @abstractmethod
    def system(self, mass: "Matrix | None" = None, damping: "Matrix | None" = None) -> System:
        """The engine's system that has this stiffness, and its supports."""


def values_of(matrix: Matrix | None) -> Any:
    return None if matrix is None else matrix.values


@stored("assembled matrix")
@dataclass(eq=False, repr=False)
class AssembledMatrix(Matrix):
    noun = "an assembled matrix"

    numbering: Numbering
    values: sparse.csr_array  # real or complex; shared between concepts, so never written in
    option: str  # such as RIGI_MECA or MASS_MECA_DIAG; COMBINAISON for a sum of unlike matrices
    supports: tuple[Load, ...] = ()  # those of the numbering, then its own
    materials: MaterialField | None = None
    properties: ElementProperties | None = None
    roles: tuple[str, ...] = ()

    @property
    def model(self) -> Model | None:
        return self.numbering.model

    @property
    def mesh(self) -> MeshConcept:
        return self.numbering.mesh

    @property
    def dofs(self) -> DofMap:
        return self.numbering.dofs

    @cached_property
    def constraints(self) -> Constraints:
        if self.supports == self.numbering.supports:
            return self.numbering.constraints
        return constraints_of(self.dofs, self.supports)

    @cached_property
    def flexibility(self) -> Flexibility:
        """Its factors, which are kept for the next solve."""
        return Flexibility(self.system())

    def summary(self) -> str:
        return f"{self.option}, {self.dofs.size} dofs, {self.constraints.free.size} free"

    def check_alike(self, other: Matrix) -> None:
        if not isinstance(other, AssembledMatrix):
            raise InputError("the matrices must be all assembled or all generalized.")
        if self.mesh is not other.mesh or not self.dofs.same_as(other.dofs):
            raise InputError(
                "this matrix is not on the dofs of the others: it comes from another model. "
                "Assemble them all on one NUME_DDL."
            )

    def system(self, mass: Matrix | None = None, damping: Matrix | None = None) -> System:
        system = System.of(self.values, values_of(mass), values_of(damping), self.constraints, self.dofs)
        return replace(system, rounding=self.numbering.rounding)

    def imposed_by(self, loads: Sequence[tuple[Load, float]]) -> Floats:
        """The right side of the constraints under these loads, each at an instant. Usually zero."""
        acting = [(load, load.imposed.at(instant)) for load, instant in loads]
        warn_if_motions_add_up(acting)
        placed = (placement(self.supports, load) @ values for load, values in acting if values.any())
        return sum(placed, np.zeros(self.constraints.relations.shape[0]))

    def to_scipy(self, free: bool = False) -> sparse.csr_array:
        """A copy of the matrix on all dofs, node by node; or, with `free`, on the free dofs alone."""
        return self.constraints.reduce(self.values) if free else self.values.copy()

    def EXTR_MATR(self, sparse: bool = False) -> Numbers | tuple[Numbers, Integers, Integers, int]:
        """The full array; or, with `sparse`, the terms, their rows, their columns and the size."""
        if not sparse:
            return self.toNumpy()
        terms = self.values.tocoo(copy=True)
        return terms.data, terms.row, terms.col, self.dofs.size

    def toNumpy(self) -> Numbers:
        return np.asarray(self.values.toarray())

    def transpose(self) -> None:
        """Transpose the matrix in place."""
        self.values = sparse.csr_array(self.values.T)
        vars(self).pop("flexibility", None)

    def transposeConjugate(self) -> None:
        """Transpose and conjugate the matrix in place."""
        self.values = sparse.csr_array(self.values.conj().T)
        vars(self).pop("flexibility", None)

    def getDOFNumbering(self) -> Numbering:
        return self.numbering

    def getModel(self) -> Model | None:
        return self.model

    def getMesh(self) -> MeshConcept:
        return self.mesh
