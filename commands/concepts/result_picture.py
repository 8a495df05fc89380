"""A field of a result, drawn over its records."""

from typing import Any

import numpy as np

from asterlite import plotting
from asterlite.arrays import Floats, Integers, Strings
from asterlite.elements.components import TRANSLATIONS
from asterlite.errors import InputError
from asterlite.results.series import Series
from asterlite.structure.dofs import Layout

from .field import place_labels
from .mesh import MeshConcept
from .records import Records

_MOST_CURVES = 4
_SAMPLED_RECORDS = 200  # enough to tell which nodes move most
_STILL = 1e-9  # of the largest amplitude
_FEW_RECORDS = 20  # which are marked
_AXIS_LABELS = {"INST": "Time", "FREQ": "Frequency"}


def plot_histories(
    ax: Any,
    result: Records,
    mesh: MeshConcept,
    name: str,
    series: Series,
    component: str | None,
    every_node: bool,
) -> Any:
    layout, records = series.layout, series.records
    if not len(records) or not layout.size:
        raise InputError(f"the field {name} has no value to draw.")
    sample = records[np.linspace(0, len(records) - 1, min(len(records), _SAMPLED_RECORDS)).astype(int)]
    amplitudes = np.abs(series.at(sample)).max(axis=0)
    component = component or _main_component(layout, amplitudes)
    positions = layout.positions(component)
    if not len(positions):
        raise InputError(f"the field has no {component} there.")
    if not every_node:
        positions = _a_few_that_move(positions, amplitudes)

    along, curves = result.parameter(result.axis)[records], series.history(positions)[records]
    quantity = f"{name} {component}"
    if series.is_complex:
        curves, quantity = np.abs(curves), f"Modulus of {quantity}"
    labels = place_labels(mesh, layout).values()
    marker = "o" if len(records) <= _FEW_RECORDS else None
    ax = plotting.axes(ax)
    for place, curve in zip(layout.place_of[positions], curves.T, strict=True):
        label = plotting.literal(" ".join(str(column[place]) for column in labels))
        ax.plot(along, curve, label=label, marker=marker, markersize=4)
    ax.set(xlabel=_AXIS_LABELS.get(result.axis, result.axis), ylabel=quantity)
    if series.is_complex and curves.any():
        ax.set_yscale("log")
    ax.grid(alpha=0.3)
    ax.legend()
    return ax


def label_records(ax: Any, orders: Integers, names: Strings) -> None:
    """For records that have names, and nothing between them."""
    ax.set_xticks(orders, [plotting.literal(name) for name in names.tolist()], rotation=90 * (len(names) > 5))
    ax.set_xlabel("")
    for line in ax.lines:
        if np.isin(line.get_xdata(), orders).all():
            line.set(linestyle="", marker="o")


def _main_component(layout: Layout, amplitudes: Floats) -> str:
    """That of the largest translation, since rotations have other units; failing that, of any value."""
    names = np.array(layout.components)[layout.component_of]
    translations = amplitudes * np.isin(names, TRANSLATIONS)
    return str(names[np.argmax(translations if translations.any() else amplitudes)])


def _a_few_that_move(positions: Integers, amplitudes: Floats) -> Integers:
    """The largest first, then others at even ranks of amplitude."""
    ranked = positions[np.argsort(-amplitudes[positions], kind="stable")]
    moving = max(1, int(np.sum(amplitudes[ranked] > _STILL * amplitudes[ranked[0]])))
    return ranked[np.unique(np.arange(_MOST_CURVES) * moving // _MOST_CURVES)]
