"""The diffusion equation and the linear response of a classical gas."""
import os

import numpy as np
import pytest
from harness import BUILD, Run, spinhydro
from linear_models import CLOSURES, COARSE, DIFFUSION, MODELS, SPIN, TEN_MOMENT, run
from scipy.integrate import trapezoid

BOX = ("trap.kind=none", "init.kind=blob")

# (lambda, beta_t): the reduced rate over the default window and the 1/e time, for each closure.
DECAYS = {(0.4, 0.2): {SPIN: (14.16, 8.77), TEN_MOMENT: (7.11, 12.87)},
          (0.4, 0.1): {SPIN: (16.02, 14.21), TEN_MOMENT: (8.03, 22.42)},
          (0.4, 0.05): {SPIN: (17.73, 24.14), TEN_MOMENT: (9.18, 39.11)},
          (0.4, 0.02): {SPIN: (19.66, 51.38), TEN_MOMENT: (10.80, 83.17)},
          (0.25, 0.05): {SPIN: (21.19, 51.63), TEN_MOMENT: (9.52, 96.57)},
          (0.1, 0.05): {SPIN: (27.03, 248.5), TEN_MOMENT: (9.80, 587.2)},
          (0.045, 0.028): {SPIN: (34.13, 1682), TEN_MOMENT: (11.12, 4565)}}
# The reduced rate of `spin` over 0 <= t <= 10.
EARLY = {(0.4, 0.2): 11.08, (0.4, 0.1): 11.43, (0.4, 0.05): 12.16, (0.4, 0.02): 13.23,
         (0.4, 0.002): 15.70, (0.25, 0.2): 9.775, (0.25, 0.1): 10.93, (0.25, 0.05): 12.06,
         (0.25, 0.02): 13.40}


def slow_but(cases, quick):
    return [pytest.param(*case, marks=[] if case in quick else pytest.mark.slow) for case in cases]


def response(*keys, betas):
    done = spinhydro(*keys, "--", *betas, program=BUILD / "tests" / "programs" / "linear_response")
    return np.loadtxt(done.stdout.splitlines(), ndmin=2).T


@CLOSURES
@pytest.mark.parametrize("aspect, beta_t", slow_but(DECAYS, [(0.4, 0.2), (0.045, 0.028)]))
def test_default_settings_meet_the_reference(model, aspect, beta_t, tmp_path):
    decay = run(tmp_path, *model, f"trap.lambda={aspect}", f"gas.beta_t={beta_t}").summary["decay"]
    assert (decay["reduced_rate"], decay["one_over_e_time"]) == pytest.approx(
        DECAYS[aspect, beta_t][model], rel=3e-3)


@pytest.mark.parametrize("aspect, beta_t", slow_but(EARLY, [(0.4, 0.002), (0.25, 0.2)]))
def test_the_paper_s_window_meets_the_reference(aspect, beta_t, tmp_path):
    early = run(tmp_path, *SPIN, f"trap.lambda={aspect}", f"gas.beta_t={beta_t}",
                "fit.window=0 10", "time.end=10")
    assert early.summary["decay"]["reduced_rate"] == pytest.approx(EARLY[aspect, beta_t], rel=5e-3)


@CLOSURES
def test_the_quick_response_meets_the_reference_and_is_smooth_in_d(model):
    betas = [0.2, 0.1, 0.05, 0.02]
    reduced = response(*model, "time.end=1", "time.max_steps=1", betas=betas)[1]
    assert reduced == pytest.approx([DECAYS[0.4, beta][model][0] for beta in betas], rel=1e-3)
    steps = np.arange(7)
    logs = np.log(response(*model, "trap.lambda=0.045", betas=0.05 * 1.03**steps)[0])
    assert np.abs(logs - np.polyval(np.polyfit(steps, logs, 2), steps)).max() < 5e-5


def test_the_quick_response_has_no_rate_when_the_spins_are_locked():
    assert np.isnan(response(*TEN_MOMENT, betas=[0])).all()


