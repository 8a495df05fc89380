"""AFFE_VARC: the temperatures of the cells."""

from collections.abc import Sequence

import numpy as np

from asterlite.arrays import Floats, Integers
from asterlite.errors import InputError, warn
from asterlite.results.series import Series
from asterlite.signals.curve import Interpolation
from asterlite.structure.dofs import DofMap

from ...concepts.field import FunctionField, NodalField
from ...concepts.function import EXTENSIONS, REAL_FUNCTIONS
from ...concepts.material import Material
from ...concepts.mesh import MeshConcept
from ...concepts.result import Thermal
from ...concepts.temperature import Temperature
from ...syntax import Choice, Factor, Instance, Keywords, Real, When, exactly_one, excludes, given
from ..shared.selection import CELLS, EVERYWHERE, selected_cells

AFFE_VARC = Factor(
    "The temperature of some cells, by default of all. The last occurrence wins.",
    EVERYWHERE,
    CELLS,
    excludes("TOUT", "GROUP_MA", "MAILLE"),
    exactly_one("CHAM_GD", "EVOL"),
    When(
        given("EVOL"),
        NOM_CHAM=Choice("Its field.", among="TEMP", default="TEMP"),
        PROL_GAUCHE=Choice("What holds before its first instant.", among=tuple(EXTENSIONS), default="EXCLU"),
        PROL_DROITE=Choice("What holds after its last.", among=tuple(EXTENSIONS), default="EXCLU"),
        FONC_INST=Instance("The instant at which to read it, as a function of INST.", of=REAL_FUNCTIONS),
    ),
    NOM_VARC=Choice(
        "The variable.",
        among="TEMP",
        unsupported="GEOM CORR IRRA HYDR SECH EPSA M_ACIER M_ZIRC NEUT1 NEUT2 NEUT3 PTOT DIVU",
        required=True,
    ),
    CHAM_GD=Instance("A nodal field with the component TEMP.", of=(NodalField, FunctionField)),
    EVOL=Instance("Or a result of such fields, from CREA_RESU's EVOL_THER.", of=Thermal),
    VALE_REF=Real("The temperature at which there is no thermal strain.", required=True),
    many=True,
)


def read_temperatures(
    keywords: Keywords, mesh: MeshConcept, materials: Sequence[Material], index: Integers
) -> tuple[Temperature, ...]:
    """`index` is each cell's position in `materials`."""
    found = tuple(_temperature(occurrence, mesh) for occurrence in keywords.AFFE_VARC)
    for each in found:
        cells = each.cells[(each.values != each.reference).any(axis=0) & (index[each.cells] >= 0)]
        cells = cells[mesh.mesh.cell_types[cells] == "SEG2"]
        if still := [
            cell
            for cell in cells[np.unique(index[cells], return_index=True)[1]]
            if not _expands(materials[index[cell]])
        ]:
            warn(
                f"The material of cell {mesh.mesh.cell_label(still[0])} has no ALPHA, "
                "so heat does not expand it."
            )
    return found


def _expands(material: Material) -> bool:
    if material.varying:
        return "expansion" in material.varying.functions
    is_discrete = bool(material.laws) and np.isnan(material.elastic.young)
    return is_discrete or not np.isnan(material.elastic.expansion)


def _temperature(occurrence: Keywords, mesh: MeshConcept) -> Temperature:
    cells = selected_cells(occurrence, mesh.mesh, all_by_default=True)
    (name,), field, result = occurrence.given("CHAM_GD", "EVOL"), occurrence.CHAM_GD, occurrence.EVOL
    with occurrence.about(name):
        if occurrence[name].mesh is not mesh:
            raise InputError("this is on another mesh than the materials.")
        if result is None:
            field = field.evaluated() if isinstance(field, FunctionField) else field
            return Temperature(
                *_of_cells(Series(field.layout, field.values[None]), mesh, cells), occurrence.VALE_REF
            )
        series = result.series("TEMP")
        known, values = _of_cells(series.take(series.records), mesh, cells)
    rule = Interpolation(left=EXTENSIONS[occurrence.PROL_GAUCHE], right=EXTENSIONS[occurrence.PROL_DROITE])
    instants = result.parameters["INST"][series.records]
    return Temperature(known, values, occurrence.VALE_REF, instants, rule, occurrence.FONC_INST)


def _of_cells(series: Series, mesh: MeshConcept, cells: Integers) -> tuple[Integers, Floats]:
    """The segments among the cells, and the points that have a temperature; and their temperatures."""
    lines, points = (cells[mesh.mesh.cell_types[cells] == kind] for kind in ("SEG2", "POI1"))
    layout, nodes = series.layout, mesh.mesh.cell_nodes(lines, "SEG2")
    if not isinstance(layout, DofMap) or series.is_complex:
        raise InputError("the temperature must be real, and at the nodes: NOEU_TEMP_R.")
    if (lacks := (positions := layout.index[nodes, layout.column("TEMP")]) < 0).any():
        raise InputError(
            f"node {layout.node_names[nodes[lacks][0]]} has no temperature. Give it one, or leave its cells "
            "out by GROUP_MA."
        )
    of_points = layout.index[mesh.mesh.cell_nodes(points, "POI1"), layout.column("TEMP")]
    known = of_points[:, 0] >= 0
    positions = np.vstack([positions, np.repeat(of_points[known], 2, axis=1)])
    return np.append(lines, points[known]), series.at()[:, positions].mean(axis=-1)
