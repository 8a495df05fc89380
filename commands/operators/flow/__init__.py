"""A tube in cross-flow."""

from .calc_flui_stru import CALC_FLUI_STRU
from .defi_flui_stru import DEFI_FLUI_STRU, DEFI_FONC_FLUI, FONC_FLUI_STRU
from .defi_spec_turb import DEFI_SPEC_TURB
from .dyna_spec_modal import DYNA_SPEC_MODAL
from .proj_spec_base import PROJ_SPEC_BASE
