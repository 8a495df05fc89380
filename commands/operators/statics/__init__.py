"""Statics, and the forces, stresses, energies and masses of elements."""

from .calc_champ import CALC_CHAMP
from .macro_elas_mult import MACRO_ELAS_MULT
from .meca_statique import MECA_STATIQUE
from .modi_repere import MODI_REPERE
from .post_elem import POST_ELEM
