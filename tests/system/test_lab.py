"""Runs in the lab's units, and with a table of D."""
import json
import math

import numpy as np
import pytest

from harness import ROOT, Run, spinhydro

CIGAR = ROOT / "inputs" / "li6_cigar.ini"
COARSE = "grid.cells=16 32"
ROUND = ("lab.axial_hz=200", "lab.atoms=2e4", "lab.t_over_tf=2", COARSE, "time.end=5")
MODELS = [("model.kind=spin", "model.linear=false"), ("model.kind=spin",),
          ("model.kind=ten_moment", "model.linear=false"), ("model.kind=ten_moment",),
          ("model.kind=diffusion",)]


def test_the_dry_run_of_the_cigar_prints_the_reference_scales():
    text = spinhydro("run", CIGAR, "--dry-run").stdout
    for value in ("8.1984 um", "5.3082e+11 /cm^3", "2.9644", "5.6521 hbar/m", "0.57522 /s",
                  "0.14466", "0.18084", "Knudsen", "cells", "memory", "end time, in ms"):
        assert value in text


def test_a_lab_run_is_the_run_in_code_units(tmp_path):
    lab = Run(tmp_path / "lab", COARSE, input=CIGAR).summary
    code = Run(tmp_path / "code", COARSE, "model.kind=ten_moment", "model.linear=true",
               "trap.lambda=0.045", "gas.e0_over_ef=3.1255", "gas.beta_t=0.14466").summary
    reduced, results = code["decay"]["reduced_rate"], lab["lab"]
    assert "lab" not in code
    assert results["rate_per_s"] == pytest.approx(0.57522 * reduced, rel=5e-4)
    assert results["decay_ms"] == pytest.approx(1000 / results["rate_per_s"])
    assert results["window_ms"] == pytest.approx(np.array(lab["decay"]["window"]) / math.pi)
    assert results["spin_drag_over_ef"] == pytest.approx(1.81 / reduced / 2.9644 ** 0.5, rel=3e-3)


def test_a_quantity_in_both_systems_is_refused():
    done = spinhydro("run", CIGAR, "trap.lambda=0.1", "gas.beta_t=1", "--dry-run", status=2)
    assert "trap.lambda" in done.stderr and "gas.beta_t" in done.stderr


@pytest.mark.parametrize("model", MODELS, ids=lambda keys: ",".join(keys))
def test_a_table_of_the_papers_law_acts_as_the_law(tmp_path, model):
    beta, beta_t = 2, 0.07
    t_over_tf = np.geomspace(1, 300, 30)
    diffusion = beta + beta_t * 3 * math.pi ** 2 * (t_over_tf / 2) ** 1.5
    rows = "".join(f"{d:.9g};{t:.9g}\r\n" for t, d in zip(t_over_tf, diffusion))
    (tmp_path / "D.csv").write_text("D;T/T_F\r\n" + rows.replace(".", ","), encoding="utf-16")
    law = Run(tmp_path / "law", *ROUND, *model, f"lab.beta={beta}", f"lab.beta_t={beta_t}",
              input=CIGAR).history["d_z"]
    table = Run(tmp_path / "table", *ROUND, *model, f"gas.diffusion_table={tmp_path}/D.csv",
                input=CIGAR)
    fall = 1 - table.history["d_z"][-1] / table.history["d_z"][0]
    assert fall > 0.1
    assert fall == pytest.approx(1 - law[-1] / law[0], rel=1e-3)
    assert "is extrapolated as" in table.stderr and "+ 0.7328 (T/T_F)^(3/2)" in table.stderr


def test_the_degenerate_cigar_finds_its_table_from_any_directory(tmp_path):
    done = spinhydro("run", ROOT / "inputs" / "li6_cigar_degenerate.ini", "--dry-run", "--json",
                     cwd=tmp_path)
    assert json.loads(done.stdout)["lab"]["diffusion"] == pytest.approx(1 + 1.1074 * 0.4 ** 1.5,
                                                                        rel=1e-3)
    assert done.stderr == ""
