"""Remake the manual's pictures: `python docs/pictures/make.py [NAME ...]`.

Each is drawn from what a page's own examples compute, or a bundled case, through the public interface alone.
"""

import argparse
import contextlib
import io
import os
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import numpy as np
from matplotlib import pyplot
from matplotlib.patches import Circle, Rectangle
from PIL import Image

FOLDER = Path(__file__).absolute().parent
ROOT = FOLDER.parents[1]
BLOCK = re.compile(r"^```(python|console)\n(.*?)^```", re.MULTILINE | re.DOTALL)
DPI = 100
COLOURS = 256  # a palette keeps the files small
MOVING, FIXED, STOP = "C0", "0.25", "C3"

# Each draws on a new figure, or returns the path of a picture that the program has written.
PICTURES: dict[str, Callable[[], Path | None]] = {}


def picture(draw: Callable[[], Path | None]) -> Callable[[], Path | None]:
    PICTURES[draw.__name__.replace("_", "-")] = draw
    return draw


def program(*arguments: str) -> None:
    done = subprocess.run([sys.executable, "-m", "asterlite", *arguments], capture_output=True, text=True)
    if done.returncode:
        raise RuntimeError(f"asterlite {shlex.join(arguments)} failed:\n{done.stdout}{done.stderr}")


def variables_of(code: str) -> SimpleNamespace:
    variables: dict[str, Any] = {}
    exec(f"from asterlite.commands import *\n{code}", variables)
    return SimpleNamespace(**variables)


def page(name: str, until: str) -> SimpleNamespace:
    """Run a page's examples as a reader would, up to the first block that holds `until`."""
    variables: dict[str, Any] = {}
    for language, code in BLOCK.findall((ROOT / name).read_text(encoding="utf-8")):
        if language == "console":
            for line in re.findall(r"^\$ asterlite (.*)", code, re.MULTILINE):
                program(*shlex.split(line))
        elif deck := re.match(r"# (\S+\.comm)\n", code):
            Path(deck[1]).write_text(code, encoding="utf-8")
        else:
            exec(code, variables)
        if until in code:
            pyplot.close("all")
            return SimpleNamespace(**variables)
    raise LookupError(f"no example of {name} holds {until!r}.")


def deck_of(name: str, deck: str) -> SimpleNamespace:
    page(name, until=f"# {deck}")
    return variables_of(Path(deck).read_text(encoding="utf-8"))


def case(name: str) -> SimpleNamespace:
    program("test", name, "--copy", ".")
    program("run", f"{name}.comm", "--base", "saved")
    return variables_of("POURSUITE(BASE='saved')\nFIN()")


def axes(width: float = 6.4, height: float = 3.8, columns: int = 1, **options: Any) -> Any:
    return pyplot.subplots(1, columns, figsize=(width, height), layout="constrained", **options)[1]


def spring(ax: Any, start: tuple[float, float], end: tuple[float, float], width: float, colour: str) -> None:
    along = np.subtract(end, start)
    across = np.array([-along[1], along[0]]) / np.hypot(*along)
    shares = [0, 0.15, *np.linspace(0.2, 0.8, 7), 0.85, 1]
    sides = [0, 0, 1, -1, 1, -1, 1, -1, 1, 0, 0]
    points = start + np.outer(shares, along) + np.outer(sides, width * across)
    ax.plot(*points.T, color=colour, linewidth=1.2)


def ground(ax: Any, x: float, y: float, width: float, height: float) -> None:
    ax.add_patch(Rectangle((x, y), width, height, hatch="/////", fill=False, edgecolor=FIXED))


def note(ax: Any, text: str, point: tuple[float, float], offset: tuple[float, float], **style: Any) -> None:
    arrow = {"arrowstyle": "->", "color": FIXED}
    ax.annotate(text, point, offset, textcoords="offset points", arrowprops=arrow, **style)


