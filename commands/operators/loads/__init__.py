"""Supports, links and forces."""

from .affe_char import AFFE_CHAR_CINE, AFFE_CHAR_CINE_F, AFFE_CHAR_MECA, AFFE_CHAR_MECA_C, AFFE_CHAR_MECA_F
