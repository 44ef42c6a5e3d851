"""Timed runs of spinhydro, and of other codes beside it."""
from __future__ import annotations

import os
import resource
import shlex
import statistics
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Callable, Mapping, Sequence

from ...common import SpinhydroError
from ...program import query


@dataclass(frozen=True)
class Sample:
    speed: float  # two-spin cell-steps a second, over the whole time loop
    seconds: float = 0  # from launch to exit
    peak_bytes: int = 0  # resident, in the largest process
    summary: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Case:
    keys: Sequence[str]
    ranks: int = 1
    environment: Mapping[str, str] = field(default_factory=dict)

    def __call__(self, scratch: Path) -> Sample:
        """From a process of its own, whose children's peak memory is then this run's."""
        with ProcessPoolExecutor(1) as pool:
            return pool.submit(self._run, scratch).result()

    def _run(self, scratch: Path) -> Sample:
        os.environ.update(self.environment)
        os.environ.setdefault("OMPI_MCA_hwloc_base_binding_policy", "core")
        with tempfile.TemporaryDirectory(dir=scratch) as directory:
            began = time.monotonic()
            summary = query("run", os.devnull, *self.keys, "-o", directory, ranks=self.ranks)
            seconds = time.monotonic() - began
        return Sample(summary["cell_steps_per_second"] or 0, seconds,
                      1024 * resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss, summary)


@dataclass(frozen=True)
class SideBySide:
    """Two one-rank runs at once, which exchange nothing: the most that two ranks could give."""

    case: Case

    def __call__(self, scratch: Path) -> Sample:
        cores = sorted(os.sched_getaffinity(0))[:2]
        with ProcessPoolExecutor(2) as pool:
            return Sample(2 * min(pool.map(self._speed_on, cores, [scratch] * 2)))

    def _speed_on(self, core: int, scratch: Path) -> float:
        """Left to Open MPI, both runs would be bound to the first core."""
        os.sched_setaffinity(0, {core})
        unbound = {**self.case.environment, "OMPI_MCA_hwloc_base_binding_policy": "none"}
        return replace(self.case, environment=unbound)(scratch).speed


@dataclass(frozen=True)
class Peer:
    """A command whose last word of output is its cell-steps a second, for one fluid."""

    command: str

    def __call__(self, scratch: Path) -> Sample:
        try:
            done = subprocess.run(shlex.split(self.command), stdout=subprocess.PIPE, text=True,
                                  stdin=subprocess.DEVNULL, check=True)
            speed = float(done.stdout.split()[-1])
        except (OSError, ValueError, IndexError, subprocess.CalledProcessError) as error:
            raise SpinhydroError(f"--peer {self.command} gave no speed: {error}") from error
        if not speed > 0:
            raise SpinhydroError(f"--peer {self.command} gave the speed {speed}")
        return Sample(speed / 2)


Timed = Callable[[Path], Sample]


class Rounds:
    """The cases take turns, so that a busy spell of the machine does not fall on one alone."""

    def __init__(self, cases: Mapping[str, Timed], count: int, scratch: Path) -> None:
        self.samples: dict[str, list[Sample]] = {name: [] for name in cases}
        for number in range(count):
            print(f"round {number + 1} of {count}: {len(cases)} cases", file=sys.stderr)
            for name, case in cases.items():
                self.samples[name].append(case(scratch))

    def speeds(self, name: str) -> list[float]:
        return [sample.speed for sample in self.samples[name]]

    def speed(self, name: str) -> float:
        return statistics.median(self.speeds(name))

    def ratios(self, name: str, other: str) -> list[float]:
        """Of speeds, round by round."""
        return [mine / theirs for mine, theirs in zip(self.speeds(name), self.speeds(other))]
