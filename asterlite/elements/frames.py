"""Local axes. A frame is a 3 × 3 array whose rows are the local x, y and z in global axes.

Angles are the nautical ones, in radians: α about Z, then β about the new y, then the twist γ about
the new x. Every function works on whole arrays of vectors or angles, along their last axis.
"""

import numpy as np

from asterlite.arrays import Floats

# A direction this close to Z is vertical, so that noise in coordinates cannot turn its y axis.
VERTICAL = 1e-12
# cos 90° is 6e-17. Left in a frame, it would give a free direction a tiny stiffness that hides it.
ROUNDING = 1e-15
# A vector this close to an axis gives no direction across it.
PARALLEL = 1e-8
# Beside the coordinates of its nodes, a length this small is rounding.
NO_LENGTH = 1e-12


def spans(points: Floats) -> Floats:
    """The vectors from the first to the last of `points` (..., nodes, 3); zero if these coincide."""
    span = points[..., -1, :] - points[..., 0, :]
    is_point = np.abs(span).max(axis=-1) <= NO_LENGTH * np.abs(points).max(axis=(-2, -1))
    return np.where(is_point[..., None], 0.0, span)


def frames_from_angles(angles: Floats) -> Floats:
    """The frames (..., 3, 3) of the angles (..., 3)."""
    cos_a, cos_b, cos_g = np.moveaxis(np.cos(angles), -1, 0)
    sin_a, sin_b, sin_g = np.moveaxis(np.sin(angles), -1, 0)
    x = np.stack([cos_a * cos_b, sin_a * cos_b, -sin_b], axis=-1)
    y = np.stack([-sin_a, cos_a, np.zeros_like(cos_a)], axis=-1)
    z = np.stack([cos_a * sin_b, sin_a * sin_b, cos_b], axis=-1)
    cos_g, sin_g = cos_g[..., None], sin_g[..., None]
    frames = np.stack([x, y * cos_g + z * sin_g, z * cos_g - y * sin_g], axis=-2)
    return np.where(np.abs(frames) < ROUNDING, 0.0, frames)


def angles_along(direction: Floats, twist: Floats | float = 0.0) -> Floats:
    """The angles that lay x along `direction`. A zero direction gives the global axes."""
    dx, dy, dz = np.moveaxis(np.asarray(direction, float), -1, 0)
    across = np.hypot(dx, dy)
    across = np.where(across > VERTICAL * np.abs(dz), across, 0.0)
    alpha = np.where(across > 0, np.arctan2(dy, dx), 0.0)
    return np.stack(np.broadcast_arrays(alpha, -np.arctan2(dz, across), twist), axis=-1)


def twist_towards(direction: Floats, y: Floats) -> Floats:
    """The twist about `direction` that brings the local y nearest to `y`; NaN where they are parallel."""
    local = frames_from_angles(angles_along(direction)) @ y
    across = np.hypot(local[..., 1], local[..., 2]) > PARALLEL * np.linalg.norm(y)
    return np.where(across, np.arctan2(local[..., 2], local[..., 1]), np.nan)


def cross_matrices(vectors: Floats) -> Floats:
    """The matrices S (..., 3, 3) such that S v = vector × v."""
    return np.cross(np.eye(3), vectors[..., None, :])


def plane_across(direction: Floats) -> Floats:
    """Two unit vectors, as rows, which make a right-handed frame with a unit direction."""
    nearest = np.eye(3)[np.argmin(abs(direction))]
    first = nearest - (nearest @ direction) * direction
    return np.array([first, np.cross(direction, first)]) / np.linalg.norm(first)
