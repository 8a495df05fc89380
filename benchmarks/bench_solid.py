"""A solid of 100,000 dofs, from CalculiX's files to a backbone. It needs `ccx`, and 8 GB of memory."""

import resource
import sys
import time
from pathlib import Path

import numpy as np
from harness import Figure

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from external_models import block_input, calculix

from asterlite.commands import *

SOLIDS = {"Bar": ((142, 8, 6), (1.0, 0.06, 0.04)), "Plate": ((84, 36, 2), (0.6, 0.25, 0.01))}
# Each stop's share of the length and of the width; and its gap, over its motion as the first one grazes.
STOPS = (1.0, 0, 1.0), (0.85, 1, 1.1), (0.7, 0, 1.2), (0.55, 1, 1.3)
GAP = 1e-4


def timed(work):
    start = time.process_time()
    return work(), time.process_time() - start


def stops_and_grazing(stiffness, modes, names, counts):
    """Four stops, each 10 times stiffer than the structure there; and the energy of grazing."""
    nodes = [names[2 * round(x * counts[0]), 2 * y * counts[1], 2 * counts[2]] for x, y, _ in STOPS]
    static = MODE_STATIQUE(MATR_RIGI=stiffness, FORCE_NODALE=_F(NOEUD=nodes, AVEC_CMP="DZ"))
    loaded = [label.split()[0] for label in static.parameters["NOEUD_CMP"]]
    motions = [abs(modes.to_pandas(nodes=node).DZ[0]) for node in nodes]
    stops = [
        _F(
            OBSTACLE="BI_PLAN",
            NOEUD=node,
            NOM_CMP="DZ",
            JEU=GAP * room * motion / motions[0],
            RIGI_NOR=10 / static.to_pandas(nodes=node).DZ[loaded.index(node)],
        )
        for node, motion, (*_, room) in zip(nodes, motions, STOPS, strict=True)
    ]
    return stops, modes.parameters["RIGI_GENE"][0] * (GAP / motions[0]) ** 2 / 2


def solid(name, counts, sides):
    text, names = block_input("C3D20", counts, sides)
    start = time.perf_counter()
    calculix("solid", text)
    writing = time.perf_counter() - start
    (stiffness, mass), reading = timed(lambda: external_matrices("solid.sti", "solid.mas", mesh="solid.inp"))
    name = f"{name} of {stiffness.dofs.size:,} dofs"
    yield Figure(f"{name}, files read and checked", reading, "CalculiX writing them", writing)

    matrices = {"MATR_RIGI": stiffness, "MATR_MASS": mass}
    modes, linear = timed(lambda: CALC_MODES(**matrices, CALC_FREQ=_F(NMAX_FREQ=20)))
    stops, grazing = stops_and_grazing(stiffness, modes, names, counts)
    table, nonlinear = timed(
        lambda: MODE_NON_LINE(
            **matrices,
            AMOR_REDUIT=0.02,
            ETAT_INIT=_F(MODE_LINE=modes, NUME_ORDRE=1),
            CHOC=stops,
            RESOLUTION=_F(METHODE="SANS_REGUL", PRECISION=1e-3),
            ARRET=_F(ENER_MAX=10 * grazing),
        )
    )
    assert np.isclose(table.numbers("ENERGIE")[-1], 10 * grazing)
    error = table.numbers("ERREUR").max()
    yield Figure(f"{name}, backbone", nonlinear, "its first 20 linear modes", linear, at_most=3, error=error)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
    yield Figure(f"{name}, the process's peak", peak, "one dense matrix", 8e-9 * stiffness.dofs.size**2, "GB")


def figures():
    for name, (counts, sides) in SOLIDS.items():
        yield from solid(name, counts, sides)
