"""Random vibration."""

from .definitions import CALC_INTE_SPEC, DEFI_INTE_SPEC, LIRE_INTE_SPEC
from .dyna_alea_modal import DYNA_ALEA_MODAL
from .gene_fonc_alea import GENE_FONC_ALEA
from .post_dyna_alea import POST_DYNA_ALEA
from .rest_spec_phys import REST_SPEC_PHYS
