"""A tube along the line of ABSC_CURV: its profiles, its diameters, and the mass of its fluids."""

from dataclasses import replace

import numpy as np

from asterlite.arrays import Floats, Integers
from asterlite.elements.beam import TimoshenkoBeam
from asterlite.errors import InputError
from asterlite.flow.tube import added_density

from ...concepts.function import AnyFunction, Function
from ...concepts.material import MaterialField
from ...concepts.model import ElementProperties, Model

_TYPED = 0.01  # of the shortest cell: how far from its node an abscissa may be, and still stand for it


def profile_of(function: AnyFunction, abscissae: Floats) -> Floats:
    """A function of ABSC, at each node."""
    if isinstance(function, Function) and function.parameter == "ABSC":
        own, slack = function.curve.x, _TYPED * np.diff(abscissae).min()
        if len(own) == len(abscissae) and np.abs(own - abscissae).max() <= slack:
            return function.curve.y
        for end in own[[0, -1]]:
            abscissae = np.where(np.abs(abscissae - end) <= slack, end, abscissae)
    return function.at(ABSC=abscissae)


def beams_on_line(model: Model) -> tuple[Integers, Integers]:
    """The beams both of whose nodes are on the line, and the ranks of these along it (beams, 2)."""
    ranks = np.full(model.mesh.mesh.node_count, -1)
    ranks[model.mesh.line] = np.arange(len(model.mesh.abscissae()))
    beams = model.cells_with(np.arange(model.mesh.mesh.cell_count), TimoshenkoBeam)
    ends = ranks[model.end_nodes(beams)]
    is_on = (ends >= 0).all(axis=1)
    return beams[is_on], ends[is_on]


def diameters_of(properties: ElementProperties, beams: Integers) -> tuple[Floats, Floats]:
    """The outer and the inner."""
    sections = properties.values.sections[properties.values.section_index[beams]]
    if not (is_round := sections.circular.all(axis=1)).all():
        raise InputError(
            f"{properties.model.label(beams[is_round.argmin()])} needs SECTION='CERCLE' to be in a flow."
        )
    outer = 2 * sections.fibre_y
    return outer.mean(axis=1), np.sqrt(np.maximum(outer**2 - 4 / np.pi * sections.area, 0.0)).mean(axis=1)


def with_fluids(
    model: Model, materials: MaterialField | None, properties: ElementProperties | None
) -> MaterialField:
    """The materials, those of ELAS_FLUI being as dense as their tube with its fluids."""
    wet = [rank for rank, laws in enumerate(materials.laws if materials else ()) if "ELAS_FLUI" in laws]
    if materials is None or properties is None or not wet:
        raise InputError("this option needs a material with ELAS_FLUI, and CARA_ELEM.")
    if materials.mesh is not model.mesh or properties.model.mesh is not model.mesh:
        raise InputError("the materials, the properties and the model must be on one mesh.")
    abscissae, (beams, ends) = model.mesh.abscissae(), beams_on_line(model)
    all_wet = model.cells_with(np.flatnonzero(np.isin(materials.index, wet)), TimoshenkoBeam)
    if len(astray := np.setdiff1d(all_wet, beams)):
        raise InputError(f"{model.label(astray[0])} has ELAS_FLUI, but is not on the line of ABSC_CURV.")
    added = np.zeros(len(materials.index))
    for rank in wet:
        values, own = materials.laws[rank]["ELAS_FLUI"], materials.index[beams] == rank
        assert isinstance(values, dict)
        inside, outside, coefficient = (
            profile_of(values[name], abscissae)[ends[own]].mean(axis=1)
            for name in ("PROF_RHO_F_INT", "PROF_RHO_F_EXT", "COEF_MASS_AJOU")
        )
        if (np.minimum(inside, outside) < 0).any() or (coefficient < 0).any():
            raise InputError("the densities of ELAS_FLUI and its COEF_MASS_AJOU cannot be negative.")
        added[beams[own]] = added_density(*diameters_of(properties, beams[own]), inside, outside, coefficient)
    return replace(materials, added_densities=added)
