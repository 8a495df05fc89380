"""The file of dofs, and what CalculiX's rows stand for when they are not a node's displacement."""

import re
from dataclasses import replace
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
INCOMPATIBLE_DOFS = 9  # of an element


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


def true_unknowns(
    names: DofNames, stiffness: sparse.csr_array, mesh: Mesh | None
) -> tuple[DofNames, sparse.csr_array]:
    """Unknowns whose names tell what they are, and the matrix that gives the file's from them.

    In a rigid translation, all but the nodes' own displacements are null.
    """
    names = names.with_internal(np.flatnonzero(_are_incompatible_modes(names, stiffness)))
    is_rotation = _are_rotations(names, stiffness)
    names = replace(
        names,
        components=np.where(is_rotation, np.strings.replace(names.components, "D", "DR"), names.components),
    )
    if mesh is not None:
        names = names.with_internal(np.flatnonzero(_are_added(names, is_rotation, mesh)))
    return _on_mean_motions(names)


def _are_incompatible_modes(names: DofNames, stiffness: sparse.csr_array) -> Booleans:
    """C3D8I, S4 and B31 each add three nodes, at the end. Their dofs are coupled to those of no other
    element, and a translation of the true nodes alone puts no force on them."""
    rows = np.arange(len(names))
    elements = (len(names) - 1 - rows) // INCOMPATIBLE_DOFS  # counted from the last
    terms = stiffness.tocoo()
    first = terms.row[elements[terms.col] < elements[terms.row]].max(initial=-1) + 1
    is_added = rows >= first + (len(names) - first) % INCOMPATIBLE_DOFS
    # Next to a support, whose dofs the file leaves out, the forces do not cancel.
    return is_added & _feel_no_translation(stiffness, names, ~is_added)[is_added].any()


def _are_rotations(names: DofNames, stiffness: sparse.csr_array) -> Booleans:
    """A rigid body's rotations are written as the translations of a second node. Unlike a true node, it is
    not dragged along when all the others translate."""
    _, nodes = np.unique(names.nodes, return_inverse=True)
    between = stiffness.copy()
    between.data *= np.repeat(nodes, np.diff(between.indptr)) != nodes[between.indices]
    is_free = _feel_no_translation(between, names, ~names.is_internal)
    return (np.bincount(nodes, ~is_free)[nodes] == 0) & np.isin(names.components, TRANSLATIONS)


def _feel_no_translation(stiffness: sparse.csr_array, names: DofNames, is_moved: Booleans) -> Booleans:
    """The rows on which the forces cancel, whichever way the dofs `is_moved` translate."""
    translations = 1.0 * (names.components[:, None] == np.array(TRANSLATIONS)) * is_moved[:, None]
    forces, sizes = (abs(each @ translations).sum(axis=1) for each in (stiffness, abs(stiffness)))
    return forces < CANCELLED * sizes


def _are_added(names: DofNames, is_rotation: Booleans, mesh: Mesh) -> Booleans:
    """The rows of the nodes that CalculiX adds for rotations, and not of those that a wrong mesh lacks."""
    is_known = NameIndex(mesh.node_names).find(names.nodes) >= 0
    is_added = ~is_known & is_rotation
    if is_known.any() and (mesh.cell_dimensions < 3).any():
        # Those where shells or beams meet at an angle have numbers that follow a gap.
        numbers = np.array([int(re.sub(r"\D", "", name) or 0) for name in names.nodes])
        if (numbers[~is_known & ~is_added] > numbers[is_known].max() + 1).all():
            return ~is_known
    return is_added


def _on_mean_motions(names: DofNames) -> tuple[DofNames, sparse.csr_array]:
    """CalculiX makes solids of shells and beams. It puts several nodes across the section, and names them
    all, in a row, after the user's one. That one's displacement is here their mean, and the other unknowns
    are departures from it. Under a mass or a spring, the user's node has an earlier row, which is kept."""
    size, first = len(names), names.first_rows()
    identity, copies = sparse.eye_array(size, format="csr"), np.flatnonzero(first != np.arange(size))
    if len(np.unique(names.nodes[copies])) < 2:  # no element has one node: a lone repeat is a mistake
        return names, identity
    runs = np.cumsum(np.append(True, names.nodes[1:] != names.nodes[:-1]))
    is_averaged = np.bincount(first, runs != runs[first], size) == 0
    follows = sparse.csr_array((np.ones(len(copies)), (copies, first[copies])), (size, size))
    return names.with_internal(copies), identity + follows - sparse.diags_array(1.0 * is_averaged) @ follows.T


def rounding_after(written: sparse.csr_array, changed: sparse.csr_array, is_motion: Booleans) -> float:
    """The relative error of K on the mean motions: large terms across a shell cancel, and leave theirs.

    It is that of a typical row. Those of a supported edge are not typical: nothing cancels in them.
    """
    before, after = abs(written).sum(axis=1), (abs(changed) @ is_motion)[is_motion]
    cancellation = before.sum() / (np.median(after) * len(after) or np.inf)
    # The errors have both signs. A quarter of their sum gives about the error seen on plates.
    return ROUNDING * max(cancellation / 4, 1.0)
