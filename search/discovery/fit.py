"""From a pattern to a case of a family file: fit its claims, and test them at other sizes."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from ...core.array import Array
from ...core.coupling import Coupling
from ...plugins.formula import MAX_WEIGHTS
from ..proof.polynomial import Polynomial
from .layout import Layout, Pattern

R, T, N = (Polynomial.of(name) for name in "rtN")
UNUSED_SIZES = 2  # how many sizes past the fitted ones must agree


@dataclass(frozen=True)
class Candidate:
    """A pattern whose claims held wherever they were tried. Only a proof makes it a family."""

    pattern: Pattern
    excess: Polynomial
    weights: tuple[Polynomial, ...]
    least_r: int
    least_t: Polynomial
    searched: tuple[int, ...]  # the values of S at which it was found
    tested: tuple[int, ...]  # values of S that neither the search nor the fit used
    hole_free: bool = False

    @property
    def spacing(self) -> Polynomial:
        return R * self.pattern.step.spacing + self.pattern.origin.spacing

    @property
    def end_sensors(self) -> Polynomial:
        return R * self.pattern.step.end_sensors + self.pattern.origin.end_sensors

    def merit_at(self, spacing: int) -> int:
        """The excess, less S for each spare sensor: it ranks the J of patterns at one N."""
        r = spacing // self.pattern.step.spacing
        return self.excess.at(r=r) - spacing * (self.end_sensors.at(r=r) - spacing + 1)

    def runs(self) -> list[tuple[Polynomial, Polynomial]]:
        """The spacing and count of every run, the transfer ULA's included."""
        origin, step = self.pattern.origin, self.pattern.step
        pairs = zip(origin.runs, step.runs, strict=True)
        runs = [(R * a + gap, R * b + count) for (gap, count), (a, b) in pairs]
        runs.insert(len(origin.left), (self.spacing, T - 1))
        return runs

    @property
    def udof(self) -> Polynomial:
        """In terms of N and r."""
        return (self.spacing * (N - self.end_sensors - 1) + self.excess) * 2 + 1

    @property
    def rate(self) -> Fraction:
        """The limit of uDOF/N², with the best valid r for each N."""
        gain, loss = self.udof.coefficient("N", "r"), -self.udof.coefficient("r", "r")
        share = Fraction(1, (self.end_sensors + self.least_t).coefficient("r"))  # the largest r/N
        if loss > 0:
            share = min(share, Fraction(gain, 2 * loss))
        return gain * share - loss * share**2

    def consecutive_lags(self, sizes: range) -> list[int]:
        """The largest claimed J for each N, or 0 where no r is valid."""
        best = [0] * len(sizes)
        r = self.least_r
        while (ends := self.end_sensors.at(r=r)) < sizes[-1]:
            spacing, excess, least = (p.at(r=r) for p in (self.spacing, self.excess, self.least_t))
            for index, n in enumerate(sizes):
                if n - ends >= least:
                    best[index] = max(best[index], spacing * (n - ends - 1) + excess)
            r += 1
        return best

    @property
    def leakage(self) -> float:
        """At one large size, to choose between patterns with the same S and J."""
        layout = self.pattern.at(self.least_r + 200 // self.pattern.step.spacing)
        return Coupling().leakage(layout.array(layout.spacing // 2))

    def table(self) -> dict[str, object]:
        """The [[case]] table of a family file."""
        gaps = [_run_text(spacing, count) for spacing, count in self.runs()]
        gaps[len(self.pattern.origin.left)] = "S^(t-1)"
        period = self.pattern.step.spacing
        periods = R * (self.excess.coefficient("r", "r") // period)
        periods += (self.excess - self.spacing * periods).coefficient("r") // period
        rest = str(self.excess - self.spacing * periods).replace("r^2", "r*r")
        rest = "" if rest == "0" else f" - {rest[1:]}" if rest[0] == "-" else f" + {rest}"
        return {
            "valid": f"r >= {self.least_r}, t >= {self.least_t}",
            "S": str(self.spacing),
            "gaps": ", ".join(gaps),
            "N": str(self.end_sensors + T),
            "J": f"S({periods + T - 1}){rest}",
            "weights": [str(w) if w.degree else w.coefficient() for w in self.weights],
            **({"hole_free": True} if self.hole_free else {}),
        }


def fit(
    pattern: Pattern,
    searched: tuple[int, ...],
    caps: Sequence[int],
    k: int,
    hole_free: bool = False,
) -> Candidate | None:
    """Fits J and the weights at three sizes from the searched ones up, and tests the next ones.

    The weights claimed are those that are capped, and all up to w(k).
    """
    claimed_weights = min(max(len(caps), k), MAX_WEIGHTS)
    first = searched[0] // pattern.step.spacing
    layouts: list[Layout] = []
    for r in range(first, first + 3):
        layouts.append(layout := pattern.at(r))
        if layout.excess < 0 or any(map(int.__gt__, layout.long_array.weights(len(caps)), caps)):
            return None
    excess = _interpolate(first, [layout.excess for layout in layouts])
    rows = [layout.long_array.weights(claimed_weights) for layout in layouts[1:]]
    weights = tuple((R - first - 1) * (b - a) + a for a, b in zip(*rows, strict=True))
    if excess is None or any(weight.degree for weight in weights[: len(caps)]):
        return None  # a capped weight that changes would pass its cap, or fall below zero

    def holds(array: Array, r: int, t: int) -> bool:
        lags = pattern.at(r).spacing * (t - 1) + excess.at(r=r)
        claimed = tuple(weight.at(r=r) for weight in weights)
        if hole_free and not array.hole_free:
            return False
        return array.consecutive_lags == lags and array.weights(len(weights)) == claimed

    # The least t that works, from the largest size down to the first size at which none does.
    last = first + 2 + UNUSED_SIZES
    least_t: dict[int, int] = {}
    for r in range(last, -1, -1):
        layout = pattern.at(r)
        t = layout.long_count
        if not (layout.is_array and holds(layout.long_array, r, t)):
            break
        while t > 2 and holds(layout.array(t - 1), r, t - 1):
            t -= 1
        least_t[r] = t
    if first + 1 not in least_t:
        return None
    slope = max(0, -((least_t[first + 1] - least_t[last]) // (last - first - 1)))
    line = R * slope + max(t - slope * r for r, t in least_t.items())
    tested = tuple(pattern.at(r).spacing for r in sorted(least_t) if not first <= r < first + 3)
    return Candidate(pattern, excess, weights, min(least_t), line, searched, tested, hole_free)


def _interpolate(first: int, values: Sequence[int]) -> Polynomial | None:
    """The quadratic through three values from r = `first` on, if its coefficients are whole."""
    rise, bend = values[1] - values[0], values[2] - 2 * values[1] + values[0]
    if bend % 2:
        return None
    return (R - first) * ((R - first - 1) * (bend // 2) + rise) + values[0]


def _run_text(spacing: Polynomial, count: Polynomial) -> str:
    def bracketed(value: Polynomial) -> str:
        text = str(value).replace(" ", "")
        return text if text.isdigit() or text.isalpha() else f"({text})"

    return str(spacing) if str(count) == "1" else f"{bracketed(spacing)}^{bracketed(count)}"
