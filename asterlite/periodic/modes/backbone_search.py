"""An orbit of the main backbone at a given energy, found from the guide and not from its neighbours.

`release` leads from the guide's orbit to one of many harmonics. Between stiff stops such orbits form a
*band*, and which one is reached depends on the path.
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
from asterlite.periodic.balance.laws.walls import TwoWalls
from asterlite.periodic.modes.guide import Guide
from asterlite.periodic.modes.harmonics import AIM, MOST_HARMONICS, harmonics_needed
from asterlite.periodic.modes.problem import ModeProblem
from asterlite.periodic.modes.release import Effort, released_at
from asterlite.periodic.modes.targets import Energy, Frequency, Target

# The effort that a row may take: the most after a precise row, and less and less after hopeless ones.
MOST_EFFORT, USUAL_EFFORT, LEAST_EFFORT, WANING = 1100.0, 400.0, 80.0, 0.4
FEW_MODES = 12  # with no more there is no band, and further paths seldom find another orbit
HOPELESS = 3e-3  # an error
FIRST_HARMONICS, GROWTH = 31, 1.6  # of the first path; and of the next, if its orbit is not precise enough
SLANTS = 0.5, 0.0, 1.5, -0.5, 1.0, 2.5  # of the paths that are tried in turn
ADDED = 0.6, 0.2  # the share of harmonics that Newton's method adds at once: at first, and after a failure
# An estimated error above this says little of where the exact orbit lies, even if no precision is asked for.
CREDIBLE = 1e-3
BISECTIONS = 6  # of a jump, in search of a frequency
RECENT = 8  # the last orbits found, whose places beside the guide show how wide the band is
FLAT = 1e-6  # an orbit this thin lies in a plane


class BackboneSearch:
    def __init__(self, problem: ModeProblem, origin: Point, sense: float = 1.0) -> None:
        """`origin` is an orbit of the mode, or a linear one. The energies will rise (`sense` 1) or fall."""
        self._problem, self._method, self._basis = problem, problem.method, origin.equations.basis
        self._guide = Guide(origin.orbit(), sense)
        self._in_plane: ModeProblem | None = None
        self._harmonics, self._effort = problem.method.harmonics or FIRST_HARMONICS, USUAL_EFFORT
        self._band: deque[float] = deque(maxlen=RECENT)  # frequencies, over the guide's

    def orbit_at(self, energy: float) -> Point:
        """The best orbit found that its fundamental leads: at worst, the guide's own."""
        guide, target = self._guide.at(energy), Energy(energy)
        searched = self._searched(guide)
        if not (found := self._candidates(searched, guide, target)):
            raise DeadEnd(f"no orbit is found at energy {energy:g}.")
        # An orbit that keeps the mode's symmetry in time comes first, if it is precise enough.
        best = min(
            found, key=lambda each: (not (self._is_trusted(each) and self.keeps_symmetry(each)), each.error)
        )
        self._band.extend(each.omega / guide.omega for each in found)
        if self._is_trusted(best):
            self._effort = MOST_EFFORT if len(searched.model.mass) > FEW_MODES else USUAL_EFFORT
        else:
            waned = max(WANING * min(self._effort, MOST_EFFORT / 2), LEAST_EFFORT)
            self._effort = waned if best.error > HOPELESS else USUAL_EFFORT

        point = best if searched is self._problem else self._in_space(best, target)
        point.energy = energy / point.equations.model.energy_unit  # as it is, within Newton's tolerance
        return self._as_row(point, guide)

    def orbit_of_frequency(self, target: Frequency, start: Point, end: Point) -> Point | None:
        """One between the energies of two that enclose it, on the arc of either or of an orbit found between.

        If the branch ends there, any energy will do rather than none.
        """
        bracket, origins, strays = [start, end], [start, end], []
        for _ in range(BISECTIONS):
            for origin in (each for each in origins if not each.is_free):
                if (point := target.reached_from(origin)) and point.orbit().dominant_harmonic == 1:
                    point = _enriched(self._problem, point, target)
                    if (point.joules - start.joules) * (end.joules - point.joules) > 0:
                        return self._as_row(point, self._guide.at(point.joules))
                    strays.append(point)
            origins = [middle := self.orbit_at(math.sqrt(bracket[0].joules * bracket[1].joules))]
            bracket[target.excess(middle) * target.excess(start) < 0] = middle
        guide = self._guide.at(middle.joules)
        if target.ends and (rough := target.reached_from(self._guess(self._problem, guide, 1))):
            strays.append(_enriched(self._problem, rough, target))
        if not (target.ends and strays):
            return None
        return self._as_row(min(strays, key=lambda each: each.error), guide)

    def _as_row(self, point: Point, guide: Point) -> Point:
        """With its tangent to higher energies; and, if it is not trusted, with the band in its error."""
        if not self._is_trusted(point):
            spread = max(abs(place * guide.omega / point.omega - 1) for place in (1.0, *self._band))
            point = replace(point, error=point.error + spread)
        return replace(point if point.energy_rate > 0 else point.reversed(), is_joined=False)

    def _is_trusted(self, point: Point) -> bool:
        if self._method.harmonics is None:
            return point.error <= self._method.precision
        return point.error <= CREDIBLE and point.equations.basis.harmonics == self._method.harmonics

    def _candidates(self, problem: ModeProblem, guide: Point, target: Energy) -> list[Point]:
        """Paths are tried until one meets the precision or the effort is spent; then with fewer harmonics."""
        found: list[Point] = []
        effort, harmonics = Effort(self._effort), self._harmonics
        for slant in SLANTS:
            if point := released_at(self._guess(problem, guide, harmonics), target, effort, slant):
                found.append(point := _enriched(problem, point, target))
                self._harmonics = self._next_harmonics(harmonics, point)
                if harmonics_needed(problem, [point], margin=1.0):
                    harmonics = min(round(GROWTH * harmonics), MOST_HARMONICS)
                elif self.keeps_symmetry(point) or slant != SLANTS[0]:
                    break
            if effort.left < 0:
                break
        harmonics = max(self._harmonics, 2)
        if not found and effort.left < 0:
            self._harmonics = max(harmonics - harmonics // 3, self._method.first_harmonics)
        while not any(map(self.keeps_symmetry, found)) and harmonics > 1:
            guess = self._guess(problem, guide, harmonics := max(harmonics // 3, 1))
            point = (
                released_at(guess, target, Effort(LEAST_EFFORT))
                if harmonics > 1
                else target.reached_from(guess)
            )
            found += [_enriched(problem, point, target)] if point else []
        return found

    def keeps_symmetry(self, point: Point) -> bool:
        """A path may end on an orbit that never comes to rest, though those of the mode do."""
        return point.equations.basis.sines == self._basis.sines

    def _next_harmonics(self, harmonics: int, found: Point) -> int:
        """For the next row's path, which is likely to need about as many as this one."""
        if found.equations.basis.harmonics == harmonics and found.error < AIM * self._method.precision:
            harmonics -= harmonics // 5
        return max(harmonics, self._method.first_harmonics)

    def _guess(self, problem: ModeProblem, point: Point, harmonics: int) -> Point:
        return problem.adopt(point.orbit(), replace(self._basis, harmonics=harmonics))

    def _searched(self, near: Point) -> ModeProblem:
        """The plane orbits of a round structure in centred rings are those of half of it between walls."""
        problem, model = self._problem, near.equations.model
        if self._in_plane is None and model.turning is not None and not model.off_centre:
            stops = list(problem.structure.stops)
            for each in model.contacts:
                directions, sizes, _ = np.linalg.svd(model.at_stops[each.components] @ near.q)
                if sizes[1:].max(initial=0.0) > FLAT * sizes[0]:
                    return problem
                stop = stops[each.number]
                rows = sparse.csr_array(directions.T[:1]) @ stop.rows
                stops[each.number] = replace(stop, law=TwoWalls(each.law.clearance), rows=rows)
            structure = replace(problem.structure, stops=tuple(stops))
            highest = self._harmonics * near.omega
            self._in_plane = ModeProblem(structure, self._method, condense(structure, model.omega, highest))
        return self._in_plane or problem

    def _in_space(self, planar: Point, target: Target) -> Point:
        guess = self._problem.adopt(planar.orbit(), planar.equations.basis)
        solved = corrected(guess.equations, guess.unknowns, target.constraint(guess.equations))
        return replace(solved or guess, error=planar.error)


def _enriched(problem: ModeProblem, point: Point, target: Target) -> Point:
    """With the harmonics that it needs, as far as Newton's method alone can add them."""
    best, fixed, failures = point, problem.method.harmonics, 0
    while failures < len(ADDED):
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
