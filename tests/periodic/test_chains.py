"""Seeded chains, judged row by row by shooting. A benchmark judges forty."""

import pytest
from chain_trial import trial


@pytest.mark.parametrize("steps_over_tongues", [False, True])
@pytest.mark.parametrize("seed", [2, 6, 10, 11, 14, 19])
def test_a_chain_arrives_with_honest_rows(seed, steps_over_tongues):
    found = trial(seed, steps_over_tongues)
    assert found.arrives
    assert found.wrong_verdicts == found.doubtful_verdicts == found.missed == []
    assert len(found.beyond_error) <= 0.02 * found.rows


def test_a_bifurcation_that_added_harmonics_slip_past_keeps_its_row():
    assert trial(16, steps_over_tongues=False).missed == []
