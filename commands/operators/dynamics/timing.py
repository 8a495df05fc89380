"""When a transient starts and ends, its steps and its records: what runs on modes and on dofs share."""

import numpy as np

from asterlite.arrays import Floats
from asterlite.errors import SolverError, warn
from asterlite.transient.blow_up import rounded_down

from ...concepts.lists import RealList
from ...concepts.records import Records
from ...syntax import (
    Block,
    Factor,
    Flag,
    Instance,
    Integer,
    Keywords,
    Real,
    When,
    at_most_one,
    exactly_one,
    given,
)
from ..shared.archiving import PRECISION

_ROUNDING = 1e-6  # of a step: two instants this close are the same
_MOST_STEPS = 1e12

INCREMENT = Block(
    INCREMENT=Factor(
        "The instants.",
        exactly_one("PAS", "LIST_INST"),
        When(
            given("PAS"),
            INST_INIT=Real("The first instant: 0, or that of the record in ETAT_INIT."),
            INST_FIN=Real("The last instant.", required=True),
        ),
        When(
            given("LIST_INST"),
            at_most_one("INST_FIN", "NUME_FIN"),
            INST_FIN=Real("The last instant, by default that of the list."),
            NUME_FIN=Integer("The rank of the last instant in the list, from 0.", at_least=1),
        ),
        PAS=Real("The time step; for an adaptive scheme, the first.", above=0),
        LIST_INST=Instance("Every instant. On modes they must be evenly spaced.", of=RealList),
        VERI_PAS=Flag("Whether a step too long for the scheme is an error, or a warning.", default="OUI"),
        required=True,
    )
)


def restart_keywords(kind: type[Records]) -> Block:
    return Block(
        When(
            given("RESULTAT"),
            at_most_one("NUME_ORDRE", "INST_INIT"),
            When(given("INST_INIT"), PRECISION),
            NUME_ORDRE=Integer("The record to start from, by default the last."),
            INST_INIT=Real("The instant of that record."),
        ),
        RESULTAT=Instance("An earlier transient, to go on from.", of=kind),
    )


def restart_record(keywords: Keywords) -> tuple[Records, int] | None:
    """The result and the record that ETAT_INIT starts from, if it names one."""
    state = keywords.ETAT_INIT
    if state is None or state.RESULTAT is None:
        return None
    result = state.RESULTAT
    if state.NUME_ORDRE is not None:
        with state.about("NUME_ORDRE"):
            return result, int(result.find_records("NUME_ORDRE", state.NUME_ORDRE)[0])
    if state.INST_INIT is not None:
        with state.about("INST_INIT"):
            return result, int(
                result.find_records("INST", state.INST_INIT, state.PRECISION, state.CRITERE == "RELATIF")[0]
            )
    return result, len(result) - 1


def start_time(keywords: Keywords) -> float:
    increment = keywords.INCREMENT
    if restart := restart_record(keywords):
        time = float(restart[0].parameters["INST"][restart[1]])
        if increment.INST_INIT is not None and abs(increment.INST_INIT - time) > _ROUNDING * increment.PAS:
            warn(
                f"The run starts at {time:g}, the instant of ETAT_INIT's record, and not at "
                f"INST_INIT={increment.INST_INIT:g}."
            )
        return time
    return (
        float(increment.LIST_INST.values[0])
        if increment.LIST_INST is not None
        else increment.INST_INIT or 0.0
    )


def end_time(increment: Keywords, start: float) -> float:
    """The last instant of a run that is given by PAS."""
    end = float(increment.INST_FIN)
    if end - start <= _ROUNDING * min(increment.PAS, abs(end)):
        raise increment.error("INST_FIN", f"{end:g} must come after the first instant, {start:g}.")
    if max(abs(start), abs(end)) > _MOST_STEPS * increment.PAS:
        raise increment.error("PAS", f"{increment.PAS:g} is too short for a clock that reads {end:g}.")
    return end


def listed_instants(increment: Keywords, start: float) -> Floats:
    """The instants of a run that is given by LIST_INST: `start`, then those of the list that follow."""
    instants = increment.LIST_INST.values
    if len(instants) < 2 or (shortest := np.diff(instants).min()) <= 0:
        raise increment.error("LIST_INST", "needs two instants or more, in increasing order.")
    if increment.NUME_FIN is not None:
        if len(instants) <= increment.NUME_FIN:
            raise increment.error(
                "NUME_FIN", f"the list's instants are numbered from 0 to {len(instants) - 1}."
            )
        instants = instants[: increment.NUME_FIN + 1]
    if increment.INST_FIN is not None:
        instants = instants[instants <= increment.INST_FIN + _ROUNDING * shortest]
    later = instants[instants > start + _ROUNDING * shortest]
    if not later.size:
        raise increment.error("LIST_INST", f"no instant is left after the first one of the run, {start:g}.")
    return np.append(start, later)


def check_adaptive_increment(keywords: Keywords) -> None:
    if keywords.INCREMENT.LIST_INST is not None:
        raise keywords.INCREMENT.error(
            "LIST_INST",
            f"{keywords.SCHEMA_TEMPS.SCHEMA} chooses its own steps. Give PAS and INST_FIN here, "
            "and the instants that you want in ARCHIVAGE.",
        )


def check_step(keywords: Keywords, step: float, period: float, steps: int, fatal: bool) -> bool:
    """Whether the step is short enough. If not, say which would be."""
    if step <= period / steps:
        return True
    increment = keywords.INCREMENT
    message = (
        f"A step of {step:g} is too long for {keywords.SCHEMA_TEMPS.SCHEMA}, which needs {steps} steps in "
        f"the shortest period, {period:.4g}. Use PAS={rounded_down(period / steps):g} or less"
    )
    if fatal and increment.VERI_PAS:
        where = ("INCREMENT", increment.given("PAS", "LIST_INST")[0])
        raise SolverError(f"{message}, or VERI_PAS='NON' to go on regardless.", where)
    warn(f"{message}.")
    return False
