"""Faults that users of other codes have reported, tried on this one. Links are to github.com."""
import os
import shutil
import signal

import numpy as np
import pytest

from harness import Run, spinhydro
from runs import (ENDLESS, SMALL, Job, assert_continues_exactly, assert_same_run, read_whole,
                  slow, wait_until)


def test_a_restart_from_any_step_is_the_unbroken_run(tmp_path):
    """parthenon-hpc-lab/parthenon/issues/1072: only some restarts differed.

    The steps include odd and even ones, and ones cut short by a row and by a snapshot."""
    keys = (*SMALL, "time.end=0.5", "output.history_every=0.2", "output.snapshot_every=0.3")
    whole = Run(tmp_path / "whole", *keys)
    for limit in range(1, whole.summary["steps"] + 1):
        Run(tmp_path / "pieces", *keys, "--restart", f"time.max_steps={limit}")
    assert_same_run(tmp_path / "pieces", whole.directory)


def test_the_checkpoint_at_the_wall_time_is_right(tmp_path):
    """quokka-astro/quokka/issues/554"""
    summary = Run(tmp_path / "run", *ENDLESS, "--walltime", "00:00:01", ranks=2).summary
    assert summary["stop_reason"] == "walltime"
    assert_continues_exactly(tmp_path / "run", summary)


def test_a_job_killed_while_it_writes_restarts(tmp_path):
    """sebastipa/TOSCA/issues/33. The job is frozen, to be sure of what the kill interrupts."""
    def frozen_in_a_write():
        job.send(signal.SIGSTOP, job.rank_ids())
        os.waitid(os.P_PID, job.process.pid, os.WSTOPPED)
        if (job.directory / ".partial").exists():
            return True
        job.send(signal.SIGCONT, job.rank_ids())
        return False

    with Job(tmp_path / "run", *ENDLESS, "output.checkpoint_seconds=1e-9") as job:
        job.wait_for("checkpoint.h5")
        wait_until(frozen_in_a_write)
    assert (job.directory / ".partial").exists()
    steps = read_whole(job.directory / "checkpoint.h5")["steps"]
    assert_continues_exactly(job.directory, {"status": "stopped", "steps": steps})


def test_the_history_repeats_no_row_after_a_restart(tmp_path):
    """boutproject/xBOUT/issues/98. The checkpoint falls on a row, and later rows were written."""
    keys = (*SMALL, "time.end=9", "output.checkpoint_every=3")
    whole = Run(tmp_path / "whole", *keys)
    died = shutil.copytree(whole.directory, tmp_path / "died")
    (died / "summary.json").unlink()
    (died / "checkpoint.previous.h5").replace(died / "checkpoint.h5")
    assert read_whole(died / "checkpoint.h5")["time"] == 6
    with open(died / "history.csv", "a") as history:
        history.write("10.5,3.4")
    assert Run(died, *keys, "--restart").history["t"].tolist() == [1.5 * row for row in range(7)]
    assert_same_run(died, whole.directory)


@pytest.mark.parametrize("text, words", [("[time]\nedn = 1\n", []), ("[tiem]\nend = 1\n", []),
                                         ("", ["time.ned=1", "--restart"])])
def test_a_mistyped_key_is_not_ignored(tmp_path, text, words):
    """PrincetonUniversity/athena-public-version/issues/31"""
    (tmp_path / "in.ini").write_text(text)
    assert "did you mean" in spinhydro("run", "in.ini", *words, status=2, cwd=tmp_path).stderr
    assert os.listdir(tmp_path) == ["in.ini"]


@pytest.mark.parametrize("model", ["spin", slow("ten_moment")])
def test_a_shock_crosses_ranks_unchanged(tmp_path, model):
    """AMReX-Astro/Castro/issues/132: a limiter saw where the ranks meet."""
    keys = (f"model.kind={model}", "trap.kind=none", "init.kind=shock_tube", "init.amplitude=0.99",
            "grid.geometry=cartesian", "grid.cells=64", "grid.extent=1", "time.end=0.6")
    one, four = Run(tmp_path / "one", *keys), Run(tmp_path / "four", *keys, ranks=4)
    assert one.snapshot()["u_up"][0, 0, 48, 0] > 0.5, "the shock has not reached the last rank"
    assert_same_run(four.directory, one.directory)


@pytest.mark.parametrize("model", ["spin", slow("ten_moment")])
def test_no_flow_springs_from_the_axis(tmp_path, model):
    """AMReX-Astro/Castro/pull/2983: neither in a cloud at rest, nor in a flow along the axis."""
    keys = (f"model.kind={model}", "grid.cells=16 32", "time.end=2")
    at_rest = Run(tmp_path / "rest", *keys, "init.kind=equilibrium")
    assert at_rest.history["max_speed"].max() < 1e-13
    tube = Run(tmp_path / "tube", *keys, "trap.kind=none", "init.kind=shock_tube")
    flow = tube.snapshot()["u_up"]
    assert np.abs(flow[..., 1]).max() > 0.1
    assert np.abs(flow[..., 0]).max() < 1e-13
