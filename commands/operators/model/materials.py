"""DEFI_MATERIAU and AFFE_MATERIAU."""

import numpy as np

from asterlite.elements.materials import Elastic

from ...concepts.function import REAL_FUNCTIONS
from ...concepts.material import Material, MaterialField
from ...concepts.mesh import MeshConcept
from ...concepts.model import Model
from ...concepts.temperature import CONSTANTS, VaryingElastic
from ...syntax import (
    INFO,
    Factor,
    Instance,
    Keywords,
    Real,
    at_least_one,
    at_most_one,
    command,
    exactly_one,
    inert,
    together,
    unsupported,
)
from ..shared.selection import CELLS, EVERYWHERE, selected_cells
from .material_laws import LAWS, read_laws
from .temperatures import AFFE_VARC, read_temperatures
from .unsupported_names import EXTERNAL_VARIABLES, OTHER_BEHAVIOURS, OTHER_ELASTICITIES


def _function(doc: str, required: bool = False) -> Instance:
    return Instance(doc, of=REAL_FUNCTIONS, required=required)


@command(
    INFO,
    unsupported(OTHER_ELASTICITIES, "Give ELAS or ELAS_FO."),
    unsupported("COMP_THM"),
    LAWS,
    inert(OTHER_BEHAVIOURS, "A behaviour that no law of asterlite reads."),
    at_most_one("ELAS", "ELAS_FO", "ELAS_FLUI"),
    reuse="MATER",
    MATER=Instance("A material to complete.", of=Material),
    ELAS=Factor(
        "Isotropic linear elasticity, for beams and bars.",
        E=Real("Young's modulus.", at_least=0, required=True),
        NU=Real("Poisson's ratio.", above=-1, at_most=0.5, required=True),
        RHO=Real("The density.", at_least=0),
        AMOR_ALPHA=Real("Rayleigh damping: the factor of the stiffness.", default=0.0),
        AMOR_BETA=Real("Rayleigh damping: the factor of the mass.", default=0.0),
        AMOR_HYST=Real("The loss factor η, in the stiffness K(1 + iη) of RIGI_MECA_HYST.", default=0.0),
        ALPHA=Real("The thermal strain for each degree."),
        LONG_CARA=Real("For absorbing boundaries.", inert=True),
        COEF_AMOR=Real("For absorbing boundaries.", inert=True),
    ),
    ELAS_FLUI=Factor(
        "The same for a tube with fluids in and around it, whose mass MASS_FLUI_STRU adds.",
        E=Real("Young's modulus.", at_least=0, required=True),
        NU=Real("Poisson's ratio.", above=-1, at_most=0.5, required=True),
        RHO=Real("The density of the wall.", at_least=0, required=True),
        PROF_RHO_F_INT=_function("That of the inner fluid, as a function of ABSC.", required=True),
        PROF_RHO_F_EXT=_function("That of the outer fluid.", required=True),
        COEF_MASS_AJOU=_function(
            "C, in the added mass per length CρD²/2: see FONC_FLUI_STRU.", required=True
        ),
    ),
    ELAS_FO=Factor(
        "The same, with functions of TEMP.",
        together("ALPHA", "TEMP_DEF_ALPHA"),
        inert("K_DESSIC B_ENDOGE FONC_DESORP LONG_CARA COEF_AMOR", "For concrete, and absorbing boundaries."),
        E=_function("Young's modulus.", required=True),
        NU=_function("Poisson's ratio.", required=True),
        RHO=_function("The density."),
        AMOR_ALPHA=_function("Rayleigh damping: the factor of the stiffness."),
        AMOR_BETA=_function("Rayleigh damping: the factor of the mass."),
        AMOR_HYST=_function("The loss factor."),
        ALPHA=_function("The mean thermal strain for each degree, from TEMP_DEF_ALPHA to TEMP."),
        TEMP_DEF_ALPHA=Real("The temperature from which ALPHA was measured."),
        PRECISION=Real("A point of ALPHA this near VALE_REF is taken to be at it.", at_least=0, default=1.0),
    ),
)
def DEFI_MATERIAU(keywords: Keywords) -> Material:
    """Define a material."""
    if not set(keywords.given()) - {"INFO", "MATER", "reuse"}:
        raise keywords.error("ELAS", "missing; it takes _F(E=..., NU=..., RHO=...).")
    material = keywords.MATER or Material(Elastic())
    laws = material.laws | read_laws(keywords)
    if keywords.given("ELAS", "ELAS_FO"):
        laws.pop("ELAS_FLUI", None)
    if elas := keywords.ELAS_FLUI:
        return Material(Elastic(elas.E, elas.NU, elas.RHO), None, laws | {"ELAS_FLUI": elas.values()})
    if elas := keywords.ELAS_FO:
        functions = {name: elas[keyword] for name, keyword in CONSTANTS.items() if elas[keyword]}
        return Material(
            Elastic(), VaryingElastic(functions, elas.TEMP_DEF_ALPHA or 0.0, elas.PRECISION), laws
        )
    if elas := keywords.ELAS:
        constants = {name: elas[key] for name, key in CONSTANTS.items() if elas[key] is not None}
        return Material(Elastic(**constants), None, laws)
    return Material(material.elastic, material.varying, laws)


@command(
    INFO,
    at_least_one("MAILLAGE", "MODELE"),
    unsupported("AFFE_COMPOR LIST_NOM_VARC CHAM_MATER"),
    unsupported(EXTERNAL_VARIABLES),
    MAILLAGE=Instance("The mesh.", of=MeshConcept),
    MODELE=Instance("A model, whose mesh is taken.", of=Model),
    AFFE=Factor(
        "The material of some cells. The last occurrence wins.",
        EVERYWHERE,
        CELLS,
        exactly_one("TOUT", "GROUP_MA", "MAILLE"),
        MATER=Instance("The material.", of=Material, required=True, many=True),
        required=True,
        many=True,
    ),
    AFFE_VARC=AFFE_VARC,
)
def AFFE_MATERIAU(keywords: Keywords) -> MaterialField:
    """Give materials to the cells of a mesh. A discrete element needs one only for a nonlinear law."""
    mesh = keywords.MAILLAGE or keywords.MODELE.mesh
    if keywords.MODELE and keywords.MODELE.mesh is not mesh:
        raise keywords.error("MODELE", "the model is on another mesh than MAILLAGE.")
    index = np.full(mesh.mesh.cell_count, -1, np.int32)
    for position, occurrence in enumerate(keywords.AFFE):
        if len(occurrence.MATER) > 1:
            raise occurrence.unsupported(
                "MATER", "asterlite takes one material for a cell, not one per fibre."
            )
        index[selected_cells(occurrence, mesh.mesh)] = position
    materials = [occurrence.MATER[0] for occurrence in keywords.AFFE]
    constants, varying = zip(*((each.elastic, each.varying) for each in materials), strict=True)
    temperatures, laws = (
        read_temperatures(keywords, mesh, materials, index),
        tuple(each.laws for each in materials),
    )
    return MaterialField(mesh, constants, index, varying, temperatures, laws=laws)
