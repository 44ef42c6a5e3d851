"""tools/models, and the tables of docs/models.md."""
import re
import shutil

import pytest
from harness import BUILD, ROOT, Run, spinhydro

from spinhydro.studies import kinetic_speed
from spinhydro.studies.compare_models import main

PAGE = "docs/models.md"


def rows(root=ROOT):
    """The numbers of each case in the page's tables, by its first two cells."""
    found = re.findall(r"^\| ([\d.]+|bare|two terms) \| ([\d.]+) \| (.*) \|$",
                       (root / PAGE).read_text(), re.M)
    return {(first, second): [float(word) for word in re.findall(r"[\d.]+", rest)]
            for first, second, rest in found}


def test_the_page_lists_what_each_model_can_do():
    assert spinhydro("models").stdout in (ROOT / PAGE).read_text()


def test_the_page_has_monte_carlo_agree_with_the_kinetic_model():
    classical = [numbers for numbers in rows().values() if len(numbers) > 4]
    assert len(classical) == 10
    for numbers in classical:
        for ratio, error in zip(numbers[1:-3:2], numbers[2:-3:2]):
            assert abs(ratio - 1) < 3 * error


@pytest.mark.slow
def test_the_command_measures_what_the_page_holds(tmp_path, capsys):
    (tmp_path / PAGE).parent.mkdir()
    shutil.copy(ROOT / PAGE, tmp_path / PAGE)
    assert main(["-o", str(tmp_path / "runs"), "--refresh", str(tmp_path), "--lambda", "0.4",
                 "--beta-t", "0.8,0.4", "--t-over-tf", "1,0.3", "--precision", "0.02"]) == 0
    kept, fresh = rows(), rows(tmp_path)
    assert len(fresh) == 6
    for case, numbers in fresh.items():
        assert numbers[0] == pytest.approx(kept[case][0], rel=0.005)
        assert numbers[-3:] == pytest.approx(kept[case][-3:], rel=0.01)
    assert (tmp_path / "runs" / "models.md").read_text() in capsys.readouterr().out
    for figure in ("runs/models.png", "runs/currents.png", "docs/figures/currents.png"):
        assert (tmp_path / figure).read_bytes().startswith(b"\x89PNG")


@pytest.mark.slow
def test_the_benchmark_times_each_cloud(tmp_path):
    table = kinetic_speed.table(BUILD / "tests/programs/kinetic_predictions", 1, tmp_path)
    timed = re.findall(r"^\| `kinetic`.* \| ([\d.]+) \|$", table, re.M)
    assert len(timed) == len(kinetic_speed.CLOUDS) and all(float(ms) > 0 for ms in timed)


def test_a_run_of_spin_points_to_the_page_only_where_it_errs(tmp_path):
    short = ("grid.cells=16 32", "time.end=1")
    assert PAGE in Run(tmp_path / "kinetic", *short).stderr
    assert PAGE not in Run(tmp_path / "constant", *short, "gas.beta=0.1").stderr


@pytest.mark.parametrize("values", ["", "0.1,x", "0", "-1", "nan", "inf"])
def test_bad_values_are_refused_before_any_run(tmp_path, capsys, values):
    with pytest.raises(SystemExit) as stop:
        main(["-o", str(tmp_path / "runs"), f"--beta-t={values}"])
    assert stop.value.code == 2 and "--beta-t" in capsys.readouterr().err
    assert not (tmp_path / "runs").exists()
