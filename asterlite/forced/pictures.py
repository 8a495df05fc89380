"""The response curve, and the Poincaré section."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from asterlite import plotting
from asterlite.arrays import Booleans, Floats, Integers
from asterlite.periodic.pictures import add_legend, draw_arcs, mark_bifurcations

# For the cycle of a row, up to 2: its name, its marker, and whether that is filled.
REGIMES = {1: ("periodic", "o", True), 2: ("subharmonic", "s", False), 0: ("not periodic", "x", True)}
FEW_POINTS = 32


def draw_curve(
    ax: Any,
    frequencies: Floats,
    values: Floats,
    unstable: Booleans,
    bifurcations: Sequence[str],
    runs: Integers,
    style: dict[str, Any],
) -> None:
    kinds = np.array(bifurcations)
    draw_arcs(ax, frequencies, values, unstable, kinds, runs, style)
    mark_bifurcations(ax, frequencies, values, kinds)


def draw_steps(ax: Any, frequencies: Floats, values: Floats, cycles: Integers, style: dict[str, Any]) -> None:
    """A marker for each frequency of a stepped sine, which tells its regime."""
    label = style.get("label")
    (line,) = ax.plot(frequencies, values, **({"linewidth": 0.6, "alpha": 0.5} | style | {"label": None}))
    for cycle, (name, marker, is_filled) in REGIMES.items():
        if (rows := cycles == cycle).any():
            ax.plot(
                frequencies[rows],
                values[rows],
                marker,
                color=line.get_color(),
                markersize=5,
                fillstyle="full" if is_filled else "none",
                label=f"{label}, {name}" if label else name,
            )


def draw_backbone(ax: Any, frequencies: Floats, values: Floats, runs: Integers) -> None:
    """Under what is drawn, whose limits it leaves as they are."""
    limits, breaks = {"xlim": ax.get_xlim(), "ylim": ax.get_ylim()}, np.flatnonzero(np.diff(runs)) + 1
    x, y = (np.insert(each, breaks, np.nan) for each in (frequencies, values))
    marker = "." if len(breaks) else ""
    ax.plot(x, y, color="grey", linewidth=2.5, alpha=0.5, marker=marker, zorder=1, label="backbone")
    ax.set(**limits)
    ax.set_autoscale_on(True)


def finish(ax: Any, quantity: str) -> Any:
    ax.set(xlabel="Frequency (Hz)", ylabel=plotting.literal(quantity))
    add_legend(ax)
    return ax


def draw_section(ax: Any, displacements: Floats, velocities: Floats, name: str, frequency: float) -> Any:
    ax.plot(displacements, velocities, "o", markersize=6 if len(velocities) <= FEW_POINTS else 1.5)
    ax.set(xlabel="Displacement", ylabel="Velocity", title=plotting.literal(f"{name}, {frequency:.6g} Hz"))
    ax.ticklabel_format(scilimits=(-2, 4))
    ax.grid(alpha=0.3)
    return ax
