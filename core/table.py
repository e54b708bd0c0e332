"""Finding the positions in CSV or plain text: one row or one column, among titles and labels."""

import csv
import re
from dataclasses import dataclass, replace
from itertools import pairwise

from .errors import InputError
from .notation import (
    MAX_LISTED,
    NUMBER,
    TOO_MANY,
    TWO_DIMENSIONS,
    excerpt,
    not_a_number,
    parse_positions,
)

Line = tuple[int, str]  # its number in the file, and its text

_SPACES = " "
_HEADER_WITHIN = 100  # rows
_MISSING = re.compile(r"[-+]?(?:nan|inf|infinity|n/?a|null|none|#\w+.*)", re.IGNORECASE)
_POSITION_HEADER = re.compile(r"(?<![a-z])(?:pos|posi[tcz]i\w+|locations?|x)(?![a-z])", re.I)
_IN_METRES = re.compile(r"position[_ ]*[(\[]?m[)\]]?", re.IGNORECASE)
_GAP_HEADER = re.compile(r"(?:spacing|gap)s?", re.IGNORECASE)
_TOTAL = re.compile(r"(?:grand )?(?:total|sum|count|mean|average)\b", re.IGNORECASE)


@dataclass(frozen=True)
class Style:
    """What a comma or a point between digits means."""

    name: str
    pattern: str
    replacements: tuple[tuple[str, str], ...] = ()

    def number(self, cell: str) -> float | None:
        if not re.fullmatch(self.pattern, cell):
            return None
        for old, new in self.replacements:
            cell = cell.replace(old, new)
        return float(cell)


PLAIN = Style("with plain numbers", NUMBER)
DECIMAL_COMMAS = Style(
    "with decimal commas", r"[-+]?[0-9]+(?:,[0-9]+)?(?:[eE][-+]?[0-9]+)?", ((",", "."),)
)
THOUSANDS = Style(
    "with commas marking thousands",
    r"[-+]?(?:0|[1-9][0-9]{0,2}(?:,[0-9]{3})*)(?:\.[0-9]+)?",
    ((",", ""),),
)
THOUSANDS_POINTS = Style(
    "with points marking thousands",
    r"[-+]?(?:0|[1-9][0-9]{0,2}(?:\.[0-9]{3})*)(?:,[0-9]+)?",
    ((".", ""), (",", ".")),
)


@dataclass(frozen=True)
class Column:
    """The numbers found. `on_grid`: the file gives metres too, so these are half wavelengths."""

    numbers: list[float]
    are_gaps: bool = False
    on_grid: bool = False
    notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class _Row:
    line: int
    cells: list[str]
    numbers: dict[int, float]  # by column

    @property
    def filled(self) -> list[str]:
        return [cell for cell in self.cells if cell]

    @property
    def strays(self) -> list[str]:
        """The cells that are not numbers."""
        return [cell for i, cell in enumerate(self.cells) if cell and i not in self.numbers]

    def refusal(self, cell: str) -> InputError:
        cause = not_a_number(cell) if cell else "a position is missing: fill it in"
        return InputError(f"line {self.line}: {cause}")


def is_label(text: str) -> bool:
    """Words, as opposed to a mistyped number, a formula or a mark for a missing value."""
    if _MISSING.fullmatch(text):
        return False
    return bool(re.search(r"[^\W\d_]{2}", text) or re.match(r"[^\W\d]|#$", text))


def delimiter_of(lines: list[Line]) -> str:
    """The most telling delimiter that the lines of numbers share."""
    unquoted = [re.sub(r'"[^"]*"', "0", text) for _, text in lines if re.search("[0-9]", text)]
    sample = [text for text in unquoted if not is_label(text)] or unquoted[-3:]
    for delimiter in "\t;|,":
        inside = (text.strip() if delimiter == "\t" else text for text in sample)
        if 2 * sum(delimiter in text for text in inside) >= max(1, len(sample)):
            return delimiter
    return _SPACES


