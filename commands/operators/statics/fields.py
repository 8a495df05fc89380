"""The fields that CALC_CHAMP computes."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from asterlite.arrays import Floats, Numbers
from asterlite.elements.bar import Bar
from asterlite.elements.base import LineElements
from asterlite.elements.beam import TimoshenkoBeam
from asterlite.errors import InputError, warn
from asterlite.results.recovery import (
    NoElementError,
    SectionQuantity,
    assembled,
    balanced_loads,
    elastic_forces,
    element_energies,
    energy_field,
    inertia_forces,
    nodal_forces,
    out_of_balance,
)
from asterlite.results.sections import extreme_stresses, strains, stresses
from asterlite.results.series import Series, end_to_end
from asterlite.results.smoothing import at_cell_nodes, nodal_mean
from asterlite.structure.assembly import Structure
from asterlite.structure.dofs import PointMap

from ...concepts.load import Load
from ...concepts.nonlinear import NonlinearResult
from ...concepts.result import Result
from ...concepts.structure import MASS, STIFFNESS
from .state import LoadedModel


@dataclass(frozen=True)
class InSections:
    """The three fields of a quantity."""

    quantity: SectionQuantity
    balanced: bool = False  # its forces allow for the loads and the inertia along beams
    thermal: bool = True  # they are the true ones, with heat and nonlinear laws, and not K u

    def at_nodes(self, state: LoadedModel, at_points: bool = False) -> Series:
        structure = state.structure(STIFFNESS)
        forces = self._end_forces(state, structure)
        if forces.is_complex and not self.quantity.linear:
            raise InputError("extreme stresses need a real result: ask for SIPO_ELNO.")
        return self.quantity.field(structure, forces, state.model.mesh.mesh.cell_count, at_points)

    def at_points(self, state: LoadedModel) -> Series:
        return self.at_nodes(state, at_points=True)

    def averaged(self, state: LoadedModel) -> Series:
        return _averaged(self.at_nodes, state)

    def _end_forces(self, state: LoadedModel, structure: Structure) -> Series:
        elastic, loads = state.end_forces(structure) if self.thermal else None, []
        if elastic is None:
            elastic = elastic_forces(structure, state.displacement)
            if self.thermal:
                loads = state.thermal_loads(
                    elastic.layout, lambda: np.concatenate(structure.thermal_loads(), None)
                )
        if not (self.balanced and any(batch.balances_loads for batch in structure.batches)):
            return out_of_balance(elastic, loads, None)
        loads += state.loads(elastic.layout, partial(_balanced_loads, structure), spread_only=True)
        if state.acceleration is None:
            return out_of_balance(elastic, loads, None)
        inertia = inertia_forces(state.structure(MASS), state.acceleration, state.lumped)
        return out_of_balance(elastic, loads, inertia)


def _balanced_loads(structure: Structure, load: Load, time: float) -> Numbers:
    vector = balanced_loads(structure, load.element_loads(structure, time))
    if load.is_complex and vector.any():
        warn(
            "As in code_aster, section forces leave out the FORCE_POUTRE of AFFE_CHAR_MECA_C, "
            "so each is off by "
            "half its cell's load. A real load with COEF_MULT_C has no such error."
        )
    return vector * (not load.is_complex)


def _nodal_forces(state: LoadedModel, reactions: bool) -> Series:
    structure, inertia = state.structure(STIFFNESS), None
    if (ends := state.end_forces(structure)) is not None:
        elastic, loads = assembled(structure, ends), []
    else:
        elastic = nodal_forces(structure.stiffness(), state.displacement)
        loads = state.thermal_loads(
            structure.dofs, lambda: structure.assemble_vector(structure.thermal_loads())
        )
    if reactions:
        if (ground := state.ground_acceleration) is not None:
            loads.append(nodal_forces(state.structure(MASS).mass(state.lumped), ground))
        loads += state.loads(structure.dofs, lambda load, time: load.force_on(structure, time))
        if state.acceleration is not None:
            inertia = nodal_forces(state.structure(MASS).mass(state.lumped), state.acceleration)
        if state.result.origin.damping is not None:
            warn("As in code_aster, REAC_NODA leaves out the forces of damping.")
    return out_of_balance(elastic, loads, inertia).restricted(state.nodes)


def energies_of(state: LoadedModel, kinetic: bool) -> tuple[Structure, list[Floats]]:
    """The structure, and the energy (records, elements) in each of its batches."""
    structure = state.structure(MASS if kinetic else STIFFNESS)
    matrices = (batch.mass(state.lumped) if kinetic else batch.stiffness() for batch in structure.batches)
    if kinetic:
        return structure, element_energies(structure, matrices, state.velocity)
    if isinstance(result := state.result, NonlinearResult) and (result.relations_at(-1) != "ELAS").any():
        warn(
            "The strain energy is ½ u·K u, as if every cell were elastic. For the work of the laws, give "
            "ENERGIE=_F() to the run, and read ENER_TOT in its table PARA_CALC."
        )
    return structure, element_energies(structure, matrices, state.displacement, state.heated)


def _energy_field(state: LoadedModel, kinetic: bool) -> Series:
    return energy_field(*energies_of(state, kinetic), state.model.mesh.mesh.cell_count)


def _internal_variables(state: LoadedModel) -> Series:
    """At the cells' nodes."""
    if not isinstance(state.result, NonlinearResult):
        raise NoElementError("only STAT_NON_LINE and DYNA_NON_LINE give internal variables.")
    field = state.result.series("VARI_ELGA")
    assert isinstance(field.layout, PointMap)
    if state.cells is not None:
        field = field.restricted(np.flatnonzero(np.isin(field.layout.cells, state.cells)))
    assert isinstance(field.layout, PointMap)
    return field.with_vectors(*at_cell_nodes(field.layout, field.vectors, state.model.mesh.mesh))


