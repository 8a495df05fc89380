"""The fields of a data file's lines, and the numbers in them, as people and spreadsheets write them."""

import csv
import io
import itertools
import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from operator import methodcaller
from pathlib import Path

import numpy as np

from asterlite.arrays import Booleans, Floats, Integers
from asterlite.errors import InputError, warn
from asterlite.files import read_text
from asterlite.io.data import workbook

MOST_BYTES = 128 * 2**20
MOST_COLUMNS = 100_000
SAMPLED_LINES = 200  # enough to show a file's layout

_EXPONENT = r"(?:[eEdD][+-]?[0-9]++)?"
NUMBER = re.compile(rf"[+-]?(?:[0-9]++(?:\.[0-9]*+|,[0-9]++)?|[.,][0-9]++){_EXPONENT}")
# What was surely meant as a number, be it one or not.
NUMBER_LIKE = re.compile(r"[+\-(]?[.,]?[0-9][0-9eEdD.,+\-'’ )%]*+|[+-]?inf(?:inity)?", re.IGNORECASE)
MISSING = frozenset(["", "-", "nan", "NaN", "NAN", "NA", "N/A", "n/a", "#N/A", "null", "NULL", "None"])
_TO_PYTHON = str.maketrans("dD,", "ee.")
_TO_SHAPE = bytes.maketrans(b"123456789", b"000000000")
# A spreadsheet's error value, or a quoted cell with others after it.
_CELL_WITH_HASH = re.compile(r'\s*(?:#N/A|#[A-Z/0]+[!?]|"#[^"]*+"[,;\t|]++.)')
_REAL = rf"(?:[0-9]++\.[0-9]*+|\.[0-9]++){_EXPONENT}"
_ONLY_REALS = re.compile(rf"(?:\s*+[+-]?{_REAL}(?=[\s+-]|$))++\s*+")
_SIGN_THAT_TOUCHES = re.compile(r"(?<=[0-9.])(?=[+-])")
# With both marks, a cell shows which one groups thousands. Between commas only quotes make it one cell.
_DIGIT_GROUPS = r"[+-]?[0-9]{1,3}(?:(?:[,'’][0-9]{3})++\.|(?:\.[0-9]{3})++,)[0-9]++"
_GROUPED = re.compile(rf'(?<=[;\t"]){_DIGIT_GROUPS}(?=[;\t"]|$)|^{_DIGIT_GROUPS}(?=[;\t])')
_THOUSANDS = re.compile(r"[+-]?[1-9][0-9]{0,2},[0-9]{3}")


def to_float(cell: str) -> float:
    """It may have a decimal comma, or Fortran's D exponent."""
    return float(cell.translate(_TO_PYTHON))


def is_comment(line: str) -> bool:
    return line.lstrip(' \t"').startswith("#") and not _CELL_WITH_HASH.match(line)


def trimmed(row: list[str]) -> list[str]:
    """Without the empty cells with which a spreadsheet pads it."""
    return list(itertools.dropwhile(lambda cell: not cell, reversed(row)))[::-1]


def is_word(cell: str) -> bool:
    """Text, rather than a number, a damaged number or an empty cell."""
    return cell not in MISSING and not NUMBER_LIKE.fullmatch(cell)


def has_number(row: Iterable[str]) -> bool:
    return any(map(NUMBER.fullmatch, row))


def numbers_touch(line: str) -> bool:
    """As in 1.0E-02-2.0E-02: in Fortran's fixed widths, a sign can take the place of the blank."""
    return bool(_SIGN_THAT_TOUCHES.search(line) and _ONLY_REALS.fullmatch(line))


def set_apart(line: str) -> str:
    """With a blank between numbers that touch."""
    return _SIGN_THAT_TOUCHES.sub(" ", line) if numbers_touch(line) else line


def row_pattern(separator: str | None) -> re.Pattern[str]:
    """Matches a line of numbers and, between separators, of empty cells."""
    bare = rf"[+-]?(?:[0-9]++\.?[0-9]*+|\.[0-9]++){_EXPONENT}" if separator == "," else NUMBER.pattern
    cell = rf'(?:{bare}|"{NUMBER.pattern}")'
    if separator is None:
        return re.compile(rf"\s*+(?:{cell}(?:\s++|$))++")
    blanks = r"[^\S\t]*+" if separator == "\t" else r"\s*+"
    field = rf'{blanks}(?:{cell}|"")?+{blanks}'
    return re.compile(rf"(?=[^0-9]*+[0-9]){field}(?:{re.escape(separator)}{field})*+")


