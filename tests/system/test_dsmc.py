"""model.kind = dsmc: exact solutions, conservation, ranks, restarts and refusals."""
import json
import shutil

import numpy as np
import pytest

from harness import ROOT, Run, spinhydro
from runs import assert_same_run, read_whole

COLLISION = ("init.kind=shifted", "init.z0=4", "gas.beta_t=0.205272")
COLD = ("gas.eos=fermi", "gas.t_over_tf=0.2", "gas.beta_t=1")
BOX = ("trap.kind=none", "grid.geometry=cartesian")


def dsmc(directory, particles, *keys, **options):
    keys = ("output.snapshot_every=0", *keys)
    latest = {key.partition("=")[0]: key for key in keys}
    return Run(directory, "model.kind=dsmc", f"dsmc.particles={particles}", *latest.values(),
               **options)


def test_two_clouds_bounce_as_an_independent_simulation_found(tmp_path):
    run = dsmc(tmp_path, 400000, *COLLISION, "time.end=10", "output.history_every=2",
               "output.snapshot_every=4")
    history = run.history
    assert history["d_z"][1:] / history["d_z"][0] == pytest.approx(
        [0.702, 0.151, -0.006, -0.026, -0.020], abs=0.005)
    assert history["width_z"][1:] == pytest.approx([3.300, 1.605, 2.696, 3.499, 2.778], abs=0.015)
    assert history["energy"] == pytest.approx(history["energy"][0], rel=1e-13)
    assert np.all(history["n_up"] == history["n_up"][0])
    assert history["n_up"][0] == pytest.approx(np.pi**1.5 / 0.4 / 2, rel=1e-6)
    assert run.summary["particle_steps_per_second"] > 0

    first = run.snapshot(0)
    volume = np.outer(np.diff(first["z_faces"]), np.pi * np.diff(first["rho_faces"]**2))
    atoms = first["n_up"] * volume
    assert atoms.sum() == pytest.approx(history["n_up"][0], rel=0.005)
    assert np.average(first["z"], weights=atoms.sum(axis=1)) == pytest.approx(4, abs=0.03)
    for name in ("t_rhorho_up", "t_phiphi_up", "t_zz_up"):
        assert np.average(first[name], weights=atoms) == pytest.approx(0.5, rel=0.02)


def test_without_collisions_each_axis_swings_at_its_own_frequency(tmp_path):
    run = dsmc(tmp_path, 40000, "gas.beta=inf", "trap.lambda_y=0.7", "init.kind=breathing",
               "init.amplitude=0.5", "time.end=9", "output.history_every=0.5")
    history = run.history
    assert run.summary["collisions"] == 0
    for axis, omega in zip("xyz", (1, 0.7, 0.4)):
        phase = omega * history["t"]
        stretch = np.hypot(np.cos(phase) + 0.5 * np.sin(phase), np.sin(phase))
        assert history[f"width_{axis}"] == pytest.approx(stretch * 0.5**0.5 / omega, rel=0.015)


def test_a_released_cigar_grows_round_only_if_it_collides(tmp_path):
    keys = ("init.kind=release", "trap.lambda=0.2", "time.end=4")
    free = dsmc(tmp_path / "free", 30000, *keys, "gas.beta=inf").history
    flowing = dsmc(tmp_path / "flowing", 30000, *keys, "gas.beta_t=0.1").history
    assert free["width_x"] == pytest.approx(np.sqrt(0.5 * (1 + free["t"]**2)), rel=0.015)
    assert flowing["width_x"][-1] > 1.02 * free["width_x"][-1]
    assert flowing["width_z"][-1] < 0.98 * free["width_z"][-1]
    # Scale invariance: the sum of the squared widths grows as 2 E t^2, whatever the collisions.
    size = sum(flowing[f"width_{axis}"]**2 for axis in "xyz")
    assert size == pytest.approx(size[0] + 2 * flowing["energy"][0] * flowing["t"]**2, rel=0.01)
    assert flowing["energy"] == pytest.approx(flowing["energy"][0], rel=1e-13)


