"""A restarted run is the unbroken run, and a restart never takes the place of another."""
import shutil

import numpy as np
import pytest

from harness import ROOT, Run, spinhydro
from runs import SMALL, assert_same_run, contents, outputs, read_whole, slow

SHORT = ("time.end=3", "output.history_every=0.25", "output.snapshot_every=1")
BOX = ("grid.geometry=cartesian", "trap.kind=none", "gas.beta=0.1", *SHORT)
BOLTZMANN = ("model.kind=boltzmann", "gas.beta_t=0.5", "boltzmann.walkers=512",
             "boltzmann.precision=0.02")
EXACT = {
    "spin": SMALL,
    "spin, no mirror": (*SMALL, "grid.mirror=false"),
    "ten_moment": (*SMALL, *SHORT, "model.kind=ten_moment"),
    "boltzmann": BOLTZMANN,
}
MORE_EXACT = {
    "spin, periodic box": (*BOX, "grid.cells=12 13 19", "init.kind=blob", "grid.boundary=periodic"),
    "ten_moment, no mirror": (*SMALL, *SHORT, "model.kind=ten_moment", "grid.mirror=false"),
    "spin, 3-D trap": ("grid.geometry=cartesian", "grid.cells=16 17 36", *SHORT),
    "spin, shifted": (*SMALL, "init.amplitude=auto", "init.kind=shifted", "grid.boundary=outflow"),
    "ten_moment, 3-D trap": ("model.kind=ten_moment", "grid.geometry=cartesian",
                             "grid.cells=18 19 36", *SHORT),
    "boltzmann, uniform": (*BOLTZMANN, "trap.kind=none", "boltzmann.precision=0.002"),
}
IMPLICIT = {
    "diffusion": ("model.kind=diffusion",),
    "ten_moment": ("model.kind=ten_moment", "model.linear=true"),
}
MORE_IMPLICIT = {"spin": ("model.linear=true",)}


def cases(quick, more):
    return [*(pytest.param(keys, id=name) for name, keys in quick.items()),
            *(slow(keys, id=name) for name, keys in more.items())]


