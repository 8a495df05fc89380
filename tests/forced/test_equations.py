"""The equations of a forced response, with dampers and friction: derivatives, order and stability."""

from dataclasses import replace

import numpy as np
import periodic_models as models
import pytest
from forced_trial import chain, every_unknown, forced, with_losses
from rattling import rattled
from shooting import Flow

from asterlite.continuation.equations import TORUS, Newton
from asterlite.forced.curve import response_curve
from asterlite.forced.method import HarmonicMethod
from asterlite.periodic.balance import dissipation
from asterlite.periodic.balance.condensation import condense
from asterlite.periodic.balance.forced import ForcedBalance
from asterlite.periodic.balance.fourier import Basis
from asterlite.periodic.balance.laws import Ring, TwoWalls, Wall
from asterlite.periodic.stability.sampled import SampledVariations
from asterlite.periodic.stability.variations import Variations

LAWS = {
    "wall": (Wall(), 0, [1, 2]),
    "pressed wall": (Wall(-30.0), 0, [1, 2]),
    "two walls": (TwoWalls(), 0, [1, None]),
    "ring": (Ring(), [0, 1], [2]),
    "ring off centre": (Ring((0.3, -0.2)), [0, 1], [2]),
    "tight ring": (Ring(radius=0.05), [0, 1], [2]),
}


def rubbing(name, harmonics, damping=0.4, friction=0.3, tangential=90.0):
    """A mass in space, and a motion that is no solution."""
    law, at, tangents = LAWS[name]
    structure = models.structure(np.diag([1.0, 1.5, 2.0]), np.eye(3), (law, at, 1.0, 8.0))
    structure = forced(structure, 0.03, [0.2, 0.1j, 0.1], power=2)
    structure = with_losses(
        structure, [tangents], damping=damping, friction=friction, tangential_stiffness=tangential
    )
    basis = Basis(harmonics, sines=True, parity=1 if law.is_symmetric else None)
    balance = ForcedBalance(condense(structure, 1.0, harmonics), basis, Newton(1e-10))
    spectrum = np.zeros((3, 4), complex)
    spectrum[:, 1], spectrum[:, 3] = (0.8, 0.45j + 0.1, 0.3 - 0.2j), (0.05j, 0.04, -0.03)
    q = np.linalg.lstsq(balance.model.shapes, basis.coefficients(spectrum), rcond=None)[0]
    return balance, balance.unknowns(q, 1.3)


def linearised(balance, unknowns):
    linear = balance.linearise(unknowns)
    assert linear.factorise(np.eye(len(unknowns))[-1])
    return linear


@pytest.mark.parametrize("harmonics", [5, 45])
@pytest.mark.parametrize(
    "losses", [{}, {"damping": 0.0}, {"friction": 0.0}], ids=["both", "friction", "damper"]
)
@pytest.mark.parametrize("name", LAWS)
def test_the_tangent_matrix_is_the_derivative_of_the_residual(name, losses, harmonics):
    balance, unknowns = rubbing(name, harmonics, **losses)
    decay = np.append(np.tile(1 / (1 + balance.basis.orders), len(balance.model.mass)), 1)
    change = np.random.default_rng(0).standard_normal(len(unknowns)) * decay
    after, before = (linearised(balance, unknowns + side * 1e-8 * change).residual for side in (1, -1))
    found = linearised(balance, unknowns).matrix.solve((after - before) / 2e-8, change[-1:])
    assert np.linalg.norm(found - change) < 1e-3 * np.linalg.norm(change)


@pytest.mark.parametrize("name", ["wall", "ring"])
def test_the_sampled_forces_are_of_second_order(name, monkeypatch):
    balance, unknowns = rubbing(name, 5, tangential=2.0)  # so soft that few samples resolve its sticking

    def forces(count):
        monkeypatch.setattr(dissipation, "FEWEST_SAMPLES", count)
        return np.array([balance.contact_at(unknowns * scale).force for scale in np.linspace(1, 1.2, 8)])

    exact = forces(32_768)
    coarse, fine = (np.linalg.norm(forces(count) - exact) for count in (512, 4096))
    assert 1.6 < np.log(coarse / fine) / np.log(8) < 2.4


