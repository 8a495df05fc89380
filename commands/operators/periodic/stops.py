"""CHOC: the stops of MODE_NON_LINE and DYNA_FORCEE, and the table CARA_CHOC that describes them."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from asterlite.arrays import Floats
from asterlite.elements.components import TRANSLATIONS
from asterlite.elements.frames import plane_across
from asterlite.errors import InputError, warn
from asterlite.periodic.balance.laws.law import ContactLaw
from asterlite.periodic.balance.laws.ring import Ring
from asterlite.periodic.balance.laws.walls import TwoWalls, Wall
from asterlite.periodic.balance.modal_model import Stop
from asterlite.structure.dofs import DofMap

from ...concepts.matrix import AssembledMatrix
from ...concepts.orbit import stop_axes
from ...concepts.table import Table, frame_of_rows
from ...syntax import Block, Choice, Factor, Keywords, Real, When, equals, exactly_one, unsupported
from ..shared.selection import one_node, single_node


def _ring(stop: Keywords, axes: Floats, unit: float) -> Ring:
    x, y = axes @ stop.ORIG_OBST
    if math.hypot(x, y) > stop.JEU * (1 + 1e-12):
        raise stop.error(
            "ORIG_OBST",
            f"the ring's centre is {math.hypot(x, y):g} from the node, so with JEU={stop.JEU:g} "
            "the node at rest is not inside the ring. ORIG_OBST is an offset, not a position.",
        )
    return Ring((float(x) / unit, float(y) / unit), stop.JEU / unit)


# From a stop's keywords, its axes and its unit of length.
LAWS: dict[str, Callable[[Keywords, Floats, float], ContactLaw]] = {
    "PLAN": lambda stop, _, unit: Wall(stop.JEU / unit),
    "BI_PLAN": lambda stop, _, unit: TwoWalls(stop.JEU / unit),
    "CERCLE": _ring,
}


class _Obstacle(Choice):
    def refusal(self, value: Any, advice: str = "") -> InputError:
        # The nearest spelling, PLAN, would lose one of the two walls.
        if isinstance(value, str) and value.strip().upper() in ("PLAN_Y", "PLAN_Z"):
            advice = " Here two walls at ±JEU are BI_PLAN, and NOM_CMP gives their direction."
        return super().refusal(value, advice)


_STOP = Block(
    one_node("The node that meets it"),
    one_node("The node that bears it, if that moves too", suffix="_2", required=False),
    exactly_one("NOM_CMP", "DIRECTION"),
    When(
        equals("OBSTACLE", "PLAN", "BI_PLAN"),
        NOM_CMP=Choice("The direction of the gap.", among=TRANSLATIONS, count=1),
    ),
    When(
        equals("OBSTACLE", "CERCLE"),
        NOM_CMP=Choice("The plane of the ring.", among=TRANSLATIONS, count=2),
        ORIG_OBST=Real("The offset of the ring's centre from the node.", count=3, default=(0.0, 0.0, 0.0)),
    ),
    OBSTACLE=_Obstacle(
        "One wall at +JEU, two at ±JEU, or a ring of radius JEU.", among=tuple(LAWS), required=True
    ),
    DIRECTION=Real("In place of NOM_CMP: the direction of the gap, or the axis of the ring.", count=3),
    JEU=Real(
        "The gap. With true contact it may be 0; and for PLAN negative, an interference.", required=True
    ),
    RIGI_NOR=Real("The stop's stiffness.", above=0, required=True),
    PARA_REGUL=Real(
        "With EHMAN, how much the onset of contact is rounded. It has no unit.", above=0, default=0.005
    ),
)
_LOSSES = "AMOR_NOR", "COULOMB", "RIGI_TAN"

CHOC = Factor(
    "An elastic stop, without friction. A restart takes its stops from the table.",
    _STOP,
    unsupported(
        " ".join(_LOSSES), "A nonlinear mode has elastic stops. DYNA_FORCEE takes damping and friction."
    ),
    many=True,
)
CHOC_WITH_LOSSES = Factor(
    "A stop, as in MODE_NON_LINE with true contact. It may have damping and friction.",
    _STOP,
    AMOR_NOR=Real("The normal damping, while it is closed. It never pulls.", at_least=0, default=0.0),
    COULOMB=Real("The friction coefficient.", at_least=0, default=0.0),
    RIGI_TAN=Real("The tangential stiffness while it sticks, which friction needs.", at_least=0, default=0.0),
    many=True,
)


def typical_gap(occurrences: tuple[Keywords, ...]) -> float:
    """The largest gap or interference; or the unit of length, if every stop just touches."""
    return max(abs(stop.JEU) for stop in occurrences) or 1.0


def _components(stop: Keywords) -> tuple[str, ...]:
    """The names of the directions in which a stop acts."""
    if len(set(stop.NOM_CMP)) < len(stop.NOM_CMP):
        raise stop.error("NOM_CMP", f"a ring needs two different components, got {stop.NOM_CMP[0]} twice.")
    if not (stop.NOM_CMP or any(stop.DIRECTION)):
        raise stop.error("DIRECTION", "must not be null.")
    return stop.NOM_CMP or (("D1", "D2") if stop.OBSTACLE == "CERCLE" else ("DN",))


def _motion(stop: Keywords, axes: Floats, node: int, dofs: DofMap) -> sparse.csr_array:
    """A node's displacements along the axes, from the dofs."""
    used = np.flatnonzero(axes.any(axis=0))
    with stop.about("NOM_CMP" if stop.NOM_CMP else "DIRECTION"):
        places = [dofs.dof(node, TRANSLATIONS[each]) for each in used]
    return sparse.csr_array(axes[:, used]) @ sparse.eye_array(dofs.size, format="csr")[places]


