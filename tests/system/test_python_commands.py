"""run, fit, infer and transport from Python: they give what the command line gives."""
import io
import json
import os
import re
import signal
import subprocess
import sys
import time
import warnings
from pathlib import Path

import matplotlib
import numpy as np
import pandas as pd
import pytest
from harness import ENVIRONMENT, ROOT, spinhydro

import spinhydro as sh
from spinhydro.display import measure
from spinhydro.keywords import as_words, full_keys, units_of

CIGAR = ROOT / "inputs" / "li6_cigar.ini"
CLOUD = {"atoms": 2e5, "radial_hz": 500, "axial_hz": 22.5}
CLOUD_KEYS = [f"lab.{name}={value}" for name, value in CLOUD.items()]
SMALL = {"cells": (16, 32), "beta_t": 0.2}
TIMES = np.linspace(0, 300, 31)
SIGNAL = 40 * np.exp(-TIMES / 200) + np.random.default_rng(1).normal(0, 0.3, len(TIMES))


def command_line(*arguments):
    return json.loads(spinhydro(*arguments, "--json").stdout)


@pytest.fixture(scope="module")
def shots():
    """With labels for its rows that are not their positions."""
    return pd.DataFrame({"note": 'a, "b"\nc', "hold_ms": TIMES, "separation_um": SIGNAL,
                         "sigma": 0.3}, index=100 + 2 * np.arange(len(TIMES)))


@pytest.fixture(scope="module")
def file(tmp_path_factory):
    path = tmp_path_factory.mktemp("shots") / "-a $b.csv"
    np.savetxt(path, np.c_[TIMES, SIGNAL], delimiter=",", header="hold_ms,separation_um")
    return path


@pytest.mark.parametrize("keywords, units, words", [
    ({"cells": np.array([16, 32]), "linear": np.True_}, "",
     ["grid.cells=16 32", "model.linear=true"]),
    ({"model": "spin", "lambda_": 0.25, "end": None}, "", ["model.kind=spin", "trap.lambda=0.25"]),
    ({"gas": {"eos": Path("a b.csv")}, "time.end": 0.1}, "", ["gas.eos=a b.csv", "time.end=0.1"]),
    ({"beta_t": 0.1}, "", ["gas.beta_t=0.1"]),
    ({"beta_t": 0.1}, "lab", ["lab.beta_t=0.1"]),
    ({"beta_t": 0.1, "atoms": 2e5}, "", ["lab.beta_t=0.1", "lab.atoms=200000.0"]),
    ({"gas_beta_t": np.float64(1) / 3}, "lab", [f"gas.beta_t={1 / 3!r}"])])
def test_keywords_become_keys(keywords, units, words):
    assert as_words(full_keys(keywords, units)) == words


@pytest.mark.parametrize("keywords, message", [
    ({"atom": 1}, "did you mean atoms"), ({"kind": "spin"}, "model_kind or .*init_kind"),
    ({"atoms": 1, "lab_atoms": 2}, "lab.atoms is given twice"),
    ({"trap.lamda": 1}, "did you mean trap.lambda"), ({"lambda_": -1}, "^[^\n]*trap.lambda")])
def test_a_wrong_keyword_is_named(keywords, message):
    with pytest.raises(sh.InputError, match=message):
        sh.run(**keywords)


def test_an_input_says_whether_beta_is_the_labs():
    assert (units_of(CIGAR), units_of(ROOT / "inputs" / "dipole.ini")) == ("lab", "")


@pytest.mark.filterwarnings("ignore::spinhydro.SpinhydroWarning")
def test_a_run_is_the_command_lines_and_shows_itself(tmp_path):
    expected = command_line("run", os.devnull, "grid.cells=16 32", "gas.beta_t=0.2", "-o", tmp_path)
    run = sh.run(**SMALL)
    assert run.decay.rate == expected["decay"]["rate"]
    assert list(run.to_frame()["d_z"]) == list(run.history["d_z"])
    for shown in (str(run), run._repr_html_()):
        assert measure(run.decay.rate, run.decay.rate_error) in shown
    with pytest.raises(sh.InputError, match="already holds a run"):
        sh.run(output=tmp_path, **SMALL)


@pytest.mark.filterwarnings("ignore::spinhydro.SpinhydroWarning")
def test_a_table_for_a_key_stays_with_the_run(tmp_path):
    path = ROOT / "inputs" / "diffusion_example.csv"
    keys = {"model": "spin", "linear": True, "cells": (16, 32), "end_ms": 5, "snapshot_every": 0}
    run = sh.run(CIGAR, tmp_path, diffusion_table=pd.read_csv(path, comment="#"), **keys)
    assert run.history["d_z"][-1] == sh.run(CIGAR, diffusion_table=path, **keys).history["d_z"][-1]
    assert len(list(tmp_path.glob("gas.diffusion_table.*.csv"))) == 1


