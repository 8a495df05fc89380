"""MODE_NON_LINE: a family of periodic orbits, from a linear mode or from an orbit already computed."""

from typing import Any

import numpy as np

from asterlite.arrays import Floats
from asterlite.continuation.equations import BRANCH_POINT
from asterlite.elements.components import TRANSLATIONS
from asterlite.errors import listing, warn
from asterlite.periodic.balance.fourier import TURN
from asterlite.periodic.balance.modal_model import StructureWithStops
from asterlite.periodic.modes.branch import nonlinear_mode
from asterlite.periodic.modes.restart import FromOrbit
from asterlite.periodic.modes.start import FromMode

from ...concepts.modes import Modes, StaticModes
from ...concepts.orbit import PeriodicOrbit
from ...concepts.periodic import BIFURCATION_TYPES, NonlinearMode, orbits_of, rows_numbered
from ...concepts.table import Table, frame_of_columns, stacked
from ...session import current_session
from ...syntax import (
    INFO,
    SOLVEUR,
    Choice,
    Factor,
    Instance,
    Integer,
    Keywords,
    Real,
    When,
    command,
    exactly_one,
    given,
)
from ..shared.matrices import read_matrices
from .resolution import CONTINUATION, read_criteria, read_method
from .stops import CHOC, typical_gap
from .structure import DAMPINGS, STRUCTURE, check_regularisable, read_structure, structure_of_restart


@command(
    STRUCTURE,
    CONTINUATION,
    SOLVEUR,
    INFO,
    ETAT_INIT=Factor(
        "Where the branch starts.",
        exactly_one("MODE_LINE", "MODE_NON_LINE"),
        When(
            given("MODE_LINE"),
            NUME_QUADRATURE=Integer(
                "A mode of the same frequency, added a quarter period behind for a whirl."
            ),
        ),
        When(
            given("MODE_NON_LINE"),
            BRANCHE=Choice(
                "From a branch point, go on along the same branch or take the other.",
                among="PRINCIPALE BIFURQUEE",
                default="PRINCIPALE",
            ),
        ),
        MODE_LINE=Instance("Linear modes.", of=Modes),
        MODE_NON_LINE=Instance("An earlier result, to go on from.", of=Table),
        NUME_ORDRE=Integer("The mode, or the row.", required=True),
        DIR_EVOLUTION=Integer(
            "-1 raises the energy; 1 lowers it, through zero.", at_least=-1, at_most=1, default=-1
        ),
        COEF_AMPL=Real(
            "With MODE_LINE, the mode's largest translation at the start, in largest gaps.", default=1.0
        ),
        required=True,
    ),
    CHOC=CHOC,
    reuse=True,
    resume="reuse={name}, ETAT_INIT=_F(MODE_NON_LINE={name}, NUME_ORDRE=its last row) and no CHOC",
)
def MODE_NON_LINE(keywords: Keywords) -> NonlinearMode:
    """Compute a nonlinear mode of a structure between elastic stops.

    The table has a row for each periodic orbit, in path order, with its FREQUENCE and its ENERGIE.
    Its `plot()` is the frequency-energy plot. With `reuse`, the new rows follow the old ones.
    """
    initial, earlier = keywords.ETAT_INIT, keywords.ETAT_INIT.MODE_NON_LINE
    if keywords.reuse is not None and keywords.reuse is not earlier:
        raise keywords.error("reuse", "must be the table given to MODE_NON_LINE in ETAT_INIT.")
    if initial.DIR_EVOLUTION == 0:
        raise initial.error("DIR_EVOLUTION", "expected -1 or 1, got 0.")
    origin, method, criteria = read_matrices(keywords), read_method(keywords), read_criteria(keywords)

    start: FromMode | FromOrbit
    if earlier is None:
        if not keywords.CHOC:
            raise keywords.error("CHOC", "a start from MODE_LINE needs at least one stop.")
        structure, described, rest = read_structure(keywords, origin.system)
        start, follows = _from_mode(keywords, structure), True
    else:
        source, start = _from_row(keywords)
        structure, described, rest = (
            structure_of_restart(keywords, origin.system, source),
            source.stops,
            source.rest,
        )
        follows = source is orbits_of(earlier)[-1]
    if keywords.RESOLUTION.METHODE == "EHMAN":
        check_regularisable(keywords, structure, rest is not None)
    branch = nonlinear_mode(structure, start, method, criteria)
    for warning in branch.warnings:
        warn(warning)

    session = current_session()
    orbits = [
        PeriodicOrbit(orbit, origin, described, rest=rest, damping=structure.damping)
        for orbit in branch.orbits
    ]
    orbits[0].follows = follows
    for concept in (described, *orbits):
        concept.name = concept.name or session.next_concept_name()
    has_damping = structure.damping is not None or bool(keywords.given(*DAMPINGS))
    table = _table(orbits, earlier, has_damping, is_appended=keywords.reuse is not None and follows)
    return table if keywords.reuse is None else table.with_frame(stacked([earlier.frame, table.frame]))


