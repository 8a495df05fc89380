"""The keywords of COMB_SISM_MODAL: those of code_aster 15, and the newer ones that go with SPECTRE."""

from ...concepts.function import REAL_FUNCTIONS
from ...concepts.generalized import GeneralizedMatrix
from ...concepts.modes import Modes
from ...concepts.table import Table
from ...syntax import (
    INFO,
    TITRE,
    Block,
    Choice,
    Factor,
    Flag,
    Instance,
    Integer,
    Real,
    Text,
    When,
    at_least_one,
    at_most_one,
    equals,
    exactly_one,
    given,
    needs,
)
from ..shared.damping import DAMPING_RATIOS
from ..shared.records import RECORDS
from ..shared.selection import EVERYWHERE, NODES, one_node

NATURES = ("ACCE", "VITE", "DEPL")  # each takes one more factor ω to become an acceleration
PARTS = ("DYNA", "QS", "INER", "DDS")

_SOME_NODES = Block(NODES, exactly_one("NOEUD", "GROUP_NO"))
_NATURE = Choice(
    "Whether it gives accelerations, velocities or displacements.", among=NATURES, default="ACCE"
)
_CORR_FREQ = Flag("Whether to use the damped frequencies.", default="NON")
_SPECTRUM = "The spectrum: a nappe of AMOR and FREQ, or a function of FREQ."
_AXES = "X Y Z"
_DISPLACEMENT = Block(
    at_least_one("DX", "DY", "DZ"),
    MODE_STAT=Instance(
        "The static modes of the supports, with the fields of OPTION.", of=Modes, required=True
    ),
    DX=Real("The peak displacement along X."),
    DY=Real("Along Y."),
    DZ=Real("Along Z."),
)
_COMB_MODE = Block(
    When(equals("TYPE", "DSC"), DUREE=Real("How long the earthquake lasts.", above=0, required=True)),
    When(
        equals("TYPE", "GUPTA"),
        FREQ_1=Real("Below this frequency, a mode's response is all resonant.", above=0, required=True),
        FREQ_2=Real("Above this one, it all follows the ground.", above=0, required=True),
    ),
    DUREE=Real("For DSC alone.", above=0),
    TYPE=Choice(
        "In quadrature (SRSS), by correlations (CQC, DSC), in absolute value (ABS), so within 10 % of one "
        "frequency (DPC), or by CQC with a part that follows the ground (GUPTA).",
        among="SRSS CQC DSC ABS DPC GUPTA",
        default="CQC",
    ),
)

_OF_VERSION_15 = Block(
    exactly_one("MONO_APPUI", "MULTI_APPUI"),
    When(
        equals("MULTI_APPUI", "DECORRELE"),
        GROUP_APPUI=Factor("Supports that move together.", _SOME_NODES, many=True),
    ),
    When(
        equals("MULTI_APPUI", "CORRELE"),
        COMB_MULT_APPUI=Factor(
            "How a mode's responses to these supports add up.",
            EVERYWHERE,
            NODES,
            exactly_one("TOUT", "NOEUD", "GROUP_NO"),
            TYPE_COMBI=Choice("With their signs (LINE), or without.", among="QUAD LINE", default="QUAD"),
            many=True,
        ),
    ),
    needs("DEPL_MULT_APPUI", "MULTI_APPUI"),
    needs("COMB_DEPL_APPUI", "DEPL_MULT_APPUI"),
    MONO_APPUI=Choice("All the supports move as one.", among="OUI"),
    MULTI_APPUI=Choice("Each has its own spectrum, in phase or not.", among="DECORRELE CORRELE"),
    EXCIT=Factor(
        "A spectrum, and where it acts.",
        exactly_one("AXE", "TRI_AXE", "TRI_SPEC"),
        When(given("MULTI_APPUI"), _SOME_NODES),
        When(
            given("TRI_SPEC"),
            SPEC_OSCI=Instance("The spectra along X, Y and Z.", of=REAL_FUNCTIONS, count=3, required=True),
            ECHELLE=Real("Their factors.", count=3),
        ),
        When(
            given("AXE", "TRI_AXE"),
            SPEC_OSCI=Instance(_SPECTRUM, of=REAL_FUNCTIONS, required=True),
            ECHELLE=Real("Its factor.", default=1.0),
        ),
        AXE=Real("Its direction, scaled to unit length. Each component acts on its own.", count=3),
        TRI_AXE=Real("Or its factors along X, Y and Z.", count=3),
        TRI_SPEC=Choice("Or a spectrum for each axis.", among="OUI"),
        NATURE=_NATURE,
        required=True,
        many=True,
    ),
    CORR_FREQ=_CORR_FREQ,
    MODE_CORR=Instance("The pseudo-modes, for the static correction, with the fields of OPTION.", of=Modes),
    COMB_DIRECTION=Factor(
        "How the directions combine. Without it, they do not.",
        TYPE=Choice("In quadrature, or as the largest plus 0.4 of the others.", among="QUAD NEWMARK"),
    ),
    DEPL_MULT_APPUI=Factor(
        "The displacement of some supports.",
        _DISPLACEMENT,
        _SOME_NODES,
        one_node("The support from which displacements count", "_REFE", required=False),
        NUME_CAS=Integer("The number of this case.", many=True, required=True),
        NOM_CAS=Text("Its name.", many=True, inert=True),
        many=True,
    ),
    COMB_DEPL_APPUI=Factor(
        "Keep the displacements' effects apart, in a record for these cases.",
        exactly_one("TOUT", "LIST_CAS"),
        TOUT=Choice("All the cases.", among="OUI"),
        LIST_CAS=Integer("Their NUME_CAS.", many=True),
        TYPE_COMBI=Choice("In quadrature, with signs, or without.", among="QUAD LINE ABS", default="QUAD"),
        many=True,
    ),
)

