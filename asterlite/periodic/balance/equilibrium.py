"""The static equilibrium of a structure on its stops, about which it vibrates."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from asterlite.arrays import Floats
from asterlite.errors import SolverError
from asterlite.modal.pencil import Pencil
from asterlite.periodic.balance.modal_model import Stop, StructureWithStops

ITERATIONS = 200
# What an iteration gains, as a share of the strain energy: always enough, and enough if it stalls.
SOLVED, ROUNDED = 1e-26, 1e-10
LONGEST = 2.0**40  # the multiple of Newton's correction beyond which nothing holds the structure


def at_rest(structure: StructureWithStops, load: Floats | None = None) -> StructureWithStops:
    """The structure seen from its equilibrium, under a constant load and the stops that press on it."""
    if load is None and not any(stop.law.is_closed for stop in structure.stops):
        return structure
    rest = _equilibrium(structure, np.zeros(structure.pencil.size) if load is None else load)
    stops = tuple(stop.moved(stop.rows @ rest) for stop in structure.stops)
    return replace(structure, stops=stops, rest=rest)


def contact_response(stops: tuple[Stop, ...], u: Floats) -> tuple[Floats, sparse.csr_array, float]:
    """The stops' force, stiffness and potential, on the unknowns."""
    if not stops:
        return np.zeros(len(u)), sparse.csr_array((len(u), len(u))), 0.0
    rows = sparse.vstack([stop.rows for stop in stops], format="csr")
    responses = [(stop, stop.law.response((stop.rows @ u)[:, None] / stop.gap, 0.0)) for stop in stops]
    force = np.concatenate([stop.stiffness * stop.gap * each.force[:, 0] for stop, each in responses])
    stiffness = sparse.block_diag([stop.stiffness * each.stiffness[..., 0] for stop, each in responses])
    potential = sum(stop.stiffness * stop.gap**2 * each.potential.item() for stop, each in responses)
    return rows.T @ force, sparse.csr_array(rows.T @ stiffness @ rows), potential


def _equilibrium(structure: StructureWithStops, load: Floats) -> Floats:
    """The potential is convex, so Newton's method with an exact line search finds its minimum."""
    from scipy import optimize

    pencil, stops = structure.pencil, structure.stops

    def residual(u: Floats) -> Floats:
        return pencil.stiffness @ u + contact_response(stops, u)[0] - load

    u, before = np.zeros(pencil.size), np.inf
    for _ in range(ITERATIONS):
        force, closed, potential = contact_response(stops, u)
        elastic = pencil.stiffness @ u
        unbalanced = elastic + force - load
        tangent = Pencil(pencil.stiffness + closed, pencil.mass, pencil.name)
        # A trace of inertia holds a part that nothing but an open stop does.
        step = -tangent.shifted_solver(-10 * tangent.resolution)(unbalanced)
        gain, energy = -float(step @ unbalanced), float(u @ elastic) + potential
        if gain <= SOLVED * energy or before / 2 < gain <= ROUNDED * energy:
            return u

        def slope(multiple: float, u: Floats = u, step: Floats = step) -> float:
            return float(step @ residual(u + multiple * step))

        far = 1.0
        while slope(far) < 0 and far < LONGEST:
            far *= 2
        if far == LONGEST:
            break
        u, before = u + optimize.brentq(slope, 0.0, far, xtol=1e-300, maxiter=500, disp=False) * step, gain
    raise SolverError(
        "The structure has no static equilibrium: the load moves a part that no support or stop holds."
    )
