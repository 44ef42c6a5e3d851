"""The ten moments against exact solutions and independently converged values."""
import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.linalg import expm
from scipy.optimize import curve_fit
from scipy.special import jn_zeros

from harness import ROOT, Run

QUIET = ("model.kind=ten_moment", "output.snapshot_every=0")
BOX = ("grid.geometry=cartesian", "trap.kind=none", "grid.boundary=periodic")
PLANE = ("grid.geometry=cartesian", "grid.cells=48 48")
T = 0.5
RATIO = 2.5  # tau_eta / tau in kinetic theory
slow = pytest.mark.slow


def run(directory, *keys, **options):
    return Run(directory, *QUIET, *keys, **options)


def widths(history):
    return np.array([history["width_" + axis] for axis in "xyz"])


def oscillation(t, y, guess):
    """The frequency and the damping rate."""
    def model(t, frequency, damping, sine, cosine, offset):
        return offset + np.exp(-damping * t) * (sine * np.sin(frequency * t)
                                                + cosine * np.cos(frequency * t))
    return curve_fit(model, t, (y - y[0]) / np.ptp(y), [guess, 0.01, 0.5, 0.1, 0.1])[0][:2]


def scaling_solution(times, trap, tau_eta, kick=0, released=False):
    """With a uniform tau, a Gaussian cloud stays one. Returns its exact widths."""
    def change(t, state):
        width, speed, temperature = state.reshape(3, 3)
        strain = speed / width
        heating = (-2 / 3 * strain.sum() * temperature if tau_eta == 0 else
                   -2 * strain * temperature - (temperature - temperature.mean()) / tau_eta(
                       temperature.mean()))
        return np.r_[speed, temperature / width - (0 if released else trap**2 * width), heating]
    width = np.sqrt(T) / trap
    return solve_ivp(change, (0, times[-1]), np.r_[width, kick * width, T, T, T], t_eval=times,
                     method="LSODA", rtol=1e-9, atol=1e-11).y[:3]


def viscous_time(beta):
    return 0 if beta == 0 else lambda temperature: RATIO * beta / temperature


# From a linear solver that shares nothing with a PPM code, extrapolated in resolution.
@pytest.mark.parametrize("anisotropy, beta_t, rate, one_over_e", [
    (0.4, 0.2, 7.11, 12.87), (0.4, 0.1, 8.03, 22.42), (0.4, 0.05, 9.18, 39.11),
    (0.4, 0.02, 10.80, 83.17), (0.25, 0.05, 9.52, 96.57),
    pytest.param(0.1, 0.05, 9.80, 587.2, marks=slow),
    pytest.param(0.045, 0.028, 11.12, 4565, marks=slow)])
def test_default_settings_give_the_reference_rates(tmp_path, anisotropy, beta_t, rate, one_over_e):
    summary = run(tmp_path, f"trap.lambda={anisotropy}", f"gas.beta_t={beta_t}").summary
    assert summary["decay"]["reduced_rate"] == pytest.approx(rate, rel=5e-3)
    assert summary["decay"]["one_over_e_time"] == pytest.approx(one_over_e, rel=5e-3)
    assert summary["repaired_cells"] == 0


@pytest.mark.parametrize("keys", [("grid.cells=24 24 32", "grid.extent=3 3 7.5"),
                                  pytest.param((), marks=slow)])
def test_a_cartesian_grid_gives_the_same_rate(tmp_path, keys):
    summary = run(tmp_path, "grid.geometry=cartesian", "gas.beta_t=0.2", *keys).summary
    assert summary["decay"]["reduced_rate"] == pytest.approx(7.11, rel=0.02)


def test_the_rate_converges_at_second_order(tmp_path):
    rates = [run(tmp_path / str(n), "gas.beta_t=0.2", f"grid.cells={n} {2 * n}")
             .summary["decay"]["reduced_rate"] for n in (16, 32, 64)]
    assert 1.8 < np.log2((rates[0] - rates[1]) / (rates[1] - rates[2])) < 2.5


def test_a_table_for_d_acts_as_the_law_it_lists(tmp_path):
    # A strong dipole heats the gas, so the table is read at other temperatures than the start's.
    keys = ("model.linear=false", "lab.axial_hz=200", "init.amplitude=0.7", "grid.cells=20 40",
            "time.end=10")
    lab = ROOT / "inputs/li6_cigar.ini"
    table = run(tmp_path / "table", *keys,
                f"gas.diffusion_table={ROOT / 'inputs/diffusion_example.csv'}", input=lab).history
    law = run(tmp_path / "law", *keys, "lab.beta=1", "lab.beta_t=0.10579", input=lab).history
    assert table["d_z"] == pytest.approx(law["d_z"], abs=1e-3 * law["d_z"][0])
    kinetic = run(tmp_path / "kinetic", *keys, input=lab).history
    assert abs(kinetic["d_z"] - law["d_z"]).max() > 1e-2 * law["d_z"][0]


