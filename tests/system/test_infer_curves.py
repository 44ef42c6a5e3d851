"""spinhydro infer with the kinetic model: curves, modes, error budgets and the free law."""
import json
import math

import numpy as np
import pytest

from harness import ROOT, Run, spinhydro

CLOUD = ROOT / "inputs" / "tutorial" / "cloud.ini"
SEPARATION = "--x", "hold_ms", "--y", "separation_um"
WIDTH = "--x", "hold_ms", "--y", "width_um"
LAW = "gas.eos=fermi", "lab.beta=1.3", "lab.beta_t=0.10579"
MODE = "gas.eos=fermi", "init.kind=quadrupole"
ETA = "lab.alpha=0.45", "lab.alpha_t=0.2646"


def two_terms(constant, kinetic, t_over_tf):
    return constant + kinetic * 3 * math.pi ** 2 * (np.asarray(t_over_tf) / 2) ** 1.5


def shots(*arguments):
    """The curves that `spinhydro shots` makes, with their lists as arrays."""
    rows = json.loads(spinhydro("shots", CLOUD, "--json", *arguments).stdout)["rows"]
    return [{name: np.array(value) for name, value in row.items()} for row in rows]


def table(path, **columns):
    values = np.broadcast_arrays(*columns.values())
    path.write_text("\n".join([",".join(columns), *(",".join(f"{value:.10g}" for value in row)
                                                    for row in zip(*values))]) + "\n")
    return path


def long_table(path, curves, name, noise=lambda curve: 0, **more):
    def each(value):
        return np.concatenate([np.broadcast_to(value(c), c["exact"].shape) for c in curves])

    return table(path, t_over_tf=each(lambda c: c["t_over_tf"]),
                 hold_ms=each(lambda c: c["hold_ms"]),
                 **{name: each(lambda c: c["exact"] + noise(c))}, **more)


def infer(*arguments, **options):
    return json.loads(spinhydro("infer", CLOUD, *arguments, "--json", **options).stdout)


def column(result, name):
    return np.array([row[name] for row in result["rows"]])


@pytest.fixture(scope="module")
def hot():
    return shots("--amplitude", "40", "--noise", "1")[0]


@pytest.fixture(scope="module")
def cold_scan():
    return shots(*LAW, "--scan", "t_over_tf=0.3,0.6,1.5")


@pytest.fixture(scope="module")
def ringing():
    return shots(*MODE, *ETA, "--scan", "t_over_tf=0.25,0.7")


@pytest.mark.slow
def test_a_curve_of_the_random_walk_gives_back_its_d_with_no_correction(tmp_path):
    """`boltzmann` shares no code with `kinetic`. Its D is 1.02636 times the lowest Sonine order."""
    run = Run(tmp_path, "model.kind=boltzmann", "lab.axial_hz=200", "boltzmann.precision=0.005",
              input=CLOUD)
    lab, history = run.summary["lab"], run.history[::8]
    (row,) = infer(table(tmp_path / "curve.csv", t=history["t"] * lab["time_unit_ms"],
                         d=history["d_z"]), "--x", "t", "--y", "d", "lab.axial_hz=200")["rows"]
    error = run.summary["decay"]["rate_error"] / run.summary["decay"]["rate"] / row["sensitivity"]
    assert row["diffusion"] == pytest.approx(1.02636 * lab["diffusion"], rel=3 * error)
    assert row["model_error"] == {"rate_ratio": 1, "diffusion_ratio": 1, "measured": True}


def test_the_reference_rate_gives_its_d_and_the_temperatures_that_it_measures(tmp_path):
    """Of that rate's sensitivity, 0.90, half lies below a local T/T_F of about 0.6."""
    rates = table(tmp_path / "rates.csv", t_over_tf=[0.3], rate_per_s=1.138)
    found = infer(rates, *LAW, "grid.cells=8 8")
    (row,) = found["rows"]
    assert found["model"] == "kinetic"
    assert row["diffusion"] == pytest.approx(two_terms(1.3, 0.10579, 0.3), rel=0.015)
    assert row["sensitivity"] == pytest.approx(0.90, abs=0.02)
    assert row["sensitive_t_over_tf"] == pytest.approx(0.6, abs=0.04)