def test_a_fermi_sea_stays_one(tmp_path):
    run = dsmc(tmp_path, 100000, *COLD, "init.kind=equilibrium", "time.end=12",
               "output.history_every=6")
    history = run.history
    spread = history["energy_squared"] / history["energy"]**2
    assert spread[0] == pytest.approx(fermi_spread(4.8229), abs=0.003)  # a classical gas has 4/3
    assert spread == pytest.approx(spread[0], abs=0.003)
    assert run.summary["collisions"] > 100000
    assert run.summary["blocked_collisions"] > 2 * run.summary["collisions"]
    assert history["energy"] == pytest.approx(history["energy"][0], rel=1e-13)


def fermi_spread(beta_mu):
    """<E^2> / <E>^2 in a harmonic trap."""
    energy = np.linspace(0, beta_mu + 40, 4000)
    atoms = energy**2 / (np.exp(energy - beta_mu) + 1)
    return np.average(energy**2, weights=atoms) / np.average(energy, weights=atoms)**2


def test_unequal_spins_are_shifted_about_their_centre_of_mass(tmp_path):
    history = dsmc(tmp_path, 40000, *COLLISION, "gas.polarisation=0.6", "time.end=8").history
    assert history["n_up"][0] == pytest.approx(4 * history["n_down"][0], rel=1e-12)
    assert history["z_up"][0] - history["z_down"][0] == pytest.approx(8, abs=0.1)
    assert 0.8 * history["z_up"] + 0.2 * history["z_down"] == pytest.approx(0, abs=0.04)


def test_a_beam_is_softer_than_its_bottom_and_loses_hot_atoms(tmp_path):
    keys = ("init.kind=equilibrium", "time.end=8", "output.history_every=2")
    deep = dsmc(tmp_path / "deep", 30000, *keys, "trap.depth=1e4", "gas.beta_t=0.3").history
    assert deep["width_z"] == pytest.approx(0.5**0.5 / 0.4, rel=0.015)
    assert np.all(deep["escaped"] == 0)

    free = dsmc(tmp_path / "free", 30000, *keys, "trap.depth=5", "gas.beta=inf").history
    assert free["width_z"] == pytest.approx(free["width_z"][0], rel=0.02)
    assert free["width_z"][0] > 1.15 * deep["width_z"][0]
    assert free["energy"] == pytest.approx(free["energy"][0], rel=2e-3)
    assert free["n_up"][0] == pytest.approx(deep["n_up"][0], rel=1e-6)

    run = dsmc(tmp_path / "hot", 30000, *keys, "trap.depth=3", "gas.beta_t=0.03")
    hot = run.history
    assert run.summary["escaped"] == hot["escaped"][-1] > 0
    atoms = hot["n_up"] + hot["n_down"]
    assert atoms / atoms[0] + hot["escaped"] == pytest.approx(1, abs=1e-12)
    assert hot["energy"][-1] < hot["energy"][0]


@pytest.mark.parametrize("boundary", ["reflect", "periodic"])
def test_a_box_keeps_its_atoms_and_its_energy(tmp_path, boundary):
    run = dsmc(tmp_path, 40000, *BOX, f"grid.boundary={boundary}", "init.kind=shock_tube",
               "grid.cells=1 1 8", "grid.extent=1", "time.end=12", "output.snapshot_every=12",
               "gas.beta_t=0.15")
    assert run.snapshot(0)["n_up"].ravel() == pytest.approx([0.5] * 4 + [0.0625] * 4, rel=0.15)
    assert run.snapshot()["n_up"].mean() == pytest.approx(0.28125, rel=1e-9)
    assert run.history["n_up"] == pytest.approx(2 * 0.28125, rel=1e-9)
    assert run.history["energy"] == pytest.approx(run.history["energy"][0], rel=1e-13)


CASES = {"classical": COLLISION,
         "fermi_beam": (*COLD, "init.kind=shifted", "init.z0=9", "trap.depth=8"),
         "box": (*BOX, "init.kind=blob", "grid.extent=2", "gas.beta=0.3")}


