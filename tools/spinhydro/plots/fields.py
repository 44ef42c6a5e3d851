"""A run's fields: maps at one time, and profiles at several."""
from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Any, Sequence

import numpy as np

from .. import style
from ..common import Array, SpinhydroError
from ..loading import Run
from ..snapshot import Snapshot
from ..units import Units, common_units
from .history import MODE_SIGNALS

SYMBOLS = {"M": "M", "P": "P", "n": "n", "n_up": r"n_\uparrow", "n_down": r"n_\downarrow",
           "u": "u", "w": "w", "j_M": "j_M", "u_up": r"u_\uparrow", "u_down": r"u_\downarrow",
           "fick_current": r"(-nD\nabla P)"}
MOST_PROFILES = 5
# Beyond this share of the peak density, P and the velocities are large but carry no gas.
EDGE_OF_CLOUD = 1e-4
# Of a run with test particles: how many the densest cell should hold, and a cell needs to be drawn.
PARTICLES_IN_DENSEST, PARTICLES_TO_DRAW = 300, 20
FEWEST_CELLS = 8


@dataclass(frozen=True)
class Field:
    """A scalar, or one component of a vector."""

    name: str
    component: str = ""
    particles: float = math.inf  # in the whole cloud

    def of(self, snapshot: Snapshot) -> Array:
        """NaN outside the cloud."""
        whole = getattr(snapshot, self.name) if self.name in SYMBOLS else snapshot.fields[self.name]
        values = whole[self.component] if self.component else whole
        if self.name in ("M", "n", "n_up", "n_down", "j_M"):
            return np.asarray(values)
        sampled = _shares(snapshot) >= PARTICLES_TO_DRAW / self.particles
        return np.where(_in_cloud(snapshot) & sampled, values, np.nan)

    @property
    def label(self) -> str:
        if self.name not in SYMBOLS:
            return style.plain(self.name)
        component = r"\rho" if self.component == "rho" else self.component
        return f"${SYMBOLS[self.name]}$" + (f" along ${component}$" if component else "")


def fields_figure(run: Run, names: Sequence[str] = (), time: float | None = None,
                  lab: bool = True) -> Any:
    """A column for each field: a map at `time`, and profiles up to it along both of its axes."""
    shown = run.snapshot() if time is None else run.snapshot_at(time)
    earlier = run.snapshot_paths.index(shown.path)
    picks = np.unique(np.linspace(0, earlier, MOST_PROFILES).round().astype(int))
    series = [*(run.snapshot(int(index)) for index in picks[:-1]), shown]
    particles = run.summary.get("particles", math.inf)
    if math.isfinite(particles) and all(name.partition(".")[0] in SYMBOLS for name in names):
        series = _calmed(series, particles)
    fields = [replace(_choose_field(name, series), particles=particles)
              for name in names or _telling_fields(run, series)]
    axes, units = _choose_axes(run, shown), common_units([run], lab)[0]
    rows = 1 if len(axes) == 1 else 3
    figure, panels = style.figure(rows, len(fields), panel=(5.4, 4.2 if rows == 1 else 3.3))
    for column, field in enumerate(fields):
        stack = panels[column::len(fields)]
        if len(axes) == 2:
            _draw_map(stack.pop(0), series[-1], field, axes, units)
        for panel, along in zip(stack, axes):
            _draw_profiles(panel, series, field, along, units)
    _add_legend(figure, panels)
    figure.suptitle(style.plain(f"{run.directory.absolute().name} ({run.input['model.kind']})")
                    + (", fields in code units" if units.lab else ""))
    return figure


def _add_legend(figure: Any, panels: Sequence[Any]) -> None:
    """One for all profiles, in a strip below them, since their curves leave no corner free."""
    entries = {label: handle for panel in panels
               for handle, label in zip(*panel.get_legend_handles_labels())}
    across = min(len(entries), int(figure.get_figwidth() / 2.2))
    strip = 0.15 + 0.3 * math.ceil(len(entries) / across)  # inches
    figure.set_figheight(figure.get_figheight() + strip)
    share = strip / figure.get_figheight()
    figure.get_layout_engine().set(rect=(0, share, 1, 1 - share))
    figure.legend(entries.values(), entries, loc="lower center", ncol=across)


def _in_cloud(snapshot: Snapshot) -> Any:
    return snapshot.n >= EDGE_OF_CLOUD * snapshot.n.max()


def _shares(snapshot: Snapshot) -> Array:
    """Each cell's share of the gas."""
    amounts = snapshot.n * snapshot.volumes
    shares: Array = amounts / amounts.sum()
    return shares


