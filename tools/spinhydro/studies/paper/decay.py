"""Figures 7 and 8: the decay of a spin dipole, and how its rate depends on window and amplitude."""
from __future__ import annotations

import math
from functools import partial
from typing import Any, Mapping, Sequence

import numpy as np

from ... import style
from ...common import Array
from ...loading import Run
from . import fits
from .drawing import BAND, BETA, BETA_T, GUIDE, REDUCED, TIME, dots, joined
from .expected import RATE_RATIO, REDUCED_RATE, exact
from .runner import Runner
from .study import MEASURED_RATE, Claim, Panel

Scan = Mapping[float, Run]

_BETAS, _BETA_TS = (0.5, 0.2, 0.1, 0.05), (0.2, 0.1, 0.05, 0.02)
_AMPLITUDES = (0.02, 0.05, 0.1, 0.2, 0.5)
_TRAPS = {0.4: "kinetic", 0.25: "kinetic_long"}
_WHOLE_DECAY = {"time.end": "auto", "fit.window": "auto"}
_PAPER_RATE, _PAPER_ERROR = 11, 1
# The experiment fixes the product of β_T and Γ_red. Its 11.3 assumes kinetic theory's β_T.
_MEASURED_PRODUCT = MEASURED_RATE * 3 / (16 * math.sqrt(math.pi))
_CLIMBS = "The rate climbs with time (figure 10)."


def _fall(run: Run, t: Array) -> Array:
    """-ln(d_z / d_z(0)), where d_z is still positive."""
    left = np.interp(t, run.history["t"], run.history["d_z"] / run.history["d_z"][0])
    fall: Array = -np.log(np.where(left > 0, left, np.nan))
    return fall


def _times(opens: float, closes: float) -> Array:
    return opens + (closes - opens) * (np.arange(1000) + 0.5) / 1000


def window_rate(run: Run, opens: float, closes: float) -> float:
    """The rate that the run would have reported with this fit.window."""
    t = _times(opens, closes)
    return fits.slope(t, _fall(run, t))


def _oscillator_rate(run: Run, beta: float) -> float:
    """In the run's window, of d″ + d′/τ + λ²d = 0 from rest, which is exact at constant D."""
    t = _times(*run.decay.window)
    fast, slow = np.sort(np.roots([1, run.temperature / beta, run.number("trap.lambda") ** 2]))
    return fits.slope(t, -np.log((fast * np.exp(slow * t) - slow * np.exp(fast * t)) / fast))


def _reduced_rate(scan: Scan, window: tuple[float, float] | None = None) -> float:
    """As the paper finds it: the slope of the rate against D(0), through the origin."""
    rates = [window_rate(run, *window) if window else run.decay.rate for run in scan.values()]
    return fits.scale(np.array([run.rate_unit for run in scan.values()]), np.array(rates))


def _implied_diffusion(scan: Scan) -> float:
    """The β_T at which this model decays as fast as the experiment did."""
    return _MEASURED_PRODUCT / _reduced_rate(scan)


def _draw_curves(scan: Scan, symbol: str, title: str, ax: Any) -> None:
    for series, (value, run) in enumerate(scan.items()):
        t = run.history["t"][run.history["t"] <= run.decay.window[1]]
        fall = _fall(run, t)
        dots(ax, t, np.exp(-fall), series, 0.5, f"${symbol}$ = {value:g}")
        ax.plot(t, np.exp(-run.decay.rate * (t - t.mean()) - fall.mean()), "--", **GUIDE,
                label="exponential fits" if series == len(scan) - 1 else None)
    ax.set(xlabel=TIME, ylabel="$d_z(t)/d_z(0)$", xlim=(0, t[-1]), ylim=(0, 1.2), title=title)
    ax.legend(loc="lower left", handlelength=1.8, labelspacing=0.25)


def _draw_rates(scan: Scan, symbol: str, ours: str, reduced: float, ax: Any) -> tuple[Array, Array]:
    """Returns the paper's line, on which the reduced rate is `reduced`."""
    ax.plot(list(scan), [run.decay.rate for run in scan.values()], **style.points(1),
            label=f"spin hydrodynamics: ${REDUCED}$ = {ours}")
    largest, run = max(scan.items())
    x = np.array([0, 1.1 * largest])
    line = reduced * run.rate_unit * x / largest
    ax.plot(x, line, "--", **GUIDE, label=f"the paper: ${REDUCED}$ = {reduced:g}")
    ax.set(xlabel=f"${symbol}$", ylabel=r"decay rate $\Gamma/\omega_\perp$", xlim=x,
           title=rf"Rate at $\lambda$ = {run.number('trap.lambda'):g}, "
                 f"fitted over {TIME} = 0 to {run.decay.window[1]:g}")
    ax.set_ylim(0, 1.35 * line[-1])
    return x, line


