"""Bytes as text, for every kind of file that users write."""

from .errors import InputError

_ENCODINGS = ["utf_8", "cp1252", "utf_16", "utf_16_le", "utf_16_be", "utf_32"]  # likeliest first


def decode(data: bytes) -> str:
    from charset_normalizer import from_bytes

    # The library ranks by language, which a list of numbers lacks: it takes "−3 0" for cp1252.
    readings = from_bytes(data, cp_isolation=_ENCODINGS, threshold=1.0)
    if not (texts := [each for each in readings if "\0" not in str(each)]):
        raise InputError("this is not a text file: save it as UTF-8")
    return str(min(texts, key=lambda each: (each.encoding != "utf_8", each.encoding != "cp1252")))
