"""DYNA_FORCEE: the steady response of a structure between stops to a harmonic force."""

from dataclasses import replace
from typing import Any

import numpy as np

from asterlite.errors import SolverError, listing, warn
from asterlite.forced.curve import Curve, response_curve
from asterlite.forced.gauges import Gauges
from asterlite.forced.method import HarmonicMethod
from asterlite.forced.stepped_sine import SteppedSine, stepped_sine
from asterlite.periodic.balance.modal_model import StructureWithStops

from ...concepts.forced import REGIMES, ForcedResponse
from ...concepts.orbit import PeriodicOrbit, PoincareSection, stop_labels
from ...concepts.periodic import BIFURCATION_TYPES
from ...concepts.table import frame_of_columns
from ...session import current_session
from ...syntax import INFO, SOLVEUR, Choice, Factor, Keywords, Real, Size, When, command, equals
from ..shared.matrices import read_matrices
from .forces import EXCIT, OBSERVATION, read_load, read_observations
from .stops import CHOC_WITH_LOSSES
from .structure import STRUCTURE, read_structure

_PRECISION = "The relative error allowed on the RMS motion."


@command(
    STRUCTURE,
    SOLVEUR,
    INFO,
    EXCIT=EXCIT,
    CHOC=CHOC_WITH_LOSSES,
    BALAYAGE=Factor(
        "The band of frequencies, upwards or downwards.",
        FREQ_INIT=Real("The first frequency.", above=0, required=True),
        FREQ_FIN=Real("The last frequency.", above=0, required=True),
        NB_FREQ=Size(
            "With TEMPORELLE, how many evenly spaced frequencies, ends included.",
            at_least=1,
            bytes=1000,
            default=21,
        ),
        required=True,
    ),
    ARCHIVAGE=Factor(
        "More rows.",
        FREQ=Real("Add a row at each passage through these frequencies.", above=0, many=True, required=True),
    ),
    OBSERVATION=OBSERVATION,
    RESOLUTION=Factor(
        "The method, and its precision.",
        When(
            equals("METHODE", "HARMONIQUE"),
            PRECISION=Real(_PRECISION, at_least=1e-10, below=1, default=HarmonicMethod.precision),
            NB_HARM_LINE=Size(
                "The harmonics of the displacements. By default they are chosen along the curve.",
                at_least=1,
                bytes=24,
                power=2,
            ),
            BRANCHE=Choice(
                "Follow the curve alone, or also the branches that leave it where a symmetry breaks.",
                among="PRINCIPALE TOUTES",
                default="PRINCIPALE",
            ),
        ),
        When(
            equals("METHODE", "TEMPORELLE"), PRECISION=Real(_PRECISION, at_least=1e-6, below=1, default=0.01)
        ),
        METHODE=Choice(
            "Follow the periodic orbits by harmonic balance, or step the frequency and integrate in time.",
            among="HARMONIQUE TEMPORELLE",
            default="HARMONIQUE",
        ),
        implied=True,
    ),
)
def DYNA_FORCEE(keywords: Keywords) -> ForcedResponse:
    """Compute the steady response of a structure between stops to a harmonic force, across a band.

    The table has a row for each periodic orbit, in path order, stable or not; or with TEMPORELLE for each
    frequency of a stepped sine. Its `plot()` is the response curve.
    """
    origin, how = read_matrices(keywords), keywords.RESOLUTION
    band, wanted = _read_band(keywords)
    load, observed = read_load(keywords, band), read_observations(keywords)
    structure, stops, rest = read_structure(keywords, origin.system)
    structure = replace(_damped(keywords, structure), load=load)
    gauges = Gauges.at(list(observed.values()), origin.system.constraints, rest)

    result: Curve | SteppedSine
    concepts: list[Any]
    if how.METHODE == "TEMPORELLE":
        result = stepped_sine(
            structure, _steps(band, keywords.BALAYAGE.NB_FREQ, wanted), gauges, how.PRECISION
        )
        if not result.rows:
            raise SolverError("No frequency has been run to its end.")
        labels = [*observed, *(label for each in stop_labels(stops) for label in each)]
        concepts = [
            PoincareSection(row.frequency, labels, row.section, row.motion, origin, stops, rest, observed)
            for row in result.rows
        ]
        own: dict[str, Any] = {
            "REGIME": [REGIMES[min(row.cycle, 2)] for row in result.rows],
            "NB_PERIODES": [row.cycle or None for row in result.rows],
        }
    else:
        if keywords.BALAYAGE.given("NB_FREQ"):
            warn("METHODE='HARMONIQUE' chooses its own rows, and makes no use of NB_FREQ. See ARCHIVAGE.")
        method = HarmonicMethod(how.NB_HARM_LINE, how.PRECISION, how.BRANCHE == "TOUTES")
        result = response_curve(structure, band, gauges, method, wanted)
        concepts = [
            PeriodicOrbit(row.orbit, origin, stops, rest=rest, observed=observed) for row in result.rows
        ]
        own = _orbit_columns(result)
    for warning in result.warnings:
        warn(warning)
    for concept in (stops, *concepts):
        concept.name = current_session().next_concept_name()
    columns = _common_columns(result, list(observed)) | own | {"NOM_SD": concepts}
    return ForcedResponse(frame_of_columns(columns), observed)


