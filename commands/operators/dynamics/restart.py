"""`reuse`: an earlier transient up to the start of a new one, then the new one."""

from dataclasses import replace

from asterlite.errors import InputError
from asterlite.results.merging import Merge

from ...concepts.modal_result import ModalTransient
from ...concepts.transient import LinkedTransient, LinkHistory
from ...syntax import Keywords
from ..shared.transients import continued_parameters


def is_continued(keywords: Keywords) -> bool:
    """Whether the new records are to follow those of the result in ETAT_INIT."""
    return keywords.reuse is not None or keywords.RESULTAT is not None


def check_reuse(keywords: Keywords) -> None:
    state = keywords.ETAT_INIT
    for name, result in (("reuse", keywords.reuse), ("RESULTAT", keywords.RESULTAT)):
        if result is not None and (state is None or state.RESULTAT is not result):
            raise keywords.error(name, "to continue a transient, give it to ETAT_INIT=_F(RESULTAT=...) too.")


def check_same_links(earlier: ModalTransient, links: list[LinkHistory]) -> None:
    known = getattr(earlier, "links", ())
    if len(known) != len(links) or not all(map(LinkHistory.same_link_as, known, links)):
        raise InputError(
            "a transient is continued in place only with the same links, in the same order. "
            "Leave out reuse to get a new result.",
            ("reuse",),
        )


def continued_on_modes(earlier: ModalTransient, later: LinkedTransient, record: int) -> LinkedTransient:
    merge = Merge.continuing(len(earlier), len(later), record)
    return replace(
        later,
        parameters=continued_parameters(merge, earlier, later, record),
        coordinates=merge.columns(earlier.coordinates, later.coordinates),
        links=tuple(
            _continued_link(merge, old, new)
            for old, new in zip(getattr(earlier, "links", ()), later.links, strict=True)
        ),
    )


def _continued_link(merge: Merge, old: LinkHistory, new: LinkHistory) -> LinkHistory:
    """With the slots that both have room for: only one rule of friction sums the work of wear."""
    shared = min(len(old.slots), len(new.slots))
    values = merge.rows(old.values[:, :shared], new.values[:, :shared])
    return replace(new, slots=new.slots[:shared], values=values)
