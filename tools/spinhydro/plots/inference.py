"""A result of `spinhydro infer`: D against T/T_F beside kinetic theory, and the rates behind it."""
from __future__ import annotations

from typing import Any, Mapping, Sequence

import numpy as np

from .. import style
from ..common import Array, SpinhydroError

Rows = Sequence[Mapping[str, Any]]


def _column(rows: Rows, name: str) -> Array:
    """What cannot be had becomes NaN, which is not drawn."""
    return np.array([row[name] for row in rows], dtype=float)


def _law_label(result: Mapping[str, Any]) -> str:
    terms = []
    for name, symbol in (("beta", r"$\beta$"), ("beta_t", r"$\beta_T$")):
        value, error = result[name], result[f"{name}_error"]
        if value is not None:
            terms.append(f"{symbol} = {value:.4g}" + (f" ± {error:.2g}" if error else "")
                         + (" (held)" if result["held"] == name else ""))
    return "fit: " + ", ".join(terms)


def _draw_alternatives(axes: Any, rows: Rows) -> None:
    """What D would be with the fitted law, and in the Boltzmann equation where that is known."""
    fitted = sorted((row["t_over_tf"], row["fitted_diffusion"]) for row in rows
                    if row["fitted_diffusion"] is not None)
    if len(set(fitted)) > 1:
        axes.plot(*zip(*fitted), label=r"the fitted $\beta$ and $\beta_T$", **style.line(1))
    known = [(row["t_over_tf"], row["diffusion"] / row["model_error"]["diffusion_ratio"])
             for row in rows if row["model_error"]["measured"]]
    if known:
        axes.plot(*zip(*known), label="corrected for the model's known error", fillstyle="none",
                  zorder=4, **style.points(2))


def _draw_model(axes: Any, result: Mapping[str, Any], series: int, alone: bool) -> None:
    rows = result["rows"]
    t_over_tf, diffusion = _column(rows, "t_over_tf"), _column(rows, "diffusion")
    axes.errorbar(t_over_tf, diffusion, np.nan_to_num(_column(rows, "diffusion_error")),
                  label=result["model"], zorder=3, **style.points(series))
    if alone:
        _draw_alternatives(axes, rows)


def _draw_diffusion(axes: Any, result: Mapping[str, Any]) -> None:
    first = result["rows"][0]
    t_over_tf = _column(result["rows"], "t_over_tf")
    span = np.geomspace(t_over_tf.min() / 1.3, t_over_tf.max() * 1.3, 50)
    axes.plot(span, first["kinetic_diffusion"] * (span / first["t_over_tf"]) ** 1.5,
              label="kinetic theory", **style.line(0))
    models = result.get("models", [result])
    for series, model in enumerate(models, start=1):
        _draw_model(axes, model, series, len(models) == 1)
    axes.set(xlim=span[[0, -1]], ylabel=r"$D$ at the centre ($\hbar/m$)",
             title="Diffusion constant")


def _draw_rates(axes: Any, result: Mapping[str, Any]) -> None:
    rows = [row for row in result["rows"] if row["status"] == "ok"]
    t_over_tf, fitted = _column(rows, "t_over_tf"), _column(rows, "fitted_rate_per_s")
    axes.errorbar(t_over_tf, _column(rows, "rate_per_s"),
                  np.nan_to_num(_column(rows, "rate_error_per_s")), label="measured",
                  **{**style.points(0), "markersize": 5})
    if np.isfinite(fitted).any():
        axes.plot(t_over_tf, fitted, label=_law_label(result), fillstyle="none",
                  **{**style.points(1), "markersize": 11})
    missing = len(result["rows"]) - len(rows)
    axes.set(ylabel="decay rate (s$^{-1}$)",
             title=f"Rates, {result['model']}" + (f" ({missing} with no $D$)" if missing else ""))


def inference_figure(result: Mapping[str, Any]) -> Any:
    if not any(row["status"] == "ok" for row in result["rows"]):
        raise SpinhydroError("no row has a D, so there is nothing to draw")
    figure, panels = style.figure(1, 2, panel=(6.2, 4.8))
    _draw_diffusion(panels[0], result)
    _draw_rates(panels[1], result)
    panels[1].set_xlim(panels[0].get_xlim())
    for axes in panels:
        axes.set(xscale="log", yscale="log", xlabel="$T/T_F$ at the centre")
        style.plain_ticks(axes.xaxis)
        style.plain_ticks(axes.yaxis)
        axes.legend(loc="best")
    return figure
