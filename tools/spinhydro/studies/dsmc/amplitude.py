"""The amplitude at which a fit by linear response gets D wrong by 2%."""
from __future__ import annotations

import argparse
import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Mapping

import numpy as np

from ... import style
from ...common import Array
from .runs import particles, save_figure, save_table, simulate

_BIAS = 0.02
_LAMBDA, _RADIUS = 0.4, 2.5  # l_z = sqrt(2 T) / omega_z
_FERMI = {"gas.eos": "fermi", "gas.t_over_tf": 0.25}
# Sizes, each with the millions of particles that it needs. A size is z0 / l_z, or the largest P.
_SIZES = {"shifted": ((0.2, 3), (0.4, 1), (0.6, 0.5)), "dipole": ((0.45, 3), (0.95, 1.5))}


@dataclass(frozen=True)
class Gas:
    name: str
    beta_t: float
    keys: Mapping[str, object]


_GASES = (Gas("classical", 0.2, {}), Gas("$T/T_F$ = 0.25", 0.6, _FERMI))


@dataclass(frozen=True)
class Series:
    """The bias of ln D that each size leaves, and the line offset + slope size² through them."""

    sizes: Array
    bias: Array
    error: Array

    def fit(self) -> tuple[Array, Array]:
        """The offset and the slope, and their errors."""
        design = np.column_stack([np.ones_like(self.sizes), self.sizes**2]) / self.error[:, None]
        covariance = np.linalg.inv(design.T @ design)
        return covariance @ design.T @ (self.bias / self.error), np.sqrt(np.diag(covariance))


def _measure(folder: Path, gas: Gas, start: str, effort: float) -> Series:
    keys = {**gas.keys, "gas.beta_t": gas.beta_t, "init.kind": start, "output.history_every": 0}
    linear, stiffer = (simulate(folder / "linear", {**keys, "model.kind": "kinetic",
                                                    "kinetic.tolerance": 0.001,
                                                    "gas.beta_t": factor * gas.beta_t}).decay.rate
                       for factor in (1, 1.02))
    power = math.log(stiffer / linear) / math.log(1.02)  # d ln rate / d ln D
    decays = [simulate(folder / f"{start}_{gas.beta_t:g}_{size:g}",
                       {**keys, **particles(1e6 * millions * effort, seed),
                        "init.z0": size * _RADIUS, "init.amplitude": 2 * _LAMBDA * size}).decay
              for seed, (size, millions) in enumerate(_SIZES[start], start=1)]
    return Series(np.array([size for size, _ in _SIZES[start]]),
                  np.array([math.log(decay.rate / linear) / power for decay in decays]),
                  np.array([decay.rate_error / decay.rate / power for decay in decays]))


def _draw(ax: Any, index: int, name: str, series: Series) -> None:
    (offset, slope), _ = series.fit()
    sizes = np.linspace(0, 1.05 * series.sizes[-1])
    ax.plot(sizes, 100 * (offset + slope * sizes**2), linewidth=1.2, **style.line(index))
    ax.errorbar(series.sizes, 100 * series.bias, 100 * series.error, label=name,
                **style.points(index))


def make(options: argparse.Namespace) -> None:
    canvas, axes = style.figure(1, 2)
    rows = []
    for ax, start, label in zip(axes, _SIZES, ("$z_0/l_z$", r"largest polarisation, $A/2\lambda$")):
        for index, gas in enumerate(_GASES):
            series = _measure(options.output, gas, start, options.effort)
            _draw(ax, index, gas.name, series)
            (offset, slope), (offset_error, slope_error) = series.fit()
            rows.append([start, gas.name.replace("$", ""), f"{offset:+.1%} ± {offset_error:.1%}",
                         f"{slope:+.3f} ± {slope_error:.3f}",
                         f"{math.sqrt(_BIAS / abs(slope)):.2f}" if abs(slope) > _BIAS else "none"])
        ax.axhspan(-100 * _BIAS, 100 * _BIAS, color="0.87", linewidth=0, zorder=0)
        ax.set(xlabel=label, ylabel="bias of $D$, %", xlim=(0, None), title=f"the start {start}")
        ax.legend()
    save_figure(options.output / "dsmc_amplitude.png", canvas)
    save_table(options.output / "amplitude.md",
               ["start", "gas", "bias at size 0", "bias over size²", "size for 2%"], rows)
