"""Verdicts of stability, against the exact flow."""

import numpy as np
import periodic_models as models
import pytest
from shooting import Flow, shot

from asterlite.continuation.equations import DOUBLING, FOLD, TORUS
from asterlite.periodic.balance.laws import TwoWalls, Wall
from asterlite.periodic.modes.true_contact import TrueContactMethod
from asterlite.periodic.stability.floquet import multipliers
from asterlite.periodic.stability.verdict import verdict


def exact_multipliers(model, orbit):
    found = shot(Flow(model), models.initial_state(orbit), orbit.frequency, orbit.energy)
    values = np.linalg.eigvals(found.monodromy)
    return values[np.argsort(abs(values - 1))][2:]


@pytest.mark.parametrize("precision", [1e-3, 1e-5])
def test_a_stiff_stop_leaves_stable_multipliers_on_the_circle(precision):
    stops = (TwoWalls(), 0, 1.31, 428.33), (TwoWalls(), 1, 1.63, 1.2)
    model = models.structure([[1.38, -0.81], [-0.81, 0.81]], np.diag([1.1, 0.91]), *stops)
    orbit = models.branch(model, TrueContactMethod(None, precision, True), most_energy=1.1)[-1]
    found, exact = verdict(orbit, 0.01), exact_multipliers(model, orbit)
    assert abs(found.multipliers) == pytest.approx(1, abs=1e-9)
    assert found.is_sure
    assert (abs(np.sort_complex(found.multipliers) - np.sort_complex(exact)) < found.errors.max()).all()


def test_a_rough_orbit_is_refined_until_its_verdict_is_sure():
    """With three harmonics the symmetry breaks far too late."""
    model = models.symmetry_breaker()
    orbit = models.branch(model, TrueContactMethod(3), most_energy=3.3)[-1]
    exact = abs(exact_multipliers(model, orbit)).max()
    assert abs(abs(multipliers(orbit)[0][0]) - exact) > 0.03
    found = verdict(orbit, 0.01)
    assert (found.is_stable, found.is_sure) == (False, True)
    assert abs(found.largest - exact) < found.errors[0] < exact - 1.01


def test_doublings_and_tori_are_where_the_exact_multipliers_say():
    stretch = np.eye(3) - np.eye(3, k=-1)
    model = models.structure(stretch.T @ stretch, np.eye(3), (Wall(), 0, 1.0, 4.0))
    method = TrueContactMethod(precision=1e-7)
    orbits = [each for rank in (0, 1) for each in models.branch(model, method, rank, most_energy=5.0)]
    doublings, tori = ([each for each in orbits if each.bifurcation == kind] for kind in (DOUBLING, TORUS))
    assert doublings
    assert tori
    for orbit in doublings:
        assert abs(exact_multipliers(model, orbit) + 1).min() < 0.03  # the root of the error of its place
    for orbit in tori:
        values = exact_multipliers(model, orbit)
        first, second = values[values.imag > 0]
        assert first == pytest.approx(second, abs=0.03)


def test_a_fold_just_beyond_grazing_is_followed():
    model = models.structure([[2, -1], [-1, 1]], np.eye(2), (TwoWalls(), 0, 1.0, 1000.0))
    orbits = models.branch(model, TrueContactMethod(), most_energy=2.0)
    assert FOLD in models.column(orbits, "bifurcation")
    assert orbits[-1].frequency == pytest.approx(0.1395978, rel=1e-5)  # by shooting
