"""The one way in for a user's array: text or numbers become an Array, or a one-line error."""

import logging
import math
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from decimal import Decimal
from itertools import accumulate, islice
from numbers import Real
from typing import Any

import numpy as np

from . import notation, table
from .array import Array
from .errors import InputError
from .maxima import MAX_APERTURE, MAX_FILE_BYTES
from .table import Column, Line, Style

_EXACT_IN_A_FLOAT = 2**53
_TOO_LARGE = f"a position is too large: the limit on the aperture is {MAX_APERTURE:,}"

logger = logging.getLogger("ulafit")


def parse_text(
    text: str, *, spacings: bool = False, unit: float | None = None, in_file: bool = False
) -> Array:
    """Positions, or with `spacings` the gaps between them, in multiples of `unit`."""
    _check_unit(unit)
    if len(text) > MAX_FILE_BYTES:
        raise InputError(f"the text is too long: the limit is {MAX_FILE_BYTES:,} characters")
    lines = _content_lines(notation.normalise(text))
    if not lines:
        raise InputError("the array is empty: list its positions, like 0 1 4 6")
    if len(lines) > 2 * notation.MAX_LISTED:
        raise InputError(notation.TOO_MANY)

    found: dict[Array, tuple[Style, list[str]]] = {}
    failures: dict[Style, str] = {}
    styles = list(_styles(lines))
    for style in styles:
        try:
            column = _read(lines, style, spacings, in_file)
        except InputError as error:
            if style is table.PLAIN:
                failures[style] = str(error)
            continue
        try:
            if style is table.PLAIN and table.DECIMAL_COMMAS in styles and not spacings:
                _refuse_split_decimals(lines, column)
            array, notes = _to_array(column, spacings, unit)
            found.setdefault(array, (style, notes))
        except InputError as error:
            if str(error) not in failures.values():
                failures[style] = str(error)

    if len(found) > 1:
        both = (
            f"{style.name} it is {notation.excerpt(' '.join(map(str, array.positions)))}"
            for array, (style, _) in found.items()
        )
        raise InputError(f"this reads two ways: {', and '.join(both)}; rewrite it without commas")
    # A guess at thousands must not rescue 2.125, nor 2,125 from a file that has decimal commas.
    unlikely = [table.THOUSANDS_POINTS, *([table.THOUSANDS] if ";" in lines[-1][1] else [])]
    if all(style in unlikely for style, _ in found.values()):
        causes = (f"read {style.name}: {cause}" for style, cause in failures.items())
        raise InputError("; ".join(causes) if len(failures) > 1 else failures.popitem()[1])
    array, (style, notes) = found.popitem()
    return _noted(array, notes if style is table.PLAIN else [f"read {style.name}", *notes])


def parse_numbers(
    values: Iterable[Any], *, spacings: bool = False, unit: float | None = None
) -> Array:
    """The same for a list, a set, a range or a NumPy row or column."""
    _check_unit(unit)
    if hasattr(values, "__array__"):
        matrix = np.asarray(values)
        if sum(length > 1 for length in matrix.shape) > 1:
            raise InputError(notation.TWO_DIMENSIONS)
        values = matrix.flat
    if isinstance(values, bytes | Mapping) or not isinstance(values, Iterable):
        raise InputError(f"an array is a list of numbers, not {type(values).__name__}")
    listed = list(islice(values, notation.MAX_LISTED + 1))
    if listed and all(isinstance(row, list | tuple) for row in listed):
        if len(listed) > 1 and max(map(len, listed)) > 1:
            raise InputError(notation.TWO_DIMENSIONS)
        listed = [value for row in listed for value in row]
    return _noted(*_to_array(Column([_as_float(value) for value in listed]), spacings, unit))


def _noted(array: Array, notes: list[str]) -> Array:
    for note in notes:
        logger.info("%s", note)
    return array


def _check_unit(unit: object) -> None:
    if unit is not None and not (isinstance(unit, Real) and 0 < float(unit) < math.inf):
        raise InputError(f"--unit must be a positive number, not {unit}")


def _as_float(value: Any) -> float:
    if isinstance(value, bool) or not isinstance(value, Real | Decimal):
        raise notation.not_a_number(value)
    try:
        return float(str(value) if isinstance(value, np.float32) else value)
    except OverflowError:
        raise InputError(_TOO_LARGE) from None


def _content_lines(text: str) -> list[Line]:
    """Without comments. `#,position` is a header, and `#N/A` a missing value."""
    comment = (
        r"%.*|//.*|^\s*#(?![,;\t]|N/A|[A-Z/0]+[!?]).*|(?<=[\s\])])#(?![,;\t]).*|^sep=.$|^```.*"
    )
    lines = (re.sub(comment, "", line) for line in text.replace("\x1a", "").splitlines())
    return [(number, line) for number, line in enumerate(lines, start=1) if line.strip()]