@MODELS
@pytest.mark.parametrize("grid, dimensions", [((), 3), (("grid.cells=121",), 1),
                                              (("grid.cells=60 1 61",), 2)])
def test_a_blob_spreads_as_the_exact_solution(model, grid, dimensions, tmp_path):
    geometry = ("grid.geometry=cartesian", *grid) if grid else ()
    history = run(tmp_path, *model, *BOX, *geometry, "gas.beta=0.1", "gas.e0_over_ef=0.8",
                  "time.end=1.5").history
    t, tau = history["t"], 0.1 / 0.4
    lag = 0 if model == DIFFUSION else tau * (1 - np.exp(-t / tau))
    assert history["r2"] - history["r2"][0] == pytest.approx(2 * dimensions * 0.1 * (t - lag),
                                                             abs=2e-4)
    assert np.ptp(history["n_up"]) < 1e-12 * history["n_up"][0]


def test_diffusion_converges_to_the_gaussian_at_second_order(tmp_path):
    errors = []
    for cells in (16, 32, 64):
        fields = Run(tmp_path / str(cells), *DIFFUSION, *BOX, "gas.beta=0.25", "time.end=1",
                     f"grid.cells={cells} {2 * cells}", "grid.extent=6", "linear.tolerance=1e-6",
                     "output.snapshot_every=1").snapshot()
        exact = 0.1 * 2**-1.5 * np.exp(-(fields["rho"]**2 + fields["z"][:, None]**2) / 2)
        current = (fields["n_up"] + fields["n_down"]) * fields["u_up"][..., 0]
        errors.append([np.abs(fields["n_up"] - fields["n_down"] - exact).max(),
                       np.abs(current - 0.25 * fields["rho"] * exact).max()])
    assert np.log2(np.divide(errors[:-1], errors[1:])) == pytest.approx(2, abs=0.15)


@CLOSURES
def test_the_rate_converges_at_second_order(model, tmp_path):
    rates = [run(tmp_path / str(share), *model, f"linear.refinement={share}", "gas.beta_t=0.2",
                 "trap.lambda=2", "gas.beta=0.01").summary["decay"]["rate"]
             for share in (0.25, 0.5, 1)]
    assert np.log2((rates[0] - rates[1]) / (rates[1] - rates[2])) == pytest.approx(2, abs=0.1)


def test_the_error_in_time_follows_the_tolerance(tmp_path):
    loose, tight, exact = (
        run(tmp_path / tolerance, *TEN_MOMENT, "grid.cells=16 32", "gas.beta_t=0.5", "time.end=30",
            f"linear.tolerance={tolerance}").history["d_z"]
        for tolerance in ("1e-3", "1e-6", "1e-9"))
    assert np.abs(loose - exact).max() < 1e-5 * exact[0]
    assert np.abs(tight - exact).max() < 1e-8 * exact[0]


@CLOSURES
@pytest.mark.parametrize("beta, aspect", [(np.inf, 0.4), (1, 0.4), (0.05, 3)])
def test_a_shifted_cloud_is_a_damped_oscillator(model, beta, aspect, tmp_path):
    history = run(tmp_path, *model, "init.kind=shifted", "init.z0=0.01", f"gas.beta={beta}",
                  f"trap.lambda={aspect}", "gas.e0_over_ef=1.4", "grid.cells=8 128").history
    fast, slow = np.roots([1, 0.7 / beta, aspect**2])
    t = history["t"]
    exact = (fast * np.exp(slow * t) - slow * np.exp(fast * t)) / (fast - slow)
    assert history["d_z"] / 0.02 == pytest.approx(exact.real, abs=1e-3)


def test_a_long_collisionless_cloud_sloshes_exactly_without_following_every_ripple(tmp_path):
    slosh = run(tmp_path, *TEN_MOMENT, "trap.lambda=0.002", "gas.beta_t=inf", "grid.cells=12 96",
                "time.end=3200")
    history = slosh.history
    assert history["d_z"] / history["d_z"][0] == pytest.approx(np.cos(0.002 * history["t"]),
                                                               abs=2e-3)
    assert slosh.summary["linear"]["solves"] < 4000


