"""Folds, branch points and period doublings: found between two points of a branch, and located."""

import math
from collections.abc import Sequence
from dataclasses import replace

from asterlite.continuation.arcs import Jump, between, distance, interpolated
from asterlite.continuation.equations import DOUBLING, FOLD, AnyPoint, Solution

# A bifurcation is bracketed this closely, then interpolated: Newton's method is singular on it. Two
# branches that avoid each other by less than this are taken to cross.
BRACKET = 2e-4
OVERSHOOT = 0.03  # of a bracket: aiming beyond the estimate shrinks it from both ends


class _Changes:
    """What differs between two points."""

    def __init__(self, start: Solution, end: Solution, ranks: Sequence[int] | None) -> None:
        if ranks is None:
            ranks = range(start.equations.signatures if start.last and end.last else 0)
        self.turns = bool(start.parameter_rate * end.parameter_rate < 0)
        self.counts = {
            rank: abs(end.signature(rank).negatives - start.signature(rank).negatives) for rank in ranks
        }
        self.crossings = [rank for rank, count in self.counts.items() if count != (self.turns and rank == 0)]
        self._crossing = start.equations.crossing

    def kinds(self) -> list[str]:
        """If they all come at one place. Where a branch meets another at its own extremity, it also folds."""
        kinds = dict.fromkeys([FOLD] * self.turns + [self._crossing(rank) for rank in self.crossings])
        if sum(self.counts[rank] for rank in self.crossings if self._crossing(rank) == DOUBLING) % 2 == 0:
            kinds.pop(DOUBLING, None)  # a pair of multipliers has only passed through −1
        return list(kinds)

    def marked(self, point: AnyPoint, kind: str) -> AnyPoint:
        return replace(point, bifurcation=kind, broken=min(self.crossings, default=0))


def located(
    start: AnyPoint, end: AnyPoint, passing_jumps: bool = False, ranks: Sequence[int] | None = None
) -> list[AnyPoint]:
    """The bifurcations between two points, in order. By default the signatures of all `ranks` are watched.

    The equations are singular wherever a signature changes. One change of the first signature goes with
    each fold. Any other is a crossing, or else the step has jumped to a branch that passes close by.
    That raises `Jump`, unless `passing_jumps`: the point beyond the jump is then returned among the others.
    """
    changes = _Changes(start, end, ranks)
    if not (changes.turns or changes.crossings):
        return []

    # A symmetry-breaking is sought first only when a jump would not cancel the whole search.
    rank = changes.crossings[-1 if passing_jumps else 0] if changes.crossings else 0
    if changes.crossings and changes.counts[rank]:
        growth = (
            end.signature(rank).log_determinant - start.signature(rank).log_determinant
        ) / changes.counts[rank]
        fraction = 1 / (1 + math.exp(min(growth, 50.0)))
    else:
        fraction = start.parameter_rate / (start.parameter_rate - end.parameter_rate)

    if (length := distance(start, end)) < BRACKET:
        places = {
            kind: fraction * (0.9 if kind == FOLD and changes.crossings else 1.0) for kind in changes.kinds()
        }
        return [
            changes.marked(start.equations.point(*interpolated(start, end, place)), kind)
            for kind, place in places.items()
        ]
    beyond = max(OVERSHOOT, 0.3 * BRACKET / length)
    try:
        middle = between(start, end, fraction + beyond if fraction < 0.5 else fraction - beyond)
    except Jump:
        if passing_jumps:
            return [replace(end, is_joined=False, follows_jump=True)]
        raise
    watched = [rank for rank in changes.counts if rank == 0 or rank in changes.crossings]
    return located(start, middle, passing_jumps, watched) + located(middle, end, passing_jumps, watched)


def passed(guess: AnyPoint, solved: AnyPoint) -> list[AnyPoint]:
    """The bifurcations that a point has slipped past as it was solved, each placed where it now is."""
    changes = _Changes(replace(guess, last=guess.equations.linearise(guess.unknowns)), solved, None)
    return [changes.marked(solved, kind) for kind in changes.kinds()]
