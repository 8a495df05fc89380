"""The records of the result, which each syntax names and numbers in its own way."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from asterlite.arrays import Floats
from asterlite.errors import listing
from asterlite.spectral.rules import combined

from ...syntax import Keywords
from ..shared.records import select_records
from .earthquake import AXES, Earthquake, Support
from .oscillators import Oscillators
from .response import KINEMATIC, FieldResponse

ALL = ("resonant", "rigid", "displaced")
# By the first record's number: the labels of a direction and of their combination, and the parts in them.
_OF_VERSION_15 = {
    1: ("DIR", "COMBI", ALL),
    11: ("DIR_DYN", "COMBIDYN", ("resonant", "displaced")),
    21: ("DIR_QS", "COMBIQS", ("rigid",)),
}
_FIRST_APART = 200
_NEWER = {"DYNA": ("resonant",), "QS": ("rigid",), "INER": ("resonant", "rigid"), "DDS": ("displaced",)}


class Record(NamedTuple):
    parameters: dict[str, Any]
    value: Callable[[FieldResponse], Floats | None]  # None if the field has no such record


def _along(axis: int, parts: tuple[str, ...], response: FieldResponse) -> Floats:
    return combined(np.array([getattr(response.parts[axis], part) for part in parts]), "QUAD")


def _over_axes(rule: str, parts: tuple[str, ...], response: FieldResponse) -> Floats:
    return combined(np.array([_along(axis, parts, response) for axis in response.parts]), rule)


def _apart(rank: int, response: FieldResponse) -> Floats | None:
    if response.name in KINEMATIC:
        return None
    return response.effect_of(*response.earthquake.apart[rank])


def _all_apart(response: FieldResponse) -> Floats | None:
    if response.name in KINEMATIC:
        return None
    return combined(np.array([response.effect_of(*each) for each in response.earthquake.apart]), "QUAD")


def _of_mode(support: Support, rank: int, response: FieldResponse) -> Floats:
    return response.modal_peak(support, rank)


def numbered_records(keywords: Keywords, earthquake: Earthquake) -> Iterator[Record]:
    """As in code_aster 15: by NUME_ORDRE, or by NOEUD_CMP."""

    def named(number: int, label: str, frequency: float) -> dict[str, Any]:
        kind = "SECONDAIRE" if number >= _FIRST_APART else "PRIMAIRE" if earthquake.apart else "GLOBALE"
        return {
            "NUME_ORDRE": number,
            "NUME_MODE": number,
            "NOEUD_CMP": label,
            "FREQ": frequency,
            "TYPE_DEFO": kind,
        }

    rule = keywords.COMB_DIRECTION and keywords.COMB_DIRECTION.TYPE
    for first, (one, together, parts) in _OF_VERSION_15.items():
        for number, axis in enumerate(earthquake.axes, first):
            yield Record(named(number, f"{one} {AXES[axis]}", axis + 1.0), partial(_along, axis, parts))
        if rule:
            yield Record(
                named(first + len(earthquake.axes), f"{together} {rule}", 4.0),
                partial(_over_axes, rule, parts),
            )
    for rank in range(len(earthquake.apart)):
        yield Record(named(_FIRST_APART + rank, f"COMBI {rank + 1}", np.nan), partial(_apart, rank))
    if earthquake.apart:
        yield Record(named(_FIRST_APART + len(earthquake.apart), "CUMUL QUAD", np.nan), _all_apart)


def named_records(keywords: Keywords, earthquake: Earthquake, oscillators: Oscillators) -> Iterator[Record]:
    """As in later versions: by NOM_CAS, those that TYPE_RESU asks for."""
    rule = keywords.COMB_DIRECTION
    values: dict[str, Callable[[FieldResponse], Floats | None]] = {}
    if not keywords.TYPE_RESU:
        values["TOTA"] = partial(_over_axes, rule, ALL)
    for wanted in keywords.TYPE_RESU:
        kind, axes = wanted.TYPE.removeprefix("VALE_"), [AXES.index(axis) for axis in wanted.LIST_AXE]
        if idle := [AXES[axis] for axis in axes if axis not in earthquake.axes]:
            raise wanted.error("LIST_AXE", f"no spectrum acts along {listing(idle)}.")
        if kind == "TOTA":
            values[kind] = partial(_over_axes, rule, ALL)
        elif kind == "DIRE":
            values |= {f"DIRE_{AXES[axis]}": partial(_along, axis, ALL) for axis in axes or earthquake.axes}
        elif kind == "SPEC":
            values |= _of_modes(wanted, earthquake, oscillators, axes or earthquake.axes)
        else:
            values[f"PART_{kind}"] = partial(_over_axes, rule, _NEWER[kind])
            values |= {f"PART_{kind}_{AXES[axis]}": partial(_along, axis, _NEWER[kind]) for axis in axes}
    for number, (name, value) in enumerate(values.items(), 1):
        yield Record({"NUME_ORDRE": number, "NOM_CAS": name}, value)


def _of_modes(
    wanted: Keywords, earthquake: Earthquake, oscillators: Oscillators, axes: list[int]
) -> dict[str, Callable[[FieldResponse], Floats]]:
    if unknown := set(wanted.LIST_APPUI) - {each.name for each in earthquake.supports}:
        raise wanted.error("LIST_APPUI", f"no spectrum acts on {listing(sorted(unknown))}.")
    orders = oscillators.modes.parameters["NUME_ORDRE"]
    return {
        f"SPEC_{orders[rank]}{AXES[support.axis]}{support.name}": partial(_of_mode, support, rank)
        for support in earthquake.supports
        if support.axis in axes and support.name in (wanted.LIST_APPUI or [support.name])
        for rank in select_records(wanted, oscillators.modes)
    }
