"""spinhydro fit: on real laboratory files, on runs' histories and against SciPy."""
import json
import math
import subprocess

import numpy as np
import pytest
from scipy.optimize import curve_fit

from harness import ENVIRONMENT, Run, command, shared_data, spinhydro
from spinhydro.plot_results import result_figure


def fit(path, *options, **keywords):
    return json.loads(spinhydro("fit", path, "--json", *options, **keywords).stdout)


def save(path, header, *columns):
    np.savetxt(path, np.column_stack(columns), delimiter=",", header=header, comments="")
    return path


def damped(t, rate, amplitude, offset, omega, phase):
    return amplitude * np.exp(-rate * t) * np.cos(omega * t + phase) + offset


@pytest.fixture
def noisy(tmp_path):
    random = np.random.default_rng(1)
    t = random.uniform(0, 10, 80)
    error = random.uniform(0.02, 0.08, t.size)
    y = damped(t, 0.3, 2, 5, 4, 1) + random.normal(0, error)
    return save(tmp_path / "noisy.csv", "t,y,sigma", t, y, error), t, y, error


def test_real_atom_loss_needs_its_offset():
    columns = shared_data("lab/loss_decay.dat"), "--x", "time", "--y", "c5"
    good, poor = fit(*columns, "--model", "exp_offset"), fit(*columns)
    assert good["rate"] == pytest.approx(0.023711, abs=1e-6)
    assert good["rate_error"] == pytest.approx(0.00165, abs=1e-5)
    assert good["offset"] == pytest.approx(571.7, abs=0.1)
    assert good["describes_data"] and not good["warnings"]
    assert poor["rate"] == pytest.approx(0.011670, abs=1e-6)
    assert poor["rate_error"] == pytest.approx(0.00049, abs=1e-5)
    assert not poor["describes_data"] and "poor fit" in poor["warnings"][0]


def test_real_breathing_mode():
    found = fit(shared_data("lab/breathing_mode.dat"), "--x", "time", "--y", "G_sigma_x",
                "--model", "damped")
    assert found["omega"] == pytest.approx(2.17914, abs=1e-5)
    assert found["rate"] == pytest.approx(0.07874, abs=1e-5)
    assert found["omega_error"] == pytest.approx(0.0163, abs=1e-4)
    assert found["rate_error"] == pytest.approx(0.0151, abs=1e-4)
    assert found["describes_data"]


@pytest.mark.parametrize("weighted", [False, True])
def test_values_and_errors_are_those_of_scipy(noisy, weighted):
    path, t, y, error = noisy
    found = fit(path, "--model", "damped", *(["--error", "sigma"] if weighted else []))
    values, covariance = curve_fit(damped, t, y, (0.3, 2, 5, 4, 1), error if weighted else None,
                                   absolute_sigma=weighted)
    names = "rate", "amplitude", "offset", "omega", "phase"
    assert [found[name] for name in names] == pytest.approx(values, rel=1e-5)
    assert [found[f"{name}_error"] for name in names] == pytest.approx(
        np.sqrt(np.diag(covariance)), rel=1e-3)
    chi_squared = np.sum(((y - damped(t, *values)) / error) ** 2)
    assert found["chi_squared"] == (pytest.approx(chi_squared) if weighted else None)


def test_a_history_gives_the_runs_own_rate(tmp_path):
    run = Run(tmp_path, "model.kind=diffusion", "gas.beta=0.1", "init.kind=shifted", "init.z0=0.01")
    decay = run.summary["decay"]
    found = fit(tmp_path / "history.csv", "--window", "{}:{}".format(*decay["window"]))
    assert (found["x"], found["y"]) == ("t", "d_z")
    assert found["rate"] == pytest.approx(decay["rate"], rel=1e-3)
    assert found["describes_data"]


def test_a_sloshing_history_is_the_damped_oscillator(tmp_path):
    """d'' + d'/tau + lambda^2 d = 0, with tau = beta / T."""
    Run(tmp_path, "model.linear=true", "gas.beta=3", "init.kind=shifted", "init.z0=0.01",
        "time.end=40")
    found = fit(tmp_path / "history.csv", "--model", "damped")
    assert found["rate"] == pytest.approx(1 / 12, rel=5e-3)
    assert found["omega"] == pytest.approx(math.sqrt(0.4**2 - 1 / 12**2), rel=5e-3)
    assert not fit(tmp_path / "history.csv", "--model", "exp_offset")["describes_data"]


