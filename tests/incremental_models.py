"""Structures for STAT_NON_LINE and DYNA_NON_LINE: a mass on one discrete element, bars, a supported pipe."""

from dataclasses import dataclass

import numpy as np
from piping_models import DENSITY, EXPANSION, POISSON, TUBE, YOUNG, temperatures

from asterlite.commands import *

UP = (0.0, 0.0, 1.0, 1.0, 0.0, 0.0)  # a support's local x and y


def steps(end, count, start=0.0):
    return DEFI_LIST_REEL(DEBUT=start, INTERVALLE=_F(JUSQU_A=end, NOMBRE=count))


def through(*values, times=None):
    """A function that has these values at INST = 0, 1, 2…"""
    times = np.arange(len(values), dtype=float) if times is None else times
    return DEFI_FONCTION(NOM_PARA="INST", ABSCISSE=times, ORDONNEE=values, PROL_DROITE="CONSTANT")


def heating(mesh, *values):
    """AFFE_VARC, for these temperatures at INST = 0, 1, 2…"""
    fields = [_F(CHAM_GD=temperatures(mesh, value), INST=float(rank)) for rank, value in enumerate(values)]
    history = CREA_RESU(OPERATION="AFFE", TYPE_RESU="EVOL_THER", NOM_CHAM="TEMP", AFFE=fields)
    return _F(NOM_VARC="TEMP", EVOL=history, VALE_REF=0.0, PROL_DROITE="CONSTANT")


def history(result, field, place, component):
    """At a node, or at the first point of a cell."""
    rows = result.to_pandas(field, nodes=place)
    return rows.groupby("NUME_ORDRE").first()[component].to_numpy()


def table(result, name):
    return RECU_TABLE(CO=result, NOM_TABLE=name).to_pandas()


@dataclass
class Study:
    data: dict  # MODELE, CHAM_MATER and CARA_ELEM
    laws: list
    held: list

    def load(self, function=None, **keywords):
        return _F(CHARGE=AFFE_CHAR_MECA(MODELE=self.data["MODELE"], **keywords), FONC_MULT=function)

    def field(self, **values):
        assigned = _F(TOUT="OUI", NOM_CMP=tuple(values), VALE=tuple(values.values()))
        return CREA_CHAMP(
            OPERATION="AFFE", TYPE_CHAM="NOEU_DEPL_R", MODELE=self.data["MODELE"], AFFE=assigned
        )

    def keywords(self, instants, loads, more):
        increment = instants if isinstance(instants, dict) else _F(LIST_INST=instants)
        return (
            self.data
            | {"EXCIT": [*self.held, *loads], "COMPORTEMENT": self.laws, "INCREMENT": increment}
            | more
        )

    def static(self, instants, *loads, **more):
        return STAT_NON_LINE(**self.keywords(instants, loads, more))

    def dynamic(self, instants, *loads, **more):
        return DYNA_NON_LINE(**self.keywords(instants, loads, {"SCHEMA_TEMPS": _F(SCHEMA="NEWMARK")} | more))

    def matrices(self):
        """K and M, as if every cell were elastic."""
        numbering = NUME_DDL(MODELE=self.data["MODELE"], CHARGE=[each["CHARGE"] for each in self.held])
        return {
            name: ASSE_MATRICE(MATR_ELEM=CALC_MATR_ELEM(OPTION=option, **self.data), NUME_DDL=numbering)
            for name, option in (("MATR_RIGI", "RIGI_MECA"), ("MATR_MASS", "MASS_MECA"))
        }


def _study(mesh, elements, materials, properties, laws, supports, heat=None):
    kinds = [_F(GROUP_MA=group, PHENOMENE="MECANIQUE", MODELISATION=kind) for group, kind in elements.items()]
    model = AFFE_MODELE(MAILLAGE=mesh, AFFE=kinds)
    given = [_F(GROUP_MA=group, MATER=DEFI_MATERIAU(**values)) for group, values in materials.items()]
    data = {
        "MODELE": model,
        "CHAM_MATER": AFFE_MATERIAU(MAILLAGE=mesh, AFFE=given, AFFE_VARC=heat and heating(mesh, *heat)),
        "CARA_ELEM": AFFE_CARA_ELEM(MODELE=model, **properties),
    }
    study = Study(data, [_F(GROUP_MA=group, RELATION=law) for group, law in laws.items()], [])
    study.held += [study.load(DDL_IMPO=supports)] if supports else []
    return study


