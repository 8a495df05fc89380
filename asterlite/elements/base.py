"""What every element type provides. An instance is a batch of elements, handled as whole arrays."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar, Self

import numpy as np

from asterlite.arrays import Floats, Integers, Numbers
from asterlite.elements.bodies import Bodies, inertia_of_moments
from asterlite.elements.components import COMPONENTS, ROTATIONS, SECTION_FORCES, TRANSLATIONS
from asterlite.elements.frames import angles_along, frames_from_angles, spans
from asterlite.elements.materials import Elastic
from asterlite.elements.properties import Properties
from asterlite.elements.sections import Sections, Taper

SPRING = np.array([[1.0, -1.0], [-1.0, 1.0]])
# ∫ NᵢNⱼ over a unit length, for linear shape functions.
LINEAR_PRODUCTS = np.array([[2.0, 1.0], [1.0, 2.0]]) / 6


@dataclass(frozen=True, eq=False)
class Elements(ABC):
    """Elements of one type and one node count.

    The d dofs of an element are the `components` of its first node, then those of its second.
    Matrices have the shape (elements, d, d) and load vectors (elements, d), both in global axes.
    """

    # Those of COMPONENTS that it has, in that order; then any scalar of its own, such as a warping.
    components: ClassVar[tuple[str, ...]]
    node_counts: ClassVar[tuple[int, ...]]
    # Whether the section forces at the ends allow for the load and the inertia in between.
    balances_loads: ClassVar[bool] = False

    cells: Integers  # (elements,)
    nodes: Integers  # (elements, nodes)
    points: Floats  # (elements, nodes, 3)
    properties: Properties
    material: Elastic  # arrays (elements,)

    @abstractmethod
    def stiffness(self) -> Floats: ...

    @abstractmethod
    def mass(self, lumped: bool = False) -> Floats: ...

    @abstractmethod
    def damping(self, stiff: Self, heavy: Self, lumped: bool = False) -> Floats:
        """The viscous damping. Rayleigh's takes K from `stiff` and M from `heavy`, on the same cells."""

    @abstractmethod
    def weight(self, gravity: Floats) -> Floats:
        """The nodal loads under the acceleration `gravity` (3,)."""

    @abstractmethod
    def bodies(self) -> Bodies:
        """Each element as a rigid body."""

    @abstractmethod
    def loss_factors(self) -> Floats:
        """η of each element, in its complex stiffness K(1 + iη)."""

    @abstractmethod
    def at_integration_points(self, ends: Numbers) -> Numbers:
        """Values (..., points, components) from those (..., nodes, components) at the nodes."""

    def geometric_stiffness(self, forces: Floats) -> Floats:
        """What section forces (elements, 2, 6), at the two ends and in local axes, add to the stiffness."""
        return np.zeros((len(self.cells), self.size, self.size))

    def thermal_motion(self) -> Floats:
        """The motion (elements, d) of each element, were it free to expand about its middle."""
        return np.zeros((len(self.cells), self.size))

    @classmethod
    def is_plane(cls) -> bool:
        return "DZ" not in cls.components

    @classmethod
    def rigid_motions(cls) -> list[int]:
        """The positions in COMPONENTS of those that it has."""
        return [rank for rank, name in enumerate(COMPONENTS) if name in cls.components]

    @classmethod
    def section_forces(cls) -> dict[str, str]:
        """The name of each section force that it has, and the local component on which that works."""
        return {SECTION_FORCES[rank]: COMPONENTS[rank] for rank in cls.rigid_motions()}

    @property
    def size(self) -> int:
        """d, the number of dofs of an element."""
        return self.nodes.shape[1] * len(self.components)

    @cached_property
    def length(self) -> Floats:
        return np.linalg.norm(spans(self.points), axis=1)

    @cached_property
    def frames(self) -> Floats:
        """The local axes (elements, 3, 3)."""
        given = self.properties.angles[self.cells]
        along = angles_along(spans(self.points), given[:, 2])
        return frames_from_angles(np.where(np.isnan(given), along, given))

    def rotation(self) -> Floats:
        """R (elements, d, d), which takes the dofs from global to local axes. Scalars stay as they are."""
        rotation = np.tile(np.eye(self.size), (len(self.cells), 1, 1))
        for vector in (TRANSLATIONS, ROTATIONS):
            if axes := [axis for axis, name in enumerate(vector) if name in self.components]:
                block = self.frames[:, axes][:, :, axes]
                for start in range(self.components.index(vector[axes[0]]), self.size, len(self.components)):
                    rotation[:, start : start + len(axes), start : start + len(axes)] = block
        return rotation

    def to_global(self, local: Floats) -> Floats:
        """Rᵀ A R."""
        rotation = self.rotation()
        return rotation.swapaxes(1, 2) @ local @ rotation


