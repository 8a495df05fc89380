"""DYNA_NON_LINE: the beam that rattles in a slot, and a long pipe on stops."""

import json
import subprocess
import time

import numpy as np
from bench_transient import (
    DENSITY,
    ELEMENTS,
    EVERY,
    LENGTH,
    OPENSEES_BEAM,
    SIDE,
    SLOT,
    SPIN,
    STEP,
    STOP,
    YOUNG,
    beam,
    side_by_side,
    tip_of,
)
from harness import Figure, peak_bytes, peer_python, seconds
from scipy.integrate import solve_ivp

from asterlite.commands import *

INSTANT = 0.05  # at which errors are taken: later, the rattling is chaotic

OPENSEES = f"""{OPENSEES_BEAM}
ops.node(100, {LENGTH}, 0.0)
ops.fix(100, 1, 1, 1)
ops.uniaxialMaterial(
    "ElasticMultiLinear", 1, "-strain", -1.0, 0.0, {SLOT}, {SLOT + 1}, "-stress", {-STOP}, 0.0, 0.0, {STOP}
)
ops.element("zeroLength", 100, 100, {ELEMENTS}, "-mat", 1, "-dir", 2)
ops.constraints("Plain")
ops.numberer("RCM")
ops.system("ProfileSPD")
ops.algorithm("Linear")
ops.integrator("Newmark", 0.5, 0.25)
ops.analysis("Transient")
start, tips = time.process_time(), [0.0]
for _ in range(1000):
    ops.analyze({EVERY}, {STEP})
    tips.append(ops.nodeDisp({ELEMENTS}, 2))
print(json.dumps([time.process_time() - start, tips[{round(INSTANT / STEP / EVERY)}]]))
"""


def steps(count, step):
    return DEFI_LIST_REEL(DEBUT=0.0, INTERVALLE=_F(JUSQU_A=count * step, NOMBRE=count))


def beam_in_slot():
    """The slot's two walls are discrete elements, from the tip to two fixed nodes."""
    points = {"A": (0, 0, 0), "B": (LENGTH, 0, 0), "LOW": (LENGTH, -1, 0), "HIGH": (LENGTH, 1 + SLOT, 0)}
    mesh = line_mesh(points, {"BEAM": ["A", "B"], "SLOT": ["LOW", "B", "HIGH"]}, divisions={"BEAM": ELEMENTS})
    kinds = [
        _F(GROUP_MA=name, PHENOMENE="MECANIQUE", MODELISATION=kind)
        for name, kind in (("BEAM", "POU_D_E"), ("SLOT", "DIS_T"))
    ]
    model = AFFE_MODELE(MAILLAGE=mesh, AFFE=kinds)
    material = DEFI_MATERIAU(ELAS=_F(E=YOUNG, NU=0.0, RHO=DENSITY), DIS_CONTACT=_F(RIGI_NOR=STOP, DIST_1=1.0))
    held = [_F(GROUP_NO="BEAM", DX=0.0, DZ=0.0, DRX=0.0, DRY=0.0), _F(GROUP_NO="A", DY=0.0)]
    held += [_F(GROUP_NO=("LOW", "HIGH"), DX=0.0, DY=0.0, DZ=0.0)]
    nodes = mesh.mesh.node_groups["BEAM"]
    along = zip(mesh.mesh.node_names[nodes], mesh.mesh.coordinates[nodes, 0], strict=True)
    swing = [_F(NOEUD=name, NOM_CMP=("DY", "DRZ"), VALE=(SPIN * x, SPIN)) for name, x in along]
    return {
        "MODELE": model,
        "CHAM_MATER": AFFE_MATERIAU(MAILLAGE=mesh, AFFE=_F(TOUT="OUI", MATER=material)),
        "CARA_ELEM": AFFE_CARA_ELEM(
            MODELE=model,
            POUTRE=_F(GROUP_MA="BEAM", SECTION="RECTANGLE", CARA="H", VALE=SIDE),
            DISCRET=_F(GROUP_MA="SLOT", CARA="K_T_D_L", VALE=(0.0, 0.0, 0.0)),
        ),
        "EXCIT": _F(CHARGE=AFFE_CHAR_MECA(MODELE=model, DDL_IMPO=held)),
        "COMPORTEMENT": _F(GROUP_MA="SLOT", RELATION="DIS_CHOC"),
        "ETAT_INIT": _F(VITE=CREA_CHAMP(OPERATION="AFFE", TYPE_CHAM="NOEU_DEPL_R", MODELE=model, AFFE=swing)),
        "SCHEMA_TEMPS": _F(SCHEMA="NEWMARK"),
    }


def exact_tip():
    """At INSTANT, for the same ten elements, by scipy's integrator of order 8."""
    matrices, swing = beam()
    stiffness, mass = (matrices[name].to_scipy(free=True).toarray() for name in ("MATR_RIGI", "MATR_MASS"))
    free = matrices["MATR_RIGI"].constraints.free
    dofs = matrices["MATR_RIGI"].dofs
    tip = int(np.flatnonzero(free == dofs.dof(swing.mesh.mesh.node_groups["B"][0], "DY"))[0])
    inverse, n = np.linalg.inv(mass), len(free)

    def rates(t, y):
        force = -stiffness @ y[:n]
        force[tip] -= STOP * (y[tip] - np.clip(y[tip], 0.0, SLOT))
        return np.concatenate([y[n:], inverse @ force])

    start = np.concatenate([np.zeros(n), dofs.transfer(swing.values, swing.layout)[free]])
    return solve_ivp(rates, (0, INSTANT), start, "DOP853", rtol=1e-10, atol=1e-13).y[tip, -1]


