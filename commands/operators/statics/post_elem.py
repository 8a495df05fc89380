"""POST_ELEM."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from asterlite.arrays import Floats, Integers
from asterlite.elements.beam import TimoshenkoBeam
from asterlite.elements.bodies import Bodies, join
from asterlite.elements.frames import angles_along, twist_towards
from asterlite.errors import warn
from asterlite.results.series import Series

from ...concepts import roles
from ...concepts.field import NodalField
from ...concepts.model import Model
from ...concepts.result import Origin, Result, Static
from ...concepts.structure import MASS, build_structure
from ...concepts.table import Table, frame_of_rows
from ...syntax import (
    INFO,
    TITRE,
    Block,
    Choice,
    Factor,
    Instance,
    Keywords,
    Real,
    When,
    at_most_one,
    command,
    exactly_one,
    given,
    inert,
    unsupported,
)
from ..shared.elements import selected_elements
from ..shared.records import RECORDS, select_records
from ..shared.selection import CELLS, EVERYWHERE, cell_groups, listed_cells
from .fields import energies_of
from .state import SOURCES, LoadedModel, origin_of

PLACES = Block(EVERYWHERE, CELLS, exactly_one("TOUT", "GROUP_MA", "MAILLE"))


@command(
    exactly_one("MASS_INER", "ENER_POT", "ENER_CIN"),
    at_most_one("RESULTAT", "CHAM_GD"),
    When(given("ENER_POT", "ENER_CIN"), exactly_one("RESULTAT", "CHAM_GD")),
    SOURCES,
    RECORDS,
    INFO,
    TITRE,
    inert("NUME_COUCHE NIVE_COUCHE MODE_FOURIER ANGLE", "For shells, pipes and axisymmetric elements."),
    unsupported(
        "TRAV_EXT MINMAX WEIBULL RICE_TRACEY CARA_GEOM CHAR_LIMITE NORME CARA_POUTRE INDIC_ENER INDIC_SEUIL "
        "VOLUMOGRAMME AIRE_INTERNE ENER_ELAS ENER_ELTR ENER_TOTALE ENER_DISS INTEGRALE"
    ),
    MASS_INER=Factor(
        "The mass, the centre of gravity and the inertias of each group or cell, and of the groups together.",
        PLACES,
        ORIG_INER=Real("A point about which to give the inertias too.", count=3),
        many=True,
    ),
    ENER_POT=Factor("The strain energy of each group or cell, at each record.", PLACES, many=True),
    ENER_CIN=Factor(
        "The kinetic energy of each group or cell, at each record.",
        PLACES,
        OPTION=Choice("The mass to take.", among="MASS_MECA MASS_MECA_DIAG", default="MASS_MECA"),
        many=True,
    ),
    RESULTAT=Instance("The result.", of=Result),
    CHAM_GD=Instance(
        "Displacements for ENER_POT, or velocities for ENER_CIN.", of=NodalField, role=roles.MOTION
    ),
    GEOMETRIE=Choice("The shape to weigh.", among="INITIALE", unsupported="DEFORMEE", default="INITIALE"),
)
def POST_ELEM(keywords: Keywords) -> Table:
    """Tabulate the mass and inertia, or the energy, of parts of a model."""
    model, origin = origin_of(keywords, keywords.RESULTAT.origin if keywords.RESULTAT else Origin())
    rows = (_masses if keywords.MASS_INER else _energies)(keywords, model, origin)
    return Table(frame_of_rows(list(rows)))


def _places(occurrence: Keywords, model: Model) -> Iterator[tuple[dict[str, str], Integers]]:
    """The columns that name each place, and its cells."""
    mesh, with_elements = model.mesh.mesh, selected_elements(occurrence, model)
    if occurrence.TOUT:
        yield {"LIEU": model.mesh.name, "ENTITE": "TOUT"}, with_elements
        return
    keyword = "GROUP_MA" if occurrence.GROUP_MA else "MAILLE"
    sets = cell_groups(occurrence, mesh) or list(listed_cells(occurrence, mesh)[:, None])
    for name, cells in zip(occurrence[keyword], sets, strict=True):
        if not np.isin(cells, with_elements).any():
            raise occurrence.error(keyword, f"{name} has no element of the model.")
        yield {"LIEU": name, "ENTITE": keyword}, cells


def _masses(keywords: Keywords, model: Model, origin: Origin) -> Iterator[dict[str, Any]]:
    materials = (
        origin.materials.at(keywords.INST[0]) if origin.materials and keywords.INST else origin.materials
    )
    for occurrence in keywords.MASS_INER:
        places = list(_places(occurrence, model))
        if len(occurrence.GROUP_MA) > 1:
            union = np.concatenate([cells for _, cells in places])
            places.append(({"LIEU": "UNION_GROUP_MA", "ENTITE": "GROUP_MA"}, union))
        for place, cells in places:
            structure = build_structure(model, materials, origin.properties, MASS, cells)
            body = join([batch.bodies() for batch in structure.batches]).combined()
            row = place | {"MASSE": body.mass[0]} | _by_axis("CDG_{}", body.centre[0])
            row |= _inertias(body.inertia[0], "G") | _principal(body)
            if occurrence.ORIG_INER:
                point = np.array(occurrence.ORIG_INER)
                row |= _by_axis("{}_P", point) | _inertias(body.inertia_about(point), "P")
            yield row


def _by_axis(pattern: str, values: Floats) -> dict[str, Any]:
    return {pattern.format(axis): value for axis, value in zip("XYZ", values, strict=True)}


def _inertias(tensor: Floats, point: str) -> dict[str, Any]:
    """The moments, and the products such as ∫ x y dm."""
    products = {f"I{'XYZ'[i]}{'XYZ'[j]}_{point}": 0.0 - tensor[i, j] for i, j in ((0, 1), (0, 2), (1, 2))}
    return _by_axis(f"I{{}}_{point}", tensor.diagonal()) | products


def _principal(body: Bodies) -> dict[str, Any]:
    """The principal moments in increasing order, and the nautical angles of their axes."""
    moments, vectors = np.linalg.eigh(body.inertia[0])
    x, y, _ = (axis * np.sign(axis[np.abs(axis).argmax()]) for axis in vectors.T)
    angles = np.degrees(angles_along(x, twist_towards(x, y))) + 0.0
    return _by_axis("I{}_PRIN_G", moments) | dict(zip(("ALPHA", "BETA", "GAMMA"), angles, strict=True))


def _energies(keywords: Keywords, model: Model, origin: Origin) -> Iterator[dict[str, Any]]:
    kinetic = bool(keywords.ENER_CIN)
    result = replace(_motion(keywords, kinetic), origin=origin)
    labels = [
        name
        for name in ("NUME_ORDRE", "INST", "FREQ", "NOM_CAS")
        if keywords.RESULTAT and name in result.parameters
    ]
    shares = []
    for occurrence in keywords.ENER_CIN or keywords.ENER_POT:
        state = LoadedModel(result, mass_option=occurrence.get("OPTION"))
        cells = np.concatenate([group.cells for group in model.groups])
        parts = [_element_energies(part, kinetic) for part in state.by_temperature()]
        energies, excess = map(np.vstack, zip(*parts, strict=True))
        if excess.any():
            warn(
                "As in code_aster, ENER_POT counts the free expansion of a heated beam as strain energy. The "
                f"true total at the last record is {energies[-1].sum():.6g}, as EPOT_ELEM gives it."
            )
        energies = energies + excess
        whole = energies.sum(axis=1)
        for place, members in _places(occurrence, model):
            energy = energies[:, np.isin(cells, members)].sum(axis=1)
            shares.append((place, energy, 100 * energy / np.where(whole != 0, whole, np.inf)))
    for record in range(len(result)):
        for place, energy, percent in shares:
            access = {name: result.parameters[name][record] for name in labels}
            yield access | place | {"TOTALE": energy[record], "POUR_CENT": percent[record]}


def _element_energies(state: LoadedModel, kinetic: bool) -> tuple[Floats, Floats]:
    """The energies (records, elements); and what code_aster adds to them, half each beam's kδ²."""
    structure, parts = energies_of(state, kinetic)
    if kinetic or not state.heated.any():
        return np.hstack(parts), 0 * np.hstack(parts)
    excess = [
        isinstance(batch, TimoshenkoBeam) * (batch.thermal_motion() * loads).sum(axis=1) / 2
        for batch, loads in zip(structure.batches, structure.thermal_loads(), strict=True)
    ]
    return np.hstack(parts), np.outer(state.heated, np.concatenate(excess))


def _motion(keywords: Keywords, kinetic: bool) -> Result:
    """The records chosen; or CHAM_GD as one record, which with FREQ is a mode."""
    if keywords.RESULTAT:
        return keywords.RESULTAT.take(select_records(keywords, keywords.RESULTAT))
    field, parameters = keywords.CHAM_GD, {"NUME_ORDRE": np.array([1])}
    if len(keywords.FREQ) > 1:
        raise keywords.error("FREQ", "a field is a mode at one frequency, not several.")
    if keywords.FREQ:
        parameters["OMEGA2"] = (2 * np.pi * np.array(keywords.FREQ)) ** 2
    name = "VITE" if kinetic and not keywords.FREQ else "DEPL"
    return Static(
        parameters=parameters, mesh=field.mesh, fields={name: Series(field.layout, field.values[None])}
    )
