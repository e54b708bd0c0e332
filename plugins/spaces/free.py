"""The free space: any positions. A part is one aperture."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from math import comb

from ...core.array import Array
from ...core.limits import Limits
from ...core.maxima import MAX_CPSAT_PLACES, MAX_SEARCH_APERTURE
from .base import Case, SearchSpace
from .tiled import TiledSpace, check_aperture


@dataclass(frozen=True)
class ApertureCase(Case):
    """The arrays with sensors at 0 and at `aperture`, and the others between."""

    aperture: int

    @property
    def apertures(self) -> tuple[int, int]:
        return self.aperture, self.aperture


@dataclass(frozen=True)
class FreeSpace(SearchSpace):
    """If it is not `bounded`, it goes on past its last part. `limits` only guide the search."""

    name, part_name, members = "free", "aperture", ""

    n: int
    longest: int
    bounded: bool = True
    limits: Limits = field(default_factory=Limits)

    @cached_property
    def parts(self) -> tuple[int, ...]:
        # The long hole-free apertures hold nothing, and are refuted soonest.
        return tuple(range(self.n - 1, self.longest + 1))[:: -1 if self.limits.hole_free else 1]

    def cases(self, part: int) -> list[ApertureCase]:
        return [ApertureCase(part)]

    def contains(self, array: Array) -> bool:
        return array.n == self.n and (array.aperture <= self.longest or not self.bounded)

    def describe(self) -> list[str]:
        return ["any positions"]

    @property
    def unprovable(self) -> str:
        endless = "The space has no end: a proof needs --hole-free or --max-aperture."
        return "" if self.bounded else endless

    @cached_property
    def transfer_space(self) -> TiledSpace:
        return TiledSpace(self.n, range(2, self.n), spare=2)

    def likeliest_part(self, lags: int) -> float:
        return lags + 1

    def corners(self, limits: Limits) -> Iterator[tuple[str, SearchSpace, Limits]]:
        if not limits.hole_free:
            hole_free = replace(limits, hole_free=True)
            yield "hole-free", free_space(self.n, hole_free), hole_free
        yield "tiled", self.transfer_space, limits

    def lengthened(self, array: Array) -> Iterator[Array]:
        """Each further sensor fills the first hole, where it adds the most lags within the caps."""
        caps = Limits(self.limits.max_w)
        while array.n < self.n:
            hole, positions = array.consecutive_lags + 1, array.positions
            longer = (Array([*positions, at + step]) for at in positions for step in (-hole, hole))
            array = max(longer, key=lambda each: (caps.admits(each), each.consecutive_lags))
        yield array


def free_space(n: int, limits: Limits, engine: str = "auto") -> FreeSpace:
    pairs = comb(n, 2)
    if limits.hole_free:
        return FreeSpace(n, min(pairs, limits.longest or pairs), True, limits)
    if limits.longest:
        return FreeSpace(n, check_aperture(limits.longest, "--max-aperture"), True, limits)
    most = MAX_CPSAT_PLACES if engine == "cpsat" else MAX_SEARCH_APERTURE
    return FreeSpace(n, min(2 * pairs + 2 * n * len(limits.caps), most), False, limits)
