"""Forced responses by harmonic balance, beside pyHarm.

Each has about as many points on the curve. The error is the worst, relative, of the largest displacement at
the stop, on the points in contact. It is taken against a curve of asterlite's to 1e-9, which the tests check.
"""

import json
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from harness import Figure, peak_bytes, peer_python, seconds
from scipy import linalg

sys.path.append(str(Path(__file__).parents[1] / "tests"))
import periodic_models as models
from forced_trial import forced

from asterlite.forced.curve import response_curve
from asterlite.forced.gauges import Gauges
from asterlite.forced.method import HarmonicMethod
from asterlite.periodic.balance.fourier import TURN, values_at
from asterlite.periodic.balance.laws import TwoWalls
from asterlite.periodic.balance.modal_model import StructureWithStops

RATIO = 0.02  # of damping
NEAR_FOLD = 0.005  # of the frequency: nearer to a fold, an error at that frequency means little
PHASES = np.linspace(0, TURN, 8000)


@dataclass
class Case:
    """A structure with one two-sided stop, at which the force acts."""

    structure: StructureWithStops
    force: float
    band: tuple

    def __post_init__(self):
        (self.stop,) = self.structure.stops
        self.model = forced(self.structure, RATIO, self.force * self.stop.rows.toarray()[0])
        self.dof = int(self.stop.rows.indices[0])

    def rows(self, precision, frequencies=()):
        gauges, method = Gauges(self.stop.rows, np.zeros(1)), HarmonicMethod(precision=precision)
        return response_curve(self.model, self.band, gauges, method, frequencies).rows

    def curve(self, precision):
        return [(row.frequency, row.gauge_peaks[0]) for row in self.rows(precision)]

    def error(self, curve):
        frequencies, sizes = np.array(curve).T
        rises = np.diff(frequencies)
        folds = frequencies[1:-1][rises[1:] * rises[:-1] < 0]
        is_plain = (abs(frequencies[:, None] / folds - 1) > NEAR_FOLD).all(axis=1)
        judged = is_plain & (sizes > self.stop.gap) & (frequencies < self.band[1])
        exact = self.rows(1e-9, tuple(frequencies[judged]))
        return max(
            min(abs(size / row.gauge_peaks[0] - 1) for row in exact if row.frequency == frequency)
            for frequency, size in zip(frequencies[judged], sizes[judged], strict=True)
        )

    def seconds(self, precision):
        return seconds(lambda: self.rows(precision), 9, time.process_time)

    def matrices(self, modes):
        """K, M and C; or those of a few modes, whose first coordinate is then the motion at the stop."""
        pencil = self.model.pencil
        squares, shapes = linalg.eigh(pencil.stiffness.toarray(), pencil.mass.toarray())
        change = np.linalg.inv(np.vstack([shapes[self.dof, :modes], np.eye(modes)[1:]]) if modes else shapes)
        diagonals = squares, np.ones(len(squares)), 2 * RATIO * np.sqrt(squares)
        return [change.T @ np.diag(each[:modes]) @ change for each in diagonals]

    def pyharm(self, harmonics, modes=None, runs=4, **settings):
        """Its seconds, and its curve. It works in units of the gap and of the first mode."""
        (stiffness, mass, damping), dof = self.matrices(modes), 0 if modes else self.dof
        squares, shapes = linalg.eigh(stiffness, mass)
        omega, unit = np.sqrt(squares[0]), squares[0] / shapes[dof, 0] ** 2
        case = settings | {
            "K": (stiffness / unit).tolist(),
            "M": (mass * omega**2 / unit).tolist(),
            "C": (damping * omega / unit).tolist(),
            "dof": dof,
            "stop": self.stop.stiffness / unit,
            "force": self.force / (unit * self.stop.gap),
            "band": [TURN * each / omega for each in self.band],
            "harmonics": list(range(1, harmonics + 1, 2)),
            "runs": runs,
        }
        command = [
            peer_python("pyHarm-os==1.2.2"),
            Path(__file__).with_name("peer_pyharm_forced.py").absolute(),
        ]
        with tempfile.TemporaryDirectory() as folder:  # it writes in its working folder
            run = subprocess.run(
                command, input=json.dumps(case), cwd=folder, text=True, stdout=subprocess.PIPE, check=True
            )
        result = json.loads(run.stdout.splitlines()[-1])
        rates, spectra = map(np.array, zip(*result["points"], strict=True))
        sizes = [self.stop.gap * abs(values_at(spectrum @ [1, 1j], PHASES)).max() for spectrum in spectra]
        return result["seconds"], list(zip(rates * omega / TURN, sizes, strict=True))


def oscillator():
    return Case(models.structure([[1]], [[1]], (TwoWalls(), 0, 1.0, 10.0)), 0.2, (0.1, 0.4))


def tube(elements):
    structure = models.tube(elements)
    first = models.linear_start(structure).omega / TURN
    return Case(structure, 2.0, (0.8 * first, 1.5 * first))


def beside(name, case, precision, peer, at_most=None, rounds=3, **settings):
    """In turns, since the machine's speed drifts."""
    timed = [(*case.pyharm(**settings), case.seconds(precision)) for _ in range(rounds)]
    theirs, curve, ours = sorted(timed, key=lambda each: each[2] / each[0])[rounds // 2]
    own = case.curve(precision)
    return Figure(
        f"{name}, {len(own)} rows",
        ours,
        f"{peer}, {len(curve)} points",
        theirs,
        at_most=at_most,
        error=case.error(own),
        peer_error=case.error(curve),
        peak_bytes=peak_bytes(lambda: case.rows(precision)),
    )


def figures():
    # pyHarm has the cheapest settings that were found to give each error.
    yield beside("Oscillator", oscillator(), 1e-4, "pyHarm", 0.1, harmonics=23, samples=1024, step=0.1)
    yield beside("Oscillator", oscillator(), 2e-6, "pyHarm", 0.1, harmonics=63, samples=4096, step=0.1)
    yield beside(
        "Oscillator", oscillator(), 1e-7, "pyHarm", 0.1, rounds=1, harmonics=111, samples=16384, step=0.1
    )
    settings = {"harmonics": 23, "samples": 512}
    yield beside(
        "Tube, 20 elements", tube(20), 1e-4, "pyHarm", 1 / 200, rounds=1, runs=1, step=0.9, **settings
    )
    yield beside(
        "Tube, 20 elements",
        tube(20),
        3e-3,
        "pyHarm on 5 modes",
        modes=5,
        harmonics=7,
        samples=128,
        step=0.125,
    )
    coarse, fine = tube(100), tube(1000)
    theirs, ours = np.median([(coarse.seconds(1e-4), fine.seconds(1e-4)) for _ in range(3)], axis=0)
    yield Figure(
        "Tube, 1,000 elements",
        ours,
        "100 elements",
        theirs,
        at_most=2,
        error=fine.error(fine.curve(1e-4)),
        peer_error=coarse.error(coarse.curve(1e-4)),
        peak_bytes=peak_bytes(lambda: fine.rows(1e-4)),
    )
