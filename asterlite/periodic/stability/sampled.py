"""Small perturbations of an orbit from one sample to the next, which its stops' dampers or friction call for.

Between samples the modes move freely, and exactly. At each sample the stops give them an impulse. The state
also holds what the stops remember: their position at the sample before, and their force of friction.
"""

from functools import cache

import numpy as np

from asterlite.arrays import Complexes, Floats, Integers
from asterlite.periodic.balance.dissipation import sample_count, touches
from asterlite.periodic.balance.fourier import TURN
from asterlite.periodic.balance.friction import BEFORE, NOW
from asterlite.periodic.stability.propagators import chained, damped_propagators
from asterlite.periodic.stability.variations import BATCH, Variations

# Times harmonic balance's samples: dampers and friction are of first order here, elastic stops of second.
DISSIPATING, ELASTIC = 2.0, 0.8
ANCHOR = 1e-9  # a multiplier this near 1 only shifts the place at which a contact is stuck for good


class SampledVariations(Variations):
    def multipliers(self, newmark_steps: int | None = None, fineness: float = 1.0) -> tuple[Complexes, int]:
        """As those of `Variations`, but there is only one scheme."""
        model, basis = self.orbit.model, self.orbit.basis
        matrix = self._lap(
            sample_count(
                basis.harmonics, max(fineness, 0.5) * (DISSIPATING if model.dissipating else ELASTIC)
            )
        )
        if not np.isfinite(matrix).all():
            return np.array([np.inf + 0j]), 0
        values = np.linalg.eigvals(matrix).astype(complex) ** basis.repeats
        is_anchor = abs(values - 1) < ANCHOR
        values = values[~is_anchor]  # the others that the stops' memory adds are null, or nearly
        remembered = 2 * sum(bool(stop.friction) for stop in model.stops) - np.count_nonzero(is_anchor)
        return values[np.argsort(-abs(values))[: len(self._scales) + remembered]], int(is_anchor.sum())

    def _laws(self, count: int) -> tuple[Integers, Floats]:
        """The samples at which a stop acts or is about to, and at each the matrix of the stops' linear law.

        It gives their forces and their friction, from their positions now, those before, and their friction
        before. Friction is in the stops' fixed axes, in which the law repeats after a symmetric lap.
        """
        orbit, model, lap = self.orbit, self.orbit.model, count // self.orbit.basis.repeats
        found = [
            touch
            for contact in model.contacts
            for touch in touches(model, contact, orbit.spectrum, orbit.omega, count, count // lap, False)
        ]
        places = np.unique(np.concatenate([np.zeros(1, int), *(touch.places % lap for touch in found)]))
        size = len(model.at_stops)
        laws = np.zeros((len(places), 2 * size, 3 * size))
        for contact, sampled, own, weights, _ in found:
            (kept, driven, direct), tangents = sampled.smooth_derivatives(), sampled.tangents
            remembered = kept @ np.roll(tangents, 1, axis=0)
            friction = tangents.swapaxes(1, 2) @ np.dstack(
                [driven[..., NOW], driven[..., BEFORE], remembered]
            )
            force = friction + np.dstack([direct[..., NOW], direct[..., BEFORE], 0 * direct[..., NOW]])
            used, counted = np.arange(len(contact.loaded)), np.flatnonzero(weights)
            law = np.hstack([contact.weight * force, friction])
            law = law[np.ix_(counted, _blocks(used, 3, 2), _blocks(used, 3, 3))]
            rows = np.searchsorted(places, own[counted] % lap)
            laws[np.ix_(rows, _blocks(contact.loaded, size, 2), _blocks(contact.loaded, size, 3))] = law
        return places, laws

    def _lap(self, count: int) -> Floats:
        """What becomes of the state (p, p′, positions, friction), until the contacts repeat."""
        (places, laws), step = self._laws(count), TURN / count
        modes, size = len(self._squares), len(self._flexibility)
        free, whole = 2 * modes, 2 * modes + 2 * size
        at_stops, pushes = self._at_stops / self._scales[:modes], (self._at_stops * self._scales[modes:]).T

        @cache
        def flight(samples: int) -> Floats:
            assert self._damping is not None
            stiffness, lapse = np.diag(self._squares)[None], np.array([samples * step])
            return damped_propagators(stiffness, self._damping, self._scales, lapse, None)[0]

        gaps = np.diff(places, prepend=places[-1] - count // self.orbit.basis.repeats).tolist()
        product, batch = np.eye(whole), max(1, BATCH // whole**2)
        for first in range(0, len(places), batch):
            now, past = np.split(laws[first : first + batch], [size], axis=2)
            steps = np.zeros((len(now), whole, whole))
            steps[:, :free, :free] = [flight(gap) for gap in gaps[first : first + batch]]
            # The modes that yield statically are in series with the stops.
            positions = np.dstack([at_stops @ steps[:, :modes, :free], -self._flexibility @ past[:, :size]])
            if self._flexibility.any():
                positions = np.linalg.solve(np.eye(size) + self._flexibility @ now[:, :size], positions)
            forces = now @ positions
            forces[..., free:] += past
            steps[:, modes:free] -= step * pushes @ forces[:, :size]
            steps[:, free : free + size], steps[:, free + size :] = positions, forces[:, size:]
            product = chained(steps) @ product
        return product


def _blocks(indices: Integers, width: int, count: int) -> Integers:
    """The same indices in each of several blocks."""
    return (width * np.arange(count)[:, None] + indices).ravel()
