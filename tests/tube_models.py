"""Steam-generator tubes on stiff supports, built as a deck builds them."""

from math import cos, pi, sin
from typing import NamedTuple

import numpy as np

from asterlite.commands import *


class Tube(NamedTuple):
    keywords: dict  # of MODE_NON_LINE, for its first mode
    grazing: float  # the energy at which that mode first touches a support


def _tube(mesh, held, stops):
    model = AFFE_MODELE(MAILLAGE=mesh, AFFE=_F(TOUT="OUI", PHENOMENE="MECANIQUE", MODELISATION="POU_D_E"))
    alloy = DEFI_MATERIAU(ELAS=_F(E=2e11, NU=0.3, RHO=8200.0))
    section = _F(GROUP_MA="TUBE", SECTION="CERCLE", CARA=("R", "EP"), VALE=(9.525e-3, 1.09e-3))
    common = {
        "MODELE": model,
        "CHAM_MATER": AFFE_MATERIAU(MAILLAGE=mesh, AFFE=_F(TOUT="OUI", MATER=alloy)),
        "CARA_ELEM": AFFE_CARA_ELEM(MODELE=model, POUTRE=section),
        "CHARGE": AFFE_CHAR_MECA(MODELE=model, DDL_IMPO=held),
    }
    parts = [CALC_MATR_ELEM(OPTION=option, **common) for option in ("RIGI_MECA", "MASS_MECA")]
    numbering = NUME_DDL(MATR_RIGI=parts[0])
    stiffness, mass = (ASSE_MATRICE(MATR_ELEM=part, NUME_DDL=numbering) for part in parts)
    matrices = {"MATR_RIGI": stiffness, "MATR_MASS": mass}
    modes = CALC_MODES(CALC_FREQ=_F(NMAX_FREQ=6), **matrices)
    keywords = matrices | {"ETAT_INIT": _F(MODE_LINE=modes, NUME_ORDRE=1), "CHOC": stops}
    first = MODE_NON_LINE(
        **keywords | {"ETAT_INIT": _F(MODE_LINE=modes, NUME_ORDRE=1, COEF_AMPL=1e-3)},
        RESOLUTION=_F(METHODE="SANS_REGUL", NB_HARM_LINE=1, NB_BRANCHE=1),
    )
    return Tube(keywords, first["ENERGIE", first.get_nrow()])


def u_bend(bars, gap, stiffness, radius=1.0):
    """A half circle P0 to P28 on two legs, between flat bars that meet it out of its plane."""
    bend = {f"P{i}": (-radius * cos(pi * i / 28), radius * sin(pi * i / 28), 0) for i in range(29)}
    mesh = line_mesh(
        points={"L": (-radius, -1, 0), "R": (radius, -1, 0)} | bend,
        segments={"TUBE": ["L", *bend, "R"]},
        divisions={"TUBE": [6] + [1] * 28 + [6]},
    )
    held = _F(GROUP_NO=("L", "R"), LIAISON="ENCASTRE"), _F(GROUP_NO=("P0", "P28"), DX=0, DZ=0)
    stops = [
        _F(GROUP_NO=f"P{bar}", OBSTACLE="BI_PLAN", NOM_CMP="DZ", JEU=each, RIGI_NOR=stiffness)
        for bar, each in zip(bars, np.broadcast_to(gap, len(bars)), strict=True)
    ]
    return _tube(mesh, held, stops)


def spans(rings, gap, stiffness, span=0.9):
    """Clamped at one end and pinned at the other, with a centred ring at each inner joint."""
    points = {f"P{i}": (span * i, 0, 0) for i in range(rings + 2)}
    mesh = line_mesh(points=points, segments={"TUBE": list(points)}, divisions=6)
    held = _F(GROUP_NO="P0", LIAISON="ENCASTRE"), _F(GROUP_NO=f"P{rings + 1}", DY=0, DZ=0)
    stops = [
        _F(GROUP_NO=f"P{i + 1}", OBSTACLE="CERCLE", NOM_CMP=("DY", "DZ"), JEU=gap, RIGI_NOR=stiffness)
        for i in range(rings)
    ]
    return _tube(mesh, held, stops)


def cantilever(gap, stiffness, length=1.0):
    """It bends in one plane, and its tip meets one wall."""
    mesh = line_mesh(
        points={"O": (0, 0, 0), "T": (length, 0, 0)}, segments={"TUBE": ["O", "T"]}, divisions=10
    )
    held = _F(TOUT="OUI", DX=0, DZ=0, DRX=0, DRY=0), _F(GROUP_NO="O", LIAISON="ENCASTRE")
    return _tube(mesh, held, [_F(GROUP_NO="T", OBSTACLE="PLAN", NOM_CMP="DY", JEU=gap, RIGI_NOR=stiffness)])


TUBES = {
    "U2 soft": lambda: u_bend((9, 19), 3e-4, 1e5),
    "U2": lambda: u_bend((9, 19), 3e-4, 1e6),
    "U4": lambda: u_bend((6, 11, 17, 22), 2e-4, 1e6),
    "U6": lambda: u_bend((4, 8, 12, 16, 20, 24), 1e-4, 1e7),
    "R4": lambda: spans(4, 4e-4, 1e5),
    "R8": lambda: spans(8, 4e-4, 1e6),
    "C": lambda: cantilever(3e-4, 1e6),
    "C stiff": lambda: cantilever(3e-4, 1e7),
}


def random_tube(seed):
    """One of the three shapes, with other sizes, and supports at uneven places and gaps."""
    random = np.random.default_rng(seed)
    gap, stiffness, size = random.uniform(1e-4, 5e-4), 10 ** random.uniform(5, 7), random.uniform(0.7, 1.3)
    if seed % 3 == 0:
        bars = sorted(random.choice(np.arange(3, 26), random.integers(2, 7), replace=False))
        return u_bend(bars, gap * random.uniform(0.7, 1.3, len(bars)), stiffness, size)
    if seed % 3 == 1:
        return spans(int(random.integers(2, 9)), gap, stiffness, size)
    return cantilever(gap, stiffness, size)


def precise_share(rows, grazing, precision):
    """The share of ln E, above twice the energy of grazing, that lies between two precise rows."""
    lengths, is_precise = (
        np.diff(np.log(np.maximum(rows.ENERGIE, 2 * grazing))),
        (precision >= rows.ERREUR).to_numpy(),
    )
    return lengths[is_precise[1:] & is_precise[:-1]].sum() / lengths.sum()
