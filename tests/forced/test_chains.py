"""Seeded chains, with and without friction. The benchmarks run more of them."""

import pytest
from forced_trial import trial


@pytest.mark.parametrize(
    ("seed", "has_friction"),
    [(0, False), (1, False), (5, False), (10, False), (9, True), (12, True), (13, True)],
)
def test_stable_orbits_are_kept_and_periodic_steps_lie_on_the_curve(seed, has_friction):
    found = trial(seed, has_friction, every=8)
    assert found.judged >= 2
    assert found.periodic >= 10
    assert (found.not_kept, found.off_the_curve) == ([], [])
    assert [each for each in found.warnings if not each.startswith("No stable orbit")] == []
