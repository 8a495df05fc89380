"""A first orbit of a forced response, at a given frequency.

If the linear response meets a stop, the stops are stiffened from next to nothing, and the orbit is followed
as they are.
"""

import math
from collections.abc import Iterable
from dataclasses import replace
from itertools import islice

import numpy as np

from asterlite.arrays import Floats
from asterlite.continuation.equations import Equations, Linearisation, Newton, Solution
from asterlite.continuation.homotopy import rough_steps
from asterlite.continuation.newton import Constraint, corrected, on_plane
from asterlite.forced.method import HarmonicMethod
from asterlite.periodic.balance.bordered import Borders, bordered
from asterlite.periodic.balance.condensation import condense
from asterlite.periodic.balance.equations import Point, at_frequency
from asterlite.periodic.balance.forced import ForcedBalance
from asterlite.periodic.balance.fourier import TURN, Basis
from asterlite.periodic.balance.modal_model import StructureWithStops
from asterlite.periodic.modes.harmonics import FEWEST_HARMONICS, harmonics_needed, precise_at
from asterlite.periodic.modes.problem import OrbitProblem
from asterlite.periodic.modes.targets import Frequency

SMALL = 1e-9  # of the response without the stops
SOFTEST = 0.01  # of the structure's stiffness: that of the stops, at first
FOLDING = 5.0  # a unit of the homotopy's parameter multiplies their stiffness by e to this power
MOST_STEPS = 400
OTHER_HARMONICS = 11, 5, 15, 3, 1
MOST_AFRESH = 100  # harmonics, beyond which the path costs minutes
ROUGH = Newton(tolerance=0.003, iterations=10)  # as a share of the step


def first_orbit(
    structure: StructureWithStops, method: HarmonicMethod, band: tuple[float, float]
) -> tuple[OrbitProblem, Point | None]:
    """At the band's first frequency, with the harmonics that it needs. Its tangent points into the band."""
    is_symmetric = all(stop.law.is_symmetric for stop in structure.stops)
    harmonics = method.harmonics or (FEWEST_HARMONICS if structure.stops else 1)
    model = condense(structure, TURN * min(band), TURN * harmonics * max(band))
    problem = OrbitProblem(structure, method, model)
    basis = Basis(harmonics, sines=True, parity=1 if is_symmetric else None)

    def afresh(counts: Iterable[int]) -> Point | None:
        """A path may turn back at a corner. With other harmonics it has other corners."""
        for count in counts:
            if not problem.model.resolves(count * TURN * band[0]):
                problem.model = condense(structure, problem.model.omega, count * TURN * band[0])
            if found := _orbit_at(method.balance(problem.model, replace(basis, harmonics=count)), band[0]):
                return precise_at(problem, found, Frequency(band[0]))
        return None

    point = afresh([harmonics] if method.harmonics else [harmonics, *OTHER_HARMONICS])
    # An orbit of too few harmonics may be no guide to the true one, which is then sought afresh.
    while point and (needed := harmonics_needed(problem, [point], margin=1.0)) and needed <= MOST_AFRESH:
        if (finer := afresh([needed, needed + 6])) is None:
            break
        point = finer
    if point and (point.frequency_rate > 0) != (band[1] > band[0]):
        point = point.reversed()
    return problem, point


def _orbit_at(balance: ForcedBalance, frequency: float) -> Point | None:
    linear = balance.linear_response((TURN * frequency) ** 2 / balance.model.shift)
    if not np.isfinite(linear).all():  # on an undamped resonance
        return None
    at_value = at_frequency(balance, frequency)
    if not balance.contact_at(linear).touches:
        return corrected(balance, linear, at_value)
    is_held = any(stop.law.is_closed or stop.law.touches_at_rest for stop in balance.model.stops)
    if is_held and (point := corrected(balance, _small_response(balance, linear, at_value), at_value)):
        return point

    path = _Stiffening(balance, linear[-1])
    first = np.append(linear[:-1], math.log(SOFTEST / max(balance.model.stiffest, 1.0)) / FOLDING)
    before = corrected(path, first, on_plane(np.eye(len(first))[-1], first), tolerance_factor=0.01)
    for reached in islice(rough_steps(before), MOST_STEPS) if before else ():
        assert before is not None
        start, end = before.unknowns, reached.unknowns
        if start[-1] * end[-1] <= 0:
            guess = start + (end - start) * start[-1] / (start[-1] - end[-1])
            if point := corrected(balance, np.append(guess[:-1], linear[-1]), at_value):
                return point
        if not first[-1] < end[-1] < 1:
            break
        before = reached
    return None


def _small_response(balance: ForcedBalance, linear: Floats, at_value: Constraint) -> Floats:
    """The unknowns if the stops kept the stiffness that they have in a small motion."""
    small = balance.linearise(np.append(SMALL * linear[:-1], linear[-1]))
    if small is None or not small.factorise(at_value(small)[0]):
        return linear
    return small.unknowns + small.correction(0.0)


class _Stiffening(Equations[Solution]):
    """The unknowns are q and s. The stops' forces are multiplied by exp(FOLDING·s), so the path ends at 0."""

    newton, signatures = ROUGH, 0

    def __init__(self, balance: ForcedBalance, square: float) -> None:
        self.balance, self.square = balance, square

    def linearise(self, unknowns: Floats) -> Linearisation | None:
        return _Linearised(self, unknowns) if abs(unknowns[-1]) < 100 else None

    def length(self, change: Floats, unknowns: Floats) -> float:
        return math.sqrt(self.normal(change, unknowns) @ change)

    def normal(self, tangent: Floats, unknowns: Floats) -> Floats:
        return np.append(tangent[:-1] / (unknowns[:-1] @ unknowns[:-1]), tangent[-1])

    def point(self, unknowns: Floats, tangent: Floats) -> Solution:
        return Solution(self, unknowns, tangent / self.length(tangent, unknowns))

    def parameter_rate(self, point: Solution) -> float:
        return float(point.tangent[-1])


class _Linearised(Linearisation):
    def __init__(self, path: _Stiffening, unknowns: Floats) -> None:
        self._path, self.unknowns = path, unknowns

    def factorise(self, row: Floats) -> bool:
        balance, scale = self._path.balance, math.exp(FOLDING * self.unknowns[-1])
        unknowns, at_stops = np.append(self.unknowns[:-1], self._path.square), balance.model.at_stops
        contact, dynamic = balance.contact_at(unknowns), balance.dynamic_stiffness(unknowns, balance.basis)
        force, springs = scale * at_stops.T.dot(contact.force), contact.stiffness(balance.basis)
        self._residual = dynamic @ balance.q(unknowns) + force - balance.load(unknowns)
        springs = replace(springs, directions=math.sqrt(scale) * springs.directions)
        borders = Borders(FOLDING * force.reshape(1, -1), row[None, :-1], row[None, -1:])
        self._matrix = bordered(dynamic, at_stops, springs, borders)
        return self._matrix.factorise()

    def correction(self, excess: float) -> Floats:
        return self._matrix.solve(-self._residual, np.array([-excess]))

    def tangent(self) -> Floats:
        return self._matrix.solve(0 * self._residual, np.ones(1))

    def orientation(self) -> int:
        return 1 - 2 * self._matrix.parity().negatives
