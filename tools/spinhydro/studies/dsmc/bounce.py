"""The collision of two cold lithium clouds, as a figure and an animation."""
from __future__ import annotations

import argparse
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image  # type: ignore

from ... import style
from ...common import Array
from ...loading import Run
from ...snapshot import Snapshot
from ...units import Units, common_units
from .runs import INPUTS, particles, save_figure, simulate

_FRAMES = 42
_UP, _DOWN = np.array([0.84, 0.28, 0.0]), np.array([0.0, 0.45, 0.75])  # as red, green and blue
_STILLS = (0, 5, 8, 12, 18)  # frames


def _columns(snapshot: Snapshot) -> tuple[Array, Array]:
    """What a camera sees of each spin: the density integrated along y, against (x, z)."""
    up, down = (density.sum(axis=1).T for density in (snapshot.n_up, snapshot.n_down))
    return up, down


def _picture(snapshot: Snapshot, brightest: float) -> Array:
    """Each spin absorbs the colours that are not its own, so a mixture is dark."""
    up, down = (column[..., None] / brightest for column in _columns(snapshot))
    light: Array = np.exp(-2.6 * (up * (1 - _UP) + down * (1 - _DOWN)))
    return light


def _draw_clouds(ax: Any, snapshot: Snapshot, brightest: float, units: Units) -> None:
    x, z = (snapshot.centres[axis][-1] * units.length for axis in "xz")
    ax.imshow(_picture(snapshot, brightest), extent=(-z, z, -x, x), aspect="auto",
              interpolation="bilinear")
    ax.text(0.01, 0.92, f"{snapshot.time * units.time:.1f} ms", transform=ax.transAxes, va="top")
    ax.set(yticks=[-20, 20])


def _draw_centres(ax: Any, run: Run, units: Units) -> None:
    history = run.history
    t, first = history["t"] * units.time, history["z_up"][0] * units.length
    ax.plot(t, first * np.cos(run.number("trap.lambda") * history["t"]), ":", color="0.5",
            label="↑, if nothing collided")
    for name, colour, dashes, label in ("z_up", _UP, "-", "↑"), ("z_down", _DOWN, "--", "↓"):
        ax.plot(t, history[name] * units.length, dashes, color=colour, label=label)
    ax.set(xlabel=units.time_label, ylabel="centre of each cloud (µm)", xlim=(0, t[-1]))
    style.legend_below(ax, 3, columnspacing=1.2, handlelength=1.8)


def _figure(run: Run, frames: list[Snapshot], brightest: float, units: Units) -> Any:
    canvas, (unused,) = style.figure(panel=(11.5, 4.9))
    unused.remove()
    cells = canvas.add_gridspec(len(_STILLS), 2)
    for row, frame in enumerate(_STILLS):
        ax = canvas.add_subplot(cells[row, 0])
        _draw_clouds(ax, frames[frame], brightest, units)
        ax.tick_params(labelbottom=frame == _STILLS[-1])
        ax.set_ylabel(units.length_label("x") if row == len(_STILLS) // 2 else "")
    ax.set_xlabel(units.length_label("z"))
    _draw_centres(canvas.add_subplot(cells[:, 1]), run, units)
    return canvas


def _animate(path: Path, frames: list[Snapshot], brightest: float, units: Units) -> None:
    canvas, (ax,) = style.figure(panel=(7.5, 2.3))
    images = []
    for frame in frames:
        ax.clear()
        _draw_clouds(ax, frame, brightest, units)
        ax.set(xlabel=units.length_label("z"), ylabel=units.length_label("x"))
        canvas.savefig(path.with_suffix(".frame.png"), dpi=64)
        with Image.open(path.with_suffix(".frame.png")) as image:
            images.append(image.convert("RGB").quantize(24, dither=Image.Dither.NONE))
    path.with_suffix(".frame.png").unlink()
    images[0].save(path, save_all=True, append_images=images[1:], duration=140, loop=0,
                   optimize=True)
    print(path)


def draw(run: Run, folder: Path) -> None:
    (units,) = common_units([run])
    frames = list(run.snapshots())
    brightest = float(_columns(frames[0])[0].max())
    save_figure(folder / "dsmc_bounce.png", _figure(run, frames, brightest, units))
    _animate(folder / "dsmc_bounce.gif", frames, brightest, units)


def make(options: argparse.Namespace) -> None:
    keys = {**particles(1e6 * options.effort), "grid.geometry": "cartesian",
            "grid.cells": (32, 1, 160), "grid.extent": (4, 4, 42), "output.history_every": 0.75,
            "output.snapshot_every": 126 / _FRAMES}
    draw(simulate(options.output / "run", keys, INPUTS / "li6_collision.ini"), options.output)
