"""Figures. Each `plot_*` draws on `ax`, or on a new pyplot figure, and returns the axes."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..core.coupling import Coupling
from ..core.design import Design
from ..core.errors import InputError
from ..core.scene import Scene, noise_for, source_angles
from ..evaluate.canvas import FIGURE_SUFFIXES, FilePath, axes_or_new, output_path, saved_figure
from ..evaluate.montecarlo import Case, SimulationResult
from ..plugins.registry import Registry
from .reporting import landscape_of
from .resolving import DEFAULT_COUPLING, ArrayLike, resolve
from .simulation import label_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

HEIGHTS = {  # in inches, by kind
    "overview": 5.2,
    "array": 2.4,
    "weights": 2.6,
    "coupling": 3.4,
    "spectrum": 2.8,
    "front": 4.4,
}
RMSE_HEIGHT = 4.0


def plot_array(
    array: ArrayLike,
    ax: Axes | None = None,
    *,
    db: Path | str | None = None,
    plugins: Registry | None = None,
) -> Axes:
    """The sensors, with a colour and a marker for each sub-ULA."""
    from ..evaluate.array_figures import draw_array

    design = resolve(array, db=db, plugins=plugins)
    return draw_array(axes_or_new(ax, HEIGHTS["array"]), design.array)


def plot_weights(
    array: ArrayLike,
    ax: Axes | None = None,
    *,
    db: Path | str | None = None,
    plugins: Registry | None = None,
) -> Axes:
    """The weight function, with its consecutive lags and its holes."""
    from ..evaluate.array_figures import draw_weights

    design = resolve(array, db=db, plugins=plugins)
    return draw_weights(axes_or_new(ax, HEIGHTS["weights"]), design.array)


def plot_coupling(
    array: ArrayLike,
    ax: Axes | None = None,
    *,
    coupling: Coupling | None = None,
    db: Path | str | None = None,
    plugins: Registry | None = None,
) -> Axes:
    """The magnitudes of the coupling matrix."""
    from ..evaluate.array_figures import draw_coupling

    design = resolve(array, coupling=coupling, db=db, plugins=plugins)
    return draw_coupling(axes_or_new(ax, HEIGHTS["coupling"]), design.array, design.coupling)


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
    coupling: Coupling | None = None,
    db: Path | str | None = None,
    plugins: Registry | None = None,
) -> Axes:
    """The MUSIC spectrum of the first trial that `simulate` runs with these settings."""
    from ..evaluate.charts import draw_spectrum

    design = resolve(array, coupling=coupling, db=db, plugins=plugins)
    if sources is None and angles is None:  # as many as sensors, if it has room for them
        sources = max(1, min(design.n, design.array.consecutive_lags // 2))
    scene = Scene(source_angles(sources, angles, span), powers, noise_for(snr), snapshots)
    curve = Case(label_of(array, design), design.array, scene, design.coupling).first_curve(seed)
    ax = draw_spectrum(axes_or_new(ax, HEIGHTS["spectrum"]), curve, scene.angles)
    ax.set_title(
        f"{design.n} sensors, {len(scene.angles)} sources, {snr:g} dB, {snapshots:,} snapshots, "
        f"|c1| = {design.coupling.c1:g}",
        loc="left",
    )
    return ax


def plot_front(
    n: int,
    ax: Axes | None = None,
    *,
    mark: ArrayLike | None = None,
    min_udof: int | None = None,
    coupling: Coupling = DEFAULT_COUPLING,
    db: Path | str | None = None,
    plugins: Registry | None = None,
) -> Axes:
    """The front of the stored designs and families of `n` sensors. `mark` adds your own array."""
    from ..evaluate.charts import draw_front

    landscape = landscape_of(n, min_udof, coupling, db, plugins)
    marked = None if mark is None else resolve(mark, coupling=coupling, db=db, plugins=plugins)
    if marked and marked.n != n:
        raise InputError(f"the array has {marked.n} sensors, not {n}: plot the front at its own N")
    return draw_front(axes_or_new(ax, HEIGHTS["front"]), landscape, marked)


def plot_rmse(results: Iterable[SimulationResult], ax: Axes | None = None) -> Axes:
    """What `simulate` returned: RMSE against the swept setting, or by array if there is none."""
    from ..evaluate.charts import draw_rmse

    return draw_rmse(axes_or_new(ax, RMSE_HEIGHT), list(results))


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
    **scene: Any,
) -> Path:
    """Write one figure as PNG, SVG or PDF, by the ending of `out`.

    `kind` is overview, array, weights, coupling, spectrum or front. With `n` it defaults to front,
    which needs no array. With any of `plot_spectrum`'s scene settings it defaults to spectrum.
    """
    for_front = n is not None or min_udof is not None
    kind = kind or ("front" if for_front else "spectrum" if scene else "overview")
    if kind not in HEIGHTS:
        raise InputError(f"unknown kind {kind!r}: choose from {', '.join(HEIGHTS)}")
    if scene and kind != "spectrum":
        raise InputError(f"--{next(iter(scene))} applies only to --kind spectrum: leave it out")
    if for_front and kind != "front":
        raise InputError("-n and --min-udof apply only to --kind front: leave them out")
    path = figure_path(out)
    design = None if array is None else resolve(array, coupling=coupling, db=db, plugins=plugins)
    if design and n is None:
        n = design.n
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


def _draw(figure: Figure, design: Design, kind: str, scene: dict[str, Any]) -> None:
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
            "spectrum": plot_spectrum,
        }
        drawers[kind](design, figure.add_subplot(), **scene)


def save_rmse(results: Iterable[SimulationResult], out: FilePath) -> None:
    with saved_figure(out, RMSE_HEIGHT) as figure:
        plot_rmse(results, figure.add_subplot())


def figure_path(out: FilePath) -> Path:
    """`out`, or an InputError if no figure can be written there."""
    return output_path(out, FIGURE_SUFFIXES)
