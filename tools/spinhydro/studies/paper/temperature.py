"""The paper's Γ ∝ T², for one cloud at several temperatures, with D from kinetic theory."""
from __future__ import annotations

from typing import Any, Mapping, NamedTuple, Sequence

import numpy as np

from ... import style
from ...common import Array
from ...loading import Run
from . import fits
from .drawing import BAND, GUIDE, REDUCED, joined
from .expected import TEMPERATURE_POWER, Expected
from .runner import Runner
from .study import MEASURED_RATE, Claim, Panel

_T_OVER_TF = (8, 4, 2, 1)  # at the centre, which goes as T²
_FALLS = "D(0)/l_z² goes as T², but Γ_red falls as τ(0) ∝ T² grows."


class _Case(NamedTuple):
    label: str
    keys: Mapping[str, object]
    why: str = ""


_CASES = {
    "paper": _Case("spin, λ = 0.4, window 0 to 10",
                   {"lab.axial_hz": 200, "fit.window": (0, 10), "time.end": 10}),
    "spin": _Case("spin, λ = 0.045", {}, _FALLS),
    "ten_moment": _Case("ten moments, λ = 0.045", {"model.kind": "ten_moment"}, _FALLS),
    "boltzmann": _Case("Boltzmann, λ = 0.045",
                       {"model.kind": "boltzmann", "boltzmann.precision": 0.02}, _FALLS),
    "wall": _Case("diffusion with a wall, λ = 0.045",
                  {"model.kind": "diffusion", "model.cutoff": 2.1}),
}


def _lab(scan: Mapping[float, Run], name: str) -> Array:
    return np.array([run.summary["lab"][name] for run in scan.values()])


def _power(scan: Mapping[float, Run]) -> float:
    return fits.exponent(_lab(scan, "temperature_nk"), _lab(scan, "rate_per_s"))


class Temperature:
    def __init__(self, runner: Runner) -> None:
        self.scans = {name: runner.scan("cloud", "lab.t_over_tf", _T_OVER_TF, case.keys, name)
                      for name, case in _CASES.items()}
        # The same Boltzmann equation, solved in polynomials instead of by Monte Carlo.
        kinetic = runner.scan("cloud", "lab.t_over_tf", _T_OVER_TF, {"model.kind": "kinetic"},
                              "kinetic")
        self.expected = {**TEMPERATURE_POWER,
                         "boltzmann": Expected(_power(kinetic), 5e-3, "the `kinetic` model")}

    def figures(self) -> Mapping[str, Sequence[Panel]]:
        return {"12_temperature": [self._draw_rates, self._draw_reduced_rates]}

    def claims(self) -> Sequence[Claim]:
        paper = self.scans["paper"]
        return [
            Claim("Sec. VIII", "power of T in D(0) at fixed N", 3, 0.005,
                  fits.exponent(_lab(paper, "temperature_nk"), _lab(paper, "diffusion"))),
            *(Claim("Sec. VIII", f"power of T in Γ: {case.label}", 2, 0.1,
                    _power(self.scans[name]), case.why, "Γ ∼ T²",
                    self._noise() if name == "boltzmann" else 0, self.expected.get(name))
              for name, case in _CASES.items())]

    def _noise(self) -> float:
        scan = self.scans["boltzmann"]
        return fits.exponent_error(_lab(scan, "temperature_nk"),
                                   _lab(scan, "rate_error_per_s") / _lab(scan, "rate_per_s"))

    def _draw_rates(self, ax: Any) -> None:
        for series, (name, scan) in enumerate(self.scans.items()):
            t, rate = _lab(scan, "temperature_nk"), _lab(scan, "rate_per_s")
            ax.loglog(t / t[-1], rate / rate[-1], **joined(series),
                      label=f"{_CASES[name].label}: $T^{{{_power(scan):.2f}}}$")
        ax.plot(t / t[-1], (t / t[-1]) ** 2, **{**BAND, "linewidth": 9}, label="the paper: $T^2$")
        ax.set(xlabel="$T/T_1$, where $T_1$ has $T = T_F$ at the centre",
               ylabel=r"$\Gamma(T)/\Gamma(T_1)$", ylim=(0.9, 30),
               title=r"Decay rate at fixed $N = 2\cdot 10^5$")
        style.plain_ticks(ax.xaxis)
        style.plain_ticks(ax.yaxis)
        ax.legend(loc="upper left", handlelength=1.4, labelspacing=0.15)

    def _draw_reduced_rates(self, ax: Any) -> None:
        for series, (name, scan) in enumerate(self.scans.items()):
            ax.semilogx(list(scan), [run.decay.reduced_rate for run in scan.values()],
                        **joined(series), label=_CASES[name].label)
        ax.axhline(MEASURED_RATE, **GUIDE, label=f"measured: {MEASURED_RATE}")
        ax.set(xlabel="$T/T_F$ at the centre", ylabel=f"${REDUCED}$", ylim=(0, 50),
               title=rf"$\Gamma\propto T^2$ needs a constant ${REDUCED}$")
        style.plain_ticks(ax.xaxis)
        ax.legend(loc="upper right", handlelength=1.4, labelspacing=0.15)
