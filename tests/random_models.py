"""For random vibration: an oscillator on its support, and a pinned tube in cross-flow."""

from types import SimpleNamespace

import numpy as np

from asterlite.commands import *

OUTER, INNER, LENGTH, WALL_DENSITY, YOUNG = 0.02, 0.018, 1.0, 8000.0, 2e11
INSIDE, OUTSIDE = 700.0, 1000.0
# With the added mass of a lone tube, which is that of the fluid it displaces.
PER_LENGTH = np.pi / 4 * (WALL_DENSITY * (OUTER**2 - INNER**2) + INSIDE * INNER**2 + OUTSIDE * OUTER**2)
FIRST_FREQUENCY = np.pi / 2 / LENGTH**2 * np.sqrt(YOUNG * np.pi / 64 * (OUTER**4 - INNER**4) / PER_LENGTH)


def assembled(model, supports, kinds=("RIGI_MECA", "MASS_MECA"), **data):
    numbering = NUME_DDL(MODELE=model, CHARGE=AFFE_CHAR_MECA(MODELE=model, DDL_IMPO=supports))
    return {
        name: ASSE_MATRICE(MATR_ELEM=CALC_MATR_ELEM(OPTION=kind, MODELE=model, **data), NUME_DDL=numbering)
        for name, kind in zip(("MATR_RIGI", "MATR_MASS"), kinds, strict=True)
    }


def chain(masses=1, stiffness=400.0, mass=4.0):
    """From the support G, along X, through P1, P2…"""
    points = {"G": (0, 0, 0)} | {f"P{rank}": (rank, 0, 0) for rank in range(1, masses + 1)}
    mesh = line_mesh(points, {"SPRINGS": list(points)}, point_cells={"MASSES": list(points)[1:]})
    model = AFFE_MODELE(MAILLAGE=mesh, AFFE=_F(TOUT="OUI", PHENOMENE="MECANIQUE", MODELISATION="DIS_T"))
    parts = [
        _F(GROUP_MA="SPRINGS", CARA="K_T_D_L", VALE=(stiffness, 0, 0)),
        _F(GROUP_MA="MASSES", CARA="M_T_D_N", VALE=mass),
    ]
    held = [_F(TOUT="OUI", DY=0.0, DZ=0.0), _F(GROUP_NO="G", DX=0.0)]
    matrices = assembled(model, held, CARA_ELEM=AFFE_CARA_ELEM(MODELE=model, DISCRET=parts))
    static = MODE_STATIQUE(**matrices, MODE_STAT=_F(GROUP_NO="G", AVEC_CMP="DX"))
    return SimpleNamespace(
        model=model, matrices=matrices, modes=CALC_MODES(**matrices, OPTION="TOUT"), static=static
    )


def white(level=1.0, last=100.0, **more):
    return DEFI_INTE_SPEC(CONSTANT=_F(NUME_ORDRE_I=1, NUME_ORDRE_J=1, VALE_R=level, FREQ_MAX=last, **more))


def spectrum(frequencies, values):
    function = DEFI_FONCTION(NOM_PARA="FREQ", ABSCISSE=frequencies, ORDONNEE=values)
    return DEFI_INTE_SPEC(PAR_FONCTION=_F(NUME_ORDRE_I=1, NUME_ORDRE_J=1, FONCTION=function))


def two_signals(first=1.0, second=1.0, cross=0.0, last=50.0):
    terms = {(1, 1): first, (2, 2): second, (1, 2): cross}
    return DEFI_INTE_SPEC(
        DIMENSION=2,
        CONSTANT=[
            _F(NUME_ORDRE_I=i, NUME_ORDRE_J=j, VALE_C=value, FREQ_MAX=last) for (i, j), value in terms.items()
        ],
    )


def statistics(spectra, **more):
    return POST_DYNA_ALEA(INTERSPECTRE=_F(INTE_SPEC=spectra, OPTION="DIAG", **more)).to_pandas()


def term(spectra, i, j=None):
    return RECU_FONCTION(INTE_SPEC=spectra, NUME_ORDRE_I=i, NUME_ORDRE_J=j).curve


