"""The keywords of DEFI_MATERIAU that nonlinear laws and fatigue read."""

from typing import Any

from asterlite.errors import AsterliteError

from ...concepts.function import REAL_FUNCTIONS
from ...syntax import (
    Block,
    Choice,
    Factor,
    Instance,
    Keyword,
    Keywords,
    Real,
    at_most_one,
    inert,
    needs,
    together,
)
from ...syntax.source_locations import keyword_path
from ..links.keywords import TRACTION_CURVE, ZENER


class _RealOrFunction(Keyword):
    expects = "a real number or a function"

    def convert(self, value: Any) -> Any:
        return value if isinstance(value, REAL_FUNCTIONS) else Real().convert(value)


def _kinematic(axis: str) -> Block:
    return Block(
        together(f"LIMY_{axis}", f"KCIN_{axis}"),
        together(f"LIMU_{axis}", f"PUIS_{axis}"),
        needs(f"LIMU_{axis}", f"LIMY_{axis}"),
        **{
            f"LIMY_{axis}": Real(f"The elastic limit for {axis}.", at_least=0),
            f"KCIN_{axis}": Real("The first slope of its back force.", at_least=0),
            f"LIMU_{axis}": Real("What that force tends to.", above=0),
            f"PUIS_{axis}": Real("How sharply it does.", at_least=1),
        },
    )


def _bilinear(axis: str) -> Block:
    return Block(
        together(f"KDEB_{axis}", f"KFIN_{axis}", f"FPRE_{axis}"),
        **{
            f"KDEB_{axis}": Instance(f"The first stiffness for {axis}, of TEMP.", of=REAL_FUNCTIONS),
            f"KFIN_{axis}": Instance("The last.", of=REAL_FUNCTIONS),
            f"FPRE_{axis}": Real("The force between them.", at_least=0),
        },
    )


LAWS = Block(
    DIS_CONTACT=Factor(
        "A support that pushes along a discrete element's x, for the laws DIS_CONTACT and DIS_CHOC.",
        RIGI_NOR=Real("Its stiffness; by default, the element's along x.", above=0),
        AMOR_NOR=Real("Its damping.", at_least=0, default=0.0),
        COULOMB=Real("The friction coefficient.", at_least=0, default=0.0),
        RIGI_TAN=Real("The tangential stiffness while stuck.", at_least=0, default=0.0),
        AMOR_TAN=Real("The tangential damping.", at_least=0, default=0.0),
        DIST_1=Real("The thickness that the first node carries.", at_least=0, default=0.0),
        DIST_2=Real("That of the second. A SEG2's gap is its length less both.", at_least=0, default=0.0),
        JEU=Real("A POI1's gap is JEU − DIST_1, towards its −x.", at_least=0, default=0.0),
        INST_COMP_INIT=Real(
            "Two instants, between which the gap goes from the length to its value.", count=2
        ),
        CONTACT=Choice("Along one axis.", among="1D", unsupported="COIN_2D", default="1D"),
        PRECISION=Real("For COIN_2D.", inert=True),
        deferred=True,
    ),
    DIS_VISC=Factor("A Zener damper along a discrete element's x.", ZENER, deferred=True),
    DIS_ECRO_TRAC=Factor("A plastic spring that follows a traction curve.", TRACTION_CURVE, deferred=True),
    DIS_ECRO_CINE=Factor(
        "Plastic springs with kinematic hardening, one for each dof.",
        *map(_kinematic, ("DX", "DY", "DZ", "RX", "RY", "RZ")),
        deferred=True,
    ),
    DIS_BILI_ELAS=Factor(
        "Elastic springs with two slopes.", *map(_bilinear, ("DX", "DY", "DZ")), deferred=True
    ),
    FATIGUE=Factor(
        "The cycles to failure N at an amplitude a, which is half the range.",
        at_most_one("WOHLER", "A_BASQUIN", "A0"),
        together("A_BASQUIN", "BETA_BASQUIN"),
        together("A0", "A1", "A2", "A3", "SL"),
        needs("A0", "E_REFE"),
        inert("D0 TAU0", "For multiaxial criteria."),
        Block(**{f"A{k}": Real(f"A{k}, in log₁₀ N = Σ Aₖ(log₁₀ a′)ᵏ.") for k in range(4)}),
        WOHLER=Instance("N, as a function of the stress SIGM.", of=REAL_FUNCTIONS),
        A_BASQUIN=Real("A, in 1/N = A·aᵝ.", above=0),
        BETA_BASQUIN=Real("β.", above=0),
        E_REFE=Real("The modulus of that curve's tests: a′ = a × E_REFE / E.", above=0),
        SL=Real("The a′ below which a cycle does no harm.", at_least=0),
        MANSON_COFFIN=Instance("N, as a function of the strain EPSI.", of=REAL_FUNCTIONS),
        deferred=True,
    ),
    RCCM=Factor(
        "Values of the RCC-M code, for fatigue.",
        inert("SY_02 SC SH A_AMORC B_AMORC D_AMORC R_AMORC", "For POST_RCCM."),
        SU=Real("The tensile strength.", above=0),
        SM=Real("The allowable stress.", above=0),
        N_KE=Real("n: Kₑ is at most 1/n.", above=0),
        M_KE=Real("m: it gets there at a range of 3m × SM.", above=1),
        deferred=True,
    ),
    **{
        name: Factor(
            doc,
            SY=number("The yield stress.", required=True),
            D_SIGM_EPSI=number("The slope of the stress beyond it.", required=True),
            SIGM_LIM=number("For concrete.", inert=True),
            EPSI_LIM=number("For concrete.", inert=True),
            deferred=True,
        )
        for name, doc, number in (
            ("ECRO_LINE", "Linear hardening, for bars.", Real),
            ("ECRO_LINE_FO", "The same, with functions of TEMP.", _RealOrFunction),
        )
    },
)


def read_laws(keywords: Keywords) -> dict[str, dict[str, Any] | str]:
    """The values of each that is given, or why it cannot be used."""
    return {
        name.removesuffix("_FO"): (
            f"{keyword_path(law.keyword)}: {law.message}"
            if isinstance(law := keywords[name], AsterliteError)
            else law.values()
        )
        for name in keywords.given(*LAWS.keywords)
    }
