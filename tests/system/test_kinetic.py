"""The kinetic model against exact results, other models and a separate solver."""
import json
import os

import numpy as np
import pytest
from harness import BUILD, ROOT, Run, shared_data, spinhydro
from scipy.integrate import quad
from scipy.optimize import brentq

CIGAR = ("lab.atoms=2e5", "lab.radial_hz=500", "lab.axial_hz=22.5")
TRIAXIAL = ("lab.atoms=1e5", "lab.x_hz=700", "lab.y_hz=300", "lab.axial_hz=60")
LAW = ("lab.beta=1.3", "lab.beta_t=0.10579")
MEASURED_VISCOSITY = ("lab.alpha=0.45", "lab.alpha_t=0.2646")
SONINE = 1.02636  # the classical D over its lowest Sonine order


def fermi(t_over_tf, cloud=CIGAR):
    return (*cloud, "gas.eos=fermi", f"lab.t_over_tf={t_over_tf}")


def unitary(t_over_tf):
    return (*CIGAR, f"gas.eos={shared_data('eos/unitary_eos.csv')}", f"lab.t_over_tf={t_over_tf}")


def run(directory, *keys, **options):
    return Run(directory, "model.kind=kinetic", "output.snapshot_every=0", *keys, **options)


def swing(result, column="width_x"):
    """The relative change of a width, per unit of the default amplitude."""
    return (result.history[column] / result.history[column][0] - 1) / 0.01


# The values of the next four tests are from a Galerkin solver in a Cartesian Hermite basis, whose
# rates are good to 1%.

@pytest.mark.parametrize("trap, beta_t, rate, time", [
    (0.4, 0.205272, 0.08968, 11.85), (0.4, 0.051318, 0.02865, 35.98),
    (0.045, 0.028738, 2.43e-4, 4189)])
def test_classical_decay(tmp_path, trap, beta_t, rate, time):
    summary = run(tmp_path, f"trap.lambda={trap}", f"gas.beta_t={beta_t}").summary
    assert summary["decay"]["rate"] == pytest.approx(rate, rel=0.015)
    assert summary["decay"]["one_over_e_time"] == pytest.approx(time, rel=0.015)
    assert summary["kinetic"]["converged"] and 0 < summary["kinetic"]["error"] <= 0.005


@pytest.mark.parametrize("keys, rate", [
    (fermi(1), 2.005), (fermi(0.3), 1.079), ((*fermi(0.3), "init.kind=shifted"), 1.088),
    (fermi(0.15), 1.424), ((*fermi(0.3), "lab.scattering_length_bohr=-3000"), 6.161),
    ((*fermi(0.3, TRIAXIAL), "init.kind=shifted"), 7.508), ((*fermi(0.3), *LAW), 1.138)],
    ids=["warm", "cold", "shifted", "colder", "weak", "triaxial", "law"])
def test_degenerate_decay(tmp_path, keys, rate):
    assert run(tmp_path, *keys).summary["lab"]["rate_per_s"] == pytest.approx(rate, rel=0.015)


def check_mode(directory, keys, curve, omega, damping):
    result = run(directory, *keys, "output.history_every=0.5")
    assert swing(result)[[2, 5, 10, 20]] == pytest.approx(curve, abs=0.005)
    assert result.summary["mode"]["omega"] == pytest.approx(omega, abs=0.005)
    assert result.summary["mode"]["damping"] == pytest.approx(damping, rel=0.02, abs=1e-4)


@pytest.mark.parametrize("keys, curve, omega, damping", [
    (("trap.lambda=1", "init.kind=breathing"), (0.4546, -0.4795, -0.2720, 0.4565), 2, 0),
    (("trap.lambda=0.1", "gas.beta_t=0.0102636", "init.kind=quadrupole"),
     (0.6412, -0.2363, 0.3177, 0.2502), 1.4243, 0.1040),
    (("trap.lambda=0.1", "gas.beta_t=0.0102636", "init.kind=breathing"),
     (0.5064, -0.5564, 0.0208, -0.2975), 1.8396, 0.0365),
    (("trap.lambda=0.1", "gas.beta_t=0.0307908", "init.kind=quadrupole"),
     (0.5945, -0.2263, 0.1993, 0.0689), 1.4715, 0.2411),
    ((*fermi(0.25), "init.kind=quadrupole"), (0.5735, -0.2121, 0.1650, 0.0180), 1.5266, 0.3045),
    ((*fermi(0.25), "init.kind=breathing"), (0.4913, -0.4771, -0.0103, -0.1112), 1.8727, 0.0872),
    ((*fermi(0.25), *MEASURED_VISCOSITY, "init.kind=quadrupole"),
     (0.6194, -0.2226, 0.2616, 0.1458), 1.4410, 0.1588)])
