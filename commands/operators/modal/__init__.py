"""Linear modes."""

from .calc_char_seisme import CALC_CHAR_SEISME
from .calc_modes import CALC_MODES
from .defi_base_modale import DEFI_BASE_MODALE
from .extr_mode import EXTR_MODE
from .info_mode import INFO_MODE
from .mode_statique import MODE_STATIQUE
from .norm_mode import NORM_MODE
