"""A material, and the materials of a mesh's cells."""

from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np

from asterlite.arrays import Floats, Integers
from asterlite.elements.materials import Elastic, gather
from asterlite.errors import listing
from asterlite.stored import stored

from .concept import Concept
from .mesh import MeshConcept
from .temperature import CONSTANTS, Temperature, VaryingElastic

# By their keyword in DEFI_MATERIAU: the values that a nonlinear law reads, or what is wrong with them.
Laws = dict[str, dict[str, Any] | str]


@stored("material")
@dataclass(eq=False, repr=False)
class Material(Concept):
    noun = "a material"

    elastic: Elastic
    varying: VaryingElastic | None = None  # in place of those constants
    laws: Laws = field(default_factory=dict)

    def summary(self) -> str:
        if self.varying:
            return f"{listing(CONSTANTS[name] for name in self.varying.functions)} as functions"
        given = {"E": self.elastic.young, "NU": self.elastic.poisson, "RHO": self.elastic.density}
        return ", ".join(
            [*(f"{name} = {value:g}" for name, value in given.items() if value == value), *self.laws]
        )


@stored("material field")
@dataclass(eq=False, repr=False)
class MaterialField(Concept):
    noun = "a field of materials"

    mesh: MeshConcept
    materials: tuple[Elastic, ...]
    index: Integers  # each cell's position in `materials`, or −1
    varying: tuple[VaryingElastic | None, ...] = ()  # of each material
    temperatures: tuple[Temperature, ...] = ()  # the last wins
    instant: float = 0.0  # at which those are read
    laws: tuple[Laws, ...] = ()  # of each material
    added_densities: Floats | None = None  # of each cell, for the fluids of ELAS_FLUI

    @property
    def depends_on_time(self) -> bool:
        return any(each.instants is not None for each in self.temperatures)

    def at(self, instant: float) -> Self:
        return replace(self, instant=instant) if self.depends_on_time else self

    def laws_of(self, cell: int) -> Laws:
        has_any = self.laws and cell < len(self.index) and self.index[cell] >= 0
        return self.laws[self.index[cell]] if has_any else {}

    def stages(self, instants: Floats) -> Floats:
        """A row for each instant. Two neighbours whose rows are equal have the same temperatures."""
        columns = [each.stages(instants) for each in self.temperatures if each.instants is not None]
        return np.reshape(columns, (len(columns), len(instants))).T

    def temperatures_of(self, cells: Integers) -> Floats:
        """(2, cells): their temperatures, and those at which they have no strain. NaN if they have none."""
        everywhere = np.full((2, len(self.index)), np.nan)
        for each in self.temperatures:
            everywhere[0, each.cells], everywhere[1, each.cells] = each.at(self.instant), each.reference
        return everywhere[:, cells]

    def of_cells(self, cells: Integers) -> Elastic:
        """Their constants, as arrays, at their temperatures."""
        index = self.index[cells]
        constants = gather(self.materials, index)
        if self.added_densities is not None:
            constants = replace(constants, density=constants.density + self.added_densities[cells])
        if not (self.temperatures or any(self.varying)):
            return constants
        temperatures, references = self.temperatures_of(cells)
        for position, varying in enumerate(self.varying):
            if varying and (own := index == position).any():
                for name in varying.functions:
                    getattr(constants, name)[own] = varying.constant(name, temperatures[own], references[own])
        strains = np.nan_to_num(constants.expansion * (temperatures - references))
        return replace(constants, thermal_strain=strains)

    def summary(self) -> str:
        return f"on {(self.index >= 0).sum()} of {len(self.index)} cells"

    def getMesh(self) -> MeshConcept:
        return self.mesh


def overriding(given: MaterialField | None, known: MaterialField | None) -> MaterialField | None:
    """A command's CHAM_MATER if it has one, at the instant of the materials that it replaces."""
    return given.at(known.instant) if given and known else given or known
