"""Tables: named columns whose cells hold numbers, text or concepts, or are empty."""

import itertools
import numbers
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np
import pandas as pd

from asterlite import plotting
from asterlite.arrays import Integers, Numbers
from asterlite.errors import InputError, listing, nearest
from asterlite.stored import stored

from . import display
from .concept import Concept
from .former_names import current_name, dict_with, frame_with
from .table_view import TableView

# The likeliest abscissae of a picture, in order.
_ABSCISSAE = ("INST", "ABSC_CURV", "NUME_MODE", "FREQ", "NUME_ORDRE")
_MOST_KINDS = 12  # of rows, each with a curve of its own


def column_of(cells: Iterable[Any]) -> pd.Series:
    """A column of the narrowest type that holds the cells. None is an empty cell; integers stay integers."""
    if isinstance(cells, np.ndarray) and cells.dtype.kind in "ifc":
        return pd.Series(cells)
    values = cells.tolist() if isinstance(cells, np.ndarray) else list(cells)
    kinds = set(map(type, values))
    filled = kinds - {type(None)}
    if filled and all(issubclass(kind, numbers.Integral) for kind in filled):
        return pd.Series(values, dtype="int64" if filled == kinds else "Int64")
    for family, dtype in ((numbers.Real, float), (numbers.Complex, complex)):
        if filled and all(issubclass(kind, family) for kind in filled):
            return pd.Series(np.array([np.nan if value is None else value for value in values], dtype))
    # One at a time, since numpy would unpack a concept that has a length.
    return pd.Series(np.fromiter(values, object, len(values)), dtype=object)


def frame_of_columns(columns: Mapping[str, Iterable[Any]]) -> pd.DataFrame:
    return pd.DataFrame({name: column_of(cells) for name, cells in columns.items()})


def frame_of_rows(rows: Sequence[Mapping[str, Any]], columns: Iterable[str] = ()) -> pd.DataFrame:
    """A row may leave out any column. The `columns` come first, even if empty, then the others as met."""
    names = dict.fromkeys([*columns, *(name for row in rows for name in row)])
    return frame_of_columns({name: [row.get(name) for row in rows] for name in names})


def cells_of(column: pd.Series) -> list[Any]:
    """Plain Python values, None for an empty cell."""
    return [
        None if empty else cell for cell, empty in zip(column.tolist(), column.isna().tolist(), strict=True)
    ]


