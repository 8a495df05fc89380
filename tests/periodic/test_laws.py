"""What every contact law must satisfy. A new law joins by one line in LAWS."""

import numpy as np
import periodic_models as models
import pytest

from asterlite.continuation.equations import Newton
from asterlite.periodic.balance.condensation import condense
from asterlite.periodic.balance.fourier import Basis, samples, spectrum_of
from asterlite.periodic.balance.laws.ring import Ring
from asterlite.periodic.balance.laws.walls import TwoWalls, Wall
from asterlite.periodic.balance.true_contact import TrueBalance

LAWS = [Wall(), TwoWalls(), Ring(), Ring((0.3, -0.2))]

pytestmark = pytest.mark.parametrize("law", LAWS, ids=repr)


def places(law):
    sizes = np.geomspace(0.05, 30, 200)
    return (
        np.random.default_rng(0).choice([-1, 1], (law.components, 200))
        * sizes
        * np.linspace(0.7, 1, law.components)[:, None]
    )


@pytest.mark.parametrize("softness", [0.0, 1e-6, 0.02])
def test_force_and_stiffness_derive_from_the_potential(law, softness):
    x, step = places(law), 1e-6
    response = law.response(x, softness)
    for component, shift in enumerate(step * np.eye(law.components)[..., None]):
        ahead, behind = law.response(x + shift, softness), law.response(x - shift, softness)
        assert (ahead.potential - behind.potential) / (2 * step) == pytest.approx(
            response.force[component], abs=1e-6
        )
        assert (ahead.force - behind.force) / (2 * step) == pytest.approx(
            response.stiffness[component], abs=1e-6
        )
    assert law.response(0 * x, softness).potential == pytest.approx(0, abs=1e-15)
    assert np.linalg.eigvalsh(response.stiffness.T).min() >= -1e-15


@pytest.mark.parametrize("softness", [1e-6, 0.02])
def test_the_variables_solve_the_quadratic_form(law, softness):
    x = places(law)
    variables = law.variables(x, softness)
    state = np.vstack([np.ones(200), x, variables])
    for equation in law.equations(softness):
        assert sum((left @ state) * (right @ state) for left, right in equation) == pytest.approx(
            0, abs=1e-11
        )
    assert variables[: law.components] == pytest.approx(law.response(x, softness).force)
    if law.is_symmetric:
        assert law.variables(-x, softness) == pytest.approx(
            np.where(law.odd_variables, -1, 1)[:, None] * variables
        )


def test_the_regularised_law_tends_to_true_contact(law):
    x = places(law)
    assert law.response(x, 1e-12).force == pytest.approx(law.response(x, 0.0).force, abs=2e-6)


def test_contact_begins_where_the_reach_is_one(law):
    x = places(law)
    x = x[:, law.reach(x) > 0] / law.reach(x)[law.reach(x) > 0]
    assert not law.response(0.999 * x, 0.0).force.any()
    assert law.response(1.001 * x, 0.0).force.any(axis=0).all()


def test_a_law_seen_from_elsewhere_gives_the_same_forces(law):
    x, rest = places(law), np.array([1.4, -0.3])[: law.components]
    moved = law.seen_from(rest)
    assert moved.response(x - rest[:, None], 0.0).force == pytest.approx(law.response(x, 0.0).force)
    assert (law.is_closed, moved.is_closed, moved.is_symmetric) == (False, True, False)


@pytest.mark.parametrize("sines", [False, True])
@pytest.mark.parametrize("rest", [0.0, 0.6, 1.5])
def test_the_integrated_force_agrees_with_a_fine_sum(law, rest, sines):
    law, size = law.seen_from(np.full(law.components, rest)), law.components
    model = condense(
        models.structure(np.diag([1.0, 2.0][:size]), np.eye(size), (law, range(size), 1.0, 3.0)), 1, 5
    )
    balance = TrueBalance(model, Basis(5, sines=sines, parity=1 if law.is_symmetric else None), Newton())
    x = 2 * np.random.default_rng(1).standard_normal((size, balance.basis.size)) / (1 + balance.basis.orders)
    contact = balance.contact_at(np.append(np.linalg.solve(model.at_stops, x), 1.0))
    force = law.response(samples(balance.basis.spectrum(x), 1 << 15), 0.0).force
    force -= law.response(np.zeros((size, 1)), 0.0).force
    assert contact.touches
    assert contact.force / model.contacts[0].weight == pytest.approx(
        balance.basis.coefficients(spectrum_of(force)), abs=1e-6
    )
