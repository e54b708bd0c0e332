"""The compiled list of skeletons: four runs of end sensors on distinct residues mod S."""

import numpy as np

from ..compiling import helper, kernel
from .ends import Numbers
from .kernels import SKELETON


@helper
def _take(taken: Numbers, first: int, step: int, count: int) -> int:
    """Takes a run's residues up to the first that is taken already, and returns how many."""
    for index in range(count):
        residue = (first + index * step) % len(taken)
        if taken[residue]:
            return index
        taken[residue] = 1
    return count


@helper
def _release(taken: Numbers, first: int, step: int, count: int) -> None:
    for index in range(count):
        taken[(first + index * step) % len(taken)] = 0


@kernel
def _far_runs(
    taken: Numbers, k: int, sensors: int, left_end: int, right_end: int
) -> list[tuple[int, int, int]]:
    """Two runs of spacing k on free residues: the left one's start and count, the right's start."""
    spacing = len(taken)
    room = np.empty(spacing, dtype=np.int32)  # the longest run that can start at each residue
    for residue in range(spacing):
        room[residue] = _take(taken, residue, k, sensors)
        _release(taken, residue, k, room[residue])
    fewest, most = max(2, sensors // 2 - 3), min(sensors // 2 + 3, sensors - 2)
    runs = []
    for left in range(left_end + 1, left_end + spacing + 1):
        for count in range(fewest, min(most, room[left % spacing]) + 1):
            _take(taken, left, k, count)
            for right in range(right_end + 1, right_end + spacing + 1):
                if room[right % spacing] >= sensors - count:
                    placed = _take(taken, right, k, sensors - count)
                    _release(taken, right, k, placed)
                    if placed == sensors - count:
                        runs.append((left, count, right))
            _release(taken, left, k, count)
    return runs


@kernel
def list_skeletons(spacing: int, k: int, near_left: int, near_right: int, free: int) -> Numbers:
    """The four runs on distinct residues, each after a gap of 1..S, that leave `free` of them."""
    wide, narrow = (spacing + k) // 2, (spacing - k) // 2
    far = spacing - 1 - free - near_left - near_right
    taken = np.zeros(spacing, dtype=np.int32)
    taken[0] = 1
    rows = []
    for left in range(1, spacing):
        left_count = _take(taken, left, wide, near_left)
        for right in range(1, spacing if left_count == near_left else 0):
            right_count = _take(taken, right, narrow, near_right)
            if right_count == near_right:
                ends = left + (near_left - 1) * wide, right + (near_right - 1) * narrow
                for one, count, other in _far_runs(taken, k, far, ends[0], ends[1]):
                    rows.append(
                        (left, near_left, one, count, right, near_right, other, far - count)
                    )
            _release(taken, right, narrow, right_count)
        _release(taken, left, wide, left_count)
    table = np.empty((len(rows), SKELETON), dtype=np.int32)
    for index, row in enumerate(rows):
        for column in range(SKELETON):
            table[index, column] = row[column]
    return table
