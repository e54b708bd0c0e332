"""What is known at one N, gathered for the front plot and the HTML report."""

from pathlib import Path

from ..core.coupling import Coupling
from ..core.errors import InputError
from ..core.limits import useful_udof, whole_number
from ..core.maxima import MAX_SENSORS
from ..core.version import VERSION
from ..evaluate.canvas import FilePath, output_path, write_file
from ..evaluate.landscape import Landscape, survey
from ..plugins.registry import Registry, load_plugins
from .querying import query
from .resolving import DEFAULT_COUPLING


def report(
    n: int,
    out: FilePath,
    *,
    min_udof: int | None = None,
    coupling: Coupling = DEFAULT_COUPLING,
    db: Path | str | None = None,
    plugins: Registry | None = None,
) -> Path:
    """Write one self-contained HTML page on the stored designs and families of `n` sensors.

    The front leaves out arrays below `min_udof`, which is about N²/2 by default.
    """
    from ..evaluate.page import render_report

    path = output_path(out, (".html", ".htm"))
    plugins = plugins or load_plugins()
    citations = {entry.name: entry.item.citation for entry in plugins.entries("family")}
    landscape = landscape_of(n, min_udof, coupling, db, plugins)
    write_file(path, render_report(landscape, citations, VERSION).encode())
    return path


def landscape_of(
    n: int,
    min_udof: int | None,
    coupling: Coupling,
    db: Path | str | None,
    plugins: Registry | None,
) -> Landscape:
    n = whole_number("N", n, 2, MAX_SENSORS)
    plugins = plugins or load_plugins()
    stored, families = query(n, db=db), plugins.designs(n, coupling)
    if not stored and not families:
        raise InputError(f"no array of {n} sensors is known yet: run `ulafit search -n {n}`")
    if min_udof is None:
        min_udof = min(useful_udof(n), max(design.udof for design in (*stored, *families)))
    published = [entry.name for entry in plugins.entries("family") if entry.item.published]
    return survey(stored, families, published, coupling, whole_number("--min-udof", min_udof, 1))
