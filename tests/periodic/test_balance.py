"""The equations and their linear algebra, against differences and dense matrices."""

from dataclasses import replace

import numpy as np
import periodic_models as models
import pytest
from scipy import linalg

from asterlite.continuation.equations import Newton
from asterlite.periodic.balance.bordered import Borders, OnSprings, OnStops, Whole
from asterlite.periodic.balance.condensation import condense
from asterlite.periodic.balance.contact_points import Springs
from asterlite.periodic.balance.damped import DampedBalance
from asterlite.periodic.balance.dynamic_stiffness import HarmonicOperator
from asterlite.periodic.balance.fourier import Basis
from asterlite.periodic.balance.laws.ring import Ring
from asterlite.periodic.balance.laws.walls import TwoWalls, Wall
from asterlite.periodic.balance.regularised import RegularisedBalance
from asterlite.periodic.balance.true_contact import TrueBalance
from asterlite.periodic.modes.release import Effort, Release


def dense(springs):
    root = springs.root(np.eye(springs.directions.shape[1]))
    return root.T @ root


@pytest.mark.parametrize(
    ("kind", "damping"),
    [(Whole, ""), (OnStops, ""), (OnSprings, ""), (OnSprings, "modal"), (OnSprings, "coupled")],
)
@pytest.mark.parametrize(("components", "borders", "rank"), [(1, 1, 3), (3, 2, 15), (2, 0, 4), (2, 1, 0)])
def test_solves_and_signatures_are_those_of_the_dense_matrix(kind, damping, components, borders, rank):
    random, basis = np.random.default_rng(components), Basis(2, sines=True)
    real, viscous = random.standard_normal((6, 3))[:, basis.orders], np.outer(random.random(6), basis.orders)
    real[:, 0] = abs(real[:, 0])
    real[1, [2, 4]], viscous[1], real[4, 0] = -1e-5, 0.0, 1e-4  # in resonance
    dynamic = HarmonicOperator(basis, real, viscous if damping else None)
    if damping == "coupled":
        coupling = np.multiply.outer(basis.orders, np.cov(random.standard_normal((6, 2))))
        dynamic = HarmonicOperator(basis, real.T[..., None] * np.eye(6), coupling)
    at_stops, columns = random.standard_normal((components, 6)), random.standard_normal((borders, 30))
    springs = Springs(random.standard_normal((rank, components)), random.standard_normal((rank, 5)))
    linear, lift = (dynamic @ np.eye(30).reshape(30, 6, 5)).reshape(30, 30).T, np.kron(at_stops, np.eye(5))
    whole = np.block([[linear + lift.T @ dense(springs) @ lift, columns.T], [columns, np.eye(borders)]])
    stiffness, loads = dense(springs) if kind is OnStops else springs, random.standard_normal(30 + borders)
    matrix = kind(dynamic, at_stops, stiffness, Borders(columns, columns, np.eye(borders)))

    sign, size = np.linalg.slogdet(whole)
    if not damping and kind is not OnStops:
        assert matrix.inertia() == pytest.approx((np.count_nonzero(linalg.eigvalsh(whole) < 0), size))
    assert matrix.factorise()
    assert matrix.solve(loads[:30].reshape(6, 5), loads[30:]) == pytest.approx(linalg.solve(whole, loads))
    assert matrix.parity().negatives == (sign < 0)


def mixed_model():
    stops = (
        (Wall(), 0, 0.7, 3.0, 0.05),
        (TwoWalls(), 1, 0.5, 8.0, 0.05),
        (Ring((0.2, 0.1)), [1, 2], 0.9, 5.0, 0.05),
    )
    return condense(
        models.structure([[3, -1, 0], [-1, 2, -1], [0, -1, 2]], np.diag([1, 2, 1.5]), *stops), 1.0, 4
    )


def differences(function, at, step=1e-6):
    shifts = step * np.eye(len(at))
    return np.array([np.ravel(function(at + shift) - function(at - shift)) for shift in shifts]).T / (
        2 * step
    )


