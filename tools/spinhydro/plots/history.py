"""Histories of one or several runs: the dipole's decay with its fit, or whatever else changes."""
from __future__ import annotations

import math
import os
from typing import Any, Sequence

import numpy as np

from .. import style
from ..common import Array, SpinhydroError
from ..loading import Run
from ..units import Units, common_units

SYMBOLS = {"d_z": "$d_z$", "r2": r"$\langle r^2\rangle$", "max_speed": r"max $|u|$",
           "n_up": r"$N_\uparrow$", "n_down": r"$N_\downarrow$"}
ROUND_OFF = 1e-11
MOST_PANELS = 9


def history_figure(runs: Sequence[Run], columns: Sequence[str] = (), lab: bool = True) -> Any:
    """The decay if every run starts with a dipole, and otherwise `columns` or those that change."""
    for run in runs:
        if len(run.history.get("t", ())) == 0:
            raise SpinhydroError(f"{run.directory} has no rows in history.csv yet")
    if not columns and all(map(_has_dipole, runs)):
        return _decay_figure(runs, common_units(runs, lab))
    return _columns_figure(runs, common_units(runs, lab), columns or _changing_columns(runs))


def fitted_decay(run: Run) -> tuple[Array, Array]:
    """Times across the run's window, and its fitted exponential there, over d_z(0)."""
    decay, history = run.decay, run.history
    times = np.linspace(decay.window[0], decay.window[1], 200)
    left = history["d_z"] / history["d_z"][0]
    logarithm = np.interp(times, history["t"][left > 0], np.log(left[left > 0]))
    return times, np.exp(np.mean(logarithm + decay.rate * times) - decay.rate * times)


def _has_dipole(run: Run) -> bool:
    return run.input.get("init.kind") in ("dipole", "shifted") and run.history["d_z"][0] != 0


def _names(runs: Sequence[Run]) -> list[str]:
    """The shortest tails of the runs' paths that tell them apart."""
    paths = [os.path.abspath(run.directory) for run in runs]
    shared = os.path.commonpath([os.path.dirname(path) for path in paths])
    return [style.plain(os.path.relpath(path, shared)) for path in paths]


def _draw_column(axes: Any, run: Run, units: Units, column: str, scale: float,
                 **look: Any) -> None:
    times, values = run.history["t"] * units.time, run.history[column] * scale
    axes.plot(times, values, marker="o" if len(times) < 4 else None, **look)
    if f"{column}_error" in run.history:
        band = run.history[f"{column}_error"] * abs(scale)
        axes.fill_between(times, values - band, values + band, color=look["color"], alpha=0.3,
                          linewidth=0)
    axes.set_xlabel(units.time_label)


def _rate_label(run: Run, units: Units) -> str:
    decay = run.decay
    per_time = 1e3 / units.time if units.lab else 1
    label = rf"$\Gamma$ = {decay.rate * per_time:.4g} ± {decay.rate_error * per_time:.2g}"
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
    figure, panels = style.figure(1, 2 if fitted else 1, panel=(6.4, 4.8))
    for i, (run, name) in enumerate(zip(runs, _names(runs))):
        scale = 1 / run.history["d_z"][0]
        _draw_column(panels[0], run, units[i], "d_z", scale, **style.line(i),
                     label=f"{name} ({style.plain(run.input['model.kind'])})")
        if i in fitted:
            _draw_column(panels[1], run, units[i], "d_z", scale, **style.line(i))
            _draw_fit(panels[1], run, units[i], style.line(i)["color"])
    panels[0].set_title("Spin dipole")
    if fitted:
        _frame_fits(panels[1], [runs[i] for i in fitted], [units[i] for i in fitted])
    for axes in panels:
        axes.set_ylabel("$d_z(t)/d_z(0)$")
        axes.set_xlim(left=0)
        axes.legend()
    return figure


def _frame_fits(axes: Any, runs: Sequence[Run], units: Sequence[Units]) -> None:
    """A logarithmic view of the windows, with room below for the legend."""
    lowest = min(float(fitted_decay(run)[1].min()) for run in runs)
    closes = max(run.decay.window[1] * unit.time for run, unit in zip(runs, units))
    span = max(-math.log(lowest), 1e-3)
    axes.set(yscale="log", xlim=(0, min(1.4 * closes, axes.get_xlim()[1])),
             ylim=(math.exp(-span * (1.35 + 0.1 * len(runs))), math.exp(0.06 * span)),
             title="Fit over its window")
    style.plain_ticks(axes.yaxis)
    if len(runs) == 1:
        opens = runs[0].decay.window[0] * units[0].time
        axes.axvspan(opens, closes, color="0.94", zorder=0)
        axes.set_title(f"Fit over $t$ = {opens:.4g} to {closes:.4g}"
                       + (" ms" if units[0].lab else ""))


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
        axes.legend()
    for axes in panels[len(columns):]:
        axes.remove()
    return figure
