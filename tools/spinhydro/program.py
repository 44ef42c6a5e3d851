"""Launching the program: alone, under mpirun, or several runs side by side."""
from __future__ import annotations

import json
import os
import shlex
import shutil
import subprocess
import tempfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Iterable, Mapping

from .common import PathLike, SpinhydroError
from .loading import Run, load


@dataclass(frozen=True)
class Job:
    """One `spinhydro run`. `keys` override the input file, as in {"grid.cells": (50, 100)}."""

    directory: PathLike
    keys: Mapping[str, object] = field(default_factory=dict)
    input: PathLike = os.devnull
    ranks: int = 1
    overwrite: bool = False  # whether a run that the directory already holds is replaced


def find_program() -> Path:
    """$SPINHYDRO, else the program built or installed with this package, else the PATH's."""
    chosen = os.environ.get("SPINHYDRO")
    root = Path(__file__).resolve().parents[2]  # the checkout, or PREFIX/share/spinhydro
    built = root / os.environ.get("SPINHYDRO_BUILD", "build") / "spinhydro"
    installed = root.parent.parent / "bin" / "spinhydro"
    for name in [chosen] if chosen else [str(built), str(installed), "spinhydro"]:
        found = shutil.which(name)
        if found:
            return Path(found).absolute()
    raise SpinhydroError(f"SPINHYDRO = {chosen} is not a program" if chosen else
                         "cannot find the spinhydro program: run `make`, or set SPINHYDRO to it")


def available_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def mpi_environment(ranks: int = 1) -> dict[str, str]:
    """This process's environment, with what Open MPI needs to start `ranks` ranks here.

    The user's own settings win. Other MPI libraries ignore these variables.
    """
    settings = {
        "OMPI_MCA_rmaps_base_oversubscribe": "1",
        "PRTE_MCA_rmaps_default_mapping_policy": ":oversubscribe",
        "OMPI_MCA_hwloc_base_binding_policy": "none",  # or jobs side by side share the first cores
        "OPENBLAS_NUM_THREADS": "1",
    }
    if os.geteuid() == 0:
        settings.update(OMPI_ALLOW_RUN_AS_ROOT="1", OMPI_ALLOW_RUN_AS_ROOT_CONFIRM="1")
    if ranks > available_cores():
        settings.update(OMPI_MCA_mpi_yield_when_idle="1")
    if ranks == 1:  # skip the daemon and the search for a network, which are most of a short run
        settings.update(OMPI_MCA_ess_singleton_isolated="1", OMPI_MCA_pml="ob1",
                        OMPI_MCA_btl="self")
    return {**settings, **os.environ}


def query(command: str, *arguments: PathLike, ranks: int = 1) -> dict[str, Any]:
    """What `spinhydro COMMAND ARGUMENTS... --json` prints. $MPIRUN replaces mpirun."""
    launcher = [*shlex.split(os.environ.get("MPIRUN", "mpirun")), "-n", str(ranks)]
    words = [*(launcher if ranks > 1 else []), str(find_program()), command, "--json",
             *(os.fspath(argument) for argument in arguments)]
    # A job that ends may remove Open MPI's shared session folder under a job that starts.
    with tempfile.TemporaryDirectory(prefix="mpi-") as session:
        try:
            done = subprocess.run(words, capture_output=True, stdin=subprocess.DEVNULL,
                                  encoding="utf-8", errors="replace",
                                  env={"OMPI_MCA_orte_tmpdir_base": session,
                                       **mpi_environment(ranks)})
        except OSError as error:
            raise SpinhydroError(f"cannot start {words[0]}: {error.strerror}") from error
    if done.returncode != 0:
        raise SpinhydroError(f"{shlex.join(words)} ended with status {done.returncode}:\n"
                             f"{done.stderr.strip()}")
    answer: dict[str, Any] = json.loads(done.stdout)
    return answer


def launch(job: Job) -> Run:
    """Runs the job to its end, and loads it."""
    keys = [f"{key}={_as_typed(value)}" for key, value in job.keys.items()]
    query("run", os.path.abspath(job.input), *keys, "-o", os.path.abspath(job.directory),
          *(["--overwrite"] if job.overwrite else []), ranks=job.ranks)
    return load(job.directory)


def launch_all(jobs: Iterable[Job], cores: int | None = None) -> list[Run]:
    """Runs the jobs side by side on `cores` cores, by default all. The runs keep their order."""
    queue = list(jobs)
    widest = max((job.ranks for job in queue), default=1)
    with ThreadPoolExecutor(max(1, (cores or available_cores()) // widest)) as pool:
        return list(pool.map(launch, queue))


def _as_typed(value: object) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, Iterable) and not isinstance(value, str):
        return " ".join(map(_as_typed, value))
    return str(value)
