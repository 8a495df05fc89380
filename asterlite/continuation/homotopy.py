"""Long, rough steps along a path of which only the end matters."""

from collections.abc import Iterator

from asterlite.continuation.arcs import round_corner
from asterlite.continuation.equations import AnyPoint
from asterlite.continuation.newton import corrected, on_plane
from asterlite.continuation.step_control import StepControl

STEPS = StepControl(first=0.1, shortest=1e-6, always_kept=1e-5, tolerated=1.6, most_growth=2.0, safety=1.0)
LONGEST = 0.3
TURN_PER_STEP = 0.7  # radians, of the tangent
RETREAT = 2.5  # a step that fails is this many times too long
CORNER = 0.02  # a shorter one that fails may have met a corner
CROSSING = 0.06  # a longer one that changes the orientation may have landed on the way back


def rough_steps(point: AnyPoint) -> Iterator[AnyPoint]:
    """Pseudo-arclength steps, until the path cannot be followed. Folds and branch points go unnoticed.

    Newton's tolerance is taken as a share of each step. So a point may prove to be off the path, and is then
    taken back.
    """
    equations, step = point.equations, STEPS.first
    behind: list[tuple[AnyPoint, float]] = []  # each point, and the step that left it
    solved_for = step
    while step > STEPS.shortest:
        if step < solved_for / (1.5 * RETREAT):
            plane = on_plane(point.normal, point.unknowns)
            if closer := corrected(equations, point.unknowns, plane, solved_for, step):
                point, solved_for = closer, step
            elif behind:
                point, solved_for = behind.pop()
                step = solved_for / RETREAT
                continue
        if (end := _step(point, step)) is None:
            step /= RETREAT
            continue
        behind.append((point, step))
        excess = min(_turn(point, end), 1.0) if step < CORNER else _turn(point, end)
        point, solved_for, step = end, step, min(STEPS.following(step, excess), LONGEST)
        yield end


def _step(point: AnyPoint, step: float) -> AnyPoint | None:
    guess = point.unknowns + step * point.tangent
    end = corrected(point.equations, guess, on_plane(point.normal, guess), step, step)
    if (
        end
        and not STEPS.rejects(step, _turn(point, end))
        and (step < CROSSING or end.orientation == point.orientation)
    ):
        return end
    return round_corner(point, step, step) if step < CORNER else None


def _turn(start: AnyPoint, end: AnyPoint) -> float:
    return start.equations.length(end.tangent - start.tangent, start.unknowns) / TURN_PER_STEP
