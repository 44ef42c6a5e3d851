"""spinhydro modes, against independent eigenvalues and exact ones."""
import json
import os

import numpy as np
import pytest
from harness import Run, datasets, spinhydro
from linear_models import COARSE, modes

# lambda: the eigenvalue, the variational bound, and the eigenvalue with a wall at 2.1 radii.
REFERENCE = {1: (12.099, 12.123, 9.0253), 0.4: (28.761, 29.178, 11.197),
             0.25: (49.500, 51.127, 11.649), 0.1: (167.81, 184.60, 11.926),
             0.045: (556.77, 667.04, 11.971)}


@pytest.mark.parametrize("aspect", REFERENCE)
def test_default_settings_meet_the_reference(aspect):
    rate, bound, walled = REFERENCE[aspect]
    free = modes(f"trap.lambda={aspect}")
    assert free["reduced_rate"] == pytest.approx(rate, rel=1e-4)
    assert free["variational"] == pytest.approx(bound, rel=1e-4)
    assert free["reduced_rate_error"] < 1e-3 * rate
    if aspect == 0.4:
        assert (free["d_rho"], free["d_z"]) == pytest.approx((0.498, 0.686), abs=2e-3)
    inside = modes(f"trap.lambda={aspect}", "model.cutoff=2.1")
    assert inside["reduced_rate"] == pytest.approx(walled, rel=1e-4)
    assert inside["variational"] > inside["reduced_rate"]


def test_the_reduced_rate_depends_on_nothing_but_the_shape():
    other = modes(COARSE, "gas.e0_over_ef=7", "gas.beta_t=3", "model.kind=boltzmann",
                  "init.kind=blob", "init.amplitude=0.9")
    assert other["reduced_rate"] == pytest.approx(REFERENCE[0.4][0], rel=1e-4)
    assert other["rate"] == pytest.approx(other["reduced_rate"] * 3 * 3.5**1.5 * 0.4**2 / 7)


@pytest.mark.parametrize("aspect", [0.01, 5])
def test_constant_diffusion_has_the_mode_z(aspect, tmp_path):
    mode = modes(COARSE, "gas.beta=0.3", f"trap.lambda={aspect}", "-o", tmp_path)
    assert mode["reduced_rate"] == pytest.approx(2, rel=1e-4)
    assert mode["variational"] == pytest.approx(2, rel=1e-4)
    assert mode["d_rho"] is None
    fields = datasets(tmp_path / "snapshot.0000.h5")
    core = np.abs(fields["z"]) < 2 / aspect
    slope = fields["polarisation"][core] / fields["z"][core, None]
    assert slope.min() > 0 and np.ptp(slope) < 0.02 * slope.mean()


def test_the_eigenvalue_converges_at_second_order():
    keys = ("trap.kind=none", "gas.beta=0.7", "grid.extent=1 3")
    found = [modes(*keys, f"grid.cells=1 {cells}") for cells in (15, 30, 60)]
    exact = 0.7 * (np.pi / 6)**2
    errors = np.array([mode["grid_rate"] / exact - 1 for mode in found])
    assert np.log2(errors[:-1] / errors[1:]) == pytest.approx(2, abs=0.02)
    assert found[-1]["rate"] == pytest.approx(exact, rel=1e-6)
    assert found[-1]["reduced_rate"] is None


def test_a_cartesian_grid_cut_by_the_wall_gives_the_cylinder_s_rate():
    mode = modes("grid.geometry=cartesian", "grid.cells=28 28 48", "model.cutoff=2.1")
    assert mode["reduced_rate"] == pytest.approx(REFERENCE[0.4][2], rel=2e-3)


def test_the_fields_obey_the_equation_on_any_number_of_ranks(tmp_path):
    one = modes(COARSE, "-o", tmp_path / "1")
    three = modes(COARSE, "-o", tmp_path / "3", ranks=3)
    assert json.loads((tmp_path / "1" / "summary.json").read_text()) == one
    for name in ("reduced_rate", "variational"):
        assert three[name] == pytest.approx(one[name], rel=1e-7)
    fields, again = (datasets(tmp_path / name / "snapshot.0000.h5") for name in "13")
    for name in ("polarisation", "spin_current"):
        np.testing.assert_allclose(again[name], fields[name], atol=1e-7 * fields[name].max())
    polarisation = fields["polarisation"]
    assert polarisation.max() == pytest.approx(1)
    assert np.array_equal(polarisation, -polarisation[::-1])

    # What crosses z = 0 is what the upper half loses.
    middle = len(fields["z"]) // 2
    rings = np.diff(np.pi * fields["rho_faces"]**2)
    spin = fields["n_up"] - fields["n_down"]
    held = np.diff(fields["z_faces"])[middle:] @ spin[middle:] @ rings
    assert -fields["spin_current"][middle, :, 1] @ rings == pytest.approx(one["rate"] * held,
                                                                          rel=0.01)


def test_the_diffusion_equation_ends_in_this_mode(tmp_path):
    keys = (COARSE, "gas.beta=0.02", "gas.beta_t=0.03", "trap.lambda=0.7", "model.cutoff=3")
    late = Run(tmp_path, *keys, "model.kind=diffusion", "fit.window=60 80")
    assert late.summary["decay"]["rate"] == pytest.approx(modes(*keys)["grid_rate"], rel=1e-4)


def test_walls_that_cut_the_tail_draw_a_warning():
    assert "grid.extent" in spinhydro("modes", os.devnull, COARSE, "grid.extent=5 12.5").stderr
    assert spinhydro("modes", os.devnull, COARSE).stderr == ""


def test_results_are_replaced_only_on_request(tmp_path):
    first = modes(COARSE, "-o", tmp_path)
    refusal = spinhydro("modes", os.devnull, "gas.beta=1", "-o", tmp_path, status=2)
    assert "--overwrite" in refusal.stderr
    repeated = spinhydro("modes", tmp_path / "input.ini", "--json", "-o", tmp_path, "--overwrite")
    assert json.loads(repeated.stdout) == first


@pytest.mark.parametrize("key, cause", [("gas.beta_t=0", "D = 0"), ("gas.beta=inf", "finite"),
                                        ("grid.cells=40 1", "grid.cells")])
def test_a_problem_without_a_mode_is_refused(key, cause):
    assert cause in spinhydro("modes", os.devnull, key, status=2).stderr
