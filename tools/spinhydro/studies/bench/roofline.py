"""The sweeps against what one core can compute and fetch."""
from __future__ import annotations

import json
import subprocess
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Sequence

import numpy as np

from ... import style
from . import cases, flops
from .timing import Rounds


@dataclass(frozen=True)
class Machine:
    peak: float  # flop/s
    bandwidth: float  # bytes/s, read and written


@dataclass(frozen=True)
class Point:
    name: str
    speed: float
    flops: float  # of a cell-step
    traffic: float  # bytes of a cell-step: each sweep reads and writes each cell once


def measure_machine(probe: Path) -> Machine:
    done = subprocess.run([probe.absolute()], stdout=subprocess.PIPE, check=True)
    return Machine(**json.loads(done.stdout))


def locate(rounds: Rounds, scratch: Path) -> list[Point]:
    counted = {cases.BOX: (cases.box([96] * 3, 1), 3), cases.TRAP: (cases.trap(200, 400, 4), 2),
               f"{cases.BOX} ten_moment": (cases.box([96] * 3, 1, cases.TEN_MOMENT), 3)}
    return [Point(name, rounds.speed(name), flops.per_cell_step(case, scratch),
                  2 * sweeps * rounds.samples[name][0].summary["sweep"]["bytes_per_cell"])
            for name, (case, sweeps) in counted.items()]


def figure(machine: Machine, points: Sequence[Point]) -> Any:
    canvas, (axes,) = style.figure()
    intensity = np.geomspace(0.3, 30, 200)
    axes.loglog(intensity, np.minimum(machine.peak, machine.bandwidth * intensity) / 1e9,
                label="bandwidth and multiply-add peak", **style.line(0))
    for series, point in enumerate(points, 1):
        axes.plot(point.flops / point.traffic, point.flops * point.speed / 1e9, label=point.name,
                  **style.points(series))
    axes.set(xlabel="flop per byte", ylabel="Gflop/s on one core", xlim=(0.3, 30),
             ylim=(machine.peak / 2e10, machine.peak / 5e8))
    style.plain_ticks(axes.xaxis)
    style.plain_ticks(axes.yaxis)
    axes.legend(loc="lower right")
    return canvas
