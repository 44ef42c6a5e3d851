"""How wrong a fit by linear response gets the viscosity, if a mode's width swings far."""
from __future__ import annotations

import argparse
import warnings
from pathlib import Path
from typing import Any, Iterator, Mapping

from ...commands import infer
from ...common import Array
from ...loading import Run
from .runs import particles, save_table, simulate

_CLOUD = {"lab.species": "Li6", "lab.atoms": 2e5, "lab.radial_hz": 500, "lab.axial_hz": 200}
# The radial modes are damped the most between these two, in nK.
_TEMPERATURES = 900, 1800
# Amplitudes, each with the millions of particles that it needs.
_KICKS = (0.1, 4), (0.25, 1)


def _signals(mode: str, run: Run) -> Iterator[tuple[str, Array, Array]]:
    """What a lab may fit: its name, its values, and the width by which its swing is measured."""
    name = "width_z" if mode == "axial" else "width_x"
    width = run.history[name]
    yield name, width, width
    if mode == "quadrupole":
        yield "width_x − width_y", width - run.history["width_y"], width


def _bias(keys: Mapping[str, Any], hold_ms: Array, signal: Array, free_origin: bool) -> float:
    """The particles collide with the bare cross section, so the truth is kinetic theory's."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # infer doubts these curves, as it should
        row = infer(x=hold_ms, y=signal, free_origin=free_origin, **keys)["rows"][0]
    return float(row["viscosity"] / row["kinetic_viscosity"] - 1)


def _measure(folder: Path, mode: str, temperature: float, effort: float) -> Iterator[list[str]]:
    keys = {**_CLOUD, "lab.temperature_nk": temperature, "init.kind": mode}
    for seed, (amplitude, millions) in enumerate(_KICKS, start=1):
        run = simulate(folder / f"{mode}_{temperature:g}_{amplitude:g}",
                       {**keys, **particles(1e6 * millions * effort, seed),
                        "init.amplitude": amplitude})
        hold_ms = run.history["t"] * run.summary["lab"]["time_unit_ms"]
        noise = run.summary["mode"]["damping_error"] / run.summary["mode"]["damping"]
        for name, signal, width in _signals(mode, run):
            yield [mode, name, f"{temperature:g}", f"{abs(width / width[0] - 1).max():.1%}",
                   *(f"{_bias(keys, hold_ms, signal, free):+.1%}" for free in (False, True)),
                   f"{noise:.1%}"]


def make(options: argparse.Namespace) -> None:
    rows = [row for mode in ("quadrupole", "breathing", "axial") for temperature in _TEMPERATURES
            for row in _measure(options.output, mode, temperature, options.effort)]
    save_table(options.output / "swing.md",
               ["mode", "fitted", "T, nK", "swing", "bias of η", "with a free origin",
                "error of the damping"], rows)
