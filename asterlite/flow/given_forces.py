"""Random forces whose spectra the user gives, projected on modes. Shapes are linear between nodes."""

from collections.abc import Callable, Sequence

import numpy as np

from asterlite.arrays import Booleans, Complexes, Floats, Numbers
from asterlite.errors import InputError
from asterlite.flow.tube import GAUSS_SHARES, GAUSS_WEIGHTS
from asterlite.memory import check_fits
from asterlite.signals.curve import Curve


def cross_spectra_on_modes(
    terms: Sequence[tuple[int, int, Callable[..., Numbers]]],
    ends: Floats,
    shapes: Floats,
    frequencies: Floats,
) -> Complexes:
    """Σ∬φᵢₐ(1) F φⱼᵦ(2) ds ds′, (frequencies, modes, modes), for cells whose ends are at (cells, 2, 3).

    A term is a, b and F(X1, Y1, Z1, X2, Y2, Z2, FREQ). `shapes` is (modes, 3, cells, 2).
    """
    sides = np.array([1 - GAUSS_SHARES, GAUSS_SHARES])
    points = np.einsum("cex,eg->xcg", ends, sides).reshape(3, -1)
    check_fits(100.0 * points.shape[1] ** 2, f"a cross-spectrum over {len(ends):,} cells")
    weights = np.outer(np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1), GAUSS_WEIGHTS)
    weighted = (shapes @ sides * weights).reshape(len(shapes), 3, -1)
    first, second = np.broadcast_arrays(points[:, :, None], points[:, None, :])
    places = dict(zip(("X1", "Y1", "Z1", "X2", "Y2", "Z2"), [*first, *second], strict=True))
    matrices = np.zeros((len(frequencies), len(shapes), len(shapes)), complex)
    for matrix, frequency in zip(matrices, frequencies, strict=True):
        for a, b, spectrum in terms:
            matrix += weighted[:, a] @ spectrum(**places, FREQ=frequency) @ weighted[:, b].T
    return matrices


def point_forces(motions: Floats, axis: int, is_moment: Booleans, angles: Floats) -> Floats:
    """(modes, loads), for unit loads across a tube along this axis, where the modes have (modes, 6, loads).

    The angle is that of a force, or of the plane in which a moment bends the tube.
    """
    first, second = _across(axis)
    along_first = np.where(is_moment, motions[:, 3 + second], motions[:, first])
    along_second = np.where(is_moment, motions[:, 3 + first], motions[:, second])
    return along_first * np.cos(angles) + along_second * np.sin(angles)


def shape_coordinates(motions: Floats, axis: int, along: Floats, shapes: Sequence[Sequence[Curve]]) -> Floats:
    """(modes, shapes): each mode's nearest sum of the shapes, which are centred where `along` is 0."""
    length = max(float(curve.x[-1]) for pair in shapes for curve in pair)
    nodes = along + length / 2
    if nodes[0] > 1e-6 * length or nodes[-1] < length * (1 - 1e-6):
        raise InputError(f"the shapes, {length:g} long, reach beyond the tube.")
    knots = np.unique(
        np.concatenate([nodes, *(curve.x for pair in shapes for curve in pair)]).clip(0, length)
    )
    points = (knots[:-1, None] + np.outer(np.diff(knots), GAUSS_SHARES)).ravel()
    roots = np.tile(np.sqrt(np.outer(np.diff(knots), GAUSS_WEIGHTS)).ravel(), 2)
    given = np.array([np.concatenate([curve(points) for curve in pair]) for pair in shapes])
    modes = np.array(
        [np.concatenate([np.interp(points, nodes, each[k]) for k in _across(axis)]) for each in motions]
    )
    coordinates, _, rank, _ = np.linalg.lstsq((given * roots).T, (modes * roots).T)
    if rank < len(shapes):
        raise InputError("some of the shapes repeat the others.")
    return coordinates.T


def _across(axis: int) -> tuple[int, int]:
    return (axis + 1) % 3, (axis + 2) % 3
