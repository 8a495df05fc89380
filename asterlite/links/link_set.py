"""All the links of a problem, as arrays, and the kernels by which any solver works them.

A solver sets `motion` from its unknowns, through each link's `Attachment`, and calls `respond`. That gives
the forces, and a *trial* state. Before it tries the same step again it calls `rewind`, and once it accepts
the step, `commit`. A scheme that never goes back needs neither.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from asterlite.arrays import Floats, Integers
from asterlite.compiled.curves import ScalarFunction, joined
from asterlite.compiled.kernels import call, copy, kernel
from asterlite.compiled.runner import Functions, python_functions
from asterlite.links.law import HOLDS, VX1, X1, Law
from asterlite.links.link import Link

_PARAMETERS, _FIRST_SLOT, _END_SLOT = range(3)  # the columns of `starts`


class LinkSet(NamedTuple):
    parameters: Floats  # those of all the laws, end to end
    starts: Integers  # (links, 3); unsigned, which spares compiled code the test for a negative index
    motion: Floats  # 12 numbers a link
    forces: Floats  # 3 numbers a link
    trial: Floats  # the states of all the links, end to end
    committed: Floats  # the same, at the end of the last step
    failed: Floats  # one number: the link whose law has failed, counted from 1; 0 while all is well


def state_size(links: Sequence[Link]) -> int:
    return sum(len(link.law.slots) for link in links)


def link_set(links: Sequence[Link]) -> LinkSet:
    """The links at rest, with no past."""
    return law_set([link.law for link in links], np.array([link.attachment.rest for link in links]))


def law_set(laws: Sequence[Law], rests: Floats) -> LinkSet:
    """The same, from each link's law and its six positions at rest."""
    parameters, starts = joined([law.parameters(rest) for law, rest in zip(laws, rests, strict=True)])
    slots = np.cumsum([0, *(len(law.slots) for law in laws)])
    return LinkSet(
        parameters,
        np.column_stack([starts[:-1], slots[:-1], slots[1:]]).astype(np.uint32, order="C"),
        np.pad(rests.reshape(-1, 6), ((0, 0), (0, 6))).ravel(),
        np.zeros(3 * len(laws)),
        np.zeros(slots[-1]),
        np.zeros(slots[-1]),
        np.zeros(1),
    )


def link_functions(links: Sequence[Link], curves: Sequence[ScalarFunction] = ()) -> Functions:
    """What kernels need in order to call these links' laws, and some other curves."""
    return python_functions(
        curves, [link.law.respond for link in links], [link.law.curve() for link in links]
    )


@kernel
def respond(functions: Functions, links: LinkSet, k: int, motion: Floats, dt: float) -> None:
    """Set the force of link k for this motion, and advance its trial state by dt."""
    parameters = links.parameters[links.starts[k, _PARAMETERS] :]
    state = links.trial[links.starts[k, _FIRST_SLOT] :]
    force = links.forces[3 * k :]
    force[0] = force[1] = force[2] = 0.0
    if call(functions.laws[k], (parameters, state, motion, force, dt, functions.law_curves[k])) != HOLDS:
        links.failed[0] = k + 1


@kernel
def trial_entry(links: LinkSet, k: int, slot: int) -> float:
    return links.trial[links.starts[k, _FIRST_SLOT] + slot]


@kernel
def commit(links: LinkSet) -> None:
    copy(links.trial, links.committed)


@kernel
def rewind(links: LinkSet) -> None:
    copy(links.committed, links.trial)


@kernel
def restore(links: LinkSet, k: int, states: Floats) -> None:
    """Set the trial state of link k alone, from `links.committed` or from a copy of `links.trial`."""
    for i in range(links.starts[k, _FIRST_SLOT], links.starts[k, _END_SLOT]):
        links.trial[i] = states[i]


@kernel
def tangent(
    functions: Functions, links: LinkSet, k: int, dt: float, rate: float, nudges: Floats, out: Floats
) -> None:
    """Set `out` (3, 3) to the stiffness of link k over a step dt: −∂force/∂(its first node's position).

    The velocity changes by `rate` times the position: γ/(β dt) in Newmark's scheme, 1/dt in statics. The
    derivative is a central difference of the law itself, from its committed state. So it is consistent with
    whatever the law computes, be it a return mapping, substeps or a user's function. `nudges` (3,) are its
    half-widths, well below the motion; 0 leaves an axis out. It leaves the link as `rewind` and `respond` do.
    """
    motion, force, failed = links.motion[12 * k :], links.forces[3 * k :], links.failed[0]
    for j in range(3):
        position, velocity, nudge = motion[X1 + j], motion[VX1 + j], nudges[j]
        out[0, j] = out[1, j] = out[2, j] = 0.0
        if nudge == 0:
            continue
        for sign in (-1.0, 1.0):
            motion[X1 + j], motion[VX1 + j] = position + sign * nudge, velocity + sign * nudge * rate
            restore(links, k, links.committed)
            respond(functions, links, k, motion, dt)
            for i in range(3):
                out[i, j] -= sign * force[i] / (2 * nudge)
        motion[X1 + j], motion[VX1 + j] = position, velocity
    links.failed[0] = failed
    restore(links, k, links.committed)
    respond(functions, links, k, motion, dt)
