"""Newton's method on the links alone.

The rest of the structure is linear. So if the links have the elongations x while it feels the tensions f,
any other such pair is x + δx and f + p + k δx, with δx = −G p. There k is the *reference stiffness* that the
factorised matrix gives each link, and G is that matrix's flexibility at the links. The laws give g(x), and
the residual is r = g − f. A step of the method solves (I + G D) δx = −G r, where D = ∂g/∂x − k.
"""

import math
from typing import NamedTuple

import numpy as np

from asterlite.arrays import EPSILON, Floats, Integers
from asterlite.compiled.kernels import call, kernel
from asterlite.compiled.runner import Functions
from asterlite.links.law import VX2, X2
from asterlite.links.link_set import LinkSet, respond, restore, tangent

_NUDGE = 1e-8  # of an elongation, for the tangents
_SWITCH = 0.1  # of its greatest stiffness: a link whose tangent moves so much has changed state
# A step that goes too far is shortened until the residual along it is within these shares of its first value.
_OVERSHOOT, _NEAR_ROOT, _MOST_TRIALS = 0.5, 0.1, 200
# It is also shortened if it multiplies the residual by more than this, since a contact that is driven deep
# would rub with a force that it never has.
_GROWTH = 2.0
_MOST_SHORTENED = 200  # steps, which do not count as iterations: each may settle the state of one link only
# Where only links hold the structure, each keeps this share of k, so that the step exists when they let go.
# That step is limited to so many times the lengths in play.
_TRACE, _REACH = 1e-10, 1e3


class Newton(NamedTuple):
    """Vectors have three rows for each link."""

    links: LinkSet
    greatest: Floats  # each law's greatest stiffness
    acts: Floats  # 1 on the rows along which a law acts, else 0
    reference: Floats  # k
    flexibility: Floats  # G, whose row i is the motion under a unit force on row i; empty if links are many
    sparse_step: int  # the curve that then finds δx and δf, from `residual` and `stiffness`
    is_loose: bool  # only links hold the structure
    most_iterations: int
    relative: float  # the iterations go on until r is within this share of the tensions,
    absolute: float  # and within this
    # Part of the state, which a failed step restores; and that at the start of the step.
    x: Floats
    tangents: Floats  # (links, 3, 3)
    last_x: Floats
    last_g: Floats
    # The laws are given the velocities drift + rate × (x − last_x).
    drift: Floats
    rates: Floats  # (links,)
    # Room to work in.
    f: Floats
    residual: Floats
    dx: Floats
    df: Floats
    stiffness: Floats  # (links, 3, 3): D
    changing: Floats  # (links,): the last iteration of this step at which each changed state, or 0
    nudges: Floats  # (3,)
    engaged: Integers  # the rows on which D is not zero
    matrix: Floats  # I + G D on those, then a column for the right side


def work_room(links: int, dense_rows: int) -> tuple[np.ndarray, ...]:
    """The fields of `Newton` from `drift` on."""
    vectors = np.zeros((5, 3 * links))
    dense = np.zeros(dense_rows, np.int64), np.zeros((dense_rows, dense_rows + 1))
    return (
        vectors[0],
        np.zeros(links),
        *vectors[1:],
        np.zeros((links, 3, 3)),
        np.zeros(links),
        np.zeros(3),
        *dense,
    )


@kernel
def balance(functions: Functions, newton: Newton, h: float) -> tuple[int, bool]:
    """Move x and f until the laws agree. Return the iterations, and whether r is down to its target."""
    _predict(newton)
    iterations = shortened = 0
    while True:
        is_prediction = iterations == 0
        _find_step(functions, newton)
        share, is_shortened = _line_search(functions, newton, h, is_prediction)
        for i in range(len(newton.x)):
            newton.x[i] += share * newton.dx[i]
            newton.f[i] += share * newton.df[i]
            newton.residual[i] = newton.links.forces[i] - newton.f[i]
        if is_shortened and shortened < _MOST_SHORTENED:
            shortened += 1
        else:
            iterations += 1
        if newton.links.failed[0] != 0:
            return iterations, False
        if _is_balanced(newton):
            return iterations, True
        _renew_tangents(functions, newton, h, iterations)
        if iterations >= newton.most_iterations:
            return iterations, False
        if is_prediction or share != 1:  # far from the solution, friction had better not follow the pressure
            for k in range(len(newton.rates)):
                newton.stiffness[k, 1, 0] = newton.stiffness[k, 2, 0] = 0.0