def test_collective_modes(tmp_path, keys, curve, omega, damping):
    check_mode(tmp_path, keys, curve, omega, damping)


def test_the_measured_equation_of_state(tmp_path):
    decay = run(tmp_path / "decay", *unitary(0.25), *LAW)
    assert decay.summary["lab"]["rate_per_s"] == pytest.approx(1.407, rel=0.015)
    check_mode(tmp_path / "mode", (*unitary(0.25), *MEASURED_VISCOSITY, "init.kind=quadrupole"),
               (0.592, -0.201, 0.189, 0.084), 1.440, 0.225)


@pytest.mark.slow
def test_the_monte_carlo_model_has_the_same_curve(tmp_path):
    times = ("time.end=20", "output.history_every=2")
    walk = Run(tmp_path / "walk", "model.kind=boltzmann", "gas.beta_t=0.3", *times,
               "boltzmann.precision=0.006").history
    exact = run(tmp_path / "kinetic", f"gas.beta_t={0.3 * SONINE}", *times).history
    allowed = 4 * walk["d_z_error"] + 0.001 * exact["d_z"][0]
    assert np.all(np.abs(walk["d_z"] - exact["d_z"]) < allowed)
    assert allowed.max() < 0.02 * exact["d_z"][0]


@pytest.mark.parametrize("law", [("gas.beta_t=0.1",), ("gas.beta=0.1", "gas.beta_t=0.02")])
def test_velocity_degree_two_is_the_ten_moment_model(tmp_path, law):
    fluid = Run(tmp_path / "fluid", "model.kind=ten_moment", "model.linear=true", *law,
                "output.snapshot_every=0")
    lowest = run(tmp_path / "kinetic", "kinetic.velocity_degree=2", "kinetic.total_degree=25", *law)
    assert lowest.summary["decay"]["rate"] == pytest.approx(fluid.summary["decay"]["rate"],
                                                            rel=0.005)
    assert not lowest.summary["kinetic"]["converged"] and "is not met" in lowest.stderr


TRAP = np.array([1, 0.7, 0.4])
LOPSIDED = ("trap.lambda_y=0.7", "trap.lambda=0.4", "output.history_every=0.25", "time.end=15")
GASES = pytest.mark.parametrize("gas", [(), ("gas.eos=fermi", "gas.t_over_tf=0.05")],
                                ids=["classical", "cold"])
KICKS = {"breathing": TRAP, "quadrupole": np.array([1, -1, 0]), "axial": np.array([0, 0, 0.4])}


@GASES
def test_without_collisions_each_axis_swings_alone(tmp_path, gas):
    free = (*LOPSIDED, *gas, "gas.beta=inf")
    history = run(tmp_path / "spin", *free, "init.kind=shifted", "init.z0=0.01").history
    assert history["d_z"] == pytest.approx(0.02 * np.cos(0.4 * history["t"]), abs=1e-6)
    result = run(tmp_path / "breathing", *free, "init.kind=breathing")
    for axis, omega in zip("xyz", TRAP):
        assert swing(result, f"width_{axis}") == pytest.approx(
            np.sin(2 * omega * result.history["t"]) / 2, abs=1e-4)


@GASES
@pytest.mark.parametrize("start", KICKS)
def test_an_ideal_fluid_follows_the_scaling_solution(tmp_path, gas, start):
    """The widths obey b_i'' = -omega_i^2 (2 b_i + 2/3 sum_j b_j), at any temperature."""
    result = run(tmp_path, *LOPSIDED, *gas, "gas.beta=1e-6", f"init.kind={start}")
    squares, shapes = np.linalg.eig(TRAP[:, None] ** 2 * (2 * np.eye(3) + 2 / 3))
    omega, shares = np.sqrt(squares), np.linalg.solve(shapes, KICKS[start])
    exact = shapes @ ((shares / omega)[:, None] * np.sin(np.outer(omega, result.history["t"])))
    for axis, curve in zip("xyz", exact):
        assert swing(result, f"width_{axis}") == pytest.approx(curve, abs=5e-4)