def stacked(frames: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """The rows of each frame in turn, with empty cells under the columns that it lacks."""
    columns = {}
    for name in dict.fromkeys(name for frame in frames for name in frame):
        parts = [frame.get(name) for frame in frames]
        if all(part is not None and part.dtype == parts[0].dtype for part in parts):
            columns[name] = pd.concat(parts, ignore_index=True)
        else:
            lists = (cells_of(frame[name]) if name in frame else [None] * len(frame) for frame in frames)
            columns[name] = column_of(cell for cells in lists for cell in cells)
    return pd.DataFrame(columns)


@stored("table")
@dataclass(eq=False, repr=False)
class Table(Concept):
    noun = "a table"

    frame: pd.DataFrame
    title: str = field(default="", kw_only=True)
    former_names: dict[str, str] = field(default_factory=dict, kw_only=True)  # to today's
    attached: tuple[Concept, ...] = field(default=(), kw_only=True)  # those that its cells name

    def addFunction(self, function: Concept) -> None:
        """Keep a function that a cell names by its `getName()`, even if no variable holds it."""
        self.attached = (*self.attached, function)

    def with_frame(self, frame: pd.DataFrame) -> Self:
        """Another table of the same class and title."""
        return replace(self, frame=frame.reset_index(drop=True))

    def column(self, name: str) -> pd.Series:
        name = current_name(name, self.frame, self.former_names)
        if name not in self.frame:
            names = list(self.frame)
            raise InputError(
                f"the table has no column {name!r}.{nearest(str(name), names)} "
                f"Its columns: {listing(names, 40)}."
            )
        return self.frame[name]

    def cells(self, name: str) -> list[Any]:
        return cells_of(self.column(name))

    def numbers(self, name: str) -> Numbers:
        """A column of reals or of complex numbers, NaN where it is empty."""
        column = self.column(name)
        if column.dtype.kind not in "iufc":
            column = column_of(cells := cells_of(column))
            if words := [cell for cell in cells if not isinstance(cell, numbers.Number | None)]:
                found = words[0].noun if isinstance(words[0], Concept) else repr(words[0])
                raise InputError(f"the column {name} must hold numbers, but it holds {found}.")
        return column.to_numpy(complex if column.dtype.kind == "c" else float, na_value=np.nan)

    def summary(self) -> str:
        return f"{len(self.frame)} row{'' if len(self.frame) == 1 else 's'} of {listing(self.frame, most=6)}"

    def _shown(self) -> tuple[str, dict[str, Any], int]:
        rows = self.frame.iloc[display.shown_rows(len(self.frame))]
        return (
            f"{self.noun}: {self.summary()}",
            {name: cells_of(rows[name]) for name in rows},
            len(self.frame),
        )

    def __repr__(self) -> str:
        return display.as_text(*self._shown())

    def _repr_html_(self) -> str:
        return display.as_html(*self._shown())

    def __getitem__(self, key: tuple[str, int]) -> Any:
        """`table['FREQ', 1]`: a cell, rows counted from 1; None if it is empty."""
        if not (isinstance(key, tuple) and len(key) == 2 and isinstance(key[1], numbers.Integral)):
            raise InputError(
                "a cell is read as table['COLUMN', row]. For whole columns, use table.to_pandas()."
            )
        name, row = current_name(key[0], self.frame, self.former_names), key[1]
        if name not in self.frame or not 1 <= row <= len(self.frame):
            raise _NoSuchCell(
                f"there is no cell {name!r}, {row} in a table of {self.summary()}; rows count from 1."
            )
        return cells_of(self.frame[name].iloc[row - 1 : row])[0]

    def get_nrow(self) -> int:
        return len(self.frame)

    def TITRE(self) -> str:
        return self.title

    def EXTR_TABLE(self, para: str | Sequence[str] | None = None) -> TableView:
        """A copy as plain Python values, of all the columns or of those in `para`."""
        names = list(self.frame if para is None else [para] if isinstance(para, str) else para)
        rows = zip(*map(self.cells, names), strict=True)
        cells = [dict_with(dict(zip(names, row, strict=True)), self.former_names) for row in rows]
        return TableView(cells, names, self.title, self.former_names)

    def to_pandas(self) -> pd.DataFrame:
        """A copy of the table."""
        return frame_with(self.frame.copy(), self.former_names)

    def _has_unlike_rows(self, numeric: list[str]) -> bool:
        """Whether text tells rows apart that fill different columns, with nothing to run along."""
        has_text = any(self.frame[name].dtype.kind == "O" for name in self.frame)
        has_gaps = bool(self.frame[numeric].isna().any(axis=None))
        return has_text and has_gaps and not set(_ABSCISSAE) & set(numeric)

    def _kinds_of_rows(self, abscissae: Numbers) -> dict[str, Integers]:
        """The rows of each curve, by the one or two columns of text that tell rows of one abscissa apart."""
        along = pd.Series(abscissae)
        texts = [name for name in self.frame if self.frame[name].dtype.kind == "O"]
        choices = [*itertools.combinations(texts, 1), *itertools.combinations(texts, 2)]
        for names in choices if along.dropna().duplicated().any() else ():
            labels = pd.Series([" ".join(map(str, row)) for row in zip(*map(self.cells, names), strict=True)])
            kinds = along.groupby(labels, sort=False)
            if (
                len(kinds) <= min(_MOST_KINDS, (len(along) - 1) / 2)
                and kinds.nunique().sum() == along.count()
            ):
                return {label: kinds.indices[label] for label in labels.unique()}
        return {"": np.arange(len(along))}

    def plot(self, ax: Any = None, *, x: str | None = None, y: str | Sequence[str] = ()) -> Any:
        """Draw the columns `y` (by default, the first few real ones) against `x`, and return the axes."""
        numeric = [name for name in self.frame if self.frame[name].dtype.kind in "iufc"]
        varying = [name for name in numeric if self.frame[name].nunique() > 1] or numeric
        if not x and not y and self._has_unlike_rows(varying):
            raise InputError("the table's rows are of several kinds. Choose what to draw with x= and y=.")
        x = x or next((name for name in (*_ABSCISSAE, *varying) if name in varying), None)
        names = [y] if isinstance(y, str) else list(y)
        names = names or [n for n in varying if n != x and self.frame[n].dtype.kind in "fc"][:6]
        if x is None or not names:
            raise InputError("the table has no two columns of numbers to draw. Choose them with x= and y=.")
        abscissae, ordinates = self.numbers(x).real, {name: self.numbers(name) for name in names}
        ax = plotting.axes(ax)
        kinds = self._kinds_of_rows(abscissae)
        for name, values in ordinates.items():
            label, values = (f"|{name}|", np.abs(values)) if np.iscomplexobj(values) else (name, values)
            for kind, rows in kinds.items():
                rows = rows[~np.isnan(abscissae + values)[rows]]
                legend = f"{label}, {kind}" if kind else label
                style = _style(abscissae[rows])
                ax.plot(abscissae[rows], values[rows], style, markersize=4, label=plotting.literal(legend))
        ax.set_xlabel(plotting.literal(x))
        ax.set_ylabel(plotting.literal(label) if len(names) == 1 else "value")
        if len(names) * len(kinds) > 1:
            ax.legend()
        ax.grid(True, alpha=0.3)
        return ax


def _style(abscissae: Numbers) -> str:
    """Rows that are not in the order of their abscissae are not joined, nor are three at one abscissa."""
    steps = np.diff(abscissae)
    if ((steps > 0).any() and (steps < 0).any()) or ((steps[1:] == 0) & (steps[:-1] == 0)).any():
        return "o"
    return "o-" if len(abscissae) <= 50 else "-"


class _NoSuchCell(InputError, KeyError):
    """Also a KeyError, which decks catch to find the end of a column."""


def cells_or_blanks(table: Table, name: str) -> list[Any]:
    """A column that the user may have removed."""
    return table.cells(name) if name in table.frame else [None] * len(table.frame)
