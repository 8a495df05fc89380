"""Stresses and strains in the sections of beams and bars, from their section forces.

Arrays have the shape (records, elements, nodes, 6), in local axes: N, Vy, Vz, Mt, My, Mz, or what derives
from each.
"""

import numpy as np

from asterlite.arrays import Floats, Numbers
from asterlite.elements.base import LineElements


def stresses(batch: LineElements, forces: Numbers) -> Numbers:
    """The stress that each section force gives alone; for the moments, in the fibre at +y or +z."""
    section = batch.section
    moduli = [
        1 / section.area,
        (section.shear_y if batch.deforms_in_shear else 1) / section.area,
        (section.shear_z if batch.deforms_in_shear else 1) / section.area,
        section.fibre_torsion / section.torsion,
        batch.stress_factors[:, :1] * section.fibre_z / section.inertia_y,
        -batch.stress_factors[:, 1:] * section.fibre_y / section.inertia_z,
    ]
    return forces * np.nan_to_num(np.stack(moduli, axis=-1))  # a bar may have an area alone


def extreme_stresses(batch: LineElements, forces: Floats) -> Floats:
    """The least and the greatest axial stress in each section: (records, elements, nodes, 2)."""
    axial, _, _, _, about_y, about_z = np.moveaxis(stresses(batch, forces), -1, 0)
    bending = np.where(batch.section.circular, np.hypot(about_y, about_z), np.abs(about_y) + np.abs(about_z))
    return np.stack([axial - bending, axial + bending], axis=-1)


def strains(batch: LineElements, forces: Numbers) -> Numbers:
    """The stretch, the two shear strains, the rate of twist and the two curvatures."""
    section = batch.section
    young, shear_modulus = batch.material.young[:, None], batch.material.shear_modulus[:, None]
    compliances = [
        1 / (young * section.area),
        batch.deforms_in_shear * section.shear_y / (shear_modulus * section.area),
        batch.deforms_in_shear * section.shear_z / (shear_modulus * section.area),
        1 / (shear_modulus * section.torsion),
        batch.flexibility_factors[:, :1] / (young * section.inertia_y),
        batch.flexibility_factors[:, 1:] / (young * section.inertia_z),
    ]
    about_shear_centre = forces.copy()
    about_shear_centre[..., 3] += section.offset_y * forces[..., 2] - section.offset_z * forces[..., 1]
    return about_shear_centre * np.nan_to_num(np.stack(compliances, axis=-1))
