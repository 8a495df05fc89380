"""Statistics of the shocks in a link's history, and the wear that they cause."""

from dataclasses import dataclass, fields

import numpy as np

from asterlite.arrays import Booleans, Floats


@dataclass(frozen=True)
class Shocks:
    """An entry per shock."""

    peak_times: Floats
    peak_forces: Floats
    impulses: Floats
    durations: Floats
    velocities: Floats  # normal, at the first record in contact
    rebounds: np.ndarray  # the contacts that were merged into it

    def __len__(self) -> int:
        return len(self.peak_times)

    def without_last(self) -> "Shocks":
        return Shocks(*(getattr(self, field.name)[:-1] for field in fields(self)))


def find_shocks(times: Floats, force: Floats, velocity: Floats, threshold: float, rest: float) -> Shocks:
    """A contact runs from the first record above the threshold to the first one back below it.

    Contacts less than `rest` apart are the rebounds of one shock.
    """
    edges = np.diff((force > threshold).astype(int), prepend=0, append=0)
    starts, ends = np.flatnonzero(edges > 0), np.minimum(np.flatnonzero(edges < 0), len(times) - 1)
    apart = times[starts[1:]] - times[ends[:-1]] > rest
    firsts = np.flatnonzero(np.append(True, apart)[: len(starts)])
    rebounds = np.diff(firsts, append=len(starts))
    starts, ends = starts[firsts], ends[firsts + rebounds - 1]
    peaks = np.array([i + np.argmax(force[i : j + 1]) for i, j in zip(starts, ends, strict=True)], int)
    pushed = np.append(0.0, np.cumsum(np.diff(times) * (force[1:] + force[:-1]) / 2))
    just_before = np.maximum(starts - 1, 0)
    impulses = pushed[ends] - pushed[just_before]
    return Shocks(
        times[peaks], force[peaks], impulses, times[ends] - times[starts], velocity[starts], rebounds
    )


def time_weights(times: Floats) -> Floats:
    """The share of the duration that each record stands for, since records need not be evenly spaced."""
    spans = np.diff(times, prepend=times[0]) + np.diff(times, append=times[-1])
    return spans / spans.sum()


def record_weights(times: Floats) -> Floats:
    """Each record stands for a whole step, also at the ends: at a constant step, a mean is the plain one."""
    steps = np.gradient(times)
    return steps / steps.sum()


def mean_and_rms(values: Floats, weights: Floats) -> tuple[float, float]:
    """Both zero where nothing weighs."""
    total = weights.sum()
    if total == 0:
        return 0.0, 0.0
    return float(weights @ values / total), float(np.sqrt(weights @ values**2 / total))


def wear_works(times: Floats, force: Floats, sliding_speed: Floats, stuck: Booleans) -> Floats:
    """Archard's: force × sliding speed, over each interval. One that starts stuck has none."""
    power = force * sliding_speed
    return np.where(stuck[:-1], 0.0, np.diff(times) * (power[:-1] + power[1:]) / 2)
