"""Signals, the stop file, the wall clock, and the lock."""
import os
import signal
import time

import pytest

from harness import Run, spinhydro
from runs import ENDLESS, Job, assert_continues_exactly, slow, wait_until


@pytest.mark.parametrize("name, ranks, target", [
    slow("SIGUSR1", 1, "launcher"), ("SIGTERM", 1, "launcher"), ("SIGINT", 1, "launcher"),
    ("SIGUSR1", 2, "launcher"), slow("SIGTERM", 2, "last rank")])
def test_a_signal_checkpoints_and_stops(tmp_path, name, ranks, target):
    with Job(tmp_path / "run", *ENDLESS, ranks=ranks) as job:
        job.wait_for("snapshots.xdmf")
        job.send(getattr(signal, name),
                 [job.process.pid] if target == "launcher" else job.rank_ids()[-1:])
        summary = job.summary()
    assert summary["stop_reason"] == "signal"
    assert_continues_exactly(job.directory, summary)


def test_the_stop_file_stops_one_job(tmp_path):
    with Job(tmp_path / "run", *ENDLESS, ranks=2) as job:
        job.wait_for("snapshots.xdmf")
        (job.directory / "stop").touch()
        summary = job.summary()
    assert summary["stop_reason"] == "stop_file"
    assert_continues_exactly(job.directory, summary)


def test_a_stop_file_left_for_a_queued_job_stops_it(tmp_path):
    (tmp_path / "stop").touch()
    summary = Run(tmp_path, *ENDLESS, "--restart").summary
    assert (summary["stop_reason"], summary["steps"]) == ("stop_file", 1)


@pytest.mark.parametrize("model", ["boltzmann", "diffusion"])
def test_every_kind_of_model_hears_a_stop(tmp_path, model):
    (tmp_path / "stop").touch()
    assert Run(tmp_path, f"model.kind={model}").summary["stop_reason"] == "stop_file"


@pytest.mark.parametrize("walltime", ["0", "1h"])
def test_a_bad_wall_time_is_refused(tmp_path, walltime):
    done = spinhydro("run", os.devnull, "-o", tmp_path / "run", "--walltime", walltime, status=2)
    assert "--walltime" in done.stderr
    assert not (tmp_path / "run").exists()


def test_two_jobs_cannot_share_a_directory_and_a_dead_one_does_not_block(tmp_path):
    with Job(tmp_path, *ENDLESS, "output.snapshot_every=0", "gas.beta=1") as job:
        job.wait_for("history.csv")
        job.send(signal.SIGSTOP, job.rank_ids())
        written = (tmp_path / "input.ini").stat()
        with Job(tmp_path, *ENDLESS, "--overwrite") as one, \
                Job(tmp_path, *ENDLESS, "gas.beta=1", "--restart", ranks=2) as two:
            for intruder in one, two:
                assert intruder.finish() == 1
                assert f"locked by another job, process {job.process.pid}" in intruder.stderr
        assert (tmp_path / "input.ini").stat().st_ino == written.st_ino
    assert (tmp_path / ".lock").exists()
    assert "waiting" not in Run(tmp_path, *ENDLESS, "gas.beta=1", "--restart",
                                "time.max_steps=0").stderr
    assert not (tmp_path / ".lock").exists()


def test_a_job_on_another_node_holds_the_lock_by_its_pulse(tmp_path):
    lock = tmp_path / ".lock"
    lock.write_text("process 1 on another-node\n")

    def refused():
        os.utime(lock)
        return job.process.poll() is not None

    with Job(tmp_path, *ENDLESS) as job:
        wait_until(refused)
        assert job.finish() == 1
        assert "another-node" in job.stderr


@pytest.mark.parametrize("age", [3600, slow(0)])
def test_a_lock_from_a_node_that_died_does_not_block(tmp_path, age):
    lock = tmp_path / ".lock"
    lock.write_text("process 1 on another-node\n")
    os.utime(lock, (time.time() - age,) * 2)
    Run(tmp_path, *ENDLESS, "--restart", "time.max_steps=1")


def test_a_job_that_lost_its_lock_writes_no_more(tmp_path):
    with Job(tmp_path, *ENDLESS, ranks=2) as job:
        job.wait_for("snapshots.xdmf")
        (tmp_path / ".lock").write_text("process 1 on another-node\n")
        job.send(signal.SIGUSR1, job.rank_ids())
        assert job.finish() == 1
    assert "no longer holds the lock" in job.stderr
    assert not (tmp_path / "checkpoint.h5").exists()
    assert (tmp_path / ".lock").exists()
