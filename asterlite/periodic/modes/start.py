"""A branch that begins on a linear mode."""

from dataclasses import dataclass

import numpy as np

from asterlite.arrays import Floats
from asterlite.continuation.equations import Newton
from asterlite.continuation.newton import corrected
from asterlite.errors import InputError, SolverError, setting, warn
from asterlite.periodic.balance.condensation import condense, lone_mode
from asterlite.periodic.balance.equations import Point
from asterlite.periodic.balance.equilibrium import contact_response
from asterlite.periodic.balance.fourier import Basis
from asterlite.periodic.balance.laws.ring import Ring
from asterlite.periodic.balance.modal_model import RIGID, ModalModel, StructureWithStops
from asterlite.periodic.balance.true_contact import TrueBalance
from asterlite.periodic.modes.backbone_search import BackboneSearch
from asterlite.periodic.modes.grazing import (
    at_amplitude,
    free_point,
    pressed_square,
    rayleigh_square,
    reach,
)
from asterlite.periodic.modes.harmonics import precise
from asterlite.periodic.modes.problem import Method, ModeProblem
from asterlite.periodic.modes.small_motions import nearest_mode, rest_modes, with_stops_closed
from asterlite.periodic.modes.targets import Energy

UNFELT_SHARE = 1e-8  # of a mode's energy in the oscillators that the stops feel
FOREIGN_SHARE = 1e-3  # of its energy in other modes
SMALL_ORBIT = 0.01  # of the amplitude asked for, where there is no linear mode to start on;
SMALL_ENERGIES = 100.0  # and its energy is at least this many times below any that is asked for


@dataclass(frozen=True)
class FromMode:
    omega: float
    motion: Floats  # on the free unknowns, at the starting amplitude
    quadrature: Floats | None = None  # a twin mode, to follow a quarter period behind
    rising: bool = True  # in energy
    fitted: float | None = None  # if set, the amplitude is cut down to this many times that of grazing


def from_mode(
    structure: StructureWithStops, method: Method, start: FromMode, most_energy: float
) -> tuple[ModeProblem, Point, float | None]:
    """The first point; and, if the amplitude asked for lies further along the branch, its energy."""
    model, q = _linear_mode(structure, start, method.first_harmonics)
    problem, whirls = ModeProblem(structure, method, model), start.quadrature is not None
    if whirls and (model.preload or not model.is_linear_at_rest):
        raise InputError("a whirl cannot start from a stop that touches at rest.")
    parity = 1 if model.is_symmetric else None
    fundamental = Basis(1, sines=whirls, parity=parity)
    basis = Basis(method.first_harmonics, sines=whirls or model.damping is not None, parity=parity)
    balance = problem.balance(basis)

    q = fundamental.coefficients(Basis(1, sines=whirls, parity=1).spectrum(q))
    kept = _direction_in_contact(model, fundamental, q)
    whirl_breaks = whirls and not np.allclose(kept, q, atol=1e-3 * np.linalg.norm(q))
    q = basis.coefficients(fundamental.spectrum(q if whirl_breaks else kept))
    if whirl_breaks:
        whirl = _pressed_whirl(problem, basis, q)
        return problem, whirl if start.rising else whirl.reversed(), None
    if model.damping is not None:
        q = nearest_mode(model, basis, q)
    amplitude = reach(model, basis, q)
    if start.fitted is not None and amplitude > start.fitted:
        q, amplitude = q * (start.fitted / amplitude), start.fitted
    if not model.is_linear_at_rest:
        small = _small_orbit(problem, free_point(balance, SMALL_ORBIT * q), most_energy)
        return problem, small if start.rising else small.reversed(), None
    if start.rising and (excess := free_point(balance, q).joules / most_energy) > 1:
        q, amplitude = q / np.sqrt(4 * excess), amplitude / np.sqrt(4 * excess)

    for ceiling in (1.0, 0.7, 0.3):
        below = amplitude <= ceiling * (1 + 1e-9)
        linear = free_point(balance, q if below else q * (ceiling / amplitude))
        if point := linear if balance.free_orbits_solve else _regularised(linear):
            further = None if below else free_point(balance, q).joules
            return problem, point if start.rising or further else point.reversed(), further
    raise SolverError(
        f"Newton's method finds no orbit near the linear mode. Change {setting('amplitude')} or "
        f"{setting('regularisation')}."
    )


def _small_orbit(problem: ModeProblem, linear: Point, most_energy: float) -> Point:
    """Where even the least motion is not linear: a stop just touches at rest, or a ring is closed."""
    energy, balance = min(linear.joules, most_energy / SMALL_ENERGIES), linear.equations
    linear = free_point(balance, linear.q * np.sqrt(energy / linear.joules))
    touches = any(each.law.touches_at_rest for each in balance.model.contacts)
    if not touches and (point := corrected(balance, linear.unknowns, Energy(energy).constraint(balance))):
        return precise(problem, point)
    return BackboneSearch(problem, linear).orbit_at(energy)


def _regularised(linear: Point) -> Point | None:
    """The orbit of the same energy. Near grazing the amplitude would pick one badly."""
    balance = linear.equations
    guess = balance.unknowns(linear.q, rayleigh_square(balance, linear.q))
    return corrected(balance, guess, Energy(linear.joules).constraint(balance))


