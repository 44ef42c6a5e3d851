"""A result of `spinhydro fit`: the data, the fitted curve and the residuals."""
from __future__ import annotations

import re
from typing import Any, Mapping

import numpy as np

from .. import style
from ..common import Array, SpinhydroError
from ..display import measure
from ..results import fitted_curve

CROWDED = 400  # points, above which markers shrink and error bars go
SYMBOLS = {"rate": r"$\Gamma$", "omega": r"$\omega$", "rate_2": r"$\Gamma_2$",
           "omega_2": r"$\omega_2$", "rate_3": r"$\Gamma_3$", "offset": "offset", "drift": "drift"}


def shot_look(series: int, count: int, error: Array) -> dict[str, Any]:
    """Keywords with which `errorbar` draws measured shots."""
    crowded = count > CROWDED
    return {**style.points(series), "markersize": 1.5 if crowded else 4.5, "elinewidth": 1,
            "capsize": 0, "rasterized": crowded,
            "yerr": error if np.isfinite(error).any() and not crowded else None}


def label_with_unit(name: str, unit: str | None) -> str:
    """A column's name with its unit in brackets, once: `separation_um` is "separation (µm)"."""
    if not unit or re.search(r"[(\[/]", name):
        return style.plain(name)
    stem = re.sub(f"[_ ]{re.escape(unit)}$", "", name)
    return style.plain(f"{stem} ({re.sub('^u(?=[msKV]$)', 'µ', unit)})")


def _label(fit: Mapping[str, Any]) -> str:
    return "\n".join([f"fit: {fit['model']}",
                      *(f"{symbol} = {measure(fit[name], fit[f'{name}_error'])}"
                        for name, symbol in SYMBOLS.items() if name in fit)])


def _verdict(fit: Mapping[str, Any]) -> str:
    goodness = f"$R^2$ = {fit['r_squared']:.4f}"
    if fit["reduced_chi_squared"] is not None:
        goodness = rf"$\chi^2$ = {fit['chi_squared']:.4g} for {fit['degrees_of_freedom']} d.o.f."
    return goodness + ("" if fit["describes_data"] else ": the model does not describe the data")


def _axis_label(fit: Mapping[str, Any], role: str) -> str:
    units = [each["unit"] for each in fit.get("columns", ()) if each["role"] == role]
    return label_with_unit(fit[role], units[0] if units else None)


def _draw_rejected(axes: Any, x: Array, y: Array, label: str | None = None) -> None:
    """A failed shot can have any value, so one beyond the axes is drawn on their edge."""
    low, high = axes.get_ylim()
    axes.plot(x, np.clip(y, low, high), "x", color=style.COLOURS[2], markeredgewidth=2,
              clip_on=False, label=label)
    axes.set_ylim(low, high)


def fit_figure(fit: Mapping[str, Any]) -> Any:
    if "data" not in fit:
        raise SpinhydroError("the fit was saved without its data: use `spinhydro fit -o FILE.json`")
    x, y, error = (np.array(fit["data"][name], dtype=float) for name in ("x", "y", "error"))
    figure, (above, below) = style.figure(2, 1, panel=(9.6, 3.0))
    above.get_gridspec().set_height_ratios([5, 2])
    above.sharex(below)
    above.tick_params(labelbottom=False)
    look = shot_look(0, len(x), error)
    shown = f"{len(x)} of {fit['points']}" if len(x) < fit["points"] else str(len(x))
    above.errorbar(x, y, label=f"{shown} points", **look)
    below.errorbar(x, y - fitted_curve(fit, x), **look)
    radians = max(fit.get("omega", 0), fit.get("omega_2", 0)) * (x[-1] - x[0])
    fine = np.linspace(x[0], x[-1], int(min(1000 + 5 * radians, 200000)))
    above.plot(fine, fitted_curve(fit, fine), color=style.COLOURS[1], label=_label(fit), zorder=3)
    below.axhline(0, color=style.COLOURS[1], zorder=3)
    if (fit["data"].get("rejected") or {}).get("x"):
        x, y = (np.array(fit["data"]["rejected"][name], dtype=float) for name in "xy")
        _draw_rejected(above, x, y, f"{len(x)} left out")
        _draw_rejected(below, x, y - fitted_curve(fit, x))
    above.set(ylabel=_axis_label(fit, "y"), title=_verdict(fit))
    below.set(xlabel=_axis_label(fit, "x"), ylabel="residual")
    above.legend(loc="upper left", bbox_to_anchor=(1, 1), handlelength=1.5)
    return figure
