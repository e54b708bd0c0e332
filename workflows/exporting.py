"""Writing an array for other tools."""

import logging
import os
from numbers import Real
from pathlib import Path

from ..core.errors import InputError
from ..core.files import encode
from ..plugins.registry import Registry
from .resolving import ArrayLike, Database, resolve

FORMATS = ("csv", "json", "mat", "npy")
SPEED_OF_LIGHT = 299_792_458.0

logger = logging.getLogger("ulafit")


def export(
    array: ArrayLike,
    out: str | os.PathLike[str],
    *,
    format: str | None = None,
    frequency: float | None = None,
    speed: float | None = None,
    db: Database = None,
    plugins: Registry | None = None,
) -> Path:
    """Write the positions in half wavelengths or, given a `frequency` in Hz, in metres.

    `speed` is the wave's, in m/s, and defaults to that of light. `format` is csv, json, mat or npy,
    and defaults to the ending of `out`.
    """
    path = Path(os.path.expanduser(out))  # noqa: PTH111  never raises, unlike Path.expanduser
    ending = path.suffix.lower().removeprefix(".")
    if (chosen := format or ending) not in FORMATS:
        raise InputError(f"give --format as one of {', '.join(FORMATS)}")
    if ending in FORMATS and ending != chosen:
        raise InputError(f"--format {chosen} contradicts the name {path.name}: change one of them")
    physical = _physical_scale(frequency, speed)
    data = encode(resolve(array, db=db, plugins=plugins), chosen, physical)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(data)
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"cannot write {path} ({cause}): choose another --out") from None
    return path


def _physical_scale(frequency: float | None, speed: float | None) -> dict[str, float]:
    if frequency is None:
        if speed is not None:
            raise InputError("--speed needs --frequency to give metres: add it")
        return {}
    if speed is None:
        speed = SPEED_OF_LIGHT
        logger.info("using the speed of light; for sound, give --speed")
    for flag, value in (("--frequency", frequency), ("--speed", speed)):
        if not (isinstance(value, Real) and 1e-6 <= float(value) <= 1e18):
            raise InputError(f"{flag} must be a number from 1e-6 to 1e18, not {value}")
    return {
        "frequency_hz": float(frequency),
        "speed_m_per_s": float(speed),
        "half_wavelength_m": float(speed) / float(frequency) / 2,
    }
