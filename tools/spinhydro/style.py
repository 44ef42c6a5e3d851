"""One look for every figure: large type, and series that also differ in dash and marker."""
from __future__ import annotations

from pathlib import Path
from typing import Any

import matplotlib
from matplotlib import ticker
from matplotlib.figure import Figure

from .common import PathLike

# Okabe and Ito's colours for colour-blind readers, ordered so that neighbours differ in grey.
COLOURS = ("#000000", "#D55E00", "#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9")
DASHES = ("-", "--", "-.", ":", (0, (7, 1.5)), (0, (3, 1, 1, 1, 1, 1)))
MARKERS = ("o", "s", "^", "D", "v", "P", "X")
DIVERGING = "RdBu_r"  # grey loses its sign, so add contours, which are dashed where negative
SEQUENTIAL = "cividis"

SETTINGS = {
    "font.size": 13,
    "axes.labelsize": 15,
    "axes.titlesize": 14,
    "axes.formatter.limits": (-3, 5),
    "axes.formatter.use_mathtext": True,
    "legend.fontsize": 11.5,
    "legend.frameon": False,
    "legend.handlelength": 2.8,
    "lines.linewidth": 2,
    "lines.markersize": 7,
    "errorbar.capsize": 3,
    "xtick.direction": "in",
    "ytick.direction": "in",
    "xtick.top": True,
    "ytick.right": True,
}


def figure(rows: int = 1, columns: int = 1,
           panel: tuple[float, float] = (5.8, 4.3)) -> tuple[Any, list[Any]]:
    """A figure that needs no display, and its axes row by row. `panel` is in inches."""
    matplotlib.rcParams.update(SETTINGS)
    canvas = Figure(figsize=(columns * panel[0], rows * panel[1]), constrained_layout=True)
    return canvas, list(canvas.subplots(rows, columns, squeeze=False).flat)


def line(series: int) -> dict[str, Any]:
    """Keywords that draw a series as a curve."""
    return {"color": COLOURS[series % len(COLOURS)], "linestyle": DASHES[series % len(DASHES)]}


def points(series: int) -> dict[str, Any]:
    """Keywords that draw a series as markers, in the colour of its curve."""
    return {**line(series), "linestyle": "none", "marker": MARKERS[series % len(MARKERS)]}


def plain(text: object) -> str:
    """A user's text as a label: Matplotlib reads $ as mathematics, and hides a leading _."""
    escaped = str(text).encode(errors="replace").decode().replace("$", r"\$")
    return " " + escaped if escaped.startswith("_") else escaped


def plain_ticks(axis: Any) -> None:
    """Labels a logarithmic axis 0.2, 0.5, 1. Call it once the axis has its limits."""
    low, high = axis.get_view_interval()
    if high / low < 4:
        axis.set_major_locator(ticker.MaxNLocator(6, steps=[1, 2, 5, 10]))
    else:
        axis.set_major_locator(ticker.LogLocator(subs=(1, 2, 5) if high / low < 500 else (1,)))
    axis.set_major_formatter(ticker.FormatStrFormatter("%g"))
    axis.set_minor_formatter(ticker.NullFormatter())


def save(canvas: Any, path: PathLike, dpi: int = 130) -> Path:
    """Writes the figure, in the format that the path's suffix names."""
    target = Path(path)
    target.parent.mkdir(parents=True, exist_ok=True)
    canvas.savefig(target, dpi=dpi)
    return target
