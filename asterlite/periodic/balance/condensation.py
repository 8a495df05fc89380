"""Modal condensation on the stops: the structure becomes a few uncoupled oscillators, whatever the mesh.

They are its modes up to a cutoff, and a Krylov space of static shapes for all the others (Wilson, Yuan and
Dickens, Dynamic analysis by direct superposition of Ritz vectors, 1982).
"""

from dataclasses import replace

import numpy as np
from scipy import linalg, sparse

from asterlite.arrays import Floats
from asterlite.errors import InputError, SolverError
from asterlite.modal.pencil import Pencil
from asterlite.modal.real import all_modes
from asterlite.periodic.balance.modal_model import (
    RIGID,
    UNFELT,
    HarmonicLoad,
    ModalModel,
    Stop,
    StructureWithStops,
    double_modes,
)
from asterlite.system.damping import damper_coefficients

FEW_MODES = 24  # a structure with no more keeps them all
MODES_BEYOND = 3.0  # modes are kept up to this many times the highest harmonic's frequency
STATIC_TERMS = 3  # the shapes under the stops' forces, and under their inertia, stand for the other modes
NO_FLEXIBILITY = 1e-13  # relative to that of the stop's point
UNCOUPLED = 1e-5  # a damping matrix that couples the modes less than this is taken for modal damping


def condense(
    structure: StructureWithStops, omega: float, highest: float, terms: int = STATIC_TERMS
) -> ModalModel:
    """The model for orbits born at the pulsation `omega`, whose last harmonic has the pulsation `highest`.

    `terms` is the length of the Krylov sequence of each force.
    """
    pencil, shift = structure.pencil, omega**2
    cutoff = np.inf if len(pencil.massive) <= FEW_MODES else MODES_BEYOND * highest
    modes = all_modes(pencil) if cutoff == np.inf else structure.low_modes.up_to(cutoff**2, shift)
    if modes.eigenvalues.min(initial=0.0) < 0:
        raise SolverError("The structure is unstable at rest: it has a mode of negative stiffness.")
    if len(modes) == len(pencil.massive):
        cutoff = np.inf

    rows, loads = _rows(structure.stops, pencil.size), _loads(structure)
    mass = shift / (modes.eigenvalues + shift)
    stiffness = modes.eigenvalues / (modes.eigenvalues + shift)
    shapes = modes.shapes / np.sqrt(modes.eigenvalues + shift)
    matrix = structure.damping if sparse.issparse(structure.damping) else None
    is_coupled = matrix is not None and _couples(matrix, pencil, shapes)
    if len(modes) < pencil.size:
        forces = np.hstack([rows.T, loads, *([matrix @ shapes] if is_coupled else [])])
        static_mass, static_shapes = _static_shapes(structure, shift, modes.shapes, forces, terms)
        mass, stiffness = np.append(mass, static_mass), np.append(stiffness, 1 - static_mass)
        shapes = np.hstack([shapes, static_shapes])

    damping = None
    if matrix is not None:
        projected = omega * shapes.T @ (matrix @ shapes)
        damping = projected if is_coupled else projected.diagonal().copy()
    elif structure.damping is not None:
        ratios = structure.damping[np.minimum(np.arange(len(mass)), len(structure.damping) - 1)]
        for run in double_modes(stiffness, mass):  # which of two such modes comes first is chance
            ratios[run] = ratios[run].mean()
        damping = damper_coefficients(stiffness, mass, ratios)
    whole = ModalModel(
        structure.stops, shift, 1.0, stiffness, mass, shapes, rows @ shapes, cutoff, mass[:0], damping
    )
    model = _rescaled(whole if is_coupled else _felt_part(whole, loads))
    if load := structure.load:
        return replace(
            model, load=HarmonicLoad(model.shapes.T @ load.vectors / model.energy_unit, load.powers)
        )
    return model


def _felt_part(model: ModalModel, loads: Floats) -> ModalModel:
    """The model without the oscillators that move no stop and no load. Its damping must not couple them."""
    moved = np.vstack([model.at_stops, loads.T @ model.shapes])
    sizes = np.linalg.norm(moved, axis=1)
    relative = moved / np.where(sizes > 0, sizes, 1.0)[:, None]
    shapes, terms = model.shapes.copy(), np.array([model.stiffness, model.mass, model.own_damping])
    for run in model.twins:
        # Of a round tube between flat walls, one plane alone is felt, whichever the eigensolver chose.
        _, strengths, mix = linalg.svd(relative[:, run])
        if np.count_nonzero(strengths > UNFELT) < len(mix):
            shapes[:, run], relative[:, run] = shapes[:, run] @ mix.T, relative[:, run] @ mix.T
            terms[:, run] = terms[:, run] @ mix.T**2
    felt = linalg.norm(relative, axis=0) > UNFELT
    stiffness, mass, damping = terms[:, ~felt & (terms[1] > 0)]
    return replace(
        model,
        stiffness=terms[0, felt],
        mass=terms[1, felt],
        damping=None if model.damping is None else terms[2, felt],
        shapes=shapes[:, felt],
        at_stops=(relative * sizes[:, None])[: len(model.at_stops), felt],
        unfelt=np.sqrt(model.shift * stiffness / mass),
        unfelt_ratios=damping / np.maximum(damper_coefficients(stiffness, mass, np.ones(1)), 1e-300),
    )


