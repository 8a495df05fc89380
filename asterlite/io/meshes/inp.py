"""Reads the nodes, the elements and the sets of a CalculiX or Abaqus input file, and passes over the rest.

Node n is named Nn and element n Mn. Sets become groups, in upper case: neither program tells cases apart.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from asterlite.arrays import Integers
from asterlite.errors import InputError, UnsupportedError, listing, warn
from asterlite.files import read_text, system_path
from asterlite.mesh import limits
from asterlite.mesh.cell_types import CELL_TYPES, positions
from asterlite.mesh.mesh import Groups, Mesh
from asterlite.mesh.names import NameIndex, numbered, without_repeats

_FACES = "(?:S|STRI|SAX|CPS|CPE|CPEG|CAX|M3D|R3D)"
# The elements of each type of cell, and the order of their nodes if it is not code_aster's.
_ELEMENTS = {
    r"C3D4\D*": ("TETRA4", None),
    r"C3D5\D*": ("PYRAM5", None),
    r"(C3D|SC)6\D*": ("PENTA6", None),
    r"(C3D|SC|CSS)8\D*": ("HEXA8", None),
    r"C3D10\D*": ("TETRA10", None),
    r"C3D15\D*": ("PENTA15", "a b c d e f ab bc ca de ef fd ad be cf"),
    r"C3D20\D*": ("HEXA20", "a b c d e f g h ab bc cd da ef fg gh he ae bf cg dh"),
    rf"{_FACES}3(\D.*)?": ("TRIA3", None),
    rf"{_FACES}4(\D.*)?": ("QUAD4", None),
    rf"{_FACES}6(\D.*|5)?": ("TRIA6", None),
    rf"{_FACES}8(\D.*)?": ("QUAD8", None),
    rf"{_FACES}9(\D.*)?": ("QUAD9", None),
    r"(B|PIPE)[23][13]\D*|T[23]D2\D*|(SPRING|DASHPOT)[A2]|GAPUNI|CONN[23]D2": ("SEG2", None),
    r"(B|PIPE)[23]2\D*|T[23]D3\D*": ("SEG3", "a ab b"),
    r"MASS|ROTARYI|SPRING1|DASHPOT1|DCOUP3D": ("POI1", None),
}
_MOVING_NODES = {"SYSTEM", "NGEN", "NFILL", "NCOPY", "NMAP", "ELGEN", "ELCOPY"}
_FIELD = re.compile(r'(?:[^,"]|"[^"]*")+')  # a comma between quotes does not end it
_DEEPEST = 10  # files within files
_FLATTEN = "In Abaqus/CAE, write it with 'Do not use parts and assemblies in input files'."


class _Line(NamedTuple):
    text: str
    path: Path
    number: int

    @property
    def fields(self) -> list[str]:
        text = self.text.rstrip(", \t")
        return [each.strip() for each in (_FIELD.findall(text) if '"' in text else text.split(","))]

    def error(self, fault: str, kind: type[Exception] = InputError) -> Exception:
        return kind(f"{self.path}:{self.number}: {fault}")

    def integers(self) -> list[int]:
        fields = self.fields
        if not all(each.isdecimal() and len(each) < 11 for each in fields):
            raise self.error(f"expected whole numbers, got {self.text[:80]!r}.")
        return list(map(int, fields))


@dataclass
class _Card:
    """A line that starts with a star, and the lines of data after it."""

    head: _Line
    data: list[_Line] = field(default_factory=list)

    @property
    def keyword(self) -> str:
        return self.head.fields[0].lstrip("*").replace(" ", "").upper()

    @property
    def options(self) -> dict[str, str]:
        pairs = (each.partition("=") for each in self.head.fields[1:])
        return {name.strip().upper(): value.strip().strip('"') for name, _, value in pairs}


def parse_inp(path: Path) -> Mesh:
    reader = _Reader()
    for card in _cards(path):
        reader.read(card)
    return reader.mesh(path)


def _lines(path: Path, depth: int = 0) -> Iterator[_Line]:
    """Those that count, with the files that *INCLUDE and INPUT= name."""
    for number, text in enumerate(read_text(path, limits.MOST_TEXT_BYTES).split("\n"), 1):
        if not (text := text.strip()) or text.startswith("**"):
            continue
        line = _Line(text, path, number)
        keyword = _Card(line).keyword if text.startswith("*") else ""
        if keyword != "INCLUDE":
            yield line
        if keyword in ("INCLUDE", "NODE", "ELEMENT") and (name := _Card(line).options.get("INPUT")):
            if depth == _DEEPEST:
                raise line.error("the files include one another without end.")
            # Both programs look in the job's folder, even from a file that lies in another.
            places = [folder / system_path(name) for folder in (*path.parents[: depth + 1], Path())]
            if not (found := next((each for each in places if each.is_file()), None)):
                raise line.error(f"there is no file {places[0]} to include.")
            yield from _lines(found, depth + 1)


def _cards(path: Path) -> list[_Card]:
    cards: list[_Card] = []
    for line in _lines(path):
        if line.text.startswith("*"):
            cards.append(_Card(line))
        elif cards and cards[-1].head.text.endswith(",") and not cards[-1].data and "=" in line.text:
            cards[-1].head = cards[-1].head._replace(text=cards[-1].head.text + line.text)
        elif cards:
            cards[-1].data.append(line)
    return cards


def _node(line: _Line) -> tuple[int, list[float]]:
    """Coordinates that are left out are zero, and a normal may follow them."""
    number, *fields = line.fields
    try:
        point = [float(each.lower().replace("d", "e") or 0) for each in [*fields, "", "", ""][:3]]
        return int(np.int32(number)), point
    except (ValueError, OverflowError):
        raise line.error(f"expected a node's number and coordinates, got {line.text[:80]!r}.") from None


class _Reader:
    def __init__(self) -> None:
        self._nodes: dict[int, list[float]] = {}
        self._blocks: list[tuple[str, Integers]] = []  # a row for each element: its number, then its nodes
        self._sets: dict[str, dict[str, list[Integers]]] = {"NSET": {}, "ELSET": {}}
        self._parts: list[str] = []  # the cards *PART and *INSTANCE that were met
        self._passed_over: list[str] = []

    def read(self, card: _Card) -> None:
        keyword = card.keyword
        if keyword == "NODE":
            self._read_nodes(card)
        elif keyword == "ELEMENT":
            self._read_elements(card)
        elif keyword in self._sets:
            self._read_set(card)
        elif keyword in _MOVING_NODES and card.data:
            raise card.head.error(f"*{keyword} is not read. List the nodes and elements.", UnsupportedError)
        elif keyword in ("PART", "INSTANCE"):
            if keyword in self._parts or (keyword == "INSTANCE" and card.data):
                fault = f"an assembly is read only if it has one part, which is not moved. {_FLATTEN}"
                raise card.head.error(fault, UnsupportedError)
            self._parts.append(keyword)

    def _read_nodes(self, card: _Card) -> None:
        if card.options.get("SYSTEM", "R").upper() != "R":
            raise card.head.error("only Cartesian coordinates are read.", UnsupportedError)
        numbers = []
        for line in card.data:
            number, point = _node(line)
            if self._nodes.setdefault(number, point) != point:
                advice = f" {_FLATTEN}" if self._parts else ""
                raise line.error(f"node {number} was given before, at another place.{advice}")
            numbers.append(number)
        self._add(card, "NSET", np.array(numbers, int))

    def _read_elements(self, card: _Card) -> None:
        name = card.options.get("TYPE", "").upper()
        kinds = (kind for pattern, kind in _ELEMENTS.items() if re.fullmatch(pattern, name))
        if not (kind := next(kinds, None)):
            self._passed_over.append(name)
            self._add(card, "ELSET", np.empty(0, int))
            return
        if "AX" in name:
            warn(
                f"{card.head.path} has axisymmetric elements. CalculiX's matrices are those of a sector of "
                "2°: divide forces, and the stiffness of stops, by 180."
            )
        cell_type, layout = kind
        width, rows, row = 1 + CELL_TYPES[cell_type].node_count, [], list[int]()
        has_orienting_node = name.startswith(("B", "PIPE"))
        for line in card.data:
            if name.startswith("CONN") and not all([*line.fields, ""][:3]):  # to the ground
                self._passed_over.append(f"{name} of one node")
                continue
            row += line.integers()
            if len(row) >= width:
                if len(row) > (width + 1 if has_orienting_node else width):
                    raise line.error(f"element {row[0]} should have the {width - 1} nodes of a {name}.")
                rows.append(row[:width])
                row = []
        if row:
            raise card.data[-1].error(f"element {row[0]} lacks some of the {width - 1} nodes of a {name}.")
        table = np.array(rows, int).reshape(-1, width)
        table[:, 1 + np.array(positions(cell_type, layout))] = table[:, 1:].copy()
        self._blocks.append((cell_type, table))
        self._add(card, "ELSET", table[:, 0])

    def _read_set(self, card: _Card) -> None:
        kind, known = card.keyword, self._sets[card.keyword]
        if not card.options.get(kind):
            raise card.head.error(f"the set needs a name: {kind}=…")
        members = [np.empty(0, int)]
        if kind == "NSET" and (name := card.options.get("ELSET")):
            if not (cells := self._sets["ELSET"].get(name.upper())):
                raise card.head.error(f"{name[:80]!r} is no earlier set of elements.")
            members += [
                table[np.isin(table[:, 0], np.concatenate(cells)), 1:].ravel() for _, table in self._blocks
            ]
        for line in card.data:
            if "GENERATE" in card.options:
                first, last, step = [*line.integers(), 1, 1][:3]
                limits.check_count(last - first, limits.MOST_NODES, "members", f"{line.path}:{line.number}")
                members.append(np.arange(first, last + 1, step or 1))
                continue
            for each in filter(None, line.fields):
                name = each.strip('"').upper()
                name = name if name in known else name.rpartition(".")[2]  # after its instance
                if name not in known and not (name.isdecimal() and len(name) < 11):
                    raise line.error(f"{each[:80]!r} is neither a number nor an earlier set.")
                members += known.get(name) or [np.array([int(name)])]
        self._add(card, kind, without_repeats(np.concatenate(members)))

    def _add(self, card: _Card, kind: str, members: Integers) -> None:
        if name := card.options.get(kind):
            self._sets[kind].setdefault(name.upper(), []).append(members)

    def mesh(self, path: Path) -> Mesh:
        if not self._nodes:
            raise InputError(f"{path} has no *NODE.")
        if types := dict.fromkeys(self._passed_over):
            warn(f"{path}: the mesh leaves out the elements of type {listing(types)}.")
        node_numbers = np.array(list(self._nodes))
        cell_numbers = np.concatenate([np.empty(0, int), *(table[:, 0] for _, table in self._blocks)])
        nodes, cells = NameIndex(node_numbers), NameIndex(cell_numbers)
        if (repeat := cells.first_repeat()) is not None:
            raise InputError(f"{path}: element {cell_numbers[repeat]} is given twice.")
        blocks = []
        for cell_type, table in self._blocks:
            if ((found := nodes.find(table[:, 1:])) < 0).any():
                row, column = np.argwhere(found < 0)[0]
                cell, node = table[row, [0, 1 + column]]
                raise InputError(f"{path}: element {cell} has the node {node}, which no *NODE gives.")
            blocks.append((cell_type, found))
        mesh = Mesh.from_blocks(
            list(self._nodes.values()),
            blocks,
            self._groups("NSET", nodes),
            self._groups("ELSET", cells),
            numbered("N", node_numbers),
            numbered("M", cell_numbers),
        )
        return replace(mesh, source=str(path))

    def _groups(self, kind: str, index: NameIndex) -> Groups:
        """A range of numbers may span some that are not in use."""
        found = {name: index.find(np.concatenate(parts)) for name, parts in self._sets[kind].items()}
        return {name: without_repeats(members[members >= 0]) for name, members in found.items()}
