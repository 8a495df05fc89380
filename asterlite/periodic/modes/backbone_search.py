"""An orbit of the main backbone at a given energy, found from the guide and not from its neighbours.

The *guide* is the backbone of one harmonic, which has no tongue. `release` leads from it to an orbit of many
harmonics. Between stiff stops such orbits form a *band*, and which one is reached depends on the harmonics.
"""

import math
from collections import deque
from dataclasses import replace

import numpy as np
from scipy import sparse

from asterlite.continuation.equations import DeadEnd
from asterlite.continuation.newton import corrected
from asterlite.periodic.balance.condensation import condense
from asterlite.periodic.balance.equations import Point
from asterlite.periodic.balance.fourier import Basis
from asterlite.periodic.balance.laws.walls import TwoWalls
from asterlite.periodic.modes.grazing import free_point
from asterlite.periodic.modes.harmonics import AIM, MOST_HARMONICS, estimate_error, harmonics_needed
from asterlite.periodic.modes.problem import ModeProblem
from asterlite.periodic.modes.release import WITHOUT_STOPS, Effort, released_at
from asterlite.periodic.modes.small_motions import rest_modes
from asterlite.periodic.modes.targets import Energy, Frequency, Target

# The effort that a row may take. It is halved after each row that misses the precision, down to the least.
MOST_EFFORT, LEAST_EFFORT = 800.0, 130.0
# An estimated error above this says little of where the exact orbit lies, even if no precision is asked for.
CREDIBLE = 1e-3
FIRST_HARMONICS = 31
SLANTS = 0.5, 0.0, 1.5, -0.5, 1.0, 2.5  # of the paths that are tried in turn
GROWTH = 1.6
MOST_FAILURES = 3
ADDED = (0.6, 0.2, 0.35, 0.1, 1.0, 0.15)
RECENT = 8  # the last orbits found, whose places beside the guide show how wide the band is
FLAT = 1e-6  # an orbit this thin lies in a plane


