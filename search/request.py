"""What a user asks of a search: checked, stored with its run, and turned into a `Problem`."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import asdict, dataclass, fields, replace
from inspect import signature
from typing import cast

from ..core.coupling import Coupling
from ..core.errors import InputError
from ..core.limits import Limits, useful_udof, whole_number
from ..core.maxima import MAX_SEARCH_APERTURE, MAX_SEARCH_SENSORS
from ..plugins.contract import fingerprints
from ..plugins.hooks import CompiledSpace
from ..plugins.registry import Registry
from ..plugins.spaces.base import SearchSpace
from ..plugins.spaces.layouts import parse_sequence
from .problem import Problem

ENGINES = ("auto", "exact", "cpsat", "anneal")

_LAYOUTS = ("base", "sequence", "blocks")
SPACE_FLAGS = (*_LAYOUTS, "unequal", "max_gap", "spacing", "reach", "spare")
_RANGES = {
    "reach": (1, MAX_SEARCH_APERTURE),
    "spare": (0, MAX_SEARCH_SENSORS),
    "base": (1, MAX_SEARCH_SENSORS),
    "blocks": (2, MAX_SEARCH_SENSORS),
    "max_gap": (1, MAX_SEARCH_APERTURE),
    "min_udof": (1, 10**9),
    "max_aperture": (1, 10**9),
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
    def make(cls, options: Mapping[str, object]) -> Request:
        """From values as a user gives them. None stands for the default."""
        known = [field.name for field in fields(cls)]
        if unknown := [name for name in options if name not in known]:
            raise InputError(f"a search has no option {unknown[0]!r}: use {', '.join(known)}")
        given = {name: _read(name, value) for name, value in options.items() if value is not None}
        if "n" not in given:
            raise InputError("give the number of sensors, as in -n 24")
        if any(name in given for name in _LAYOUTS):
            given.setdefault("space", "fitting")
        request = cls(**given)  # type: ignore[arg-type]
        coupling = request.coupling
        request = replace(request, c1=float(coupling.c1), band=int(coupling.band))
        if request.c1 == 0 and "leakage" in request.objectives:
            raise InputError("with --c1 0 no array leaks: raise it, or use --objective udof")
        return request

    def to_json(self) -> dict[str, object]:
        return asdict(self)

    @property
    def coupling(self) -> Coupling:
        return Coupling(self.c1, self.band)

    def problem(self, plugins: Registry) -> Problem:
        objectives = tuple(plugins.objective(name, self.coupling) for name in self.objectives)
        wishes = {objective.wants_floor for objective in objectives} - {None}
        floor = self.min_udof or (useful_udof(self.n) if wishes == {True} else None)
        limits = Limits(self.max_w, floor, self.max_aperture, self.hole_free)
        return Problem(
            self._space(plugins, limits),
            limits,
            objectives,
            tuple(plugins.constraint(name) for name in self.constraints),
            self.coupling,
        )

    def fingerprints(self, plugins: Registry) -> dict[str, str]:
        return fingerprints(plugins, self.objectives, self.constraints, self.coupling)

    def _space(self, plugins: Registry, limits: Limits) -> SearchSpace:
        given = {name: getattr(self, name) for name in SPACE_FLAGS if getattr(self, name)}
        build = _builder(plugins, self.space)
        for name in given.keys() - signature(build).parameters.keys():
            spaces = (entry.name for entry in plugins.entries("space"))
            home = next(
                each for each in spaces if name in signature(_builder(plugins, each)).parameters
            )
            raise InputError(
                f"{flag_of(name)} does not apply to the {self.space} space: "
                f"leave it out, or use --space {home}"
            )
        given |= {"limits": limits, "engine": self.engine}
        return build(
            self.n, **{name: given[name] for name in given.keys() & signature(build).parameters}
        )


def _builder(plugins: Registry, name: str) -> Callable[..., SearchSpace]:
    return cast(CompiledSpace, plugins.space(name)).build


def flag_of(name: str) -> str:
    return "--" + name.replace("_", "-").replace("objectives", "objective")


def _read(name: str, value: object) -> object:
    """The value in the form that `Request` holds. `Coupling` checks its own."""
    if name == "n":
        return whole_number("N", value, 2, MAX_SEARCH_SENSORS)
    if name in _RANGES:
        return whole_number(flag_of(name), value, *_RANGES[name])
    if name == "space":
        return str(value)
    if name == "engine" and value not in ENGINES:
        raise InputError(f"unknown engine {value!r}: choose from {', '.join(ENGINES)}")
    if name in ("unequal", "hole_free", "cold") and not isinstance(value, bool):
        raise InputError(f"{flag_of(name)} is true or false, not {value!r}")
    if name == "sequence":
        return " ".join(map(str, parse_sequence(str(value))))
    if name == "spacing":
        return _read_spacing(value)
    if name in ("objectives", "constraints"):
        names = tuple(dict.fromkeys(map(str, _listed(value))))
        return names or getattr(Request, name)
    if name == "max_w":
        return tuple(whole_number("each --max-w value", cap, 0) for cap in _listed(value))
    return value


def _listed(value: object) -> tuple[object, ...]:
    return tuple(value) if isinstance(value, Iterable) and not isinstance(value, str) else (value,)


def _read_spacing(value: object) -> tuple[int, int]:
    """A number, a range, or a first and a last number."""
    ends = _listed(value) if not isinstance(value, range) else (value.start, value.stop - 1)
    if len(ends) not in (1, 2) or (isinstance(value, range) and value.step != 1):
        raise InputError(f"--spacing is a number or a range with no gaps, not {value!r}")
    first = whole_number("--spacing", ends[0], 2, MAX_SEARCH_SENSORS)
    return first, whole_number("the last --spacing", ends[-1], first, MAX_SEARCH_SENSORS)