def _averaged(at_nodes: Callable[[LoadedModel], Series], state: LoadedModel) -> Series:
    field = at_nodes(state)
    assert isinstance(field.layout, PointMap)
    return field.with_vectors(*nodal_mean(field.layout, field.vectors, state.model.dofs.node_names))


def _with_fibres(derive: Callable[[LineElements, Any], Numbers]) -> Callable[[LineElements, Any], Numbers]:
    """`derive`, with a warning for general sections whose outer fibres were not given."""

    def checked(batch: LineElements, section_forces: Numbers) -> Numbers:
        section = batch.section
        by_default = (section.fibre_y == 1) & (section.fibre_z == 1) & ~section.circular
        if isinstance(batch, TimoshenkoBeam) and (by_default & (section.fibre_torsion == 1)).any():
            warn("Some sections have no RY, RZ and RT, so their stresses are those at a unit distance.")
        return derive(batch, section_forces)

    return checked


_STRESSES = SectionQuantity(
    ("SN", "SVY", "SVZ", "SMT", "SMFY", "SMFZ"), _with_fibres(stresses), LineElements, "beam or bar"
)
_EXTREMES = replace(
    _STRESSES, components=("SIXXMIN", "SIXXMAX"), derive=_with_fibres(extreme_stresses), linear=False
)
ELASTIC = InSections(SectionQuantity())
BALANCED = InSections(SectionQuantity(), balanced=True)
STRESSES = InSections(_STRESSES, balanced=True)
EXTREMES = InSections(_EXTREMES, balanced=True)
BEAM_STRAINS = InSections(
    SectionQuantity(("EPX", "GAXY", "GAXZ", "GAT", "KY", "KZ"), strains, TimoshenkoBeam, "beam")
)
BAR_STRAIN = InSections(SectionQuantity(("EPXX",), strains, Bar, "bar (beams have DEGE_ELNO)"), thermal=False)


def section_forces(result: Result) -> dict[str, Series]:
    """The field SIEF_ELGA that a static solve gives; none if no element has a cell to hold it."""
    state = LoadedModel(result)
    if all(group.cells[0] >= result.mesh.mesh.cell_count for group in state.model.groups):
        return {}
    return {"SIEF_ELGA": end_to_end([ELASTIC.at_points(part) for part in state.by_temperature()])}


# By the keyword of CALC_CHAMP that asks for them.
FIELDS: dict[str, dict[str, Callable[[LoadedModel], Series]]] = {
    "CONTRAINTE": {
        "SIEF_ELGA": ELASTIC.at_points,
        "SIEF_ELNO": ELASTIC.at_nodes,
        "SIEF_NOEU": ELASTIC.averaged,
        "EFGE_ELGA": ELASTIC.at_points,
        "EFGE_ELNO": BALANCED.at_nodes,
        "EFGE_NOEU": BALANCED.averaged,
        "SIPO_ELNO": STRESSES.at_nodes,
        "SIPO_NOEU": STRESSES.averaged,
        "SIPM_ELNO": EXTREMES.at_nodes,
    },
    "DEFORMATION": {
        "DEGE_ELGA": BEAM_STRAINS.at_points,
        "DEGE_ELNO": BEAM_STRAINS.at_nodes,
        "DEGE_NOEU": BEAM_STRAINS.averaged,
        "EPSI_ELGA": BAR_STRAIN.at_points,
        "EPSI_ELNO": BAR_STRAIN.at_nodes,
        "EPSI_NOEU": BAR_STRAIN.averaged,
    },
    "ENERGIE": {
        "EPOT_ELEM": partial(_energy_field, kinetic=False),
        "ECIN_ELEM": partial(_energy_field, kinetic=True),
    },
    "VARI_INTERNE": {"VARI_ELNO": _internal_variables, "VARI_NOEU": partial(_averaged, _internal_variables)},
    "FORCE": {
        "FORC_NODA": partial(_nodal_forces, reactions=False),
        "REAC_NODA": partial(_nodal_forces, reactions=True),
    },
}
