"""Measured coupling from a file: a table, or the S-parameters of a half-wavelength ULA."""

import io
import logging
import os
import re
import warnings
from numbers import Real
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from .coupling import Coupling
from .coupling_table import parse_table
from .errors import InputError
from .maxima import MAX_FILE_BYTES, MAX_TOUCHSTONE_BYTES
from .text import decode, read_bytes

log = logging.getLogger("ulafit")

Matrices = NDArray[np.complex128]

_TOUCHSTONE_NAME = re.compile(r"\.(?:[syzgh]\d+p|ts)", re.IGNORECASE)
_PREFIXES = ((1e9, "G"), (1e6, "M"), (1e3, "k"))
_OPTION_LINE = re.compile(r"^ *# *[kmg]?hz\s+[syzgh]\s", re.IGNORECASE | re.MULTILINE)


def read_coupling(path: str | os.PathLike[str], frequency: float | None = None) -> Coupling:
    """The coupling in a table, or in a Touchstone file at `frequency` in Hz."""
    try:
        name = Path(path)
        is_touchstone = _TOUCHSTONE_NAME.fullmatch(name.suffix)
        text = decode(read_bytes(name, MAX_TOUCHSTONE_BYTES if is_touchstone else MAX_FILE_BYTES))
        if is_touchstone or _OPTION_LINE.search(text):
            return _of_scattering(_at(frequency, *_parse_touchstone(text, name.name)))
        return parse_table(text)
    except InputError as error:
        raise InputError(f"{os.fspath(path)}: {error}") from None


def _parse_touchstone(text: str, name: str) -> tuple[NDArray[np.float64], Matrices]:
    try:
        # Not skrf.Network, which first tries a file as a pickle and so could run its code.
        from skrf.io.touchstone import Touchstone
    except ImportError:
        raise InputError("Touchstone files need `pip install 'ulafit[touchstone]'`") from None
    stream = io.StringIO(text, newline=None)
    stream.name = name  # tells the number of ports
    try:
        with warnings.catch_warnings(action="ignore"):
            frequencies, matrices = Touchstone(stream).get_sparameter_arrays()
    except Exception as error:  # the library raises all sorts on a damaged file
        raise InputError(
            f"this is not a readable Touchstone file ({' '.join(str(error).split())[:80]}): "
            "export it again, named .s8p for 8 ports"
        ) from None
    if not len(frequencies) or not (np.diff(frequencies) > 0).all():
        raise InputError("this lists no rising frequencies: export it again, as .s8p for 8 ports")
    if matrices.shape[1] < 2:
        raise InputError("one port shows no coupling: export all the ports of the ULA")
    return frequencies, matrices


def _hertz(*ends: float) -> str:
    size, prefix = next((each for each in _PREFIXES if ends[-1] >= each[0]), (1, ""))
    return " to ".join(f"{end / size:.9g}" for end in ends) + f" {prefix}Hz"


def _at(frequency: float | None, frequencies: NDArray[np.float64], matrices: Matrices) -> Matrices:
    low, high = frequencies[[0, -1]]
    band = _hertz(*dict.fromkeys((low, high)))
    if frequency is None and low == high:
        frequency = low
    if not isinstance(frequency, Real):
        raise InputError(f"the file covers {band}: choose with --frequency, such as {low:g}")
    nearest = np.abs(frequencies - frequency).argmin()
    if np.isclose(frequency, frequencies[nearest], rtol=1e-9, atol=0):
        return np.asarray(matrices[nearest])
    if not low < frequency < high:
        raise InputError(
            f"the frequency {_hertz(frequency)} is outside the file's band, {band}: "
            f"give --frequency in Hz, such as {low:g}"
        )
    above = int(np.searchsorted(frequencies, frequency))
    (start, stop), pair = frequencies[above - 1 : above + 1], matrices[above - 1 : above + 1]
    log.info("the coupling is interpolated in the step from %s", _hertz(start, stop))
    shares = np.array([stop - frequency, frequency - start]) / (stop - start)
    # Magnitudes go apart, or a phase that turns between the two would shrink them.
    magnitudes, mixed = (np.tensordot(shares, each, 1) for each in (np.abs(pair), pair))
    return np.asarray(magnitudes * np.exp(1j * np.angle(mixed)))


def _of_scattering(scattering: Matrices) -> Coupling:
    """With matched loads C = I - S. A coefficient is a diagonal's mean over the main one's."""
    ports = len(scattering)
    with np.errstate(all="ignore"):
        matrix = np.eye(ports) - (scattering + scattering.T) / 2
        means = np.array([matrix.diagonal(distance).mean() for distance in range(ports)])
        coefficients = means[1:] / means[0]
    if not (np.abs(coefficients) <= 1).all():
        raise InputError(
            "these S-parameters give no coupling from 0 to 1: check the values and the frequency"
        )
    return Coupling(
        magnitudes=tuple(np.abs(coefficients)), phases=tuple(np.angle(coefficients, deg=True))
    )
