"""Commands that only call others."""

from .dyna_line import DYNA_LINE
