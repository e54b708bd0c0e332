"""Charts that set arrays side by side: spectra, error curves and the Pareto front."""

import textwrap
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter

from ..core.design import Design
from ..core.errors import InputError
from ..core.scene import Floats
from .canvas import BLUE, GREY, INK, RED, plain, series_style, side_legend
from .landscape import Known, Landscape
from .montecarlo import SimulationResult

SWEEP_LABELS = {
    "snr_db": "SNR (dB)",
    "sources": "sources",
    "snapshots": "snapshots",
    "c1": "coupling |c1|",
}
LINE: dict[str, Any] = {"linewidth": 1, "markersize": 3.5}


def draw_spectrum(ax: Axes, curve: tuple[Floats, Floats], true_angles: Sequence[float]) -> Axes:
    angles, decibels = curve
    floor = min(float(decibels.min()), -1.0)
    ax.plot(angles, decibels, color=BLUE, linewidth=0.6)
    ax.vlines(true_angles, floor, 0, color=RED, linewidth=0.4, alpha=0.35, zorder=0)
    ax.plot(true_angles, np.full(len(true_angles), -0.05 * floor), "v", color=RED, markersize=2.5)
    ax.set(xlim=(-90, 90), xticks=range(-90, 91, 30), ylim=(1.03 * floor, -0.1 * floor))
    ax.set(xlabel="angle (degrees); triangles mark the sources", ylabel="MUSIC spectrum (dB)")
    return ax


def setting_text(result: SimulationResult, field: str) -> str:
    forms = {"snr_db": "{:g} dB", "c1": "|c1| = {:g}"}
    return forms.get(field, "{:,} " + field).format(getattr(result, field))


def draw_rmse(ax: Axes, results: Sequence[SimulationResult]) -> Axes:
    """RMSE with its interval, against the setting with the most values, or else by array."""
    if not results:
        raise InputError("no results to draw: pass what `simulate` returned")
    counts = {field: len({getattr(result, field) for result in results}) for field in SWEEP_LABELS}
    swept = sorted((field for field in counts if counts[field] > 1), key=lambda f: -counts[f])
    series: dict[tuple[Any, ...], list[SimulationResult]] = defaultdict(list)
    for result in results:
        settings = [setting_text(result, field) for field in swept[1:]]
        series[result.positions, result.array, *settings].append(result)
    labels = [", ".join([plain(array, 24), *settings]) for _, array, *settings in series]
    for number, points in enumerate(series.values()):
        places = np.array([getattr(point, swept[0]) if swept else number for point in points])
        values = np.array([(p.rmse_deg, *(p.rmse_ci_deg or [p.rmse_deg] * 2)) for p in points])
        rmse, low, high = values[np.argsort(places)].T
        places, style = np.sort(places), series_style(number)
        ax.vlines(places, low, high, color=style["color"], linewidth=0.8, alpha=0.5)
        ax.plot(places, rmse, label=labels[number], **style, **LINE)
    ax.set(yscale="log", ylabel="RMSE (degrees), with 95% interval")
    few_decades = np.diff(np.log10(ax.get_ylim()))[0] < 2
    ax.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if few_decades else (1,)))
    ax.yaxis.set_major_formatter("{x:.3g}")
    ax.yaxis.set_minor_formatter(NullFormatter())
    ax.grid(axis="y", linewidth=0.3)
    fixed = [setting_text(results[0], field) for field in (*counts, "trials") if field not in swept]
    ax.set_title(", ".join(fixed), loc="left")
    if swept:
        ax.set(xlabel=SWEEP_LABELS[swept[0]], xscale="log" if swept[0] == "snapshots" else "linear")
        if swept[0] == "sources":
            ax.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))
        side_legend(ax)
    else:
        ax.set_xticks(range(len(labels)), labels, rotation=30, ha="right")
        ax.set_xlim(-0.5, len(labels) - 0.5)
    return ax


def draw_front(ax: Axes, landscape: Landscape, marked: Design | None = None) -> Axes:
    """Leakage against uDOF. Families that are too small to show are named under the axis."""
    if not landscape.front:
        raise InputError(
            f"no known array of {landscape.n} sensors reaches uDOF {landscape.min_udof}: "
            "lower --min-udof, or run `ulafit search`"
        )
    ax.plot(
        *_points(landscape.front),
        color=INK,
        linewidth=0.8,
        drawstyle="steps-post",
        label="front of known designs",
    )
    if stored := [entry for entry in landscape.front if entry.stored_as]:
        ax.plot(*_points(stored), ".", color=INK, markersize=4, label="stored design", zorder=3)
    shown: dict[str, list[Known]] = defaultdict(list)
    for entry in landscape.known:
        if entry.design.udof >= landscape.min_udof:
            for name in entry.families:
                shown[name].append(entry)
    for number, (name, entries) in enumerate(shown.items()):
        ax.plot(
            *_points(entries),
            linestyle="",
            markersize=6,
            markerfacecolor="none",
            markeredgewidth=1.1,
            label=plain(name, 24),
            **series_style(number),
        )
    if marked:
        ring: dict[str, Any] = {"color": INK, "markersize": 12, "markerfacecolor": "none"}
        ax.plot(marked.udof, marked.leakage, "o", label="this array", **ring)
    label = "uDOF"
    if hidden := sorted({name for entry in landscape.known for name in entry.families} - {*shown}):
        names = ", ".join(plain(name, 24) for name in hidden)
        label += "\n" + textwrap.fill(f"(below {landscape.min_udof}, not shown: {names})", 84)
    ax.set(xlabel=label, ylabel=f"leakage at |c1| = {landscape.coupling.c1:g}")
    ax.xaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))
    ax.grid(color=GREY, alpha=0.3, linewidth=0.3)
    ax.set_title(f"{landscape.n} sensors: lower right is better", loc="left")
    side_legend(ax, ncols=1 + len(shown) // 22)
    return ax


def _points(entries: Sequence[Known]) -> tuple[list[int], list[float]]:
    return [entry.design.udof for entry in entries], [entry.design.leakage for entry in entries]