@dataclass(frozen=True)
class DataFile:
    """Lines are known by their index from 0. A separator of None stands for any run of blanks.

    A line's shape is the line with 0 for every digit. A million rows of numbers have few shapes, so
    checking each shape once checks every line, at little cost.
    """

    path: Path
    lines: list[str]
    shapes: list[str]
    shape_of_line: Integers
    sheets: dict[int, str]  # of a workbook: the name of each, by its first line

    @classmethod
    def read(cls, path: Path) -> "DataFile":
        sheets = {}
        if workbook.is_workbook(path):
            lines: list[str] = []
            for name, sheet in workbook.read_sheets(path, MOST_BYTES).items():
                sheets[len(lines)] = name
                lines += sheet
            text = "\n".join(lines)
        else:
            text = read_text(path, MOST_BYTES)
        if "\u00a0" in text or "\u202f" in text:
            # A no-break space between digits can only group thousands.
            text = re.sub(r"(?<=[0-9])[\u00a0\u202f](?=[0-9]{3})", "", text)
        text = text.replace("\u2212", "-")
        ranks: dict[bytes, int] = defaultdict(itertools.count().__next__)
        with io.BytesIO(f"{text}\n".encode().translate(_TO_SHAPE)) as shapes:
            shape_of_line = np.fromiter(map(ranks.__getitem__, shapes), np.intp)
        file = cls(path, text.split("\n"), [shape[:-1].decode() for shape in ranks], shape_of_line, sheets)
        for index in np.flatnonzero(file.passing(_GROUPED.search)).tolist():
            file.rewrite(index, _GROUPED.sub(_ungrouped, file.lines[index]))
        return file

    def separator(self, given: str | None) -> str | None:
        """The separator, if it is known."""
        return workbook.SEPARATOR if self.sheets else given

    def sheet_of(self, indices: Integers) -> Integers:
        return np.searchsorted(list(self.sheets), indices, side="right")

    def passing(self, test: Callable[[str], object]) -> Booleans:
        """Which lines pass a test that does not tell one digit from another."""
        return np.fromiter(map(test, self.shapes), bool, len(self.shapes))[self.shape_of_line]

    def holding(self, text: str) -> list[int]:
        """The lines that hold this text, which has no digit."""
        return list(np.flatnonzero(self.passing(lambda line: text in line)).tolist())

    def rewrite(self, index: int, line: str) -> None:
        self.lines[index], self.shape_of_line[index] = line, len(self.shapes)
        self.shapes.append(line)

    def where(self, index: int) -> str:
        start = max((start for start in self.sheets if start <= index), default=0)
        return f"{self.path}{f'[{self.sheets[start]}]' if self.sheets else ''}:{index - start + 1}"

    def error(self, index: int, message: str) -> InputError:
        return InputError(f"{self.where(index)}: {message}")

    def warn(self, index: int, message: str) -> None:
        warn(f"{self.where(index)}: {message}")

    def fields(self, index: int, separator: str | None) -> list[str]:
        line = self.lines[index]
        if '"' in line and len(separator or " ") == 1:
            try:
                text = line if separator else " ".join(line.split())
                fields = next(csv.reader([text], delimiter=separator or " ", skipinitialspace=True), [])
            except csv.Error as error:
                raise self.error(index, f"this line cannot be split: {error}.") from None
        else:
            fields = line.split(separator, MOST_COLUMNS)
        if len(fields) > MOST_COLUMNS:
            raise self.error(index, f"this line has more than {MOST_COLUMNS} columns, which is the limit.")
        return [field.strip() for field in fields] if separator else fields

    def plain_numbers(self, indices: Integers, separator: str | None) -> Floats | None:
        """A row for each line if they hold only unambiguous numbers: many times faster than cell by cell."""
        shapes = [self.shapes[rank] for rank in np.flatnonzero(np.bincount(self.shape_of_line[indices]))]
        if not all(map(row_pattern(separator).fullmatch, shapes)):
            return None
        lines = self.lines[indices[0] : indices[-1] + 1]
        if len(lines) > len(indices):
            lines = [self.lines[index] for index in indices.tolist()]
        marks = set("".join(shapes)) - {separator}
        if "," in marks and ("." in marks or not _commas_are_decimal(lines, separator)):
            return None
        rows: Iterable[str] = lines
        for mark in marks.intersection("dD,"):
            rows = map(methodcaller("replace", mark, mark.translate(_TO_PYTHON)), rows)
        try:
            values = np.loadtxt(rows, delimiter=separator, comments=None, ndmin=2)
        except (ValueError, TypeError):  # the latter for a separator that numpy does not take
            return None
        return values if np.isfinite(values).all() and values.shape[1] <= MOST_COLUMNS else None

    def numbers(self, cells: Sequence[str], indices: Sequence[int], separator: str | None) -> Floats:
        """The cells of the lines at `indices`, with NaN for those that are MISSING."""
        text = "\n".join("nan" if cell in MISSING else cell for cell in cells)
        if "," in text:
            commas = [rank for rank, cell in enumerate(cells) if "," in cell]
            first = cells[commas[0]]
            if "." in text:
                point = next(cell for cell in cells if "." in cell)
                raise self.error(
                    indices[commas[0]],
                    f"{first} has a comma, but {point} has a point. Use one decimal mark, "
                    "and no thousands separator.",
                )
            if separator != ";" and all(_THOUSANDS.fullmatch(cells[rank]) for rank in commas):
                raise self.error(
                    indices[commas[0]],
                    f"in {first} the comma could mark decimals or thousands. Write a decimal point, "
                    "or no separator.",
                )
        try:
            values = np.array(text.translate(_TO_PYTHON).split(), dtype=float)
        except ValueError:
            rank = next(
                i for i, cell in enumerate(cells) if cell not in MISSING and not NUMBER.fullmatch(cell)
            )
            raise self.error(indices[rank], f"{brief(cells[rank])} is not a number.") from None
        if (infinite := np.isinf(values)).any():
            rank = int(np.argmax(infinite))
            raise self.error(indices[rank], f"{brief(cells[rank])} is too large a number.")
        return values


def _ungrouped(number: re.Match[str]) -> str:
    return re.sub(r"[.,'’](?![0-9]*$)", "", number[0])


def _commas_are_decimal(lines: list[str], separator: str | None) -> bool:
    """Whether the first lines show it, in every column."""
    return separator == ";" or any(
        all("," in cell and not _THOUSANDS.fullmatch(cell.strip()) for cell in line.split(separator))
        for line in lines[:SAMPLED_LINES]
    )


def brief(text: str) -> str:
    """A piece of a file, as a message quotes it."""
    text = text.strip()
    return repr(text if len(text) <= 60 else text[:57] + "...")
