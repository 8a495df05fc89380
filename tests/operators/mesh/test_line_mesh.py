import re

import numpy as np
import pytest
from mesh_models import content

from asterlite.commands import *
from asterlite.errors import InputError

POINTS = {"A": (0, 0), "N4": (2, 0), "C": (2, 3)}


def test_points_and_lines_are_groups():
    mesh = line_mesh(
        POINTS,
        {"PIPE": ["A", "N4", "C"], "STAY": ["C", "A"]},
        divisions={"PIPE": [2, 3]},
        point_cells={"MASSES": "ENDS", "VALVE": ["C"]},
        node_groups={"ENDS": ["C", "A"]},
        cell_groups={"SOFT": ["STAY", "VALVE"]},
    )
    found = content(mesh.mesh)
    pipe = found["node groups"].pop("PIPE")
    assert [found["nodes"][name][:2] for name in pipe] == [[0, 0], [1, 0], [2, 0], [2, 1], [2, 2], [2, 3]]
    cells = [found["cells"][name][1:] for name in found["cell groups"].pop("PIPE")]
    assert cells == [pipe[k : k + 2] for k in range(5)]
    assert found["node groups"] == {
        "A": ["A"],
        "N4": ["N4"],
        "C": ["C"],
        "STAY": ["C", "A"],
        "ENDS": ["C", "A"],
    }
    assert found["cell groups"] == {"STAY": ["M6"], "MASSES": ["C", "A"], "VALVE": ["C"], "SOFT": ["M6", "C"]}
    assert (found["dimension"], repr(mesh)) == (2, "<a mesh: 6 nodes, 2 POI1, 6 SEG2>")


def test_one_point_makes_a_mesh():
    mesh = line_mesh({"P": (1, 2, 3)}, point_cells={"MASS": "P"})
    assert mesh.to_pandas().to_dict("records") == [{"NOEUD": "P", "COOR_X": 1, "COOR_Y": 2, "COOR_Z": 3}]
    assert content(mesh.mesh)["cells"] == {"P": ["POI1", "P"]}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"points": {}}, "at least one point"),
        ({"points": [(0, 0)]}, "points must be a dict"),
        ({"points": {"A B": (0, 0)}}, "'A B' in points is not a name"),
        ({"points": {"A": (0, float("nan"))}}, "point A needs 2 or 3 finite coordinates"),
        ({"points": {"A": "origin"}}, "point A needs 2 or 3 finite coordinates"),
        ({"segments": {"L": ["A", "c"]}}, "line L names c, which is not defined. Did you mean C?"),
        ({"segments": {"L": [("A", "C")]}}, "line L names ('A', 'C'), which is not defined."),
        ({"segments": {"L": "A"}}, "line L needs two points or more"),
        ({"segments": {"L": ["A", "A"]}}, "each different from the one before"),
        ({"segments": {"A": ["A", "C"]}}, "A would name two node groups"),
        ({"divisions": 0}, "must be a positive integer"),
        ({"divisions": 2.5}, "must be a positive integer"),
        ({"divisions": {"L": [1, 2]}}, "one for each of its 1 spans"),
        ({"divisions": {"K": 1}}, "divisions names K"),
        ({"divisions": 10**12}, "more than the limit"),
        ({"node_groups": {"G": []}}, "node group G is empty"),
        ({"cell_groups": {"G": "A"}}, "cell group G names A, which is not defined. It may name L."),
    ],
)
def test_a_mistake_is_named(arguments, message):
    with pytest.raises(InputError, match=re.escape(message)):
        line_mesh(**{"points": POINTS, "segments": {"L": ["A", "C"]}} | arguments)


CORNERS = {"A": (0, 0, 0), "B": (2, 0, 0), "C": (2, 2, 0), "D": (0, 2, 0)}


def along(mesh, group):
    return mesh.coordinates[mesh.cell_nodes(mesh.cell_groups[group], "SEG2")]


@pytest.mark.parametrize("segments", [{"L": ["A", "B", "C"]}, {"L": ["A", "B"], "M": ["C", "B"]}])
@pytest.mark.parametrize("turn", [0.3, np.pi / 2, 2.0])
def test_a_bend_is_an_arc_tangent_to_its_spans(segments, turn):
    points = CORNERS | {"C": (2 + 2 * np.cos(turn), 0, 2 * np.sin(turn))}
    mesh = line_mesh(points, segments, divisions=3, bends={"B": 0.5}, bend_divisions=6).mesh
    arc, centre = along(mesh, "B"), np.array([2 - 0.5 * np.tan(turn / 2), 0, 0.5])
    assert np.linalg.norm(arc - centre, axis=2) == pytest.approx(np.full((6, 2), 0.5))
    assert np.linalg.norm(arc[:, 1] - arc[:, 0], axis=1) == pytest.approx([np.sin(turn / 12)] * 6)
    assert mesh.coordinates[1] - centre == pytest.approx(
        0.5 * np.array([np.sin(turn / 2), 0, -np.cos(turn / 2)])
    )
    assert mesh.cell_count == 12


@pytest.mark.parametrize(("names", "bends", "cells"), [("ABCD", {"B": 1, "C": 1}, 18), ("ABC", {"B": 2}, 8)])
def test_bends_that_take_a_whole_span_leave_no_cell_there(names, bends, cells):
    mesh = line_mesh(CORNERS, {"L": list(names)}, bends=bends).mesh
    ends = along(mesh, "L")
    assert len(ends) == cells and np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1).min() > 0.1
    assert np.array_equal(ends[1:, 0], ends[:-1, 1])


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"bends": {"A": 1}}, "1 meet at A"),
        ({"bends": {"B": 1.5, "C": 1}}, "from B to C is 2 long, and its bends need 2.5"),
        ({"bends": {"B": -1}}, "positive radius"),
        ({"bends": {"X": 1}}, "names X"),
        ({"bends": {"B": 1}, "bend_divisions": 3}, "even"),
        ({"bends": {"B": 1}, "points": CORNERS | {"C": (3, 0, 0)}}, "straight on"),
    ],
)
def test_bends_that_cannot_be(keywords, message):
    with pytest.raises(InputError, match=message):
        line_mesh(**{"points": CORNERS, "segments": {"L": list("ABCD")}} | keywords)
