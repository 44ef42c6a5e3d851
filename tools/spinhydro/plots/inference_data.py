"""The left half of an inference's figure: what was measured, the model, and their difference."""
from __future__ import annotations

from typing import Any, Mapping, Sequence

import matplotlib
import numpy as np

from .. import style
from ..common import Array, number
from ..results import column, quantity_of
from .fit import label_with_unit, shot_look

Entries = Mapping[str, Any]

MOST_LABELS = 12
SHIFT = 1.7  # between the curves of modes, in units of their largest swing


def _title(result: Entries) -> str:
    missing = sum(row["status"] != "ok" for row in result["rows"])
    return f"The data and the {result['model']} model" + (
        f" ({missing} with no answer)" if missing else "")


def _colour(series: int, count: int) -> Any:
    """Many curves take their colours from a scale, from cold to hot."""
    if count <= len(style.COLOURS):
        return style.COLOURS[series]
    return matplotlib.colormaps["plasma"](0.85 * series / (count - 1))


def _values(curve: Entries, name: str) -> Array:
    return np.array(curve[name], dtype=float)


def _shifts(rows: Sequence[Entries]) -> Array:
    """Oscillations would hide each other, so each is moved to a level of its own."""
    curves = [_values(row["curve"], "y") for row in rows]
    centres = np.array([np.mean(y) for y in curves])
    swing = max(np.abs(y - centre).max() for y, centre in zip(curves, centres))
    shifts: Array = SHIFT * swing * np.arange(len(rows)) - centres
    return shifts


def draw_curves(above: Any, below: Any, result: Entries) -> None:
    rows = sorted(result["rows"], key=lambda row: float(row["t_over_tf"]))
    stacked = quantity_of(result) == "viscosity" and len(rows) > 1
    shifts = _shifts(rows) if stacked else np.zeros(len(rows))
    shots = sum(len(row["curve"]["y"]) for row in rows)
    labelled = np.linspace(0, len(rows) - 1, MOST_LABELS).round()
    for series, (row, shift) in enumerate(zip(rows, shifts)):
        curve = row["curve"]
        x, y, error, model = (_values(curve, name) for name in ("x_ms", "y", "error", "model"))
        look = {**shot_look(series, shots, error), "color": _colour(series, len(rows))}
        label = f"$T/T_F$ = {row['t_over_tf']:.3g}" + (
            "" if curve["describes_data"] and row["status"] == "ok" else ", poor fit")
        above.errorbar(x, y + shift, label=label if series in labelled else None, **look)
        if row["status"] == "ok":
            above.plot(curve["fine_x_ms"], _values(curve, "fine_y") + shift, color=look["color"],
                       linewidth=1.4)
            scale = error if len(error) else number(curve["noise"]) or 1
            below.errorbar(x, (y - model) / scale, **{**look, "yerr": None})
    above.set(title=_title(result), ylabel=label_with_unit(result["y_name"], result["y_unit"])
              + (", shifted" if stacked else ""))
    below.set(xlabel="hold time (ms)", ylabel=r"residual$\,/\,\sigma$")
    style.legend_below(below, 3, of=above, columnspacing=1, handlelength=1.2)


def draw_rates(above: Any, below: Any, result: Entries) -> None:
    """Without errors, the residuals are in per cent."""
    noun = "damping" if quantity_of(result) == "viscosity" else "rate"
    rows = [row for row in result["rows"] if row["status"] == "ok"]
    t_over_tf, measured, error, fitted = (column(rows, name) for name in (
        "t_over_tf", f"{noun}_per_s", f"{noun}_error_per_s", f"fitted_{noun}_per_s"))
    look = shot_look(0, len(rows), error)
    above.errorbar(t_over_tf, measured, label="measured", **look)
    weighted = bool((error > 0).all())
    if np.isfinite(fitted).any():
        above.plot(t_over_tf, fitted, label="the model, with the fitted law", fillstyle="none",
                   **{**style.points(1), "markersize": 11})
        below.errorbar(t_over_tf, (measured - fitted) / (error if weighted else fitted / 100),
                       **{**look, "yerr": np.ones(len(rows)) if weighted else None})
    else:
        below.text(0.5, 0.7, "too few rows to fit a law", ha="center", transform=below.transAxes)
        below.set(ylim=(-1, 1), yticks=[])
    above.set(title=_title(result), xlim=(t_over_tf.min() / 1.3, t_over_tf.max() * 1.3),
              ylabel=("decay rate" if noun == "rate" else "damping rate") + " (s$^{-1}$)")
    style.log_axes(above)
    below.set(xlabel="$T/T_F$ at the centre",
              ylabel=r"residual$\,/\,\sigma$" if weighted else "residual (%)")
    style.legend_below(below, 2, of=above, handlelength=1.2)
