"""model.kind = boltzmann. Seeds are fixed, so each statistical check always has one outcome."""
import os

import numpy as np
import pytest
from harness import ROOT, Run, spinhydro

FEW = "boltzmann.walkers=512"
ROUGH = (FEW, "gas.beta_t=0.2", "boltzmann.precision=0.03")


def boltzmann(directory, *arguments, **options):
    return Run(directory, *arguments, input=ROOT / "inputs" / "boltzmann.ini", **options)


def reduced_rate(run):
    decay = run.summary["decay"]
    return decay["reduced_rate"], decay["reduced_rate"] * decay["rate_error"] / decay["rate"]


def assert_same(run, other):
    assert (run.directory / "history.csv").read_bytes() == \
        (other.directory / "history.csv").read_bytes()
    for entry in ("decay", "steps", "time", "status"):
        assert run.summary[entry] == other.summary[entry]
    state, other_state = run.state, other.state
    assert state.keys() == other_state.keys() and len(state) > 0
    for name in state:
        assert state[name].tobytes() == other_state[name].tobytes(), name


@pytest.fixture(scope="module")
def rough(tmp_path_factory):
    return boltzmann(tmp_path_factory.mktemp("rough"), *ROUGH)


def slow(*values):
    return pytest.param(*values, marks=pytest.mark.slow)


# From an independent Monte Carlo code, with its own 1σ error.
@pytest.mark.parametrize("trap_lambda, beta_t, rate, rate_error, one_over_e, precision", [
    (0.4, 0.2, 7.97, 0.04, 11.81, 0.01),
    (0.4, 0.1, 9.09, 0.04, 20.4, 0.01),
    (0.4, 0.05, 10.19, 0.08, 35.8, 0.01),
    (0.4, 0.02, 11.77, 0.12, 76.9, 0.02),
    (0.25, 0.05, 10.57, 0.11, 87.8, 0.02),
    slow(0.4, 0.2, 7.97, 0.04, 11.81, 0.003),
    slow(0.4, 0.05, 10.19, 0.08, 35.8, 0.003),
    slow(0.1, 0.05, 11.1, 0.1, 524, 0.01),
    slow(0.045, 0.028, 12.4, 0.3, 4140, 0.02),
])
def test_reference_rates(tmp_path, trap_lambda, beta_t, rate, rate_error, one_over_e, precision):
    run = boltzmann(tmp_path, f"trap.lambda={trap_lambda}", f"gas.beta_t={beta_t}",
                    f"boltzmann.precision={precision}", timeout=900)
    ours, our_error = reduced_rate(run)
    assert 0.7 * precision < our_error / ours <= precision
    both = np.hypot(our_error, rate_error)
    assert ours == pytest.approx(rate, abs=3 * both)
    assert run.summary["decay"]["one_over_e_time"] == pytest.approx(one_over_e, rel=3 * both / rate)


def test_one_percent_is_the_default_and_takes_bounded_work(tmp_path):
    """The work, not the clock: docs/boltzmann.md gives the seconds that this much walking takes."""
    run = boltzmann(tmp_path)
    summary, history = run.summary, run.history
    assert summary["status"] == "finished"
    assert 0.009 < summary["decay"]["rate_error"] / summary["decay"]["rate"] <= 0.01
    assert summary["walkers"] * summary["walked_time"] < 1e7
    assert history.dtype.names == ("t", "d_z", "d_z_error")
    assert history["t"][-1] == summary["time"]
    assert history["d_z"][-1] <= 0.15 * history["d_z"][0] < history["d_z"][-2]


def test_uniform_gas_gives_the_exact_diffusion_constant(tmp_path):
    temperature, beta_t = 1.5, 0.3
    summary = boltzmann(tmp_path, "trap.kind=none", "gas.e0_over_ef=3", f"gas.beta_t={beta_t}",
                        "boltzmann.precision=0.001").summary
    exact = 1.0264 * beta_t * temperature ** 1.5
    assert summary["diffusion"] == pytest.approx(exact, rel=0.003)
    assert 0.0008 < summary["diffusion_error"] / exact < 0.00101


