"""Which modes CALC_MODES looks for: the keywords of each OPTION, and the search."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from asterlite.arrays import Integers, Numbers
from asterlite.errors import SolverError, listing, warn
from asterlite.modal.measures import eigenvalue_at
from asterlite.modal.pencil import Pencil
from asterlite.modal.problem import Problem, solver_of
from asterlite.modal.roots import Polynomial

from ...concepts.table import Table
from ...syntax import Block, Choice, Factor, Instance, Integer, Keywords, Real, When, equals

OPTION = Choice(
    "The lowest modes, the highest, those in a band, those around a value, all of them; for SEPARE and "
    "AJUSTE those in a band, and for PROCHE the nearest to each value.",
    among="PLUS_PETITE PLUS_GRANDE BANDE CENTRE TOUT SEPARE AJUSTE PROCHE",
    default="PLUS_PETITE",
)


def shift_keywords(value: str) -> Block:
    return Block(
        NMAX_ITER_SHIFT=Integer("How often code_aster moves a singular shift.", at_least=0, inert=True),
        PREC_SHIFT=Real("By how much it moves it.", at_least=0, inert=True),
        **{f"SEUIL_{value}": Real("What it takes for zero. asterlite tells from the rounding.", inert=True)},
    )


def search_keywords(value: str, plural: str) -> Block:
    """CALC_FREQ for the value FREQ, or CALC_CHAR_CRIT for CHAR_CRIT."""

    def under(options: str, *parts: Block, **keywords: Real | Instance | Choice) -> When:
        factor = Factor("Which modes to find.", shift_keywords(value), *parts, implied=True, **keywords)  # type: ignore[arg-type]
        return When(equals("OPTION", *options.split()), **{f"CALC_{value}": factor})

    def most(doc: str, **options: int) -> Block:
        return Block(**{f"NMAX_{value}": Integer(doc, **options)})  # type: ignore[arg-type]

    def values(doc: str, **options: int | tuple[int, None]) -> Block:
        return Block(**{value: Real(doc, required=True, **options)})  # type: ignore[arg-type]

    def ratios(doc: str, **options: int) -> Block:
        return Block(AMOR_REDUIT=Real(doc, **options)) if value == "FREQ" else Block()  # type: ignore[arg-type]

    how_many = most("How many modes.", default=10, at_least=1)
    no_limit = most("No limit applies here.", at_least=0, inert=True)
    band = values(f"Increasing {plural}: the first and the last bound the band.", count=(2, None))
    return Block(
        under("PLUS_PETITE", how_many),
        under("PLUS_GRANDE", most("How many modes.", default=1, at_least=1)),
        under("TOUT", no_limit),
        under(
            "CENTRE",
            how_many,
            values("The value around which to look."),
            ratios("With damping, the ratio around which to look.", at_least=0, at_most=1),
        ),
        under(
            "BANDE",
            band,
            Block(**{f"TABLE_{value}": Instance("Counts from INFO_MODE.", of=Table, inert=True)}),
            NIVEAU_PARALLELISME=Choice(
                "How code_aster shares the bands.", among="PARTIEL COMPLET", inert=True
            ),
        ),
        under(
            "SEPARE AJUSTE",
            band,
            most("Keep this many from the start of the band; 0 for all.", default=0, at_least=0),
            ratios("First guesses of the damping ratios.", many=True, inert=True),
        ),
        under(
            "PROCHE",
            no_limit,
            values(f"Increasing {plural}, each of which gives one mode.", many=True),
            ratios("With damping, a ratio for each frequency.", many=True, at_least=0, at_most=1),
        ),
    )


def increasing(keywords: Keywords, name: str) -> Numbers:
    values = np.atleast_1d(np.array(keywords[name], float))
    if (np.diff(values) <= 0).any():
        raise keywords.error(name, f"the values must increase, got {listing(values)}.")
    return values.clip(-1e60, 1e60)  # beyond any spectrum, yet safe to square


def positions_for(value: str, problem: Problem) -> Callable[[Numbers], Numbers]:
    """From a deck's FREQ or CHAR_CRIT to the solver's position along the spectrum."""
    if value == "CHAR_CRIT":
        return np.negative
    return (lambda frequency: 2 * np.pi * frequency) if is_quadratic(problem) else eigenvalue_at


def is_quadratic(problem: Problem) -> bool:
    return isinstance(problem, Polynomial) and problem.degree == 2


@dataclass(frozen=True)
class Found:
    eigenvalues: Numbers
    shapes: Numbers
    numbers: Integers  # NUME_MODE


def search(keywords: Keywords, problem: Problem, value: str) -> Found:
    option, wanted, solver = keywords.OPTION, keywords[f"CALC_{value}"], solver_of(problem)
    count = wanted.get(f"NMAX_{value}")
    if option == "PROCHE":
        return _nearest_to_each(problem, _targets(wanted, problem, value))
    if option in ("BANDE", "SEPARE", "AJUSTE"):
        ends = increasing(wanted, value)[[0, -1]]
        modes = solver.modes_between(problem, *np.sort(positions_for(value, problem)(ends)), count or None)
        if not len(modes):
            message = f"There is no mode with {value} between {ends[0]:g} and {ends[1]:g}."
            if keywords.STOP_BANDE_VIDE:
                raise SolverError(f"{message} Widen the band, or give STOP_BANDE_VIDE='NON' to go on.")
            warn(message)
    else:
        if option == "TOUT":
            modes = solver.all_modes(problem)
        elif option == "PLUS_GRANDE":
            modes = solver.highest_modes(problem, count).take(slice(None, None, -1))
        else:
            target = _targets(wanted, problem, value)[0] if option == "CENTRE" else 0.0
            modes = solver.nearest_modes(problem, target, count)
        _refuse_none(len(modes))
        if option != "TOUT" and len(modes) < count and wanted.given(f"NMAX_{value}"):
            exist = "only 1 exists" if len(modes) == 1 else f"only {len(modes)} exist"
            warn(f"NMAX_{value} asks for {count} modes, but {exist}: the result holds them all.")
    ranked = isinstance(problem, Pencil) and option != "PLUS_GRANDE"
    return Found(modes.eigenvalues, modes.shapes, 1 + (modes.ranks if ranked else np.arange(len(modes))))


def _targets(wanted: Keywords, problem: Problem, value: str) -> Numbers:
    """The eigenvalues around which to look."""
    positions = positions_for(value, problem)(increasing(wanted, value))
    ratios = np.atleast_1d(wanted.get("AMOR_REDUIT") or 0.0)
    if len(ratios) not in (1, len(positions)):
        raise wanted.error("AMOR_REDUIT", f"give one ratio, or one for each of the {len(positions)} FREQ.")
    if is_quadratic(problem):
        return positions * (-ratios + 1j * np.sqrt(1 - ratios**2))
    return positions * (1 + 2j * ratios) if np.iscomplexobj(problem.stiffness) else positions


def _nearest_to_each(problem: Problem, targets: Numbers) -> Found:
    targets = targets[np.argsort(targets.imag if is_quadratic(problem) else targets.real)]
    found = [solver_of(problem).nearest_modes(problem, target, 1) for target in targets]
    _refuse_none(min(map(len, found)))
    values = np.concatenate([modes.eigenvalues for modes in found])
    if len(again := np.flatnonzero(np.isclose(values[1:], values[:-1], rtol=1e-8, atol=0))):
        warn(
            f"NUME_ORDRE {listing(again + 2)} repeat the mode before them, since it is the nearest to both "
            "values. OPTION='BANDE' gives each mode once, and every shape of a repeated frequency."
        )
    return Found(values, np.hstack([modes.shapes for modes in found]), np.arange(1, len(values) + 1))


def _refuse_none(count: int) -> None:
    if not count:
        raise SolverError(
            "There is no mode: no free motion of the structure is a steady or a damped oscillation."
        )
