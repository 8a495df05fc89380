"""Bars: axial stiffness alone, and mass in every direction."""

from typing import ClassVar

import numpy as np

from asterlite.arrays import Floats, Numbers
from asterlite.elements.base import LINEAR_PRODUCTS, SPRING, LineElements
from asterlite.elements.components import TRANSLATIONS


class Bar(LineElements):
    components: ClassVar[tuple[str, ...]] = TRANSLATIONS

    @classmethod
    def section_forces(cls) -> dict[str, str]:
        return {"N": "DX"}

    def stiffness(self) -> Floats:
        axis = self.frames[:, 0, : len(self.components)]
        stretch = np.hstack([-axis, axis])
        rigidity = self.material.young * self.section.area[:, 0] / self.length
        return rigidity[:, None, None] * (stretch[:, :, None] * stretch[:, None, :])

    def geometric_stiffness(self, forces: Floats) -> Floats:
        """A tension N resists the bar's rotation, as a string's does: by N/L across its axis."""
        axis = self.frames[:, 0, : len(self.components)]
        across = np.eye(axis.shape[1]) - axis[:, :, None] * axis[:, None, :]
        return (forces[..., 0].mean(axis=1) / self.length)[:, None, None] * np.kron(SPRING, across)

    def mass(self, lumped: bool = False) -> Floats:
        total = self.material.density * self.section.area[:, 0] * self.length
        shares = np.eye(2) / 2 if lumped else LINEAR_PRODUCTS
        return total[:, None, None] * np.kron(shares, np.eye(len(self.components)))

    def line_load(self, intensity: Floats) -> Floats:
        forces = self.length[:, None, None] * (LINEAR_PRODUCTS @ intensity[..., :3]) @ self.frames
        return forces[..., : len(self.components)].reshape(len(self.cells), -1)

    def at_integration_points(self, ends: Numbers) -> Numbers:
        return ends.mean(axis=-2, keepdims=True)


class PlaneBar(Bar):
    components = ("DX", "DY")
