"""What a run writes and prints, and what it refuses to do."""
import json
import os
import pty
import re
import resource
import shutil
import subprocess

import numpy as np
import pytest

from harness import ENVIRONMENT, Run, command, datasets, spinhydro
from runs import ENDLESS, SMALL, Job, assert_same_run, contents, read_whole, slow

CONSTANT_D = ("grid.cells=24 48", "gas.beta=0.1")


@pytest.fixture(scope="module")
def small(tmp_path_factory):
    return Run(tmp_path_factory.mktemp("small"), *SMALL)


@pytest.fixture(scope="module")
def decayed(tmp_path_factory):
    return Run(tmp_path_factory.mktemp("decayed"), "grid.cells=24 48", "output.history_every=0.05")


def test_the_directory_holds_the_run_and_nothing_else(small):
    assert sorted(os.listdir(small.directory)) == [
        "checkpoint.h5", "history.csv", "input.ini", *(f"snapshot.000{n}.h5" for n in range(4)),
        "snapshots.xdmf", "summary.json"]
    assert json.loads((small.directory / "summary.json").read_text()) == small.summary


def test_the_summary_counts_what_was_advanced(small):
    summary, timing = small.summary, small.summary["timing"]
    assert (summary["status"], summary["time"], summary["ranks"]) == ("finished", 24, 1)
    assert (summary["cells"], summary["advanced_cells"]) == (24 * 48, 24 * 24)
    assert summary["cell_steps_per_second"] == pytest.approx(
        24 * 24 * summary["steps"] / timing["total"])
    parts = [timing[part] for part in ("sweeps", "ghosts", "reductions", "output")]
    assert timing["sweeps"] > 0 and timing["output"] > 0 and sum(parts) <= timing["total"]


@pytest.mark.parametrize("every, end, times", [
    (0.1, 0.35, ["0", "0.1", "0.2", "0.3", "0.35"]), (0.1, 0.3, ["0", "0.1", "0.2", "0.3"]),
    (0, 2, ["0", "2"]), (1, 0, ["0"])])
def test_rows_fall_on_the_start_the_multiples_and_the_end(tmp_path, every, end, times):
    Run(tmp_path, *SMALL, f"output.history_every={every}", f"time.end={end}",
        "output.snapshot_every=0")
    header, *rows = (tmp_path / "history.csv").read_text().splitlines()
    assert header == "t,n_up,n_down,d_z,r2,max_speed"
    assert [row.split(",")[0] for row in rows] == times
    assert not list(tmp_path.glob("snapshot*"))


def test_the_history_loses_no_digit(small):
    exact = datasets(small.directory / "checkpoint.h5", "run")["history"]
    assert small.history.tobytes() == exact.tobytes()


def test_snapshots_hold_what_the_history_sums(small):
    for number, time in enumerate([0, 9, 18, 24]):
        header = read_whole(small.directory / f"snapshot.000{number}.h5")
        assert (header["time"], header["format_version"]) == (time, 1)
        fields, (row,) = small.snapshot(number), small.history[small.history["t"] == time]
        volume = np.outer(np.diff(fields["z_faces"]), np.pi * np.diff(fields["rho_faces"]**2))
        up, down = fields["n_up"] * volume, fields["n_down"] * volume
        assert up.sum() == pytest.approx(row["n_up"], rel=1e-12)
        dipole = 2 * ((up - down).T * fields["z"]).sum() / (up + down).sum()
        assert dipole == pytest.approx(row["d_z"], rel=1e-10)
        speed = max(np.linalg.norm(fields[name], axis=-1).max() for name in ("u_up", "u_down"))
        assert speed == pytest.approx(row["max_speed"], rel=1e-12)


def test_the_rate_is_the_slope_of_the_history(decayed):
    decay, history = decayed.summary["decay"], decayed.history
    time, fall = history["t"], -np.log(history["d_z"] / history["d_z"][0])
    assert decayed.summary["finish_reason"] == "decayed"
    assert 0.14 < np.exp(-fall[-1]) <= 0.15
    crossings = np.interp(-np.log([0.8, 0.2, np.exp(-1)]), fall, time)
    assert [*decay["window"], decay["one_over_e_time"]] == pytest.approx(crossings, rel=2e-4)
    times = np.linspace(*decay["window"], 5000)
    assert decay["rate"] == pytest.approx(np.polyfit(times, np.interp(times, time, fall), 1)[0],
                                          rel=2e-4)
    # D(0) = beta_t T^(3/2), and l_z^2 = 2 T / lambda^2.
    assert decay["reduced_rate"] == pytest.approx(decay["rate"] / 0.4**2 / (0.05 * 0.5**1.5))


def test_the_rate_does_not_depend_on_the_history(tmp_path):
    rates = [Run(tmp_path / str(every), *CONSTANT_D, "fit.window=20 22", "time.end=22",
                 f"output.history_every={every}").summary["decay"]["rate"] for every in (0, 0.5)]
    assert rates[0] == pytest.approx(rates[1], rel=1e-3)


def test_an_exponential_decay_gets_no_warning(tmp_path):
    run = Run(tmp_path, *CONSTANT_D)
    assert run.summary["decay"]["exponential"] is True
    assert run.summary["warnings"] == []
    assert "Which model?" not in run.stderr


def test_a_decay_that_is_not_exponential_gets_one(tmp_path):
    run = Run(tmp_path, "grid.cells=24 48", "gas.beta=inf", "time.end=4")
    assert run.summary["decay"]["exponential"] is False
    assert run.stderr.count("warning: the decay is not exponential") == 1
    assert "not exponential" in run.summary["warnings"][0]


