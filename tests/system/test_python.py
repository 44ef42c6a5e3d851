"""The Python package and tools/plot, on real runs. Derived fields are held to exact ones."""
import re
import shutil
import subprocess
import sys
from dataclasses import replace

import faulty
import h5py
import numpy as np
import pytest
from harness import ENVIRONMENT, ROOT

import spinhydro
from spinhydro import Job, SpinhydroError, launch, load
from spinhydro.plots.command import main as plot
from spinhydro.plots.fields import fields_figure
from spinhydro.plots.history import fitted_decay, history_figure

LAMBDA, AMPLITUDE, BETA_T = 0.4, 0.1, 0.2
TRAP = {"gas.beta_t": BETA_T, "init.amplitude": AMPLITUDE, "grid.cells": (24, 48),
        "output.snapshot_every": 4}
LAB = {"lab.atoms": 2e5, "lab.radial_hz": 500, "lab.axial_hz": 200, "lab.temperature_nk": 1500,
       "model.linear": True}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("python")


@pytest.fixture(scope="module")
def trap(folder):
    return launch(Job(folder / "trap", TRAP))


@pytest.fixture(scope="module")
def box(folder):
    """Three unequal axes, so that no two can be mistaken for each other."""
    return launch(Job(folder / "box", {
        "trap.kind": "none", "init.kind": "blob", "gas.beta": 0.01, "grid.geometry": "cartesian",
        "grid.cells": (32, 36, 40), "grid.extent": (3, 3.3, 3.6), "time.end": 0.4}))


@pytest.fixture(scope="module")
def lab(folder):
    return launch(Job(folder / "lab", LAB))


@pytest.fixture
def copy(trap, tmp_path):
    return shutil.copytree(trap.directory, tmp_path / "copy")


def test_the_history_is_loaded_to_the_last_bit(trap):
    table = np.genfromtxt(trap.directory / "history.csv", delimiter=",", names=True)
    assert tuple(trap.history) == table.dtype.names
    assert all(np.array_equal(column, table[name]) for name, column in trap.history.items())


def test_the_rate_unit_is_the_programs(trap, lab):
    for run in (trap, lab):
        assert run.decay.rate / run.rate_unit == pytest.approx(run.decay.reduced_rate, rel=1e-6)


def test_integrals_of_the_fields_give_the_history(trap, box):
    for run in (trap, box):
        last = run.snapshot()
        assert last.time == run.history["t"][-1]
        assert np.sum(last.n_up * last.volumes) == pytest.approx(run.history["n_up"][-1], rel=1e-12)
    last = trap.snapshot()
    moment = np.sum(last.centres["z"][:, None] * last.M * last.volumes)
    assert 2 * moment / np.sum(last.n * last.volumes) == \
        pytest.approx(trap.history["d_z"][-1], rel=1e-3)


def test_polarisation_and_ficks_current_are_those_of_the_dipole(tmp_path):
    start = launch(Job(tmp_path, {**TRAP, "grid.cells": (100, 250), "time.end": 0})).snapshot(0)
    z, rho = np.meshgrid(start.centres["z"], start.centres["rho"], indexing="ij")
    below = 1 + (LAMBDA * z) ** 2 + rho ** 2
    slope = {"z": (below - 2 * (LAMBDA * z) ** 2) / below ** 2, "rho": -2 * z * rho / below ** 2}
    assert np.abs(start.P - AMPLITUDE * z / below).max() < 0.005 * AMPLITUDE
    scale = BETA_T * 0.5 ** 1.5 * AMPLITUDE
    for axis in slope:
        assert np.abs(start.fick_current[axis] / scale + slope[axis]).max() < 0.01


def test_the_spin_current_is_ficks_when_collisions_are_frequent(box):
    last = box.snapshot()
    for axis in "xyz":
        size = np.abs(last.fick_current[axis]).max()
        assert size > 5e-4 and np.abs(last.j_M[axis] - last.fick_current[axis]).max() < 0.06 * size


def test_the_spin_current_splits_into_drift_and_relative_flow(trap):
    at = trap.snapshot_at(4.4)
    assert at.time == 4
    for axis in ("rho", "z"):
        relative = 4 * at.n_up * at.n_down / at.n * at.w[axis]
        assert np.abs(relative).max() > 1e-4
        assert np.allclose(at.j_M[axis], at.M * at.u[axis] + relative, rtol=0, atol=1e-15)


def test_the_diffusion_models_current_is_ficks_far_beyond_the_cloud(tmp_path):
    last = launch(Job(tmp_path, {"model.kind": "diffusion", "time.end": 5})).snapshot()
    assert last.n.min() < 1e-100 and np.isfinite(last.P).all()
    for axis in ("rho", "z"):
        assert np.abs(last.j_M[axis] - last.fick_current[axis]).max() < \
            0.03 * np.abs(last.j_M[axis]).max()


