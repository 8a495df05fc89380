"""Transients of a pinned beam in ten elements, whose tip rattles in a slot."""

import json
import subprocess
import time

import numba
import numpy as np
from harness import Figure, peak_bytes, peer_python, seconds

from asterlite.commands import *

LENGTH, SIDE, YOUNG, DENSITY, ELEMENTS = 0.783, 0.014, 6.7e10, 2400.0, 10
SPIN, SLOT, STOP = -3.8, 0.005, 45000.0
STEP, EVERY = 1e-5, 100
TIP_AT_50_MS = -2.4767e-3  # on ten modes

OPENSEES_BEAM = f"""
import json, time
import openseespy.opensees as ops

ops.model("basic", "-ndm", 2, "-ndf", 3)
ops.geomTransf("Linear", 1)
for i in range({ELEMENTS + 1}):
    ops.node(i, i * {LENGTH / ELEMENTS}, 0.0)
    ops.fix(i, 1, int(i == 0), 0)
    ops.setNodeVel(i, 3, {SPIN}, "-commit")
for i in range({ELEMENTS}):
    section = ({SIDE**2}, {YOUNG}, {SIDE**4 / 12})
    ops.element("elasticBeamColumn", i, i, i + 1, *section, 1, "-mass", {DENSITY * SIDE**2}, "-cMass")
    ops.setNodeVel(i + 1, 2, {SPIN} * (i + 1) * {LENGTH / ELEMENTS}, "-commit")
"""
OPENSEES = f"""{OPENSEES_BEAM}
ops.constraints("Plain")
ops.numberer("RCM")
ops.system("ProfileSPD")
ops.algorithm("Linear", "-factorOnce")
ops.integrator("Newmark", 0.5, 0.25)
ops.analysis("Transient")
start, tips = time.process_time(), []
for _ in range(1000):
    ops.analyze({EVERY}, {STEP})
    tips.append(ops.nodeDisp({ELEMENTS}, 2))
print(json.dumps([time.process_time() - start, tips[-1]]))
"""


def beam():
    """Its matrices, in bending alone, and its initial velocity."""
    mesh = line_mesh(
        points={"A": (0, 0, 0), "B": (LENGTH, 0, 0)}, segments={"BEAM": ["A", "B"]}, divisions=ELEMENTS
    )
    model = AFFE_MODELE(MAILLAGE=mesh, AFFE=_F(TOUT="OUI", PHENOMENE="MECANIQUE", MODELISATION="POU_D_E"))
    metal = DEFI_MATERIAU(ELAS=_F(E=YOUNG, NU=0.0, RHO=DENSITY))
    held = [_F(TOUT="OUI", DX=0.0, DZ=0.0, DRX=0.0, DRY=0.0), _F(GROUP_NO="A", DY=0.0)]
    data = {
        "MODELE": model,
        "CHAM_MATER": AFFE_MATERIAU(MAILLAGE=mesh, AFFE=_F(TOUT="OUI", MATER=metal)),
        "CARA_ELEM": AFFE_CARA_ELEM(
            MODELE=model, POUTRE=_F(GROUP_MA="BEAM", SECTION="RECTANGLE", CARA="H", VALE=SIDE)
        ),
        "CHARGE": AFFE_CHAR_MECA(MODELE=model, DDL_IMPO=held),
    }
    parts = {
        "MATR_RIGI": CALC_MATR_ELEM(OPTION="RIGI_MECA", **data),
        "MATR_MASS": CALC_MATR_ELEM(OPTION="MASS_MECA", **data),
    }
    numbering = NUME_DDL(MATR_RIGI=parts["MATR_RIGI"])
    nodes = zip(mesh.mesh.node_names, mesh.mesh.coordinates[:, 0], strict=True)
    swing = CREA_CHAMP(
        OPERATION="AFFE",
        TYPE_CHAM="NOEU_DEPL_R",
        MODELE=model,
        AFFE=[_F(NOEUD=name, NOM_CMP=("DY", "DRZ"), VALE=(SPIN * x, SPIN)) for name, x in nodes],
    )
    return {name: ASSE_MATRICE(MATR_ELEM=part, NUME_DDL=numbering) for name, part in parts.items()}, swing


