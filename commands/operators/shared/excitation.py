"""EXCIT and EXCIT_RESU, as the engine's excitation: the one reading of them, for every analysis."""

import cmath
import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from asterlite.arrays import Floats, Integers, Numbers
from asterlite.compiled.curves import ScalarFunction
from asterlite.errors import InputError
from asterlite.system.excitation import Excitation, LoadTerm
from asterlite.system.system import System

from ...concepts.generalized import GeneralizedMatrix
from ...concepts.load import AppliedLoad, Load, Multiplier, check_model, placement
from ...concepts.matrix import AssembledMatrix, Matrix, Numbering
from ...concepts.result import Origin
from ...concepts.stochastic import DrawnSignals
from ...concepts.structure import build_structure
from ...syntax import Keywords
from .curves import curve_of
from .vectors import check_real_values, coordinates_of, recorded_coordinates

_SOURCES = ("CHARGE", "VECT_ASSE", "VECT_ASSE_GENE", "NUME_ORDRE")
_FUNCTIONS = ("FONC_MULT", "FONC_MULT_C", "ACCE")


def read_excitation(
    keywords: Keywords,
    origin: Origin,
    system: System,
    parameter: str,
    abscissae: Floats,
    supports_agree: bool = True,
) -> Excitation:
    """The loads on the `system` of `origin`, as functions of INST or of FREQ, over the span of `abscissae`.

    With `supports_agree`, each load must suit supports that otherwise stay still. Without, only their sum
    must, and the solver checks it.
    """
    terms: list[LoadTerm] = []
    for occurrence in keywords.EXCIT:
        source = occurrence.given(*_SOURCES)[0]
        with occurrence.about(source):
            for term in _terms(occurrence, origin, system, parameter):
                terms.append(_located(term.checked(system) if supports_agree else term, occurrence, source))
    terms += [_recorded(each, origin, parameter, abscissae) for each in keywords.get("EXCIT_RESU") or ()]
    return Excitation(system, tuple(terms))


def numbering_of(keywords: Keywords) -> Numbering:
    """That of MODELE, held by the supports among the loads of EXCIT."""
    loads = list[Load]()
    for occurrence in keywords.EXCIT:
        with occurrence.about("CHARGE"):
            check_model([load := occurrence.CHARGE], keywords.MODELE)
            if load.may_move.any() and load in loads:
                raise InputError("this load imposes displacements, and is given twice.")
        loads.append(load)
    return Numbering.of(keywords.MODELE, *loads)


def applied_loads(keywords: Keywords) -> tuple[AppliedLoad, ...]:
    """The occurrences of EXCIT that give a CHARGE."""
    return tuple(applied_load(each) for each in keywords.EXCIT if each.CHARGE is not None)


def applied_load(occurrence: Keywords) -> AppliedLoad:
    return AppliedLoad(load=occurrence.CHARGE, **vars(multiplier_of(occurrence)))


def _located(term: LoadTerm, occurrence: Keywords, name: str) -> LoadTerm:
    """The term, whose errors name its keyword even when they arise in mid-run."""

    def factors(abscissae: Floats) -> Numbers:
        with occurrence.about(name):
            return term.factors(abscissae)

    return replace(term, factors=factors)


def multiplier_of(occurrence: Keywords) -> Multiplier:
    coefficient = next((occurrence[name] for name in occurrence.given("COEF_MULT_C", "COEF_MULT")), 1.0)
    if phase := occurrence.get("PHAS_DEG"):
        coefficient *= cmath.rect(1.0, math.radians(phase))
    function = next((occurrence[name] for name in occurrence.given(*_FUNCTIONS)), None)
    return Multiplier(function=function, coefficient=coefficient, power=occurrence.get("PUIS_PULS") or 0)


def _terms(occurrence: Keywords, origin: Origin, system: System, parameter: str) -> list[LoadTerm]:
    multiplier, named = multiplier_of(occurrence), occurrence.given(*_FUNCTIONS)

    def factor(abscissae: Floats) -> Numbers:
        if multiplier.power < 0 and not abscissae.all():
            raise occurrence.error("PUIS_PULS", "a negative power of the pulsation is infinite at 0 Hz.")
        with occurrence.about(*named):
            return multiplier.factors(parameter, abscissae)

    function = None
    if parameter == "INST":
        function = (
            curve_of(occurrence, *named) if named else ScalarFunction.constant(multiplier.coefficient.real)
        )
    stiffness, load = origin.stiffness, occurrence.get("CHARGE")
    assert stiffness is not None
    if not isinstance(stiffness, AssembledMatrix):
        return [LoadTerm.scaled(_generalized_force(occurrence, stiffness, system.size), factor, function)]
    if load is None:
        force = coordinates_of(occurrence, "VECT_ASSE", stiffness)
        imposed = stiffness.imposed_by(getattr(occurrence.VECT_ASSE, "loads", ()))
        return [LoadTerm.scaled(force, factor, function, imposed)]
    check_model([load], stiffness.model)
    if parameter == "INST":
        load.check_real()
    if not load.depends_on_time:
        force = load.force(origin.materials, origin.properties)
        return [LoadTerm.scaled(force, factor, function, stiffness.imposed_by([(load, 0.0)]))]
    if parameter != "INST":
        raise InputError("a load that is a function of time has no meaning in a harmonic response.")
    return _varying(occurrence, origin, stiffness, factor)