def test_every_form_of_data_gives_the_fit_of_the_file(shots, file):
    expected = command_line("fit", file, "--window", "20:")
    named = {"x": "hold_ms", "y": "separation_um"}
    for data, columns in [
            (file, named), (file, {"x": 0, "y": 1}), (shots, named), (shots, {"x": 1, "y": -2}),
            (shots.set_index("hold_ms"), named), (shots.set_index("hold_ms")["separation_um"], {}),
            (shots.to_dict("list"), named), (shots.to_records(), named),
            (shots, {"x": "hold_ms", "y": shots["separation_um"] + 0}),
            (np.c_[TIMES, SIGNAL], {}), (pd.DataFrame(np.c_[SIGNAL, TIMES]), {"x": 1, "y": 0}),
            (TIMES, {"y": SIGNAL}), (None, {"x": list(TIMES), "y": tuple(SIGNAL)})]:
        found = sh.fit(data, **columns, window=(20, None))
        assert (found.rate, found.points) == (expected["rate"], expected["points"]), columns


def test_time_differences_are_seconds(shots):
    found = sh.fit(pd.to_timedelta(shots["hold_ms"], unit="ms"), shots["separation_um"])
    assert found.rate == pytest.approx(1000 * sh.fit(TIMES, SIGNAL).rate, rel=1e-6)


def test_a_fit_has_its_curve_its_frame_and_its_figure(shots, tmp_path):
    before = dict(matplotlib.rcParams)
    found = sh.fit(shots, x="hold_ms", y="separation_um", error="sigma", model="exp_offset")
    assert abs(found.rate - 1 / 200) < 3 * found.rate_error and np.isnan(found.omega)
    frame = found.to_frame()
    assert list(frame["y"]) == list(SIGNAL)
    assert np.sum((frame["residual"] / frame["error"]) ** 2) == pytest.approx(found["chi_squared"])
    assert found.plot(tmp_path / "a.pdf")._repr_png_().startswith(b"\x89PNG")
    assert (tmp_path / "a.pdf").read_bytes().startswith(b"%PDF")
    assert dict(matplotlib.rcParams) == before
    found.save(tmp_path / "a.json")
    assert repr(sh.load_result(tmp_path / "a.json")) == repr(found)
    assert measure(found.rate, found.rate_error) in repr(found)


def test_missing_values_are_left_out_with_a_warning_that_names_the_rows(shots):
    gaps = shots.astype({"separation_um": "Float64"})
    gaps.loc[[104, 110], "separation_um"] = pd.NA
    with pytest.warns(sh.SpinhydroWarning, match=r"^data: .*rows 104, 110"):
        found = sh.fit(gaps, x="hold_ms", y="separation_um")
    with pytest.warns(sh.SpinhydroWarning, match="rows 2, 5"):
        masked = sh.fit(TIMES, np.ma.masked_where(np.isin(TIMES, (20, 50)), SIGNAL))
    assert found.points == len(TIMES) - 2 and masked.rate == found.rate


def test_bad_data_are_refused_in_the_users_terms(shots, file):
    for call, message in [
            (lambda: sh.fit(TIMES, SIGNAL[1:]), "x has 31, y has 30"),
            (lambda: sh.fit(shots, x="hold_ms", y="width"), "^data.*width"),
            (lambda: sh.fit(shots, x=1, y=7), "4 columns, counted from 0"),
            (lambda: sh.fit(shots.replace({20.0: "1.2.3"}), x=1, y=2), "^data, row 104"),
            (lambda: sh.fit(file, y=SIGNAL), "y is an array"),
            (lambda: sh.fit(SIGNAL), "shape"), (sh.fit, "no data"),
            (lambda: sh.fit(file, model="expo"), "--model"),
            (lambda: sh.fit(file.with_name("absent.csv")), "absent.csv")]:
        with pytest.raises(sh.InputError, match=message):
            call()


def test_a_users_text_stays_text_in_html():
    found = sh.fit({"t": TIMES, "<b>&": SIGNAL}, x="t", y="<b>&")
    assert "&lt;b&gt;&amp;" in found._repr_html_()


@pytest.mark.parametrize("value, error, text", [
    (5.8012, 0.1349, "5.80 ± 0.13"), (213.33, 38.8, "213 ± 39"), (4727.3, 230, "4730 ± 230"),
    (-0.01, 0.0996, "-0.01 ± 0.10"), (2.43e-7, 1.1e-9, "(2.430 ± 0.011)e-7"),
    (0.1058, 0, "0.1058"), (np.nan, 1, "unknown"), (2, 1e-15, "2 ± 1e-15")])
