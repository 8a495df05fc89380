"""Temperatures on the cells of a mesh, and elastic constants that depend on them."""

from dataclasses import dataclass, field

import numpy as np

from asterlite.arrays import Floats, Integers
from asterlite.errors import InputError, warn
from asterlite.signals.curve import Curve, Interpolation, OutOfRangeError
from asterlite.signals.expansion import expansion_from
from asterlite.stored import stored

from .function import AnyFunction, Function

# The keyword of each field of `Elastic`; and the values that it may take, where they are bounded.
CONSTANTS = {
    "young": "E",
    "poisson": "NU",
    "density": "RHO",
    "stiffness_damping": "AMOR_ALPHA",
    "mass_damping": "AMOR_BETA",
    "loss_factor": "AMOR_HYST",
    "expansion": "ALPHA",
}
_BOUNDS = {"young": (0.0, np.inf), "poisson": (-1 + 1e-12, 0.5), "density": (0.0, np.inf)}


@stored("temperature")
@dataclass(frozen=True, eq=False)
class Temperature:
    """That of some cells, each of which has the mean of its nodes'."""

    cells: Integers
    values: Floats  # (instants, cells)
    reference: float  # at which they have no thermal strain
    instants: Floats | None = None  # increasing; None if the temperature is constant
    rule: Interpolation = field(default_factory=Interpolation)  # before the first instant, and after the last
    clock: AnyFunction | None = None  # gives the instant at which to read, from that of the analysis

    def at(self, instant: float) -> Floats:
        if self.instants is None:
            return self.values[0]
        (before,), (after,), (share,) = self._between(np.array([instant]))
        return self.values[before] + share * (self.values[after] - self.values[before])

    def stages(self, instants: Floats) -> Floats:
        """A number for each instant, which changes only as the temperature does."""
        changes = np.append(0, np.cumsum(np.diff(self.values, axis=0).any(axis=1)))
        before, after, share = self._between(instants)
        return changes[before] + share * (changes[after] - changes[before])

    def _between(self, instants: Floats) -> tuple[Integers, Integers, Floats]:
        """The two records to read at each instant of the analysis, and the weight of the second."""
        assert self.instants is not None
        instants, count = self.clock.at(INST=instants) if self.clock else instants, len(self.instants)
        try:
            ranks = Curve(self.instants, np.arange(count, dtype=float), self.rule)(instants)
        except OutOfRangeError as error:
            missed = instants.min() if instants.min() < error.first else instants.max()
            raise InputError(
                f"the temperature is needed at INST={missed:g}, but it is known from {error.first:g} to "
                f"{error.last:g}. Give another INST, or PROL_GAUCHE or PROL_DROITE in AFFE_VARC."
            ) from None
        before = np.clip(ranks, 0, max(count - 2, 0)).astype(int)
        return before, np.minimum(before + 1, count - 1), ranks - before


@stored("varying elastic")
@dataclass(frozen=True, eq=False)
class VaryingElastic:
    """The functions of TEMP of ELAS_FO."""

    functions: dict[str, AnyFunction]  # by the field of `Elastic`
    origin: float = 0.0  # the temperature from which the expansion is a mean
    near: float = 1.0  # as `expansion_from` takes it

    def constant(self, name: str, temperatures: Floats, references: Floats) -> Floats:
        """For some cells, whose temperature is NaN if they have none."""
        function, keyword, is_unknown = self.functions[name], CONSTANTS[name], np.isnan(temperatures)
        if "TEMP" not in function.parameters:
            values = function.at(TEMP=temperatures)
        elif name == "expansion":
            values = np.zeros(len(temperatures))
            for reference in np.unique(references[~is_unknown]).tolist():
                alike = ~is_unknown & (references == reference)
                values[alike] = _read(self._expansion(reference), keyword, temperatures[alike])
        elif is_unknown.any():
            raise InputError(
                f"{keyword} of ELAS_FO depends on TEMP, and some of its cells have no temperature. Give them "
                "one by AFFE_VARC, in AFFE_MATERIAU."
            )
        else:
            values = _read(function, keyword, temperatures)
        least, most = _BOUNDS.get(name, (-np.inf, np.inf))
        if (is_wrong := (values < least) | (values > most)).any():
            raise InputError(f"{keyword} of ELAS_FO cannot be {values[is_wrong][0]:g}.")
        return values

    def _expansion(self, reference: float) -> AnyFunction:
        function = self.functions["expansion"]
        if reference == self.origin:
            return function
        if not isinstance(function, Function):
            raise InputError("ALPHA must be a table, not a formula, unless VALE_REF is TEMP_DEF_ALPHA.")
        _read(function, "ALPHA", np.array([reference]))
        return Function(expansion_from(reference, function.curve, self.origin, self.near), "TEMP")


def _read(function: AnyFunction, keyword: str, temperatures: Floats) -> Floats:
    try:
        values = function.at(TEMP=temperatures)
    except InputError as error:
        raise InputError(f"{keyword} of ELAS_FO: {error.message}") from None
    if isinstance(function, Function):
        first, last = function.curve.x[[0, -1]]
        slack = 1e-9 * max(abs(first), abs(last))
        if len(beyond := temperatures[(temperatures < first - slack) | (temperatures > last + slack)]):
            farthest = beyond[np.argmax(abs(beyond - (first + last) / 2))]
            table = f"{keyword} is tabulated from {first:g} to {last:g} degrees"
            warn(f"{table}, and is extended to {farthest:g}.", topic=table)
    return values
