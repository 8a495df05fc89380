"""Forty seeded chains, judged row by row by shooting in time. It takes about six minutes."""

import sys
from pathlib import Path

import numpy as np
from harness import Figure

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from chain_trial import trial

CHAINS, SECONDS = 40, 5.0


def figures():
    every = []
    for name, steps_over_tongues, allowed in (("FRANCHIR", True, 0), ("SUIVRE", False, 4)):
        with np.errstate(all="ignore"):
            trials = [trial(seed, steps_over_tongues, SECONDS) for seed in range(CHAINS)]
        late = sum(not each.arrives for each in trials)
        yield Figure(f"Chains on which {name} does not arrive", late, "all", CHAINS, "", allowed / CHAINS)
        every += trials
    ended = sum(any("ends on a branch point" in text for text in each.warnings) for each in trials)
    yield Figure("Among those, branches that truly end", ended, "all", CHAINS, "")
    rows = sum(each.rows for each in every)
    for case, faults, allowed in (
        ("Rows off by over twice their ERREUR", "beyond_error", 0.02),
        ("Wrong verdicts", "wrong_verdicts", 0.0),
        ("Verdicts that are said to be in doubt", "doubtful_verdicts", None),
        ("Folds, branch points and doublings missed", "missed", 0.0),
    ):
        yield Figure(case, sum(len(getattr(each, faults)) for each in every), "rows", rows, "", allowed)
