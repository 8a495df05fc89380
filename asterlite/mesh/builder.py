"""Builds a mesh of segments from named points."""

import numbers
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from asterlite.arrays import Floats
from asterlite.errors import InputError, listing, nearest
from asterlite.mesh import limits
from asterlite.mesh.bends import rounded
from asterlite.mesh.editing import with_point_cells
from asterlite.mesh.mesh import Groups, Indices, Mesh
from asterlite.mesh.names import fresh_names, without_repeats

Names = Mapping[str, str | Sequence[str]]
Divisions = int | Mapping[str, int | Sequence[int]]


def build_line_mesh(
    points: Mapping[str, Sequence[float]],
    segments: Names,
    divisions: Divisions,
    point_cells: Names,
    node_groups: Names,
    cell_groups: Names,
    bends: Mapping[str, float],
    bend_divisions: int,
) -> Mesh:
    """Each point is a node and a node group. Each line is a cell group, and a node group in its order."""
    corners = _coordinates(points)
    of_nodes = {name: np.array([node]) for node, name in enumerate(points)}
    paths = {name: _path(f"line {name}", names, of_nodes) for name, names in _items(segments, "segments")}
    counts, owners = _counts(divisions, paths), dict[str, Indices]()
    if radii := _radii(bends, bend_divisions, of_nodes):
        corners, paths, counts, owners = rounded(corners, paths, counts, radii, bend_divisions, list(points))

    coordinates, pairs, node_count = [corners], [], len(corners)
    of_cells: Groups = {}
    cell_count = 0
    for name, path in paths.items():
        inner, nodes = _divided(corners, path, counts[name], node_count)
        coordinates.append(inner)
        pairs.append(("SEG2", np.column_stack([nodes[:-1], nodes[1:]])))
        _add(of_nodes, name, without_repeats(nodes), "node")
        of_cells[name] = cell_count + np.arange(len(nodes) - 1)
        node_count, cell_count = node_count + len(inner), cell_count + len(nodes) - 1

    for name, corner in zip(bends, radii, strict=True):
        in_bend = [np.repeat(owners[line] == corner, counts[line]) for line in paths]
        _add(of_cells, name, np.flatnonzero(np.concatenate(in_bend)), "cell")
    for name, names in _items(node_groups, "node_groups"):
        _add(of_nodes, name, without_repeats(_members(f"node group {name}", names, of_nodes)), "node")
    carriers = {
        name: without_repeats(_members(f"point cell group {name}", names, of_nodes))
        for name, names in _items(point_cells, "point_cells")
    }
    carrying = np.unique(np.concatenate([np.empty(0, np.intp), *carriers.values()]))
    for name, nodes in carriers.items():
        _add(of_cells, name, cell_count + np.searchsorted(carrying, nodes), "cell")
    for name, names in _items(cell_groups, "cell_groups"):
        _add(of_cells, name, without_repeats(_members(f"cell group {name}", names, of_cells)), "cell")

    named = np.array(list(points))
    node_names = np.concatenate([named, fresh_names("N", node_count - len(named), named)])
    mesh = Mesh.from_blocks(np.concatenate(coordinates), pairs, of_nodes, node_names=node_names)
    return replace(with_point_cells(mesh, carrying), cell_groups=of_cells)


def _items(given: Any, argument: str, longest: int = limits.LONGEST_GROUP_NAME) -> list[tuple[str, Any]]:
    if not isinstance(given, Mapping):
        raise InputError(f"{argument} must be a dict with names as its keys, not a {type(given).__name__}.")
    for name in given:
        if not (isinstance(name, str) and name.isidentifier() and len(name) <= longest):
            raise InputError(
                f"{name!r} in {argument} is not a name: write a letter, then letters, digits or _, "
                f"{longest} at most."
            )
    return list(given.items())


def _coordinates(points: Mapping[str, Sequence[float]]) -> Floats:
    rows = []
    for name, point in _items(points, "points", limits.LONGEST_NAME):
        try:
            row = np.asarray(point, dtype=float)
        except (TypeError, ValueError):
            row = np.empty(0)
        if row.shape not in ((2,), (3,)) or not np.isfinite(row).all():
            raise InputError(f"point {name} needs 2 or 3 finite coordinates, got {point!r}.")
        rows.append(row)
    if not rows:
        raise InputError("a mesh needs at least one point.")
    dimension = max(map(len, rows))
    return np.array([np.pad(row, (0, dimension - len(row))) for row in rows])


def _members(owner: str, names: Any, known: Groups) -> Indices:
    names = list(names) if np.iterable(names) and not isinstance(names, str) else [names]
    if not names:
        raise InputError(f"{owner} is empty.")
    for name in names:
        if not isinstance(name, str) or name not in known:
            hint = nearest(str(name), known) or f" It may name {listing(known)}."
            raise InputError(f"{owner} names {name}, which is not defined.{hint}")
    return np.concatenate([known[name] for name in names])


def _path(owner: str, names: Any, points: Groups) -> Indices:
    path = _members(owner, names, points)
    if len(path) < 2 or not np.diff(path).all():
        raise InputError(f"{owner} needs two points or more, each different from the one before.")
    return path


def _counts(divisions: Divisions, paths: Groups) -> Groups:
    """The number of cells between each two points of each line."""
    wanted = divisions if isinstance(divisions, Mapping) else dict.fromkeys(paths, divisions)
    if wanted:
        _members("divisions", wanted, paths)
    counts, total = {}, 0
    for name, path in paths.items():
        given: Any = wanted.get(name, 1)
        spans = list(given) if np.iterable(given) else [given] * (len(path) - 1)
        if len(spans) != len(path) - 1 or not all(
            isinstance(n, numbers.Integral) and int(n) > 0 for n in spans
        ):
            raise InputError(
                f"the divisions of line {name} must be a positive integer, or one for each of its "
                f"{len(path) - 1} spans; got {given!r}."
            )
        total += sum(map(int, spans))
        limits.check_count(total, limits.MOST_CELLS, "cells", "divisions")
        counts[name] = np.array(spans, dtype=np.intp)
    return counts


def _radii(bends: Mapping[str, float], cells: int, points: Groups) -> dict[int, float]:
    """By the corner's rank."""
    if not isinstance(cells, numbers.Integral) or cells < 2 or cells % 2:
        raise InputError(
            f"bend_divisions must be even and positive, for a node in the middle; got {cells!r}."
        )
    radii = {}
    for name, radius in _items(bends, "bends"):
        if not isinstance(radius, numbers.Real) or not 0 < float(radius) < np.inf:
            raise InputError(f"the bend {name} needs a positive radius, got {radius!r}.")
        radii[int(_members("bends", name, points)[0])] = float(radius)
    limits.check_count(cells * len(radii), limits.MOST_CELLS, "cells", "bend_divisions")
    return radii


def _divided(corners: Floats, path: Indices, counts: Indices, first_new: int) -> tuple[Floats, Indices]:
    """The coordinates of the new nodes of a line, and all its nodes in order."""
    span = np.repeat(np.arange(len(counts)), counts)
    fraction = (np.arange(len(span)) - (np.cumsum(counts) - counts)[span]) / counts[span]
    is_new = fraction > 0
    start, end = corners[path[span[is_new]]], corners[path[span[is_new] + 1]]
    nodes = np.where(is_new, first_new + np.cumsum(is_new) - 1, path[span])
    return start + fraction[is_new, None] * (end - start), np.append(nodes, path[-1])


def _add(groups: Groups, name: str, members: Indices, kind: str) -> None:
    if name in groups:
        raise InputError(f"{name} would name two {kind} groups: points and lines are groups already.")
    groups[name] = members
