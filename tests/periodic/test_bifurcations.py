"""Tongues, folds, branch points, the other branch, and stability."""

from functools import cache

import numpy as np
import periodic_models as models
import pytest
from periodic_models import at_energy, branch, column
from shooting import Flow, shot

from asterlite.continuation.equations import BRANCH_POINT, FOLD
from asterlite.periodic.balance.laws.walls import TwoWalls
from asterlite.periodic.modes.branch import nonlinear_mode
from asterlite.periodic.modes.restart import FromOrbit
from asterlite.periodic.modes.series import SeriesMethod
from asterlite.periodic.modes.stop_criteria import StopCriteria
from asterlite.periodic.modes.true_contact import TrueContactMethod
from asterlite.periodic.stability.floquet import multipliers

FINE = TrueContactMethod(precision=1e-7)
FIRST_MODE = {2: 0.1296810, 5: 0.1412926, 10: 0.1473315, 30: 0.1537549}


def located(orbits, kind):
    return [orbit for orbit in orbits if orbit.bifurcation == kind]


def largest(orbit, steps=None):
    return abs(multipliers(orbit, steps)[0][0])


def switched(model, point, **criteria):
    found = nonlinear_mode(model, FromOrbit(point, switching=True), FINE, StopCriteria(**criteria))
    return found.orbits


@cache
def tongue():
    return branch(
        models.two_masses(), TrueContactMethod(precision=1e-6), most_energy=60, energies=tuple(FIRST_MODE)
    )


@cache
def symmetric_branch():
    return branch(models.symmetry_breaker(), FINE, most_energy=10.0, energies=(1.0,))


def test_the_first_mode_of_two_masses_turns_four_times_to_the_tip_of_its_tongue():
    orbits = tongue()
    for energy, frequency in FIRST_MODE.items():
        assert at_energy(orbits, energy).frequency == pytest.approx(frequency, abs=2e-7)
        assert largest(at_energy(orbits, energy)) == pytest.approx(1, abs=1e-4)
    folds = located(orbits, FOLD)[:4]
    assert column(folds, "energy") == pytest.approx([0.691, 0.675, 56.16, 7.19], rel=1e-3)
    assert (folds[3].frequency, folds[3].dominant_harmonic) == pytest.approx((0.15668, 3), rel=5e-5)
    # Beyond the tip it is the first mode again, and not the second run three times.
    assert orbits[-1].dominant_harmonic == 1


def test_the_other_branch_at_the_tip_is_the_second_mode():
    tip = min(located(tongue(), BRANCH_POINT), key=lambda orbit: orbit.energy)
    other = switched(models.two_masses(), tip, most_energy=10.0)[-1]
    assert 3 * other.frequency == pytest.approx(0.5090033, rel=1e-6)


def test_stepping_over_keeps_the_backbone_and_a_rising_energy():
    method = TrueContactMethod(precision=1e-6, steps_over_tongues=True)
    orbits = branch(models.two_masses(), method, most_energy=200, energies=tuple(FIRST_MODE))
    assert (np.diff(column(orbits, "energy")) > 0).all()
    assert {orbit.dominant_harmonic for orbit in orbits} == {1}
    assert [at_energy(orbits, each).frequency for each in FIRST_MODE] == pytest.approx(
        list(FIRST_MODE.values()), abs=2e-7
    )


def test_a_pinned_tube_leaves_along_a_tongue_at_grazing():
    last = branch(models.tube(), TrueContactMethod(15), most_energy=0.05)[-1]
    assert (last.frequency, last.dominant_harmonic) == pytest.approx((22.892, 9), rel=1e-4)


@pytest.mark.parametrize("coupling", [3e-2, 1e-3])
def test_a_narrow_tongue_is_not_jumped(coupling):
    """A second mass, tuned to 3.6 and barely coupled, resonates when the first reaches 1.2."""
    stiffness = [[1 + coupling, -coupling], [-coupling, 3.6**2]]
    model = models.structure(stiffness, np.eye(2), (TwoWalls(), 0, 1.0, 2.0))
    followed = branch(model, TrueContactMethod(7), most_energy=20.0)[-1]
    stepped = branch(model, TrueContactMethod(7, steps_over_tongues=True), most_energy=20.0)[-1]
    assert (followed.omega, followed.dominant_harmonic) == pytest.approx((1.2, 3), rel=1e-3)
    assert stepped.omega > 1.5


