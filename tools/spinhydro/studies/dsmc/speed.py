"""The speed of one core, in a box and in a trap, and beside SPARTA if it is given."""
from __future__ import annotations

import argparse
import json
import os
import re
import subprocess
import tempfile
import time
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Callable, Mapping, Sequence

from ...common import SpinhydroError
from ...program import find_program, mpi_environment
from .runs import save_table

_SPARTA_SETTINGS = [f"optmove {move} particle/reorder {every}"
                    for move, every in (("no", 0), ("no", 10), ("no", 30), ("yes", 30))]

# The steps give each particle 0.07 collisions, and take it 0.28 cells, as SPARTA's benchmark does.
_BOX = {"trap.kind": "none", "init.kind": "equilibrium", "gas.beta_t": 0.22, "dsmc.step": 0.015}
_TRAP = {"init.kind": "equilibrium", "gas.beta_t": 0.2, "dsmc.step": 0.038}
_FERMI = {**_TRAP, "gas.eos": "fermi", "gas.t_over_tf": 0.25, "gas.beta_t": 0.6}


@dataclass(frozen=True, order=True)
class Sample:
    """A whole process. Processor time is used, since other work on the machine disturbs it less."""

    seconds: float
    peak_bytes: float
    collisions: float  # in each step, for each particle


@dataclass(frozen=True)
class Case:
    name: str
    particles: int
    steps: tuple[int, int]  # the difference between two runs leaves out the start
    run: Callable[[int], Sample]


def _peak_bytes(pid: int) -> float:
    """Not from the exit's resource usage, which counts this script's own memory too."""
    found = re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{pid}/status").read_text())
    return 1024.0 * int(found[1]) if found else 0.0


def _process(words: Sequence[object], folder: Path) -> tuple[float, float, str]:
    with tempfile.TemporaryFile("w+") as log:
        child = subprocess.Popen(list(map(str, words)), cwd=folder, stdout=log, stderr=log,
                                 stdin=subprocess.DEVNULL, env={**mpi_environment(1), **os.environ})
        peak, ended = 0.0, 0
        while not ended:
            peak = max(peak, _peak_bytes(child.pid))
            time.sleep(0.01)
            ended, status, usage = os.wait4(child.pid, os.WNOHANG)
        child.returncode = os.waitstatus_to_exitcode(status)
        log.seek(0)
        text = log.read()
    if child.returncode != 0:
        raise SpinhydroError(f"{words[0]} failed:\n{text[-800:]}")
    return usage.ru_utime, peak, text


def _ours(keys: Mapping[str, object], count: int, folder: Path, steps: int) -> Sample:
    side = 0.0265 * (count / 10) ** (1 / 3)  # of the box: a cell is 0.053 long
    every = {**keys, "model.kind": "dsmc", "dsmc.particles": count, "dsmc.per_cell": 10,
             "grid.extent": side, "time.end": 1e3, "time.max_steps": steps,
             "output.history_every": 0, "output.snapshot_every": 0}
    with tempfile.TemporaryDirectory(dir=folder.absolute()) as scratch:
        seconds, peak, _ = _process([Path(find_program()).absolute(), "run", os.devnull, "-o",
                                     scratch, *(f"{key}={value}" for key, value in every.items())],
                                    folder)
        summary = json.loads(Path(scratch, "summary.json").read_text())
    return Sample(seconds, peak, summary["collisions"] / (count * steps))


def _sparta(program: Path, bench: Path, settings: str, cells: int, folder: Path,
            steps: int) -> Sample:
    """Its own in.collide, without the long steps that shuffle its particles to slow it down."""
    script = (bench / "in.collide").read_text()
    script = script[:script.index("timestep \t")] if "timestep \t" in script else ""
    if not script:
        raise SpinhydroError(f"{bench / 'in.collide'} is not the benchmark that this tool knows")
    path = folder.absolute() / "sparta.in"
    path.write_text(f"{script}global {settings}\ntimestep 7e-9\nrun {steps}\n")
    sides = [word for axis, count in zip("xyz", (40, 50, cells // 2000))
             for word in ("-v", axis, count)]
    seconds, peak, log = _process([program.absolute(), "-in", path, "-log", "none", *sides], bench)
    found = re.search(r"Collisions/particle/step: *(\S+)", log)
    return Sample(seconds, peak, float(found[1]) if found else float("nan"))


def _cases(options: argparse.Namespace) -> list[Case]:
    count = 20000 * max(1, round(50 * options.effort))
    ours: list[tuple[str, Mapping[str, object], int]] = [
        ("box", _BOX, 1), ("trap", _TRAP, 1), ("trap, Pauli blocking", _FERMI, 1),
        ("box", _BOX, 10), ("trap", _TRAP, 10)]
    cases = [Case(f"dsmc, {name}", count * times, (10, 160) if times == 1 else (2, 42),
                  partial(_ours, keys, count * times, options.output))
             for name, keys, times in ours]
    return cases + [Case(f"SPARTA, box, {settings}", count, (1, 31),
                         partial(_sparta, *options.sparta, settings, count // 10, options.output))
                    for settings in _SPARTA_SETTINGS if options.sparta]


def make(options: argparse.Namespace) -> None:
    """The cases take turns, and the best of each counts."""
    cases = _cases(options)
    rounds = [[[case.run(steps) for steps in case.steps] for case in cases]
              for _ in range(max(options.repeats, 1))]
    idle = _ours(_BOX, 100, options.output, 1).peak_bytes
    rows = []
    for case, repeats in zip(cases, zip(*rounds)):
        short, long = (min(samples) for samples in zip(*repeats))
        work = case.particles * (case.steps[1] - case.steps[0])
        memory = (long.peak_bytes - idle) / case.particles
        rows.append([case.name, f"{case.particles:.0e}", f"{long.collisions:.3f}",
                     f"{work / max(long.seconds - short.seconds, 1e-9) / 1e6:.1f}",
                     f"{memory:.0f}" if case.name.startswith("dsmc") else ""])
    save_table(options.output / "speed.md",
               ["case", "particles", "collisions a particle-step", "10⁶ particle-steps/s",
                "bytes a particle"], rows)