@pytest.mark.parametrize("seed", range(5))
def test_cuts_of_a_linear_field_are_exact(box, seed):
    last, random = box.snapshot(), np.random.default_rng(seed)
    slope, at = (dict(zip("xyz", random.uniform(-2, 2, 3))) for _ in range(2))
    grids = np.meshgrid(*(last.centres[axis] for axis in last.axes), indexing="ij")
    field = sum(slope[axis] * grid for axis, grid in zip(last.axes, grids))
    a, b, c = random.permutation(list("xyz"))
    x, values = last.profile(field, a, **{b: at[b], c: at[c]})
    assert np.allclose(values, slope[a] * x + slope[b] * at[b] + slope[c] * at[c])
    x, y, values = last.plane(field, a, b, **{c: at[c]})
    assert np.allclose(values, slope[a] * x + slope[b] * y[:, None] + slope[c] * at[c])
    assert np.allclose(last.gradient(field, a), slope[a])


def test_what_a_snapshot_lacks_is_named(trap):
    last = trap.snapshot()
    for wrong in (lambda: last.profile(last.M, "x"), lambda: last.gradient(last.M, "x"),
                  lambda: last.plane(last.M, "z", "x"), lambda: last.profile(last.M, "z", x=1)):
        with pytest.raises(SpinhydroError, match=r"\bx\b.*rho"):
            wrong()
    with pytest.raises(SpinhydroError, match="one component"):
        last.profile(last.j_M, "z")
    with pytest.raises(SpinhydroError, match="but no 99"):
        trap.snapshot(99)


@pytest.mark.parametrize("line", ["eos = fermi", "diffusion_table = /d.csv",
                                  "diffusion_function = true"])
def test_ficks_current_is_refused_where_the_formula_does_not_hold(trap, line):
    text = (trap.directory / "input.ini").read_text() + f"[gas]\n{line}\n"
    with pytest.raises(SpinhydroError):
        replace(trap.snapshot(), input=type(trap.input)(text, "input.ini")).fick_current


def test_a_run_that_is_still_going_loads(trap, copy):
    (copy / "summary.json").unlink()
    history = copy / "history.csv"
    history.write_bytes(history.read_bytes()[:-5])
    going = load(copy)
    assert np.array_equal(going.history["d_z"], trap.history["d_z"][:-1])
    assert np.isnan(going.decay.rate)
    assert len(history_figure([going]).axes) == 1


@pytest.mark.parametrize("name, text, message", [
    ("history.csv", "t,d_z\n0,1\n1,x\n", "history.csv:3"),
    ("history.csv", "t,d_z\n0,1,2\n", "history.csv:2"),
    ("summary.json", "{", "summary.json:1"),
    ("summary.json", '{"format_version": 2}', "format version 2"),
    ("input.ini", "", "not the resolved input"),
    ("snapshot.0000.h5", "text", "snapshot.0000.h5"),
])
def test_a_damaged_file_is_named(copy, name, text, message):
    (copy / name).write_text(text)
    with pytest.raises(SpinhydroError, match=message):
        load(copy).snapshot(0)


def test_a_newer_snapshot_is_refused(copy):
    with h5py.File(copy / "snapshot.0000.h5", "r+") as file:
        file.attrs["format_version"] = 2
    with pytest.raises(SpinhydroError, match="format version 2"):
        load(copy).snapshot(0)


def test_launching_passes_on_the_programs_refusal(trap, tmp_path):
    with pytest.raises(SpinhydroError, match="did you mean trap.lambda"):
        launch(Job(tmp_path, {"trap.lamda": 1}))
    with pytest.raises(SpinhydroError, match="already holds a run"):
        launch(Job(trap.directory, TRAP))


def test_jobs_side_by_side_keep_their_order(tmp_path):
    runs = spinhydro.launch_all(Job(tmp_path / f"-a $b {end}", {**TRAP, "time.end": end})
                                for end in (0.5, 0.1))
    assert [run.history["t"][-1] for run in runs] == [0.5, 0.1]


def test_the_drawn_fit_is_the_least_squares_line(trap):
    times, fit = fitted_decay(trap)
    dense = np.linspace(*trap.decay.window, 10001)
    fall = np.interp(dense, trap.history["t"], np.log(trap.history["d_z"] / trap.history["d_z"][0]))
    assert np.log(fit) == pytest.approx(np.polyval(np.polyfit(dense, fall, 1), times), abs=0.003)


def test_lab_runs_are_drawn_in_milliseconds(lab):
    axes = history_figure([lab]).axes[0]
    assert "ms" in axes.get_xlabel()
    assert axes.lines[0].get_xdata() == pytest.approx(lab.history["t"] * 1e3 / (2 * np.pi * 500))


def test_the_map_shows_the_field_and_time_asked_for(trap):
    shown = fields_figure(trap, ["j_M.rho"], time=4).axes[0].collections[0].get_array()
    assert np.array_equal(shown.ravel(), trap.snapshot_at(4).j_M["rho"].T.ravel())