@GASES
def test_the_scissors_mode_in_both_limits(tmp_path, gas):
    """Guery-Odelin and Stringari, Phys. Rev. Lett. 83, 4452 (1999)."""
    for law, frequencies in (("1e-6", [np.hypot(1, 0.4)]), ("inf", [1.4, 0.6])):
        history = run(tmp_path / law, *LOPSIDED, *gas, f"gas.beta={law}",
                      "init.kind=scissors").history
        x, z, t = history["width_x"][0], history["width_z"][0], history["t"]
        if law == "inf":
            exact = z * z * np.sin(t) * np.cos(0.4 * t) + x * x * np.cos(t) * np.sin(0.4 * t) / 0.4
        else:
            exact = (x * x + z * z) * np.sin(frequencies[0] * t) / frequencies[0]
        assert history["xz"] / 0.01 == pytest.approx(exact, abs=5e-4 * z * z)


@pytest.mark.parametrize("seed", range(3))
def test_conservation_and_the_undamped_round_breathing_mode(tmp_path, seed):
    random = np.random.default_rng(seed)
    gas = ("gas.eos=fermi", f"gas.t_over_tf={10 ** random.uniform(-1.3, 0.5)}",
           f"gas.beta_t={10 ** random.uniform(-3, 0)}", f"gas.inverse_kfa={random.normal()}",
           "init.kind=breathing")
    history = run(tmp_path / "any", *gas, f"trap.lambda={random.uniform(0.05, 2)}",
                  f"trap.lambda_y={random.uniform(0.5, 2)}").history
    assert np.ptp(history["n_up"]) < 1e-9 * history["n_up"][0]
    assert np.ptp(history["energy"]) < 1e-7 * np.ptp(history["thermal_energy"])
    sphere = run(tmp_path / "round", *gas, "trap.lambda=1")
    assert swing(sphere) == pytest.approx(np.sin(2 * sphere.history["t"]) / 2, abs=1e-4)


def test_a_uniform_relaxation_time_gives_drudes_rate(tmp_path):
    """Constant D in a classical gas: Gamma = omega_z^2 D / T, as tau tends to 0."""
    summary = run(tmp_path, "gas.beta=0.002", "init.kind=shifted", "trap.lambda_y=1.5").summary
    assert summary["decay"]["reduced_rate"] == pytest.approx(2, rel=1e-3)


def test_rare_collisions_damp_the_sloshing_as_the_moment_method_says(tmp_path):
    """Vichi and Stringari, Phys. Rev. A 60, 4734 (1999). It is exact while few atoms have collided.
    The drag is the lowest Sonine order's, and the cloud's mean is 2^(-3/2) of the centre's."""
    history = run(tmp_path, "gas.beta_t=500", "init.kind=shifted", f"time.end={10 * np.pi}").history
    drag = SONINE / (500 * np.sqrt(0.5)) * 2 ** -1.5
    assert -np.log(history["d_z"][-1] / history["d_z"][0]) == pytest.approx(
        drag * history["t"][-1] / 2, rel=0.01)


def test_laws_from_a_program(tmp_path):
    """Its functions have the two terms that its arguments give, for D and then for eta / n."""
    def rates(start, *terms, **options):
        return spinhydro(start, *terms, program=BUILD / "tests/programs/kinetic_laws", **options)

    by_keys = run(tmp_path / "spin", "gas.beta=0.02", "gas.beta_t=0.03").summary
    assert json.loads(rates("dipole", 0.02, 0.03, 1, 1).stdout)["decay"] == by_keys["decay"]
    by_keys = run(tmp_path / "mode", "init.kind=quadrupole", "gas.beta_t=0.01").summary
    mode = json.loads(rates("quadrupole", 1, 1, 0, 0.01 * 2813.4 / 1137.3).stdout)["mode"]
    assert mode["damping"] == pytest.approx(by_keys["mode"]["damping"], rel=1e-3)
    for bad in ((1, -0.01), ("nan", 0)):
        assert "mean free path" in rates("dipole", *bad, 1, 1, status=2).stderr


def test_the_fermi_sea_has_its_size_and_its_atoms(tmp_path):
    history = run(tmp_path, "gas.eos=fermi", "gas.t_over_tf=0.05", "time.end=0").history

    def integral(power, mu):
        return quad(lambda e: e ** power / (np.exp(e - mu) + 1), 0, 80, points=[20])[0]

    mu = brentq(lambda mu: integral(0.5, mu) - 2 / 3 * 0.05 ** -1.5, 10, 30)
    assert history["potential_energy"][0] == pytest.approx(
        0.5 * integral(3, mu) / integral(2, mu) / 2, rel=1e-4)
    assert 2 * history["n_up"][0] == pytest.approx(
        np.pi ** 2 / 4 / 0.4 * integral(2, mu) / integral(0.5, mu), rel=1e-4)