def test_one_long_table_and_several_files_give_the_same_law(tmp_path, cold_scan):
    whole = infer(long_table(tmp_path / "all.csv", cold_scan, "separation_um", error=0.5),
                  *SEPARATION, "gas.eos=fermi")
    files = [long_table(tmp_path / f"{i}.csv", [curve], "separation_um", error=0.5)
             for i, curve in enumerate(cold_scan)]
    parts = infer(*files, *SEPARATION, "gas.eos=fermi", ranks=2)
    assert (whole["beta"], whole["beta_t"]) == pytest.approx((1.3, 0.10579), rel=0.005)
    assert column(whole, "fitted_diffusion") == pytest.approx(
        two_terms(1.3, 0.10579, [0.3, 0.6, 1.5]), rel=0.005)
    for name in ("beta", "beta_t", "covariance", "law_curve"):
        assert parts[name] == whole[name]
    assert list(column(parts, "diffusion")) == list(column(whole, "diffusion"))
    assert whole["warnings"] == []


def test_two_positions_in_other_units_are_one_separation(tmp_path, hot):
    drift = 3 * np.sin(hot["hold_ms"])
    plain = infer(table(tmp_path / "a.csv", hold_ms=hot["hold_ms"], separation_um=hot["y"]),
                  *SEPARATION)["rows"][0]
    both = table(tmp_path / "b.csv", hold_s=hot["hold_ms"] / 1e3, up_um=drift - hot["y"] / 2,
                 down_mm=(drift + hot["y"] / 2) / 1e3)
    for names in (("--y", "up_um,down_mm"), ("--y", "up_um", "--y", "down_mm")):
        (row,) = infer(both, "--x", "hold_s", *names)["rows"]
        assert (row["diffusion"], row["diffusion_error"]) == pytest.approx(
            (plain["diffusion"], plain["diffusion_error"]), rel=1e-4)


def test_an_offset_and_a_late_start_are_noticed_and_can_be_fitted(tmp_path, hot):
    path = table(tmp_path / "late.csv", hold_ms=np.concatenate([[0, 20, 40], hot["hold_ms"] + 50]),
                 separation_um=np.concatenate([[40] * 3, hot["exact"]]) + 9, error=0.3)
    (warning,) = infer(path, *SEPARATION)["warnings"]
    assert "does not describe" in warning and "--free-offset" in warning
    found = infer(path, *SEPARATION, "--free-offset", "--free-origin")
    curve = found["rows"][0]["curve"]
    assert found["rows"][0]["diffusion"] == pytest.approx(hot["diffusion"], rel=0.005)
    assert (curve["amplitude"], curve["offset"], curve["origin_ms"]) == pytest.approx(
        (40, 9, 50), rel=0.01)
    assert found["warnings"] == []


def test_a_large_amplitude_draws_a_warning(tmp_path, hot):
    path = table(tmp_path / "far.csv", hold_ms=hot["hold_ms"], separation_um=20 * hot["y"])
    (warning,) = infer(path, *SEPARATION)["warnings"]
    assert "too far for linear response" in warning and "dsmc" in warning


@pytest.mark.parametrize("mode, swing, options, kind, advice", [
    ("breathing", 0.01, [], None, ""), ("breathing", 0.05, [], "note", "--free-origin"),
    ("breathing", 0.12, [], "warning", "--free-origin"),
    ("breathing", 0.12, ["--free-origin"], None, ""),
    ("breathing", 0.2, ["--free-origin"], "warning", "early shots"),
    ("quadrupole", 0.05, ["--free-origin"], "note", "width_x,width_y")])
def test_a_wide_swing_is_told_with_its_cure(tmp_path, mode, swing, options, kind, advice):
    (true,) = shots(f"init.kind={mode}", "--amplitude", "1")
    data = table(tmp_path / "a.csv", hold_ms=true["hold_ms"], error=1e-3,
                 width_um=1 + swing * (true["exact"] - true["exact"][0]))
    said = spinhydro("infer", CLOUD, data, *WIDTH, f"init.kind={mode}", *options).stderr
    lines = [line for line in said.splitlines() if "swings by" in line]
    assert [line.split(":")[0] for line in lines] == ([kind] if kind else [])
    assert all(advice in line and f"by {100 * swing:.0f}%" in line for line in lines)


@pytest.mark.slow
def test_the_cures_of_a_wide_swing_give_back_the_viscosity_of_particles(tmp_path):
    cloud = "lab.axial_hz=200", "lab.temperature_nk=1800"
    for mode, cure in (("breathing", ["--y", "width_x", "--free-origin"]),
                       ("quadrupole", ["--y", "width_x,width_y"])):
        keys = *cloud, f"init.kind={mode}"
        run = Run(tmp_path / mode, *keys, "model.kind=dsmc", "dsmc.particles=1e6",
                  "init.amplitude=0.25", "output.snapshot_every=0", input=CLOUD, timeout=600)
        history, unit = run.history, run.summary["lab"]["time_unit_ms"]
        data = table(tmp_path / "a.csv", hold_ms=history["t"] * unit,
                     width_x=history["width_x"], width_y=history["width_y"])
        plain, cured = (infer(data, *keys, "--x", "hold_ms", *options)["rows"][0]
                        for options in (["--y", "width_x"], cure))
        assert plain["viscosity"] < 0.92 * plain["kinetic_viscosity"]
        assert cured["viscosity"] == pytest.approx(cured["kinetic_viscosity"], rel=0.06)