def test_a_branch_that_would_retrace_itself_ends_there():
    """At the tip of an even tongue, changing the fundamental's sign only shifts the orbit in time."""
    model, _ = models.random_chain(7)
    found = nonlinear_mode(
        model, models.linear_start(model), TrueContactMethod(), StopCriteria(most_energy=100.0)
    )
    assert found.orbits[-1].dominant_harmonic % 2 == 0
    assert found.orbits[-1].bifurcation == BRANCH_POINT
    assert "retrace itself" in found.warnings[0]


@pytest.mark.parametrize("steps_over", [False, True])
def test_symmetry_breaking_is_located_from_the_odd_harmonics_alone(steps_over):
    orbits = branch(models.symmetry_breaker(), TrueContactMethod(None, 1e-6, steps_over), most_energy=10.0)
    (point,) = [orbit for orbit in orbits if orbit.bifurcation]
    assert point.basis.parity == 1
    assert point.bifurcation == BRANCH_POINT
    assert (point.energy, point.frequency) == pytest.approx((3.0117, 0.224346), rel=2e-4)


def test_stability_changes_at_the_branch_point():
    orbits = symmetric_branch()
    assert (orbits[-1].frequency, at_energy(orbits, 1.0).frequency) == pytest.approx(
        (0.2332363, 0.2104272), abs=1e-7
    )
    assert largest(orbits[-1]) == pytest.approx(2.7650, abs=1e-4)
    assert largest(orbits[-1], steps=1000) == pytest.approx(2.7650, abs=2e-3)
    (point,) = located(orbits, BRANCH_POINT)
    assert multipliers(point)[0] == pytest.approx([1, 1], abs=1e-2)  # the root of its error
    assert all(
        (largest(each) > 1.001) == (each.energy > point.energy) for each in orbits if each is not point
    )


@pytest.mark.parametrize("rising", [True, False])
def test_a_plain_restart_from_a_branch_point_stays_on_the_symmetric_branch(rising):
    model, point = models.symmetry_breaker(), located(symmetric_branch(), BRANCH_POINT)[0]
    orbits = nonlinear_mode(model, FromOrbit(point, rising), FINE, StopCriteria(steps=4)).orbits
    assert (np.sign(column(orbits, "energy") - point.energy) == (1 if rising else -1)).all()
    assert abs(orbits[-1].spectrum[:, ::2]).max() == 0
    assert models.orbit_closing_error(model, orbits[-1]) < 1e-4


def test_a_restart_from_a_fold_goes_on_beyond_it():
    orbits, model = tongue(), models.two_masses()
    fold = located(orbits, FOLD)[2]
    onwards = np.sign(orbits[orbits.index(fold) + 1].frequency - fold.frequency)
    for rising in (True, False):
        last = nonlinear_mode(model, FromOrbit(fold, rising), FINE, StopCriteria(steps=3)).orbits[-1]
        assert last.energy < fold.energy
        assert np.sign(last.frequency - fold.frequency) == (onwards if rising else -onwards)


def test_the_switched_branch_has_a_mean_and_closes():
    model = models.symmetry_breaker()
    orbit = switched(model, located(symmetric_branch(), BRANCH_POINT)[0], most_energy=5.0)[-1]
    assert abs(orbit.spectrum[:, 0]).max() > 0.1
    assert models.orbit_closing_error(model, orbit) < 2e-4


@pytest.mark.parametrize("rank", [0, -1])
def test_a_switch_does_not_step_back_onto_the_first_branch(rank):
    """The other branches of a tube are tongues of even harmonics."""
    method = TrueContactMethod(15, steps_over_tongues=True)
    model = models.structure(*models.pinned_tube(20), (TwoWalls(), 13, 1e-3, 2e4))
    point = located(branch(model, method, most_energy=0.1), BRANCH_POINT)[rank]
    found = nonlinear_mode(model, FromOrbit(point, switching=True), method, StopCriteria(6))
    assert "not applied" in found.warnings[0]
    assert all(abs(orbit.spectrum[:, ::2]).max() > 1e-4 for orbit in found.orbits)
    again = nonlinear_mode(model, FromOrbit(found.orbits[1]), method, StopCriteria(most_energy=0.2))
    assert abs(again.orbits[-1].spectrum[:, ::2]).max() < 1e-9
    assert "come back to the main branch" in again.warnings[0]


