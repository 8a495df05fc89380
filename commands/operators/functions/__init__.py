"""Functions, formulas and lists."""

from .calc_fonc_interp import CALC_FONC_INTERP
from .calc_fonction import CALC_FONCTION
from .defi_fonction import DEFI_CONSTANTE, DEFI_FONCTION, DEFI_NAPPE
from .defi_list import DEFI_LIST_ENTI, DEFI_LIST_FREQ, DEFI_LIST_REEL
from .formule import FORMULE
from .impr_fonction import IMPR_FONCTION
from .info_fonction import INFO_FONCTION
from .lire_fonction import LIRE_FONCTION
from .recu_fonction import RECU_FONCTION