def test_a_value_is_rounded_to_its_error(value, error, text):
    assert measure(value, error) == text


def test_rates_as_arrays_or_frames_give_the_inference_of_the_file(tmp_path):
    rates = {"t_over_tf": [2, 4], "decay_ms": [290, 160], "error": [9, 5]}
    pd.DataFrame(rates).to_csv(tmp_path / "rates.csv", index=False)
    expected = command_line("infer", os.devnull, tmp_path / "rates.csv", *CLOUD_KEYS)
    for found in (sh.infer(CIGAR, model="kinetic", **rates),
                  sh.infer(pd.DataFrame(rates), **CLOUD)):
        assert found.quantity == "diffusion"
        # Some BLAS libraries round a sum according to where in memory its terms lie.
        assert found.beta_t == pytest.approx(expected["beta_t"], rel=1e-10)
        assert [row.diffusion for row in found.rows] == list(found.to_frame()["diffusion"]) == \
            pytest.approx([row["diffusion"] for row in expected["rows"]], rel=1e-10)
        assert measure(found.rows[1].diffusion, found.rows[1].diffusion_error) in repr(found)
    with pytest.raises(sh.InputError, match="^data, row 1: .*atoms"):
        sh.infer(CIGAR, atoms=[2e5, -1], decay_ms=[200, 100])


@pytest.fixture(scope="module")
def scan():
    made = sh.shots(**CLOUD, t_over_tf=[2, 4], times=12, repeats=1, seed=3)
    return made, sh.infer(made, x="hold_ms", y="separation_um", **CLOUD, atoms_error=2e4)


def test_shots_are_the_command_lines_and_give_back_their_truth(scan):
    made, found = scan
    printed = spinhydro("shots", os.devnull, *CLOUD_KEYS, "--scan=t_over_tf=2,4", "--times=12",
                        "--repeats=1", "--seed=3").stdout
    pd.testing.assert_frame_equal(made.to_frame(), pd.read_csv(io.StringIO(printed), comment="#"),
                                  check_dtype=False, rtol=1e-6)
    for row, truth in zip(found.rows, made.truth):
        assert abs(row.diffusion - truth) < 3 * row.diffusion_error < 0.2 * truth
        assert row.diffusion_systematic > 0


def test_two_tables_and_two_spins_columns_give_the_same_inference(scan):
    made, found = scan
    frame = made.to_frame().drop(columns="error")
    frame["up"], frame["down"] = frame["separation_um"] / 2, -frame.pop("separation_um") / 2
    again = sh.infer([part for _, part in frame.groupby("t_over_tf")], x="hold_ms",
                     y=("up", "down"), **CLOUD)
    assert [row.diffusion for row in again.rows] == \
        pytest.approx([row.diffusion for row in found.rows], rel=1e-3)


def test_the_figure_of_curves_has_the_shots_their_residuals_and_the_law(scan):
    made, found = scan
    law, data, residuals = found.plot().axes
    assert np.r_[data.lines[0].get_ydata(), data.lines[2].get_ydata()].tolist() == \
        made["separation_um"].tolist()
    assert [np.sum(line.get_ydata() ** 2) for line in residuals.lines[:2]] == \
        pytest.approx([row["curve"]["chi_squared"] for row in found["rows"]])
    theory, rows = law.lines[:2]
    assert theory.get_ydata() == pytest.approx(1.1366 * theory.get_xdata() ** 1.5, rel=1e-3)
    assert list(rows.get_ydata()) == [row.diffusion for row in found.rows]
    band, = (each for each in law.collections if "statistical" in each.get_label())
    middle = np.searchsorted(found.law.t_over_tf, 3)
    x, y = band.get_paths()[0].vertices.T
    assert sorted(y[x == found.law.t_over_tf[middle]]) == \
        pytest.approx(found.law.value[middle] + np.array([-1, 1]) * found.law.error[middle])


def test_the_figure_of_a_damping_has_both_viscosities():
    with pytest.warns(sh.SpinhydroWarning, match="row 0: two viscosities"):
        found = sh.infer(**CLOUD, init="quadrupole", eos="fermi", t_over_tf=0.25,
                         damping_per_s=500, error=20)
    row, = found.rows
    law, data, _ = found.plot().axes
    assert found.quantity == "viscosity" and list(data.lines[0].get_ydata()) == [500]
    assert [each[0].get_ydata()[0] for each in law.containers] == \
        [row.viscosity, row.other_viscosity]


