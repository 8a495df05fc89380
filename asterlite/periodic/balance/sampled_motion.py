"""A stretch of motion at evenly spaced instants, to be drawn."""

from dataclasses import dataclass

import numpy as np

from asterlite.arrays import Booleans, Floats
from asterlite.periodic.balance.modal_model import ModalModel
from asterlite.stored import stored

MOST_INSTANTS = 1024


@stored("sampled motion")
@dataclass(frozen=True, eq=False, repr=False)
class SampledMotion:
    model: ModalModel
    duration: float  # the instants start at 0, and stop one step short of it
    periods: int  # that it spans: of the orbit, or of the load
    q: Floats  # (oscillators, instants)
    forces: Floats  # (components of all the stops, instants): the normal forces that they bear

    def _in_gaps(self, stop: int) -> Floats:
        return self.model.at_stops[self.model.components[stop]] @ self.q

    def at_stop(self, stop: int) -> Floats:
        """Its displacements, as (components, instants)."""
        return self.model.stops[stop].gap * self._in_gaps(stop) + self.model.stops[stop].offset[:, None]

    def touches(self, stop: int) -> Booleans:
        """At each instant. A regularised force cannot tell, since it is never null."""
        return np.asarray(self.model.stops[stop].law.response(self._in_gaps(stop), 0.0).force.any(axis=0))

    def kinetic_shares(self) -> Floats:
        """Of the motion's frequencies k / duration in the kinetic energy, from k = 0."""
        spectrum = np.fft.rfft(self.q)
        energies = self.model.mass @ abs(spectrum) ** 2 * np.arange(spectrum.shape[1]) ** 2
        return energies / (energies.sum() or 1.0)