def test_a_window_keeps_its_ends_and_may_be_open(tmp_path):
    t = np.arange(21.0)
    path = save(tmp_path / "kink.csv", "t,y", t, np.exp(-0.1 * t - 0.2 * np.maximum(t - 10, 0)))
    for window, rate, points in (("2:10", 0.1, 9), (":10", 0.1, 11), ("10:", 0.3, 11)):
        found = fit(path, "--window", window)
        assert (found["rate"], found["points"]) == (pytest.approx(rate), points)


def test_a_temperature_is_not_taken_for_the_time(tmp_path):
    path = save(tmp_path / "scan.csv", "T,time,d_z", [9, 8, 9], [0, 1, 2], [4, 2, 1])
    assert fit(path)["rate"] == pytest.approx(math.log(2))


@pytest.mark.parametrize("y, model, warning", [
    ([1, 0, 0, 0, 0], "exp", "gone by the second x"),
    ([5, 4, 3, 2, 1], "exp_offset", "straight line"),
    ([1, 2, 4, 8, 16], "exp", "the curve grows"),
    ([64, 32, 16, 8, 4, 2, 1], "damped", "less than half a period"),
])
def test_a_curve_without_a_decay_rate_draws_a_warning(tmp_path, y, model, warning):
    path = save(tmp_path / "odd.csv", "t,y", range(len(y)), y)
    assert warning in " ".join(fit(path, "--model", model)["warnings"])


def test_the_order_of_rows_and_the_ranks_change_nothing(noisy, tmp_path):
    path, t, y, _ = noisy
    backwards = save(tmp_path / "backwards.csv", "t,y", t[::-1], y[::-1])
    assert fit(backwards, "--model", "damped", ranks=2) == fit(path, "--model", "damped")


@pytest.mark.parametrize("text, options, message", [
    ("t,y\n0,1\n", [], "needs points at 2 different x"),
    ("t,y\n0,1\n1,1\n2,1\n", [], "nothing decays"),
    ("t,y\n0,2\n1,1\n", ["--y", "n"], 'bad.csv:1: no column "n" among the 2: t, y'),
    ("t,y\n0,2\n1,1\n", ["--window", "5:9"], "none of the 2 rows"),
    ("t,y\n0,2\n1,1\n", ["--window", "9:5"], "--window is T0:T1"),
    ("t,y\n0,2\n1,1\n", ["--model", "gauss"], "--model is exp, exp_offset or damped"),
    ("t,y\n0,2\n1,1\n", ["-o", "bad.csv"], "must end in .json"),
    ("t,y,e\n0,2,1\n1,1,-1\n", ["--error", "e"], "bad.csv:3: the error -1 is negative"),
    ("t,y\n0,80%\n1,40%\n", [], 'bad.csv:2: a fit needs two columns of numbers, and "80%"'),
    ("t,y,y\n0,2,3\n1,1,1\n", [], 'columns 2 and 3 are both named "y"'),
    ("a,b,c,d\n0,2,1,1\n1,1,1,1\n", [], "choose two with --x and --y"),
])
def test_bad_input_gets_one_message(tmp_path, text, options, message):
    (tmp_path / "bad.csv").write_text(text)
    done = spinhydro("fit", "bad.csv", "--json", *options, status=2, cwd=tmp_path)
    assert done.stderr.count(message) == 1 and not done.stdout
    assert (tmp_path / "bad.csv").read_text() == text


def test_tables_past_a_limit_are_refused(tmp_path):
    path = tmp_path / "large.csv"
    for text, message in (("1," * 10001, ":1: more than the limit of 10000 columns"),
                          ("t,y\n" + "1" * 2**21, ":2: the line is longer than the limit")):
        path.write_text(text)
        assert message in spinhydro("fit", path, status=2).stderr
    with open(path, "wb") as sparse:
        sparse.truncate(2**30 + 1)
    assert "limit of 1024 MiB" in spinhydro("fit", path, status=2).stderr