@pytest.mark.parametrize("keys, said", [
    (("time.end=1",), "has not fallen to 0.2"),
    (("time.end=1", "fit.window=0 2"), "before fit.window"),
    (("gas.beta=inf", "time.end=6", "fit.window=0 6"), "changes sign")])
def test_a_rate_that_cannot_be_had_is_null_and_explained(tmp_path, keys, said):
    run = Run(tmp_path, "grid.cells=24 48", *keys)
    assert [run.summary["decay"][key] for key in ("rate", "reduced_rate", "exponential")] == [
        None] * 3
    assert said in run.stderr


def test_kinetic_diffusion_in_the_spin_model_points_to_the_other_models(small):
    assert '"Which model?" in docs/models.md' in small.stderr


def test_a_plain_run_prints_its_result_and_picks_a_directory(tmp_path):
    (tmp_path / "my run.ini").touch()
    printed = spinhydro("run", "my run.ini", *CONSTANT_D, cwd=tmp_path).stdout
    decay = json.loads((tmp_path / "runs" / "my run" / "summary.json").read_text())["decay"]
    for label, key in ("decay rate", "rate"), ("reduced rate", "reduced_rate"):
        assert re.search(rf"^{label} +{decay[key]:.5g} \+- ", printed, re.MULTILINE)


PROGRESS = r" *\d+%  t = \S+ +step \d+ +time remaining: \d.*"


def test_progress_on_a_terminal_stays_on_one_line(tmp_path):
    ours, theirs = pty.openpty()
    with Job(tmp_path, *ENDLESS, stderr=theirs):
        shown = b""
        while shown.count(b"remaining") < 3:
            shown += os.read(ours, 1000)
    os.close(ours)
    os.close(theirs)
    last_line = shown.decode().rpartition("\n")[2]
    assert len([part for part in last_line.split("\r") if re.fullmatch(PROGRESS, part)]) >= 2


@pytest.mark.slow
def test_progress_in_a_log_is_whole_lines(tmp_path):
    with Job(tmp_path, *ENDLESS) as job:
        line = b""
        while b"remaining" not in line:
            line = job.process.stderr.buffer.readline()
            assert line and b"\r" not in line
    assert re.fullmatch(PROGRESS + "\n", line.decode())


def test_a_run_is_replaced_only_when_asked(tmp_path, small):
    Run(tmp_path, *SMALL, "gas.beta_t=0.3", "output.snapshot_every=3", "output.checkpoint_every=9")
    (tmp_path / "notes.txt").write_text("mine")
    before = contents(tmp_path)
    for words in [], ["--restart", "--overwrite"]:
        done = spinhydro("run", os.devnull, "-o", tmp_path, *SMALL, *words, status=2)
        assert done.stderr.count("spinhydro: error") == 1 and "--overwrite" in done.stderr
    spinhydro("run", os.devnull, "-o", tmp_path, "--overwrite", "grid.cells=1 1", status=2)
    assert contents(tmp_path) == before
    Run(tmp_path, *SMALL, "--overwrite")
    assert set(os.listdir(tmp_path)) == {*os.listdir(small.directory), "notes.txt"}
    assert_same_run(tmp_path, small.directory)


@pytest.mark.parametrize("name", [slow("a b:c/<&%s>/扩散"), "/".join(["long" * 20] * 5)])
def test_a_directory_may_have_any_name(tmp_path, small, name):
    Run(tmp_path / name, *SMALL, "time.max_steps=150")
    Run(tmp_path / name, *SMALL, "--restart", ranks=2)
    assert_same_run(tmp_path / name, small.directory)


BOX = ("grid.geometry=cartesian", "trap.kind=none", "init.kind=blob")


@pytest.mark.parametrize("keys, ranks, said", [
    ((*BOX, "grid.cells=2000 2000 2000"), 1, "indices|memory"),
    ((*BOX, "grid.cells=2147483647 2147483647 2147483647"), 1, "grid.cells"),
    (("model.kind=diffusion", "grid.cells=200000 200000"), 1, "grid.cells"),
    ((*BOX, "grid.cells=9"), 3, "too small for 3 ranks"),
    (("output.history_every=1e-9",), 1, "output.history_every"),
    (("output.snapshot_every=1e-5",), 1, "output.snapshot_every"),
    (("fit.window=5 1",), 1, "fit.window")])
def test_an_impossible_run_is_refused_at_once(tmp_path, keys, ranks, said):
    done = spinhydro("run", os.devnull, "-o", tmp_path / "run", *keys, ranks=ranks, status=2)
    (message,) = re.findall("spinhydro: error: .*", done.stderr)
    assert re.search(said, message)
    assert not (tmp_path / "run").exists()


@pytest.mark.parametrize("keys", [(*BOX, "grid.cells=400 400 400"),
                                  ("model.linear=true", "grid.cells=6000 6000")])
def test_a_grid_beyond_the_memory_limit_is_refused(tmp_path, keys):
    done = subprocess.run(
        command("run", os.devnull, "-o", tmp_path / "run", *keys), capture_output=True, text=True,
        env=ENVIRONMENT, timeout=120,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (2 * 10**9,) * 2))
    assert done.returncode == 2 and "on a node that allows 2 GB" in done.stderr
    assert not (tmp_path / "run").exists()


@pytest.mark.slow
def test_a_large_run_fits_in_200_bytes_a_cell(tmp_path):
    """The whole process, through snapshots, checkpoints and a restart."""
    for steps in 1, 2:
        with Job(tmp_path, *BOX, "grid.cells=256 256 256", "time.end=9", "--restart",
                 f"time.max_steps={steps}") as job:
            _, status, usage = os.wait4(job.process.pid, 0)
        assert status == 0
        assert 1024 * usage.ru_maxrss < 200 * 256**3
    assert len(list(tmp_path.glob("*.h5"))) == 4
    shutil.rmtree(tmp_path)
