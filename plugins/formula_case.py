"""One case of a family file: runs of gaps in r and t, and what is claimed of them."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import cast

from ..core.array import Array
from ..core.errors import InputError
from .expression import Condition, Expression


@dataclass(frozen=True)
class Run:
    """`count` gaps of `spacing`."""

    spacing: Expression
    count: Expression


@dataclass(frozen=True)
class Case:
    """One construction, with what is claimed of it for all r >= 0 and t >= 0 that are `valid`.

    The lags from `first_lag` to `last_lag` are claimed present, and their two neighbours absent.
    A claim on J is the run that starts at 1. `hole_free` is None if nothing is claimed of it.
    """

    valid: tuple[Condition, ...]
    runs: tuple[Run, ...]
    sensors: Expression
    first_lag: Expression
    last_lag: Expression
    weights: tuple[Expression, ...]
    hole_free: bool | None
    written: Mapping[str, object]  # its table in the file

    @property
    def lags_key(self) -> str:
        return "J" if "J" in self.written else "run"

    def texts(self, key: str) -> list[str]:
        """What the file has under a key, item by item."""
        value = self.written.get(key, [])
        items = cast(list[object], value) if isinstance(value, list) else str(value).split(",")
        return [text for item in items if (text := str(item).strip())]

    def run_length(self, r: int, t: int) -> int:
        return self.last_lag(r=r, t=t) - self.first_lag(r=r, t=t) + 1

    def admits(self, r: int, t: int) -> bool:
        return r >= 0 and t >= 0 and all(condition.holds(r=r, t=t) for condition in self.valid)

    def transfer_count(self, r: int, n: int) -> int | None:
        """The valid t that gives n sensors, if there is one."""
        fixed = self.sensors(r=r, t=0)
        per_step = self.sensors(r=r, t=1) - fixed
        t = (n - fixed) // per_step if per_step else 0
        return t if fixed + t * per_step == n and self.admits(r, t) else None

    def largest_r(self, n: int) -> int:
        """No larger r is tried for n sensors: it passes n, or it would need a negative t."""
        fixed = self.sensors(r=0, t=0)
        per_r, per_t = self.sensors(r=1, t=0) - fixed, self.sensors(r=0, t=1) - fixed
        if self.sensors.divides or per_r <= 0 or per_t < 0:
            return n
        return min(n, int((n - fixed) // per_r))

    def gap_runs(self, r: int, t: int) -> list[tuple[int, int]]:
        return [(run.spacing(r=r, t=t), run.count(r=r, t=t)) for run in self.runs]

    def fault(self, r: int, t: int) -> str | None:
        """Why these runs are no array, if they are not."""
        for number, (spacing, count) in enumerate(self.gap_runs(r, t), start=1):
            if count < 0:
                return f"run {number} has the count {count}"
            if count > 0 and spacing < 1:
                return f"run {number} has the gap {spacing}"
        return None

    def array(self, r: int, t: int) -> Array:
        if fault := self.fault(r, t):
            raise InputError(f"at r = {r}, t = {t}, {fault}: correct `gaps` or narrow `valid`")
        return Array.from_gaps(gap for gap, count in self.gap_runs(r, t) for _ in range(count))