def mass_on(relation, law, own=(0.0, 0.0, 0.0), spring=0.0, damper=0.0, free="DX", axes=None, mass=1.0):
    """A mass at the node M, on the POI1 LINK, and tied to the ground at G by a spring and a damper."""
    mesh = line_mesh({"G": (-1, 0, 0), "M": (0, 0, 0)}, {"SPRING": ["G", "M"]}, point_cells={"LINK": "M"})
    discretes = [
        _F(GROUP_MA="LINK", CARA="K_T_D_N", VALE=own, REPERE="LOCAL"),
        _F(GROUP_MA="LINK", CARA="M_T_D_N", VALE=mass),
        _F(
            GROUP_MA="SPRING",
            CARA="K_T_D_L",
            VALE=np.resize(spring, 3) * ([1, 0, 0] if np.isscalar(spring) else 1),
        ),
        _F(GROUP_MA="SPRING", CARA="A_T_D_L", VALE=(damper, 0.0, 0.0)),
    ]
    blocked = {name: 0.0 for name in ("DX", "DY", "DZ") if name not in free}
    return _study(
        mesh,
        {"LINK": "DIS_T", "SPRING": "DIS_T"},
        {
            "LINK": {"DIS_CONTACT" if relation == "DIS_CHOC" else relation: law}
            if law
            else {"ELAS": _F(E=1, NU=0)}
        },
        {"DISCRET": discretes, "ORIENTATION": axes and _F(GROUP_MA="LINK", CARA="ANGL_NAUT", VALE=axes)},
        {"LINK": relation},
        [_F(GROUP_NO="G", DX=0.0, DY=0.0, DZ=0.0), *([_F(GROUP_NO="M", **blocked)] if blocked else [])],
    )


def bars(points, lines, supports, relation="VMIS_ISOT_LINE", slope=0.0, heat=None, divisions=1, **elastic):
    """In a plane, of unit area, with E = 100 and a yield stress of 1."""
    mesh = line_mesh(points, lines, divisions=divisions, cell_groups={"ALL": list(lines)})
    steel = {
        "ELAS": _F(**{"E": 100.0, "NU": 0.3, "RHO": 1.0, "ALPHA": 1e-3} | elastic),
        "ECRO_LINE": _F(SY=1.0, D_SIGM_EPSI=slope),
    }
    section = {"BARRE": _F(GROUP_MA="ALL", SECTION="GENERALE", CARA="A", VALE=1.0)}
    return _study(mesh, {"ALL": "2D_BARRE"}, {"ALL": steel}, section, {"ALL": relation}, supports, heat)


def one_bar(**keywords):
    """From A, which is held, to B, a unit length along X."""
    supports = [_F(GROUP_NO="A", DX=0.0), _F(TOUT="OUI", DY=0.0)]
    return bars({"A": (0, 0), "B": (1, 0)}, {"BAR": ["A", "B"]}, supports, **keywords)


def supported_pipe(points, contacts, supports, relation="DIS_CONTACT", divisions=4, heat=None, **elastic):
    """Through the points in turn. `contacts` gives the material of the support S_… under some of them."""
    cells = {f"S_{name}": name for name in contacts}
    mesh = line_mesh(
        points, {"PIPE": list(points)}, divisions=divisions, point_cells=cells, cell_groups={"S": list(cells)}
    )
    steel = {"ELAS": _F(E=YOUNG, NU=POISSON, RHO=DENSITY, ALPHA=EXPANSION, **elastic)}
    return _study(
        mesh,
        {"PIPE": "POU_D_E", "S": "DIS_T"},
        {"PIPE": steel} | {f"S_{name}": {"DIS_CONTACT": law} for name, law in contacts.items()},
        {
            "POUTRE": _F(GROUP_MA="PIPE", **TUBE),
            "DISCRET": _F(GROUP_MA="S", CARA="K_T_D_N", VALE=(0.0, 0.0, 0.0)),
            "ORIENTATION": _F(GROUP_MA="S", CARA="VECT_X_Y", VALE=UP),
        },
        {"S": relation},
        supports,
        heat,
    )


def weight(study, function=None):
    return study.load(function, PESANTEUR=_F(GRAVITE=9.81, DIRECTION=(0, 0, -1)))
