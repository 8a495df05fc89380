"""RECU_FONCTION."""

import numpy as np

from asterlite.errors import InputError, listing

from ...concepts.field import Field
from ...concepts.function import Function, Nappe, Tabulated, function_of
from ...concepts.modal_result import ModalResult
from ...concepts.result import Result
from ...concepts.table import Table
from ...syntax import (
    INFO,
    TITRE,
    Instance,
    Keywords,
    Real,
    Text,
    When,
    command,
    exactly_one,
    given,
    together,
    unsupported,
)
from ...syntax.values import shown
from ..shared.interpolation import interpolation
from ..shared.positions import IN_CELL, value_position
from ..shared.records import MATCHING
from ..shared.selection import one_node
from ..shared.table_cells import concept_in
from ..shared.table_filters import LOOKUP_FILTRE, look_up_rows, only_cell
from .attributes import NOM_RESU, constant, parameter, sorted_curve, with_attributes
from .histories import HISTORY, history
from .random_sources import OF_FLOW, OF_SPECTRA, from_flow, from_spectra

_SOURCES = ("RESULTAT", "RESU_GENE", "TABLE", "CHAM_GD", "NAPPE", "INTE_SPEC", "BASE_ELAS_FLUI")


@command(
    exactly_one(*_SOURCES),
    HISTORY,
    OF_SPECTRA,
    OF_FLOW,
    When(
        given("TABLE"),
        LOOKUP_FILTRE,
        exactly_one("PARA_X", "NOM_PARA_TABL"),
        together("PARA_X", "PARA_Y"),
        PARA_X=Text("The column of the abscissae."),
        PARA_Y=Text("The column of the values."),
        NOM_PARA_TABL=Text("Or a column of functions, of which FILTRE leaves one."),
    ),
    When(given("CHAM_GD"), one_node(required=False), IN_CELL, NOM_CMP=Text("The component.", required=True)),
    When(
        given("NAPPE"),
        MATCHING,
        VALE_PARA_FONC=Real("The value of the nappe's parameter for the function wanted.", required=True),
        PRECISION=Real("How closely it must match.", at_least=0, default=1e-3),
    ),
    NOM_RESU,
    interpolation(),
    INFO,
    TITRE,
    unsupported("NOM_VARI SOUS_STRUC SQUELETTE"),
    RESULTAT=Instance("A result on the physical dofs.", of=Result),
    RESU_GENE=Instance("A result on modes.", of=(ModalResult, Result)),
    TABLE=Instance("A table.", of=Table),
    CHAM_GD=Instance("A field, one value of which becomes a constant.", of=Field),
    NAPPE=Instance("A nappe.", of=Nappe),
    NOM_PARA=parameter(),
)
def RECU_FONCTION(keywords: Keywords) -> Tabulated | Nappe:
    """Make a function of one value of a result, of two columns of a table, or of a spectrum."""
    (source,) = keywords.given(*_SOURCES)
    with keywords.about(source):
        extract = {"TABLE": _from_table, "CHAM_GD": _from_field, "NAPPE": _from_nappe}
        extract |= {"INTE_SPEC": from_spectra, "BASE_ELAS_FLUI": from_flow}
        return with_attributes(extract.get(source, history)(keywords), keywords)


def _from_table(keywords: Keywords) -> Tabulated:
    table = look_up_rows(keywords.TABLE, keywords.FILTRE)
    if keywords.NOM_PARA_TABL:
        with keywords.about("NOM_PARA_TABL"):
            cell = concept_in(only_cell(table, keywords.NOM_PARA_TABL), table)
            if not isinstance(cell, Tabulated):
                raise InputError(f"the cell holds {shown(cell)}, not a function.")
        return cell
    with keywords.about("PARA_Y"):
        y = table.numbers(keywords.PARA_Y)
    with keywords.about("PARA_X"):
        x = table.numbers(keywords.PARA_X)
        if np.iscomplexobj(x):
            raise InputError("abscissae must be real, but this column is complex.")
        if not (filled := ~(np.isnan(x) | np.isnan(y))).any():
            raise InputError(f"no row has both {keywords.PARA_X} and {keywords.PARA_Y}.")
        return function_of(sorted_curve(x[filled], y[filled]), keywords.PARA_X, keywords.PARA_Y)


def _from_field(keywords: Keywords) -> Tabulated:
    field = keywords.CHAM_GD
    return constant(field.values[value_position(keywords, field.mesh.mesh, field.layout)], keywords.NOM_CMP)


def _from_nappe(keywords: Keywords) -> Function:
    nappe, wanted = keywords.NAPPE, keywords.VALE_PARA_FONC
    misses = np.abs(nappe.family.levels - wanted)
    if misses.min() > keywords.PRECISION * (abs(wanted) if keywords.CRITERE == "RELATIF" else 1):
        levels = listing(f"{level:g}" for level in nappe.family.levels)
        raise keywords.error(
            "VALE_PARA_FONC", f"the nappe has no function at {wanted:g}; it has them at {levels}."
        )
    return Function(nappe.family.curves[np.argmin(misses)], nappe.curve_parameter, nappe.result)
