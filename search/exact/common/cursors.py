"""A walk's state as the text of a cursor."""

import base64
import zlib


def to_cursor(state: bytes) -> str:
    return base64.b64encode(zlib.compress(state, level=1)).decode()


def from_cursor(cursor: str) -> bytes:
    return zlib.decompress(base64.b64decode(cursor))
