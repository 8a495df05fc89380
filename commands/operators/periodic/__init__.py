"""Nonlinear modes, and the response to a harmonic force."""

from .calc_stabilite import CALC_STABILITE
from .dyna_forcee import DYNA_FORCEE
from .mode_non_line import MODE_NON_LINE
from .rest_mode_nonl import REST_MODE_NONL
