"""The mesh of a CalculiX or Abaqus input file."""

from pathlib import Path

import numpy as np
import pytest
from external_models import block_input

from asterlite import AsterliteWarning, InputError, UnsupportedError
from asterlite.io.meshes.reading import read_mesh
from asterlite.mesh.cell_types import CELL_TYPES

NODES = "*NODE\n1, 0, 0, 0\n2, 1, 0, 0\n3, 2, 0, 0\n"


def mesh_of(text):
    Path("job.inp").write_text(text)
    return read_mesh(Path("job.inp"))


def assert_middles_lie_between_their_corners(mesh):
    for cell, cell_type in enumerate(mesh.cell_types):
        at = dict(
            zip(CELL_TYPES[cell_type].layout.split(), mesh.coordinates[mesh.nodes_of_cell(cell)], strict=True)
        )
        for node, point in at.items():
            assert point == pytest.approx(np.mean([at[corner] for corner in node], axis=0))


@pytest.mark.parametrize(("kind", "cell_type"), [("C3D20R", "HEXA20"), ("S8R", "QUAD8"), ("C3D8I", "HEXA8")])
def test_elements_take_code_aster_s_order_of_nodes(kind, cell_type):
    mesh = mesh_of(block_input(kind, (2, 1, 1))[0])
    assert mesh.cell_types.tolist() == [cell_type] * 2
    assert_middles_lie_between_their_corners(mesh)
    assert not mesh.coordinates[mesh.node_groups["ROOT"], 0].any()


def test_a_quadratic_beam_has_its_middle_node_second():
    assert_middles_lie_between_their_corners(mesh_of(NODES + "*ELEMENT, TYPE=B32\n1, 1, 2, 3\n"))


def test_sets_includes_and_any_case():
    Path("parts").mkdir()
    Path("parts/nodes.msh").write_text("*Node, nset=Nall\n10, 1.5d0\n20, , 2.\n30, 0, 0, 3, 0, 0, 1\n")
    mesh = mesh_of(
        "** a comment\n*Heading\n a title, with commas\n*INCLUDE, INPUT=parts/nodes.msh\n"
        "*Element, type=B31,\n elset=Beams\n5, 10, 20, 30\n*element, type=mass\n7, 30\n"
        "*Nset, nset=range, generate\n10, 25, 5\n*NSET,NSET=more\n30, Range,\n*NSET, NSET=ends, ELSET=beams\n"
        "*Elset, elset=all\nbeams, 7\n*STEP\n*NODE PRINT, NSET=Nall\nU\n*NODE FILE\nU\n"
    )
    assert mesh.node_names.tolist() == ["N10", "N20", "N30"]
    assert mesh.coordinates.tolist() == [[1.5, 0, 0], [0, 2, 0], [0, 0, 3]]
    assert (mesh.cell_names.tolist(), mesh.connectivity.tolist()) == (["M5", "M7"], [0, 1, 2])
    groups = {name: members.tolist() for name, members in mesh.node_groups.items()}
    assert groups == {"NALL": [0, 1, 2], "RANGE": [0, 1], "MORE": [2, 0, 1], "ENDS": [0, 1]}
    assert mesh.cell_groups["ALL"].tolist() == [0, 1]


def test_an_unknown_element_is_left_out_with_a_warning():
    with pytest.warns(AsterliteWarning, match="type U1"):
        assert mesh_of(NODES + "*ELEMENT, TYPE=U1, ELSET=E\n1, 1, 2\n").cell_count == 0


@pytest.mark.parametrize(
    ("text", "error", "message"),
    [
        (NODES + "4, x, 0\n", InputError, "job.inp:5: expected a node's number"),
        (NODES + "1, 5, 0, 0\n", InputError, "job.inp:5: node 1 was given before"),
        (NODES + "*ELEMENT, TYPE=S3\n1, 1, 2\n", InputError, "lacks some of the 3 nodes"),
        (NODES + "*ELEMENT, TYPE=T3D2\n1, 1, 2, 3\n", InputError, "should have the 2 nodes"),
        (NODES + "*ELEMENT, TYPE=T3D2\n1, 1, 9\n", InputError, "the node 9"),
        (NODES + "*ELEMENT, TYPE=T3D2\n1, 1, 2\n1, 2, 3\n", InputError, "given twice"),
        (NODES + "*NSET, NSET=A\nB\n", InputError, "neither a number nor an earlier set"),
        (NODES + "*NSET, NSET=A, GENERATE\n1, 2000000000\n", InputError, "more than the limit"),
        ("*INCLUDE, INPUT=job.inp\n", InputError, "without end"),
        ("*INCLUDE, INPUT=all.msh\n", InputError, "no file all.msh"),
        ("*HEADING\n", InputError, r"no \*NODE"),
        (NODES + "*NGEN\n1, 3\n", UnsupportedError, "NGEN"),
        ("*PART, NAME=A\n" + NODES + "*INSTANCE, NAME=B, PART=A\n1, 0, 0\n", UnsupportedError, "not moved"),
    ],
)
def test_bad_files(text, error, message):
    with pytest.raises(error, match=message):
        mesh_of(text)


@pytest.mark.parametrize("opening", ["%***PART 1***", "% *NODE list", "TITRE\n*PART A\nFINSF"])
def test_stars_in_a_mail_file_do_not_make_it_an_input_file(opening):
    assert len(mesh_of(f"{opening}\nCOOR_3D\nA 0 0 0\nFINSF\nFIN\n").coordinates) == 1


def test_names_between_quotes_keep_their_commas():
    mesh = mesh_of(NODES + '*NSET, NSET="a, b"\n1\n*NSET, NSET="a, c"\n2\n')
    assert list(mesh.node_groups) == ["A, B", "A, C"]


def test_a_set_of_the_nodes_of_no_set():
    with pytest.raises(InputError, match="'TYPO' is no earlier set"):
        mesh_of(NODES + "*NSET, NSET=A, ELSET=TYPO\n")


@pytest.mark.parametrize(
    ("element", "message"), [("CONN3D2\n1,,2", "of one node"), ("CAX3\n1,1,2,3", "sector of 2°")]
)
def test_elements_that_deserve_a_warning(element, message):
    with pytest.warns(AsterliteWarning, match=message):
        mesh_of(f"{NODES}*ELEMENT, TYPE={element}\n")