@pytest.mark.slow
@pytest.mark.parametrize("keys", [
    ("gas.beta_t=0.2",), ("gas.beta_t=3.5e-5",), (*fermi(0.05),),
    ("gas.eos=fermi", "gas.t_over_tf=0.15", "gas.beta=1e-3", "gas.beta_t=1e-3")],
    ids=["thin", "dense", "cold", "cold and dense"])
def test_the_stated_error_covers_the_real_one(tmp_path, keys):
    usual = run(tmp_path / "usual", *keys).summary
    basis = usual["kinetic"]
    finer = run(tmp_path / "finer", *keys, "kinetic.max_unknowns=30000",
                f"kinetic.total_degree={basis['total_degree'] + 6}",
                f"kinetic.velocity_degree={basis['velocity_degree'] + 2}").summary
    assert basis["converged"]
    assert abs(usual["decay"]["rate"] / finer["decay"]["rate"] - 1) < basis["error"]


def test_a_basis_that_may_not_grow_says_so(tmp_path):
    result = run(tmp_path, "gas.beta_t=1e-4", "kinetic.max_unknowns=500")
    basis = result.summary["kinetic"]
    assert basis["unknowns"] <= 500 and basis["error"] > 0.005 and not basis["converged"]
    assert "kinetic.max_unknowns" in result.summary["warnings"][0]


def test_a_table_of_kinetic_theory_repeats_the_bare_collisions(tmp_path):
    table, gas = tmp_path / "table.csv", (*fermi(0.3), "lab.scattering_length_bohr=-8000")
    spinhydro("transport", *gas, "--table", table)
    for start, key, column in (("dipole", "diffusion", "d_z"),
                               ("quadrupole", "viscosity", "width_x")):
        times = (f"init.kind={start}", "time.end=500" if start == "dipole" else "time.end=10",
                 "output.history_every=2")
        bare = run(tmp_path / start, *gas, *times).history[column]
        tabulated = run(tmp_path / key, *gas, *times, f"gas.{key}_table={table}")
        assert tabulated.history[column] == pytest.approx(bare, abs=1e-3 * np.ptp(bare))
        assert not tabulated.summary["warnings"]


def test_the_susceptibility_sets_the_bare_diffusion_and_the_restoring_force(tmp_path):
    """With chi = R chi_free throughout, D is 1/R times as large, and so is omega^2 at t = 0."""
    table = tmp_path / "chi.csv"
    table.write_text("T/T_F,chi/chi_free\n0.01,0.5\n1e6,0.5\n")
    keys = (*fermi(0.3), "init.kind=shifted", "time.end=0.002", "output.history_every=0.002")
    free = run(tmp_path / "free", *keys)
    stiff = run(tmp_path / "stiff", *keys, f"gas.susceptibility_table={table}")
    assert stiff.summary["lab"]["diffusion"] == pytest.approx(2 * free.summary["lab"]["diffusion"])
    assert stiff.history["d_z"][0] == pytest.approx(free.history["d_z"][0], rel=1e-6)
    slow = (*fermi(0.3), "init.kind=shifted")
    rates = [run(tmp_path / f"rate{i}", *slow, *extra).summary["decay"]["rate"]
             for i, extra in enumerate([(), (f"gas.susceptibility_table={table}",)])]
    assert 1.8 < rates[1] / rates[0] < 2.05


@pytest.mark.parametrize("keys", [(), fermi(0.2, TRIAXIAL)], ids=["cylinder", "triaxial"])
def test_snapshots_hold_the_dipole_and_its_current(tmp_path, keys):
    """d_z and its rate of change are integrals of the fields."""
    result = Run(tmp_path, "model.kind=kinetic", *keys, "time.end=4.02", "output.snapshot_every=4",
                 "output.history_every=0.02")
    fields, history = result.snapshot(1), result.history
    volume = fields["rho"] if "rho" in fields else 1
    z = fields["z"].reshape(-1, *[1] * (fields["n_up"].ndim - 1))
    atoms = np.sum((fields["n_up"] + fields["n_down"]) * volume)
    current = (fields["n_up"] * fields["u_up"][..., -1]
               - fields["n_down"] * fields["u_down"][..., -1])
    assert 2 * np.sum(z * (fields["n_up"] - fields["n_down"]) * volume) / atoms == pytest.approx(
        history["d_z"][-2], rel=0.005)
    assert 2 * np.sum(current * volume) / atoms == pytest.approx(
        (history["d_z"][-1] - history["d_z"][-3]) / 0.04, rel=0.01)


