"""Wear and fatigue."""

from .fatigue import POST_FATI_ALEA, POST_FATIGUE
from .post_usure import POST_USURE
