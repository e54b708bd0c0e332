"""Bytes as text, for every kind of file that users write."""

from .errors import InputError


def decode(data: bytes) -> str:
    from charset_normalizer import from_bytes

    encodings = ["utf_8", "utf_16", "utf_32", "cp1252"]
    if (text := from_bytes(data, cp_isolation=encodings, threshold=1.0).best()) is None:
        raise InputError("this is not a text file: save it as UTF-8")
    return str(text)
