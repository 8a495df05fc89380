"""Whether an orbit is stable, and whether its multipliers are precise enough to say.

They are far more sensitive than its frequency: an impact turns a perturbation by the stop's stiffness times
the time in contact, which the harmonics resolve last. So the orbit is solved again with twice as many, for
as long as the change could alter the verdict.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from asterlite.arrays import Complexes, Floats
from asterlite.continuation.equations import Newton
from asterlite.continuation.newton import corrected, on_plane
from asterlite.periodic.balance.choice import true_balance
from asterlite.periodic.balance.equations import Balance, at_energy, at_frequency
from asterlite.periodic.balance.orbit import Orbit
from asterlite.periodic.balance.regularised import RegularisedBalance
from asterlite.periodic.stability.floquet import highest_resolved, multipliers

MOST_HARMONICS, LARGEST_MATRIX = 3200, 1600
FORCED_SHARE = 0.25  # of those, for a forced response: each of its many rows is judged
ROUNDING = 1e-9
SAME_ORBIT = 0.1  # a solution further than this from its guess, relatively, is another orbit
SAFETY = 2.0  # the error is taken as this many times the last change


@dataclass(frozen=True)
class Verdict:
    multipliers: Complexes  # largest first, without the trivial ones
    errors: Floats  # estimated, of each
    trivial: int  # the number of those that are 1 by symmetry
    tolerance: float  # by how much a stable orbit's may exceed 1 in modulus
    is_damped: bool

    @property
    def largest(self) -> float:
        return float(abs(self.multipliers[0])) if len(self.multipliers) else 1.0

    @property
    def is_stable(self) -> bool:
        return self.largest <= 1 + max(self.tolerance, ROUNDING)

    @property
    def is_sure(self) -> bool:
        """Whether the verdict stands for any multipliers within the errors."""
        sizes, limit = abs(self.multipliers), 1 + max(self.tolerance, ROUNDING)
        if not self.is_stable:
            return bool((sizes - self.errors > limit).any())
        may_leave = sizes + self.errors > limit
        if not self.is_damped:  # a multiplier leaves the unit circle only by meeting another
            apart = abs(self.multipliers[:, None] - self.multipliers) + np.diag(np.full(len(sizes), np.inf))
            may_leave &= (apart < self.errors[:, None] + self.errors).any(axis=1)
        return not may_leave.any()


class Better(NamedTuple):
    """What is already known of the same orbit with more harmonics."""

    orbit: Orbit
    doubt: float  # a generous bound on the relative change of the multipliers


def verdict(
    orbit: Orbit,
    tolerance: float,
    newmark_steps: int | None = None,
    may_refine: bool = True,
    better: Better | None = None,
) -> Verdict:
    """By matrix exponentials; or by Newmark's scheme, whose errors are then measured against them.

    If it `may_refine`, Newmark's multipliers give way to the others where their errors matter.
    """
    highest = highest_resolved(orbit)
    values, trivial = multipliers(orbit, None, highest)
    is_linear = orbit.error == 0 or not orbit.model.contacts
    errors = np.full(len(values), 0.0 if is_linear else np.inf)
    if better:
        errors = np.maximum(abs(values), 1.0) * (better.doubt / (1 + better.doubt))
    found = Verdict(values, errors, trivial, tolerance, orbit.model.damping is not None)
    refinements = _refinements(orbit, highest, better)
    while not found.is_sure and (finer := next(refinements, None)):
        orbit, values = finer, multipliers(finer, None, highest)[0]
        # A forced orbit's multipliers are judged by their moduli alone.
        new, old = (abs(each) + 0j if orbit.model.load else each for each in (values, found.multipliers))
        found = replace(found, multipliers=values, errors=SAFETY * _changes(new, old)[0])
        if orbit.bifurcation:  # it is on the edge, however many harmonics it has
            break
    if newmark_steps is None:
        return found
    values = multipliers(orbit, newmark_steps, highest)[0]
    changes, matches = _changes(values, found.multipliers)
    stepped = replace(found, multipliers=values, errors=changes + found.errors[matches])
    is_close = stepped.is_sure and abs(stepped.largest / found.largest - 1) <= tolerance
    return stepped if is_close or not may_refine else found


def linear_verdict(orbit: Orbit, tolerance: float) -> Verdict:
    """Of a forced motion that touches no stop."""
    values = np.exp(orbit.model.poles / orbit.frequency)
    return Verdict(values, np.zeros(len(values)), 0, tolerance, is_damped=True)


def _changes(values: Complexes, others: Complexes) -> tuple[Floats, np.ndarray]:
    """How far each value is from its match among the others, and which that is."""
    if len(values) != len(others) or not np.isfinite([values, others]).all():
        return np.full(len(values), np.inf), np.zeros(len(values), int)
    distances = abs(values[:, None] - others)
    matches = _cheapest_matches(distances / (1 + abs(values[:, None]) + abs(others)))
    return distances[np.arange(len(values)), matches], matches


def _cheapest_matches(costs: Floats) -> np.ndarray:
    """A column for each row. Mostly each can have its nearest, which spares a slow import."""
    nearest = [int(row.argmin()) for row in costs]
    if len(set(nearest)) == len(nearest):
        return np.array(nearest, int)
    from scipy.optimize import linear_sum_assignment

    return linear_sum_assignment(costs)[1]


def _refinements(orbit: Orbit, highest: float, better: Better | None) -> Iterator[Orbit]:
    if better:
        yield better.orbit
    while finer := _with_more_harmonics(orbit, highest):
        yield (orbit := finer)


def _with_more_harmonics(orbit: Orbit, highest: float) -> Orbit | None:
    """The modes above `highest` lose their mass, as they do for the perturbations, and so cannot resonate."""
    model, basis = orbit.model, replace(orbit.basis, harmonics=2 * orbit.basis.harmonics + 1)
    if (static := (model.omegas > highest) & (model.mass > 0)).any():
        moving = ~static if model.damping is None or model.damping.ndim == 1 else np.outer(~static, ~static)
        model = replace(
            model,
            mass=model.mass * ~static,
            damping=None if model.damping is None else model.damping * moving,
        )
    q, rates = (
        basis.coefficients(orbit.basis.spectrum(each.reshape(orbit.coefficients.shape)))
        for each in (orbit.coefficients, orbit.tangent[:-1])
    )
    balance: Balance
    if orbit.variables:
        force_harmonics = max(orbit.variables[0].shape[1] - 1, 2 * basis.harmonics)
        balance = RegularisedBalance(model, basis, Newton(), force_harmonics)
        guess = balance.unknowns(q, orbit.omega**2 / model.shift, orbit.variables)
        size = len(guess) - balance.count
    else:
        balance = exact = true_balance(model, basis, Newton())
        guess = balance.unknowns(q, orbit.omega**2 / model.shift)
        size = exact.springs(guess)
    share = FORCED_SHARE if model.load else 1.0
    if basis.harmonics > share * MOST_HARMONICS or size > share * LARGEST_MATRIX:
        return None
    normal = balance.normal(np.append(rates, orbit.tangent[-1]), guess)
    same = at_frequency(balance, orbit.frequency) if model.load else at_energy(balance, orbit.energy)
    for constraint in (same, on_plane(normal, guess)):  # near a fold the first may have no solution
        point = corrected(balance, guess, constraint)
        if point and balance.length(point.unknowns - guess, guess) < SAME_ORBIT:
            return replace(point.orbit(), energy=orbit.energy, bifurcation=orbit.bifurcation)
    return None
