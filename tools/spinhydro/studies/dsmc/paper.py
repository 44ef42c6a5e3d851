"""The paper's Figs. 5 to 7, beside the Boltzmann equation's answer for the same D."""
from __future__ import annotations

import argparse
from pathlib import Path
from typing import Any, Mapping

import numpy as np

from ... import style
from ...loading import Run
from ..paper.drawing import BETA, TIME, dots, moment
from .runs import INPUTS, particles, save_figure, save_table, simulate

Pairs = Mapping[float, tuple[Run, Run]]  # spin hydrodynamics and particles, by beta

_AMPLITUDE = 0.4  # of the dipole. The paper gives none, and so early it hardly matters.
_PROFILED, _PROFILE_EVERY = 1, 2.5


def _pair(folder: Path, name: str, beta: float, count: float,
          keys: Mapping[str, object]) -> tuple[Run, Run]:
    path = INPUTS / "paper" / f"{name}.ini"
    shared: dict[str, object] = {**keys, "gas.beta": beta}
    return (simulate(folder / f"{name}_{beta:g}_spin", shared, path),
            simulate(folder / f"{name}_{beta:g}_dsmc", {**shared, **particles(count)}, path))


def _draw_dipoles(ax: Any, pairs: Pairs, gap: float, title: str) -> None:
    for series, (beta, (fluid, gas)) in enumerate(pairs.items()):
        ax.plot(fluid.history["t"], fluid.history["d_z"] / fluid.history["d_z"][0],
                color=style.COLOURS[series], linewidth=1.3)
        dots(ax, gas.history["t"], gas.history["d_z"] / gas.history["d_z"][0], series, gap,
             f"${BETA}$ = {beta:g}")
    ax.set(xlabel=TIME, ylabel="$d_z(t)/d_z(0)$", title=title, xlim=(0, None))
    style.legend_below(ax, 3, columnspacing=0.6, handlelength=1)


def _draw_profiles(ax: Any, fluid: Run, gas: Run) -> None:
    """Summed over each plane, since few particles lie on the axis itself."""
    for series, both in enumerate(list(zip(fluid.snapshots(), gas.snapshots()))[:4]):
        z = both[0].centres["z"]
        ours, theirs = ((shot.M * shot.volumes).sum(axis=1) / (z[1] - z[0]) for shot in both)
        ax.plot(z, ours, color=style.COLOURS[series], linewidth=1.3)
        dots(ax, z, theirs, series, 0.6, moment(both[1]))
    ax.set(xlabel="$z/x_0$", ylabel=r"$\int M\,dx\,dy$", xlim=(-8, 8),
           title=f"Fig. 6: profiles at ${BETA}$ = {_PROFILED}")
    style.legend_below(ax, 2, columnspacing=0.6, handlelength=1)


def _row(figure: str, beta: float, fluid: Run, gas: Run) -> list[str]:
    ours, theirs = (run.history["d_z"] / run.history["d_z"][0] for run in (fluid, gas))
    noise = gas.history["d_z_error"].max() / gas.history["d_z"][0]
    return [figure, f"{beta:g}", f"{np.abs(ours - theirs).max():.3f}", f"{noise:.3f}"]


def make(options: argparse.Namespace) -> None:
    folder, effort = options.output, options.effort
    sloshing = {beta: _pair(folder, "shifted", beta, 4e5 * effort,
                            {"output.snapshot_every": _PROFILE_EVERY * (beta == _PROFILED)})
                for beta in (1000, 5, 2, _PROFILED, 0.5)}
    decay = {beta: _pair(folder, "constant", beta, 1e6 * effort, {"init.amplitude": _AMPLITUDE})
             for beta in (0.5, 0.2, 0.1, 0.05)}
    canvas, axes = style.figure(1, 3, (4.8, 5.0))
    _draw_dipoles(axes[0], sloshing, 1, "Fig. 5: shifted clouds")
    _draw_profiles(axes[1], *sloshing[_PROFILED])
    _draw_dipoles(axes[2], decay, 0.5, "Fig. 7: a dipole at constant $D$")
    canvas.suptitle("lines: spin hydrodynamics      marks: the Boltzmann equation")
    save_figure(folder / "dsmc_paper.png", canvas)
    save_table(folder / "paper.md", ["figure", "β̄", "largest difference in d_z/d_z(0)", "noise"],
               [_row(figure, beta, *pair) for figure, pairs in (("5", sloshing), ("7", decay))
                for beta, pair in pairs.items()])
