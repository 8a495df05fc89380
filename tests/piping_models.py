"""Steel tubes along lines, and an independent solution of a line of piping by the unit-load method."""

from types import SimpleNamespace

import numpy as np

from asterlite.commands import *

YOUNG, POISSON, DENSITY, EXPANSION = 2e11, 0.3, 7800.0, 1.2e-5
RADIUS, WALL = 0.05, 0.004
AREA = np.pi * (RADIUS**2 - (RADIUS - WALL) ** 2)
INERTIA = np.pi / 4 * (RADIUS**4 - (RADIUS - WALL) ** 4)
TUBE = {"SECTION": "CERCLE", "CARA": ("R", "EP"), "VALE": (RADIUS, WALL)}


def temperatures(mesh, value):
    assigned = _F(TOUT="OUI", NOM_CMP="TEMP", VALE=value)
    return CREA_CHAMP(TYPE_CHAM="NOEU_TEMP_R", OPERATION="AFFE", MAILLAGE=mesh, AFFE=assigned)


def pipe(points, supports, kind="POU_D_E", heat=None, steel=None, section=TUBE, elbow=None, **meshing):
    """Through the points in turn. `heat` is a temperature above 0, or gives AFFE_VARC from the mesh."""
    mesh = line_mesh(points, {"PIPE": list(points)}, **{"divisions": 10} | meshing)
    model = AFFE_MODELE(MAILLAGE=mesh, AFFE=_F(TOUT="OUI", PHENOMENE="MECANIQUE", MODELISATION=kind))
    steel = steel or DEFI_MATERIAU(ELAS=_F(E=YOUNG, NU=POISSON, RHO=DENSITY, ALPHA=EXPANSION))
    if heat is not None:
        source = heat(mesh) if callable(heat) else {"CHAM_GD": temperatures(mesh, heat)}
        heat = {"NOM_VARC": "TEMP", "VALE_REF": 0.0} | source
    sections = [_F(GROUP_MA="PIPE", **section), *([_F(SECTION="COUDE", **elbow)] if elbow else [])]
    data = {
        "MODELE": model,
        "CHAM_MATER": AFFE_MATERIAU(MAILLAGE=mesh, AFFE=_F(TOUT="OUI", MATER=steel), AFFE_VARC=heat),
        "CARA_ELEM": AFFE_CARA_ELEM(MODELE=model, **{"BARRE" if kind == "BARRE" else "POUTRE": sections}),
    }
    held = AFFE_CHAR_MECA(MODELE=model, DDL_IMPO=supports)
    numbering = NUME_DDL(MODELE=model, CHARGE=held)

    def matrix(option, **more):
        return ASSE_MATRICE(MATR_ELEM=CALC_MATR_ELEM(OPTION=option, **data, **more), NUME_DDL=numbering)

    def load(**keywords):
        return AFFE_CHAR_MECA(MODELE=model, **keywords)

    def solve(*loads, **keywords):
        return MECA_STATIQUE(**data, EXCIT=[_F(CHARGE=each) for each in (held, *loads)], **keywords)

    return SimpleNamespace(**locals())


def clamped(*nodes):
    return [_F(GROUP_NO=nodes, LIAISON="ENCASTRE")]


def at(result, node, field="DEPL", record=0):
    return result.to_pandas(field, nodes=node).iloc[record]


def centre_line(corners, radius, count=400):
    """Close points along straight runs and arcs, and whether each step between two is in an arc."""
    corners = np.array(corners, float)
    points, is_bent = [corners[0]], []
    for before, corner, after in zip(corners, corners[1:], [*corners[2:], None], strict=False):
        into = (corner - before) / np.linalg.norm(corner - before)
        end = corner if after is None else corner - radius * into  # each corner is a right angle
        points += list(np.linspace(points[-1], end, count + 1)[1:])
        is_bent += [False] * count
        if after is not None:
            out = (after - corner) / np.linalg.norm(after - corner)
            angles = np.linspace(0, np.pi / 2, count + 1)[1:, None]
            points += list(end + radius * (np.sin(angles) * into + (1 - np.cos(angles)) * out))
            is_bent += [True] * count
    return np.array(points), np.array(is_bent)


def anchor_reactions(points, rigidities, strain, forces, springs):
    """The force and the moment of the last anchor, for a line clamped at both ends.

    `rigidities` are EA, GAₛ, GJ and EI on each step. `forces` is (points, 3). `springs` gives the vertical
    stiffness at some points.
    """
    middles, steps = (points[1:] + points[:-1]) / 2, np.diff(points, axis=0)
    lengths = np.linalg.norm(steps, axis=1)
    tangents = steps / lengths[:, None]

    def internal(applied, couple=(0, 0, 0)):
        force, moment = (np.cumsum(each[::-1], 0)[-2::-1] for each in (applied, np.cross(points, applied)))
        return force, moment + couple - np.cross(middles, force)

    def work(first, second):
        total = 0
        for a, b, along, across in zip(first, second, rigidities[::2], rigidities[1::2], strict=True):
            axial = np.sum(a * tangents, 1) * np.sum(b * tangents, 1)
            total += lengths @ (axial / along + (np.sum(a * b, 1) - axial) / across)
        return total

    def unit(point, direction):
        return internal(np.outer(np.arange(len(points)) == point, direction))

    states = [unit(len(points) - 1, axis) for axis in np.eye(3)]
    states += [internal(0 * points, axis) for axis in np.eye(3)] + [unit(each, (0, 0, 1)) for each in springs]
    flexibility = np.array([[work(a, b) for a in states] for b in states])
    flexibility += np.diag([0] * 6 + [1 / each for each in springs.values()])
    gaps = [work(each, internal(forces)) + strain * np.sum(each[0] * steps) for each in states]
    return -np.linalg.solve(flexibility, gaps)[:6]