def test_true_contact_derives_from_its_potential():
    balance = TrueBalance(mixed_model(), Basis(4, sines=True), Newton())
    unknowns = np.append(np.random.default_rng(2).standard_normal(balance.count) / 2, 1.0)
    contact, lift = balance.contact_at(unknowns), np.kron(balance.model.at_stops, np.eye(9))
    assert differences(balance.potential, unknowns)[0, :-1] == pytest.approx(
        contact.force.ravel() @ lift, abs=1e-5
    )
    by_q = differences(lambda each: balance.contact_at(each).force, unknowns)[:, :-1]
    assert by_q == pytest.approx(dense(contact.stiffness(balance.basis)) @ lift, abs=1e-4)


@pytest.mark.parametrize("damping", [np.array([0.1, 0.2, 0.3]), 0.1 * np.eye(3) + 0.05])
@pytest.mark.parametrize("is_released", [False, True])
def test_the_damped_equations_hold_along_their_tangent(damping, is_released):
    model, basis = replace(mixed_model(), damping=damping), Basis(3, sines=True)
    balance = (
        Release(model, basis, 1.0, 1.0, Effort(1e9), 0.5)
        if is_released
        else DampedBalance(model, basis, Newton())
    )
    random = np.random.default_rng(4)
    unknowns = np.append(random.standard_normal(balance.count) / 2, [1.3, 0.07, 1.0][: balance.parameters])
    row = random.standard_normal(len(unknowns) if is_released else balance.count + 1)

    def linearised(at):
        linear = balance.linearise(at)
        assert linear.factorise(row)
        return linear

    tangent = linearised(unknowns).tangent()
    ahead, behind = (linearised(unknowns + step * tangent / linalg.norm(tangent)) for step in (1e-5, -1e-5))
    assert (ahead.residual - behind.residual) / 2e-5 == pytest.approx(0, abs=2e-4)
    if is_released:
        assert (ahead.energy - behind.energy) / 2e-5 == pytest.approx(0, abs=2e-4)


def test_the_tangent_of_each_quadratic_law_is_its_derivative():
    balance = RegularisedBalance(mixed_model(), Basis(2, sines=True), Newton(), force_harmonics=6)
    unknowns = balance.unknowns(np.random.default_rng(3).standard_normal((3, 5)) / 2, 1.0)
    for law, state in zip(balance.laws, balance.states(unknowns), strict=True):
        following = law.tangent(state, balance.basis).following
        by_motion, by_variables = np.hsplit(differences(law.residual, state), [following.shape[1]])
        assert by_motion + by_variables @ following == pytest.approx(0, abs=1e-6)


@pytest.mark.parametrize("elements", [20, 400])
def test_few_oscillators_give_the_flexibility_of_the_whole_mesh(elements):
    tube, omega = models.tube(elements), 143.83
    model = condense(tube, omega, 15 * omega)
    assert len(model.mass) <= 8
    (stop,), pencil = tube.stops, tube.pencil
    for ratio in (0.0, 2.0, 14.0):
        whole = stop.rows @ pencil.shifted_solver((ratio * omega) ** 2)(stop.rows.toarray()[0])
        condensed = (
            (model.at_stops**2 @ (1 / (model.stiffness - ratio**2 * model.mass)))
            * stop.gap**2
            / model.energy_unit
        )
        assert condensed == pytest.approx(whole, rel=2e-5)


def test_regularisation_is_counted_in_the_stiffness_at_the_stop():
    (contact,) = condense(models.symmetry_breaker(), 1.0, 3).contacts
    assert contact.ratio == pytest.approx(12 * linalg.inv([[5, -2], [-2, 2]])[1, 1])


def test_only_a_round_structure_in_centred_rings_may_turn():
    def turning(model, amplitude=5.0):
        condensed = condense(model, omega := models.linear_start(model).omega, 7 * omega)
        return condensed.turns_freely(Basis(1, parity=1), np.full((len(condensed.mass), 1), amplitude))

    assert turning(models.mass_in_ring())
    assert turning(models.round_tube(30, ((10, 1e-3), (22, 2e-3))))
    assert not turning(models.mass_in_ring(centre=(0.1, 0)))
    assert not turning(models.mass_in_ring(springs=(1, 1.001)))
    assert turning(models.mass_in_ring(centre=(0.1, 0)), amplitude=0.1)  # until it touches
