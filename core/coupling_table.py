"""A table of measured coupling: `distance`, `magnitude` or `dB`, and optionally `phase`."""

import csv
import logging
import math
import re
import unicodedata
from dataclasses import dataclass
from itertools import zip_longest

from .coupling import Coupling
from .errors import InputError
from .maxima import MAX_BAND

log = logging.getLogger("ulafit")

# The first that fits names a column, so `magnitude (dB)` is dB.
_HEADINGS = {
    "phase": "phase|angle|ang|arg",
    "dB": "d ?b|decibels?",
    "magnitude": "magnitudes?|mag|amplitude|abs",
    "distance": "distances?|dist|lag|separation|spacing",
}
_HALF_WAVES = r"half[ -]*(?:a )?(?:wave ?lengths?|waves?|λ|lambdas?)|(?:λ|lambda|wavelength) ?/ ?2"
_WAVES = "wave ?lengths?|λ|lambdas?"
_LENGTHS = r"[mcuμnk]?m|\w*met(?:er|re)s?|inch(?:es)?|mils?|ft|feet|quarter|(?<=[(\[])in"
_NO_RATIO = r"%|percent|power|squared|\^2|dbm"
_SPACED = r'"[^"]*"|\S+(?:\s+[(\[][^)\]]*[)\]]|(?<=[0-9]) (?:db|deg|°)(?!\S))?'
_SUFFIXES = {"dB": "db", "phase": "°|deg"}
_NUMBER = r"[-+]?(?:[0-9]+[.,]?[0-9]*|[.,][0-9]+)(?:e[-+]?[0-9]+)?"
_BLANKS = "nan|n/?a|null"
_SUMMARY = r"(?:grand )?(?:total|sum|count|mean|average)\b"
_EXAMPLE = "head the columns `distance`, `magnitude` or `dB`, and optionally `phase`"


@dataclass(frozen=True)
class _Column:
    index: int
    scale: float  # to half wavelengths or degrees

    def cell(self, cells: list[str]) -> str:
        return cells[self.index] if self.index < len(cells) else ""


def parse_table(text: str) -> Coupling:
    text = re.sub("[−–]", "-", unicodedata.normalize("NFKC", text.replace("²", "^2")))
    lines = [(at, line) for at, line in enumerate(text.splitlines(), 1) if re.search(r"\w", line)]
    start, delimiter, header = _find_header(lines)
    rows = [
        (at, cells)
        for at, line in lines
        if at > start
        and not re.match(r"\s*(?:#(?![A-Z/0]+[!?]|N/A)|[%!])", line)
        and (cells := _split(line, delimiter)) != header
    ]
    if rows and _is_units(rows[0][1]):
        header = [" ".join(pair) for pair in zip_longest(header, rows.pop(0)[1], fillvalue="")]
    while rows and _is_footer(rows[-1][1]):
        log.info("skipped line %d of the coupling table", rows.pop()[0])
    columns = _columns(header)
    if (phases := columns.get("phase")) and not any(phases.cell(cells) for _, cells in rows):
        del columns["phase"]
    width = max(index for index, heading in enumerate(header, 1) if heading.strip())
    found: dict[int, tuple[float, float]] = {}
    for at, cells in rows:
        try:
            if any(cells[width:]) or (delimiter == " " and len(cells) < width):
                raise InputError("its cells do not match the header: check the separators")
            distance, magnitude, phase = _entry(cells, columns)
            if distance in found:
                raise InputError(f"distance {distance} is repeated: keep one row for each distance")
        except InputError as error:
            raise InputError(f"line {at}: {error}") from None
        found[distance] = magnitude, phase
    if not any(found):
        raise InputError("the table lists no distance from 1 on: add a row such as 1,0.3")
    entries = (found.get(distance, (0.0, 0.0)) for distance in range(1, max(found) + 1))
    magnitudes, degrees = zip(*entries, strict=True)
    return Coupling(magnitudes=magnitudes, phases=degrees)


