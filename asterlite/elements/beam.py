"""Straight beams of Timoshenko and Euler, uniform or tapered, with the shear centre off the centroid.

The local dofs are u, v, w, θx, θy, θz at each node. Bending is written once, on (v₁, Lθ₁, v₂, Lθ₂),
and placed in both planes.
"""

from typing import ClassVar, NamedTuple

import numpy as np

from asterlite.arrays import Floats, Integers, Numbers
from asterlite.elements.base import LINEAR_PRODUCTS, SPRING, LineElements
from asterlite.elements.components import COMPONENTS
from asterlite.elements.sections import Taper

AXIAL, TWIST = np.array([0, 6]), np.array([3, 9])
# The deflection and the rotation of the second end, when the first is held.
TIP_MOTION = np.array([[-1.0, -1.0, 1.0, 0.0], [0.0, -1.0, 0.0, 1.0]])
# ∫ NᵢHⱼ over a unit length, for linear Nᵢ and Hermite's cubic Hⱼ; then ∫ NᵢHⱼ′.
LINEAR_BY_CUBIC = np.array([[21.0, 3.0, 9.0, -2.0], [9.0, 2.0, 21.0, -3.0]]) / 60
LINEAR_BY_SLOPE = np.array([[-6.0, 1.0, 6.0, -1.0], [-6.0, -1.0, 6.0, 1.0]]) / 12
# The nodal forces and moments of the load ξ(1 − ξ), over those of a unit load.
PARABOLA_OVER_UNIFORM = np.tile(np.repeat([1 / 6, 1 / 5], 3), 2)

# In a tapered element, the root of this order of each constant is linear along x (by Taper).
# For ONE_SIDE, geometry would swap the two inertias: these orders give code_aster's matrices, which
# converge to the same beam.
ROOT_ORDERS = {"area": (1, 2, 1), "inertia_y": (1, 4, 1), "inertia_z": (1, 4, 3), "torsion": (1, 4, 3)}
GAUSS_POINTS = 20


class Plane(NamedTuple):
    """A plane of bending."""

    dofs: Integers  # deflection and rotation, at each node
    sign: float  # of the rotation, against the slope
    inertia: str
    shear: str
    offset: str  # the shear centre deflects by the centroid's deflection + sign × offset × θx


PLANES = (
    Plane(np.array([1, 5, 7, 11]), 1.0, "inertia_z", "shear_y", "offset_z"),
    Plane(np.array([2, 4, 8, 10]), -1.0, "inertia_y", "shear_z", "offset_y"),
)


def _pattern(a: float, b: float, c: float, d: float, e: float, f: float) -> list[list[float]]:
    """A bending matrix that is the same seen from either end."""
    return [[a, b, c, d], [b, e, -d, f], [c, -d, a, -b], [d, f, -b, e]]


# The consistent mass of the deflection and of the sections' rotation, as factors of 1, φ and φ².
TRANSLATION_MASS = np.array(
    [
        _pattern(13 / 35, 11 / 210, 9 / 70, -13 / 420, 1 / 105, -1 / 140),
        _pattern(7 / 10, 11 / 120, 3 / 10, -3 / 40, 1 / 60, -1 / 60),
        _pattern(1 / 3, 1 / 24, 1 / 6, -1 / 24, 1 / 120, -1 / 120),
    ]
)
ROTATION_MASS = np.array(
    [
        _pattern(6 / 5, 1 / 10, -6 / 5, 1 / 10, 2 / 15, -1 / 30),
        _pattern(0, -1 / 2, 0, -1 / 2, 1 / 6, -1 / 6),
        _pattern(0, 0, 0, 0, 1 / 3, 1 / 6),
    ]
)


