"""Each format gives the same matrices, and what is wrong with them is said."""

from pathlib import Path

import numpy as np
import pytest
from scipy import io, sparse

from asterlite import AsterliteWarning, InputError, UnsupportedError
from asterlite.commands import *

K = np.array([[20.0, -10, 0, 1], [-10, 25, -15, 0], [0, -15, 15, 0], [1, 0, 0, 7]])
M = np.array([[2.0, 0.5, 0, 0], [0.5, 3, 0, 0], [0, 0, 1, 0], [0, 0, 0, 0]])
LABELS = [(1, 1), (1, 3), (7, 1), (7, 6)]
DOFS = [("N1", "DX"), ("N1", "DZ"), ("N7", "DX"), ("N7", "DRZ")]


def written(name, text):
    Path(name).write_text(text)
    return name


def terms(matrix, keep=lambda row, column: True):
    return [(i, j, matrix[i, j]) for j, i in np.ndindex(matrix.shape) if keep(i, j)]


def calculix(name, matrix):
    lines = (f"{i + 1} {j + 1} {value: .13e}\n" for i, j, value in terms(matrix, np.less_equal))
    return written(name, "".join(lines))


def coordinate(name, matrix):
    return written(
        name, "".join(f"{i + 1} {j + 1} {value: .15e}\n" for i, j, value in terms(matrix) if value)
    )


def matrix_input(name, matrix, keep=np.greater_equal, labels=LABELS):
    line = "{},{}, {},{}, {: .15e}\n".format
    lines = (line(*labels[i], *labels[j], value) for i, j, value in terms(matrix, keep) if value)
    return written(name, "".join(lines))


def market(convert, symmetry):
    def write(name, matrix):
        io.mmwrite(name, convert(matrix), symmetry=symmetry, comment="made by scipy")
        return name

    return write


SOURCES = {
    "numpy": lambda _, matrix: matrix,
    "lists": lambda _, matrix: matrix.tolist(),
    "scipy": lambda _, matrix: sparse.csc_matrix(matrix),
    "market": market(sparse.coo_array, "general"),
    "market, one triangle": market(sparse.coo_array, "symmetric"),
    "market, dense": market(np.array, "general"),
    "market, dense triangle": market(np.array, "symmetric"),
    "calculix": calculix,
    "coordinate": coordinate,
    "matrix input, lower": matrix_input,
    "matrix input, upper": lambda name, matrix: matrix_input(name, matrix, np.less_equal),
    "matrix input, both": lambda name, matrix: matrix_input(name, matrix, lambda *_: True),
}


@pytest.mark.parametrize("source", SOURCES.values(), ids=SOURCES)
def test_every_source_gives_the_same_matrices(source):
    given = source("k.mtx", K), source("m.mtx", M)
    matrices = external_matrices(*given, dofs=DOFS, damping=source("c.mtx", K / 8))
    for matrix, expected in zip(matrices, (K, M, K / 8), strict=True):
        assert np.array_equal(matrix.toNumpy(), expected)
    assert [matrices[0].dofs.describe(dof) for dof in (1, 3)] == ["DZ of node N1", "DRZ of node N7"]


def test_the_rows_may_come_in_any_order():
    order = [1, 2, 0, 3]
    stiffness, _ = external_matrices(K[order][:, order], M[order][:, order], [LABELS[row] for row in order])
    assert np.array_equal(stiffness.toNumpy(), K)


def test_the_dofs_of_calculix_are_found_beside_its_stiffness():
    written("job.dof", "1.1\n1.3\n7.1\n7.6\n")
    stiffness, mass = external_matrices(Path(calculix("job.sti", K)), calculix("job.mas", M))
    assert np.array_equal(mass.toNumpy(), M)
    assert stiffness.getMesh().to_pandas().NOEUD.tolist() == ["N1", "N7"]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_as_windows_and_fortran_write_it(encoding):
    text = "** Assembled stiffness\r\n1,1, 1,1, 2.5D+03\r\n\r\n2,1, 1,1,\t-1.0d3\r\n2,1, 2,1, 1000.,"
    Path("k.mtx").write_bytes(text.encode(encoding))
    stiffness, _ = external_matrices("k.mtx", np.eye(2))
    assert stiffness.toNumpy().tolist() == [[2500, -1000], [-1000, 1000]]


