"""A `TimeModel` under its load at one frequency, run for whole periods."""

import math
from typing import NamedTuple

import numpy as np

from asterlite.arrays import Floats
from asterlite.compiled.curves import ScalarFunction
from asterlite.compiled.runner import Runner
from asterlite.errors import SolverError
from asterlite.forced.gauges import Gauges
from asterlite.forced.time_model import TimeModel
from asterlite.links.laws.impact import Impact
from asterlite.links.link_set import link_functions
from asterlite.periodic.balance.fourier import TURN
from asterlite.periodic.balance.sampled_motion import MOST_INSTANTS, SampledMotion
from asterlite.progress import Progress
from asterlite.system.excitation import Excitation, LoadTerm
from asterlite.transient.clock import FINISHED, RUNNING, STATUS, new_clock
from asterlite.transient.loop import loop_of
from asterlite.transient.on_modes import meters
from asterlite.transient.on_modes.equations import accelerate, modal_equations, modal_state
from asterlite.transient.on_modes.open_links import new_clearances
from asterlite.transient.on_modes.problem import ModalProblem
from asterlite.transient.records import Sampling, new_recorder, records_of

STEPS_PER_PERIOD = 16  # at least, times the model's fineness
TABLE = 4096  # the most intervals of the load's sinusoid


class Stopped(Exception):
    """By Ctrl-C."""


class State(NamedTuple):
    q: Floats
    v: Floats
    links: Floats | None = None  # their states, end to end


class Periods(NamedTuple):
    """A row for each period. Values are means over it, in the structure's units."""

    states: Floats  # q and q̇ at its end, in the model's units
    squares: Floats  # (periods, 1 + gauges): of the motion weighted by the mass, then of each gauge
    modal_squares: Floats  # of each oscillator's q
    energies: Floats
    wear_powers: Floats
    peaks: Floats  # of the normal force, then of each gauge's modulus, over all the periods run with it


