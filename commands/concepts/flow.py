"""A tube in cross-flow: the flow, its turbulence, and the modes at each of its speeds."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from asterlite import plotting
from asterlite.arrays import Floats
from asterlite.errors import InputError, counted, listing
from asterlite.flow.connors import ConnorsRatios
from asterlite.flow.tube import Tube
from asterlite.stored import stored

from .concept import Concept
from .mesh import MeshConcept
from .modes import Modes

_MOST_CURVES = 8


@stored("coefficient source")
@dataclass(frozen=True)
class CoefficientSource:
    """Where a zone's fluid-elastic coefficients are."""

    is_square: bool
    bundle: int
    units: tuple[int | str, int | str]  # or paths: for C_d, then C_k


@stored("cross flow")
@dataclass(eq=False, repr=False)
class CrossFlow(Concept):
    noun = "a flow"

    mesh: MeshConcept | None = None
    tube: Tube | None = None  # None if the fluid is only known to leave the modes as they are
    axis: int = 0  # along which the fluid-elastic forces act
    is_coupled: bool = False
    sources: tuple[CoefficientSource | None, ...] = ()  # for each zone
    connors_constants: Floats | None = None  # (cases, zones)
    wall_density: float = 0.0

    def summary(self) -> str:
        if self.tube is None:
            return ""
        count = len(self.tube.zones)
        return f"{counted(count, 'zone')}, an added mass coefficient of {self.tube.added_mass:.4g}"


@stored("modes in flow")
@dataclass(eq=False, repr=False)
class ModesInFlow(Concept):
    """The shapes and their masses are those in still fluid."""

    noun = "modes in a flow"

    flow: CrossFlow
    modes: Modes
    speeds: Floats
    frequencies: Floats  # (speeds, modes); NaN where none was found
    dampings: Floats
    connors: ConnorsRatios | None = None
    lacks_coefficients: bool = False  # coupled, but only for Connors' ratio

    @property
    def numbers(self) -> np.ndarray:
        return self.modes.parameters["NUME_ORDRE"]

    def summary(self) -> str:
        text = f"{len(self.modes)} at {counted(len(self.speeds), 'speed')}"
        if self.connors is None:
            return text
        return f"{text}; Connors' ratio is up to {self.ratios()[-1].max():.3g} at {self.speeds[-1]:g}"

    def speed_rank(self, speed: float, precision: float) -> int:
        rank = int(np.abs(self.speeds - speed).argmin())
        if abs(self.speeds[rank] - speed) > precision:
            known = listing(f"{each:g}" for each in self.speeds)
            raise InputError(
                f"CALC_FLUI_STRU has no speed within {precision:g} of {speed:g}. It has {known}."
            )
        return rank

    def ratios(self, in_space: bool = False) -> Floats:
        """Connors', (speeds, modes), for the least constants."""
        assert self.connors is not None and self.flow.tube is not None
        raw = self.connors.ratios_in_space if in_space else self.connors.ratios
        return np.outer(self.speeds / self.flow.tube.mean_speed(), raw.max(axis=1))

    def to_pandas(self) -> pd.DataFrame:
        """A row for each speed and mode, with its FREQ and AMOR. With Connors' constants, RAPPORT and
        RAPPORT_TOUT_CMP are the ratios at that speed, for the least constant: above 1 is unstable."""
        speeds, modes = np.indices(self.frequencies.shape).reshape(2, -1)
        columns = {"VITE_FLU": self.speeds[speeds], "NUME_MODE": self.numbers[modes]}
        columns |= {"FREQ": self.frequencies.ravel(), "AMOR": self.dampings.ravel()}
        if self.connors is not None:
            columns |= {"RAPPORT": self.ratios().ravel(), "RAPPORT_TOUT_CMP": self.ratios(True).ravel()}
        return pd.DataFrame(columns)

    def plot(self, ax: Any = None) -> Any:
        """Draw against the speed the least stable modes' damping, or else their Connors' ratio."""
        ax = plotting.axes(ax)
        by_ratio = self.connors is not None and not np.ptp(self.dampings, axis=0).any()
        values = self.ratios() if by_ratio else self.dampings
        danger = np.nan_to_num(values if by_ratio else -values).max(axis=0)
        for rank in np.sort(np.argsort(-danger, kind="stable")[:_MOST_CURVES]):
            ax.plot(self.speeds, values[:, rank], marker=".", label=f"Mode {self.numbers[rank]}")
        ax.axhline(1.0 if by_ratio else 0.0, color="black", linewidth=1, linestyle="--", label="Instability")
        ax.set(xlabel="Speed of the flow", ylabel="Connors' ratio" if by_ratio else "Damping ratio")
        ax.grid(alpha=0.3)
        ax.legend(fontsize="small")
        return ax


@stored("turbulence")
@dataclass(eq=False, repr=False)
class Turbulence(Concept):
    noun = "a spectrum of turbulence"

    kind: str  # its keyword in DEFI_SPEC_TURB
    values: dict[str, Any] = field(default_factory=dict)  # by their keywords

    def summary(self) -> str:
        return self.kind