@pytest.mark.slow
def test_a_million_rows(tmp_path):
    random = np.random.default_rng(2)
    t = random.uniform(0, 10, 10**6)
    y = 3 * np.exp(-0.4 * t) + 1 + random.normal(0, 0.5, t.size)
    path = tmp_path / "million.csv"
    path.write_text("t,y\n" + "".join(map("{:.6f},{:.4f}\n".format, t.tolist(), y.tolist())))
    found = fit(path, "--model", "exp_offset")
    assert found["points"] == 10**6 and found["describes_data"]
    assert abs(found["rate"] - 0.4) < 4 * found["rate_error"] < 0.004


def test_the_plot_shows_data_fit_and_residuals(noisy, tmp_path):
    path, t, y, _ = noisy
    found = fit(path, "--model", "damped", "-o", tmp_path / "fit.json")
    values = [found[name] for name in ("rate", "amplitude", "offset", "omega", "phase")]
    above, below = result_figure(tmp_path / "fit.json").axes
    (data, curve), residuals, order = above.lines, below.lines[0], np.argsort(t)
    assert data.get_ydata() == pytest.approx(y[order])
    assert curve.get_ydata() == pytest.approx(damped(curve.get_xdata(), *values))
    assert residuals.get_ydata() == pytest.approx((y - damped(t, *values))[order])


def ringing(path, extra=0, failed=()):
    """A cloud's width, as a mode of 5.5 rad/ms, plus `extra`. The `failed` lines hold 0."""
    t = 0.2 * np.arange(100)
    y = damped(t, 0.1, 2, 30, 5.5, 1) + np.random.default_rng(3).normal(0, 0.03, t.size)
    y += extra(t) if extra else 0
    y[[line - 2 for line in failed]] = 0
    return save(path, "hold_ms,width_um", t, y)


@pytest.mark.parametrize("extra, failed, options", [
    (lambda t: 0.15 * t, [], ["--model", "damped_drift"]),
    (lambda t: 1.5 * np.cos(0.4 * t), [], ["--model", "two_modes"]),
    (None, [2, 19, 57], ["--robust"]),
    (lambda t: 0.15 * t, [30, 31], ["--model", "damped_drift", "--robust"]),
], ids=["drift", "second mode", "failed shots", "both"])
def test_the_warning_names_the_option_that_mends_the_fit(tmp_path, extra, failed, options):
    path = ringing(tmp_path / "mode.csv", extra, failed)
    warning = " ".join(fit(path, "--model", "damped")["warnings"])
    assert [word for word in ("damped_drift", "two_modes", "--robust") if word in warning] == [
        word for word in options if word != "--model"]
    found = fit(path, "--model", "damped", *options)
    assert found["rejected"] == failed and not found["warnings"]
    assert abs(found["rate"] - 0.1) < 3 * found["rate_error"] < 0.005
    assert abs(found["omega"] - 5.5) < 3 * found["omega_error"] < 0.005
    assert found["frequency_hz"] == pytest.approx(1000 * found["omega"] / (2 * math.pi))


def test_a_failed_shot_in_a_decay_does_not_pass_in_silence(tmp_path):
    t = np.arange(20.0)
    y = np.exp(-0.1 * t) + np.random.default_rng(4).normal(0, 0.005, t.size)
    y[7] = 0
    assert "line 9" in fit(save(tmp_path / "a.csv", "t,y", t, y))["warnings"][0]


def test_repeated_shots_give_the_errors_of_their_means(tmp_path):
    t = np.repeat(np.arange(6.0), 2)
    y = np.exp(-0.3 * t) + np.tile([-0.01, 0.01], 6)
    found = fit(save(tmp_path / "shots.csv", "t,y", t, y), "--error", "repeats")
    means = fit(save(tmp_path / "means.csv", "t,y,dy", t[::2], np.exp(-0.3 * t[::2]), [0.01] * 6))
    assert (found["points"], found["error"], means["error"]) == (6, "repeats", "dy")
    assert found["rate"] == pytest.approx(0.3)
    assert found["rate_error"] == pytest.approx(means["rate_error"])