def test_shots_that_do_not_fall_give_no_d(tmp_path, hot):
    path = table(tmp_path / "flat.csv", hold_ms=hot["hold_ms"],
                 separation_um=40 + 0.01 * hot["hold_ms"])
    found = infer(path, *SEPARATION)
    assert (found["rows"][0]["status"], found["rows"][0]["diffusion"]) == ("no_decay", None)
    assert "hardly falls" in found["warnings"][0]


def test_rates_beyond_the_kinetic_models_reach_are_left_out(tmp_path):
    found = infer(table(tmp_path / "a.csv", t_over_tf=[0.1, 3, 3], rate_per_s=[1e-9, 1e-9, 1e4]),
                  "gas.eos=fermi")
    assert list(column(found, "status")) == ["too_slow", "too_slow", "too_fast"]


def test_a_fluid_model_fits_curves_too_and_states_its_error(tmp_path, hot):
    path = table(tmp_path / "a.csv", hold_ms=hot["hold_ms"], separation_um=hot["exact"], error=1)
    (row,) = infer(path, *SEPARATION, "model.kind=ten_moment")["rows"]
    assert row["model_error"]["diffusion_ratio"] == pytest.approx(1.2, abs=0.05)
    assert row["diffusion"] / row["model_error"]["diffusion_ratio"] == pytest.approx(
        hot["diffusion"], rel=0.005)


def test_widths_give_the_viscosity(tmp_path, ringing):
    found = infer(long_table(tmp_path / "w.csv", ringing, "width_um", error=0.01), *WIDTH, *MODE)
    assert (found["alpha"], found["alpha_t"]) == pytest.approx((0.45, 0.2646), rel=0.02)
    assert column(found, "fitted_viscosity") == pytest.approx(two_terms(0.45, 0.2646, [0.25, 0.7]),
                                                              rel=0.02)
    assert list(column(found, "other_viscosity")) == [None, None] and "beta" not in found


def test_a_free_frequency_absorbs_an_error_of_the_trap(tmp_path):
    """The real trap is 2% stiffer than the input says, which shifts the phase as eta/n would."""
    mode = "gas.eos=fermi", "init.kind=breathing", "lab.t_over_tf=0.3", *ETA
    (true,) = shots(*mode, "lab.radial_hz=510", "--amplitude", "0.02")
    data = table(tmp_path / "a.csv", hold_ms=true["hold_ms"], width_um=true["exact"], error=2e-4)
    held = infer(data, *WIDTH, *mode)
    assert "--free-frequency" in held["warnings"][0]
    found = infer(data, *WIDTH, *mode, "--free-frequency", "lab.radial_hz_error=10")
    (row,) = found["rows"]
    assert row["viscosity"] == pytest.approx(true["viscosity"], rel=0.005)
    assert row["curve"]["frequency_ratio"] == pytest.approx(1.02, abs=1e-4)
    assert row["viscosity_systematic"] < 0.01 * row["viscosity"] and found["warnings"] == []
    far = infer(data, *WIDTH, *mode, "--free-frequency", "lab.radial_hz=535")
    assert any("at its limit, -4%" in warning for warning in far["warnings"])
    # Here the other viscosity of this damping, with its higher frequency, makes up for the trap.
    other = infer(data, *WIDTH, *mode, "--free-frequency", "lab.radial_hz=470")
    assert "does not describe" in other["warnings"][0]


def test_a_free_frequency_is_refused_for_a_decay(tmp_path, hot):
    data = table(tmp_path / "a.csv", hold_ms=hot["hold_ms"], separation_um=hot["y"])
    assert "collective mode" in spinhydro("infer", CLOUD, data, *SEPARATION, "--free-frequency",
                                          status=2).stderr