def _tangential_motion(axes: Floats, nodes: list[int], dofs: DofMap) -> sparse.csr_array:
    """Across the axes, of the first node less any second. A node stays still along a dof that it lacks."""
    across = np.cross(*axes)[None] if len(axes) == 2 else plane_across(axes[0])
    motion = sparse.lil_array((3, dofs.size))
    for sign, node in zip((1.0, -1.0), nodes, strict=False):
        for row, name in enumerate(TRANSLATIONS):
            with suppress(InputError):
                motion[row, dofs.dof(node, name)] = sign
    return sparse.csr_array(across) @ motion.tocsr()


def _with_losses(stop: Stop, keywords: Keywords, tangents: sparse.csr_array) -> Stop:
    if keywords.COULOMB and not keywords.RIGI_TAN:
        raise keywords.error("COULOMB", "friction needs the stiffness of a stuck contact: give RIGI_TAN.")
    if keywords.RIGI_TAN and not keywords.given("COULOMB"):
        warn("RIGI_TAN has no effect without COULOMB.")
    if keywords.given("PARA_REGUL"):
        warn("DYNA_FORCEE has true contact, and makes no use of PARA_REGUL.")
    can_slide = stop.law.components == 2 or bool(tangents.count_nonzero())
    if keywords.COULOMB and not can_slide:
        warn("COULOMB has no effect on a stop whose node cannot move along it.")
    return replace(
        stop,
        tangents=tangents,
        damping=keywords.AMOR_NOR,
        friction=keywords.COULOMB * can_slide,
        tangential_stiffness=keywords.RIGI_TAN,
    )


def read_stops(
    occurrences: tuple[Keywords, ...], stiffness: AssembledMatrix, imposed: Floats
) -> tuple[tuple[Stop, ...], Table]:
    """`imposed` is the displacement of every dof that the supports impose while the unknowns are null."""
    mesh, stops, rows = stiffness.mesh.mesh, [], []
    for number, stop in enumerate(occurrences, 1):
        if stop.JEU < 0 and stop.OBSTACLE != "PLAN":
            raise stop.error("JEU", f"only a PLAN can be pressed in by a negative gap, got {stop.JEU:g}.")
        node, names = single_node(stop, mesh), _components(stop)
        axes, unit = stop_axes(names, stop.DIRECTION), abs(stop.JEU) or typical_gap(occurrences)
        law = LAWS[stop.OBSTACLE](stop, axes, unit)
        motion, name = _motion(stop, axes, node, stiffness.dofs), str(mesh.node_names[node])
        extras: dict[str, Any] = dict(
            zip(("DIRECTION_X", "DIRECTION_Y", "DIRECTION_Z"), stop.DIRECTION, strict=False)
        )
        nodes = [node]
        if stop.NOEUD_2 or stop.GROUP_NO_2:
            if (second := single_node(stop, mesh, "_2")) == node:
                raise stop.error(None, f"a stop between two nodes needs different ones, got {name} twice.")
            motion = motion - _motion(stop, axes, second, stiffness.dofs)
            nodes.append(second)
            extras["NOEUD_CHOC_2"] = str(mesh.node_names[second])
        if not (free := motion @ stiffness.constraints.basis).count_nonzero():
            directions = " and ".join(stop.NOM_CMP) or "that direction"
            warn(f"Node {name} is blocked in {directions}, so it never meets stop {number}.")
        stops.append(Stop(law, free, unit, stop.RIGI_NOR, stop.PARA_REGUL).moved(motion @ imposed))
        if stop.get("COULOMB") is not None:
            tangents = _tangential_motion(axes, nodes, stiffness.dofs) @ stiffness.constraints.basis
            stops[-1] = _with_losses(stops[-1], stop, tangents)
            extras |= {name: stop[name] for name in _LOSSES}
        x, y, z = stop.ORIG_OBST or (0.0, 0.0, 0.0)
        rows.append(
            {
                "NUME_CHOC": number,
                "TYPE_CHOC": stop.OBSTACLE,
                "NOEUD_CHOC": name,
                "NOM_CMP_1": names[0],
                "NOM_CMP_2": names[-1] if law.components == 2 else None,
                "RIGI_NOR": stop.RIGI_NOR,
                "PARA_REGUL": stop.PARA_REGUL,
                "JEU": stop.JEU,
                "ORIG_OBST_X": x,
                "ORIG_OBST_Y": y,
                "ORIG_OBST_Z": z,
                **extras,
            }
        )
    return tuple(stops), Table(frame_of_rows(rows))
