"""What every run of the ten moments keeps: atoms, momentum, energy, definite tensors, its bits."""
import random

import numpy as np
import pytest

from harness import Run, spinhydro
from test_spin_properties import assert_same_bits

BOX = ("grid.geometry=cartesian", "trap.kind=none")
DRAGS = ["gas.beta=0", "gas.beta=inf", "gas.beta=1", "gas.beta=1e-3", "gas.beta_t=0.05",
         "gas.beta_t=1e-4"]


def run(directory, *keys, **options):
    return Run(directory, "model.kind=ten_moment", *keys, **options)


def least_temperature(state, spin):
    names = ([["xx", "xy", "xz"], ["xy", "yy", "yz"], ["xz", "yz", "zz"]] if "t_xx_up" in state else
             [["rhorho", "", "rhoz"], ["", "phiphi", ""], ["rhoz", "", "zz"]])
    tensor = np.array([[state.get(f"t_{name}_{spin}", 0 * state["q_up"]) for name in row]
                       for row in names])
    return np.linalg.eigvalsh(np.moveaxis(tensor, (0, 1), (-2, -1))).min()


def random_case(seed):
    """A rough run: few cells, a large disturbance, and any collision rate. Odd seeds are boxes."""
    pick = random.Random(seed)
    anisotropy = pick.choice([0.1, 0.4, 1, 2.5])
    starts = [("init.kind=dipole", f"init.amplitude={1.999 * anisotropy}"),
              ("init.kind=blob", "init.amplitude=1"),
              ("init.kind=shock_tube", "init.amplitude=0.999999"),
              ("init.kind=sound_wave", "init.amplitude=0.99", "init.mode=2")]
    if seed % 2:
        setting = ("trap.kind=none", "grid.extent=2", "time.end=8")
        starts += [("init.kind=shear_wave", "init.amplitude=5")]
    else:
        setting = ("corona.density=" + pick.choice(["auto", "auto", "0"]), "time.end=8")
        starts += [("init.kind=shifted", f"init.z0={pick.uniform(0.5, 3) / anisotropy}"),
                   ("init.kind=breathing", f"init.amplitude={pick.uniform(-1, 1)}"),
                   ("init.kind=release", "grid.extent=8")]
    start = pick.choice(starts)
    axes = pick.choice([2, 3])
    cells = [pick.choice([3, 5, 8, 13]) for _ in range(axes - 1)] + [pick.randint(6, 30)]
    walls = "periodic" if "shear" in start[0] else pick.choice(["reflect", "periodic"])
    return (*setting, *start, f"grid.boundary={walls}",
            pick.choice(DRAGS), f"trap.lambda={anisotropy}",
            f"gas.viscosity_ratio={pick.choice([2.5, 2.5, 2.5, 0, 0.3, 'inf'])}",
            "grid.cells=" + " ".join(map(str, cells)),
            "grid.geometry=" + ("cartesian" if axes == 3 else "cylindrical"),
            f"time.courant={pick.choice([0.8, 1])}", "time.max_steps=20000")


@pytest.mark.parametrize("seed", [*range(24), *(pytest.param(seed, marks=pytest.mark.slow)
                                                for seed in range(24, 300))])
def test_rough_runs_conserve_and_stay_positive_definite(tmp_path, seed):
    done = run(tmp_path, *random_case(seed))
    assert done.summary["status"] == "finished"
    history, state = done.history, done.state
    for spin in ("up", "down"):
        assert history["n_" + spin] == pytest.approx(history["n_" + spin][0], rel=1e-12)
        assert state["q_" + spin].min() > 0
        assert least_temperature(state, spin) > 0
    if seed % 2:
        assert history["energy"] == pytest.approx(history["energy"][0], rel=1e-10)


@pytest.mark.parametrize("keys", [
    (), ("grid.cells=7 9", "gas.beta=0"), ("grid.boundary=outflow", "gas.beta=inf"),
    ("grid.geometry=cartesian", "grid.cells=10 12 14", "gas.e0_over_ef=0.37"),
    (*BOX, "grid.cells=9 8", "grid.boundary=periodic")])
