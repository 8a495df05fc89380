"""Warnings about contacts that are valid, but are seldom what their author meant."""

from collections.abc import Sequence

import numpy as np

from asterlite.arrays import Floats
from asterlite.errors import listing, warn
from asterlite.links.law import Law
from asterlite.links.laws.buckling import Buckling
from asterlite.links.laws.impact import Impact
from asterlite.links.obstacles import Obstacle
from asterlite.transient.on_modes.problem import ModalProblem

from ...concepts.transient import LinkHistory
from .placement import PlacedLink

_FAR_INSIDE = 10  # clearances
_NEGLIGIBLE = 1e-10  # of the largest term of the basis
_FEWEST_RECORDS = 8  # in the average contact
_ONE_DIRECTION = 1e-3  # the most friction across a line, over that along it
_STILL = 1e-6  # the most motion towards an obstacle, over that in other directions


def check_placements(placed: Sequence[PlacedLink], problem: ModalProblem) -> None:
    """Before the run."""
    if not placed:
        return
    assert problem.system.basis is not None
    shapes = (problem.system.basis.at(), *(support.shape for support in problem.excitation.supports))
    largest = max(np.abs(each).max() for each in shapes)
    for rank, (link, _, keywords) in enumerate(placed):
        if not isinstance(link.law, Impact | Buckling):
            continue
        obstacle, rest = link.law.obstacle, link.attachment.rest
        gap, clearance = obstacle.gap(rest, rest), obstacle.gap(rest, np.zeros(6))
        if keywords.ORIG_OBST and 0 < _FAR_INSIDE * clearance < -gap:
            warn(
                f"{link.name} starts {-gap:.3g} deep in its obstacle, whose clearance is {clearance:.3g}. "
                "Check ORIG_OBST, the obstacle's centre in global coordinates, and NORM_OBST, its axis."
            )
        if gap > 0 and not _can_close(problem, rank, obstacle, largest):
            warn(
                f"{link.name} can never act: no mode moves the node towards the obstacle. Check its "
                "supports, and NORM_OBST, which is the axis of the hole and not the direction of the contact."
            )


def _can_close(problem: ModalProblem, rank: int, obstacle: Obstacle, largest_shape: float = 0.0) -> bool:
    """Whether a mode or a support moves a contact towards its obstacle."""
    motions = np.hstack([problem.link_shapes[rank], problem.support_shapes[rank]])
    closing = (motions[:3] - motions[3:])[list(obstacle.normal_axes())]
    return bool(np.abs(closing).max() > _NEGLIGIBLE * max(largest_shape, np.abs(motions).max()))


def check_default_clearances(placed: Sequence[PlacedLink], histories: Sequence[LinkHistory]) -> None:
    for (link, _, keywords), history in zip(placed, histories, strict=True):
        sized_by_jeu = keywords.OBSTACLE and keywords.OBSTACLE.kind in ("CERCLE", "PLAN_Y", "PLAN_Z")
        if sized_by_jeu and not keywords.given("JEU") and not history["normal_force"].any():
            warn(f"{link.name} is in contact at no record. Its JEU was not given, and is 1 by default.")


def holds(law: Law) -> bool:
    """Whether a link can keep a structure in place, as a bare stop cannot."""
    return law.static_friction > 0 if isinstance(law, Impact) else not isinstance(law, Buckling)


def check_directions(problem: ModalProblem, histories: Sequence[LinkHistory]) -> None:
    """Warn of a node that moves by more than its gap, but towards none of its obstacles."""
    idle, approached = [], set()
    for rank, (link, history) in enumerate(zip(problem.links, histories, strict=True)):
        if not isinstance(link.law, Impact | Buckling):
            continue
        obstacle, rest = link.law.obstacle, link.attachment.rest
        travel = np.array([np.ptp(history[f"{axis}1"] - history[f"{axis}2"]) for axis in "xyz"])
        if travel[list(obstacle.normal_axes())].max() > _STILL * travel.max():
            approached.add(history.nodes[0])
        elif 0 < obstacle.gap(rest, rest) < travel.max() and _can_close(problem, rank, obstacle):
            idle.append((link, history.nodes[0], travel))
    for link, node, travel in idle:
        if node not in approached:
            along = listing(f"{x + 0.0:.3g}" for x in link.attachment.axes[travel.argmax()].round(6))
            warn(
                f"{link.name} never acts: its node moves by {travel.max():.3g} along ({along}), and not at "
                "all towards the obstacle. Check the obstacle's TYPE, and NORM_OBST, which is the axis of "
                "the hole and not the direction of the contact."
            )


def check_records_in_contact(name: str, touching: np.ndarray) -> None:
    contacts = np.count_nonzero(np.diff(touching.astype(int), prepend=0) > 0)
    if touching.sum() < _FEWEST_RECORDS * contacts:
        warn(
            f"The average contact of {name} holds {touching.sum() / contacts:.1f} records, too few for its "
            "statistics. Keep ten or more, with a smaller PAS_ARCH or PAS in DYNA_VIBRA."
        )


def check_friction_for_wear(name: str, history: LinkHistory) -> None:
    """code_aster's rule waits for a velocity to turn back within a step, which is rare in a plane."""
    if "last_velocity_1" not in history.slots:
        return
    friction: Floats = np.array([history["tangential_force_1"], history["tangential_force_2"]])
    across, along = np.linalg.eigvalsh(friction @ friction.T)
    if across > _ONE_DIRECTION**2 * along:
        warn(
            f"Friction in {name} acts in two directions. With code_aster's rule for sticking, its "
            "wear power then depends on the time step and on the units. Give the link ADHERENCE='FORCE'."
        )