class PinnedTube:
    """Along X from A to B, through its middle M. It moves along Y alone."""

    def __init__(self, cells=20, modes=3, reversed_half=False):
        points = {"A": (0, 0, 0), "M": (LENGTH / 2, 0, 0), "B": (LENGTH, 0, 0)}
        halves = {"LEFT": ["A", "M"], "RIGHT": ["B", "M"] if reversed_half else ["M", "B"]}
        mesh = line_mesh(points, halves, divisions=cells // 2, cell_groups={"TUBE": list(halves)})
        self.mesh = MODI_MAILLAGE(reuse=mesh, MAILLAGE=mesh, ABSC_CURV=_F(TOUT="OUI", GROUP_NO_ORIG="A"))
        self.model = AFFE_MODELE(
            MAILLAGE=mesh, AFFE=_F(TOUT="OUI", PHENOMENE="MECANIQUE", MODELISATION="POU_D_E")
        )
        section = _F(
            GROUP_MA="TUBE", SECTION="CERCLE", CARA=("R", "EP"), VALE=(OUTER / 2, (OUTER - INNER) / 2)
        )
        self.section = AFFE_CARA_ELEM(MODELE=self.model, POUTRE=section)
        self.fluids = {
            "PROF_RHO_F_INT": DEFI_CONSTANTE(VALE=INSIDE),
            "PROF_RHO_F_EXT": DEFI_CONSTANTE(VALE=OUTSIDE),
        }
        self.profile = self.uniform("A", "B")
        added = FONC_FLUI_STRU(TYPE_FLUI_STRU=self.flow())
        material = DEFI_MATERIAU(
            ELAS_FLUI=_F(E=YOUNG, NU=0.3, RHO=WALL_DENSITY, COEF_MASS_AJOU=added, **self.fluids)
        )
        self.data = {
            "CARA_ELEM": self.section,
            "CHAM_MATER": AFFE_MATERIAU(MAILLAGE=mesh, AFFE=_F(TOUT="OUI", MATER=material)),
        }
        held = [_F(TOUT="OUI", DX=0.0, DZ=0.0, DRX=0.0, DRY=0.0), _F(GROUP_NO=("A", "B"), DY=0.0)]
        self.matrices = assembled(self.model, held, ("RIGI_FLUI_STRU", "MASS_FLUI_STRU"), **self.data)
        self.modes = NORM_MODE(MODE=CALC_MODES(**self.matrices, CALC_FREQ=_F(NMAX_FREQ=modes)), NORME="TRAN")

    def uniform(self, first, last, speed=1.0):
        return DEFI_FONC_FLUI(
            MAILLAGE=self.mesh, GROUP_NO_INIT=first, GROUP_NO_FIN=last, VITE=_F(PROFIL="UNIFORME", VALE=speed)
        )

    def flow(self, *zones, **more):
        common = self.fluids | {
            "CARA_ELEM": self.section,
            "NOM_CMP": "DY",
            "COEF_MASS_AJOU": np.pi / 2,
            "COUPLAGE": "NON",
        }
        return DEFI_FLUI_STRU(
            FAISCEAU_TRANS=[common | more | each for each in zones or [{"PROF_VITE_FLUI": self.profile}]]
        )

    def in_flow(self, flow=None, speeds=(2.0, 2.0, 1), **damping):
        return CALC_FLUI_STRU(
            TYPE_FLUI_STRU=flow or self.flow(),
            BASE_MODALE=_F(MODE_MECA=self.modes, **damping or {"AMOR_UNIF": 0.02}),
            VITE_FLUI=dict(zip(("VITE_MIN", "VITE_MAX", "NB_POIN"), speeds, strict=True)),
        )

    def forces(self, base, last=400.0, count=4001, first=0.0, **spectrum):
        spectrum = spectrum or {"SPEC_LONG_COR_2": _F(LONG_COR=3.0, PROF_VITE_FLUI=self.profile)}
        return PROJ_SPEC_BASE(
            SPEC_TURB=DEFI_SPEC_TURB(**spectrum),
            BASE_ELAS_FLUI=base,
            VITE_FLUI=base.speeds[-1],
            FREQ_INIT=first,
            FREQ_FIN=last,
            NB_POIN=count,
        )

    def transient(self, end, step, damping=0.02, scheme="DIFF_CENTRE", **more):
        basis = {"BASE": self.modes, "NUME_DDL_GENE": NUME_DDL_GENE(BASE=self.modes, STOCKAGE="DIAG")}
        return DYNA_VIBRA(
            TYPE_CALCUL="TRAN",
            BASE_CALCUL="GENE",
            **{name: PROJ_MATR_BASE(MATR_ASSE=matrix, **basis) for name, matrix in self.matrices.items()},
            AMOR_MODAL=_F(AMOR_REDUIT=damping),
            SCHEMA_TEMPS=_F(SCHEMA=scheme),
            INCREMENT=_F(PAS=step, INST_FIN=end),
            **more,
        )
