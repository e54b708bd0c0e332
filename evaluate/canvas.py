"""What all figures share: their style, their colours and the way they reach a file."""

from __future__ import annotations

import io
import os
import re
import warnings
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, TypedDict

from ..core.errors import InputError

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

FilePath = str | os.PathLike[str]

FIGURE_SUFFIXES = (".png", ".svg", ".pdf")
PAGE_WIDTH = 7.2  # inches: two columns of a journal page

BLUE, RED, GREY, INK = "#0072b2", "#d55e00", "#8c8c8c", "#1a1a1a"
# The colour-blind-safe set of Okabe and Ito, without its yellow, then some of Paul Tol's.
COLOURS = (
    *(BLUE, "#e69f00", "#009e73", RED, "#cc79a7", "#56b4e9"),
    *("#882255", "#999933", "#332288", "#000000", "#ee3377", "#44aa99"),
)
MARKERS = "os^DvPX<>ph"

_STYLE: dict[str, object] = {
    "text.usetex": False,  # whatever the user's own style says
    "font.size": 8.5,
    "axes.titlesize": 9.5,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "savefig.dpi": 200,
    "pdf.fonttype": 42,  # publishers refuse Type 3 fonts
    "svg.hashsalt": "ulafit",  # with no date, the same figure gives the same bytes
}
_NO_DATE = {".svg": {"Date": None}, ".pdf": {"CreationDate": None}}
_SPECIAL_IN_TEX = re.compile(r"[^ -~]|[\\$%&#_^{}~|<>]")


class SeriesStyle(TypedDict):
    color: str
    marker: str


def series_style(number: int) -> SeriesStyle:
    """A colour and a marker. The two cycles differ in length, so 132 series are all distinct."""
    return {"color": COLOURS[number % len(COLOURS)], "marker": MARKERS[number % len(MARKERS)]}


@contextmanager
def drawing(ax: Axes | None, height: float) -> Iterator[Axes]:
    """The caller's axes, or those of a new pyplot figure, which `plt.show()` will display.

    Our labels are plain text. Under `text.usetex`, those that TeX would misread are kept from it.
    """
    from matplotlib.text import Text

    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.figure(figsize=(PAGE_WIDTH, height), layout="constrained").add_subplot()
    theirs = {text: text.get_text() for text in ax.findobj(Text)}
    yield ax
    for text in ax.findobj(Text):
        if text.get_text() != theirs.get(text) and _SPECIAL_IN_TEX.search(text.get_text()):
            text.set_usetex(False)


def side_legend(ax: Axes, ncols: int = 1) -> None:
    ax.legend(
        loc="upper left", bbox_to_anchor=(1.01, 1), frameon=False, fontsize="small", ncols=ncols
    )


def output_path(out: FilePath, suffixes: Collection[str]) -> Path:
    """`out`, once it is known to be usable. Call this before the work, so that none is lost."""
    path = Path(out).expanduser()
    if path.suffix.lower() not in suffixes:
        raise InputError(f"cannot write {path}: end the name with {' or '.join(suffixes)}")
    with writing(path):
        if path.is_dir():
            raise InputError(f"cannot write {path}: it is a folder, so name a file")
        folder = next(parent for parent in path.absolute().parents if parent.exists())
        if not (folder.is_dir() and os.access(folder, os.W_OK)):
            raise InputError(f"cannot write {path}: {folder} is not a writable folder")
    return path


@contextmanager
def writing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}; choose another place") from None


def write_file(path: Path, content: bytes) -> None:
    """All or nothing: a full disk or an interrupt leaves an older file as it was."""
    draft = path.with_name(f".ulafit-{os.getpid()}.tmp")
    with writing(path):
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            draft.write_bytes(content)
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)


@contextmanager
def saved_figure(out: FilePath, height: float, square: bool = False) -> Iterator[Figure]:
    """A figure that is written to `out` at the end. It needs no screen, and leaves pyplot alone."""
    from matplotlib import style
    from matplotlib.figure import Figure

    path = output_path(out, FIGURE_SUFFIXES)
    suffix, content = path.suffix.lower(), io.BytesIO()
    with style.context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")  # a box is drawn in its place
        width = 1.2 * height if square else PAGE_WIDTH  # with room for a colour bar
        figure = Figure(figsize=(width, height), layout="constrained")
        yield figure
        figure.savefig(content, format=suffix[1:], metadata=_NO_DATE.get(suffix))
    write_file(path, content.getvalue())
