"""One connected piece of a response curve: its steps, and the rows that they give."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice

import numpy as np

from asterlite.continuation.arclength import STEPS, arclength_steps
from asterlite.continuation.arcs import Jump, between, distance
from asterlite.continuation.bifurcations import BRACKET
from asterlite.continuation.equations import BRANCH_POINT, DeadEnd
from asterlite.errors import listing, setting
from asterlite.forced.gauges import Gauges
from asterlite.forced.rows import CurveRow, curve_row, edge_of_stability
from asterlite.forced.steering import FREQUENCY_STEP, MOTION_STEP, ResponseSteering
from asterlite.periodic.balance.equations import Point
from asterlite.periodic.balance.orbit import Orbit
from asterlite.periodic.modes.harmonics import precise_at
from asterlite.periodic.modes.problem import OrbitProblem
from asterlite.periodic.modes.targets import Frequency
from asterlite.periodic.stability.tori import with_tori
from asterlite.progress import Progress

MOST_STEPS = 5000
FEWEST_ROWS = 20  # across the band
NEAREST_ROWS = 0.1  # of the longest step
SAME_FREQUENCY, SAME_MOTION = 1e-3, 2e-2  # relative
ROUGH, MOST_ROUGH_STEPS = 0.03, 150  # a curve that keeps a larger error for longer is given up
RUNAWAY = 1e16  # times the energy at the start
# Each sample at which friction begins to slide, or a damper to push, leaves a slight corner in the curve.
CONTROL = replace(STEPS, first=0.02, always_kept=0.01)


@dataclass(frozen=True)
class Sweep:
    """What the pieces of a curve share."""

    band: tuple[float, float]
    wanted: tuple[float, ...]
    gauges: Gauges
    progress: Progress

    @cached_property
    def targets(self) -> list[Frequency]:
        """The two ends first."""
        inside = [Frequency(value) for value in set(self.wanted) - set(self.band)]
        return [Frequency(value, ends=True) for value in self.band] + inside

    @cached_property
    def span(self) -> float:
        """Of ln ω, as is the `longest_step`."""
        return math.log(self.band[1] / self.band[0])

    @cached_property
    def longest_step(self) -> float:
        return min(FREQUENCY_STEP, abs(self.span) / FEWEST_ROWS)

    def share(self, frequency: float) -> float:
        """Of the way across the band."""
        return math.log(frequency / self.band[0]) / self.span


def is_same_orbit(first: Orbit, second: Orbit) -> bool:
    """By their fundamentals, since two orbits on either side of a fold may have much the same energy."""
    frequency, energy = abs(first.omega / second.omega - 1), abs(first.energy / second.energy - 1)
    if frequency > SAME_FREQUENCY or energy > SAME_MOTION:
        return False
    one, other = (each.model.shapes @ each.spectrum[:, 1] for each in (first, second))
    return bool(np.linalg.norm(one - other) < SAME_MOTION * np.linalg.norm(one))


class Piece:
    """It is followed a little way out of the band, where it has no rows, in case it folds back.

    It ends on any of the `known` orbits, which other pieces have at the band's ends or at branch points.
    """

    def __init__(self, problem: OrbitProblem, sweep: Sweep, name: str, known: Sequence[Orbit]) -> None:
        self.problem, self._sweep, self._name, self._known = problem, sweep, name, list(known)
        self.rows: list[CurveRow] = []
        self.dead_end = ""  # why it stops short, if it does
        self.branch_points: list[Point] = []
        self._is_inside = True
        self._trail: list[Point] = []  # from the last row on
        self._missed: list[float] = []
        self._rough_steps = 0

    @property
    def edges(self) -> list[Orbit]:
        """Its orbits at either end of the band."""
        return [row.orbit for row in self.rows if row.frequency in self._sweep.band]

    @property
    def warnings(self) -> list[str]:
        values = listing(f"{value:g}" for value in self._missed)
        missed = f"{self._name} passes {values} Hz, but no orbit is found there for a row."
        return [self.dead_end] * bool(self.dead_end) + [missed] * bool(self._missed)

    def follow(self, start: Point, margins: tuple[float, float]) -> None:
        """`margins` are how far it may go, in ln ω, beyond the first end of the band and the second."""
        sweep, last = self._sweep, start
        if not self.rows:
            self._add(start, min(sweep.targets[:2], key=lambda end: abs(end.excess(start))))
        steps = arclength_steps(start, ResponseSteering(self.problem, sweep.longest_step), CONTROL)
        try:
            for points in islice(with_tori(steps, start), MOST_STEPS):
                for point in points:
                    if self._has_rejoined(last, point) or self._ends_between(last, point):
                        return
                    last = point
                share = sweep.share(last.frequency)
                beyond = max(-share, share - 1) * abs(sweep.span)
                if sweep.progress.interrupted or (not self._is_inside and beyond > margins[share > 0.5]):
                    return
                sweep.progress.report(
                    min(max(share, 0.0), 1.0), f"{len(self.rows)} rows, {last.frequency:.5g} Hz"
                )
                self._check_worth(last)
            raise DeadEnd(f"it has not left the band in {MOST_STEPS} steps.")
        except DeadEnd as reason:
            if self._is_inside:
                self.dead_end = f"{self._name} stops at {last.frequency:.6g} Hz: {reason}"

    def _check_worth(self, point: Point) -> None:
        if point.joules > RUNAWAY * self.rows[0].energy:
            raise DeadEnd("its amplitude grows without end, at a resonance that nothing damps.")
        method = self.problem.method
        is_rough = point.error > max(ROUGH, method.precision) and not method.harmonics
        self._rough_steps = self._rough_steps + 1 if is_rough else max(self._rough_steps - 1, 0)
        if self._rough_steps > MOST_ROUGH_STEPS:
            raise DeadEnd(
                f"its impacts are too brief for {point.equations.basis.harmonics} harmonics, and no more "
                f"can be added. Use {setting('stepped_sine')}."
            )

    def reverse(self) -> None:
        rows = self.rows[::-1]
        joins = [False, *(row.orbit.is_continuous for row in rows)]
        self.rows = [
            replace(row, orbit=replace(row.orbit, tangent=-row.orbit.tangent, is_continuous=is_joined))
            for row, is_joined in zip(rows, joins, strict=False)
        ]

    def _ends_between(self, last: Point, point: Point) -> bool:
        """Add the rows after `last` up to `point`, and tell whether the piece ends among them."""
        found: list[tuple[Point, Frequency | None]] = [(peak, None) for peak in _peak(last, point)]
        for target in self._sweep.targets:
            passages = target.passages(last, point)
            self._missed += [target.value for each in passages if each is None]
            found += [(each, target) for each in passages if each]
        if last.equations is point.equations:
            found.sort(key=lambda pair: last.ahead(pair[0].unknowns))
        if point.is_row and not any(each is point for each, _ in found) and self._shows(point):
            found.append((point, None))
        for each, at in found:
            if at and at.ends:
                if self._ends_on_edge(precise_at(self.problem, each, at), at):
                    return True
            elif 0 <= self._sweep.share(each.frequency) <= 1:
                self._add(precise_at(self.problem, each, at) if at else each, at)
        self._is_inside = 0 < self._sweep.share(point.frequency) < 1
        self._trail = [*self._trail, replace(point, last=None)] if self._is_inside else []
        return False

    def _ends_on_edge(self, point: Point, edge: Frequency) -> bool:
        is_known = any(is_same_orbit(point.orbit(), each) for each in [*self._known, *self.edges[:1]])
        is_entering = not self._trail
        if not (is_known and is_entering):
            self._add(point, edge)
        if not is_entering:
            self._trail = []
        # A motion that touches no stop is linear, and has no fold.
        return is_known or (point.is_linear and not is_entering)

    def _shows(self, point: Point) -> bool:
        """Whether it is worth a row: steps also follow the turns of high harmonics, which no plot shows."""
        row = self.rows[-1].orbit
        across = math.log(point.omega / row.omega) / self._sweep.longest_step
        upwards = math.log(point.joules / row.energy) / MOTION_STEP
        return bool(point.bifurcation or row.bifurcation) or math.hypot(across, upwards) > NEAREST_ROWS

    def _has_rejoined(self, last: Point, point: Point) -> bool:
        """Whether it is back on the curve that it left, at `point` or just before."""
        return False

    def _add(self, point: Point, target: Frequency | None) -> None:
        gauges = self._sweep.gauges
        row = curve_row(point, gauges, target.value if target else None)
        if not self._trail:
            row = replace(row, orbit=replace(row.orbit, is_continuous=False))
        elif edge := edge_of_stability(self.rows[-1], [*self._trail, point], row, gauges):
            self.rows.append(edge)
        if point.bifurcation == BRANCH_POINT:
            self.branch_points.append(replace(point, last=None))
        self.rows.append(row)
        self._trail = [replace(point, last=None)]


def _peak(start: Point, end: Point) -> Iterator[Point]:
    """The orbit between two at which the RMS motion is largest, if there is one."""
    if not (end.is_joined and start.equations is end.equations):
        return
    balance = start.equations
    before, after = (balance.model.mass.dot(each.q * balance.q(each.tangent)).sum() for each in (start, end))
    if before > 0 > after and distance(start, end) > 10 * BRACKET:
        with suppress(Jump):
            yield between(start, end, before / (before - after))
