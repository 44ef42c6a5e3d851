"""tools/paper: the pipeline on the paper's spacing, and in the slow test on every grid."""
import dataclasses
import json
import math
import re
import shutil
import subprocess
import sys

import numpy as np
import pytest
from PIL import Image

import spinhydro as sh
from harness import ENVIRONMENT, PROGRAM, ROOT
from hermite import Dipole
from spinhydro.studies.paper import expected, table
from spinhydro.studies.paper.decay import window_rate
from spinhydro.studies.paper.expected import Expected
from spinhydro.studies.paper.fits import exponent
from spinhydro.studies.paper.study import Claim

pytestmark = pytest.mark.paper

# From solvers that share nothing with ours: the start of a row's name, its value, and its digits.
REFERENCE = [("variational Γ_red, λ = 0.4", 29.178, 1e-3),
             ("Γ_red of the diffusion equation, λ = 0.4", 28.761, 1e-3),
             ("Γ_red at λ = 0.1", 167.81, 1e-3),
             ("Γ_red with a wall", 11.197, 1e-3),
             ("decay time at N", 4720, 2e-3),
             ("Γ_red at D ∝ 1/n, λ = 0.4", 11.2, 5e-3),
             ("Γ_red at D ∝ 1/n, λ = 0.25", 10.1, 5e-3),
             ("the same, λ = 0.4, window 0 to 5", 8.1, 7e-3)]
FOURTEEN = Expected(14, 1e-3, "exact")
EXPLAINED = {"why": "The window.", "expected": FOURTEEN}


def reproduce(folder, *flags):
    done = subprocess.run([sys.executable, ROOT / "tools" / "paper", "-o", folder, *flags],
                          capture_output=True, text=True, timeout=1800,
                          env={**ENVIRONMENT, "SPINHYDRO": str(PROGRAM)})
    assert done.returncode == 0, done.stderr
    assert "Warning" not in done.stderr
    return json.loads((folder / "numbers.json").read_text())["numbers"]


def check_reference(numbers, grid_error):
    for name, value, digits in REFERENCE:
        row, = (row for row in numbers if row["quantity"].startswith(name))
        allowed = digits + (grid_error if row["by_spacing"] else 0)
        assert row["ours"] == pytest.approx(value, rel=allowed), name


def figure_names(folder, prefix):
    return {path.stem.removeprefix(prefix) for path in folder.glob(f"{prefix}*.png")}


@pytest.fixture(scope="module")
def quick(tmp_path_factory):
    folder = tmp_path_factory.mktemp("paper")
    yield folder, reproduce(folder, "--quick", "--format", "png")
    shutil.rmtree(folder)


def test_the_papers_spacing_gives_the_reference_values(quick):
    check_reference(quick[1], grid_error=0.01)  # five cells to a radial cloud radius


def test_every_figure_is_drawn_and_is_in_the_docs(quick):
    names = figure_names(quick[0] / "paper_spacing", "figure_")
    assert {name.split("_")[0] for name in names} == {*map(str, range(1, 13)), "overview"}
    assert names == figure_names(ROOT / "docs" / "figures", "paper_")
    page = (ROOT / "docs" / "paper.md").read_text(encoding="utf-8")
    assert set(re.findall(r"figures/paper_(\w+)\.png", page)) == names
    for path in (quick[0] / "paper_spacing").iterdir():
        with Image.open(path) as image:
            assert len(image.convert("L").getcolors()) > 100


def test_the_table_in_the_docs_is_current(quick):
    page = (ROOT / "docs" / "paper.md").read_text(encoding="utf-8")
    printed = [line.split("|") for line in page.partition("<!-- table")[2].splitlines()
               if line.startswith("| ")][1:]
    assert [cells[2].strip() for cells in printed] == [row["quantity"] for row in quick[1]]
    for cells, row in zip(printed, quick[1]):
        value = float(cells[4 if row["by_spacing"] else 5].split()[0])
        assert value == pytest.approx(row["ours"], rel=5e-3, abs=6 * row["error"]), \
            f"{row['quantity']}: run `make paper-docs`"


def test_the_scan_of_windows_fits_as_the_program_does(quick):
    run = sh.load(quick[0] / "runs" / "spacing_0.2" / "kinetic_beta_t_0.2")
    assert window_rate(run, 0, 10) == pytest.approx(run.decay.rate, rel=1e-3)