@pytest.mark.parametrize("seed", [0, 4, 2])
def test_forces_wear_and_multipliers_are_those_of_an_integration_in_time(seed):
    model, (low, _) = chain(seed, has_friction=True)
    rows = response_curve(model, (1.2 * low, 2.1 * low), every_unknown(model), HarmonicMethod()).rows
    row = max((each for each in rows if each.verdict.largest < 0.9), key=lambda each: each.wear_power)
    phases = np.linspace(0, 2 * np.pi, 400)
    is_free = ~np.vstack([row.orbit.at_stop(rank, phases)[2] for rank in range(len(model.stops))]).any(axis=0)
    phase = phases[np.argmax(np.convolve(is_free, np.hanning(41), "same"))]
    run = rattled(model, row.frequency, 3, steps=30_000, orbit=row.orbit, phase=phase)
    assert row.gauge_peaks == pytest.approx(run.largest[-1], rel=1e-3)
    assert row.largest_force == pytest.approx(run.force[-1], rel=1e-2)
    assert row.wear_power == pytest.approx(run.wear[-1], rel=3e-3)

    def returned(state):
        end = rattled(model, row.frequency, 1, state.reshape(2, -1), steps=100_000, phase=phase)
        return np.append(end.u, end.v)

    state = np.append(run.u[-1], run.v[-1])
    nudges = 3e-3 * np.eye(len(state))
    monodromy = np.column_stack([returned(state + each) - returned(state - each) for each in nudges]) / 6e-3
    assert row.verdict.largest == pytest.approx(abs(np.linalg.eigvals(monodromy)).max(), abs=0.02)


def test_the_force_gives_what_the_dampers_and_friction_take():
    model, band = chain(10, has_friction=True)
    model = replace(model, stops=tuple(replace(stop, damping=0.0) for stop in model.stops))
    rows = response_curve(model, band, every_unknown(model), HarmonicMethod()).rows
    assert sum(row.wear_power > 0 for row in rows) > 20
    for row in rows:
        orbit = row.orbit
        velocity = (
            1j * orbit.omega * np.arange(orbit.spectrum.shape[1]) * (orbit.model.shapes @ orbit.spectrum)
        )
        given = np.vdot(model.load.at(orbit.omega), velocity[:, 1]).real
        viscous = 2 * np.vdot(velocity, model.damping @ velocity).real
        assert viscous + model.stops[0].friction * row.wear_power == pytest.approx(given, rel=2e-3)


def test_impulses_give_the_multipliers_of_exponentials_on_a_tube_in_rings():
    tube = models.round_tube()
    first, force = models.linear_start(tube).omega / (2 * np.pi), np.zeros(tube.pencil.size, complex)
    force[[11, 35]] = 6.0, 2.0j
    model = forced(tube, 0.03, force)
    rows = response_curve(
        model, (first, 1.03 * first), every_unknown(model), HarmonicMethod(precision=1e-3)
    ).rows
    assert all(row.largest_force for row in rows)
    for row in rows[::8]:
        highest = 8.5 * row.orbit.omega  # so that some modes yield statically
        sampled, exact = (
            kind(row.orbit, highest).multipliers()[0] for kind in (SampledVariations, Variations)
        )
        assert np.sort(abs(sampled)) == pytest.approx(np.sort(abs(exact)), abs=5e-3)


def test_a_torus_is_located_where_a_pair_of_multipliers_leaves_the_circle():
    model, _ = chain(1, has_friction=False)
    rows = response_curve(model, (0.19, 0.205), every_unknown(model), HarmonicMethod(precision=1e-6)).rows
    (torus,) = (row for row in rows if row.orbit.bifurcation == TORUS)
    load = model.load.at(1.0)
    flow = Flow(model, model.damping.toarray(), [0 * load.real, load.real, -load.imag], torus.orbit.omega)
    values = np.linalg.eigvals(flow(models.initial_state(torus.orbit), 1 / torus.frequency)[1])
    critical = values[abs(values).argmax()]
    assert (abs(critical), abs(critical.imag) > 0.05) == (pytest.approx(1, abs=5e-3), True)
