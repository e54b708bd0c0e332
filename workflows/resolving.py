"""From anything that names an array to a checked Design."""

import os
import re
from collections.abc import Iterable
from dataclasses import fields
from pathlib import Path
from typing import Any, TypeAlias, TypedDict

from ..core.array import Array
from ..core.coupling import Coupling
from ..core.design import Design
from ..core.errors import InputError
from ..core.files import STDIN, read_array
from ..core.limits import whole_number
from ..core.maxima import MAX_SENSORS
from ..core.parser import parse_numbers, parse_text
from ..plugins.registry import Registry, load_plugins
from .querying import stored_design

ArrayLike: TypeAlias = str | os.PathLike[str] | Iterable[float] | Array | Design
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

    With `spacings`, the numbers are the gaps between sensors. `unit` is the length of half a
    wavelength in the numbers' own units. A Design keeps its coupling unless one is given.
    """
    text = array.strip() if isinstance(array, str) else ""
    is_file = isinstance(array, os.PathLike) or _names_a_file(text)
    named = None if is_file else _NAMED.fullmatch(text)
    if (named or isinstance(array, Array | Design)) and (spacings or unit is not None):
        raise InputError("--spacings and --unit apply only to numbers: leave them out")
    if named:
        array = _look_up(named[1], named[2], named[3], db, plugins)
    if isinstance(array, Design):
        if coupling in (None, array.coupling):
            return array
        # Objective values may depend on the coupling, so they do not carry over.
        return Design(array.array, coupling, array.source, claims=array.claims, id=array.id)

    source = ""
    if isinstance(array, os.PathLike) or is_file:
        source = os.fspath(array) if isinstance(array, os.PathLike) else text
        array = read_array(source, spacings=spacings, unit=unit)
    elif isinstance(array, str):
        array = parse_text(array, spacings=spacings, unit=unit)
    elif not isinstance(array, Array):
        array = parse_numbers(array, spacings=spacings, unit=unit)
    return Design(array, coupling or DEFAULT_COUPLING, source)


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


def design_fields(design: Design) -> dict[str, Any]:
    """What a subclass of Design needs to stand for the same design."""
    return {field.name: getattr(design, field.name) for field in fields(Design)}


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