def test_a_damping_has_two_viscosities_until_the_frequency_decides(tmp_path):
    """The reference's mode has omega = 1.4410 and a damping of 0.1588, in units of 2 pi 500 Hz."""
    damping, truth = 0.1588 * 1000 * math.pi, two_terms(0.45, 0.2646, 0.25)
    found = infer(table(tmp_path / "a.csv", t_over_tf=[0.25], damping_per_s=damping, error=10),
                  *MODE, *ETA)
    (open_row,) = found["rows"]
    assert open_row["viscosity"] == pytest.approx(truth, rel=0.02)
    assert open_row["other_viscosity"] > 5 * truth and "two viscosities" in found["warnings"][0]
    decided = infer(table(tmp_path / "b.csv", t_over_tf=0.25, damping_per_s=damping, error=10,
                          frequency_hz=[720.5, 980]), *MODE, *ETA)
    assert column(decided, "viscosity") == pytest.approx([truth, open_row["other_viscosity"]],
                                                         rel=0.02)
    assert list(column(decided, "other_viscosity")) == [None, None]


@pytest.mark.parametrize("key, value, error", [("atoms", 2e5, 1e4), ("axial_hz", 22.5, 0.5),
                                               ("radial_hz", 500, 20)])
def test_a_common_error_is_what_moving_its_key_does(tmp_path, cold_scan, key, value, error):
    data = long_table(tmp_path / "a.csv", cold_scan[::2], "separation_um", error=0.5), *SEPARATION
    found = infer(*data, *LAW, f"lab.{key}_error={error}")
    moved = infer(*data, *LAW, f"lab.{key}={value + error}")
    assert column(found, "diffusion_systematic") == pytest.approx(
        abs(column(moved, "diffusion") - column(found, "diffusion")), rel=0.1)
    assert found["beta_t_systematic"] == pytest.approx(abs(moved["beta_t"] - found["beta_t"]),
                                                       rel=0.15)
    assert [(each["key"], each["common"]) for each in found["budget"]] == [(key, True)]


def test_errors_that_are_each_rows_own_average_out_and_common_ones_do_not(tmp_path):
    rows = {"temperature_nk": [750] * 4, "decay_ms": 213, "error": 4}
    common = infer(table(tmp_path / "a.csv", **rows), "lab.temperature_nk_error=30",
                   "infer.hold=beta")
    own = infer(table(tmp_path / "b.csv", **rows, temperature_nk_error=30), "infer.hold=beta")
    assert column(own, "diffusion_systematic") == pytest.approx(
        column(common, "diffusion_systematic"))
    assert own["beta_t_systematic"] == pytest.approx(common["beta_t_systematic"] / 2, rel=0.01)
    assert own["beta_t_error"] == pytest.approx(common["beta_t_error"], rel=0.01)


def test_the_free_law_follows_the_truth_and_is_wide_where_no_row_looks(tmp_path, cold_scan):
    found = infer(long_table(tmp_path / "a.csv", cold_scan, "separation_um", error=0.2),
                  *SEPARATION, "gas.eos=fermi", "infer.law=free")
    t_over_tf, value, error, kinetic = (np.array([point[name] for point in found["law"]])
                                        for name in ("t_over_tf", "value", "error", "kinetic"))
    measured = (t_over_tf > 0.4) & (t_over_tf < 3)
    assert all(abs(value - two_terms(1.3, 0.10579, t_over_tf))[measured] < error[measured])
    assert max((error / value)[measured]) < 0.15 < (error / value)[0] / 2
    assert value[-1] == pytest.approx(kinetic[-1], rel=0.05)


def test_shots_have_the_noise_and_the_curve_that_were_asked_for(tmp_path):
    words = "shots", CLOUD, "--times", "50", "--repeats", "40", "--noise", "2", "--amplitude", "30"
    text = spinhydro(*words, "--seed", "7").stdout
    assert text == spinhydro(*words, "--seed", "7", ranks=2).stdout != spinhydro(*words).stdout
    hold_ms, y, _ = np.loadtxt(text.splitlines()[3:], delimiter=",").T
    run = Run(tmp_path, "model.kind=kinetic", f"lab.end_ms={hold_ms[-1]}", input=CLOUD)
    exact = 30 * np.interp(hold_ms, run.history["t"] * run.summary["lab"]["time_unit_ms"],
                           run.history["d_z"] / run.history["d_z"][0])
    assert abs(np.mean(y - exact)) < 0.15 and np.std(y - exact) == pytest.approx(2, rel=0.05)


