"""The right half of an inference's figure: D or η against T/T_F, beside kinetic theory."""
from __future__ import annotations

from typing import Any, Mapping, Sequence

import numpy as np

from .. import style
from ..common import Array
from ..display import measure
from ..results import column, quantity_of

Entries = Mapping[str, Any]

TITLES = {"diffusion": ("Spin diffusion", r"$D\ (\hbar/m)$"),
          "viscosity": ("Shear viscosity", r"$\eta\ (\hbar n)$")}
TERMS = {"beta": r"$\beta$", "beta_t": r"$\beta_T$", "alpha": r"$\alpha$", "alpha_t": r"$\alpha_T$"}
LAW_COLOUR = style.COLOURS[2]


def draw_law(axes: Any, result: Entries) -> None:
    quantity, rows = quantity_of(result), result["rows"]
    places = np.r_[column(rows, "t_over_tf"), column(rows, "sensitive_t_over_tf")]
    margin = 2.5 if result.get("law") else 1.4  # to show how a free law's band opens
    span = np.nanmin(places) / margin, np.nanmax(places) * margin
    law = _near(result.get("law_curve") or _classical_law(rows[0], span), span)
    t_over_tf = column(law, "t_over_tf")
    axes.plot(t_over_tf, column(law, "kinetic"), "k--", linewidth=1.6, label="kinetic theory")
    models = result.get("models", [result])
    for series, model in enumerate(models):
        _draw_rows(axes, model, quantity, (1, 3, 4, 5, 6)[series % 5], len(models) == 1)
    _draw_alternatives(axes, rows, quantity)
    value = column(law, "value")
    if (value > 0).any():
        axes.plot(t_over_tf, np.where(value > 0, value, np.nan), color=LAW_COLOUR,
                  label=_law_label(result))
    axes.set(xlim=(max(span[0], t_over_tf[0]), min(span[1], t_over_tf[-1])), xlabel="local $T/T_F$",
             title=TITLES[quantity][0], ylabel=TITLES[quantity][1], ylim=_heights(axes))
    style.log_axes(axes)
    _draw_bands(axes, law, free=bool(result.get("law")))
    _mark_sensitivity(axes, column(rows, "sensitive_t_over_tf"))
    style.legend_below(axes, 2, columnspacing=1, handlelength=1.8)


def _classical_law(row: Entries, span: tuple[float, float]) -> list[Entries]:
    """For a result saved before `law_curve` was, where kinetic theory goes as (T/T_F)^(3/2)."""
    return [{"t_over_tf": at, "kinetic": row["kinetic_diffusion"] * (at / row["t_over_tf"]) ** 1.5}
            for at in np.geomspace(*span)]


def _near(law: Sequence[Entries], span: tuple[float, float]) -> Sequence[Entries]:
    """The points within the span, and one more on each side."""
    first, last = np.searchsorted(column(law, "t_over_tf"), span)
    return law[max(first - 1, 0):last + 1]


def _heights(axes: Any) -> tuple[float, float]:
    """The curves and points set the scale. A band that the data leave open may run off it."""
    values = np.concatenate([np.asarray(line.get_ydata(), dtype=float) for line in axes.lines
                             if line.get_marker() != "_"])
    positive = values[values > 0]
    return positive.min() / 1.5, positive.max() * 1.5


def _law_label(result: Entries) -> str:
    if result.get("law"):
        return "the free law"
    return "\n".join(f"{symbol} = {measure(result[name], result[f'{name}_error'])}"
                     + (", held" if result["held"] == name else "")
                     for name, symbol in TERMS.items() if result.get(name) is not None)


def _draw_rows(axes: Any, result: Entries, quantity: str, series: int, alone: bool) -> None:
    """The inner bars are statistical, and the thin outer ones add the systematic error."""
    t_over_tf, value, error, systematic = (column(result["rows"], name) for name in (
        "t_over_tf", quantity, f"{quantity}_error", f"{quantity}_systematic"))
    error, look = np.nan_to_num(error), style.points(series)
    axes.errorbar(t_over_tf, value, error, zorder=3, **look,
                  label="each row alone, by\nscaling the input's law" if alone else result["model"])
    if (systematic > 0).any():
        axes.errorbar(t_over_tf, value, np.hypot(error, np.nan_to_num(systematic)), fmt="none",
                      color=look["color"], elinewidth=0.8, capsize=0)


def _draw_alternatives(axes: Any, rows: Sequence[Entries], quantity: str) -> None:
    t_over_tf, other = column(rows, "t_over_tf"), column(rows, "other_viscosity")
    if np.isfinite(other).any():
        axes.errorbar(t_over_tf, other, np.nan_to_num(column(rows, "other_viscosity_error")),
                      label="a second solution", fillstyle="none", **style.points(1))
    known = [row["model_error"] if row["model_error"]["measured"] else {} for row in rows]
    ratio = column(known, "diffusion_ratio")
    if (np.abs(ratio - 1) > 0.005).any():
        axes.plot(t_over_tf, column(rows, quantity) / ratio, fillstyle="none", zorder=4,
                  label="without the model's error", **style.points(0))


def _draw_bands(axes: Any, law: Sequence[Entries], free: bool) -> None:
    """The free law is fitted in its logarithm, so its band is even on these axes."""
    t_over_tf, value, error, systematic = (column(law, name) for name in (
        "t_over_tf", "value", "error", "systematic"))
    bands = [(error, 0.3, "± 1σ, statistical")] if (error > 0).any() else []
    if (systematic > 0).any():
        bands.append((np.hypot(np.nan_to_num(error), systematic), 0.13, "with the systematic one"))
    for width, shade, label in bands:
        low, high = (value * np.exp(sign * width / value) if free else value + sign * width
                     for sign in (-1, 1))
        axes.fill_between(t_over_tf, *np.clip([low, high], *axes.get_ylim()), color=LAW_COLOUR,
                          alpha=shade, linewidth=0, label=label)


def _mark_sensitivity(axes: Any, places: Array) -> None:
    if np.isfinite(places).any():
        axes.plot(places, np.full_like(places, 0.04), linestyle="none", marker="^", color="0.45",
                  transform=axes.get_xaxis_transform(), label="where each row measures")
