"""The right side of M ü + C u̇ + K u = f, and the displacements imposed on the supports.

Both are sums of fixed vectors, each times a factor that depends on one abscissa: the time or the frequency.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache, partial
from typing import Self

import numpy as np
from scipy import sparse

from asterlite.arrays import Floats, Integers, Numbers
from asterlite.compiled.curves import ScalarFunction
from asterlite.results.series import interpolate_records
from asterlite.system.system import System


@dataclass(frozen=True, eq=False)
class LoadTerm:
    """k vectors, and their k factors."""

    forces: sparse.csc_array  # (coordinates, k)
    imposed: sparse.csc_array | None  # (relations, k): the right side of the system's constraints
    factors: Callable[[Floats], Numbers]  # from abscissae (n,) to factors (n, k)
    # The same factors, in the form that a time loop reads quickly. Without them it calls `factors`.
    functions: tuple[ScalarFunction, ...] = ()
    is_one_load: bool = False  # times a factor; or else the vectors are only its parts
    table: tuple[Floats, Floats] | None = (
        None  # if the factors are linear between records: their abscissae, and values
    )

    @classmethod
    def scaled(
        cls,
        force: Numbers,
        factor: Callable[[Floats], Numbers],
        function: ScalarFunction | None = None,
        imposed: Numbers | None = None,
    ) -> Self:
        """One load, times a factor."""
        return cls(
            sparse.csc_array(force[:, None]),
            None if imposed is None else sparse.csc_array(imposed[:, None]),
            lambda abscissae: factor(abscissae)[:, None],
            () if function is None else (function,),
            is_one_load=True,
        )

    @classmethod
    def recorded(cls, abscissae: Floats, forces: Numbers) -> Self:
        """Forces (records, coordinates) that are linear between increasing abscissae."""
        loaded = np.flatnonzero(forces.any(axis=0))
        return cls.on_coordinates(forces.shape[1], loaded, abscissae, forces[:, loaded])

    @classmethod
    def on_coordinates(
        cls, size: int, loaded: Integers, abscissae: Floats, values: Numbers, scale: float = 1.0
    ) -> Self:
        """The same, from the values (records, loaded) on some of the coordinates."""
        functions = (
            () if np.iscomplexobj(values) else (ScalarFunction(abscissae, y, (0.0, 0.0)) for y in values.T)
        )
        table = None if np.iscomplexobj(values) or len(abscissae) < 2 else (abscissae, values)
        units = scale * _unit_vectors(size, loaded)
        return cls(
            units, None, partial(interpolate_records, abscissae, values), tuple(functions), table=table
        )

    @classmethod
    def varying_forces(cls, size: int, loaded: Integers, forces: Callable[[Floats], Numbers]) -> Self:
        """A load whose very shape changes. `forces` gives (n, loaded) for n abscissae."""
        return cls(_unit_vectors(size, loaded), None, forces)

    @classmethod
    def varying_motions(
        cls, size: int, imposed: sparse.csc_array, values: Callable[[Floats], Numbers]
    ) -> Self:
        """Displacements that each have their own history. `values` gives the factors of `imposed`."""
        return cls(sparse.csc_array((size, imposed.shape[1])), imposed, values)

    def checked(self, system: System) -> Self:
        """The term, refused if its displacements do not suit supports that otherwise stay still.

        One load is checked now. Parts that vary on their own are checked each time that they are computed.
        """
        constraints, imposed = system.constraints, self.imposed
        if imposed is None or not constraints.is_redundant:
            return self
        if self.is_one_load:
            constraints.offset(imposed.toarray(), system.describe)
            return self

        def factors(abscissae: Floats) -> Numbers:
            values = self.factors(abscissae)
            constraints.offset(imposed @ values.T, system.describe)
            return values

        return replace(self, factors=factors)

    def scalar_functions(self) -> tuple[ScalarFunction, ...]:
        if self.functions:
            return self.functions

        @lru_cache(maxsize=1)  # a loop asks for each factor in turn
        def all_at(time: float) -> Numbers:
            return self.factors(np.array([time]))[0].real

        def one_at(rank: int, time: float) -> float:
            return float(all_at(time)[rank])

        return tuple(ScalarFunction(function=partial(one_at, rank)) for rank in range(self.forces.shape[1]))


@dataclass(frozen=True, eq=False)
class SupportMotion:
    """A moving support, in an analysis whose coordinates are the motion relative to the supports.

    Its inertia load is an ordinary term. This is what links feel of it.
    """

    shape: Floats  # (dofs,): the static motion of the structure, for a unit one of the support
    displacement: ScalarFunction
    velocity: ScalarFunction


@dataclass(frozen=True, eq=False)
class Excitation:
    """f = `forces` @ factors(x) and C u = `imposed` @ factors(x), over all the terms."""

    system: System
    terms: tuple[LoadTerm, ...] = ()
    supports: tuple[SupportMotion, ...] = ()

    @cached_property
    def forces(self) -> sparse.csc_array:
        """(coordinates, factors)."""
        return _side_by_side(self.system.size, [term.forces for term in self.terms])

    @cached_property
    def imposed(self) -> sparse.csc_array:
        """(relations, factors)."""
        rows = self.system.constraints.relations.shape[0]
        blocks = [
            sparse.csc_array((rows, term.forces.shape[1])) if term.imposed is None else term.imposed
            for term in self.terms
        ]
        return _side_by_side(rows, blocks)

    def factors(self, abscissae: Floats) -> Numbers:
        """(factors, abscissae)."""
        return np.hstack([np.empty((len(abscissae), 0)), *(term.factors(abscissae) for term in self.terms)]).T

    def scalar_functions(self) -> list[ScalarFunction]:
        """The factors, for a time loop."""
        return [function for term in self.terms for function in term.scalar_functions()]


def _unit_vectors(size: int, positions: Integers) -> sparse.csc_array:
    return sparse.eye_array(size, format="csc")[:, positions]


def _side_by_side(rows: int, blocks: list[sparse.csc_array]) -> sparse.csc_array:
    return sparse.hstack(blocks, format="csc") if blocks else sparse.csc_array((rows, 0))
