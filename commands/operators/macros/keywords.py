"""The keywords of DYNA_LINE."""

from ...concepts.field import NodalField
from ...concepts.function import REAL_FUNCTIONS
from ...concepts.lists import RealList
from ...concepts.load import Load
from ...concepts.model import Model
from ...syntax import (
    SOLVEUR,
    Block,
    Choice,
    Factor,
    Flag,
    Instance,
    Integer,
    Output,
    Real,
    When,
    at_least_one,
    at_most_one,
    equals,
    exactly_one,
    given,
    together,
    unsupported,
)
from ..dynamics.harmonic.keywords import MULTIPLIER
from ..dynamics.on_dofs.transient import ON_DOFS_KEYWORDS
from ..dynamics.on_modes.transient import ON_MODES_KEYWORDS
from ..dynamics.scheme_keywords import ON_DOFS, ON_MODES, scheme_factor
from ..links.relations import COMPORTEMENT
from ..shared.elements import ELEMENT_DATA
from ..shared.selection import NODES

_TRANSIENT, _ON_MODES = equals("TYPE_CALCUL", "TRAN"), equals("BASE_CALCUL", "GENE")

_SOURCE = Block(
    exactly_one("CHARGE", "TYPE_APPUI"),
    When(
        given("TYPE_APPUI"),
        NODES,
        at_most_one("NOEUD", "GROUP_NO"),
        DIRECTION=Real("Of the supports' motion.", count=(1, 6), required=True),
    ),
    When(equals("TYPE_APPUI", "MULTI"), at_least_one("NOEUD", "GROUP_NO")),
    CHARGE=Instance("A load.", of=Load),
    TYPE_APPUI=Choice(
        "Or an earthquake. If nodes are named, they alone move, even under MONO.", among="MONO MULTI"
    ),
)

_HISTORY = Block(
    exactly_one("FONC_MULT", "ACCE"),
    together("ACCE", "VITE", "DEPL"),
    FONC_MULT=Instance(
        "The function of INST that multiplies the load; or the acceleration.", of=REAL_FUNCTIONS
    ),
    ACCE=Instance("The supports' acceleration.", of=REAL_FUNCTIONS),
    VITE=Instance("Their velocity.", of=REAL_FUNCTIONS),
    DEPL=Instance("Their displacement.", of=REAL_FUNCTIONS),
)


def _damping(kinds: str) -> Factor:
    return Factor(
        "The damping. Without it there is none, even from dashpots.",
        When(
            equals("TYPE_AMOR", "MODAL"),
            AMOR_REDUIT=Real(
                "Each shape's ratio; the last value serves for the rest.", many=True, required=True
            ),
        ),
        TYPE_AMOR=Choice(
            "That of the materials and dashpots (RAYLEIGH), their loss factors (HYST), or by mode.",
            among=kinds,
            required=True,
        ),
    )


KEYWORDS = Block(
    ELEMENT_DATA,
    SOLVEUR,
    When(
        _TRANSIENT,
        at_least_one("EXCIT", "ETAT_INIT"),
        EXCIT=Factor("A load, or an earthquake.", _SOURCE, _HISTORY, many=True),
        ETAT_INIT=Factor(
            "The initial state, by default at rest.",
            DEPL=Instance("The displacement.", of=NodalField),
            VITE=Instance("The velocity.", of=NodalField),
        ),
        INCREMENT=Factor(
            "The instants.",
            INST_INIT=Real("The first; by default, 0."),
            INST_FIN=Real("The last.", required=True),
            PAS=Real("The step; by default, a fifth of the cut-off frequency's period.", above=0),
            required=True,
        ),
    ),
    When(
        ~_TRANSIENT,
        exactly_one("FREQ", "LIST_FREQ"),
        EXCIT=Factor("A load, or an earthquake.", _SOURCE, MULTIPLIER, many=True, required=True),
        FREQ=Real("The frequencies.", many=True, at_least=0),
        LIST_FREQ=Instance("The frequencies, as a list.", of=RealList),
    ),
    When(
        _ON_MODES,
        When(
            equals("ENRI_STAT", "OUI"),
            ORTHO=Flag("Whether to replace the whole basis by its own modes.", default="NON"),
            FREQ_COUP_STAT=Real("With ORTHO, the highest frequency to keep.", above=0),
        ),
        unsupported("ISS IFS", "It has no soil and no fluid."),
        ENRI_STAT=Flag(
            "Whether to add to the modes the static shapes under the loads and links.", default="OUI"
        ),
        BASE_RESU=Output("A name for the basis."),
        RESU_GENE=Output("A name for the result on it, which holds the links' histories."),
    ),
    When(
        _TRANSIENT & _ON_MODES,
        COMPORTEMENT,
        SCHEMA_TEMPS=scheme_factor(tuple(ON_MODES), default="DEVOGE"),
        ARCHIVAGE=ON_MODES_KEYWORDS.keywords["ARCHIVAGE"],
        AMORTISSEMENT=_damping("RAYLEIGH MODAL"),
    ),
    When(
        _TRANSIENT & ~_ON_MODES,
        SCHEMA_TEMPS=scheme_factor(tuple(ON_DOFS), default="NEWMARK"),
        ARCHIVAGE=ON_DOFS_KEYWORDS.keywords["ARCHIVAGE"],
        AMORTISSEMENT=_damping("RAYLEIGH"),
    ),
    When(~_TRANSIENT & _ON_MODES, AMORTISSEMENT=_damping("RAYLEIGH MODAL HYST")),
    When(~_TRANSIENT & ~_ON_MODES, AMORTISSEMENT=_damping("RAYLEIGH HYST")),
    TYPE_CALCUL=Choice(
        "A transient, or the steady response to harmonic loads.", among="TRAN HARM", required=True
    ),
    BASE_CALCUL=Choice("On the dofs themselves, or on modes.", among="PHYS GENE", required=True),
    MODELE=Instance("The model.", of=Model, required=True),
    CHARGE=Instance("The supports.", of=Load, many=True),
    BANDE_ANALYSE=Real(
        "The band of the modes, or its top, which is then the cut-off frequency.", count=(1, 2), at_least=0
    ),
    PCENT_COUP=Integer(
        "Otherwise the cut-off has this percentage of the loads' energy below it, "
        "and the modes go twice as high.",
        at_least=80,
        at_most=100,
        default=90,
    ),
)