def _styles(lines: list[Line]) -> Iterator[Style]:
    """The meanings that the commas and points in this text could have."""
    text = "\n".join(line for _, line in lines)
    yield table.PLAIN
    if len(lines) == 1 and not re.search(r'[\s;|"]', text.strip()):
        return
    if re.search("[0-9],[0-9]", text):
        yield table.DECIMAL_COMMAS
    if re.search("[0-9],[0-9]{3}", text):
        yield table.THOUSANDS
    if re.search(r"[0-9]\.[0-9]{3}", text) and re.search(r"(?<![0-9.])[1-9][0-9]+(?![0-9.])", text):
        yield table.THOUSANDS_POINTS


def _read(lines: list[Line], style: Style, spacings: bool, in_file: bool) -> Column:
    for at, (_, line) in enumerate(lines):
        is_bare = not table.is_label(line.strip()) and not re.search(r'[;|"\t]|, *,', line.strip())
        is_one_row = at == len(lines) - 1 and style is table.PLAIN and (is_bare or not in_file)
        if notation.starts_list(line) or (is_one_row and (in_file or at == 0)):
            if style is not table.PLAIN:
                raise InputError("a list in brackets has plain numbers")
            column = _read_list("\n".join(text for _, text in lines[at:]), spacings)
            if at and re.fullmatch(r"\W*(spacing|gap)s?\W*", lines[at - 1][1], re.IGNORECASE):
                return replace(column, are_gaps=True)
            if at == 0 or notation.starts_list(line):
                return column
            break
        if not table.is_label(line.strip()):
            break
    delimiter = table.delimiter_of(lines)
    if delimiter == "," and style is not table.PLAIN and '"' not in lines[-1][1]:
        delimiter = " "
    return table.read_column(lines, delimiter, style)


def _read_list(text: str, spacings: bool) -> Column:
    if spacings or "^" in text:
        return Column(notation.parse_spacings(text), are_gaps=True)
    return Column(notation.parse_positions(text))


def _refuse_split_decimals(lines: list[Line], column: Column) -> None:
    """`0,0 0,5 2,0` is not the list 0 0 0 5 2 0."""
    pairs = re.fullmatch(r"(?:-?[0-9]+(?:,[0-9]+)?(?:,?\s+|$))+", lines[-1][1].strip())
    if pairs and len(set(column.numbers)) < len(column.numbers):
        raise InputError("positions repeat")


def _to_array(column: Column, spacings: bool, unit: float | None) -> tuple[Array, list[str]]:
    """The array, and a note for each liberty taken."""
    numbers, notes = column.numbers, list(column.notes)
    if len(numbers) > notation.MAX_LISTED:
        raise InputError(notation.TOO_MANY)
    for number in numbers:
        if not math.isfinite(number):
            raise notation.not_a_number(number)
    if column.on_grid and unit is not None:
        unit = None
        notes.append("--unit is not needed: the file gives half wavelengths")
    if spacings or column.are_gaps:
        if not spacings:
            notes.append("read as spacings (the gaps between sensors), not as positions")
        if min(numbers, default=1) <= 0:
            raise InputError(f"a spacing must be above 0, not {min(numbers):g}")
        return Array(accumulate(_on_grid(numbers, 0, unit), initial=0)), notes

    origin = min(numbers, default=0)
    steps = _on_grid(numbers, origin, unit)
    if len(set(steps)) < len(steps):
        notes.append(f"a position listed twice counts once: {len(set(steps))} sensors")
    if steps != sorted(steps):
        notes.append("the positions were sorted")
    if origin:
        notes.append(f"shifted by {-origin:+.12g} to start at 0")
    if origin > 0 and steps != sorted(set(steps)):
        notes.append("read as positions; if these are the gaps between sensors, use --spacings")
    return Array(set(steps)), notes


def _on_grid(numbers: list[float], origin: float, unit: float | None) -> list[int]:
    """Whole multiples of the unit from `origin`. Only floating-point noise is rounded away."""
    step = float(unit or 1)
    for number in numbers:
        if abs(number) / step >= _EXACT_IN_A_FLOAT:
            raise InputError(_TOO_LARGE)
        multiple = (number - origin) / step if unit else number
        if abs(multiple - round(multiple)) > 1e-9 + 1e-15 * min(abs(multiple), MAX_APERTURE):
            raise InputError(_off_grid(number, [value - origin for value in numbers], unit))
    return [round((number - origin) / step) for number in numbers]


def _off_grid(number: float, offsets: list[float], unit: float | None) -> str:
    if unit:
        return f"{number:.12g} is off the grid of --unit {unit}: check the unit; nothing is rounded"
    in_millionths = [round(min(abs(offset), MAX_APERTURE) * 1e6) for offset in offsets]
    common = math.gcd(*in_millionths) / 1e6
    example = f"{common:g}" if common >= 1e-3 else "U"
    return (
        f"{number:.12g} is not a whole number of half wavelengths: give the length of half a "
        f"wavelength in these units, as in --unit {example}"
    )
