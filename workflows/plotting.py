"""Figures. Each `plot_*` draws on `ax`, or on a new pyplot figure, and returns the axes."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Unpack, cast

from ..core.array import Array
from ..core.coupling import Coupling
from ..core.design import Design
from ..core.errors import InputError
from ..core.margin import SceneOptions
from ..core.scene import Scene, noise_for, source_angles
from ..evaluate.canvas import FIGURE_SUFFIXES, FilePath, drawing, output_path, saved_figure
from ..evaluate.labels import coupling_label
from ..evaluate.montecarlo import Case, SimulationResult
from ..evaluate.music import most_sources
from ..plugins.registry import Registry
from .reporting import landscape_of
from .resolving import DEFAULT_COUPLING, ArrayLike, Reading, resolve
from .simulation import label_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

HEIGHTS = {  # in inches, by kind
    "overview": 5.2,
    "array": 2.4,
    "weights": 2.6,
    "coupling": 3.4,
    "beam": 2.8,
    "spectrum": 2.8,
    "front": 4.4,
}
RMSE_HEIGHT = 4.0


class PlotOptions(SceneOptions, Reading, total=False):
    """The scene of a spectrum, and how to read the array."""

    snapshots: int
    seed: int
    position_error: float


def plot_array(
    array: ArrayLike,
    ax: Axes | None = None,
    *,
    db: Path | str | None = None,
    plugins: Registry | None = None,
    **reading: Unpack[Reading],
) -> Axes:
    """The sensors, with a colour and a marker for each sub-ULA. On a board, at their places."""
    from ..evaluate.array_figures import draw_array

    design = resolve(array, db=db, plugins=plugins, **reading)
    with drawing(ax, HEIGHTS["array"]) as ax:
        return draw_array(ax, design)


def plot_weights(
    array: ArrayLike,
    ax: Axes | None = None,
    *,
    db: Path | str | None = None,
    plugins: Registry | None = None,
    **reading: Unpack[Reading],
) -> Axes:
    """The weight function, with its consecutive lags and its holes."""
    from ..evaluate.array_figures import draw_weights

    design = resolve(array, db=db, plugins=plugins, **reading)
    with drawing(ax, HEIGHTS["weights"]) as ax:
        return draw_weights(ax, design.array)


def plot_coupling(
    array: ArrayLike,
    ax: Axes | None = None,
    *,
    coupling: Coupling | None = None,
    db: Path | str | None = None,
    plugins: Registry | None = None,
    **reading: Unpack[Reading],
) -> Axes:
    """The magnitudes of the coupling matrix."""
    from ..evaluate.array_figures import draw_coupling

    design = resolve(array, coupling=coupling, db=db, plugins=plugins, **reading)
    with drawing(ax, HEIGHTS["coupling"]) as ax:
        return draw_coupling(ax, Array(design.placed or design.positions), design.coupling)


def plot_beam(
    array: ArrayLike,
    ax: Axes | None = None,
    *,
    db: Path | str | None = None,
    plugins: Registry | None = None,
    **reading: Unpack[Reading],
) -> Axes:
    """The unweighted beam pattern, without coupling, and its highest sidelobe."""
    from ..evaluate.array_figures import draw_beam

    design = resolve(array, db=db, plugins=plugins, **reading)
    with drawing(ax, HEIGHTS["beam"]) as ax:
        return draw_beam(ax, design.array)


def plot_spectrum(
    array: ArrayLike,
    ax: Axes | None = None,
    *,
    sources: int | None = None,
    span: Iterable[float] | None = None,
    angles: Iterable[float] | None = None,
    powers: Iterable[float] | None = None,
    snr: float = 0.0,
    snapshots: int = 500,
    seed: int = 0,
    position_error: float = 0.0,
    coupling: Coupling | None = None,
    db: Path | str | None = None,
    plugins: Registry | None = None,
    **reading: Unpack[Reading],
) -> Axes:
    """The MUSIC spectrum of the first trial that `simulate` runs with these settings."""
    from ..evaluate.charts import draw_spectrum

    design = resolve(array, coupling=coupling, db=db, plugins=plugins, **reading)
    if sources is None and angles is None:  # as many as sensors, if it has room for them
        sources = max(
            1, min(design.n, (design.array.consecutive_lags or most_sources(design.array)) // 2)
        )
    scene = Scene(source_angles(sources, angles, span), powers, noise_for(snr), snapshots)
    case = Case(label_of(array, design), design.array, scene, design.coupling, position_error)
    curve = case.first_curve(seed)
    title = f"{design.n} sensors, {len(scene.angles)} sources, {snr:g} dB, {snapshots:,} snapshots"
    title += f", {coupling_label(design.coupling)}"
    title += f", position error {position_error:g}" * bool(position_error)
    with drawing(ax, HEIGHTS["spectrum"]) as ax:
        ax.set_title(title, loc="left")
        return draw_spectrum(ax, curve, scene.angles)


def plot_front(
    n: int,
    ax: Axes | None = None,
    *,
    mark: ArrayLike | None = None,
    min_udof: int | None = None,
    coupling: Coupling = DEFAULT_COUPLING,
    db: Path | str | None = None,
    plugins: Registry | None = None,
    **reading: Unpack[Reading],
) -> Axes:
    """The front of the stored designs and families of `n` sensors. `mark` adds your own array."""
    from ..evaluate.charts import draw_front

    landscape = landscape_of(n, min_udof, coupling, db, plugins)
    marked = None
    if mark is not None:
        marked = resolve(mark, coupling=coupling, db=db, plugins=plugins, **reading)
    if marked and marked.n != n:
        raise InputError(f"the array has {marked.n} sensors, not {n}: plot the front at its own N")
    with drawing(ax, HEIGHTS["front"]) as ax:
        return draw_front(ax, landscape, marked)


def plot_rmse(results: Iterable[SimulationResult], ax: Axes | None = None) -> Axes:
    """What `simulate` returned: RMSE against the swept setting, or by array if there is none."""
    from ..evaluate.charts import draw_rmse

    with drawing(ax, RMSE_HEIGHT) as ax:
        return draw_rmse(ax, list(results))


def plot(
    array: ArrayLike | None,
    out: FilePath,
    *,
    kind: str | None = None,
    n: int | None = None,
    min_udof: int | None = None,
    coupling: Coupling | None = None,
    db: Path | str | None = None,
    plugins: Registry | None = None,
    **options: Unpack[PlotOptions],
) -> Path:
    """Write one figure as PNG, SVG or PDF, by the ending of `out`.

    `kind` is overview, array, weights, coupling, beam, spectrum or front. With `n` it defaults to
    front, which needs no array. With any of `plot_spectrum`'s scene settings, to spectrum.
    """
    scene = {name: value for name, value in options.items() if name not in Reading.__annotations__}
    reading = cast(Reading, {name: value for name, value in options.items() if name not in scene})
    for_front = n is not None or min_udof is not None
    kind = kind or ("front" if for_front else "spectrum" if scene else "overview")
    if kind not in HEIGHTS:
        raise InputError(f"unknown kind {kind!r}: choose from {', '.join(HEIGHTS)}")
    if scene and kind != "spectrum":
        flag = next(iter(scene)).replace("_", "-")
        raise InputError(f"--{flag} applies only to --kind spectrum: leave it out")
    if for_front and kind != "front":
        raise InputError("-n and --min-udof apply only to --kind front: leave them out")
    path = figure_path(out)
    design = None
    if array is not None:
        design = resolve(array, coupling=coupling, db=db, plugins=plugins, **reading)
        n = design.n if n is None else n
    if n is None:
        raise InputError("nothing to plot: give an ARRAY, or -n N for the front")
    with saved_figure(path, HEIGHTS[kind], square=kind == "coupling") as figure:
        if design and kind != "front":
            _draw(figure, design, kind, scene)
        else:
            coupling = design.coupling if design else coupling or DEFAULT_COUPLING
            ax = figure.add_subplot()
            plot_front(
                n, ax, mark=design, min_udof=min_udof, coupling=coupling, db=db, plugins=plugins
            )
    return path


def _draw(figure: Figure, design: Design, kind: str, scene: dict[str, object]) -> None:
    if kind == "overview":
        rows = figure.add_gridspec(2, height_ratios=(1, 1.15))
        top, bottom = figure.add_subfigure(rows[0]), figure.add_subfigure(rows[1])
        left, right = bottom.subplots(1, 2, width_ratios=(2.1, 1))
        plot_array(design, top.add_subplot())
        plot_weights(design, left)
        plot_coupling(design, right)
    else:
        drawers: dict[str, Callable[..., Axes]] = {
            "array": plot_array,
            "weights": plot_weights,
            "coupling": plot_coupling,
            "beam": plot_beam,
            "spectrum": plot_spectrum,
        }
        drawers[kind](design, figure.add_subplot(), **scene)


def save_rmse(results: Iterable[SimulationResult], out: FilePath) -> None:
    with saved_figure(out, RMSE_HEIGHT) as figure:
        plot_rmse(results, figure.add_subplot())


def figure_path(out: FilePath) -> Path:
    """`out`, or an InputError if no figure can be written there."""
    return output_path(out, FIGURE_SUFFIXES)
