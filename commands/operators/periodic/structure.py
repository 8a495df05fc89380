"""The structure between the stops: its matrices, its damping and its static load, on the free unknowns."""

from dataclasses import replace

import numpy as np

from asterlite.arrays import Floats
from asterlite.modal.pencil import Pencil
from asterlite.periodic.balance.equilibrium import at_rest
from asterlite.periodic.balance.laws.law import TOUCHING
from asterlite.periodic.balance.modal_model import Stop, StructureWithStops
from asterlite.system.system import System

from ...concepts import roles
from ...concepts.field import NodalField
from ...concepts.matrix import AssembledMatrix
from ...concepts.orbit import PeriodicOrbit
from ...concepts.table import Table
from ...syntax import Block, Instance, Keywords, Real, at_most_one
from ..shared.damping import warn_if_critical
from ..shared.vectors import coordinates_of
from .stops import read_stops

DAMPINGS = "AMOR_REDUIT", "MATR_AMOR"

STRUCTURE = Block(
    at_most_one(*DAMPINGS),
    MATR_RIGI=Instance(
        "The stiffness, without the stops.", of=AssembledMatrix, role=roles.STIFFNESS, required=True
    ),
    MATR_MASS=Instance("The mass.", of=AssembledMatrix, role=roles.MASS, required=True),
    MATR_AMOR=Instance("The damping. EHMAN takes none.", of=AssembledMatrix, role=roles.DAMPING),
    AMOR_REDUIT=Real(
        "Or the damping ratios of the modes without the stops; the last serves for the rest.",
        at_least=0,
        many=True,
    ),
    CHARGE_STAT=Instance(
        "A constant load, as an assembled vector. EHMAN takes none.", of=NodalField, role=roles.FORCE
    ),
)


def read_structure(keywords: Keywords, system: System) -> tuple[StructureWithStops, Table, Floats | None]:
    """The structure at its equilibrium; the table of its stops; and its displacement there, if it has any."""
    matrix, vector = keywords.MATR_RIGI, keywords.CHARGE_STAT
    imposed, load = np.zeros(system.size), None
    if vector is not None:
        if np.iscomplexobj(vector.values):
            raise keywords.error("CHARGE_STAT", "a constant load must be real, and this is complex.")
        force = coordinates_of(keywords, "CHARGE_STAT", matrix)
        with keywords.about("CHARGE_STAT"):
            imposed = system.constraints.offset(
                matrix.imposed_by(getattr(vector, "loads", ())), system.describe
            )
        load = system.constraints.reduce_force(force - system.stiffness @ imposed)
    stops, described = read_stops(keywords.CHOC, matrix, imposed)
    structure = at_rest(_unloaded(keywords, system, stops), load)
    rest = None if structure.rest is None else imposed + system.constraints.expand(structure.rest)
    return structure, described, rest


def structure_of_restart(keywords: Keywords, system: System, source: PeriodicOrbit) -> StructureWithStops:
    """With the stops and the equilibrium of an orbit; and with its damping, unless another is given."""
    structure = _unloaded(keywords, system, source.orbit.model.stops)
    return structure if keywords.given(*DAMPINGS) else replace(structure, damping=source.damping)


def _unloaded(keywords: Keywords, system: System, stops: tuple[Stop, ...]) -> StructureWithStops:
    stiffness, mass, damping = system.reduced()
    for name, matrix in (("MATR_RIGI", stiffness), ("MATR_MASS", mass), ("MATR_AMOR", damping)):
        if matrix is None:
            continue
        if not matrix.shape[0]:
            raise keywords.error(name, "every dof is blocked, so nothing can move.")
        if np.iscomplexobj(matrix) or abs(matrix - matrix.T).max() > 1e-10 * abs(matrix).max():
            raise keywords.error(name, "must be real and symmetric.")
    if damping is not None and damping.diagonal().min() < 0:
        raise keywords.error("MATR_AMOR", "has a negative term on its diagonal, which would feed the motion.")
    if keywords.AMOR_REDUIT:
        warn_if_critical(max(keywords.AMOR_REDUIT))
        damping = np.array(keywords.AMOR_REDUIT)
    is_damped = damping is not None and abs(damping).max() > 0
    pencil = Pencil(stiffness, mass, system.describe_unknown, rounding=system.rounding)
    return StructureWithStops(pencil, stops, damping if is_damped else None)


def check_regularisable(keywords: Keywords, structure: StructureWithStops, is_loaded: bool) -> None:
    """The regularised laws are written for an undamped structure that is free of its stops at rest."""
    advice = "needs true contact: give METHODE='SANS_REGUL'."
    for name in keywords.given(*DAMPINGS, "CHARGE_STAT"):
        raise keywords.error(name, advice)
    touching = [number for number, stop in enumerate(structure.stops, 1) if stop.law.clearance <= TOUCHING]
    if touching and keywords.ETAT_INIT.MODE_LINE is not None:
        raise keywords.CHOC[touching[0] - 1].error("JEU", f"a stop that touches at rest {advice}")
    if touching or is_loaded or structure.damping is not None:
        raise keywords.ETAT_INIT.error(
            "MODE_NON_LINE", f"a branch with damping, a static load or a stop that touches at rest {advice}"
        )
