"""The asymptotic numerical method: each step of the branch is a power series in a path parameter.

Reference: Cochelin and Vergez, A high order purely frequency-based harmonic balance formulation for
continuation of periodic solutions, Journal of Sound and Vibration 324, 2009.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from asterlite.arrays import Floats
from asterlite.continuation.bifurcations import located
from asterlite.continuation.equations import BRANCH_POINT, DeadEnd, Newton
from asterlite.continuation.levels import Level
from asterlite.continuation.newton import corrected, on_plane
from asterlite.errors import setting
from asterlite.periodic.balance.equations import Balance, Point
from asterlite.periodic.balance.fourier import Basis
from asterlite.periodic.balance.modal_model import ModalModel
from asterlite.periodic.balance.orbit import SUSPECTED, Orbit
from asterlite.periodic.balance.regularised import LawTangent, QuadraticLaw, RegularisedBalance
from asterlite.periodic.balance.true_contact import TrueBalance
from asterlite.periodic.modes.problem import Method, ModeProblem, Steps
from asterlite.periodic.modes.smoothness import coarseness

LONGEST = 0.5  # a series changes the unknowns by this share at most, however straight the branch
SHORTEST = 1e-11  # and one that changes them by less has stalled
STRAY = 0.1  # the most that Newton's method may move the end of a series, over its length
RETREATS = 6  # how many times a step is halved when Newton's method fails at its end
# The force's distance from its law, beside the inertia: too far to trust, and on another root.
OFF_THE_LAW, OTHER_ROOT = 0.05, 0.5
AT_REST = 1e-3  # an amplitude, in gaps


@dataclass(frozen=True)
class SeriesMethod(Method):
    """Regularised contact, followed by power series: the asymptotic numerical method."""

    harmonics: int
    force_harmonics: int = 201
    rows_per_step: int | None = None
    order: int = 20
    residual: float = 1e-9  # at the end of a series
    geometric_terms: int = 3  # how many last terms must form a geometric series to betray a branch point,
    geometric_tolerance: float = 1e-4  # and how nearly
    newton: Newton = field(default_factory=Newton)

    felt_from = 0.95  # a regularised stop is felt a little before it is touched

    @property
    def first_harmonics(self) -> int:
        return self.harmonics

    def balance(self, model: ModalModel, basis: Basis) -> Balance:
        if not model.contacts:
            return TrueBalance(model, basis, self.newton)
        return RegularisedBalance(model, basis, self.newton, self.force_harmonics)

    def steps(self, problem: ModeProblem, point: Point, targets: Sequence[Level[Point]]) -> Steps:
        return series_steps(problem, self, point)

    def row(self, point: Point) -> Orbit:
        return replace(point.orbit(), error=np.nan)

    def backbone_advice(self) -> str:
        return f"{setting('true_contact')} and {setting('steps_over_tongues')}"

    def restart_advice(self) -> str:
        return " A regularised orbit changes with its harmonics."


def _balance_of(point: Point) -> RegularisedBalance:
    assert isinstance(point.equations, RegularisedBalance)
    return point.equations


def _law_defect(point: Point) -> float:
    assert point.last is not None
    return point.last.contact.law_defect()


def series_steps(problem: ModeProblem, method: SeriesMethod, point: Point) -> Steps:
    scale, defect = 1.0, _law_defect(point)
    while True:
        start = problem.with_enough_modes(point)
        terms, length = expansion(start, method.order, method.residual, scale)
        if not length:  # the terms have overflowed: try again in a smaller unit
            length = 0.1
        else:
            terms, length, pole = past_branch_point(start, terms, length, method)
            end, length, defect = _corrected_end(start, terms, length, defect)
            end.is_off_the_law = defect > OFF_THE_LAW
            rows = _rows(start, end, terms, length, pole, method.rows_per_step)
            yield rows if start is point else [start, *rows]
            point = end
        if (scale := scale * length) < SHORTEST * np.linalg.norm(start.unknowns):
            raise DeadEnd(
                f"the series no longer advance. Raise {setting('regularisation')} or "
                f"{setting('force_harmonics')}."
            )


def expansion(point: Point, order: int, residual: float, scale: float = 1.0) -> tuple[Floats, float]:
    """The terms of the series about a solved point, and the parameter at which it leaves this residual.

    Every term solves the same tangent matrix, loaded by the products of the terms before it. The
    parameter is the distance along the tangent, in units of `scale`, which keeps the terms finite.
    """
    assert point.last is not None
    balance, matrix = _balance_of(point), point.last.matrix
    count, shape, at_stops = balance.count, balance.inertia.shape, balance.model.at_stops
    terms = np.empty((order + 1, len(point.unknowns)))
    unit = point.tangent / math.sqrt(balance.series_weights @ point.tangent**2)
    along = balance.series_weights * unit
    terms[0], terms[1] = point.unknowns, scale * unit
    q, squares = terms[:, :count], terms[:, count]
    laws = [
        _LawSeries(law, tangent, terms[:, part], motion)
        for law, tangent, part, motion in zip(
            balance.laws, point.last.contact.tangents, balance.parts, balance.motions, strict=True
        )
    ]
    force, no_border_loads = np.zeros((len(at_stops), shape[1])), np.zeros(matrix.borders)

    for rank in range(1, order + 1):
        x = at_stops.dot(q[rank].reshape(shape)).ravel()
        products = [law.products(rank, x) for law in laws]
        loads = balance.inertia * squares[rank:0:-1].dot(q[1 : rank + 1]).reshape(shape)
        if rank == order:
            break
        for law, each in zip(laws, products, strict=True):
            law.load(rank + 1, each, force.ravel())
        term = terms[rank + 1]
        term[: count + 1] = matrix.solve(loads + at_stops.T.dot(force), no_border_loads)[: count + 1]
        x = at_stops.dot(q[rank + 1].reshape(shape)).ravel()
        for law in laws:
            law.follow(rank + 1, x)
        term -= along.dot(term) * unit

    left = math.hypot(np.linalg.norm(loads), *map(np.linalg.norm, products))
    if not math.isfinite(left):
        return terms, 0.0
    longest = LONGEST / balance.length(terms[1], point.unknowns)
    return terms, min(longest, (residual / left) ** (1 / (order + 1))) if left else longest


class _LawSeries:
    """One stop's share of each term. `x` and `force` are those of all the stops, flat."""

    def __init__(self, law: QuadraticLaw, tangent: LawTangent, variables: Floats, motion: slice) -> None:
        """`variables` is the law's part of the terms, (order + 1, its variables), which this fills."""
        self._law, self._tangent, self._variables, self._motion = law, tangent, variables, motion
        # Each term's factors are kept in time, so that a term costs one transform each way.
        self._factors = np.empty((len(variables), len(law.factors), law.instants))
        self._left, self._right = (
            self._factors[:, : len(law.factors) // 2],
            self._factors[:, len(law.factors) // 2 :],
        )

    def products(self, rank: int, x: Floats) -> Floats:
        """Of the terms up to `rank`, in the law's equations of the next order."""
        law = self._law
        state = np.concatenate((x[self._motion], self._variables[rank]))
        law.factors.dot(law.state.samples(state), out=self._factors[rank])
        sums = np.einsum("rpt,rpt->pt", self._left[1 : rank + 1], self._right[rank:0:-1])
        return law.variables.project(law.sums.dot(sums))

    def load(self, rank: int, products: Floats, force: Floats) -> None:
        """Solve for what the products alone do to the variables of this term, and to the force."""
        self._variables[rank] = forced = self._tangent.solve(products)
        force[self._motion] = self._law.contact.weight * forced.take(self._law.forces)

    def follow(self, rank: int, x: Floats) -> None:
        """Add what the term's own motion does."""
        variables = self._variables[rank]
        np.subtract(self._tangent.following.dot(x[self._motion]), variables, out=variables)


def _summed(terms: Floats, parameter: float) -> tuple[Floats, Floats]:
    """The series and its derivative."""
    ranks = np.arange(len(terms))
    powers = parameter**ranks
    return powers @ terms, (ranks[1:] * powers[:-1]) @ terms[1:]


def past_branch_point(
    start: Point, terms: Floats, length: float, method: SeriesMethod
) -> tuple[Floats, float, float | None]:
    """The series rid of the pole that a branch point ahead gives it, its new length, and the pole.

    The pole shows as a geometric series in the last terms, and makes steps creep up to it (Cochelin
    and Medale, 2013). It is removed only if what remains still solves the equations beyond it.
    """
    last, before = terms[-1], terms[max(1, len(terms) - 1 - method.geometric_terms) : -1]
    if not (square := last @ last) or (pole := float(before[-1] @ last / square)) <= 0 or pole > 2 * length:
        return terms, length, None
    geometric = pole ** np.arange(len(terms) - 2, -1, -1.0)[:, None] * last
    misfits = np.linalg.norm(before - geometric[-1 - len(before) : -1], axis=1) / np.linalg.norm(
        before, axis=1
    )
    if not misfits.sum() < method.geometric_tolerance:
        return terms, length, None

    balance, clean = _balance_of(start), terms - np.vstack([0 * last, geometric])
    allowed = max(method.residual, method.newton.tolerance / 100)
    for beyond in (16.0, 4.0, 2.0, 1.5):
        if balance.residual_norm(_summed(clean, beyond * pole)[0]) < allowed:
            at_rest = (
                np.linalg.norm(balance.q(_summed(clean, pole)[0])[:, balance.basis.orders > 0]) < AT_REST
            )
            return clean, beyond * pole, None if at_rest else pole
    return terms, length, None


def _corrected_end(start: Point, terms: Floats, length: float, defect: float) -> tuple[Point, float, float]:
    """The solved end of a series, its parameter, and how far its force is from the law."""
    balance, end = _balance_of(start), None
    allowed = min(2 * defect + OFF_THE_LAW, OTHER_ROOT)
    for _ in range(RETREATS + 1):
        guess, tangent = _summed(terms, length)
        normal = balance.normal(tangent / balance.length(tangent, guess), guess)
        end = corrected(balance, guess, on_plane(normal, guess))
        if end and not _is_faithful(start, guess, end):
            end = None
        if end and (defect := _law_defect(end)) < allowed:
            return end, length, defect
        length /= 2
    if end:
        raise DeadEnd(
            f"the contact force leaves its law. Raise {setting('force_harmonics')} or "
            f"{setting('regularisation')}."
        )
    raise DeadEnd(
        f"Newton's method does not converge in {balance.newton.iterations} iterations. "
        f"Raise {setting('iterations')} or {setting('tolerance')}, or lower {setting('residual')}."
    )


def _is_faithful(start: Point, guess: Floats, end: Point) -> bool:
    """Under a loose residual a series may run beyond its radius, and Newton's method far from it."""
    weights = _balance_of(start).series_weights
    correction, advance = (weights @ each**2 for each in (end.unknowns - guess, guess - start.unknowns))
    return bool((weights * start.tangent) @ end.tangent > 0 and correction < STRAY**2 * advance)


def _rows(
    start: Point, end: Point, terms: Floats, length: float, pole: float | None, count: int | None
) -> list[Point]:
    """Even rows along a series, and its bifurcations. When the count is set, each takes a row's place."""
    balance = start.equations
    total = count or min(math.ceil(coarseness(start, end)), 50) or 1
    rows = {length * rank / total: end for rank in range(1, total + 1)}
    for parameter in list(rows)[:-1]:
        rows[parameter] = balance.point(*_summed(terms, parameter))

    # The energy turns at zero amplitude too, but no other orbit is born there.
    found = (
        located(start, end, passing_jumps=True)
        if np.vdot(start.q[:, balance.basis.orders > 0], end.q[:, balance.basis.orders > 0]) > 0
        else []
    )
    found = [each for each in found if each.bifurcation]
    along = _balance_of(start).series_weights * terms[1]
    special = {float(along @ (each.unknowns - start.unknowns) / (along @ terms[1])): each for each in found}
    if pole and not any(each.bifurcation == BRANCH_POINT for each in found):
        special[pole] = replace(balance.point(*_summed(terms, pole)), bifurcation=SUSPECTED)
    for parameter in special:
        if count and (regular := [each for each in rows if rows[each].is_row]):
            nearest = min(regular, key=lambda each: abs(each - parameter))
            rows[nearest] = replace(rows[nearest], is_row=False)
    return [point for _, point in sorted((rows | special).items())]
