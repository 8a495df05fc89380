"""Finding a function's points in a file when the deck does not say where they are.

Whatever numbers are left over get a warning.
"""

import re
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import NoReturn

import numpy as np

from asterlite.arrays import Floats, Integers
from asterlite.errors import listing, setting
from asterlite.io.data.blocks import NumberBlock, joined, split_where_series_restart
from asterlite.io.data.fields import NUMBER, brief, has_number, is_comment, to_float, trimmed
from asterlite.io.data.rows import STARTS_AS_NUMBER, evenly_spaced

# The fourth line of a record from the Pacific Earthquake Engineering Research Center, in its two forms.
_PEER_HEADERS = (
    re.compile(rf"\s*NPTS\s*=\s*([0-9]+)[\s,]*DT\s*=\s*({NUMBER.pattern})", re.IGNORECASE),
    re.compile(rf"\s*([0-9]+)\s+({NUMBER.pattern})\s+NPTS\s*,\s*DT", re.IGNORECASE),
)
_NAME_OF_COUNTER = re.compile(r"|index|unnamed: ?0", re.IGNORECASE)
_NAME_OF_ABSCISSA = re.compile(r"(t|time|temps|inst|x|f|freq|frequency|period)(?![a-z])", re.IGNORECASE)


@dataclass(frozen=True)
class Points:
    columns: list[Floats]  # the abscissae, then the values
    lines: Integers  # of each point


def recognised_points(blocks: list[NumberBlock], count: int, result: str | None, rising: bool) -> Points:
    """`count` columns, the first of abscissae, which may be known to be `rising`.

    `result` is the name that the deck gives to the values.
    """
    if rising:
        blocks = split_where_series_restart(blocks, column=0)
    if count == 2 and (record := _peer_record(blocks[0])):
        _warn_of_what_follows(blocks[0], blocks[1:])
        return record
    block, others = with_continuations(blocks)
    block = _without_count(block)
    _warn_of_what_follows(block, others)
    if count == 2 and (pairs := _several_pairs(block)):
        return pairs
    first = _first_column(block, count)
    taken = range(first, first + count)
    points = Points([block.column(column) for column in taken], block.indices)
    named = [bool(_NAME_OF_ABSCISSA.match(_name(block, column))) for column in taken]
    if rising and named == [False, True] and [_rises(column) for column in points.columns] == [False, True]:
        points.columns.reverse()
    if not result or result.casefold() != _name(block, first + 1).casefold():
        _warn_of_other_columns(block, taken)
    return points


def points_at_step(blocks: list[NumberBlock], step: float) -> Points:
    """The file holds values alone, to be read row by row."""
    block = blocks[0]
    if block.could_be_one_column:
        block = replace(block, separator=None)
    _warn_of_what_follows(block, blocks[1:])
    if record := _peer_record(block):
        if len(record.lines) > 1 and not np.isclose(record.columns[0][1], step, atol=0):
            block.file.warn(block.indices[0] - 1, f"this step is not used, since PAS is {step:g}.")
        values, lines = record.columns[1], record.lines
    else:
        values, lines = _values_alone(_without_count(block))
    return Points([multiples(step, len(values)), values], lines)


def multiples(step: float, count: int) -> Floats:
    """0, step, 2 step... as they would be typed: 7 × 0.01 is 0.07, not 0.07000000000000001."""
    decimals = -int(Decimal(repr(float(step))).as_tuple().exponent)
    values = step * np.arange(count, dtype=float)
    return values.round(decimals) if 0 < decimals < 10 else values


def with_continuations(blocks: list[NumberBlock], column: int = 0) -> tuple[NumberBlock, list[NumberBlock]]:
    """The first block, with those that carry it on under its heading printed again; and the other blocks."""
    count = 1
    while count < len(blocks) and _carries_on(blocks[0], blocks[count - 1], blocks[count], column):
        count += 1
    return joined(blocks[:count]), blocks[count:]


def _carries_on(first: NumberBlock, upper: NumberBlock, lower: NumberBlock, column: int) -> bool:
    if first.heading is None or lower.heading is None:
        return False
    same_heading = trimmed(first.row(first.heading)) == trimmed(lower.row(lower.heading))
    column = max(column, _text_columns(first))
    return same_heading and lower.number_at(0, column) > upper.number_at(-1, column)


def _peer_record(block: NumberBlock) -> Points | None:
    """Values alone, several on a row, under a line that gives their number and their step."""
    if block.heading is None:
        return None
    header = next(filter(None, (form.match(block.file.lines[block.heading]) for form in _PEER_HEADERS)), None)
    if header is None or (block.width > 1 and len(block.indices) == int(header[1])):
        return None
    count, step = int(header[1]), to_float(header[2])
    values, lines = block.row_by_row() or _refuse_uneven_rows(block)
    if len(values) < count or values[count:].any() or not count or not 0 < step < np.inf:
        raise block.file.error(
            block.heading, f"this line announces {count} values at a step of {step:g}; {len(values)} follow."
        )
    return Points([multiples(step, count), values[:count]], lines[:count])  # zeros may fill the last row


def _refuse_uneven_rows(block: NumberBlock) -> NoReturn:
    index = next(
        index
        for index, row in zip(block.indices, block.rows, strict=True)
        if len(row) < block.width or not all(map(NUMBER.fullmatch, row[: block.width]))
    )
    raise block.file.error(index, f"this line does not hold {block.width} numbers, as a full row does.")


