"""A stepped sine: each frequency is held until the motion is steady, and starts from the state of the last.

Its steady state is checked at a coarser resolution, with modes up to half the frequency and twice the step.
While the two differ by more than the precision, the run goes on at a finer one.
"""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from asterlite.arrays import Floats
from asterlite.errors import listing
from asterlite.forced.gauges import Gauges
from asterlite.forced.response import Response, precision_warnings
from asterlite.forced.settling import Steady, block_of, cycle_tolerance, settled
from asterlite.forced.shaker import Shaker, State, Stopped
from asterlite.forced.time_model import TimeModel
from asterlite.periodic.balance.fourier import TURN
from asterlite.periodic.balance.modal_model import StructureWithStops
from asterlite.periodic.balance.sampled_motion import SampledMotion
from asterlite.progress import Progress, long_solve

FINEST = 4  # of the resolutions, counted from 0
RAMP = 8  # the stages by which the load rises at the first frequency
FORCE_ERROR = 5.0  # times the precision: what is allowed to the largest force of a cycle
NUDGE = 3.0  # times the tolerance on a cycle
SECTION_POINTS = 2000
IRREGULAR_PERIODS = 4  # that are kept of a motion without a cycle


@dataclass(frozen=True, kw_only=True)
class SineRow(Response):
    cycle: int  # the periods of the load after which the motion repeats; 0 if it does not
    # The Poincaré section, as (2, periods, places): displacements, then velocities. The places are the
    # gauges, then the components of each stop.
    section: Floats
    motion: SampledMotion  # over the cycle, or over a few periods if there is none
    has_settled: bool


@dataclass(frozen=True)
class SteppedSine:
    rows: list[SineRow]
    warnings: list[str]


def stepped_sine(
    structure: StructureWithStops, frequencies: Sequence[float], gauges: Gauges, precision: float = 0.01
) -> SteppedSine:
    """The steady response to the structure's `load`, at each frequency in turn, from rest."""
    rows: list[SineRow] = []
    with long_solve() as progress, suppress(Stopped):
        test = _Test(structure, frequencies, gauges, precision, progress)
        for done, frequency in enumerate(frequencies):
            progress.report(done / len(frequencies), f"{frequency:.5g} Hz")
            rows.append(test.row(frequency))
    return SteppedSine(rows, _warnings(rows, precision))


class _Test:
    """It holds the state of the structure, at one of its resolutions."""

    def __init__(
        self,
        structure: StructureWithStops,
        frequencies: Sequence[float],
        gauges: Gauges,
        precision: float,
        progress: Progress,
    ) -> None:
        self._structure, self._gauges = structure, gauges
        self._precision, self._progress = precision, progress
        omegas = TURN * min(frequencies), TURN * max(frequencies)
        self._models = [TimeModel.first(structure, omegas, precision)]
        self._level, self._random = 0, np.random.default_rng(0)
        self._state = State(*np.zeros((2, len(self._models[0].mass))))
        self._raise_load(frequencies[0])

    def _raise_load(self, frequency: float) -> None:
        shaker = self._shaker(0, frequency)
        if not shaker.go_to_linear_response():
            for stage in range(1, RAMP):
                shaker = self._shaker(0, frequency, stage / RAMP)
                shaker.run(block_of(shaker), self._progress)
                self._state = shaker.state
        self._state = shaker.state

    def row(self, frequency: float) -> SineRow:
        self._nudge()
        fine = self._go_on(max(self._level - 1, 1), frequency)
        coarse = settled(self._shaker(self._level - 1, frequency), self._precision, self._progress)
        while not self._agree(coarse, fine) and self._level < FINEST:
            coarse, fine = fine, self._go_on(self._level + 1, frequency)
        periods = fine.periods
        largest_force, *peaks = periods.peaks.max(axis=0)
        return SineRow(
            frequency=frequency,
            energy=float(periods.energies.mean()),
            largest_force=largest_force,
            wear_power=float(periods.wear_powers.mean()),
            error=_error(coarse, fine),
            gauge_peaks=np.array(peaks),
            gauge_rms=np.sqrt(periods.squares.mean(axis=0)[1:]),
            cycle=fine.cycle,
            section=self._section(periods.states[-(fine.cycle or SECTION_POINTS) :]),
            motion=self._shaker(self._level, frequency).sampled(
                fine.cycle or IRREGULAR_PERIODS, self._progress
            ),
            has_settled=fine.has_settled,
        )

    def _nudge(self) -> None:
        """As any test bench would. Or else a motion that is unstable across its plane would stay in it."""
        (q, v, links), model = self._state, self._models[self._level].model
        kick = self._random.standard_normal(len(q)) * model.mass  # the slow modes have most of the mass
        of_energy = math.sqrt((model.mass @ kick**2) / (model.stiffness @ q**2 + model.mass @ v**2 + 1e-300))
        in_gaps = (abs(model.at_stops) @ abs(kick)).max(initial=0.0)
        kick *= NUDGE * cycle_tolerance(self._precision) / max(of_energy, in_gaps)
        self._state = State(q, v + kick, links)

    def _shaker(self, level: int, frequency: float, share: float = 1.0) -> Shaker:
        """From the present state."""
        if level == len(self._models):
            self._models.append(self._models[-1].finer(self._structure))
        before, timed, (q, v, links) = self._models[self._level].model, self._models[level], self._state
        if timed.model is not before:
            carried = timed.model.coordinates(self._structure.pencil, before.shapes)
            q, v = carried @ q, carried @ v
        return Shaker(timed, TURN * frequency, self._gauges, State(q, v, links), share)

    def _go_on(self, level: int, frequency: float) -> Steady:
        shaker = self._shaker(level, frequency)
        steady = settled(shaker, self._precision, self._progress)
        self._level, self._state = level, shaker.state
        return steady

    def _agree(self, coarse: Steady, fine: Steady) -> bool:
        if _error(coarse, fine) > max(self._precision, 2 * fine.error):
            return False
        # The largest force converges later than the motion. In an irregular one, chance hides its error.
        forces = [each.periods.peaks[:, 0].max() for each in (coarse, fine)]
        is_close = np.ptp(forces) <= FORCE_ERROR * self._precision * max(forces)
        return bool(is_close or not (fine.cycle and coarse.cycle))

    def _section(self, states: Floats) -> Floats:
        model = self._models[self._level].model
        at_stops = [
            stop.gap * model.at_stops[rows] for stop, rows in zip(model.stops, model.components, strict=True)
        ]
        shapes = np.vstack([self._gauges.on(model), *at_stops])
        rests = [np.broadcast_to(stop.offset, stop.law.components) for stop in model.stops]
        offsets = np.concatenate([self._gauges.offsets, *rests])
        q, v = np.split(states, 2, axis=1)
        return np.array([q @ shapes.T + offsets, model.omega * v @ shapes.T])


def _error(coarse: Steady, fine: Steady) -> float:
    """Of the finer one. Two means of an irregular motion differ by chance too."""
    chance = 0.0 if fine.cycle else math.hypot(coarse.error, fine.error)
    return fine.error + max(float(abs(coarse.rms / fine.rms - 1).max()) - chance, 0.0)


def _warnings(rows: list[SineRow], precision: float) -> list[str]:
    warnings = []
    if unsettled := [f"{row.frequency:.6g}" for row in rows if not row.has_settled]:
        warnings.append(
            f"At {listing(unsettled)} Hz the transient has not died out in the time allowed, so the "
            "regime is in doubt. The damping is too light for a stepped sine."
        )
    return warnings + precision_warnings(rows, precision)