def test_each_column_says_how_it_was_read(tmp_path):
    path = tmp_path / "a.csv"
    path.write_text("e_N (%),N (10^3),hold (ms)\n1,8,0\n1,4,100\n1,2,200\n1,9,300\n")
    found = fit(path, "--window", ":0.2s")
    assert [(column["role"], column["read_as"]) for column in found["columns"]] == [
        ("x", 'column 3, "hold (ms)", in ms'), ("y", 'column 2, "N (10^3)", multiplied by 1e3'),
        ("error", 'column 1, "e_N (%)", the error of N (10^3), in per cent of it')]
    assert (found["amplitude"], found["rate_per_s"]) == pytest.approx((8000, 10 * math.log(2)))
    assert found["rate_error"] == pytest.approx(0.01 / math.sqrt(2 * 100**2))
    assert found["columns"][2]["read_as"] in spinhydro("fit", path).stdout
    assert fit(path, "--error", "none")["chi_squared"] is None


@pytest.mark.parametrize("errors", [["1", "", "1"], ["1", "-1", "1"], ["0", "0", "0"]])
def test_errors_that_nobody_asked_for_cost_no_rows(tmp_path, errors):
    (tmp_path / "a.csv").write_text("t,y,dy\n0,8,{}\n1,4,{}\n2,2,{}\n".format(*errors))
    done = spinhydro("fit", tmp_path / "a.csv", "--json")
    found = json.loads(done.stdout)
    assert (found["points"], found["error"]) == (3, None) and "same weight" in done.stderr


# From NIST's Statistical Reference Datasets: x, y, and each certified value with its error.
CERTIFIED = {
    "BoxBOD": ("exp_rise", [1, 2, 3, 5, 7, 10], [109, 149, 149, 191, 213, 224],
               {"amplitude": (2.1380940889E+02, 1.2354515176E+01),
                "rate": (5.4723748542E-01, 1.0455993237E-01)}),
    "Misra1a": (
        "exp_rise",
        [77.6, 114.9, 141.1, 190.8, 239.9, 289.0, 332.8, 378.4, 434.8, 477.3, 536.8, 593.1, 689.1,
         760.0],
        [10.07, 14.73, 17.94, 23.93, 29.61, 35.18, 40.02, 44.82, 50.76, 55.05, 61.01, 66.4, 75.47,
         81.78],
        {"amplitude": (2.3894212918E+02, 2.7070075241E+00),
         "rate": (5.5015643181E-04, 7.2668688436E-06)}),
    "MGH17": (
        "two_exp",
        range(0, 330, 10),
        [0.844, 0.908, 0.932, 0.936, 0.925, 0.908, 0.881, 0.85, 0.818, 0.784, 0.751, 0.718, 0.685,
         0.658, 0.628, 0.603, 0.58, 0.558, 0.538, 0.522, 0.506, 0.49, 0.478, 0.467, 0.457, 0.448,
         0.438, 0.431, 0.424, 0.42, 0.414, 0.411, 0.406],
        {"offset": (3.7541005211E-01, 2.0723153551E-03),
         "amplitude": (1.9358469127E+00, 2.2031669222E-01),
         "amplitude_2": (-1.4646871366E+00, 2.2175707739E-01),
         "rate": (1.2867534640E-02, 4.4861358114E-04),
         "rate_2": (2.2122699662E-02, 8.9471996575E-04)}),
}


@pytest.mark.parametrize("problem", CERTIFIED)
def test_nists_certified_values_from_below_a_page_of_prose(tmp_path, problem):
    model, x, y, certified = CERTIFIED[problem]
    lines = ["Data:  1 response and 1 predictor  (lines 61 to 66)", ""]
    lines += [f"  b{i + 1} =  1  100  {value:E}  {error:E}"
              for i, (value, error) in enumerate(certified.values())]
    lines += [f"Number of observations:  {len(x)}", "", "Data:  y  x"]
    (tmp_path / "a.dat").write_text("\n".join([*lines, *map("  {}  {}".format, y, x), ""]))
    found = fit(tmp_path / "a.dat", "--model", model)
    for name, expected in certified.items():
        assert (found[name], found[f"{name}_error"]) == pytest.approx(expected, rel=1e-5)


def test_too_many_rows_are_refused_as_such_in_little_memory(tmp_path):
    path = tmp_path / "long.csv"
    path.write_bytes(b"t,y\n" + b"1,2\n" * (10**7 + 10))
    capped = ["bash", "-c", 'ulimit -v 1000000; exec "$@"', "-"]
    done = subprocess.run([*capped, *command("fit", path)],
                          capture_output=True, text=True, env=ENVIRONMENT, timeout=120)
    assert done.returncode == 2 and "more than the limit of 10000000 rows" in done.stderr
