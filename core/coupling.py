"""The banded mutual-coupling model of Shi, Vorobyov and Li (arXiv:2102.02987)."""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from numbers import Integral, Real

import numpy as np
from numpy.typing import NDArray

from .array import Array
from .errors import InputError
from .maxima import MAX_BAND


@dataclass(frozen=True)
class Coupling:
    """Sensors d apart couple with magnitude `c1` / d up to `band`, and not at all beyond."""

    c1: float = 0.3
    band: int = 100

    def __post_init__(self) -> None:
        if not (isinstance(self.c1, Real) and 0 <= float(self.c1) <= 1):
            raise InputError(f"c1 is a magnitude from 0 to 1, not {self.c1}")
        if not (isinstance(self.band, Integral) and 1 <= int(self.band) <= MAX_BAND):
            raise InputError(f"band is a whole number from 1 to {MAX_BAND}, not {self.band}")

    @cached_property
    def form(self) -> tuple[Fraction, ...]:
        """For one N, the leakage rises with the sum of w(d) times these, for d = 1, 2, ..."""
        return tuple(Fraction(1, lag * lag) for lag in range(1, self.band + 1))

    @cached_property
    def _whole_form(self) -> tuple[int, ...]:
        scale = math.lcm(*(each.denominator for each in self.form))
        return tuple(int(each * scale) * bool(self.c1) for each in self.form)

    def score(self, array: Array) -> tuple[int, int]:
        """uDOF against leakage, for arrays of one N. Rounding cannot make or break a tie."""
        return -array.udof, sum(map(int.__mul__, self._whole_form, array.weights(self.band)))

    def describe(self, with_c1: bool = True) -> str:
        return f"c1 {self.c1:g}, " * with_c1 + f"band {self.band}"

    def matrix(self, array: Array) -> NDArray[np.complex128]:
        """C, which is symmetric (not Hermitian) with 1 on the diagonal."""
        positions = np.array(array.positions)
        distance = np.abs(positions[:, None] - positions)
        phase = np.pi / 3 - (distance - 1) * np.pi / 8
        matrix = self.c1 * np.exp(1j * phase) / np.maximum(distance, 1) * (distance <= self.band)
        np.fill_diagonal(matrix, 1)
        return np.asarray(matrix, dtype=np.complex128)

    def leakage(self, array: Array) -> float:
        """‖C - diag C‖ / ‖C‖ in the Frobenius norm, from the weights."""
        weights = array.weight_function[1 : self.band + 1]
        energy = 2 * self.c1**2 * float((weights / np.arange(1, len(weights) + 1) ** 2).sum())
        return math.sqrt(energy / (array.n + energy))
