"""The peaks of one field under supports that move together along one axis.

Mode i peaks at Rᵢ = Γᵢ Sᵢ gᵢ φᵢ, where φᵢ is the field in that mode, Γᵢ its participation factor and Sᵢ the
spectrum's acceleration. The gain gᵢ is 1/ωᵢ² for a displacement or a force, and 1 for an acceleration.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from asterlite.arrays import Floats, Integers
from asterlite.spectral.rules import ModalRule
from asterlite.system.system import System

BLOCK = 200_000  # peaks that are combined at a time, so that they stay in the processor's cache


@dataclass(frozen=True, eq=False)
class Shaking:
    """That of one support, or of all as one."""

    factors: Floats  # Γᵢ
    accelerations: Floats  # Sᵢ
    cut_off: float  # the acceleration of the modes that are left out
    keeps_sign: bool = True  # or else its peaks add to the other supports' in absolute value


def modal_peaks(shakings: Sequence[Shaking], gains: Floats, shapes: Floats) -> Floats:
    """Rᵢ, as (modes, values)."""
    amplitudes = [(each.keeps_sign, each.factors * each.accelerations * gains) for each in shakings]
    peaks = sum((each for signed, each in amplitudes if signed), np.zeros(len(gains)))[:, None] * shapes
    if unsigned := [abs(each) for signed, each in amplitudes if not signed]:
        peaks += np.sum(unsigned, axis=0)[:, None] * abs(shapes)
    return peaks


def resonant_part(shakings: Sequence[Shaking], gains: Floats, shapes: Floats, rule: ModalRule) -> Floats:
    """The modes' peaks, combined."""
    squares, width = np.empty(shapes.shape[1]), BLOCK // len(shapes) + 1
    for start in range(0, len(squares), width):
        block = slice(start, start + width)
        squares[block] = rule.squared(modal_peaks(shakings, gains, shapes[:, block]))
    return np.sqrt(squares)


def missing_part(
    shakings: Sequence[Shaking], gains: Floats, shapes: Floats, statics: Sequence[Floats]
) -> Floats:
    """That of the modes left out, which follow the ground.

    `statics` holds the field under a steady unit acceleration of each support.
    """
    whole = sum(each.cut_off * static for each, static in zip(shakings, statics, strict=True))
    return whole - (gains * sum(each.cut_off * each.factors for each in shakings)) @ shapes


def support_factors(system: System, dofs: Integers, shapes: Floats, omega: Floats, masses: Floats) -> Floats:
    """Γᵢ for the motion of some supports alone: mode i's reaction there, over −mᵢωᵢ²."""
    motion = np.sum([system.constraints.support_motion(dof) for dof in dofs], axis=0)
    return (shapes @ (system.mass @ motion) - shapes @ (system.stiffness @ motion) / omega**2) / masses