class TimoshenkoBeam(LineElements):
    """With shear deformation and rotary inertia."""

    components: ClassVar[tuple[str, ...]] = COMPONENTS
    balances_loads = True
    deforms_in_shear: ClassVar[bool] = True

    def stiffness(self) -> Floats:
        """The inverse of the exact flexibility of the element, held at its first node."""
        young, shear_modulus, length = self.material.young, self.material.shear_modulus, self.length
        local = np.zeros((len(length), 12, 12))
        inverse_area = self._compliance("area")[0]
        _place(local, AXIAL, _times(young / (length * inverse_area), SPRING))
        _place(local, TWIST, _times(shear_modulus / (length * self._compliance("torsion")[0]), SPRING))
        for plane, flexibility in zip(PLANES, self.flexibility_factors.T[::-1], strict=True):
            turn, coupling, deflection = flexibility * self._compliance(plane.inertia)
            deflection += 2 * (1 + self.material.poisson) * self._shear(plane) * inverse_area / length**2
            adjugate = np.stack([turn, -coupling, -coupling, deflection], axis=1).reshape(-1, 2, 2)
            tip = _times(young / (length**3 * (deflection * turn - coupling**2)), adjugate)
            self._place_bending(local, plane, TIP_MOTION.T @ tip @ TIP_MOTION)
        return self.to_global(self._about_centroid(local))

    def geometric_stiffness(self, forces: Floats) -> Floats:
        """That of Euler's beam, for both kinds. The torque plays no part."""
        length, area = self.length, self._mean("area")
        offset_y, offset_z = self._mean("offset_y"), self._mean("offset_z")
        tension, (shear_y, shear_z) = forces[..., 0].mean(axis=1), forces[:, 1, 1:3].T
        moment_y, moment_z = forces[..., 4], forces[..., 5]
        local = np.zeros((len(length), 12, 12))
        for plane in PLANES:
            self._place_bending(local, plane, _times(tension / length, ROTATION_MASS[0]))

        def change(dof: int, factors: Floats | float = 1.0) -> Floats:
            """The linear form Δ(factor × dof), from the first node to the second."""
            form = np.zeros((len(length), 12))
            form[:, [dof, dof + 6]] = np.array([-1.0, 1.0]) * factors
            return form

        def add(factors: Floats, first: Floats, second: Floats) -> None:
            """To the quadratic form qᵀGq, a product of two linear ones."""
            product = factors[:, None, None] * first[:, :, None] * second[:, None, :]
            local[:] += (product + product.swapaxes(1, 2)) / 2

        v, w, twist, about_y, about_z = range(1, 6)
        inertias = np.column_stack([self._mean("inertia_y"), self._mean("inertia_z")])
        gyration = (inertias / self.flexibility_factors).sum(axis=1) / area + offset_y**2 + offset_z**2
        add(tension * gyration / length, change(twist), change(twist))
        add(-2 / length, change(v), change(twist, moment_y))
        add(-2 / length, change(w), change(twist, moment_z))
        add(-length / 3 * shear_y, change(twist), change(about_y))
        add(-length / 3 * shear_z, change(twist), change(about_z))
        for end, sign in enumerate((1.0, -1.0)):
            at_end = np.tile(np.eye(12)[6 * end :, None], (1, len(length), 1))
            add(sign * moment_z[:, end], at_end[twist], at_end[about_y])
            add(-sign * moment_y[:, end], at_end[twist], at_end[about_z])
        add(2 * tension * offset_y / length, change(twist), change(w))
        add(-2 * tension * offset_z / length, change(twist), change(v))
        add(
            2 / length,
            change(twist),
            change(twist, offset_z[:, None] * moment_y - offset_y[:, None] * moment_z),
        )
        return self.to_global(self._about_centroid(local))

    def mass(self, lumped: bool = False) -> Floats:
        """That of a uniform element with the mean section."""
        line_density = self.material.density * self.length
        total = line_density * self._mean_area()
        polar = line_density * (self._mean("inertia_y") + self._mean("inertia_z"))
        local = self._lumped_mass(total, polar) if lumped else self._consistent_mass(total, polar)
        return self.to_global(local)

    def line_load(self, intensity: Floats) -> Floats:
        length = self.length[:, None]
        local = np.zeros((len(length), 12))
        for dofs in (AXIAL, TWIST):
            local[:, dofs] = length * intensity[..., dofs[0]] @ LINEAR_PRODUCTS
        for plane in PLANES:
            force, moment = intensity[..., plane.dofs[0]], plane.sign * intensity[..., plane.dofs[1]]
            work = length * force @ LINEAR_BY_CUBIC + moment @ LINEAR_BY_SLOPE
            local[:, plane.dofs] = work * self._levers(plane)
        return (local.reshape(-1, 4, 3) @ self.frames).reshape(-1, 12)

    def weight(self, gravity: Floats) -> Floats:
        """A similar taper has less area than a linear one, by (√A₁ − √A₂)² ξ(1 − ξ)."""
        roots, similar = np.sqrt(self.section.area), self.section.taper[:, 0] == Taper.SIMILAR
        hollow = similar * (roots[:, 0] - roots[:, 1]) ** 2
        uniform = self._weight_of_areas(np.column_stack([hollow, hollow]), gravity)
        return super().weight(gravity) - uniform * PARABOLA_OVER_UNIFORM

    def mass_centre_errors(self) -> Floats:
        """How far `mass` puts each element's centre from where it is, as a fraction of the length."""
        first, last = self.section.area.T
        return np.abs(last - first) / (12 * self._mean_area())

    def at_integration_points(self, ends: Numbers) -> Numbers:
        return np.stack([ends[..., 0, :], ends.mean(axis=-2), ends[..., 1, :]], axis=-2)

    def _section_moments(self, along: Floats) -> list[Floats]:
        return [
            self._between_ends(self.section.inertia_z, along, similar=4, one_side=1),
            self._between_ends(self.section.inertia_y, along, similar=4, one_side=3),
        ]

    def _shear(self, plane: Plane) -> Floats:
        return self._mean(plane.shear) if self.deforms_in_shear else np.zeros(len(self.cells))

    def _consistent_mass(self, total: Floats, polar: Floats) -> Floats:
        local = np.zeros((len(total), 12, 12))
        offset_squared = self._mean("offset_y") ** 2 + self._mean("offset_z") ** 2
        _place(local, AXIAL, _times(total, LINEAR_PRODUCTS))
        _place(local, TWIST, _times(polar + total * offset_squared, LINEAR_PRODUCTS))
        sheared = (self._shear(PLANES[0]) != 0) & (self._shear(PLANES[1]) != 0)
        for plane in PLANES:
            gyration = sheared * self._mean(plane.inertia) / (self._mean_area() * self.length**2)
            phi = 24 * (1 + self.material.poisson) * self._shear(plane) * gyration
            powers = (total / (1 + phi) ** 2)[:, None] * phi[:, None] ** np.arange(3)
            bending = np.tensordot(powers, TRANSLATION_MASS, 1)
            bending += np.tensordot(gyration[:, None] * powers, ROTATION_MASS, 1)
            self._place_bending(local, plane, bending)
            if offset_squared.any():
                # The mass lies at the centroid, which twisting about the shear centre moves sideways.
                moment = -plane.sign * total * self._mean(plane.offset)
                coupling = _times(moment, LINEAR_BY_CUBIC) * self._levers(plane)[:, None]
                local[:, TWIST[:, None], plane.dofs] = coupling
                local[:, plane.dofs[:, None], TWIST] = coupling.swapaxes(1, 2)
        return self._about_centroid(local)

    def _lumped_mass(self, total: Floats, polar: Floats) -> Floats:
        rotary = [
            total * self.length**2 / 105 + 2 / 15 * self.material.density * self.length * self._mean(inertia)
            for inertia in ("inertia_y", "inertia_z")
        ]
        diagonal = np.tile(np.stack([total / 2] * 3 + [polar / 2, *rotary], axis=1), 2)
        return diagonal[:, :, None] * np.eye(12)

    def _about_centroid(self, local: Floats) -> Floats:
        """A matrix on the motion of the shear centre, brought to the nodes."""
        offsets = [self._mean(plane.offset) for plane in PLANES]
        if not np.any(offsets):
            return local
        change = np.tile(np.eye(12), (len(local), 1, 1))
        for plane, offset in zip(PLANES, offsets, strict=True):
            change[:, plane.dofs[::2], TWIST] = plane.sign * offset[:, None]
        return change.swapaxes(1, 2) @ local @ change

    def _compliance(self, constant: str) -> Floats:
        """∫ (1 − ξ)ᵏ / constant(ξ) dξ along the element, for k = 0, 1, 2: (3, elements)."""
        first, last = getattr(self.section, constant).T
        integrals = np.repeat([[1], [1 / 2], [1 / 3]], len(first), axis=1)
        if (tapered := first != last).any():
            order = np.array(ROOT_ORDERS[constant])[self.section.taper[tapered, 0], None]
            # With the root's logarithm as the variable, Gauss's rule stays exact for a steep taper.
            growth = np.log1p((last - first)[tapered] / first[tapered])[:, None] / order
            points, weights = np.polynomial.legendre.leggauss(GAUSS_POINTS)
            log_root = growth * (points + 1) / 2
            lever = 1 - np.expm1(log_root) / np.expm1(growth)
            density = np.exp((1 - order) * log_root) * growth / np.expm1(growth)
            integrals[:, tapered] = [(lever**power * density) @ weights / 2 for power in range(3)]
        return integrals / first

    def _mean(self, constant: str) -> Floats:
        return getattr(self.section, constant).mean(axis=1)

    def _mean_area(self) -> Floats:
        first, last = self.section.area.T
        frustum = (first + last + np.sqrt(first * last)) / 3
        return np.where(self.section.taper[:, 0] == Taper.SIMILAR, frustum, (first + last) / 2)

    def _levers(self, plane: Plane) -> Floats:
        """The factors (elements, 4) that turn the plane's dofs into (v₁, Lθ₁, v₂, Lθ₂)."""
        return np.where([False, True, False, True], plane.sign * self.length[:, None], 1.0)

    def _place_bending(self, local: Floats, plane: Plane, bending: Floats) -> None:
        levers = self._levers(plane)
        _place(local, plane.dofs, bending * (levers[:, :, None] * levers[:, None, :]))


class EulerBeam(TimoshenkoBeam):
    """Without shear deformation or rotary inertia in bending."""

    deforms_in_shear = False


def _times(factors: Floats, matrix: Floats) -> Floats:
    return factors[:, None, None] * matrix


def _place(local: Floats, dofs: Integers, block: Floats) -> None:
    local[:, dofs[:, None], dofs] = block
