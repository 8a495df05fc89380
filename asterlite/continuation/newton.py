"""Newton's method, for the point of a branch that one more equation picks."""

from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np

from asterlite.arrays import Floats
from asterlite.continuation.equations import AnyPoint, Equations

ROUNDING = 1e-14  # no tolerance is tighter

# That equation, a function that must vanish: from a `Linearisation`, its gradient and its value.
Constraint: TypeAlias = Callable[[Any], tuple[Floats, float]]


def on_plane(normal: Floats, through: Floats) -> Constraint:
    return lambda at: (normal, float(normal.dot((at.unknowns - through)[: len(normal)])))


def corrected(
    equations: Equations[AnyPoint],
    guess: Floats,
    constraint: Constraint,
    reach: float | None = None,
    tolerance_factor: float = 1.0,
) -> AnyPoint | None:
    """The solution near `guess`, or None. Its tangent points the way that the constraint's function grows.

    `reach` is the length of the step that led to the guess, over which the branch bends little. A longer
    correction fails, as does one that ceases to shrink.
    """
    newton, unknowns, step = equations.newton, guess, guess
    sizes = [reach or 1.0] * 3
    tolerance = max(min(tolerance_factor * newton.tolerance, newton.share_of_step * sizes[0]), ROUNDING)
    for iteration in range(newton.iterations):
        linear = equations.linearise(unknowns)
        if linear is None or not (linear.is_admissible or iteration):
            return None
        if not linear.is_admissible:
            step = step / 2
            unknowns = unknowns - step
            continue
        row, excess = constraint(linear)
        if not linear.factorise(row):
            return None
        step = linear.correction(excess)
        size = equations.correction_size(step, unknowns)
        if reach is None and newton.trusted < size < np.inf:
            unknowns = unknowns + (step := step * (newton.trusted / size))
            continue
        if not size < max(sizes[-3:]):
            return None
        linear.remaining = size * min(1.0, size / sizes[-1]) if iteration or reach else size
        if linear.remaining < tolerance and linear.holds_over(step):
            return equations.solved(linear, step)
        unknowns = unknowns + step
        sizes.append(size)
    return None
