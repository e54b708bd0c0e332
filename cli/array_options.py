"""The arguments that give one array."""

import argparse
from pathlib import Path

from ..workflows import Coupling, Design, InputError
from ..workflows.listing import Registry
from ..workflows.resolving import resolve


def add_array(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "array",
        nargs="*",
        metavar="ARRAY",
        help='positions such as "0 1 4 6", family:N, id:12 or a file',
    )
    parser.add_argument(
        "--spacings", nargs="+", metavar="GAPS", help='the gaps instead, such as "1^3 24 5"'
    )
    parser.add_argument(
        "--file", type=Path, metavar="F", help="a CSV, text, JSON, .mat or .npy file; - is stdin"
    )
    parser.add_argument(
        "--unit", type=float, metavar="U", help="half a wavelength in the numbers' own units"
    )


def array_of(
    arguments: argparse.Namespace, plugins: Registry, coupling: Coupling | None = None
) -> Design:
    if sum(map(bool, (arguments.array, arguments.spacings, arguments.file))) != 1:
        raise InputError('give one array: positions such as "0 1 4 6", --spacings or --file')
    return resolve(
        arguments.file or " ".join(arguments.array or arguments.spacings),
        spacings=bool(arguments.spacings),
        unit=arguments.unit,
        coupling=coupling,
        db=arguments.db,
        plugins=plugins,
    )
