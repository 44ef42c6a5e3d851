"""What every run of spin hydrodynamics keeps: atoms, momentum, positivity, symmetry, its bits."""
import random

import numpy as np
import pytest

from harness import ROOT, Run, spinhydro

BOX = ("grid.geometry=cartesian", "trap.kind=none")


def random_case(seed):
    """A rough run: few cells, a large disturbance, and any drag."""
    pick = random.Random(seed)
    anisotropy = pick.choice([0.1, 0.4, 1, 2.5])
    start = pick.choice([("init.kind=dipole", f"init.amplitude={1.999 * anisotropy}"),
                         ("init.kind=shifted", f"init.z0={pick.uniform(0.5, 3) / anisotropy}"),
                         ("init.kind=blob", "init.amplitude=1"),
                         ("init.kind=shock_tube", "init.amplitude=0.999999")])
    axes = pick.choice([2, 3])
    cells = [pick.choice([1, 3, 5, 8, 17]) for _ in range(axes - 1)] + [pick.randint(6, 40)]
    drag = pick.choice(["gas.beta=0", "gas.beta=inf", "gas.beta=1", "gas.beta=1e-4",
                        "gas.beta_t=0.05", "gas.beta_t=1e-4"])
    return (*start, drag, f"trap.lambda={anisotropy}", "grid.cells=" + " ".join(map(str, cells)),
            "grid.geometry=" + ("cartesian" if axes == 3 else "cylindrical"),
            "grid.boundary=" + pick.choice(["reflect", "reflect", "periodic"]),
            "corona.density=" + pick.choice(["auto", "auto", "0"]),
            f"time.courant={pick.choice([0.8, 1])}", "time.end=20")


def check_rough_run(directory, seed):
    run = Run(directory, *random_case(seed))
    assert run.summary["status"] == "finished"
    for spin in ("up", "down"):
        atoms = run.history["n_" + spin]
        assert atoms == pytest.approx(atoms[0], rel=1e-12)
        assert run.state["q_" + spin].min() > 0


@pytest.mark.parametrize("seed", range(20))
def test_rough_runs_keep_their_atoms_and_stay_positive(tmp_path, seed):
    check_rough_run(tmp_path, seed)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(20, 400))
def test_more_rough_runs(tmp_path, seed):
    check_rough_run(tmp_path, seed)


@pytest.mark.parametrize("keys", [("init.kind=sound_wave", "init.amplitude=0.5"),
                                  ("init.kind=dipole", "init.amplitude=0.7", "gas.beta=0.3")])
def test_a_periodic_box_keeps_its_momentum(tmp_path, keys):
    run = Run(tmp_path, *BOX, "grid.boundary=periodic", "grid.cells=9 10 23", "time.end=10", *keys)

    def momentum(fields):
        return sum((fields["n_" + s][..., None] * fields["u_" + s]).mean(axis=(0, 1, 2))
                   for s in ("up", "down"))
    assert run.history["max_speed"][-1] > 1e-3
    assert momentum(run.snapshot(-1)) == pytest.approx(momentum(run.snapshot(0)), abs=1e-13)


@pytest.mark.parametrize("model", ["spin", "ten_moment"])
@pytest.mark.parametrize("keys", [
    ("trap.kind=none", "grid.cells=12 24", "grid.extent=4"),
    ("trap.lambda=0.8", "grid.cells=40 80"),
    ("trap.lambda=1", "grid.geometry=cartesian", "grid.cells=40 1 40")])
def test_the_longest_step_is_stable_on_the_axis_and_at_the_walls(tmp_path, model, keys):
    run = Run(tmp_path, *keys, f"model.kind={model}", "init.kind=blob", "init.amplitude=1e-12",
              "gas.beta=inf", "time.courant=1", f"time.end={300 if model == 'spin' else 60}",
              "output.history_every=30", "output.snapshot_every=0")
    assert 0 < run.history["max_speed"].max() < 1e-8


def test_every_axis_takes_the_same_sweep(tmp_path):
    lines = [Run(tmp_path / axis, f"grid.cells={cells}", f"init.axis={axis}",
                 input=ROOT / "inputs/shock_tube.ini").state["q_up"].ravel()
             for axis, cells in (("x", "50"), ("y", "1 50"), ("z", "1 1 50"))]
    assert np.ptp(lines[0]) > 0.5
    assert np.array_equal(lines[0], lines[1]) and np.array_equal(lines[0], lines[2])


def test_the_mirror_half_stands_for_the_whole(tmp_path):
    keys = ("init.kind=shifted", "gas.beta=1", "grid.cells=20 40", "time.end=5")
    half, whole = Run(tmp_path / "half", *keys), Run(tmp_path / "whole", *keys, "grid.mirror=false")
    assert 2 * half.summary["advanced_cells"] == whole.summary["advanced_cells"]
    for name, field in whole.snapshot().items():
        assert half.snapshot()[name] == pytest.approx(field, abs=1e-9)
    assert half.history["d_z"] == pytest.approx(whole.history["d_z"], abs=1e-11)


def assert_same_bits(run, reference):
    assert (run.directory / "history.csv").read_bytes() == (
        reference.directory / "history.csv").read_bytes()
    for name, field in reference.state.items():
        assert run.state[name].tobytes() == field.tobytes(), name
    for key in ("decay", "repaired_cells", "steps"):
        assert run.summary[key] == reference.summary[key]


