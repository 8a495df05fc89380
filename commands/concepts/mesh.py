"""The mesh, as a concept."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from asterlite.arrays import Floats, Integers
from asterlite.errors import InputError
from asterlite.mesh.drawing import draw
from asterlite.mesh.geometry import path_lengths
from asterlite.mesh.mesh import Mesh
from asterlite.stored import stored

from .concept import Concept


@stored("mesh concept")
@dataclass(eq=False, repr=False)
class MeshConcept(Concept):
    """`reuse` replaces `mesh`, so whatever holds this concept sees the groups that are added later."""

    noun = "a mesh"

    mesh: Mesh
    line: Integers | None = None  # the nodes of MODI_MAILLAGE's ABSC_CURV, in their order

    def abscissae(self) -> Floats:
        """The length along that line, at each of its nodes."""
        if self.line is None:
            raise InputError("lengths along the tube are not known. Call MODI_MAILLAGE with ABSC_CURV first.")
        return path_lengths(self.mesh.coordinates[self.line])

    def summary(self) -> str:
        return self.mesh.summary

    def to_pandas(self) -> pd.DataFrame:
        """A row per node, with its name and its coordinates."""
        columns = dict(zip(("COOR_X", "COOR_Y", "COOR_Z"), self.mesh.coordinates.T, strict=True))
        return pd.DataFrame({"NOEUD": self.mesh.node_names, **columns})

    def plot(self, ax: Any = None) -> Any:
        """Draw the cells and name the groups. Returns the matplotlib axes."""
        return draw(self.mesh, ax=ax)

    def getDimension(self) -> int:
        return self.mesh.dimension

    def getNumberOfNodes(self) -> int:
        return self.mesh.node_count

    def getNumberOfCells(self) -> int:
        return self.mesh.cell_count

    def getGroupsOfNodes(self) -> list[str]:
        return list(self.mesh.node_groups)

    def getGroupsOfCells(self) -> list[str]:
        return list(self.mesh.cell_groups)

    def hasGroupOfNodes(self, name: str) -> bool:
        return name in self.mesh.node_groups

    def hasGroupOfCells(self, name: str) -> bool:
        return name in self.mesh.cell_groups

    def LIST_GROUP_NO(self) -> list[tuple[str, int]]:
        """Each node group's name and size."""
        return [(name, len(nodes)) for name, nodes in self.mesh.node_groups.items()]

    def LIST_GROUP_MA(self) -> list[tuple[str, int, int]]:
        """Each cell group's name, size and highest dimension."""
        groups, dimensions = self.mesh.cell_groups, self.mesh.cell_dimensions
        return [(name, len(cells), int(dimensions[cells].max(initial=0))) for name, cells in groups.items()]
