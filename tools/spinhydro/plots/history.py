"""Histories of one or several runs: a dipole's decay, a collective mode, or whatever changes."""
from __future__ import annotations

import math
import os
from typing import Any, Sequence

import numpy as np

from .. import style
from ..common import Array, SpinhydroError
from ..display import measure
from ..loading import Run
from ..units import Units, common_units

SYMBOLS = {"d_z": "$d_z$", "r2": r"$\langle r^2\rangle$", "max_speed": r"max $|u|$",
           "n_up": r"$N_\uparrow$", "n_down": r"$N_\downarrow$", "xz": r"$\langle xz\rangle$",
           **{f"width_{axis}": f"width along ${axis}$" for axis in "xyz"}}
# The column in which each collective mode shows.
MODE_SIGNALS = {"quadrupole": "width_x", "breathing": "width_x", "axial": "width_z",
                "scissors": "xz"}
ROUND_OFF = 1e-11
MOST_PANELS = 9


def history_figure(runs: Sequence[Run], columns: Sequence[str] = (), lab: bool = True) -> Any:
    """`columns`, or else the runs' decay or collective mode, or else the columns that change."""
    for run in runs:
        if len(run.history.get("t", ())) == 0:
            raise SpinhydroError(f"{run.directory} has no rows in history.csv yet")
    if not columns and all(map(_has_dipole, runs)):
        return _decay_figure(runs, common_units(runs, lab))
    if not columns and (signal := _mode_signal(runs)):
        return _mode_figure(runs, common_units(runs, lab), signal)
    return _columns_figure(runs, common_units(runs, lab), columns or _changing_columns(runs))


def fitted_decay(run: Run) -> tuple[Array, Array]:
    """Times across the run's window, and its fitted exponential there, over d_z(0)."""
    decay, history = run.decay, run.history
    times = np.linspace(decay.window[0], decay.window[1], 200)
    left = history["d_z"] / history["d_z"][0]
    logarithm = np.interp(times, history["t"][left > 0], np.log(left[left > 0]))
    return times, np.exp(np.mean(logarithm + decay.rate * times) - decay.rate * times)


def _has_dipole(run: Run) -> bool:
    return run.input.get("init.kind") in ("dipole", "shifted") and "d_z" in run.history \
        and run.history["d_z"][0] != 0


def _names(runs: Sequence[Run]) -> list[str]:
    """The shortest tails of the runs' paths that tell them apart."""
    paths = [os.path.abspath(run.directory) for run in runs]
    shared = os.path.commonpath([os.path.dirname(path) for path in paths])
    return [style.plain(os.path.relpath(path, shared)) for path in paths]


def _run_label(run: Run, name: str) -> str:
    model = style.plain(run.input["model.kind"])
    return model if name == model else f"{name} ({model})"


def _draw_column(axes: Any, run: Run, units: Units, column: str, scale: float, zero: float = 0,
                 **look: Any) -> None:
    times, values = run.history["t"] * units.time, (run.history[column] - zero) * scale
    axes.plot(times, values, marker="o" if len(times) < 4 else None, **look)
    if f"{column}_error" in run.history:
        band = run.history[f"{column}_error"] * abs(scale)
        axes.fill_between(times, values - band, values + band, color=look["color"], alpha=0.3,
                          linewidth=0)
    axes.set_xlabel(units.time_label)


def _rate_label(run: Run, units: Units) -> str:
    decay = run.decay
    per_time = 1e3 / units.time if units.lab else 1
    label = rf"$\Gamma$ = {measure(decay.rate * per_time, decay.rate_error * per_time)}"
    label += " s$^{-1}$" if units.lab else ""
    if math.isfinite(decay.reduced_rate):
        label += rf", $\Gamma_\mathrm{{red}}$ = {decay.reduced_rate:.4g}"
    return label if decay.exponential else label + " (not exponential)"


def _draw_fit(axes: Any, run: Run, units: Units, colour: str) -> None:
    times, fit = fitted_decay(run)
    axes.plot(times * units.time, fit, color=colour, linewidth=7, alpha=0.3, solid_capstyle="butt",
              label=_rate_label(run, units))
    axes.plot(times[[0, -1]] * units.time, fit[[0, -1]], "|", color=colour, markersize=18,
              markeredgewidth=1.5)


def _decay_figure(runs: Sequence[Run], units: Sequence[Units]) -> Any:
    fitted = [i for i, run in enumerate(runs) if math.isfinite(run.decay.rate)]
    figure, panels = style.figure(1, 2 if fitted else 1, panel=(6.4, 4.8 + 0.3 * len(runs)))
    for i, (run, name) in enumerate(zip(runs, _names(runs))):
        scale = 1 / run.history["d_z"][0]
        _draw_column(panels[0], run, units[i], "d_z", scale, **style.line(i),
                     label=_run_label(run, name))
        if i in fitted:
            _draw_column(panels[1], run, units[i], "d_z", scale, **style.line(i))
            _draw_fit(panels[1], run, units[i], style.line(i)["color"])
    panels[0].set_title("Spin dipole")
    if fitted:
        _frame_fits(panels[1], [runs[i] for i in fitted], [units[i] for i in fitted])
    for axes in panels:
        axes.set_ylabel("$d_z(t)/d_z(0)$")
        axes.set_xlim(left=0)
        style.legend_below(axes)
    return figure


