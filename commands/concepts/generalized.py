"""Matrices and vectors on generalized coordinates: the amplitudes of a few shapes."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd
from scipy import sparse

from asterlite.arrays import Numbers
from asterlite.errors import InputError, counted
from asterlite.stored import stored
from asterlite.structure.dofs import DofMap
from asterlite.system.system import System

from .concept import Concept
from .matrix import Matrix, values_of
from .mesh import MeshConcept
from .modes import Modes


@stored("generalized numbering")
@dataclass(eq=False, repr=False)
class GeneralizedNumbering(Concept):
    noun = "a generalized numbering"

    source: Modes  # the deck's concept, which `reuse` may rescale or add fields to
    projected_on: Modes  # its first shapes, as they were at the time
    diagonal: bool = False  # matrices keep their diagonal alone

    @classmethod
    def of(cls, modes: Modes, size: int | None = None, diagonal: bool = False) -> Self:
        return cls(modes, modes.take(np.arange(len(modes))[:size]), diagonal)

    @property
    def size(self) -> int:
        return len(self.projected_on)

    @property
    def basis(self) -> Modes:
        """A shape for each coordinate, with the fields added since, unless the shapes have changed."""
        if self.source.fields.keys() != self.projected_on.fields.keys():
            current = self.of(self.source, self.size)
            if current.same_as(self):
                return current.projected_on
        return self.projected_on

    def same_as(self, other: "GeneralizedNumbering") -> bool:
        return self is other or np.array_equal(self.projected_on.shapes, other.projected_on.shapes)

    def summary(self) -> str:
        return counted(self.size, "coordinate")


@dataclass(eq=False, repr=False)
class Projected(Concept):
    numbering: GeneralizedNumbering
    values: Numbers  # dense, real or complex
    roles: tuple[str, ...] = ()

    @property
    def basis(self) -> Modes:
        return self.numbering.basis

    def check_basis(self, numbering: GeneralizedNumbering) -> None:
        """Refuse to be combined with what lies on another number of shapes, or on other shapes."""
        if self.numbering.size != numbering.size:
            raise InputError(
                f"this lies on {self.numbering.size} shapes, and the rest on {numbering.size}. "
                "Project everything on the same basis, with the same NB_VECT."
            )
        if not self.numbering.same_as(numbering):
            raise InputError(
                "this was projected on other shapes than the rest, or on the same with another norm. "
                "Project everything on the same basis."
            )

    def summary(self) -> str:
        return self.numbering.summary()

    def _replace_values(self, values: Numbers) -> None:
        given = np.array(values)
        if given.shape != self.values.shape or given.dtype.kind not in "iufc" or not np.isfinite(given).all():
            raise InputError(f"expected finite numbers in an array of shape {self.values.shape}.")
        self.values, self.roles = given.astype(np.result_type(given, float)), ()

    def toNumpy(self) -> Numbers:
        return self.values.copy()

    def to_pandas(self) -> pd.DataFrame:
        """The terms, with the coordinates numbered from 1."""
        numbers = pd.RangeIndex(1, self.numbering.size + 1, name="NUME_CMP_GENE")
        return pd.DataFrame(self.values, numbers, numbers if self.values.ndim == 2 else ["VALE"], copy=True)


@stored("generalized matrix")
@dataclass(eq=False, repr=False)
class GeneralizedMatrix(Projected, Matrix):
    """`values` is (size, size), also when the numbering keeps the diagonal alone."""

    noun = "a generalized matrix"

    @property
    def mesh(self) -> MeshConcept:
        return self.basis.mesh

    @property
    def dofs(self) -> DofMap:
        return self.basis.dofs

    def check_alike(self, other: Matrix) -> None:
        if not isinstance(other, GeneralizedMatrix):
            raise InputError("the matrices must be all assembled or all generalized.")
        self.check_basis(other.numbering)

    def system(self, mass: Matrix | None = None, damping: Matrix | None = None) -> System:
        shapes = self.basis.series("DEPL").expanded()
        return System.of(self.values, values_of(mass), values_of(damping), dofs=self.dofs, basis=shapes)

    def to_scipy(self) -> sparse.csr_array:
        return sparse.csr_array(self.values)

    def EXTR_MATR_GENE(self) -> Numbers:
        """A copy of the terms."""
        return self.toNumpy()

    def RECU_MATR_GENE(self, matrice: Numbers) -> None:
        """Replace the terms."""
        self._replace_values(matrice)


@stored("generalized vector")
@dataclass(eq=False, repr=False)
class GeneralizedVector(Projected):
    noun = "a generalized vector"

    ground_direction: tuple[float, ...] = ()  # if it is an earthquake's load

    def EXTR_VECT_GENE_R(self) -> Numbers:
        """A copy of the terms."""
        return self.toNumpy()

    def RECU_VECT_GENE_R(self, vecteur: Numbers) -> None:
        """Replace the terms."""
        self._replace_values(vecteur)

    EXTR_VECT_GENE = EXTR_VECT_GENE_C = EXTR_VECT_GENE_R
    RECU_VECT_GENE = RECU_VECT_GENE_C = RECU_VECT_GENE_R
