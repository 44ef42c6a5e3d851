"""Figures 2 to 4: a blob of magnetisation spreads in a uniform gas."""
from __future__ import annotations

from functools import partial
from typing import Any, Mapping, Sequence

import numpy as np

from ... import style
from ...common import Array
from ...loading import Run
from ...snapshot import Snapshot
from . import fits
from .drawing import BETA, GUIDE, TIME, dots, magnetisation_profiles, moment
from .runner import Runner
from .study import Claim, Panel

_DRAWN = (1000, 1, 0.5, 0.2, 0.1)
_SCANNED = (*_DRAWN, 10, 0.05, 0.01, 0.001)
_SMALL = 0.05
_SLOPE_FROM = 2.75  # D is read off the last unit of time


def _exact_growth(t: Array, diffusion: Any, temperature: float) -> Array:
    """Of <r²> in the linear response."""
    tau = diffusion / temperature
    growth: Array = 6 * diffusion * (t + tau * np.expm1(-t / tau))
    return growth


def _growth(run: Run, start: float, end: float = np.inf) -> tuple[Array, Array]:
    t, r2 = run.history["t"], run.history["r2"]
    inside = (start <= t) & (t <= end)
    return t[inside], r2[inside] - r2[0]


def _extracted_diffusion(run: Run) -> float:
    t, growth = _growth(run, _SLOPE_FROM)
    return float((growth[-1] - growth[0]) / (t[-1] - t[0]) / 6)


def _gaussian(snapshot: Snapshot) -> tuple[Array, Array]:
    """The diffusion equation's M, along the row of cells that lies nearest to the axis."""
    across = sum(np.min(snapshot.centres[axis] ** 2) for axis in snapshot.axes if axis != "z")
    width = 1 + 4 * snapshot.input.number("gas.beta") * snapshot.time
    z = snapshot.centres["z"]
    peak = snapshot.input.number("init.amplitude") / width ** 1.5
    return z, peak * np.exp(-(z ** 2 + across) / width)


