"""On a frame of 100,000 dofs: CQC of 200 modes beside numpy's bare products, and 20 load cases beside one."""

import contextlib
import io
import tempfile
import time
from pathlib import Path

import numpy as np
from bench_frame import FRAMES, assemble, write_frame
from harness import Figure, peak_bytes, seconds

from asterlite.commands import *

MODES, CASES, DAMPING = 200, 20, 0.03
FIELDS = ("DEPL", "EFGE_ELNO")


def timed(work):
    return seconds(work, 3, clock=time.process_time)


def combination(stiffness, mass):
    modes = CALC_MODES(MATR_RIGI=stiffness, MATR_MASS=mass, CALC_FREQ=_F(NMAX_FREQ=MODES))
    modes = CALC_CHAMP(RESULTAT=modes, CONTRAINTE="EFGE_ELNO")
    spectrum = DEFI_FONCTION(NOM_PARA="FREQ", VALE=(0.01, 1, 2, 9, 1000, 3))
    shapes, found = [np.ascontiguousarray(modes.series(name).at()) for name in FIELDS], {}

    def ours():
        shaking = _F(LIST_AXE="X", SPEC_OSCI=spectrum)
        result = COMB_SISM_MODAL(MODE_MECA=modes, SPECTRE=shaking, AMOR_REDUIT=DAMPING, OPTION=FIELDS)
        found["ours"] = [result.series(name).at(0) for name in FIELDS]

    hertz = modes.parameters["FREQ"]
    amplitudes = modes.parameters["FACT_PARTICI_DX"] * spectrum(hertz) / (2 * np.pi * hertz) ** 2
    r = np.divide.outer(hertz, hertz)
    rho = 8 * DAMPING**2 * (1 + r) * r**1.5 / ((1 - r**2) ** 2 + 4 * DAMPING**2 * r * (1 + r) ** 2)
    weights = amplitudes[:, None] * rho * amplitudes

    def bare():
        found["theirs"] = [np.sqrt(abs(np.einsum("ij,ij->j", each, weights @ each))) for each in shapes]

    times = timed(ours), timed(bare)
    error = max(abs(a - b).max() / b.max() for a, b in zip(found["ours"], found["theirs"], strict=True))
    case = f"CQC of {MODES} modes, on {sum(each.shape[1] for each in shapes):,} displacements and forces"
    return Figure(
        case, times[0], "numpy's products", times[1], at_most=2, error=error, peak_bytes=peak_bytes(ours)
    )


def load_cases(stiffness):
    model = stiffness.model
    data = {"MODELE": model, "CHAM_MATER": stiffness.materials, "CARA_ELEM": stiffness.properties}
    # Each loads every beam, in a direction of its own.
    loads = [
        AFFE_CHAR_MECA(MODELE=model, FORCE_POUTRE=_F(TOUT="OUI", FX=np.cos(angle), FY=np.sin(angle), FZ=-1.0))
        for angle in range(CASES)
    ]
    cases = [_F(NOM_CAS=f"CASE{rank}", CHAR_MECA=load) for rank, load in enumerate(loads)]

    def solve(count):
        return timed(
            lambda: MACRO_ELAS_MULT(**data, CHAR_MECA_GLOBAL=stiffness.supports, CAS_CHARGE=cases[:count])
        )

    case = f"{CASES} load cases on {stiffness.dofs.size:,} dofs, with their section forces"
    return Figure(case, solve(CASES), "one case", solve(1), at_most=3)


def figures():
    with tempfile.TemporaryDirectory() as folder, contextlib.redirect_stdout(io.StringIO()):
        write_frame(path := Path(folder) / "frame.mail", FRAMES[-1])
        stiffness, mass = assemble(LIRE_MAILLAGE(UNITE=path, FORMAT="ASTER"))
        found = [load_cases(stiffness), combination(stiffness, mass)]
    yield from found
