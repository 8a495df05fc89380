"""RIGI_GEOM: the stiffness that section forces add."""

import numpy as np
from scipy import sparse

from asterlite.arrays import Floats
from asterlite.elements import components
from asterlite.elements.base import Elements, LineElements
from asterlite.errors import InputError
from asterlite.structure.assembly import Structure

from ...concepts.field import ElementField
from ...concepts.model import Model
from ...concepts.structure import refuse
from ...syntax import Block, Instance, Keywords

SECTION_FORCES = Block(
    SIEF_ELGA=Instance("The section forces, from a static result.", of=ElementField, required=True)
)


def geometric_stiffness(keywords: Keywords, model: Model, structure: Structure) -> sparse.csr_array:
    field = keywords.SIEF_ELGA
    with keywords.about("SIEF_ELGA"):
        if (
            field.mesh is not model.mesh
            or np.iscomplexobj(field.values)
            or "N" not in field.layout.components
        ):
            raise InputError(
                "expected real section forces on the model's mesh, such as a result's SIEF_ELGA."
            )
        return structure.assemble(
            batch.geometric_stiffness(_at_ends(field, model, batch)) for batch in structure.batches
        )


def _at_ends(field: ElementField, model: Model, batch: Elements) -> Floats:
    """The forces (elements, 2, 6) at the first and the last point of each cell."""
    layout = field.layout
    if not isinstance(batch, LineElements):
        return np.zeros((len(batch.cells), 2, 6))
    first, after = (np.searchsorted(layout.cells, batch.cells, side) for side in ("left", "right"))
    refuse(model, batch, first == after, "has no section forces in this field.")
    table = layout.table(field.values)[:, [layout.column(name) for name in components.SECTION_FORCES]]
    return table[np.column_stack([first, after - 1])]