@pytest.mark.parametrize("changes, by_spacing, unexplained", [
    ({}, {}, False), ({"ours": 12.1}, {}, True), ({"ours": math.nan}, {}, True),
    ({"ours": 14, "why": "The window."}, {}, True),
    ({"ours": 14, "expected": FOURTEEN}, {}, True),
    ({"ours": 14, **EXPLAINED}, {}, False), ({"ours": 1e6, **EXPLAINED}, {}, True),
    ({"ours": math.nan, **EXPLAINED}, {}, True), ({"ours": 11, **EXPLAINED}, {}, True),
    ({"ours": 14.2, **EXPLAINED}, {0.2: 14.2}, False),
    ({"ours": 14.2, **EXPLAINED}, {0.2: 14.2, 0.05: 14.2}, True),
    ({"ours": 14.2, "error": 0.1, **EXPLAINED}, {}, False)])
def test_a_difference_needs_a_reason_and_its_independent_value(changes, by_spacing, unexplained):
    claim = Claim("Fig. 8", "rate", paper=11, within=1, ours=11.9)
    row = table.Row(dataclasses.replace(claim, **changes), by_spacing)
    assert row.unexplained == unexplained
    assert ("UNEXPLAINED" in table.markdown([row])) == unexplained


def test_every_check_can_fail(quick):
    """Each number in turn is made wrong: by a fifth, and by twice what the paper allows it."""
    for entry in quick[1]:
        given = {field.name: entry[field.name] for field in dataclasses.fields(Claim)}
        claim = Claim(**{**given, "expected": entry["expected"] and Expected(**entry["expected"])})
        by_spacing = {float(spacing): value for spacing, value in entry["by_spacing"].items()}
        assert not table.Row(claim, by_spacing).unexplained
        shift = 0.2 * claim.ours if claim.expected else 2.01 * claim.within
        for wrong in (claim.ours - shift, claim.ours + shift):
            assert table.Row(dataclasses.replace(claim, ours=wrong), by_spacing).unexplained, claim


@pytest.mark.slow
def test_the_independent_values_are_those_of_the_hermite_solver():
    def check(stored, value):
        assert stored.value == pytest.approx(value, rel=stored.accuracy)

    betas = np.array([0.2, 0.1, 0.05, 0.02])
    for trap in (0.4, 0.25):
        unit, longest = betas * 0.5 ** 1.5 * trap ** 2, 30 + 1 / (betas * trap ** 2)
        decays = [Dipole(trap, beta * 0.5 ** 0.5, end, 21) for beta, end in zip(betas, longest)]
        for (stored_trap, window), stored in expected.REDUCED_RATE.items():
            if stored_trap == trap:
                rates = [each.rate(*window) if window else each.whole_rate() for each in decays]
                check(stored, unit @ rates / (unit @ unit))
    early, rho = Dipole(0.4, 0.05 * 0.5 ** 0.5, 10, 27), np.linspace(1, 1.5)
    check(expected.RATE_RATIO, early.rate(5, 10) / early.rate(0, 5))
    check(expected.VELOCITY_POWER, exponent(rho, -early.velocity_across(rho * 2 ** 0.5, 0.75)))
    t_over_tf = np.array([1, 2, 4, 8])  # which goes as T², and as τ(0) = 0.18084 at 2.9644
    for model, degree in (("spin", 21), ("ten_moment", 15)):
        rates = [Dipole(0.045, 0.18084 * each / 2.9644, 6000 / each, degree,
                        model == "ten_moment").whole_rate() for each in t_over_tf]
        check(expected.TEMPERATURE_POWER[model], exponent(np.sqrt(t_over_tf), rates))


@pytest.mark.slow
def test_the_converged_grids_give_the_reference_values_and_refresh_the_docs(tmp_path):
    docs = tmp_path / "docs"
    docs.mkdir()
    shutil.copy(ROOT / "docs" / "paper.md", docs)
    check_reference(reproduce(tmp_path, "--docs", docs, "--format", "pdf"), grid_error=0)
    assert (tmp_path / "numbers.md").read_bytes() in (docs / "paper.md").read_bytes()
    assert len(list((docs / "figures").iterdir())) == len(list(tmp_path.glob("converged/*.pdf")))