def _generalized_force(occurrence: Keywords, stiffness: Matrix, size: int) -> Numbers:
    if (coordinate := occurrence.get("NUME_ORDRE")) is None:
        return coordinates_of(occurrence, "VECT_ASSE_GENE", stiffness)
    if size < coordinate:
        raise InputError(f"the basis has only {size} shapes.")
    return np.eye(size)[coordinate - 1]


def _varying(
    occurrence: Keywords, origin: Origin, stiffness: AssembledMatrix, factor: Callable[[Floats], Numbers]
) -> list[LoadTerm]:
    """A load whose own values depend on time is assembled at each instant, and read dof by dof."""
    load, size = occurrence.CHARGE, stiffness.dofs.size

    def history(vector_at: Callable[[float], Floats], kept: Integers, instants: Floats) -> Numbers:
        return factor(instants)[:, None] * [vector_at(time)[kept] for time in instants]

    if load.is_spread:
        structure = build_structure(load.model, origin.materials, origin.properties)
        loaded, force_at = np.arange(size), partial(load.force_on, structure)
    else:
        loaded, force_at = np.unique(load.directions.indices), load.nodal_force
    moving = np.flatnonzero(load.may_move)
    imposed = placement(stiffness.supports, load)[:, moving]
    return [
        LoadTerm.varying_forces(size, loaded, partial(history, force_at, loaded)),
        LoadTerm.varying_motions(size, imposed, partial(history, load.imposed.at, moving)),
    ]


def _recorded(occurrence: Keywords, origin: Origin, parameter: str, abscissae: Floats) -> LoadTerm:
    assert origin.stiffness is not None
    source, coefficient = (
        occurrence.RESULTAT,
        occurrence["COEF_MULT_C" if parameter == "FREQ" else "COEF_MULT"],
    )
    if isinstance(source, DrawnSignals):
        known = source.times
        with occurrence.about("RESULTAT"):
            term = LoadTerm.on_coordinates(
                *_loaded_modes(source, origin.stiffness), known, source.values, coefficient
            )
    else:
        forces = recorded_coordinates(occurrence, "RESULTAT", origin.stiffness)
        if parameter == "INST":
            check_real_values(occurrence, "RESULTAT", forces)
        known, order = np.unique(source.parameters[parameter], return_index=True)
        term = LoadTerm.recorded(known, coefficient * forces[order])
    # Instants are off by rounding alone. Frequencies may have been typed with six digits.
    first, last = abscissae.min(), abscissae.max()
    slack = 1e-9 * abs(abscissae).max() if parameter == "INST" else 1e-6 * known[-1]
    if first < known[0] - slack or last > known[-1] + slack:
        unit = " Hz" if parameter == "FREQ" else ""
        missed = first if first < known[0] - slack else last
        message = f"the forces are known from {known[0]:g} to {known[-1]:g}{unit}, not at {missed:g}{unit}."
        raise occurrence.error("RESULTAT", message)
    return term


def _loaded_modes(signals: DrawnSignals, stiffness: Matrix) -> tuple[int, Integers]:
    """How many coordinates there are, and that of each signal."""
    assert isinstance(stiffness, GeneralizedMatrix)
    if signals.modes is None:
        raise InputError(
            "these signals were not drawn from PROJ_SPEC_BASE. Give each to an EXCIT, by RECU_FONCTION."
        )
    ranks = {shape.tobytes(): rank for rank, shape in enumerate(stiffness.basis.shapes.T)}
    loaded = [ranks.get(shape.tobytes(), -1) for shape in signals.modes.shapes.T]
    if -1 in loaded:
        number = signals.keys[loaded.index(-1)]
        raise InputError(
            f"these forces act on mode {number}, which the matrices' basis lacks, or has with another norm."
        )
    return stiffness.numbering.size, np.array(loaded)
