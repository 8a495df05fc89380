"""FRANCHIR on tubes between stiff supports, beside the first release's backbones of one harmonic."""

import subprocess
import sys
import tempfile
import time
import warnings
from pathlib import Path

import numpy as np
from harness import Figure, peer_python

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from tube_models import TUBES, precise_share, random_tube

from asterlite.commands import _F, MODE_NON_LINE

ROOT = Path(__file__).absolute().parents[1]
FIRST_RELEASE = "ed6f61b"
PRECISION = 1e-3
RANDOM_TUBES = 24


def one_harmonic_seconds():
    command = [
        peer_python(f"git+{ROOT.as_uri()}@{FIRST_RELEASE}"),
        ROOT / "benchmarks" / "peer_one_harmonic.py",
    ]
    with tempfile.TemporaryDirectory() as folder:
        run = subprocess.run(command, cwd=folder, text=True, stdout=subprocess.PIPE, check=True)
    return float(run.stdout.splitlines()[-1])


def backbones(tubes):
    """Their CPU seconds together, and the share of each that is precise."""
    resolution = _F(METHODE="SANS_REGUL", RESONANCE_INTERNE="FRANCHIR", PRECISION=PRECISION)
    start, shares = time.process_time(), []
    for tube in tubes:
        with warnings.catch_warnings(action="ignore"):
            rows = MODE_NON_LINE(
                **tube.keywords, RESOLUTION=resolution, ARRET=_F(ENER_MAX=100 * tube.grazing)
            ).to_pandas()
        assert rows.ENERGIE.iloc[-1] == 100 * tube.grazing
        assert np.diff(np.log(rows.ENERGIE)).max() <= np.log(1.5)
        assert set(rows.HARM_MAX) == {1}
        shares.append(precise_share(rows, tube.grazing, PRECISION))
    return time.process_time() - start, shares


def figures():
    tubes = [make() for make in TUBES.values()]
    # In turns, so that a busy machine slows both alike.
    rounds = [(one_harmonic_seconds(), *backbones(tubes)) for _ in range(3)]
    theirs, ours, shares = sorted(rounds, key=lambda each: each[1] / each[0])[1]
    yield Figure("Eight tubes, FRANCHIR", ours, "one harmonic, first release", theirs, at_most=10)
    drawn = backbones([random_tube(seed) for seed in range(RANDOM_TUBES)])[1]
    for name, each in (("Eight tubes", shares), (f"{RANDOM_TUBES} tubes drawn at random", drawn)):
        yield Figure(
            f"{name}, range that misses 1e-3", 100 - 100 * np.mean(each), "the whole", 100, "%", at_most=0.5
        )
