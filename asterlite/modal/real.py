"""Real modes of a symmetric pencil: the lowest, the highest, those near a value, those in a band.

Eigenvalues are λ = ω². Each function returns the modes that exist, which may be fewer than asked for.
"""

from dataclasses import dataclass

import numpy as np
from scipy import linalg, sparse
from scipy.sparse.linalg import ArpackError

from asterlite.arrays import Booleans, Floats, Integers
from asterlite.errors import SolverError, warn
from asterlite.modal.dense import dense_modes, is_affordable
from asterlite.modal.lanczos import MiscountError, lanczos_modes
from asterlite.modal.pencil import (
    DOUBTFUL,
    SOFTER,
    TOKEN_MASSES,
    Pencil,
    column_products,
    rounding_of_form,
    warn_of_rounding,
)
from asterlite.modal.repeated import clusters, separate
from asterlite.system.rounding import THICKER

DENSE_UP_TO = 200  # unknowns with mass
ON_THE_EDGE = 1e-9  # a mode this near the end of a band, relatively, is in it
LARGEST_SEPARATED = 200  # copies of an eigenvalue; more keep the basis in which they were found


@dataclass(frozen=True)
class RealModes:
    """Modes by increasing eigenvalue. Those of rigid-body motions are exactly 0."""

    eigenvalues: Floats
    shapes: Floats  # (unknowns, modes), with ΦᵀMΦ = I
    ranks: Integers  # in the whole spectrum, from 0

    def __len__(self) -> int:
        return len(self.eigenvalues)

    def take(self, kept: Integers | Booleans | slice) -> "RealModes":
        return RealModes(self.eigenvalues[kept], self.shapes[:, kept], self.ranks[kept])


def all_modes(pencil: Pencil) -> RealModes:
    return checked(pencil, _whole_spectrum(pencil))


def lowest_modes(pencil: Pencil, count: int) -> RealModes:
    """The `count` modes nearest zero: the lowest, unless the structure is unstable."""
    return nearest_modes(pencil, 0.0, count)


def nearest_modes(pencil: Pencil, target: float, count: int) -> RealModes:
    return checked(pencil, _nearest(pencil, target, count))


def highest_modes(pencil: Pencil, count: int) -> RealModes:
    if _is_small(pencil, count):
        modes = _whole_spectrum(pencil)
        return modes.take(slice(max(len(modes) - count, 0), None))
    return _nearest(pencil, _above_spectrum(pencil), count)


def modes_between(pencil: Pencil, low: float, high: float, most: int | None = None) -> RealModes:
    """The modes with low ≤ λ ≤ high, or the first `most` of them."""
    low, high = widened(low, high)
    if _is_small(pencil, 0):
        modes = _whole_spectrum(pencil)
    else:
        # A band that starts at zero, or a little below, needs no count of what lies under it.
        ends = [low, high] if low > 0 or low < -high else [high]
        below, up_to_high = [0, *_count_up_to(pencil, np.array(ends))][-2:]
        if low >= -high and 2 * below <= max(up_to_high, 40):
            # From zero, the lowest modes of a wide band converge faster and to more digits.
            modes = _nearest(pencil, 0.0, up_to_high if most is None or low else min(most, up_to_high))
        else:
            modes = _nearest(pencil, (low + high) / 2, up_to_high - below)
    inside = np.flatnonzero((low <= modes.eigenvalues) & (modes.eigenvalues <= high))
    return checked(pencil, modes.take(inside[:most]))


def count_between(pencil: Pencil, edges: Floats) -> Integers:
    """The number of modes in each band between increasing `edges`. One on an inner edge counts below it."""
    ends = edges + ON_THE_EDGE * abs(edges)
    # A band from zero holds the rigid-body modes, which rounding scatters on both sides.
    ends[0] = widened(edges[0], edges[1])[0] or -1e-6 * edges[1]
    if _is_small(pencil, 0):
        return np.diff(np.searchsorted(_whole_spectrum(pencil).eigenvalues, ends, side="right"))
    return np.diff(_count_up_to(pencil, ends))


def _count_up_to(pencil: Pencil, ends: Floats) -> list[int]:
    """Sturm counts; but so near zero that rounding blurs them, the modes themselves are counted."""
    massive = pencil.massive
    blur = (
        100
        * pencil.rounding.stiffness
        * np.max(pencil.terms.diagonal()[massive] / pencil.mass.diagonal()[massive])
    )
    if abs(ends).min() > blur:
        return [pencil.count_below(end) for end in ends]
    count = 8
    while not (lowest := _nearest(pencil, 0.0, count)).eigenvalues.any() and len(lowest) == count:
        count *= 2
    known, first = abs(lowest.eigenvalues).max(), int(lowest.ranks[0])
    return [
        first + int(np.sum(lowest.eigenvalues <= end))
        if abs(end) < known or not known
        else pencil.count_below(end)
        for end in ends
    ]


