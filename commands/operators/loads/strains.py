"""PRE_EPSI: strains that beams and bars would take if they were free."""

from collections.abc import Sequence

import numpy as np

from asterlite.elements.bar import Bar
from asterlite.elements.base import LineElements
from asterlite.elements.discrete import Discrete

from ...concepts.load import PreStrains
from ...concepts.load_values import Values
from ...concepts.model import Model
from ...syntax import Factor, Keywords, at_least_one, excludes, unsupported
from ..shared.elements import selected_elements
from ..shared.selection import CELLS, EVERYWHERE
from .rows import Declare, last_of_each

STRAINS = "EPX", "KY", "KZ"


def declare_strains(value: Declare) -> Factor:
    return Factor(
        "A load that strains free beams and bars so. For each cell, the last occurrence wins.",
        EVERYWHERE,
        CELLS,
        at_least_one("TOUT", "GROUP_MA", "MAILLE"),
        excludes("TOUT", "GROUP_MA", "MAILLE"),
        at_least_one(*STRAINS),
        unsupported("EPSI EPXX EPYY EPZZ EPXY EPXZ EPYZ EXX EYY EXY KXX KYY KXY", "Beams and bars take EPX."),
        EPX=value("The stretch."),
        KY=value("The curvature about the local y."),
        KZ=value("The curvature about the local z."),
        many=True,
    )


def pre_strains(occurrences: Sequence[Keywords], model: Model) -> PreStrains:
    """A function is read at the middle of each cell."""
    cells, values = [], []
    for occurrence in occurrences:
        cells.append(strained := selected_elements(occurrence, model, LineElements))
        chosen, middles = (
            selected_elements(occurrence, model),
            model.mesh.mesh.coordinates[model.end_nodes(strained)].mean(axis=1),
        )
        columns = []
        for name in STRAINS:
            unable = model.cells_with(chosen, Discrete if name == "EPX" else (Discrete, Bar))
            if len(unable) and occurrence[name] not in (None, 0):
                raise occurrence.error(name, f"{model.label(unable[0])} has no such strain.")
            with occurrence.about(name):
                columns.append(Values.of(occurrence[name] or 0.0, middles))
        values.append(Values.concatenate(columns)[np.arange(3 * len(strained)).reshape(3, -1).T.ravel()])
    kept = last_of_each(every := np.concatenate(cells))
    return PreStrains(every[kept], Values.concatenate(values)[(3 * kept[:, None] + np.arange(3)).ravel()])
