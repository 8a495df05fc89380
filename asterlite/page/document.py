"""Writes the page. Users' text reaches it only as JSON, which the scripts show as text."""

import html
import json
from importlib import resources
from pathlib import Path
from string import Template
from typing import Any

import numpy as np

from asterlite.arrays import Integers
from asterlite.files import replacing
from asterlite.io.data.spreadsheet import as_field
from asterlite.page.animation import MOST_CELLS, Animation
from asterlite.page.contents import Contents, Curve, Row, Scene
from asterlite.page.packing import packed, rounded
from asterlite.periodic.balance.sampled_motion import SampledMotion

MOST_BYTES = 9_500_000  # of the file, which mail can then carry
FEWEST_MOTIONS, MOST_MOTIONS = 20, 1500
MOST_SECTION_POINTS = 500
FAINTEST_SHARE = 1e-7  # of the kinetic energy: the harmonics after the last that holds this are left out
_SCRIPTS = "unpack.js", "plots.js", "curve.js", "motion.js", "structure.js", "main.js"


def write_page(path: Path, contents: Contents) -> None:
    known = np.flatnonzero([row is not None for row in contents.rows])
    count = min(len(known), MOST_MOTIONS)
    while len(page := _page(contents, _spread(known, count, contents.curve))) > MOST_BYTES:
        if count <= FEWEST_MOTIONS:
            break
        empty = len(_page(contents, known[:0]))
        count = max(int(0.95 * count * (MOST_BYTES - empty) / (len(page) - empty)), FEWEST_MOTIONS)
    with replacing(path) as draft:
        draft.write_bytes(page)


def _spread(rows: Integers, count: int, curve: Curve) -> Integers:
    """About so many of the rows: evenly spaced ones, and the bifurcations unless they are most of them."""
    if count >= len(rows):
        return rows
    marked = rows[curve.bifurcations[rows] != ""]
    if 2 * len(marked) > count:
        marked = marked[:0]
    return np.union1d(marked, rows[np.linspace(0, len(rows) - 1, count - len(marked)).round().astype(int)])


def _page(contents: Contents, drawn: Integers) -> bytes:
    from plotly.offline import get_plotlyjs

    assets = resources.files(__package__) / "assets"
    texts = {name: (assets / name).read_text("utf-8") for name in ("page.html", "page.css", *_SCRIPTS)}
    data = json.dumps(_data(contents, drawn), separators=(",", ":"), allow_nan=False)
    page = Template(texts["page.html"]).substitute(
        title=html.escape(contents.title),
        style=texts["page.css"],
        data=data.replace("<", r"\u003c"),  # or a name could end the script
        plotly=get_plotlyjs(),
        scripts="\n".join(texts[name] for name in _SCRIPTS),
    )
    return page.encode("utf-8", "replace")


def _data(contents: Contents, drawn: Integers) -> dict[str, Any]:
    curve, notes = contents.curve, list(contents.notes)
    rows = {int(rank): row for rank in drawn if (row := contents.rows[rank])}
    if len(rows) < (known := sum(row is not None for row in contents.rows)):
        notes.append(
            f"To keep this page small, {len(rows):,} of the {known:,} rows have their motion. "
            "The curve, the numbers and the CSV have every row."
        )
    scenes: list[dict[str, Any]] = []
    motions: dict[int, dict[str, Any]] = {}
    distinct = dict.fromkeys(row.scene for row in rows.values())
    for scene in distinct:
        sampled = {rank: row.motion() for rank, row in rows.items() if row.scene is scene}
        most_cells = MOST_CELLS // len(distinct) + 1
        animation = None if scene.mesh.is_bare else Animation(scene, list(sampled.values()), most_cells)
        if animation and animation.cells_drawn < animation.cells:
            notes.append(
                f"The structure is drawn coarser than its mesh: with {animation.cells_drawn:,} cells, "
                f"where {animation.cells:,} would be seen."
            )
        if animation and not scene.dofs.present.any(axis=1)[scene.mesh.connectivity].all():
            notes.append(
                "Nodes that the matrices leave out are drawn still: supports, and those that follow others."
            )
        for rank, motion in sampled.items():
            frames = animation and animation.frames(motion)
            motions[rank] = _motion(rows[rank], motion) | {"scene": len(scenes), "frames": frames}
        scenes.append(_scene(scene) | {"structure": animation and animation.structure()})
    return {
        "title": contents.title,
        "summary": contents.summary,
        "notes": list(dict.fromkeys(notes)),
        "columns": [[name, [_cell(each) for each in cells]] for name, cells in contents.columns.items()],
        "csv": _csv(contents.columns),
        "curve": {
            "x": curve.x,
            "y": curve.y,
            "first": _first_row(contents, list(rows)),
            "states": curve.states.tolist(),
            "bifurcations": curve.bifurcations.tolist(),
            "arcs": None if curve.arcs is None else curve.arcs.tolist(),
            "guide": None if curve.guide is None else rounded(curve.guide),
        },
        "scenes": scenes,
        "motions": motions,
    }


def _first_row(contents: Contents, drawn: list[int]) -> int:
    """The one shown at first: where the contact force is largest, so that the stops are seen at work."""
    forces = contents.columns.get("FORCE_MAX")
    return max(drawn, key=lambda rank: (forces and forces[rank]) or 0.0, default=0)


def _cell(cell: Any) -> Any:
    if isinstance(cell, float):
        return float(f"{cell:.9g}") if np.isfinite(cell) else str(cell)
    return cell


def _csv(columns: dict[str, list[Any]]) -> str:
    def field(cell: Any) -> str:
        return as_field(cell, ",") if isinstance(cell, str) else "" if cell is None else repr(cell)

    lines = [list(columns), *zip(*columns.values(), strict=True)]
    return "".join(",".join(map(field, line)) + "\r\n" for line in lines)


def _scene(scene: Scene) -> dict[str, Any]:
    stops = [
        {
            "name": stop.name,
            "components": stop.components,
            "axes": rounded(stop.axes),
            "walls": rounded(stop.walls),
            "radius": stop.radius,
            "centre": rounded(stop.centre),
        }
        for stop in scene.stops
    ]
    return {"stops": stops, "observed": list(scene.observed)}


def _motion(row: Row, motion: SampledMotion) -> dict[str, Any]:
    """Its displacements are those of each stop's components, then those of the observations."""
    scene, stops = row.scene, range(len(row.scene.stops))
    dofs = list(scene.observed.values())
    observed = scene.basis[dofs] @ motion.model.shapes @ motion.q
    if scene.rest is not None:
        observed += scene.rest[dofs, None]
    shares = motion.kinetic_shares()
    section = row.section and {
        "place": row.section[0],
        "states": packed(row.section[1][:, -MOST_SECTION_POINTS:]),
    }
    return {
        "duration": motion.duration,
        "periods": motion.periods,
        "displacements": packed(np.vstack([*map(motion.at_stop, stops), observed])),
        "forces": packed(motion.forces),
        # The instants at which each stop closes or opens, being open before the first.
        "switches": [np.flatnonzero(np.diff(motion.touches(each), prepend=False)).tolist() for each in stops],
        "shares": rounded(np.trim_zeros(shares * (shares > FAINTEST_SHARE), "b"), 3),
        "section": section,
    }
