"""Floquet multipliers: what one period does to a small perturbation of an orbit."""

import numpy as np

from asterlite.arrays import Complexes
from asterlite.periodic.balance.orbit import Orbit
from asterlite.periodic.stability.sampled import SampledVariations
from asterlite.periodic.stability.variations import Variations

SMALL_STRUCTURE = 12  # one with no more modes is judged on them all


def variations(orbit: Orbit, highest: float) -> Variations:
    """Where a ring's stiffness varies, a large forced model takes impulses: exponentials cost too much."""
    model = orbit.model
    is_curved = any(each.law.varies_in_contact for each in model.contacts)
    is_sampled = model.dissipating or (model.load and is_curved and len(model.mass) > SMALL_STRUCTURE)
    return (SampledVariations if is_sampled else Variations)(orbit, highest)


def highest_resolved(orbit: Orbit) -> float:
    """The ω up to which the modes take part in the verdict.

    A mode above the orbit's last harmonic is not resolved by it, and would show resonances of the mesh and
    not of the structure.
    """
    model = orbit.model
    is_small = model.cutoff == np.inf and np.count_nonzero(model.mass) + len(model.unfelt) <= SMALL_STRUCTURE
    return np.inf if is_small else (orbit.basis.harmonics + 0.5) * orbit.omega


def multipliers(
    orbit: Orbit, newmark_steps: int | None = None, highest: float | None = None
) -> tuple[Complexes, int]:
    """The multipliers other than the trivial ones, largest first, and the number of those, which are 1.

    The monodromy matrix is a product of exponentials, or else of `newmark_steps` steps of Newmark's scheme.
    """
    model, highest = orbit.model, highest or highest_resolved(orbit)
    values, trivial = variations(orbit, highest).multipliers(newmark_steps)
    unfelt = np.exp(model.unfelt_poles[:, model.unfelt <= highest] / orbit.frequency)
    found = np.append(values, unfelt)
    return found[np.argsort(-abs(found), kind="stable")], trivial
