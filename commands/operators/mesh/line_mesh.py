"""A mesh without a file."""

from collections.abc import Mapping, Sequence

from asterlite.mesh.builder import Divisions, Names, build_line_mesh

from ...concepts.mesh import MeshConcept
from ...session import current_session


def line_mesh(
    points: Mapping[str, Sequence[float]],
    segments: Names | None = None,
    *,
    divisions: Divisions = 1,
    bends: Mapping[str, float] | None = None,
    bend_divisions: int = 8,
    point_cells: Names | None = None,
    node_groups: Names | None = None,
    cell_groups: Names | None = None,
) -> MeshConcept:
    """Build a mesh of lines through points, which serves wherever one from LIRE_MAILLAGE does.

        mesh = line_mesh(
            points={"A": (0, 0, 0), "B": (1, 0, 0), "C": (1, 1, 0)},
            segments={"PIPE": ["A", "B", "C"]},
            divisions=10,
            point_cells={"VALVE": "B"},
            node_groups={"ENDS": ["A", "C"]},
        )

    points: 2 or 3 coordinates by name. Each point is a node, and a node group, of that name.
    segments: the points that each line passes through. A line is a group of SEG2 cells, and a node group
        in the order of the line.
    divisions: the number of cells from one point to the next: one number, or a dict by line (1 for a line
        left out) of a number or of a list with one for each span.
    bends: the radius to which each of these corners is rounded. The corner's node moves to the middle of
        the arc, whose cells are a group of the corner's name, and part of its line.
    bend_divisions: the even number of cells in each bend. `divisions` is then for what stays straight.
    point_cells: groups of POI1 cells, on points, lines or node groups. A node gets one cell at most.
    node_groups: unions of points, lines and earlier node groups.
    cell_groups: unions of lines, bends, groups of point cells and earlier cell groups.
    """
    groups = (point_cells or {}, node_groups or {}, cell_groups or {})
    concept = MeshConcept(
        build_line_mesh(points, segments or {}, divisions, *groups, bends or {}, bend_divisions)
    )
    concept.name = current_session().next_concept_name()
    return concept
