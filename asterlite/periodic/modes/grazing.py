"""The straight part of a nonlinear mode, below the amplitude at which it first grazes a stop."""

from collections.abc import Generator
from dataclasses import replace

import numpy as np

from asterlite.arrays import Floats
from asterlite.continuation.arcs import distance
from asterlite.continuation.equations import DeadEnd
from asterlite.continuation.newton import Constraint, corrected, on_plane
from asterlite.periodic.balance.equations import Balance, Point
from asterlite.periodic.balance.fourier import Basis, samples
from asterlite.periodic.balance.modal_model import ModalModel
from asterlite.periodic.balance.true_contact import TrueContact
from asterlite.periodic.modes.small_motions import nearest_mode

ROW_GROWTH = 1.1  # of the amplitude from row to row
LOWEST_ROW = 0.1  # of the grazing amplitude
FIRST_SHIFT = 1e-6  # of ω², at the point from which steps in contact begin
HEADING = 0.5  # the least cosine between the tangent and the way to a linear mode, for a step to land on it


def reach(model: ModalModel, basis: Basis, q: Floats) -> float:
    """The amplitude of a motion, over that at which a stop would close or open; 0 if none ever would."""
    x = samples(basis.spectrum(model.at_stops @ q), max(1024 if basis.sines else 8, 8 * basis.harmonics))
    reaches = (
        float(each.law.reach(x[each.components]).max())
        for each in model.contacts
        if not each.law.touches_at_rest
    )
    return max(reaches, default=0.0) * (1 + 1e-12)  # so that rounding leaves a grazing orbit free


def at_amplitude(q: Floats) -> Constraint:
    """The same component along `q` as `q` has."""
    row = np.append(q, 0.0) / np.vdot(q, q)
    return lambda at: (row, float(row @ at.unknowns[: len(row)]) - 1)


def _closed_work(model: ModalModel, q: Floats) -> float:
    return float(np.vdot(x := model.at_stops @ q, model.preload.stiffness @ x)) if model.preload else 0.0


def rayleigh_square(balance: Balance, q: Floats, force: Floats | None = None) -> float:
    """The Ω at which inertia balances the strain of this motion, and the work of the stops' force.

    By default that force is the one of a small motion.
    """
    work = _closed_work(balance.model, q) if force is None else (balance.model.at_stops @ q * force).sum()
    return float(((balance.model.stiffness @ q**2).sum() + work) / np.vdot(balance.inertia, q**2))


def pressed_square(balance: Balance, q: Floats) -> float:
    """Rayleigh's Ω for a motion that meets true contact."""
    return rayleigh_square(balance, q, TrueContact(balance, np.append(q, 1.0)).force)


def free_point(balance: Balance, q: Floats, rising: bool = True) -> Point:
    """A linear mode at this amplitude. Regularised stops are left out of it."""
    square = rayleigh_square(balance, q)
    unknowns = balance.unknowns(q, square) if balance.free_orbits_solve else np.append(q, square)
    tangent = np.zeros_like(unknowns)
    tangent[: balance.count] = (q if rising else -q).ravel()
    tangent /= balance.length(tangent, unknowns)
    energy = balance.linear_energy(unknowns) + _closed_work(balance.model, q) / 2
    return Point(balance, unknowns, tangent, energy=energy, is_free=True, error=0.0)


def nearest_grazing(point: Point) -> Point:
    """The linear mode most like an orbit, as it grazes on its way down."""
    balance = point.equations
    q = nearest_mode(balance.model, balance.basis, point.q)
    return replace(
        free_point(balance, q / reach(balance.model, balance.basis, q), rising=False), is_joined=False
    )


def free_steps(point: Point) -> Generator[list[Point], None, Point]:
    """Go along a linear mode up to grazing, through zero if on its way down. Return a point in contact."""
    balance = point.equations
    amplitude = reach(balance.model, balance.basis, point.q)
    grazing, points = point.q / amplitude, []
    if point.energy_rate < 0:
        while (amplitude := amplitude / ROW_GROWTH**2) > LOWEST_ROW:
            points.append(free_point(balance, amplitude * grazing, rising=False))
        points.append(replace(free_point(balance, 1e-9 * grazing, rising=False), is_row=False))
        yield points
        grazing, amplitude, points = -grazing, amplitude / ROW_GROWTH, []
        growth = ROW_GROWTH**2
    else:
        growth = ROW_GROWTH
    if amplitude < 1 - 1e-9:
        while (amplitude := amplitude * growth) < 0.99:
            points.append(free_point(balance, amplitude * grazing))
        yield [*points, free_point(balance, grazing)]
    return first_contact(balance, grazing)


def first_contact(balance: Balance, grazing: Floats) -> Point:
    """A point so little beyond grazing that no resonance lies before it.

    The equations are singular at grazing itself if a mode is double, or in resonance with a harmonic.
    """

    def pressed(depth: float) -> Floats:
        q = (1 + depth) * grazing
        return balance.unknowns(q, pressed_square(balance, q))

    trial = 1e-4
    shift = abs(pressed(trial)[balance.count] / rayleigh_square(balance, grazing) - 1)
    depth = min(trial * (FIRST_SHIFT / max(shift, 1e-16)) ** (2 / 3), 1e-3)  # ω² moves as depth^(3/2)
    for factor in (1.0, 0.1, 10.0, 100.0, 1000.0):
        guess = pressed(factor * depth)
        # A stiff stop raises the frequency and not the amplitude; a resonance does the opposite.
        for constraint in (
            on_plane(np.append(0 * grazing, 1.0), guess),
            at_amplitude(guess[: balance.count]),
        ):
            if point := corrected(balance, guess, constraint, reach=1e-2):
                # The energy may be falling already: a stiff stop can fold the branch at once.
                onwards = (
                    point if point.ahead(free_point(balance, grazing).unknowns) < 0 else point.reversed()
                )
                return replace(onwards, is_row=False, is_joined=False)
    raise DeadEnd("no orbit is found just beyond grazing.")


def endless_steps(point: Point, rows: int, growth: float) -> Generator[list[Point], None, None]:
    """Go along a mode that moves no stop, multiplying its amplitude by `growth` at each step."""
    q, rising = point.q, point.energy_rate > 0
    factor = growth ** ((1 if rising else -1) / rows)
    while True:
        yield [free_point(point.equations, q := factor * q, rising) for _ in range(rows)]


def landing(point: Point, guess: Floats, step: float) -> Point | None:
    """The grazing orbit of a linear mode, if a step that would lose contact comes down on one."""
    balance = point.equations
    if point.energy_rate > 0 or not balance.model.is_linear_at_rest:
        return None
    if reach(balance.model, balance.basis, balance.q(guess)) > 1 + step / 10:
        return None
    grazing = nearest_grazing(point)
    # Beyond a fold just after grazing the energy falls too, but the branch is going away.
    return (
        grazing if HEADING * distance(point, grazing) < point.ahead(grazing.unknowns) < 1.5 * step else None
    )
