"""Reads a mesh file of any format, which its content reveals."""

import re
from pathlib import Path

import numpy as np

from asterlite.errors import InputError, UnsupportedError
from asterlite.files import read_text
from asterlite.io.meshes.gmsh import parse_gmsh
from asterlite.io.meshes.inp import parse_inp
from asterlite.io.meshes.mail import parse_mail
from asterlite.mesh import limits
from asterlite.mesh.mesh import Mesh

_HEAD_BYTES = 1 << 16
_HDF5_SIGNATURE = b"\x89HDF"
_GMSH_OPENING = re.compile(rb"\$(MeshFormat|NOD)\b", re.IGNORECASE)
_MAIL_OPENING = re.compile(rb"\b(TITRE|COOR_[23]D|FINSF)\b", re.IGNORECASE)
_INP_OPENING = re.compile(rb"^[\x80-\xff \t]*\*(HEADING|NODE|INCLUDE|PART)\b", re.IGNORECASE | re.MULTILINE)
_INP_COMMENT = re.compile(rb"\*\*.*")
_OTHER_FORMATS = {
    re.compile(rb"\s*-1\s+\d+\s"): "an I-DEAS universal file",
    re.compile(rb"\s*ENREGISTREMENT DE TYPE"): "a GIBI file",
}


def file_format(path: Path) -> str:
    """'MED', 'GMSH', 'INP' or, failing those, 'ASTER' for a .mail file."""
    head = _bytes(path, _HEAD_BYTES)
    if not head:
        raise InputError(f"{path} is empty.")
    if head.startswith(_HDF5_SIGNATURE):
        return "MED"
    if head.startswith((b"\x1f\x8b", b"PK\x03\x04")):
        raise InputError(f"{path} is compressed. Unpack it first.")
    text = head.replace(b"\0", b"").replace(b"\r", b"\n")  # so that UTF-16 reads as ASCII
    gmsh, mail = _GMSH_OPENING.search(text), _MAIL_OPENING.search(text)
    if gmsh and not (mail and mail.start() < gmsh.start()):
        return "GMSH"
    if (inp := _INP_OPENING.search(text)) and not _MAIL_OPENING.search(
        _INP_COMMENT.sub(b"", text[: inp.start()])
    ):
        return "INP"
    for opening, description in _OTHER_FORMATS.items():
        if opening.match(text) and not mail:
            raise UnsupportedError(f"{path} is {description}. Export the mesh as MED instead.")
    return "ASTER"


def read_mesh(path: Path, med_name: str | None = None) -> Mesh:
    """The mesh of a .mail, MED, Gmsh or .inp file. `med_name` chooses among those of a MED file."""
    found = file_format(path)
    if found == "MED":
        from asterlite.io.meshes.med import read_med  # h5py is slow to import

        mesh = read_med(path, med_name)
    elif found == "GMSH":
        limits.check_count(path.stat().st_size, limits.MOST_TEXT_BYTES, "bytes", str(path))
        mesh = parse_gmsh(_bytes(path), str(path))
    elif found == "INP":
        mesh = parse_inp(path)
    else:
        mesh = parse_mail(read_text(path, limits.MOST_TEXT_BYTES), str(path))
    _check(mesh)
    return mesh


def _bytes(path: Path, count: int = -1) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(count)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}.") from error


def _check(mesh: Mesh) -> None:
    if not (is_finite := np.isfinite(mesh.coordinates).all(axis=1)).all():
        raise InputError(
            f"{mesh.source}: The coordinates of {mesh.node_names[is_finite.argmin()]} are not finite."
        )
    segments = np.flatnonzero(mesh.cell_dimensions == 1)
    first, second = (mesh.connectivity[mesh.offsets[segments] + end] for end in (0, 1))
    if len(loops := np.flatnonzero(first == second)):
        cell, node = mesh.cell_label(segments[loops[0]]), mesh.node_names[first[loops[0]]]
        raise InputError(f"cell {cell} has the node {node} at both its ends.")
