"""SCHEMA_TEMPS: the keywords of each time scheme, and the scheme that they ask for."""

from collections.abc import Callable
from dataclasses import replace

from asterlite.errors import warn
from asterlite.transient.apparent_period import PeriodControl
from asterlite.transient.clock import StepLimits
from asterlite.transient.on_dofs.schemes import (
    AdaptiveCentralDifference,
    CentralDifference,
    DofScheme,
    Newmark,
    Wilson,
)
from asterlite.transient.on_modes.schemes.adaptive_central import ModalAdaptiveCentral
from asterlite.transient.on_modes.schemes.central import SymplecticEuler
from asterlite.transient.on_modes.schemes.devogelaere import Devogelaere
from asterlite.transient.on_modes.schemes.exact import ExactModes
from asterlite.transient.on_modes.schemes.newmark import ModalNewmark
from asterlite.transient.on_modes.schemes.runge_kutta import (
    BOGACKI_SHAMPINE,
    DORMAND_PRINCE,
    RungeKutta,
    Tableau,
)
from asterlite.transient.on_modes.schemes.scheme import ModalScheme

from ...syntax import Choice, Factor, Integer, Keywords, Real, When, equals, unsupported

_BY_PERIOD = ("ADAPT_ORDRE1", "ADAPT_ORDRE2")
_BY_TOLERANCE = ("RUNGE_KUTTA_32", "RUNGE_KUTTA_54", "DEVOGE")

# From SCHEMA_TEMPS, the first step, and whether the links are implicit.
ON_MODES: dict[str, Callable[[Keywords, float, bool], ModalScheme]] = {
    "DIFF_CENTRE": lambda k, step, implicit: SymplecticEuler(),
    "NEWMARK": lambda k, step, implicit: ModalNewmark(beta=k.BETA, gamma=k.GAMMA, iterate=implicit),
    "ITMI": lambda k, step, implicit: ExactModes(iterate=implicit),
    "ADAPT_ORDRE1": lambda k, step, implicit: _by_period(k, step, order=1),
    "ADAPT_ORDRE2": lambda k, step, implicit: _by_period(k, step, order=2),
    "RUNGE_KUTTA_32": lambda k, step, implicit: _runge_kutta(k, step, BOGACKI_SHAMPINE),
    "RUNGE_KUTTA_54": lambda k, step, implicit: _runge_kutta(k, step, DORMAND_PRINCE),
    "DEVOGE": lambda k, step, implicit: Devogelaere(
        tolerance=k.TOLERANCE, offset=k.ALPHA, limits=_limits(k, 1e-10 * step, 1e10 * step)
    ),
}

ON_DOFS: dict[str, Callable[[Keywords, float], DofScheme]] = {
    "DIFF_CENTRE": lambda k, step: CentralDifference(),
    "NEWMARK": lambda k, step: Newmark(beta=k.BETA, gamma=k.GAMMA),
    "WILSON": lambda k, step: Wilson(theta=k.THETA),
    "ADAPT_ORDRE2": lambda k, step: AdaptiveCentralDifference(
        control=_control(k), limits=_never_above(step, _limits(k, k.PAS_LIMI_RELA * step, step))
    ),
}


def scheme_factor(names: tuple[str, ...], default: str = "DIFF_CENTRE") -> Factor:
    return Factor(
        "The time scheme.",
        When(
            equals("SCHEMA", "NEWMARK"),
            BETA=Real("The weight of the new acceleration in the displacement.", at_least=0, default=0.25),
            GAMMA=Real("Its weight in the velocity. Above 0.5 it damps.", above=0, default=0.5),
        ),
        When(
            equals("SCHEMA", "WILSON"), THETA=Real("Stable at any step from 1.37.", at_least=1, default=1.4)
        ),
        When(
            equals("SCHEMA", *_BY_TOLERANCE),
            TOLERANCE=Real("The relative error allowed in one step.", above=0, default=1e-5),
            ALPHA=Real("Added to the size of the motion that TOLERANCE multiplies.", at_least=0, default=0.0),
        ),
        When(
            equals("SCHEMA", *_BY_PERIOD),
            NB_POIN_PERIODE=Integer("Steps in the shortest apparent period.", at_least=1, default=50),
            COEF_MULT_PAS=Real("What multiplies a step that can grow.", at_least=1, default=1.1),
            COEF_DIVI_PAS=Real("What divides a step that is too long.", at_least=1, default=1.3333334),
            PAS_LIMI_RELA=Real("The default PAS_MINI, over PAS.", at_least=0, default=1e-6),
            VITE_MIN=Choice(
                "A velocity is negligible at 1 % of the norm of all of them, or of its own past maximum.",
                among="NORM MAXI",
                default="NORM",
            ),
        ),
        When(
            equals("SCHEMA", *_BY_PERIOD, *_BY_TOLERANCE),
            PAS_MINI=Real("The shortest step.", at_least=0),
            PAS_MAXI=Real("The longest step. Equal to PAS_MINI, it keeps the step at PAS.", above=0),
            NMAX_ITER_PAS=Integer("The most trials of one step.", at_least=0, default=16),
        ),
        unsupported(
            "BASE_ELAS_FLUI NUME_VITE_FLUI ETAT_STAT PREC_DUREE CHOC_FLUI NB_MODE NB_MODE_FLUI TS_REG_ETAB"
        ),
        SCHEMA=Choice("Its name.", among=names, unsupported="TRBDF2", default=default),
        implied=True,
    )


def warn_of_default_scheme(keywords: Keywords) -> None:
    if not keywords.SCHEMA_TEMPS.given("SCHEMA"):
        later = "RUNGE_KUTTA_32" if keywords.BASE_CALCUL == "GENE" else "NEWMARK"
        warn(
            "No SCHEMA is given, so DIFF_CENTRE is used, as in code_aster 13 to 15. Versions 11 and 12 use "
            f"NEWMARK, and 16 uses {later}. Choose with SCHEMA_TEMPS=_F(SCHEMA=...)."
        )


def _by_period(keywords: Keywords, step: float, order: int) -> ModalScheme:
    limits = _limits(keywords, keywords.PAS_LIMI_RELA * step, 1e6 * step)
    return ModalAdaptiveCentral(order=order, control=_control(keywords), limits=limits)


def _runge_kutta(keywords: Keywords, step: float, tableau: Tableau) -> ModalScheme:
    limits = _limits(keywords, 1e-10 * step, 1e10 * step)
    return RungeKutta(tableau=tableau, tolerance=keywords.TOLERANCE, offset=keywords.ALPHA, limits=limits)


def _control(keywords: Keywords) -> PeriodControl:
    return PeriodControl(
        keywords.NB_POIN_PERIODE, keywords.COEF_MULT_PAS, keywords.COEF_DIVI_PAS, keywords.VITE_MIN == "MAXI"
    )


def _never_above(step: float, limits: StepLimits) -> StepLimits:
    return replace(limits, shortest=min(limits.shortest, step), longest=min(limits.longest, step))


def _limits(keywords: Keywords, shortest: float, longest: float) -> StepLimits:
    shortest, longest = keywords.PAS_MINI or shortest, keywords.PAS_MAXI or longest
    if shortest > longest:
        name = keywords.given("PAS_MINI", "PAS_MAXI", "PAS_LIMI_RELA")[0]
        raise keywords.error(name, f"the shortest step, {shortest:g}, exceeds the longest, {longest:g}.")
    return StepLimits(shortest, longest, keywords.NMAX_ITER_PAS, keywords.SCHEMA in _BY_PERIOD)
