"""The clock, the records, the curves and the statistics."""

import math
import signal
import tracemalloc

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from transient_models import SCHEMES, load_term, modal_problem, point_link, point_mass

from asterlite.compiled.curves import ScalarFunction, evaluate
from asterlite.errors import SolverError
from asterlite.links.laws.impact import Impact
from asterlite.links.obstacles import HOLE, Obstacle
from asterlite.links.statistics import find_shocks, wear_works
from asterlite.progress import Watcher, watched_by
from asterlite.transient.blow_up import rounded_down
from asterlite.transient.on_modes.integrate import integrate_on_modes
from asterlite.transient.records import Sampling
from asterlite.transient.run import Start

CENTRAL = SCHEMES["central"][0]
KICK = Start(velocity=np.array([0.3, 0.5, -0.8]))
RATTLE = point_mass(
    point_link(Impact(Obstacle(HOLE, 0.05), 2e3, 1.0, 1e3, 5.0, 0.3, 0.2), at=(0, 0.02, 0)), k=50.0
)


def test_an_instant_cuts_a_step_and_the_others_stay_in_place():
    records = integrate_on_modes(
        point_mass(k=1.0), CENTRAL, KICK, 0.95, 0.1, Sampling(3, (0.7, 0.25, 0.25, 5.0, 0.0, 0.95))
    )
    assert records.times == pytest.approx([0, 0.25, 0.3, 0.6, 0.7, 0.9, 0.95])
    assert records.steps[1:] == pytest.approx([0.05, 0.05, 0.1, 0.1, 0.1, 0.05])
    assert records.counts.tolist() == [0, 3, 4, 7, 8, 10, 11]


@given(st.floats(-100, 100), st.floats(1e-6, 10), st.integers(1, 60))
def test_a_whole_number_of_steps_leaves_no_sliver(start, step, count):
    records = integrate_on_modes(point_mass(), CENTRAL, Start(start), start + count * step, step, Sampling())
    assert len(records) == count + 1
    assert records.times[-1] == start + count * step


def test_an_interrupted_run_ends_on_a_record_from_which_it_goes_on_bit_for_bit():
    whole = integrate_on_modes(RATTLE, CENTRAL, KICK, 3.0, 1e-3, Sampling(1000))
    watcher = Watcher(lambda fraction, note: fraction and signal.raise_signal(signal.SIGINT))
    with watched_by(watcher):
        first = integrate_on_modes(RATTLE, CENTRAL, KICK, 3.0, 1e-3, Sampling(1000))
    assert 0 < first.times[-1] < 3.0
    start = Start(first.times[-1], *np.split(first.values[-1], [3, 6, 9]))
    assert np.array_equal(
        integrate_on_modes(RATTLE, CENTRAL, start, 3.0, 1e-3, Sampling(None)).values[-1], whole.values[-1]
    )


@pytest.mark.parametrize("name", sorted(SCHEMES.keys() - {"devogelaere", "adaptive 2"}))
def test_a_fixed_step_goes_on_from_a_record_in_contact_as_if_it_had_never_stopped(name):
    whole = integrate_on_modes(RATTLE, SCHEMES[name][0], KICK, 0.25, 2**-9, Sampling())
    row = np.argmax(whole.values[:, 9])
    start = Start(whole.times[row], *np.split(whole.values[row], [3, 6, 9]))
    rest = integrate_on_modes(RATTLE, SCHEMES[name][0], start, 0.25, 2**-9, Sampling())
    assert np.array_equal(rest.values, whole.values[row:])


@pytest.mark.parametrize("name", ["central", "devogelaere", "runge-kutta 54"])
@pytest.mark.parametrize("end", [5.0, 500.0], ids=["still finite", "overflowing"])
def test_a_blow_up_is_an_error_whose_step_works(name, end):
    problem, scheme = point_mass(k=100.0), SCHEMES[name][0]
    with pytest.raises(SolverError, match=r"blows up .* a step of 0.5 is too long. Use at most 0.031\."):
        integrate_on_modes(problem, scheme, KICK, end, 0.5, Sampling())
    assert abs(integrate_on_modes(problem, scheme, KICK, 5.0, 0.031, Sampling()).values[:, :3]).max() < 0.09


