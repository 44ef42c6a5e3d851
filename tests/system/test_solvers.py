"""Whatever PETSc is told, a solve that has not converged never gives a result."""
import json
import os

import pytest

from harness import Run, spinhydro
from runs import slow

MODELS = {"spin": ("model.linear=true", "grid.cells=16 32"),
          "diffusion": ("model.kind=diffusion", "grid.cells=16 32"),
          "ten_moment": ("model.kind=ten_moment", "model.linear=true", "grid.cells=12 24")}
CG = "-linear_ksp_type cg -linear_pc_type jacobi"
INEXACT = ["-linear_pc_type jacobi", f"{CG} -linear_ksp_rtol 1e-3", slow("-linear_pc_type icc"),
           slow("-linear_pc_type none"), slow(f"{CG} -linear_ksp_max_it 5"),
           slow(f"{CG} -linear_ksp_max_it 5 -linear_ksp_convergence_test skip"),
           slow(f"{CG} -linear_ksp_atol 1"),
           slow("-linear_ksp_type richardson -linear_pc_type sor -linear_ksp_norm_type none "
                "-linear_ksp_max_it 3")]


def assert_refused(*words, ranks=1):
    done = spinhydro(*words, ranks=ranks, status=1)
    assert done.stderr.count("spinhydro: error: the linear solver failed") == 1, done.stderr
    assert "rate" not in done.stdout


@pytest.mark.parametrize("options", INEXACT)
@pytest.mark.parametrize("model", ["spin", slow("diffusion"), slow("ten_moment")])
def test_an_inexact_solve_fails_the_run(tmp_path, model, options):
    assert_refused("run", os.devnull, *MODELS[model], "-o", tmp_path, "--", *options.split())
    assert not (tmp_path / "summary.json").exists()


def test_it_fails_on_every_rank(tmp_path):
    assert_refused("run", os.devnull, *MODELS["spin"], "-o", tmp_path, "--", "-linear_pc_type",
                   "bjacobi", ranks=2)


@pytest.mark.parametrize("model", ["spin", slow("diffusion"), slow("ten_moment")])
def test_an_iterative_solver_that_converges_gives_the_direct_one_s_rate(tmp_path, model):
    direct = Run(tmp_path / "direct", *MODELS[model]).summary["decay"]["rate"]
    iterative = Run(tmp_path / "iterative", *MODELS[model], "--", *CG.split())
    assert iterative.summary["decay"]["rate"] == pytest.approx(direct, rel=1e-6)


@pytest.mark.parametrize("options", ["-linear_pc_type jacobi",
                                     "-modes_eps_tol 0.5 -modes_eps_ncv 2",
                                     slow("-modes_eps_smallest_magnitude"),
                                     slow("-modes_eps_ncv 2 -modes_eps_max_it 1")])
def test_the_mode_is_right_or_refused(options):
    words = "modes", os.devnull, "grid.cells=16 32", "--json"
    if "smallest" in options:
        assert spinhydro(*words, "--", *options.split()).stdout == spinhydro(*words).stdout
    else:
        assert "did not converge" in spinhydro(*words, "--", *options.split(), status=1).stderr


def test_the_memory_estimate_counts_each_rank_s_copy_of_the_factor():
    one, three = (json.loads(spinhydro("run", os.devnull, "model.kind=diffusion", "--dry-run",
                                       "--json", "grid.cells=100 200", ranks=ranks).stdout)
                  for ranks in (1, 3))
    assert 1.3 * one["memory_bytes"] < three["memory_bytes"] < 3 * one["memory_bytes"]
