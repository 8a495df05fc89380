"""Rounds the corners of lines."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Self

import numpy as np

from asterlite.arrays import Floats
from asterlite.errors import InputError
from asterlite.mesh.mesh import Groups

STRAIGHT = -1  # in place of a corner, for a span that is in no bend
_ALIGNED = 1e-6  # radians: a corner that turns by less than this, or that turns back to within this
_NO_LENGTH = 1e-9  # of a span: what two bends that meet may leave of it


@dataclass(frozen=True, eq=False)
class Bend:
    """An arc tangent to the two spans that meet at a corner."""

    centre: Floats
    middle: Floats
    ends: dict[int, Floats]  # by the point to which each span leads
    turn: float  # radians
    reach: float  # from the corner to each end

    @classmethod
    def at(cls, corner: int, radius: float, points: Floats, paths: Groups, name: str) -> Self:
        spans = [pair for path in paths.values() for pair in pairwise(path.tolist()) if corner in pair]
        if len(spans) != 2:
            raise InputError(f"a bend joins two spans, and {len(spans)} meet at {name}.")
        others = [sum(pair) - corner for pair in spans]
        legs = points[others] - points[corner]
        if not (lengths := np.linalg.norm(legs, axis=1)).all():
            raise InputError(f"a span at the bend {name} has no length.")
        first, second = legs / lengths[:, None]
        turn = 2 * float(np.arctan2(np.linalg.norm(first + second), np.linalg.norm(first - second)))
        if not _ALIGNED < turn < np.pi - _ALIGNED:
            fault = "goes straight on" if turn < 1 else "turns back. A U takes two corners"
            raise InputError(f"at the bend {name}, the line {fault}.")
        inward, reach = (first + second) / np.linalg.norm(first + second), radius * np.tan(turn / 2)
        centre = points[corner] + radius / np.cos(turn / 2) * inward
        ends = {
            other: points[corner] + reach * leg for other, leg in zip(others, (first, second), strict=True)
        }
        return cls(centre, centre - radius * inward, ends, turn, reach)

    def half(self, towards: int, cells: int) -> Floats:
        """The nodes after its middle, up to one of its ends."""
        half = self.turn / 2
        angles = np.linspace(0, half, cells + 1)[1:, None]
        start, end = self.middle - self.centre, self.ends[towards] - self.centre
        return self.centre + (np.sin(half - angles) * start + np.sin(angles) * end) / np.sin(half)


def rounded(
    points: Floats, paths: Groups, counts: Groups, radii: dict[int, float], cells: int, names: list[str]
) -> tuple[Floats, Groups, Groups, Groups]:
    """The points, the paths and their spans' numbers of cells; then the corner whose bend holds each span.

    Each of a bend's `cells` becomes a span between new points, and its corner moves to its middle.
    """
    bends = {
        corner: Bend.at(corner, radius, points, paths, names[corner]) for corner, radius in radii.items()
    }
    moved = [bends[rank].middle if rank in bends else point for rank, point in enumerate(points)]
    new_paths, new_counts, owners = {}, {}, {}
    for name, path in paths.items():
        through, spans = [int(path[0])], []
        for (start, end), count in zip(pairwise(path.tolist()), counts[name].tolist(), strict=True):
            between, own = _span(start, end, count, points, bends, cells // 2, names)
            through += [*range(len(moved), len(moved) + len(between)), end]
            moved += between
            spans += own
        new_paths[name] = np.array(through)
        new_counts[name], owners[name] = np.array(spans, np.intp).T
    return np.array(moved), new_paths, new_counts, owners


def _span(
    start: int, end: int, count: int, points: Floats, bends: dict[int, Bend], cells: int, names: list[str]
) -> tuple[list[Floats], list[tuple[int, int]]]:
    """The new points between two old ones; and for each new span, its number of cells and its corner."""
    leaving = list(bends[start].half(end, cells)) if start in bends else []
    arriving = list(bends[end].half(start, cells)[::-1]) if end in bends else []
    length = float(np.linalg.norm(points[end] - points[start]))
    taken = sum(bends[each].reach for each in (start, end) if each in bends)
    if taken > (1 + _NO_LENGTH) * length:
        raise InputError(
            f"the span from {names[start]} to {names[end]} is {length:.6g} long, "
            f"and its bends need {taken:.6g}."
        )
    straight = [(count, STRAIGHT)]
    if taken > (1 - _NO_LENGTH) * length:  # its two ends are one node
        straight = []
        leaving, arriving = (leaving[:-1], arriving) if leaving else (leaving, arriving[1:])
    first, last = ([(1, each)] * cells if each in bends else [] for each in (start, end))
    return leaving + arriving, first + straight + last
