"""Lists of positions and of spacings, as MATLAB, Python and papers write them.

Text is only ever matched against patterns, never evaluated.
"""

import math
import re
import unicodedata

from .errors import InputError
from .maxima import MAX_SENSORS

NUMBER = r"[-+]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
MAX_LISTED = 2 * MAX_SENSORS  # a list may name a sensor twice
TOO_MANY = f"too many sensors: the limit is {MAX_SENSORS:,}"
TWO_DIMENSIONS = "this is a 2-D table, but a linear array is one row or one column of positions"

_ASSIGNMENT = r"[^\W\d][\w.]*\s*=\s*"
_WRAPPER = r"(?:(?:np|numpy)\.)?(?:array|asarray|int32|int64|float64)(?=\()"
_STARTS_LIST = re.compile(
    rf"\s*(?:{_ASSIGNMENT})?(?:(?:{_WRAPPER})?[\[({{][\[({{\s]*(?:[-+.0-9\])}}]|np\.|$)"
    rf"|[-+.0-9][-+.0-9,\s]*[:^])|\s*{_ASSIGNMENT}{NUMBER}[,\s]+{NUMBER}"
)
_SUPERSCRIPTS = re.compile("[⁰¹²³⁴⁵⁶⁷⁸⁹]+")
_LOOKALIKES = str.maketrans(
    {"−": "-", "–": "-", "’": "'", "“": '"', "”": '"', "$": "", "\ufeff": "", "\u200b": ""}
)


def normalise(text: str) -> str:
    """Undo what word processors, PDFs and LaTeX do to a list."""
    text = _SUPERSCRIPTS.sub(lambda power: f"^{{{power[0]}}}", text)
    text = unicodedata.normalize("NFKC", text).translate(_LOOKALIKES)
    return re.sub(r"\\left|\\right|\\(?=[{}])|\\[,; ]", " ", text)


def starts_list(line: str) -> bool:
    """Whether a line opens a list in a language's notation, as opposed to a table or a title."""
    return _STARTS_LIST.match(line) is not None


def excerpt(text: object) -> str:
    """Users' text, short and safe enough for a one-line message."""
    shown = str(text)
    return repr(shown if len(shown) <= 40 else shown[:37] + "...")


def not_a_number(text: object) -> InputError:
    if "..." in str(text):
        return InputError("'...' cannot be filled in: list every sensor, or use a range like 0:2:8")
    return InputError(f"{excerpt(text)} is not a finite number: list plain numbers, like 0 1 4 6")


def parse_positions(text: str) -> list[float]:
    """The numbers of a list, with MATLAB ranges filled in."""
    body = re.sub(r" ?: ?", ":", _unwrap(text))
    numbers: list[float] = []
    for token in re.findall(r"[^\s,;\[\](){}]+", body):
        numbers += _expand(token)
        if len(numbers) > MAX_LISTED:
            raise InputError(TOO_MANY)
    if _is_matrix(body):
        raise InputError(TWO_DIMENSIONS)
    return numbers


def parse_spacings(text: str) -> list[float]:
    """The gaps of a list such as `1^3 24 5`, where `1^3` is three gaps of 1."""
    body = re.sub(r" ?\^ ?", "^", _unwrap(text))
    body = re.sub(r"\^[{(] ?([0-9]+) ?[})]", r"^\1 ", body)
    gaps: list[float] = []
    for token in re.findall(r"[^\s,;\[\](){}]+", body):
        gap, caret, times = token.partition("^")
        if "^" in times:
            raise InputError(
                f"the separators in {excerpt(token)} were lost: put a space after each count, "
                "as in 1^3 24^1 5"
            )
        if not re.fullmatch(NUMBER, gap) or (caret and not re.fullmatch("[0-9]+", times)):
            raise InputError(f"{excerpt(token)} is not a spacing: write them like 1^3 24 5")
        if len(gaps) + (count := float(times or 1)) >= MAX_SENSORS:
            raise InputError(TOO_MANY)
        gaps += [float(gap)] * int(count)
    if _is_matrix(body):
        raise InputError(TWO_DIMENSIONS)
    return gaps


def _unwrap(text: str) -> str:
    """The list without its assignment, NumPy call, transpose and line continuations."""
    body = re.sub(r"[^\S\n]+", " ", text).strip()
    body = re.sub(r"(?:\.\.\.|\\) ?\n", " ", body)
    if re.search(rf"(?<![\w^])\({NUMBER}\)", body):
        raise InputError("a number in parentheses may be a negative: write it with a minus")
    body = re.sub(rf"^{_ASSIGNMENT}|{_WRAPPER}|, ?dtype ?= ?[\w.'\"]+", "", body)
    body = re.sub(r"(?<=[\])}]) ?(?:\.?'|\.T|\.)?[; ]*$", "", body)
    closers = []
    for bracket in re.findall(r"[\[\](){}]", body):
        if bracket in "[({":
            closers.append("])}"["[({".index(bracket)])
        elif not closers or closers.pop() != bracket:
            closers.append("unmatched")
            break
    if closers:
        raise InputError("the brackets do not match: part of the list may be missing")
    if re.search(r"[0-9][\[(]|[\])][-+0-9]", re.sub(r"\^ ?\([0-9 ]+\)", " ", body)):
        raise InputError("arithmetic is not evaluated: list plain numbers, like 0 1 4 6")
    return body


def _expand(token: str) -> list[float]:
    """A number, or a MATLAB range `first:last` or `first:step:last` with its end included."""
    parts = token.split(":")
    if len(parts) > 3 or not all(re.fullmatch(NUMBER, part) for part in parts):
        raise not_a_number(token)
    values = [float(part) for part in parts]
    if not all(map(math.isfinite, values)):
        raise not_a_number(token)
    if len(values) == 1:
        return values
    first, step, last = values[0], values[1] if len(values) == 3 else 1, values[-1]
    steps = (last - first) / step + 1e-10 if step else -1
    if steps < 0:
        raise InputError(f"the range {excerpt(token)} is empty: write first:step:last")
    if steps > MAX_SENSORS:
        raise InputError(TOO_MANY)
    return [first + step * index for index in range(int(steps) + 1)]


def _is_matrix(body: str) -> bool:
    """Rows end at `;`. Lines and inner lists are rows only if they are all equally long."""

    def widths(separator: str) -> list[int]:
        rows = (re.findall(r"[^\s,;\[\](){}]+", row) for row in re.split(separator, body))
        return [len(row) for row in rows if row]

    if len(rows := widths(";")) > 1 and max(rows) > 1:
        return True
    return any(
        len(rows := widths(separator)) > 1 and min(rows) == max(rows) > 1
        for separator in (r"(?<![, ]) ?\n", r"[\])] ?,?\s*[\[(]")
    )