@MODELS
def test_locked_spins_stand_still(model, tmp_path):
    history = run(tmp_path, *model, COARSE, "gas.beta=0", "time.end=1e4").history
    assert history["d_z"] == pytest.approx(history["d_z"][0], rel=1e-9)
    assert history["max_speed"].max() < 1e-12


@CLOSURES
def test_very_small_constant_d_gives_a_reduced_rate_of_two(model, tmp_path):
    decay = run(tmp_path, *model, COARSE, "gas.beta=1e-7", "init.kind=shifted").summary["decay"]
    assert decay["reduced_rate"] == pytest.approx(2, rel=1e-4) and decay["exponential"]


@CLOSURES
def test_the_grid_holds_the_current_of_a_very_slow_decay(model, tmp_path):
    keys = (*model, "trap.lambda=0.05", "gas.beta_t=1e-4")
    chosen = run(tmp_path / "chosen", *keys, COARSE)
    wide = run(tmp_path / "wide", *keys, "grid.extent=7 140", "grid.cells=42 84")
    assert chosen.summary["decay"]["rate"] == pytest.approx(wide.summary["decay"]["rate"], rel=3e-3)
    narrow = run(tmp_path / "narrow", *keys, COARSE, "grid.extent=3 60")
    assert narrow.summary["decay"]["rate"] < 0.95 * wide.summary["decay"]["rate"]
    assert "grid.extent" in narrow.stderr and "grid.extent" not in chosen.stderr + wide.stderr


@CLOSURES
def test_rounding_does_not_slow_a_decay_that_takes_1e8(model, tmp_path):
    rates = [run(tmp_path / str(share), *model, f"linear.refinement={share}", "trap.lambda=0.045",
                 "gas.beta_t=1e-7").summary["decay"]["rate"] for share in (0.25, 0.5, 1)]
    limits = rates[1:] + np.diff(rates) / 3
    assert limits[0] == pytest.approx(limits[1], rel=1e-3, abs=0)


def test_spin_has_the_time_integral_of_the_diffusion_equation(tmp_path):
    keys = ("grid.cells=12 24", "grid.extent=1.5 4", "gas.beta=0.2", "gas.beta_t=0.1",
            "time.end=200", "output.history_every=0.1")
    spin, diffusion = (run(tmp_path / model[-1], *model, *keys).history["d_z"]
                       for model in (SPIN, DIFFUSION))
    assert np.abs(spin - diffusion).max() > 0.05 * spin[0]
    assert trapezoid(spin) == pytest.approx(trapezoid(diffusion), rel=2e-4)


def spin_density_and_current(fields):
    up, down = fields["n_up"], fields["n_down"]
    return up - down, up[..., None] * fields["u_up"] - down[..., None] * fields["u_down"]


@pytest.mark.parametrize("kind", ["spin", "ten_moment"])
def test_the_nonlinear_solver_meets_the_linear_one_at_small_amplitude(kind, tmp_path):
    gaps = []
    for cells in (32, 64):
        keys = (f"model.kind={kind}", "gas.beta=0.02", "gas.beta_t=0.1", "trap.lambda=0.6",
                "gas.e0_over_ef=1.2", f"grid.cells={cells} {2 * cells}", "grid.extent=4.4 7.3",
                "time.end=8", "output.history_every=0.5", "output.snapshot_every=8")
        linear = Run(tmp_path / f"linear{cells}", *keys, "model.linear=true")
        full = Run(tmp_path / f"full{cells}", *keys)
        d_z = linear.history["d_z"]
        gaps.append(np.abs(full.history["d_z"] - d_z).max() / d_z[0])
    assert d_z[-1] < 0.5 * d_z[0]
    assert gaps[1] < 2e-3 and gaps[1] < gaps[0] / 3
    for ours, theirs in zip(*(spin_density_and_current(each.snapshot())
                              for each in (linear, full))):
        assert np.abs(ours - theirs).max() < 0.02 * np.abs(ours).max()

    assert set(full.summary) - {"sweep"} == set(linear.summary) - {"linear"}
    assert full.history.dtype.names == linear.history.dtype.names
    assert full.history["n_up"] == pytest.approx(linear.history["n_up"], rel=1e-3)
    shapes = [{name: field.shape for name, field in each.snapshot().items()}
              for each in (linear, full)]
    assert shapes[0] == shapes[1]


