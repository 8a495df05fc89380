"""Seeded chains of masses between stops, and their nonlinear modes judged row by row by shooting."""

import signal
import time
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np
import periodic_models as models
from shooting import Flow, shot

from asterlite.continuation.equations import BRANCH_POINT, DOUBLING, FOLD
from asterlite.periodic.balance.laws import Ring, TwoWalls, Wall
from asterlite.periodic.modes.branch import nonlinear_mode
from asterlite.periodic.modes.stop_criteria import StopCriteria
from asterlite.periodic.modes.true_contact import TrueContactMethod
from asterlite.periodic.stability.verdict import verdict
from asterlite.progress import Watcher, watched_by

TOLERANCE = 0.01  # on the multipliers' modulus
SHOOTING_ERROR = 1e-8
PLACE = 2e-4  # how well the energy of a bifurcation is known


def chain(seed):
    """One to five masses on springs from a wall, one or two stops, and the rank of mode 1 or 2.

    A stop is 1 to 1,000 times stiffer than the chain at its mass. Every other chain moves in a plane
    between rings, and half of those are round.
    """
    random = np.random.default_rng(seed)
    count = int(random.integers(1, 6))
    stretch = np.eye(count) - np.eye(count, k=-1)
    stiffness = stretch.T @ np.diag(random.uniform(0.5, 2, count)) @ stretch
    mass, has_rings = np.diag(random.uniform(0.5, 2, count)), seed % 2
    stops = []
    for at in random.permutation(count)[: random.integers(1, 3)]:
        gap, ratio = random.uniform(0.5, 2), 10 ** random.uniform(0, 3)
        law = (Wall(), TwoWalls())[random.integers(2)]
        if has_rings:
            law = Ring(tuple(random.uniform(-0.4, 0.4, 2))) if random.integers(2) else Ring()
        stops.append(
            (law, [at, at + count] if has_rings else at, gap, ratio / np.linalg.inv(stiffness)[at, at])
        )
    if has_rings:
        across = 1.0 if seed % 4 == 1 else random.uniform(1.1, 1.8)
        stiffness, mass = np.kron(np.diag([1, across]), stiffness), np.kron(np.eye(2), mass)
    return models.structure(stiffness, mass, *stops), int(random.integers(min(len(mass), 2)))


@dataclass
class Trial:
    arrives: bool  # at 100 times the energy of grazing
    seconds: float  # of CPU
    warnings: list
    rows: int = 0  # in contact
    beyond_error: list = field(default_factory=list)  # rows whose frequency is off by over twice their error
    wrong_verdicts: list = field(default_factory=list)
    doubtful_verdicts: list = field(default_factory=list)  # which asterlite says that it is unsure of
    missed: list = field(default_factory=list)  # the rows before which a bifurcation has none


def branch_of(seed, steps_over_tongues, seconds=np.inf, precision=1e-5):
    """It is stopped, as by Ctrl-C, after these seconds of CPU."""
    model, rank = chain(seed)
    method = TrueContactMethod(precision=precision, steps_over_tongues=steps_over_tongues)
    start = models.linear_start(model, rank, amplitude=1e3, fitted=1.0)
    energy = 100 * nonlinear_mode(model, start, method, StopCriteria(steps=0)).orbits[0].energy
    began, watcher = time.process_time(), Watcher()

    def watch(*_):
        if time.process_time() - began > seconds:
            watcher.stopped_by = signal.SIGINT

    watcher.show = watch
    with watched_by(watcher):
        branch = nonlinear_mode(model, start, method, StopCriteria(most_energy=energy))
    spent = time.process_time() - began
    return (
        model,
        branch,
        Trial(branch.orbits[-1].energy == energy and spent <= seconds, spent, branch.warnings),
    )


def trial(seed, steps_over_tongues, seconds=np.inf):
    model, branch, found = branch_of(seed, steps_over_tongues, seconds)
    flow, counts = Flow(model), {}
    for row, orbit in enumerate(branch.orbits):
        if orbit.error == 0 or orbit.bifurcation:
            continue
        found.rows += 1
        exact = shot(flow, models.initial_state(orbit), orbit.frequency, orbit.energy)
        if exact is None or abs(orbit.frequency / exact.frequency - 1) > 2 * orbit.error + SHOOTING_ERROR:
            found.beyond_error.append(row)
            continue
        judged = verdict(orbit, TOLERANCE, 1000)
        values = _nontrivial(exact.monodromy, judged.trivial)
        if not judged.is_sure:
            found.doubtful_verdicts.append(row)
        elif judged.is_stable != (abs(values).max(initial=1.0) <= 1 + TOLERANCE):
            found.wrong_verdicts.append(row)
        if judged.trivial == 4 and not orbit.basis.sines:
            values = _nontrivial(_in_plane(exact.monodromy, models.initial_state(orbit)), 2)
        real = values.real[abs(values.imag) < 1e-9]
        if not (abs(np.log(abs(real))) < TOLERANCE).any():  # or else it is too near a bifurcation to count
            counts[row] = judged.trivial, np.count_nonzero(real > 1), np.count_nonzero(real < -1)
    found.missed = _missed(branch.orbits, counts)
    return found


def _nontrivial(monodromy, trivial):
    values = np.linalg.eigvals(monodromy)
    return values[np.argsort(abs(values - 1))][trivial:]


def _in_plane(monodromy, state):
    """Across a round chain's plane, a multiplier also crosses 1 where no periodic orbit is born."""
    direction = np.linalg.svd(state[: len(state) // 2].reshape(2, -1))[0][:, :1]
    plane = np.kron(np.eye(2), np.kron(direction, np.eye(len(state) // 4)))
    return plane.T @ monodromy @ plane


def _missed(orbits, counts):
    """A real multiplier that has crossed 1 or −1 along an arc must have left a row of that kind."""
    missed = []
    for before, after in pairwise(counts):
        first, last = before, after
        while first and abs(orbits[first - 1].energy / orbits[before].energy - 1) < PLACE:
            first -= 1
        while last + 1 < len(orbits) and abs(orbits[last + 1].energy / orbits[after].energy - 1) < PLACE:
            last += 1
        kinds = {orbit.bifurcation for orbit in orbits[first : last + 1]}
        trivial, above, below = np.subtract(counts[after], counts[before])
        unseen = (above % 2 and not kinds & {FOLD, BRANCH_POINT}) or (below % 2 and DOUBLING not in kinds)
        if unseen and not trivial and all(orbit.is_continuous for orbit in orbits[before + 1 : after + 1]):
            missed.append(after)
    return missed
