"""Which lags an array has, and which it lacks."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .array import Array


@dataclass(frozen=True)
class Coarray:
    """The difference coarray of `array`."""

    array: Array

    @property
    def distinct_lags(self) -> int:
        """The number of different lags, counting both signs and zero."""
        return 2 * int(np.count_nonzero(self.array.weight_function)) - 1

    @property
    def holes(self) -> NDArray[np.intp]:
        """The positive lags below the aperture that no pair of sensors gives."""
        return np.flatnonzero(self.array.weight_function == 0)

    @property
    def longest_run(self) -> tuple[int, int]:
        """The two ends of the longest run of consecutive positive lags; the lowest if tied."""
        return self.array.longest_run
