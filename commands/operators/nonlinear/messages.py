"""What a run says of its steps: why it failed, and what deserves a warning."""

import math

import numpy as np

from asterlite.errors import listing, warn
from asterlite.incremental.cells import LinkedStructure
from asterlite.incremental.diagnosis import Failure, FreeMotion
from asterlite.incremental.integrate import Outcome
from asterlite.incremental.problem import IncrementalProblem
from asterlite.incremental.schedule import Cutting

from ...concepts.nonlinear import StepList
from ...syntax import Keywords
from .cell_laws import CellLaws
from .defi_list_inst import ANY_LEVEL


def failure_message(failure: Failure, cutting: Cutting, laws: CellLaws, structure: LinkedStructure) -> str:
    size = failure.end - failure.start
    parts = [
        f"The step of {size:.3g} from INST={failure.start:.9g} does not converge, and may be cut no further."
    ]
    if failure.failed_link is not None:
        link = structure.links[failure.failed_link]
        return f"{parts[0]} The law of {laws.label(link.cell)} cannot follow: {link.law.failure}."
    residual = f", {abs(failure.residual):.3g}," if math.isfinite(failure.residual) else ""
    parts.append(f"The largest residual{residual} is on {failure.worst_dof}.")
    if failure.changing_links:
        parts.append(f"Changing state: {_labels(failure.changing_links, laws, structure)}.")
    if failure.free_motion:
        parts.append(f"{_held_by(failure.free_motion, laws, structure)}, and the loads do not close them.")
        parts.append("Check their gaps and their axes, or add a support.")
    elif failure.is_mechanism:
        parts.append("The links that hold it have yielded or slid, so the load may be more than it can bear.")
    elif cutting.levels < ANY_LEVEL:
        parts.append("Raise ITER_GLOB_MAXI, or allow more cuts by SUBD_NIVEAU in DEFI_LIST_INST.")
    else:
        parts.append("Raise ITER_GLOB_MAXI, and check that the structure can bear the load.")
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


def warn_of_supports(problem: IncrementalProblem, keywords: Keywords) -> None:
    """Of those that MULT_APPUI moves, in this run or in the one before."""
    before, now = problem.start.support_motion, problem.first_support_motion
    if before is not None and (jump := np.abs(now - before).max()) > 1e-6 * np.abs([before, now]).max():
        warn(
            f"The supports' motion by MULT_APPUI differs by up to {jump:.3g} from that of the initial state. "
            "The structure takes their new place at once, in its static shape. Give a DEPL that goes on from "
            "there."
        )
    if problem.excitation.supports and keywords.ENERGIE:
        warn(
            "With MULT_APPUI, the energies are works over the relative motion: ENER_TOT is no strain energy."
        )


def _held_by(motion: FreeMotion, laws: CellLaws, structure: LinkedStructure) -> str:
    return f"Only open contacts hold {motion.dof} ({_labels(motion.open_links, laws, structure)})"


def _labels(links: tuple[int, ...], laws: CellLaws, structure: LinkedStructure) -> str:
    return listing(dict.fromkeys(laws.label(structure.links[k].cell) for k in links), most=5)