_NEWER = Block(
    When(
        equals("TYPE_ANALYSE", "MULT_APPUI"),
        APPUIS=Factor(
            "A support: nodes that move as one.",
            _SOME_NODES,
            NOM=Text("Its name.", required=True),
            required=True,
            many=True,
        ),
        GROUP_APPUI_CORRELE=Factor(
            "Supports that move in phase. Any other is on its own.",
            exactly_one("TOUT", "LIST_APPUI"),
            NOM=Text("A name.", inert=True),
            TOUT=Choice("All the supports.", among="OUI"),
            LIST_APPUI=Text("Their names.", many=True),
            many=True,
        ),
        DEPL_MULT_APPUI=Factor(
            "The displacement of a support.",
            _DISPLACEMENT,
            one_node("The support from which displacements count", "_REFE", required=False),
            NOM_APPUI=Text("Its name.", required=True),
            many=True,
        ),
        COMB_DDS_CORRELE=Choice(
            "How the effects of a group's displacements add up.", among="ABS LINE QUAD", default="ABS"
        ),
    ),
    When(
        equals("MODE_CORR", "OUI"),
        PSEUDO_MODE=Instance("The pseudo-modes, with the fields of OPTION.", of=Modes, required=True),
    ),
    TYPE_ANALYSE=Choice(
        "Whether all the supports move as one.", among="MONO_APPUI MULT_APPUI", default="MONO_APPUI"
    ),
    MODE_CORR=Flag("Whether to add the static correction.", default="NON"),
    COMB_DIRECTION=Choice(
        "In quadrature, or as the largest plus 0.4 of the others.", among="QUAD NEWMARK", default="NEWMARK"
    ),
    TYPE_RESU=Factor(
        "The records wanted; by default, the total.",
        When(
            equals("TYPE", "VALE_SPEC"),
            RECORDS,
            at_most_one("TOUT_APPUI", "LIST_APPUI"),
            TOUT_APPUI=Choice("For all the supports, as by default.", among="OUI"),
            LIST_APPUI=Text("For these.", many=True),
        ),
        TYPE=Choice(
            "The total; each direction's; the resonant part, the static correction, both, or the effect of "
            "the supports' displacements; or each mode's signed peak.",
            among=("VALE_TOTA", "VALE_DIRE", *(f"VALE_{part}" for part in PARTS), "VALE_SPEC"),
            default="VALE_TOTA",
        ),
        LIST_AXE=Choice("The directions that get a record of their own.", among=_AXES, many=True),
        many=True,
    ),
)

KEYWORDS = Block(
    RECORDS,
    Block(**DAMPING_RATIOS.keywords),
    exactly_one("AMOR_REDUIT", "LIST_AMOR", "AMOR_GENE"),
    When(~given("SPECTRE"), _OF_VERSION_15),
    When(given("SPECTRE"), _NEWER),
    INFO,
    TITRE,
    MODE_MECA=Instance("The modes, with the fields of OPTION.", of=Modes, required=True),
    PRECISION=Real("How closely a mode must match a frequency.", at_least=0, default=1e-3),
    AMOR_GENE=Instance("Or the damping, projected on the modes. It must be diagonal.", of=GeneralizedMatrix),
    SPECTRE=Factor(
        "A spectrum, and where it acts, in the newer syntax.",
        When(equals("TYPE_ANALYSE", "MULT_APPUI"), NOM_APPUI=Text("The support.", required=True)),
        LIST_AXE=Choice("The axes along which it acts.", among=_AXES, many=True, required=True),
        SPEC_OSCI=Instance(_SPECTRUM, of=REAL_FUNCTIONS, required=True),
        ECHELLE=Real("Its factor.", default=1.0),
        NATURE=_NATURE,
        CORR_FREQ=_CORR_FREQ,
        many=True,
    ),
    FREQ_COUP=Real(
        "Where the static correction reads the spectrum; by default, at the highest mode.", above=0
    ),
    COMB_MODE=Factor("How the modes combine.", _COMB_MODE, implied=True),
    OPTION=Choice(
        "The fields.",
        among="DEPL VITE ACCE_ABSOLU SIEF_ELGA SIEF_ELNO EFGE_ELNO SIPO_ELNO FORC_NODA REAC_NODA",
        unsupported="SIGM_ELNO",
        many=True,
        required=True,
    ),
    MASS_INER=Instance("The structure's mass, which the modes already tell.", of=Table, inert=True),
    IMPRESSION=Factor(
        "Print each mode's acceleration, participation and share of the mass.",
        TOUT=Choice("All of them.", among="OUI"),
        NIVEAU=Choice("The same.", among="SPEC_OSCI MASS_EFFE MAXI_GENE", many=True),
        many=True,
    ),
)
