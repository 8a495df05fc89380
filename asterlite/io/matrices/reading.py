"""Reads a matrix from a file of any format, which its content reveals.

- Matrix Market has a header, which says whether one triangle stands for both.
- CalculiX writes "row column value" for the upper triangle, and always the diagonal.
- Abaqus's COORDINATE format is the same, with both triangles.
- Its MATRIX INPUT format is "node, dof, node, dof, value", for one triangle or both.

All count from 1.
"""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from asterlite.arrays import Floats, Integers, Numbers
from asterlite.errors import InputError, UnsupportedError
from asterlite.files import read_text
from asterlite.io.matrices.columns import Columns, fields_of
from asterlite.io.matrices.dof_names import DofNames
from asterlite.io.matrices.terms import Terms
from asterlite.mesh.limits import MOST_TEXT_BYTES

CALCULIX_SUFFIXES = ".sti", ".mas"
_BANNER = "%%matrixmarket"
_EXPONENT = re.compile(r"[eE][-+]\d\d+$")


def read_matrix(path: Path) -> Terms:
    text = read_text(path, MOST_TEXT_BYTES)
    file = Columns.of(text, str(path))
    if (header := text[:1000].lstrip().lower().partition("\n")[0]).startswith(_BANNER):
        return _matrix_market(file, header.split()[1:])
    if file.first_row().startswith("*"):
        raise UnsupportedError(
            f"{path} starts with {file.first_row()[:40]!r}. Of Abaqus's files, asterlite reads those of "
            "*MATRIX OUTPUT, and not the matrices of an element or of a substructure."
        )
    if len(fields_of(file.first_row())) == 5:
        return _by_node_and_dof(file)
    table = file.numbers(3, "a row, a column and a value; or a node, a dof, a node, a dof and a value")
    terms = _mirrored(file, _positions(file, table), table[:, 2])
    if path.suffix.lower() in CALCULIX_SUFFIXES:
        if _EXPONENT.search(file.first_row()) and not _EXPONENT.search(text[-1000:].rstrip()):
            raise file.error(len(table) - 1, "the file is cut short, in its last number")
        return replace(terms, size=int(terms.rows[terms.rows == terms.columns].max(initial=-1)) + 1)
    return terms


def _positions(file: Columns, table: Floats) -> Integers:
    return file.integers(table[:, :2], "a row and a column, counted from 1", least=1) - 1


def _by_node_and_dof(file: Columns) -> Terms:
    table = file.numbers(5, "a node, a dof, a node, a dof and a value")
    nodes = file.integers(table[:, 0:4:2], "whole numbers of nodes").astype(np.int64)
    numbers = file.integers(table[:, 1:4:2], "numbers of dofs, counted from 1", least=1)
    base = int(numbers.max()) + 1
    labels, positions = np.unique(nodes * base + numbers, return_inverse=True)
    terms = _mirrored(file, positions.reshape(-1, 2), table[:, 4])
    return replace(terms, names=DofNames.of_numbers(*np.divmod(labels, base)))


def _mirrored(file: Columns, positions: Integers, values: Numbers) -> Terms:
    """With the other triangle, unless the file has terms that face each other."""
    rows, columns = positions.T
    low, high = np.minimum(rows, columns).astype(np.int64), np.maximum(rows, columns).astype(np.int64)
    keys = 2 * (high * (high.max(initial=0) + 1) + low) + (rows > columns)
    ordered = np.sort(keys)
    if len(repeated := ordered[1:][np.diff(ordered) == 0]):
        raise file.error(int(np.flatnonzero(keys == repeated[0])[1]), "this term was given before")
    if (np.diff(ordered // 2) == 0).any():
        return Terms(rows, columns, values, file.source)
    return _with_transpose(Terms(rows, columns, values, file.source))


def _with_transpose(half: Terms) -> Terms:
    off = half.rows != half.columns
    return replace(
        half,
        rows=np.append(half.rows, half.columns[off]),
        columns=np.append(half.columns, half.rows[off]),
        values=np.append(half.values, half.values[off]),
    )


def _matrix_market(file: Columns, header: list[str]) -> Terms:
    choices = "matrix", "coordinate array", "real double integer complex", "general symmetric"
    if len(header) != 4 or any(
        word not in among.split() for word, among in zip(header, choices, strict=True)
    ):
        raise InputError(
            f"{file.source}:1: expected a matrix of real, integer or complex values, general or symmetric. "
            f"The header says {' '.join(header)[:80]!r}."
        )
    is_dense, is_complex, is_half = header[1] == "array", header[2] == "complex", header[3] == "symmetric"
    sizes = file.first_row().split()
    if len(sizes) != 3 - is_dense or not all(each.isdecimal() and len(each) < 30 for each in sizes):
        raise file.error(0, "expected the numbers of rows and columns" + " and terms" * (not is_dense))
    size, width, *stated = map(int, sizes)
    if size != width:
        raise file.error(0, "the matrix must be square")
    count = stated[0] if stated else size * (size + 1) // 2 if is_half else size**2

    body, first = file.after_first_row(), 0 if is_dense else 2
    layout = "a row, a column and " * (not is_dense) + ("two parts of a value" if is_complex else "a value")
    table = body.numbers(first + 1 + is_complex, layout)
    if len(table) != count:
        raise InputError(
            f"{file.source}: the header promises {count:,} terms, and the file holds {len(table):,}."
        )
    values = table[:, first] + 1j * table[:, -1] if is_complex else table[:, first]
    if is_dense:  # column after column
        columns, rows = np.triu_indices(size) if is_half else np.divmod(np.arange(count), size)
    else:
        rows, columns = _positions(body, table).T
        if (is_outside := np.maximum(rows, columns) >= size).any():
            raise body.error(int(is_outside.argmax()), f"the header promises only {size} rows and columns")
    terms = Terms(rows, columns, values, file.source, size)
    if is_half and (rows > columns).any() and (is_above := rows < columns).any():
        raise body.error(int(is_above.argmax()), "a symmetric file holds one triangle, and this has both")
    return _with_transpose(terms) if is_half else terms