def test_no_legend_covers_a_panel(trap):
    for figure in (trap.plot(), trap.plot_fields()):
        figure.draw_without_rendering()
        legends = [*figure.legends, *filter(None, (axes.get_legend() for axes in figure.axes))]
        assert legends
        for legend in legends:
            box = legend.get_window_extent()
            assert figure.bbox.contains(*box.min) and figure.bbox.contains(*box.max)
            assert not any(box.overlaps(axes.bbox) for axes in figure.axes)


@pytest.mark.parametrize("factor", [1, 2, 5])
def test_merging_cells_keeps_number_and_momentum(trap, box, factor):
    for fine in (trap.snapshot(), box.snapshot()):
        coarse = fine.coarsened(factor)
        assert coarse.n.shape == tuple(-(-cells // factor) for cells in fine.n.shape)
        for amount in (lambda at: at.n_up, lambda at: at.n_down * at.u_down["z"]):
            assert np.sum(amount(coarse) * coarse.volumes) == \
                pytest.approx(np.sum(amount(fine) * fine.volumes), rel=1e-12, abs=1e-15)


def test_the_cells_of_particles_are_merged_and_empty_ones_left_blank(tmp_path):
    run = launch(Job(tmp_path, {"model.kind": "dsmc", "dsmc.particles": 10000, "time.end": 0.2,
                                "init.kind": "shifted"}))
    shown = run.plot_fields(fields="P").axes[0].collections[0].get_array()
    assert 0 < shown.count() < shown.size <= run.snapshot().n.size / 4


def test_a_mode_is_drawn_per_unit_of_its_kick(tmp_path):
    """A round cloud breathes at twice the trap's frequency: its width changes by A sin(2t)/2."""
    run = launch(Job(tmp_path, {"model.kind": "ten_moment", "init.kind": "breathing", "time.end": 7,
                                "trap.lambda": 1, "grid.cells": (24, 48)}))
    axes, = run.plot().axes
    t, change = axes.lines[0].get_data()
    assert change == pytest.approx(np.sin(2 * t) / 2, abs=0.01)
    assert run.mode.omega == pytest.approx(2, rel=0.005)
    assert f"{run.mode.omega:.4g}" in axes.lines[0].get_label()


def test_a_snapshot_is_read_where_files_cannot_be_locked(trap):
    done = subprocess.run(
        [sys.executable, "-c", "import spinhydro; print(spinhydro.load('.').snapshot().time)"],
        env={**ENVIRONMENT, "PYTHONPATH": str(ROOT / "tools"),
             **faulty.preload("file_systems", directory=trap.directory, kind="nfs")},
        cwd=trap.directory, capture_output=True, text=True)
    assert done.stdout == f"{trap.history['t'][-1]}\n", done.stderr


def test_plot_draws_each_run_and_their_comparison(trap, lab, tmp_path):
    odd = shutil.copytree(lab.directory, tmp_path / "_a $b^$ é",
                          ignore=shutil.ignore_patterns("*.h5"))
    done = subprocess.run([sys.executable, ROOT / "tools" / "plot", trap.directory, odd],
                          capture_output=True, text=True)
    expected = [trap.directory / f"{name}.png" for name in ("comparison", "history", "fields")] + \
        [odd / "history.png"]
    assert (done.returncode, done.stdout.splitlines()) == (0, list(map(str, expected))), done.stderr
    assert all(path.read_bytes().startswith(b"\x89PNG") for path in expected)


@pytest.mark.parametrize("arguments, message", [
    (["--fields", "Q"], "choose from M, P"), (["--fields", "w.x"], "no component x"),
    (["--columns", "energy_of"], "no run has a column"), (["absent"], "does not exist")])
def test_plot_names_what_it_cannot_draw(trap, tmp_path, capsys, arguments, message):
    assert plot(["-o", str(tmp_path), str(trap.directory), *arguments]) == 2
    assert message in capsys.readouterr().err


@pytest.mark.slow
@pytest.mark.parametrize("path", sorted((ROOT / "inputs").glob("*.ini")),
                         ids=lambda path: path.stem)
def test_plot_draws_every_input(tmp_path, path):
    launch(Job(tmp_path, {"time.max_steps": 20}, path))
    assert plot([str(tmp_path)]) == 0 and (tmp_path / "history.png").exists()


def test_the_manuals_examples_run(trap, tmp_path):
    shutil.copytree(trap.directory, tmp_path / "runs" / "demo")
    (tmp_path / "inputs").symlink_to(ROOT / "inputs")
    examples = re.findall(r"```python\n(.*?)```", (ROOT / "docs" / "python.md").read_text(), re.S)
    done = subprocess.run([sys.executable, "-c", "\n".join(examples)], cwd=tmp_path, text=True,
                          env={**ENVIRONMENT, "PYTHONPATH": str(ROOT / "tools")},
                          capture_output=True)
    assert done.returncode == 0, done.stderr
    assert f"{trap.decay.reduced_rate}" in done.stdout
