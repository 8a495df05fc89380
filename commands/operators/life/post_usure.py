"""POST_USURE."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from asterlite.arrays import Floats
from asterlite.errors import listing, warn
from asterlite.life.wear import Scar, SectorScar, WearLaw, mean_interval

from ...concepts.lists import RealList
from ...concepts.modal_result import ModalTransient
from ...concepts.table import Table, frame_of_rows
from ...concepts.transient import LinkHistory
from ...syntax import (
    INFO,
    Choice,
    Factor,
    Instance,
    Integer,
    Keywords,
    Real,
    Text,
    When,
    at_most_one,
    command,
    equals,
    exactly_one,
    given,
    needs,
    unsupported,
)
from ..links import contact_warnings
from ..links.wear_records import block_edges, records_between, works_of
from ..shared.records import requested
from ..shared.selection import one_node, single_node
from ..shared.table_cells import TITLE, titled
from .scars import SCAR, scar_of

Row = dict[str, Any]

_CONFIDENCE = 0.95
_PARTS = {"MOBILE": "The tube.", "OBSTACLE": "The support, which by default does not wear."}

_ARCHARD = {
    name: Factor(doc, COEF_USURE=Real("K, in V = K·W·t.", at_least=0, required=True))
    for name, doc in _PARTS.items()
}
_EDF_MZ = {
    name: Factor(
        f"{doc} The defaults are for kg, m and s.",
        COEF_USURE=Real("K: the rate of wear starts at K·Wᵇ.", at_least=0, default=1e-13),
        COEF_B=Real("b.", above=0, default=1.2),
        COEF_S=Real("The rate to which it tends.", at_least=0, default=1.14e-16),
        COEF_N=Real("The inverse of the time that this takes.", at_least=0, default=2.44e-8),
    )
    for name, doc in _PARTS.items()
}


@command(
    exactly_one("RESU_GENE", "PUIS_USURE"),
    exactly_one("INST", "LIST_INST"),
    When(
        given("RESU_GENE"),
        one_node("The node of the link"),
        INTITULE=Text("The link's name, if the node has several."),
    ),
    When(
        equals("LOI_USURE", "ARCHARD"),
        exactly_one("MOBILE", "SECTEUR"),
        at_most_one("OBSTACLE", "SECTEUR"),
        needs("SECTEUR", "RESU_GENE", "RAYON_MOBILE", "LARGEUR_OBST"),
        SECTEUR=Factor(
            "A sector round the tube, by the angle of the node's place from the link's y towards its z.",
            ANGL_INIT=Real(
                "Where it starts, in degrees; by default at the end of the last, or at −180.", at_least=-180
            ),
            ANGL_FIN=Real("Where it ends.", at_most=180, default=180.0),
            COEF_USUR_MOBILE=Real("The tube's K there.", at_least=0, required=True),
            COEF_USUR_OBST=Real("The support's.", at_least=0, default=0.0),
            many=True,
        ),
        **_ARCHARD,
    ),
    When(equals("LOI_USURE", "EDF_MZ"), exactly_one("MOBILE"), **_EDF_MZ),
    SCAR,
    INFO,
    TITLE,
    unsupported("MATER_USURE USURE_OBST", "Give the coefficients of your materials, in MOBILE and OBSTACLE."),
    unsupported("TUBE_NEUF ETAT_INIT TABL_USURE"),
    RESU_GENE=Instance("A transient on modes, whose link gives the wear power W.", of=ModalTransient),
    PUIS_USURE=Real("Or that power: the mean of the normal force times the speed of sliding.", at_least=0),
    INST_INIT=Real("The first instant of the transient to count."),
    INST_FIN=Real("The last."),
    NB_BLOC=Integer(
        "The windows of that time, of equal durations. Several give a confidence interval, if they are "
        "independent.",
        at_least=1,
        default=1,
    ),
    LOI_USURE=Choice("The law of wear.", among="ARCHARD EDF_MZ", unsupported="KWU_EPRI", required=True),
    INST=Real("The times in service.", at_least=0, many=True),
    LIST_INST=Instance("The same, as a list.", of=RealList),
    COEF_INST=Real("What multiplies them: 3.15576e7 if they are in years.", above=0, default=1.0),
)
def POST_USURE(keywords: Keywords) -> Table:
    """From the wear power at a support to the volumes worn, and to the depth of the scar, P_USUR_TUBE.

    The first row has the power, PUIS_USUR_GLOBAL. With several NB_BLOC, PUIS_USUR_ERREUR is its standard
    error, and P_USUR_TUBE_MIN and P_USUR_TUBE_MAX bound the depth with a confidence of 95 %.
    """
    instants, scar = requested(keywords, "INST", "LIST_INST") * 1.0, scar_of(keywords)
    if (instants < 0).any():
        raise keywords.error("LIST_INST", "a time in service cannot be negative.")
    rubbing = _Rubbing.of(keywords) if keywords.RESU_GENE else None
    power, times = rubbing.power() if rubbing else keywords.PUIS_USURE, keywords.COEF_INST * instants
    first: Row = {"PUIS_USUR_GLOBAL": power}
    laws, sectors = _laws(keywords, rubbing, instants)
    volumes = [law.volumes(power, times) for law in laws]
    columns = {"INST": instants, "V_USUR_TUBE": volumes[0], "V_USUR_OBST": volumes[1]}
    columns["P_USUR_TUBE"] = _depths(keywords, scar, *volumes)
    if rubbing and keywords.NB_BLOC > 1:
        first["PUIS_USUR_ERREUR"], margin = mean_interval(rubbing.powers(keywords.NB_BLOC), _CONFIDENCE)
        for name, bound in (("MIN", max(power - margin, 0.0)), ("MAX", power + margin)):
            columns[f"P_USUR_TUBE_{name}"] = _depths(
                keywords, scar, *(law.volumes(bound, times) for law in laws)
            )
    rows = [first]
    for rank in range(len(instants)):
        rows += [{name: values[rank] for name, values in columns.items()}, *(each[rank] for each in sectors)]
    return titled(Table(frame_of_rows(rows)), keywords)


@dataclass(frozen=True)
class _Rubbing:
    """What a link did, between two instants of a transient."""

    times: Floats
    link: LinkHistory
    works: Floats  # over each interval

    @classmethod
    def of(cls, keywords: Keywords) -> "_Rubbing":
        result = keywords.RESU_GENE
        mesh, window = result.basis.mesh.mesh, records_between(keywords, result.parameters["INST"])
        node = single_node(keywords, mesh)
        contacts = [link for link in getattr(result, "links", ()) if "normal_force" in link.slots]
        found = [link for link in contacts if node in link.nodes and keywords.INTITULE in (None, link.title)]
        if len(found) != 1:
            known = listing(
                f"{' '.join(link.title.split())} at {mesh.node_names[link.nodes[0]]}" for link in contacts
            )
            fault = "several contacts, of which INTITULE must name one" if found else "no such contact"
            raise keywords.error(
                keywords.given("NOEUD", "GROUP_NO")[0], f"this node has {fault}. The result has {known}."
            )
        link, name = (
            replace(found[0], values=found[0].values[window]),
            f"the link at node {mesh.node_names[node]}",
        )
        if "wear_work" not in link.slots or keywords.SECTEUR:
            contact_warnings.check_records_in_contact(name, link["normal_force"] > 0)
            contact_warnings.check_friction_for_wear(name, link)
        times = result.parameters["INST"][window]
        if not (works := works_of(times, link)).any():
            warn(
                f"The wear power of {name} is zero: it does not slide in contact, or no record shows that it "
                "does."
            )
        return cls(times, link, works)

    def power(self, within: tuple[float, float] = (-180.0, 180.0)) -> float:
        """The mean, from the intervals that start in a sector."""
        y, z = (self.link[f"{axis}1"] - self.link[f"{axis}2"] for axis in "yz")
        angles = np.degrees(np.arctan2(z + 0.0, y))[:-1]
        is_within = ((angles > within[0]) | (within[0] == -180)) & (angles <= within[1])
        return float(self.works[is_within].sum() / np.ptp(self.times))

    def powers(self, blocks: int) -> Floats:
        edges = block_edges(self.times, blocks)
        return np.add.reduceat(self.works, edges[:-1]) / np.diff(self.times[edges])


def _laws(
    keywords: Keywords, rubbing: _Rubbing | None, instants: Floats
) -> tuple[list[WearLaw], list[list[Row]]]:
    """The tube's and the support's; and for each sector, its row at each instant."""
    if not (rubbing and keywords.SECTEUR):
        return [_law(keywords[name]) for name in _PARTS], []
    rates, sectors, end, times = np.zeros(2), [], -180.0, keywords.COEF_INST * instants
    for number, sector in enumerate(keywords.SECTEUR, 1):
        start = end if sector.ANGL_INIT is None else sector.ANGL_INIT
        if not end <= start < sector.ANGL_FIN:
            raise sector.error("ANGL_FIN", "the sectors must follow one another, by rising angles.")
        end = sector.ANGL_FIN
        own = rubbing.power((start, end)) * np.array([sector.COEF_USUR_MOBILE, sector.COEF_USUR_OBST])
        rates, (tube, support) = rates + own, np.outer(own, times)
        scar = SectorScar(keywords.RAYON_MOBILE, keywords.LARGEUR_OBST, math.radians(end - start))
        names = {"SECTEUR": number, "ANGLE_DEBUT": start, "ANGLE_FIN": end}
        columns = {"INST": instants, "V_USUR_TUBE_SECT": tube, "V_USUR_OBST_SECT": support}
        columns["P_USUR_TUBE_SECT"] = _depths(keywords, scar, tube, support)
        sectors.append(
            [names | dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
        )
    return [WearLaw(rate / (rubbing.power() or 1.0)) for rate in rates], sectors


def _law(part: Keywords | None) -> WearLaw:
    if part is None:
        return WearLaw(0.0)
    if part.get("COEF_B") is None:
        return WearLaw(part.COEF_USURE)
    return WearLaw(part.COEF_USURE, part.COEF_B, part.COEF_N, part.COEF_S)


def _depths(keywords: Keywords, scar: Scar | None, tube: Floats, support: Floats) -> Floats:
    if scar is None:
        return np.zeros(len(tube))
    shared = support * (keywords.CONTACT == "TUBE_BAV")
    depths = np.array([scar.depth(*volumes) for volumes in zip(tube.tolist(), shared.tolist(), strict=True)])
    if np.isnan(depths).any():
        warn(
            "At some instants the scar would be deeper than the tube's radius, and its depth is left empty.",
            "worn through",
        )
    return depths
