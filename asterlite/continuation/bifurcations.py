"""Folds and branch points: found between two points of a branch, and located."""

import math
from collections.abc import Sequence
from dataclasses import replace

from asterlite.continuation.arcs import Jump, between, distance, interpolated
from asterlite.continuation.equations import DOUBLING, FOLD, AnyPoint

# A bifurcation is bracketed this closely, then interpolated: Newton's method is singular on it. Two
# branches that avoid each other by less than this are taken to cross.
BRACKET = 2e-4
OVERSHOOT = 0.03  # of a bracket: aiming beyond the estimate shrinks it from both ends


def located(
    start: AnyPoint, end: AnyPoint, passing_jumps: bool = False, ranks: Sequence[int] | None = None
) -> list[AnyPoint]:
    """The bifurcations between two points, in order.

    The equations are singular wherever a signature changes. One change of the first signature goes with
    each fold. Any other is a branch point, or else the step has jumped to a branch that passes close by.
    That raises `Jump`, unless `passing_jumps`: the point beyond the jump is then returned among the others.
    """
    turns = bool(start.parameter_rate * end.parameter_rate < 0)
    if ranks is None:
        ranks = range(start.equations.signatures if start.last and end.last else 0)
    changes = {rank: abs(end.signature(rank).negatives - start.signature(rank).negatives) for rank in ranks}
    crossings = [rank for rank, change in changes.items() if change != (turns and rank == 0)]
    if not (turns or crossings):
        return []

    # A symmetry-breaking is sought first only when a jump would not cancel the whole search.
    rank = crossings[-1 if passing_jumps else 0] if crossings else 0
    if crossings and changes[rank]:
        before, after = start.signature(rank), end.signature(rank)
        growth = (after.log_determinant - before.log_determinant) / changes[rank]
        fraction = 1 / (1 + math.exp(min(growth, 50.0)))
    else:
        fraction = start.parameter_rate / (start.parameter_rate - end.parameter_rate)

    length = distance(start, end)
    if length < BRACKET:
        # Where one branch meets another at its own extremity, the parameter turns too: that gives both rows.
        kinds = dict.fromkeys([FOLD] * turns + [start.equations.crossing(each) for each in crossings])
        if sum(changes[each] for each in crossings if start.equations.crossing(each) == DOUBLING) % 2 == 0:
            kinds.pop(DOUBLING, None)  # a pair of multipliers has only passed through −1
        places = ((kind, fraction * (0.9 if kind == FOLD and crossings else 1.0)) for kind in kinds)
        points = ((kind, start.equations.point(*interpolated(start, end, where))) for kind, where in places)
        return [replace(point, bifurcation=kind, broken=min(crossings, default=0)) for kind, point in points]
    beyond = max(OVERSHOOT, 0.3 * BRACKET / length)
    try:
        middle = between(start, end, fraction + beyond if fraction < 0.5 else fraction - beyond)
    except Jump:
        if passing_jumps:
            return [replace(end, is_joined=False, follows_jump=True)]
        raise
    watched = [rank for rank in ranks if rank == 0 or rank in crossings]
    first, second = (located(*pair, passing_jumps, watched) for pair in ((start, middle), (middle, end)))
    return (
        first
        + ([middle] if second and second[0].follows_jump and not (first and first[-1].follows_jump) else [])
        + second
    )
