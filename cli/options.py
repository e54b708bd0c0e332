"""Options and argument types that several commands share."""

from __future__ import annotations

import argparse
from collections.abc import Callable
from typing import Any, TypeAlias

from ..workflows import Registry, load_plugins

Commands: TypeAlias = "argparse._SubParsersAction[Any]"
Handler = Callable[[argparse.Namespace], int]


def add_command(
    commands: Commands, name: str, summary: str, handler: Handler
) -> argparse.ArgumentParser:
    """A command with the options that all commands take."""
    parser: argparse.ArgumentParser = commands.add_parser(name, help=summary, description=summary)
    parser.set_defaults(handler=handler)
    shared = parser.add_argument_group("options of every command")
    shared.add_argument("--json", action="store_true", help="print one JSON document")
    shared.add_argument(
        "--db", metavar="PATH", help="the database (default: $ULAFIT_DB, or runs/ulafit.sqlite)"
    )
    shared.add_argument(
        "--plugin", metavar="FILE.py", action="append", default=[], help="load a local plugin"
    )
    shared.add_argument(
        "--family",
        metavar="FILE.toml",
        dest="family_files",
        action="append",
        default=[],
        help="load a family file",
    )
    return parser


def plugins_of(arguments: argparse.Namespace) -> Registry:
    """The registry with the files that `--plugin` and `--family` name."""
    return load_plugins(files=arguments.plugin, family_files=arguments.family_files)


def add_coupling(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--c1", type=float, default=0.3, help="coupling |c1| (default 0.3)")
    parser.add_argument("--band", type=int, default=100, help="last coupled lag (default 100)")


def add_bounds(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--max-w", type=whole_numbers, default=(), metavar="A,B,..", help="cap w(1), w(2), ..."
    )
    parser.add_argument("--min-udof", type=int, metavar="U", help="the least uDOF")
    parser.add_argument("--max-aperture", type=int, metavar="L", help="the largest aperture")
    parser.add_argument("--hole-free", action="store_true", help="no lag missing at all")


def whole_numbers(text: str) -> tuple[int, ...]:
    try:
        return tuple(int(part) for part in text.split(","))
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not a list such as 1,1,2") from None


def number_or_range(text: str) -> int | range:
    """`24`, or `20:30` with both ends included."""
    first, colon, last = text.partition(":")
    try:
        if not colon:
            return int(first)
        if int(first) <= int(last):
            return range(int(first), int(last) + 1)
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"{text!r} is not a number or a rising range such as 20:30")