def test_a_complex_stiffness_is_hysteretic():
    io.mmwrite("k.mtx", sparse.coo_array(K * (1 + 0.1j)), symmetry="symmetric")
    assert external_matrices("k.mtx", M, DOFS)[0].toNumpy() == pytest.approx(K * (1 + 0.1j))


@pytest.mark.parametrize("mass_of_support", [5.0, 1e36])
def test_a_penalty_blocks_its_dof_and_an_internal_node_is_no_motion(mass_of_support):
    labels = [(-1, 1), (1, 1), (2, 1)]
    stiffness, mass = external_matrices(
        matrix_input("k.mtx", np.array([[900.0, 0, 0], [0, 1e36, -8], [0, -8, 8]]), labels=labels),
        matrix_input("m.mtx", np.diag([1.0, mass_of_support, 2]), labels=labels),
    )
    modes = CALC_MODES(MATR_RIGI=stiffness, MATR_MASS=mass, OPTION="TOUT")
    assert modes.parameters["OMEGA2"] == pytest.approx([4, 900])
    assert modes.parameters["MASS_EFFE_DX"] == pytest.approx([2, 0])
    assert modes.parameters["MASS_EFFE_UN_DX"][0] == pytest.approx(2 / 7 if mass_of_support == 5 else 1)
    assert stiffness.getMesh().getNumberOfNodes() == 2
    static = MODE_STATIQUE(MATR_RIGI=stiffness, MODE_STAT=_F(NOEUD="N1", AVEC_CMP="DX"))
    assert static.to_pandas("DEPL").DX.tolist() == pytest.approx([1, 1])


def changed(matrix, value, *places):
    matrix = matrix.copy()
    for place in places:
        matrix[place] = value
    return matrix


# Each two of its dofs have a positive mass, but not the three together.
INDEFINITE = np.array([[1, 0.9, -0.9, 0], [0.9, 1, 0.9, 0], [-0.9, 0.9, 1, 0], [0, 0, 0, 1]])


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"mass": M[:3, :3]}, "sizes differ: the mass matrix has 3 rows, and dofs names 4"),
        ({"dofs": DOFS[:3]}, "sizes differ: the stiffness matrix has 4 rows"),
        ({"damping": np.eye(5)}, "sizes differ: the damping matrix"),
        ({"mass": M[:3]}, "must be square"),
        ({"mass": None}, "scipy or numpy matrix"),
        ({"mass": [[1, 2], [3]]}, "rows of different lengths"),
        ({"dofs": [*DOFS[:3], (1, 3)]}, "names DZ of node N1 twice: for rows 2 and 4"),
        ({"dofs": None}, "need names"),
        ({"dofs": [*DOFS[:3], ("N7", "UX")]}, r"dofs\[3\]: the component must be one of DX"),
        ({"dofs": [*DOFS[:3], ("N7", 0)]}, "from 1 to 6"),
        ({"dofs": ["N1", "N2", "N3", "N4"]}, r"dofs\[0\] must be a node and a component"),
        ({"dofs": [None] * 4}, "no dof is the motion of a node"),
        ({"stiffness": changed(K, -9.99, (0, 1))}, "not symmetric: between DX of node N1 and DZ of node N1"),
        ({"stiffness": np.triu(K)}, "one triangle alone"),
        ({"stiffness": changed(K, np.nan, (2, 2))}, "not finite, on DX of node N7"),
        ({"mass": changed(M, np.inf, (0, 0))}, "not finite"),
        ({"stiffness": changed(K, 0, (3, 3))}, "no diagonal term"),
        ({"mass": changed(M, -1e-3, (2, 2))}, "DX of node N7 a negative mass"),
        ({"mass": changed(M, 0.1, (2, 3), (3, 2))}, "negative mass to a motion of DX of node N7 and DRZ"),
        ({"mass": INDEFINITE}, "negative mass to 1 of its motions"),
        ({"mass": M * (1 + 1j)}, "must be real"),
        ({"mass": "absent.mtx"}, "cannot read absent.mtx"),
        ({"stiffness": "job.mas", "mass": "job.sti"}, "comes first"),
        ({"mesh": 20}, "must be a mesh"),
    ],
)
@pytest.mark.parametrize("unit", [1.0, 1e-12])
def test_bad_matrices(changes, message, unit):
    given = {"stiffness": K, "mass": M, "dofs": DOFS} | changes
    with pytest.raises(InputError, match=message):
        external_matrices(**{name: unit * x if isinstance(x, np.ndarray) else x for name, x in given.items()})


