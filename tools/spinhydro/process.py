"""Starting the program, alone or under mpirun, and stopping it when the user interrupts."""
from __future__ import annotations

import os
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
import threading
from concurrent.futures import CancelledError, ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Callable, Iterable, Sequence, TypeVar

from .common import PathLike, SpinhydroError

Item = TypeVar("Item")
Answer = TypeVar("Answer")

_PROGRESS = re.compile(r"^ *\d+% .*(?=\n)", re.MULTILINE)
_SESSIONS = "OMPI_MCA_orte_tmpdir_base"
_POLL_SECONDS = 0.2
_CHECKPOINT_SECONDS = 10  # that an interrupted run has to write its checkpoint

# Ctrl-C reaches only the main thread. The workers of side_by_side learn of it from an event here.
_worker = threading.local()


@dataclass(frozen=True)
class Finished:
    words: list[str]
    status: int
    stdout: str
    stderr: str


def find_program() -> Path:
    """$SPINHYDRO, else the program built or installed with this package, else the PATH's."""
    chosen = os.environ.get("SPINHYDRO")
    root = Path(__file__).resolve().parent.parent.parent  # the checkout, or PREFIX/share/spinhydro
    folders = (root / os.environ.get("SPINHYDRO_BUILD", "build"), root.parent.parent / "bin",
               Path(sys.prefix, "bin"))
    for name in [chosen] if chosen else [*(str(each / "spinhydro") for each in folders),
                                         "spinhydro"]:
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
        "PRTE_MCA_hwloc_default_binding_policy": "none",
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


def execute(arguments: Sequence[PathLike], ranks: int = 1, progress: bool = False) -> Finished:
    """Runs the program to its end. With `progress`, its progress shows on standard error."""
    program = find_program()
    words = [*_launcher(program, ranks), str(program), *(os.fspath(each) for each in arguments)]
    # A job that ends may remove Open MPI's shared session folder under a job that starts.
    sessions = os.environ.get(_SESSIONS, "")
    with tempfile.TemporaryDirectory(prefix="mpi-", dir=sessions if os.path.isdir(sessions)
                                     else None) as session, \
            tempfile.TemporaryDirectory(prefix="spinhydro-") as logs:
        stdout, stderr = Path(logs, "stdout"), Path(logs, "stderr")
        with stdout.open("wb") as output, stderr.open("wb") as errors:
            try:
                child = subprocess.Popen(
                    words, stdin=subprocess.DEVNULL, stdout=output, stderr=errors,
                    env={**mpi_environment(ranks), _SESSIONS: session})
            except OSError as error:
                raise SpinhydroError(f"cannot start {words[0]}: {error.strerror}") from error
        try:
            _wait(child, stderr if progress else None)
        finally:
            _stop(child)
        return Finished(words, child.returncode, _text(stdout), _text(stderr))


def side_by_side(work: Callable[[Item], Answer], items: Iterable[Item],
                 workers: int) -> list[Answer]:
    """The answers, in the order of the items. An interrupt stops every program that is running."""
    interrupted = threading.Event()

    def work_unless_interrupted(item: Item) -> Answer:
        _worker.interrupted = interrupted
        return work(item)

    with ThreadPoolExecutor(max(1, workers)) as pool:
        try:
            return list(pool.map(work_unless_interrupted, items))
        except KeyboardInterrupt:
            interrupted.set()
            raise


def _launcher(program: Path, ranks: int) -> list[str]:
    if ranks <= 1:
        return []
    return [*(shlex.split(os.environ.get("MPIRUN", "")) or [_mpirun(program)]), "-n", str(ranks)]


def _mpirun(program: Path) -> str:
    """A program from a conda environment, or compiled in one, needs that environment's MPI."""
    record = program.parent / "libraries"  # of a build
    compilers = re.findall(r"^compiler=(.*)", _text(record), re.M) if record.is_file() else []
    for folder in (Path(each).parent for each in (program, *compilers)):
        if (folder.parent / "conda-meta").is_dir() and (folder / "mpirun").exists():
            return str(folder / "mpirun")
    return "mpirun"


def _text(path: Path) -> str:
    return path.read_text(encoding="utf-8", errors="replace")


def _wait(child: subprocess.Popen[bytes], log: Path | None) -> None:
    shown = ""
    try:
        while not _ends_within(child, _POLL_SECONDS):
            if hasattr(_worker, "interrupted") and _worker.interrupted.is_set():
                raise CancelledError
            latest = ["", *_PROGRESS.findall(_text(log))][-1] if log else ""
            if latest != shown:
                print("\r" + latest.ljust(len(shown)), end="", file=sys.stderr, flush=True)
                shown = latest
    finally:
        if shown:
            print("\r" + " " * len(shown), end="\r", file=sys.stderr, flush=True)


def _ends_within(child: subprocess.Popen[bytes], seconds: float) -> bool:
    try:
        child.wait(seconds)
    except subprocess.TimeoutExpired:
        return False
    return True


def _stop(child: subprocess.Popen[bytes]) -> None:
    """On TERM a run writes a checkpoint and ends. A second interrupt does not wait for that."""
    try:
        child.terminate()  # like kill, it does nothing once the child has ended
        _ends_within(child, _CHECKPOINT_SECONDS)
    finally:
        child.kill()
        child.wait()
