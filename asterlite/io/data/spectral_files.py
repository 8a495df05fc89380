"""code_aster's text files of spectral matrices, and of fluid-elastic coefficients."""

import re
from pathlib import Path
from typing import NamedTuple

import numpy as np

from asterlite.arrays import Floats
from asterlite.errors import InputError
from asterlite.io.data.fields import NUMBER, DataFile, brief, is_comment

_SETTING = re.compile(r"\b(DIM|I|J)\s*=\s*([0-9]{1,9})\b")
_FACTORS = 11  # in a row of coefficients


def read_spectral_terms(path: Path) -> tuple[int, dict[tuple[int, int], Floats]]:
    """The dimension; and for each term (I, J), its rows of a frequency and two numbers."""
    file = DataFile.read(path)
    settings: dict[str, int] = {}
    terms: dict[tuple[int, int], Floats] = {}
    cells: list[tuple[str, int]] | None = None  # those of the term being read, with their lines
    for index, line in enumerate(file.lines):
        line = "" if is_comment(line) else line.upper()
        if cells is None:
            settings |= {name: int(value) for name, value in _SETTING.findall(line)}
            if "VALEUR" not in line:
                continue
            cells, line = [], line.partition("VALEUR")[2].lstrip(" \t=")
        values, end, _ = line.partition("FINSF")
        cells += [(cell, index) for cell in values.split()]
        if end:
            pair = settings.pop("I", 0), settings.pop("J", 0)
            if not 1 <= min(pair) <= max(pair) <= settings.get("DIM", 0):
                raise file.error(
                    index, "a term needs 'I = i' and 'J = j' before it, from 1 to that of 'DIM = n'."
                )
            if pair in terms or pair[::-1] in terms:
                raise file.error(index, f"the term {pair} comes twice. Give one triangle.")
            if not len(numbers := _numbers(file, cells)) or len(numbers) % 3:
                raise file.error(index, f"this term has {len(cells)} numbers, and each frequency takes 3.")
            terms[pair], cells = numbers.reshape(-1, 3), None
    if cells is not None or not terms:
        missing = "FINSF after its last values" if cells is not None else "term, which starts at 'VALEUR ='"
        raise InputError(f"{path} has no {missing}.")
    size = settings["DIM"]
    if len(terms) < size * (size + 1) // 2:
        file.warn(
            0,
            f"DIM = {size} has {size * (size + 1) // 2} terms, and the file has {len(terms)}. The others are "
            "zero.",
        )
    return size, terms


class CoefficientBlock(NamedTuple):
    starts: Floats  # of the ranges of reduced speed
    factors: Floats  # (ranges, 11)
    valid: tuple[float, float]


def read_coefficients(path: Path) -> dict[tuple[int, int], CoefficientBlock]:
    """By the kind of pitch, 1 if square and 2 if triangular, and by the number of the bundle."""
    file = DataFile.read(path)
    cells = [
        (cell, index)
        for index, line in enumerate(file.lines)
        if not is_comment(line) and re.search("[0-9]", line)  # the others part the blocks
        for cell in line.split()
    ]
    numbers, position = _numbers(file, cells), 0

    def take(count: int, what: str) -> Floats:
        nonlocal position
        if (position := position + count) > len(numbers):
            raise InputError(f"{path} ends before {what}.")
        return numbers[position - count : position]

    def take_count(what: str) -> int:
        if (value := float(take(1, what)[0])) < 1 or not value.is_integer():
            raise file.error(cells[position - 1][1], f"expected {what}, got {value:g}.")
        return int(value)

    blocks = {}
    for _ in range(take_count("the number of blocks")):
        key = take_count("the kind of pitch, 1 or 2"), take_count("the number of the bundle")
        ranges = take_count("the number of ranges of reduced speed")
        starts, (low, high) = (
            take(ranges, "the starts of the ranges"),
            take(2, "the limits of validity").tolist(),
        )
        if (np.diff(starts) <= 0).any():
            raise file.error(cells[position - 1][1], "the starts of the ranges must increase.")
        factors = take(_FACTORS * ranges, f"the {_FACTORS} factors of each range").reshape(ranges, -1)
        blocks[key] = CoefficientBlock(starts, factors, (low, high))
    if position < len(numbers):
        raise file.error(
            cells[position][1], f"numbers are left after the last block. A row has {_FACTORS} factors."
        )
    return blocks


def _numbers(file: DataFile, cells: list[tuple[str, int]]) -> Floats:
    for cell, index in cells:
        if not NUMBER.fullmatch(cell):
            raise file.error(index, f"{brief(cell)} is not a number.")
    return file.numbers([cell for cell, _ in cells], [index for _, index in cells], None)
