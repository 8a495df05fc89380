"""Nonlinear statics and dynamics, step by step."""

from .defi_list_inst import DEFI_LIST_INST
from .dyna_non_line import DYNA_NON_LINE
from .stat_non_line import STAT_NON_LINE
