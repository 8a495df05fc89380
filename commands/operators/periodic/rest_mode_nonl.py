"""REST_MODE_NONL: one orbit of a nonlinear mode, on every dof."""

from ...concepts.periodic import orbits_of, rows_numbered
from ...concepts.result import Result
from ...concepts.table import Table
from ...syntax import INFO, Choice, Instance, Integer, Keywords, Size, When, command, equals


@command(
    When(
        equals("TYPE_RESU", "DYNA_TRANS"),
        NB_INST=Size(
            "The instants, evenly spread over the period from 0.", at_least=1, bytes=100, default=512
        ),
    ),
    INFO,
    MODE_NON_LINE=Instance(
        "A table from MODE_NON_LINE, or from DYNA_FORCEE's HARMONIQUE.", of=Table, required=True
    ),
    NUME_ORDRE=Integer("The row.", required=True),
    TYPE_RESU=Choice(
        "One period in time, or the Fourier series.", among="DYNA_TRANS MODE_MECA", default="DYNA_TRANS"
    ),
)
def REST_MODE_NONL(keywords: Keywords) -> Result:
    """Restore one orbit of a nonlinear mode, or of a forced response.

    'DYNA_TRANS' gives DEPL, VITE and ACCE over a period. 'MODE_MECA' gives 2H + 1 shapes: the mean,
    the cosines of harmonics 1 to H, then their sines.
    """
    with keywords.about("MODE_NON_LINE"):
        orbits = orbits_of(keywords.MODE_NON_LINE)
    with keywords.about("NUME_ORDRE"):
        orbit = orbits[rows_numbered(keywords.MODE_NON_LINE, [keywords.NUME_ORDRE])[0]]
    return orbit.in_time(keywords.NB_INST) if keywords.TYPE_RESU == "DYNA_TRANS" else orbit.as_modes()