def test_another_backbone_is_kept_when_stepping_over():
    model, method = models.symmetry_breaker(), TrueContactMethod(steps_over_tongues=True)
    orbit = switched(model, located(symmetric_branch(), BRANCH_POINT)[0], most_energy=4.0)[-1]
    found = nonlinear_mode(model, FromOrbit(orbit), method, StopCriteria(most_energy=6.0))
    assert found.warnings == []
    assert abs(found.orbits[-1].spectrum[:, 0]).max() > 0.1


def test_a_planar_orbit_gives_birth_to_a_whirl():
    """It breaks the symmetry in time: the new orbits never come to rest."""
    model = models.mass_in_ring(springs=(1.0, 1.3))
    (point,) = located(branch(model, TrueContactMethod(), most_energy=2.0), BRANCH_POINT)
    orbit = switched(model, point, most_energy=2.0)[-1]
    assert (point.basis.sines, orbit.basis.sines) == (False, True)
    assert np.hypot(*orbit.at_stop(0, np.linspace(0, 6, 50))[1]).min() > 0.5
    assert models.orbit_closing_error(model, orbit) < 1e-5


def test_a_mirror_symmetry_of_the_structure_is_broken():
    stops = [(TwoWalls(), at, 1.0, 3.0) for at in (0, 1)]
    model = models.structure([[1.2, -0.2], [-0.2, 1.2]], np.eye(2), *stops)
    point = located(branch(model, TrueContactMethod(), 1, most_energy=5.0), BRANCH_POINT)[0]
    orbit = switched(model, point, steps=15)[-1]
    assert abs(models.initial_state(point)[0]) == pytest.approx(abs(models.initial_state(point)[1]), rel=1e-3)
    assert abs(models.initial_state(orbit)[:2].sum()) > 0.01
    assert models.orbit_closing_error(model, orbit) < 1e-4


@pytest.mark.parametrize("case", ["switched", "ring"])
def test_multipliers_are_those_of_the_integrated_flow(case):
    if case == "ring":
        model = models.mass_in_ring(centre=(0.2, 0.1), springs=(1.0, 1.7))
        orbit = branch(model, FINE, most_energy=3.0)[-1]
    else:
        model = models.symmetry_breaker()
        orbit = switched(model, located(symmetric_branch(), BRANCH_POINT)[0], most_energy=10.0)[-1]
    trace = np.trace(shot(Flow(model), models.initial_state(orbit), orbit.frequency, orbit.energy).monodromy)
    for steps, tolerance in ((None, 2e-3), (2000, 5e-3)):
        values, trivial = multipliers(orbit, steps)
        assert values.sum().real + trivial == pytest.approx(trace, abs=tolerance)


def test_newmark_converges_at_second_order():
    orbit = symmetric_branch()[-1]
    coarse, fine = (abs(largest(orbit, steps) - largest(orbit)) for steps in (500, 2000))
    assert np.log2(coarse / fine) / 2 == pytest.approx(2, abs=0.1)


def test_the_trivial_multipliers_do_not_spoil_a_rough_orbit():
    """With three harmonics they would be a few per cent off 1."""
    rough = branch(models.two_masses(), TrueContactMethod(3), 1, most_energy=5.0)[-1]
    assert largest(rough) == pytest.approx(1, abs=2e-3)
    for method in (TrueContactMethod(3), SeriesMethod(3, 30)):
        values, trivial = multipliers(branch(models.mass_in_ring(), method, most_energy=2.0)[-1])
        assert (len(values), trivial) == (0, 4)


def test_a_whirl_precesses_as_known():
    """In the turning frame, the radial and hoop stiffnesses give ν² = k_radial + 3ω²."""
    orbit = branch(models.mass_in_ring(), TrueContactMethod(), 0, 1, most_energy=5.0)[-1]
    values, _ = multipliers(orbit)
    assert values.real == pytest.approx(np.cos(2 * np.pi * np.sqrt(6 / orbit.omega**2 + 3)), abs=1e-6)


def test_a_fine_mesh_is_judged_on_the_modes_that_the_harmonics_resolve():
    method = TrueContactMethod(15, steps_over_tongues=True)
    coarse, fine = (
        multipliers(branch(models.tube(each), method, most_energy=0.02)[-1])[0] for each in (20, 400)
    )
    assert len(coarse) == len(fine) == 6  # four modes lie below 15 harmonics, less the trivial pair
    assert np.sort(coarse.real) == pytest.approx(np.sort(fine.real), abs=0.02)
