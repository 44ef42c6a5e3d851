"""The plots of a series and of a projection."""
from __future__ import annotations

from itertools import groupby
from typing import Any, Sequence

import numpy as np

from ... import style
from .series import PARTS
from .table import Table

PANEL = (4.6, 4.0)
HATCHES = ("", "///", "...", "xxx", "")
SHADES = ("#56B4E9", "#D55E00", "#E69F00", "#009E73", "#999999")


def _rank_axis(axes: Any, ranks: Sequence[int]) -> None:
    axes.set_xscale("log", base=2)
    shown = ranks[::-1][::1 + len(ranks) // 8]
    axes.set_xticks(shown, [str(count) for count in shown])
    axes.set_xticks([], minor=True)
    axes.set_xlabel("ranks")


def _efficiency_axis(axes: Any, label: str, highest: float) -> None:
    axes.axhline(100, color="grey", linestyle=":")
    axes.set(ylabel=label, ylim=(0, max(110, 105 * highest)))


def _draw_shares(axes: Any, rows: Sequence[dict[str, Any]]) -> None:
    below = np.zeros(len(rows))
    for part, hatch, shade in zip(PARTS, HATCHES, SHADES):
        shares = 100 * np.array([row[f"{part}_share"] for row in rows])
        axes.bar([str(row["ranks"]) for row in rows], shares, bottom=below, label=part,
                 color=shade, hatch=hatch, edgecolor="black", linewidth=0.5)
        below += shares
    axes.set(xlabel="ranks", ylabel="share of a step, %", ylim=(0, 100))
    axes.tick_params(axis="x", labelrotation=90 if len(rows) > 6 else 0)
    handles, labels = axes.get_legend_handles_labels()
    axes.legend(handles[::-1], labels[::-1], loc="upper left", bbox_to_anchor=(1, 1),
                handlelength=1.5)


def series_figure(table: Table) -> Any:
    canvas, (speed_up, efficiency, shares) = style.figure(1, 3, PANEL)
    ranks = [row["ranks"] for row in table.rows]
    measured = {**style.points(1), "linestyle": "-"}
    speed_up.plot(ranks, np.divide(ranks, ranks[0]), ":", color="grey", label="ideal")
    speed_up.plot(ranks, [row["speed_up"] for row in table.rows], label="measured", **measured)
    speed_up.set(yscale="log", ylabel="speed-up")
    style.plain_ticks(speed_up.yaxis)
    speed_up.legend()
    values = [row["efficiency"] for row in table.rows]
    efficiency.plot(ranks, 100 * np.array(values), **measured)
    _efficiency_axis(efficiency, "efficiency, %", max(values))
    for axes in speed_up, efficiency:
        _rank_axis(axes, ranks)
    _draw_shares(shares, table.rows)
    first = table.rows[0]
    size = f"{first['grid']} cells" if "grid" in first else f"{first['particles']:,} particles"
    canvas.suptitle(f"{table.kind.capitalize()} scaling from {size}")
    return canvas


def projection_figure(table: Table) -> Any:
    canvas, (axes,) = style.figure()
    for number, (block, group) in enumerate(groupby(table.rows, lambda row: row["block"])):
        ranks, values = zip(*((row["ranks"], 100 * row["efficiency"]) for row in group))
        axes.plot(ranks, values, label=f"{block} cells a rank", markerfacecolor="white",
                  **{**style.points(number), "linestyle": "--"})
    _rank_axis(axes, sorted({row["ranks"] for row in table.rows}))
    _efficiency_axis(axes, "projected efficiency, %", max(row["efficiency"] for row in table.rows))
    axes.set_title("A projection, not a measurement")
    axes.legend()
    return canvas