def _draw_paper_band(ax: Any) -> None:
    ax.axhspan(_PAPER_RATE - _PAPER_ERROR, _PAPER_RATE + _PAPER_ERROR, **BAND,
               label=f"the paper: {_PAPER_RATE} ± {_PAPER_ERROR}")
    ax.set_ylabel(f"${REDUCED}$")


class ConstantDecay:
    def __init__(self, runner: Runner) -> None:
        self.runs = runner.scan("constant", "gas.beta", _BETAS)

    def figures(self) -> Mapping[str, Sequence[Panel]]:
        return {"7_decay_constant": [partial(_draw_curves, self.runs, BETA, "Constant $D$"),
                                     self._draw_rates]}

    def claims(self) -> Sequence[Claim]:
        return [Claim("Fig. 7", f"Γ_red at constant D, β̄ = {beta:g}", 2, 0.1,
                      run.decay.reduced_rate, "Inertia: d″ + d′/τ + λ²d = 0.", "2, “very good”",
                      expected=exact(_oscillator_rate(run, beta) / run.rate_unit))
                for beta, run in sorted(self.runs.items())]

    def _draw_rates(self, ax: Any) -> None:
        beta, run = min(self.runs.items())
        x, _ = _draw_rates(self.runs, BETA, f"{run.decay.reduced_rate:.2f} at ${BETA}$ = {beta}", 2,
                           ax)
        betas = np.linspace(*x)[1:]
        ax.plot(betas, [_oscillator_rate(run, each) for each in betas], **GUIDE,
                label="exact, with inertia")
        ax.legend(loc="upper left", handlelength=1.8)


