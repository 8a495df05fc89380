"""EXCIT and OBSERVATION of DYNA_FORCEE: where the structure is pushed, and where it is watched."""

import numpy as np

from asterlite.arrays import Numbers
from asterlite.elements.components import COMPONENTS
from asterlite.errors import UnsupportedError, warn
from asterlite.periodic.balance.modal_model import HarmonicLoad

from ...concepts import roles
from ...concepts.field import NodalField
from ...concepts.matrix import AssembledMatrix
from ...syntax import Choice, Factor, Instance, Integer, Keywords, Real, Text, When, exactly_one, given
from ..shared.excitation import multiplier_of
from ..shared.selection import NODES, one_node, selected_nodes, single_node
from ..shared.vectors import coordinates_of

_HUGE = 1e100
_TAKEN = "FORCE", "MULT"  # the table has its own columns of these names, with _MAX

EXCIT = Factor(
    "A force COEF_MULT · ω^PUIS_PULS · cos(ωt + phase), where ω = 2πf.",
    NODES,
    exactly_one("GROUP_NO", "NOEUD", "VECT_ASSE"),
    When(
        ~given("VECT_ASSE"),
        NOM_CMP=Choice("The dof on which each of the nodes is pushed.", among=COMPONENTS, required=True),
    ),
    VECT_ASSE=Instance(
        "Or its shape, as an assembled vector, such as that of CALC_CHAR_SEISME.",
        of=NodalField,
        role=roles.FORCE,
    ),
    COEF_MULT=Real("Its amplitude.", default=1.0),
    PHAS_DEG=Real("Its phase, in degrees.", default=0.0),
    PUIS_PULS=Integer(
        "The power of ω: 2 for an unbalance, or for a base shaken by a given displacement.", default=0
    ),
    many=True,
    required=True,
)

OBSERVATION = Factor(
    "A displacement to give in the table, by its largest modulus and its RMS. Any static deflection counts.",
    one_node(),
    NOM_CMP=Choice("The dof.", among=COMPONENTS, required=True),
    INTITULE=Text("What the names of its two columns begin with. By default the node and the dof, as N1_DX."),
    many=True,
)


def read_load(keywords: Keywords, band: tuple[float, float]) -> HarmonicLoad:
    """On the free unknowns."""
    stiffness = keywords.MATR_RIGI
    vectors: dict[int, Numbers] = {}  # by the power of ω
    for each in keywords.EXCIT:
        force = _nodal_force(each, stiffness) if each.VECT_ASSE is None else _assembled_force(each, stiffness)
        multiplier = multiplier_of(each)
        vectors[multiplier.power] = vectors.get(multiplier.power, 0j) + multiplier.coefficient * force
    load = HarmonicLoad(np.column_stack(list(vectors.values())), np.array(list(vectors)))
    if not load.vectors.any():
        raise keywords.error("EXCIT", "the force is null, so nothing moves.")
    with np.errstate(all="ignore"):
        sizes = [abs(load.at(2 * np.pi * frequency)).max() for frequency in band]
    if not 1 / _HUGE < np.max(sizes) < _HUGE:
        raise keywords.error("EXCIT", f"the force comes to {np.max(sizes):g}, which cannot be computed with.")
    return load


def _nodal_force(keywords: Keywords, stiffness: AssembledMatrix) -> Numbers:
    force = np.zeros(stiffness.dofs.size)
    for node in selected_nodes(keywords, stiffness.mesh.mesh):
        with keywords.about("NOM_CMP"):
            dof = stiffness.dofs.dof(node, keywords.NOM_CMP)
        if _is_blocked(stiffness, dof):
            raise keywords.error(
                "NOM_CMP",
                f"{stiffness.dofs.describe(dof)} is blocked, so a force there moves nothing. To shake a "
                "support, give the vector of CALC_CHAR_SEISME.",
            )
        force[dof] = 1.0
    return stiffness.constraints.reduce_force(force)


def _assembled_force(keywords: Keywords, stiffness: AssembledMatrix) -> Numbers:
    force = coordinates_of(keywords, "VECT_ASSE", stiffness)
    with keywords.about("VECT_ASSE"):
        if stiffness.imposed_by(getattr(keywords.VECT_ASSE, "loads", ())).any():
            raise UnsupportedError(
                "this vector imposes a displacement. To shake the supports, give the vector of "
                "CALC_CHAR_SEISME: the motion is then relative to them."
            )
    free = stiffness.constraints.reduce_force(force)
    if force.any() and not free.any():
        raise keywords.error("VECT_ASSE", "this force acts on blocked dofs alone, so it moves nothing.")
    return free


def read_observations(keywords: Keywords) -> dict[str, int]:
    """The dof of each, by its name."""
    stiffness, found = keywords.MATR_RIGI, {}
    for each in keywords.OBSERVATION:
        node = single_node(each, stiffness.mesh.mesh)
        name = each.INTITULE or f"{stiffness.mesh.mesh.node_names[node]}_{each.NOM_CMP}"
        if name in found or name in _TAKEN:
            raise each.error("INTITULE", f"the table already has a column {name}_MAX. Choose another name.")
        with each.about("NOM_CMP"):
            found[name] = dof = stiffness.dofs.dof(node, each.NOM_CMP)
        if _is_blocked(stiffness, dof):
            warn(f"{stiffness.dofs.describe(dof)} is blocked, so the observation {name} never moves.")
    return found


def _is_blocked(stiffness: AssembledMatrix, dof: int) -> bool:
    return not stiffness.constraints.basis[[dof]].count_nonzero()
