"""A table of orbits, or of the steps of a sine, as the contents of its page."""

import numbers
import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from asterlite.errors import InputError
from asterlite.files import system_path
from asterlite.mesh.mesh import Mesh
from asterlite.page.contents import Contents, Curve, PlacedStop, Row, Scene

from .concept import Concept
from .orbit import PeriodicOrbit, PoincareSection, axes_of_stop, components_of_stop
from .table import Table, cells_or_blanks


def check_drawable(table: Table, *names: str) -> None:
    if not len(table.frame):
        raise InputError("the table has no row to show.")
    for name in names:
        table.numbers(name)


def ordinates(table: Table, first: str, x: str) -> list[str]:
    """The columns that the curve may show."""
    real = [name for name in table.frame if table.frame[name].dtype.kind == "f"]
    return list(dict.fromkeys([first, *(name for name in real if name not in (x, "ERREUR"))]))


def write_html(table: Table, path: str | os.PathLike[str], title: str | None, curve: Curve) -> None:
    from asterlite.page.document import write_page

    if not isinstance(path, str | os.PathLike):
        raise InputError(f"to_html takes the path of the file to write, not a {type(path).__name__}.")
    columns = {str(name): table.cells(name) for name in table.frame}
    columns = {
        name: [_plain(cell) for cell in cells]
        for name, cells in columns.items()
        if name not in ("NOM_OBJET", "TYPE_OBJET") and not any(isinstance(cell, Concept) for cell in cells)
    }
    rows = list(_rows(table))
    notes = [] if any(rows) else ["This table does not hold its motions, so the curve is shown alone."]
    title = str(title or table.title.strip() or Path(path).stem)
    write_page(system_path(path), Contents(title, table.summary(), columns, curve, rows, notes))


def _plain(cell: Any) -> Any:
    if isinstance(cell, numbers.Real):
        return int(cell) if isinstance(cell, numbers.Integral) else float(cell)
    return None if cell is None else str(cell)


def _rows(table: Table) -> Iterator[Row | None]:
    scenes: dict[Table, Scene] = {}
    for cell in cells_or_blanks(table, "NOM_SD"):
        if not isinstance(cell, PeriodicOrbit | PoincareSection) or cell.stops is None:
            yield None
            continue
        if cell.stops not in scenes:
            scenes[cell.stops] = _scene(cell)
        if isinstance(cell, PeriodicOrbit):
            yield Row(scenes[cell.stops], cell.orbit.sampled)
        else:
            is_irregular = cell.labels and cell.motion and cell.states.shape[1] > cell.motion.periods
            section = (cell.labels[0], cell.states[..., 0]) if is_irregular else None
            yield Row(scenes[cell.stops], cell.sampled, section)


def _scene(cell: PeriodicOrbit | PoincareSection) -> Scene:
    assert cell.origin is not None and cell.origin.stiffness is not None and cell.stops is not None
    mesh, dofs = cell.origin.stiffness.mesh.mesh, cell.origin.stiffness.dofs
    stops = [_stop(row, mesh) for row in cell.stops.EXTR_TABLE()]
    return Scene(mesh, dofs, cell.origin.system.constraints.basis, cell.rest, stops, cell.observed)


def _stop(row: dict[str, Any], mesh: Mesh) -> PlacedStop:
    """From its row of CARA_CHOC."""
    nodes = mesh.find_nodes([name for name in (row["NOEUD_CHOC"], row.get("NOEUD_CHOC_2")) if name]).tolist()
    name = " − ".join(_label(mesh, node) for node in nodes)
    axes, gap = axes_of_stop(row), row["JEU"]
    walls = {"PLAN": [gap], "BI_PLAN": [-gap, gap]}.get(row["TYPE_CHOC"], [])
    centre = axes @ np.array([row[f"ORIG_OBST_{axis}"] for axis in "XYZ"])
    return PlacedStop(name, components_of_stop(row), nodes, axes, walls, 0.0 if walls else gap, centre)


def _label(mesh: Mesh, node: int) -> str:
    """The name of a group that the node has to itself, or else its own."""
    own = str(mesh.node_names[node])
    groups = [name for name, members in mesh.node_groups.items() if len(members) == 1 and members[0] == node]
    return groups[0] if groups and own not in groups else own
