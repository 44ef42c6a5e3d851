"""Synthetic shots, with the curves that they scatter about."""
from __future__ import annotations

from typing import Any, Mapping

from .. import style
from .fit import label_with_unit


def shots_figure(shots: Mapping[str, Any]) -> Any:
    figure, (axes,) = style.figure(panel=(8.2, 5.2))
    for series, row in enumerate(shots["rows"]):
        axes.plot(row["hold_ms"], row["y"], markersize=4.5, **style.points(series),
                  label=f"$T/T_F$ = {row['t_over_tf']:.3g}")
        axes.plot(row["hold_ms"], row["exact"], color=style.line(series)["color"], linewidth=1.2)
    axes.set(xlabel="hold time (ms)", ylabel=label_with_unit(shots["y_name"], "um"),
             title="Synthetic shots")
    style.legend_below(axes, 4, handlelength=1.2)
    return figure
