"""Regularised contact, followed by power series."""

import numpy as np
import periodic_models as models
import pytest
from periodic_models import branch, column

from asterlite.continuation.equations import BRANCH_POINT, FOLD, Newton
from asterlite.periodic.balance.laws.ring import Ring
from asterlite.periodic.balance.laws.walls import TwoWalls, Wall
from asterlite.periodic.modes.branch import nonlinear_mode
from asterlite.periodic.modes.problem import ModeProblem
from asterlite.periodic.modes.restart import FromOrbit
from asterlite.periodic.modes.series import SeriesMethod, expansion, past_branch_point
from asterlite.periodic.modes.stop_criteria import StopCriteria
from asterlite.periodic.modes.true_contact import TrueContactMethod

SDND122 = SeriesMethod(5, 200, 1, residual=1e-14, newton=Newton(1e-9))


@pytest.mark.parametrize(("rising", "steps"), [(True, 75), (False, 105)])
def test_the_series_go_as_far_as_those_of_code_aster(rising, steps):
    model = models.oscillator()
    orbits = nonlinear_mode(
        model,
        models.linear_start(model, rising=rising),
        SDND122,
        StopCriteria(steps, energies=(6.50108331624e-3,)),
    ).orbits
    energies = column(orbits, "energy")
    assert len(orbits) == steps + 1
    assert energies.max() > 6.6e-3
    assert (energies.min() < 1e-4) != rising
    frequency = models.at_energy(orbits, 6.50108331624e-3).frequency
    assert frequency == pytest.approx(models.exact_frequency(6.50108331624e-3), rel=2e-5)
    assert frequency == pytest.approx(0.646620, abs=1e-6)  # asterlite's own value, pinned against drift
    assert not any(column(orbits, "bifurcation"))


@pytest.mark.parametrize(
    ("mass", "spring", "gap", "stop"),
    [(1e-5, 3e5, 1e-7, 1e6), (4e5, 2e-3, 1e3, 1.6e-2), (2.5, 7e8, 2e-4, 7e8)],
)
def test_any_units_follow_the_exact_curve(mass, spring, gap, stop):
    grazing = spring * gap**2 / 2
    orbits = branch(
        models.oscillator(mass, spring, gap, stop, 2e-5), SeriesMethod(9, 150), most_energy=100 * grazing
    )
    energies, frequencies = column(orbits, "energy"), column(orbits, "frequency")
    above = energies > 2 * grazing
    assert frequencies[above] == pytest.approx(
        models.exact_frequency(energies[above], mass, spring, gap, stop), rel=2e-4
    )


def solved(model, method, orbit):
    problem = ModeProblem(model, method, orbit.model)
    return problem.refined(problem.adopt(orbit, orbit.basis), orbit.basis.harmonics)


@pytest.mark.parametrize("order", [3, 6])
def test_the_residual_of_a_series_has_the_next_order(order):
    model, method = models.two_masses(0.05), SeriesMethod(5, 20, newton=Newton(1e-13))
    point = solved(model, method, branch(model, method, 1, most_energy=4.0)[-1])
    terms, length = expansion(point, order, residual=1e-7)
    far, near = (
        point.equations.residual_norm(each ** np.arange(order + 1) @ terms) for each in (length, length / 2)
    )
    assert np.log2(far / near) == pytest.approx(order + 1, abs=0.2)
    assert far == pytest.approx(1e-7, rel=0.2)


def test_a_geometric_series_betrays_a_branch_point():
    """Rounding alone gives the pole. Here an offset of the kind that breaks the symmetry makes it plain."""
    model, method = models.two_masses(), SeriesMethod(3, 40, residual=1e-12)
    point = solved(model, method, branch(model, method, 1, most_energy=4.0)[-1])
    terms, length = expansion(point, 20, 1e-12)
    pole = length / 5
    polluted = terms + 1e-13 * pole ** -np.arange(21.0)[:, None] * (np.arange(21) > 0)[:, None]
    clean, longer, found = past_branch_point(point, polluted, pole, method)
    assert found == pytest.approx(pole, rel=1e-3)
    assert longer > pole
    assert clean[1:4] == pytest.approx(terms[1:4], rel=1e-3, abs=1e-6)
    assert past_branch_point(point, terms, length, method)[2] is None


def test_zero_amplitude_is_passed_quickly_on_the_same_harmonic():
    model = models.two_masses()
    start = models.linear_start(model, 1, amplitude=0.3, rising=False)
    orbits = nonlinear_mode(model, start, SeriesMethod(5, 40, 1), StopCriteria(6)).orbits
    assert np.vdot(orbits[0].coefficients, orbits[-1].coefficients) < 0
    assert orbits[-1].energy > orbits[0].energy
    assert {orbit.dominant_harmonic for orbit in orbits} == {1}
    assert column(orbits, "frequency") == pytest.approx(0.2575, rel=1e-2)


@pytest.mark.parametrize(
    ("law", "at", "quadrature"),
    [
        (Wall(), 0, None),
        (TwoWalls(), 0, None),
        (Ring(), [0, 1], None),
        (Ring(), [0, 1], 1),
        (Ring((0.0, 0.3)), [0, 1], None),
    ],
)
def test_it_tends_to_true_contact(law, at, quadrature):
    def frequency(method, regularisation=1.0):
        model = models.structure(np.eye(2), np.eye(2), (law, at, 1.0, 5.0, regularisation))
        return branch(model, method, 0, quadrature, most_energy=2.0)[-1].frequency

    true = frequency(TrueContactMethod(7))
    errors = np.array([abs(frequency(SeriesMethod(7, 150), each) / true - 1) for each in (2e-3, 2e-4, 2e-5)])
    assert (errors[1:] < errors[:-1] / 2).all()
    assert errors[-1] < 5e-5


def test_bifurcations_take_the_place_of_rows_and_can_be_switched_at():
    model, method = models.symmetry_breaker(1e-4), SeriesMethod(11, 120, rows_per_step=3)
    orbits = nonlinear_mode(model, models.linear_start(model), method, StopCriteria(60)).orbits
    assert len(orbits) == 180
    point = next(orbit for orbit in orbits if orbit.bifurcation == BRANCH_POINT)
    assert (point.energy, point.frequency) == pytest.approx((3.0117, 0.224346), rel=5e-3)
    other = nonlinear_mode(
        model, FromOrbit(point, switching=True), method, StopCriteria(most_energy=4.0)
    ).orbits[-1]
    assert abs(other.spectrum[:, 0]).max() > 0.05
    assert models.orbit_closing_error(model, other) < 0.01


def test_folds_are_located():
    orbits = branch(models.two_masses(1e-4), SeriesMethod(9, 150), most_energy=1.0)
    assert [orbit.energy for orbit in orbits if orbit.bifurcation == FOLD] == pytest.approx(
        [0.691, 0.675], rel=5e-3
    )


def test_a_round_tube_whirls_in_regularised_rings():
    model = models.round_tube(regularisation=1e-4)
    regularised = branch(model, SeriesMethod(1, 5), 0, 1, most_energy=0.05)[-1]
    true = branch(model, TrueContactMethod(), 0, 1, most_energy=0.05)[-1]
    assert regularised.frequency == pytest.approx(true.frequency, rel=5e-4)
