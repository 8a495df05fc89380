"""A periodic orbit: one point of a nonlinear mode."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from asterlite.arrays import Complexes, Floats
from asterlite.periodic.balance.fourier import TURN, Basis, derivative, samples, values_at
from asterlite.periodic.balance.modal_model import Contact, ModalModel
from asterlite.periodic.balance.sampled_motion import MOST_INSTANTS, SampledMotion
from asterlite.stored import stored

SUSPECTED = "suspected"  # a geometric series betrays a branch point close by
FORCE_SAMPLES, FORCE_SAMPLES_PER_HARMONIC, FINER_SAMPLES = 256, 16, 33


@stored("orbit")
@dataclass(frozen=True, eq=False, repr=False)
class Orbit:
    model: ModalModel
    basis: Basis
    coefficients: Floats  # (oscillators, terms)
    omega: float
    energy: float  # its mean over the period
    tangent: Floats  # to the branch, the way it was followed: the coefficients' rates, then that of ω²/shift
    variables: tuple[
        Complexes, ...
    ] = ()  # the spectra of each regularised law's variables; none for true contact
    error: float = np.nan  # estimated, relative: of a mode's frequency at this energy, or of a forced motion
    bifurcation: str = ""
    broken: int = 0  # at a branch point, the other branch leaves in the basis (0) or this complement
    damping_ratio: float = np.nan  # of a damped mode
    is_continuous: bool = True  # whether an arc of orbits joins it to the one before it on its branch

    @property
    def frequency(self) -> float:
        return self.omega / TURN

    @cached_property
    def spectrum(self) -> Complexes:
        """That of each oscillator."""
        return self.basis.spectrum(self.coefficients)

    @cached_property
    def kinetic_shares(self) -> Floats:
        """Of each harmonic in the kinetic energy, from harmonic 0."""
        energies = self.model.mass @ abs(derivative(self.spectrum)) ** 2
        return energies / (energies.sum() or 1.0)

    @property
    def dominant_harmonic(self) -> int:
        """The harmonic that holds the most kinetic energy."""
        return int(np.argmax(self.kinetic_shares))

    def largest_force(self) -> float:
        """The largest normal force on any stop over the period."""
        count = max(FORCE_SAMPLES, FORCE_SAMPLES_PER_HARMONIC * self.basis.harmonics)
        spectrum, largest = self.model.at_stops @ self.spectrum, 0.0
        motion = samples(np.array([spectrum, self.omega * derivative(spectrum)]), count)
        for each in self.model.contacts:
            forces = np.linalg.norm(self._force(each.number, *motion[:, each.components]), axis=0)
            # A peak lies between samples: a finer look around the highest finds it.
            around = (np.argmax(forces) + np.linspace(-1, 1, FINER_SAMPLES)) * (TURN / count)
            largest = max(largest, float(np.linalg.norm(self.at_stop(each.number, around)[2], axis=0).max()))
        return largest

    def softness(self, contact: Contact) -> float:
        return contact.softness if self.variables else 0.0

    def history(self, phases: Floats, order: int = 0) -> Floats:
        """The oscillators' displacements, or a derivative in time of them, as (oscillators, phases)."""
        spectrum = self.spectrum
        for _ in range(order):
            spectrum = self.omega * derivative(spectrum)
        return values_at(spectrum, phases)

    def fourier_terms(self) -> Floats:
        """The mean, the cosines 1 to H and the sines 1 to H, as (oscillators, 2H + 1)."""
        mean, waves = self.spectrum[:, :1].real, 2 * self.spectrum[:, 1:]
        return np.hstack([mean, waves.real, -waves.imag])

    def at_stop(self, number: int, phases: Floats) -> tuple[Floats, Floats, Floats]:
        """A stop's displacement, velocity and the normal force that it bears, each (components, phases)."""
        stop, rows = self.model.stops[number], self.model.at_stops[self.model.components[number]]
        spectrum = rows @ self.spectrum
        x, velocity = values_at(np.array([spectrum, self.omega * derivative(spectrum)]), phases)
        return stop.gap * x + stop.offset[:, None], stop.gap * velocity, self._force(number, x, velocity)

    def _force(self, number: int, x: Floats, velocity: Floats) -> Floats:
        softness = next((self.softness(each) for each in self.model.contacts if each.number == number), 0.0)
        return self.model.stops[number].normal_force(x, velocity, softness)

    def sampled(self) -> SampledMotion:
        """One period, finely enough to draw its highest harmonic."""
        harmonics = self.basis.harmonics
        count = max(min(8 * harmonics, MOST_INSTANTS // 2), FORCE_SAMPLES, 2 * harmonics + 2)
        phases = TURN * np.arange(count) / count
        forces = [self.at_stop(number, phases)[2] for number in range(len(self.model.stops))]
        return SampledMotion(
            self.model,
            1 / self.frequency,
            1,
            self.history(phases),
            np.vstack([np.empty((0, count)), *forces]),
        )