@numba.njit
def bespoke_loop(squares, masses, tip_shape, velocity, steps):
    """The same scheme, for this case alone. It keeps the displacements only."""
    q, v, force = np.zeros(len(velocity)), velocity.copy(), 0.0
    pushes, kept = tip_shape / masses, np.zeros((steps // EVERY + 1, len(q)))
    for record in range(1, len(kept)):
        for _ in range(EVERY):
            tip = 0.0
            for i in range(len(q)):
                v[i] += STEP * (force * pushes[i] - squares[i] * q[i])
                q[i] += STEP * v[i]
                tip += tip_shape[i] * q[i]
            force = -STOP * (tip - min(max(tip, 0.0), SLOT))
        kept[record] = q
    return kept


def tip_of(result):
    return result.to_pandas("DEPL", nodes="B")["DY"].to_numpy()


def side_by_side(*works):
    """The median processor time of each, taken in turns so that they meet the same noise."""
    return np.median([[seconds(work, 1, time.process_time) for work in works] for _ in range(9)], 0).tolist()


def impact_figures(matrices, swing):
    modes = CALC_MODES(OPTION="PLUS_PETITE", CALC_FREQ=_F(NMAX_FREQ=10), **matrices)
    basis = {"BASE": modes, "NUME_DDL_GENE": NUME_DDL_GENE(BASE=modes, STOCKAGE="DIAG")}
    modal = {name: PROJ_MATR_BASE(MATR_ASSE=matrix, **basis) for name, matrix in matrices.items()}
    velocity = PROJ_VECT_BASE(VECT_ASSE=swing, TYPE_VECT="VITE", **basis)
    stop = _F(
        RELATION="DIS_CHOC",
        GROUP_NO_1="B",
        OBSTACLE=DEFI_OBSTACLE(TYPE="PLAN_Y"),
        ORIG_OBST=(LENGTH, SLOT / 2, 0.0),
        NORM_OBST=(1.0, 0.0, 0.0),
        JEU=SLOT / 2,
        RIGI_NOR=STOP,
    )

    def run(steps=10**6, every=EVERY):
        return DYNA_VIBRA(
            TYPE_CALCUL="TRAN",
            BASE_CALCUL="GENE",
            SCHEMA_TEMPS=_F(SCHEMA="DIFF_CENTRE"),
            ETAT_INIT=_F(VITE=velocity),
            INCREMENT=_F(INST_FIN=steps * STEP, PAS=STEP),
            ARCHIVAGE=_F(PAS_ARCH=every),
            COMPORTEMENT=stop,
            **modal,
        )

    stiffnesses, masses = (np.diag(modal[name].toNumpy()).copy() for name in ("MATR_RIGI", "MATR_MASS"))
    tip_shape = tip_of(modes).copy()

    def bespoke():
        return bespoke_loop(stiffnesses / masses, masses, tip_shape, velocity.toNumpy(), 10**6)

    error, peer_error = (abs(tip[50] / TIP_AT_50_MS - 1) for tip in (tip_of(run()), bespoke() @ tip_shape))
    ours, theirs = side_by_side(run, bespoke)
    peak = peak_bytes(run)
    case, peer = "Impact on 10 modes, 1e6 steps: the whole DYNA_VIBRA", "a numba loop for this case alone"
    yield Figure(case, ours, peer, theirs, at_most=3, error=error, peer_error=peer_error, peak_bytes=peak)
    longer = peak_bytes(lambda: run(10**7, 10 * EVERY))
    yield Figure(
        "Memory of 1e7 steps, 1e4 records", longer / 1e6, "1e6 steps, 1e4 records", peak / 1e6, "MB", 1.1
    )


def newmark_figure(matrices, swing):
    def run():
        return DYNA_VIBRA(
            TYPE_CALCUL="TRAN",
            BASE_CALCUL="PHYS",
            SCHEMA_TEMPS=_F(SCHEMA="NEWMARK"),
            ETAT_INIT=_F(VITE=swing),
            INCREMENT=_F(INST_FIN=1.0, PAS=STEP),
            ARCHIVAGE=_F(PAS_ARCH=EVERY),
            **matrices,
        )

    exact = SPIN * LENGTH  # with no stop, the beam turns as a rigid body
    error = abs(tip_of(run())[-1] / exact - 1)
    command = [peer_python("openseespy==3.7.1.2"), "-c", OPENSEES]
    runs = [json.loads(subprocess.run(command, capture_output=True, check=True).stdout) for _ in range(3)]
    theirs, peer_tip = np.median(runs, axis=0).tolist()
    return Figure(
        "The beam without stops, 1e5 steps of NEWMARK on its dofs",
        seconds(run, clock=time.process_time),
        "OpenSeesPy 3.7.1",
        theirs,
        at_most=0.1,
        error=error,
        peer_error=abs(peer_tip / exact - 1),
        peak_bytes=peak_bytes(run),
    )


def figures():
    matrices, swing = beam()
    yield from impact_figures(matrices, swing)
    yield newmark_figure(matrices, swing)
