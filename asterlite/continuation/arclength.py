"""Pseudo-arclength continuation (Keller, 1977), with a cubic predictor."""

from collections.abc import Generator
from typing import Generic

from asterlite.arrays import Floats
from asterlite.continuation.arcs import Jump, on_cubic, round_corner
from asterlite.continuation.bifurcations import BRACKET, located
from asterlite.continuation.equations import AnyPoint, DeadEnd, Solution
from asterlite.continuation.newton import corrected, on_plane
from asterlite.continuation.step_control import StepControl

STEPS = StepControl(first=0.002, shortest=1e-9, always_kept=1e-5)
TURN_PER_STEP = 0.3  # radians, of the tangent
CORNER = 2e-5  # a shorter step that fails, or comes back, has met a corner


class Steering(Generic[AnyPoint]):
    """How an analysis bends the steps to its needs. As it stands, it leaves them alone."""

    seeks_bifurcations = True
    passes_jumps = False  # whether a step may land on another branch that goes on smoothly from this one

    def prepared(self, point: AnyPoint) -> list[AnyPoint]:
        """If other equations suit the next step, the point as a solution of those.

        Any bifurcations that the change has made it pass come before it.
        """
        return []

    def landing(self, point: AnyPoint, guess: Floats, step: float) -> AnyPoint | None:
        """The end of the branch, if that is why no solution lies near `guess`."""
        return None

    def coarseness(self, start: AnyPoint, end: AnyPoint) -> float:
        """A step's length over the longest that the analysis wants."""
        return 0.0

    def allows(self, point: AnyPoint) -> bool:
        """Whether the steps may go there. If not, they end near the edge."""
        return True

    def refined(self, start: AnyPoint, points: list[AnyPoint]) -> list[AnyPoint]:
        """Likewise, the start of a step in finer equations, if its points are not precise enough."""
        return []


def arclength_steps(
    point: AnyPoint, steering: Steering[AnyPoint], control: StepControl = STEPS
) -> Generator[list[AnyPoint], None, AnyPoint]:
    """From a solved point, yield the points of each step: any bifurcations on the way, then its end.

    If the branch ends, return its last point. If it cannot be followed, raise `DeadEnd`.
    """
    step = control.first
    before: AnyPoint | None = None  # the point behind, if a smooth arc joins them
    lead: list[AnyPoint] = []  # a new start, to be yielded with the next step
    is_new = True
    while step > control.shortest:
        if is_new and (lead := steering.prepared(point)):
            point, before = lead[-1], None
        is_new = False
        guess = _prediction(before, point, step)
        end = corrected(point.equations, guess, on_plane(point.normal, guess), reach=step)
        if end is None and (last := steering.landing(point, guess, step)):
            yield [*lead, last]
            return last
        is_corner = step < CORNER and (end is None or end.orientation * point.orientation < 0)
        if is_corner:
            end = round_corner(point, step) or (end if end and _bend(point, end, step) < 1 else None)
        if end and not steering.allows(end):
            if step < 2 * control.first:
                raise DeadEnd("it leaves the part that is wanted.")
            end = None
        if end is None:
            step, before = step / 3, None
            continue

        excess = max(_bend(point, end, step), steering.coarseness(point, end))
        if control.rejects(step, excess) and not is_corner:
            step = control.shortened(step, excess)
            continue
        try:
            points = located(point, end, steering.passes_jumps) if steering.seeks_bifurcations else []
        except Jump as jump:
            reached = max(point.ahead(jump.last.unknowns), point.ahead(jump.missed) / 2, BRACKET / 2)
            step = min(reached, step / 1.5)
            continue
        if not (points and points[-1].unknowns is end.unknowns):  # as it is if a jump has just led to it
            points.append(end)
        if finer := steering.refined(point, points):
            point, lead, before = finer[-1], [*(each for each in lead if each.bifurcation), *finer], None
            continue

        yield lead + points
        is_smooth = excess <= control.tolerated and not any(each.follows_jump for each in points)
        point, is_new, before = end, True, point if is_smooth else None
        step = control.following(step, excess) if excess <= control.tolerated else step * control.most_growth
    raise DeadEnd("Newton's method does not converge, however short the step.")


def _bend(start: Solution, end: Solution, step: float) -> float:
    """How much a step turns, over what is wanted."""
    turn = start.equations.length(end.tangent - start.tangent, end.unknowns)
    drift = start.equations.length((end.unknowns - start.unknowns) / step - start.tangent, end.unknowns)
    return max(turn, 2 * drift) / TURN_PER_STEP


def _prediction(before: Solution | None, point: Solution, step: float) -> Floats:
    if before is None:
        return point.unknowns + step * point.tangent
    length = point.equations.length(point.unknowns - before.unknowns, (before.unknowns + point.unknowns) / 2)
    guess = on_cubic(before, point, length, 1 + step / length)
    return point.equations.without_drift(point, guess)
