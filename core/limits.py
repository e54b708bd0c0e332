"""Stated limits. Input past them is refused before any work is done."""

MAX_SENSORS = 2_000
MAX_APERTURE = 10_000_000
MAX_FILE_BYTES = 1_000_000
MAX_BAND = 1_000
MAX_SEARCH_SENSORS = 256
MAX_SEARCH_APERTURE = 50_000
