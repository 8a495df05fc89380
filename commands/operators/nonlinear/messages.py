"""What a run says of its steps: why it failed, and what deserves a warning."""

import math

from asterlite.errors import listing, warn
from asterlite.incremental.cells import LinkedStructure
from asterlite.incremental.diagnosis import Failure, FreeMotion
from asterlite.incremental.integrate import Outcome

from ...concepts.nonlinear import StepList
from ...syntax import Keywords
from .cell_laws import CellLaws


def failure_message(failure: Failure, outcome: Outcome, laws: CellLaws, structure: LinkedStructure) -> str:
    cut = (
        f", after {outcome.cuts - 1} cuts"
        if outcome.cuts > 2
        else ", after a cut"
        if outcome.cuts == 2
        else ""
    )
    parts = [f"The step from INST={failure.start:.9g} to {failure.end:.9g} does not converge{cut}."]
    if failure.failed_link is not None:
        link = structure.links[failure.failed_link]
        return f"{parts[0]} The law of {laws.label(link.cell)} cannot follow: {link.law.failure}."
    size = f", {abs(failure.residual):.3g}," if math.isfinite(failure.residual) else ""
    parts.append(f"The largest residual{size} is on {failure.worst_dof}.")
    if failure.changing_links:
        parts.append(f"Changing state: {_labels(failure.changing_links, laws, structure)}.")
    if failure.free_motion:
        parts.append(f"{_held_by(failure.free_motion, laws, structure)}, and the loads do not close them.")
        parts.append("Check their gaps and their axes, or add a support.")
    elif failure.is_mechanism:
        parts.append("The links that hold it have yielded or slid, so the load may be more than it can bear.")
    else:
        parts.append("Raise ITER_GLOB_MAXI, or allow more cuts by SUBD_NIVEAU in DEFI_LIST_INST.")
    return " ".join(parts)


def warn_of_steps(outcome: Outcome, keywords: Keywords, laws: CellLaws, structure: LinkedStructure) -> None:
    if outcome.failure:
        return
    if outcome.loose:
        time, motion = outcome.loose
        warn(
            f"At INST={time:.6g}: {_held_by(motion, laws, structure)}. It moves freely until they close, and "
            "its place is arbitrary for as long as no load pushes it there."
        )
    if outcome.cuts and not isinstance(keywords.INCREMENT.LIST_INST, StepList):
        warn(
            f"{outcome.cuts} of the steps did not converge, and were cut. Their pieces are not archived: "
            "DEFI_LIST_INST keeps them, and sets how to cut."
        )


def _held_by(motion: FreeMotion, laws: CellLaws, structure: LinkedStructure) -> str:
    return f"Only open contacts hold {motion.dof} ({_labels(motion.open_links, laws, structure)})"


def _labels(links: tuple[int, ...], laws: CellLaws, structure: LinkedStructure) -> str:
    return listing(dict.fromkeys(laws.label(structure.links[k].cell) for k in links), most=5)
