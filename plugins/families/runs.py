"""The building block of the families' constructions."""


def run(start: int, step: int, count: int) -> list[int]:
    """`count` positions from `start`, `step` apart; the step may be negative."""
    return list(range(start, start + step * count, step))
