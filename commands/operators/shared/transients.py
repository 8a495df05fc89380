"""What runs in time on the dofs share: their energy balance, and their records after earlier ones."""

from dataclasses import replace
from typing import TypeVar

import numpy as np

from asterlite.arrays import Floats, Numbers
from asterlite.errors import warn
from asterlite.results.merging import Merge
from asterlite.transient.on_dofs.equations import ENERGIES
from asterlite.transient.on_dofs.problem import DofProblem

from ...concepts.records import Records
from ...concepts.result import Transient
from ...concepts.table import Table, frame_of_columns, stacked
from ...syntax import Choice, Factor

AnyTransient = TypeVar("AnyTransient", bound=Transient)

ENERGIE = Factor(
    "Compute the energy balance, in the result's table PARA_CALC.",
    CALCUL=Choice("Yes.", among="OUI", default="OUI"),
)


def energy_table(times: Floats, values: Floats) -> Table:
    external, elastic, kinetic, damping = values[:, -len(ENERGIES) :].T
    columns = {"TRAV_EXT": external, "ENER_TOT": elastic, "ENER_CIN": kinetic, "TRAV_AMOR": damping}
    columns |= {"TRAV_LIAI": np.zeros(len(times)), "DISS_SCH": external - elastic - kinetic - damping}
    return Table(frame_of_columns({"NUME_REUSE": np.zeros(len(times), int), "INST": times} | columns))


def warn_if_ringing(problem: DofProblem, result: Transient, step: float) -> None:
    """Newmark's formulas turn each kink of an imposed displacement into accelerations that alternate."""
    times = result.parameters["INST"]
    if not problem.imposed or len(times) < 2 or "ACCE" not in result.fields:
        return
    peaks = np.abs(np.nan_to_num(result.fields["ACCE"].history(problem.moved))).max(axis=0)
    speeds = problem.imposed_speeds(times[0], times[-1], step)
    # No motion changes its velocity in one step by more than twice its greatest.
    if (rings := (peaks * step > 2 * speeds) & (speeds > 0)).any():
        rank = int(rings.argmax())
        warn(
            f"The displacement imposed on {problem.system.describe(problem.moved[rank])} has kinks, or "
            f"starts with a jump in velocity, so its acceleration rings, up to {peaks[rank]:.3g}. The forces "
            "and reactions near it are then wrong. Give a smooth function, or use MULT_APPUI."
        )


def continued_on_dofs(earlier: Transient, later: AnyTransient, record: int) -> AnyTransient:
    merge = Merge.continuing(len(earlier), len(later), record)
    tables = earlier.tables | later.tables
    for name in earlier.tables.keys() & later.tables.keys():
        tables[name] = _continued_table(earlier.tables[name], later.tables[name], later.parameters["INST"][0])
    return replace(
        later,
        parameters=continued_parameters(merge, earlier, later, record),
        fields=merge.fields(earlier.fields, later.fields),
        tables=tables,
    )


def continued_parameters(merge: Merge, earlier: Records, later: Records, record: int) -> dict[str, Numbers]:
    orders = later.parameters["NUME_ORDRE"] + earlier.parameters["NUME_ORDRE"][record]
    return merge.columns(earlier.parameters, later.parameters | {"NUME_ORDRE": orders})


def _continued_table(earlier: Table, later: Table, time: float) -> Table:
    before, after = earlier.frame, later.frame
    after = after[after["INST"] > time].assign(NUME_REUSE=before["NUME_REUSE"].max() + 1)
    return later.with_frame(stacked([before[before["INST"] <= time], after]))
