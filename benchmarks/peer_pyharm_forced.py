"""A response curve by pyHarm, in its own environment. It reads a case as JSON, and prints its results last.

Units are such that the gap and the first pulsation are 1.
"""

import json
import logging
import statistics
import sys
import time
import warnings

import numpy as np
from pyHarm import Maestro

case = json.load(sys.stdin)
matrices = {name: np.array(case[name]) for name in "KMC"}
at_stop = {"connect": {"beam": [case["dof"]]}, "dirs": [0]}
first, last = case["band"]
study = {"study": "frf", "puls_inf": first, "puls_sup": last, "ds0": case["step"], "ds_max": case["step"]}
logging.disable(logging.CRITICAL)
warnings.simplefilter("ignore")


def solve():
    maestro = Maestro(
        {
            "system": {"type": "Base", "nh": case["harmonics"], "nti": case["samples"]},
            "substructures": {"beam": {"matrix": matrices | {"G": 0 * matrices["M"]}, "ndofs": 1}},
            "connectors": {
                "stop": at_stop | {"type": "PenaltyBilateralGap", "g": 1.0, "k": case["stop"]},
                "force": at_stop | {"type": "CosinusForcing", "amp": case["force"]},
            },
            "analysis": {"curve": study | {"verbose": False}},
        }
    )
    start = time.process_time()
    maestro.operate()
    return time.process_time() - start, maestro


def point(maestro, solution):
    """The pulsation, and the spectrum of the motion at the stop, as real and imaginary parts."""
    dofs, spectrum = maestro.system.expl_dofs, np.zeros((max(case["harmonics"]) + 1, 2))
    for value, harmonic, kind, node in zip(
        solution.x, dofs["harm"], dofs["cs"], dofs["node_num"], strict=False
    ):
        if node == case["dof"]:
            spectrum[harmonic, int(kind == "s")] = value / (-2 if kind == "s" else 2)
    return solution.x[-1], spectrum.tolist()


runs = [solve() for _ in range(case["runs"])]
maestro = runs[-1][1]
points = [point(maestro, each) for each in maestro.nls["curve"].SolList if each.flag_accepted]
seconds = statistics.median(seconds for seconds, _ in runs[1:] or runs)  # the first run compiles
print(json.dumps({"seconds": seconds, "points": points}))