def _from_mode(keywords: Keywords, structure: StructureWithStops) -> FromMode:
    initial, stiffness = keywords.ETAT_INIT, keywords.MATR_RIGI
    modes, dofs = initial.MODE_LINE, stiffness.dofs
    if isinstance(modes, StaticModes) or "FREQ" not in modes.parameters:
        raise initial.error("MODE_LINE", "expected modes of vibration, from CALC_MODES.")
    if not modes.dofs.same_as(dofs):
        raise initial.error("MODE_LINE", "these modes are not on the dofs of MATR_RIGI.")
    if not initial.COEF_AMPL:
        raise initial.error("COEF_AMPL", "must not be zero.")

    def mode(name: str) -> tuple[float, Floats]:
        with initial.about(name):
            record = int(modes.find_records("NUME_ORDRE", initial[name])[0])
        frequency = max(float(modes.parameters["FREQ"][record]), 0.0)
        if not (frequency or any(stop.law.is_closed for stop in structure.stops)):
            raise initial.error(name, "this mode does not vibrate. Start from one of positive frequency.")
        shape = modes.series("DEPL").at(record)
        translations = abs(shape[np.isin(np.array(dofs.components)[dofs.component_of], TRANSLATIONS)])
        largest = (
            translations.max()
            if translations.max(initial=0.0) > 1e-9 * abs(shape).max()
            else abs(shape).max()
        )
        amplitude = initial.COEF_AMPL * typical_gap(keywords.CHOC)
        return frequency, shape[stiffness.constraints.free] * (amplitude / largest)

    frequency, motion = mode("NUME_ORDRE")
    quadrature = None if initial.NUME_QUADRATURE is None else mode("NUME_QUADRATURE")[1]
    # code_aster counts in the largest gap alone, even if the mode then starts deep in a narrower one.
    is_fitted = keywords.ARRET is not None or keywords.RESOLUTION.METHODE == "SANS_REGUL"
    fitted = abs(initial.COEF_AMPL) if is_fitted else None
    return FromMode(TURN * frequency, motion, quadrature, initial.DIR_EVOLUTION < 0, fitted)


def _from_row(keywords: Keywords) -> tuple[PeriodicOrbit, FromOrbit]:
    initial, stiffness = keywords.ETAT_INIT, keywords.MATR_RIGI
    table = initial.MODE_NON_LINE
    with initial.about("MODE_NON_LINE"):
        orbits = orbits_of(table)
    with initial.about("NUME_ORDRE"):
        source = orbits[rows_numbered(table, [initial.NUME_ORDRE])[0]]
    if source.orbit.model.load is not None:
        raise initial.error("MODE_NON_LINE", "this table is a forced response, not a nonlinear mode.")
    earlier = source.stiffness
    if not earlier.dofs.same_as(stiffness.dofs) or not np.array_equal(
        earlier.constraints.free, stiffness.constraints.free
    ):
        raise initial.error(
            "MODE_NON_LINE", "this table was computed on another model, or under other supports."
        )
    if idle := keywords.given("CHOC", "CHARGE_STAT") + ["COEF_AMPL"] * (initial.COEF_AMPL != 1):
        warn(
            "A restart takes its stops, its load and its amplitude from the table, so it ignores "
            f"{' and '.join(idle)}."
        )

    switching = initial.BRANCHE == "BIFURQUEE"
    if switching and source.orbit.bifurcation != BRANCH_POINT:
        numbers = zip(table.cells("NUME_ORDRE"), orbits, strict=True)
        points = [number for number, each in numbers if each.orbit.bifurcation == BRANCH_POINT]
        raise initial.error(
            "BRANCHE",
            f"row {initial.NUME_ORDRE} is not a branch point. Those of this table: {listing(points)}.",
        )
    return source, FromOrbit(source.orbit, initial.DIR_EVOLUTION < 0, switching)


def _table(
    concepts: list[PeriodicOrbit], earlier: Table | None, has_damping: bool, is_appended: bool
) -> NonlinearMode:
    """`is_appended` if these rows will follow the one that they start from."""
    orbits, count = [concept.orbit for concept in concepts], len(concepts)
    first = 1 if earlier is None else max(earlier.cells("NUME_ORDRE")) + 1
    restart = max(earlier.cells("NUME_REPRISE")) + 1 if earlier and "NUME_REPRISE" in earlier.frame else 0
    errors = np.array([orbit.error for orbit in orbits])
    continuous = [orbit.is_continuous and (row > 0 or is_appended) for row, orbit in enumerate(orbits)]
    columns: dict[str, Any] = {
        "NUME_ORDRE": np.arange(first, first + count),
        "FREQUENCE": [orbit.frequency for orbit in orbits],
        "ENERGIE": [orbit.energy for orbit in orbits],
        **({} if np.isnan(errors).all() else {"ERREUR": errors}),
        "NB_COEF_FOURIER": [2 * orbit.basis.harmonics + 1 for orbit in orbits],
        "HARM_MAX": [orbit.dominant_harmonic for orbit in orbits],
        "BIFURCATION": ["OUI" if orbit.bifurcation else "NON" for orbit in orbits],
        "TYPE_BIFURCATION": [BIFURCATION_TYPES.get(orbit.bifurcation, "AUCUNE") for orbit in orbits],
        "STABILITE": ["NON_EVALUE"] * count,
        "NUME_REPRISE": [restart] * count,
        "NOM_OBJET": ["ORBITE"] * count,
        "TYPE_OBJET": ["MODE_MECA"] * count,
        "NOM_SD": concepts,
        "CARA_CHOC": [concept.stops for concept in concepts],
        **({"AMOR_REDUIT": np.nan_to_num([orbit.damping_ratio for orbit in orbits])} if has_damping else {}),
        "PART_FONDAMENTAL": [orbit.kinetic_shares[1] for orbit in orbits],
        "FORCE_MAX": [orbit.largest_force() for orbit in orbits],
        "CONTINU": ["OUI" if each else "NON" for each in continuous],
    }
    return NonlinearMode(frame_of_columns(columns))
