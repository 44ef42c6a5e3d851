"""Figure 9: the spin current across the cloud, where Fick's law gives way."""
from __future__ import annotations

from typing import Any, Mapping, Sequence

import numpy as np

from ... import style
from ...common import Array
from ...program import query
from ...snapshot import Snapshot
from . import fits
from .drawing import BETA_T, GUIDE, dots, dotted_curve, moment
from .expected import VELOCITY_POWER
from .runner import INPUTS, Runner
from .study import Claim, Panel

_BETA_T = 0.05
_REACH = 4  # of the figure
_PARABOLA = (1.0, 1.5)  # where w is fitted: from l_x, as the paper says, to before it levels off


def _across(snapshot: Snapshot, field: Array) -> tuple[Array, Array]:
    """A z component at z = 0, per unit of the start's amplitude, and turned to be positive."""
    rho, values = snapshot.profile(field, "rho")
    return rho[rho < _REACH], -values[rho < _REACH] / snapshot.input.number("init.amplitude")


def _velocity_to_fit(snapshot: Snapshot) -> tuple[Array, Array]:
    rho = np.linspace(*_PARABOLA)
    return rho, np.interp(rho, *_across(snapshot, snapshot.w["z"]))


class Corona:
    def __init__(self, runner: Runner) -> None:
        run = runner.scan("kinetic", "gas.beta_t", [_BETA_T],
                          {"time.end": 0.75, "output.snapshot_every": 0.25}, "corona")[_BETA_T]
        self.snapshots = list(run.snapshots())[1:]
        first = self.snapshots[0]
        self.rho, self.current = _across(first, first.j_M["z"])
        self.fick = _across(first, first.fick_current["z"])[1]
        # n D is constant, so the current of P = z / (1 + R³) at z = 0 has the shape of P / z.
        width = query("modes", INPUTS / "mode.ini")["d_rho"] / run.number("trap.lambda")
        shape = 1 / (1 + (self.rho / width) ** 3)
        self.variational = shape * fits.scale(shape, self.fick)

    def figures(self) -> Mapping[str, Sequence[Panel]]:
        return {"9_corona": [self._draw_current, self._draw_velocity]}

    def claims(self) -> Sequence[Claim]:
        return [
            Claim("Fig. 9", "j_M over the variational current at ρ = 2, t = 0.25", 0, 0.5,
                  float(np.interp(2, self.rho, self.current / self.variational)),
                  words="“significantly smaller”"),
            Claim("Fig. 9", "power of ρ in w, from ρ = 1 to 1.5, t = 0.75", 2, 0.2,
                  fits.exponent(*_velocity_to_fit(self.snapshots[-1])),
                  "Fick's w ∝ e^(ρ²)/(1 + ρ²) is no power law, and inertia caps it: a parabola "
                  "only passes near it.", words="w ∝ x²", expected=VELOCITY_POWER),
        ]

    def _draw_current(self, ax: Any) -> None:
        dots(ax, self.rho, self.current, 1, 0.15, "spin hydrodynamics")
        ax.plot(self.rho, self.fick, **style.line(0), label="Fick's law")
        ax.plot(self.rho, self.variational, "--", **GUIDE, label="variational, scaled")
        ax.set(xlabel=r"$\rho/x_0$", ylabel="$-j_{M,z}/A$ at $z = 0$", xlim=(0, _REACH),
               title=f"Spin current, ${BETA_T}$ = {_BETA_T}, {moment(self.snapshots[0])}")
        ax.legend()

    def _draw_velocity(self, ax: Any) -> None:
        for series, snapshot in enumerate(self.snapshots):
            dotted_curve(ax, *_across(snapshot, snapshot.w["z"]), series, 0.15, moment(snapshot))
        top = 1.2 * ax.get_ylim()[1]
        rho, w = _velocity_to_fit(self.snapshots[-1])
        ax.plot(self.rho, fits.scale(rho ** 2, w) * self.rho ** 2, "--", **GUIDE,
                label=r"$w\propto\rho^2$")
        ax.set(xlabel=r"$\rho/x_0$", ylabel="$-w_z/A$ at $z = 0$", xlim=(0, _REACH), ylim=(0, top),
               title="Spin velocity")
        ax.legend(loc="upper left", handlelength=1.8)
