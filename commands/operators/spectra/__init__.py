"""Response spectra."""

from .comb_sism_modal import COMB_SISM_MODAL