def _split(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":  # a unit stays with what it follows
        return [cell.strip("\"'") for cell in re.findall(_SPACED, line, re.IGNORECASE)]
    try:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        raise InputError(f"this is not a table: {_EXAMPLE}") from None
    return [cell.strip().strip("'") for cell in cells]


def _has(pattern: str, heading: str) -> bool:
    words = re.sub(r"(?<=[a-z]{2})(?=[A-Z]|dB)", " ", heading).replace("_", " ")
    return bool(re.search(rf"(?<![^\W\d])(?:{pattern})(?![^\W\d])", words, re.IGNORECASE))


def _role(heading: str) -> str | None:
    return next((role for role, words in _HEADINGS.items() if _has(words, heading)), None)


def _find_header(lines: list[tuple[int, str]]) -> tuple[int, str, list[str]]:
    """The last line that names a distance before the numbers begin: titles may name one too."""
    header = None
    for at, line in lines:
        if header and re.match(r"\W*[0-9]", line) and not re.search(r"[^\W\d]{4}", line):
            first = _split(line, header[1])
            if sum(bool(re.match(r"\W*[0-9]", cell)) for cell in first) > 1:
                break
        for delimiter in "\t;|, ":
            cells = _split(re.sub(r"^\s*[#%!] *(?=\w)", "", line), delimiter)
            roles = set(map(_role, cells))
            if "distance" in roles and (len(cells) > 1 or (delimiter == " " and not header)):
                header = at, delimiter, cells
                break
    if header is None:
        raise InputError(f"this has no header with `distance`: {_EXAMPLE}")
    return header


def _is_units(cells: list[str]) -> bool:
    return not any(re.match(r"[-+.,]*[0-9]", cell) or _has(_BLANKS, cell) for cell in cells)


def _is_footer(cells: list[str]) -> bool:
    words = " ".join(cells).strip()
    is_remark = _is_units(cells[:2]) and re.match(r"[^\W\d]{2,}\W+\w*[^\W\d]{2}", words)
    return bool(is_remark or re.match(_SUMMARY, words, re.IGNORECASE))


def _columns(header: list[str]) -> dict[str, _Column]:
    columns: dict[str, _Column] = {}
    for index, heading in enumerate(header):
        if (role := _role(heading)) in columns:
            raise InputError(f"two columns give the {role}: keep the one that you mean")
        if role:
            columns[role] = _Column(index, _scale(role, heading.strip()))
    if "distance" not in columns:
        raise InputError(f"this has no `distance` column: {_EXAMPLE}")
    if not columns.keys() & {"magnitude", "dB"}:
        raise InputError(f"the table has neither `magnitude` nor `dB`: {_EXAMPLE}")
    return columns


def _scale(role: str, heading: str) -> float:
    if role == "phase":
        return math.degrees(1) if _has("rad|radians?", heading) else 1
    if role == "magnitude" and re.search(_NO_RATIO, heading, re.IGNORECASE):
        raise InputError(f"{heading!r} is no plain magnitude: give a voltage ratio, or dB")
    if role != "distance" or _has(_HALF_WAVES, heading):
        return 1
    if _has(_LENGTHS, heading) or re.search("/ ?[0-9]", heading):
        raise InputError(f"{heading!r} is in another unit: give distances in half wavelengths")
    return 2 if _has(_WAVES, heading) else 1


def _entry(cells: list[str], columns: dict[str, _Column]) -> tuple[int, float, float]:
    values: dict[str, float] = {}
    for role, column in columns.items():
        cell = column.cell(cells)
        if role == "phase" and not cell and values.get("magnitude") == 0:
            continue
        suffix = _SUFFIXES.get(role, "") if column.scale == 1 else ""
        pattern = rf"({_NUMBER}{'|-inf' * (role == 'dB')})\s*(?:{suffix})?"
        if not (number := re.fullmatch(pattern, cell.lower())):
            cause = f"{cell[:30]!r} is not a number" if cell else "is missing"
            raise InputError(f"the {role} value {cause}: correct it, or drop the row")
        values[role] = float(number[1].replace(",", ".")) * column.scale
    distance, phase, level = values["distance"], values.get("phase", 0), values.get("dB")
    if not (0 <= distance <= MAX_BAND and distance.is_integer()):
        raise InputError(
            f"a distance is a whole number of half wavelengths, up to {MAX_BAND}, not {distance:g}"
        )
    if level is not None and level > 0:
        raise InputError(f"coupling of {level:g} dB is a gain: write an isolation as {-level:g}")
    from_level = None if level is None else 10 ** (level / 20)
    magnitude = values.get("magnitude", from_level or 0)
    if not 0 <= magnitude <= 1:
        raise InputError(f"a magnitude runs from 0 to 1, not {magnitude:g}: head decibels `dB`")
    if from_level is not None and not math.isclose(
        magnitude, from_level, rel_tol=0.06, abs_tol=0.005
    ):
        raise InputError(f"magnitude {magnitude:g} is not {level:g} dB: keep the right column")
    if not distance and (magnitude, phase) != (1, 0):
        raise InputError("at distance 0 coupling is 1, or 0 dB, with phase 0: drop the row")
    return int(distance), magnitude, phase
