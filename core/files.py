"""Array files: CSV, text, JSON, MATLAB and NumPy. What is written here reads back the same."""

import codecs
import io
import json
import math
import os
import re
import sys
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from .array import Array
from .design import Design
from .errors import InputError
from .maxima import MAX_FILE_BYTES
from .notation import MAX_LISTED, TOO_MANY
from .parser import parse_numbers, parse_text

FORMAT_VERSION = 1
STDIN = "-"

# A .npy file has no room for a unit, but NumPy ignores whatever follows the data.
_NPY_TRAILER = re.compile(rb"\nulafit 1 half_wavelength_m=([-+.e0-9]+)\n\Z")
_UNREADABLE = {
    b"PK\x03\x04": "a workbook or an archive",
    b"\xd0\xcf\x11\xe0": "a workbook",
    b"\x1f\x8b": "compressed",
    b"%PDF": "a PDF",
    b"MATLAB 7.3": "a MATLAB -v7.3 file",
}


def read_array(
    path: str | os.PathLike[str], *, spacings: bool = False, unit: float | None = None
) -> Array:
    """The format is told from the content, not the name. `-` is standard input."""
    try:
        data = _read_bytes(path)
        for magic, kind in _UNREADABLE.items():
            if data.startswith(magic):
                raise InputError(f"this is {kind}: save the positions as CSV")
        if data.startswith(b"\x93NUMPY"):
            trailer = _NPY_TRAILER.search(data[-80:])
            values = _load("NumPy", lambda: np.load(io.BytesIO(data), allow_pickle=False))
            if trailer:
                return parse_numbers(values, unit=_load("NumPy", lambda: float(trailer[1])))
            return parse_numbers(values, spacings=spacings, unit=unit)
        if data.startswith(b"MATLAB 5.0"):
            return _from_fields(_load("MATLAB", lambda: _mat_variables(data)), spacings, unit)
        text = _decode(data)
        if re.match(r'\s*(?:\[\s*)?\{\s*"', text):
            return _from_fields(_load("JSON", lambda: json.loads(text)), spacings, unit)
        return parse_text(text, spacings=spacings, unit=unit, in_file=True)
    except InputError as error:
        raise InputError(f"{os.fspath(path)}: {error}") from None


def encode(design: Design, file_format: str, physical: Mapping[str, float]) -> bytes:
    """`physical` is empty, or holds frequency_hz, speed_m_per_s and half_wavelength_m."""
    step = physical.get("half_wavelength_m")
    metres = [position * step for position in design.positions] if step else []
    fields = {"ulafit_format": FORMAT_VERSION, **physical}
    lengths = {"positions": list(design.positions), **({"positions_m": metres} if step else {})}
    if file_format == "json":
        return (json.dumps({**design.to_json(), **lengths, **fields}) + "\n").encode()
    if file_format == "csv":
        rows = (",".join(f"{x:.15g}" for x in row) for row in zip(*lengths.values(), strict=True))
        return "\n".join(["position,position_m" if step else "position", *rows, ""]).encode()
    buffer = io.BytesIO()
    if file_format == "mat":
        from scipy.io import savemat

        # Doubles, since MATLAB's integer types would round the steering phases.
        savemat(buffer, {name: np.array(v, float) for name, v in {**lengths, **fields}.items()})
    else:
        np.save(buffer, np.array(metres or design.positions))
        if step:
            buffer.write(f"\nulafit 1 half_wavelength_m={step!r}\n".encode())
    return buffer.getvalue()


def _read_bytes(path: str | os.PathLike[str]) -> bytes:
    try:
        if path == STDIN:
            data = sys.stdin.buffer.read(MAX_FILE_BYTES + 1)
        else:
            with Path(path).expanduser().open("rb") as file:
                data = file.read(MAX_FILE_BYTES + 1)
    except (OSError, ValueError, RuntimeError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"cannot read the file ({cause}): check the path") from None
    if len(data) > MAX_FILE_BYTES:
        raise InputError(f"the file is too large: the limit is {MAX_FILE_BYTES:,} bytes")
    return data


def _decode(data: bytes) -> str:
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encoding = "utf-32"
    elif data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    elif b"\0" in data[:2]:
        encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
    else:
        encoding = "utf-8-sig"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        text = data.decode("cp1252", errors="replace")
    if re.search("[\0-\x08]", text):
        raise InputError("this is not a text, MATLAB or NumPy file: save the positions as CSV")
    return text


def _load(kind: str, load: Callable[[], Any]) -> Any:
    try:
        return load()
    except InputError:
        raise
    except Exception as error:  # the libraries raise all sorts on a damaged file
        cause = " ".join(str(error).split())[:120]
        raise InputError(f"this is not a readable {kind} file ({cause}): write it again") from None


def _mat_variables(data: bytes) -> dict[str, Any]:
    from scipy.io import loadmat, whosmat

    sizes = {
        name: math.prod(shape)
        for name, shape, kind in whosmat(io.BytesIO(data))
        if re.fullmatch(r"double|single|u?int\d+", kind)
    }
    small = [name for name, size in sizes.items() if size <= MAX_LISTED]
    if len(small) < len(sizes) and "positions" not in small:
        raise InputError(TOO_MANY)
    variables = loadmat(io.BytesIO(data), variable_names=small)
    return {name: variables[name].squeeze().tolist() for name in small}


def _from_fields(fields: Any, spacings: bool, unit: float | None) -> Array:
    """The array among a JSON document's fields or a MATLAB file's variables."""
    designs = fields if isinstance(fields, list) else fields.get("designs")
    if isinstance(designs, list):
        if len(designs) != 1 or not isinstance(designs[0], dict):
            raise InputError(f"this lists {len(designs)} designs: keep the one that you mean")
        fields = designs[0]
    if fields.get("ulafit_format", FORMAT_VERSION) != FORMAT_VERSION:
        raise InputError("a newer ulafit wrote this file: upgrade ulafit")
    if "ulafit_format" in fields:
        spacings, unit = False, None
    lists = [name for name, value in fields.items() if isinstance(value, list)]
    names = [name for name in ("positions", "spacings") if name in fields] or lists
    if not names or (len(names) > 1 and names[0] != "positions"):
        held = f"it could be {' or '.join(map(repr, names[:4]))}" if names else "it holds no list"
        raise InputError(f"{held}: name the array `positions`")
    value = fields[names[0]]
    parse = parse_text if isinstance(value, str) else parse_numbers
    are_gaps = names[0] == "spacings" or (spacings and names[0] != "positions")
    return parse(value, spacings=are_gaps, unit=unit)