def _without_count(block: NumberBlock) -> NumberBlock:
    """Without a first line that gives the number of rows or of values, and perhaps their step."""
    first = trimmed(block.row(block.indices[0]))
    if len(block.indices) < 3 or len(first) > 2 or not first[0].isdigit():
        return block
    rest = replace(block, indices=block.indices[1:])
    second, last = (trimmed(block.row(index)) for index in rest.indices[[0, -1]])
    count = int(first[0])
    counts = len(rest.indices), (len(rest.indices) - 1) * len(second) + len(last)
    if len(first) == len(second) == 1:  # then only its being whole tells it from a value
        stands_out = not all(cell.lstrip("+-").isdigit() for cell in rest.cells(0))
    else:
        stands_out = len(first) != len(second) or rest.number_at(0, 0) < min(count, rest.number_at(1, 0))
    return rest if stands_out and count in (*counts, counts[1] / 2) else block


def _several_pairs(block: NumberBlock) -> Points | None:
    """Several pairs of abscissa and value on each row, to be read across, or down each pair of columns."""
    if block.width < 4 or block.width % 2 or len(block.indices) < 2 or len(set(trimmed(block.names))) > 2:
        return None
    if (numbers := block.row_by_row()) is None or len(numbers[0]) % 2:
        return None
    x, y, lines = numbers[0][::2], numbers[0][1::2], numbers[1][::2]
    if _rises(x) and (len(block.indices) > 2 or evenly_spaced(x)):
        return Points([x, y], lines)
    down = np.argsort(np.arange(len(x)) % (block.width // 2), kind="stable")
    return Points([x[down], y[down]], lines[down]) if evenly_spaced(x[down]) else None


def _rises(x: Floats) -> bool:
    return bool((np.diff(x) > 0).all())


def _name(block: NumberBlock, column: int) -> str:
    return block.names[column] if column < len(block.names) else ""


def _text_columns(block: NumberBlock) -> int:
    """How many columns on the left hold only labels, or nothing."""
    column = 0
    while not block.holds_numbers(column) and not any(map(STARTS_AS_NUMBER.match, block.cells(column))):
        column += 1
    return column


def _counts_rows(block: NumberBlock, column: int) -> bool:
    """As the index that pandas writes: rising whole numbers, with no name or with the name of an index."""
    if len(trimmed(block.names)) < column + 2 or not _NAME_OF_COUNTER.fullmatch(_name(block, column)):
        return False
    whole = all(block.row(index)[column].isdigit() for index in block.indices[[0, -1]])
    return whole and _rises(block.column(column))


def _first_column(block: NumberBlock, count: int) -> int:
    first = _text_columns(block)
    if not _counts_rows(block, first):
        return first
    if not block.holds_numbers(first + count) or not _rises(block.column(first + 1)):
        block.file.warn(
            block.indices[0],
            f"column {first + 1} seems only to number the rows, yet it is read as the abscissae. "
            f"For values at a constant step, give {setting('constant_step')}; if it is meant, give "
            f"{setting('abscissa_column')}.",
        )
        return first
    if not _NAME_OF_ABSCISSA.match(name := _name(block, first + 1)):
        block.file.warn(
            block.indices[0],
            f"column {first + 1} seems only to number the rows, so the abscissae are read in {name}. "
            f"{_choose()}",
        )
    return first + 1


def _values_alone(block: NumberBlock) -> tuple[Floats, Integers]:
    first = _text_columns(block)
    first += _counts_rows(block, first)
    if not any(block.holds_numbers(column) for column in range(first + 1, block.width)):
        return block.column(first), block.indices
    full_rows = replace(block, indices=block.indices[: max(len(block.indices) - 1, 1)])
    starts = np.append(full_rows.column(first), block.number_at(-1, first))
    rising = len(starts) > 9 and _rises(starts)
    if first or rising or evenly_spaced(starts) or len(set(trimmed(block.names))) == block.width:
        raise block.file.error(
            block.indices[0],
            f"{setting('constant_step')} reads values alone, row by row, but these columns seem to hold "
            f"different things. Give {setting('value_column')} to choose one.",
        )
    return block.row_by_row() or _refuse_uneven_rows(block)


def _warn_of_other_columns(block: NumberBlock, taken: range) -> None:
    if left := [column for column in range(taken.stop, block.width) if block.holds_numbers(column)]:
        read, unread = ([_name(block, c) or str(c + 1) for c in columns] for columns in (taken, left))
        block.file.warn(
            block.indices[0], f"the columns {listing(read)} are read, but not {listing(unread)}. {_choose()}"
        )


def _warn_of_what_follows(block: NumberBlock, others: list[NumberBlock]) -> None:
    file, end = block.file, int(block.indices[-1]) + 1
    if others:
        if others[0].heading == end and end not in file.sheets:
            cause = "this line of text ends the first block, so the numbers after it are not read. Remove it"
            file.warn(end, f"{cause}, or give {setting('abscissa_column')} if that is meant.")
        else:
            file.warn(others[0].indices[0], f"another block starts here, which is not read. {_choose()}")
        return
    for index in range(end, len(file.lines)):
        if has_number(block.row(index)) and not is_comment(file.lines[index]):
            file.warn(index, f"{brief(file.lines[index])} is not read. If it is not data, start it with #.")
            return


def _choose() -> str:
    return f"Give {setting('abscissa_column')} and {setting('value_column')} to choose the data."
