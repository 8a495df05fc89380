"""What a transient on physical dofs records, and the result that is made of it."""

from dataclasses import dataclass, replace

import numpy as np

from asterlite.results.series import Series
from asterlite.transient.on_dofs.equations import ENERGIES
from asterlite.transient.on_dofs.integrate import DofRecords, Probe
from asterlite.transient.on_dofs.problem import DofProblem
from asterlite.transient.records import Sampling

from ....concepts.mesh import MeshConcept
from ....concepts.modal_result import KINEMATIC_FIELDS, AddedMotion, with_motions
from ....concepts.result import Origin, Transient
from ...shared.transients import energy_table


@dataclass(frozen=True)
class Archive:
    origin: Origin
    mesh: MeshConcept
    problem: DofProblem
    kept: list[str]  # the fields to keep at every record
    supports: list[AddedMotion]
    with_energy: bool

    def probe(self, sampling: Sampling) -> Probe:
        dofs, n = self.problem.expansion.shape
        columns = [np.arange(n) + n * KINEMATIC_FIELDS.index(name) for name in self.kept]
        columns.append(3 * n + np.arange(len(ENERGIES) * self.with_energy))
        return Probe(sampling, np.concatenate(columns), len(self.kept) * dofs * (2 if self.supports else 1))

    def result(self, outcome: DofRecords) -> Transient:
        times = outcome.archive.times
        fields = {name: self._field(name, outcome) for name in KINEMATIC_FIELDS}
        if self.supports:
            fields |= {
                f"{name}_ABSOLU": with_motions(series, name, times, self.supports)
                for name, series in fields.items()
            }
        return Transient(
            parameters={"NUME_ORDRE": np.arange(len(times)), "INST": times},
            mesh=self.mesh,
            fields=fields,
            origin=self.origin,
            tables={"PARA_CALC": energy_table(times, outcome.archive.values)} if self.with_energy else {},
        )

    def _field(self, name: str, outcome: DofRecords) -> Series:
        n, records = self.problem.size, outcome.archive
        if name in self.kept:
            return self.problem.recover(records.values[:, self.kept.index(name) * n :][:, :n])
        # One shape, which the last record alone holds.
        last = np.arange(len(records)) == len(records) - 1
        shape = self.problem.recover(outcome.last_state[None, KINEMATIC_FIELDS.index(name) * n :][:, :n])
        return replace(shape.combined(1.0 * last[:, None]), present=last)
