"""spinhydro fit: on real laboratory files, on runs' histories and against SciPy."""
import json
import math

import numpy as np
import pytest
from scipy.optimize import curve_fit

from harness import Run, shared_data, spinhydro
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
