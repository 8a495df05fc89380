"""A branch that begins on an orbit already computed."""

from dataclasses import dataclass, replace

import numpy as np

from asterlite.continuation.equations import FOLD
from asterlite.continuation.newton import corrected, on_plane
from asterlite.errors import InputError, SolverError
from asterlite.periodic.balance.condensation import condense, lone_mode
from asterlite.periodic.balance.equations import Point
from asterlite.periodic.balance.modal_model import StructureWithStops
from asterlite.periodic.balance.orbit import Orbit
from asterlite.periodic.modes.grazing import (
    free_point,
    reach,
)
from asterlite.periodic.modes.problem import Method, ModeProblem, OrbitProblem
from asterlite.periodic.modes.small_motions import nearest_mode
from asterlite.periodic.stability.bifurcations import crossing_direction

# The steps tried away from a bifurcation, where the equations are singular. The last is for a sharp fold.
NUDGES = (2e-3, 1e-2, 4e-4, 5e-2, 5e-5)


@dataclass(frozen=True)
class FromOrbit:
    orbit: Orbit
    rising: bool = True
    switching: bool = False  # to the other branch of a branch point


def from_orbit(
    structure: StructureWithStops, method: Method, start: FromOrbit
) -> tuple[ModeProblem, Point, Point]:
    """The orbit as a point of the new equations, and the solved point from which to step."""
    orbit = start.orbit
    harmonics = method.harmonics or max(orbit.basis.harmonics, method.first_harmonics)
    if orbit.model.shapes.shape[0] != structure.pencil.size:
        raise InputError("the orbit was computed on another model, or under other supports.")
    model = condense(structure, orbit.model.omega, harmonics * orbit.omega)
    if not orbit.model.contacts:
        model = lone_mode(structure, orbit.model.shapes[:, 0], model)
    problem = ModeProblem(structure, method, model)
    sines = orbit.basis.sines or model.damping is not None
    origin = problem.adopt(orbit, replace(orbit.basis, harmonics=harmonics, sines=sines))
    balance = origin.equations
    if (
        balance.free_orbits_solve
        and model.is_linear_at_rest
        and reach(model, balance.basis, origin.q) < 1 + 1e-9
    ):
        free = free_point(balance, nearest_mode(model, balance.basis, origin.q), start.rising)
        return problem, free, free

    if start.switching and model.damping is not None and model.turning is not None:
        raise InputError(
            "the other branches of a damped round structure in rings precess, so they are not periodic."
        )
    if start.switching:
        origin = turned_aside(problem, orbit, origin)
        sides = [point for point in (nudged(origin), nudged(origin.reversed())) if point]
        point = max(sides, key=lambda side: side.energy if start.rising else -side.energy, default=None)
    elif orbit.bifurcation:
        # From a fold the energy moves the same way on both sides: rising means onwards.
        is_level = orbit.bifurcation == FOLD or abs(origin.energy_rate) < 1e-3 * origin.energy
        point = nudged(origin if start.rising == (is_level or origin.energy_rate > 0) else origin.reversed())
    elif point := corrected(balance, origin.unknowns, on_plane(origin.normal, origin.unknowns)):
        point = point if start.rising == (point.energy_rate > 0) else point.reversed()
    if point is None:
        hint = method.restart_advice()
        raise SolverError(f"Newton's method finds no orbit near this one.{hint} Start from another row.")
    if origin.ahead(origin.unknowns + point.tangent) < 0:
        origin = origin.reversed()
    return problem, origin, replace(point, is_row=False, is_joined=False)


def turned_aside(problem: OrbitProblem, orbit: Orbit, origin: Point) -> Point:
    """A branch point in a basis wide enough for the other branch, with its tangent across the first."""
    basis, direction = crossing_direction(origin, orbit.broken)
    wider = problem.adopt(orbit, origin.equations.basis.joined(basis))
    tangent = np.zeros_like(wider.tangent)
    tangent[: wider.equations.count] = wider.equations.basis.coefficients(basis.spectrum(direction)).ravel()
    return wider.equations.point(wider.unknowns, tangent)


def nudged(point: Point, steps: tuple[float, ...] = NUDGES) -> Point | None:
    """A solved point a little way along the tangent."""
    for step in steps:
        guess = point.unknowns + step * point.tangent
        if found := corrected(point.equations, guess, on_plane(point.normal, guess), reach=0.3):
            return found
    return None
