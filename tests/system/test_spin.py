"""Spin hydrodynamics against exact solutions and independently converged values."""
import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.special import erf

from harness import ROOT, Run

QUIET = "output.snapshot_every=0"
BOX = ("grid.geometry=cartesian", "trap.kind=none")

# Reduced rates of a small dipole with D ~ 1/n, by (lambda, beta_t), from solvers that share nothing
# with a PPM code, extrapolated in resolution.
DEFAULT_WINDOW = {(0.4, 0.2): 14.16, (0.4, 0.1): 16.02, (0.4, 0.05): 17.73, (0.4, 0.02): 19.66,
                  (0.25, 0.05): 21.19, (0.1, 0.05): 27.03}
EARLY_WINDOW = {(0.4, 0.2): 11.08, (0.4, 0.1): 11.43, (0.4, 0.05): 12.16, (0.4, 0.02): 13.23,
                (0.4, 0.002): 15.70, (0.25, 0.2): 9.775, (0.25, 0.1): 10.93, (0.25, 0.05): 12.06,
                (0.25, 0.02): 13.40}


def reduced_rate(directory, *keys):
    return Run(directory, QUIET, *keys).summary["decay"]["reduced_rate"]


def order(errors):
    return np.log2(np.abs(np.divide(errors[:-1], errors[1:])))


@pytest.mark.parametrize("keys", [
    (), ("grid.cells=7 9",), ("grid.boundary=outflow", "gas.beta=inf"),
    ("grid.geometry=cartesian", "grid.cells=10 12 14", "gas.e0_over_ef=0.37"),
    (*BOX, "grid.cells=9 8", "grid.boundary=periodic")])
def test_equilibrium_stays_at_rest(tmp_path, keys):
    run = Run(tmp_path, "init.kind=equilibrium", "time.end=20", *keys)
    assert run.summary["steps"] > 10
    assert run.history["max_speed"].max() < 1e-13
    assert np.array_equal(run.snapshot(0)["n_up"], run.snapshot(-1)["n_up"])


def test_the_cloud_holds_the_atoms_of_a_gaussian(tmp_path):
    run = Run(tmp_path, "init.kind=equilibrium", "time.end=0", "grid.cells=9 11",
              "grid.extent=2 4")
    atoms = np.pi * (1 - np.exp(-4)) * np.sqrt(np.pi) / 0.4 * erf(1.6)
    assert run.history["n_up"][0] == pytest.approx(atoms / 2, rel=1e-12)


@pytest.mark.parametrize("beta", [1e-5, 1e-3, 0.01, 0.1, 1, 1000])
def test_a_blob_spreads_by_the_exact_law(tmp_path, beta):
    history = Run(tmp_path, *BOX, QUIET, "init.kind=blob", "init.amplitude=1e-5",
                  f"gas.beta={beta}", "time.end=1.5", "output.history_every=0.5").history
    t, tau = history["t"][1:], 2 * beta
    assert history["r2"][0] == pytest.approx(1.5, rel=1e-4)
    assert history["r2"][1:] - history["r2"][0] == pytest.approx(
        6 * beta * (t + tau * np.expm1(-t / tau)), rel=5e-3)


@pytest.mark.parametrize("keys, dimensions", [
    (("grid.cells=50 100",), 3), (("grid.geometry=cartesian", "grid.cells=50"), 1),
    (("grid.geometry=cartesian", "grid.cells=1 50 60"), 2)])
def test_a_blob_spreads_in_every_geometry(tmp_path, keys, dimensions):
    history = Run(tmp_path, "trap.kind=none", QUIET, "init.kind=blob", "init.amplitude=1e-5",
                  "gas.beta=0.02", "gas.beta_t=0.01", "gas.e0_over_ef=2", "time.end=3",
                  *keys).history
    diffusion = tau = 0.03
    assert history["r2"][-1] - history["r2"][0] == pytest.approx(
        2 * dimensions * diffusion * (3 - tau), rel=5e-3)


def test_locked_spins_do_not_mix(tmp_path):
    history = Run(tmp_path, QUIET, "gas.beta=0", "time.end=20").history
    assert history["d_z"] == pytest.approx(history["d_z"][0], rel=1e-9)


@pytest.mark.parametrize("anisotropy, z0", [(0.4, 2), (0.4, 0.01), (1, 1), (0.25, 2)])
def test_free_sloshing(tmp_path, anisotropy, z0):
    history = Run(tmp_path, QUIET, "init.kind=shifted", "gas.beta=inf", f"init.z0={z0}",
                  f"trap.lambda={anisotropy}", f"time.end={6 * np.pi / anisotropy}").history
    assert history["d_z"] == pytest.approx(2 * z0 * np.cos(anisotropy * history["t"]),
                                           abs=0.01 * 2 * z0)


@pytest.mark.parametrize("beta", [0.3, 1])
def test_constant_drag_makes_a_damped_oscillator(tmp_path, beta):
    history = Run(tmp_path, QUIET, "init.kind=shifted", "init.z0=1e-3", f"gas.beta={beta}",
                  "time.end=20").history
    fast, slow = np.roots([1, 1 / (2 * beta), 0.4**2])
    exact = (fast * np.exp(slow * history["t"]) - slow * np.exp(fast * history["t"]))
    assert history["d_z"] / 2e-3 == pytest.approx((exact / (fast - slow)).real, abs=3e-3)


