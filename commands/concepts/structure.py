"""The engine's structure for a model, its materials and its properties, once they are seen to fit."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from asterlite.arrays import Booleans, Integers
from asterlite.elements.base import Elements, LineElements
from asterlite.elements.beam import TimoshenkoBeam
from asterlite.elements.discrete import Discrete
from asterlite.elements.materials import gather
from asterlite.elements.properties import Properties
from asterlite.errors import InputError
from asterlite.structure.assembly import Structure

from .material import MaterialField
from .model import ElementProperties, Model

OUT_OF_PLANE = 1e-9

# What a computation may need of the elements.
STIFFNESS = frozenset({"properties", "elasticity"})
MASS = frozenset({"properties", "density"})


def build_structure(
    model: Model,
    materials: MaterialField | None = None,
    properties: ElementProperties | None = None,
    needs: Collection[str] = (),
    cells: Integers | None = None,
) -> Structure:
    """`needs` is STIFFNESS, MASS, their union, or nothing for the geometry alone. `cells` keeps a part."""
    mesh, cell_count = model.mesh.mesh, len(model.group_index)
    if materials is not None and materials.mesh is not model.mesh:
        raise InputError("the materials (CHAM_MATER) are on another mesh than the model.")
    if properties is not None and (
        properties.model.mesh is not model.mesh or len(properties.values.angles) != cell_count
    ):
        raise InputError("the element properties (CARA_ELEM) were given to another model.")
    values = properties.values if properties else Properties.blank(cell_count)
    material_index = np.full(cell_count, -1)
    if materials is not None:
        material_index[: mesh.cell_count] = materials.index

    batches = []
    for group in model.groups:
        if cells is not None:
            group = replace(group, cells=group.cells[np.isin(group.cells, cells)])
            if not len(group.cells):
                continue
        nodes = model.nodes_of(group)
        if materials is not None and issubclass(group.type, LineElements):
            material = materials.of_cells(group.cells)
        else:
            material = gather(materials.materials if materials else (), material_index[group.cells])
        batch = group.type(group.cells, nodes, mesh.coordinates[nodes], values, material)
        _check_geometry(model, batch)
        if "properties" in needs:
            _check_properties(model, batch, given=properties is not None)
        if isinstance(batch, LineElements) and {"elasticity", "density"} & set(needs):
            advice = "Give it one in AFFE_MATERIAU." if materials else "Give CHAM_MATER."
            refuse(model, batch, material_index[group.cells] < 0, f"has no material. {advice}")
            if "elasticity" in needs:
                refuse(model, batch, np.isnan(material.young), "has a material without ELAS.")
            if "density" in needs:
                refuse(model, batch, np.isnan(material.density), "has a material without RHO in ELAS.")
        batches.append(batch)
    return Structure(tuple(batches), model.dofs)


def refuse(model: Model, batch: Elements, faulty: Booleans | np.bool_, fault: str) -> None:
    """Raise an error about the first faulty element, if there is one."""
    if faulty.any():
        others = int(faulty.sum()) - 1
        also = f" The same goes for {others} more." if others else ""
        raise InputError(f"{model.label(int(batch.cells[faulty.argmax()]))} {fault}{also}")


def _check_geometry(model: Model, batch: Elements) -> None:
    if isinstance(batch, LineElements):
        is_point = batch.length == 0
        names = model.mesh.mesh.node_names[batch.nodes[is_point.argmax()]]
        fault = f"has no length: its nodes {names[0]} and {names[1]} are at the same place."
        refuse(model, batch, is_point, f"{fault} Only a discrete element can join such nodes.")
    if batch.is_plane():
        tilt = np.abs(batch.frames[:, 2, :2]).max(axis=1)
        if isinstance(batch, Discrete):  # its axes may be chosen so, and its matrices are then projected
            tilt[~np.isnan(batch.properties.angles[batch.cells, 0])] = 0.0
        refuse(
            model, batch, tilt > OUT_OF_PLANE, "is a plane element, but its local x or y leaves the plane XY."
        )


def _check_properties(model: Model, batch: Elements, given: bool) -> None:
    properties = batch.properties
    advice = "Give it one in AFFE_CARA_ELEM." if given else "Give CARA_ELEM."
    if isinstance(batch, LineElements):
        refuse(model, batch, properties.section_index[batch.cells] < 0, f"has no section. {advice}")
    if isinstance(batch, TimoshenkoBeam):
        section = batch.section
        refuse(model, batch, np.isnan(section.torsion).any(axis=1), "has the section of a bar.")
        refuse(
            model,
            batch,
            batch.deforms_in_shear & np.isnan(section.shear_y + section.shear_z).any(axis=1),
            "needs the shear factors AY and AZ. Give them with SECTION='GENERALE': they are not known "
            "for a rectangle with walls under 2.5 % of its sides. POU_D_E needs none.",
        )
    if isinstance(batch, Discrete):
        index = np.array([index[batch.cells] for index in properties.matrix_index.values()])
        refuse(model, batch, (index < 0).all(axis=0), f"has no stiffness, mass or damping matrix. {advice}")
        sizes = np.array([*(len(matrix.values) for matrix in properties.matrices), batch.size])
        refuse(
            model, batch, (sizes[index] != batch.size).any(axis=0), "has a matrix meant for another model."
        )