def run_in_pieces(directory, keys, steps, ranks):
    """Stops after an odd number of steps, and then after an even one."""
    for limit, count in zip((steps // 3 | 1, steps // 3 * 2), ranks):
        piece = Run(directory, *keys, "--restart", f"time.max_steps={limit}", ranks=count)
        assert (piece.summary["status"], piece.summary["steps"]) == ("stopped", limit)
    last = Run(directory, *keys, "--restart", ranks=ranks[2])
    assert last.summary["timing"]["steps"] == last.summary["steps"] - limit
    return last


@pytest.fixture(scope="module")
def unbroken(tmp_path_factory):
    return Run(tmp_path_factory.mktemp("unbroken"), *SMALL)


@pytest.fixture(scope="module")
def stopped_once(tmp_path_factory):
    return Run(tmp_path_factory.mktemp("stopped"), *SMALL, "time.max_steps=90",
               "output.checkpoint_every=5").directory


@pytest.fixture
def stopped(stopped_once, tmp_path):
    return shutil.copytree(stopped_once, tmp_path / "run")


@pytest.fixture
def finished(unbroken, tmp_path):
    return shutil.copytree(unbroken.directory, tmp_path / "run")


def refusal(directory, *arguments, status=2, input="/dev/null"):
    """The message of a job that must change nothing."""
    before = contents(directory)
    done = spinhydro("run", input, "-o", directory, *arguments, status=status)
    assert contents(directory) == before
    return done.stderr


@pytest.mark.parametrize("keys", cases(EXACT, MORE_EXACT))
def test_restarts_on_other_rank_counts_are_identical(tmp_path, keys):
    whole = Run(tmp_path / "whole", *keys)
    run_in_pieces(tmp_path / "pieces", keys, whole.summary["steps"], ranks=(2, 3, 1))
    assert_same_run(tmp_path / "pieces", whole.directory)


@pytest.mark.parametrize("model", cases(IMPLICIT, MORE_IMPLICIT))
def test_implicit_restarts_agree_to_the_solvers_tolerance(tmp_path, model):
    keys = (*model, "grid.cells=16 32", "gas.beta_t=0.1", "time.end=12",
            "output.history_every=0.5", "output.snapshot_every=5")
    whole = Run(tmp_path / "whole", *keys)
    pieces = run_in_pieces(tmp_path / "pieces", keys, whole.summary["steps"], ranks=(1, 2, 1))
    assert outputs(pieces.directory) == outputs(whole.directory)
    assert pieces.history["t"].tolist() == whole.history["t"].tolist()
    np.testing.assert_allclose(pieces.history["d_z"], whole.history["d_z"], rtol=1e-5)
    ours, theirs = (run.snapshot()["n_up"] - run.snapshot()["n_down"] for run in (pieces, whole))
    assert abs(ours - theirs).max() < 1e-3 * abs(theirs).max()


@pytest.mark.slow
def test_a_restart_with_every_default_is_identical(tmp_path):
    whole = Run(tmp_path / "whole", "grid.cells=24 48")
    assert whole.summary["finish_reason"] == "decayed"
    run_in_pieces(tmp_path / "pieces", ["grid.cells=24 48"], whole.summary["steps"], (1, 1, 1))
    assert_same_run(tmp_path / "pieces", whole.directory)


@pytest.mark.parametrize("often", ["output.checkpoint_every=0.77",
                                   "output.checkpoint_seconds=1e-9"])
def test_writing_checkpoints_changes_no_step(tmp_path, often):
    keys = (*SMALL, "time.end=3")
    Run(tmp_path / "plain", *keys)
    run = Run(tmp_path / "often", *keys, often)
    assert_same_run(tmp_path / "often", tmp_path / "plain")
    assert not (tmp_path / "plain" / "checkpoint.previous.h5").exists()
    previous = read_whole(tmp_path / "often" / "checkpoint.previous.h5")
    if "seconds" in often:
        assert previous["steps"] == run.summary["steps"] - 1
    else:
        assert 3 * 0.77 <= previous["time"] < 3 * 0.77 + 3 / run.summary["steps"] * 1.5


def test_a_checkpoint_describes_itself(unbroken):
    header = read_whole(unbroken.directory / "checkpoint.h5")
    assert (header["format"], header["format_version"]) == ("spinhydro checkpoint", 1)
    assert header["input"] == (unbroken.directory / "input.ini").read_text()
    for name in "version", "time", "steps":
        assert header[name] == unbroken.summary[name]


def test_what_a_stop_wrote_is_dropped(stopped, unbroken):
    end = read_whole(stopped / "checkpoint.h5")["time"]
    assert end % 1.5 != 0
    assert float((stopped / "history.csv").read_text().splitlines()[-1].split(",")[0]) == end
    assert read_whole(sorted(stopped.glob("snapshot.*"))[-1])["time"] == end
    Run(stopped, *SMALL, "--restart")
    assert_same_run(stopped, unbroken.directory)


@pytest.mark.parametrize("limit", [slow(0), 90])
def test_a_restart_that_takes_no_step_changes_no_result(tmp_path, limit):
    for directory in "once", "twice", "twice":
        Run(tmp_path / directory, *SMALL, "--restart", f"time.max_steps={limit}")
    assert_same_run(tmp_path / "twice", tmp_path / "once")


def test_the_saved_input_continues_the_run(stopped, unbroken):
    Run(stopped, "--restart", "time.max_steps=none", input=stopped / "input.ini")
    assert_same_run(stopped, unbroken.directory)


def test_a_run_killed_before_its_first_checkpoint_starts_again(stopped, unbroken):
    for path in [*stopped.glob("checkpoint*"), stopped / "summary.json"]:
        path.unlink()
    assert "gas.beta_t" in refusal(stopped, *SMALL, "--restart", "gas.beta_t=0.3")
    before = contents(stopped)
    assert "no checkpoint" in Run(stopped, *SMALL, "--restart").stderr
    assert contents(stopped / "replaced.1") == before
    assert_same_run(stopped, unbroken.directory)


@pytest.mark.parametrize("name", ["input.ini", "history.csv"])
def test_a_users_own_file_is_not_replaced(tmp_path, name):
    (tmp_path / name).write_text("# mine\n")
    assert name in refusal(tmp_path, *SMALL, "--restart")


def test_changed_grid_and_physics_are_refused_by_name(stopped):
    changes = ["grid.cells=24 50", "grid.extent=4 11", "grid.boundary=outflow", "trap.lambda=0.41",
               "gas.beta_t=0.20000000000000004", "init.amplitude=0.2", "time.courant=0.5",
               "model.kind=ten_moment", "grid.mirror=false"]
    message = refusal(stopped, *SMALL, "--restart", *changes)
    for change in changes:
        assert f"cannot change {change.partition('=')[0]} from" in message


def test_a_table_that_was_edited_is_refused_by_name(tmp_path):
    table, lab = tmp_path / "d.csv", ROOT / "inputs" / "li6_cigar.ini"
    table.write_text("t_over_tf,diffusion\n0.01,5\n1,6\n1000000,7\n")
    keys = (f"gas.diffusion_table={table}", "grid.cells=16 32", "--restart")
    for limit in 3, 6:
        Run(tmp_path / "run", *keys, f"time.max_steps={limit}", input=lab)
    table.write_text(table.read_text().replace(",6", ",6.1"))
    assert "gas.diffusion_table" in refusal(tmp_path / "run", *keys, input=lab)


@pytest.mark.parametrize("input, move", [("in.ini", shutil.move), ("runs/a/input.ini", shutil.move),
                                         slow("in.ini", shutil.copytree)])
def test_a_project_is_moved_with_its_tables(tmp_path, input, move):
    old, new = tmp_path / "old", tmp_path / "else where/new"
    (old / "data").mkdir(parents=True)
    (old / "data/d.csv").write_text("t_over_tf,diffusion\n0.01,5\n1,6\n1000000,7\n")
    (old / "in.ini").write_text((ROOT / "inputs/li6_cigar.ini").read_text() +
                                "[gas]\ndiffusion_table = data/d.csv\n")
    keys = ("grid.cells=16 32", "--restart")
    whole = Run(tmp_path / "whole", *keys, "time.max_steps=6", input=old / "in.ini")
    Run(old / "runs/a", *keys, "time.max_steps=3", input=old / "in.ini")
    move(old, new)
    table = (new / "data/d.csv").read_text()
    (new / "data/d.csv").write_text(table.replace(",6", ",6.1"))
    assert "values of gas.diffusion_table" in refusal(new / "runs/a", *keys, input=new / input)
    (new / "data/d.csv").write_text(table)
    Run(new / "runs/a", *keys, "time.max_steps=6", input=new / input)
    assert_same_run(new / "runs/a", whole.directory)
    assert str(new / "data/d.csv") in (new / "runs/a/input.ini").read_text()


def test_a_run_whose_checkpoints_are_gone_keeps_its_results(finished, stopped_once):
    (finished / "checkpoint.h5").unlink()
    assert "time.end" not in Run(finished, *SMALL, "--restart").stderr
    assert "no checkpoint" in refusal(finished, *SMALL, "--restart", "time.end=30")
    stopped = shutil.copytree(stopped_once, finished.with_name("stopped"),
                              ignore=shutil.ignore_patterns("checkpoint*"))
    assert "no checkpoint" in refusal(stopped, *SMALL, "--restart")


def test_going_back_to_an_older_checkpoint_keeps_the_later_results(finished, stopped_once):
    shutil.copy(stopped_once / "checkpoint.h5", finished)
    before = contents(finished)
    assert "replaced.1" in Run(finished, *SMALL, "--restart", "time.max_steps=91").stderr
    kept = contents(finished / "replaced.1")
    assert kept == {name: before[name] for name in
                    ("summary.json", "history.csv", *(f"snapshot.000{i}.h5" for i in (1, 2, 3)))}


def test_the_end_and_the_output_may_change(stopped):
    start = read_whole(stopped / "checkpoint.h5")["time"]
    assert 7 < start < 14
    run = Run(stopped, *SMALL, "--restart", "time.end=16", "output.history_every=1",
              "output.snapshot_every=7", "output.checkpoint_every=1", "fit.window=2 12")
    assert run.history["t"].tolist() == [*np.arange(0, start, 1.5), *range(int(start) + 1, 17)]
    times = [read_whole(path)["time"] for path in sorted(stopped.glob("snapshot.*"))]
    assert times == [*range(0, int(start) + 1, 9), 14, 16]
    assert run.summary["decay"]["window"] == [2, 12]


def test_an_end_that_has_passed_finishes_the_run_where_it_is(stopped):
    run = Run(stopped, *SMALL, "--restart", "time.end=1")
    assert (run.summary["status"], run.summary["steps"]) == ("finished", 90)
    assert "past time.end" in run.stderr


@pytest.mark.parametrize("change", [pytest.param((), id="same"),
                                    slow(("time.end=5", "output.history_every=1"), id="earlier")])
@pytest.mark.parametrize("with_checkpoint", [True, False])
def test_a_finished_run_is_left_as_it_is(finished, unbroken, change, with_checkpoint):
    if not with_checkpoint:
        (finished / "checkpoint.h5").unlink()
    before = contents(finished)
    assert Run(finished, *SMALL, "--restart", *change).summary == unbroken.summary
    assert contents(finished) == before


def test_a_raised_end_gives_the_longer_run(tmp_path, unbroken):
    Run(tmp_path, *SMALL, "time.end=10.5")
    Run(tmp_path, *SMALL, "--restart", ranks=2)
    assert_same_run(tmp_path, unbroken.directory)


def test_a_raised_end_keeps_the_automatic_intervals(tmp_path):
    first = Run(tmp_path, "grid.cells=24 48", "time.end=8").history["t"]
    both = Run(tmp_path, "grid.cells=24 48", "time.end=40", "--restart").history["t"]
    np.testing.assert_allclose(both, first[1] * np.arange(round(40 / first[1]) + 1))


@pytest.mark.parametrize("more", ["boltzmann.precision=0.015", slow("time.end=60"),
                                  "time.end=400"])
def test_a_finished_boltzmann_run_goes_on_only_when_asked(tmp_path, more):
    Run(tmp_path / "twice", *BOLTZMANN)
    before = contents(tmp_path / "twice")
    Run(tmp_path / "twice", *BOLTZMANN, "--restart")
    assert contents(tmp_path / "twice") == before
    keys = (*BOLTZMANN, "output.history_every=0.5", more)
    if "sampling starts again" in Run(tmp_path / "twice", *keys, "--restart").stderr:
        assert contents(tmp_path / "twice/replaced.1") == before
    else:
        assert "400" not in more
    Run(tmp_path / "once", *keys)
    assert_same_run(tmp_path / "twice", tmp_path / "once")


def test_a_saved_result_replaces_neither_an_earlier_one_nor_a_run_s_summary(finished):
    def fit(name, *more, status=0):
        return spinhydro("fit", "history.csv", "-o", name, *more, cwd=finished, status=status)

    before = contents(finished)
    assert "belongs to a run" in fit("summary.json", status=2).stderr
    assert contents(finished) == before
    fit("rate.json")
    first = (finished / "rate.json").read_text()
    assert "kept" not in fit("rate.json").stderr
    assert "kept as rate.1.json" in fit("rate.json", "--window", "3:20").stderr
    assert (finished / "rate.1.json").read_text() == first != (finished / "rate.json").read_text()
