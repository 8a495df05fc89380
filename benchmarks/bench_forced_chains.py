"""Forced responses of seeded chains, judged by an independent integration in time."""

import sys
from pathlib import Path

from harness import Figure

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from forced_trial import trial

CHAINS = 14


def figures():
    for has_friction, name in ((False, "without friction"), (True, "with friction")):
        trials = [trial(seed, has_friction, every=4) for seed in range(CHAINS)]
        judged, periodic = (sum(getattr(each, field) for each in trials) for field in ("judged", "periodic"))
        left = sum(len(each.not_kept) for each in trials)
        off = sum(len(each.off_the_curve) for each in trials)
        stopped = sum(any(" stops at " in warning for warning in each.warnings) for each in trials)
        yield Figure(f"Chains {name}: curves that stop short", stopped, "all", CHAINS, "", at_most=0)
        yield Figure("Stable orbits that the integration leaves", left, "judged", judged, "", at_most=0)
        yield Figure("Periodic steps off the curve", off, "periodic steps", periodic, "", at_most=0)
