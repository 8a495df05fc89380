"""`reuse`: a run's records after those of an earlier result."""

from dataclasses import replace

import numpy as np

from asterlite.errors import warn
from asterlite.results.series import Series
from asterlite.structure.dofs import PointMap, number

from ...concepts.nonlinear import NonlinearResult
from ...syntax import Keywords
from ..shared.transients import continued_on_dofs
from .start import Start


def continued_record(keywords: Keywords, start: Start, time: float) -> int | None:
    """The last record to keep of the result that is reused, if one is."""
    name, earlier = (
        ("reuse", keywords.reuse) if keywords.reuse is not None else ("RESULTAT", keywords.RESULTAT)
    )
    if earlier is None:
        return None
    if not isinstance(earlier, NonlinearResult) or keywords.RESULTAT not in (None, earlier):
        raise keywords.error(
            name, "must be a result of STAT_NON_LINE or DYNA_NON_LINE, and the one in RESULTAT."
        )
    model = earlier.origin.model
    if (
        model is None
        or model.mesh is not keywords.MODELE.mesh
        or not (
            model.dofs.same_as(keywords.MODELE.dofs)
            and np.array_equal(model.group_index, keywords.MODELE.group_index)
        )
    ):
        raise keywords.error(name, "this result comes from another MODELE. Leave out reuse to get a new one.")
    times = earlier.parameters["INST"]
    record = int(np.searchsorted(times, time + 1e-9 * abs(time), side="right")) - 1
    if start.result is earlier and np.isclose(start.record_time or 0.0, time, 1e-6, 0):
        return start.record
    if record < 0:
        raise keywords.error(name, f"the run starts at {time:g}, before this result does. Leave out reuse.")
    if start.keywords is None:
        warn("reuse without ETAT_INIT starts again from rest. To go on, give ETAT_INIT=_F(EVOL_NOLI=...).")
    if record < len(times) - 1:
        warn(
            f"The run starts at {time:g}, so it replaces the {len(times) - 1 - record} later records of the "
            "result."
        )
    return record


def continued(earlier: NonlinearResult, later: NonlinearResult, record: int) -> NonlinearResult:
    first, second = dict(earlier.fields), dict(later.fields)
    for name in ("VITE", "ACCE"):  # statics are at rest
        for fields, other, count in ((first, second, len(earlier)), (second, first, len(later))):
            if name in other and name not in fields:
                fields[name] = Series(other[name].layout, np.zeros((count, other[name].layout.size)))
    if "VARI_ELGA" in first and "VARI_ELGA" in second:
        first["VARI_ELGA"], second["VARI_ELGA"] = _on_one_layout(first["VARI_ELGA"], second["VARI_ELGA"])
    merged = continued_on_dofs(replace(earlier, fields=first), replace(later, fields=second), record)
    order, times = earlier.parameters["NUME_ORDRE"][record], merged.parameters["INST"]
    loads = [each.only_at(times[: record + 1]) for each in earlier.origin.excitations]
    loads += [each.only_at(times[record + 1 :]) for each in later.origin.excitations]
    relations = [
        *(each for each in earlier.relations if each[0] <= order),
        (int(order) + 1, later.relations_at(-1)),
    ]
    origin = replace(later.origin, excitations=tuple(loads))
    return replace(merged, origin=origin, relations=tuple(relations))


def _on_one_layout(*fields: Series) -> list[Series]:
    """Internal variables, whose number in a cell changes with its law. Those missing are zero."""
    if fields[0].layout.same_as(fields[1].layout):
        return list(fields)
    widest = max((each.layout for each in fields), key=lambda layout: len(layout.components))
    assert isinstance(widest, PointMap)
    masks = [
        np.pad(each.layout.present, ((0, 0), (0, len(widest.components) - len(each.layout.components))))
        for each in fields
    ]
    layout, widened = replace(widest, index=number(masks[0] | masks[1])), []
    for field, mask in zip(fields, masks, strict=True):
        vectors = np.zeros((len(field.vectors), layout.size))
        vectors[:, layout.index[mask]] = field.vectors
        widened.append(field.with_vectors(layout, vectors))
    return widened
