"""The result to which MECA_STATIQUE or MACRO_ELAS_MULT adds."""

from typing import TypeVar

from ...concepts.result import Origin, Result
from ...syntax import Keywords

AnyResult = TypeVar("AnyResult", bound=Result)


def earlier_result(keywords: Keywords, new: AnyResult) -> AnyResult:
    old = keywords.reuse
    if not isinstance(old, type(new)) or keywords.RESULTAT not in (None, old):
        raise keywords.error("reuse", f"to add to {new.noun}, give it to both reuse and RESULTAT.")
    if any(
        first is not second for first, second in zip(*map(_sources, (old.origin, new.origin)), strict=True)
    ):
        raise keywords.error("reuse", "this result comes from another MODELE, CHAM_MATER or CARA_ELEM.")
    return old


def _sources(origin: Origin) -> tuple[object, ...]:
    """A field of materials keeps its `index` when it is taken at another instant."""
    return origin.model, origin.properties, origin.materials and origin.materials.index
