"""tools/scaling. Its arithmetic is tested on a mock program whose times are known."""
import csv
import json
import re
import sys

import pytest
from harness import PROGRAM, ROOT
from shell import call, write_script
from spinhydro.scaling import launcher, series
from spinhydro.scaling.command import main

# A step takes 1 µs a cell, and on several ranks also 2 ms for ghosts and 1 ms for the reduction.
MOCK = """
ranks=$2
for word; do
  [[ $last != -o ]] || folder=$word
  [[ $word != grid.cells=* ]] || { cells=${word#*=}; cells=$((${cells// /*})); }
  last=$word
done
awk -v n=$ranks -v c=$cells 'BEGIN {
  s = c / n * 1e-5; g = n > 1 ? 0.02 : 0; r = g / 2; t = s + g + r
  printf "{\\"version\\": \\"0\\", \\"model\\": \\"spin\\", \\"ranks\\": %d, ", n
  printf "\\"cell_steps_per_second\\": %.17g, \\"timing\\": {\\"steps\\": 10, ", 10 * c / t
  printf "\\"total\\": %.17g, \\"sweeps\\": %.17g, \\"ghosts\\": %g, ", t, s, g
  printf "\\"reductions\\": %g, \\"output\\": 0}, ", r
  print "\\"sweep\\": {\\"isa\\": \\"portable\\", \\"halo\\": 5, \\"bytes_per_cell\\": 64}}"
}' > "$folder/summary.json"
"""


def results(folder):
    return json.loads((folder / "scaling.json").read_text())["rows"]


@pytest.fixture
def mocked(tmp_path):
    mock = write_script(tmp_path / "launcher", MOCK)

    def run(*arguments, status=0):
        assert main([*arguments, "--launcher", str(mock), "--program", "true", "--repeats", "1",
                     "-o", str(tmp_path / "out")]) == status
        return results(tmp_path / "out") if status == 0 else None
    return run


def test_strong_scaling_divides_one_grid(mocked):
    one, four = mocked("strong", "--cells", "40", "30", "30", "--ranks", "4", "1")
    assert (one["efficiency"], one["sweeps_share"]) == (1, 1)
    assert four["speed_up"] == pytest.approx(36 / (9 + 2 + 1))
    assert four["efficiency"] == pytest.approx(0.75)
    assert [four[f"{part}_share"] for part in series.PARTS] == pytest.approx(
        [9 / 12, 2 / 12, 1 / 12, 0, 0])


def test_weak_scaling_stacks_blocks(mocked):
    two, twelve = mocked("weak", "--cells", "30", "30", "30", "--ranks", "2", "12")
    assert (two["grid"], twelve["grid"]) == ("30×30×60", "60×60×90")
    assert (twelve["speed_up"], twelve["efficiency"]) == pytest.approx((6, 1))
    assert series.weak_case(8, [50, 1, 100]).cells == [200, 1, 200]


def test_the_projection_follows_its_formula_and_says_what_it_is(mocked, capsys):
    rows = mocked("project", "--blocks", "50", "--latency", "10", "--bandwidth", "2")
    assert "A projection, not a measurement" in capsys.readouterr().out
    assert [row["network_seconds"] > 0 for row in rows] == [False, False, True, True]
    halo = 6 * 50**2 * 5 * 64
    step = 0.125 + 3 * 0.002 + 12 * 0.001 + (3 + 6) * 1e-5 + 16 * halo / 2e9
    assert (rows[-1]["ranks"], rows[-1]["grid"], rows[-1]["halo_bytes"]) == (4096, "800³", halo)
    assert rows[-1]["efficiency"] == pytest.approx(0.125 / step)


def test_bad_requests_are_refused_and_results_are_kept(mocked, tmp_path, capsys):
    mocked("strong", "grid.cells=8 8 8", status=2)
    mocked("weak", "--input", "any.ini", status=2)
    (tmp_path / "out").mkdir()
    (tmp_path / "out/scaling.json").write_text("mine")
    mocked("strong", status=2)
    assert (tmp_path / "out/scaling.json").read_text() == "mine"
    assert re.search("--cells.*\n.*--cells.*\n.*--overwrite", capsys.readouterr().err)


def test_under_slurm_a_few_ranks_fill_few_nodes(monkeypatch):
    monkeypatch.setenv("SLURM_TASKS_PER_NODE", "6(x2),4")
    assert launcher.default_ranks() == [1, 2, 4, 8, 16]
    srun = launcher.Launcher("srun --mpi=pmix")
    assert [srun.command(ranks)[-1] for ranks in (1, 6, 7, 16)] == [
        "--nodes=1", "--nodes=1", "--nodes=2", "--nodes=3"]


def scaling(*arguments, status=0):
    return call(sys.executable, ROOT / "tools/scaling", *arguments, "--program", PROGRAM,
                "--repeats", 1, status=status)


def test_a_real_series_splits_its_time_by_petsc_events(tmp_path):
    folder = tmp_path / "it's, a: $series"
    said = scaling("strong", "--cells", 16, 16, 16, "--ranks", 1, 2, "--steps", 24, "-o", folder)
    assert (folder / "scaling.md").read_text() in said.stdout
    assert (folder / "scaling.png").read_bytes().startswith(b"\x89PNG")
    one, two = results(folder)
    with open(folder / "scaling.csv", encoding="utf-8") as file:
        assert [float(row["speed_up"]) for row in csv.DictReader(file)] == [1, two["speed_up"]]
    assert one["ghosts_share"] == 0 and all(two[f"{part}_share"] > 0 for part in series.EVENTS)
    assert sum(two[f"{part}_share"] for part in series.PARTS) == pytest.approx(1)
    log = (folder / "logs/ranks-2_cells-16x16x16.txt").read_text()
    counts = {name: int(count) for name, count in re.findall(r"^(Sh\w+) +(\d+)", log, re.M)}
    # A step has three sweeps, and one exchange, whose sending and waiting are timed apart.
    assert (counts["ShSweep"], counts["ShGhosts"]) == (3 * 24, 2 * 24)
    assert counts["ShReduce"] >= 24 and counts["ShOutput"] > 0


def test_a_weak_series_of_particles_counts_particle_steps(tmp_path):
    assert main(["weak", "--particles", "1e4", "--ranks", "1", "2", "--steps", "5", "--repeats",
                 "1", "--program", str(PROGRAM), "-o", str(tmp_path)]) == 0
    rows = results(tmp_path)
    assert [row["particles"] for row in rows] == [10000, 20000]
    for row in rows:
        assert row["particle_steps_per_second"] * row["seconds_per_step"] == \
            pytest.approx(row["particles"])


def test_the_program_s_refusal_is_passed_on(tmp_path):
    assert "gas.beta" in scaling("strong", "gas.betta=1", "-o", tmp_path, status=2).stderr
