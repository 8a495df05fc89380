"""POST_DYNA_MODA_T."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from asterlite.arrays import Floats
from asterlite.errors import listing
from asterlite.links.statistics import (
    Shocks,
    find_shocks,
    mean_and_rms,
    record_weights,
    time_weights,
)

from ...concepts.modal_result import ModalTransient
from ...concepts.table import Table, frame_of_rows
from ...concepts.transient import LinkedTransient, LinkHistory
from ...syntax import (
    INFO,
    TITRE,
    Choice,
    Factor,
    Instance,
    Integer,
    Keywords,
    Real,
    Size,
    Text,
    command,
    exactly_one,
)
from ..shared.selection import one_node, single_node
from . import contact_warnings
from .wear_records import block_edges, records_between, works_of

Row = dict[str, Any]

_FORCES = {
    "FORCE_NORMALE": "normal_force",
    "FORCE_TANG_1": "tangential_force_1",
    "FORCE_TANG_2": "tangential_force_2",
}
_WHOLE_NUMBERS = ("NB_CHOC_S", "NB_REBON_CHOC", "%_T_CHOC")  # which code_aster rounds down


@command(
    exactly_one("CHOC", "RELA_EFFO_DEPL"),
    INFO,
    TITRE,
    RESU_GENE=Instance("A transient with links.", of=ModalTransient, required=True),
    CHOC=Factor(
        "Statistics of every DIS_CHOC and FLAMBAGE link.",
        OPTION=Choice("Means and wear power, or each shock in turn.", among="USURE IMPACT", default="USURE"),
        INST_INIT=Real("The first instant, by default that of the result."),
        INST_FIN=Real("The last instant, by default that of the result."),
        SEUIL_FORCE=Real("The normal force above which there is contact.", at_least=0, default=0.0),
        DUREE_REPOS=Real("Contacts no further apart are the rebounds of one shock.", at_least=0, default=0.0),
        NB_BLOC=Integer(
            "For USURE, the windows of equal length whose statistics are averaged.", at_least=1, default=1
        ),
        NB_CLASSE=Size(
            "For IMPACT, the classes of the histogram of peak forces.", at_least=1, bytes=500, default=10
        ),
        many=True,
    ),
    RELA_EFFO_DEPL=Factor(
        "The phases in which a RELA_EFFO_DEPL link exerts a force.",
        one_node(),
        NOM_CMP=Text("Its dof.", required=True),
    ),
)
def POST_DYNA_MODA_T(keywords: Keywords) -> Table:
    """Statistics of the impacts and the wear in a transient on modes.

    They come from the archived records, so keep at least ten in the shortest contact.
    """
    result = keywords.RESU_GENE
    if keywords.RELA_EFFO_DEPL:
        phases = frame_of_rows(list(_phases(keywords.RELA_EFFO_DEPL, result)), _PHASE_COLUMNS)
        return Table(phases, former_names={"NOM_CMP": "CMP"})
    contacts = [link for link in getattr(result, "links", ()) if "normal_force" in link.slots]
    if not contacts:
        raise keywords.error("RESU_GENE", "this result has no DIS_CHOC or FLAMBAGE link.")
    ranked, rows = sorted(contacts, key=lambda link: link.relation == "FLAMBAGE"), []
    for request in keywords.CHOC:
        window = records_between(request, result.parameters["INST"])
        statistics = _wear_rows if request.OPTION == "USURE" else _impact_rows
        for link in contacts:
            names = {"INTITULE": link.title, "NOEUD": result.node_names(link)[0]}
            seen, name = replace(link, values=link.values[window]), f"the link at node {names['NOEUD']}"
            contact_warnings.check_records_in_contact(name, seen["normal_force"] > request.SEUIL_FORCE)
            if request.OPTION == "USURE":
                contact_warnings.check_friction_for_wear(name, seen)
            found = statistics(request, result.parameters["INST"][window], seen)
            rows += [names | row for row in found]
            if request.OPTION == "IMPACT" and link.relation == "FLAMBAGE":
                crush = _crush(result.parameters["INST"][window], seen, ranked.index(link) + 1)
                rows += [names | {"NOEUD": node} | crush for node in result.node_names(link)]
    return Table(frame_of_rows(rows))


def _shocks(request: Keywords, times: Floats, link: LinkHistory) -> Shocks:
    return find_shocks(
        times, link["normal_force"], link["normal_velocity"], request.SEUIL_FORCE, request.DUREE_REPOS
    )


def _impact_rows(request: Keywords, times: Floats, link: LinkHistory) -> Iterator[Row]:
    shocks = _shocks(request, times, link)
    largest = shocks.peak_forces.max(initial=0.0)
    if link["normal_force"][-1] > request.SEUIL_FORCE:  # its duration and its impulse are not known
        shocks = shocks.without_last()
    peaks = shocks.peak_forces
    columns = {"INSTANT": shocks.peak_times, "F_MAX": peaks, "IMPULSION": shocks.impulses}
    columns |= {"T_CHOC": shocks.durations, "V_IMPACT": shocks.velocities, "NB_IMPACT": shocks.rebounds}
    for rank in range(len(shocks)):
        yield {"CALCUL": "IMPACT", "CHOC": rank + 1} | {
            name: values[rank] for name, values in columns.items()
        }
    some = peaks if len(shocks) else np.zeros(1)
    yield {"CALCUL": "GLOBAL", "F_MAX_ABS": largest, "F_MAX_MOY": some.mean(), "F_MAX_ETYPE": some.std()}
    if len(shocks):
        edges = np.linspace(peaks.min(), peaks.max(), request.NB_CLASSE + 1)
        counts = np.bincount(np.searchsorted(edges[1:-1], peaks), minlength=request.NB_CLASSE)
        for rank, count in enumerate(counts):
            yield {
                "CALCUL": "PROBA",
                "CLASSE": rank + 1,
                "DEBUT": edges[rank],
                "FIN": edges[rank + 1],
                "PROBA": count / len(peaks),
            }


def _crush(times: Floats, link: LinkHistory, rank: int) -> Row:
    """The row for each node of a FLAMBAGE link. Two nodes share the permanent set."""
    buckled = np.flatnonzero(link["permanent_set"] > 0)
    return {
        "CALCUL": "FLAMBAGE",
        "CHOC": rank,
        "FLAMBAGE": "OUI" if buckled.size else "NON",
        "ECRAS_RESI": link["permanent_set"][-1] / len(link.nodes),
        "INST_FLAMB": times[buckled[0]] if buckled.size else None,
    }


def _wear_rows(request: Keywords, times: Floats, link: LinkHistory) -> Iterator[Row]:
    windows = [slice(first, last + 1) for first, last in pairwise(block_edges(times, request.NB_BLOC))]
    blocks = [_wear(request, times[w], replace(link, values=link.values[w])) for w in windows]
    for name in blocks[0]:
        frame = pd.DataFrame([block[name] for block in blocks])
        row = {column: np.nan_to_num(_over_windows(column, frame[column])).item() for column in frame}
        if name == "STAT_CHOC":
            row |= {f"{column}_EXACT": row[column] for column in _WHOLE_NUMBERS}
            row |= {column: math.floor(round(row[column], 9)) for column in _WHOLE_NUMBERS}
        yield {"CALCUL": name} | row


def _over_windows(column: str, values: pd.Series) -> Any:
    if column.endswith(("MAXI", "MINI")):
        return values.max() if column.endswith("MAXI") else values.min()
    return math.sqrt((values**2).mean()) if column.startswith(("RMS", "ECART_TYPE")) else values.mean()


def _wear(request: Keywords, times: Floats, link: LinkHistory) -> dict[str, Row]:
    def slot(name: str) -> Floats:
        return link[name] if name in link.slots else np.zeros(len(times))

    weights, touching = time_weights(times), link["normal_force"] > request.SEUIL_FORCE
    x, y, z = (link[f"{axis}1"] for axis in "xyz")
    motions = {"X": x, "Y": y, "Z": z, "RADIAL": np.hypot(y, z), "ANGULAIRE": np.degrees(np.arctan2(z, y))}
    rows = {f"DEPL_{name}": _signed(values, times) for name, values in motions.items()}
    for name, force in _FORCES.items():
        values = slot(force) * touching
        total, in_contact = (mean_and_rms(np.abs(values), w) for w in (weights, weights * touching))
        rows[name] = {"MOYEN_T_TOTAL": total[0], "MOYEN_T_CHOC": in_contact[0], "RMS_T_TOTAL": total[1]}
        rows[name] |= {"RMS_T_CHOC": in_contact[1], "MAXI": values.max(), "MINI": values.min()}
        if name != "FORCE_NORMALE":
            rows[name] |= _signed(values, times)
    shocks, duration = _shocks(request, times, link), times[-1] - times[0]
    lengths, contact_time = pd.Series(shocks.durations), duration * weights[touching].sum()
    rows["STAT_CHOC"] = {
        "NB_CHOC_S": len(shocks) / duration,
        "NB_REBON_CHOC": pd.Series(shocks.rebounds).mean(),
        "T_CHOC_MOYEN": lengths.mean(),
        "T_CHOC_MAXI": lengths.max(),
        "T_CHOC_MINI": lengths.min(),
        "T_REBON_MOYEN": contact_time / shocks.rebounds.sum() if len(shocks) else math.nan,
        "%_T_CHOC": 100 * lengths.sum() / duration,
    }
    rows["PUIS_USURE"] = {"PUIS_USURE": works_of(times, link, request.SEUIL_FORCE).sum() / duration}
    return rows


def _signed(values: Floats, times: Floats) -> Row:
    weights = record_weights(times)
    mean, rms = mean_and_rms(values, weights)
    spread = mean_and_rms(values - mean, weights)[1]
    return {"MOYEN": mean, "ECART_TYPE": spread, "RMS": rms, "MAXI": values.max(), "MINI": values.min()}


_PHASE_COLUMNS = ("RELATION", "NOEUD", "CMP", "PHASE", "INST_INIT", "INST_FIN", "MAXI", "INST_MAXI")


def _phases(request: Keywords, result: LinkedTransient) -> Iterator[Row]:
    """A row for each stretch of records with a force, with the displacement of largest size in it."""
    mesh, times = result.basis.mesh.mesh, result.parameters["INST"]
    relations = [link for link in getattr(result, "links", ()) if link.relation == "RELA_EFFO_DEPL"]
    wanted = ((single_node(request, mesh),), request.NOM_CMP)
    links = [link for link in relations if (link.nodes, link.component) == wanted]
    if not links:
        known = listing(f"{link.component} of {result.node_names(link)[0]}" for link in relations)
        raise request.error(None, f"no RELA_EFFO_DEPL link acts on this dof. Those that have one: {known}.")
    for link in links:
        edges, argument = np.diff(link["active"], prepend=0, append=0), link["argument"]
        for rank, (first, end) in enumerate(
            zip(np.flatnonzero(edges > 0), np.flatnonzero(edges < 0), strict=True)
        ):
            peak = first + np.argmax(np.abs(argument[first:end]))
            where = (link.title, result.node_names(link)[0], link.component, rank + 1)
            yield dict(
                zip(
                    _PHASE_COLUMNS,
                    (*where, times[first], times[end - 1], argument[peak], times[peak]),
                    strict=True,
                )
            )