class Box:
    def __init__(self, runner: Runner) -> None:
        self.spreading = runner.scan("box", "gas.beta", _SCANNED, {"output.snapshot_every": 0})
        self.profiles = runner.scan("box", "gas.beta", (1000, 0.1), tag="profiles")
        self.diffusive, self.early = (
            list(runner.scan("box", "gas.beta", [_SMALL],
                             {"time.end": 4 * every, "output.snapshot_every": every},
                             tag)[_SMALL].snapshots())
            for every, tag in ((0.5, "gaussian"), (0.05, "current")))
        self.temperature = self.spreading[_SMALL].temperature

    def figures(self) -> Mapping[str, Sequence[Panel]]:
        return {"2_box_spreading": [self._draw_radius, self._draw_diffusion],
                "3_box_profiles": [partial(self._draw_profiles, 1000, "Ballistic front"),
                                   partial(self._draw_profiles, 0.1, "Diffusion"),
                                   self._draw_gaussian],
                "4_box_current": [self._draw_current]}

    def claims(self) -> Sequence[Claim]:
        last, early = self.diffusive[-1], self.early[2]
        off_gaussian = last.profile(last.M, "z")[1].max() / _gaussian(last)[1].max()
        built_up = fits.scale(early.profile(early.fick_current["z"], "z")[1],
                              early.profile(early.j_M["z"], "z")[1])
        return [
            Claim("Fig. 2", "power of t in the growth of ⟨r²⟩, β̄ = 1000", 2, 0.05,
                  fits.exponent(*_growth(self.spreading[1000], 1, 3)), words="“quadratically”"),
            Claim("Fig. 2", "the same, β̄ = 0.01", 1, 0.05,
                  fits.exponent(*_growth(self.spreading[0.01], 1, 3)), words="“linear”"),
            *(Claim("Fig. 2", f"extracted D/β̄, β̄ = {beta:g}", 1, 0.01,
                    _extracted_diffusion(self.spreading[beta]) / beta, words="D = β̄")
              for beta in (0.1, 0.001)),
            Claim("Fig. 3", f"peak of M over the Gaussian's, β̄ = {_SMALL}, t = {last.time:g}",
                  1, 0.05, off_gaussian, words="“consistent with diffusion”"),
            Claim("Fig. 4", "time for the current to build up, in τ", 1, 0.1,
                  -early.time / np.log1p(-built_up) / (_SMALL / self.temperature),
                  words="“set by the relaxation time”"),
        ]

    def _draw_radius(self, ax: Any) -> None:
        for series, beta in enumerate(_DRAWN):
            history = self.spreading[beta].history
            dots(ax, history["t"], history["r2"], series, 0.25, f"${BETA}$ = {beta:g}")
            t = np.linspace(0, history["t"][-1])
            ax.plot(t, history["r2"][0] + _exact_growth(t, beta, self.temperature), **GUIDE,
                    label="exact, small amplitude" if beta == _DRAWN[-1] else None)
        ax.set(xlabel=TIME, ylabel=r"$\langle r^2\rangle/x_0^2$", xlim=(0, None), ylim=(0, None),
               title="From free expansion to diffusion")
        ax.legend()

    def _draw_diffusion(self, ax: Any) -> None:
        ax.loglog(list(self.spreading), list(map(_extracted_diffusion, self.spreading.values())),
                  **style.points(1), label="spin hydrodynamics")
        beta = np.geomspace(min(_SCANNED) / 2, 2 * max(_SCANNED), 100)
        t = _growth(self.spreading[_SMALL], _SLOPE_FROM)[0][[0, -1]]
        growth = _exact_growth(t[:, None], beta, self.temperature)
        ax.plot(beta, beta, "--", **GUIDE, label=f"$D = {BETA}$")
        ax.plot(beta, np.diff(growth, axis=0)[0] / np.diff(t) / 6, **GUIDE,
                label="exact, small amplitude")
        ax.set(xlabel=f"${BETA}$", ylabel=r"$D = \frac{1}{6}\,d\langle r^2\rangle/dt$",
               xlim=beta[[0, -1]], ylim=(beta[0], 10),
               title=f"Slope between {TIME} = {t[0]:g} and {t[1]:g}")
        ax.legend(loc="lower right")

    def _draw_profiles(self, beta: float, title: str, ax: Any) -> None:
        magnetisation_profiles(ax, self.profiles[beta].snapshots(), 0.2)
        ax.set(xlim=(0, 5), title=f"{title}, ${BETA}$ = {beta:g}")
        ax.legend()

    def _draw_gaussian(self, ax: Any) -> None:
        for series, snapshot in enumerate(self.diffusive):
            dots(ax, *snapshot.profile(snapshot.M, "z"), series, 0.2, moment(snapshot))
            ax.plot(*_gaussian(snapshot), **GUIDE,
                    label="diffusion equation" if snapshot is self.diffusive[-1] else None)
        ax.set(xlabel="$z/x_0$", ylabel="$M/n(0)$ on the axis", xlim=(0, 3),
               title=f"Against the Gaussian, ${BETA}$ = {_SMALL}")
        ax.legend()

    def _draw_current(self, ax: Any) -> None:
        for series, snapshot in enumerate(self.early):
            dots(ax, *snapshot.profile(1e3 * snapshot.j_M["z"], "z"), series, 0.1, moment(snapshot))
            ax.plot(*snapshot.profile(1e3 * snapshot.fick_current["z"], "z"), linewidth=1,
                    color=style.line(series)["color"],
                    label="Fick's law, at each time" if snapshot is self.early[-1] else None)
        ax.set(xlabel="$z/x_0$", ylabel=r"$10^3\,j_{M,z}$ on the axis", xlim=(0, 3),
               ylim=(-0.2, None), title=f"The current builds up to Fick's law, ${BETA}$ = {_SMALL}")
        ax.legend()
