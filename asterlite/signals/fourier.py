"""The discrete Fourier transform of curves."""

from typing import Literal, TypeAlias

import numpy as np

from asterlite.arrays import Floats, Numbers
from asterlite.errors import InputError, setting, warn
from asterlite.signals.calculus import steps
from asterlite.signals.curve import Curve

# How a number of points is brought to a power of two, if it is.
Length: TypeAlias = Literal["pad", "cut", "keep"]

# Instants printed with six digits stray from their grid by up to this share of a step.
GRID_TOLERANCE = 0.02
# The inverse of a whole spectrum is real, to within this share of its size.
_IMAGINARY_TOLERANCE = 0.01
# So is its value at the Nyquist frequency, to within this share.
_NYQUIST_TOLERANCE = 1e-6


def constant_step(curve: Curve) -> float:
    """The step of a curve whose points are evenly spaced."""
    lengths = steps(curve)
    grid, step = np.linspace(curve.x[0], curve.x[-1], len(curve.x), retstep=True)
    if np.abs(curve.x - grid).max() > GRID_TOLERANCE * step:
        raise InputError(
            f"A Fourier transform needs a constant step, but the steps range from {lengths.min():.6g} to "
            f"{lengths.max():.6g}. Interpolate the function on an even list first."
        )
    return float(step)


def _size(count: int, length: Length) -> int:
    return {"pad": 1 << (count - 1).bit_length(), "cut": 1 << (count.bit_length() - 1), "keep": count}[length]


def transform(signal: Curve, length: Length) -> Curve:
    """Xₖ = Σ xⱼ exp(−2πi jk/N), unscaled, at the N frequencies k/(N Δt): the upper half mirrors the lower."""
    size = _size(len(signal.x), length)
    return Curve(np.arange(size) / (size * constant_step(signal)), np.fft.fft(signal.y, size))


def inverse_transform(spectrum: Curve, length: Length, whole: bool) -> Curve:
    """The real signal, from time zero, of a `whole` spectrum as `transform` gives it, or of its lower half.

    A half with an odd number of points ends on the Nyquist frequency; an even one stops just short.
    """
    step = constant_step(spectrum)
    if abs(spectrum.x[0]) > GRID_TOLERANCE * step:
        raise InputError(f"The spectrum must start at frequency 0, not {spectrum.x[0]:g}.")
    if whole:
        values = _real_part(np.fft.ifft(spectrum.y))
    else:
        count = _size(len(spectrum.x), length)
        values = np.fft.irfft(_up_to_nyquist(np.pad(spectrum.y, (0, count))[:count]))
    return Curve(np.arange(len(values)) / (len(values) * step), values)


def _real_part(signal: Numbers) -> Floats:
    if np.abs(signal.imag).max() > _IMAGINARY_TOLERANCE * np.abs(signal).max():
        warn(
            "The upper half of the spectrum does not mirror the lower one, so its inverse is complex, "
            f"and only the real part is kept. If it is a lower half alone, give {setting('half_spectrum')}."
        )
    return signal.real


def _up_to_nyquist(half: Numbers) -> Numbers:
    """Ended on a real value: its own, or that of the even parabola through the two before."""
    if len(half) % 2:
        if abs(half[-1].imag) <= _NYQUIST_TOLERANCE * abs(half[-1].real):
            return half
        half = half[:-1]
    return np.append(half, (4 * half[-1].real - half[-2].real) / 3)


def cut_off_frequency(signal: Curve, share: float) -> float:
    """The lowest frequency below which the signal has this share of its energy."""
    spectrum = transform(signal, "pad")
    energies = np.cumsum(abs(spectrum.y[: len(spectrum.y) // 2]) ** 2)
    return float(spectrum.x[np.searchsorted(energies, share * energies[-1])])


def transform_of_records(values: Numbers, length: Length, whole: bool) -> Numbers:
    """As `transform`, for each column: the `whole` spectrum, or its lower half."""
    size = _size(len(values), length)
    return np.fft.fft(values, size, axis=0)[: size if whole else size // 2]


def inverse_of_records(values: Numbers, length: Length, whole: bool) -> Floats:
    """The reverse. A lower half has nothing at the Nyquist frequency."""
    size = _size(len(values), length)
    if not whole:
        return np.fft.irfft(values[:size], 2 * size, axis=0)
    return _real_part(np.fft.ifft(values, axis=0))
