"""CREA_CHAMP's EXTR: a field of a result, its envelope over the records, or the mesh's coordinates."""

from dataclasses import replace

import numpy as np

from asterlite.elements.components import COMPONENTS
from asterlite.results.envelopes import envelope, largest_translation
from asterlite.results.series import interpolate_records
from asterlite.structure.dofs import DofMap

from ...concepts import roles
from ...concepts.field import Field, NodalField, make_field
from ...concepts.mesh import MeshConcept
from ...concepts.result import Result
from ...syntax import Block, Choice, Instance, Keywords, Text, When, exactly_one, given, unsupported
from ..shared.records import MATCHING, ONE_RECORD, RECORDS, one_record, select_records

EXTR = Block(
    exactly_one("RESULTAT", "MAILLAGE"),
    unsupported("FISSURE TABLE CARA_ELEM CHARGE MODELE"),
    When(
        given("MAILLAGE"),
        NOM_CHAM=Choice("The coordinates.", among="GEOMETRIE", unsupported="ABSC_CURV", required=True),
    ),
    When(
        given("RESULTAT"),
        When(
            ~given("TYPE_MAXI"),
            ONE_RECORD,
            MATCHING,
            INTERPOL=Choice("With 'LIN', INST may lie between two records.", among="NON LIN", default="NON"),
        ),
        When(
            given("TYPE_MAXI"),
            RECORDS,
            TYPE_RESU=Choice(
                "The extreme value, its absolute value, or when it is met.",
                among="VALE VALE_ABS INST NUME_ORDRE",
                default="VALE",
            ),
        ),
        NOM_CHAM=Text("The field.", required=True),
        TYPE_MAXI=Choice(
            "Take each value's extreme over the records; with NORM_TRAN, each node's largest translation.",
            among="MAXI MINI MAXI_ABS MINI_ABS NORM_TRAN",
        ),
    ),
    RESULTAT=Instance("The result.", of=Result),
    MAILLAGE=Instance("The mesh.", of=MeshConcept),
)


def extract(keywords: Keywords) -> Field:
    if keywords.MAILLAGE:
        mesh = keywords.MAILLAGE.mesh
        mesh.check_placed("GEOMETRIE")
        dofs = DofMap.of(np.ones((mesh.node_count, 3), bool), mesh.node_names, ("X", "Y", "Z"))
        return NodalField(keywords.MAILLAGE, dofs, mesh.coordinates.ravel())
    result = keywords.RESULTAT
    with keywords.about("NOM_CHAM"):
        if keywords.TYPE_MAXI:
            return _extreme(keywords, result)
        if keywords.INTERPOL == "LIN" and keywords.INST is not None:
            return _interpolated(keywords, result)
        field = result.field_at(keywords.NOM_CHAM, one_record(keywords, result))
    field = make_field(field.mesh, field.layout, field.values.copy())  # a view would keep every record alive
    return replace(field, roles=_roles(keywords.NOM_CHAM, result)) if isinstance(field, NodalField) else field


def _roles(name: str, result: Result) -> tuple[str, ...]:
    """A result that a deck has put together may hold forces under the name DEPL."""
    if name in ("FORC_NODA", "REAC_NODA"):
        return (roles.FORCE,)
    solved = result.origin.mass is not None or result.origin.excitations
    return (roles.MOTION,) if solved and name[:4] in ("DEPL", "VITE", "ACCE") else ()


def _interpolated(keywords: Keywords, result: Result) -> Field:
    series = result.series(keywords.NOM_CHAM)
    if not len(series.records):
        raise keywords.error("NOM_CHAM", "no record holds this field.")
    held = series.records[np.argsort(result.parameter("INST")[series.records])]  # a deck chose their order
    instants = result.parameter("INST")[held]
    slack = 1e-6 * np.abs(instants).max()
    if not instants[0] - slack <= keywords.INST <= instants[-1] + slack:
        raise keywords.error("INST", f"the field is known from {instants[0]:g} to {instants[-1]:g}.")
    after = np.searchsorted(instants, keywords.INST)
    around = slice(max(after - 1, 0), after + 1)
    values = interpolate_records(instants[around], series.at(held[around]), np.array([keywords.INST]))
    return make_field(result.mesh, series.layout, values[0])


def _extreme(keywords: Keywords, result: Result) -> Field:
    series, kind = result.series(keywords.NOM_CHAM), keywords.TYPE_MAXI
    records = select_records(keywords, result)
    records = records[np.isin(records, series.records)]
    if not len(records) or series.is_complex:
        raise keywords.error("TYPE_MAXI", "this needs a real field, held by at least one of the records.")
    if kind != "NORM_TRAN":
        sign = 1 if kind.startswith("MAXI") else -1
        values, when = envelope(series, records, lambda x: sign * (np.abs(x) if kind.endswith("ABS") else x))
    elif series.layout.components == COMPONENTS and isinstance(series.layout, DofMap):
        values, when = envelope(series, records, largest_translation(series.layout))
    else:
        raise keywords.error("TYPE_MAXI", "NORM_TRAN needs a nodal field that has translations.")
    if keywords.TYPE_RESU == "INST":
        values = result.parameter("FREQ" if "FREQ" in result.parameters else "INST")[when]
    elif keywords.TYPE_RESU == "NUME_ORDRE":
        values = result.parameter("NUME_ORDRE")[when].astype(float)
    elif keywords.TYPE_RESU == "VALE_ABS":
        values = np.abs(values)
    return make_field(result.mesh, series.layout, values)
