"""The keywords of COMPORTEMENT, relation by relation."""

from ...concepts.function import REAL_FUNCTIONS, Function
from ...concepts.obstacle import ObstacleShape
from ...syntax import (
    Block,
    Choice,
    Flag,
    Instance,
    Integer,
    Real,
    Text,
    When,
    equals,
    exactly_one,
    excludes,
    given,
    together,
    unsupported,
)
from ..shared.selection import CELLS, one_node

TWO_NODES = Block(one_node("The first node", "_1"), one_node("The second node", "_2"))

_CONTACT = Block(
    one_node("The node that strikes", "_1", required=False),
    one_node("The node that carries a BI_ obstacle", "_2", required=False),
    OBSTACLE=Instance("Its shape.", of=ObstacleShape, required=True),
    NORM_OBST=Real(
        "The local x: the axis of the hole, not the direction of the contact.", count=3, required=True
    ),
    ORIG_OBST=Real("The obstacle's centre; for a BI_ obstacle, by default the nodes' midpoint.", count=3),
    ANGL_VRIL=Real("Degrees by which the local y and z are turned about x."),
    JEU=Real("The radius of a CERCLE, or half the width of a PLAN_Y or PLAN_Z.", default=1.0),
    DIST_1=Real("For a BI_ obstacle, the radius or half-thickness at node 1.", at_least=0, default=0.0),
    DIST_2=Real("The same at node 2.", at_least=0, default=0.0),
    REPERE=Choice("The axes of ORIG_OBST and NORM_OBST.", among="GLOBAL", default="GLOBAL"),
    RIGI_NOR=Real("The normal stiffness.", at_least=0, required=True),
    AMOR_NOR=Real("The normal damping.", at_least=0, default=0.0),
)

IMPACT = Block(
    _CONTACT,
    CELLS,
    exactly_one("NOEUD_1", "GROUP_NO_1", "MAILLE", "GROUP_MA"),
    excludes("MAILLE", "NOEUD_2", "GROUP_NO_2"),
    excludes("GROUP_MA", "NOEUD_2", "GROUP_NO_2"),
    unsupported("SOUS_STRUC_1 SOUS_STRUC_2"),
    When(
        equals("FROTTEMENT", "COULOMB"), COULOMB=Real("The friction coefficient.", at_least=0, required=True)
    ),
    When(
        equals("FROTTEMENT", "COULOMB_STAT_DYNA"),
        COULOMB_STAT=Real("The friction coefficient while stuck.", at_least=0, required=True),
        COULOMB_DYNA=Real("The friction coefficient while sliding.", at_least=0, required=True),
    ),
    When(
        ~equals("FROTTEMENT", "NON"),
        UNIDIRECTIONNEL=Flag("Whether the node slides freely along the local x.", default="NON"),
        ADHERENCE=Choice(
            "Whether a contact sticks when its velocity turns back, as in code_aster, or whenever its force "
            "is within the friction cone. Choose FORCE for wear.",
            among="VITESSE FORCE",
            default="VITESSE",
        ),
    ),
    FROTTEMENT=Choice("The law of friction.", among="NON COULOMB COULOMB_STAT_DYNA", default="NON"),
    RIGI_TAN=Real("The tangential stiffness while stuck.", at_least=0, default=0.0),
    AMOR_TAN=Real("The tangential damping while stuck. By default it is near critical, not 0.", at_least=0),
)

BUCKLING = Block(
    _CONTACT,
    exactly_one("NOEUD_1", "GROUP_NO_1"),
    together("DEPL_POST_FL", "RIGI_POST_FL"),
    unsupported("FX", "Give the law by FNOR_CRIT and FNOR_POST_FL."),
    When(given("DEPL_POST_FL"), AMOR_POST_FL=Real("The damping at each of them.", at_least=0, many=True)),
    RIGI_NOR=Real("The stiffness before buckling.", above=0, required=True),
    FNOR_CRIT=Real("The force at which it buckles.", above=0, required=True),
    LARG_PLAT=Real("The depth over which that force holds.", at_least=0, default=0.0),
    ENFO_FL=Real("The depth over which it then falls to FNOR_POST_FL.", at_least=0, default=1e-20),
    FNOR_POST_FL=Real("The force that crushes it further.", above=0, required=True),
    AMOR_FL=Real("The damping once the force has fallen, by default AMOR_NOR.", at_least=0),
    DEPL_POST_FL=Real("Later permanent sets, increasing.", at_least=0, many=True),
    RIGI_POST_FL=Real("The unloading stiffness at each of them.", above=0, many=True),
    CRIT_AMOR=Choice(
        "Whether the damping force counts within FNOR_CRIT and FNOR_POST_FL.",
        among="INCLUS EXCLUS",
        default="INCLUS",
    ),
)

ZENER = Block(
    *(exactly_one(f"K{rank}", f"UNSUR_K{rank}") for rank in (1, 2, 3)),
    K1=Real("The stiffness in series with the rest.", above=0),
    K2=Real("The stiffness in parallel with the dashpot's branch.", at_least=0),
    K3=Real("The stiffness in series with the dashpot.", above=0),
    UNSUR_K1=Real("1 / K1.", at_least=0),
    UNSUR_K2=Real("1 / K2.", above=0),
    UNSUR_K3=Real("1 / K3.", at_least=0),
    C=Real("The dashpot's coefficient.", above=0, required=True),
    PUIS_ALPHA=Real("The dashpot's exponent.", above=0, at_most=1, default=0.5),
)

VISCOUS = Block(
    TWO_NODES,
    ZENER,
    RESI_INTE_RELA=Real("The relative error allowed to the dashpot in a substep.", above=0, default=1e-6),
    ITER_INTE_MAXI=Integer("How many times in a row a substep may be halved.", at_least=0, default=20),
)

TRACTION_CURVE = Block(
    exactly_one("FX", "FTAN"),
    When(
        given("FTAN"),
        ECROUISSAGE=Choice(
            "Whether the elastic range grows or moves.", among="ISOTROPE CINEMATIQUE", required=True
        ),
    ),
    FX=Instance("The traction curve along the link: (0, 0), the elastic limit, then the rest.", of=Function),
    FTAN=Instance("The same across the link.", of=Function),
)

PLASTIC = Block(
    TWO_NODES,
    TRACTION_CURVE,
    RESI_INTE_RELA=Real("The law is integrated in closed form.", inert=True),
    ITER_INTE_MAXI=Integer("The law is integrated in closed form.", inert=True),
)

RELATION = Block(
    one_node(),
    unsupported("SOUS_STRUC"),
    NOM_CMP=Text("The dof, such as 'DX'; by default the parameter of FONCTION."),
    FONCTION=Instance(
        "The force applied, so negative for a spring or a damper. Its parameter is named after the dof.",
        of=REAL_FUNCTIONS,
        required=True,
    ),
)
