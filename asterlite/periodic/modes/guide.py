"""The guide of a branch that jumps: its backbone of one harmonic, for the plot."""

from dataclasses import replace

import numpy as np

from asterlite.arrays import Floats
from asterlite.continuation.equations import Newton
from asterlite.periodic.balance.damped import true_balance
from asterlite.periodic.balance.equations import Point
from asterlite.periodic.balance.orbit import Orbit
from asterlite.periodic.modes.release import Effort, released_at
from asterlite.periodic.modes.targets import Energy

EFFORT = 300.0  # for one orbit


def guide_frequencies(orbits: list[Orbit]) -> Floats:
    """At the energy of each orbit, and from its own fundamental. NaN where none is found."""
    with np.errstate(all="ignore"):
        return np.array(
            [orbit.frequency if orbit.error == 0 else _guide_frequency(orbit) for orbit in orbits]
        )


def _guide_frequency(orbit: Orbit) -> float:
    basis, target = replace(orbit.basis, harmonics=1), Energy(orbit.energy)
    balance = true_balance(orbit.model, basis, Newton())
    unknowns = balance.unknowns(basis.coefficients(orbit.spectrum), orbit.omega**2 / orbit.model.shift)
    guide = released_at(Point(balance, unknowns, 0 * unknowns, energy=np.nan), target, Effort(EFFORT))
    return guide.frequency if guide else np.nan
