"""The bundled U-bend in cross-flow: whether its wear has converged, and what its transient costs."""

import ast
import math
from pathlib import Path
from types import SimpleNamespace

import numba
import numpy as np
from bench_transient import side_by_side
from harness import Figure, peak_bytes

from asterlite.commands import *
from asterlite.commands.study.settings import HOLDER, apply_settings

DECK = Path(__file__).parents[1] / "testcases/u_bend_wear/u_bend_wear.comm"
DRAWS = 200


def study(**settings):
    """The deck's variables, without its DEBUT, its checks and its FIN."""
    deck = ast.parse(DECK.read_text(encoding="utf-8"))
    apply_settings([deck], settings)
    variables = {HOLDER: settings}
    exec("from asterlite.commands import *", variables)
    variables |= dict.fromkeys(("DEBUT", "TEST_TABLE", "FIN"), lambda **_: None)
    exec(compile(ast.fix_missing_locations(deck), DECK.name, "exec"), variables)
    return SimpleNamespace(**variables)


def powers_of(case, result):
    """The wear power in each draw but the first, summed over the bars."""
    links = [result.to_pandas(link=rank + 1) for rank in range(len(case.BARS))]
    ends = case.DURATION * np.arange(1, case.DRAWS + 2)
    return np.diff(sum(np.interp(ends, link.INST, link.wear_work) for link in links)) / case.DURATION


def standard_error(powers):
    return powers.std(ddof=1) / math.sqrt(len(powers)) / powers.mean()


def convergence_figures():
    usual = study(DRAWS=DRAWS)
    powers = powers_of(usual, usual.rattling)
    yield Figure(
        f"Standard error of the wear power, {DRAWS} draws",
        100 * standard_error(powers),
        "the power",
        100,
        "%",
        0.02,
    )
    for name, change in (
        ("the step halved", {"STEP": usual.STEP / 2}),
        ("the modes doubled", {"MODES": 2 * usual.MODES}),
    ):
        finer = study(DRAWS=DRAWS, **change)
        others = powers_of(finer, finer.rattling)
        yield Figure(
            f"Change of the wear power, with {name}",
            1e3 * abs(others.mean() - powers.mean()),
            "the power",
            1e3 * powers.mean(),
            "mW",
            0.1,
            standard_error(others),
            standard_error(powers),
        )


@numba.njit(fastmath=True)
def bespoke_loop(squares, dampers, shapes, forces, force_step, step, steps, every, gap, stop, friction):
    """The same scheme, for flat bars along Z, on modes of unit mass. It keeps the motion and the wear."""
    bars, count = shapes.shape[0], len(squares)
    q, v, a = np.zeros(count), np.zeros(count), np.zeros(count)
    rubs, works = np.zeros((bars, 2)), np.zeros(bars)
    kept = np.zeros((steps // every + 1, count + bars))
    for n in range(1, steps + 1):
        for i in range(count):
            v[i] += step * a[i]
            q[i] += step * v[i]
            a[i] = -squares[i] * q[i] - dampers[i] * v[i]
        place = n * step / force_step
        row = min(int(place), len(forces) - 2)
        for i in range(forces.shape[1]):
            a[i] += forces[row, i] + (place - row) * (forces[row + 1, i] - forces[row, i])
        for k in range(bars):
            z = 0.0
            for i in range(count):
                z += shapes[k, 2, i] * q[i]
            if abs(z) < gap:
                rubs[k, 0] = rubs[k, 1] = 0.0
                continue
            vx = vy = 0.0
            for i in range(count):
                vx += shapes[k, 0, i] * v[i]
                vy += shapes[k, 1, i] * v[i]
            pressure = stop * (abs(z) - gap)
            fx, fy = rubs[k, 0] - stop * step * vx, rubs[k, 1] - stop * step * vy
            trial = math.sqrt(fx * fx + fy * fy)
            if trial > friction * pressure:
                works[k] += pressure * (trial - friction * pressure) / stop
                fx, fy = fx * friction * pressure / trial, fy * friction * pressure / trial
            rubs[k, 0], rubs[k, 1], fz = fx, fy, -math.copysign(pressure, z)
            for i in range(count):
                a[i] += fx * shapes[k, 0, i] + fy * shapes[k, 1, i] + fz * shapes[k, 2, i]
        if n % every == 0:
            kept[n // every, :count], kept[n // every, count:] = q, works
    return kept


def bespoke(case):
    """That loop, ready to run on the deck's own modes and forces."""
    modes, every = case.modes.to_pandas(), round(0.01 / case.STEP)
    omega, scale = 2 * np.pi * modes.FREQ.to_numpy(), modes.MASS_GENE.to_numpy() ** -0.5
    shapes = np.array(
        [
            case.modes.to_pandas("DEPL", nodes=bar)[["DX", "DY", "DZ"]].to_numpy().T * scale
            for bar in case.BARS
        ]
    )
    drawn = case.forces.to_pandas().to_numpy()
    forces = np.ascontiguousarray(drawn[:, 1:] * scale[: drawn.shape[1] - 1])
    timing = drawn[1, 0], case.STEP, round((1 + case.DRAWS) * case.DURATION / case.STEP), every
    return lambda: bespoke_loop(
        omega**2, 2 * case.DAMPING * omega, shapes, forces, *timing, case.GAP, case.STOP, case.FRICTION
    )


def speed_figures():
    case = study()

    def run(step=case.STEP):
        return DYNA_VIBRA(
            TYPE_CALCUL="TRAN",
            BASE_CALCUL="GENE",
            MATR_RIGI=case.RIGI,
            MATR_MASS=case.MASS,
            AMOR_MODAL=_F(AMOR_REDUIT=case.DAMPING),
            EXCIT_RESU=_F(RESULTAT=case.forces),
            COMPORTEMENT=case.contacts,
            SCHEMA_TEMPS=_F(SCHEMA="DIFF_CENTRE"),
            INCREMENT=_F(PAS=step, INST_FIN=(1 + case.DRAWS) * case.DURATION),
            ARCHIVAGE=_F(PAS_ARCH=round(0.01 / step)),
        )

    loop, steps = bespoke(case), (1 + case.DRAWS) * case.DURATION / case.STEP
    loop()
    ours, theirs = side_by_side(run, loop)
    name = f"Rattling, {steps:.2g} steps on {case.MODES} modes: the whole DYNA_VIBRA"
    yield Figure(
        name, ours, "a numba loop for this case alone", theirs, at_most=2, peak_bytes=peak_bytes(run)
    )
    longer, shorter = (peak_bytes(lambda step=step: run(step)) / 1e6 for step in (case.STEP / 10, case.STEP))
    yield Figure(
        "Memory of ten times the steps, as many records", longer, "the case itself", shorter, "MB", 1.1
    )


def figures():
    yield from speed_figures()
    yield from convergence_figures()
