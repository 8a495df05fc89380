"""The displacements that are watched in a forced response."""

from dataclasses import dataclass, field
from typing import Self

import numpy as np
from scipy import sparse

from asterlite.arrays import Floats
from asterlite.periodic.balance.fourier import samples
from asterlite.periodic.balance.modal_model import ModalModel
from asterlite.periodic.balance.orbit import Orbit
from asterlite.structure.constraints import Constraints

FEWEST_SAMPLES, SAMPLES_PER_HARMONIC = 512, 16


@dataclass(frozen=True)
class Gauges:
    """Each reads `rows @ unknowns + offsets`."""

    rows: sparse.csr_array
    offsets: Floats
    _shapes: dict[ModalModel, Floats] = field(default_factory=dict)

    @classmethod
    def at(cls, dofs: list[int], constraints: Constraints, rest: Floats | None) -> Self:
        """`rest` is the static displacement of every dof."""
        return cls(
            sparse.csr_array(constraints.basis)[dofs], np.zeros(len(dofs)) if rest is None else rest[dofs]
        )

    def on(self, model: ModalModel) -> Floats:
        """The rows on the oscillators."""
        if model not in self._shapes:
            self._shapes[model] = np.ascontiguousarray(self.rows @ model.shapes)
        return self._shapes[model]

    def read(self, orbit: Orbit) -> tuple[Floats, Floats]:
        """The largest modulus of each over the period, and its RMS."""
        spectrum = self.on(orbit.model) @ orbit.spectrum
        spectrum[:, 0] += self.offsets
        values = samples(spectrum, max(FEWEST_SAMPLES, SAMPLES_PER_HARMONIC * orbit.basis.harmonics))
        return np.array([_peak(each) for each in abs(values)]), np.sqrt((values * values).mean(axis=1))


def _peak(values: Floats) -> float:
    """That of the parabola through the highest of some periodic samples, and its neighbours."""
    top = int(values.argmax())
    before, at, after = values.item(top - 1), values.item(top), values.item((top + 1) % len(values))
    return at + (after - before) ** 2 / (8 * (2 * at - before - after) + 1e-300)
