"""What is drawn of a mesh."""

from pathlib import Path

import numpy as np
import pytest
from external_models import block_input

from asterlite.commands import line_mesh
from asterlite.io.meshes.reading import read_mesh
from asterlite.mesh.mesh import Mesh
from asterlite.mesh.outline import Outline


def block(kind, counts):
    Path("job.inp").write_text(block_input(kind, counts, (3.0, 2.0, 1.0))[0])
    return read_mesh(Path("job.inp"))


def area(mesh, outline):
    points = mesh.coordinates[outline.faces]
    return np.linalg.norm(np.cross(points, np.roll(points, -1, axis=1)).sum(axis=1), axis=1).sum() / 2


@pytest.mark.parametrize("kind", ["C3D8", "C3D20"])
def test_a_solid_shows_its_outer_faces_alone(kind):
    outline = Outline.of(mesh := block(kind, (4, 3, 2)))
    assert len(outline) == 2 * (4 * 3 + 3 * 2 + 2 * 4)
    assert area(mesh, outline) == pytest.approx(22)


def test_two_tetrahedra_hide_the_face_that_they_share():
    points = [[0, 0, 0], [1, 0, 0], [0, 1, 0], [0, 0, 1], [0, 0, -1]]
    assert len(Outline.of(Mesh.from_blocks(points, [("TETRA4", [[0, 1, 2, 3], [2, 1, 0, 4]])]))) == 6


def test_a_thinned_solid_keeps_its_surface():
    mesh = block("C3D8", (24, 16, 8))
    outline = Outline.of(mesh).thinned(mesh.coordinates, 300)
    assert 150 < len(outline) <= 300
    assert area(mesh, outline) == pytest.approx(22, rel=0.01)


def test_a_thinned_line_keeps_its_length():
    points = {"A": (0, 0, 0), "B": (2, 0, 0), "C": (2, 1, 0)}
    mesh = line_mesh(points, {"L": list(points)}, divisions=1000).mesh
    segments = Outline.of(mesh).thinned(mesh.coordinates, 100).segments
    assert len(segments) <= 100
    assert np.linalg.norm(np.diff(mesh.coordinates[segments], axis=1), axis=2).sum() == pytest.approx(3)
