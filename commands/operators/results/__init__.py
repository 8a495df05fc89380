"""Fields and results."""

from .crea_champ import CREA_CHAMP
from .crea_resu import CREA_RESU
from .extr_resu import EXTR_RESU
from .rest_spec_temp import REST_SPEC_TEMP
from .restitution import RECU_GENE, REST_GENE_PHYS
