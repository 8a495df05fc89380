"""Counting the cycles of a history. Each method takes its peaks, and gives the two ends of each cycle."""

import numpy as np

from asterlite.arrays import Floats


def peaks_of(history: Floats, threshold: float = 0.0) -> Floats:
    """Its first point, each extreme from which it comes back by more than the threshold, and the last one."""
    values = history[np.append(True, np.diff(history) != 0)]
    rises = np.diff(values) > 0
    turns = np.concatenate([[True], rises[1:] != rises[:-1], [True]])[: len(values)]
    first, *others = values[turns].tolist()
    peaks, sense, low, high = [first], 0.0, first, first
    for value in others:
        if not sense:  # until the history first spans the threshold
            low, high = min(low, value), max(high, value)
            if high - low > threshold:
                sense, start = (1.0, low) if value == high else (-1.0, high)
                peaks += [value] if start == first else [start, value]
        elif (change := (value - peaks[-1]) * sense) > 0:
            peaks[-1] = value
        elif -change > threshold:
            peaks.append(value)
            sense = -sense
    return np.array(peaks if len(peaks) > 1 else peaks * 2)


def rainflow(peaks: Floats) -> Floats:
    """As for a history that repeats itself, so that every cycle closes (ASTM E1049, 5.4.5)."""
    cycles: list[tuple[float, float]] = []
    residue = _close_cycles(peaks_of(np.roll(peaks, -np.abs(peaks).argmax())), cycles)
    _close_cycles(peaks_of(np.tile(residue, 2)), cycles)
    return np.sort(cycles or [(peaks[0], peaks[1])], axis=1)


def rainflow_widest_first(peaks: Floats) -> Floats:
    cycles = rainflow(peaks)
    widest = int(np.ptp(cycles, axis=1).argmax())
    return np.vstack([cycles[widest], np.delete(cycles, widest, axis=0)])


def by_extremes(peaks: Floats) -> Floats:
    """RCC-M's: the least with the most, and so on inwards. One left over goes with its mirror image."""
    ordered, half = np.sort(peaks), len(peaks) // 2
    cycles = np.column_stack([ordered[:half], ordered[::-1][:half]])
    if len(peaks) % 2:
        cycles = np.vstack([cycles, np.sort([ordered[half], 2 * peaks.mean() - ordered[half]])])
    return cycles


def in_turn(peaks: Floats) -> Floats:
    """The extremes of each rise and fall, as they come."""
    threes = (peaks[start : start + 3] for start in range(0, len(peaks) - 1, 2))
    return np.array([(each.min(), each.max()) for each in threes])


def _close_cycles(peaks: Floats, cycles: list[tuple[float, float]]) -> Floats:
    """Take out each inner pair of four points whose range exceeds neither neighbour's. Return the rest."""
    left: list[float] = []
    for peak in peaks.tolist():
        left.append(peak)
        while len(left) >= 4:
            a, b, c, d = left[-4:]
            if abs(c - b) > min(abs(b - a), abs(d - c)):
                break
            cycles.append((b, c))
            del left[-3:-1]
    return np.array(left)
