"""The instants at which a run in time keeps its state."""

import contextlib
from collections.abc import Iterator

import numpy as np

from asterlite.arrays import Booleans, Floats
from asterlite.errors import listing, warn
from asterlite.transient import records as engine
from asterlite.transient.on_dofs.intervals import nearest_among

from ...concepts.lists import RealList
from ...syntax import Block, Choice, Instance, Keywords, Real, When, at_most_one, equals

PRECISION = Block(
    When(equals("CRITERE", "ABSOLU"), PRECISION=Real("How far an instant may be.", above=0, required=True)),
    CRITERE=Choice("Whether PRECISION is relative.", among="RELATIF ABSOLU", default="RELATIF"),
    PRECISION=Real("How far an instant may be.", above=0, default=1e-6),
)

KEPT_INSTANTS = Block(
    at_most_one("INST", "LIST_INST"),
    INST=Real("Instants to keep.", many=True),
    LIST_INST=Instance("Instants to keep.", of=RealList),
)


def kept_instants(keywords: Keywords | None) -> Floats:
    if keywords is None:
        return np.empty(0)
    return np.asarray(keywords.INST if keywords.LIST_INST is None else keywords.LIST_INST.values, float)


@contextlib.contextmanager
def advising_on_memory(keywords: Keywords) -> Iterator[None]:
    """Turn an archive that does not fit into advice on PAS_ARCH."""
    try:
        yield
    except engine.ArchiveTooLargeError as error:
        advice = f"Keep fewer, with ARCHIVAGE=_F(PAS_ARCH={error.every})"
        advice += " and the same PAS_OBSE in OBSERVATION" * bool(keywords.given("OBSERVATION"))
        raise keywords.error("ARCHIVAGE", f"{error.message} {advice}.") from None


def warn_if_cut_short(records: engine.RecordedStates, end: float, keyword: str) -> None:
    """`keyword` is the one that spaces these records."""
    if records.every_that_fits:
        warn(
            f"The run stops at t = {records.times[-1]:.6g}, short of INST_FIN={end:g}: its {len(records)} "
            f"records are kept, and no more fit in memory. Run it with {keyword}={records.every_that_fits}, "
            "from the start or from this result in ETAT_INIT."
        )


def is_near(found: Floats, wanted: Floats, keywords: Keywords) -> Booleans:
    """Whether each instant is within PRECISION of the one wanted."""
    return np.abs(found - wanted) <= keywords.PRECISION * (
        np.abs(wanted) if keywords.CRITERE == "RELATIF" else 1.0
    )


def matching(times: Floats, wanted: Floats, keywords: Keywords) -> Booleans:
    """Which of the increasing `times` are the nearest to a wanted instant, and within PRECISION of it."""
    nearest, found = nearest_among(times, wanted), np.zeros(len(times), bool)
    found[nearest[is_near(times[nearest], wanted, keywords)]] = True
    return found


def warn_if_missed(instants: Floats, keyword: str = "ARCHIVAGE") -> None:
    if instants.size:
        warn(
            f"{keyword} asks for instants at which no step ends, and which are not kept: "
            f"{listing(instants, most=5)}."
        )


def warn_of_missed_instants(times: Floats, keywords: Keywords, keyword: str = "ARCHIVAGE") -> None:
    """Of those KEPT_INSTANTS that lie within `times`, and at none of them."""
    wanted = kept_instants(keywords)
    is_met = is_near(times[nearest_among(times, wanted)], wanted, keywords)
    warn_if_missed(wanted[~is_met & (wanted > times[0]) & (wanted < times[-1])], keyword)
