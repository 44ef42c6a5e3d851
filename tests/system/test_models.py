"""tools/models, and the table of rates that it keeps for docs/models.md and `spinhydro infer`."""
import re
import shutil

import numpy as np
import pytest
from harness import ROOT, Run

from spinhydro.compare_models import main

TABLE = "src/infer/model_error.def"
PAGE = "docs/models.md"
FLUIDS = ("spin", "ten_moment", "diffusion")


def cases(root=ROOT):
    """Rows of λ, β̄_T, the fluids' reduced rates, and the Boltzmann rate with its error."""
    rows = re.findall(r"^SH_CASE\((.*)\)$", (root / TABLE).read_text(), re.M)
    table = np.array([row.split(",") for row in rows], dtype=float)
    table[:, 1] = np.round(table[:, 1] / np.sqrt(0.5), 3)
    return table


def assert_page_shows(root, count):
    table = {tuple(row[:2]): row[2:] for row in cases(root)}
    rows = re.findall(r"^\| [\d.]+ \|.*±.*$", (root / PAGE).read_text(), re.M)
    assert len(rows) == count
    for row in rows:
        numbers = [float(word) for word in re.findall(r"[\d.]+", row)]
        spin, ten_moment, diffusion, exact, error = table[tuple(numbers[:2])]
        assert numbers[2:] == pytest.approx(
            [exact, error, ten_moment, ten_moment / exact, spin, spin / exact, diffusion,
             diffusion / exact], rel=1e-3, abs=0.011)


def test_the_command_measures_what_the_table_holds(tmp_path, capsys):
    for name in (TABLE, PAGE):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(ROOT / name, tmp_path / name)
    assert main(["-o", str(tmp_path / "runs"), "--refresh", str(tmp_path), "--lambda", "0.25",
                 "--beta-t", "0.4,0.2", "--precision", "0.02"]) == 0
    kept = {tuple(row[:2]): row for row in cases()}
    for row in cases(tmp_path):
        old = kept[tuple(row[:2])]
        assert row[2:5] == pytest.approx(old[2:5], rel=0.005)
        assert row[5] == pytest.approx(old[5], abs=3 * np.hypot(row[6], old[6]))
    assert_page_shows(tmp_path, 2)
    assert (tmp_path / "runs" / "models.md").read_text() in capsys.readouterr().out
    for figure in ("runs/models.png", "docs/figures/models.png"):
        assert (tmp_path / figure).read_bytes().startswith(b"\x89PNG")


def test_the_page_agrees_with_the_table():
    assert_page_shows(ROOT, 10)
    table, page = cases(), (ROOT / PAGE).read_text()
    dense_cigar = (table[:, 0] <= 0.4) & (table[:, 1] <= 0.2)
    for column, model in enumerate(FLUIDS, start=2):
        ratio = table[:, column] / table[:, 5]
        stated = re.search(rf"^\| `{model}` \| (\S+) to (\S+) \| (\S+) to (\S+) \|", page, re.M)
        assert list(map(float, stated.groups())) == pytest.approx(
            [ratio[dense_cigar].min(), ratio[dense_cigar].max(), ratio.min(), ratio.max()],
            rel=0.01)


@pytest.mark.slow
@pytest.mark.parametrize("row", cases()[::7], ids=lambda row: f"{row[0]}-{row[1]}")
def test_the_fluid_rates_in_the_table_are_current(tmp_path, row):
    rates = [Run(tmp_path / model, f"model.kind={model}", "model.linear=true",
                 f"trap.lambda={row[0]}", f"gas.beta_t={row[1]}").summary["decay"]["reduced_rate"]
             for model in FLUIDS]
    assert rates == pytest.approx(row[2:5], rel=0.005)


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
