"""What a page is made from."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from scipy import sparse

from asterlite.arrays import Floats, Integers, Strings
from asterlite.mesh.mesh import Mesh
from asterlite.periodic.balance.sampled_motion import SampledMotion
from asterlite.structure.dofs import DofMap


@dataclass(frozen=True)
class PlacedStop:
    name: str
    components: list[str]
    nodes: list[int]  # the one that meets it; then the one that bears it, if that moves
    axes: Floats  # (components, 3)
    walls: list[float]  # where each lies along the axis; none for a ring
    radius: float  # of a ring; 0 for walls
    centre: Floats  # of a ring, from its node, along its axes


@dataclass(frozen=True, eq=False)
class Scene:
    """A structure and its stops. The rows of one table may have several."""

    mesh: Mesh
    dofs: DofMap
    basis: sparse.csr_array  # gives the dofs from the unknowns
    rest: Floats | None  # the static displacement of every dof
    stops: list[PlacedStop]
    observed: dict[str, int]  # dofs, by name


@dataclass(frozen=True)
class Row:
    scene: Scene
    motion: Callable[[], SampledMotion]  # called only for the rows whose motion is drawn
    section: tuple[str, Floats] | None = None  # a place, and its displacements and velocities once a period


@dataclass(frozen=True)
class Curve:
    x: str
    y: list[str]  # the columns to choose from, the first by default
    states: Strings  # of each row: "stable", "unstable", a regime, or "" if it is not known
    bifurcations: Strings  # the kind at each row, or ""
    arcs: Integers | None  # as `arcs_between` gives them; None if the rows are separate steps
    guide: Floats | None = None  # the backbone of one harmonic: its x, then its y


@dataclass(frozen=True)
class Contents:
    title: str
    summary: str
    columns: dict[str, list[Any]]  # of numbers, text, or None for an empty cell
    curve: Curve
    rows: list[Row | None]  # None for a row whose motion is not known
    notes: list[str] = field(default_factory=list)
