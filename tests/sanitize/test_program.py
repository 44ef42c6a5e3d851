"""A few steps of every model and command, which `make test-sanitize` runs under the sanitizers.

A sanitizer ends the program with status 1 at its first finding. Cell counts are odd, so that rows
end inside a vector and the two ranks' shares differ.
"""
import json

import pytest
from harness import ROOT, Run, spinhydro

# Open MPI leaks from plug-ins that it has unloaded, which no suppression can name. The unit tests
# do look for leaks.
NO_LEAKS = {"ASAN_OPTIONS": "detect_leaks=0"}
CYLINDER = ("grid.cells=17 35",)
CUBE = ("grid.geometry=cartesian", "grid.cells=13 15 19")
MODELS = {
    "spin": (*CYLINDER, "init.amplitude=0.5"),
    "spin_ring": (*CUBE, "trap.kind=none", "init.kind=blob", "grid.boundary=periodic"),
    "ten_moment": (*CYLINDER, "model.kind=ten_moment"),
    "linear": (*CYLINDER, "model.kind=ten_moment", "model.linear=true"),
    "diffusion": (*CYLINDER, "model.kind=diffusion"),
    "kinetic": ("model.kind=kinetic", "gas.eos=fermi", "gas.t_over_tf=0.5"),
    "dsmc": ("model.kind=dsmc", "dsmc.particles=20001", "init.kind=shifted", "gas.eos=fermi",
             "gas.t_over_tf=0.5", "gas.beta_t=0.5"),
    "boltzmann": ("model.kind=boltzmann", "boltzmann.walkers=512"),
}


@pytest.mark.parametrize("model", MODELS)
def test_a_run_stops_on_two_ranks_and_goes_on_on_one(tmp_path, model):
    for steps, ranks in (2, 2), (3, 1):
        run = Run(tmp_path, *MODELS[model], "--restart", f"time.max_steps={steps}",
                  "output.snapshot_every=0.1", ranks=ranks, env=NO_LEAKS)
        assert run.summary["steps"] == steps


def test_modes_writes_its_fields(tmp_path):
    done = spinhydro("modes", "/dev/null", *CYLINDER, "-o", tmp_path, "--json", env=NO_LEAKS)
    assert json.loads(done.stdout)["reduced_rate"] > 0


def test_infer_inverts_a_measurement(tmp_path):
    (tmp_path / "measured.csv").write_text("decay_ms,error\n50,5\n")
    done = spinhydro("infer", ROOT / "inputs/li6_cigar.ini", tmp_path / "measured.csv", *CYLINDER,
                     "model.kind=diffusion", "--json", env=NO_LEAKS)
    assert json.loads(done.stdout)["rows"][0]["diffusion"] > 0


@pytest.mark.parametrize("start, y", [("dipole", "separation_um"), ("quadrupole", "width_um")])
def test_infer_fits_synthetic_shots(tmp_path, start, y):
    words = ROOT / "inputs/tutorial/cloud.ini", f"init.kind={start}", "kinetic.tolerance=0.05"
    spinhydro("shots", *words, "-o", tmp_path / "shots.csv", env=NO_LEAKS)
    done = spinhydro("infer", *words, tmp_path / "shots.csv", "--x", "hold_ms", "--y", y,
                     "lab.atoms_error=1e4", "infer.law=free", "--free-origin", "--json",
                     env=NO_LEAKS)
    assert json.loads(done.stdout)["law"][40]["value"] > 0