@pytest.mark.parametrize("keys, cuts", [
    (("init.amplitude=0.5", "grid.cells=27 50", "gas.beta_t=0.2"), ("1 2", "3 1", "2 2")),
    (("init.kind=shifted", "grid.cells=64 19", "grid.boundary=outflow", "time.end=4"),
     ("2 1", "1 3")),
    ((*BOX, "init.amplitude=0.7", "grid.boundary=periodic", "grid.cells=13 19 14", "time.end=5"),
     ("2 1 1", "1 3 1", "1 2 2")),
    ((*BOX, "init.kind=blob", "grid.cells=64 16 12", "time.end=1"), ("1 1 2",))])
def test_any_cut_gives_the_same_bits(tmp_path, keys, cuts):
    alone = Run(tmp_path / "alone", *keys)
    for cut in cuts:
        ranks = np.prod([int(parts) for parts in cut.split()])
        assert_same_bits(Run(tmp_path / cut, *keys, f"grid.ranks={cut}", ranks=ranks), alone)


@pytest.mark.parametrize("model", ["spin", "ten_moment"])
@pytest.mark.parametrize("keys, cut", [
    # Lines that one rank advances in pieces, and three ranks whole.
    ((*BOX, "init.amplitude=0.7", "grid.cells=5 1 300", "grid.boundary=periodic"), "1 1 3"),
    (("init.kind=shifted", "grid.cells=270 14", "time.max_steps=60"), "3 1"),
    # Planes that one rank sweeps along x and y in one go, and lines long enough to overlap.
    ((*BOX, "init.kind=blob", "grid.cells=50 51 3", "grid.boundary=periodic"), "1 2 1"),
    # A cigar's long steps.
    (("trap.lambda=0.045", "grid.cells=48 96"), "2 2")])
def test_pieces_planes_and_overlap_keep_the_bits(tmp_path, model, keys, cut):
    keys = (f"model.kind={model}", "time.max_steps=20", *keys)
    alone = Run(tmp_path / "alone", *keys)
    ranks = np.prod([int(parts) for parts in cut.split()])
    for overlap in "01" if model == "spin" else "1":
        assert_same_bits(Run(tmp_path / overlap, *keys, f"grid.ranks={cut}", ranks=ranks,
                             env={"SPINHYDRO_OVERLAP": overlap}), alone)


def test_a_restart_keeps_the_defaults_of_an_earlier_version(tmp_path):
    keys = ("trap.lambda=0.045", "gas.beta_t=0.005", "output.history_every=1")
    earlier = (*keys, "grid.cells=47 94", "init.amplitude=1e-5")
    Run(tmp_path / "broken", *earlier, "time.max_steps=3")
    assert_same_bits(Run(tmp_path / "broken", *keys, "time.max_steps=9", "--restart"),
                     Run(tmp_path / "whole", *earlier, "time.max_steps=9"))
    assert Run(tmp_path / "fresh", *keys, "time.max_steps=0").summary["cells"] == 38 * 76


def test_a_padded_grid_restarts_exactly(tmp_path):
    keys = (*BOX, "init.kind=blob", "grid.cells=64 8 6", "time.end=1")
    Run(tmp_path / "broken", *keys, "time.max_steps=3")
    assert_same_bits(Run(tmp_path / "broken", *keys, "--restart"), Run(tmp_path / "whole", *keys))


def test_every_vector_width_gives_the_same_answer(tmp_path):
    keys = ("init.amplitude=0.3", "grid.cells=21 38", "time.end=3")
    widest = Run(tmp_path / "widest", *keys)
    portable = Run(tmp_path / "portable", *keys, env={"SPINHYDRO_ISA": "portable"})
    assert portable.summary["sweep"]["isa"] == "portable"
    # Only the lack of fused multiply-adds sets it apart.
    assert portable.history["d_z"] == pytest.approx(widest.history["d_z"], rel=1e-11)
    if widest.summary["sweep"]["isa"] == "avx512":
        assert_same_bits(Run(tmp_path / "avx2", *keys, env={"SPINHYDRO_ISA": "avx2"}), widest)


@pytest.mark.parametrize("keys, named, ranks", [
    (("grid.cells=8 8",), "grid.cells is too small for 2 ranks", 2),
    (("grid.cells=50",), "grid.cells", 1),
    (("grid.cells=50 1",), "grid.cells", 1),
    ((*BOX, "grid.cells=2000 2000 2000"), "grid.cells", 1),
    (("grid.extent=40 10",), "grid.extent", 1),
    (("grid.ranks=2 2",), "grid.ranks", 1),
    (("init.amplitude=0.8",), "init.amplitude", 1),
    (("init.kind=shifted", "trap.kind=none"), "trap.kind", 1),
    (("model.cutoff=2.1",), "model.cutoff", 1)])
def test_what_cannot_run_is_refused_by_name(tmp_path, keys, named, ranks):
    done = spinhydro("run", "/dev/null", "-o", tmp_path / "run", *keys, ranks=ranks, status=2)
    assert done.stderr.count(named) >= 1
    assert not (tmp_path / "run" / "history.csv").exists()


@pytest.mark.parametrize("name", ["dipole", "shifted", "blob", "equilibrium", "shock_tube",
                                  "sound_wave"])
def test_the_example_inputs_run(tmp_path, name):
    summary = Run(tmp_path, input=ROOT / "inputs" / f"{name}.ini").summary
    assert summary["status"] == "finished" and summary["steps"] > 0