def test_an_unstable_structure_is_not_blamed_on_the_step():
    with pytest.raises(SolverError, match="of the wrong sign"):
        integrate_on_modes(
            point_mass(k=-100.0), CENTRAL, Start(0.0, np.full(3, 1e290)), 10.0, 0.01, Sampling()
        )


def test_a_load_that_starts_at_the_last_step_is_no_blow_up():
    late = load_term(
        np.ones(3), ScalarFunction(np.array([0.0, 0.89, 0.9, 1.0]), np.array([0.0, 0.0, 1e-6, 1.0]))
    )
    records = integrate_on_modes(point_mass(k=1.0, loads=(late,)), CENTRAL, Start(), 1.0, 0.1, Sampling())
    assert records.values[-1, 0] == pytest.approx(1e-8)


@pytest.mark.parametrize(
    ("mass", "fault"), [(np.diag([1.0, 0.0]), "Vector 2"), (np.ones((2, 2)), "singular")]
)
def test_a_singular_mass_is_refused(mass, fault):
    with pytest.raises(SolverError, match=fault):
        integrate_on_modes(modal_problem(mass, 0 * mass, np.eye(2)), CENTRAL, Start(), 1.0, 0.1, Sampling())


@given(st.floats(1e-12, 1e6))
def test_advice_is_rounded_down(step):
    assert 0.9 * step <= rounded_down(step) <= step


def test_memory_follows_the_records_and_not_the_steps():
    peaks = []
    for steps in (100, 100, 3000):
        tracemalloc.start()
        integrate_on_modes(point_mass(k=1.0), CENTRAL, KICK, 1.0, 1 / steps, Sampling(steps // 10))
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[2] < peaks[1] + 8 * 1000


@given(st.lists(st.floats(-3, 7), min_size=1))
def test_a_curve_is_read_in_any_order_and_asks_its_function_where_it_has_no_slope(arguments):
    x, y = np.array([0.0, 1.0, 1.5, 4.0]), np.array([2.0, -1.0, 0.0, 5.0])
    table = np.append([9.0], ScalarFunction(x, y, (math.nan, 3.0)).packed())
    for at in arguments:
        expected = -7.0 if at < 0 else np.interp(at, x, y) + 3 * max(at - 4, 0)
        assert evaluate(table, 1, lambda _: -7.0, at) == pytest.approx(expected)


def test_rebounds_merge_into_one_shock():
    times, force = np.arange(11.0), np.array([0, 2, 4, 0, 6, 0, 0, 0, 0.5, 3, 5])
    shocks = find_shocks(times, force, -times, threshold=1.0, rest=1.0)
    assert shocks.rebounds.tolist() == [2, 1]
    assert (shocks.peak_times.tolist(), shocks.peak_forces.tolist()) == ([4, 10], [6, 5])
    assert (shocks.impulses.tolist(), shocks.durations.tolist()) == ([12, 5.75], [4, 1])
    assert shocks.velocities.tolist() == [-1, -9]
    assert len(find_shocks(times, force, times, 1.0, rest=0.0)) == 3
    assert len(find_shocks(times, force, times, 10.0, rest=0.0)) == 0


def test_wear_is_a_mean_over_time_and_not_over_records():
    times = np.array([0.0, 0.1, 0.2, 4.0])
    assert wear_works(times, np.full(4, 3.0), times, np.zeros(4, bool)).sum() == pytest.approx(
        6.0 * np.ptp(times)
    )
    assert not wear_works(times, np.full(4, 3.0), times, np.ones(4, bool)).any()
