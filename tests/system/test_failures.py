"""Kills and failing disks never lose the last good checkpoint, never hang, and never exit 0."""
import os
import random
import resource
import shutil
import signal
import subprocess
import time

import pytest

from faulty import preload
from harness import ENVIRONMENT, Run, command
from runs import SMALL, Job, assert_same_run, contents, read_whole, slow, wait_until

KEYS = (*SMALL, "time.end=6", "output.snapshot_every=4.5", "output.checkpoint_every=5",
        "--restart")


@pytest.fixture(scope="module")
def unbroken(tmp_path_factory):
    return Run(tmp_path_factory.mktemp("unbroken"), *KEYS).directory


@pytest.fixture(scope="module")
def stopped_once(tmp_path_factory):
    return Run(tmp_path_factory.mktemp("stopped"), *KEYS, "time.max_steps=20").directory


@pytest.fixture
def stopped(stopped_once, tmp_path):
    return shutil.copytree(stopped_once, tmp_path / "run").resolve()


def faults(directory, **settings):
    return preload("faults", directory=directory, **settings)


def saved_steps(directory):
    """Of the newest checkpoint. Every HDF5 file that has its name must be whole."""
    steps = {path.name: read_whole(path)["steps"] for path in directory.glob("*.h5")}
    return steps.get("checkpoint.h5", -1)


def assert_recovers(directory, unbroken):
    assert saved_steps(directory) >= 20
    assert "damaged" not in Run(directory, *KEYS).stderr
    assert_same_run(directory, unbroken)


def last_change(path):
    return path.stat().st_mtime_ns if path.exists() else None


def kill_at_random(directory, keys, rng):
    """One rank, the launcher, or all. False if it came too late.

    The moment is counted in changes to the directory, so that a busy machine gets as far."""
    def wait_for_change(path, before):
        wait_until(lambda: job.process.poll() is not None or last_change(path) != before)

    history = last_change(directory / "history.csv")
    with Job(directory, *keys, ranks=rng.choice((1, 1, 1, 2, 3))) as job:
        wait_for_change(directory / "history.csv", history)
        ranks, launcher = job.rank_ids(), [job.process.pid]
        victims = rng.choice((ranks[:1], ranks[-1:], launcher, ranks + launcher))
        for _ in range(rng.randrange(10)):
            wait_for_change(directory, last_change(directory))
        time.sleep(rng.uniform(0, 0.005))
        if job.process.poll() is None:
            job.send(signal.SIGKILL, victims)
        status = job.finish()
    assert "damaged" not in job.stderr and "error:" not in job.stderr, job.stderr
    assert status != 0 or (directory / "summary.json").exists()
    return status != 0


@pytest.mark.parametrize("kills", [20, slow(200)])
def test_kills_at_random_moments(tmp_path, kills):
    """A checkpoint follows every step, so most kills land in a write."""
    keys = (*SMALL, "time.end=12", "output.history_every=0.25", "output.snapshot_every=1",
            "--restart")
    reference, rng = Run(tmp_path / "unbroken", *keys).directory, random.Random(kills)
    directory, steps = tmp_path / "killed", -1
    while kills > 0:
        kills -= kill_at_random(directory, (*keys, "output.checkpoint_seconds=1e-9"), rng)
        steps, before = saved_steps(directory), steps
        assert steps >= before
        if kills == 0 or (directory / "summary.json").exists():
            Run(directory, *keys)
            assert_same_run(directory, reference)
            shutil.rmtree(directory)
            steps = -1


@pytest.fixture(scope="module")
def calls(stopped_once, tmp_path_factory):
    """What each of two ranks asks of the disk, in a restart that goes well."""
    def of_rank(rank):
        scratch = tmp_path_factory.mktemp("calls").resolve()
        directory = shutil.copytree(stopped_once, scratch / "run")
        Run(directory, *KEYS, ranks=2, env=faults(directory, rank=rank, log=scratch / "log"))
        return (scratch / "log").read_text().splitlines()
    return [of_rank(0), of_rank(1)]


def break_call(directory, kind, rank, index):
    fault = faults(directory, kind=kind, rank=rank, at=index)
    with Job(directory, *KEYS, ranks=2, env=fault) as job:
        status = job.finish()
    assert status != 0 if kind == "kill" else status == 1, job.stderr
    assert "{" not in job.stdout
    assert job.stderr.count("spinhydro: error: cannot") == (kind != "kill"), job.stderr
    assert kind != "quota" or "quota exceeded" in job.stderr


def last(calls, call):
    return len(calls) - 1 - calls[::-1].index(call)


