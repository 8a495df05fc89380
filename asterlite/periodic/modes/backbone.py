"""Steps along the main backbone of true contact, over the tongues of internal resonances.

The branch is followed for as long as its energy goes to the fundamental. Where it leaves along a tongue, or
can only creep, an orbit further on is found from the guide, and its own arc is followed both ways.
"""

import math
from collections.abc import Generator, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import chain, pairwise, takewhile

import numpy as np

from asterlite.continuation.arclength import STEPS, arclength_steps
from asterlite.continuation.equations import DeadEnd
from asterlite.continuation.levels import Level
from asterlite.periodic.balance.equations import Point
from asterlite.periodic.modes.backbone_search import BackboneSearch
from asterlite.periodic.modes.grazing import nearest_grazing
from asterlite.periodic.modes.harmonics import harmonics_needed
from asterlite.periodic.modes.problem import ModeProblem, Steps
from asterlite.periodic.modes.steering import ContactSteering
from asterlite.periodic.modes.targets import Energy, Frequency

WIDEST_GAP = 1.49  # the ratio of the energies of two rows
KEEPS_PACE = 0.5  # on the backbone, the fundamental's action grows at least this fast, beside the whole's
# Tongues crowd as the harmonics reach more modes. With this many, an arc is not worth a shorter step.
CROWDED, SHORTEST_IF_CROWDED = 12, 0.03


@dataclass(frozen=True)
class BackboneSteering(ContactSteering):
    sense: float  # 1 if the energy is to rise, −1 if to fall

    passes_jumps = True  # over tongues so narrow that the curve hardly shows them

    def coarseness(self, start: Point, end: Point) -> float:
        gap = abs(math.log(end.joules / start.joules)) / math.log(WIDEST_GAP)
        return max(super().coarseness(start, end), STEPS.tolerated * gap)

    def allows(self, point: Point) -> bool:
        """Along a tongue, the energy goes to another harmonic while the fundamental stands still."""
        balance = point.equations
        momenta, is_first = balance.inertia * point.q, balance.basis.orders == 1
        actions = (momenta * point.q).sum(axis=0)
        rates = 2 * (momenta * balance.q(point.tangent)).sum(axis=0) + point.frequency_rate * actions
        first, whole = rates[is_first].sum() / actions[is_first].sum(), rates.sum() / actions.sum()
        leads = np.argmax(np.bincount(balance.basis.orders, actions)) == 1
        return bool(
            leads and self.sense * point.energy_rate > 0 and self.sense * (first - KEEPS_PACE * whole) > 0
        )


def backbone_steps(
    problem: ModeProblem, point: Point, sense: float, targets: Sequence[Level[Point]]
) -> Generator[list[Point], None, Point]:
    """Steps from a point in contact, up in energy or down. If they come down to a linear mode, return it."""
    search = BackboneSearch(problem, point, sense)
    while True:
        for points in _arc(problem, point, sense, targets) if search.keeps_symmetry(point) else ():
            yield points
            point = points[-1]
        if not point.is_free:
            points = _jump(problem, search, point, sense, targets)
            yield points
            point = points[-1]
        if point.is_free:
            return point


def _arc(problem: ModeProblem, point: Point, sense: float, targets: Sequence[Level[Point]]) -> Steps:
    """Steps for as long as they stay on the backbone, keep the precision, and jump over no target."""
    balance, steering = point.equations, BackboneSteering(problem, sense)
    modes = np.count_nonzero(balance.model.omegas < balance.basis.harmonics * point.omega)
    shortest = SHORTEST_IF_CROWDED * min(modes / CROWDED, 1.0) ** 4
    control = replace(STEPS, shortest=max(shortest, STEPS.always_kept), first=max(2 * shortest, STEPS.first))
    if sense * point.energy_rate <= 0 or (
        point.follows_jump and harmonics_needed(problem, [point], margin=1.0)
    ):
        return
    last_row = point
    with suppress(DeadEnd):
        for points in arclength_steps(point, steering, control):
            rows = [last_row, *(each for each in points if each.is_row)]
            if (
                harmonics_needed(problem, rows[1:], margin=1.0)
                or any(sense * (end.joules - start.joules) <= 0 for start, end in pairwise(rows))
                or any(
                    end.follows_jump and _passed(targets, start, end)
                    for start, end in pairwise([point, *points])
                )
            ):
                return
            yield points
            point, last_row = points[-1], rows[-1]


def _passed(targets: Sequence[Level[Point]], start: Point, end: Point) -> list[Level[Point]]:
    return [each for each in targets if each.excess(start) * each.excess(end) < 0]


def _jump(
    problem: ModeProblem, search: BackboneSearch, behind: Point, sense: float, targets: Sequence[Level[Point]]
) -> list[Point]:
    """An orbit further on, after those of its own arc that lead up to it."""
    ahead = [each.value for each in targets if isinstance(each, Energy) and sense * each.excess(behind) < 0]
    energy = min([behind.joules * WIDEST_GAP**sense, *ahead], key=lambda each: sense * each)
    if sense < 0 and problem.model.is_linear_at_rest and (grazing := nearest_grazing(behind)).joules > energy:
        points = [replace(grazing, follows_jump=True)]
    else:
        landed = search.orbit_at(energy)
        points = [replace(landed if sense > 0 else landed.reversed(), follows_jump=True)]
        if search.keeps_symmetry(landed):
            points = _traced_back(problem, behind, points[0], sense, targets)
    return [*_at_frequencies(search, behind, points[0], targets), *points]


def _traced_back(
    problem: ModeProblem, behind: Point, landed: Point, sense: float, targets: Sequence[Level[Point]]
) -> list[Point]:
    back = chain.from_iterable(_arc(problem, landed.reversed(), -sense, targets))
    traced = list(
        takewhile(lambda each: sense * (each.joules - behind.joules) > 0 and not each.is_free, back)
    )
    # What a point says of the arc before it, the next one on the way back said.
    arcs = [(each.is_joined, each.follows_jump) for each in traced] + [(False, True)]
    forth = [landed, *(each.reversed() for each in traced)]
    for point, arc in zip(forth, arcs, strict=True):
        point.is_joined, point.follows_jump = arc
    return forth[::-1]


def _at_frequencies(
    search: BackboneSearch, start: Point, end: Point, targets: Sequence[Level[Point]]
) -> Iterator[Point]:
    """An orbit for each frequency that is asked for within a jump."""
    passed = [each for each in _passed(targets, start, end) if isinstance(each, Frequency)]
    for target in sorted(passed, key=lambda each: abs(each.excess(start))):
        if point := search.orbit_of_frequency(target, start, end):
            yield (start := replace(point, follows_jump=True))
