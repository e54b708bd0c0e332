"""How clearly coarray MUSIC can tell K sources from noise and coupling, with no trials.

The exact covariance under coupling is averaged into the coarray's Toeplitz matrix. MUSIC takes its
K eigenvalues of largest magnitude for the sources. The margin is the last of those over the next.
"""

from __future__ import annotations

import random
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from statistics import harmonic_mean
from typing import TypedDict

import numpy as np

from .array import Array
from .coupling import Coupling
from .scene import (
    PAPER_SPAN,
    Complexes,
    Floats,
    LagMeans,
    Scene,
    finite_numbers,
    noise_for,
    source_angles,
)
from .toeplitz import dominant_magnitudes

# Stored margins rest on these.
ANGLE_SETS = 4
NARROWEST = 0.8  # of the span
JITTER = 0.1  # of the distance between sources

SNAPSHOTS = 500  # as `simulate` has by default


class SceneOptions(TypedDict, total=False):
    """The keywords of `MarginScene.make`."""

    sources: int | None
    span: Iterable[float] | None
    angles: Iterable[float] | None
    powers: Iterable[float] | None
    snr: float | None


@dataclass(frozen=True)
class MarginScene:
    """Sources at `angles`. If they were spread over a `span`, scenes like that one count too."""

    angles: tuple[float, ...]
    span: tuple[float, ...] | None
    powers: tuple[float, ...]
    snr: float

    @classmethod
    def make(
        cls,
        sources: int | None = None,
        span: Iterable[float] | None = None,
        angles: Iterable[float] | None = None,
        powers: Iterable[float] | None = None,
        snr: float | None = None,
    ) -> MarginScene:
        """From `simulate`'s options, with its defaults. One scene has one form, however given."""
        if angles is None:
            span = _plain(finite_numbers("--span", PAPER_SPAN if span is None else span))
        (snr,) = _plain(finite_numbers("--snr", 0 if snr is None else snr, 1))
        scene = Scene(source_angles(sources, angles, span), powers, noise_for(snr))
        angles, powers = zip(*sorted(zip(scene.angles, scene.powers, strict=True)), strict=True)
        return cls(_plain(angles), None if span is None else tuple(span), _plain(powers), snr)

    @property
    def sources(self) -> int:
        return len(self.angles)

    def options(self) -> SceneOptions:
        """Fit for JSON, and `make(**options)` gives this scene back."""
        options: SceneOptions = {"sources": self.sources}
        if self.span:
            options["span"] = list(self.span)
        else:
            options["angles"] = list(self.angles)
        if set(self.powers) != {1}:
            options["powers"] = list(self.powers)
        options["snr"] = self.snr
        return options

    def describe(self) -> str:
        where = f"from {_listed(self.span, ' to ')}" if self.span else f"at {_listed(self.angles)}"
        powers = f", powers {_listed(self.powers)}" * (set(self.powers) != {1})
        sources = f"{self.sources} source{'s' * (self.sources > 1)}"
        return f"{sources} {where} degrees{powers}, SNR {self.snr:.12g} dB"

    @cached_property
    def angle_sets(self) -> Floats:
        """One row for each set: the angles given, or seeded sets that fill most of the span."""
        if not self.span:
            return np.array([self.angles])
        draw = random.Random(0).random  # Python keeps this sequence the same in every version
        first, last = self.span
        even = (np.array(self.angles) - first) / (last - first)
        sets = []
        for width in np.linspace(1, NARROWEST, ANGLE_SETS):
            jitter = np.array([2 * draw() - 1 for _ in even]) * JITTER / self.sources
            sets.append(draw() * (1 - width) + width * np.clip(even + jitter, 0, 1))
        return np.asarray(first + (last - first) * np.array(sets), dtype=np.float64)


def margin(array: Array, scene: MarginScene, coupling: Coupling) -> float:
    """0 for an array with fewer consecutive lags than sources.

    Each set of angles is averaged with its negative, which is how the mirror image sees it. The
    mean over the sets is harmonic, so that one lucky set cannot carry a design.
    """
    if array.consecutive_lags < scene.sources:
        return 0.0
    array = array.canonical()
    sines = np.sin(np.radians(scene.angle_sets))[:, None, :]
    steering = np.exp(1j * np.pi * np.array(array.positions)[:, None] * sines)
    steering *= np.sqrt(np.array(scene.powers) / noise_for(scene.snr))
    coupled, means = coupling.matrix(array), LagMeans(array, 0, array.consecutive_lags)

    def ratio(signals: Complexes) -> float:
        column = means(signals @ signals.conj().T)
        column[0] += 1
        following, last = dominant_magnitudes(column, scene.sources + 1)[:2]
        # Sampling blurs every eigenvalue by about this much, so a smaller one cannot be seen.
        following = max(following, column[0].real * (len(column) / SNAPSHOTS) ** 0.5)
        return float(max(last / following, 1e-12))

    pairs = [(ratio(coupled @ each) + ratio(coupled @ each.conj())) / 2 for each in steering]
    return float(f"{harmonic_mean(pairs):.10g}")


def _plain(numbers: Iterable[float]) -> tuple[float, ...]:
    return tuple(number + 0.0 for number in numbers)  # no negative zero


def _listed(numbers: Iterable[float], between: str = ", ") -> str:
    return between.join(f"{number:.12g}" for number in numbers)
