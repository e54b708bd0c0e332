"""The options that say where the sources are."""

import argparse
import math
import re
from collections.abc import Callable
from typing import cast

from ..workflows.lookup import SceneOptions
from .output import note

LONGEST_RANGE = 100_000


def add_sources(parser: argparse.ArgumentParser, count: Callable[[str], object]) -> None:
    parser.add_argument("--sources", type=count, metavar="K", help="spread evenly over --span")
    parser.add_argument("--span", type=two_angles, metavar="A,B", help="(default -60,60)")
    parser.add_argument("--angles", type=numbers, metavar="A,B,..", help="degrees from broadside")
    parser.add_argument("--powers", type=numbers, metavar="A,B,..", help="linear (default all 1)")


def add_scene(parser: argparse.ArgumentParser) -> None:
    """The options that say which sources the objective `margin` is for."""
    add_sources(parser, count=int)
    parser.add_argument("--snr", type=float, metavar="DB", help="(default 0)")
    parser.add_argument("--snapshots", type=int, metavar="T", help="has no effect on the margin")


def scene_of(arguments: argparse.Namespace) -> SceneOptions:
    """Those of `add_scene`'s options that were given."""
    if arguments.snapshots is not None:
        note("--snapshots has no effect on the margin, which uses the exact covariance")
    given = ((name, getattr(arguments, name)) for name in SceneOptions.__annotations__)
    return cast(SceneOptions, {name: value for name, value in given if value is not None})


def numbers(text: str) -> list[float]:
    """`-10,0,10`, or MATLAB's `first:last` and `first:step:last`, which include their end."""
    values: list[float] = []
    try:
        for item in re.split(r"\s*[,;]\s*|\s+", text.replace("−", "-").strip(" []()")):
            first, *rest = map(float, item.split(":"))
            values += _steps(first, *[1.0, *rest][-2:]) if 1 <= len(rest) <= 2 else [float(item)]
    except (ValueError, ArithmeticError):
        raise argparse.ArgumentTypeError(
            f"{text!r} is not a number, a list such as -10,0,10 or a range first:step:last"
        ) from None
    return values


def _steps(first: float, step: float, last: float) -> list[float]:
    count = math.floor((last - first) / step + 1e-9) + 1
    if not 1 <= count <= LONGEST_RANGE:
        problem = "is empty" if count < 1 else "is too long"
        raise argparse.ArgumentTypeError(f"the range {problem}: write it as first:step:last")
    return [round(first + index * step, 12) for index in range(count)]


def two_angles(text: str) -> list[float]:
    return numbers(text.replace(":", ","))
