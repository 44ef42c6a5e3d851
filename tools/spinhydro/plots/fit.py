"""A result of `spinhydro fit`: the data, the fitted curve and the residuals."""
from __future__ import annotations

from typing import Any, Mapping

import numpy as np

from .. import style
from ..common import SpinhydroError
from ..results import fitted_curve

CROWDED = 400  # points, above which markers shrink and error bars go


def _label(fit: Mapping[str, Any]) -> str:
    lines = [f"fit: {fit['model']}"]
    for name, symbol in (("rate", r"$\Gamma$"), ("omega", r"$\omega$"), ("offset", "offset")):
        if name in fit:
            error = fit[f"{name}_error"]
            lines.append(f"{symbol} = {fit[name]:.4g}" + (f" ± {error:.2g}" if error else ""))
    return "\n".join(lines)


def _verdict(fit: Mapping[str, Any]) -> str:
    goodness = f"$R^2$ = {fit['r_squared']:.4f}"
    if fit["reduced_chi_squared"] is not None:
        goodness = rf"$\chi^2$ = {fit['chi_squared']:.4g} for {fit['degrees_of_freedom']} d.o.f."
    return goodness + ("" if fit["describes_data"] else ": the model does not describe the data")


def fit_figure(fit: Mapping[str, Any]) -> Any:
    if "data" not in fit:
        raise SpinhydroError("the fit was saved without its data: use `spinhydro fit -o FILE.json`")
    x, y, error = (np.array(fit["data"][name], dtype=float) for name in ("x", "y", "error"))
    figure, (above, below) = style.figure(2, 1, panel=(7.2, 3.0))
    above.get_gridspec().set_height_ratios([5, 2])
    above.sharex(below)
    above.tick_params(labelbottom=False)
    crowded = len(x) > CROWDED
    look = {**style.points(0), "markersize": 1.5 if crowded else 4.5, "elinewidth": 1, "capsize": 0,
            "yerr": error if len(error) and not crowded else None, "rasterized": crowded}
    shown = f"{len(x)} of {fit['points']}" if len(x) < fit["points"] else str(len(x))
    above.errorbar(x, y, label=f"{shown} points", **look)
    below.errorbar(x, y - fitted_curve(fit, x), **look)
    radians = fit.get("omega", 0) * (x[-1] - x[0])
    fine = np.linspace(x[0], x[-1], int(min(1000 + 5 * radians, 200000)))
    above.plot(fine, fitted_curve(fit, fine), color=style.COLOURS[1], label=_label(fit), zorder=3)
    below.axhline(0, color=style.COLOURS[1], zorder=3)
    above.set(ylabel=style.plain(fit["y"]), title=_verdict(fit))
    below.set(xlabel=style.plain(fit["x"]), ylabel="residual")
    if "omega" in fit:  # an oscillation leaves no corner free
        above.legend(loc="upper left", bbox_to_anchor=(1, 1))
        figure.set_figwidth(9.6)
    else:
        above.legend(loc="best")
    return figure
