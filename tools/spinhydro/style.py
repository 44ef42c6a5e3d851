"""One look for every figure: large type, and series that also differ in dash and marker."""
from __future__ import annotations

import io
import math
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib import ticker, transforms
from matplotlib.figure import Figure

from .common import PathLike

# Okabe and Ito's colours for colour-blind readers, ordered so that neighbours differ in grey.
COLOURS = ("#000000", "#D55E00", "#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9")
DASHES = ("-", "--", "-.", ":", (0, (7, 1.5)), (0, (3, 1, 1, 1, 1, 1)))
MARKERS = ("o", "s", "^", "D", "v", "P", "X")
DIVERGING = "RdBu_r"  # grey loses its sign, so add contours, which are dashed where negative
SEQUENTIAL = "cividis"

# The ticks in each decade, by the largest ratio of an axis's ends that has room for them.
_LOG_STEPS = ((7, (1, 1.5, 2, 3, 5, 7)), (50, (1, 2, 3, 5)), (500, (1, 2, 5)), (math.inf, (1,)))

SETTINGS = {
    "font.size": 13,
    "axes.labelsize": 15,
    "axes.titlesize": 14,
    "axes.formatter.limits": (-3, 5),
    "axes.formatter.use_mathtext": True,
    "figure.constrained_layout.h_pad": 0.07,
    "figure.constrained_layout.w_pad": 0.1,
    "legend.fontsize": 11.5,
    "legend.frameon": False,
    "legend.handlelength": 2.8,
    "lines.linewidth": 2,
    "lines.markersize": 7,
    "errorbar.capsize": 3,
    "xtick.direction": "in",
    "ytick.direction": "in",
    "xtick.major.pad": 6,  # or the two axes' labels touch in the corner
    "ytick.major.pad": 6,
    "xtick.top": True,
    "ytick.right": True,
}


class Canvas(Figure):  # type: ignore[misc]
    """A figure that a notebook shows without pyplot, and that keeps its look when drawn later."""

    def savefig(self, *arguments: Any, **options: Any) -> None:
        with matplotlib.rc_context(SETTINGS):
            super().savefig(*arguments, **options)

    def _repr_png_(self) -> bytes:
        image = io.BytesIO()
        self.savefig(image, format="png", dpi=80)
        return image.getvalue()


def canvas(width: float, height: float) -> Any:
    """An empty figure that needs no display. Its size is in inches."""
    matplotlib.rcParams.update(SETTINGS)
    return Canvas(figsize=(width, height), constrained_layout=True)


def figure(rows: int = 1, columns: int = 1,
           panel: tuple[float, float] = (5.8, 4.3)) -> tuple[Any, list[Any]]:
    """A figure, and its axes row by row. `panel` is in inches."""
    whole = canvas(columns * panel[0], rows * panel[1])
    return whole, list(whole.subplots(rows, columns, squeeze=False).flat)


def line(series: int) -> dict[str, Any]:
    """Keywords that draw a series as a curve."""
    return {"color": COLOURS[series % len(COLOURS)], "linestyle": DASHES[series % len(DASHES)]}


def points(series: int) -> dict[str, Any]:
    """Keywords that draw a series as markers, in the colour of its curve."""
    return {**line(series), "linestyle": "none", "marker": MARKERS[series % len(MARKERS)]}


def legend_below(axes: Any, columns: int = 1, of: Any = None, **options: Any) -> None:
    """A legend under the axis label, where it can cover nothing: its own, or that `of` another."""
    under = transforms.offset_copy(axes.transAxes, axes.figure, y=-42, units="points")
    axes.legend(*(of or axes).get_legend_handles_labels(), loc="upper center",
                bbox_to_anchor=(0.5, 0), bbox_transform=under, ncol=columns, **options)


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
        steps = next(steps for widest, steps in _LOG_STEPS if high / low <= widest)
        axis.set_major_locator(ticker.LogLocator(subs=steps))
    axis.set_major_formatter(ticker.FormatStrFormatter("%g"))
    axis.set_minor_formatter(ticker.NullFormatter())


def log_axes(axes: Any) -> None:
    """Makes both axes logarithmic, with plain labels. Call it once they have their limits."""
    axes.set(xscale="log", yscale="log")
    plain_ticks(axes.xaxis)
    plain_ticks(axes.yaxis)


def save(canvas: Any, path: PathLike, dpi: int = 130) -> Path:
    """Writes the figure, in the format that the path's suffix names."""
    target = Path(path)
    target.parent.mkdir(parents=True, exist_ok=True)
    canvas.savefig(target, dpi=dpi)
    return target
