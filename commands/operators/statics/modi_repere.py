"""MODI_REPERE."""

from dataclasses import replace

import numpy as np

from asterlite.arrays import Floats, Integers
from asterlite.elements.components import SECTION_FORCES
from asterlite.elements.frames import frames_from_angles
from asterlite.errors import InputError, warn
from asterlite.mesh.geometry import in_space, unit
from asterlite.results.merging import Merge
from asterlite.results.series import Series
from asterlite.structure.dofs import ABSENT, DofMap, number

from ...concepts.modal_result import KINEMATIC_FIELDS
from ...concepts.model import ElementProperties
from ...concepts.result import Result, SpectralResponse
from ...concepts.structure import build_structure
from ...syntax import (
    INFO,
    TITRE,
    Choice,
    Factor,
    Instance,
    Keywords,
    Real,
    Text,
    command,
    exactly_one,
    together,
    unsupported,
)
from ..shared.records import RECORDS, select_records
from ..shared.selection import CELLS, EVERYWHERE, NODES, selected_cells, selected_nodes


@command(
    RECORDS,
    INFO,
    TITRE,
    unsupported("CHAM_GD"),
    reuse="RESULTAT",
    RESULTAT=Instance("The result.", of=Result, required=True),
    CARA_ELEM=Instance("The elements' local axes; by default, the result's.", of=ElementProperties),
    REPERE=Choice(
        "Axes of your own.",
        among="UTILISATEUR",
        unsupported="CYLINDRIQUE COQUE GLOBAL_UTIL COQUE_INTR_UTIL COQUE_UTIL_INTR COQUE_UTIL_CYL",
        default="UTILISATEUR",
    ),
    MODI_CHAM=Factor(
        "A field to turn.",
        NOM_CHAM=Text("Its name: a nodal field, or section forces.", required=True),
        TYPE_CHAM=Choice(
            "What it holds.", among="VECT_3D VECT_2D", unsupported="TENS_2D TENS_3D COQUE_GENE", required=True
        ),
        NOM_CMP=Text("The components of one vector, or of two; for section forces, N to MFZ.", count=(2, 6)),
        required=True,
        many=True,
    ),
    AFFE=Factor(
        "The new axes of some nodes or cells. Occurrences apply in turn, so where they overlap both do.",
        EVERYWHERE,
        NODES,
        CELLS,
        exactly_one("TOUT", "GROUP_MA", "MAILLE", "GROUP_NO", "NOEUD"),
        exactly_one("ANGL_NAUT", "VECT_X"),
        together("VECT_X", "VECT_Y"),
        ANGL_NAUT=Real("Their nautical angles, in degrees.", count=(1, 3)),
        VECT_X=Real("Or the direction of x.", count=3),
        VECT_Y=Real("And that of y.", count=3),
        required=True,
        many=True,
    ),
)
def MODI_REPERE(keywords: Keywords) -> Result:
    """Give nodal vectors, or section forces, along other axes. The components keep their names.

    Without `reuse`, the new result holds these fields and components alone.
    """
    source, records = keywords.RESULTAT, select_records(keywords, keywords.RESULTAT)
    if isinstance(source, SpectralResponse):
        raise keywords.error(
            "RESULTAT", "these peaks have lost their signs. Turn the modes' section forces instead."
        )
    chosen, fields, listed = source.take(records), dict[str, Series](), dict[str, list[str]]()
    for wanted in keywords.MODI_CHAM:
        with wanted.about("NOM_CHAM"):
            series = fields.get(name := wanted.NOM_CHAM) or chosen.series(name)
        width = 3 if wanted.TYPE_CHAM == "VECT_3D" else 2
        listed.setdefault(name, []).extend(components := _components(wanted, series, width))
        with wanted.about("NOM_CMP"):
            positions = series.layout.index[:, [series.layout.column(each) for each in components]]
        fields[name] = _turned(keywords, name, series, positions, width)
    is_turned = source.origin.is_turned or any(name in fields for name in KINEMATIC_FIELDS)
    origin = replace(source.origin, is_turned=is_turned)
    if keywords.reuse:
        merge = Merge.assigning(len(source), records, len(source))
        merged = {name: merge.series(source.fields[name], each) for name, each in fields.items()}
        return replace(source, fields=source.fields | merged, origin=origin)
    kept = {name: _with_only(series, listed[name]) for name, series in fields.items()}
    return replace(chosen, fields=kept, origin=origin)


