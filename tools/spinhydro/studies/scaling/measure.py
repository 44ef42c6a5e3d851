"""Timed runs, and the cost of one step in each."""
from __future__ import annotations

import json
import math
import os
import shlex
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Sequence

from ...common import SpinhydroError
from .launcher import Launcher

# The summary's names for the PETSc log events ShSweep, ShGhosts, ShReduce and ShOutput.
EVENTS = ("sweeps", "ghosts", "reductions", "output")
BOX_SPACING = 0.1


class RunFailed(Exception):
    def __init__(self, message: str, status: int) -> None:
        super().__init__(message)
        self.status = status


@dataclass(frozen=True)
class Case:
    ranks: int
    cells: Sequence[int]  # empty for the input's own
    keys: Sequence[str] = ()
    particles: int = 0  # of model.kind = dsmc; 0 leaves the model and the number to the input

    @property
    def name(self) -> str:
        if self.particles:
            return f"ranks-{self.ranks}_particles-{self.particles}"
        return f"ranks-{self.ranks}" + (f"_cells-{shape(self.cells, 'x')}" if self.cells else "")


@dataclass(frozen=True)
class Timing:
    case: Case
    summary: dict[str, Any]
    scatter: float  # of the repeats' times: their range over their median

    def seconds(self, part: str = "total") -> float:
        """For one step: the slowest rank's in all, and the ranks' mean in each of EVENTS."""
        timing = self.summary["timing"]
        return float(timing[part] / timing["steps"])

    @property
    def unit(self) -> str:
        return unit_of_work(self.summary)

    @property
    def speed(self) -> float:
        return float(self.summary[f"{self.unit}_steps_per_second"])


def unit_of_work(summary: dict[str, Any]) -> str:
    """What the model advances: a "particle" or a "cell"."""
    return "particle" if "particle_steps_per_second" in summary else "cell"


def shape(cells: Sequence[int], times: str = " × ") -> str:
    return times.join(map(str, cells))


def box_keys(cells: Sequence[int], steps: int) -> list[str]:
    """A blob in a box. Its cells keep their size, so every grid writes history equally often."""
    extent = [count * BOX_SPACING / 2 for count in cells]
    return ["trap.kind=none", "init.kind=blob", "gas.beta=0.1", "grid.geometry=cartesian",
            "grid.extent=" + " ".join(f"{half:g}" for half in extent), "output.history_every=1",
            f"time.end={steps}"]  # out of reach, as a step is about 0.1


def cloud_keys(steps: int) -> list[str]:
    """Two clouds of particles that overlap in a trap, so the work is far from evenly spread."""
    return ["model.kind=dsmc", "init.kind=shifted", "init.z0=1", "gas.beta_t=0.2",
            "output.history_every=0", f"time.end={steps}"]


@dataclass(frozen=True)
class Bench:
    program: Path
    launcher: Launcher
    directory: Path
    input: Path | None  # None is the box
    keys: Sequence[str]
    steps: int
    repeats: int

    def measure(self, cases: Sequence[Case]) -> list[Timing]:
        """Each case's median run. Cases take turns, so a busy spell does not fall on one alone."""
        rounds = [[self._run(case) for case in cases] for _ in range(self.repeats)]
        timings = []
        for case, summaries in zip(cases, zip(*rounds)):
            ordered = sorted(summaries, key=_loop_seconds)
            median = ordered[(len(ordered) - 1) // 2]
            spread = _loop_seconds(ordered[-1]) - _loop_seconds(ordered[0])
            timings.append(Timing(case, median, spread / _loop_seconds(median)
                                  if len(ordered) > 1 else math.nan))
        return timings

    def _arguments(self, case: Case) -> list[str]:
        size = ["grid.cells=" + shape(case.cells, " ")] if case.cells else []
        if case.particles:
            size = ["model.kind=dsmc", f"dsmc.particles={case.particles}"]
        own = cloud_keys(self.steps) if case.particles else box_keys(case.cells, self.steps)
        box = [] if self.input else own
        keys = [*box, "output.snapshot_every=0", f"time.max_steps={self.steps}", *self.keys, *size,
                *case.keys]
        latest = {key.partition("=")[0]: key for key in keys}
        return [str(self.input or os.devnull), *latest.values()]

    def _run(self, case: Case) -> dict[str, Any]:
        """The run writes beside the results, on their file system, and only its log is kept."""
        log = self.directory / "logs" / f"{case.name}.txt"
        log.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix="run-", dir=self.directory) as scratch:
            words = [*self.launcher.command(case.ranks), str(self.program), "run",
                     *self._arguments(case), "-o", scratch, "--json", "--", "-log_view"]
            try:
                done = subprocess.run(words, capture_output=True, stdin=subprocess.DEVNULL,
                                      encoding="utf-8", errors="replace",
                                      env=self.launcher.environment(case.ranks))
            except OSError as error:
                raise SpinhydroError(f"cannot start {words[0]}: {error.strerror}") from error
            log.write_text(f"{shlex.join(words)}\n{done.stderr}", encoding="utf-8")
            if done.returncode != 0:
                raise RunFailed(f"{case.name} ended with status {done.returncode}; see {log}\n"
                                + _complaint(done.stderr), 2 if done.returncode == 2 else 1)
            summary: dict[str, Any] = json.loads(Path(scratch, "summary.json").read_text())
        _check(case, summary)
        timing = Timing(case, summary, math.nan)
        print(f"{case.name}: {timing.speed:.3g} {timing.unit}-steps/s", file=sys.stderr)
        return summary


def _loop_seconds(summary: dict[str, Any]) -> float:
    return float(summary["timing"]["total"])


def _complaint(log: str) -> str:
    """The program's own message, or else the end of the launcher's."""
    lines = log.strip().splitlines()
    return "\n".join([line for line in lines if line.startswith("spinhydro:")] or lines[-10:])


def _check(case: Case, summary: dict[str, Any]) -> None:
    if summary["ranks"] != case.ranks:
        raise RunFailed(f"the launcher was asked for {case.ranks} ranks, but the program saw "
                        f"{summary['ranks']}: is it the one of the program's MPI?", 1)
    if not summary["cell_steps_per_second"]:
        raise SpinhydroError("this input advances no cells, so there is nothing to time")