class KineticDecay:
    def __init__(self, runner: Runner) -> None:
        self.early = {trap: runner.scan(name, "gas.beta_t", _BETA_TS)
                      for trap, name in _TRAPS.items()}
        self.whole = {trap: runner.scan(name, "gas.beta_t", _BETA_TS[::-1], _WHOLE_DECAY, "whole")
                      for trap, name in _TRAPS.items()}
        self.amplitudes = {beta_t: self._scan_amplitude(runner, beta_t) for beta_t in (0.05, 0.02)}

    def _scan_amplitude(self, runner: Runner, beta_t: float) -> Scan:
        small = self.whole[0.4][beta_t]
        return {small.number("init.amplitude"): small,
                **runner.scan("kinetic", "init.amplitude", _AMPLITUDES,
                              {**_WHOLE_DECAY, "gas.beta_t": beta_t}, f"beta_t_{beta_t}")}

    def figures(self) -> Mapping[str, Sequence[Panel]]:
        return {"8_decay_kinetic": [panel for trap, scan in self.early.items() for panel in (
                    partial(_draw_curves, scan, BETA_T, rf"$D\propto 1/n$, $\lambda$ = {trap}"),
                    partial(self._draw_rates, trap))],
                "10_fit_window": [self._draw_running_rate, self._draw_windows],
                "11_amplitude": [self._draw_amplitudes]}

    def claims(self) -> Sequence[Claim]:
        rate = partial(Claim, "Fig. 8", paper=_PAPER_RATE, within=_PAPER_ERROR)
        implied = partial(Claim, "Sec. VIII", paper=0.1, within=0.01)
        run, amplitudes = self.early[0.4][0.05], self.amplitudes[0.05]
        return [
            *(rate(f"Γ_red at D ∝ 1/n, λ = {trap}, window 0 to 10", ours=_reduced_rate(scan),
                   expected=REDUCED_RATE[trap, (0, 10)])
              for trap, scan in self.early.items()),
            *(rate(f"the same, λ = 0.4, window {opens} to {closes}", why=_CLIMBS,
                   ours=_reduced_rate(self.early[0.4], (opens, closes)),
                   expected=REDUCED_RATE[0.4, (opens, closes)])
              for opens, closes in ((0, 5), (0, 15), (5, 15))),
            *(rate(f"the same, λ = {trap}, d_z from 0.8 to 0.2", ours=_reduced_rate(scan),
                   why=f"{_CLIMBS} Over the whole decay it also depends on λ.",
                   expected=REDUCED_RATE[trap, None])
              for trap, scan in self.whole.items()),
            Claim("Fig. 8", "rate over 5 to 10 by that over 0 to 5, β̄_T = 0.05",
                  1, 0.1, window_rate(run, 5, 10) / window_rate(run, 0, 5),
                  "The current in the corona needs its long τ to build up.", "“exponential”",
                  expected=RATE_RATIO),
            Claim("Fig. 8", "rate at A = 0.5 over that at small A, β̄_T = 0.05, window 0 to 10",
                  1, 0.1, window_rate(amplitudes[0.5], 0, 10) / window_rate(run, 0, 10),
                  words="gives no A"),
            implied("D(0) m n(0)/(mT)^(3/2) from the measured 11.3, λ = 0.4, window 0 to 10",
                    ours=_implied_diffusion(self.early[0.4])),
            implied("the same, λ = 0.25", ours=_implied_diffusion(self.early[0.25]),
                    why="It is 0.106 × 11.3/Γ_red, so the paper's own 11 ± 1 gives 0.109 ± 0.01, "
                        "which it rounds down.",
                    expected=REDUCED_RATE[0.25, (0, 10)].dividing(_MEASURED_PRODUCT)),
            implied("the same, λ = 0.4, d_z from 0.8 to 0.2",
                    ours=_implied_diffusion(self.whole[0.4]),
                    why="The window again. This closure also relaxes faster than the Boltzmann "
                        "equation.", expected=REDUCED_RATE[0.4, None].dividing(_MEASURED_PRODUCT)),
        ]

    def _draw_rates(self, trap: float, ax: Any) -> None:
        scan = self.early[trap]
        x, line = _draw_rates(scan, BETA_T, f"{_reduced_rate(scan):.3g}", _PAPER_RATE, ax)
        ax.fill_between(x, 0.9 * line, 1.1 * line, **BAND, label="± 10%")
        ax.legend(loc="upper left", handlelength=1.8)
        ax.text(0.96, 0.05, f"the measured ${REDUCED}$ = {MEASURED_RATE} gives\n$D(0)$ = "
                f"{_implied_diffusion(scan):.3f}" + r"$\,(mT)^{3/2}/mn(0)$",
                transform=ax.transAxes, ha="right", fontsize=11.5)

    def _draw_running_rate(self, ax: Any) -> None:
        for series, beta_t in enumerate(_BETA_TS):
            run = self.whole[0.4][beta_t]
            t = run.history["t"]
            ax.plot(t, np.gradient(_fall(run, t), t) / run.rate_unit, **style.line(series),
                    label=f"${BETA_T}$ = {beta_t:g}")
        _draw_paper_band(ax)
        ax.set(xlabel=TIME, ylabel=r"$-\,d\,\ln d_z/dt$, in $D(0)/l_z^2$", xlim=(0, 60),
               ylim=(0, 25), title=r"The rate climbs with time, $\lambda$ = 0.4")
        ax.legend(loc="lower right", ncol=2, columnspacing=1, handlelength=2.2)

    def _draw_windows(self, ax: Any) -> None:
        ends = np.arange(2, 18.5, 0.5)  # soon after, d_z changes sign at the largest β̄_T
        for series, (trap, scan) in enumerate(self.early.items()):
            ax.plot(ends, [_reduced_rate(scan, (0, end)) for end in ends], **style.line(series),
                    label=rf"$\lambda$ = {trap}")
        _draw_paper_band(ax)
        ax.axvline(10, linestyle=":", **GUIDE, label="the window of figure 8")
        ax.set(xlabel=f"{TIME} at which a window from 0 ends", xlim=(0, ends[-1]), ylim=(4, 19),
               title="A longer window gives a higher rate")
        ax.xaxis.set_ticks(range(0, 19, 2))
        ax.legend(loc="upper left", handlelength=2.2, labelspacing=0.25)

    def _draw_amplitudes(self, ax: Any) -> None:
        for series, (beta_t, scan) in enumerate(self.amplitudes.items()):
            ax.plot(list(scan), [run.decay.reduced_rate for run in scan.values()],
                    **joined(series), label=f"${BETA_T}$ = {beta_t}, $d_z$ from 0.8 to 0.2")
            ax.plot(list(scan), [window_rate(run, 0, 10) / run.rate_unit for run in scan.values()],
                    **{**joined(series), "linestyle": "--", "markerfacecolor": "white"},
                    label=f"${BETA_T}$ = {beta_t}, {TIME} from 0 to 10")
        _draw_paper_band(ax)
        ax.set(xlabel="amplitude $A$", ylim=(9, 24),
               title=r"The amplitude matters only late in the decay, $\lambda$ = 0.4")
        ax.legend(loc="upper right", labelspacing=0.25)
