"""From anything that names an array to a checked Design."""

import os
import re
from collections.abc import Iterable, Mapping
from dataclasses import fields, replace
from pathlib import Path
from typing import TypeAlias, TypedDict, Unpack, cast

from ..core.array import Array
from ..core.coupling import Coupling
from ..core.design import Claim, Design
from ..core.errors import InputError
from ..core.limits import whole_number
from ..core.maxima import MAX_SENSORS
from ..core.reading import STDIN, Options, read_file, read_text, read_values
from ..plugins.registry import Registry, load_plugins
from .querying import stored_design

ArrayLike: TypeAlias = (
    str | os.PathLike[str] | Iterable[float] | Iterable[Iterable[float]] | Array | Design
)
Database: TypeAlias = Path | str | None

DEFAULT_COUPLING = Coupling()
_NAMED = re.compile(r"([^\W\d][\w.+-]*):([^\s:\\/]*)(?::(\S+))?")
_LOOKS_LIKE_A_PATH = re.compile(r"[^\n]*\.[A-Za-z]{2,5}|[~.]*[/\\][^\n]*|\w+[/\\][^\W\d][^\n]*")
_NEAREST_WITHIN = 100


class Reading(TypedDict, total=False):
    """The keywords of `resolve` that say how to read an array."""

    spacings: bool
    unit: float | None
    column: str | None
    tolerance: float | None
    frequency: float | None
    speed: float | None


class DesignFields(TypedDict):
    array: Array
    coupling: Coupling
    source: str
    values: Mapping[str, float]
    claims: tuple[Claim, ...]
    id: int | None
    placed: tuple[int, ...]
    parameters: Mapping[str, int]


def resolve(
    array: ArrayLike,
    *,
    spacings: bool = False,
    unit: float | None = None,
    column: str | None = None,
    tolerance: float | None = None,
    frequency: float | None = None,
    speed: float | None = None,
    coupling: Coupling | None = None,
    db: Database = None,
    plugins: Registry | None = None,
) -> Design:
    """The design for positions (text, list or NumPy array), `family:N`, `id:12` or a file.

    With `spacings`, the numbers are the gaps between sensors. `column` names the column, key or
    variable to read. `unit` is half a wavelength in the numbers' own units; or `frequency` in Hz
    and `speed` in m/s give it in metres. A length may lie `tolerance` steps off the grid.
    A Design keeps its coupling unless one is given.
    """
    options = Options(spacings, unit, column, tolerance, frequency, speed)
    if _is_ready(array) and replace(options, frequency=None, speed=None) != Options():
        raise InputError(
            "--spacings, --unit, --column and --tolerance apply only to numbers: leave them out"
        )
    if named := _named(array):
        array = _look_up(named[1], named[2], named[3], db, plugins)
    if isinstance(array, Design):
        if coupling is None or coupling == array.coupling:
            return array
        # Objective values may depend on the coupling, so they do not carry over.
        return replace(Design(**design_fields(array)), coupling=coupling, values={})

    source = ""
    if isinstance(array, os.PathLike) or (isinstance(array, str) and _names_a_file(array.strip())):
        source = array.strip() if isinstance(array, str) else os.fspath(array)
        array = read_file(source, options)
    elif isinstance(array, str):
        array = read_text(array, options)
    elif not isinstance(array, Array):
        array = read_values(array, options)
    return Design(array, coupling or DEFAULT_COUPLING, source)


def resolve_all(
    arrays: Iterable[ArrayLike],
    *,
    coupling: Coupling | None = None,
    db: Database = None,
    plugins: Registry | None = None,
    **reading: Unpack[Reading],
) -> list[Design]:
    """Several arrays. `reading` holds for those that are numbers, so a family may stand by them."""
    listed = list(arrays)
    has_numbers = not all(map(_is_ready, listed))
    designs = []
    for array in listed:
        own = Reading() if has_numbers and _is_ready(array) else reading
        designs.append(resolve(array, coupling=coupling, db=db, plugins=plugins, **own))
    return designs


def family(
    name: str,
    n: int,
    *,
    variant: str | None = None,
    coupling: Coupling = DEFAULT_COUPLING,
    plugins: Registry | None = None,
) -> Design:
    """A family's array of `n` sensors: its default variant, or the one named."""
    variants = _variants(name, n, plugins or load_plugins())
    if variant is not None and variant not in variants:
        raise InputError(
            f"{name} has no variant {variant!r} at N={n}: choose from {', '.join(variants)}"
        )
    return Design(variants[variant or next(iter(variants))], coupling, source=name)


def family_variants(
    name: str, n: int, *, coupling: Coupling = DEFAULT_COUPLING, plugins: Registry | None = None
) -> dict[str, Design]:
    """All of a family's arrays of `n` sensors by variant name, the default first."""
    variants = _variants(name, n, plugins or load_plugins())
    return {variant: Design(array, coupling, source=name) for variant, array in variants.items()}


def design_fields(design: Design) -> DesignFields:
    """What a subclass of Design needs to stand for the same design."""
    return cast(DesignFields, {each.name: getattr(design, each.name) for each in fields(Design)})


def _named(array: ArrayLike) -> re.Match[str] | None:
    """The parts of `family:N:variant` or `id:N`."""
    text = array.strip() if isinstance(array, str) else ""
    return None if _names_a_file(text) else _NAMED.fullmatch(text)


def _is_ready(array: ArrayLike) -> bool:
    """Whether there is nothing to read."""
    return isinstance(array, Array | Design) or _named(array) is not None


def _names_a_file(text: str) -> bool:
    if text == STDIN or os.path.exists(text):  # noqa: PTH110  never raises, unlike Path.exists
        return True
    is_list = len(text) > 4096 or "{" in text or "[" in text
    return not is_list and _LOOKS_LIKE_A_PATH.fullmatch(text) is not None


def _look_up(
    name: str, number: str, variant: str | None, db: Database, plugins: Registry | None
) -> Design:
    if not re.fullmatch("[0-9]{1,18}", number) or (name == "id" and variant):
        raise InputError(f"{name}: must be followed by a whole number, as in {name}:24")
    if name == "id":
        return stored_design(int(number), db=db)
    return family(name, int(number), variant=variant, plugins=plugins)


def _variants(name: str, n: int, plugins: Registry) -> dict[str, Array]:
    n = whole_number("N", n, 2, MAX_SENSORS)
    layered = re.fullmatch(r"uf-?([1-9][0-9]?)bl", str(name), re.IGNORECASE)
    if layered and f"uf{layered[1]}bl" not in (entry.name for entry in plugins.entries("family")):
        raise InputError(
            f"no closed form is built in for {name}; search for its best array with "
            f"`ulafit search -n {n} --space fitting --base {layered[1]} --objective udof`"
        )
    if variants := plugins.variants(name, n):
        return variants
    below = range(n - 1, max(n - _NEAREST_WITHIN, 1), -1)
    above = range(n + 1, min(n + _NEAREST_WITHIN, MAX_SENSORS + 1))
    nearest = [next((m for m in side if plugins.variants(name, m)), 0) for side in (below, above)]
    sizes = " or ".join(f"N={size}" for size in nearest if size)
    advice = f"the nearest is {sizes}" if sizes else f"nor any within {_NEAREST_WITHIN} of it"
    raise InputError(f"{name} has no array of {n} sensors: {advice}")