class LineElements(Elements):
    """Two-node elements with a section and a material, which take Rayleigh damping and line loads."""

    node_counts = (2,)
    deforms_in_shear: ClassVar[bool] = False

    @abstractmethod
    def line_load(self, intensity: Floats) -> Floats:
        """The nodal loads for a load per unit length that is linear between the two nodes.

        `intensity` (elements, 2, 6) holds its forces and moments at each node, in local axes.
        """

    @cached_property
    def section(self) -> Sections:
        return self.properties.sections[self.properties.section_index[self.cells]]

    @property
    def flexibility_factors(self) -> Floats:
        """(elements, 2), for bending about y and about z: 1, except in an elbow."""
        return self._of_elbows(self.properties.flexibility_factors)

    @property
    def stress_factors(self) -> Floats:
        return self._of_elbows(self.properties.stress_factors)

    def _of_elbows(self, factors: Floats | None) -> Floats:
        return np.ones((len(self.cells), 2)) if factors is None else factors[self.cells]

    def thermal_motion(self) -> Floats:
        growth = np.reshape(self.material.thermal_strain, (-1, 1)) * spans(self.points)
        return self._at_ends(np.hstack([growth / 2, 0 * growth])[:, None] * [[-1.0], [1.0]])

    def strain_load(self, strains: Floats) -> Floats:
        """The nodal loads that give a free element these (elements, 3): a stretch, and two curvatures."""
        section = self.section
        constants = np.stack([section.area, section.inertia_y, section.inertia_z], axis=-1)
        constants[..., 1:] /= self.flexibility_factors[:, None]
        local = np.zeros((len(self.cells), 2, 6))
        local[..., [0, 4, 5]] = np.where(strains[:, None] != 0, constants * strains[:, None], 0.0)
        local *= self.material.young[:, None, None] * [[-1.0], [1.0]]
        return self._at_ends((local.reshape(-1, 4, 3) @ self.frames).reshape(-1, 2, 6))

    def _at_ends(self, vectors: Floats) -> Floats:
        """Values (elements, 2, 6) along the six motions, on the element's dofs."""
        whole = np.zeros((len(self.cells), 2, len(self.components)))
        whole[..., : len(self.rigid_motions())] = vectors[..., self.rigid_motions()]
        return whole.reshape(len(self.cells), -1)

    def damping(self, stiff: Self, heavy: Self, lumped: bool = False) -> Floats:
        """αK + βM. A matrix whose factor is zero is not computed, since its data may be missing."""
        matrix = np.zeros((len(self.cells), self.size, self.size))
        if (alpha := self.material.stiffness_damping[:, None, None]).any():
            matrix += alpha * stiff.stiffness()
        if (beta := self.material.mass_damping[:, None, None]).any():
            matrix += np.where(beta != 0, beta * heavy.mass(lumped), 0.0)
        return matrix

    def loss_factors(self) -> Floats:
        return self.material.loss_factor

    def weight(self, gravity: Floats) -> Floats:
        return self._weight_of_areas(self.section.area, gravity)

    def _weight_of_areas(self, areas: Floats, gravity: Floats) -> Floats:
        """For an area that is linear between its values (elements, 2) at the nodes."""
        line_density = self.material.density[:, None] * areas
        intensity = np.zeros((len(self.cells), 2, 6))
        intensity[..., :3] = line_density[..., None] * (self.frames @ gravity)[:, None]
        return self.line_load(intensity)

    def bodies(self) -> Bodies:
        # Three Gauss points are exact: the integrands are of degree four at most.
        points, weights = np.polynomial.legendre.leggauss(3)
        along = (points + 1) / 2
        factors = (self.material.density * self.length)[:, None] * weights / 2
        masses = factors * self._between_ends(self.section.area, along, similar=2, one_side=1)
        mass = masses.sum(axis=1)
        centre = masses @ along / np.where(mass != 0, mass, 1.0)
        spread = self.length**2 * (masses * (along - centre[:, None]) ** 2).sum(axis=1)
        across = [(factors * moment).sum(axis=1) for moment in self._section_moments(along)]
        moments = np.einsum("eki,ke,ekj->eij", self.frames, [spread, *across], self.frames)
        first, last = self.points.swapaxes(0, 1)
        return Bodies(mass, first + centre[:, None] * (last - first), inertia_of_moments(moments))

    def _section_moments(self, along: Floats) -> list[Floats]:
        """∫ y² dA and ∫ z² dA at fractions of the length."""
        return [np.zeros(len(along))] * 2

    def _between_ends(self, ends: Floats, along: Floats, similar: int, one_side: int) -> Floats:
        """A section constant (elements, along), given its degree in the dimensions that vary."""
        degree = np.where(self.section.taper[:, :1] == Taper.SIMILAR, similar, one_side)
        return (ends ** (1 / degree) @ np.array([1 - along, along])) ** degree
