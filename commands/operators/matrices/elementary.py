"""CALC_MATR_ELEM and CALC_VECT_ELEM."""

from collections.abc import Sequence

import numpy as np
from scipy import sparse

from asterlite.elements.base import LineElements
from asterlite.elements.beam import TimoshenkoBeam
from asterlite.elements.discrete import Discrete
from asterlite.elements.sections import Taper
from asterlite.errors import InputError, warn
from asterlite.structure.assembly import Structure

from ...concepts.load import Load, check_model, supports_among
from ...concepts.matrix import ElementaryMatrices, ElementaryVectors
from ...concepts.model import Model
from ...concepts.structure import MASS, STIFFNESS, build_structure
from ...syntax import Block, Choice, Flag, Instance, Keywords, Real, When, command, equals, inert, unsupported
from ..shared.elements import ELEMENT_DATA
from ..shared.tubes import with_fluids
from .geometric import SECTION_FORCES, geometric_stiffness

MASS_OPTIONS = ("MASS_MECA", "MASS_MECA_DIAG")
_IN_FLUID = {"RIGI_FLUI_STRU": "RIGI_MECA", "MASS_FLUI_STRU": "MASS_MECA"}
_NOTABLE_SHIFT = 0.005  # of the centre of tapered beams, over their length: 1 % of their moment about an end

MATRIX_OPTION = Choice(
    "The stiffness, the consistent or the lumped mass, the viscous damping, the complex stiffness, or "
    "the geometric stiffness, which section forces add. The _FLUI_STRU options are for ELAS_FLUI.",
    among=("RIGI_MECA", *MASS_OPTIONS, "AMOR_MECA", "RIGI_MECA_HYST", "RIGI_GEOM", *_IN_FLUID),
    unsupported="RIGI_ROTA MECA_GYRO RIGI_GYRO IMPE_MECA ONDE_FLUI AMOR_MECA_ABSO "
    "RIGI_THER MASS_THER RIGI_ACOU MASS_ACOU AMOR_ACOU",
    required=True,
)
VECTOR_OPTION = Choice(
    "Mechanical loads.", among="CHAR_MECA", unsupported="CHAR_THER CHAR_ACOU FORC_VARC", required=True
)
DAMPING_KINDS = Block(
    inert("AMOR_FLUI VNOR", "For fluid elements."),
    TYPE_AMOR=Choice("All the damping counts.", among="TOUT", unsupported="ABSO", inert=True),
)
FOURIER = inert("MODE_FOURIER", "For axisymmetric elements.")


@command(
    ELEMENT_DATA,
    FOURIER,
    When(
        equals("OPTION", "RIGI_MECA"),
        CALC_ELEM_MODELE=Flag("Whether the elements count.", among="OUI", unsupported="NON", default="OUI"),
    ),
    When(
        equals("OPTION", "AMOR_MECA"),
        RIGI_MECA=Instance("The K of Rayleigh's αK + βM; by default, the model's.", of=ElementaryMatrices),
        MASS_MECA=Instance("Its M; by default, the consistent mass.", of=ElementaryMatrices),
    ),
    When(
        equals("OPTION", "RIGI_MECA_HYST"),
        RIGI_MECA=Instance("The K of K(1 + iη); by default, the model's.", of=ElementaryMatrices),
    ),
    When(equals("OPTION", "RIGI_GEOM"), SECTION_FORCES),
    DAMPING_KINDS,
    inert("INCR_INST", "For heat."),
    unsupported("SIEF_ELGA STRX_ELGA DEPL GROUP_MA MAILLE"),
    OPTION=MATRIX_OPTION,
    INST=Real("The instant at which the temperature is read.", default=0.0),
    MODELE=Instance("The model.", of=Model, required=True),
    CHARGE=Instance("Loads, of which only the supports and links count.", of=Load, many=True),
)
def CALC_MATR_ELEM(keywords: Keywords) -> ElementaryMatrices:
    """Compute the matrices of the elements, for ASSE_MATRICE."""
    for name, options in (("RIGI_MECA", ("RIGI_MECA",)), ("MASS_MECA", MASS_OPTIONS)):
        if (given := keywords[name]) and given.option not in options:
            raise keywords.error(name, f"these matrices were computed with OPTION={given.option!r}.")
        if given and given.model is not keywords.MODELE:
            raise keywords.error(name, "these matrices are those of another model.")
    return elementary_matrices(keywords, keywords.OPTION, keywords.RIGI_MECA, keywords.MASS_MECA)


@command(
    ELEMENT_DATA,
    FOURIER,
    unsupported("SOUS_STRUC"),
    OPTION=VECTOR_OPTION,
    CHARGE=Instance("The loads, which add up.", of=Load, many=True, required=True),
    MODELE=Instance("Their model.", of=Model),
    INST=Real("The instant, for functions of time and for the temperature.", default=0.0),
)
def CALC_VECT_ELEM(keywords: Keywords) -> ElementaryVectors:
    """Compute the nodal forces of some loads, for ASSE_VECTEUR."""
    return elementary_vectors(keywords, keywords.MODELE or keywords.CHARGE[0].model, keywords.CHARGE)


