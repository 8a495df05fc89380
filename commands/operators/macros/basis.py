"""The basis of DYNA_LINE: a band's modes, and the static shapes that they lack."""

from dataclasses import replace
from itertools import chain

import numpy as np

from asterlite.arrays import Floats
from asterlite.elements.components import TRANSLATIONS
from asterlite.errors import counted
from asterlite.results.series import Series
from asterlite.structure.factorization import SingularError

from ...concepts.field import NodalField
from ...concepts.matrix import AssembledMatrix, Matrix
from ...concepts.modes import Modes, StaticModes
from ...syntax import Keywords
from ..links.placement import linked_nodes
from ..modal import CALC_MODES, DEFI_BASE_MODALE, INFO_MODE
from ..projection import NUME_DDL_GENE, PROJ_MATR_BASE
from ..results import REST_GENE_PHYS
from ..shared.supports import unit_direction


def build_basis(
    keywords: Keywords,
    stiffness: AssembledMatrix,
    mass: AssembledMatrix,
    band: tuple[float, float],
    vectors: list[NodalField],
) -> tuple[Modes, bool, str]:
    """The shapes, whether they are uncoupled, and a description. `vectors` are those of EXCIT."""
    matrices = {"MATR_RIGI": stiffness, "MATR_MASS": mass}
    if not keywords.BANDE_ANALYSE:  # the loads may be slower than any mode
        lowest = CALC_MODES(**matrices, CALC_FREQ={"NMAX_FREQ": 1}).parameters["FREQ"][0]
        band = 0.0, max(band[1], 1.01 * lowest)
    if not INFO_MODE(**matrices, FREQ=band).numbers("NB_MODE").any():
        raise keywords.error("BANDE_ANALYSE", f"there is no mode from {band[0]:g} to {band[1]:g} Hz.")
    modes = _modes(stiffness, mass, band)
    text = f"{counted(len(modes), 'mode')} from {band[0]:.4g} to {band[1]:.4g} Hz"
    if not keywords.ENRI_STAT or not (forces := _forces(keywords, mass, vectors)):
        return modes, True, text
    ritz = [{"MODE_MECA": modes}, {"MODE_INTF": _static_shapes(keywords, stiffness, forces)}]
    basis = DEFI_BASE_MODALE(RITZ=ritz, ORTHO="OUI", MATRICE=stiffness)
    text += f" and {counted(len(basis) - len(modes), 'static shape')}"
    if not keywords.ORTHO:
        return basis, False, text
    on = {"BASE": basis, "NUME_DDL_GENE": NUME_DDL_GENE(BASE=basis)}
    projected = [PROJ_MATR_BASE(**on, MATR_ASSE=each) for each in (stiffness, mass)]
    with keywords.about("FREQ_COUP_STAT"):
        kept = keywords.FREQ_COUP_STAT and (band[0], keywords.FREQ_COUP_STAT)
        own = REST_GENE_PHYS(RESU_GENE=_modes(projected[0], projected[1], kept))
    return replace(own, origin=modes.origin), True, f"{text}, turned into {len(own)} modes"


def _modes(stiffness: Matrix, mass: Matrix, band: tuple[float, float] | None) -> Modes:
    search = {"OPTION": "BANDE", "CALC_FREQ": {"FREQ": band}} if band else {"OPTION": "TOUT"}
    modes: Modes = CALC_MODES(MATR_RIGI=stiffness, MATR_MASS=mass, **search)
    return modes


def _forces(keywords: Keywords, mass: AssembledMatrix, vectors: list[NodalField]) -> list[Floats]:
    """The inertia of each earthquake, then each load, then a unit force at each link."""
    dofs = mass.dofs
    forces = [mass.values @ dofs.uniform(unit_direction(each)) for each in keywords.EXCIT if each.TYPE_APPUI]
    loads = [vector.values for each, vector in zip(keywords.EXCIT, vectors, strict=True) if each.CHARGE]
    forces += [part for load in loads for part in (load.real, load.imag) if part.any()]
    for link in keywords.COMPORTEMENT:
        for node in chain(*linked_nodes(link, mass.mesh.mesh)):
            for component in [link.NOM_CMP] if link.get("NOM_CMP") else TRANSLATIONS:
                forces += [1.0 * (np.arange(dofs.size) == dof) for dof in dofs.positions(component, [node])]
    return [force for force in forces if mass.constraints.reduce_force(force).any()]


def _static_shapes(keywords: Keywords, stiffness: AssembledMatrix, forces: list[Floats]) -> StaticModes:
    try:
        shapes = stiffness.flexibility.under_forces(np.transpose(forces))
    except SingularError as error:
        raise keywords.error(
            "ENRI_STAT", f"{error.message} A free structure needs ENRI_STAT='NON'."
        ) from None
    fields = {"DEPL": Series(stiffness.dofs, np.ascontiguousarray(shapes.T))}
    return StaticModes(
        parameters={"NUME_ORDRE": np.arange(1, len(forces) + 1)}, mesh=stiffness.mesh, fields=fields
    )