def _calmed(series: Sequence[Snapshot], particles: float) -> list[Snapshot]:
    """Merges cells until the densest, which on a cylinder's axis is small, has enough particles."""
    last = series[-1]
    narrowest = min((len(last.centres[axis]) for axis in last.swept_axes), default=1)
    for factor in range(1, max(narrowest // FEWEST_CELLS, 1) + 1):
        merged = last.coarsened(factor)
        if particles * _shares(merged).flat[merged.n.argmax()] >= PARTICLES_IN_DENSEST:
            break
    return [each.coarsened(factor) for each in series]


def _telling_fields(run: Run, series: Sequence[Snapshot]) -> Sequence[str]:
    if run.input["init.kind"] in (*MODE_SIGNALS, "equilibrium", "release"):
        return "n", "u"  # whatever M there is, is the noise of particles
    polarised = any(np.abs(each.M).max() > 1e-13 * each.n.max() for each in series)
    return ("M", "P", "j_M") if polarised else ("n", "u")


def _choose_field(name: str, series: Sequence[Snapshot]) -> Field:
    """`w.rho` is one component. A bare `w` is the largest, weighted by the density."""
    last = series[-1]
    name, _, component = name.partition(".")
    scalars = [key for key, values in last.fields.items() if values.shape == last.n.shape]
    known = list(dict.fromkeys([*SYMBOLS, *scalars]))
    if name not in known:
        raise SpinhydroError(f"there is no field {name}: choose from {', '.join(known)}")
    components = last.axes if isinstance(getattr(last, name, None), dict) else ()
    if component and component not in components:
        raise SpinhydroError(f"{name} has no component {component}: it has "
                             f"{', '.join(components) or 'none'}")
    if component or not components:
        return Field(name, component)
    return max((Field(name, axis) for axis in components),
               key=lambda field: max(_largest(field.of(each) * each.n) for each in series))


def _largest(values: Array) -> float:
    return float(np.abs(values[np.isfinite(values)]).max(initial=0))


def _choose_axes(run: Run, snapshot: Snapshot) -> Sequence[str]:
    """Up to two swept axes, led by the one along which the start varies."""
    leading = {"quadrupole": ("x", "y"), "scissors": ("z", "x")}.get(
        run.input["init.kind"], (run.input["init.axis"],))
    order = dict.fromkeys([*leading, "z", "rho", "x", "y"])
    return [axis for axis in order if axis in snapshot.swept_axes][:2] or ["z"]


def _cloud_range(snapshot: Snapshot, axis: str, units: Units) -> tuple[float, float]:
    others = tuple(i for i, name in enumerate(snapshot.axes) if name != axis)
    cells = np.flatnonzero(_in_cloud(snapshot).any(axis=others))
    faces = snapshot.faces[axis] * units.length
    return faces[cells[0]], faces[cells[-1] + 1]


def _draw_map(panel: Any, snapshot: Snapshot, field: Field, axes: Sequence[str],
              units: Units) -> None:
    across, up, values = snapshot.plane(field.of(snapshot), axes[0], axes[1])
    finite, size = values[np.isfinite(values)], _largest(values)
    signed = finite.min(initial=0) < -1e-3 * size
    colours = ({"cmap": style.DIVERGING, "vmin": -size, "vmax": size} if signed else
               {"cmap": style.SEQUENTIAL})
    mesh = panel.pcolormesh(*(snapshot.faces[axis] * units.length for axis in axes), values,
                            rasterized=True, **colours)
    if signed and finite.max() > finite.min() and math.isinf(field.particles):
        levels = size * np.array([-0.75, -0.5, -0.25, 0.25, 0.5, 0.75])
        panel.contour(across * units.length, up * units.length, values, levels, colors="black",
                      linewidths=0.8)
    panel.figure.colorbar(mesh, ax=panel)
    panel.set(xlabel=units.length_label(axes[0]), xlim=_cloud_range(snapshot, axes[0], units),
              ylabel=units.length_label(axes[1]), ylim=_cloud_range(snapshot, axes[1], units),
              title=f"{field.label} at {units.moment(snapshot.time)}", facecolor="0.85")
    if 1 / 3 < panel.get_data_ratio() < 3:  # true shapes, unless that would leave a sliver
        panel.set_aspect("equal")


def _cut_position(snapshot: Snapshot, field: Field, along: str) -> dict[str, float]:
    """Through the centre, unless the field vanishes there by symmetry: then through its peak."""
    values = field.of(snapshot)
    weight = np.nan_to_num(np.abs(values) * snapshot.n, posinf=0)
    if _largest(snapshot.profile(values * snapshot.n, along)[1]) >= 0.2 * weight.max():
        return {}
    peak = np.unravel_index(np.argmax(weight), weight.shape)
    return {axis: float(snapshot.centres[axis][index]) for axis, index in zip(snapshot.axes, peak)
            if axis != along and axis in snapshot.swept_axes}


def _draw_profiles(panel: Any, series: Sequence[Snapshot], field: Field, along: str,
                   units: Units) -> None:
    last = series[-1]
    at = _cut_position(last, field, along)
    for i, snapshot in enumerate(series):
        x, values = snapshot.profile(field.of(snapshot), along, **at)
        panel.plot(x * units.length, values, label=units.moment(snapshot.time),
                   **style.line(len(series) - 1 - i))
    if field.name == "j_M" and math.isinf(field.particles):
        _draw_fick(panel, last, field.component, along, at, units)
    panel.set(xlabel=units.length_label(along), ylabel=field.label,
              xlim=_cloud_range(last, along, units))
    panel.set_title(", ".join(f"{units.length_label(axis)} = {at.get(axis, 0) * units.length:.3g}"
                              for axis in last.swept_axes if axis != along), fontsize="medium")


def _draw_fick(panel: Any, snapshot: Snapshot, component: str, along: str, at: dict[str, float],
               units: Units) -> None:
    """Fick's current can be far larger than the real one, so it does not set the scale."""
    try:
        x, current = snapshot.profile(Field("fick_current", component).of(snapshot), along, **at)
    except SpinhydroError:
        return  # this gas has no such law
    if np.isfinite(current).any():
        panel.set_ylim(panel.get_ylim())
        panel.plot(x * units.length, current, "o", color="black", fillstyle="none", markersize=5,
                   markevery=max(1, len(x) // 40),
                   label=f"Fick's law, {units.moment(snapshot.time)}")