def elementary_vectors(keywords: Keywords, model: Model, loads: Sequence[Load]) -> ElementaryVectors:
    """For a command that has ELEMENT_DATA and INST."""
    with keywords.about("CHARGE"):
        check_model(loads, model)
        if len(set(loads)) < len(loads):
            raise InputError("the same load is given twice.")
    materials = keywords.CHAM_MATER and keywords.CHAM_MATER.at(keywords.INST)
    forces = [load.force(materials, keywords.CARA_ELEM, keywords.INST) for load in loads]
    if keywords.CARA_ELEM is None and any(load.beam_load and load.beam_load.local.any() for load in loads):
        raise keywords.error("CARA_ELEM", "missing; FORCE_POUTRE in local axes needs the beams' orientation.")
    # Complex even if only imposed displacements are, so that what needs a real vector refuses it.
    total = np.sum(forces, axis=0, dtype=complex if any(load.is_complex for load in loads) else float)
    return ElementaryVectors(model, total, tuple((load, keywords.INST) for load in loads))


def elementary_matrices(
    keywords: Keywords,
    option: str,
    stiffness: ElementaryMatrices | None = None,
    mass: ElementaryMatrices | None = None,
    state: Keywords | None = None,
) -> ElementaryMatrices:
    """For a command that has ELEMENT_DATA, MODELE, CHARGE and INST. It or `state` holds SIEF_ELGA."""
    model, materials, properties = keywords.MODELE, keywords.CHAM_MATER, keywords.CARA_ELEM
    materials = materials and materials.at(keywords.INST)
    if stiffness is not None:
        materials, properties = materials or stiffness.materials, properties or stiffness.properties
    if option in _IN_FLUID:
        with keywords.about("CHAM_MATER"):
            option, materials = _IN_FLUID[option], with_fluids(model, materials, properties)
    elif option in MASS_OPTIONS and materials and any("ELAS_FLUI" in laws for laws in materials.laws):
        warn(f"{option} leaves out the fluids of ELAS_FLUI. MASS_FLUI_STRU counts them.")
    with keywords.about("CHARGE"):
        supports = supports_among(model, *keywords.CHARGE, *(stiffness.supports if stiffness else ()))

    def structure(needs: frozenset[str] = frozenset(), of: ElementaryMatrices | None = None) -> Structure:
        if of is not None:
            return build_structure(model, of.materials, of.properties, needs)
        return build_structure(model, materials, properties, needs)

    if option == "RIGI_MECA":
        values = structure(STIFFNESS).stiffness()
    elif option == "RIGI_GEOM":
        values = geometric_stiffness(state or keywords, model, structure(frozenset({"properties"})))
    elif option in MASS_OPTIONS:
        own = structure(MASS)
        values = own.mass(lumped=option == "MASS_MECA_DIAG")
        _warn_of_steep_tapers(model, own)
    elif option == "RIGI_MECA_HYST":
        own = structure()
        values = own.hysteretic_stiffness(structure(STIFFNESS, stiffness))
        _warn_of_hysteresis(own, values)
    else:
        own = structure(frozenset({"properties"}))
        lines = [batch.material for batch in own.batches if isinstance(batch, LineElements)]
        stiff = structure(STIFFNESS, stiffness) if any(m.stiffness_damping.any() for m in lines) else own
        heavy = structure(MASS, mass) if any(m.mass_damping.any() for m in lines) else own
        values = own.damping(stiff, heavy, lumped=mass is not None and mass.option == "MASS_MECA_DIAG")
        _warn_of_damping(own, values)
    return ElementaryMatrices(model, values, option, supports, materials, properties)


def _warn_of_steep_tapers(model: Model, structure: Structure) -> None:
    """What counts is the error in the moment of the whole mass, so a light tip is harmless."""
    beams = [batch for batch in structure.batches if isinstance(batch, TimoshenkoBeam)]
    tapered = [(b, b.mass_centre_errors()) for b in beams if (b.section.taper != Taper.NONE).any()]
    for batch, errors in tapered:
        masses = batch.bodies().mass
        moments = masses * errors * batch.length
        if moments.sum() > _NOTABLE_SHIFT * masses[errors > 0].sum() * batch.length[errors > 0].sum():
            warn(
                "As in code_aster, the mass matrix spreads a tapered beam's mass evenly along each cell. In "
                f"{model.label(int(batch.cells[moments.argmax()]))} that moves its centre by "
                f"{errors[moments.argmax()]:.0%} of the length, which alters the modes and the loads of an "
                "earthquake. Use more cells."
            )


def _warn_of_damping(structure: Structure, damping: sparse.csr_array) -> None:
    batches = structure.batches
    has_rayleigh = any(b.material.stiffness_damping.any() or b.material.mass_damping.any() for b in batches)
    if has_rayleigh and any(isinstance(batch, Discrete) for batch in batches):
        warn(
            "Rayleigh damping (AMOR_ALPHA, AMOR_BETA) does not reach discrete elements. To damp their "
            "springs and masses too, give them A_ matrices, or combine K and M with COMB_MATR_ASSE."
        )
    elif not damping.nnz:
        warn(
            "The damping matrix is zero: no material in CHAM_MATER has AMOR_ALPHA or AMOR_BETA, "
            "and no discrete element has an A_ matrix."
        )


def _warn_of_hysteresis(structure: Structure, stiffness: sparse.csr_array) -> None:
    discretes = [batch for batch in structure.batches if isinstance(batch, Discrete)]
    if any(
        ((b.material.loss_factor != 0) & (b.loss_factors() == 0) & b.stiffness().any(axis=(1, 2))).any()
        for b in discretes
    ):
        warn("A material's AMOR_HYST does not reach discrete elements: give them their own, in DISCRET.")
    elif not stiffness.data.imag.any():
        warn("The hysteretic stiffness has no damping: no material and no discrete element has AMOR_HYST.")
