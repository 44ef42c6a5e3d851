"""An error on some ranks ends them all, with one message. The library itself only returns."""
import os
import re
import shutil
import subprocess

import pytest

from faulty import preload
from harness import BUILD, ENVIRONMENT, Run, spinhydro
from runs import ENDLESS, Job, assert_same_run, slow, wait_until
from shell import call

SHORT = ("time.max_steps=2", "output.snapshot_every=1")
LINEAR = (*SHORT, "model.linear=true", "grid.cells=40 120")
MODELS = {"spin": (*SHORT, "grid.cells=40 120"), "linear": LINEAR,
          "ten_moment": (*SHORT, "grid.cells=40 120", "model.kind=ten_moment"),
          "boltzmann": ("time.max_steps=2", "model.kind=boltzmann"),
          "kinetic": (*SHORT, "model.kind=kinetic", "kinetic.tolerance=0.05"),
          "dsmc": (*SHORT, "model.kind=dsmc", "dsmc.particles=20000", "init.kind=shifted")}


def fail_allocation(directory, keys, ranks=2, **settings):
    """The one message, or None if the run did without."""
    with Job(directory, *keys, ranks=ranks, env=preload("no_memory", **settings)) as job:
        status = job.finish()
    if status == 0:
        return None
    assert status in (1, 2) and "{" not in job.stdout, f"{settings}: {job.stderr}"
    messages = re.findall("spinhydro: error: (.*)", job.stderr)
    assert len(messages) == 1 and "memory" in messages[0], f"{settings}: {job.stderr}"
    return messages[0]


def test_petsc_runs_out_of_memory_on_two_ranks_of_three(tmp_path):
    assert re.match("on rank [12], PETSc failed",
                    fail_allocation(tmp_path, LINEAR, ranks=3, rank=12, kind="libpetsc", at=60))


@pytest.mark.parametrize("model, owner, rank, tries", [
    ("spin", "spinhydro", 1, 3), slow("spin", "spinhydro", 0, 30), slow("spin", "libpetsc", 1, 3),
    slow("ten_moment", "spinhydro", 1, 30), slow("boltzmann", "spinhydro", 1, 8),
    slow("kinetic", "spinhydro", 0, 15), slow("dsmc", "spinhydro", 1, 15),
    slow("linear", "spinhydro", 1, 15), slow("linear", "libpetsc", 0, 6)])
def test_allocations_fail_in_turn(tmp_path, model, owner, rank, tries):
    log = tmp_path / "log"
    Run(tmp_path / "count", *MODELS[model], ranks=2,
        env=preload("no_memory", kind=owner, rank=rank, log=log))
    count, failures = len(log.read_text().splitlines()), 0
    for index in sorted({(2 * i + 1) * count // (2 * tries) for i in range(tries)}):
        directory = tmp_path / str(index)
        if fail_allocation(directory, MODELS[model], kind=owner, rank=rank, at=index):
            failures += 1
        else:  # it served only an estimate
            assert_same_run(directory, tmp_path / "count")
    assert failures > 1


@pytest.mark.slow
def test_a_lack_of_memory_is_not_taken_for_a_damaged_checkpoint(tmp_path):
    keys, log = (*MODELS["spin"], "--restart"), tmp_path / "log"
    saved = Run(tmp_path / "saved", *keys, "time.max_steps=1").directory
    Run(shutil.copytree(saved, tmp_path / "count"), *keys, ranks=2,
        env=preload("no_memory", kind="spinhydro", rank=1, log=log))
    messages = ""
    for index in range(len(log.read_text().splitlines())):
        directory = shutil.copytree(saved, tmp_path / str(index))
        messages += fail_allocation(directory, keys, kind="spinhydro", rank=1, at=index)
        assert not (directory / "checkpoint.damaged").exists()
    assert "cannot continue from" in messages


@pytest.mark.parametrize("ranks, rank, last", [(2, 0, 4), slow(1, 0, 99), slow(2, 0, 99),
                                               slow(2, 1, 99)])
def test_the_library_returns_from_a_failed_write_without_a_word(tmp_path, ranks, rank, last):
    """The last writes of a checkpoint are those that finish its metadata."""
    keys = ("grid.cells", "24 48", "time.max_steps", 2, "output.snapshot_every", 0)
    directory, log = tmp_path.resolve() / "run", tmp_path / "log"

    def host(**settings):
        shutil.rmtree(directory, ignore_errors=True)
        return spinhydro(directory, *keys, program=BUILD / "tests/programs/restart", ranks=ranks,
                         env=preload("faults", directory=directory, rank=rank, **settings))

    assert host(log=log).stdout == "returned 0\n" * ranks
    writes = [index for index, line in enumerate(log.read_text().splitlines())
              if line == "write .partial"]
    for index in writes[-last:]:
        done = host(kind="once", at=index)
        assert done.stdout == "returned 1\n" * ranks and "spinhydro" not in done.stderr


def test_the_library_cannot_print_exit_start_a_thread_or_touch_a_signal():
    forbidden = re.compile(r"(__)?(_?[eE]xit|abort|MPI_Abort|v?printf|puts|perror|stdout|stderr|"
                           r"pthread_(create|sigmask|kill)|thrd_create|fork|signal|sig[a-z]+|"
                           r"raise|alarm)(_chk)?(@.*)?")
    used = call("nm", "-D", "--undefined-only", BUILD / "libspinhydro.so").stdout.split()
    assert "MPI_Allreduce" in used
    assert [name for name in used if forbidden.fullmatch(name)] == []


@pytest.mark.slow
def test_a_rank_that_cannot_read_petsc_s_options_ends_the_job(tmp_path):
    done = spinhydro("run", os.devnull, "-o", tmp_path, "--", "-options_file", tmp_path / "absent",
                     ranks=2, status=2)
    assert done.stderr.count("spinhydro: error") == 1 and "absent" in done.stderr


def test_the_library_keeps_its_lock_alive_without_a_thread(tmp_path):
    lock = tmp_path / ".lock"
    keys = [word for key in ENDLESS for word in key.split("=")]
    with subprocess.Popen([BUILD / "tests/programs/restart", tmp_path, *keys],
                          env=ENVIRONMENT) as host:
        try:
            wait_until((tmp_path / "snapshots.xdmf").exists)
            os.utime(lock, (0, 0))
            wait_until(lambda: lock.stat().st_mtime > 0, seconds=30)
        finally:
            host.kill()
