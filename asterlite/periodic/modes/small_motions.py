"""The linear modes about the equilibrium: with the stops that are closed there, and with the damping."""

from typing import NamedTuple

import numpy as np
from scipy import linalg

from asterlite.arrays import Complexes, Floats
from asterlite.errors import SolverError
from asterlite.periodic.balance.fourier import Basis
from asterlite.periodic.balance.modal_model import ModalModel, double_modes

CLOSING_STAGES = 6  # for each factor of 10 in the stiffness of the closed stops
DAMPING_STAGES, ITERATIONS = 8, 60


class RestModes(NamedTuple):
    squares: Floats  # their Ω
    shapes: Floats  # (oscillators, modes)
    coordinates: Floats  # the inverse of `shapes`
    twins: list[slice]

    def dominant(self, q: Floats) -> slice:
        """The mode, simple or double, that holds most of a motion (oscillators, terms)."""
        largest = int(np.argmax(((self.coordinates @ q) ** 2).sum(axis=1)))
        return next(
            (run for run in self.twins if run.start <= largest < run.stop), slice(largest, largest + 1)
        )

    def part(self, mode: slice, q: Floats) -> Floats:
        return self.shapes[:, mode] @ (self.coordinates[mode] @ q)


def closed_stiffness(model: ModalModel) -> Floats:
    """What the stops that are closed at rest add, between the oscillators."""
    if model.preload is None:
        return np.zeros((len(model.mass),) * 2)
    return model.at_stops.T @ model.preload.stiffness @ model.at_stops


def rest_modes(model: ModalModel, share: float = 1.0) -> RestModes:
    """Without damping, and with this share of the stiffness of the closed stops."""
    unit = np.eye(len(model.mass))
    if model.preload is None or not share:
        return RestModes(model.omegas**2 / model.shift, unit, unit, model.twins)
    whole = unit + share * closed_stiffness(model)  # stiffness + mass
    masses, shapes = (each[..., ::-1] for each in linalg.eigh(np.diag(model.mass), whole))
    return RestModes(
        1 / np.maximum(masses, 1e-30) - 1, shapes, shapes.T @ whole, double_modes(1 - masses, masses)
    )


def with_stops_closed(model: ModalModel, q: Floats) -> Floats:
    """What a mode of the structure alone becomes as the closed stops gain their stiffness."""
    decades = 2 + max(np.log10(linalg.norm(closed_stiffness(model)) + 1e-300), 0.0)
    for share in np.logspace(-decades, 0, int(CLOSING_STAGES * decades)):
        modes = rest_modes(model, share)
        q = modes.part(modes.dominant(q), q)
    return q


def nearest_mode(model: ModalModel, basis: Basis, q: Floats) -> Floats:
    """The linear mode most like a motion, on the harmonic that holds most of it."""
    modes = rest_modes(model)
    part = modes.part(modes.dominant(q), q)
    harmonic = (
        1 if model.damping is not None else basis.orders[np.argmax(model.mass @ (basis.orders * part) ** 2)]
    )
    part[:, basis.orders != harmonic] = 0.0
    if model.damping is None or (model.damping.ndim == 1 and model.preload is None):
        return part
    spectrum = basis.spectrum(part)
    spectrum[:, 1] = _damped_shape(model, spectrum[:, 1])
    return basis.coefficients(spectrum)


def _damped_shape(model: ModalModel, shape: Complexes) -> Complexes:
    """Of (K + iωC)·u = ω²(1 + 2iD)·M·u, by Rayleigh's iteration as the damping is brought in."""
    stiffness, size = np.diag(model.stiffness) + closed_stiffness(model), linalg.norm(shape)
    damping = model.damping_matrix
    for share in np.arange(1, DAMPING_STAGES + 1) / DAMPING_STAGES:
        for _ in range(ITERATIONS):
            momentum = model.mass * shape
            inertia = np.vdot(shape, momentum).real
            dynamic = (
                stiffness + 1j * share * np.sqrt(np.vdot(shape, stiffness @ shape).real / inertia) * damping
            )
            quotient = np.vdot(shape, dynamic @ shape) / inertia * (1 + 1e-9)  # so that it is never singular
            better = np.linalg.solve(dynamic - quotient * np.diag(model.mass), momentum)
            better *= np.sign(np.vdot(better, shape)) * size / linalg.norm(better)
            change, shape = linalg.norm(better - shape) / size, better
            if change < (1e-11 if share == 1 else 1e-3):
                break
    if change > 1e-6:
        raise SolverError("This mode is so heavily damped that it does not vibrate.")
    return shape
