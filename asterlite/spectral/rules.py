"""How peaks that come at different instants combine: those of modes, and those of directions."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from asterlite.arrays import Floats, Integers

CLOSE = 0.1  # two modes whose frequencies differ by this share of their mean may peak together
OTHER_DIRECTIONS = 0.4  # the share of their peaks that Newmark's rule adds to the largest


class ModalRule(Protocol):
    def squared(self, peaks: Floats) -> Floats:
        """The square of the combination of signed peaks (modes, values)."""


@dataclass(frozen=True, eq=False)
class Clusters:
    """Peaks add up within a cluster of modes, and in quadrature from one to the next."""

    cluster_of: Integers  # of each mode

    def squared(self, peaks: Floats) -> Floats:
        members = np.unique(self.cluster_of)[:, None] == self.cluster_of
        sums = peaks if len(members) == len(peaks) else members @ abs(peaks)
        return np.einsum("ij,ij->j", sums, sums)


@dataclass(frozen=True, eq=False)
class Quadratic:
    """ΣΣ ρᵢⱼ Rᵢ Rⱼ."""

    correlations: Floats  # ρ

    def squared(self, peaks: Floats) -> Floats:
        return np.maximum(np.einsum("ij,ij->j", peaks, self.correlations @ peaks), 0.0)


def close_modes(omega: Floats) -> Clusters:
    """The ten per cent rule. A mode joins the cluster of the one before it, so clusters may be wider."""
    order = np.argsort(omega)
    rising = omega[order]
    is_apart = np.diff(rising) > CLOSE * (rising[1:] + rising[:-1]) / 2
    return Clusters(np.cumsum(np.append(0, is_apart))[np.argsort(order)])


def complete_quadratic(omega: Floats, damping: Floats) -> Quadratic:
    """Der Kiureghian's correlations, for white noise."""
    wi, wj, xi, xj = omega[:, None], omega, damping[:, None], damping
    numerator = 8 * np.sqrt(xi * xj * wi * wj) * (xi * wi + xj * wj) * wi * wj
    denominator = (
        (wi**2 - wj**2) ** 2 + 4 * xi * xj * wi * wj * (wi**2 + wj**2) + 4 * (xi**2 + xj**2) * wi**2 * wj**2
    )
    return Quadratic(np.divide(numerator, denominator, out=np.ones_like(numerator), where=denominator > 0))


def double_sum(omega: Floats, damping: Floats, duration: float, shifted_by_duration: bool) -> Quadratic:
    """Rosenblueth's correlations, for an earthquake of this duration.

    He lowers the frequencies by the modes' own damping; code_aster 15 adds that of the duration.
    """
    widened = damping + 2 / (duration * omega)
    damped = omega * np.sqrt(np.maximum(1 - (widened if shifted_by_duration else damping) ** 2, 0.0))
    widths = widened * omega
    return Quadratic(1 / (1 + ((damped[:, None] - damped) / (widths[:, None] + widths)) ** 2))


def rigid_shares(frequencies: Floats, lowest: float, highest: float) -> Floats:
    """Gupta's α: the share of each mode's peak that is in phase with the ground."""
    return np.clip(np.log(frequencies / lowest) / np.log(highest / lowest), 0.0, 1.0)


def combined(terms: Floats, rule: str) -> Floats:
    """Of terms (terms, values): with their signs (LINE), without (ABS), in quadrature (QUAD), or NEWMARK."""
    if rule == "LINE":
        return terms.sum(axis=0)
    if rule == "QUAD":
        return np.sqrt(np.einsum("ij,ij->j", terms, terms))
    total = abs(terms).sum(axis=0)
    if rule == "ABS":
        return total
    largest = abs(terms).max(axis=0)
    return largest + OTHER_DIRECTIONS * (total - largest)
