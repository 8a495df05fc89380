"""The frequency-energy plot of a branch, and the portrait of an orbit."""

from collections.abc import Sequence
from itertools import groupby
from typing import Any

import numpy as np

from asterlite import plotting
from asterlite.arrays import Booleans, Floats, Integers, Strings
from asterlite.continuation.equations import BRANCH_POINT, DOUBLING, FOLD, TORUS
from asterlite.periodic.balance.fourier import TURN
from asterlite.periodic.balance.orbit import SUSPECTED, Orbit

INSTANTS = 1000
MARKERS = {FOLD: "o", BRANCH_POINT: "D", DOUBLING: "s", TORUS: "^", SUSPECTED: "x"}
SHORT_RUN = 1.15  # the ratio of its energies
FEW_MARKERS = 12  # more are drawn smaller, or they would hide the curve


def draw_branch(
    energies: Floats,
    frequencies: Floats,
    unstable: Booleans,
    bifurcations: Sequence[str],
    runs: Integers,
    guide: Floats | None = None,
    ax: Any = None,
    **style: Any,
) -> Any:
    """Rows of the same run are joined in order: solid lines, or dashed ones where they are unstable.

    A run that is too short to be seen is a dot, hollow if it is unstable.
    `guide` holds the energies, then the frequencies, of the backbone of one harmonic.
    """
    ax = plotting.axes(ax)
    energies, kinds = np.where(energies > 0, energies, np.nan), np.array(bifurcations)
    colour = draw_arcs(ax, energies, frequencies, unstable, kinds, runs, style)
    firsts = np.flatnonzero(np.diff(runs, prepend=-1))
    spans = np.maximum.reduceat(energies, firsts) / np.minimum.reduceat(energies, firsts)
    dots = np.isin(np.arange(len(runs)), firsts[(spans < SHORT_RUN) & (len(firsts) > 1 or len(runs) == 1)])
    for rows, face in ((dots & ~unstable, colour), (dots & unstable, "white")):
        if rows.any():
            ax.plot(energies[rows], frequencies[rows], "o", color=colour, markerfacecolor=face, markersize=4)
    if guide is not None:
        ax.plot(*guide, ":", color=colour, linewidth=1.2, label="one harmonic")
    mark_bifurcations(ax, energies, frequencies, kinds)

    plotting.log_abscissa(ax)
    ax.set(xlabel="Energy", ylabel="Frequency (Hz)")
    add_legend(ax)
    return ax


def arcs_between(unstable: Booleans, kinds: Strings, runs: Integers) -> Integers:
    """From each row to the next: 0 for a stable arc, 1 for an unstable one, and −1 for a jump."""
    # A bifurcation is on the edge of stability, so the row beside it speaks for the arc between them.
    dashed = np.where(kinds[1:] != "", unstable[:-1], unstable[1:] | (unstable[:-1] & (kinds[:-1] == "")))
    return np.where(runs[1:] == runs[:-1], dashed, -1)


def draw_arcs(
    ax: Any, x: Floats, y: Floats, unstable: Booleans, kinds: Strings, runs: Integers, style: dict[str, Any]
) -> Any:
    """Join the rows of each run, by dashes where they are unstable. Return the colour."""
    arcs = arcs_between(unstable, kinds, runs).tolist()
    (whole,) = ax.plot(x[:1], y[:1], **style)
    first, colour = 0, whole.get_color()
    lines: dict[int, list[int]] = {0: [], 1: []}
    for kind, group in groupby(arcs):
        last = first + len(list(group))
        if kind >= 0:
            lines[kind] += [*range(first, last + 1), -1]
        first = last
    x, y = np.append(x, np.nan), np.append(y, np.nan)  # index −1 lifts the pen
    if lines[0]:
        whole.set_data(x[lines[0][:-1]], y[lines[0][:-1]])
        ax.relim()
    if lines[1]:
        ax.plot(
            x[lines[1][:-1]],
            y[lines[1][:-1]],
            **(style | {"color": colour, "linestyle": "--", "label": "unstable"}),
        )
    return colour


def mark_bifurcations(ax: Any, x: Floats, y: Floats, kinds: Strings) -> None:
    size = 5 if np.count_nonzero(kinds != "") <= FEW_MARKERS else 2.5
    for kind, marker in MARKERS.items():
        if (rows := kinds == kind).any():
            ax.plot(
                x[rows],
                y[rows],
                marker,
                color="black",
                markersize=size,
                markeredgewidth=size / 5,
                fillstyle="none",
                label=kind,
            )


def add_legend(ax: Any) -> None:
    """And a grid."""
    ax.grid(alpha=0.3)
    entries = {label: handle for handle, label in zip(*ax.get_legend_handles_labels(), strict=True)}
    if "unstable" in entries:  # the entry speaks for every branch, whatever its colour
        entries["unstable"] = type(ax.lines[0])([], [], linestyle="--", color="grey")
    if entries:
        ax.legend(entries.values(), entries)


def draw_orbit(orbit: Orbit, labels: Sequence[Sequence[str]], axes: Sequence[Any] | None = None) -> Any:
    """The history, the phase portrait and the force of each stop's components, on three axes."""
    if axes is None:
        figure = plotting.axes().figure
        figure.clear()
        figure.set_size_inches(10, 3.4)
        axes = figure.subplots(1, 3)
        figure.suptitle(f"{orbit.frequency:.6g} Hz, energy {orbit.energy:.6g}")
    history, portrait, contact = axes
    phases = np.linspace(0, TURN, max(INSTANTS, 16 * orbit.basis.harmonics))
    for number, names in enumerate(labels):
        for name, x, velocity, force in zip(names, *orbit.at_stop(number, phases), strict=True):
            (line,) = history.plot(phases / orbit.omega, x, label=plotting.literal(name))
            portrait.plot(x, velocity, color=line.get_color())
            contact.plot(phases / orbit.omega, force, color=line.get_color())
    history.set(xlabel="Time", ylabel="Displacement")
    portrait.set(xlabel="Displacement", ylabel="Velocity")
    contact.set(xlabel="Time", ylabel="Force on the stop")
    if labels:
        history.legend(fontsize="small")
    for ax in axes:
        ax.grid(alpha=0.3)
        ax.ticklabel_format(scilimits=(-2, 4))
    return history
