"""The arrays of one part: products of one shape, taken up to N sensors."""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from ..families.singer import Matrix
from .additions import SHARP, Draft, complete
from .plan import Part, Shape
from .residues import layouts, modulus
from .rulers import REACH, Marks, detour, rulers

_PAIRS_PER_PAUSE = 1_000_000
_PAIRS_OF_OVERHEAD = 10_000  # what a draft costs beside its pairs
_SPARE_TRIES = 200  # products to try beyond the beam's width, as some break a limit


def members(n: int, part: Part, longest: int | None) -> Iterator[list[int] | None]:
    shape, extra = part.shape, n - part.shape.sensors
    m, reach = modulus(shape.q), REACH[shape.marks]
    softness = max(part.softness * extra, SHARP)
    ranked = yield from layouts(shape.q, shape.close, lift=shape.lifts, softness=softness)
    products = (
        product(shape, residues, levels, ruler)
        for residues, levels in ranked
        for ruler in rulers(shape.marks)
    )
    caps, horizon = np.array(shape.caps, dtype=np.int64), (reach + 2) * m + 3 * shape.q * extra
    pause = max(_PAIRS_PER_PAUSE // (n * n + _PAIRS_OF_OVERHEAD), 1)
    drafts: list[Draft] = []
    for tries, positions in enumerate(islice(products, 2 * part.width + _SPARE_TRIES), start=1):
        if tries % pause == 0:
            yield None
        if positions is None or len(positions) > n or (longest and np.ptp(positions) > longest):
            continue
        draft = Draft.of(positions, caps, 1 if shape.lifts else (reach + 1) * m // 2, horizon)
        if (draft.room >= 0).all():
            drafts.append(draft)
        if len(drafts) == part.width:
            break
    for found in complete(drafts, n, part.width, part.softness, longest):
        yield None if found is None else found.tolist()


def product(shape: Shape, residues: Matrix, levels: Matrix, ruler: Marks) -> Matrix | None:
    """Each residue at every mark of its row; None if the ruler has no detour."""
    m = modulus(shape.q)
    if shape.lifts or not levels.any():
        return _grid(residues, ruler, m)
    row = detour(ruler, shared=np.count_nonzero(levels) > 1)
    if row is None:
        return None
    return np.append(_grid(residues[levels == 0], ruler, m), _grid(residues[levels > 0], row, m))


def _grid(residues: Matrix, marks: Marks, m: int) -> Matrix:
    grid: Matrix = residues[:, None] + m * np.array(marks)
    return grid.ravel()
