"""The family of curves that a sweep has computed."""

from typing import Any

import numpy as np
import pandas as pd

from asterlite import plotting
from asterlite.elements.components import TRANSLATIONS
from asterlite.errors import InputError, listing, nearest

_MOST_LABELS = 10
_WIDE_RANGE = 30  # the ratio of extremes beyond which a parameter's scale is logarithmic
_COUNTERS = ("NUME_ORDRE", "NUME_MODE", "NUME_REPRISE", "POINT")
_USUAL_AXES = (("ENERGIE", "FREQUENCE"), ("NUME_MODE", "FREQ"))


def plot_family(cases: list[pd.DataFrame], parameters: list[str], columns: tuple[str, str] | None) -> Any:
    """A curve for each case, or along a parameter if each has one row. None if no two columns suit."""
    rows = pd.concat(cases)
    numeric = list(rows.select_dtypes("number"))
    varying = [name for name in parameters if rows[name].nunique() > 1]
    pointwise = len(rows) == len(cases)
    if columns is None:
        results = [name for name in numeric if name not in parameters]
        columns = _default_columns(rows[results], [name for name in varying if pointwise and name in numeric])
    if columns is None:
        return None
    _check_columns(columns, numeric)
    x, y = columns
    curves = cases
    if pointwise:
        varying = [name for name in varying if name != x]
        curves = [curve.sort_values(x) for curve in _split(rows, varying)]
    places = [name for name in ("MAILLE", "NOEUD") if name in rows and x in ("INST", "FREQ")]
    marker = "o" if pointwise or x in _COUNTERS else ""

    ax = plotting.axes()
    for curve, style in zip(curves, _styles(ax, curves, varying), strict=True):
        for piece in _split(curve, places):
            ax.plot(_real(piece[x]), _real(piece[y]), marker=marker, markersize=4, linewidth=1.2, **style)
            style = {"color": ax.lines[-1].get_color()}  # a case's other nodes share its colour and its label
    if ax.get_legend_handles_labels()[0]:
        ax.legend(fontsize="small", loc="upper left", bbox_to_anchor=(1, 1))
    ax.set(xlabel=_label(rows[x]), ylabel=_label(rows[y]))
    if x == "ENERGIE" or (x in parameters and _is_wide(rows[x])):
        plotting.log_abscissa(ax)
    elif x in _COUNTERS:
        ax.locator_params("x", integer=True)
    ax.grid(alpha=0.3)
    return ax


def _default_columns(results: pd.DataFrame, parameters: list[str]) -> tuple[str, str] | None:
    """Along the last of the parameters, if there are any."""
    counters = [name for name in results if name in _COUNTERS]
    quantities = [name for name in results if name not in _COUNTERS]
    changing = [name for name in quantities if results[name].nunique() > 1] or quantities
    if not changing:
        return None
    if translations := [name for name in changing if name in TRANSLATIONS]:  # some are rounding noise
        largest = max(translations, key=lambda name: _real(results[name]).abs().max())
        changing = [name for name in changing if name == largest or name not in translations]
    if parameters:
        return parameters[-1], changing[0]
    if "FREQUENCE" in results and "PUIS_USURE" in results:  # a forced response, at its first observation
        observed = (name for name in quantities if name.endswith("_MAX") and f"{name[:-4]}_RMS" in results)
        return "FREQUENCE", next(observed, "ENERGIE")
    for x, y in _USUAL_AXES:
        if x in results and y in results:
            return x, y
    if len(changing) > 1:
        return changing[0], changing[1]
    return (counters[0], changing[0]) if counters else None


def _check_columns(columns: tuple[str, str], numeric: list[str]) -> None:
    for name in columns:
        if name not in numeric:
            raise InputError(
                f"there is no column of numbers {name} to plot.{nearest(name, numeric)} "
                f"There are {listing(numeric)}."
            )


def _split(rows: pd.DataFrame, names: list[str]) -> list[pd.DataFrame]:
    return [group for _, group in rows.groupby(names, sort=False, dropna=False)] if names else [rows]


def _real(column: Any) -> Any:
    return np.abs(column) if np.iscomplexobj(column) else column.astype(float)


def _label(column: Any) -> str:
    return plotting.literal(f"Modulus of {column.name}" if np.iscomplexobj(column) else column.name)


def _is_wide(column: Any) -> bool:
    values = _real(column)
    return bool(values.max() > _WIDE_RANGE * values.min() > 0)


def _styles(ax: Any, curves: list[pd.DataFrame], varying: list[str]) -> list[dict[str, Any]]:
    """A label for each of a few curves; for many, a colour scale of the first numeric parameter."""
    from matplotlib import cm, colors

    cases = pd.concat(curve[varying].head(1) for curve in curves)
    if len(curves) <= _MOST_LABELS and varying:
        return [{"label": _legend(case)} for case in cases.to_dict("records")]
    name = next(iter(cases.select_dtypes(["integer", "floating"])), None)
    if name is None:
        return [{} for _ in curves]
    values = cases[name]
    norm = colors.LogNorm if _is_wide(values) else colors.Normalize
    scale = cm.ScalarMappable(norm(values.min(), values.max()))
    ax.figure.colorbar(scale, ax=ax, label=plotting.literal(name))
    return [{"color": scale.to_rgba(value)} for value in values]


def _legend(case: dict[Any, Any]) -> str:
    shown = {name: f"{value:.6g}" if isinstance(value, float) else value for name, value in case.items()}
    return plotting.literal(", ".join(f"{name} = {value}" for name, value in shown.items()))
