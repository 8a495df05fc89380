"""The spellings of code_aster 11 to 17, translated into those of 15.2 before they are checked.

A translation edits its own copy of the keywords. Whatever it does not recognise it leaves to the checker.
"""

from collections.abc import Callable

from asterlite.errors import AsterliteError, warn

from ..keywords import Choice
from ..values import UNKNOWN, Respelt
from . import dynamics, modes
from .editing import Given, items, occurrences, one, rename, revalue, take

FORMER_COMMANDS = {
    "MACRO_MATR_ASSE": "ASSEMBLAGE",
    "MACRO_PROJ_BASE": "PROJ_BASE",
    "MODE_ITER_SIMULT": "CALC_MODES",
    "MODE_ITER_INV": "CALC_MODES",
    "MACRO_MODE_MECA": "CALC_MODES",
    "DYNA_TRAN_MODAL": "DYNA_VIBRA",
    "DYNA_LINE_TRAN": "DYNA_VIBRA",
    "DYNA_LINE_HARM": "DYNA_VIBRA",
    "MECA_NON_LINE": "STAT_NON_LINE",
}

_BLOCAGE = Choice(among="DEPLACEMENT ROTATION", unsupported="TUYAU_FOURIER", many=True)


def respell(command: str, given: Given) -> Given:
    given = {name: value for name, value in given.items() if name != "identifier"}  # AsterStudy's label
    if command in _TRANSLATIONS:
        _TRANSLATIONS[command](given)
    return given


def _obsolete(given: Given) -> None:
    if given.pop("PAR_LOT", None) is not None:
        warn("PAR_LOT has no effect: each command runs when it is met.")
    if one(given.get("FORMAT_HDF")) == "OUI":
        warn("FORMAT_HDF has no effect: a base has one format, the same on every machine.")


def _names_to_destroy(given: Given) -> None:
    if "NOM" in given and "CONCEPT" not in given:
        given["CONCEPT"] = Respelt({"NOM": given.pop("NOM")}, ())


def _no_interpolation(given: Given) -> None:
    """INTERPOL='NON' refused to evaluate between points. 'LIN' gives the same values wherever it did not."""
    for holder in (given, *occurrences(given, "DEFI_FONCTION")):
        for name in ("INTERPOL", "INTERPOL_FONC"):
            if holder.get(name) is not None:
                holder[name] = ["LIN" if rule == "NON" else rule for rule in items(holder[name])]


def _signal_file(given: Given) -> None:
    _no_interpolation(given)
    rename(given, SEPARATEUR="SEPAR")


def _fixed_loads(given: Given) -> None:
    for load in occurrences(given, "EXCIT"):
        revalue(load, "TYPE_CHARGE", FIXE="FIXE_CSTE")


def _nonlinear(given: Given) -> None:
    _fixed_loads(given)
    rename(given, COMP_INCR="COMPORTEMENT")
    rename(given, COMP_ELAS="COMPORTEMENT")
    for law in occurrences(given, "COMPORTEMENT"):
        rename(law, RESI_INTE="RESI_INTE_RELA")


def _containers(given: Given) -> None:
    revalue(given, "TYPE_TABLE", TABLE_CONTENEUR="TABLE_CONTAINER")


def _loose_support(given: Given) -> None:
    for group in occurrences(given, "CREA_GROUP_MA"):
        if revalue(group, "OPTION", APPUI_LACHE="APPUI"):
            group["TYPE_APPUI"] = "AU_MOINS_UN"


def _mass_table(given: Given) -> None:
    """None of the quantities that asterlite tabulates made use of the loads."""
    take(given, "CHARGE")


def _mechanical_load(given: Given) -> None:
    rename(given, EPSI_INIT="PRE_EPSI")
    for support in occurrences(given, "DDL_IMPO"):
        parts = items(support.pop("BLOCAGE", None))
        if not parts:
            continue
        try:
            blocked = _BLOCAGE.clean(parts)
        except AsterliteError as error:
            error.keyword = ("DDL_IMPO", "BLOCAGE")
            raise
        support["LIAISON"] = "ENCASTRE" if blocked is UNKNOWN or len(set(blocked)) > 1 else blocked[0]


def _former_projection(given: Given) -> None:
    rename(given, PROFIL="STOCKAGE")
    for vector in occurrences(given, "VECT_ASSE_GENE"):
        vector.setdefault("TYPE_VECT", "FORC")


_TRANSLATIONS: dict[str, Callable[[Given], object]] = {
    "DEBUT": _obsolete,
    "POURSUITE": _obsolete,
    "FIN": _obsolete,
    "DETRUIRE": _names_to_destroy,
    "DEFI_FONCTION": _no_interpolation,
    "DEFI_NAPPE": _no_interpolation,
    "CALC_FONCTION": _no_interpolation,
    "CALC_FONC_INTERP": _no_interpolation,
    "LIRE_FONCTION": _signal_file,
    "MECA_STATIQUE": _fixed_loads,
    "CALC_CHAMP": _fixed_loads,
    "STAT_NON_LINE": _nonlinear,
    "MECA_NON_LINE": _nonlinear,
    "DYNA_NON_LINE": _nonlinear,
    "CREA_TABLE": _containers,
    "CALC_TABLE": _containers,
    "DEFI_GROUP": _loose_support,
    "POST_ELEM": _mass_table,
    "CALC_MODES": lambda given: take(given, "NIVEAU_PARALLELISME"),
    "RECU_FONCTION": _no_interpolation,
    "AFFE_CHAR_MECA": _mechanical_load,
    "AFFE_CHAR_MECA_F": _mechanical_load,
    "AFFE_CHAR_MECA_C": _mechanical_load,
    "ASSEMBLAGE": lambda given: take(given, "SOLVEUR"),
    "MACRO_MATR_ASSE": lambda given: take(given, "SOLVEUR"),
    "MACRO_PROJ_BASE": _former_projection,
    "NUME_DDL": lambda given: take(given, "METHODE RENUM"),
    "MODE_ITER_SIMULT": modes.mode_iter_simult,
    "MODE_ITER_INV": modes.mode_iter_inv,
    "MACRO_MODE_MECA": modes.macro_mode_meca,
    "DYNA_VIBRA": dynamics.dyna_vibra,
    "DYNA_TRAN_MODAL": dynamics.dyna_tran_modal,
    "DYNA_LINE_TRAN": dynamics.dyna_line_tran,
    "DYNA_LINE_HARM": dynamics.dyna_line_harm,
}