@pytest.mark.parametrize("beta", [1e-5, 1e-3, 0.01])
def test_a_blob_diffuses_with_d_at_any_step(tmp_path, beta):
    history = run(tmp_path, "trap.kind=none", "grid.cells=40 80", "init.kind=blob",
                  "init.amplitude=1e-5", f"gas.beta={beta}", "time.end=3",
                  "output.history_every=1").history
    assert history["r2"][3] - history["r2"][1] == pytest.approx(12 * beta, rel=5e-3)


def shear_decay(history):
    late = history[len(history) // 4:]
    return -np.polyfit(late["t"], np.log(late["kinetic_energy"]), 1)[0] / 2


@pytest.mark.parametrize("keys, wavenumber", [
    (("grid.cells=32",), np.pi), (("grid.cells=3 32", "grid.boundary=reflect"), np.pi),
    (("grid.cells=3 2 48", "init.mode=2"), 2 * np.pi),
    (("grid.geometry=cylindrical", "grid.cells=24 3"), jn_zeros(1, 1)[0])])
@pytest.mark.parametrize("knudsen", [0.099, 0.01, 1e-3, 1e-5])
def test_a_shear_wave_decays_by_its_viscosity(tmp_path, keys, wavenumber, knudsen):
    tau_eta = knudsen / (wavenumber * np.sqrt(T))
    rate = T * tau_eta * wavenumber**2
    done = run(tmp_path, *BOX, "init.kind=shear_wave", "grid.extent=1", *keys,
               f"gas.beta={T * tau_eta / RATIO}", f"time.end={min(1 / rate, 20)}")
    assert shear_decay(done.history) == pytest.approx(rate, rel=0.015 if knudsen > 0.01 else 6e-3)
    if knudsen <= 1e-3:
        assert done.summary["time"] / done.summary["steps"] > 100 * tau_eta / RATIO


@pytest.mark.parametrize("ratio", [0.3, 10])
def test_the_key_sets_the_viscosity(tmp_path, ratio):
    done = run(tmp_path, f"gas.viscosity_ratio={ratio}", input=ROOT / "inputs/shear_wave.ini")
    assert shear_decay(done.history) == pytest.approx(ratio * 1e-3 * np.pi**2, rel=0.01)


@pytest.mark.parametrize("beta", [0, 1e-3, 0.03, 1, np.inf])
def test_sound_follows_the_linear_equations(tmp_path, beta):
    """From gamma = 5/3, through Stokes's damping, to gamma = 3."""
    k, end, relax = np.pi, 3, T / (RATIO * max(beta, 1e-9))
    # The density, the velocity, and the temperatures along and across the wave.
    matrix = np.array([[0, -1j * k, 0, 0], [-1j * k * T, 0, -1j * k, 0],
                       [0, -2j * k * T, -2 / 3 * relax, 2 / 3 * relax],
                       [0, 0, relax / 3, -relax / 3]])
    exact = expm(matrix * end) @ [1, np.sqrt(T), 0, 0]
    state = run(tmp_path, *BOX, "init.kind=sound_wave", "grid.cells=128", "grid.extent=1",
                f"gas.beta={beta}", f"time.end={end}").state
    wave = np.exp(1j * k * ((np.arange(128) + 0.5) / 64 - 1))
    assert (state["q_up"].ravel() - 1) / 1e-5 == pytest.approx((exact[0] * wave).real, abs=5e-3)


def test_a_shock_obeys_rankine_and_hugoniot(tmp_path):
    state = run(tmp_path, "grid.cells=400", "gas.beta=0", "grid.extent=1", "gas.e0_over_ef=2",
                "init.amplitude=0.875", "time.end=0.3", input=ROOT / "inputs/shock_tube.ini").state
    q, u, t = (state[name + "_up"].ravel() for name in ("q", "u_x", "t_xx"))
    behind = np.flatnonzero(u > u.max() / 2)[-1] - 12
    compression, pressure = q[behind] / 0.125, q[behind] * t[behind] / 0.125
    assert pressure > 2
    assert compression == pytest.approx((4 * pressure + 1) / (pressure + 4), rel=2e-3)
    assert u[behind]**2 == pytest.approx((pressure - 1) * (1 - 1 / compression), rel=4e-3)


@pytest.mark.parametrize("keys", [
    *[(drag,) for drag in ("gas.beta=0", "gas.beta=1e-3", "gas.beta=0.1", "gas.beta=inf",
                           "gas.beta_t=0.05")],
    ("grid.geometry=cartesian", "grid.cells=32 32 32", "grid.extent=3.5", "time.end=7")])
def test_a_round_cloud_breathes_undamped_at_twice_the_trap_frequency(tmp_path, keys):
    history = run(tmp_path, "init.kind=breathing", "trap.lambda=1", *keys).history
    frequency, damping = oscillation(history["t"], (widths(history)**2).sum(axis=0), 2)
    assert frequency == pytest.approx(2, rel=3e-3)
    assert abs(damping) < 3e-3


def test_a_cigar_breathes_at_the_frequencies_of_an_ideal_fluid(tmp_path):
    history = run(tmp_path, "init.kind=breathing", "trap.lambda=0.1", "gas.beta=0", "time.end=60",
                  "output.history_every=0.2", "grid.cells=28 56").history
    exact = scaling_solution(history["t"], np.array([1, 1, 0.1]), 0, 0.01 * np.array([1, 1, 0.1]))
    for found, width, guess in zip(widths(history)[::2], exact[::2], (1.83, 0.155)):
        assert oscillation(history["t"], found, guess)[0] == pytest.approx(
            oscillation(history["t"], width, guess)[0], rel=2e-3)


@pytest.mark.parametrize("beta", [0, 1e-3, 0.02, 0.1, 1, np.inf])
def test_the_quadrupole_goes_from_root_two_to_two(tmp_path, beta):
    history = run(tmp_path, *PLANE, "init.kind=quadrupole", f"gas.beta={beta}").history
    # (w^2 - 2) - i w tau_eta (w^2 - 4) = 0
    tau = np.clip(RATIO * beta / T, 1e-9, 1e9)
    exact = max(np.roots([-1j * tau, 1, 4j * tau, -2]), key=np.real)
    late = history[history["t"] > (3 if beta == 0.1 else 0)]  # the third root has died by then
    frequency, damping = oscillation(late["t"], late["width_x"]**2 - late["width_y"]**2, exact.real)
    assert frequency == pytest.approx(exact.real, rel=5e-3)
    assert damping == pytest.approx(-exact.imag, rel=0.02, abs=1.5e-3)


@pytest.mark.parametrize("beta", [0, 0.1, np.inf])
def test_a_strong_kick_follows_the_scaling_solution(tmp_path, beta):
    trap = np.array([1, 1, 0.4])
    history = run(tmp_path, "init.kind=breathing", "init.amplitude=0.3", f"gas.beta={beta}",
                  "grid.extent=5 12.5", "time.end=5").history
    exact = scaling_solution(history["t"], trap, viscous_time(beta), 0.3 * trap)
    assert widths(history) == pytest.approx(exact, rel=5e-3)


@pytest.mark.parametrize("anisotropy, keys", [
    (0.4, ()), (0.045, ()), pytest.param(3, (), marks=slow),
    (0.4, ("grid.geometry=cartesian", "grid.cells=36 36 30", "time.end=1")),
    pytest.param(0.1, ("time.end=8",), marks=slow)])
@pytest.mark.parametrize("beta", [0, 0.1, np.inf])
def test_a_released_cloud_follows_the_scaling_solution(tmp_path, anisotropy, keys, beta):
    history = run(tmp_path, "init.kind=release", f"trap.lambda={anisotropy}", f"gas.beta={beta}",
                  *keys).history
    exact = scaling_solution(history["t"], np.array([1, 1, anisotropy]), viscous_time(beta),
                             released=True)
    assert widths(history) == pytest.approx(exact, rel=0.01 if keys else 3e-3)
    assert history["energy"] == pytest.approx(1.5 * T, rel=1e-5)


def test_free_clouds_slosh_through_each_other(tmp_path):
    history = run(tmp_path, "init.kind=shifted", "gas.beta=inf").history
    assert history["d_z"] == pytest.approx(4 * np.cos(0.4 * history["t"]), abs=0.04)


def test_drag_turns_the_energy_of_a_shift_into_heat(tmp_path):
    history = run(tmp_path, "init.kind=shifted", "gas.beta=0.3", "time.end=80").history
    assert history["energy"][0] == pytest.approx(3 * T + 0.5 * 0.4**2 * 2**2, rel=1e-4)
    assert abs(history["d_z"][-1]) < 0.01
    # The virial theorem shares the energy equally.
    assert history["thermal_energy"][-len(history) // 4:].mean() == pytest.approx(
        history["energy"][0] / 2, rel=0.01)


@pytest.mark.parametrize("name", ["breathing", "quadrupole", "shear_wave", "release"])
def test_the_example_inputs_run(tmp_path, name):
    done = Run(tmp_path, input=ROOT / "inputs" / f"{name}.ini")
    assert done.summary["status"] == "finished"
    assert done.history["kinetic_energy"].max() > 0
    if name == "release":
        assert done.history["width_x"][-1] > done.history["width_z"][-1]