@kernel
def try_laws(functions: Functions, newton: Newton, share: float, h: float) -> None:
    """Set the links' forces and trial states at x + share × δx."""
    links = newton.links
    links.failed[0] = 0.0
    for k in range(len(newton.rates)):
        motion = links.motion[12 * k :]
        for j in range(3):
            i = 3 * k + j
            motion[X2 + j] = x = newton.x[i] + share * newton.dx[i]
            motion[VX2 + j] = newton.drift[i] + newton.rates[k] * (x - newton.last_x[i])
        restore(links, k, links.committed)
        respond(functions, links, k, motion, h)


@kernel
def _predict(newton: Newton) -> None:
    """Take each law as elastic if it bore a force or had a stiffness, and as slack otherwise.

    The last tangent would throw a link that has yielded or slid far off as soon as it unloads.
    """
    for k in range(len(newton.rates)):
        newton.changing[k] = 0.0
        for j in range(3):
            i = 3 * k + j
            is_taut = newton.last_g[i] != 0 or newton.tangents[k, j, j] != 0
            slope = newton.greatest[i] if is_taut else newton.reference[i] if newton.is_loose else 0.0
            newton.stiffness[k, j, 0] = newton.stiffness[k, j, 1] = newton.stiffness[k, j, 2] = 0.0
            newton.stiffness[k, j, j] = slope - newton.reference[i]
            newton.residual[i] = newton.stiffness[k, j, j] * (newton.x[i] - newton.last_x[i])


@kernel
def _renew_tangents(functions: Functions, newton: Newton, h: float, iteration: int) -> None:
    for k in range(len(newton.rates)):
        _set_nudges(newton, k)
        slopes = newton.tangents[k]
        tangent(functions, newton.links, k, h, newton.rates[k], newton.nudges, slopes)
        for j in range(3):
            reference = newton.reference[3 * k + j]
            change = slopes[j, j] - reference - newton.stiffness[k, j, j]
            if abs(change) > _SWITCH * newton.greatest[3 * k + j] > 0:
                newton.changing[k] = iteration
            for column in range(3):
                newton.stiffness[k, j, column] = slopes[j, column]
            newton.stiffness[k, j, j] -= reference * (1 - _TRACE if newton.is_loose else 1.0)


@kernel
def _set_nudges(newton: Newton, k: int) -> None:
    """Well above the rounding of x, and if possible well within the range over which the link is elastic."""
    forces = newton.links.forces
    force = max(abs(forces[3 * k]), abs(forces[3 * k + 1]), abs(forces[3 * k + 2]))
    for j in range(3):
        i = 3 * k + j
        stretch = force / newton.greatest[i] if newton.greatest[i] > 0 else 0.0
        length = max(abs(newton.x[i]), abs(newton.last_x[i]), stretch, 1e-100)
        nudge = min(_NUDGE * length, 1e-4 * stretch) if stretch > 0 else _NUDGE * length
        newton.nudges[j] = newton.acts[i] * max(nudge, 1e3 * EPSILON * length)


@kernel
def _is_balanced(newton: Newton) -> bool:
    largest = 0.0
    for i in range(len(newton.x)):
        largest = max(largest, abs(newton.links.forces[i]), abs(newton.last_g[i]))
    allowed = min(newton.relative * largest, newton.absolute)
    for k in range(len(newton.rates)):
        for j in range(3):
            i = 3 * k + j
            terms = newton.reference[i] * (abs(newton.x[i]) + abs(newton.last_x[i]))
            for column in range(3):
                terms += abs(newton.stiffness[k, j, column] * newton.x[3 * k + column])
            if not abs(newton.residual[i]) <= allowed + 4 * EPSILON * terms:
                return False
    return True


@kernel
def _find_step(functions: Functions, newton: Newton) -> None:
    """δx, and δf = r + (D + k) δx."""
    dx, df, size = newton.dx, newton.df, len(newton.x)
    if len(newton.flexibility) < size:
        call(functions.curves[newton.sparse_step], (0.0,))
        return
    count = _solve_engaged(newton)
    for i in range(size):
        df[i], dx[i] = newton.residual[i], 0.0
    for a in range(count):  # δf holds δp = r + D δx until δx is known on every row
        k, column = divmod(newton.engaged[a], 3)
        for j in range(3):
            df[3 * k + j] += newton.stiffness[k, j, column] * newton.matrix[a, count]
    for loaded in range(size):
        if df[loaded] != 0:
            for i in range(size):
                dx[i] -= newton.flexibility[loaded, i] * df[loaded]
    for a in range(count):  # which has not lost digits to that sum
        dx[newton.engaged[a]] = newton.matrix[a, count]
    for i in range(size):
        df[i] += newton.reference[i] * dx[i]


