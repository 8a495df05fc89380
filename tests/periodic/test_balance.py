"""The equations and their linear algebra, against differences and dense matrices."""

import numpy as np
import periodic_models as models
import pytest
from scipy import linalg

from asterlite.continuation.equations import Newton
from asterlite.periodic.balance.bordered import Condensed, Whole
from asterlite.periodic.balance.condensation import condense
from asterlite.periodic.balance.fourier import Basis
from asterlite.periodic.balance.laws.ring import Ring
from asterlite.periodic.balance.laws.walls import TwoWalls, Wall
from asterlite.periodic.balance.regularised import RegularisedBalance
from asterlite.periodic.balance.true_contact import TrueBalance


@pytest.mark.parametrize("kind", [Whole, Condensed])
@pytest.mark.parametrize(("components", "borders", "rank"), [(1, 1, 3), (3, 2, 15), (2, 0, 4), (2, 1, 0)])
def test_solves_and_signatures_are_those_of_the_dense_matrix(kind, components, borders, rank):
    random = np.random.default_rng(components)
    diagonal, at_stops = random.standard_normal((6, 5)), random.standard_normal((components, 6))
    diagonal[1, 2], diagonal[4, 0] = 0.0, 1e-3  # in resonance
    root, columns = random.standard_normal((5 * components, rank)), random.standard_normal((borders, 30))
    stiffness, corner, lift = root @ root.T, np.eye(borders), np.kron(at_stops, np.eye(5))
    dense = np.block([[np.diag(diagonal.ravel()) + lift.T @ stiffness @ lift, columns.T], [columns, corner]])
    matrix, loads = kind(diagonal, at_stops, columns, columns, corner), random.standard_normal(30 + borders)

    assert matrix.factorise(stiffness)
    assert matrix.solve(loads[:30].reshape(6, 5), loads[30:]) == pytest.approx(linalg.solve(dense, loads))
    negatives, size = np.count_nonzero(linalg.eigvalsh(dense) < 0), np.linalg.slogdet(dense)[1]
    assert matrix.inertia(stiffness) == pytest.approx((negatives, size))
    assert matrix.parity(stiffness) == pytest.approx((negatives % 2, size))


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
    assert by_q == pytest.approx(contact.stiffness(balance.basis) @ lift, abs=1e-4)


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
