"""Nonlinear modes: the series method beside a dense factorisation, and true contact beside pyHarm."""

import json
import subprocess
import sys
import tempfile
import time
from functools import partial
from importlib import resources
from pathlib import Path

import numpy as np
from harness import Figure, peak_bytes, peer_python, seconds
from scipy import linalg

sys.path.append(str(Path(__file__).parents[1] / "tests"))
import periodic_models as models

from asterlite.continuation.equations import Newton
from asterlite.periodic.modes.branch import nonlinear_mode
from asterlite.periodic.modes.series import SeriesMethod
from asterlite.periodic.modes.stop_criteria import StopCriteria
from asterlite.periodic.modes.true_contact import TrueContactMethod

IMPORTS = "import numpy, pandas, scipy.fft, scipy.linalg, scipy.sparse.linalg"
# The tube's energies at 2, 5 and 10 % above its linear frequency.
TUBE_RISES, TUBE_ENERGIES = np.array([1.02, 1.05, 1.10]), np.array([6.7931e-3, 8.0633e-3, 10.5883e-3])


def solver(model, method, criteria, **options):
    start = models.linear_start(model, **options)
    return lambda: nonlinear_mode(model, start, method, criteria).orbits


def cpu_seconds(work, repeats=7):
    work()
    return seconds(work, repeats, time.process_time)


def oscillator_error(energies, frequencies):
    return abs(frequencies / models.exact_frequency(energies) - 1)[energies > 1e-3].max()


def pyharm(model, points, **case):
    """Its seconds, energies and frequencies, on the model in units of the gap and of the first mode."""
    (stop,), start = model.stops, models.linear_start(model)
    dof = int(stop.rows.indices[0])
    shape = start.motion / start.motion[dof]
    unit = start.omega**2 * shape @ model.pencil.mass @ shape
    case |= {
        "stiffness": (model.pencil.stiffness.toarray() / unit).tolist(),
        "mass": (model.pencil.mass.toarray() * start.omega**2 / unit).tolist(),
        "dof": dof,
        "stop": stop.stiffness / unit,
        "points": points,
        "last_amplitude": case.pop("last_amplitude") * linalg.norm(shape),
        # It loads each dof by the mode, scaled to a unit length.
        "forces": [2 * case["damping"] * speed / linalg.norm(shape) for speed in case.pop("speeds")],
    }
    command = [peer_python("pyHarm-os==1.2.2"), Path(__file__).with_name("peer_pyharm.py").absolute()]
    with tempfile.TemporaryDirectory() as folder:  # it writes in its working folder
        run = subprocess.run(
            command, input=json.dumps(case), cwd=folder, text=True, stdout=subprocess.PIPE, check=True
        )
    result = json.loads(run.stdout.splitlines()[-1])
    omegas, energies = np.array(result["points"]).T
    return result["seconds"], energies * unit * stop.gap**2, omegas * start.omega / (2 * np.pi)


def series_figures():
    steps, method = 105, SeriesMethod(5, 200, 1, residual=1e-14, newton=Newton(1e-9))
    solve = solver(models.oscillator(), method, StopCriteria(steps), rising=False)
    tangent = np.random.default_rng(0).standard_normal((416, 416))
    # In turns, so that a busy machine slows both alike.
    rounds = [
        (cpu_seconds(solve, 1) / steps, cpu_seconds(lambda: linalg.lu_factor(tangent), 30)) for _ in range(5)
    ]
    ours, theirs = np.median(rounds, axis=0).tolist()
    error = oscillator_error(*(models.column(solve(), name) for name in ("energy", "frequency")))
    yield Figure(
        "SDND122 A, one branch",
        ours,
        "LU of 416 × 416",
        theirs,
        at_most=2,
        error=error,
        peak_bytes=peak_bytes(solve),
    )

    deck = resources.files("asterlite.testcases") / "sdnd122a" / "sdnd122a.comm"
    commands = (
        [Path(sys.executable).with_name("asterlite"), "run", str(deck)],
        [sys.executable, "-c", IMPORTS],
    )
    with tempfile.TemporaryDirectory() as folder:
        runs = [
            partial(subprocess.run, each, cwd=folder, capture_output=True, check=True) for each in commands
        ]
        rounds = [[seconds(run, 1) for run in runs] for _ in range(7)]
    ours, theirs = np.median(rounds, axis=0).tolist()
    yield Figure("SDND122 A, the whole process", ours, "importing numpy, pandas and scipy", theirs, at_most=2)


def oscillator_figure():
    model = models.oscillator()
    solve = solver(model, TrueContactMethod(precision=1e-6), StopCriteria(most_energy=0.05))
    peer = partial(
        pyharm,
        model,
        30,
        connector="PenaltyUnilateralGap",
        harmonics=14,
        samples=1024,
        damping=1e-3,
        speeds=(0.99, 10.5),
        last_amplitude=7.1,
        runs=12,
    )
    # In turns, since the machine's speed drifts by more than the margin.
    rounds = [(*peer(), cpu_seconds(solve, 81)) for _ in range(7)]
    theirs, *curve, ours = sorted(rounds, key=lambda each: each[-1] / each[0])[3]
    return Figure(
        "Oscillator, to 1e-6",
        ours,
        "pyHarm",
        theirs,
        at_most=1 / 5,
        error=oscillator_error(*(models.column(solve(), name) for name in ("energy", "frequency"))),
        peer_error=oscillator_error(*curve),
        peak_bytes=peak_bytes(solve),
    )


def tube_solver(elements):
    model = models.tube(elements)
    frequencies = TUBE_RISES * models.linear_start(model).omega / (2 * np.pi)
    criteria = StopCriteria(highest_frequency=frequencies[-1], frequencies=tuple(frequencies))
    solve = solver(model, TrueContactMethod(15, steps_over_tongues=True), criteria)

    def error(energies, found):
        """Of the frequency, at the three known energies."""
        return abs(np.interp(TUBE_ENERGIES, energies, found) / frequencies - 1).max()

    return solve, error, error(*(models.column(solve(), name) for name in ("energy", "frequency")))


def tube_figures():
    solve, error_of, error = tube_solver(20)
    odd = list(range(1, 16, 2))
    theirs, *curve = pyharm(
        models.tube(20),
        8,
        connector="PenaltyBilateralGap",
        harmonics=odd,
        samples=128,
        damping=5e-3,
        speeds=(0.99, 1.5),
        last_amplitude=1.25,
        runs=2,
    )
    yield Figure(
        "Tube, 20 elements",
        cpu_seconds(solve),
        "pyHarm",
        theirs,
        at_most=1 / 100,
        error=error,
        peer_error=error_of(*curve),
        peak_bytes=peak_bytes(solve),
    )
    (coarse, _, coarse_error), (fine, _, error) = tube_solver(100), tube_solver(1000)
    yield Figure(
        "Tube, 1,000 elements",
        cpu_seconds(fine),
        "100 elements",
        cpu_seconds(coarse),
        at_most=10,
        error=error,
        peer_error=coarse_error,
        peak_bytes=peak_bytes(fine),
    )


def figures():
    yield from series_figures()
    yield oscillator_figure()
    yield from tube_figures()
