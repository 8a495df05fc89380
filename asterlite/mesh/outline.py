"""What is seen of a mesh: its outer faces, its segments and its point cells."""

from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Self

import numpy as np

from asterlite.arrays import Floats, Integers
from asterlite.mesh.cell_types import CELL_TYPES, linear_type
from asterlite.mesh.mesh import Mesh

# By their corners. A triangle is a quadrangle whose last corner is repeated.
_FACES = {
    "TRIA3": "abcc",
    "QUAD4": "abcd",
    "TETRA4": "abcc abdd bcdd cadd",
    "PYRAM5": "abcd abee bcee cdee daee",
    "PENTA6": "abcc deff abed bcfe cadf",
    "HEXA8": "abcd efgh abfe bcgf cdhg daeh",
}
_COARSER = 1.15  # from one grid to the next


@dataclass(frozen=True)
class Outline:
    """Each array holds nodes of the mesh."""

    faces: Integers  # (faces, 4): corners; or (faces, 8), each corner followed by the middle of its edge
    segments: Integers  # (segments, 2)
    points: Integers  # (points, 1)

    @classmethod
    def of(cls, mesh: Mesh) -> Self:
        """Without any cell, each node is a point."""
        parts: list[list[Integers]] = [[np.empty((0, width), int)] for width in (1, 2, 8, 8)]
        for cell_type, cells in mesh.cells_by_type.items():
            columns = np.array(_seen(cell_type))
            nodes = mesh.cell_nodes(cells, cell_type)[:, columns].reshape(-1, columns.shape[1])
            parts[CELL_TYPES[cell_type].dimension].append(nodes)
        points, segments, faces, of_solids = map(np.concatenate, parts)
        first, counts = _distinct(of_solids[:, ::2])
        faces = np.vstack([faces, of_solids[first[counts == 1]]])
        faces = faces[_distinct(faces[:, ::2])[0]]
        is_straight = np.array_equal(faces[:, ::2], faces[:, 1::2])
        points = points if mesh.cell_count else np.arange(mesh.node_count)[:, None]
        return cls(faces[:, ::2] if is_straight else faces, segments, points)

    def __len__(self) -> int:
        return len(self.faces) + len(self.segments) + len(self.points)

    @property
    def nodes(self) -> Integers:
        return np.unique(np.concatenate([self.faces.ravel(), self.segments.ravel(), self.points.ravel()]))

    def thinned(self, coordinates: Floats, most: int) -> Self:
        """With at most so many cells: the nodes that share a box of a grid are merged into one of them."""
        nodes, outline = self.nodes, self
        corners = self.faces[:, :: self.faces.shape[1] // 4]
        points = coordinates[nodes] - coordinates[nodes].min(axis=0)
        extents = points.max(axis=0)
        # The outermost node stands for its box, so that the edges of the structure stay where they are.
        order = np.argsort(-(abs(2 * points - extents) / np.where(extents > 0, extents, 1.0)).sum(axis=1))
        side = extents.max() / most or 1.0
        while len(outline) > most:
            counts = np.maximum(np.ceil(extents / side), 2 if side < extents.max() / 8 else 1)
            boxes = np.minimum(points[order] / np.where(extents > 0, extents, 1.0) * counts, counts - 1)
            keys = boxes.astype(np.int64) @ np.array([1, most + 1, (most + 1) ** 2])
            _, first, box = np.unique(keys, return_index=True, return_inverse=True)
            merged = np.arange(len(coordinates))
            merged[nodes[order]] = nodes[order][first][box]
            outline = replace(
                self,
                faces=_whole(merged[corners], 3),
                segments=_whole(merged[self.segments], 2),
                points=_whole(merged[self.points], 1),
            )
            side *= _COARSER
        return outline


def _seen(cell_type: str) -> list[list[int]]:
    """The nodes of each point, segment or face of a cell. A corner stands in for a missing middle."""
    layout = ["".join(sorted(node)) for node in CELL_TYPES[cell_type].layout.split()]
    if CELL_TYPES[cell_type].dimension < 2:
        line = [0, *range(2, len(layout)), 1]
        return [[0]] if len(layout) == 1 else [list(pair) for pair in pairwise(line)]

    def middle(start: str, end: str) -> str:
        return edge if (edge := "".join(sorted(start + end))) in layout else start

    return [
        [
            layout.index(node)
            for start, end in pairwise(face + face[0])
            for node in (start, middle(start, end))
        ]
        for face in _FACES[linear_type(cell_type)].split()
    ]


def _distinct(cells: Integers) -> tuple[Integers, Integers]:
    """The first row of each set of nodes, and how many rows have that set."""
    keys = np.sort(cells, axis=1)
    keys[:, 1:][np.diff(keys, axis=1) == 0] = -1
    _, first, counts = np.unique(np.sort(keys, axis=1), axis=0, return_index=True, return_counts=True)
    return first, counts


def _whole(cells: Integers, corners: int) -> Integers:
    """Those that still have so many different corners, each once."""
    cells = cells[np.count_nonzero(np.diff(np.sort(cells, axis=1), axis=1), axis=1) + 1 >= corners]
    return cells[_distinct(cells)[0]]