@pytest.mark.parametrize("anisotropy, beta", [(0.4, 0.125), (0.4, 0.01), (0.4, 1e-3), (0.4, 1e-5),
                                              (0.045, 1), (0.045, 1e-3)])
def test_constant_diffusion_has_reduced_rate_two(tmp_path, anisotropy, beta):
    early = ("fit.window=2 20", "time.end=20") if beta < 0.1 else ()
    assert reduced_rate(tmp_path, "init.kind=shifted", "init.z0=1e-3", f"gas.beta={beta}",
                        f"trap.lambda={anisotropy}", *early) == pytest.approx(2, rel=0.02)


@pytest.mark.parametrize("case", DEFAULT_WINDOW)
def test_reference_rates_from_default_settings(tmp_path, case):
    rate = reduced_rate(tmp_path, f"trap.lambda={case[0]}", f"gas.beta_t={case[1]}")
    assert rate == pytest.approx(DEFAULT_WINDOW[case], rel=0.005)


@pytest.mark.parametrize("case", EARLY_WINDOW)
def test_reference_rates_over_the_early_window(tmp_path, case):
    rate = reduced_rate(tmp_path, f"trap.lambda={case[0]}", f"gas.beta_t={case[1]}",
                        "grid.cells=50 100", "fit.window=0 10", "time.end=10")
    assert rate == pytest.approx(EARLY_WINDOW[case], rel=0.005)


def test_a_real_cigar(tmp_path):
    rate = reduced_rate(tmp_path, "trap.lambda=0.045", "gas.beta_t=0.028")
    assert rate == pytest.approx(34.13, rel=0.005)


def test_the_default_grid_holds_the_current_of_a_slow_decay(tmp_path):
    keys = ("trap.lambda=0.3", "gas.beta_t=0.001")
    assert reduced_rate(tmp_path / "nonlinear", *keys) == pytest.approx(
        reduced_rate(tmp_path / "linear", *keys, "model.linear=true"), rel=0.005)


@pytest.mark.slow
@pytest.mark.parametrize("model, anisotropy, beta_t", [
    ("spin", 0.2, 5e-4), ("spin", 0.045, 0.005), ("ten_moment", 0.4, 0.001)])
def test_a_slow_decay_is_linear_at_default_settings(tmp_path, model, anisotropy, beta_t):
    keys = (f"model.kind={model}", f"trap.lambda={anisotropy}", f"gas.beta_t={beta_t}")
    assert reduced_rate(tmp_path / "nonlinear", *keys) == pytest.approx(
        reduced_rate(tmp_path / "linear", *keys, "model.linear=true"), rel=0.01)


def test_a_small_dipole_that_is_not_linear_is_told_of(tmp_path):
    keys = ("trap.lambda=0.2", "gas.beta_t=5e-4", "time.max_steps=1")
    chosen = Run(tmp_path / "chosen", *keys)
    given = Run(tmp_path / "given", *keys, "init.amplitude=1e-5")
    assert chosen.history["d_z"][0] == pytest.approx(given.history["d_z"][0] / 100, rel=1e-6)
    assert "init.amplitude" in given.stderr and "init.amplitude" not in chosen.stderr


@pytest.mark.parametrize("model", ["spin", "ten_moment"])
@pytest.mark.parametrize("grid", [("grid.cells=20 40",),
                                  ("grid.geometry=cartesian", "grid.cells=20 20 20",
                                   "grid.extent=3 3 67")])
def test_a_cigars_long_steps_give_what_short_ones_do(tmp_path, model, grid):
    keys = (QUIET, f"model.kind={model}", "trap.lambda=0.045", "gas.beta_t=0.3", *grid,
            "time.end=30", "output.history_every=10")
    long = Run(tmp_path / "long", *keys, "init.amplitude=1e-5")
    # A dipole that polarises the gas by just over 1% sweeps every axis in every step.
    short = Run(tmp_path / "short", *keys, "init.amplitude=1e-3")
    assert (long.summary["sweep"]["turns"], short.summary["sweep"]["turns"]) == (4, 1)
    assert long.summary["steps"] < 0.3 * short.summary["steps"]
    fallen = [1 - run.history["d_z"][1:] / run.history["d_z"][0] for run in (long, short)]
    # Steps grow with the cells, so on these coarse grids the splitting shows more than by default.
    assert fallen[0] == pytest.approx(fallen[1], rel=3e-3)


def test_the_rate_converges_at_second_order(tmp_path):
    rates = [reduced_rate(tmp_path / str(n), f"grid.cells={n} {2 * n}") for n in (25, 50, 100)]
    assert rates[1] == pytest.approx(17.73, rel=0.005)
    assert order(np.diff(rates)) == pytest.approx(2, abs=0.25)