def _read_band(keywords: Keywords) -> tuple[tuple[float, float], tuple[float, ...]]:
    """Its two ends, and the frequencies at which a row is wanted."""
    sweep = keywords.BALAYAGE
    band = sweep.FREQ_INIT, sweep.FREQ_FIN
    is_single = keywords.RESOLUTION.METHODE == "TEMPORELLE" and sweep.NB_FREQ == 1
    is_empty = abs(band[1] / band[0] - 1) < 1e-9
    if is_empty and not is_single:
        raise sweep.error("FREQ_FIN", f"the band is empty: it begins and ends at {band[0]:g} Hz.")
    if is_single and not is_empty:
        raise sweep.error("NB_FREQ", "a band has two ends, so it takes at least 2 frequencies.")
    wanted = keywords.ARCHIVAGE.FREQ if keywords.ARCHIVAGE else ()
    if outside := [f"{each:g}" for each in wanted if not min(band) <= each <= max(band)]:
        warn(f"ARCHIVAGE gives no row at {listing(outside)} Hz, outside the band.")
    return band, tuple(each for each in wanted if min(band) <= each <= max(band))


def _steps(band: tuple[float, float], count: int, wanted: tuple[float, ...]) -> list[float]:
    even = [
        each for each in np.linspace(*band, count).tolist() if not np.isclose(wanted, each, 1e-9, 0).any()
    ]
    return sorted({*even, *wanted}, reverse=band[1] < band[0])


def _damped(keywords: Keywords, structure: StructureWithStops) -> StructureWithStops:
    if structure.damping is not None:
        return structure
    if not any(stop.dissipates for stop in structure.stops):
        raise keywords.error(
            None,
            "there is no damping at all, so the motion would never become steady. Give AMOR_REDUIT or "
            "MATR_AMOR, or AMOR_NOR or COULOMB at a stop.",
        )
    return replace(structure, damping=np.zeros(1))


def _common_columns(result: Curve | SteppedSine, observed: list[str]) -> dict[str, Any]:
    rows = result.rows
    columns = {
        "NUME_ORDRE": np.arange(len(rows)) + 1,
        "FREQUENCE": [row.frequency for row in rows],
        "ENERGIE": [row.energy for row in rows],
        "FORCE_MAX": [row.largest_force for row in rows],
        "PUIS_USURE": [row.wear_power for row in rows],
        "ERREUR": [row.error for row in rows],
    }
    for rank, name in enumerate(observed):
        columns[f"{name}_MAX"] = [row.gauge_peaks[rank] for row in rows]
        columns[f"{name}_RMS"] = [row.gauge_rms[rank] for row in rows]
    return columns


def _orbit_columns(curve: Curve) -> dict[str, Any]:
    orbits = [row.orbit for row in curve.rows]
    return {
        "STABILITE": ["STABLE" if row.verdict.is_stable else "INSTABLE" for row in curve.rows],
        "MULT_MAX": [row.verdict.largest for row in curve.rows],
        "TYPE_BIFURCATION": [BIFURCATION_TYPES.get(orbit.bifurcation, "AUCUNE") for orbit in orbits],
        "CONTINU": ["OUI" if orbit.is_continuous else "NON" for orbit in orbits],
        "NB_COEF_FOURIER": [2 * orbit.basis.harmonics + 1 for orbit in orbits],
    }
