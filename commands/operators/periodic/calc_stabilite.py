"""CALC_STABILITE: the stability of the orbits of a nonlinear mode."""

import numpy as np

from asterlite.errors import listing, warn
from asterlite.periodic.stability.verdict import verdict
from asterlite.progress import long_solve

from ...concepts.orbit import STABLE_WITHIN
from ...concepts.periodic import NonlinearMode, orbits_of, rows_numbered
from ...concepts.table import Table, column_of
from ...syntax import (
    INFO,
    Choice,
    Factor,
    Instance,
    Integer,
    Keywords,
    Real,
    Size,
    When,
    command,
    equals,
    exactly_one,
    given,
)


@command(
    INFO,
    MODE_NON_LINE=Instance("A table from MODE_NON_LINE.", of=Table, required=True),
    SCHEMA_TEMPS=Factor(
        "How a perturbation is carried over one period.",
        When(
            equals("SCHEMA", "NEWMARK"),
            NB_INST=Size(
                "The steps in a period. If it is left out, they are refined where their error matters.",
                at_least=1,
                bytes=100,
                default=1000,
            ),
        ),
        SCHEMA=Choice(
            "By Newmark's scheme, or by matrix exponentials between the instants of contact.",
            among="NEWMARK EXPONENTIELLE",
            default="NEWMARK",
        ),
        implied=True,
    ),
    TOLERANCE=Real(
        "By how much a stable orbit's multipliers may exceed 1 in modulus.", at_least=0, default=STABLE_WITHIN
    ),
    FILTRE=Factor(
        "The rows to judge. By default, all.",
        exactly_one("NUME_ORDRE", "FREQ_MIN"),
        When(
            given("FREQ_MIN"),
            FREQ_MAX=Real("The highest frequency.", required=True),
            PRECISION=Real("The relative margin on both.", at_least=0, default=1e-3),
        ),
        NUME_ORDRE=Integer("Their numbers.", many=True),
        FREQ_MIN=Real("The lowest frequency."),
    ),
    reuse="MODE_NON_LINE",
)
def CALC_STABILITE(keywords: Keywords) -> NonlinearMode:
    """Judge the orbits of a nonlinear mode by their Floquet multipliers.

    It fills STABILITE, and MULT_MAX: the largest modulus, the trivial multipliers left out. With
    `reuse` the table keeps its other rows; without, the result holds the judged rows alone.
    """
    table = keywords.MODE_NON_LINE
    with keywords.about("MODE_NON_LINE"):
        orbits, verdicts = orbits_of(table), table.cells("STABILITE") if "STABILITE" in table.frame else None
    if orbits[0].orbit.model.load is not None:
        raise keywords.error(
            "MODE_NON_LINE", "this table is a forced response, whose rows are judged already."
        )
    rows = _chosen_rows(table, keywords.FILTRE)
    verdicts = verdicts or ["NON_EVALUE"] * len(orbits)
    largest = table.numbers("MULT_MAX").copy() if "MULT_MAX" in table.frame else np.full(len(orbits), np.nan)
    scheme, doubtful = keywords.SCHEMA_TEMPS, []
    with long_solve() as progress, np.errstate(all="ignore"):
        for done, row in enumerate(rows):
            if progress.interrupted:
                break
            progress.report(done / len(rows))
            orbit = orbits[row].orbit
            found = verdict(orbit, keywords.TOLERANCE, scheme.NB_INST, may_refine=not scheme.given("NB_INST"))
            largest[row], verdicts[row] = found.largest, "STABLE" if found.is_stable else "INSTABLE"
            if not (found.is_sure or orbit.bifurcation):
                doubtful.append(table.cells("NUME_ORDRE")[row])
    if doubtful:
        advice = (
            "Raise NB_INST or leave it out"
            if scheme.given("NB_INST")
            else "Lower PRECISION, or add harmonics"
        )
        warn(
            f"The multipliers' error could change the verdict on {len(doubtful)} of {len(rows)} rows: "
            f"NUME_ORDRE {listing(doubtful)}. {advice}."
        )

    frame = table.frame.assign(STABILITE=column_of(verdicts), MULT_MAX=largest)
    return NonlinearMode(frame, title=table.title).with_frame(frame if keywords.reuse else frame.iloc[rows])


def _chosen_rows(table: Table, chosen: Keywords | None) -> list[int]:
    if chosen is None:
        return list(range(len(table.frame)))
    if chosen.NUME_ORDRE:
        with chosen.about("NUME_ORDRE"):
            return sorted(set(rows_numbered(table, list(chosen.NUME_ORDRE))))
    frequencies = table.numbers("FREQUENCE")
    low, high = chosen.FREQ_MIN * (1 - chosen.PRECISION), chosen.FREQ_MAX * (1 + chosen.PRECISION)
    if not (rows := np.flatnonzero((low <= frequencies) & (frequencies <= high)).tolist()):
        raise chosen.error(
            None,
            f"no row lies between {chosen.FREQ_MIN:g} and {chosen.FREQ_MAX:g} Hz. "
            f"The table's run from {frequencies.min():.6g} to {frequencies.max():.6g} Hz.",
        )
    return rows