MARKET = "%%MatrixMarket matrix coordinate real symmetric\n"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (MARKET + "4 4 99999999999999\n1 1 1\n", "promises 99,999,999,999,999 terms, and the file holds 1"),
        (MARKET + "4 4 1\n1 1 1\n2 2 1\n", "promises 1 terms, and the file holds 2"),
        (MARKET + "99999999999 99999999999 1\n1 1 1\n", "sizes differ"),
        ("%%MatrixMarket matrix array real general\n9999999 9999999\n1\n", "promises"),
        (MARKET + "% note\n4 4 1\n5 1 1\n", "m.mtx:4: the header promises only 4 rows"),
        (MARKET + "4 4 2\n2 1 1\n1 2 1\n", "m.mtx:4: a symmetric file holds one triangle"),
        (MARKET + "4 3 0\n", "must be square"),
        (MARKET + "4 4\n", "numbers of rows and columns and terms"),
        (MARKET.replace("real", "pattern") + "4 4 1\n1 1\n", "The header says"),
        (MARKET.replace("symmetric", "general") + "4 4 2\n1 1 1\n2 1 1\n", "not symmetric"),
        ("0 0 1.0\n1 1 1.0\n", "m.mtx:1: expected a row and a column, counted from 1"),
        ("1 1 1.0\n1.5 2 1.0\n", "m.mtx:2: expected a row and a column"),
        ("1 1 1.0\n\n2 2 1,5\n", "m.mtx:3: expected a row, a column and a value"),
        ("1 1 1.0\n2 2", "m.mtx:2: expected"),
        ("1 1 1.0\n2 2 NaN\n", "m.mtx:2: a number is not finite"),
        ("1 1 1.0\n2 2 1.0\n1 1 1.0\n", "m.mtx:3: this term was given before"),
        ("1 1 1.0\n9 9 1.0\n", "m.mtx has 9 rows, and dofs names 4"),
        ("1,1, 1,1, 1.0\n3,2, 3,2, 1.0\n", "terms on DY of node N3, which dofs lacks"),
        ("\n", "holds no number"),
    ],
)
def test_bad_files(text, message):
    with pytest.raises(InputError, match=message):
        external_matrices(K, written("m.mtx", text), DOFS)


def test_a_file_of_calculix_that_is_cut_short():
    lines = Path(calculix("job.mas", M)).read_text().splitlines()
    with pytest.raises(InputError, match=r"job\.mas has 3 rows"):
        external_matrices(calculix("job.sti", K), written("job.mas", "\n".join(lines[:-1])), DOFS)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1.1\n1.3\n7.1\n1.1\n", "DX of node N1 twice"),
        ("1.1\n1.1\n7.1\n7.6\n", "twice"),
        ("1.1\n1.0\n", ":2:"),
    ],
)
def test_bad_files_of_dofs(text, message):
    with pytest.raises(InputError, match=message):
        external_matrices(calculix("job.sti", K), calculix("job.mas", M), written("job.dof", text))


def test_the_matrices_of_a_substructure_are_another_format():
    with pytest.raises(UnsupportedError, match="MATRIX OUTPUT"):
        external_matrices(written("k.mtx", "** ELEMENT NUMBER 0\n*USER ELEMENT, NODES=2, LINEAR\n"), M, DOFS)


def test_a_motion_with_neither_stiffness_nor_mass_is_pointed_out():
    with pytest.warns(AsterliteWarning, match="neither stiffness nor mass"):
        external_matrices(np.ones((2, 2)), np.ones((2, 2)), DOFS[:2])