def _frame_fits(axes: Any, runs: Sequence[Run], units: Sequence[Units]) -> None:
    """A logarithmic view of the windows."""
    lowest = min(float(fitted_decay(run)[1].min()) for run in runs)
    closes = max(run.decay.window[1] * unit.time for run, unit in zip(runs, units))
    span = max(-math.log(lowest), 1e-3)
    axes.set(yscale="log", xlim=(0, min(1.4 * closes, axes.get_xlim()[1])),
             ylim=(math.exp(-span * 1.25), math.exp(0.06 * span)),
             title="Fit over its window")
    style.plain_ticks(axes.yaxis)
    if len(runs) == 1:
        opens = runs[0].decay.window[0] * units[0].time
        axes.axvspan(opens, closes, color="0.94", zorder=0)
        axes.set_title(f"Fit over $t$ = {opens:.4g} to {closes:.4g}"
                       + (" ms" if units[0].lab else ""))


def _mode_signal(runs: Sequence[Run]) -> str | None:
    signals = {MODE_SIGNALS.get(run.input["init.kind"], "") for run in runs}
    signal = signals.pop()
    return signal if not signals and all(signal in run.history for run in runs) else None


def _mode_label(run: Run, units: Units) -> str:
    mode = run.mode
    if not math.isfinite(mode.omega):
        return ""
    if not units.lab:
        return rf": $\omega$ = {mode.omega:.4g}, damping {mode.damping:.3g}"
    per_s = 1e3 / units.time
    return (f": {mode.omega * per_s / (2 * math.pi):.4g} Hz, "
            f"damping {mode.damping * per_s:.3g} s$^{{-1}}$")


def _mode_figure(runs: Sequence[Run], units: Sequence[Units], signal: str) -> Any:
    """A width as its relative change, and per unit of the kick, so that runs can be compared."""
    figure, (axes,) = style.figure(panel=(8.2, 4.6 + 0.3 * len(runs)))
    for i, (run, name) in enumerate(zip(runs, _names(runs))):
        start = run.history[signal][0]
        size = run.number("init.amplitude") * (1 if signal == "xz" else start)
        _draw_column(axes, run, units[i], signal, 1 / (size or 1), zero=start, **style.line(i),
                     label=_run_label(run, name) + _mode_label(run, units[i]))
    axes.axhline(0, color="0.8", linewidth=1, zorder=0)
    starts = dict.fromkeys(run.input["init.kind"] for run in runs)
    change = r"$\langle xz\rangle/x_0^2$" if signal == "xz" else \
        f"relative change of the {SYMBOLS[signal]}"
    axes.set(title=f"The {' and '.join(starts)} mode", xlim=(0, None))
    axes.set_ylabel(f"{change},\nover the amplitude $A$", fontsize="medium")
    style.legend_below(axes)
    return figure


def _changes(values: Array) -> bool:
    if not np.isfinite(values).all():
        return False
    return bool(np.ptp(values) > ROUND_OFF * max(float(np.abs(values).max()), 1.0))


def _changing_columns(runs: Sequence[Run]) -> list[str]:
    """In a state at rest nothing changes, and the plot shows that."""
    every = list(dict.fromkeys(name for run in runs for name in run.history
                               if name != "t" and not name.endswith("_error")))
    changing = [name for name in every
                if any(name in run.history and _changes(run.history[name]) for run in runs)]
    return changing[:MOST_PANELS] or [name for name in every if name in ("n_up", "max_speed")] \
        or every[:1]


def _columns_figure(runs: Sequence[Run], units: Sequence[Units], columns: Sequence[str]) -> Any:
    for column in columns:
        if not any(column in run.history for run in runs):
            raise SpinhydroError(f"no run has a column {column}: {runs[0].directory} has "
                                 f"{', '.join(runs[0].history)}")
    rows = math.ceil(len(columns) / 3)
    figure, panels = style.figure(rows, math.ceil(len(columns) / rows))
    for axes, column in zip(panels, columns):
        for i, (run, name) in enumerate(zip(runs, _names(runs))):
            if column in run.history:
                _draw_column(axes, run, units[i], column, 1, label=name, **style.line(i))
        axes.set_ylabel(SYMBOLS.get(column, style.plain(column))
                        + (" (code units)" if units[0].lab else ""))
        if len(runs) > 1:
            axes.legend()
    if len(runs) == 1:
        figure.suptitle(_run_label(runs[0], _names(runs)[0]))
    for axes in panels[len(columns):]:
        axes.remove()
    return figure