def test_collisionless_snapshots_are_the_exact_flow(tmp_path):
    fields = Run(tmp_path, "model.kind=kinetic", "trap.lambda_y=0.7", "gas.beta=inf",
                 "init.kind=quadrupole", "time.end=1", "output.snapshot_every=1").snapshot()
    z, y, x = np.meshgrid(fields["z"], fields["y"], fields["x"], indexing="ij")
    inside = fields["n_up"] > 1e-5
    exact = 0.01 * np.stack([x * np.cos(2), -y * np.cos(1.4), 0 * z], axis=-1)
    assert fields["u_up"][inside] == pytest.approx(exact[inside], abs=1e-6)
    assert np.array_equal(fields["u_up"], fields["u_down"])


def test_ranks_and_restarts_change_no_digit(tmp_path):
    keys = ("model.kind=kinetic", *fermi(0.3), "output.history_every=20",
            "output.snapshot_every=400")
    whole = Run(tmp_path / "whole", *keys)
    assert Run(tmp_path / "parts", *keys, "time.max_steps=90").summary["status"] == "stopped"
    parts = Run(tmp_path / "parts", *keys, "--restart", ranks=2)
    assert np.array_equal(whole.history, parts.history)
    assert whole.summary["decay"] == parts.summary["decay"]
    assert np.array_equal(whole.snapshot()["u_up"], parts.snapshot()["u_up"])
    again = Run(tmp_path / "again", input=tmp_path / "whole" / "input.ini")
    assert np.array_equal(whole.history, again.history)


@pytest.mark.slow
def test_a_restart_to_a_later_end_keeps_its_basis(tmp_path):
    keys = ("trap.lambda=0.1", "gas.beta_t=0.001", "init.kind=quadrupole",
            "output.history_every=0.5")
    short = run(tmp_path / "run", *keys).summary["kinetic"]
    longer = run(tmp_path / "run", *keys, "time.end=600", "--restart").summary["kinetic"]
    fresh = run(tmp_path / "fresh", *keys, "time.end=600").summary["kinetic"]
    assert longer["unknowns"] == short["unknowns"]
    assert longer["vectors"] == short["vectors"] < fresh["vectors"]
    assert fresh["converged"] and short["converged"] and not longer["converged"]


def test_every_instruction_set_gives_the_same_rate(tmp_path):
    rates = [run(tmp_path / (isa or "best"), *fermi(0.2),
                 env={"SPINHYDRO_ISA": isa}).summary["decay"]["rate"] for isa in ("portable", "")]
    assert rates[0] == pytest.approx(rates[1], rel=1e-9)


def test_a_dry_run_has_the_bare_diffusion_constant(tmp_path):
    report = json.loads(spinhydro("run", ROOT / "inputs" / "kinetic.ini", "--dry-run", "--json",
                                  cwd=tmp_path).stdout)
    assert report["lab"]["diffusion"] == pytest.approx(1.9855, rel=1e-3)
    assert not os.listdir(tmp_path)


def test_a_prepared_basis_serves_other_laws_smoothly(tmp_path):
    factors = [0.5, 0.99, 1, 1.01, 1.02, 2]
    lines = spinhydro(*fermi(0.3), *LAW, "--", *factors,
                      program=BUILD / "tests/programs/kinetic_predictions").stdout.splitlines()
    rates = np.array([float(line.split()[0]) for line in lines[1:]])
    slopes = np.diff(np.log(rates[1:5])) / np.diff(np.log(factors[1:5]))
    assert slopes == pytest.approx(0.90, abs=0.01) and abs(np.diff(slopes, 2)[0]) < 1e-4
    for index in (0, -1):
        alone = run(tmp_path / str(index), *fermi(0.3), f"lab.beta={1.3 * factors[index]}",
                    f"lab.beta_t={0.10579 * factors[index]}")
        assert rates[index] == pytest.approx(alone.summary["decay"]["rate"], rel=0.005)


@pytest.mark.parametrize("keys, named", [
    (("gas.beta_t=0",), "mean free path"), (("gas.beta_t=1e-30",), "mean free path"),
    (("gas.beta_t=0", "init.kind=breathing"), "beta_t"), (("init.kind=blob",), "init.kind"),
    (("trap.kind=none",), "trap.kind"), (("kinetic.velocity_degree=3",), "velocity_degree"),
    (("kinetic.total_degree=12",), "total_degree"), (("kinetic.total_degree=57",), "max_unknowns"),
    (("kinetic.tolerance=0",), "tolerance"),
    ((*fermi(1), "lab.alpha=0", "init.kind=axial"), "viscosity")])
def test_what_it_cannot_treat_is_refused(tmp_path, keys, named):
    done = spinhydro("run", os.devnull, "-o", tmp_path / "run", "model.kind=kinetic", *keys,
                     status=2)
    assert named in done.stderr and not (tmp_path / "run").exists()
