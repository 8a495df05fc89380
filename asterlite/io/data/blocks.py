"""Reading blocks of numbers from a file. A line of text ends a block, and so does the end of a sheet."""

import itertools
import re
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np

from asterlite.arrays import Floats, Integers
from asterlite.errors import InputError
from asterlite.io.data.fields import (
    MISSING,
    NUMBER,
    NUMBER_LIKE,
    DataFile,
    brief,
    has_number,
    is_comment,
    numbers_touch,
    set_apart,
    to_float,
    trimmed,
)
from asterlite.io.data.rows import DIGIT, STARTS_AS_NUMBER, likeliest_separator, numbers_end, row_lines

_TRAILING_COMMENT = re.compile(r"(?<=[0-9.])[ \t]++#(?![A-Z/0]+[!?]|N/A).*")


@dataclass(frozen=True)
class NumberBlock:
    file: DataFile
    separator: str | None
    indices: Integers  # of its lines
    heading: int | None  # the line of text just above it

    @cached_property
    def plain(self) -> Floats | None:
        """A row per line, if the block holds nothing but numbers, as many on each line."""
        return self.file.plain_numbers(self.indices, self.separator)

    @cached_property
    def rows(self) -> list[list[str]]:
        return [self.row(index) for index in self.indices.tolist()]

    def row(self, index: int) -> list[str]:
        return self.file.fields(index, self.separator)

    @cached_property
    def width(self) -> int:
        """Without the empty columns on the right."""
        return max(len(trimmed(row)) for row in self.rows) if self.plain is None else self.plain.shape[1]

    @cached_property
    def names(self) -> list[str]:
        """Those of the columns, if the heading can be read so."""
        if self.heading is None:
            return []
        names = self.row(self.heading)
        if is_comment(self.file.lines[self.heading]):
            names = trimmed([name for name in (names[0].lstrip("# "), *names[1:]) if name or self.separator])
        return [] if has_number(names) or len(trimmed(names)) > self.width else names

    @cached_property
    def _numbers(self) -> Floats:
        """The columns of numbers that every row must have, with NaN where a cell holds none."""
        if self.plain is not None:
            return self.plain
        ends = list(map(numbers_end, self.rows))
        width = max(ends)
        for index, row in zip(self.indices, self.rows, strict=True):
            if len(row) < width:
                full = self.indices[ends.index(width)]
                raise self.file.error(
                    index, f"this line has {len(row)} of the {width} columns that line {full + 1} has."
                )
        cells = [cell if NUMBER.fullmatch(cell) else "" for row in self.rows for cell in row[:width]]
        indices = np.repeat(self.indices, width).tolist()
        return self.file.numbers(cells, indices, self.separator).reshape(-1, width)

    def cells(self, column: int) -> list[str]:
        return [row[column] if column < len(row) else "" for row in self.rows]

    def holds_numbers(self, column: int) -> bool:
        return column < self.width and (self.plain is not None or has_number(self.cells(column)))

    def column(self, column: int) -> Floats:
        if column >= self.width:
            advice = " For values at a constant step, give PAS." if self.width == 1 else ""
            raise self.file.error(
                self.indices[0],
                f"the block that starts here has no column {column + 1}; it has {self.width}.{advice}",
            )
        if column < self._numbers.shape[1] and not np.isnan(self._numbers[:, column]).any():
            return self._numbers[:, column].copy()
        cells = self.cells(column)
        for index, cell in zip(self.indices, cells, strict=True):
            if not NUMBER.fullmatch(cell):
                raise self.file.error(
                    index, f"{brief(cell)} is not a number." if cell else f"column {column + 1} is empty."
                )
        return self.file.numbers(cells, self.indices.tolist(), self.separator)

    def row_by_row(self) -> tuple[Floats, Integers] | None:
        """All its numbers in reading order, and their lines, if only the last row is short of a full one."""
        if self.plain is not None:
            return self.plain.ravel(), np.repeat(self.indices, self.width)
        rows = [trimmed(row) for row in self.rows]
        cells = [cell for row in rows for cell in row]
        if any(len(row) < self.width for row in rows[:-1]) or not all(map(NUMBER.fullmatch, cells)):
            return None
        indices = np.repeat(self.indices, list(map(len, rows)))
        return self.file.numbers(cells, indices.tolist(), self.separator), indices

    def between_blank_lines(self) -> list["NumberBlock"]:
        first, *others = np.split(self.indices, np.flatnonzero(np.diff(self.indices) > 1) + 1)
        if not others:
            return [self]
        return [replace(self, indices=first), *(replace(self, indices=part, heading=None) for part in others)]

    def number_at(self, rank: int, column: int) -> float:
        """The number in a cell of the row of this rank, or NaN."""
        cells = self.row(self.indices[rank])[column : column + 1]
        return to_float(cells[0]) if has_number(cells) else np.nan

    @property
    def could_be_one_column(self) -> bool:
        """Whether its commas could as well be decimal ones."""
        return self.separator == "," and all(
            NUMBER.fullmatch(self.file.lines[i].strip()) for i in self.indices
        )


