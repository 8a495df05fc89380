"""Giving modes a norm, and the parameters that depend on it."""

from dataclasses import replace
from typing import TypeVar

import numpy as np

from asterlite.arrays import Integers, Numbers
from asterlite.elements.components import TRANSLATIONS
from asterlite.errors import InputError, listing, warn
from asterlite.modal import norms
from asterlite.modal.measures import generalized_value, participation, root_at
from asterlite.system.projection import fit_motion

from ...concepts.generalized import GeneralizedMatrix
from ...concepts.modes import GROUND_ACCELERATION, ComplexModes, Modes, Shapes

AnyModes = TypeVar("AnyModes", bound=Shapes)

NORMS = "MASS_GENE RIGI_GENE EUCL EUCL_TRAN TRAN TRAN_ROTA"
# The fields that are proportional to the shape.
LINEAR_FIELDS = ("DEPL", "SIEF", "EFGE", "SIPO", "DEGE", "EPSI", "FORC", "REAC")


def unknowns_of(modes: Shapes) -> Numbers:
    """The shapes on what their matrices act on: dofs, or generalized coordinates."""
    matrix, series = modes.origin.stiffness or modes.origin.mass, modes.series("DEPL")
    if not isinstance(matrix, GeneralizedMatrix):
        return modes.shapes
    if series.shapes is not None:
        return series.values.T
    if not modes.dofs.same_as(matrix.basis.dofs):
        raise InputError("these modes were restored on a part of the structure only.")
    return fit_motion(modes.shapes, matrix.basis.shapes)


def dofs_with(modes: Shapes, components: tuple[str, ...]) -> Integers:
    dofs = np.sort(np.concatenate([np.empty(0, int), *map(modes.dofs.positions, components)]))
    if not len(dofs):
        raise InputError(f"the modes have no component among {listing(components)}.")
    return dofs


def named_norm(modes: Shapes, name: str) -> Numbers:
    """The number by which to divide each shape."""
    if name in ("MASS_GENE", "RIGI_GENE"):
        return norms.root_of_form(unknowns_of(modes), *_terms_of_form(modes, name))
    norm = norms.length if name.startswith("EUCL") else norms.largest_component
    if name in ("EUCL", "TRAN_ROTA"):
        return norm(modes.series("DEPL").values.T)
    return norm(modes.shapes, dofs_with(modes, TRANSLATIONS))


def _terms_of_form(modes: Shapes, name: str) -> list[tuple[Numbers | float, Numbers]]:
    def values(which: str, keyword: str) -> Numbers:
        if (matrix := getattr(modes.origin, which)) is None:
            raise InputError(f"these modes come with no {which} matrix. Give it as {keyword}.")
        return matrix.values

    if not isinstance(modes, ComplexModes) or modes.origin.damping is None:
        return [(1.0, values("mass", "MASSE") if name == "MASS_GENE" else values("stiffness", "RAIDE"))]
    roots = root_at(modes.parameters["FREQ"], modes.parameters["AMOR_REDUIT"])
    if name == "MASS_GENE":
        return [(2 * roots, values("mass", "MASSE")), (1.0, values("damping", "AMOR"))]
    return [(roots**2, values("mass", "MASSE")), (-1.0, values("stiffness", "RAIDE"))]


def divided(modes: AnyModes, divisors: Numbers, norm: str) -> AnyModes:
    """The modes with each shape divided, and their parameters to match. NaN leaves a shape as it is."""
    parameters = dict(modes.parameters)
    undefined = np.isnan(divisors)
    if undefined.any():
        warn(
            f"The norm {norm} vanishes for NUME_ORDRE {listing(parameters['NUME_ORDRE'][undefined])}, "
            "which keep their former norm."
        )
    parameters["NORME"] = np.where(undefined, parameters.get("NORME", ""), norm)
    divisors = np.where(undefined, 1, divisors)[:, None]
    parameters |= {
        name: parameters[name] / divisors[:, 0] for name in GROUND_ACCELERATION if name in parameters
    }
    fields = {
        name: replace(series, values=series.values / divisors)
        for name, series in modes.fields.items()
        if name.startswith(LINEAR_FIELDS)
    }
    if dropped := [name for name in modes.fields if name not in fields]:
        warn(f"{listing(dropped)} cannot be rescaled with the modes. Call CALC_CHAMP again to have them.")
    scaled = replace(modes, parameters=parameters, fields=fields)
    scaled.parameters |= measures(scaled)
    return scaled


def measures(modes: Shapes) -> dict[str, Numbers]:
    """The generalized values and the participation, as far as the matrices are known."""
    origin, shapes, found = modes.origin, unknowns_of(modes), {}
    for name, matrix in (
        ("MASS_GENE", origin.mass),
        ("RIGI_GENE", origin.stiffness),
        ("AMOR_GENE", origin.damping),
    ):
        if matrix is not None:
            found[name] = generalized_value(matrix.values, shapes)
    if (
        isinstance(modes, Modes)
        and origin.mass is not None
        and not isinstance(origin.mass, GeneralizedMatrix)
    ):
        found.setdefault("AMOR_GENE", np.zeros(len(modes)))
        motions = np.column_stack([modes.dofs.uniform(axis) for axis in np.eye(3)])
        shares = participation(origin.mass.values, shapes, motions)
        for prefix, rows in (
            ("FACT_PARTICI", shares.factors),
            ("MASS_EFFE", shares.effective_masses),
            ("MASS_EFFE_UN", shares.shares),
        ):
            found |= {f"{prefix}_{axis}": row for axis, row in zip(TRANSLATIONS, rows, strict=True)}
    return found