@pytest.mark.parametrize("start, free", [("shifted", "gas.beta=inf"), ("dipole", "gas.beta_t=inf")])
def test_free_clouds_slosh_at_the_trap_frequency(tmp_path, start, free):
    history = boltzmann(tmp_path, FEW, free, f"init.kind={start}", "trap.lambda=0.25").history
    assert history["t"][-1] == pytest.approx(3 * 2 * np.pi / 0.25, rel=0.01)
    left = history["d_z"] / history["d_z"][0]
    assert left == pytest.approx(np.cos(0.25 * history["t"]), abs=1e-3)


def test_first_dipole_is_that_of_the_hydrodynamic_start(tmp_path, rough):
    spin = Run(tmp_path, "grid.cells=100 200", "grid.extent=5 12.5", "time.end=0")
    assert rough.history["d_z"][0] == pytest.approx(spin.history["d_z"][0], rel=2e-3)


def test_only_the_collision_time_and_the_trap_set_the_rate(tmp_path, rough):
    hotter = boltzmann(tmp_path, *ROUGH, "gas.e0_over_ef=4", "gas.beta_t=0.1",
                       "init.amplitude=-0.5")
    assert reduced_rate(hotter) == pytest.approx(reduced_rate(rough), rel=1e-4)


def scatter_over_error(values, errors):
    return np.std(values, axis=0, ddof=1) / np.sqrt(np.mean(np.square(errors), axis=0))


@pytest.mark.parametrize("seeds, keys", [
    (20, ROUGH), slow(20, ()),
    slow(100, (FEW, "gas.beta_t=0.02", "init.kind=shifted", "boltzmann.precision=0.05"))])
def test_scatter_over_seeds_matches_the_reported_errors(tmp_path, seeds, keys):
    runs = [boltzmann(tmp_path / str(seed), *keys, f"boltzmann.seed={seed}")
            for seed in range(1, seeds + 1)]
    three_sigma = 3 / np.sqrt(2 * (seeds - 1))
    assert scatter_over_error(*zip(*map(reduced_rate, runs))) == pytest.approx(1, abs=three_sigma)
    histories = [run.history for run in runs]
    rows = (np.array([0.05, 0.3, 0.9]) * min(map(len, histories))).astype(int)
    assert scatter_over_error([each["d_z"][rows] for each in histories],
                              [each["d_z_error"][rows] for each in histories]) == \
        pytest.approx(1, abs=three_sigma)


@pytest.mark.slow
def test_stopping_at_a_precision_leaves_no_bias(tmp_path):
    """The mean of many short runs is that of one long one."""
    short, errors = zip(*(
        reduced_rate(boltzmann(tmp_path / str(seed), *ROUGH, f"boltzmann.seed={seed}"))
        for seed in range(2, 202)))
    assert scatter_over_error(short, errors) == pytest.approx(1, abs=3 / np.sqrt(2 * 199))
    long, long_error = reduced_rate(boltzmann(tmp_path / "long", *ROUGH,
                                              "boltzmann.precision=0.002"))
    error = np.hypot(long_error, np.std(short, ddof=1) / np.sqrt(len(short)))
    assert np.mean(short) == pytest.approx(long, abs=3 * error)


@pytest.mark.slow
def test_scatter_of_the_diffusion_constant_matches_its_error(tmp_path):
    summaries = [boltzmann(tmp_path / str(seed), FEW, "trap.kind=none", "boltzmann.precision=0.005",
                           f"boltzmann.seed={seed}").summary for seed in range(100)]
    ratio = scatter_over_error([each["diffusion"] for each in summaries],
                               [each["diffusion_error"] for each in summaries])
    assert ratio == pytest.approx(1, abs=3 / np.sqrt(2 * 99))


@pytest.mark.parametrize("ranks", [2, 3, slow(35)])
def test_any_rank_count_gives_the_same_bits(tmp_path, rough, ranks):
    run = boltzmann(tmp_path, *ROUGH, ranks=ranks)
    assert_same(run, rough)
    assert ("keeps only 32 of the 35 ranks busy" in run.stderr) == (ranks == 35)


def test_any_vector_width_gives_the_same_bits(tmp_path, rough):
    assert_same(boltzmann(tmp_path, *ROUGH, env={"SPINHYDRO_ISA": "portable"}), rough)


def test_the_resolved_input_repeats_the_run(tmp_path, rough):
    assert_same(Run(tmp_path, input=rough.directory / "input.ini"), rough)