def _components(wanted: Keywords, series: Series, width: int) -> tuple[str, ...]:
    names = wanted.NOM_CMP
    if not isinstance(series.layout, DofMap):
        if (
            (names or SECTION_FORCES) != SECTION_FORCES
            or width != 3
            or series.layout.components[:6] != SECTION_FORCES
        ):
            raise wanted.error(
                "NOM_CMP", f"in cells, only section forces turn: VECT_3D, with {', '.join(SECTION_FORCES)}."
            )
        return SECTION_FORCES
    names = names or series.layout.components[:width]
    if len(names) not in (width, 6 if width == 3 else 2) or len(set(names)) < len(names):
        raise wanted.error("NOM_CMP", f"a vector has {width} different components.")
    return tuple(names)


def _turned(keywords: Keywords, name: str, series: Series, positions: Integers, width: int) -> Series:
    """`positions` has a row for each place, with those of one or two vectors of this width."""
    layout, mesh = series.layout, keywords.RESULTAT.mesh.mesh
    vectors = series.vectors.copy()
    local_axes = (
        np.tile(np.eye(3), (len(positions), 1, 1))
        if isinstance(layout, DofMap)
        else _local_axes(keywords, layout.cells)
    )
    for affe in keywords.AFFE:
        if isinstance(layout, DofMap):
            places = selected_nodes(affe, mesh)
        elif at_nodes := affe.given("GROUP_NO", "NOEUD"):
            raise affe.error(at_nodes[0], "an element field is chosen by cells.")
        else:
            places = np.flatnonzero(np.isin(layout.cells, selected_cells(affe, mesh)))
        axes = _axes(affe)
        if width == 2 and abs(axes[2, 2] - 1) > 1e-12:
            raise affe.error(None, "a VECT_2D turns about Z alone.")
        for vector in np.split(positions[places], positions.shape[1] // width, axis=1):
            is_whole = (vector != ABSENT).all(axis=1)
            if ((vector != ABSENT).any(axis=1) & ~is_whole).any():
                warn(f"{name} stays as it is where it lacks some components, as in a bar or in a plane.")
            turn = (axes @ local_axes[places[is_whole]].swapaxes(1, 2))[:, :width, :width]
            vectors[:, vector[is_whole]] = np.einsum("pij,rpj->rpi", turn, vectors[:, vector[is_whole]])
        local_axes[places] = np.eye(3)  # a later occurrence takes these components for global ones
    return series.with_vectors(layout, vectors)


def _local_axes(keywords: Keywords, cells: Integers) -> Floats:
    origin = keywords.RESULTAT.origin
    if not (properties := keywords.CARA_ELEM or origin.properties):
        raise keywords.error("CARA_ELEM", "missing; section forces lie along the elements' local axes.")
    frames = np.tile(np.eye(3), (len(properties.model.group_index), 1, 1))
    for batch in build_structure(properties.model, properties=properties).batches:
        frames[batch.cells] = batch.frames
    return frames[cells]


def _axes(affe: Keywords) -> Floats:
    if affe.ANGL_NAUT:
        return frames_from_angles(np.radians(in_space(affe.ANGL_NAUT)))
    with affe.about("VECT_Y"):
        x, y = unit(affe.VECT_X), unit(affe.VECT_Y)
        if np.linalg.norm(z := np.cross(x, y)) < 1e-8:
            raise InputError("VECT_X and VECT_Y are parallel.")
    return np.array([x, np.cross(unit(z), x), unit(z)])


def _with_only(series: Series, components: list[str]) -> Series:
    layout = series.layout
    kept = layout.present & np.isin(layout.components, components)
    return series.with_vectors(replace(layout, index=number(kept)), series.vectors[:, layout.index[kept]])