def test_equilibrium_keeps_every_bit(tmp_path, keys):
    done = run(tmp_path, "init.kind=equilibrium", "time.end=10", *keys)
    assert done.summary["steps"] > 10
    assert not done.history["max_speed"].any()
    for name, field in done.snapshot(0).items():
        assert np.array_equal(done.snapshot(-1)[name], field), name


@pytest.mark.parametrize("keys", [("gas.beta=0",), ("gas.beta_t=0.028",), ("gas.beta=inf",),
                                  ("gas.beta=inf", "time.courant=1")])
def test_nothing_grows_in_the_time_that_a_cigar_needs(tmp_path, keys):
    history = run(tmp_path, "init.kind=blob", "init.amplitude=1e-3", "grid.cells=24 1",
                  "grid.extent=3", *keys, "time.end=3000").history
    assert history["kinetic_energy"][-len(history) // 4:].max() < 1e-7
    assert history["energy"] == pytest.approx(history["energy"][0], rel=1e-7)


@pytest.mark.parametrize("keys", [("init.kind=sound_wave", "init.amplitude=0.5"),
                                  ("init.kind=dipole", "init.amplitude=0.7", "gas.beta=0.3")])
def test_a_periodic_box_keeps_its_momentum_and_energy(tmp_path, keys):
    done = run(tmp_path, *BOX, "grid.boundary=periodic", "grid.cells=9 10 23", "time.end=10", *keys)

    def momentum(fields):
        return sum((fields["n_" + s][..., None] * fields["u_" + s]).mean(axis=(0, 1, 2))
                   for s in ("up", "down"))
    assert done.history["kinetic_energy"].max() > 1e-4
    assert momentum(done.snapshot(-1)) == pytest.approx(momentum(done.snapshot(0)), abs=1e-13)
    assert done.history["energy"] == pytest.approx(done.history["energy"][0], rel=1e-13)


@pytest.mark.parametrize("keys", [
    ("init.kind=shifted", "gas.beta=1"), ("init.kind=shifted", "gas.beta=inf"),
    ("init.kind=shifted", "gas.beta_t=0.05"), ("init.amplitude=0.7",),
    ("init.kind=shifted", "init.z0=4", "grid.cells=24 64"), ("init.kind=shifted", "gas.beta=0"),
    ("init.kind=shifted", "gas.beta=0", "grid.cells=16 32", "corona.density=0"),
    ("init.kind=shifted", "grid.geometry=cartesian", "grid.cells=14 12 32", "grid.extent=3 3 9"),
    ("init.kind=breathing", "init.amplitude=0.3", "gas.beta=0"),
    ("init.kind=quadrupole", "init.amplitude=0.3", "grid.geometry=cartesian", "grid.cells=48 48")])
def test_a_trapped_cloud_keeps_its_energy(tmp_path, keys):
    history = run(tmp_path, *keys, "time.end=20").history
    assert history["kinetic_energy"].max() > 1e-4
    assert history["energy"] == pytest.approx(history["energy"][0], rel=1e-11)


def test_every_axis_takes_the_same_sweep(tmp_path):
    keys = (*BOX, "init.kind=shear_wave", "init.amplitude=2", "gas.beta=0.1", "time.end=3")
    states = [run(tmp_path / cells, *keys, f"grid.cells={cells}").state
              for cells in ("30", "1 30", "1 1 30")]
    for names in (("q", "q", "q"), ("u_y", "u_z", "u_x"), ("t_xy", "t_yz", "t_xz"),
                  ("t_zz", "t_xx", "t_yy")):
        x, y, z = (state[name + "_up"].ravel() for state, name in zip(states, names))
        assert np.ptp(x) > 1e-3
        assert np.array_equal(x, y) and np.array_equal(x, z)


def test_the_mirror_half_stands_for_the_whole(tmp_path):
    keys = ("init.kind=shifted", "init.z0=1", "gas.beta=1", "grid.cells=20 40", "time.end=3")
    half, whole = run(tmp_path / "half", *keys), run(tmp_path / "whole", *keys, "grid.mirror=false")
    assert 2 * half.summary["advanced_cells"] == whole.summary["advanced_cells"]
    for name, field in whole.snapshot().items():
        assert half.snapshot()[name] == pytest.approx(field, abs=1e-8), name
    for name in whole.history.dtype.names:
        assert half.history[name] == pytest.approx(whole.history[name], abs=1e-9), name


@pytest.mark.parametrize("keys, cuts", [
    (("init.amplitude=0.7", "grid.cells=27 50", "time.end=5"), ("1 2", "3 1", "2 2")),
    (("init.kind=release", "grid.cells=30 25", "gas.beta=inf", "grid.boundary=outflow"), ("1 3",)),
    ((*BOX, "init.kind=shock_tube", "init.amplitude=0.999999", "gas.viscosity_ratio=0.3",
      "grid.cells=4 3 40", "grid.boundary=periodic", "time.end=5"), ("1 1 4",)),
    ((*BOX, "init.amplitude=0.7", "grid.boundary=periodic", "grid.cells=13 19 14", "time.end=4"),
     ("2 1 1", "1 2 2"))])
def test_any_cut_and_a_restart_give_the_same_bits(tmp_path, keys, cuts):
    alone = run(tmp_path / "alone", *keys)
    for cut in cuts:
        ranks = np.prod([int(parts) for parts in cut.split()])
        assert_same_bits(run(tmp_path / cut, *keys, f"grid.ranks={cut}", ranks=ranks), alone)
    run(tmp_path / "broken", *keys, "time.max_steps=7", ranks=2)
    assert_same_bits(run(tmp_path / "broken", *keys, "--restart"), alone)


def test_every_vector_width_gives_the_same_answer(tmp_path):
    keys = ("init.amplitude=0.3", "grid.cells=21 38", "time.end=3")
    widest = run(tmp_path / "widest", *keys)
    portable = run(tmp_path / "portable", *keys, env={"SPINHYDRO_ISA": "portable"})
    assert portable.history["d_z"] == pytest.approx(widest.history["d_z"], rel=1e-10)
    if widest.summary["sweep"]["isa"] == "avx512":
        assert_same_bits(run(tmp_path / "avx2", *keys, env={"SPINHYDRO_ISA": "avx2"}), widest)


@pytest.mark.parametrize("keys", [("init.kind=release",), ("init.kind=breathing", "time.end=5")])
def test_a_dry_run_foresees_the_steps(tmp_path, keys):
    expected = run(tmp_path, *keys, "--dry-run").summary["expected_steps"]
    assert expected == pytest.approx(run(tmp_path, *keys).summary["steps"], rel=0.4)


def test_a_release_that_outgrows_its_grid_is_warned_of(tmp_path):
    keys = ("init.kind=release", "grid.cells=12 24", "grid.extent=4 8")
    assert not run(tmp_path, *keys, "time.end=1").summary["warnings"]
    assert "grid.extent" in run(tmp_path, *keys, "time.end=3", "--restart").stderr


@pytest.mark.parametrize("keys, named", [
    (("init.kind=quadrupole",), "grid.geometry"),
    (("init.kind=quadrupole", "grid.geometry=cartesian", "grid.cells=20 1 20"), "grid.cells"),
    (("init.kind=shear_wave", "trap.kind=none"), "grid.boundary"),
    (("init.kind=shear_wave", "grid.boundary=periodic", "init.axis=z"), "init.axis"),
    (("init.kind=release", "trap.kind=none"), "trap.kind"),
    (("init.kind=release", "model.kind=spin"), "model.kind = ten_moment"),
    (("init.kind=breathing", "trap.kind=none"), "trap.kind"),
    (("gas.viscosity_ratio=-1",), "gas.viscosity_ratio")])
def test_what_cannot_run_is_refused_by_name(tmp_path, keys, named):
    done = spinhydro("run", "/dev/null", "-o", tmp_path / "run", "model.kind=ten_moment", *keys,
                     status=2)
    assert named in done.stderr