def widened(low: float, high: float) -> tuple[float, float]:
    return low - ON_THE_EDGE * abs(low), high + ON_THE_EDGE * abs(high)


def _is_small(pencil: Pencil, count: int) -> bool:
    if not len(pencil.massive):
        raise SolverError("There is no mode: no free degree of freedom has a mass.")
    massive = len(pencil.massive)
    return (massive <= DENSE_UP_TO and is_affordable(pencil)) or 4 * count > massive


def _whole_spectrum(pencil: Pencil) -> RealModes:
    _is_small(pencil, 0)
    return tidied(pencil, *dense_modes(pencil), first_rank=0)


def _nearest(pencil: Pencil, target: float, count: int) -> RealModes:
    if count == 0:
        return RealModes(np.empty(0), np.empty((pencil.size, 0)), np.empty(0, int))
    if _is_small(pencil, count):
        modes = _whole_spectrum(pencil)
    else:
        try:
            modes = tidied(pencil, *lanczos_modes(pencil, target, count))
        except MiscountError:
            if not is_affordable(pencil):
                raise
            modes = _whole_spectrum(pencil)
        except (ArpackError, linalg.LinAlgError) as error:
            # Lanczos breaks down when the spectrum has fewer distinct values than it has vectors.
            if not is_affordable(pencil):
                raise SolverError(
                    "The eigensolver did not converge. Ask for another number of modes."
                ) from error
            modes = _whole_spectrum(pencil)
    # Among equal eigenvalues, those whose ranks follow on from the others.
    distances = abs(modes.eigenvalues - target)
    towards_target = np.where(modes.eigenvalues < target, -modes.ranks, modes.ranks)
    return modes.take(np.sort(np.lexsort((towards_target, distances))[:count]))


def tidied(pencil: Pencil, values: Floats, shapes: Floats, first_rank: int) -> RealModes:
    """Make rigid-body eigenvalues null, repeated ones equal, and the shapes of both definite."""
    noise = pencil.uncertainty(shapes)
    # A mode that strains nothing has no noise of its own, but inherits the solver's.
    energies = column_products(shapes, pencil.stiffness @ shapes)
    values = np.where(abs(energies) <= 2 * noise + 1e-24 * pencil.typical, 0.0, values)
    weights = np.sqrt(abs(pencil.mass.diagonal()))
    for run in clusters(values, 1e-11 * abs(values) + np.minimum(noise, 1e-6 * abs(values))):
        values[run] = values[run].mean()
        if run.stop - run.start <= LARGEST_SEPARATED:
            basis = separate(shapes[:, run], weights)
            lower = linalg.cholesky(basis.T @ (pencil.mass @ basis), lower=True)
            shapes[:, run] = linalg.solve_triangular(lower, basis.T, lower=True).T
    order = np.argsort(values, kind="stable")
    return RealModes(values[order], shapes[:, order], first_rank + np.arange(len(values)))


def checked(pencil: Pencil, modes: RealModes) -> RealModes:
    """The same modes, after a warning if rounding blurs them."""
    remedy = THICKER if pencil.rounding.has_few_digits else SOFTER
    warn_of_rounding(pencil.uncertainty(modes.shapes), modes.eigenvalues, remedy)
    if pencil.rounding.has_few_digits and len(modes) and not modes.eigenvalues.any():
        warn(f"All these modes pass for rigid-body modes. Is the structure supported? {THICKER}")
    masses = column_products(modes.shapes, pencil.mass @ modes.shapes)
    if (blurred := abs(masses - 1) + rounding_of_form(pencil.mass, modes.shapes) > DOUBTFUL).any():
        warn(
            f"{blurred.sum()} of the modes, the first of rank {modes.ranks[blurred][0] + 1}, mean little: "
            f"their mass is lost in the rounding of larger ones. {TOKEN_MASSES}"
        )
    return modes


def _above_spectrum(pencil: Pencil) -> float:
    """A value just above the highest eigenvalue, by bisection on the Sturm count."""
    masses = Pencil(pencil.correlations, sparse.eye_array(len(pencil.massive), format="csr"))
    total = masses.size - masses.count_below(pencil.rounding.null_mass)
    low, high = 0.0, pencil.typical
    while pencil.count_below(high) < total:
        if high > 1e60 * pencil.typical:
            raise SolverError("The highest modes cannot be found: the mass matrix is too nearly singular.")
        low, high = high, 16 * high
    for _ in range(20):
        middle = (low + high) / 2
        low, high = (low, middle) if pencil.count_below(middle) >= total else (middle, high)
    return high
