"""The records of a transient over which wear is averaged, and its work between them."""

import numpy as np

from asterlite.arrays import Floats, Integers
from asterlite.links.statistics import wear_works

from ...concepts.transient import LinkHistory
from ...syntax import Keywords


def records_between(request: Keywords, times: Floats) -> slice:
    """Those from INST_INIT to INST_FIN, which must be enough for NB_BLOC."""
    rounding = 1e-9 * np.abs(times).max()
    first = 0 if request.INST_INIT is None else int(np.searchsorted(times, request.INST_INIT - rounding))
    end = len(times) if request.INST_FIN is None else int(np.searchsorted(times, request.INST_FIN + rounding))
    if end - first <= request.NB_BLOC:
        raise request.error(
            None,
            f"{max(end - first, 0)} records lie between INST_INIT and INST_FIN, and {request.NB_BLOC + 1} "
            f"are needed. The result runs from {times[0]:g} to {times[-1]:g}.",
        )
    return slice(first, end)


def block_edges(times: Floats, count: int) -> Integers:
    """The records that part so many windows of about equal durations.

    Not of equal numbers of records: an adaptive scheme crowds its steps into the contacts.
    """
    places = np.interp(np.linspace(times[0], times[-1], count + 1), times, np.arange(len(times)))
    ranks = np.arange(count + 1)  # each window gets an interval at least
    spare = np.maximum.accumulate(np.rint(places.round(4)).astype(int) - ranks)
    return ranks + np.minimum(spare, len(times) - 1 - count)


def works_of(times: Floats, link: LinkHistory, threshold: float = 0.0) -> Floats:
    """Over each interval: as the link summed it at every step, or else from the records above a force."""
    if "wear_work" in link.slots and not threshold:
        return np.diff(link["wear_work"])

    def slot(name: str) -> Floats:
        return link[name] if name in link.slots else np.zeros(len(times))

    # A slider's own velocity is already zero while it is stuck.
    sliding = "slip" if "slip_velocity_1" in link.slots else "tangential"
    speed = np.hypot(slot(f"{sliding}_velocity_1"), slot(f"{sliding}_velocity_2"))
    stuck, force = (slot("stuck") != 0) & (sliding == "tangential"), link["normal_force"]
    return wear_works(times, force * (force > threshold), speed, stuck)