@pytest.mark.parametrize("text, words, message", [
    ("hold_ms,separation_um\n0,4\n9,3\n", SEPARATION, "m.csv:2: this curve has 2 shots"),
    ("hold_ms,separation_um,atoms\n0,4,1e5\n9,3,2e5\n20,2,3e5\n", SEPARATION, "shot to shot"),
    ("hold_ms,separation_um\n0,4\n1e-5,3\n2e-5,2\n", SEPARATION, "not in ms"),
    ("hold_ms,separation_um,error\n0,4,1\n9,3,-1\n20,2,1\n", SEPARATION, "m.csv:3"),
    ("hold_ms,separation_um\n0,4\n9,3\n20,2\n", [], "--x and --y"),
    ("decay_ms\n200\n", ["m.csv"], "given twice"),
    ("decay_ms\n200\n", ["--free-offset"], "are for curves"),
    ("decay_ms\n200\n", ["init.kind=breathing"], "damping_per_s"),
    ("damping_per_s\n200\n", [], "init.kind must name"),
    ("decay_ms\n200\n", ["infer.hold=alpha"], "infer.hold must be beta or beta_t"),
    ("decay_ms\n200\n", ["lab.t_over_tf_error=0.1"], "but lab.t_over_tf is not"),
    ("decay_ms\n200\n", ["lab.atoms_error=3e5"], "same unit"),
    ("decay_ms\n200\n", ["infer.law=free"], "needs the rows' errors")], ids=range(13))
def test_bad_input_gets_one_message(tmp_path, text, words, message):
    (tmp_path / "m.csv").write_text(text)
    done = spinhydro("infer", CLOUD, "m.csv", *words, "--json", status=2, cwd=tmp_path)
    assert done.stderr.count(message) == 1 and not done.stdout


EXPERIMENTS = 200


def expect_coverage(kind, pulls):
    """Among 200 experiments, a true coverage of 68.3% scatters by 3.3%."""
    coverage = np.mean(np.abs(pulls) < 1, axis=0)
    print(f"coverage, {kind}:", coverage.round(3))
    assert np.all((coverage >= 0.60) & (coverage <= 0.76))


def pulls_of(found, quantity, terms, truth):
    row = found["rows"][0]
    return [(row[quantity] - two_terms(*truth, row["t_over_tf"])) / row[f"{quantity}_error"],
            *((found[name] - value) / found[f"{name}_error"] for name, value in zip(terms, truth))]


def noisy(random):
    return lambda curve: random.normal(0, curve["error"], curve["exact"].shape)


def true_rates(folder, temperatures):
    return np.array([Run(folder / "run", "--overwrite", "model.kind=kinetic", *LAW,
                         f"lab.t_over_tf={t}", "output.snapshot_every=0",
                         input=CLOUD).summary["lab"]["rate_per_s"] for t in temperatures])


@pytest.mark.slow
def test_the_errors_from_rates_cover_the_truth(tmp_path):
    random, temperatures = np.random.default_rng(1), [0.3, 0.6, 1.5]
    rates = true_rates(tmp_path, temperatures)
    expect_coverage("rates", [pulls_of(infer(table(
        tmp_path / "a.csv", t_over_tf=temperatures, rate_per_s=random.normal(rates, 0.03 * rates),
        error=0.03 * rates), *LAW), "diffusion", ("beta", "beta_t"), (1.3, 0.10579))
        for _ in range(EXPERIMENTS)])


@pytest.mark.slow
def test_the_errors_from_curves_cover_the_truth(tmp_path, cold_scan):
    noise = noisy(np.random.default_rng(2))
    expect_coverage("curves", [pulls_of(infer(
        long_table(tmp_path / "a.csv", cold_scan[::2], "separation_um", noise), *SEPARATION, *LAW),
        "diffusion", ("beta", "beta_t"), (1.3, 0.10579)) for _ in range(EXPERIMENTS)])


@pytest.mark.slow
def test_the_errors_from_modes_cover_the_truth(tmp_path, ringing):
    noise = noisy(np.random.default_rng(3))
    expect_coverage("modes", [pulls_of(infer(
        long_table(tmp_path / "a.csv", ringing, "width_um", noise), *WIDTH, *MODE, *ETA),
        "viscosity", ("alpha", "alpha_t"), (0.45, 0.2646)) for _ in range(EXPERIMENTS)])


@pytest.mark.slow
def test_the_band_of_the_free_law_covers_the_truth(tmp_path):
    """Averaged over the T/T_F that the rows measure."""
    random, temperatures = np.random.default_rng(4), [0.25, 0.4, 0.6, 1, 2]
    rates, pulls = true_rates(tmp_path, temperatures), []
    for _ in range(EXPERIMENTS):
        found = infer(table(tmp_path / "a.csv", t_over_tf=temperatures,
                            rate_per_s=random.normal(rates, 0.03 * rates), error=0.03 * rates),
                      "gas.eos=fermi", "infer.law=free")
        ends = column(found, "sensitive_t_over_tf")[[0, -1]]
        pulls += [(point["value"] - two_terms(1.3, 0.10579, point["t_over_tf"])) / point["error"]
                  for point in found["law"] if ends[0] <= point["t_over_tf"] <= ends[1]]
    expect_coverage("free law", pulls)
