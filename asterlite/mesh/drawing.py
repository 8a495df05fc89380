"""Pictures of a mesh, at rest or deformed."""

from typing import Any

import numpy as np

from asterlite import plotting
from asterlite.arrays import Floats
from asterlite.errors import InputError, listing
from asterlite.mesh.cell_types import edges
from asterlite.mesh.mesh import Indices, Mesh

_LARGEST_MOTION = 0.15  # as drawn, over the size of the mesh
_NEGLIGIBLE = 1e-6  # an extent or a motion, over the largest one
_MOST_MARKED_NODES = 200
_MOST_LABELS = 24
_MOST_COLOURS = 10
_GREY = "0.65"


def draw(mesh: Mesh, motion: Floats | None = None, ax: Any = None, title: str = "") -> Any:
    """Draw the mesh with its groups or, given a motion, its deformed shape. Returns the axes.

    `motion` has a row per node: DX, DY, DZ and, if there are six columns, the rotations. It is scaled
    to be seen. The picture is in 3D only if no coordinate plane holds it.
    """
    mesh.check_placed("a picture of the structure")
    if motion is None:
        view = _View(mesh.coordinates, ax)
        _draw_groups(mesh, view)
    else:
        view = _draw_deformed(mesh, np.nan_to_num(motion), ax)
    view.ax.set_title(plotting.literal(title))
    if handles := [line for line in view.ax.lines if line.get_gid()]:
        labels = [plotting.literal(line.get_gid()) for line in handles]
        corner = (-0.3, 1) if view.in_3d else (1, 1)  # 3D axes are square, and leave room at their left
        view.ax.legend(handles, labels, loc="upper left", bbox_to_anchor=corner, fontsize="small")
    return view.ax


class _View:
    """Axes, on the two or three directions in which some points spread."""

    def __init__(self, points: Floats, ax: Any) -> None:
        spread = _spread(points)
        self.in_3d = len(spread) == 3 or getattr(ax, "name", "") == "3d"
        self.directions = sorted(
            [*spread, *(d for d in range(3) if d not in spread)][: 3 if self.in_3d else 2]
        )
        if self.in_3d and ax is not None and ax.name != "3d":
            raise InputError("this picture needs 3D axes: make them with projection='3d', or give none.")
        self.ax = plotting.axes(ax, **({"projection": "3d"} if self.in_3d else {}))
        for axis, direction in zip("xyz", self.directions, strict=False):
            self.ax.set(**{f"{axis}label": "XYZ"[direction]})
        if self.in_3d:
            # One scale for the three directions, in a box that is never too thin to read.
            centre, extents = (points.min(axis=0) + points.max(axis=0)) / 2, np.ptp(points, axis=0)
            sides = 1.3 * np.maximum(extents, extents.max() / 2 or 1.0)
            low, high = centre - sides / 2, centre + sides / 2
            self.ax.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), zlim=(low[2], high[2]))
            self.ax.set_box_aspect(sides, zoom=0.85)
            self.ax.locator_params(nbins=4)
        else:
            self.ax.set_aspect("equal", adjustable="datalim")
            self.ax.margins(0.08)

    def points(self, points: Floats, marker: str, **style: Any) -> None:
        self.ax.plot(*points[:, self.directions].T, linestyle="", marker=marker, **style)

    def cells(self, mesh: Mesh, points: Floats, cells: Indices, label: str = "", **style: Any) -> None:
        """The edges as one broken line, which is quick for a million, and a disc on each point cell."""
        types = mesh.cell_types[cells]
        pairs = [
            mesh.cell_nodes(cells[types == cell_type], cell_type)[:, edges(cell_type)].reshape(-1, 2)
            for cell_type in mesh.cells_by_type
            if cell_type != "POI1"
        ]
        if len(ends := np.concatenate([np.empty((0, 2), np.intp), *pairs])):
            path = np.pad(points[ends], ((0, 0), (0, 1), (0, 0)), constant_values=np.nan).reshape(-1, 3)
            width = 0.4 if (mesh.cell_dimensions[cells] > 1).any() else 1.8
            self.ax.plot(*path[:, self.directions].T, linewidth=width, gid=label, **style)
            label = ""
        if len(discs := mesh.cell_nodes(cells[types == "POI1"], "POI1")):
            self.points(points[discs[:, 0]], "o", markersize=8, gid=label, **style)

    def label(self, point: Floats, text: str) -> None:
        self.ax.text(*point[self.directions], f" {plotting.literal(text)}\n", fontsize="small", va="center")


