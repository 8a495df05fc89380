"""EXTR_TABLE and RECU_TABLE: a concept out of a table, and a table out of a concept."""

import numbers
from dataclasses import replace
from typing import Any

from asterlite.errors import listing, nearest

from ...concepts.concept import Concept
from ...concepts.field import ElementField, Field, NodalField
from ...concepts.function import ComplexFunction, Function, Nappe
from ...concepts.orbit import PeriodicOrbit
from ...concepts.records import Records
from ...concepts.result import Result
from ...concepts.table import Table, frame_of_columns
from ...syntax import TITRE, Choice, Instance, Keywords, Text, command, exactly_one
from ...syntax.values import shown
from ..shared.table_cells import TITLE, concept_in, titled
from ..shared.table_filters import LOOKUP_FILTRE, look_up_rows, only_cell

_KINDS: dict[str, Any] = {
    "TABLE_SDASTER": Table,
    "MODE_MECA": Result,
    "FONCTION_SDASTER": Function,
    "FONCTION_C": ComplexFunction,
    "NAPPE_SDASTER": Nappe,
    "CHAM_GD_SDASTER": Field,
    "CHAM_NO_SDASTER": NodalField,
    "CHAM_ELEM": ElementField,
    "MATR_ASSE_GENE_R": Concept,
    "MATR_ELEM_DEPL_R": Concept,
    "VECT_ELEM_DEPL_R": Concept,
    "REEL": numbers.Real,
    "ENTIER": numbers.Integral,
}


@command(
    LOOKUP_FILTRE,
    TITRE,
    TABLE=Instance("The table.", of=Table, required=True),
    NOM_PARA=Text("The column, of which FILTRE must leave one cell.", required=True),
    TYPE_RESU=Choice(
        "What the cell holds.",
        among=tuple(_KINDS),
        unsupported="MATR_ELEM_TEMP_R VECT_ELEM_TEMP_R CARTE_SDASTER",
        required=True,
    ),
)
def EXTR_TABLE(keywords: Keywords) -> Any:
    """Take the concept or the number that one cell of a table holds."""
    with keywords.about("NOM_PARA"):
        cell = concept_in(only_cell(look_up_rows(keywords.TABLE, keywords.FILTRE), keywords.NOM_PARA))
    if isinstance(cell, PeriodicOrbit) and keywords.TYPE_RESU == "MODE_MECA":
        return cell.as_modes()
    if not isinstance(cell, _KINDS[keywords.TYPE_RESU]):
        raise keywords.error("TYPE_RESU", f"the cell holds {shown(cell)}, which is not {keywords.TYPE_RESU}.")
    if isinstance(cell, Concept):
        return replace(cell)  # so that a later `reuse` leaves the table as it is
    return float(cell) if keywords.TYPE_RESU == "REEL" else cell


@command(
    exactly_one("NOM_TABLE", "NOM_PARA", "TOUT_PARA"),
    TITLE,
    CO=Instance("A result.", of=Concept, required=True),
    NOM_TABLE=Text("A table that the result keeps, such as PARA_CALC or OBSERVATION."),
    NOM_PARA=Text("Parameters of its records, such as FREQ.", many=True),
    TOUT_PARA=Choice("All the parameters.", among="OUI"),
)
def RECU_TABLE(keywords: Keywords) -> Table:
    """Make a table of a result's parameters, with a row for each record, or take a table that it keeps."""
    source, name = keywords.CO, keywords.NOM_TABLE
    if name and not hasattr(source, "tables"):
        raise keywords.unsupported("NOM_TABLE", f"asterlite keeps no table in {source.noun}.")
    if name:
        if name not in source.tables:
            advice = nearest(name, source.tables)
            raise keywords.error(
                "NOM_TABLE", f"the result has no table {name}.{advice} It has {listing(source.tables)}."
            )
        return titled(replace(source.tables[name]), keywords)
    if not isinstance(source, Records):
        raise keywords.error("CO", f"expected a result, got {source.noun}.")
    with keywords.about("NOM_PARA"):
        names = ("NUME_ORDRE", *(keywords.NOM_PARA or source.parameters))
        return titled(Table(frame_of_columns({n: source.parameter(n) for n in names})), keywords)