def _linear_mode(structure: StructureWithStops, start: FromMode, harmonics: int) -> tuple[ModalModel, Floats]:
    """The model, and the mode's coefficients on cos θ and, for a whirl, on sin θ."""
    pencil, omega = structure.pencil, _typical_omega(structure, start)
    model = condense(structure, omega, harmonics * omega)
    shapes = np.column_stack([start.motion] if start.quadrature is None else [start.motion, start.quadrature])
    q = model.coordinates(pencil, shapes)
    whole = 2 * model.shift * np.einsum("ij,ij->j", shapes, pencil.mass @ shapes) / model.energy_unit
    if start.quadrature is None and (q**2).sum() < UNFELT_SHARE * whole[0]:
        return lone_mode(structure, start.motion, model), np.array([[np.sqrt(0.5)]])

    for closed in (0.0, 1.0):  # the mode may be given with the closed stops as springs
        modes = rest_modes(model, closed)
        pure = modes.part(mode := modes.dominant(q[:, :1]), q)
        foreign = ((q - pure) ** 2).sum(axis=0) > FOREIGN_SHARE * whole
        if not foreign[0] and abs(np.sqrt(modes.squares[mode.start]) - start.omega / omega) <= FOREIGN_SHARE:
            break
    else:
        raise InputError("the starting mode is not a mode of these matrices.")
    if model.preload and start.quadrature is None:
        return _closed_mode(structure, model, pure if closed else with_stops_closed(model, pure), harmonics)
    if start.quadrature is not None:
        first, second = pure.T
        second -= first * (first @ second) / (first @ first)
        if foreign[1] or second @ second < FOREIGN_SHARE * whole[1]:
            raise InputError(
                "a whirl needs two different modes of the same frequency, which both move a stop."
            )
        second *= np.linalg.norm(first) / np.linalg.norm(second)
    return model, pure / np.sqrt(2)


def _typical_omega(structure: StructureWithStops, start: FromMode) -> float:
    """The mode's own; or, for a rigid body, that which the closed stops would give it."""
    square, shape = 0.0, start.motion
    if any(stop.law.is_closed for stop in structure.stops):
        closed = contact_response(structure.stops, 0 * shape)[1]
        square = shape @ (closed @ shape) / (shape @ (structure.pencil.mass @ shape))
    if start.omega > np.sqrt(RIGID * square):
        return start.omega
    if not square > 0:
        raise InputError("this mode does not vibrate. Start from one of positive frequency.")
    return float(np.sqrt(square))


def _closed_mode(
    structure: StructureWithStops, model: ModalModel, q: Floats, harmonics: int
) -> tuple[ModalModel, Floats]:
    """The closed stops may have raised the frequency so far that the model needs more modes."""
    modes = rest_modes(model)
    highest = harmonics * model.omega * np.sqrt(modes.squares[modes.dominant(q).start])
    if not model.resolves(highest):
        shape, model = model.shapes @ q, condense(structure, model.omega, highest)
        modes, q = rest_modes(model), model.coordinates(structure.pencil, shape)
    return model, modes.part(modes.dominant(q), q)


def _direction_in_contact(model: ModalModel, fundamental: Basis, q: Floats) -> Floats:
    """Any mix of a double mode is a mode, but contact keeps only one that its force does not turn."""
    mode = rest_modes(model, 0.0).dominant(q)
    if mode.stop - mode.start == 1 or model.preload or not reach(model, fundamental, q):
        return q
    balance = TrueBalance(model, fundamental, Newton())
    if (
        model.off_centre
        and not fundamental.sines
        and model.turns_freely(fundamental, 1.0001 * q / reach(model, fundamental, q))
    ):
        # Any plane will do until a ring that is off centre is met. Then the one through its centre is kept.
        ring, size, q = model.off_centre[0], np.linalg.norm(q), np.zeros_like(q)
        assert isinstance(ring.law, Ring)
        q[mode, -1] = np.linalg.lstsq(model.at_stops[ring.components, mode], ring.law.centre)[0]
        q *= size / np.linalg.norm(q)
    for _ in range(500):
        pressed = q * (1.0001 / reach(model, fundamental, q))
        turned = np.zeros_like(q)
        turned[mode] = model.at_stops[:, mode].T @ balance.contact_at(np.append(pressed, 1.0)).force
        turned[:, fundamental.orders == 0] = 0.0
        turned *= np.linalg.norm(q) / np.linalg.norm(turned)
        if np.linalg.norm(turned - q) < 1e-5 * np.linalg.norm(q):
            break
        q = turned
    return q


def _pressed_whirl(problem: ModeProblem, basis: Basis, q: Floats) -> Point:
    """A whirl that grazes at one point alone falls into a plane; one that is pressed all round may not."""
    balance = problem.balance(basis)
    least = max(1.0, 1.5 / reach(problem.model, basis, q))
    for factor in least * 1.5 ** np.arange(6):
        pressed = factor * q
        point = corrected(
            balance, balance.unknowns(pressed, pressed_square(balance, pressed)), at_amplitude(pressed)
        )
        if point and np.linalg.cond(point.q[:, basis.orders == 1]) < 10:
            warn(
                "These stops allow no whirl at grazing. The branch starts from one found in contact, "
                f"at an energy of {point.joules:.6g}."
            )
            return precise(problem, point)
    raise SolverError(
        "These stops allow no whirl from this mode. Follow the planar mode, and leave it by "
        f"{setting('switching')}."
    )
