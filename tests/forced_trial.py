"""Seeded chains under a harmonic force, and their response judged by an independent integration in time."""

from dataclasses import dataclass, field, replace

import numpy as np
import periodic_models as models
from rattling import rattled
from scipy import linalg, sparse

from asterlite.forced.curve import response_curve
from asterlite.forced.gauges import Gauges
from asterlite.forced.method import HarmonicMethod
from asterlite.forced.stepped_sine import stepped_sine
from asterlite.periodic.balance.laws import Ring, TwoWalls, Wall
from asterlite.periodic.balance.modal_model import HarmonicLoad

CLEARLY = 0.03  # a largest multiplier this far from 1 shows within the periods that are integrated
PERIODS = 12


def forced(model, damping, force, power=0):
    """`damping` is a ratio for every mode, or a matrix."""
    damping = np.array([damping]) if np.isscalar(damping) else sparse.csr_array(damping)
    return replace(
        model, damping=damping, load=HarmonicLoad(np.array(force, complex)[:, None], np.array([power]))
    )


def with_losses(model, tangents, **losses):
    """`tangents` holds, for each stop, the unknown along each of its tangents; or None if there is none."""
    unit = np.vstack([np.eye(model.pencil.size), np.zeros(model.pencil.size)])
    rows = [sparse.csr_array(unit[[-1 if at is None else at for at in each]]) for each in tangents]
    stops = (replace(stop, tangents=own, **losses) for stop, own in zip(model.stops, rows, strict=True))
    return replace(model, stops=tuple(stops))


def every_unknown(model):
    return Gauges(sparse.eye_array(model.pencil.size, format="csr"), np.zeros(model.pencil.size))


def chain(seed, has_friction):
    """One to three masses, which move in a plane if there is friction or a ring; and a band about mode 1.

    One or two stops are 3 to 100 times stiffer than the chain. The force would take it to 2 to 6 gaps.
    """
    random = np.random.default_rng(seed)
    count, has_rings = int(random.integers(1, 4)), seed % 3 == 2
    stretch = np.eye(count) - np.eye(count, k=-1)
    stiffness = stretch.T @ np.diag(random.uniform(0.5, 2, count)) @ stretch
    mass, flexibility = np.diag(random.uniform(0.5, 2, count)), np.linalg.inv(stiffness).diagonal()
    places, stops = random.permutation(count)[: random.integers(1, 3)], []
    for at in places:
        law = (Wall(), TwoWalls(), Ring(tuple(random.uniform(-0.3, 0.3, 2) * (seed % 2))))[seed % 3]
        stop = 10 ** random.uniform(0.5, 2) / flexibility[at]
        stops.append((law, [at, at + count] if has_rings else at, random.uniform(0.7, 1.4), stop))
    squares, shapes = linalg.eigh(stiffness, mass)
    ratio, force = random.uniform(0.02, 0.08), np.eye(count)[-1] + 0j
    force *= random.uniform(2, 6) * 2 * ratio * squares[0] / abs(shapes[-1, 0] * shapes[places[0], 0])
    if has_rings or has_friction:
        stiffness, mass = np.kron(np.diag([1, random.uniform(1.1, 1.8)]), stiffness), np.kron(np.eye(2), mass)
        force = np.append(force, force * random.uniform(0.2, 0.6) * np.exp(2j * np.pi * random.random()))
    omega = np.sqrt(squares[0])
    model = forced(
        models.structure(stiffness, mass, *stops), ratio * (omega * mass + stiffness / omega), force
    )
    if has_friction:
        softest = min(stop[-1] for stop in stops)
        model = with_losses(
            model,
            [[None] if has_rings else [at + count, None] for at in places],
            friction=random.uniform(0.1, 0.5),
            tangential_stiffness=softest * random.uniform(0.3, 2),
            damping=random.integers(2) * random.uniform(0.05, 0.3) * np.sqrt(softest),
        )
    return model, (0.6 * omega / (2 * np.pi), 2.0 * omega / (2 * np.pi))


@dataclass
class Trial:
    rows: int
    warnings: list
    judged: int = 0  # rows in contact that are clearly stable
    not_kept: list = field(default_factory=list)  # of those, the ones that the integration leaves
    periodic: int = 0  # steps of the stepped sine
    off_the_curve: list = field(default_factory=list)


def trial(seed, has_friction, every=1, precision=1e-4):
    model, band = chain(seed, has_friction)
    gauges, steps = every_unknown(model), np.linspace(*band, 15).tolist()
    curve = response_curve(
        model, band, gauges, HarmonicMethod(precision=precision, takes_side_branches=True), tuple(steps)
    )
    found = Trial(len(curve.rows), curve.warnings)
    stable = [row for row in curve.rows if row.largest_force and row.verdict.largest < 1 - CLEARLY]
    stable = [row for row in stable if not row.orbit.bifurcation]  # which is on the edge, even at a corner
    for row in stable[::every]:
        found.judged += 1
        if not any(_is_kept(model, row, steps) for steps in (3000, 40_000)):
            found.not_kept.append(row.frequency)
    for step in stepped_sine(model, steps, gauges, 3e-3).rows:
        if step.cycle == 1:
            found.periodic += 1
            same = [row for row in curve.rows if row.frequency == step.frequency and row.verdict.is_stable]
            if all(_apart(step.gauge_rms, row.gauge_rms) > 3e-3 + 2 * step.error for row in same):
                found.off_the_curve.append(step.frequency)
    return found


def _apart(values, expected):
    return abs(values - expected).max() / abs(expected).max()


def _is_kept(model, row, steps):
    """The integration starts where the series has the best velocity: far from any impact."""
    phases = np.linspace(0, 2 * np.pi, 200, endpoint=False)
    forces = sum(
        np.linalg.norm(row.orbit.at_stop(rank, phases)[2], axis=0) for rank in range(len(model.stops))
    )
    jolts = abs(np.roll(forces, 1) - 2 * forces + np.roll(forces, -1))
    phase = phases[np.argmin([jolts @ (1 / (1.001 - np.cos(phases - each))) for each in phases])]
    run = rattled(model, row.frequency, PERIODS, steps=steps, orbit=row.orbit, phase=phase)
    return _apart(run.rms[-3:], row.gauge_rms) < 1e-3 + 3 * row.error