class BackboneSearch:
    def __init__(self, problem: ModeProblem, basis: Basis) -> None:
        """`basis` has the symmetries of the mode."""
        self._problem, self._method, self._basis = problem, problem.method, basis
        self._in_plane: ModeProblem | None = None
        self._harmonics, self._effort = problem.method.harmonics or FIRST_HARMONICS, MOST_EFFORT
        self._band: deque[float] = deque(maxlen=RECENT)  # frequencies, over the guide's
        self._last: tuple[Point, Point] | None = None  # an orbit, and its guide

    def orbit_at(self, energy: float, near: Point, frequency: float | None = None) -> Point:
        """The best orbit found that its fundamental leads: at worst, the guide's own. Its energy is rising.

        `near` is an orbit of the same mode. Given a `frequency`, the orbit has that, and about this energy.
        """
        searched = self._searched(near)
        if self._last and self._last[0] is near:
            near = self._last[1]
        guide = self._guide(searched, near, Energy(energy))
        target = Energy(energy) if frequency is None else Frequency(frequency)
        found = self._candidates(searched, guide, target)
        if not found and (last := guide if frequency is None else target.reached_from(guide)):
            found = [last]
        if not found:
            raise DeadEnd(f"no orbit is found at {frequency:g} Hz.")
        for each in found:
            estimate_error(each)
        # An orbit that keeps the mode's symmetry in time comes first, if it is precise enough.
        best = min(
            found, key=lambda each: (not self._is_trusted(each) or each.equations.basis.sines, each.error)
        )
        self._band.extend(each.omega / guide.omega for each in found)
        self._effort = MOST_EFFORT if self._is_trusted(best) else max(self._effort / 2, LEAST_EFFORT)

        point = best if searched is self._problem else self._in_space(best, target)
        if frequency is None:  # Newton's method leaves less than its tolerance
            point.energy = energy / point.equations.model.energy_unit
        if not self._is_trusted(best):
            spread = max(abs(place * guide.omega / best.omega - 1) for place in (1.0, *self._band))
            point = replace(point, error=best.error + spread)
        point = replace(point if point.energy_rate > 0 else point.reversed(), is_joined=False)
        self._last = point, guide
        return point

    def _is_trusted(self, point: Point) -> bool:
        if self._method.harmonics is None:
            return point.error <= self._method.precision
        return point.error <= CREDIBLE and point.equations.basis.harmonics == self._method.harmonics

    def _candidates(self, problem: ModeProblem, guide: Point, target: Target) -> list[Point]:
        """Paths are tried until the precision is met or the effort spent; then fewer harmonics, if need be."""
        found: list[Point] = []
        effort, harmonics = Effort(self._effort), self._harmonics
        for slant in SLANTS:
            if point := released_at(self._guess(problem, guide, harmonics), target, effort, slant):
                found.append(point := _enriched(problem, point, target))
                self._harmonics = self._next_harmonics(harmonics, point)
                if harmonics_needed(problem, [point], margin=1.0):
                    harmonics = min(round(GROWTH * harmonics), MOST_HARMONICS)
                elif point.equations.basis.sines == self._basis.sines:
                    break
            if effort.left < 0:
                break
        harmonics = self._harmonics
        if not found and effort.left < 0:
            self._harmonics = max(harmonics - harmonics // 3, self._method.first_harmonics)
        while not found and (harmonics := harmonics // 3) > 1:
            if point := released_at(
                self._guess(problem, guide, harmonics), target, Effort(LEAST_EFFORT), SLANTS[1]
            ):
                found.append(_enriched(problem, point, target))
        return found

    def _next_harmonics(self, harmonics: int, found: Point) -> int:
        """For the next row's path, which is likely to need about as many as this one."""
        if found.equations.basis.harmonics == harmonics and found.error < AIM * self._method.precision:
            harmonics -= harmonics // 5
        return max(harmonics, self._method.first_harmonics)

    def _guess(self, problem: ModeProblem, point: Point, harmonics: int) -> Point:
        return problem.adopt(point.orbit(), replace(self._basis, harmonics=harmonics))

    def _guide(self, problem: ModeProblem, near: Point, target: Target) -> Point:
        start = self._guess(problem, near, 1)
        if not near.is_free and (guide := released_at(start, target, Effort(MOST_EFFORT))):
            return guide
        # The stops are brought in from nothing, on the mode of the structure alone that is most like it.
        modes, q = rest_modes(problem.model, 0.0), start.q * (start.equations.basis.orders == 1)
        linear = free_point(start.equations, modes.part(modes.dominant(q), q))
        linear = free_point(start.equations, linear.q * math.sqrt(target.value / linear.joules))
        if guide := released_at(linear, target, Effort(MOST_EFFORT), first_ratios=[WITHOUT_STOPS]):
            return guide
        raise DeadEnd(f"no orbit is found at energy {target.value:g}, even of one harmonic.")

    def _searched(self, near: Point) -> ModeProblem:
        """The plane orbits of a round structure in centred rings are those of half of it between walls."""
        problem, model = self._problem, near.equations.model
        if self._in_plane is None and model.turning is not None:
            stops = list(problem.structure.stops)
            for each in model.contacts:
                directions, sizes, _ = np.linalg.svd(model.at_stops[each.components] @ near.q)
                if sizes[1:].max(initial=0.0) > FLAT * sizes[0]:
                    return problem
                stop = stops[each.number]
                rows = sparse.csr_array(directions.T[:1]) @ stop.rows
                stops[each.number] = replace(stop, law=TwoWalls(each.law.clearance), rows=rows)
            structure = replace(problem.structure, stops=tuple(stops))
            highest = near.equations.basis.harmonics * near.omega
            self._in_plane = ModeProblem(structure, self._method, condense(structure, model.omega, highest))
        return self._in_plane or problem

    def _in_space(self, planar: Point, target: Target) -> Point:
        guess = self._problem.adopt(planar.orbit(), planar.equations.basis)
        solved = corrected(guess.equations, guess.unknowns, target.constraint(guess.equations))
        return replace(solved or guess, error=planar.error)


def _enriched(problem: ModeProblem, point: Point, target: Target) -> Point:
    """With the harmonics that it needs, as far as Newton's method alone can add them."""
    best, fixed, failures = point, problem.method.harmonics, 0
    while failures < MOST_FAILURES:
        basis, needed = point.equations.basis, harmonics_needed(problem, [point], margin=1.0) or fixed
        if point.error < best.error or basis.harmonics == fixed:
            best = point
        if needed is None or needed == basis.harmonics:
            break
        if not fixed:
            needed = min(needed, basis.harmonics + 2 + int(basis.harmonics * ADDED[failures]))
        guess = problem.adopt(point.orbit(), replace(basis, harmonics=needed))
        finer = corrected(guess.equations, guess.unknowns, target.constraint(guess.equations))
        if finer and finer.orbit().dominant_harmonic == 1:
            point = finer
        else:
            failures += 1
    return best
