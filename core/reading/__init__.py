"""The one way in for a user's array: a file, text or numbers become an Array, or a one-line error.

A reader for each format yields named tables, `choosing` takes one, and `grid` makes it whole.
"""

import logging
import os
import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from itertools import islice

import numpy as np

from ..array import Array
from ..errors import InputError
from ..maxima import MAX_FILE_BYTES
from ..notation import MAX_LISTED, not_a_number
from ..text import STDIN, decode, read_bytes
from ..writing import FORMAT_VERSION, NPY_TRAILER
from . import documents, workspaces
from .choosing import choose
from .grid import Options, to_array
from .table import Table
from .text import document_in, from_lines

__all__ = ["STDIN", "Options", "read_file", "read_text", "read_values"]

_UNREADABLE = {
    b"PK\x03\x04": "a workbook or an archive",
    b"\xd0\xcf\x11\xe0": "a workbook",
    b"\x1f\x8b": "compressed",
    b"%PDF": "a PDF",
    b"MATLAB 7.3": "a MATLAB -v7.3 file",
    b"\x89HDF": "an HDF5 file",
    b"Octave-1-": "an Octave -binary file",
}

logger = logging.getLogger("ulafit")


def read_file(path: str | os.PathLike[str], options: Options) -> Array:
    """The format is told from the content, not the name. `-` is standard input."""
    try:
        return _from_bytes(read_bytes(path), options)
    except InputError as error:
        raise InputError(f"{os.fspath(path)}: {error}") from None


def read_text(text: str, options: Options, *, in_file: bool = False) -> Array:
    if len(text) > MAX_FILE_BYTES:
        raise InputError(f"the text is too long: the limit is {MAX_FILE_BYTES:,} characters")
    if (document := document_in(text)) is not None:
        return _from_document(document, options)
    return _noted(*from_lines(text, options, in_file))


def read_values(values: object, options: Options) -> Array:
    """A list, a set, a range or a NumPy array: of positions, or of points on one line."""
    if hasattr(values, "__array__"):
        values = np.asarray(values)
    elif isinstance(values, bytes | Mapping) or not isinstance(values, Iterable):
        raise InputError(f"an array is a list of numbers, not {type(values).__name__}")
    else:
        values = list(islice(values, MAX_LISTED + 1))
        for text in (value for value in values if isinstance(value, str | bool)):
            if len(values) < 3 or isinstance(text, str) or not {*map(type, values)} <= {bool}:
                raise not_a_number(text)
    return _noted(*to_array(choose([Table((), documents.rows_of(values))], options), options))


def _from_bytes(data: bytes, options: Options) -> Array:
    if data.startswith(b"PK\x03\x04") and b".npy" in data[:300]:
        return _from_document(workspaces.from_npz(data), options)
    for magic, kind in _UNREADABLE.items():
        if data.startswith(magic):
            raise InputError(f"this is {kind}: save the positions as CSV")
    if data.startswith(b"\x93NUMPY"):
        if trailer := NPY_TRAILER.search(data[-80:]):
            options = Options(unit=documents.load("NumPy", lambda: float(trailer[1])))
        return _from_document(workspaces.from_npy(data), options)
    if workspaces.MATLAB.match(data):
        return _from_document(workspaces.from_matlab(data), options)
    if re.search("[\0-\x08]", text := decode(data)):
        raise InputError("this is not a text, MATLAB or NumPy file: save the positions as CSV")
    return read_text(text, options, in_file=True)


def _from_document(document: object, options: Options) -> Array:
    if isinstance(document, dict) and "ulafit_format" in document:
        if str(document["ulafit_format"]).removesuffix(".0") != str(FORMAT_VERSION):
            raise InputError("a newer ulafit wrote this file: upgrade ulafit")
        if options.column is None:  # an export says how to read itself
            options = replace(options, spacings=False, unit=None, column="positions")
    return _noted(*to_array(choose(documents.tables_of(document), options), options))


def _noted(array: Array, notes: list[str]) -> Array:
    for note in notes:
        logger.info("%s", note)
    return array
