"""Skipping a contact for as long as it is sure to stay open. That is most of the time in a tube that rattles.

A gap changes by no more than its *reach*, the norm of the shapes that close it, times the norm of the change
of q. So one norm a step stands in for the motion of every contact. The motion is the same to the last bit.
"""

import math

import numpy as np

from asterlite.arrays import Floats
from asterlite.compiled.kernels import kernel
from asterlite.compiled.runner import Functions
from asterlite.compiled.vectors import two_products
from asterlite.links.laws.impact import Impact
from asterlite.links.link_set import respond
from asterlite.links.obstacles import gap_and_normal
from asterlite.transient.on_modes.equations import ModalEquations, ModalState, move_channel
from asterlite.transient.on_modes.problem import ModalProblem

# A row of `state.clearances`: the gap that is sure to be left; the reach, or 0; and the packed obstacle.
_LEFT, _REACH, _OBSTACLE, _COLUMNS = 0, 1, 2, 5
_SAFETY = 1.001  # on the reach, against rounding
_FEWEST_CHANNELS = 3  # to skip, for the norm to be worth its cost


def new_clearances(problem: ModalProblem, wanted: bool) -> Floats:
    rows = np.zeros((len(problem.links), _COLUMNS))
    for row, link, shapes in zip(rows, problem.links, problem.link_shapes, strict=True):
        if isinstance(law := link.law, Impact) and law.obstacle.outline is None and _forgets(law):
            row[_REACH] = _SAFETY * np.linalg.norm(
                (shapes[:3] - shapes[3:])[list(law.obstacle.normal_axes())]
            )
            row[_OBSTACLE:] = law.obstacle.packed(link.attachment.rest)
    channels = problem.link_shapes[rows[:, _REACH] > 0].any(axis=2).sum()
    return rows if wanted and channels >= _FEWEST_CHANNELS and not problem.excitation.supports else rows[:0]


def _forgets(law: Impact) -> bool:
    """Whether it keeps nothing of the steps in which it is open. code_aster's friction keeps the place."""
    return law.returns or not (law.static_friction or law.sliding_friction)


@kernel
def work_near_links(
    functions: Functions, equations: ModalEquations, state: ModalState, dt: float, is_kept: bool
) -> None:
    """As `work_links`, once q has moved by dt × v. In a step that is kept, none is skipped."""
    links, clearances = state.links, state.clearances
    travel = dt * math.sqrt(two_products(state.v, state.v, state.v)[0])
    for k in range(len(clearances)):
        clearances[k, _LEFT] -= clearances[k, _REACH] * travel
        # With a step or two to spare, so that a link records where it was just before it closed.
        if is_kept or not clearances[k, _LEFT] > 2 * clearances[k, _REACH] * travel:
            _work_link(functions, equations, state, k, dt)
            if clearances[k, _REACH] > 0:
                clearances[k, _LEFT] = gap_and_normal(clearances[k], _OBSTACLE, links.motion[12 * k :])[0]


def update_skipped_links(functions: Functions, equations: ModalEquations, state: ModalState) -> None:
    """For the record of a run that stops between two that were planned."""
    for k in np.flatnonzero(state.clearances[:, _LEFT] > 0).tolist():
        _work_link(functions, equations, state, k, 0.0)


@kernel
def _work_link(functions: Functions, equations: ModalEquations, state: ModalState, k: int, dt: float) -> None:
    for c in range(equations.link_starts[k], equations.link_starts[k + 1]):
        move_channel(equations, state.links, c, state.q, state.v)
    respond(functions, state.links, k, state.links.motion[12 * k :], dt)
