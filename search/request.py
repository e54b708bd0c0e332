"""What a user asks of a search: checked, stored with its run, and turned into a `Problem`."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, fields
from math import comb
from typing import Any

from ..core.coupling import Coupling
from ..core.errors import InputError
from ..core.limits import Limits, useful_udof, whole_number
from ..core.maxima import MAX_CPSAT_PLACES, MAX_SEARCH_APERTURE, MAX_SEARCH_SENSORS
from ..plugins.contract import fingerprints
from ..plugins.registry import Registry
from .problem import Problem
from .spaces import FittingSpace, FreeSpace, Space, TiledSpace, parse_sequence

SPACES = ("tiled", "fitting", "free")
ENGINES = ("auto", "exact", "cpsat", "anneal")

_LAYOUTS = ("base", "sequence", "blocks")
_FITTING_ONLY = (*_LAYOUTS, "unequal", "max_gap")
_TRANSFER_ONLY = ("spacing", "reach", "spare")
_RANGES = {
    "reach": (1, MAX_SEARCH_APERTURE),
    "spare": (0, MAX_SEARCH_SENSORS),
    "base": (1, MAX_SEARCH_SENSORS),
    "blocks": (2, MAX_SEARCH_SENSORS),
    "max_gap": (1, MAX_SEARCH_APERTURE),
    "seed": (0, 2**64 - 1),
}


@dataclass(frozen=True)
class Request:
    """One field per flag of `ulafit search`. `make` checks them."""

    n: int
    space: str = "tiled"
    spacing: tuple[int, int] | None = None
    reach: int | None = None
    spare: int = 0
    base: int | None = None
    sequence: str | None = None
    blocks: int | None = None
    unequal: bool = False
    max_gap: int | None = None
    hole_free: bool = False
    max_w: tuple[int, ...] = ()
    max_aperture: int | None = None
    min_udof: int | None = None
    objectives: tuple[str, ...] = ("udof", "leakage")
    constraints: tuple[str, ...] = ()
    c1: float = 0.3
    band: int = 100
    engine: str = "auto"
    seed: int = 0
    cold: bool = False

    @classmethod
    def make(cls, options: Mapping[str, Any]) -> Request:
        """From values as a user gives them. None stands for the default."""
        known = [field.name for field in fields(cls)]
        if unknown := [name for name in options if name not in known]:
            raise InputError(f"a search has no option {unknown[0]!r}: use {', '.join(known)}")
        given = {name: _read(name, value) for name, value in options.items() if value is not None}
        if "n" not in given:
            raise InputError("give the number of sensors, as in -n 24")
        if any(name in given for name in _LAYOUTS):
            given.setdefault("space", "fitting")
        request = cls(**given)
        request._refuse_contradictions()
        return request

    def to_json(self) -> dict[str, Any]:
        return asdict(self)

    @property
    def coupling(self) -> Coupling:
        return Coupling(self.c1, self.band)

    def problem(self, plugins: Registry) -> Problem:
        floor = self.min_udof or (None if self.objectives == ("udof",) else useful_udof(self.n))
        return Problem(
            self._space(),
            Limits(self.max_w, floor, self.max_aperture, self.hole_free),
            tuple(plugins.objective(name, self.coupling) for name in self.objectives),
            tuple(plugins.constraint(name) for name in self.constraints),
            self.coupling,
        )

    def fingerprints(self, plugins: Registry) -> dict[str, str]:
        return fingerprints(plugins, self.objectives, self.constraints, self.coupling)

    def _refuse_contradictions(self) -> None:
        if self.c1 == 0 and "leakage" in self.objectives:
            raise InputError("with --c1 0 no array leaks: raise it, or use --objective udof")
        misplaced = {"tiled": _FITTING_ONLY, "free": _FITTING_ONLY + _TRANSFER_ONLY}
        for name in misplaced.get(self.space, ()):
            if getattr(self, name):
                home = "fitting" if name in _FITTING_ONLY else "tiled"
                raise InputError(
                    f"{_flag(name)} does not apply to the {self.space} space: "
                    f"leave it out, or use --space {home}"
                )
        if self.space == "fitting" and sum(bool(getattr(self, name)) for name in _LAYOUTS) != 1:
            raise InputError("the fitting space needs just one of --base, --sequence and --blocks")
        if self.blocks and self.unequal:
            raise InputError("with --blocks each sub-ULA has its own count: leave out --unequal")

    def _space(self) -> Space:
        if self.space == "free":
            return self._free_space()
        first, last = self.spacing or (2, self.n - 1)
        spacings = range(first, max(first, min(last, self.n - 1)) + 1)
        space = TiledSpace(self.n, spacings, self.reach, self.spare)
        if self.space == "fitting":
            sequence = parse_sequence(self.sequence) if self.sequence else ()
            layout = (self.base or 0, sequence, self.blocks or 0, self.unequal, self.max_gap)
            space = FittingSpace(self.n, spacings, self.reach, self.spare, *layout)
        for part in space.parts:
            for case in space.cases(part):
                _check_aperture(case.transfer_aperture + 2 * case.reach, "--reach or --max-gap")
        return space

    def _free_space(self) -> FreeSpace:
        pairs = comb(self.n, 2)
        if self.hole_free:
            return FreeSpace(self.n, min(pairs, self.max_aperture or pairs))
        if self.max_aperture:
            return FreeSpace(self.n, _check_aperture(self.max_aperture, "--max-aperture"))
        most = MAX_CPSAT_PLACES if self.engine == "cpsat" else MAX_SEARCH_APERTURE
        return FreeSpace(self.n, min(2 * pairs + 2 * self.n * len(self.max_w), most), bounded=False)


def _check_aperture(aperture: int, flags: str) -> int:
    if aperture > MAX_SEARCH_APERTURE:
        raise InputError(
            f"the space holds apertures up to {aperture:,} and the limit is "
            f"{MAX_SEARCH_APERTURE:,}: lower {flags}"
        )
    return aperture


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-").replace("objectives", "objective")


def _read(name: str, value: Any) -> Any:
    """The value in the form that `Request` holds. `Limits` and `Coupling` check their own."""
    if name == "n":
        return whole_number("N", value, 2, MAX_SEARCH_SENSORS)
    if name in _RANGES:
        return whole_number(_flag(name), value, *_RANGES[name])
    if name in ("space", "engine"):
        choices = SPACES if name == "space" else ENGINES
        if not isinstance(value, str) or value not in choices:
            raise InputError(f"unknown {name} {value!r}: choose from {', '.join(choices)}")
    if name in ("unequal", "hole_free", "cold") and not isinstance(value, bool):
        raise InputError(f"{_flag(name)} is true or false, not {value!r}")
    if name == "sequence":
        return " ".join(map(str, parse_sequence(str(value))))
    if name == "spacing":
        return _read_spacing(value)
    if name in ("objectives", "constraints"):
        names = tuple(dict.fromkeys(map(str, _listed(value))))
        return names or getattr(Request, name)
    if name == "max_w":
        return Limits(_listed(value)).max_w
    if name in ("min_udof", "max_aperture"):
        return getattr(Limits(**{name: value}), name)
    if name in ("c1", "band"):
        return type(getattr(Request, name))(getattr(Coupling(**{name: value}), name))
    return value


def _listed(value: Any) -> tuple[Any, ...]:
    return tuple(value) if isinstance(value, Iterable) and not isinstance(value, str) else (value,)


def _read_spacing(value: Any) -> tuple[int, int]:
    """A number, a range, or a first and a last number."""
    is_range = isinstance(value, range) and value.step == 1
    ends = (value.start, value.stop - 1) if is_range else _listed(value)
    if len(ends) not in (1, 2) or (isinstance(value, range) and not is_range):
        raise InputError(f"--spacing is a number or a range with no gaps, not {value!r}")
    first = whole_number("--spacing", ends[0], 2, MAX_SEARCH_SENSORS)
    return first, whole_number("the last --spacing", ends[-1], first, MAX_SEARCH_SENSORS)
