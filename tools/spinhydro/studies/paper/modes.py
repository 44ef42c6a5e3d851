"""Figure 1: the slowest mode of the diffusion equation, and the variational bound."""
from __future__ import annotations

import math
from functools import partial
from typing import Any, Mapping, Sequence

import numpy as np

from ... import style
from ...common import Array
from ...program import query
from ...snapshot import Snapshot, load_snapshot
from .drawing import REDUCED
from .expected import EIGENVALUE
from .runner import INPUTS, Runner
from .study import MEASURED_RATE, Claim, Panel

_CASES = {"dilute": (), "dense": ("gas.beta=1", "gas.beta_t=0"), "sphere": ("trap.lambda=1",),
          "long": ("trap.lambda=0.1",), "wall": ("model.cutoff=2.1",),
          "long_wall": ("trap.lambda=0.1", "model.cutoff=2.1")}
_Z_REACH, _X_REACH = 1.8, 1.5  # of the maps, in l_z


def _sample(mode: Snapshot, field: Array, columns: int, rows: int) -> tuple[Array, Array, Array]:
    """z, x and the field on even spacings, in l_z, on both sides of the axis."""
    l_z = math.sqrt(2 * mode.input.temperature) / mode.input.number("trap.lambda")
    z, x = _Z_REACH * np.linspace(-1, 1, columns), _X_REACH * np.linspace(-1, 1, rows)
    along, across, values = mode.plane(field, "z", "rho")
    values = np.array([np.interp(z * l_z, along, row) for row in values])
    return z, x, np.array([np.interp(abs(x) * l_z, across, column) for column in values.T]).T


def _draw_polarisation(ax: Any, mode: Snapshot) -> Any:
    z, x, polarisation = _sample(mode, mode.fields["polarisation"], 161, 135)
    polarisation /= abs(polarisation).max()
    levels = np.linspace(-1, 1, 17)  # 15 lines between the extremes, as in the paper
    ax.contour(z, x, polarisation, levels[1:-1], colors="0.35", linewidths=0.6)
    return ax.contourf(z, x, polarisation, levels, cmap=style.DIVERGING, alpha=0.6)


def _draw_current(ax: Any, mode: Snapshot) -> None:
    """Lengths go as the square root, or the corona's current would not show."""
    current = mode.fields["spin_current"]
    z, x, along = _sample(mode, current[..., 1], 15, 15)
    outward = _sample(mode, current[..., 0], 15, 15)[2] * np.sign(x)[:, None]
    size = np.hypot(along, outward)
    root = np.where(size > size.max() / 400, np.sqrt(size * size.max()), np.nan)
    ax.quiver(z, x, along / root, outward / root, pivot="middle", width=0.005, scale=11, zorder=3)
    ax.plot([], [], "k", linestyle="none", marker=r"$\leftarrow$", markersize=14,
            label=r"current, length $\propto\sqrt{j}$")


def _draw_cloud(ax: Any, mode: Snapshot) -> None:
    angle, edge = np.linspace(0, 2 * np.pi, 200), math.sqrt(math.log(10))
    ax.plot(edge * np.cos(angle), edge * mode.input.number("trap.lambda") * np.sin(angle), "k:",
            linewidth=1.8, label="$n = n(0)/10$")


class Modes:
    def __init__(self, runner: Runner) -> None:
        self.folders = {name: runner.folder / f"mode_{name}" for name in _CASES}
        self.modes = {name: query("modes", INPUTS / "mode.ini", *keys, "--overwrite", "-o",
                                  self.folders[name].absolute()) for name, keys in _CASES.items()}

    def figures(self) -> Mapping[str, Sequence[Panel]]:
        return {"1_diffusion_mode": [partial(self._draw, "dilute", r"Dilute, $D\propto 1/n$"),
                                     partial(self._draw, "dense", "Dense, constant $D$")]}

    def claims(self) -> Sequence[Claim]:
        rate = {name: mode["reduced_rate"] for name, mode in self.modes.items()}
        bound = {name: mode["variational"] for name, mode in self.modes.items()}
        claim = partial(Claim, "Sec. III")
        asymptote = 100 / math.log(0.13 * 100)  # at λ = 0.1
        return [
            claim("variational Γ_red at “λ = 0”, a misprint for λ = 1", 12.1, 0.05,
                  bound["sphere"]),
            claim("variational Γ_red, λ = 0.4", 29.2, 0.05, bound["dilute"]),
            claim("Γ_red of the diffusion equation, λ = 0.4", 29, 0.5, rate["dilute"]),
            Claim("Sec. VIII", "Γ_red of the diffusion equation, quoted again", 22.9, 0.05,
                  rate["dilute"], "A misprint for 29.2.", expected=EIGENVALUE[0.4]),
            claim("Γ_red at λ = 0.1", 200, 10, rate["long"],
                  "The paper's is a rough figure, nearer the variational bound of "
                  f"{bound['long']:.4g}.", expected=EIGENVALUE[0.1]),
            claim("the same, from λ⁻²/log(0.13 λ⁻²)", round(asymptote), 0.5, rate["long"],
                  f"The formula lacks a factor 4, with which it gives {4 * asymptote:.0f}.",
                  expected=EIGENVALUE[0.1]),
            claim("Γ_red with a wall at 2.1 l⊥, λ = 0.4", MEASURED_RATE, 1, rate["wall"],
                  words="the measured rate"),
            claim("the same, λ = 0.1", MEASURED_RATE, 1, rate["long_wall"],
                  words="the measured rate"),
            claim("variational Γ_red at constant D", 2, 0.005, bound["dense"]),
            claim("Γ_red of the diffusion equation at constant D", 2, 0.005, rate["dense"]),
            claim("dilute over dense rate", 14.5, 0.5, rate["dilute"] / rate["dense"],
                  words="“almost a factor 15”"),
        ]

    def _draw(self, name: str, title: str, ax: Any) -> None:
        mode = load_snapshot(self.folders[name] / "snapshot.0000.h5")
        filled = _draw_polarisation(ax, mode)
        _draw_current(ax, mode)
        _draw_cloud(ax, mode)
        ax.set(xlabel="$z/l_z$", ylabel="$x/l_z$", aspect="equal", xlim=(-_Z_REACH, _Z_REACH),
               ylim=(-_X_REACH, _X_REACH),
               title=f"{title}: ${REDUCED}$ = {self.modes[name]['reduced_rate']:.2f}")
        if name == "dense":
            ax.figure.colorbar(filled, ax=ax, ticks=(-1, 0, 1), shrink=0.85,
                               label="polarisation $P$, scaled")
        else:
            style.legend_below(ax, 2, columnspacing=1, handlelength=1.6)
