"""Points on one line are an array, along any axis or diagonal."""

from dataclasses import replace

import numpy as np

from ..errors import InputError
from .grid import Lengths, Options, half_wavelength_in
from .table import Rows

PLANAR = "the sensors are not on one line: this is a planar (2-D) layout, not a linear array"


def along_line(axes: Rows, known: Lengths, options: Options) -> Lengths:
    """The distances along the line. Each of `axes` holds one coordinate of every sensor."""
    moving = [axis for axis in axes if len(set(axis)) > 1] or axes[:1]
    if len(moving) == 1:
        return replace(known, numbers=moving[0])
    points = np.array(moving).T
    if not (magnitude := float(np.abs(points).max())) < 1e100:
        raise InputError(PLANAR)
    main = int(np.ptp(points, axis=0).argmax())
    ends = points[[points[:, main].argmin(), points[:, main].argmax()]]
    direction = (ends[1] - ends[0]) / (np.linalg.norm(ends[1] - ends[0]) or 1)
    if (points[-1] - points[0]) @ direction < 0 and np.abs(np.delete(direction, main)).max() > 0.1:
        ends, direction = ends[::-1], -direction  # a diagonal runs from the first point listed
    along = (points - ends[0]) @ direction
    aside = float(np.linalg.norm(points - ends[0] - np.outer(along, direction), axis=1).max())
    lengths = replace(known, numbers=along.tolist(), coordinates=points.ravel().tolist())
    if aside > min(magnitude * 2**-21, 1e-4 * along.max()):
        is_near = aside < 0.02 * along.max()
        if not (is_near or options.tolerance):
            raise InputError(PLANAR)
        aside /= half_wavelength_in(lengths, options) or 1
        if aside > (options.tolerance or 0):
            advice = f"; if they should be, give --tolerance {aside * 1.1:.2g}"
            raise InputError(PLANAR + advice * (aside < 0.25))
        note = f"moved onto one line, by up to {aside:.2g} half wavelengths"
        lengths = replace(lengths, notes=(*lengths.notes, note))
    return replace(lengths, origin="measured along the line through the 2-D or 3-D points")


def of_matrix(rows: Rows, known: Lengths, options: Options) -> Lengths:
    """With no names for the axes, the points may be the rows or the columns."""
    if len({len(row) for row in rows}) > 1:
        raise InputError(f"this lists {len(rows)} arrays, or a ragged 2-D table: give one list")
    found = []
    refusal = InputError(
        f"this 2-D table is a planar layout or several arrays ({len(rows)} rows of "
        f"{len(rows[0])}), not points on one line: give one list, or pick one with --column"
    )
    for axes in ([list(column) for column in zip(*rows, strict=True)], rows):
        one_moves = sum(len(set(axis)) > 1 for axis in axes) == 1
        # Any two points are on a line, which shows nothing.
        if len(set(zip(*axes, strict=True))) > 2 and (
            len(axes) <= 3 or (one_moves and len(axes[0]) > len(axes))
        ):
            try:
                found.append(along_line(axes, known, options))
            except InputError as error:
                refusal = refusal if str(error) == PLANAR else error
    if not found or found[0].numbers != found[-1].numbers:
        raise refusal
    return replace(found[0], origin=found[0].origin or "read as 2-D or 3-D points on one line")
