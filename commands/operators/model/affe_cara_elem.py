"""AFFE_CARA_ELEM."""

from dataclasses import replace

import numpy as np

from asterlite.elements.bar import Bar
from asterlite.elements.beam import TimoshenkoBeam
from asterlite.elements.discrete import Discrete
from asterlite.elements.properties import DiscreteMatrix, Properties
from asterlite.elements.sections import Sections
from asterlite.errors import warn

from ...concepts.model import ElementProperties, Model
from ...concepts.structure import build_structure
from ...syntax import INFO, Instance, Keywords, at_least_one, command, inert, unsupported
from ..shared.elements import selected_elements
from . import discretes
from .elbows import with_elbows
from .orientation import ORIENTATION, read_angles
from .sections import BARRE, POUTRE, read_sections


@command(
    INFO,
    at_least_one("POUTRE", "BARRE", "DISCRET", "DISCRET_2D"),
    inert("VERIF", "asterlite always checks that the properties fit the elements."),
    unsupported(
        "COQUE CABLE MASSIF GRILLE MEMBRANE POUTRE_FLUI RIGI_PARASOL RIGI_MISS_3D MASS_AJOU MASS_REP "
        "GEOM_FIBRE MULTIFIBRE DEFI_ARC"
    ),
    MODELE=Instance("The model.", of=Model, required=True),
    POUTRE=POUTRE,
    BARRE=BARRE,
    DISCRET=discretes.declare("A matrix for some DIS_T or DIS_TR elements."),
    DISCRET_2D=discretes.declare("A matrix for some 2D_DIS_T or 2D_DIS_TR elements."),
    ORIENTATION=ORIENTATION,
)
def AFFE_CARA_ELEM(keywords: Keywords) -> ElementProperties:
    """Give beams and bars their sections, discrete elements their matrices, and any element its axes."""
    model = keywords.MODELE
    values = Properties.blank(len(model.group_index))
    for occurrence in keywords.ORIENTATION:
        cells = selected_elements(occurrence, model)
        values.angles[cells] = read_angles(occurrence, model, cells)
    values = replace(values, sections=_sections(keywords, values), matrices=_matrices(keywords, values))
    properties = ElementProperties(model, with_elbows(keywords, values))
    build_structure(model, properties=properties)
    return properties


def _sections(keywords: Keywords, values: Properties) -> Sections:
    """The table of sections. Each cell's row is written in `values`."""
    model, parts, rows = keywords.MODELE, [], 0
    for occurrences, kind in ((keywords.POUTRE, TimoshenkoBeam), (keywords.BARRE, Bar)):
        for occurrence in (each for each in occurrences if each.SECTION != "COUDE"):
            cells = selected_elements(occurrence, model, kind)
            parts.append(read_sections(occurrence, model, cells, is_bar=kind is Bar))
            values.section_index[cells] = rows + np.arange(len(parts[-1]))
            rows += len(parts[-1])
    return Sections.concatenate([*parts, values.sections])


def _matrices(keywords: Keywords, values: Properties) -> tuple[DiscreteMatrix, ...]:
    """The table of matrices. Each cell's rows are written in `values`."""
    model = keywords.MODELE
    matrices: list[DiscreteMatrix] = []
    first_cells: list[tuple[str, int]] = []
    for occurrences, plane in ((keywords.DISCRET, False), (keywords.DISCRET_2D, True)):
        for occurrence in occurrences:
            cells = selected_elements(occurrence, model, Discrete)
            role, matrix = discretes.read_matrix(occurrence, model, cells, plane)
            index = values.matrix_index[role]
            turned = cells[np.nan_to_num(values.angles[cells]).any(axis=1)]
            has_axes = matrix.values.any() and occurrence.CARA[:5] != "M_T_D"
            if len(turned) and has_axes and not occurrence.given("REPERE"):
                warn(
                    f"ORIENTATION does not turn the {role} matrix of {model.label(turned[0])}, "
                    "since REPERE is 'GLOBAL' by default. Give REPERE='LOCAL' if it should."
                )
            if matrix.loss_factor and role != "stiffness":
                warn(f"AMOR_HYST has no effect with {occurrence.CARA}: give it with the stiffness.")
            index[cells] = len(matrices)
            matrices.append(matrix)
            first_cells.append((role, cells[0]))
    for position, (role, cell) in enumerate(first_cells):
        # An exception to a general value is usual; a matrix that no cell keeps was meant to add up.
        index, given = values.matrix_index[role], matrices[position].values
        is_lost = index[cell] != position and position not in index
        if is_lost and given.any() and not np.array_equal(given, matrices[index[cell]].values):
            warn(f"A second {role} matrix replaces the first for {model.label(cell)}: they do not add up.")
    return tuple(matrices)