def _rescaled(model: ModalModel) -> ModalModel:
    """In the unit of energy at which the first stop is about to close, or to open."""
    rooms = [
        abs(each.law.clearance) if each.offset.any() and not each.law.touches_at_rest else 1.0
        for each in model.stops
    ]
    components = [each.law.components for each in model.stops]
    sizes = np.linalg.norm(model.at_stops[: sum(components)], axis=1) / np.repeat(
        rooms, np.array(components, int)
    )
    unit = 1 / sizes.max() if sizes.any() else 1.0
    return replace(
        model,
        energy_unit=unit**2,
        stiffness=np.maximum(model.stiffness, RIGID),
        shapes=np.ascontiguousarray(model.shapes * unit),
        at_stops=np.ascontiguousarray(model.at_stops * unit),
    )


def _rows(stops: tuple[Stop, ...], size: int) -> Floats:
    """Those of `ModalModel.at_stops`, on the unknowns."""
    rubbed = [each.tangents / each.gap for each in stops if each.friction and each.tangents is not None]
    blocks = [each.rows / each.gap for each in stops] + rubbed
    return np.vstack([np.empty((0, size)), *(each.toarray() for each in blocks)])


def _loads(structure: StructureWithStops) -> Floats:
    """The real vectors that make up the harmonic load, as columns."""
    if structure.load is None:
        return np.empty((structure.pencil.size, 0))
    parts = np.hstack([structure.load.vectors.real, structure.load.vectors.imag])
    return parts[:, parts.any(axis=0)]


def _couples(damping: sparse.csr_array, pencil: Pencil, shapes: Floats) -> bool:
    """Whether the dampers' force in some mode is more than a multiple of that mode's inertia."""
    forces, inertia = (pencil.scales[:, None] * (matrix @ shapes) for matrix in (damping, pencil.mass))
    rest = forces - inertia * ((forces * inertia).sum(axis=0) / (inertia * inertia).sum(axis=0))
    # The part of C that is proportional to K loses digits in each product.
    rounding = 1e-13 * pencil.scales[:, None] * (abs(damping) @ abs(shapes))
    allowed = UNCOUPLED * linalg.norm(forces, axis=0) + linalg.norm(rounding, axis=0)
    return bool((linalg.norm(rest, axis=0) > allowed).any())


def lone_mode(structure: StructureWithStops, shape: Floats, others: ModalModel) -> ModalModel:
    """The model of a mode that moves no stop, and so is among those that `others` left out."""
    strain, inertia = (
        shape @ (matrix @ shape) for matrix in (structure.pencil.stiffness, structure.pencil.mass)
    )
    if strain <= 0 or inertia <= 0 or not len(others.unfelt):
        raise InputError("the starting mode is not a mode of these matrices.")
    half, still = np.array([0.5]), np.zeros((len(others.at_stops), 1))
    ratio = others.unfelt_ratios[[np.argmin(abs(others.unfelt**2 - strain / inertia))]]
    damping = None if others.damping is None else damper_coefficients(half, half, ratio)
    return ModalModel(
        structure.stops,
        strain / inertia,
        2 * strain,
        half,
        half,
        shape[:, None],
        still,
        np.inf,
        half[:0],
        damping,
    )


def _static_shapes(
    structure: StructureWithStops, shift: float, modes: Floats, forces: Floats, terms: int
) -> tuple[Floats, Floats]:
    """Masses and shapes of the oscillators that stand for all that `modes` leave out.

    They span a Krylov space of A = K + shift·M. Each shape is carried with its force A·shape, since a
    product by K would lose most digits on a fine mesh.
    """
    pencil = structure.pencil
    solve, inertia = structure.low_modes.solver(shift), pencil.mass @ modes
    shapes, loads = np.empty((pencil.size, 0)), np.empty((pencil.size, 0))
    for _ in range(terms):
        whole = np.einsum("ij,ij->j", forces, np.column_stack([solve(force) for force in forces.T]))
        forces = forces / np.sqrt(np.where(whole > 0, whole, 1.0))
        for _ in range(2):
            forces = forces - inertia @ (modes.T @ forces) - loads @ (shapes.T @ forces)
        motions = np.column_stack([solve(force) for force in forces.T])
        motions -= modes @ (inertia.T @ motions) + shapes @ (loads.T @ motions)
        flexibilities, mix = linalg.eigh(motions.T @ forces)
        new = flexibilities > NO_FLEXIBILITY
        if not new.any():
            break
        mix = mix[:, new] / np.sqrt(flexibilities[new])
        shapes, loads = np.hstack([shapes, motions @ mix]), np.hstack([loads, forces @ mix])
        forces = pencil.mass @ (motions @ mix)
    masses, mix = np.linalg.eigh(shift * shapes.T @ (pencil.mass @ shapes))
    return np.where(masses > 1e-14, masses, 0.0)[::-1], shapes @ mix[:, ::-1]
