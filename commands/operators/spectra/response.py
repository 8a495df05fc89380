"""The parts of one field's response."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from asterlite.arrays import Floats, Integers
from asterlite.errors import InputError
from asterlite.results.series import Series
from asterlite.spectral import peaks
from asterlite.spectral.peaks import Shaking
from asterlite.spectral.rules import ModalRule, combined

from ...concepts.modes import Modes
from ..shared.supports import dof_label
from .earthquake import AXES, Displacement, Earthquake, Support
from .oscillators import Oscillators

# The fields that come from DEPL, and the power of ω that each takes.
KINEMATIC = {"VITE": 1, "ACCE_ABSOLU": 2}


class Parts(NamedTuple):
    """The peaks along one direction. They add in quadrature."""

    resonant: Floats
    rigid: Floats  # what follows the ground: the static correction, and Gupta's part
    displaced: Floats  # the effect of the supports' displacements


@dataclass(frozen=True, eq=False)
class FieldResponse:
    name: str
    oscillators: Oscillators
    earthquake: Earthquake
    shakings: dict[Support, Shaking]
    rule: ModalRule
    rigid_shares: Floats

    @cached_property
    def series(self) -> Series:
        """The field in the modes."""
        return self._held_by(self.oscillators.modes, "MODE_MECA")

    @cached_property
    def parts(self) -> dict[int, Parts]:
        """By axis. Groups of supports are independent."""
        return {
            axis: Parts(
                *np.sqrt(sum(np.square(self._of_group(group)) for group in self.earthquake.groups(axis)))
            )
            for axis in self.earthquake.axes
        }

    def modal_peak(self, support: Support, mode: int) -> Floats:
        """With its sign."""
        shaking = self.shakings[support]
        return (shaking.factors * shaking.accelerations * self._gains([support]))[mode] * self._shapes[mode]

    def effect_of(self, displacements: list[Displacement], rule: str) -> Floats:
        terms = np.zeros((len(displacements) + 1, self.series.layout.size))
        for row, each in zip(terms, displacements, strict=False):
            if each.value and self.name not in KINEMATIC:
                with each.keywords.about():
                    row += each.value * self._static(
                        each.keywords.MODE_STAT, "MODE_STAT", "DEPL_IMPO", self._labels(each.dofs)
                    )
        return combined(terms, rule)

    @cached_property
    def _shapes(self) -> Floats:
        return self.series.at()

    def _gains(self, group: list[Support]) -> Floats:
        oscillators, is_damped = self.oscillators, any(each.spectrum.is_damped for each in group)
        omega = oscillators.omega * np.sqrt(1 - oscillators.damping**2) if is_damped else oscillators.omega
        return omega ** (KINEMATIC.get(self.name, 0) - 2.0)

    def _of_group(self, group: list[Support]) -> Parts:
        shakings, shares = [self.shakings[each] for each in group], self.rigid_shares
        gains = self._gains(group)
        resonant = peaks.resonant_part(shakings, np.sqrt(1 - shares**2) * gains, self._shapes, self.rule)
        rigid = np.zeros_like(resonant)
        if shares.any():
            rigid += peaks.modal_peaks(shakings, shares * gains, self._shapes).sum(axis=0)
        if self.name == "ACCE_ABSOLU":
            motions = [self._static_motion(each) for each in group]
            rigid = np.hypot(rigid, peaks.missing_part(shakings, np.ones(len(shares)), self._shapes, motions))
        elif self.earthquake.pseudo_modes and self.name != "VITE":
            statics = [self._pseudo_mode(self.earthquake.pseudo_modes, each) for each in group]
            rigid += peaks.missing_part(shakings, self.oscillators.omega**-2, self._shapes, statics)
        moved = self.earthquake.displacements
        displaced = self.effect_of(
            [moved[each] for each in group if each in moved], self.earthquake.displacement_rule
        )
        return Parts(resonant, rigid, displaced)

    def _static_motion(self, support: Support) -> Floats:
        """How the structure follows a slow unit motion of the support."""
        oscillators = self.oscillators
        oscillators.modes.check_global()
        if support.dofs is None:
            motion = oscillators.translation(support.axis)
        else:
            motion = oscillators.stiffness.flexibility.under_support_motions(support.dofs).sum(axis=1)
        return oscillators.modes.dofs.transfer(motion, oscillators.stiffness.dofs)

    def _pseudo_mode(self, modes: Modes, support: Support) -> Floats:
        keyword = "PSEUDO_MODE" if support.spectrum.keywords.get("LIST_AXE") else "MODE_CORR"
        if support.dofs is None:
            return self._static(modes, keyword, "ACCE_IMPO", [f"ACCE {AXES[support.axis]}"])
        return self._static(modes, keyword, "ACCE_DDL_IMPO", self._labels(support.dofs))

    def _labels(self, dofs: Integers) -> list[str]:
        return [dof_label(self.oscillators.stiffness.dofs, dof) for dof in dofs]

    def _static(self, modes: Modes, keyword: str, kind: str, labels: list[str]) -> Floats:
        """The field in the sum of some static modes."""
        series = self._held_by(modes, keyword)
        if modes.mesh is not self.oscillators.modes.mesh or not series.layout.same_as(self.series.layout):
            raise InputError(
                f"its {self.name} does not lie on the same places as that of the modes.", (keyword,)
            )
        names = modes.parameters.get("NOEUD_CMP", np.full(len(modes), ""))
        is_of_kind = modes.parameters.get("TYPE_DEFO", np.full(len(modes), kind)) == kind
        records = {names[record]: record for record in np.flatnonzero(is_of_kind)}
        if missing := [label for label in labels if label not in records]:
            wanted = "MODE_STAT" if kind == "DEPL_IMPO" else "PSEUDO_MODE"
            raise InputError(
                f"has no shape for {missing[0]}. Name it in MODE_STATIQUE's {wanted}.", (keyword,)
            )
        return series.at(np.array([records[label] for label in labels])).sum(axis=0)

    def _held_by(self, modes: Modes, keyword: str) -> Series:
        name = "DEPL" if self.name in KINEMATIC else self.name
        if name not in modes.fields or not modes.fields[name].held.all():
            raise InputError(
                f"lacks the field {name}. Add it to every mode first, with CALC_CHAMP.", (keyword,)
            )
        return modes.fields[name]