def _spread(points: Floats) -> list[int]:
    extents = np.ptp(points, axis=0)
    return np.flatnonzero(extents > _NEGLIGIBLE * extents.max()).tolist()


def _draw_groups(mesh: Mesh, view: _View) -> None:
    points = mesh.coordinates
    view.cells(mesh, points, np.arange(mesh.cell_count), color=_GREY)
    # The largest groups first, so that they do not hide those that they hold. Equal ones share a colour.
    alike: dict[bytes, list[str]] = {}
    for name, cells in sorted(mesh.cell_groups.items(), key=lambda group: -len(group[1])):
        alike.setdefault(np.sort(cells).tobytes(), []).append(name)
    for number, names in enumerate(list(alike.values())[:_MOST_COLOURS]):
        view.cells(mesh, points, mesh.cell_groups[names[0]], listing(names, most=2), color=f"C{number}")
    if mesh.node_count <= _MOST_MARKED_NODES:
        view.points(points, ".", color="black", markersize=4)

    named = [(name, nodes[0]) for name, nodes in mesh.node_groups.items() if len(nodes) == 1]
    if not named and mesh.node_count <= _MOST_LABELS:
        named = list(zip(mesh.node_names.tolist(), np.arange(mesh.node_count), strict=True))
    labels: dict[tuple[float, ...], list[str]] = {}
    for name, node in named[:_MOST_LABELS]:
        labels.setdefault(tuple(points[node]), []).append(name)
    for point, names in labels.items():
        view.points(np.array([point]), ".", color="black")
        view.label(np.array(point), ", ".join(names))


def _draw_deformed(mesh: Mesh, motion: Floats, ax: Any) -> _View:
    rest = mesh.coordinates
    size = np.ptp(rest, axis=0).max() or 1.0
    vectors, prefix, label = motion[:, :3], "D", "deformed"
    if np.abs(vectors).max() < _NEGLIGIBLE * size * np.abs(motion[:, 3:]).max(initial=0):
        vectors, prefix, label = motion[:, 3:], "DR", "rotation vector"  # pure torsion moves no node
    largest = np.linalg.norm(vectors, axis=1).max()
    scale = _LARGEST_MOTION * size / largest if largest else 1.0
    moved = rest + scale * vectors

    spread = _spread(np.concatenate([rest, moved]))
    if len(spread) == 1 and largest and getattr(ax, "name", "") != "3d":
        # A line that moves along itself would hide its own motion: draw that as a graph.
        (along,) = spread
        rest = np.pad(rest[:, [along]], ((0, 0), (0, 2)))
        moved = rest + np.outer(vectors[:, along], [0, 1, 0])
        view = _View(rest, ax)
        view.ax.set(aspect="auto", xlabel="XYZ"[along], ylabel=prefix + "XYZ"[along])
        label = prefix + "XYZ"[along]
    else:
        view = _View(np.concatenate([rest, moved]), ax)
        label = f"{label} (× {scale:.3g})"
    cells = np.arange(mesh.cell_count)
    view.cells(mesh, rest, cells, "at rest", color=_GREY)
    view.cells(mesh, moved, cells, label, color="C0")
    if mesh.node_count <= _MOST_MARKED_NODES:
        view.points(moved, ".", color="C0")
    return view
