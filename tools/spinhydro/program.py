"""The program's commands word by word, and runs side by side."""
from __future__ import annotations

import json
import os
import shlex
from dataclasses import dataclass, field
from typing import Any, Iterable, Mapping

from .common import InputError, PathLike, SpinhydroError
from .keywords import as_words
from .loading import Run, load
from .process import available_cores, execute, find_program, mpi_environment, side_by_side

__all__ = ["Job", "available_cores", "find_program", "launch", "launch_all", "mpi_environment",
           "query"]


@dataclass(frozen=True)
class Job:
    """One `spinhydro run`. `keys` override the input file, as in {"grid.cells": (50, 100)}."""

    directory: PathLike
    keys: Mapping[str, object] = field(default_factory=dict)
    input: PathLike = os.devnull
    ranks: int = 1
    overwrite: bool = False  # whether a run that the directory already holds is replaced


def query(command: str, *arguments: PathLike, ranks: int = 1) -> dict[str, Any]:
    """What `spinhydro COMMAND ARGUMENTS... --json` prints. $MPIRUN replaces mpirun."""
    done = execute([command, "--json", *arguments], ranks)
    if done.status != 0:
        raise (InputError if done.status == 2 else SpinhydroError)(
            f"{shlex.join(done.words)} ended with status {done.status}:\n{done.stderr.strip()}")
    answer: dict[str, Any] = json.loads(done.stdout)
    return answer


def launch(job: Job) -> Run:
    """Runs the job to its end, and loads it."""
    query("run", os.path.abspath(job.input), *as_words(job.keys), "-o",
          os.path.abspath(job.directory), *(["--overwrite"] if job.overwrite else []),
          ranks=job.ranks)
    return load(job.directory)


def launch_all(jobs: Iterable[Job], cores: int | None = None) -> list[Run]:
    """Runs the jobs side by side on `cores` cores, by default all. The runs keep their order."""
    queue = list(jobs)
    widest = max((job.ranks for job in queue), default=1)
    return side_by_side(launch, queue, (cores or available_cores()) // widest)