def test_a_restart_on_other_ranks_gives_the_unbroken_run(tmp_path, rough):
    for steps, ranks in ((1, 1), (7, 3)):
        stopped = boltzmann(tmp_path, *ROUGH, f"time.max_steps={steps}", "--restart", ranks=ranks)
        assert (stopped.summary["status"], stopped.summary["steps"]) == ("stopped", steps)
    continued = boltzmann(tmp_path, *ROUGH, "--restart")
    assert continued.summary["timing"]["steps"] == rough.summary["steps"] - 7
    assert_same(continued, rough)


def test_a_restart_can_ask_for_a_finer_precision(tmp_path, rough):
    coarse = boltzmann(tmp_path, *ROUGH, "boltzmann.precision=0.05")
    assert coarse.summary["steps"] < rough.summary["steps"]
    assert_same(boltzmann(tmp_path, *ROUGH, "--restart"), rough)


@pytest.mark.parametrize("first_end, starts_over", [(11, False), (5, True)])
def test_a_restart_can_raise_the_end_time(tmp_path, first_end, starts_over):
    keys = (*ROUGH, "output.history_every=0.5")
    boltzmann(tmp_path / "broken", *keys, f"time.end={first_end}")
    continued = boltzmann(tmp_path / "broken", *keys, "time.end=15", "--restart")
    assert ("the sampling starts again" in continued.stderr) == starts_over
    assert continued.history["t"].tolist() == [0.5 * row for row in range(31)]
    if starts_over:
        assert_same(continued, boltzmann(tmp_path / "unbroken", *keys, "time.end=15"))


def test_a_restart_with_a_new_window_reaches_the_precision_there(tmp_path):
    boltzmann(tmp_path, *ROUGH)
    decay = boltzmann(tmp_path, *ROUGH, "fit.window=10 20", "--restart").summary["decay"]
    assert decay["window"] == [10, 20]
    assert decay["rate_error"] <= 0.03 * decay["rate"]


def test_a_restart_refuses_another_seed(tmp_path):
    boltzmann(tmp_path, *ROUGH, "time.max_steps=1")
    refusal = spinhydro("run", tmp_path / "input.ini", "-o", tmp_path, "boltzmann.seed=2",
                        "--restart", status=2)
    assert "boltzmann.seed" in refusal.stderr


def test_no_rate_comes_from_beyond_the_end(tmp_path):
    run = boltzmann(tmp_path, *ROUGH, "time.end=14")
    decay = run.summary["decay"]
    assert decay["rate"] is None and decay["window"] is None
    assert decay["one_over_e_time"] == pytest.approx(11.81, rel=0.1)
    assert "has not fallen to 0.2" in run.stderr
    assert run.history["d_z_error"].max() <= 0.01 * run.history["d_z"][0]


@pytest.mark.parametrize("beta_t, reason", [(0.2, "sampling noise"), (5, "changes sign")])
def test_a_window_without_a_rate_is_explained(tmp_path, beta_t, reason):
    run = boltzmann(tmp_path, *ROUGH, f"gas.beta_t={beta_t}", "fit.window=5 200")
    assert run.summary["decay"]["rate"] is None and reason in run.stderr


@pytest.mark.parametrize("keys, named", [
    ("gas.beta=0.1", "gas.beta = 0"),
    ("gas.beta=0.1 gas.beta_t=0.05 trap.kind=none", "gas.beta = 0"),
    ("lab.atoms=2e5 lab.radial_hz=500 lab.axial_hz=50 lab.temperature_nk=900 lab.beta=1",
     "lab.beta = 0"),
    ("gas.beta_t=0", "gas.beta_t > 0"),
    ("gas.beta_t=1e-9", "raise gas.beta_t"),
    ("gas.beta_t=inf trap.kind=none", "no D to sample"),
    ("gas.eos=fermi gas.t_over_tf=0.5", "gas.eos"),
    ("model.cutoff=2.1", "model.cutoff"),
    ("init.kind=blob", "init.kind"),
    ("init.amplitude=0", "init.amplitude"),
    ("boltzmann.walkers=1000", "power of two"),
    ("time.end=1e6", "time.end"),
])
def test_refuses_what_it_cannot_represent(tmp_path, keys, named):
    done = spinhydro("run", os.devnull, "model.kind=boltzmann", *keys.split(), "-o",
                     tmp_path / "run", status=2)
    assert named in done.stderr and done.stderr.count("error:") == 1
    assert not (tmp_path / "run").exists()
