"""Spectral matrices, and the signals drawn from them."""

from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from asterlite import plotting
from asterlite.arrays import Complexes, Floats
from asterlite.errors import InputError, counted, listing
from asterlite.stochastic.matrix import SpectralMatrix
from asterlite.stored import stored

from .concept import Concept
from .modes import Shapes

Key: TypeAlias = int | tuple[str, str]  # a signal's number; or its node and its component

TWO_SIDED = "two-sided and per hertz"
_MOST_CURVES = 8
_DECADES = 10  # shown below the highest peak


def key_label(key: Key) -> str:
    return str(key) if isinstance(key, int) else " ".join(key)


def pair_columns(first: Key, second: Key) -> dict[str, Any]:
    """The keywords that name a term, with their values."""
    if isinstance(first, int) or isinstance(second, int):
        return {"NUME_ORDRE_I": first, "NUME_ORDRE_J": second}
    return {"NOEUD_I": first[0], "NOEUD_J": second[0], "NOM_CMP_I": first[1], "NOM_CMP_J": second[1]}


@stored("spectral densities")
@dataclass(eq=False, repr=False)
class SpectralDensities(Concept):
    """On modes, its signals are the motions of any `supports`, then one for each of `modes`."""

    noun = "a spectral matrix"

    matrix: SpectralMatrix
    keys: tuple[Key, ...]
    modes: Shapes | None = None
    supports: tuple[tuple[str, str], ...] = ()
    derivative: int | None = None  # of the displacement; None if it is not known to be a motion
    resolves_supports: bool = True  # whether its frequencies give the variance of their motion
    is_sampled: bool = True  # or else it is defined as linear between its frequencies
    speed: float | None = None  # of the flow that it depends on

    def summary(self) -> str:
        grid, count = self.matrix.frequencies, len(self.keys)
        span = f"{len(grid)} frequencies from {grid[0]:g} to {grid[-1]:g} Hz"
        return f"{counted(count, 'signal')} at {span}, {TWO_SIDED}"

    def rank(self, key: Key) -> int:
        if key not in self.keys:
            raise InputError(
                f"the matrix has no signal {key_label(key)}. It has {listing(map(key_label, self.keys))}."
            )
        return self.keys.index(key)

    def term(self, first: Key, second: Key) -> Complexes:
        if (values := self.matrix.term(self.rank(first), self.rank(second))) is None:
            advice = " Only its diagonal was kept: see OPTION." * self.matrix.is_diagonal
            raise InputError(
                f"the matrix has no term for {key_label(first)} with {key_label(second)}.{advice}"
            )
        return values

    def to_pandas(self) -> pd.DataFrame:
        """A row for each term and FREQ. DSP is two-sided and per hertz; with cross terms, it is complex."""
        matrix, count = self.matrix, len(self.matrix.frequencies)
        names = pd.DataFrame([pair_columns(self.keys[i], self.keys[j]) for i, j in matrix.pairs])
        values = matrix.terms.real if matrix.is_diagonal else matrix.terms
        rows = names.loc[names.index.repeat(count)].reset_index(drop=True)
        return rows.assign(FREQ=np.tile(matrix.frequencies, len(names)), DSP=values.T.ravel())

    def plot(self, ax: Any = None) -> Any:
        """Draw the power spectra of the strongest signals, and return the axes."""
        ax, grid, powers = plotting.axes(ax), self.matrix.frequencies, self.matrix.powers()
        for rank in np.sort(np.argsort(-np.trapezoid(powers, grid, axis=0), kind="stable")[:_MOST_CURVES]):
            ax.plot(grid, powers[:, rank], label=plotting.literal(key_label(self.keys[rank])))
        if powers.max() > 0:
            ax.set_yscale("log", nonpositive="mask")
            ax.set_ylim(bottom=max(ax.get_ylim()[0], powers.max() / 10**_DECADES), top=3 * powers.max())
        ax.set(xlabel="Frequency (Hz)", ylabel=f"Spectral density, {TWO_SIDED}")
        ax.grid(alpha=0.3)
        ax.legend(fontsize="small")
        return ax


@stored("drawn signals")
@dataclass(eq=False, repr=False)
class DrawnSignals(Concept):
    noun = "drawn signals"

    step: float
    values: Floats  # (instants, signals), from t = 0
    keys: tuple[Key, ...]
    draws: int
    modes: Shapes | None = None  # on each of which a signal is the force

    @property
    def times(self) -> Floats:
        return self.step * np.arange(len(self.values))

    def summary(self) -> str:
        duration, count = self.step * (len(self.values) - 1) / self.draws, len(self.keys)
        draws = f"{counted(self.draws, 'draw')} of {duration:g} s"
        return f"{counted(count, 'signal')}, {draws}, at a step of {self.step:.3g}"

    def to_pandas(self) -> pd.DataFrame:
        """INST, and a column for each signal, named after its number or its node and component."""
        return pd.DataFrame(
            np.column_stack([self.times, self.values]), columns=["INST", *map(key_label, self.keys)]
        )

    def plot(self, ax: Any = None) -> Any:
        """Draw the strongest signal over the first draw, and return the axes."""
        ax, rank = plotting.axes(ax), int(self.values.std(axis=0).argmax())
        first = slice((len(self.values) - 1) // self.draws + 1)
        ax.plot(self.times[first], self.values[first, rank], linewidth=0.6)
        ax.set(xlabel="Time", ylabel=plotting.literal(f"Signal {key_label(self.keys[rank])}"))
        ax.grid(alpha=0.3)
        return ax
