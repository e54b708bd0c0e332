"""An array as a left-to-right sequence of sub-ULAs."""

from collections.abc import Sequence

from .array import Array, SubULA


def fewest_sub_ulas(array: Array) -> list[SubULA]:
    """The shortest sequence of sub-ULAs that makes up the array. A lone sensor has spacing 0.

    Neighbouring runs share a sensor, so there are ties. They go to the split that keeps the widest
    run whole, then to the fewest lone sensors, then to the smallest spacings, then to long blocks.
    """
    n, gaps = array.n, array.gaps
    run_end = list(range(n))  # the last sensor of the longest sub-ULA that starts at each sensor
    for i in reversed(range(n - 1)):
        run_end[i] = run_end[i + 1] if gaps[i + 1 : i + 2] == (gaps[i],) else i + 1

    def block(first: int, last: int) -> SubULA:
        return SubULA(array.positions[first], gaps[first] if last > first else 0, last - first + 1)

    widest = transfer_ula([block(i, run_end[i]) for i in range(n)])
    best: dict[int, tuple[tuple[int, ...], SubULA]] = {}  # the sensors from i on: cost, first block
    for i in reversed(range(n)):
        options = []
        # A block that stopped two short of its run's end could swallow the next block.
        for last in (run_end[i], max(i, run_end[i] - 1)):
            head = block(i, last)
            shared = max(0, min(head.end, widest.end) - max(head.start, widest.start))
            cost = (1, -shared, head.count == 1, head.spacing, -(head.count**2))
            rest = best[last + 1][0] if last + 1 < n else (0,) * len(cost)
            options.append((tuple(map(sum, zip(cost, rest, strict=True))), head))
        best[i] = min(options, key=lambda option: option[0])

    blocks, i = [], 0
    while i < n:
        blocks.append(best[i][1])
        i += blocks[-1].count
    return blocks


def transfer_ula(blocks: Sequence[SubULA]) -> SubULA:
    """The widest block, preferring one of three sensors or more: any two sensors are a ULA."""
    return max(blocks, key=lambda block: (block.count > 2, block.end - block.start))