def sketch_masses(ax: Any) -> None:
    ground(ax, -0.2, -0.5, 0.2, 1.0)
    for name, start, centre in (("A", 0.0, 2.1), ("B", 2.5, 4.3)):
        spring(ax, (start, 0), (centre - 0.4, 0), 0.13, FIXED)
        ax.text((start + centre - 0.4) / 2, -0.3, "10 kN/m", ha="center", va="top")
        ax.add_patch(Rectangle((centre - 0.4, -0.4), 0.8, 0.8, color=MOVING))
        ax.text(centre, 0, f"{name}\n1 kg", ha="center", va="center", color="white", weight="bold")
    ax.plot([2.1, 2.1], [0.4, 1.2], color=MOVING, linewidth=4, solid_capstyle="butt")
    for side in (-1, 1):
        face, back = 2.1 + 0.3 * side, 2.1 + 1.1 * side
        ax.plot([face, face], [0.75, 1.2], color=STOP, linewidth=3)
        spring(ax, (face, 0.97), (back, 0.97), 0.1, STOP)
        ground(ax, back, 0.7, 0.2 * side, 0.55)
    ax.text(2.1, 1.45, "Two stops of 50 kN/m,\neach 1 mm away", ha="center", color=STOP)
    ax.annotate("", (2.6, -0.85), (3.8, -0.85), arrowprops={"arrowstyle": "<->", "color": FIXED})
    ax.text(3.2, -1.0, "motion", ha="center", va="top")
    ax.set(xlim=(-0.3, 4.9), ylim=(-1.6, 2.2), aspect="equal")
    ax.axis("off")


