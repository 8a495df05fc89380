"""Long, rough steps along a path of which only the end matters."""

from collections.abc import Iterator

from asterlite.continuation.arcs import round_corner
from asterlite.continuation.equations import AnyPoint
from asterlite.continuation.newton import corrected, on_plane
from asterlite.continuation.step_control import StepControl

STEPS = StepControl(first=0.1, shortest=1e-6, always_kept=1e-5, tolerated=2.0, most_growth=2.0, safety=1.0)
LONGEST = 0.3
TURN_PER_STEP = 0.5  # radians, of the tangent
CORNER = 0.02  # a shorter step that fails has met a corner
RETREAT = 2.5  # a step that fails is this many times too long


def rough_steps(point: AnyPoint) -> Iterator[AnyPoint]:
    """Pseudo-arclength steps, until the path cannot be followed. Folds and branch points go unnoticed.

    Newton's tolerance is taken as a share of each step.
    """
    equations = point.equations
    step = solved_for = STEPS.first
    while step > STEPS.shortest:
        if step < solved_for / RETREAT**2:  # the point is too far off the path for so short a step
            plane = on_plane(point.normal, point.unknowns)
            point, solved_for = corrected(equations, point.unknowns, plane, None, step) or point, step
        guess = point.unknowns + step * point.tangent
        end = corrected(equations, guess, on_plane(point.normal, guess), step, step)
        if end is None and step < CORNER:
            end = round_corner(point, step, step)
        elif end and STEPS.rejects(step, _turn(point, end)):
            end = None
        if end is None:
            step /= RETREAT
            continue
        step, solved_for = (
            min(
                STEPS.following(step, min(_turn(point, end), 1.0) if step < CORNER else _turn(point, end)),
                LONGEST,
            ),
            step,
        )
        yield (point := end)


def _turn(start: AnyPoint, end: AnyPoint) -> float:
    return start.equations.length(end.tangent - start.tangent, start.unknowns) / TURN_PER_STEP
