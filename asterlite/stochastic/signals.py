"""From signals to their spectral matrix, and back."""

import random

import numpy as np

from asterlite.arrays import Complexes, Floats
from asterlite.errors import warn
from asterlite.memory import check_fits
from asterlite.stochastic.matrix import NOTABLE, SpectralMatrix, warn_if_extended

_NOTABLE_LOSS = 0.1


def estimate(windows: Floats, duration: float) -> SpectralMatrix:
    """The mean periodogram of windows (count, samples, signals), each that long, with no taper."""
    count, samples, _ = windows.shape
    transforms = np.fft.rfft(windows, axis=1)[:, : samples // 2].swapaxes(0, 1) * (duration / samples)
    matrices = transforms.swapaxes(1, 2) @ transforms.conj() / (count * duration)
    return SpectralMatrix.of(np.arange(samples // 2) / duration, matrices)


def warn_if_aliased(samples: Floats, duration: float, highest: float) -> None:
    """`samples` is a signal over that duration, at its own step. An estimate is to reach `highest`."""
    powers = np.abs(np.fft.rfft(samples - samples.mean())) ** 2
    if (above := powers[np.arange(len(powers)) > highest * duration].sum()) > NOTABLE * powers.sum():
        warn(
            f"{above / powers.sum():.0%} of a signal's variance is above {highest:.4g} Hz, where the "
            "estimate ends, and shows there at lower frequencies. Ask for more points, or for shorter "
            "windows."
        )


def draw(
    spectra: SpectralMatrix,
    band: tuple[float, float],
    step: float,
    lines: int,
    count: int,
    rng: random.Random,
) -> Floats:
    """`count` draws, end to end, of 2 × `lines` instants each: (instants, signals).

    Each is a sum of cosines at the multiples of `step`, whose amplitudes are those of the spectrum within the
    band and whose phases are random. It lasts 1 / step, which is its period.
    """
    check_fits(8.0 * 6 * lines * count * spectra.size, f"{count} draws of {2 * lines:,} instants")
    frequencies, slack = step * np.arange(lines), 1e-9 * step
    inside = np.flatnonzero(
        (frequencies > 0) & (frequencies >= band[0] - slack) & (frequencies <= band[1] + slack)
    )
    matrices = spectra.at(frequencies[inside])
    _warn_of_sampling(spectra, band, step, inside / lines, np.einsum("kii->ki", matrices).real)
    roots, amplitudes = _square_roots(matrices), np.zeros((count, lines + 1, spectra.size), complex)
    for amplitude in amplitudes:
        turns = np.reshape([rng.random() for _ in range(lines * spectra.size)], (lines, spectra.size))
        amplitude[inside] = np.einsum("kij,kj->ki", roots, np.exp(2j * np.pi * turns[inside]))
    return (2 * lines * np.sqrt(step) * np.fft.irfft(amplitudes, axis=1)).reshape(-1, spectra.size)


def _square_roots(matrices: Complexes) -> Complexes:
    """R = V√Λ, so that R Rᴴ = S. Each eigenvector's largest component is real, which fixes the draw."""
    values, vectors = np.linalg.eigh(matrices)
    largest = (np.abs(vectors.real) + np.abs(vectors.imag)).argmax(axis=1, keepdims=True)
    pivots = np.take_along_axis(vectors, largest, axis=1)
    return vectors * (pivots.conj() / np.abs(pivots)) * np.sqrt(np.maximum(values, 0.0))[:, None, :]


def _warn_of_sampling(
    spectra: SpectralMatrix, band: tuple[float, float], step: float, shares: Floats, powers: Floats
) -> None:
    """`powers` (lines, signals) is what is drawn, at these shares of half the sampling rate."""
    own = spectra.frequencies
    grid = np.unique([*band, *own.clip(*band)])
    asked = np.array([np.interp(grid, own, each) for each in spectra.powers().T])
    warn_if_extended("The spectrum", own, grid, asked.T)
    wanted = np.trapezoid(asked, grid)
    if not (acts := wanted > 1e-12 * wanted.max()).any():
        warn(f"The spectrum is zero from {band[0]:g} to {band[1]:g} Hz, and so are the draws.")
        return
    drawn = step * powers.sum(axis=0)
    errors = drawn[acts] / wanted[acts] - 1
    if abs(worst := errors[np.abs(errors).argmax()]) > NOTABLE:
        warn(
            f"The lines of a draw, {step:.3g} Hz apart, are too coarse for the spectrum: its variance is off "
            f"by {worst:+.0%}. Draw for a longer time."
        )
    # The mean square of a cosine that is joined by straight lines between its samples.
    joined = step * (2 + np.cos(np.pi * shares)) / 3 @ powers
    if (loss := 1 - np.min(joined[drawn > 0] / drawn[drawn > 0], initial=1.0)) > _NOTABLE_LOSS:
        warn(
            f"Straight lines between the points of a draw lose {loss:.0%} of its variance, at the highest "
            "frequencies. For a transient, ask for more points in the same time."
        )