@MODELS
def test_a_cartesian_volume_agrees_with_the_cylinder(model, tmp_path):
    keys = (*model, "gas.beta=0.05", "gas.beta_t=0.1", "linear.stretch=1.5",
            *(["model.cutoff=3"] if model == DIFFUSION else []))
    volume = run(tmp_path / "volume", *keys, "grid.geometry=cartesian", "grid.cells=16 15 16",
                 "grid.extent=3.5 3.5 8").summary["decay"]
    plane = run(tmp_path / "plane", *keys, "grid.extent=3.5 8", "grid.cells=16 16").summary["decay"]
    assert volume["rate"] == pytest.approx(plane["rate"], rel=0.01)


@pytest.mark.parametrize("model, ranks, keys", [
    (SPIN, 2, ("grid.cells=10 21", "init.kind=shifted", "grid.boundary=outflow")),
    (TEN_MOMENT, 4, ("grid.geometry=cartesian", "grid.cells=7 8 10", "init.kind=blob")),
    (DIFFUSION, 3, ("grid.cells=20 40",))], ids=["spin", "ten_moment", "diffusion"])
def test_ranks_and_restarts_leave_the_result_alone(model, ranks, keys, tmp_path):
    keys = (*model, *keys, "time.end=12", "output.history_every=1")
    whole = Run(tmp_path / "whole", *keys)
    for name, count in (("serial", 1), ("parallel", ranks)):
        assert Run(tmp_path / name, *keys, "time.max_steps=20").summary["status"] == "stopped"
        again = Run(tmp_path / name, *keys, "--restart", ranks=count)
        slack = 0 if count == 1 else 1e-9
        pairs = [(again.history[column], whole.history[column]) for column in ("d_z", "r2")]
        pairs += [(again.snapshot()[key], whole.snapshot()[key]) for key in ("n_up", "u_down")]
        for found, expected in pairs:
            np.testing.assert_allclose(found, expected, rtol=0, atol=slack * np.abs(expected).max())


def test_output_times_do_not_change_the_solution(tmp_path):
    last = [run(tmp_path / every, *SPIN, COARSE, "time.end=9", f"output.history_every={every}")
            .history["d_z"][-1] for every in ("0", "0.07")]
    assert last[0] == last[1]


def test_a_wave_leaves_through_an_open_end(tmp_path):
    keys = (*SPIN, *BOX, "gas.beta=inf", "grid.geometry=cartesian", "grid.cells=200", "time.end=14")
    history = run(tmp_path, *keys, "grid.boundary=outflow").history
    spin = history["n_up"] - history["n_down"]
    assert abs(spin[-1]) < 1e-3 * spin[0]


@pytest.mark.parametrize("keys, cause", [
    ((*DIFFUSION, "gas.beta_t=inf"), "collisionless"), ((*SPIN, "init.kind=release"), "init.kind"),
    ((*SPIN, "model.cutoff=2.1"), "model.cutoff"),
    ((*SPIN, "grid.cells=8 8 8"), "grid.cells"), ((*SPIN, "grid.cells=90000 90000"), "grid.cells")])
def test_what_cannot_be_solved_is_refused(keys, cause, tmp_path):
    assert cause in spinhydro("run", os.devnull, *keys, "-o", tmp_path, status=2).stderr