def joined(blocks: list[NumberBlock]) -> NumberBlock:
    if len(blocks) == 1:
        return blocks[0]
    return replace(blocks[0], indices=np.concatenate([block.indices for block in blocks]))


def read_blocks(path: Path, separator: str | None = None) -> list[NumberBlock]:
    """The blocks, at least one. The default separator is blanks, ';' or ',', as the file shows."""
    file = DataFile.read(path)
    for index in file.holding("#"):
        file.rewrite(index, _TRAILING_COMMENT.sub("", file.lines[index]))
    for index in np.flatnonzero(file.passing(numbers_touch)).tolist():
        file.rewrite(index, set_apart(file.lines[index]))
    separator = file.separator(separator) or likeliest_separator(file)
    padding = f' \t\f"{separator or ""}'
    filled = np.flatnonzero(file.passing(lambda line: line.strip(padding)))
    is_row = row_lines(file, separator, filled)
    blocks = []
    for sheet in np.split(filled, np.flatnonzero(np.diff(file.sheet_of(filled))) + 1):
        runs = np.split(sheet, np.flatnonzero(np.diff(is_row[sheet])) + 1)  # of rows and of text, in turn
        for upper, run in zip([None, *runs], runs if sheet.size else [], strict=False):
            heading = None if upper is None else int(upper[-1])
            if is_row[run[0]]:
                if heading is not None:
                    _check_line_above(file, separator, heading, run[0])
                blocks.append(NumberBlock(file, separator, run, heading))
            elif upper is not None:
                _check_line_below(file, separator, run[0])
    if blocks:
        return blocks
    first = next((i for i, line in enumerate(file.lines) if STARTS_AS_NUMBER.match(line)), None)
    if first is None:
        raise InputError(f"{path} holds no line of numbers.")
    raise file.error(
        first,
        f"no line holds only numbers, and this is the first to start with one: {brief(file.lines[first])}.",
    )


def split_where_series_restart(blocks: list[NumberBlock], column: int) -> list[NumberBlock]:
    """A blank line inside a rising series is harmless. It ends a block if the next row starts another."""
    found: list[NumberBlock] = []
    for block in blocks:
        rises = block.plain is not None and (np.diff(block.plain[:, column : column + 1], axis=0) > 0).all()
        parts = [block] if rises else block.between_blank_lines()
        series = [parts[:1]]
        for upper, lower in itertools.pairwise(parts):
            if _restarts(upper, lower, column):
                series.append([])
            series[-1].append(lower)
        found += [block] if len(series) == 1 else map(joined, series)
    return found


def _restarts(upper: NumberBlock, lower: NumberBlock, column: int) -> bool:
    if upper.width == 1 or lower.width == 1:  # as the levels of a nappe, beside its functions
        return upper.width != lower.width and len(lower.indices) > 1  # one short row is a damaged one
    falls = lower.number_at(0, column) <= upper.number_at(-1, column)
    return falls and len(upper.indices) > 1 and bool((np.diff(upper.column(column)) > 0).all())


def _check_line_below(file: DataFile, separator: str | None, index: int) -> None:
    """A damaged row must not pass for the text that ends a block: the rest would be lost silently."""
    line, fields = file.lines[index], file.fields(index, separator)
    if not is_comment(line) and (STARTS_AS_NUMBER.match(line) or _is_damaged_row(fields)):
        raise _not_a_row(file, index, fields)


def _check_line_above(file: DataFile, separator: str | None, index: int, first_row: int) -> None:
    """Nor must it pass for a title, though a title may start with a number."""
    if is_comment(file.lines[index]):
        return
    fields, row = file.fields(index, separator), file.fields(first_row, separator)
    if len(fields) == len(row) and _is_damaged_row(fields):
        raise _not_a_row(file, index, fields)
    if len(fields) == len(row) and has_number(fields) and all(map(DIGIT.search, fields)):
        file.warn(index, f"{brief(file.lines[index])} is not a row of numbers, so it is skipped.")
    whole_numbers = separator == "," and not re.search('[."]', file.lines[first_row])
    if whole_numbers and 1 < len(fields) < len(trimmed(row)):
        raise file.error(
            first_row,
            f"there are {len(row)} numbers under {len(fields)} names: commas seem to separate "
            "both columns and decimals. Separate the columns with semicolons.",
        )


def _is_damaged_row(fields: list[str]) -> bool:
    """Numbers, among what stands in for them: NaN, #DIV/0!, 1.2x."""
    return has_number(fields) and all(
        field in MISSING or field.startswith("#") or NUMBER_LIKE.match(field) for field in fields
    )


def _not_a_row(file: DataFile, index: int, fields: list[str]) -> InputError:
    wrong = next((field for field in fields if field and not NUMBER.fullmatch(field)), file.lines[index])
    return file.error(index, f"{brief(wrong)} is not a number. If this line is not data, start it with #.")
