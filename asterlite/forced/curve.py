"""The curve of a forced response: its periodic orbits across a band of frequencies, through every fold."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from asterlite.continuation.arclength import STEPS, arclength_steps
from asterlite.continuation.arcs import Jump, between, distance
from asterlite.continuation.bifurcations import BRACKET
from asterlite.continuation.equations import DeadEnd, Newton
from asterlite.errors import SolverError, listing
from asterlite.forced.gauges import Gauges
from asterlite.forced.rows import CurveRow, curve_row, curve_warnings
from asterlite.forced.start import orbit_at
from asterlite.forced.steering import FREQUENCY_STEP, ResponseSteering
from asterlite.periodic.balance.condensation import condense
from asterlite.periodic.balance.equations import Point
from asterlite.periodic.balance.forced import ForcedBalance
from asterlite.periodic.balance.fourier import TURN, Basis
from asterlite.periodic.balance.modal_model import ModalModel, StructureWithStops
from asterlite.periodic.modes.harmonics import FEWEST_HARMONICS, harmonics_needed, precise_at
from asterlite.periodic.modes.problem import Discretisation, OrbitProblem
from asterlite.periodic.modes.targets import Frequency
from asterlite.periodic.stability.tori import with_tori
from asterlite.progress import Progress, long_solve

MOST_STEPS = 5000  # along one piece of the curve
FEWEST_ROWS = 20  # across the band
SAME_ORBIT = 1e-2  # relative, in energy
RUNAWAY = 1e16  # times the energy at the start
# Each sample at which friction begins to slide, or a stop to push, leaves a slight corner in the curve.
CONTROL = replace(STEPS, first=0.02, always_kept=2e-3)


@dataclass(frozen=True)
class HarmonicMethod(Discretisation):
    harmonics: int | None = None
    precision: float = 1e-4

    def balance(self, model: ModalModel, basis: Basis) -> ForcedBalance:
        return ForcedBalance(model, basis, Newton(min(self.precision / 100, 1e-6)))


@dataclass(frozen=True)
class Curve:
    rows: list[CurveRow]  # in path order
    warnings: list[str]


def response_curve(
    structure: StructureWithStops,
    band: tuple[float, float],
    gauges: Gauges,
    method: HarmonicMethod,
    wanted: tuple[float, ...] = (),
) -> Curve:
    """Follow the periodic response to the structure's `load`, from the first frequency of `band` to the second.

    The curve gains a row at each passage through a `wanted` frequency. It may leave the band before it has
    been through all its folds, so it is also followed back from the other end, if it has not come that way.
    If it fails part-way, its rows are kept, and a warning says where and why.
    """
    # An iteration that diverges is told by its result.
    with long_solve() as progress, np.errstate(over="ignore", invalid="ignore", divide="ignore"):
        first, last = band
        onwards = _Piece(structure, gauges, method, (first, last), wanted)
        onwards.follow(progress)
        back = _Piece(
            structure, gauges, method, (last, first), wanted, onwards.rows[-1] if onwards.rows else None
        )
        if not progress.interrupted:
            back.follow(progress)
    reasons = [*onwards.warnings, *back.warnings]
    if not (rows := onwards.rows + _reversed(back.rows, is_apart=bool(onwards.rows) and not back.has_met)):
        raise SolverError(" ".join(reasons))
    return Curve(rows, reasons + curve_warnings(rows, band, method.precision, not progress.interrupted))


def _reversed(rows: list[CurveRow], is_apart: bool) -> list[CurveRow]:
    turned = [replace(row, orbit=replace(row.orbit, tangent=-row.orbit.tangent)) for row in reversed(rows)]
    if turned and is_apart:
        turned[0] = replace(turned[0], orbit=replace(turned[0].orbit, is_continuous=False))
    return turned


class _Piece:
    """The curve from one end of the band, until it leaves the band or meets the last row of another piece."""

    def __init__(
        self,
        structure: StructureWithStops,
        gauges: Gauges,
        method: HarmonicMethod,
        band: tuple[float, float],
        wanted: tuple[float, ...],
        other_end: CurveRow | None = None,
    ) -> None:
        self.rows: list[CurveRow] = []
        self.warnings: list[str] = []
        self.has_met = False
        self._structure, self._method, self._band, self._other_end = structure, method, band, other_end
        self._targets = [Frequency(value, ends=True) for value in band]
        self._targets += [Frequency(value) for value in set(wanted) if min(band) < value < max(band)]
        self._gauges = gauges
        self._missed: list[float] = []

    def follow(self, progress: Progress) -> None:
        if (last := self._start()) is None:
            self.warnings.append(f"No periodic orbit is found at {self._band[0]:g} Hz, to start from.")
            return
        if self._meets(last):
            return
        self._add(last, self._targets[0])
        span = math.log(self._band[1] / self._band[0])
        steering = ResponseSteering(self._problem, min(FREQUENCY_STEP, abs(span) / FEWEST_ROWS))
        try:
            for points in islice(with_tori(arclength_steps(last, steering, CONTROL), last), MOST_STEPS):
                for point in points:
                    if self._ends_before(last, point):
                        return
                    last = point
                if progress.interrupted:
                    return
                done = math.log(last.frequency / self._band[0]) / span
                progress.report(done, f"{len(self.rows)} rows, {last.frequency:.5g} Hz")
                if last.joules > RUNAWAY * self.rows[0].orbit.energy:
                    raise DeadEnd("its amplitude grows without end, at a resonance that nothing damps.")
            raise DeadEnd(f"it has not left the band in {MOST_STEPS} steps.")
        except DeadEnd as reason:
            self.warnings.append(
                f"The curve from {self._band[0]:g} Hz stops at {last.frequency:.6g} Hz: {reason}"
            )
        finally:
            if self._missed:
                values = listing(f"{value:g}" for value in self._missed)
                self.warnings.append(f"The curve passes {values} Hz where no orbit can be solved for a row.")

    def _start(self) -> Point | None:
        method, structure, frequency = self._method, self._structure, self._band[0]
        is_symmetric = all(stop.law.is_symmetric for stop in structure.stops)
        harmonics = method.harmonics or (FEWEST_HARMONICS if structure.stops else 1)
        model = condense(structure, TURN * min(self._band), TURN * harmonics * max(self._band))
        self._problem = OrbitProblem(structure, method, model)
        basis = Basis(harmonics, sines=True, parity=1 if is_symmetric else None)
        if (point := orbit_at(method.balance(model, basis), frequency)) is None:
            return None
        # An orbit of too few harmonics may be no guide to the true one, which is then sought afresh.
        while needed := harmonics_needed(
            self._problem, [point := precise_at(self._problem, point, self._targets[0])], 1.0
        ):
            finer = self._problem.adopt(point.orbit(), replace(basis, harmonics=needed)).equations
            assert isinstance(finer, ForcedBalance)
            if (afresh := orbit_at(finer, frequency)) is None:
                break
            point = afresh
        return point if (point.frequency_rate > 0) == (self._band[1] > frequency) else point.reversed()

    def _meets(self, point: Point) -> bool:
        if (other := self._other_end) is not None and abs(point.frequency / other.orbit.frequency - 1) < 1e-9:
            self.has_met = abs(point.joules / other.orbit.energy - 1) < max(SAME_ORBIT, 4 * other.orbit.error)
        return self.has_met

    def _ends_before(self, last: Point, point: Point) -> bool:
        """Add the rows after `last` up to `point`, and tell whether the piece ends among them."""
        found: list[tuple[Point, Frequency | None]] = [(peak, None) for peak in _peak(last, point)]
        for target in self._targets:
            passages = target.passages(last, point)
            self._missed += [target.value for each in passages if each is None]
            found += [(each, target) for each in passages if each]
        if point.is_row and not any(each is point for each, _ in found):
            found.append((point, None))
        if last.equations is point.equations:
            found.sort(key=lambda pair: last.ahead(pair[0].unknowns))
        for each, at in found:
            if not at and not min(self._band) <= each.frequency <= max(self._band):
                return True
            self._add(precise_at(self._problem, each, at) if at else each, at)
            if at and at.ends:
                return True
        return False

    def _add(self, point: Point, target: Frequency | None) -> None:
        self.rows.append(curve_row(point, target.value if target else point.frequency, self._gauges))


def _peak(start: Point, end: Point) -> Iterator[Point]:
    """The orbit between two at which the RMS motion is largest, if there is one."""
    if not (end.is_joined and start.equations is end.equations):
        return
    balance = start.equations
    before, after = (balance.model.mass.dot(each.q * balance.q(each.tangent)).sum() for each in (start, end))
    if before > 0 > after and distance(start, end) > 10 * BRACKET:
        with suppress(Jump):
            yield between(start, end, before / (before - after))
