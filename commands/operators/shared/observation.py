"""OBSERVATION: a few values at many more instants than the archive holds."""

import math
from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd

from asterlite.arrays import Booleans, Floats, Integers, Numbers
from asterlite.mesh.mesh import Mesh
from asterlite.structure.dofs import ABSENT, DofMap
from asterlite.transient.records import RecordedStates, Sampling

from ...concepts.function import Formula
from ...concepts.table import Table, frame_of_columns, stacked
from ...syntax import (
    Block,
    Choice,
    Flag,
    Instance,
    Integer,
    Keywords,
    Text,
    When,
    at_most_one,
    equals,
    exactly_one,
)
from .archiving import KEPT_INSTANTS, PRECISION, kept_instants, matching, warn_of_missed_instants
from .selection import CELLS, EVERYWHERE, NODES, selected_nodes

OVER_PLACES: dict[str, Callable[..., Floats]] = {
    "MIN": np.min,
    "MAX": np.max,
    "MOY": np.mean,
    "MINI_ABS": lambda values, axis: np.abs(values).min(axis),
    "MAXI_ABS": lambda values, axis: np.abs(values).max(axis),
}

OBSERVED = Block(
    EVERYWHERE,
    NODES,
    CELLS,
    exactly_one("TOUT", "NOEUD", "GROUP_NO", "MAILLE", "GROUP_MA"),
    KEPT_INSTANTS,
    PRECISION,
    at_most_one("PAS_OBSE", "INST", "LIST_INST"),
    When(equals("EVAL_CMP", "FORMULE"), FORMULE=Instance("Of the components.", of=Formula, required=True)),
    TITRE=Text("Its NOM_OBSERVATION in the table."),
    EVAL_CMP=Choice("Each component, or a formula of them.", among="VALE FORMULE", default="VALE"),
    EVAL_CHAM=Choice("Each place, or one value for all.", among=("VALE", *OVER_PLACES), default="VALE"),
    PAS_OBSE=Integer("Steps between observations.", at_least=1, default=1),
    OBSE_ETAT_INIT=Flag("Whether to observe the initial state.", default="OUI"),
)


def observed_dofs(keywords: Keywords, mesh: Mesh, layout: DofMap) -> tuple[Integers, Integers]:
    """The nodes that have all the components, and their dofs (nodes, components)."""
    nodes = selected_nodes(keywords, mesh)
    with keywords.about("NOM_CMP"):
        dofs = layout.index[nodes][:, [layout.column(name) for name in keywords.NOM_CMP]]
        complete = (dofs != ABSENT).all(axis=1)
        if not complete.any() or (keywords.NOEUD and not complete.all()):
            for name in keywords.NOM_CMP:
                layout.dof(nodes[~complete][0], name)
    return nodes[complete], dofs[complete]


def sampling_for(occurrences: Sequence[Keywords]) -> Sampling:
    """One that sees all that they need."""
    every = math.gcd(*(each.PAS_OBSE for each in occurrences if not each.given("INST", "LIST_INST")))
    return Sampling(every, np.concatenate([np.empty(0), *map(kept_instants, occurrences)]))


def observed_records(keywords: Keywords, records: RecordedStates) -> Booleans:
    if keywords.given("INST", "LIST_INST"):
        warn_of_missed_instants(records.times, keywords, "OBSERVATION")
        seen = matching(records.times, kept_instants(keywords), keywords)
    else:
        seen = records.counts % keywords.PAS_OBSE == 0
    seen[0] = keywords.OBSE_ETAT_INIT
    return seen


def observation_rows(
    keywords: Keywords, times: Floats, values: Floats, places: dict[str, Numbers], rank: int
) -> pd.DataFrame:
    """For values (times, places, components), and the columns that name each place. `rank` is from 1."""
    naming = keywords.given("NOM_CMP", "NOM_VARI")[0]
    components = keywords[naming]
    if keywords.FORMULE is not None:
        with keywords.about("FORMULE"):
            values = keywords.FORMULE.at(**dict(zip(components, np.moveaxis(values, 2, 0), strict=True)))
        values, components = values[..., None], (None,)
    if keywords.EVAL_CHAM != "VALE":
        values = OVER_PLACES[keywords.EVAL_CHAM](values, axis=1)[:, None]
        places = dict.fromkeys(places, np.array([None]))
    instant, place, component = np.indices(values.shape).reshape(3, -1)
    same = {"NOM_OBSERVATION": keywords.TITRE or f"OBSERVATION_{rank}", "TYPE_OBJET": "R", "NUME_REUSE": 0}
    same |= {name: keywords[name] for name in ("NOM_CHAM", "EVAL_CHAM")}
    same["EVAL_CMP"] = None if keywords.FORMULE is None else "FORMULE"
    return frame_of_columns(
        {name: [value] * values.size for name, value in same.items()}
        | {"INST": times[instant], naming: np.array(components)[component].tolist()}
        | {name: labels[place].tolist() for name, labels in places.items()}
        | {"VALE": values.ravel()}
    )


def observation_table(frames: Sequence[pd.DataFrame]) -> Table:
    frame = stacked(frames).sort_values("INST", kind="stable", ignore_index=True)
    frame.insert(3, "NUME_OBSE", np.arange(1, len(frame) + 1))
    return Table(frame)
