"""Loads spread over elements, and the nodal loads that do the same work."""

from dataclasses import dataclass, replace

import numpy as np

from asterlite.arrays import Booleans, Floats, Integers, Numbers
from asterlite.elements.base import Elements, LineElements
from asterlite.stored import stored


@stored("gravity")
@dataclass(frozen=True, eq=False)
class Gravity:
    cells: Integers
    acceleration: Floats  # (3,)

    def on(self, batch: Elements) -> Floats:
        """The nodal loads (elements, d)."""
        return np.where(np.isin(batch.cells, self.cells)[:, None], batch.weight(self.acceleration), 0.0)


@dataclass(frozen=True, eq=False)
class LineLoad:
    """Forces and moments per unit length, linear along each cell."""

    cells: Integers  # increasing
    local: Booleans  # (cells,): given in the element's axes, or else in the global ones
    intensity: Numbers  # (cells, 2, 6), at the two nodes

    def on(self, batch: Elements) -> Numbers:
        """The nodal loads (elements, d)."""
        if np.iscomplexobj(self.intensity):
            real, imaginary = (replace(self, intensity=part(self.intensity)) for part in (np.real, np.imag))
            return real.on(batch) + 1j * imaginary.on(batch)
        _, loaded, rows = np.intersect1d(batch.cells, self.cells, assume_unique=True, return_indices=True)
        if not isinstance(batch, LineElements) or not loaded.size:
            return np.zeros((len(batch.cells), batch.size))
        given = self.intensity[rows]
        turned = (given.reshape(-1, 4, 3) @ batch.frames[loaded].swapaxes(1, 2)).reshape(given.shape)
        intensity = np.zeros((len(batch.cells), 2, 6))
        intensity[loaded] = np.where(self.local[rows, None, None], given, turned)
        return batch.line_load(intensity)


@stored("rotation")
@dataclass(frozen=True, eq=False)
class Rotation:
    """The centrifugal force on beams that turn steadily about an axis."""

    cells: Integers
    spin: Floats  # (3,): the angular velocity
    centre: Floats  # (3,): a point of the axis

    def on(self, batch: Elements) -> Floats:
        """The nodal loads (elements, d), for a force that is linear between the nodes."""
        is_turning = np.isin(batch.cells, self.cells)
        if not isinstance(batch, LineElements) or not is_turning.any():
            return np.zeros((len(batch.cells), batch.size))
        outwards = -np.cross(self.spin, np.cross(self.spin, batch.points - self.centre))
        line_density = np.where(
            is_turning[:, None], batch.material.density[:, None] * batch.section.area, 0.0
        )
        forces = line_density[..., None] * outwards @ batch.frames.swapaxes(1, 2)
        return batch.line_load(np.pad(forces, ((0, 0), (0, 0), (0, 3))))


@dataclass(frozen=True, eq=False)
class PreStrain:
    cells: Integers  # increasing
    strains: Floats  # (cells, 3): the stretch, and the curvatures about y and z

    def on(self, batch: Elements) -> Floats:
        """The nodal loads (elements, d)."""
        _, strained, rows = np.intersect1d(batch.cells, self.cells, assume_unique=True, return_indices=True)
        if not isinstance(batch, LineElements) or not strained.size:
            return np.zeros((len(batch.cells), batch.size))
        strains = np.zeros((len(batch.cells), 3))
        strains[strained] = self.strains[rows]
        return np.where(strains.any(axis=1, keepdims=True), batch.strain_load(strains), 0.0)