@kernel
def _solve_engaged(newton: Newton) -> int:
    """List the rows whose motion changes D δx, put their δx in the matrix's last column, and count them."""
    engaged, matrix, flexibility, stiffness = (
        newton.engaged,
        newton.matrix,
        newton.flexibility,
        newton.stiffness,
    )
    count = 0
    for k in range(len(newton.rates)):
        for j in range(3):
            if stiffness[k, 0, j] != 0 or stiffness[k, 1, j] != 0 or stiffness[k, 2, j] != 0:
                engaged[count] = 3 * k + j
                count += 1
    for a in range(count):
        i = engaged[a]
        for b in range(count):
            k, column = divmod(engaged[b], 3)
            term = 1.0 if a == b else 0.0
            for j in range(3):
                term += flexibility[3 * k + j, i] * stiffness[k, j, column]
            matrix[a, b] = term
        matrix[a, count] = 0.0
        for loaded in range(len(newton.x)):
            matrix[a, count] -= flexibility[loaded, i] * newton.residual[loaded]
    _eliminate(matrix, count)
    return count


@kernel
def _eliminate(matrix: Floats, count: int) -> None:
    """Gauss's elimination, with row pivoting. Column `count` holds the right side, then the solution."""
    for a in range(count):
        pivot = a
        for b in range(a + 1, count):
            if abs(matrix[b, a]) > abs(matrix[pivot, a]):
                pivot = b
        for c in range(a, count + 1):
            matrix[a, c], matrix[pivot, c] = matrix[pivot, c], matrix[a, c]
        for b in range(a + 1, count):
            factor = matrix[b, a] / matrix[a, a]
            if factor != 0:
                for c in range(a + 1, count + 1):
                    matrix[b, c] -= factor * matrix[a, c]
    for a in range(count - 1, -1, -1):
        for c in range(a + 1, count):
            matrix[a, count] -= matrix[a, c] * matrix[c, count]
        matrix[a, count] /= matrix[a, a]


@kernel
def _line_search(functions: Functions, newton: Newton, h: float, is_prediction: bool) -> tuple[float, bool]:
    """The share of the step to take, at which the laws are left; and whether they have shortened it.

    The residual along the step, δx·r, rises through zero at the best share. Without this, Newton's method
    jumps for ever from one side of a contact's narrow range of sticking to the other.
    """
    first = ceiling = 0.0
    for i in range(len(newton.x)):
        first += newton.dx[i] * newton.residual[i]
        ceiling = max(ceiling, _GROWTH * abs(newton.residual[i]), abs(newton.last_g[i]))
    share = _limited(newton, first) if newton.is_loose and not is_prediction else 1.0
    first *= math.copysign(1.0, share)
    low, at_low, high, at_high, trial = 0.0, first, share, math.inf, 0
    while True:
        try_laws(functions, newton, share, h)
        if is_prediction or trial == _MOST_TRIALS:
            break
        along, largest = _residual_at(newton, share)
        if newton.links.failed[0] != 0 or largest > ceiling:
            high, at_high = share, math.inf
        elif first < 0 and along > -first * (_OVERSHOOT if trial == 0 else _NEAR_ROOT):
            high, at_high = share, along
        elif trial > 0 and largest < 0.75 * ceiling and (first >= 0 or along < _NEAR_ROOT * first):
            low, at_low = share, along
        else:
            break
        # False position is exact on one straight piece of the laws, and bisection finds that piece.
        weight = at_low / (at_low - at_high) if trial % 2 == 0 and at_high < math.inf else 0.5
        share, trial = low + weight * (high - low), trial + 1
    return share, 0 < trial < _MOST_TRIALS


@kernel
def _residual_at(newton: Newton, share: float) -> tuple[float, float]:
    """Along the step, and its largest term."""
    along = largest = 0.0
    for i in range(len(newton.x)):
        residual = newton.links.forces[i] - newton.f[i] - share * newton.df[i]
        along, largest = along + newton.dx[i] * residual, max(largest, abs(residual))
    return math.copysign(1.0, share) * along, largest


@kernel
def _limited(newton: Newton, first: float) -> float:
    """The share of a step that is within reach. Rounding decides the sign of one that nothing resists."""
    length = longest = 0.0
    for i in range(len(newton.x)):
        if newton.reference[i] > 0:
            length = max(length, abs(newton.x[i]), abs(newton.residual[i]) / newton.reference[i])
            longest = max(longest, abs(newton.dx[i]))
    return math.copysign(_REACH * length / longest, -first) if longest > _REACH * length else 1.0
