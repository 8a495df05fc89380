"""Distances from points to simple shapes, and rigid motions of points. Points are (n, 3) arrays."""

from collections.abc import Sequence
from itertools import accumulate

import numpy as np

from asterlite.arrays import Floats
from asterlite.errors import InputError

_SQUARENESS = 1e-6  # the cosine below which two axes count as perpendicular


def in_space(components: Sequence[float] | Floats) -> Floats:
    """Three components, of which those not given are zero."""
    return np.pad(np.asarray(components, dtype=float), (0, 3 - len(components)))


def unit(components: Sequence[float] | Floats) -> Floats:
    vector = in_space(components)
    if not vector.any():
        raise InputError("a zero vector gives no direction.")
    vector = vector / np.abs(vector).max()  # so that the squares neither overflow nor vanish
    return vector / np.linalg.norm(vector)


def distance_to_point(points: Floats, centre: Floats) -> Floats:
    return np.linalg.norm(points - centre, axis=1)


def distance_to_axis(points: Floats, origin: Floats, direction: Floats) -> Floats:
    return np.linalg.norm(np.cross(points - origin, direction), axis=1)


def distance_to_plane(points: Floats, origin: Floats, normal: Floats) -> Floats:
    return np.abs((points - origin) @ normal)


def path_lengths(points: Floats) -> Floats:
    """From the first point to each, along the straight lines that join them."""
    return np.cumsum(np.linalg.norm(np.diff(points, axis=0, prepend=points[:1]), axis=1))


def projection_on_path(points: Floats, path: Floats) -> tuple[Floats, Floats]:
    """Each point's distance to a broken line, and the length along that line to its nearest point."""
    distances, abscissae = distance_to_point(points, path[0]), np.zeros(len(points))
    travelled = 0.0
    for start, step in zip(path[:-1], np.diff(path, axis=0), strict=True):
        if length := float(np.linalg.norm(step)):
            along = np.clip((points - start) @ step / length, 0, length)
            to_segment = distance_to_point(points, start + np.outer(along, step / length))
            nearer = to_segment < distances
            distances[nearer], abscissae[nearer] = to_segment[nearer], travelled + along[nearer]
            travelled += length
    return distances, abscissae


def rotated(points: Floats, origin: Floats, axis: Floats, degrees: float) -> Floats:
    """Rodrigues' formula, about a unit axis."""
    arms, angle = points - origin, np.radians(degrees)
    along = np.outer(arms @ axis, axis)
    return origin + along + np.cos(angle) * (arms - along) + np.sin(angle) * np.cross(axis, arms)


def mirrored(points: Floats, origin: Floats, normal: Floats) -> Floats:
    return points - 2 * np.outer((points - origin) @ normal, normal)


def in_frame(points: Floats, x: Floats, y: Floats) -> Floats:
    """The coordinates along two perpendicular unit vectors and their cross product."""
    if abs(x @ y) > _SQUARENESS:
        raise InputError(
            f"the two axes are {np.degrees(np.arccos(np.clip(x @ y, -1, 1))):g}° apart, not 90°."
        )
    y = unit(y - (x @ y) * x)
    return points @ np.array([x, y, np.cross(x, y)]).T


def shaken(points: Floats, fraction: float) -> Floats:
    """Points moved at random by up to a fraction of their extent along each axis.

    The draws are code_aster's: Park and Miller's generator, from its seed.
    """
    draws = accumulate(range(points.size), lambda seed, _: 16807 * seed % (2**31 - 1), initial=24331)
    shifts = np.fromiter(draws, float)[1:].reshape(points.shape) / 2**30 - 1
    return points + fraction * np.ptp(points, axis=0) * shifts
