"""A result of `spinhydro transport`: the uniform gas's coefficients against T/T_F."""
from __future__ import annotations

from typing import Any, Mapping

import numpy as np

from .. import style
from ..common import SpinhydroError

PANELS = (("diffusion", "Spin diffusion", r"$D\ (\hbar/m)$"),
          ("viscosity", "Shear viscosity", r"$\eta\ (\hbar n)$"),
          ("conductivity", "Heat conduction", r"$\kappa\ (\hbar k_B n/m)$"))
CRITICAL = 0.167  # the unitary gas's T_c / T_F
WIDEST = 400  # a table goes on to the far corona, where every curve is a straight line


def transport_figure(result: Mapping[str, Any]) -> Any:
    if not result.get("rows"):
        raise SpinhydroError("there is only one T/T_F to draw: give `transport` a --range")
    coldest = result["rows"][0]["t_over_tf"]
    rows = [row for index, row in enumerate(result["rows"])
            if index < 2 or row["t_over_tf"] <= WIDEST * coldest]
    t_over_tf = np.array([row["t_over_tf"] for row in rows])
    unitary = all(row["inverse_kfa"] == 0 for row in rows)
    figure, panels = style.figure(1, len(PANELS), panel=(4.6, 4.3))
    for axes, (name, title, label) in zip(panels, PANELS):
        if result["eos"] != "classical":
            axes.plot(t_over_tf, [row[name] for row in rows], label="Fermi gas", **style.line(0))
        axes.plot(t_over_tf, [row[f"classical_{name}"] for row in rows], label="classical gas",
                  **style.line(1))
        if unitary and coldest < CRITICAL:
            axes.axvspan(coldest, CRITICAL, color="0.92", label="superfluid, left out")
        axes.set(xscale="log", yscale="log", xlim=t_over_tf[[0, -1]], xlabel="$T/T_F$",
                 ylabel=label, title=title)
        style.plain_ticks(axes.xaxis)
        style.plain_ticks(axes.yaxis)
    panels[0].legend(loc="lower right")
    fixed = len({row["inverse_kfa"] for row in rows}) == 1
    figure.suptitle("Kinetic theory of the uniform gas, " + (
        "at unitarity" if unitary else
        f"at $1/k_Fa$ = {result['inverse_kfa']:.3g}" if fixed else "at one $T$ and $a$"))
    return figure
