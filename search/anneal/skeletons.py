"""Random skeletons: a few long runs on distinct residues, which the annealer completes.

A run of spacing (S+k)/2 on one side and one of (S-k)/2 on the other step through the residues in
opposite directions, two steps making ±k. What they leave falls into stretches that runs of spacing
k can hold.
"""

from typing import Any

import numpy as np

from ulafit.search.anneal.board import Ints
from ulafit.search.compiling import helper, kernel


@helper
def _below(dice: Any, roll: int, limit: int) -> int:
    return int(dice[roll] * limit)


@kernel
def lay_skeletons(
    spacing: int, reach: int, fine: int, coarse: Ints, dice: Any, starts: Ints, taken: Ints
) -> None:
    """Fill each row of `starts` with offsets, negative on the left, and then zeros.

    `fine` is k, and `coarse` holds the spacing of each side's inner run, or 0 for none. `dice` has
    a row of DICE numbers from [0, 1) for each skeleton, and `taken` an entry for each residue.
    """
    for row in range(len(starts)):
        rolls, laid, left, right = dice[row], 0, 0, 0
        for residue in range(spacing):
            taken[residue] = residue == 0
        for run in range(RUNS):
            roll, side = 6 * run, run % 2
            edge = right if side else left
            if run < 2:
                step = coarse[side]
                gap = step if rolls[roll] < 0.8 else 1 + _below(rolls, roll + 1, spacing)
                spread = (1.5 + spacing / 4 * rolls[RUNS * 6] ** 3) * (2 * rolls[roll + 2] - 1)
                length = int(spacing / 4 + spread + 0.5) if step else 0
            else:
                step, length, gap, longest = fine, 0, 0, 1.0
                for trial in range(1, spacing + 1):  # the start of a long free stretch
                    if not taken[(edge + trial - step) % spacing] and run > 3:
                        continue
                    free = 0
                    while free < spacing and not taken[(edge + trial + free * step) % spacing]:
                        free += 1
                    luck = (rolls[roll] * 7919 * trial) % 1
                    if not taken[(edge + trial - step) % spacing] and rolls[roll + 1] < 0.8:
                        luck *= 0.01
                    if free > 1 and 1 + free * luck > longest:
                        length, gap, longest = free, trial, 1 + free * luck
                if rolls[roll + 2] < 0.2:
                    length = 1 + _below(rolls, roll + 3, length)
                # Leave a residue or two at either end for single sensors.
                skipped = int(3 * rolls[roll + 4] ** 3)
                length -= skipped + int(3 * rolls[roll + 5] ** 3)
                gap = (gap + skipped * step - 1) % spacing + 1
                length *= length > 2 or run < 4
            offset = edge + gap
            for _ in range(length):
                if offset > reach or taken[offset % spacing]:
                    break
                taken[offset % spacing] = 1
                starts[row, laid] = offset if side else -offset
                left, right = (left, offset) if side else (offset, right)
                laid, offset = laid + 1, offset + step


RUNS = 8
DICE = 6 * RUNS + 1


def skeletons(
    spacing: int, reach: int, ends: int, fine: int, coarse: list[int], count: int, seed: int
) -> Ints:
    """`count` rows of `ends` offsets; 0 stands for a sensor that is not yet placed."""
    dice = np.random.Generator(np.random.PCG64(seed)).random((count, DICE))
    starts = np.zeros((count, ends), np.int64)
    taken = np.zeros(spacing, np.int64)
    lay_skeletons(spacing, reach, fine, np.array(coarse, np.int64), dice, starts, taken)
    return starts
