"""Loads: supports, links and forces, whose values may be functions of position and time."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from asterlite.arrays import Booleans, Floats, Integers, Numbers
from asterlite.elements.base import LineElements
from asterlite.errors import InputError, warn
from asterlite.stored import stored
from asterlite.structure.assembly import Structure
from asterlite.structure.constraints import Constraints
from asterlite.structure.dofs import DofMap
from asterlite.structure.loads import Gravity, LineLoad, PreStrain, Rotation

from .concept import Concept
from .function import AnyFunction
from .load_values import Values
from .material import MaterialField
from .model import ElementProperties, Model
from .structure import build_structure, refuse


@stored("beam load")
@dataclass(frozen=True, eq=False)
class BeamLoad:
    cells: Integers  # increasing
    local: Booleans
    values: Values  # (cells, 2 nodes, 6), flattened

    def at(self, time: float) -> LineLoad:
        return LineLoad(self.cells, self.local, self.values.at(time).reshape(-1, 2, 6))


@stored("pre-strains")
@dataclass(frozen=True, eq=False)
class PreStrains:
    cells: Integers  # increasing
    values: Values  # (cells, 3), flattened

    def at(self, time: float) -> PreStrain:
        return PreStrain(self.cells, self.values.at(time).reshape(-1, 3))


@stored("load")
@dataclass(eq=False, repr=False)
class Load(Concept):
    noun = "a load"

    model: Model
    relations: sparse.csr_array  # (relations, dofs): relations @ u = imposed
    imposed: Values
    directions: sparse.csr_array  # (forces, dofs): the nodal forces are forces @ directions
    forces: Values
    beam_load: BeamLoad | None = None
    gravity: Gravity | None = None
    kinematic: bool = False  # from AFFE_CHAR_CINE
    rotation: Rotation | None = None
    pre_strains: PreStrains | None = None
    is_complex: bool = False  # from AFFE_CHAR_MECA_C

    def summary(self) -> str:
        counts = {
            "constraints": len(self.imposed),
            "nodal forces": len(self.forces),
            "loaded beams": len(self.beam_load.cells) if self.beam_load else 0,
            "elements under gravity": len(self.gravity.cells) if self.gravity else 0,
            "turning elements": len(self.rotation.cells) if self.rotation else 0,
            "strained elements": len(self.pre_strains.cells) if self.pre_strains else 0,
        }
        return ", ".join(f"{name}: {count}" for name, count in counts.items() if count)

    @property
    def depends_on_time(self) -> bool:
        parts = [
            self.imposed,
            self.forces,
            *(each.values for each in (self.beam_load, self.pre_strains) if each),
        ]
        return any(values.depends_on_time for values in parts)

    @property
    def may_move(self) -> Booleans:
        """For each of its relations, whether it imposes a displacement that is not zero, or that varies."""
        moving = self.imposed.constant != 0
        for part in self.imposed.varying:
            moving[part.positions] = True
        return moving

    @property
    def is_spread(self) -> bool:
        return bool(self.beam_load or self.gravity or self.rotation or self.pre_strains)

    @property
    def has_forces(self) -> bool:
        return self.is_spread or len(self.forces) > 0

    def force(
        self, materials: MaterialField | None, properties: ElementProperties | None, time: float = 0.0
    ) -> Floats:
        """The assembled forces, on all dofs."""
        if not self.is_spread:
            return self.nodal_force(time)
        return self.force_on(build_structure(self.model, materials, properties), time)

    def force_on(self, structure: Structure, time: float) -> Floats:
        force = self.nodal_force(time)
        if not self.is_spread:
            return force
        parts = zip(self.element_loads(structure, time), self._other_loads(structure, time), strict=True)
        return force + structure.assemble_vector(first + second for first, second in parts)

    def nodal_force(self, time: float) -> Floats:
        return self.directions.T @ self.forces.at(time)

    def element_loads(self, structure: Structure, time: float) -> list[Numbers]:
        """The nodal loads (elements, d) of each batch, from gravity and the loads along beams."""
        vectors: list[Numbers] = [
            np.zeros(dofs.shape, complex if self.is_complex else float) for dofs in structure.element_dofs
        ]
        line_load = self.beam_load.at(time) if self.beam_load else None
        for batch, vector in zip(structure.batches, vectors, strict=True):
            if line_load:
                vector += line_load.on(batch)
            if self.gravity:
                weighed = np.isin(batch.cells, self.gravity.cells)
                if isinstance(batch, LineElements):
                    unknown = np.isnan(batch.material.density * batch.section.area[:, 0])
                    fault = "needs a section (CARA_ELEM) and a material with RHO (CHAM_MATER) for PESANTEUR."
                else:
                    unknown = np.full(len(weighed), not batch.properties.matrices)
                    fault = "needs its mass (CARA_ELEM) for PESANTEUR."
                refuse(self.model, batch, weighed & unknown, fault)
                vector += self.gravity.on(batch)
        return vectors

    def _other_loads(self, structure: Structure, time: float) -> Iterator[Floats]:
        """The same for ROTATION and PRE_EPSI, which section forces do not allow for."""
        given = {
            "with RHO for ROTATION": self.rotation,
            "for PRE_EPSI": self.pre_strains and self.pre_strains.at(time),
        }
        for batch in structure.batches:
            vector = np.zeros((len(batch.cells), batch.size))
            for purpose, load in given.items():
                if load:
                    vector += load.on(batch)
                    fault = f"needs a section (CARA_ELEM) and a material (CHAM_MATER) {purpose}."
                    refuse(self.model, batch, np.isnan(vector).any(axis=1), fault)
            if self.rotation and not isinstance(batch, LineElements) and batch.properties.matrices:
                has_mass = batch.mass().any(axis=(1, 2)) & np.isin(batch.cells, self.rotation.cells)
                refuse(self.model, batch, has_mass, "has a mass, and ROTATION acts on beams alone.")
            yield vector

    def check_real(self) -> None:
        if self.is_complex:
            raise InputError("a load from AFFE_CHAR_MECA_C serves in a harmonic response alone.")

    def getModel(self) -> Model:
        return self.model


@dataclass(frozen=True, eq=False, kw_only=True)
class Multiplier:
    """coefficient × function(x) × (2πx)^power, at the instant or the frequency x."""

    function: AnyFunction | None = None
    coefficient: complex = 1.0  # any phase included
    power: int = 0
    instants: Floats | None = None  # the only ones at which it is not zero, in a result of several solves

    def factors(self, parameter: str, along: Floats) -> Numbers:
        """At these values of INST or FREQ."""
        acts = np.full(len(along), True) if self.instants is None else np.isin(along, self.instants)
        acting = self.coefficient * (2 * np.pi * along[acts]) ** self.power
        if self.function is not None:
            acting = acting * self.function.at(**{parameter: along[acts]})
        factors = np.zeros(len(along), acting.dtype)
        factors[acts] = acting
        return factors if factors.imag.any() else factors.real


@stored("excitation")
@dataclass(frozen=True, eq=False, kw_only=True)
class AppliedLoad(Multiplier):
    """A load with its multiplier, which a result keeps for its section forces and reactions."""

    load: Load
    cases: tuple[str, ...] | None = None  # the only load cases in which it acts
    instant: float = 0.0  # at which those cases take it
    is_frozen: bool = False  # it is always taken at that instant

    def frozen_at(self, instant: float) -> "AppliedLoad":
        factor = self.factors("INST", np.array([instant]))[0].item()
        return AppliedLoad(coefficient=factor, load=self.load, instant=instant, is_frozen=True)

    def only_at(self, instants: Floats) -> "AppliedLoad":
        return replace(
            self, instants=instants if self.instants is None else np.intersect1d(self.instants, instants)
        )


def check_model(loads: Sequence[Load], model: Model | None) -> None:
    for load in loads:
        if model is None:
            raise InputError("a load needs elements, and these matrices come with none. Give a nodal field.")
        load.model.check_same_dofs(model)


def supports_among(model: Model | None, *loads: Load) -> tuple[Load, ...]:
    """The loads that constrain dofs, each once."""
    check_model(loads, model)
    return tuple(dict.fromkeys(load for load in loads if len(load.imposed)))


def constraints_of(dofs: DofMap, supports: Sequence[Load]) -> Constraints:
    none = sparse.csr_array((0, dofs.size))
    return Constraints.eliminate(sparse.vstack([none, *(load.relations for load in supports)], format="csr"))


def placement(supports: Sequence[Load], load: Load) -> sparse.csc_array:
    """The matrix that takes the values that a load imposes to the right side of `constraints_of(supports)`.

    The other supports stay still, but what several kinematic loads impose on one dof adds up.
    """
    starts = np.cumsum([0, *(len(each.imposed) for each in supports)])
    if load not in supports:
        if load.may_move.any():
            raise InputError("a load imposes displacements, but the matrices were assembled without it.")
        return sparse.csc_array((starts[-1], len(load.imposed)))
    if not load.kinematic:
        return sparse.eye_array(starts[-1], len(load.imposed), k=-starts[supports.index(load)], format="csc")
    # Each relation of a kinematic load picks one dof, and the value goes to all those that pick the same.
    picks = sparse.vstack([float(each.kinematic) * each.relations for each in supports], format="csr")
    return sparse.csc_array(picks @ load.relations.T)


def warn_if_motions_add_up(acting: Iterable[tuple[Load, Numbers]]) -> None:
    """For loads with the values (relations, ...) that they impose, at the same instants."""
    kinematic = [(load, values) for load, values in acting if load.kinematic]
    movers = np.sum([load.relations.T @ (1.0 * (values != 0)) for load, values in kinematic], axis=0)
    if len(kinematic) > 1 and len(shared := np.nonzero(movers > 1)[0]):
        dof = kinematic[0][0].model.dofs.describe(shared[0])
        warn(f"Several loads from AFFE_CHAR_CINE move {dof}: their values add up.")
