"""The commands that became CALC_MODES in code_aster 12."""

from dataclasses import replace

from asterlite.errors import warn

from ...concepts.matrix import AssembledMatrix
from ..values import UNKNOWN
from .editing import Given, factor, one, rename, take

# Settings of code_aster's eigensolvers and their shifts, which change no mode that asterlite finds.
_EIGENSOLVER_TUNING = (
    "METHODE DIM_SOUS_ESPACE COEF_DIM_ESPACE APPROCHE PREC_ORTHO NMAX_ITER_ORTHO PREC_LANCZOS NMAX_ITER_QR "
    "PREC_BATHE NMAX_ITER_BATHE PREC_JACOBI NMAX_ITER_JACOBI PREC_SOREN NMAX_ITER_SOREN PARA_ORTHO_SOREN "
    "TYPE_QZ NMAX_ITER_SEPARE PREC_SEPARE NMAX_ITER_AJUSTE PREC_AJUSTE NPREC_SOLVEUR CALC_MODE "
    "NIVEAU_PARALLELISME"
)


def mode_iter_simult(given: Given) -> None:
    _as_calc_modes(given, default_option="PLUS_PETITE")


def mode_iter_inv(given: Given) -> None:
    _as_calc_modes(given, default_option="AJUSTE")


def macro_mode_meca(given: Given) -> None:
    """It cut a band in blocks, and normalised the modes unless told otherwise."""
    search = factor(given, "CALC_FREQ")
    if "FREQ_MIN" in search and "FREQ_MAX" in search:
        search["FREQ"] = (search.pop("FREQ_MIN"), search.pop("FREQ_MAX"))
    take(search, "NB_BLOC_FREQ")
    given.setdefault("NORM_MODE", {"NORME": "TRAN_ROTA"})
    _as_calc_modes(given, default_option="BANDE")


def _as_calc_modes(given: Given, default_option: str) -> None:
    if one(given.get("TYPE_RESU")) in (None, "DYNAMIQUE"):
        rename(given, MATR_A="MATR_RIGI", MATR_B="MATR_MASS", MATR_C="MATR_AMOR")
    if one(given.get("TYPE_RESU")) == "MODE_FLAMB":
        _former_buckling(given)
    name = "CALC_CHAR_CRIT" if "CALC_CHAR_CRIT" in given else "CALC_FREQ"
    search = factor(given, name)
    # The OPTION that stood at the top only said whether to look for rigid modes apart.
    given["OPTION"] = search.pop("OPTION", UNKNOWN if UNKNOWN in search else default_option)
    given |= take(search, "STOP_BANDE_VIDE STOP_FREQ_VIDE")
    rename(given, STOP_FREQ_VIDE="STOP_BANDE_VIDE")
    take(given, _EIGENSOLVER_TUNING)
    take(search, _EIGENSOLVER_TUNING)
    if not search:
        del given[name]


def _former_buckling(given: Given) -> None:
    """It solved K φ = λ G φ."""
    rename(given, MATR_A="MATR_RIGI", MATR_B="MATR_RIGI_GEOM", CALC_FREQ="CALC_CHAR_CRIT")
    if "CALC_CHAR_CRIT" in given:
        rename(factor(given, "CALC_CHAR_CRIT"), NMAX_FREQ="NMAX_CHAR_CRIT", SEUIL_FREQ="SEUIL_CHAR_CRIT")
    if isinstance(geometric := one(given.get("MATR_RIGI_GEOM")), AssembledMatrix):
        given["MATR_RIGI_GEOM"] = replace(geometric, values=-geometric.values)
        warn(
            "As in code_aster 11, CHAR_CRIT is the opposite of the load's factor. "
            "CALC_MODES gives the factor."
        )
