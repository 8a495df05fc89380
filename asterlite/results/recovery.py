"""What derives from a motion: the forces at the ends of elements and in their sections, reactions, energies.

All but the energies and the extreme stresses are linear, so a field that is kept on a few shapes is computed
on those alone.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from asterlite.arrays import Booleans, Floats, Numbers
from asterlite.elements.base import Elements
from asterlite.elements.components import SECTION_FORCES
from asterlite.errors import InputError
from asterlite.results.element_fields import Part, join_parts
from asterlite.results.series import Series, total
from asterlite.structure.assembly import Structure
from asterlite.structure.dofs import ABSENT, PointMap


class NoElementError(InputError):
    """None of the elements has the field."""


def elastic_forces(structure: Structure, displacement: Series) -> Series:
    """Each element's K u, on `structure.element_ends`."""
    return _products(structure, (batch.stiffness() for batch in structure.batches), displacement)


def end_forces_of(structure: Structure, sections: Series, displacement: Series) -> Series:
    """The forces on `structure.element_ends` that give these section forces, at points of the cells.

    A cell's first and last points lie at its nodes. An element that the field lacks has its K u.
    """
    layout = sections.layout
    assert isinstance(layout, PointMap)
    vectors, parts, is_missing = sections.vectors, [], []
    for batch in structure.batches:
        count, local = (
            batch.nodes.shape[1],
            np.zeros((len(vectors), *batch.nodes.shape, len(batch.components))),
        )
        first, after = (np.searchsorted(layout.cells, batch.cells, side) for side in ("left", "right"))
        held = first < after
        points = np.column_stack([first, after - 1])[held, :count]
        for name, component in batch.section_forces().items():
            if name in layout.components:
                positions = layout.index[points, layout.column(name)]
                local[:, held, :, batch.components.index(component)] = np.moveaxis(
                    np.where(positions != ABSENT, vectors[:, positions], 0.0), 0, 1
                )
        local[:, :, :-1] *= -1
        ends = _applied(batch.rotation().swapaxes(1, 2), local.reshape(len(vectors), len(held), -1))
        parts.append(ends.reshape(len(vectors), -1))
        is_missing.append(np.repeat(~held, batch.size))
    forces = sections.with_vectors(structure.element_ends, np.hstack(parts))
    if not (missing := np.concatenate(is_missing)).any():
        return forces
    elastic = elastic_forces(structure, displacement)
    return total([forces, elastic.with_vectors(elastic.layout, missing * elastic.vectors)])


def assembled(structure: Structure, end_forces: Series) -> Series:
    """Forces on `structure.element_ends`, summed on the dofs."""
    return end_forces.with_vectors(structure.dofs, end_forces.vectors @ structure.gather)


def inertia_forces(structure: Structure, acceleration: Series, lumped: bool) -> Series:
    """M a of each element that `balances_loads`, and zero for the others, on `structure.element_ends`."""
    masses = (batch.mass(lumped) if batch.balances_loads else None for batch in structure.batches)
    return _products(structure, masses, acceleration)


def balanced_loads(structure: Structure, loads: Sequence[Floats]) -> Floats:
    """The nodal loads (elements, d) of the batches that balance them, on `structure.element_ends`."""
    pairs = zip(structure.batches, loads, strict=True)
    return np.concatenate([batch.balances_loads * load.ravel() for batch, load in pairs])


def nodal_forces(matrix: sparse.csr_array, motion: Series) -> Series:
    """K u, or M a."""
    return motion.with_vectors(motion.layout, motion.vectors @ matrix.T)


def out_of_balance(elastic: Series, loads: Sequence[Series], inertia: Series | None) -> Series:
    """K u + M a − f: on the dofs, the reactions; at an element's ends, what its neighbours exert on it."""
    opposite = [load.with_vectors(load.layout, -load.vectors) for load in loads]
    return total([elastic, *opposite, *([] if inertia is None else [inertia])])


