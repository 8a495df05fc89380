"""The file of dofs, and the nodes that CalculiX adds to a model."""

import re
from pathlib import Path

import numpy as np
from scipy import sparse

from asterlite.arrays import Booleans
from asterlite.elements.components import TRANSLATIONS
from asterlite.errors import InputError
from asterlite.files import read_text
from asterlite.io.matrices.dof_names import DofNames
from asterlite.mesh.limits import MOST_TEXT_BYTES
from asterlite.mesh.mesh import Mesh
from asterlite.mesh.names import NameIndex

_DOF = re.compile(r"(\d{1,10})(?:\.|\s*,\s*|\s+)([1-6])0*")
ROUNDING = 5e-14  # the largest relative error of a term, which is written with 14 digits
CANCELLED = 1e-9  # a sum this much smaller than its terms is zero


def read_dofs(path: Path) -> DofNames:
    """A line for each row: "12.3" is the third dof of node 12."""
    pairs = []
    for number, line in enumerate(read_text(path, MOST_TEXT_BYTES).split("\n"), 1):
        if found := _DOF.fullmatch(line := line.strip()):
            pairs.append((int(found[1]), int(found[2])))
        elif line:
            raise InputError(
                f"{path}:{number}: expected a node's number and a dof from 1 to 6, as in 12.3. "
                f"The line is {line[:80]!r}."
            )
    if not pairs:
        raise InputError(f"{path} names no dof.")
    return DofNames.of_numbers(*np.array(pairs).T)


def on_mean_motions(names: DofNames) -> tuple[DofNames, sparse.csr_array]:
    """New unknowns for shells and beams, and the matrix that gives the file's from them.

    CalculiX makes solids of these elements. It puts several nodes across the section, and names them all,
    in a row, after the user's one. That one's displacement is here their mean. The other unknowns are
    departures from the mean, and so are null in a rigid translation.
    """
    first = names.first_rows()
    copies = np.flatnonzero(first != np.arange(len(names)))
    # Anything but whole nodes that follow their namesakes is a mistake in the file.
    runs = np.cumsum(np.append(True, names.nodes[1:] != names.nodes[:-1]))
    if np.count_nonzero(np.bincount(runs[copies]) >= 3) < 2 or (runs[copies] != runs[first[copies]]).any():
        copies = copies[:0]
    size = len(names)
    means = sparse.csr_array((np.ones(len(copies)), (copies, first[copies])), (size, size))
    return names.with_internal(copies), sparse.eye_array(size, format="csr") + means - means.T


def with_added_nodes_internal(names: DofNames, stiffness: sparse.csr_array, mesh: Mesh | None) -> DofNames:
    """The nodes that CalculiX adds are numbered after the user's, and their dofs are no displacements."""
    is_added = _are_incompatible_modes(names, stiffness)
    if mesh is not None and (mesh.cell_dimensions < 3).any():
        # Where shells or beams meet at an angle, more nodes hold rotations. Their numbers follow a gap,
        # which tells them from the nodes that a wrong mesh lacks.
        is_known = NameIndex(mesh.node_names).find(names.nodes) >= 0
        numbers = np.strings.lstrip(names.nodes, "N").astype(int)
        if is_known.any() and (numbers[~is_known] > numbers[is_known].max() + 1).all():
            is_added |= ~is_known
    return names.with_internal(np.flatnonzero(is_added))


def _are_incompatible_modes(names: DofNames, stiffness: sparse.csr_array) -> Booleans:
    """C3D8I, S4 and B31 each add three nodes, at the end. Their nine dofs are coupled to those of no other
    element, and a translation of the true nodes alone puts no force on them."""
    rows = np.arange(len(names))
    elements = (len(names) - 1 - rows) // 9  # counted from the last
    terms = stiffness.tocoo()
    first = terms.row[elements[terms.col] < elements[terms.row]].max(initial=-1) + 1
    is_added = rows >= first + (len(names) - first) % 9
    translations = 1.0 * (names.components[:, None] == np.array(TRANSLATIONS)) * ~is_added[:, None]
    forces, sizes = (abs(each @ translations).sum(axis=1)[is_added] for each in (stiffness, abs(stiffness)))
    # Next to a support, whose dofs the file leaves out, the forces do not cancel.
    return is_added & (forces < CANCELLED * sizes).any()


def rounding_after(written: sparse.csr_array, changed: sparse.csr_array, is_motion: Booleans) -> float:
    """The relative error of K on the mean motions: large terms across a shell cancel, and leave theirs."""
    return ROUNDING * max(abs(written).sum() / (is_motion @ abs(changed) @ is_motion or np.inf), 1.0)
