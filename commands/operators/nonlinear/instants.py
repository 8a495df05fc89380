"""INCREMENT: the instants of a run, and how its steps may change."""

import numpy as np

from asterlite.arrays import Floats
from asterlite.incremental.integrate import StepControl
from asterlite.incremental.schedule import Cutting
from asterlite.transient.on_dofs.intervals import nearest_among

from ...concepts.lists import RealList
from ...concepts.nonlinear import StepList
from ...syntax import Factor, Instance, Integer, Keywords, Real, at_most_one
from .defi_list_inst import check_steps

INCREMENT = Factor(
    "The instants.",
    at_most_one("NUME_INST_INIT", "INST_INIT"),
    at_most_one("NUME_INST_FIN", "INST_FIN"),
    LIST_INST=Instance("From DEFI_LIST_REEL or DEFI_LIST_INST.", of=RealList, required=True),
    INST_INIT=Real("The first; by default that of ETAT_INIT, or else the list's."),
    NUME_INST_INIT=Integer("Or its rank in the list, from 0.", at_least=0),
    INST_FIN=Real("The last; by default the list's."),
    NUME_INST_FIN=Integer("Or its rank.", at_least=0),
    PRECISION=Real(
        "How far these may be from a listed instant, over the step there.", at_least=0, default=1e-6
    ),
    required=True,
)


def step_control(increment: Keywords, state_time: float | None) -> StepControl:
    """`state_time` is that of the initial state, if it has one."""
    steps, listed = increment.LIST_INST, increment.LIST_INST.values
    check_steps(increment, "LIST_INST", listed)
    first, last = _rank(increment, "INIT"), _rank(increment, "FIN")
    instants = listed[: len(listed) if last is None else last + 1]
    if first is None and state_time is not None:
        first = _rank_of(listed, state_time, increment.PRECISION)
        if first is None:
            instants = np.append(state_time, instants[instants > state_time])
    start = state_time if first is None else listed[first]
    if len(instants := instants[first:]) < 2:
        raise increment.error(
            "LIST_INST",
            f"no instant is left after the first one of the run, {listed[0] if start is None else start:g}."
            + " To start the clock again, give INST_ETAT_INIT in ETAT_INIT." * (state_time is not None),
        )
    return StepControl(
        instants, *((steps.cutting, steps.adaptation) if isinstance(steps, StepList) else (Cutting(),))
    )


def _rank(increment: Keywords, end: str) -> int | None:
    listed, rank, instant = (
        increment.LIST_INST.values,
        increment[f"NUME_INST_{end}"],
        increment[f"INST_{end}"],
    )
    if rank is not None and rank >= len(listed):
        raise increment.error(
            f"NUME_INST_{end}", f"the list's instants are numbered from 0 to {len(listed) - 1}."
        )
    if instant is not None and (rank := _rank_of(listed, instant, increment.PRECISION)) is None:
        nearest = listed[nearest_among(listed, np.array([instant]))[0]]
        raise increment.error(
            f"INST_{end}", f"{instant:.12g} is not in the list, whose nearest instant is {nearest:.12g}."
        )
    return rank


def _rank_of(listed: Floats, instant: float, precision: float) -> int | None:
    rank = int(nearest_among(listed, np.array([instant]))[0])
    step = np.diff(listed[max(rank - 1, 0) : rank + 2]).min()
    return (
        rank if abs(listed[rank] - instant) <= max(precision * step, 4 * np.spacing(abs(instant))) else None
    )
