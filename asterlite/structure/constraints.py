"""Linear constraints C u = c, eliminated as u = T q + u₀."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from asterlite.arrays import Booleans, Floats, Integers, Numbers
from asterlite.errors import InputError
from asterlite.structure.factorization import SINGULAR_BELOW, Factorization

# A sum this much smaller than its terms is zero: this is how a redundant relation is recognised.
CANCELLATION = 1e-10
# A dof can be solved for if its coefficient is at least this fraction of the relation's largest.
PIVOT_THRESHOLD = 0.1
# Redundant relations must agree to this relative accuracy.
AGREEMENT = 1e-8
# What rounding may leave of the largest imposed displacement on a dof that should be still.
ROUNDING = 1e-12


@dataclass(frozen=True, eq=False)
class Constraints:
    """The motions that the supports and links allow. Build it with `eliminate`.

    u holds every dof, supports included. The unknowns q are the dofs `free`: q = u[free].
    Vectors may also be the columns of an array.
    """

    relations: sparse.csr_array  # C, (relations, dofs)
    free: Integers  # increasing
    basis: sparse.csr_array  # T, (dofs, free)
    # The relations that no others imply, and the dof that each is solved for: on one dof, and on several.
    fixings: tuple[Integers, Integers]
    ties: tuple[Integers, Integers]

    @classmethod
    def eliminate(cls, relations: sparse.sparray) -> "Constraints":
        """Solve each relation for one of its dofs. Relations that others imply are dropped."""
        relations = sparse.csr_array(relations, dtype=float, copy=True)
        relations.sum_duplicates()
        relations.eliminate_zeros()
        size = relations.shape[1]
        terms = np.diff(relations.indptr)

        # Most relations fix one dof, and need no elimination.
        rows = np.flatnonzero(terms == 1)
        fixed, first = np.unique(relations.indices[relations.indptr[rows]], return_index=True)

        tying, tied, ties = _solve_ties(relations, np.flatnonzero(terms > 1), fixed)
        is_free = np.ones(size, bool)
        is_free[fixed] = is_free[tied] = False
        free = np.flatnonzero(is_free)
        basis = sparse.csr_array((np.ones(free.size), (free, np.arange(free.size))), (size, free.size))
        if tied.size:
            basis = basis + ties @ basis
        return cls(relations, free, basis, (rows[first], fixed), (tying, tied))

    @classmethod
    def blocking(cls, size: int, dofs: Integers) -> "Constraints":
        return cls.eliminate(sparse.eye_array(size, format="csr")[dofs])

    @classmethod
    def none(cls, size: int) -> "Constraints":
        """Every dof is free."""
        nothing = (np.empty(0, int), np.empty(0, int))
        return cls(
            sparse.csr_array((0, size)),
            np.arange(size),
            sparse.eye_array(size, format="csr"),
            nothing,
            nothing,
        )

    @property
    def size(self) -> int:
        """The number of dofs, supports included."""
        return int(self.basis.shape[0])

    @cached_property
    def blocked(self) -> Integers:
        """The dofs that cannot move at all."""
        return np.flatnonzero(np.diff(self.basis.indptr) == 0)

    @cached_property
    def supported(self) -> Integers:
        """The blocked dofs that can be moved on their own: not those that a link makes follow another."""
        followers = np.setdiff1d(self.moved_by(np.diff(self.relations.indptr) == 1), self.fixings[1])
        return np.setdiff1d(self.blocked, followers)

    @property
    def only_blocks(self) -> bool:
        """Whether T merely picks dofs: none is tied to another."""
        return bool(self.basis.nnz == self.free.size)

    @property
    def is_redundant(self) -> bool:
        """Whether some relations follow from others, so that what they impose may contradict."""
        return bool(len(self.fixings[0]) + len(self.ties[0]) < self.relations.shape[0])

    def reduce(self, matrix: sparse.sparray) -> sparse.csr_array:
        """Tᵀ A T."""
        if self.only_blocks:
            return sparse.csr_array(matrix)[self.free][:, self.free]
        return sparse.csr_array(self.basis.T @ matrix @ self.basis)

    def reduce_force(self, force: Numbers) -> Numbers:
        """Tᵀ f. A displacement or a velocity is reduced by `u[free]` instead."""
        return self.basis.T @ force

    def expand(self, unknowns: Numbers) -> Numbers:
        """T q: the motion of every dof when the supports stay still."""
        return self.basis @ unknowns

    def offset(self, imposed: Numbers, describe: Callable[[int], str] = "dof {}".format) -> Numbers:
        """u₀: the motion that meets C u = `imposed` with q = 0."""
        motion = self._lift(imposed)
        noise = ROUNDING / AGREEMENT * np.abs(motion).max(axis=0, initial=0.0)
        sizes = abs(self.relations) @ (np.abs(motion) + noise) + np.abs(imposed)
        unmet = np.argwhere(np.abs(self.relations @ motion - imposed) > AGREEMENT * sizes)
        if unmet.size:
            dofs = self.relations[[unmet[0, 0]]].indices
            where = f" on {describe(int(dofs[0]))}" if dofs.size else ""
            raise InputError(f"The displacements imposed{where} contradict one another.")
        return motion

    def support_motion(self, dof: int) -> Floats:
        """u₀ for a unit displacement of the blocked `dof`, every other support staying still."""
        column = self.relations[:, [dof]].toarray()[:, 0]
        alone = (np.diff(self.relations.indptr) == 1) & (column != 0)
        return self._lift(np.where(alone, column, 0.0) if alone.any() else column)

    def offsets(self, imposed: sparse.csc_array) -> sparse.csc_array:
        """u₀ for each column of `imposed`. Unlike `offset`, it does not look for contradictions."""
        rows, fixed = self.fixings
        inverses = 1 / self.relations.data[self.relations.indptr[rows]]
        motions = sparse.csc_array(
            sparse.csr_array((inverses, (fixed, rows)), self.relations.shape[::-1]) @ imposed
        )
        unmet = sparse.csc_array(sparse.csr_array(imposed - self.relations @ motions)[self.ties[0]])
        if not unmet.count_nonzero():
            return motions
        columns = [motions[:, [column]] for column in range(imposed.shape[1])]
        for column in np.flatnonzero(np.diff(unmet.indptr)):
            motion = self._lift(imposed[:, [column]].toarray())
            columns[column] = sparse.csc_array(motion * (abs(motion) > ROUNDING * abs(motion).max()))
        return sparse.hstack(columns, format="csc")

    def moved_by(self, relations: Booleans) -> Integers:
        """The dofs at which u₀ depends on what these relations impose."""
        unrelated = 2 + np.sin(np.arange(len(relations)) ** 2)  # so that no sum of them cancels
        motion = np.abs(self._lift(relations * unrelated))
        return np.flatnonzero(motion > ROUNDING * motion.max(initial=0.0))

    def _lift(self, imposed: Numbers) -> Numbers:
        """u₀, by a solve. Its matrix would be dense: in a chain, each dof follows all the links before."""
        motion = np.zeros((self.size, *imposed.shape[1:]), np.result_type(imposed, float))
        rows, fixed = self.fixings
        motion[fixed] = (imposed[rows].T / self.relations.data[self.relations.indptr[rows]]).T
        rows, tied = self.ties
        if tied.size and (unmet := (imposed - self.relations @ motion)[rows]).any():
            solve = self._factors_of_ties.solve
            motion[tied] = (
                solve(unmet.real) + 1j * solve(unmet.imag) if np.iscomplexobj(unmet) else solve(unmet)
            )
        return motion

    @cached_property
    def _factors_of_ties(self) -> Any:
        from scipy.sparse.linalg import splu

        rows, tied = self.ties
        return splu(sparse.csc_array(self.relations[rows][:, tied]))

    def factorize(
        self,
        matrix: sparse.sparray,
        describe: Callable[[int], str] = "dof {}".format,
        subject: str = "stiffness matrix",
        magnitudes: Floats | None = None,
        singular_below: float = SINGULAR_BELOW,
    ) -> Factorization:
        """The factors of Tᵀ A T. `matrix`, `describe` and `magnitudes` are on all dofs."""
        magnitudes = np.abs(matrix.diagonal() if magnitudes is None else magnitudes)
        return Factorization(
            self.reduce(matrix),
            lambda unknown: describe(int(self.free[unknown])),
            subject,
            self.basis.power(2).T @ magnitudes,
            singular_below,
        )


def _solve_ties(
    relations: sparse.csr_array, rows: Integers, fixed: Integers
) -> tuple[Integers, Integers, sparse.csr_array]:
    """Gauss-Jordan elimination of the relations `rows`, which tie several dofs.

    Returns those that are independent, the dof solved for in each, and the matrix that gives these
    dofs from the free ones when nothing is imposed.
    """
    size = relations.shape[1]
    known = set(fixed.tolist()) if rows.size else set()
    independent = []
    occurrences = np.bincount(relations.indices, minlength=size)
    solved: dict[int, dict[int, float]] = {}
    users: defaultdict[int, set[int]] = defaultdict(set)  # the solved dofs in which each dof has a part
    for row in rows.tolist():
        span = slice(relations.indptr[row], relations.indptr[row + 1])
        equation: dict[int, float] = {}
        for dof, factor in zip(relations.indices[span].tolist(), relations.data[span].tolist(), strict=True):
            if dof not in known:
                _add(equation, factor, solved.get(dof, {dof: 1.0}))
        if not (unknown := {dof: abs(factor) for dof, factor in equation.items()}):
            continue
        independent.append(row)
        least = PIVOT_THRESHOLD * max(unknown.values())
        pivot = min(
            (dof for dof in unknown if unknown[dof] >= least),
            key=lambda dof: (len(users[dof]) + occurrences[dof], -unknown[dof], -dof),
        )
        divisor = -equation.pop(pivot)
        solution = {column: factor / divisor for column, factor in equation.items()}
        changed = users.pop(pivot)
        for user in changed:
            _add(solved[user], solved[user].pop(pivot, 0.0), solution)
        solved[pivot] = solution
        for dof in unknown.keys() - {pivot}:
            users[dof] |= changed | {pivot}

    tied = np.fromiter(solved, int, len(solved))
    factors = [factor for solution in solved.values() for factor in solution.values()]
    columns = np.array([column for solution in solved.values() for column in solution], int)
    lengths = np.array([len(solution) for solution in solved.values()], int)
    ties = sparse.csr_array((factors, (np.repeat(tied, lengths), columns)), (size, size), dtype=float)
    return np.array(independent, int), tied, ties


def _add(target: dict[int, float], factor: float, source: dict[int, float]) -> None:
    """target += factor × source, without the terms that cancel."""
    for column, coefficient in source.items():
        term = factor * coefficient
        total = target.get(column, 0.0) + term
        if abs(total) > CANCELLATION * abs(term):
            target[column] = total
        else:
            target.pop(column, None)
