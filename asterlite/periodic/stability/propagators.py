"""What a lapse of time does to the state (p, p′) of  p″ + C·p′ + K·p = 0,  for a stack of matrices K.

With `counts`, each lapse is taken in that many steps of Newmark's scheme, and else exactly.
"""

import numpy as np
from scipy import linalg

from asterlite.arrays import Floats

MANY = 16  # matrices,
SHORT, TERMS = 0.5, 10  # of a smaller norm, whose series to this power is right to 1e-11


def propagators(stiffness: Floats, lengths: Floats, counts: Floats | None) -> Floats:
    """Without damping each mode turns by an angle, which Newmark's scheme shortens."""
    squares, modes = np.linalg.eigh(stiffness)
    # A mean of stiffnesses with a negative weight may leave a free mode slightly unstable.
    omegas = np.sqrt(np.where(abs(squares) < 1e-20, 1e-20, squares).astype(complex))
    angles = omegas * lengths[:, None]
    if counts is not None:
        angles = 2 * counts[:, None] * np.arctan(angles / (2 * counts[:, None]))
    cosine, sine = np.cos(angles), np.sin(angles)
    parts = (cosine, sine / omegas, -sine * omegas)
    stays, drifts, pulls = ((modes * part.real[:, None]) @ modes.transpose(0, 2, 1) for part in parts)
    return np.block([[stays, drifts], [pulls, stays]])


def damped_propagators(
    stiffness: Floats, damping: Floats, scales: Floats, lengths: Floats, counts: Floats | None
) -> Floats:
    """For the state times `scales`, which should make its parts alike in size."""
    size = len(damping)
    rates = np.zeros((len(stiffness), 2 * size, 2 * size))
    rates[:, :size, size:], rates[:, size:, :size], rates[:, size:, size:] = (
        np.eye(size),
        -stiffness,
        -damping,
    )
    exponents = lengths[:, None, None] * (scales[:, None] * rates / scales)
    if counts is None:
        return _exponentials(exponents)
    halves, unit = exponents / (2 * counts[:, None, None]), np.eye(2 * size)
    steps = np.linalg.solve(unit - halves, unit + halves)
    return np.array(
        [np.linalg.matrix_power(step, int(count)) for step, count in zip(steps, counts, strict=True)]
    )


def _exponentials(exponents: Floats) -> Floats:
    """scipy takes a stack one by one. Many short steps are quicker together, by Taylor's series."""
    is_short = abs(exponents).sum(axis=1).max(axis=1) < SHORT
    if np.count_nonzero(is_short) < MANY:
        return linalg.expm(exponents)
    short, unit, found = exponents[is_short], np.eye(exponents.shape[1]), np.empty_like(exponents)
    series = unit + short / TERMS
    for power in range(TERMS - 1, 0, -1):
        series = unit + short @ series / power
    found[is_short] = series
    if not is_short.all():
        found[~is_short] = linalg.expm(exponents[~is_short])
    return found


def chained(matrices: Floats) -> Floats:
    """The product of matrices that act in turn, taken by pairs."""
    while len(matrices) > 1:
        paired = len(matrices) // 2 * 2
        matrices = np.concatenate([matrices[1:paired:2] @ matrices[:paired:2], matrices[paired:]])
    return matrices[0]
