"""The modes of a large pencil nearest a value: shift-and-invert Lanczos, checked by Sturm counts."""

from collections.abc import Callable

import numpy as np
from scipy import linalg
from scipy.sparse.linalg import ArpackNoConvergence, LinearOperator, eigsh

from asterlite.arrays import Floats
from asterlite.errors import SolverError
from asterlite.modal.dense import refuse_mechanism
from asterlite.modal.pencil import Pencil

SPARE_MODES = 2  # beyond those asked for, so that the last one comes with its twin
# When a mode is this much nearer the shift than the farthest, it drowns the others.
WIDEST_SPREAD = 1e7
# Nearer an eigenvalue than this many times its rounding error, the solves are no longer symmetric, and
# Lanczos gives wrong values for the other modes.
CLEARANCE = 1e3
SHIFTS = 12
RESTARTS = 300
SEARCHES = 40  # for missed modes


class MiscountError(SolverError):
    """The modes found and the Sturm count disagree."""


def lanczos_modes(pencil: Pencil, target: float, count: int) -> tuple[Floats, Floats, int]:
    """At least the `count` eigenvalues nearest `target`, increasing, with their shapes of unit mass.

    The third value is the number of eigenvalues below the first. Lanczos can miss copies of a
    repeated eigenvalue, so the search goes on, away from the modes found, until the count agrees.
    """
    refuse_mechanism(pencil)
    values, shapes = _next_modes(pencil, target, count + SPARE_MODES, np.empty((pencil.size, 0)))

    doubt = 1.0
    for _ in range(SEARCHES):
        order = np.argsort(values)
        values, shapes = values[order], shapes[:, order]
        reach = np.sort(abs(values - target))[count - 1]
        margins = doubt * (1e-9 * np.maximum(abs(values), reach) + 4 * pencil.noise(shapes))
        low, high = _clear_interval(values, margins, target, reach)
        found = np.count_nonzero((low < values) & (values < high))
        below_high = pencil.count_below(high)
        below_low = 0 if below_high == found else pencil.count_below(low)
        missed = below_high - below_low - int(found)
        if missed == 0:
            return values, shapes, below_low - int(np.count_nonzero(values <= low))

        wanted = min(abs(missed), count) + SPARE_MODES
        more_values, more_shapes = _next_modes(pencil, target, wanted, shapes)
        if not np.any((low < more_values) & (more_values < high)):
            doubt *= 4  # the count itself may be blurred by rounding
        values, shapes = np.append(values, more_values), np.hstack([shapes, more_shapes])
        if doubt > 1e4:
            break
    raise MiscountError(
        f"The Sturm count gives {found + missed} eigenvalues between {low:.6g} and {high:.6g}, but {found} "
        "were found. The matrices are too ill-conditioned: look for extreme stiffnesses or tiny elements."
    )


def _clear_interval(values: Floats, margins: Floats, target: float, reach: float) -> tuple[float, float]:
    """Ends for a Sturm count, just within `reach` of the target and clear of every eigenvalue.

    Stopping short of the farthest mode spares finding all its copies, which may be thousands.
    """
    low, high = target - reach, target + reach
    for value, margin in zip(values, margins, strict=True):
        if abs(low - value) <= margin:
            low = value + margin
    for value, margin in zip(values[::-1], margins[::-1], strict=True):
        if abs(high - value) <= margin:
            high = value - margin
    return min(low, high), high


def _next_modes(pencil: Pencil, target: float, count: int, known: Floats) -> tuple[Floats, Floats]:
    """About `count` modes near the target, beside the `known` ones.

    One shift resolves a limited range. So rigid-body modes, true ones and those of token masses are
    found in turn, each from a shift of their own scale.
    """
    values, shapes = np.empty(0), known
    offset = pencil.resolution + 1e-9 * abs(target)
    for _ in range(SHIFTS):
        try:
            solve = pencil.shifted_solver(target - offset)
        except RuntimeError:
            offset *= 1e4
            continue
        found, new, farther = search_near(pencil, target - offset, solve, count - len(values), shapes)
        noise = pencil.noise(new)
        if (blurred := abs(found - (target - offset)) < CLEARANCE * noise).any():
            offset = max(10 * CLEARANCE * noise[blurred].max(), 10 * offset)
            continue
        values, shapes = np.append(values, found), np.hstack([shapes, new])
        if len(values) >= count - SPARE_MODES or farther is None:
            return values, shapes[:, known.shape[1] :]
        offset = max(farther / 100, 10 * offset)
    raise SolverError("The modes are undefined: a part of the structure has neither stiffness nor mass.")


def search_near(
    pencil: Pencil, shift: float, solve: Callable[[Floats], Floats], count: int, known: Floats
) -> tuple[Floats, Floats, float | None]:
    """Up to `count` modes near the shift, orthogonal to the `known` ones.

    Those too far to be accurate are left out. The third value is the distance to the first of them.
    """
    inertia = pencil.mass @ known

    def invert(force: Floats) -> Floats:
        # The factor frees ARPACK's absolute thresholds from the units.
        if not known.size:
            return pencil.typical * solve(force)
        motion = solve(force - inertia @ (known.T @ force))
        return pencil.typical * (motion - known @ (inertia.T @ motion))

    operator = LinearOperator(pencil.mass.shape, invert, dtype=float)
    start = pencil.scales * np.random.default_rng(known.shape[1]).standard_normal(pencil.size)
    try:
        inverses, shapes = eigsh(
            operator, count, pencil.mass, sigma=0.0, OPinv=operator, v0=start, maxiter=RESTARTS
        )
    except ArpackNoConvergence as partial:
        if known.size == 0 or not len(partial.eigenvalues):
            raise
        inverses, shapes = partial.eigenvalues, partial.eigenvectors
    sharp = abs(inverses) < WIDEST_SPREAD * abs(inverses).min()
    farther = None if sharp.all() else pencil.typical * float(abs(inverses[~sharp]).min())
    inverses, shapes = inverses[sharp], shapes[:, sharp]
    values = shift + pencil.typical * inverses

    # Lanczos is blind to motions without mass, which may have grown. One more solve removes them.
    residuals = pencil.stiffness @ shapes - values * (pencil.mass @ shapes)
    sizes = abs(shapes / pencil.scales[:, None]).max(axis=0)
    if np.any(abs(pencil.scales[:, None] * residuals).max(axis=0) > 1e-12 * sizes):
        basis = inverses * np.column_stack([invert(force) for force in (pencil.mass @ shapes).T])
        values, mix = linalg.eigh(basis.T @ (pencil.stiffness @ basis), basis.T @ (pencil.mass @ basis))
        shapes = basis @ mix
    return values, shapes, farther
