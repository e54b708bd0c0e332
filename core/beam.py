"""The unweighted beam pattern, steered to broadside, and its highest sidelobe.

Its power at ω = π sin θ is N + 2 Σ w(d) cos dω. That depends on the weights alone, so an array and
its mirror image get the very same numbers.
"""

import math

import numpy as np

from .array import Array
from .scene import Floats

POINTS_PER_LAG = 16
MOST_POINTS = 2**24  # a longer array gets fewer for each lag, but 4 at least
PEAKS_REFINED = 8
NEWTON_STEPS = 4
FLOOR_DB = -100.0  # stands for a null


class Beam:
    """The power over the main lobe's, sampled from broadside to endfire in `power`."""

    def __init__(self, array: Array) -> None:
        weights = array.weight_function * (2 / array.n**2)
        weights[0] /= 2
        self.lags = np.flatnonzero(weights).astype(np.float64)
        self.weights = weights[weights > 0]
        wanted = max(1024, 4 * array.aperture, min(POINTS_PER_LAG * array.aperture, MOST_POINTS))
        points = 1 << (wanted - 1).bit_length()
        self.step = 2 * math.pi / points
        self.power: Floats = np.fft.rfft(weights, points).real

    def highest_sidelobe(self) -> tuple[float, float]:
        """Its sin θ and its power. A main lobe that reaches endfire gives the values there."""
        start = self._main_lobe_end()
        power = np.append(self.power, self.power[-2])  # it is even about endfire
        rise, fall = power[1:-1] - power[:-2], power[1:-1] - power[2:]
        tops = np.flatnonzero((rise > 0) & (fall >= 0))
        rise, fall = rise[tops], fall[tops]
        offsets = (rise - fall) / (2 * (rise + fall))  # of a parabola through three samples
        highest = np.argsort(power[tops + 1] + offsets * (rise - fall) / 4)[-PEAKS_REFINED:]
        peaks = self._climb(np.append((tops + 1 + offsets)[highest] * self.step, start), order=0)
        peaks = np.append(peaks, math.pi)
        levels = self._derivative(peaks, 0)
        return min(float(peaks[levels.argmax()]) / math.pi, 1.0), float(levels.max())

    def _main_lobe_end(self) -> float:
        """Where the power first rises, even on a shoulder too slight for the samples to show."""
        slopes = np.diff(self.power)
        slopes = slopes[: np.append(slopes > 0, True).argmax() + 2]
        flattest = np.flatnonzero((slopes[1:-1] > slopes[:-2]) & (slopes[1:-1] >= slopes[2:]))
        if not len(flattest):
            return math.pi
        shoulders = self._climb((flattest + 1.5) * self.step, order=1)
        return float(np.append(shoulders[self._derivative(shoulders, 1) > 0], math.pi)[0])

    def _climb(self, frequencies: Floats, order: int) -> Floats:
        """The nearby maxima of the derivative of this order, by Newton's method."""
        for _ in range(NEWTON_STEPS):
            slope, bend = (self._derivative(frequencies, order + more) for more in (1, 2))
            move = np.divide(-slope, bend, out=np.zeros_like(slope), where=bend < 0)
            frequencies = frequencies + np.minimum(np.maximum(move, -self.step), self.step)
        return frequencies

    def _derivative(self, frequencies: Floats, order: int) -> Floats:
        waves = np.cos(frequencies[:, None] * self.lags + order * math.pi / 2)
        return np.asarray(waves @ (self.weights * self.lags**order), dtype=np.float64)


def decibels(power: Floats | float) -> Floats:
    return np.asarray(10 * np.log10(np.maximum(power, 10 ** (FLOOR_DB / 10))), dtype=np.float64)


def sidelobe(array: Array) -> float:
    """The highest level in dB from the first minimum to sin θ = 1. A grating lobe gives 0."""
    return round(float(decibels(Beam(array).highest_sidelobe()[1])), 9) + 0.0