class Shaker:
    def __init__(
        self, timed: TimeModel, omega: float, gauges: Gauges, start: State, share: float = 1.0
    ) -> None:
        """`share` multiplies the harmonic load."""
        self.timed, model = timed, timed.model
        assert model.load is not None
        self.period = TURN * model.omega / omega
        self.steps = 2 * math.ceil(max(self.period / timed.step, STEPS_PER_PERIOD * timed.fineness) / 2)
        self._step, self._frequency = self.period / self.steps, omega / TURN
        self._amplitudes = share * model.load.at(omega)
        problem = ModalProblem(Excitation(timed.system(self._step), self._loads()), timed.links)
        self._problem = problem
        self._equations, functions = modal_equations(problem), link_functions(problem.links, problem.curves)
        self._metered = self._new_state(problem, gauges)
        modal = self._metered.modal
        modal.q[:], modal.v[:] = start.q, start.v
        if start.links is not None:
            modal.links.trial[:] = start.links
        accelerate(functions, self._equations, modal, 0.0, 0.0)
        operations = 40 + (20 + 4 * len(self._equations.rest)) * problem.size + self._equations.coupling.size
        self._runner = Runner(loop_of(meters.METERED), functions, operations)

    @property
    def state(self) -> State:
        modal = self._metered.modal
        return State(modal.q.copy(), modal.v.copy(), modal.links.trial.copy())

    @property
    def gauges(self) -> Floats:
        """Their rows on the oscillators."""
        return self._metered.gauges

    def go_to_linear_response(self) -> bool:
        """Take the steady state that the scheme has without the stops, unless it would touch one."""
        problem, model, modal = self._problem, self.timed.model, self._metered.modal
        delay = np.exp(-1j * TURN / self.steps)
        rate = (1 - delay) / self._step
        dynamic = problem.stiffness + rate * problem.damping + rate**2 / delay * problem.mass
        try:
            amplitudes = np.linalg.solve(dynamic, self._amplitudes)
        except np.linalg.LinAlgError:  # on an undamped resonance
            return False
        x = np.outer(model.at_stops @ amplitudes, np.exp(1j * np.linspace(0, TURN, 1000))).real
        if any(each.law.surface(x[each.components]).depth.max() > 0 for each in model.contacts):
            return False
        modal.q[:], modal.v[:] = amplitudes.real, (rate * amplitudes).real
        accelerate(self._runner.python_functions, self._equations, modal, 0.0, 0.0)
        return True

    def _loads(self) -> tuple[LoadTerm, ...]:
        model, amplitudes = self.timed.model, self._amplitudes
        phases = np.linspace(0, TURN, min(self.steps, TABLE) + 1)
        times = phases * (self.period / TURN)
        loads = [
            (amplitudes.real, ScalarFunction(times, np.cos(phases), (0.0, 0.0))),
            (amplitudes.imag, ScalarFunction(times, -np.sin(phases), (0.0, 0.0))),
        ]
        if model.preload:  # the static load, which balances the stops that are closed at rest
            loads.append((model.preload.force @ model.at_stops, ScalarFunction.constant(1.0)))
        return tuple(LoadTerm.scaled(force, np.ones_like, curve) for force, curve in loads if force.any())

    def _new_state(self, problem: ModalProblem, gauges: Gauges) -> meters.MeteredState:
        """The sums lie in the part of the state that a scheme carries, so that the loop can record them."""
        size, links, count = problem.size, problem.links, len(gauges.offsets)
        sizes = np.array([3 * size, count, 2 * len(links)])
        modal = modal_state(
            problem, -(-sizes.sum() // size), 0, np.empty(0), np.empty((0, 0)), new_clearances(problem, False)
        )
        sums, gauge_sums, link_sums, _ = np.split(modal.carried.ravel(), sizes.cumsum())
        carried = len(modal.whole) - modal.carried.size
        self._columns = np.concatenate([np.arange(3 * size), carried + np.arange(sizes.sum())])
        laws = [link.law for link in links if isinstance(link.law, Impact)]
        packed = [law.obstacle.packed(link.attachment.rest) for law, link in zip(laws, links, strict=True)]
        slips = [law.sliding_friction > 0 for law in laws]
        return meters.MeteredState(
            modal.whole,
            modal.saved,
            modal.a,
            modal,
            self.period,
            sums.reshape(3, size),
            gauges.on(self.timed.model),
            np.array(gauges.offsets, float),
            gauge_sums,
            np.zeros(count),
            np.reshape(packed, (-1, 3)),
            np.where(slips, meters.SLIP_VELOCITY, meters.TANGENTIAL_VELOCITY).astype(float),
            link_sums.reshape(-1, 2),
            np.zeros(len(links)),
        )

    def run(self, periods: int, progress: Progress) -> Periods:
        return self._read(self._records(periods, self.steps, progress))

    def sampled(self, periods: int, progress: Progress) -> SampledMotion:
        """The next periods, to within one interval between instants."""
        model, stride = self.timed.model, math.ceil(periods * self.steps / MOST_INSTANTS)
        size, start = len(model.mass), np.append(self.state.q, self.state.v)
        records = self._records(periods, stride, progress)
        q, v = np.split(np.vstack([start, records[:-1, : 2 * size]]).T, 2)
        forces = [
            stop.normal_force(model.at_stops[rows] @ q, model.omega * model.at_stops[rows] @ v)
            for stop, rows in zip(model.stops, model.components, strict=True)
        ]
        duration = len(records) * stride * self._step / model.omega
        return SampledMotion(
            model, duration, periods, q.astype(np.float32), np.vstack([np.empty((0, len(records))), *forces])
        )

    def _records(self, periods: int, stride: int, progress: Progress) -> Floats:
        """The state after every `stride` steps."""
        state, end, steps = self._metered, periods * self.period, periods * self.steps
        for meter in (state.modal.carried, state.gauge_peaks, state.force_peaks):
            meter[:] = 0.0
        clock = new_clock(None, 0.0, end, self._step)
        recorder = new_recorder(Sampling(stride), self._columns, 0.0, end, steps)
        while clock.counts[STATUS] == RUNNING:
            if progress.interrupted:
                raise Stopped
            self._runner.advance((self._equations, state, clock, (recorder,)), 100 * steps)
        records = records_of(recorder).values[: steps // stride]
        if clock.counts[STATUS] != FINISHED or not np.isfinite(records).all():
            raise SolverError(f"At {self._frequency:g} Hz the motion grows without end.")
        return records

    def _read(self, records: Floats) -> Periods:
        model, state, size = self.timed.model, self._metered, len(self._metered.a)
        q, v, a = np.split(records[:, : 3 * size], 3, axis=1)
        means = np.diff(records[:, 3 * size :], axis=0, prepend=0.0) / self.steps
        places, squares, speeds, gauges, links = np.split(
            means, np.cumsum([size, size, size, len(state.offsets)]), axis=1
        )
        weights = np.array([each.weight for each in model.contacts])
        energies = (squares @ model.stiffness + speeds @ model.mass + links[:, ::2] @ weights) / 2
        if model.preload:
            energies -= model.preload.potential + places @ (model.preload.force @ model.at_stops)
        forces = (
            state.force_peaks * model.energy_unit / [model.stops[each.number].gap for each in model.contacts]
        )
        return Periods(
            np.hstack([q, v + self._step / 2 * a]),
            np.column_stack([squares @ model.mass, gauges]),
            squares,
            energies * model.energy_unit,
            links[:, 1::2].sum(axis=1) * (model.energy_unit * model.omega),
            np.tile(np.append(forces.max(initial=0.0), state.gauge_peaks), (len(records), 1)),
        )
