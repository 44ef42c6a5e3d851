"""The layers run one way, and a model or a start plugs in: see docs/architecture.md."""
import json
import os
import shutil
import subprocess
import sys

import numpy as np
import pytest

from harness import BUILD, ROOT, Run, spinhydro

TOY = {"program": BUILD / "toy" / "spinhydro"}
OSCILLATOR = "model.kind=toy", "init.kind=tilt", "gas.beta=0.2"


def check_layers(source):
    return subprocess.run([sys.executable, ROOT / "tools" / "make" / "check-layers", source],
                          capture_output=True, text=True)


@pytest.mark.parametrize("path, line, complaint", [
    ("physics/new.c", '#include "config/params.h"', "physics may not include from config"),
    ("text/new.h", "#include <store/lock.h>", "text may not include from store"),
    ("models/spin/new.c", '#include "../boltzmann/walk.h"', "may not include from models/boltz"),
    ("models/new/new.c", '#include "models/list.h"', "models/new may not include from models"),
    ("run/new.h", "typedef struct { int n; } ShCloud;", "ShCloud is also a type"),
    ("extra/new.c", "", "is not in")])
def test_lint_refuses_an_include_that_does_not_point_down(tmp_path, path, line, complaint):
    source = shutil.copytree(ROOT / "src", tmp_path / "src")
    (source / path).parent.mkdir(exist_ok=True)
    (source / path).write_text(line + "\n")
    done = check_layers(source)
    assert done.returncode == 1 and complaint in done.stderr and done.stderr.count("\n") == 1


def exact_dipole(t, tau=0.4, omega=0.4):
    fast, slow = sorted(np.roots([1, 1 / tau, omega ** 2]))
    return (fast * np.exp(slow * t) - slow * np.exp(fast * t)) / (fast - slow), -slow


def test_a_new_model_gets_its_history_and_its_rate(tmp_path):
    run = Run(tmp_path, *OSCILLATOR, **TOY)
    history = run.history
    curve, rate = exact_dipole(history["t"])
    assert history.dtype.names == ("t", "d_z", "slope")
    assert history["d_z"] == pytest.approx(1e-3 * 6.25 * curve, rel=1e-5)
    assert (run.summary["model"], run.summary["finish_reason"]) == ("toy", "decayed")
    assert run.summary["decay"]["rate"] == pytest.approx(rate, rel=1e-4)


def test_a_new_model_restarts_to_the_bit_on_other_ranks(tmp_path):
    whole = Run(tmp_path / "whole", *OSCILLATOR, **TOY)
    assert Run(tmp_path / "cut", *OSCILLATOR, "time.max_steps=777",
               **TOY).summary["status"] == "stopped"
    refusal = spinhydro("run", os.devnull, *OSCILLATOR, "toy.step=0.02", "-o", tmp_path / "cut",
                        "--restart", status=2, **TOY)
    assert "cannot change toy.step" in refusal.stderr
    cut = Run(tmp_path / "cut", *OSCILLATOR, "--restart", ranks=2, **TOY)
    assert cut.history.tobytes() == whole.history.tobytes()
    assert cut.state["oscillator"].tobytes() == whole.state["oscillator"].tobytes()


def test_a_new_model_is_listed_and_gives_its_own_refusals(tmp_path):
    assert "toy" in json.loads(spinhydro("params", "--json", **TOY).stdout)["model.kind"]["values"]
    assert "| `toy` | a damped oscillator |" in spinhydro("models", **TOY).stdout
    for keys, message in ((["toy.step=0.9"], "toy.step is too long"),
                          (["toy.stpe=0.1"], "did you mean toy.step?"),
                          (["gas.eos=fermi"], "toy cannot treat a degenerate gas.eos"),
                          (["model.kind=spin", "trap.lambda_y=2"], "model.kind = toy")):
        assert message in spinhydro("run", os.devnull, *OSCILLATOR, *keys, "--dry-run", status=2,
                                    **TOY).stderr


def test_a_new_model_serves_inference(tmp_path):
    """With a constant D, the dipole decays at 2 D / l_z^2."""
    (tmp_path / "rates.csv").write_text("rate_per_s\n20\n")
    found = json.loads(spinhydro("infer", ROOT / "inputs" / "li6_cigar.ini", tmp_path / "rates.csv",
                                 "model.kind=toy", "toy.step=0.5", "lab.beta=1", "--json",
                                 **TOY).stdout)
    assert found["model"] == "toy"
    assert found["rows"][0]["reduced_rate"] == pytest.approx(2, rel=0.03)


@pytest.mark.parametrize("keys", [(), ("model.linear=true",), ("model.kind=ten_moment",)])
def test_a_new_start_runs_in_the_models_that_were_there(tmp_path, keys):
    history = Run(tmp_path, "init.kind=tilt", "gas.beta=0.2", "time.end=6", *keys, **TOY).history
    assert history["d_z"] == pytest.approx(1e-3 * 6.25 * exact_dipole(history["t"])[0], rel=5e-3)