def test_transport_takes_a_number_an_array_or_a_range():
    expected = command_line("transport", "gas.eos=fermi", "gas.t_over_tf=0.5")
    one = sh.transport(eos="fermi", t_over_tf=0.5)
    several = sh.transport(eos="fermi", t_over_tf=np.array([3, 0.5]), inverse_kfa=[-1, 0])
    curve = sh.transport(eos="fermi", range=(0.5, 2), points=3)
    assert one.viscosity == several.viscosity[1] == curve.viscosity[0] == expected["viscosity"]
    assert list(several.to_frame()["inverse_kfa"]) == [-1, 0]
    assert curve.t_over_tf == pytest.approx([0.5, 1, 2])
    assert measure(one.diffusion) in repr(one)
    t_over_tf, diffusion = one.plot().axes[0].lines[0].get_data()
    assert np.interp(0.5, t_over_tf, diffusion) == pytest.approx(one.diffusion, rel=0.02)


@pytest.mark.parametrize("model, shape", [
    ("damped_drift", lambda t: np.exp(-t / 9) * np.cos(2 * t + 1) + 0.02 * t + 3),
    ("two_modes", lambda t: np.exp(-t / 9) * np.cos(2 * t + 1) + np.exp(-t / 20) * np.sin(0.7 * t)),
    ("two_exp", lambda t: np.exp(-t / 9) + 2 * np.exp(-t)),
    ("exp_rise", lambda t: 3 - 3 * np.exp(-t / 5))])
def test_each_models_curve_is_drawn_with_the_shots_left_out(model, shape):
    t = np.linspace(1, 21, 120)
    y = pd.Series(shape(t) + np.random.default_rng(2).normal(0, 1e-3, 120), 1000 + np.arange(120))
    y[[1030, 1077]] = 1e9, -40
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", sh.SpinhydroWarning)
        found = sh.fit(t, y, model=model, robust=True)
    assert found.rejected == [1030, 1077]
    above = found.plot().axes[0]
    _, curve, crosses = above.lines
    assert curve.get_ydata() == pytest.approx(shape(curve.get_xdata()), abs=3e-3)
    assert list(crosses.get_ydata()) == list(above.get_ylim())[::-1] and above.get_ylim()[1] < 5


def running_programs(folder):
    """The ids of the processes that have this test's own folder on their command line."""
    found = []
    for path in Path("/proc").glob("[0-9]*/cmdline"):
        try:
            words = path.read_bytes()
        except OSError:
            continue
        found += [int(path.parent.name)] if bytes(folder) in words and b"--json" in words else []
    return found


LONG = "{'grid.cells': (32, 64), 'time.end': 1e7, 'output.snapshot_every': 0}"


@pytest.mark.parametrize("work", [
    f"sh.run(None, sys.argv[1], **{LONG})",
    f"sh.run(None, sys.argv[1], ranks=2, **{LONG})",
    f"sh.launch_all([sh.Job(sys.argv[1] + end, {LONG}) for end in ('', '2', '3')], cores=2)"],
    ids=["run", "two_ranks", "side_by_side"])
def test_an_interrupt_stops_the_work(tmp_path, work):
    """The signal goes to Python alone, which must pass it on."""
    folder = tmp_path / "run"
    script = ("import signal, sys, spinhydro as sh\n"
              f"signal.signal(signal.SIGINT, signal.default_int_handler)\n{work}")
    with subprocess.Popen([sys.executable, "-c", script, folder], stderr=subprocess.PIPE, text=True,
                          env={**ENVIRONMENT, "PYTHONPATH": str(ROOT / "tools")}) as python:
        try:
            while python.poll() is None and not (folder / "history.csv").exists():
                time.sleep(0.05)
            python.send_signal(signal.SIGINT)
            assert re.search("KeyboardInterrupt\n$", python.communicate(timeout=120)[1])
            assert not running_programs(folder)
        finally:
            for process in running_programs(folder):
                os.kill(process, signal.SIGKILL)
    assert not (tmp_path / "run3").exists()
    if "ranks" not in work:  # mpirun gives its ranks only a second
        assert sh.load(folder).summary["stop_reason"] == "signal"
        assert (folder / "checkpoint.h5").exists()


def test_former_names_give_the_same_modules():
    import spinhydro.bench.cases as former
    import spinhydro.run
    from spinhydro.plot_command import main
    from spinhydro.plots import command
    from spinhydro.run import Run
    from spinhydro.studies.bench import cases
    assert (former, main, Run, spinhydro.run.load) == (cases, command.main, sh.Run, sh.load)
    assert callable(spinhydro.run)
