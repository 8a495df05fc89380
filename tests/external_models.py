"""Steel solids and shells in CalculiX and in scikit-fem, clamped at x = 0."""

import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest

from asterlite.commands import *

YOUNG, DENSITY = 2.1e11, 7800.0
PLATE = Path(__file__).parents[1] / "testcases" / "plate"  # an input of CalculiX, and what it wrote for it
needs_calculix = pytest.mark.skipif(not shutil.which("ccx"), reason="CalculiX is not installed")

_CORNERS, _MIDDLES = [(0, 0), (2, 0), (2, 2), (0, 2)], [(1, 0), (2, 1), (1, 2), (0, 1)]
_LAYERS = {
    "S4": [(_CORNERS, 0)],
    "S8": [(_CORNERS, 0), (_MIDDLES, 0)],
    "C3D8": [(_CORNERS, 0), (_CORNERS, 2)],
    "C3D20": [(_CORNERS, 0), (_CORNERS, 2), (_MIDDLES, 0), (_MIDDLES, 2), (_CORNERS, 1)],
}


def block_input(kind, counts, sides=(0.4, 0.1, 0.004), clamped=True, place=lambda point: point):
    """The input for its matrices, and the name of the node at each (i, j, k), which count half elements."""
    numbers, is_shell = {}, kind.startswith("S")
    steps = [(*step, k) for layer, k in _LAYERS[kind.rstrip("RI")] for step in layer]
    elements = [
        [numbers.setdefault(tuple((2 * np.array(first) + step).tolist()), len(numbers) + 1) for step in steps]
        for first in np.ndindex(*counts)
    ]
    lines = ["*NODE"]
    for at, number in numbers.items():
        point = place(np.array(at) * sides / counts / 2)
        lines.append(f"{number}, " + ", ".join(f"{each:.12g}" for each in point))
    lines.append(f"*ELEMENT, TYPE={kind}, ELSET=ALL")
    for number, nodes in enumerate(elements, 1):
        fields = [f"{each}," for each in (number, *nodes)]
        lines.append(" ".join([*fields[:16], *["\n"] * (len(fields) > 16), *fields[16:]]).rstrip(","))
    lines += ["*NSET, NSET=ROOT", *(f"{number}," for at, number in numbers.items() if at[0] == 0)]
    lines += ["*MATERIAL, NAME=STEEL", "*ELASTIC", f"{YOUNG:g}, 0.3", "*DENSITY", f"{DENSITY}"]
    lines += [f"*{'SHELL' if is_shell else 'SOLID'} SECTION, ELSET=ALL, MATERIAL=STEEL"]
    lines += [f"{sides[2]}"] * is_shell + ["*BOUNDARY", f"ROOT, 1, {6 if is_shell else 3}"] * clamped
    lines += ["*STEP", "*FREQUENCY, SOLVER=MATRIXSTORAGE", "8", "*END STEP", ""]
    return "\n".join(lines), {at: f"N{number}" for at, number in numbers.items()}


def calculix(job, text=None):
    """Run it in the current folder. Returns the listing."""
    if text is not None:
        Path(f"{job}.inp").write_text(text)
    subprocess.run(["ccx", job], check=True, capture_output=True)
    return Path(f"{job}.dat").read_text()


def calculix_frequencies(text):
    """Those of its own eigensolver."""
    listing = calculix("own", text.replace(", SOLVER=MATRIXSTORAGE", "")).partition("P A R T I")[0]
    return np.array([float(line.split()[3]) for line in re.findall(r"^ +\d+ .*", listing, re.MULTILINE)])


def kept_plate(**options):
    return external_matrices(PLATE / "plate.sti", PLATE / "plate.mas", **options)


def plate_backbone(stiffness, mass, node="N21", energy=0.01, **keywords):
    modes = CALC_MODES(MATR_RIGI=stiffness, MATR_MASS=mass, CALC_FREQ=_F(NMAX_FREQ=1))
    study = {
        "AMOR_REDUIT": 0.02,
        "ETAT_INIT": _F(MODE_LINE=modes, NUME_ORDRE=1),
        "CHOC": _F(NOEUD=node, OBSTACLE="BI_PLAN", NOM_CMP="DZ", JEU=1e-3, RIGI_NOR=5e4),
        "RESOLUTION": _F(METHODE="SANS_REGUL", PRECISION=1e-3),
        "ARRET": _F(ENER_MAX=energy),
    }
    return MODE_NON_LINE(MATR_RIGI=stiffness, MATR_MASS=mass, **study | keywords)


def skfem_bar(sides, divisions, poisson=0.3):
    """K and M on its free dofs, their names, and the node in the middle of its free end."""
    import skfem
    from skfem.helpers import dot
    from skfem.models.elasticity import lame_parameters, linear_elasticity

    mesh = skfem.MeshHex.init_tensor(np.linspace(0, sides[0], divisions + 1), [0, sides[1]], [0, sides[2]])
    basis = skfem.Basis(mesh, skfem.ElementVector(skfem.ElementHex2()), intorder=4)
    stiffness = linear_elasticity(*lame_parameters(YOUNG, poisson)).assemble(basis)
    mass = skfem.BilinearForm(lambda u, v, _: DENSITY * dot(u, v)).assemble(basis)
    free = np.flatnonzero(basis.doflocs[0] > 0)
    tip = np.linalg.norm(basis.doflocs.T - np.multiply(sides, (1, 0.5, 0.5)), axis=1).argmin() // 3
    names = [(dof // 3, dof % 3 + 1) for dof in free]
    return stiffness[free][:, free], mass[free][:, free], names, f"N{tip}"