@pytest.mark.parametrize("case", CASES)
def test_ranks_and_restarts_change_no_bit(tmp_path, case):
    keys = (*CASES[case], "time.end=5", "output.history_every=0.5", "output.snapshot_every=2")
    whole = dsmc(tmp_path / "whole", 20000, *keys)
    assert (whole.summary["escaped"] > 0) == (case == "fermi_beam")
    broken = tmp_path / "broken"
    dsmc(broken, 20000, *keys, f"time.max_steps={whole.summary['steps'] * 3 // 4}", ranks=3)
    dsmc(broken, 20000, *keys, "--restart", ranks=2)
    read_whole(broken / "checkpoint.h5")
    assert_same_run(broken, whole.directory)


def test_another_seed_gives_another_run_and_the_input_repeats_it(tmp_path):
    first = dsmc(tmp_path / "first", 2000, *COLLISION, "time.end=3")
    other = dsmc(tmp_path / "other", 2000, *COLLISION, "time.end=3", "dsmc.seed=2")
    again = Run(tmp_path / "again", input=first.directory / "input.ini")
    assert np.all(first.history["d_z"] != other.history["d_z"])
    assert np.array_equal(first.history, again.history)


def test_it_warns_of_coarse_cells_and_of_noise(tmp_path):
    run = dsmc(tmp_path, 5000, "init.amplitude=1e-3", "gas.beta_t=0.02", "time.end=0.1")
    assert "mean free path is not resolved" in run.stderr
    assert "raise init.amplitude" in run.stderr


def test_a_dry_run_gives_the_cost_of_its_own_choice():
    def cost(*keys):
        done = spinhydro("run", "/dev/null", "model.kind=dsmc", *keys, "--dry-run", "--json")
        return json.loads(done.stdout)

    large, small = (cost("init.kind=shifted", f"init.z0={z0}") for z0 in (0.4, 0.2))
    assert small["memory_bytes"] / large["memory_bytes"] == pytest.approx(4, rel=0.15)
    assert small["expected_core_seconds"] > 3 * large["expected_core_seconds"] > 0


@pytest.mark.parametrize("keys, named", [
    (["gas.beta_t=0"], "gas.beta_t"),
    (["trap.depth=0.6"], "trap.depth"),
    (["trap.kind=none", "trap.depth=9"], "trap.depth"),
    (["trap.kind=none", "grid.geometry=cylindrical"], "grid.geometry"),
    (["trap.kind=none", "grid.boundary=outflow"], "grid.boundary"),
    (["gas.eos=fermi", "gas.t_over_tf=0.01"], "T/T_F"),
    (["gas.polarisation=0.9", "init.amplitude=0.7"], "init.amplitude"),
    (["gas.polarisation=0.999", "dsmc.particles=100"], "dsmc.particles"),
    (["grid.cells=9000 9000"], "grid.cells"),
    (["model.linear=true"], "model.linear")])
def test_what_it_cannot_treat_is_refused_by_name(keys, named):
    done = spinhydro("run", "/dev/null", "model.kind=dsmc", *keys, "--dry-run", status=2)
    assert named in done.stderr


def test_other_models_refuse_its_physics():
    done = spinhydro("run", "/dev/null", "trap.depth=9", "--dry-run", status=2)
    assert "model.kind = dsmc" in done.stderr


def test_a_checkpoint_of_the_first_version_continues(tmp_path):
    """The file is never written again. A changed record would show in the counts or the energy."""
    kept = ROOT / "tests" / "fixtures" / "dsmc" / "checkpoint.h5"
    (tmp_path / "kept.ini").write_text(read_whole(kept)["input"])
    (tmp_path / "run").mkdir()
    shutil.copyfile(kept, tmp_path / "run" / "checkpoint.h5")
    run = Run(tmp_path / "run", "--restart", "time.max_steps=none", input=tmp_path / "kept.ini")
    assert (run.summary["time"], run.summary["escaped"]) == (6, 0)
    assert run.summary["timing"]["steps"] == run.summary["steps"] - 30
    assert run.history["energy"] == pytest.approx(run.history["energy"][0], rel=1e-13)
