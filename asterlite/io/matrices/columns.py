"""The numbers of a matrix's file, a few on each line."""

import io
import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

import numpy as np

from asterlite.arrays import Floats, Integers
from asterlite.errors import InputError

_COMMENT = re.compile(r"^[ \t]*(%|#|\*\*).*", re.MULTILINE)
_FILLED_LINE = re.compile(r"\S.*")
_PLAIN = str.maketrans(",Dd", " ee")  # Fortran writes 1.5D+03
_LARGEST_INDEX = 2**31 - 1


@dataclass(frozen=True)
class Columns:
    """A *row* is a line that is neither blank nor a comment. Commas or spaces separate its numbers."""

    text: str
    source: str

    @classmethod
    def of(cls, text: str, source: str) -> "Columns":
        has_comments = any(mark in text for mark in "%#*")
        return cls(_COMMENT.sub("", text) if has_comments else text, source)

    def first_row(self) -> str:
        if not (found := _FILLED_LINE.search(self.text)):
            raise InputError(f"{self.source} holds no number.")
        return found[0].strip()

    def after_first_row(self) -> "Columns":
        return Columns(_FILLED_LINE.sub("", self.text, count=1), self.source)

    def numbers(self, width: int, layout: str) -> Floats:
        """As (rows, width). `layout` says what a row holds, for the error."""
        if not _FILLED_LINE.search(self.text):
            return np.empty((0, width))
        try:
            table = np.loadtxt(io.BytesIO(self.text.translate(_PLAIN).encode()), ndmin=2, comments=None)
        except ValueError:
            table = np.empty((0, 0))
        if table.shape[1] != width:
            faulty = (row for row, line in enumerate(self._rows()) if not _holds(line[0], width))
            raise self.error(next(faulty, 0), f"expected {layout}")
        if not (is_finite := np.isfinite(table).all(axis=1)).all():
            raise self.error(int(is_finite.argmin()), "a number is not finite")
        return table

    def integers(self, table: Floats, what: str, least: int = -_LARGEST_INDEX) -> Integers:
        """Some columns of `numbers`, which must hold `what`."""
        fits = ((table == np.floor(table)) & (least <= table) & (table <= _LARGEST_INDEX)).all(axis=1)
        if not fits.all():
            raise self.error(int(fits.argmin()), f"expected {what}")
        return table.astype(np.int32)

    def error(self, row: int, fault: str) -> InputError:
        found = next(islice(self._rows(), row, None))
        line = self.text.count("\n", 0, found.start()) + 1
        return InputError(f"{self.source}:{line}: {fault}. The line is {found[0].strip()[:80]!r}.")

    def _rows(self) -> Iterator[re.Match[str]]:
        return _FILLED_LINE.finditer(self.text)


def fields_of(line: str) -> list[str]:
    return line.translate(_PLAIN).split()


def _holds(line: str, width: int) -> bool:
    try:
        return len([float(field) for field in fields_of(line)]) == width
    except ValueError:
        return False
