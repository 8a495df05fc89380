"""The rows of a branch: those of its steps, those at the values asked for, and where they end."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby, islice, takewhile

from asterlite.continuation.equations import BRANCH_POINT, DeadEnd
from asterlite.errors import SolverError, listing, setting
from asterlite.periodic.balance.equations import Point
from asterlite.periodic.balance.orbit import Orbit
from asterlite.periodic.modes.grazing import reach
from asterlite.periodic.modes.harmonics import precise_at
from asterlite.periodic.modes.problem import ModeProblem, Steps
from asterlite.periodic.modes.stop_criteria import StopCriteria, check_bounds, energy_and_frequency
from asterlite.periodic.modes.targets import Energy, Target
from asterlite.periodic.stability.bifurcations import is_mirror, regains_symmetry
from asterlite.progress import Progress

MOST_STEPS = 3000  # when the caller sets no number
RUNAWAY = 1e5  # gaps of amplitude, at which a branch with no bound on its energy or steps is given up
SAME_ORBIT, NEAR = 1e-5, 1e-2  # relative, in energy and in frequency


def _apart(orbit: Orbit, point: Point) -> float:
    return max(abs(orbit.energy / point.joules - 1), abs(orbit.omega / point.omega - 1))


class BranchRecorder:
    """Turns the points of the steps into rows, adds those at the targets, and knows when to stop."""

    def __init__(self, problem: ModeProblem, criteria: StopCriteria, origin: Point) -> None:
        self.orbits: list[Orbit] = []
        self._problem, self._criteria, self._targets = problem, criteria, criteria.targets
        self._origin = self._last = origin
        self._touches = self._has_ended = self._has_jumped = False
        self._off_the_law: list[Orbit] = []
        self._missed: list[float] = []
        check_bounds(criteria, origin)
        self._note_contact(origin)

    def follow(self, first: list[Point], steps: Steps, progress: Progress) -> str:
        """Return why the branch stopped short, or '' if it did not."""
        criteria, reason = self._criteria, ""
        try:
            self._add(first)
            for count, points in enumerate(
                islice(steps, MOST_STEPS if criteria.steps is None else criteria.steps), 1
            ):
                self._add(points)
                if self._has_ended or progress.interrupted:
                    break
                progress.report(self._done(count), f"{len(self.orbits)} rows, {self._last.frequency:.5g} Hz")
            else:
                if criteria.bounds and self._problem.model.contacts:
                    reason = (
                        f"it has met no bound in {criteria.steps or MOST_STEPS} steps. Raise "
                        f"{setting('steps')}."
                    )
        except DeadEnd as dead_end:
            reason = str(dead_end)
            if not self.orbits:
                raise SolverError(f"The branch cannot leave its start: {reason}") from None
        if not self.orbits:
            self.orbits.append(self._problem.method.row(self._last))
        return reason

    def _add(self, points: list[Point]) -> None:
        for point in points:
            self._has_jumped |= point.follows_jump
            passages = [(each, found) for each in self._targets for found in each.passages(self._last, point)]
            self._missed += [target.value for target, found in passages if found is None]
            met = [(target, found) for target, found in passages if found]
            for target, found in sorted(met, key=lambda pair: self._position(pair[1], point)):
                self._add_row(found if found is point else precise_at(self._problem, found, target), target)
                if target.ends:
                    break
            self._has_ended = any(target.ends for target, _ in passages)
            if self._has_ended:
                return
            if point.is_row and not any(found is point for _, found in met):
                self._add_row(point)
            self._last = point
            self._check_end(point)

    def _position(self, found: Point, end: Point) -> float:
        if end.is_joined and self._last.equations is found.equations and not found.is_free:
            return self._last.ahead(found.unknowns)
        return abs(found.joules - self._last.joules)

    def _add_row(self, point: Point, target: Target | None = None) -> None:
        orbit = self._problem.method.row(point)
        if point.bifurcation and self._problem.method.repeats_bifurcations:
            # At the tip of a tongue several crowd together, and rounding repeats them: keep one of each kind.
            crowd = takewhile(lambda each: _apart(each, point) < SAME_ORBIT, reversed(self.orbits))
            if twin := next((each for each in crowd if each.bifurcation == point.bifurcation), None):
                if twin.broken <= point.broken:
                    return
                self.orbits.remove(twin)
        if isinstance(target, Energy):  # to the last digit, so that the row can be looked up by its value
            orbit = replace(orbit, energy=target.value)
        self.orbits.append(replace(orbit, is_continuous=False) if self._has_jumped else orbit)
        self._has_jumped = False
        if point.is_off_the_law:
            self._off_the_law.append(orbit)
        self._note_contact(point)

    def _note_contact(self, point: Point) -> None:
        if not self._touches:
            least = self._problem.method.felt_from
            model = point.equations.model
            at_rest = any(each.law.is_closed or each.law.touches_at_rest for each in model.contacts)
            self._touches = at_rest or reach(model, point.equations.basis, point.q) > least

    def _check_end(self, point: Point) -> None:
        if self._criteria.most_energy is None and self._criteria.steps is None and point.energy > RUNAWAY**2:
            raise DeadEnd("its energy grows without end, at a frequency that no longer changes.")
        if not point.bifurcation:
            return
        if point.bifurcation == BRANCH_POINT and self._criteria.bounds and is_mirror(point):
            raise DeadEnd(
                "it ends on a branch point, beyond which it would retrace itself. "
                f"Go on from there with {setting('switching')}."
            )
        passes = (
            rows for is_near, rows in groupby(self.orbits, lambda each: _apart(each, point) < NEAR) if is_near
        )
        visits = sum(
            any(each.bifurcation and _apart(each, point) < SAME_ORBIT for each in rows) for rows in passes
        )
        if visits > 2 and self._criteria.steps is None:
            raise DeadEnd("it is a closed loop, or retraces itself.")

    def _done(self, steps: int) -> float | None:
        shares = [steps / self._criteria.steps] if self._criteria.steps else []
        for bound in self._criteria.bounds:
            first, now = bound.measure(self._origin), bound.measure(self._last)
            if min(first, now) > 0 and first != bound.value:
                shares.append(math.log(now / first) / math.log(bound.value / first))
        return min(max(0.0, *shares), 1.0) if shares else None

    def warnings(self, reason: str) -> Iterator[str]:
        method, last, rows = self._problem.method, self.orbits[-1], len(self.orbits)
        end = energy_and_frequency(last.energy, last.frequency)
        if reason:
            yield f"The branch stops at {end}, its row {rows}: {reason}"
        if (harmonic := last.dominant_harmonic) > 1:
            yield (
                f"The branch ends on the tongue of an internal resonance, at {end}, "
                f"where harmonic {harmonic} holds the most energy. "
                f"For the main backbone, start from the linear mode with {method.backbone_advice()}."
            )
        if method.steps_over_tongues and regains_symmetry(self._origin.orbit(), last):
            yield (
                "The last orbit has a symmetry that the start had broken: the steps have come back to the "
                f"main branch. To stay on the other one, leave out {setting('steps_over_tongues')}."
            )
        if not self._touches:
            yield (
                "The mode touches no stop at any energy computed, so it is the linear mode: a straight line."
            )
        if self._off_the_law:
            first = self._off_the_law[0]
            yield (
                f"From {energy_and_frequency(first.energy, first.frequency)}, the contact force is too sharp "
                f"for its harmonics and strays from its law. Raise {setting('force_harmonics')} or "
                f"{setting('regularisation')}."
            )
        if self._missed:
            values = listing(f"{value:g}" for value in self._missed)
            yield f"No orbit is found at {values}, which the branch steps over within a resonance."
        if method.harmonics is None:
            coarse = [orbit for orbit in self.orbits if orbit.error > method.precision]
            if worst := max(coarse, key=lambda orbit: orbit.error, default=None):
                yield (
                    f"{setting('precision')}={method.precision:g} is not met on {len(coarse)} of {rows} "
                    f"rows. The worst, at {energy_and_frequency(worst.energy, worst.frequency)}, has an "
                    f"estimated error of {worst.error:.1e} with {worst.basis.harmonics} harmonics."
                    + " That counts the width of the band of orbits there."
                    * (not worst.is_continuous)
                )
