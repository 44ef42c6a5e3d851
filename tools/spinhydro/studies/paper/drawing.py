"""What the paper's figures share."""
from __future__ import annotations

from typing import Any, Iterable, Sequence

from ... import style
from ...common import Array
from ...snapshot import Snapshot
from .study import Panel

TIME = r"$\omega_\perp t$"
BETA, BETA_T = r"\bar\beta", r"\bar\beta_T"
REDUCED = r"\Gamma_\mathrm{red}"
GUIDE: dict[str, Any] = {"color": "0.35", "linewidth": 1.4, "zorder": 1}  # a law to compare with
BAND: dict[str, Any] = {"color": "0.87", "linewidth": 0, "zorder": 0}


def compose(panels: Sequence[Panel]) -> Any:
    """The panels side by side, or four in a square."""
    rows = 2 if len(panels) == 4 else 1
    canvas, axes = style.figure(rows, len(panels) // rows,
                                (7.2, 4.8) if len(panels) == 1 else (5.6, 4.4))
    for panel, ax in zip(panels, axes):
        panel(ax)
    return canvas


def joined(series: int) -> dict[str, Any]:
    """Keywords that draw markers on a thin line."""
    return {**style.points(series), "linestyle": "-", "linewidth": 1.2}


def dots(ax: Any, x: Array, y: Array, series: int, gap: float, label: str, **more: Any) -> None:
    """Marks samples about `gap` apart, so that a finer grid looks no busier."""
    stride = max(1, round(gap / float(x[1] - x[0])))
    ax.plot(x, y, label=label, **{**style.points(series), "markersize": 5.5, "markevery": stride,
                                  **more})


def dotted_curve(ax: Any, x: Array, y: Array, series: int, gap: float, label: str) -> None:
    dots(ax, x, y, series, gap, label, **joined(series))


def magnetisation_profiles(ax: Any, snapshots: Iterable[Snapshot], gap: float) -> None:
    for series, snapshot in enumerate(snapshots):
        dotted_curve(ax, *snapshot.profile(snapshot.M, "z"), series, gap, moment(snapshot))
    ax.set(xlabel="$z/x_0$", ylabel="$M/n(0)$ on the axis")


def moment(snapshot: Snapshot) -> str:
    return f"{TIME} = {snapshot.time:.3g}"
