"""From lengths to whole half wavelengths. Nothing is rounded in silence."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate
from numbers import Real

import numpy as np

from ..array import Array
from ..errors import InputError
from ..maxima import MAX_APERTURE
from ..notation import MAX_LISTED, TOO_MANY
from .names import METRES, Unit

SPEED_OF_LIGHT = 299_792_458.0
LIGHT_NOTE = "using the speed of light; for sound, give --speed"
TOO_LARGE = f"a position is too large: the limit on the aperture is {MAX_APERTURE:,}"

_EXACT_IN_A_FLOAT = 2**53


@dataclass(frozen=True)
class Options:
    """What the user says of how to read an array."""

    spacings: bool = False
    unit: float | None = None
    column: str | None = None
    tolerance: float | None = None
    frequency: float | None = None
    speed: float | None = None

    def __post_init__(self) -> None:
        if not _is_within(self.unit, math.ulp(0), math.inf):
            raise InputError(f"--unit must be a positive number, not {self.unit}")
        if not _is_within(self.tolerance, 0, 0.5):
            raise InputError(f"--tolerance must be from 0 to below 0.5, not {self.tolerance}")
        if self.speed is not None and self.frequency is None:
            raise InputError("--speed needs --frequency to give metres: add it")
        for flag, value in (("--frequency", self.frequency), ("--speed", self.speed)):
            if not _is_within(value, 1e-6, math.nextafter(1e18, math.inf)):
                raise InputError(f"{flag} must be a number from 1e-6 to 1e18, not {value}")

    @property
    def half_wavelength(self) -> float | None:
        """In metres."""
        return self.frequency and float(self.speed or SPEED_OF_LIGHT) / float(self.frequency) / 2


@dataclass(frozen=True)
class Lengths:
    """The numbers that were chosen, and what is known of them."""

    numbers: list[float]
    unit: Unit | None = None
    are_gaps: bool = False
    notes: tuple[str, ...] = ()
    on_grid: bool = False  # the file gives the scale too, so --unit has nothing to add
    origin: str = ""  # how they were derived, if the user did not write these very numbers
    coordinates: Sequence[float] = ()  # what they were derived from


def to_array(lengths: Lengths, options: Options) -> tuple[Array, list[str]]:
    """The array, and a note for each liberty taken."""
    numbers, notes = lengths.numbers, [*lengths.notes, *filter(None, [lengths.origin])]
    if len(numbers) > MAX_LISTED:
        raise InputError(TOO_MANY)
    if lengths.are_gaps and min(numbers, default=1) <= 0:
        raise InputError(f"a spacing must be above 0, not {min(numbers):g}")
    origin = 0 if lengths.are_gaps else min(numbers, default=0)
    steps = _steps(lengths, origin, options, notes)
    if lengths.are_gaps:
        if not options.spacings:
            notes.append("read as spacings (the gaps between sensors), not as positions")
        return Array(accumulate(steps, initial=0)), notes
    if len(set(steps)) < len(steps):
        notes.append(f"a position listed twice counts once: {len(set(steps))} sensors")
    if steps != sorted(steps):
        notes.append("the positions were sorted")
    if origin:
        notes.append(f"shifted by {-origin:+.12g} to start at 0")
    if origin > 0 and steps != sorted(set(steps)):
        notes.append("read as positions; if these are the gaps between sensors, use --spacings")
    return Array(set(steps)), notes


def _is_within(value: object, low: float, high: float) -> bool:
    return value is None or (isinstance(value, Real) and low <= float(value) < high)


def half_wavelength_in(
    lengths: Lengths, options: Options, notes: list[str] | None = None
) -> float | None:
    """Half a wavelength in the numbers' own units; None if nothing says what they are."""
    unit, notes = lengths.unit, [] if notes is None else notes
    if lengths.on_grid:
        notes += ["--unit is not needed: the file gives half wavelengths"] * bool(options.unit)
        return None
    if options.unit:
        return float(options.unit)
    if (
        not unit
        and options.frequency
        and any(abs(x - round(x)) > 1e-9 for x in lengths.coordinates or lengths.numbers)
    ):
        unit = METRES
    if not unit:
        return None
    if unit.size != 1 or unit.physical:
        notes.append(f"read as {unit.name}")
    if not unit.physical:
        return 1 / unit.size
    if not options.half_wavelength:
        raise InputError(
            f"the lengths are in {unit.name}: give --frequency (with --speed for sound), "
            f"or half a wavelength in {unit.name} as --unit"
        )
    notes += [LIGHT_NOTE] * (options.speed is None)
    return options.half_wavelength / unit.size


def _steps(lengths: Lengths, origin: float, options: Options, notes: list[str]) -> list[int]:
    numbers, step = lengths.numbers, half_wavelength_in(lengths, options, notes)
    written = lengths.coordinates or numbers
    largest = max(map(abs, [*written, *numbers]), default=0) / (step or 1)
    if largest >= _EXACT_IN_A_FLOAT:
        raise InputError(TOO_LARGE)
    multiples = [(number - origin) / step if step else number for number in numbers]
    steps = [round(multiple) for multiple in multiples]
    moves = [abs(multiple - whole) for multiple, whole in zip(multiples, steps, strict=True)]
    is_single = largest < 2**24 and all(float(np.float32(x)) == x for x in written if abs(x) < 1e38)
    noise = 1e-9 + min(largest * 2**-22, 1e-2 if is_single else 1e-5)
    if (move := max(moves, default=0)) <= noise:
        return steps
    worst = numbers[moves.index(move)]
    if move > (options.tolerance or 0) + noise:
        cause = _off_grid(worst, move, [number - origin for number in numbers], step)
        raise InputError(f"{lengths.origin}, {cause}" if lengths.origin else cause)
    if not lengths.are_gaps and len(set(steps)) < len(set(numbers)):
        raise InputError("rounding would put two sensors in one place: check the unit")
    notes.append(f"rounded to the grid: {worst:.12g} moved most, by {move:.2g} half wavelengths")
    return steps


def _off_grid(number: float, move: float, offsets: list[float], step: float | None) -> str:
    scale = 10 ** (1 - math.floor(math.log10(move)))
    enough = math.ceil(move * scale - 1e-6) / scale
    rounding = f", or allow rounding with --tolerance {enough:g}" * (enough < 0.5)
    if step:
        return (
            f"{number:.12g} is off the grid of {step:.6g} by {move:.2g} half wavelengths: "
            f"check the unit{rounding}"
        )
    common = math.gcd(*(round(min(abs(offset), MAX_APERTURE) * 1e6) for offset in offsets)) / 1e6
    example = f"{common:g}" if common >= 1e-3 else "U"
    return (
        f"{number:.12g} is not a whole number of half wavelengths: give --frequency for metres, or "
        f"half a wavelength in these units, as in --unit {example}{rounding}"
    )