def read_column(lines: list[Line], delimiter: str, style: Style) -> Column:
    rows = [row for line in lines if (row := _split(line, delimiter, style)).filled]
    footers = []
    while len(rows) > 1 and _is_footer(rows[-1]):
        footers.append(rows.pop())
    if not any(re.search("[0-9]", cell) for row in rows for cell in row.cells):
        raise InputError("there are no positions: list some, like 0 1 4 6")
    column = _named_column(rows, delimiter) or _only_column(rows)
    return replace(column, notes=(*column.notes, *_skip_notes(footers)))


def _skip_notes(rows: list[_Row]) -> list[str]:
    """A line of words that holds digits too could have been meant as data."""
    texts = ((row.line, " ".join(row.filled)) for row in rows)
    return [f"skipped line {n}: {excerpt(text)}" for n, text in texts if re.search("[0-9]", text)]


def _split(line: Line, delimiter: str, style: Style) -> _Row:
    number, text = line
    if text.strip() == '""':
        raise _Row(number, [], {}).refusal("")
    text = re.sub(r"^([^\W\d][\w ]*[:=]) *(?=[-+.0-9])", rf"\1{delimiter}", text)  # `label: 0, 1`
    if delimiter == _SPACES:
        text = re.sub(r"[,;]?(?:\s+|$)", " ", text.strip())
    try:
        cells = next(csv.reader([text], delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        raise InputError(f"line {number} is not a row of numbers: check the file") from None
    if len(cells) > MAX_LISTED:
        raise InputError(TOO_MANY)
    cells = [cell.strip().strip("'") for cell in cells]
    values = {i: style.number(cell) for i, cell in enumerate(cells)}
    return _Row(number, cells, {i: value for i, value in values.items() if value is not None})


def _is_footer(row: _Row) -> bool:
    """A total, or a remark of several words. One stray word may be a mistyped position."""
    words = " ".join(row.filled)
    is_remark = not row.numbers and len(re.findall(r"[^\W\d_]{2,}", words)) > 1
    return bool(_TOTAL.match(words)) or (
        is_remark and is_label(row.filled[0]) and len(row.filled) < 2
    )


def _is_units(row: _Row) -> bool:
    """A second header row such as `-, mm`, or a Markdown table's rule."""
    has_data = any(
        re.search("^[-+.]?[0-9]", cell) or _MISSING.fullmatch(cell) for cell in row.cells
    )
    return len(row.filled) > 1 and not has_data


def _named_column(rows: list[_Row], delimiter: str) -> Column | None:
    """The column under a header such as `position`, in a table of several columns."""
    for at, (header, first) in enumerate(pairwise(rows[:_HEADER_WITHIN])):
        if header.numbers and not header.strays:
            break
        named = [i for i, cell in enumerate(header.cells) if _POSITION_HEADER.search(cell)]
        in_metres = [i for i in named if _IN_METRES.fullmatch(header.cells[i]) and len(named) == 2]
        named = [i for i in named if i not in in_metres]
        fits = len(first.filled) <= len(header.cells) and len(header.filled) > 1
        if delimiter == _SPACES:
            fits = fits and len(first.filled) == len(header.filled)
        if header.numbers or len(named) != 1 or not fits:
            continue
        body = [row for row in rows[at + 1 :] if row.cells != header.cells]
        if _is_units(first):
            body = body[1:]
        cells = [row.cells[named[0]] if named[0] < len(row.cells) else "" for row in body]
        if not body or is_label(cells[0]):
            continue
        for i, name in enumerate(header.cells):
            is_axis = re.search(r"(?<![a-z])[yz](?![a-z])", name, re.IGNORECASE)
            if is_axis and len({row.numbers.get(i) for row in body}) > 1:
                raise InputError(TWO_DIMENSIONS)
        if all(re.search("[0-9],? +[0-9]", cell) for cell in cells):  # a whole array in each row
            if len(body) > 1:
                raise InputError(f"this lists {len(body)} arrays: keep the row that you mean")
            return Column(parse_positions(cells[0]))
        for row, cell in zip(body, cells, strict=True):
            if named[0] not in row.numbers:
                raise row.refusal(cell)
            if any(row.cells[len(header.cells) :]):
                raise InputError(f"line {row.line} has more cells than the header: check it")
        return Column([row.numbers[named[0]] for row in body], on_grid=bool(in_metres))
    return None


def _only_column(rows: list[_Row]) -> Column:
    """The one row or column of numbers that is not an index."""
    if len(rows) > 2 and rows[0].cells == ["", "0"] and len(rows[1].numbers) == 2:
        rows = rows[1:]  # the header that pandas gives an unnamed column
    start = next((at for at, row in enumerate(rows) if _is_data(row, rows[-1])), len(rows) - 1)
    titles, body = rows[:start], rows[start:]
    for above, row in pairwise(titles):  # under its header, `about 3` is no title
        if _POSITION_HEADER.fullmatch(" ".join(above.filled)) and _ends_in_number(row.filled[-1]):
            raise row.refusal(" ".join(row.filled))
    for row in body:
        labels = [cell for cell in row.strays if is_label(cell)]
        if row.strays != labels or not row.numbers or len(labels) != len(body[0].strays):
            raise row.refusal(next((c for c in row.strays if c not in labels), [*labels, ""][0]))
    header = titles[-1].filled if titles else []
    numbers = _single_row(body[0]) if len(body) == 1 else _several_rows(body, header)
    names = header[-1:] + body[0].strays
    notes = _skip_notes(titles)
    if len(body) == 1 and not all(body[0].cells):
        notes.append(f"line {body[0].line} has empty cells: read {len(numbers)} positions")
    return Column(
        numbers,
        are_gaps=any(_GAP_HEADER.fullmatch(name.rstrip(":")) for name in names),
        notes=tuple(notes),
    )


def _is_data(row: _Row, last: _Row) -> bool:
    if not any(map(is_label, row.filled)):
        return not all(re.fullmatch(r"[-=_*:+]{3,}", cell) for cell in row.filled)
    if _MISSING.fullmatch(row.filled[0]):
        return True
    same_shape = row.numbers.keys() == last.numbers.keys() and len(row.strays) == len(last.strays)
    return bool(row.numbers) and (same_shape or len(row.numbers) > 2 * len(row.strays))


def _ends_in_number(cell: str) -> bool:
    return re.fullmatch(rf"(?:.*\s)?{NUMBER}", cell) is not None


def _single_row(row: _Row) -> list[float]:
    for label in filter(_ends_in_number, row.strays):
        raise row.refusal(label)
    for i in range(min(row.numbers), len(row.cells)):
        if i not in row.numbers and (row.cells[i] or i < max(row.numbers)):
            raise row.refusal(row.cells[i])
    return list(row.numbers.values())


def _several_rows(body: list[_Row], header: list[str]) -> list[float]:
    table = [list(row.numbers.values()) for row in body]
    if len(set(map(len, table))) > 1:
        flat = [number for numbers in table for number in numbers]
        if len(table[0]) > 2 and all(a < b for a, b in pairwise(flat)):
            return flat  # one long row, wrapped
        odd = next(row for row in body if len(row.numbers) != len(table[0]))
        raise InputError(
            f"line {odd.line} ({excerpt(' '.join(odd.filled))}) is not as long as the first row: "
            "give one row or one column of positions"
        )
    columns = [list(column) for column in zip(*table, strict=True)]
    if len(columns) == 1:
        return columns[0]
    if len(table) == 2 and len(columns) > 2 and body[0].strays:
        columns = table  # a labelled row of indices over a labelled row of positions
    if len(columns) > 2 or (len(columns[0]) == 2 and not header):
        raise InputError(TWO_DIMENSIONS)
    for index, positions in (columns, columns[::-1]):
        counts_rows = index[0] in (0, 1) and all(b == a + 1 for a, b in pairwise(index))
        if counts_rows and len(set(positions)) == len(positions):
            return positions
    first, second = (" ".join(f"{number:g}" for number in column) for column in columns)
    raise InputError(
        f"{TWO_DIMENSIONS}: it could be {excerpt(first)} or {excerpt(second)}, "
        "so head the right column `position`"
    )