@pytest.mark.parametrize("kind, rank, call, offset", [
    ("once", 1, "write .partial", 0), ("lose", 1, "write .partial", -1),
    ("once", 0, "flush history.csv", 0), ("kill", 0, "rename checkpoint.h5", 0),
    ("quota", 1, "write .partial", -3),
    slow("full", 1, "write .partial", -7), slow("full", 0, "write .partial", -4),
    slow("full", 0, "rename summary.json", -2)])
def test_a_write_that_fails_on_one_rank(stopped, unbroken, calls, kind, rank, call, offset):
    break_call(stopped, kind, rank, last(calls[rank], call) + offset)
    assert_recovers(stopped, unbroken)


@pytest.mark.slow
@pytest.mark.parametrize("rank", [0, 1])
@pytest.mark.parametrize("kind", ["once", "kill"])
def test_every_write_in_turn(stopped_once, unbroken, calls, tmp_path, kind, rank):
    for index, call in enumerate(calls[rank]):
        directory = shutil.copytree(stopped_once, tmp_path / str(index)).resolve()
        if kind == "once" and call.startswith("link"):  # a rename takes its place
            Run(directory, *KEYS, env=faults(directory, kind=kind, at=index), ranks=2)
        else:
            break_call(directory, kind, rank, index)
        assert_recovers(directory, unbroken)


def test_a_file_system_without_locks_or_links(stopped, unbroken):
    Run(stopped, *KEYS, env=faults(stopped, kind="no_locks"))
    assert_same_run(stopped, unbroken)
    assert 5 <= read_whole(stopped / "checkpoint.previous.h5")["time"] < 6


def must_fail(words, reason, env=None, **options):
    done = subprocess.run(words, capture_output=True, text=True, timeout=120,
                          env={**ENVIRONMENT, **(env or {})}, stdin=subprocess.DEVNULL, **options)
    assert done.returncode == 1, done.stderr
    assert done.stderr.count("spinhydro: error: cannot write") == 1 and reason in done.stderr


def restart(directory, ranks):
    return command("run", os.devnull, "-o", directory, *KEYS, ranks=ranks)


def require(*words):
    if not shutil.which(words[0]) or subprocess.run(words, capture_output=True).returncode != 0:
        pytest.skip(f"this needs `{' '.join(map(str, words))}`, which is not allowed here")


@pytest.mark.parametrize("ranks, spare_kb", [slow(1, 0), slow(1, 70), slow(2, 20), (2, 70)])
def test_a_full_disk(stopped, unbroken, tmp_path, ranks, spare_kb):
    """A real one: a small tmpfs, which only this job sees."""
    disk, saved = tmp_path / "disk", tmp_path / "saved"
    disk.mkdir()
    private = ["unshare", "--mount", *(["--map-root-user"] if os.geteuid() else [])]
    require(*private, "mount", "-t", "tmpfs", "tmpfs", disk)
    page = resource.getpagesize()
    used = sum(-(-path.stat().st_size // page) * page for path in stopped.iterdir())
    script = """size=$1 from=$2 disk=$3 saved=$4; shift 4
                mount -t tmpfs -o "size=$size" tmpfs "$disk" && cp -r "$from/." "$disk" || exit 9
                "$@"; status=$?; cp -r "$disk" "$saved"; exit $status"""
    must_fail([*private, "sh", "-c", script, "sh", str(used + 1024 * spare_kb), stopped, disk,
               saved, *restart(disk, ranks)], "No space left")
    assert not (saved / ".partial").exists()
    assert_recovers(saved, unbroken)


def test_a_limit_on_the_size_of_files(stopped, unbroken):
    little_shared_memory = {"UCX_TLS": "self", "MPIR_CVAR_CH4_SHM_POSIX_IQUEUE_NUM_CELLS": "1",
                            "MPIR_CVAR_NOLOCAL": "1"}  # MPICH keeps it in files
    must_fail(restart(stopped, 1), "File too large", little_shared_memory,
              preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (30000, 30000)))
    assert_recovers(stopped, unbroken)


@pytest.mark.parametrize("ranks", [slow(1), 2])
def test_a_read_only_directory(stopped, ranks):
    # Root gives up its right to write anywhere.
    plain = [] if os.geteuid() else ["setpriv", "--bounding-set=-dac_override"]
    require(*plain, "true")
    before = contents(stopped)
    stopped.chmod(0o555)
    must_fail([*plain, *restart(stopped, ranks)], "Permission denied")
    stopped.chmod(0o755)
    assert contents(stopped) == before
