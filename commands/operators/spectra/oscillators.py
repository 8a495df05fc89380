"""The modes that respond to a spectrum, and what they read in it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from asterlite.arrays import Floats, Integers
from asterlite.errors import InputError, listing, warn
from asterlite.spectral.peaks import Shaking, support_factors
from asterlite.system.projection import coupling
from asterlite.system.system import System

from ...concepts.function import AnyFunction, Function, Nappe
from ...concepts.generalized import GeneralizedMatrix
from ...concepts.matrix import AssembledMatrix
from ...concepts.modes import Modes
from ...syntax import Keywords
from ..shared.damping import damping_ratios
from ..shared.records import select_records
from .keywords import NATURES

UNCOUPLED = 1e-6  # of the diagonal terms of a damping matrix


@dataclass(frozen=True)
class Spectrum:
    function: AnyFunction
    scale: float
    nature: str
    is_damped: bool  # CORR_FREQ
    keywords: Keywords  # for messages


@dataclass(frozen=True, eq=False)
class Oscillators:
    modes: Modes  # those chosen alone
    damping: Floats
    cut_off: float  # the frequency at which the modes left out read a spectrum

    @property
    def frequencies(self) -> Floats:
        return self.modes.parameters["FREQ"]

    @property
    def omega(self) -> Floats:
        return 2 * np.pi * self.frequencies

    @cached_property
    def stiffness(self) -> AssembledMatrix:
        return self._assembled("stiffness")

    @cached_property
    def system(self) -> System:
        return self.stiffness.system(self._assembled("mass"))

    @cached_property
    def shapes(self) -> Floats:
        """(modes, dofs)."""
        return self.stiffness.dofs.transfer(self.modes.shapes.T, self.modes.dofs)

    def factors(self, axis: int, supports: Integers | None = None) -> Floats:
        """Γ, for a motion of the whole or of some blocked dofs."""
        masses = self.modes.parameter("MASS_GENE")
        if supports is not None:
            return support_factors(self.system, supports, self.shapes, self.omega, masses)
        if (name := f"FACT_PARTICI_D{'XYZ'[axis]}") in self.modes.parameters:
            return self.modes.parameters[name]
        return self.shapes @ (self.system.mass @ self.translation(axis)) / masses

    def translation(self, axis: int) -> Floats:
        return self.stiffness.dofs.uniform(np.eye(3)[axis])

    def mass_shares(self, axis: int) -> Floats:
        """Each mode's effective mass, over the whole structure's."""
        motion = self.translation(axis)
        total = motion @ (self.system.mass @ motion)
        return self.factors(axis) ** 2 * self.modes.parameter("MASS_GENE") / (total or np.inf)

    def shaking(
        self, spectrum: Spectrum, axis: int, supports: Integers | None, keeps_sign: bool, corrects: bool
    ) -> Shaking:
        """`corrects` tells whether the modes left out count, and so read the spectrum too."""
        count = len(self.modes) + corrects
        frequencies = np.append(self.frequencies, self.cut_off)[:count]
        damping = np.append(self.damping, self.damping[np.argsort(self.frequencies, kind="stable")[-1]])[
            :count
        ]
        with spectrum.keywords.about("SPEC_OSCI"):
            read = _read(spectrum.function, damping, frequencies)
        named = getattr(spectrum.function, "result", "")
        if named in NATURES[1:] and not spectrum.keywords.given("NATURE"):
            warn(f"The spectrum holds {named}, and is read as accelerations. Give NATURE.")
        read = spectrum.scale * read * (2 * np.pi * frequencies) ** NATURES.index(spectrum.nature)
        if spectrum.is_damped:
            read = read * np.sqrt(1 - damping**2)
        return Shaking(self.factors(axis, supports), read[: len(self.modes)], float(read[-1]), keeps_sign)

    def _assembled(self, which: str) -> AssembledMatrix:
        matrix = getattr(self.modes.origin, which)
        while isinstance(matrix, GeneralizedMatrix):
            matrix = getattr(matrix.basis.origin, which)
        if not isinstance(matrix, AssembledMatrix):
            raise InputError(f"these modes come with no {which} matrix.", ("MODE_MECA",))
        return matrix


def read_oscillators(keywords: Keywords) -> Oscillators:
    modes = keywords.MODE_MECA
    records = select_records(keywords, modes)
    if len(np.unique(records)) < len(records):
        raise keywords.error(None, "a mode is chosen twice.")
    if not np.array_equal(records, np.arange(len(modes))):
        modes = modes.take(records)
    if not len(modes) or not (modes.parameter("FREQ") > 0).all():
        raise keywords.error(
            "MODE_MECA", "a spectrum needs modes of positive frequency: a structure on its supports."
        )
    if keywords.AMOR_GENE:
        damping = _of_matrix(keywords, modes, records)
    else:
        damping = damping_ratios(keywords, len(modes))
        if len(given := keywords.AMOR_REDUIT or keywords.LIST_AMOR.values) > len(modes):
            name = keywords.given("AMOR_REDUIT", "LIST_AMOR")[0]
            raise keywords.error(name, f"has {len(given)} values, for {len(modes)} modes.")
    if not ((damping >= 0) & (damping < 1)).all():
        raise keywords.error(None, "each mode's damping must be from 0 to below 1.")
    return Oscillators(modes, damping, keywords.FREQ_COUP or float(modes.parameters["FREQ"].max()))


def _of_matrix(keywords: Keywords, modes: Modes, records: Integers) -> Floats:
    values = keywords.AMOR_GENE.values
    if len(values) <= records.max() or np.iscomplexobj(values) or coupling(values) > UNCOUPLED:
        raise keywords.error("AMOR_GENE", "must be real and diagonal, with a term for each mode.")
    return values.diagonal()[records] / (4 * np.pi * modes.parameters["FREQ"] * modes.parameter("MASS_GENE"))


def _read(function: AnyFunction, damping: Floats, frequencies: Floats) -> Floats:
    wanted = {"AMOR": damping, "FREQ": frequencies}
    for name, (first, last) in _ranges(function).items():
        values = wanted.get(name, np.empty(0))
        if len(beyond := np.unique(values[(values < first * (1 - 1e-9)) | (values > last * (1 + 1e-9))])):
            needed = listing((f"{each:.5g}" for each in beyond), most=3)
            missed = f"covers {name} from {first:g} to {last:g}, and the modes need {needed}."
            try:
                function.at(**wanted)
            except InputError:
                raise InputError(f"the spectrum {missed}") from None
            warn(f"The spectrum {missed} It is extended as its PROL_GAUCHE and PROL_DROITE say.")
    if ((read := function.at(**wanted)) < 0).any():
        raise InputError(f"the spectrum is negative at {frequencies[read.argmin()]:.5g} Hz.")
    return read


def _ranges(function: AnyFunction) -> dict[str, tuple[float, float]]:
    """Where each of its parameters is tabulated."""
    if isinstance(function, Nappe):
        levels, curves = function.family.levels, function.family.curves
        common = max(each.x[0] for each in curves), min(each.x[-1] for each in curves)
        return {function.parameter: (levels[0], levels[-1]), function.curve_parameter: common}
    if isinstance(function, Function):
        return {function.parameter: (function.curve.x[0], function.curve.x[-1])}
    return {}