def element_energies(
    structure: Structure, matrices: Iterable[Floats], motion: Series, heated: Booleans | None = None
) -> list[Floats]:
    """½ uᴴAu of each element, as (records, elements) for each batch.

    At the records that are `heated`, u counts from the element's free expansion.
    """
    whole, energies = motion.at(), []
    for batch, matrix, dofs in zip(structure.batches, matrices, structure.element_dofs, strict=True):
        u = (
            whole[:, dofs]
            if heated is None
            else whole[:, dofs] - heated[:, None, None] * batch.thermal_motion()
        )
        energies.append((u.conj() * _applied(matrix, u)).sum(axis=-1).real / 2)
    return energies


def energy_field(structure: Structure, energies: Sequence[Floats], cell_count: int) -> Series:
    pairs = zip(structure.batches, energies, strict=True)
    parts = [Part(batch.cells, None, [0], energy[..., None, None]) for batch, energy in pairs]
    return Series(*_in_cells(parts, ("TOTALE",), cell_count, SectionQuantity.elements_noun))


@dataclass(frozen=True)
class SectionQuantity:
    """The section forces, or something that derives from the usual six of them."""

    components: tuple[str, ...] = ()  # by default, the names of the section forces
    derive: Callable[[Any, Numbers], Numbers] | None = None  # of a batch and its section forces
    elements: type = Elements  # those that have it
    elements_noun: str = "element on a cell"
    linear: bool = True  # with a component for each section force

    def field(self, structure: Structure, end_forces: Series, cell_count: int, at_points: bool) -> Series:
        """From forces on `structure.element_ends`: at the cells' nodes, or at their integration points."""
        if not self.linear:
            end_forces = end_forces.expanded()
        names, parts = structure.force_names, []
        components = self.components or names
        for batch, forces in zip(structure.batches, structure.split(end_forces.vectors), strict=True):
            if not isinstance(batch, self.elements):
                continue
            values = _section_forces(batch, forces, names)
            if self.derive is not None:
                values = self.derive(batch, values[..., : len(SECTION_FORCES)])
            held = [names.index(name) for name in batch.section_forces()]
            columns = [column for column in range(len(components)) if column in held or not self.linear]
            if at_points:
                parts.append(Part(batch.cells, None, columns, batch.at_integration_points(values)))
            else:
                parts.append(Part(batch.cells, batch.nodes, columns, values))
        return end_forces.with_vectors(*_in_cells(parts, components, cell_count, self.elements_noun))


def _applied(matrices: Floats, motion: Numbers) -> Numbers:
    """Each element's matrix times its dofs, for a motion (records, elements, d)."""
    return np.moveaxis(matrices @ np.moveaxis(motion, 0, -1), -1, 0)


def _products(structure: Structure, matrices: Iterable[Floats | None], motion: Series) -> Series:
    vectors = motion.vectors
    parts = [
        np.zeros((len(vectors), dofs.size)) if matrix is None else _applied(matrix, vectors[:, dofs])
        for matrix, dofs in zip(matrices, structure.element_dofs, strict=True)
    ]
    return motion.with_vectors(
        structure.element_ends, np.hstack([part.reshape(len(vectors), -1) for part in parts])
    )


def _section_forces(batch: Elements, end_forces: Numbers, names: tuple[str, ...]) -> Numbers:
    """What the part beyond each end's section exerts on the part before it, so that tension is positive.

    The result is (records, elements, nodes, names), in local axes.
    """
    records, (elements, count) = len(end_forces), batch.nodes.shape
    local = _applied(batch.rotation(), end_forces).reshape(records, elements, count, -1)
    forces = np.zeros((records, elements, count, len(names)), local.dtype)
    for name, component in batch.section_forces().items():
        forces[..., names.index(name)] = local[..., batch.components.index(component)]
    forces[:, :, :-1] *= -1
    return forces


def _in_cells(
    parts: list[Part], components: tuple[str, ...], cell_count: int, noun: str
) -> tuple[PointMap, Numbers]:
    # A discrete element that was put on a node has no cell to hold a field.
    parts = [part.of(kept) for part in parts if (kept := part.cells < cell_count).any()]
    if not parts:
        raise NoElementError(f"there is no {noun} to compute it on.")
    return join_parts(parts, components)
