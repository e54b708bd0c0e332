"""Stated limits. Input past them is refused before any work is done."""

MAX_SENSORS = 2_000
MAX_APERTURE = 10_000_000
MAX_FILE_BYTES = 1_000_000
MAX_BAND = 1_000
MAX_SEARCH_SENSORS = 256
MAX_SEARCH_APERTURE = 50_000
MAX_FORMULA_BYTES = 100_000
MAX_FORMULA_CASES = 32
MAX_FORMULA_ITEMS = 64  # runs, conditions or weights of one case
MAX_FORMULA_TOKENS = 100  # of one expression
MAX_FORMULA_NUMBER = 1_000_000