@picture
def masses() -> None:
    branch = deck_of("README.md", "masses.comm").branch
    left, right = axes(9.6, 3.8, 2, width_ratios=(2, 3))
    sketch_masses(left)
    branch.plot(right, linewidth=2).set_xlabel("Energy (J)")
    right.xaxis.set_major_formatter("{x:g}")
    right.xaxis.set_minor_formatter("{x:g}")
    points = branch.to_pandas()[["ENERGIE", "FREQUENCE"]].to_numpy()
    linear = points[np.isclose(points[:, 1], points[0, 1], rtol=1e-9)]
    grazing, rising = linear[-1], points[np.searchsorted(points[:, 0], 5 * linear[-1, 0])]
    right.plot(*grazing, "o", color=STOP)
    note(right, "No contact:\nthe linear mode", linear[len(linear) // 2], (0, 40), ha="center")
    note(right, "Grazing: A just touches the stops", grazing, (40, 0), va="center")
    note(right, "Stiffening: A strikes the stops,\nand the frequency rises", rising, (-15, -60))


@picture
def tube() -> None:
    nodes = deck_of("docs/tutorial.md", "tube.comm").mesh.to_pandas().sort_values("COOR_X")
    length = nodes.COOR_X.max()
    middle, ax = length / 2, axes(7.6, 2.3)
    ax.plot(nodes.COOR_X, nodes.COOR_Y, "o-", color=MOVING, linewidth=4, markersize=3, mfc="k", mec="k")
    for name, x in (("A", 0), ("B", length)):
        ax.fill([x, x - 0.035, x + 0.035], [0, -0.07, -0.07], fill=False, edgecolor=FIXED)
        ground(ax, x - 0.06, -0.1, 0.12, 0.03)
        ax.text(x, 0.03, name, ha="center")
    for side in (-1, 1):
        ax.plot([middle - 0.04, middle + 0.04], [0.04 * side] * 2, color=STOP, linewidth=3)
        spring(ax, (middle, 0.04 * side), (middle, 0.16 * side), 0.02, STOP)
        ground(ax, middle - 0.06, 0.16 * side, 0.12, 0.03 * side)
    ax.text(middle + 0.08, 0.07, "SUPPORT: two stops of 20 kN/m,\neach 1 mm away", color=STOP)
    ax.text(middle / 2, 0.03, f"TUBE: {len(nodes) - 1} beams", ha="center", color=MOVING)
    ax.annotate("", (0, -0.25), (length, -0.25), arrowprops={"arrowstyle": "<->", "color": FIXED})
    ax.text(middle, -0.25, f"{length:g} m", ha="center", va="center", backgroundcolor="white")
    ax.set(xlim=(-0.1, length + 0.1), ylim=(-0.29, 0.21), aspect="equal")
    ax.axis("off")


@picture
def tube_mode() -> None:
    deck_of("docs/tutorial.md", "tube.comm").modes.plot(axes(height=2.4))


@picture
def tube_backbone() -> Path:
    page("docs/tutorial.md", until="asterlite run tube.comm")
    return Path("pictures/backbone.png")


@picture
def tube_further() -> Path:
    page("docs/tutorial.md", until="asterlite run further.comm")
    return Path("pictures/backbone.png")


@picture
def tube_orbit() -> None:
    study = page("docs/tutorial.md", until="backbone.orbit(")
    study.backbone.orbit(len(study.rows)).plot()


@picture
def tube_gaps() -> Path:
    page("docs/tutorial.md", until="asterlite sweep")
    return Path("gaps/results.png")


@picture
def mesh() -> None:
    page("docs/meshes.md", until="mesh.plot(").mesh.plot()


@picture
def mode_shape() -> None:
    page("docs/modes.md", until="modes.plot(").modes.plot(axes(height=2.6), mode=3)


@picture
def harmonic_response() -> None:
    page("docs/modes.md", until="on_modes.plot(").on_modes.plot(axes(), nodes="TIP")


@picture
def response_spectrum() -> None:
    page("docs/functions-and-tables.md", until="spectrum.plot(").spectrum.plot(axes())


@picture
def rattle() -> None:
    study = page("docs/transients.md", until="rattle.plot(")
    left, right = axes(8.4, 3.2, 2, width_ratios=(1, 2))
    tip = study.rattle.to_pandas(nodes="TIP")
    left.plot(1e3 * tip.DY, 1e3 * tip.DZ, linewidth=0.6)
    left.add_patch(Circle((0, 0), 1e3 * study.shaken["COMPORTEMENT"]["JEU"], fill=False, color=STOP))
    left.set(xlabel="y (mm)", ylabel="z (mm)", aspect="equal")
    study.rattle.plot(right, link="ring").set(xlabel="Time (s)", ylabel="Normal force (N)")


@picture
def symmetry_breaking() -> None:
    study = page("docs/nonlinear-modes.md", until="orbit.plot(")
    other = study.CALC_STABILITE(MODE_NON_LINE=study.other)
    whole, detail = axes(10, 3.9, 2)
    for ax in (whole, detail):
        other.plot(study.branch.plot(ax, label="symmetric"), label="asymmetric")
    rows = other.to_pandas()
    detail.set(
        title="Where they part",
        xlim=(0.9 * rows.ENERGIE.min(), 1.05 * rows.ENERGIE.max()),
        ylim=(0.995 * rows.FREQUENCE.min(), 1.005 * rows.FREQUENCE.max()),
    )
    detail.get_legend().remove()


@picture
def orbit() -> None:
    page("docs/nonlinear-modes.md", until="orbit.plot(").orbit.plot()


@picture
def two_masses() -> None:
    study, (left, right) = case("two_masses"), axes(10, 3.9, 2)
    study.first.plot(left).set_title("First mode")
    study.second.plot(right).set_title("Second mode")


@picture
def bar_on_stop() -> None:
    study, ax = case("bar_on_stop"), axes()
    study.true_contact.plot(ax, label="true contact")
    study.regularised.plot(ax, label="regularised").set_xlabel("Energy (J)")


@picture
def beam_between_stops() -> None:
    study, (left, right) = case("beam_between_stops"), axes(10, 3.9, 2)
    study.soft.plot(left).set(title="Stops of 2e4 N/m", xlabel="Energy (J)")
    study.stiff.plot(right).set(title="Stops of 8e5 N/m, 15 harmonics", xlabel="Energy (J)")


@picture
def tube_in_rings() -> None:
    study, ax = case("tube_in_rings"), axes()
    study.planar.plot(ax, label="planar")
    study.whirl.plot(ax, label="whirl").set_xlabel("Energy (J)")


@picture
def u_bend() -> None:
    study, (left, middle, right) = case("u_bend"), axes(12, 3.9, 3)
    study.undamped.plot(left).set(title="No damping, FRANCHIR", xlabel="Energy (J)")
    study.damped.plot(middle).set(title="5 % on every mode", xlabel="Energy (J)", ylim=left.get_ylim())
    rows = study.damped.to_pandas()
    right.semilogx(rows.ENERGIE, 100 * rows.AMOR_REDUIT)
    right.set(title="Its damping ratio", xlabel="Energy (J)", ylabel="AMOR_REDUIT (%)")
    right.grid(alpha=0.3)


@picture
def response_curve() -> None:
    study, ax = page("docs/forced-response.md", until="downwards.plot("), axes()
    for name, label in (("curve", "orbits"), ("upwards", "upwards"), ("downwards", "downwards")):
        getattr(study, name).plot(ax, label=label)


@picture
def hot_pipe() -> None:
    study, figure = case("hot_pipe"), pyplot.figure(figsize=(12, 4.4), layout="constrained")
    grid = figure.add_gridspec(1, 2, width_ratios=(2, 3))
    study.mesh.plot(figure.add_subplot(grid[0], projection="3d")).get_legend().remove()
    ax = study.stresses.plot(figure.add_subplot(grid[1]))
    for line, dashes in zip(ax.lines, ("-", "--", ":", "-."), strict=True):
        line.set_linestyle(dashes)
    ax.set(xlabel="Distance from the pump (m)", ylabel="Bending stress (MPa)", ylim=(0, None))
    ax.legend()
    distances = study.stresses.to_pandas().set_index("NOEUD").ABSC_CURV
    names = ["PUMP", "H1", "B1", "STOP", "H2", "B2", "B3", "VESSEL"]
    ax.secondary_xaxis("top").set_xticks(distances[names], names)


@picture
def pipe_on_supports() -> None:
    study, (left, middle, right) = case("pipe_on_supports"), axes(13, 4.0, 3)
    forces = study.heated.to_pandas("SIEF_ELGA", nodes="SUPPORTS")
    for (name, rows), dashes in zip(forces.groupby("MAILLE"), ("--", "-"), strict=True):
        left.plot(rows.INST, -rows.N / 1e3, dashes, label=name)
    left.set(xlabel="INST: the weight, then the heat", ylabel="Force on the support (kN)", title="Statics")
    left.legend()
    for result, name, colour in ((study.shaken, "earthquake", "C2"), (study.heated, "heating", "C1")):
        path = result.to_pandas("DEPL", nodes="SHOE")
        middle.plot(1e3 * path.DX, 1e3 * path.DY, colour, linewidth=1, label=name)
    middle.set(xlabel="Along the pipe (mm)", ylabel="Across it (mm)", title="The pipe's path on SHOE")
    middle.legend()
    shoe = study.forces[study.forces.MAILLE == "SHOE"]
    right.plot(shoe.INST, -shoe.VALE / 1e3, "C1", linewidth=0.5)
    right.set(xlabel="Time (s)", ylabel="Force on SHOE (kN)", title="The earthquake")
    for ax in (left, middle, right):
        ax.grid(alpha=0.3)


@picture
def u_bend_wear() -> None:
    study, (left, middle, right) = case("u_bend_wear"), axes(13, 4.0, 3, width_ratios=(2, 3, 2.4))
    points = study.mesh.to_pandas().set_index("NOEUD").iloc[study.mesh.line]
    left.plot(points.COOR_X, points.COOR_Y, MOVING, linewidth=2)
    left.plot(
        *points.loc[["LEFT", "P0", "P28", "RIGHT"], ["COOR_X", "COOR_Y"]].to_numpy().T, "s", color=FIXED
    )
    for bar in study.BARS:
        place = points.loc[bar, ["COOR_X", "COOR_Y"]].to_numpy(float)
        left.plot(*np.outer(place, (0.85, 1.15)), STOP, linewidth=4)
        left.text(*(1.3 * place), bar, ha="center", va="center")
    for x in (-0.3, 0.0, 0.3):
        left.annotate("", (1.3 * x, 0.55), (x, -0.1), arrowprops={"arrowstyle": "->", "color": "0.5"})
    left.text(0, -0.3, f"{study.SPEED:g} m/s", ha="center", color="0.35")
    left.set(aspect="equal", xlim=(-1.4, 1.4), ylim=(-1.1, 1.4), title="A U-bend between four pairs of bars")
    left.axis("off")
    motion = study.rattling.to_pandas("DEPL", nodes="P11").query("4 <= INST <= 6")
    middle.plot(motion.INST, 1e3 * motion.DZ, MOVING, linewidth=0.9)
    for side in (-1, 1):
        middle.axhline(1e3 * side * study.GAP, color=STOP)
    middle.set(xlabel="Time (s)", ylabel="Across the plane (mm)", title="It rattles at P11")
    wear = study.wear.to_pandas()
    spread = 1e3 * np.array([wear.DEPTH - wear.DEPTH_MIN, wear.DEPTH_MAX - wear.DEPTH])
    right.bar(wear.BAR, 1e3 * wear.DEPTH, yerr=spread, color=MOVING, capsize=4)
    right.set(ylabel="Depth of the scar (mm)", title="After 40 years, with 95 % intervals")


@picture
def u_bend_wear_map() -> Path:
    page("docs/wear.md", until="asterlite sweep")
    return Path("map/results.png")


@picture
def u_bend_forced() -> None:
    study, (left, middle, right) = case("u_bend_forced"), axes(13, 4.4, 3, width_ratios=(3, 3, 2))
    study.gentle.plot(left, y="TOP_RMS", label="0.1 N")
    study.strong.plot(left, y="TOP_RMS", label="1 N", backbone=study.backbone).set_title("Periodic orbits")
    study.strong.plot(middle, color="C1", linewidth=1)
    study.stepped.plot(middle, color="C2").set_title("1 N, with a stepped sine")
    for ax, name in ((left, "RMS"), (middle, "Largest displacement")):
        ax.set_ylabel(f"{name} at the top (m)")
        ax.ticklabel_format(axis="y", scilimits=(-2, 4))
        ax.get_legend().set_loc("lower left" if ax is middle else "upper left")
    left.set_ylim(0, 6e-4)
    middle.set_ylim(0, None)
    study.stepped.poincare(8).plot(right)


def screenshot(path: str) -> Path:
    """Of a page in Chromium, at an instant when a stop is in contact."""
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        tab = browser.new_page(viewport={"width": 1366, "height": 720})
        tab.goto(Path(path).absolute().as_uri())
        tab.wait_for_function(
            "() => structure.dataset.closed > 1 && !document.getElementById('play').click()", polling="raf"
        )
        tab.screenshot(path="screenshot.png")
    return Path("screenshot.png")


@picture
def plate_page() -> Path:
    program("test", "plate", "--plots", ".")
    return screenshot("plate/backbone.html")


@picture
def u_bend_page() -> Path:
    program("test", "u_bend", "--plots", ".")
    return screenshot("u_bend/damped.html")


def make(name: str) -> Path:
    target = FOLDER / f"{name}.png"
    with (
        tempfile.TemporaryDirectory() as scratch,
        contextlib.chdir(scratch),
        contextlib.redirect_stdout(io.StringIO()),
    ):
        drawn = PICTURES[name]()
        if drawn is None:
            pyplot.savefig(drawn := Path("drawn.png"), dpi=DPI, bbox_inches="tight")
        with Image.open(drawn) as image:
            few = image.convert("RGB").quantize(COLOURS, Image.Quantize.MAXCOVERAGE)
        few.save(target, optimize=True)
    return target


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"by default, all: {', '.join(PICTURES)}")
    names = parser.parse_args().names or list(PICTURES)
    if unknown := [name for name in names if name not in PICTURES]:
        parser.error(f"there is no picture {', '.join(unknown)}. They are: {', '.join(PICTURES)}.")
    os.environ["MPLBACKEND"] = "Agg"
    # A process holds one study, so each picture has its own.
    with ProcessPoolExecutor(1, max_tasks_per_child=1) as pool:
        for path in pool.map(make, names):
            print(f"{path.name}: {path.stat().st_size / 1000:.0f} kB")


if __name__ == "__main__":
    main()
