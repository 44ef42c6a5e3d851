"""Figures 5 and 6: two shifted clouds slosh through each other."""
from __future__ import annotations

from functools import partial
from typing import Any, Mapping, Sequence

import numpy as np

from . import fits
from .drawing import BETA, GUIDE, TIME, dots, joined, magnetisation_profiles
from .expected import OVERSHOOT
from .runner import Runner
from .study import Claim, Panel

_FREE, _DAMPED = 1000, 1
_HALF_PERIOD = 7.5  # to the last snapshot before it


class Sloshing:
    def __init__(self, runner: Runner) -> None:
        self.runs = runner.scan("shifted", "gas.beta", (_FREE, 5, 2, _DAMPED, 0.5),
                                {"output.snapshot_every": 0})
        self.profiles = runner.scan("shifted", "gas.beta", (_FREE, _DAMPED),
                                    {"time.end": _HALF_PERIOD}, "profiles")

    def figures(self) -> Mapping[str, Sequence[Panel]]:
        return {"5_sloshing": [self._draw_dipole],
                "6_sloshing_profiles": [partial(self._draw_profiles, beta)
                                        for beta in self.profiles]}

    def claims(self) -> Sequence[Claim]:
        t, d_z = (self.runs[_FREE].history[name] for name in ("t", "d_z"))
        half_period = fits.first_crossing(t, -d_z, 0) - fits.first_crossing(t, d_z, 0)
        damped = self.runs[_DAMPED].history
        return [
            Claim("Fig. 5", "frequency of free sloshing", 0.4, 0.004, np.pi / half_period),
            Claim("Fig. 6", "overshoot of d_z/d_z(0) at β̄ = 1, t = 10", 0, 0.01,
                  -float(np.interp(10, damped["t"], damped["d_z"] / damped["d_z"][0])),
                  "True at early times only: d″ + d′/τ + λ²d = 0 is overdamped below "
                  "β̄ = T/2λ = 0.625.", words="“strictly decaying”", expected=OVERSHOOT),
        ]

    def _draw_dipole(self, ax: Any) -> None:
        for series, (beta, run) in enumerate(self.runs.items()):
            dots(ax, run.history["t"], run.history["d_z"], series, 1, f"${BETA}$ = {beta:g}",
                 **({} if beta == _FREE else joined(series)))
        free = self.runs[_FREE]
        t = free.history["t"]
        ax.plot(t, 2 * free.number("init.z0") * np.cos(free.number("trap.lambda") * t), **GUIDE,
                label=r"$2z_0\cos\,\omega_z t$")
        ax.set(xlabel=TIME, ylabel="spin dipole $d_z/x_0$", xlim=(0, t[-1]), ylim=(-4.5, 6.9),
               title="From sloshing to diffusion")
        ax.legend(ncol=3, loc="upper center", columnspacing=1, handlelength=1.8)

    def _draw_profiles(self, beta: float, ax: Any) -> None:
        magnetisation_profiles(ax, self.profiles[beta].snapshots(), 0.8)
        ax.set(xlim=(-8, 8), ylim=(-0.5, 0.5), title=f"Shifted clouds, ${BETA}$ = {beta:g}")
        if beta == _DAMPED:
            ax.legend(loc="center left", bbox_to_anchor=(1, 0.5), handlelength=1.6)