def test_large_shifted_clouds(tmp_path):
    history = Run(tmp_path, QUIET, "init.kind=shifted", "gas.beta=1", "grid.cells=100 200",
                  "time.end=10", "output.history_every=2.5").history
    assert history["d_z"][[1, 2, 4]] == pytest.approx([2.419, 0.081, -0.747], abs=0.003)


def test_a_large_dipole_runs_to_the_end_of_its_decay(tmp_path):
    run = Run(tmp_path, QUIET, "init.amplitude=0.5", "output.history_every=1")
    left = run.history["d_z"] / run.history["d_z"][0]
    assert run.summary["status"] == "finished" and left[-1] <= 0.15
    assert left[10] == pytest.approx(0.7179, abs=1e-3)


def test_a_cartesian_trap_agrees_with_the_cylinder(tmp_path):
    keys = ("gas.beta_t=0.2", "init.amplitude=0.1")
    cartesian = reduced_rate(tmp_path / "xyz", *keys, "grid.geometry=cartesian")
    assert cartesian == pytest.approx(reduced_rate(tmp_path / "rho", *keys), rel=0.005)


@pytest.mark.parametrize("start", [("init.amplitude=0.5",), ("init.kind=shifted",),
                                   ("init.amplitude=0.01", "grid.extent=5 12.5")])
def test_calming_the_corona_saves_steps_and_spares_the_dipole(tmp_path, start):
    keys = (QUIET, *start, "time.end=40")
    raw = Run(tmp_path / "raw", *keys, "corona.density=0")
    assert Run(tmp_path / "calm", *keys).summary["steps"] < 0.7 * raw.summary["steps"]
    # Rows this close together set the step, so that both runs have the same error in time.
    keys += ("output.history_every=0.005",)
    d_z = [Run(tmp_path / density, *keys, f"corona.density={density}").history["d_z"]
           for density in ("0", "auto")]
    assert 0 < np.abs(d_z[1] - d_z[0]).max() < 1e-3 * d_z[0][0]


def shock_tube_density(x, t, thin, sound):
    """The exact solution: a rarefaction runs into density 1, and a shock into `thin`."""
    def mismatch(n):
        return -np.log(n) - (n - thin) / np.sqrt(n * thin)
    middle = brentq(mismatch, thin, 1)
    speed = x / (sound * t)
    fan = np.clip(np.exp(-speed - 1), middle, 1)
    return np.where(speed < np.sqrt(middle / thin), fan, thin)


@pytest.mark.parametrize("thin", [0.125, 1e-3])
def test_the_shock_tube_converges(tmp_path, thin):
    errors = []
    for cells in (100, 400, 1600):
        run = Run(tmp_path / str(cells), f"grid.cells={cells}", f"init.amplitude={1 - thin}",
                  "time.end=0.3", input=ROOT / "inputs/shock_tube.ini")
        density = 2 * run.snapshot()["n_up"].ravel()
        x = (np.arange(16 * cells) + 0.5) / (8 * cells) - 1
        exact = shock_tube_density(x, 0.3, thin, np.sqrt(0.5)).reshape(cells, 16).mean(axis=1)
        errors.append(np.abs(density - exact).mean())
        assert thin * 0.99 < density.min() and density.max() < 1.01
    assert errors[-1] < 3e-4
    assert order(errors).min() / 2 > 0.8


def test_a_sound_wave_converges_at_second_order_or_better(tmp_path):
    errors = []
    for cells in (16, 32, 64):
        run = Run(tmp_path / str(cells), f"grid.cells={cells}", "init.amplitude=1e-7",
                  "output.history_every=0", "output.snapshot_every=2",
                  input=ROOT / "inputs/sound_wave.ini")
        errors.append(np.abs(run.snapshot(-1)["n_up"] - run.snapshot(0)["n_up"]).max() / 0.5e-7)
    assert errors[-1] < 1e-3
    assert order(errors).min() > 1.9


def test_gas_leaves_through_an_outflow_wall(tmp_path):
    run = Run(tmp_path, "time.end=2", input=ROOT / "inputs/shock_tube.ini")
    fields = run.snapshot()
    exact = shock_tube_density(fields["x"], 2, 0.125, np.sqrt(0.5))
    assert np.abs(2 * fields["n_up"].ravel() - exact).mean() < 0.02


def test_a_table_of_d_gives_what_its_law_gives(tmp_path):
    cloud = ("lab.atoms=2e5", "lab.radial_hz=500", "lab.axial_hz=150", "lab.t_over_tf=0.8")
    table = tmp_path / "d.csv"
    table.write_text("t_over_tf,diffusion\n" + "".join(
        f"{t},{0.7 + 2 * t**1.5}\n" for t in np.geomspace(0.5, 50, 30)))
    tabulated = Run(tmp_path / "table", QUIET, *cloud, f"gas.diffusion_table={table}")
    beta_t = 2 * 2**1.5 / (3 * np.pi**2)  # as T^(3/2) / n = 3 pi^2 (T / 2 T_F)^(3/2)
    law = Run(tmp_path / "law", QUIET, *cloud, "lab.beta=0.7", f"lab.beta_t={beta_t}")
    assert tabulated.summary["decay"]["rate"] == pytest.approx(law.summary["decay"]["rate"],
                                                               rel=1e-3)