def impact_figures():
    study, lists = beam_in_slot(), {count: steps(count, STEP) for count in (10**5, 10**6, 10**7)}

    def run(count=10**5):
        return DYNA_NON_LINE(
            **study, INCREMENT=_F(LIST_INST=lists[count]), ARCHIVAGE=_F(PAS_ARCH=count // 1000)
        )

    exact, tip = exact_tip(), tip_of(run())[round(INSTANT / STEP / EVERY)]
    command, times = [peer_python("openseespy==3.7.1.2"), "-c", OPENSEES], []
    for _ in range(3):
        theirs, peer_tip = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
        times.append((seconds(run, clock=time.process_time), theirs))
    ours, theirs = np.median(times, axis=0).tolist()
    errors = {"error": abs(tip / exact - 1), "peer_error": abs(peer_tip / exact - 1)}
    case = "Impact on the beam's dofs, 1e5 steps: the whole DYNA_NON_LINE"
    yield Figure(case, ours, "OpenSeesPy 3.7.1", theirs, at_most=1 / 30, peak_bytes=peak_bytes(run), **errors)
    longer, shorter = (peak_bytes(lambda count=count: run(count)) / 1e6 for count in (10**7, 10**6))
    yield Figure("Memory of 1e7 steps, 1,000 records", longer, "1e6 steps, 1,000 records", shorter, "MB", 1.1)


def pipe_figures(count=2000):
    """A pipe of 10,000 dofs, anchored at its ends, that an earthquake throws about on ten supports."""
    names = [f"P{rank}" for rank in range(12)]
    points = {name: (3.0 * rank, 0.5 * (rank % 2), 0.0) for rank, name in enumerate(names)}
    mesh = line_mesh(points, {"PIPE": names}, divisions=152, point_cells={"STOPS": names[1:-1]})
    kinds = [
        _F(GROUP_MA=name, PHENOMENE="MECANIQUE", MODELISATION=kind)
        for name, kind in (("PIPE", "POU_D_T"), ("STOPS", "DIS_T"))
    ]
    model = AFFE_MODELE(MAILLAGE=mesh, AFFE=kinds)
    material = DEFI_MATERIAU(
        ELAS=_F(E=2e11, NU=0.3, RHO=7800.0), DIS_CONTACT=_F(RIGI_NOR=1e7, RIGI_TAN=1e7, COULOMB=0.3)
    )
    data = {
        "MODELE": model,
        "CHAM_MATER": AFFE_MATERIAU(MAILLAGE=mesh, AFFE=_F(TOUT="OUI", MATER=material)),
        "CARA_ELEM": AFFE_CARA_ELEM(
            MODELE=model,
            POUTRE=_F(GROUP_MA="PIPE", SECTION="CERCLE", CARA=("R", "EP"), VALE=(0.05, 0.004)),
            DISCRET=_F(GROUP_MA="STOPS", CARA="K_T_D_N", VALE=(0.0, 0.0, 0.0)),
            ORIENTATION=_F(GROUP_MA="STOPS", CARA="VECT_X_Y", VALE=(0, 0, 1, 1, 0, 0)),
        ),
    }
    anchors = AFFE_CHAR_MECA(MODELE=model, DDL_IMPO=_F(GROUP_NO=("P0", "P11"), LIAISON="ENCASTRE"))
    weight, inertia = (
        AFFE_CHAR_MECA(MODELE=model, PESANTEUR=_F(GRAVITE=g, DIRECTION=along))
        for g, along in ((9.81, (0, 0, -1)), (20.0, (0, 1, 1)))
    )
    times = np.linspace(0, 2.0, 2001)
    ground = DEFI_FONCTION(NOM_PARA="INST", ABSCISSE=times, ORDONNEE=np.sin(40 * times))
    loads = [_F(CHARGE=weight), _F(CHARGE=inertia, FONC_MULT=ground)]
    numbering = NUME_DDL(MODELE=model, CHARGE=anchors)
    matrices = {
        name: ASSE_MATRICE(MATR_ELEM=CALC_MATR_ELEM(OPTION=option, **data), NUME_DDL=numbering)
        for name, option in (("MATR_RIGI", "RIGI_MECA"), ("MATR_MASS", "MASS_MECA"))
    }

    def timing(count):
        return {
            "SCHEMA_TEMPS": _F(SCHEMA="NEWMARK"),
            "INCREMENT": _F(LIST_INST=steps(count, 5e-4)),
            "ARCHIVAGE": _F(PAS_ARCH=count),
        }

    def linear(count):
        return DYNA_VIBRA(TYPE_CALCUL="TRAN", BASE_CALCUL="PHYS", EXCIT=loads, **matrices, **timing(count))

    def on_stops(count):
        laws = _F(GROUP_MA="STOPS", RELATION="DIS_CONTACT")
        return DYNA_NON_LINE(**data, EXCIT=[_F(CHARGE=anchors), *loads], COMPORTEMENT=laws, **timing(count))

    # The difference of two runs leaves out what each costs to set up.
    works = [lambda run=run, n=n: run(n) for run in (on_stops, linear) for n in (count + 100, 100)]
    ours, our_start, theirs, their_start = side_by_side(*works)
    case = f"A step of a pipe on ten stops with friction, {model.dofs.size:,} dofs"
    yield Figure(
        case,
        (ours - our_start) / count,
        "a linear step of DYNA_VIBRA",
        (theirs - their_start) / count,
        at_most=3,
    )


def figures():
    yield from impact_figures()
    yield from pipe_figures()
