"""Where each quantity lies in a run's state, and the fields that recorded parts of it give."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
from scipy import sparse

from asterlite.arrays import Floats, Integers
from asterlite.incremental.cells import LinkedStructure
from asterlite.incremental.problem import IncrementalProblem
from asterlite.results.series import Series, total
from asterlite.transient.on_dofs.equations import ENERGIES, state_size

DISPLACEMENT, VELOCITY, ACCELERATION = range(3)
_FEW_COLUMNS = 200  # up to which forces are kept on a shape for each


@dataclass(frozen=True, eq=False)
class StateLayout:
    """A `DofState`; the links' elongations, tensions, secants, tangents and states; the iterations."""

    problem: IncrementalProblem

    @cached_property
    def parts(self) -> dict[str, slice]:
        rows, slots = 3 * len(self.problem.first.links), int(self.problem.slot_starts[-1])
        sizes = {"x": rows, "g": rows, "secants": rows, "tangents": 3 * rows, "slots": slots, "iterations": 1}
        edges = np.cumsum([state_size(self.problem.linear.size), *sizes.values()]).tolist()
        return {name: slice(*span) for name, span in zip(sizes, pairwise(edges), strict=True)}

    @property
    def size(self) -> int:
        return int(self.parts["iterations"].stop)

    @property
    def iterations(self) -> Integers:
        return np.array([self.size - 1])

    @property
    def energies(self) -> Integers:
        return 3 * self.problem.linear.size + np.arange(len(ENERGIES))

    def of_motion(self, order: int, dofs: Integers | None = None) -> Integers:
        """The columns that give the DISPLACEMENT, VELOCITY or ACCELERATION of some dofs, or of all."""
        linear = self.problem.linear
        unknowns = np.arange(linear.size) if dofs is None else np.unique(linear.expansion[dofs].indices)
        return order * linear.size + unknowns.astype(int)

    def of_cells(self, cells: Integers) -> Integers:
        """The columns from which the forces in these cells, and the variables of their laws, follow."""
        first, starts = self.problem.first, self.problem.slot_starts
        ends = first.structure.element_ends
        links = np.flatnonzero(np.isin([link.cell for link in first.links], cells))
        rows = (3 * links[:, None] + np.arange(3)).ravel()
        return np.concatenate(
            [
                self.of_motion(DISPLACEMENT, first.gather[np.isin(ends.cells[ends.place_of], cells)].indices),
                self.of_motion(VELOCITY, first.rows[rows].indices),
                self.parts["secants"].start + rows,
                *(self.parts["slots"].start + np.arange(starts[k], starts[k + 1]) for k in links),
            ]
        )


@dataclass(frozen=True, eq=False)
class History:
    """Some columns of the state, at some instants. `StateLayout` tells which ones each quantity needs."""

    layout: StateLayout
    times: Floats
    columns: Integers  # increasing
    values: Floats  # (times, columns)

    def __getitem__(self, columns: Integers) -> Floats:
        return self.values[:, np.searchsorted(self.columns, columns)]

    def take(self, records: Integers | slice) -> "History":
        return History(self.layout, self.times[records], self.columns, self.values[records])

    def motion(self, order: int, dofs: Integers | slice = slice(None)) -> Floats:
        """(times, dofs), relative to any moving supports."""
        linear = self.layout.problem.linear
        return (self._placed(linear.expansion[dofs], order * linear.size) @ self.values.T).T

    def by_stage(self) -> Iterator[tuple[LinkedStructure, "History"]]:
        """Its records in runs, each with the structure at their temperatures."""
        problem = self.layout.problem
        keys = problem.stages(np.append(problem.start.time, self.times))
        changes = np.flatnonzero((keys[2:] != keys[1:-1]).any(axis=1)) + 1
        for start, end in pairwise([0, *changes, len(self.times)]):
            is_first = (keys[start + 1] == keys[0]).all()
            yield (
                problem.first if is_first else problem.structure_at(self.times[start]),
                self.take(slice(start, end)),
            )

    def end_forces(self, structure: LinkedStructure) -> Series:
        """At the elements' ends, over one stage. Moving supports strain them too."""
        problem, ends = self.layout.problem, structure.structure.element_ends
        elastic = structure.element_stiffness @ structure.gather
        of_links = structure.elongations.T @ problem.force_slots
        reader = self._placed(elastic @ problem.linear.expansion, 0)
        reader = reader + self._placed(of_links, self.layout.parts["slots"].start)
        factors = np.column_stack([np.ones(len(self.times)), problem.support_displacements(self.times)])
        fixed = Series(
            ends,
            factors,
            np.vstack([problem.forces_at_rest(structure), (elastic @ problem.support_shapes).T]),
        )
        if len(self.columns) <= min(_FEW_COLUMNS, len(self.times)):
            return total([Series(ends, self.values, reader.T.toarray()), fixed])
        return total([Series(ends, (reader @ self.values.T).T), fixed])

    def of_links(self, structure: LinkedStructure, links: Integers) -> Iterator[dict[str, Floats]]:
        """For each, over one stage: its slots, what derives from them, its motion and its secants."""
        problem, parts = self.layout.problem, self.layout.parts
        rows = (3 * links[:, None] + np.arange(3)).ravel()
        of_dofs = structure.rows[rows]
        of_unknowns, moved = of_dofs @ problem.linear.expansion, of_dofs @ problem.support_shapes
        x = self._placed(of_unknowns, 0) @ self.values.T + moved @ problem.support_displacements(self.times).T
        v = self._placed(of_unknowns, problem.linear.size) @ self.values.T
        v += moved @ problem.support_velocities(self.times).T
        secants = self[parts["secants"].start + rows].T
        for rank, k in enumerate(links.tolist()):
            law = structure.links[k].law
            states = self[parts["slots"].start + np.arange(*problem.slot_starts[k : k + 2])]
            slots = dict(zip(law.slots, states.T, strict=True))
            for axis, row in zip("xyz", range(3 * rank, 3 * rank + 3), strict=True):
                slots |= {axis: x[row], f"velocity_{axis}": v[row], f"secant_{axis}": secants[row]}
            yield slots | law.derived(slots)

    def _placed(self, matrix: sparse.sparray, start: int) -> sparse.csr_array:
        """A matrix on the state's entries from `start` on, as one on the recorded columns."""
        matrix = sparse.csr_array(matrix)
        wanted = matrix.indices + start
        places = np.minimum(np.searchsorted(self.columns, wanted), len(self.columns) - 1)
        values = matrix.data * (self.columns[places] == wanted)
        return sparse.csr_array((values, places, matrix.indptr), shape=(matrix.shape[0], len(self.columns)))
