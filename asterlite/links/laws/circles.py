"""A force in a plane that cannot leave a circle, as friction's: a spring drags it along a straight path."""

import math

from asterlite.compiled.kernels import kernel


@kernel
def share_inside(y: float, z: float, dy: float, dz: float, radius: float, growth: float) -> float:
    """The share of the path from (y, z) to (y + dy, z + dz) after which the force leaves the circle.

    The radius changes by `growth` over the path, which must end outside.
    """
    a, b = dy * dy + dz * dz - growth * growth, y * dy + z * dz - radius * growth
    c = min(y * y + z * z - radius * radius, 0.0)
    root = math.sqrt(max(b * b - a * c, 0.0))
    if b > 0:  # the rising root of a t² + 2 b t + c, in the form that does not cancel
        return min(-c / (b + root), 1.0)
    return min((root - b) / a, 1.0) if a > 0 else 0.0


@kernel
def swung(cosine: float, turn: float) -> tuple[float, float]:
    """On the circle, the force swings towards the path: tan(θ/2) falls as exp(−turn), turn = ∫ path / radius.

    From cos θ, this gives its new value, and what multiplies sin θ.
    """
    decay = math.exp(-turn)
    ahead, behind = 1 + cosine, (1 - cosine) * decay * decay
    if ahead <= 0:
        return -1.0, 0.0
    return (ahead - behind) / (ahead + behind), 2 * decay / (ahead + behind)


@kernel
def swung_direction(y: float, z: float, dy: float, dz: float, turn: float) -> tuple[float, float]:
    """The unit vector of a force that was along (y, z), once it has swung towards (dy, dz)."""
    size, path = math.sqrt(y * y + z * z), math.sqrt(dy * dy + dz * dz)
    if size == 0:
        return dy / path, dz / path
    if path == 0:
        return y / size, z / size
    cosine, sine = (y * dy + z * dz) / (size * path), (z * dy - y * dz) / (size * path)
    cosine, shrink = swung(cosine, turn)
    return (cosine * dy - shrink * sine * dz) / path, (cosine * dz + shrink * sine * dy) / path
