"""The run that STAT_NON_LINE and DYNA_NON_LINE share."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from asterlite.errors import IncompleteError
from asterlite.incremental.history import History, StateLayout
from asterlite.incremental.integrate import Outcome, StepControl, integrate_incrementally
from asterlite.incremental.problem import IncrementalProblem
from asterlite.incremental.schemes import IncrementalScheme
from asterlite.transient.on_dofs.integrate import NO_PROBE, Probe
from asterlite.transient.on_dofs.intervals import intervals_through

from ...concepts.load import AppliedLoad
from ...concepts.matrix import AssembledMatrix
from ...concepts.nonlinear import NonlinearResult
from ...concepts.result import Origin
from ...concepts.table import Table
from ...syntax import Keywords
from ..shared import archiving
from ..shared.excitation import applied_loads, numbering_of
from ..shared.observation import observation_rows, observation_table, observed_records, sampling_for
from ..shared.transients import energy_table, warn_if_ringing
from .archive import Archive
from .cell_laws import CellLaws
from .instants import step_control
from .keywords import criteria_of
from .loads import excitation_of
from .merging import continued, continued_record
from .messages import failure_message, warn_of_steps, warn_of_supports
from .observation import Observer
from .start import Start


class Study:
    """A command's keywords, as the engine's problem. Dynamics add to `origin`, then to the problem."""

    def __init__(self, keywords: Keywords) -> None:
        self.keywords, self.laws, self.numbering = keywords, CellLaws(keywords), numbering_of(keywords)
        self.start = Start(keywords.ETAT_INIT, self.laws, self.numbering)
        self.control: StepControl = step_control(keywords.INCREMENT, self.start.time)
        self.time = float(self.control.instants[0])
        self._kept_record = continued_record(keywords, self.start, self.time)
        self.laws.stages(self.control.instants[-1:])  # temperatures that end too soon are told now
        stiffness = self.matrix(self.laws.structure_at(self.time).stiffness, "RIGI_MECA")
        materials = keywords.CHAM_MATER and keywords.CHAM_MATER.at(self.time)
        self.origin = Origin(keywords.MODELE, materials, keywords.CARA_ELEM, self.numbering, stiffness)
        self.laws.warn_of_doubts(self.time)

    def matrix(self, values: sparse.csr_array, option: str) -> AssembledMatrix:
        return AssembledMatrix(self.numbering, values, option, self.numbering.supports)

    def problem(self, scheme: IncrementalScheme) -> IncrementalProblem:
        excitation, self._supports = excitation_of(
            self.keywords, self.origin, self.start, self.control.instants, scheme.is_explicit
        )
        state = self.start.state(self.time, scheme.is_static)
        problem = IncrementalProblem(
            excitation, self.laws.structure_at, state, self.laws.stages, criteria=criteria_of(self.keywords)
        )
        warn_of_supports(problem, self.keywords)
        return problem

    def run(self, problem: IncrementalProblem, scheme: IncrementalScheme) -> NonlinearResult:
        keywords, instants, layout = self.keywords, self.control.instants, StateLayout(problem)
        archive = Archive(keywords, self.laws, layout, scheme.is_static, self._supports)
        observers = [Observer(occurrence, archive) for occurrence in keywords.OBSERVATION]
        probe = self._probe(observers, layout)
        with archiving.advising_on_memory(keywords):
            outcome = integrate_incrementally(problem, scheme, self.control, archive.probe(instants), probe)
        archiving.warn_if_cut_short(outcome.archive, instants[-1], "PAS_ARCH")
        warn_of_steps(outcome, keywords, self.laws, problem.first)
        history = archive.history(outcome)
        observed = History(layout, outcome.observations.times, probe.columns, outcome.observations.values)
        result = NonlinearResult(
            parameters={
                "NUME_ORDRE": np.arange(len(history.times)),
                "INST": history.times,
                "ITER_GLOB": history[layout.iterations][:, 0].astype(int),
            },
            mesh=keywords.MODELE.mesh,
            fields=archive.fields(history, outcome.last),
            # Without K: the laws make it mean nothing to other commands.
            origin=replace(
                self.origin,
                materials=keywords.CHAM_MATER,
                stiffness=None,
                excitations=self._loads(history, scheme),
            ),
            tables=self._tables(observers, observed, outcome),
            relations=((0, self.laws.relations),),
        )
        if not (scheme.is_static or scheme.is_explicit):
            step = min(each.step for each in intervals_through(instants))
            warn_if_ringing(problem.linear, result, step)
        if self._kept_record is not None:
            result = continued(keywords.reuse or keywords.RESULTAT, result, self._kept_record)
        if outcome.failure:
            message = failure_message(outcome.failure, self.control.cutting, self.laws, problem.first)
            raise IncompleteError(message, result)
        if outcome.is_out_of_steps:
            message = (
                f"The NB_PAS_MAXI steps of DEFI_LIST_INST end at INST={history.times[-1]:g}. Allow more."
            )
            raise IncompleteError(message, result)
        return result

    def _probe(self, observers: list[Observer], layout: StateLayout) -> Probe:
        """For the observations, and for the energies, which are kept at every step."""
        for observer in observers:
            observer.check(layout, self.time)
        columns, sampling = [each.columns for each in observers], sampling_for(self.keywords.OBSERVATION)
        if self.keywords.ENERGIE:
            columns, sampling = [*columns, layout.energies], replace(sampling, every=1)
        return Probe(sampling, np.unique(np.concatenate(columns))) if columns else NO_PROBE

    def _tables(self, observers: list[Observer], history: History, outcome: Outcome) -> dict[str, Table]:
        tables, frames = {}, []
        for rank, observer in enumerate(observers, 1):
            seen = observed_records(observer.keywords, outcome.observations)
            values, places = observer.read(
                history if seen.all() or not seen.any() else history.take(np.flatnonzero(seen))
            )
            frames.append(
                observation_rows(observer.keywords, history.times[seen], values[: seen.sum()], places, rank)
            )
        if frames:
            tables["OBSERVATION"] = observation_table(frames)
        if self.keywords.ENERGIE:
            tables["PARA_CALC"] = energy_table(history.times, history[history.layout.energies])
        return tables

    def _loads(self, history: History, scheme: IncrementalScheme) -> tuple[AppliedLoad, ...]:
        """In statics, the first record is still under those of the state that it comes from."""
        loads, start = applied_loads(self.keywords), self.start
        if not scheme.is_static:
            return loads
        earlier = start.result.origin.excitations if start.result else ()
        if start.record_time is not None and start.record_time != self.time:
            earlier = tuple(each.frozen_at(start.record_time) for each in earlier)
        return (
            *(each.only_at(history.times[:1]) for each in earlier),
            *(each.only_at(history.times[1:]) for each in loads),
        )
