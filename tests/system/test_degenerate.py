"""The linear models for a degenerate gas, and with a user's table of D."""
import json
import os

import numpy as np
import pytest
from harness import Run, shared_data, spinhydro
from linear_models import CLOSURES, COARSE, DIFFUSION, MODELS, SPIN, TEN_MOMENT, modes, run
from scipy.integrate import trapezoid
from scipy.linalg import cho_factor, cho_solve
from scipy.optimize import brentq

LAB = ("lab.atoms=2e5", "lab.radial_hz=500", "lab.axial_hz=100")
SLOSH = ("init.kind=shifted", "init.z0=0.01", "gas.beta=inf")


def fermi_integral(order, beta_mu):
    """The integral of e^order / (exp(e - beta_mu) + 1) over the energy e."""
    momenta = np.linspace(0, 12, 2401)
    occupation = 1 / (np.exp(momenta**2 - np.asarray(beta_mu)[..., None]) + 1)
    return trapezoid(2 * momenta**(2 * order + 1) * occupation, momenta)


def central_beta_mu(t_over_tf):
    return brentq(lambda x: 1.5 * fermi_integral(0.5, x) - t_over_tf**-1.5, -20, 100)


def write_table(path, header, *columns):
    np.savetxt(path, np.transpose(columns), delimiter=",", header=header, comments="")
    return path


@pytest.fixture(params=["classical", "fermi", "made_up", "measured"])
def eos(request, tmp_path):
    if request.param == "measured":
        return shared_data("eos/unitary_eos.csv")
    return made_up_eos(tmp_path) if request.param == "made_up" else request.param


def made_up_eos(directory):
    """Has the unitary gas's b2, and covers T/T_F from 0.14 to 4.9."""
    beta_mu, boost = np.linspace(3.2, -2.8, 61), 1 + 1.5 * np.sqrt(2)
    z = np.exp(beta_mu)
    density = np.log1p(z) * np.sqrt(1 + boost**2 * np.log1p(z / boost))
    return write_table(directory / "eos.csv", "T/T_F,betamu",
                       (0.75 * np.sqrt(np.pi) * density)**(-2 / 3), beta_mu)


def test_the_free_fermi_gas_has_its_exact_profile(tmp_path):
    """The chemical potential comes from the atom number, as E_F^3 = 3 T^3 times an integral."""
    fields = Run(tmp_path, *SPIN, "gas.eos=fermi", "gas.e0_over_ef=0.45", "grid.cells=12 24",
                 "time.end=0").snapshot()
    beta_mu = brentq(lambda x: 3 * fermi_integral(2, x) - 0.15**-3, 0, 20)
    depth = (fields["rho"]**2 + (0.4 * fields["z"][:, None])**2) / 0.45
    assert fields["n_up"] + fields["n_down"] == pytest.approx(
        fermi_integral(0.5, beta_mu - depth) / fermi_integral(0.5, beta_mu), abs=1e-9)


def test_the_cloud_holds_the_atoms_and_obeys_the_virial_theorem(eos, tmp_path):
    cloud = run(tmp_path / "run", *TEN_MOMENT, *LAB, "lab.t_over_tf=0.2", f"gas.eos={eos}",
                "time.end=0", "linear.refinement=2")
    start, lab = cloud.history[0], cloud.summary["lab"]
    assert start["thermal_energy"] == pytest.approx(start["potential_energy"], rel=5e-4)
    unit = lab["central_density_per_cm3"] * (1e-4 * lab["length_unit_um"])**3
    assert unit * (start["n_up"] + start["n_down"]) == pytest.approx(2e5, rel=5e-4)


@CLOSURES
def test_a_hot_gas_is_classical(model, tmp_path):
    keys = (*model, "grid.cells=16 32", "grid.extent=4 10")
    classical = run(tmp_path / "classical", *keys).summary["decay"]["rate"]
    for name, gas in (("fermi", "fermi"), ("table", made_up_eos(tmp_path))):
        gaps = [run(tmp_path / f"{name}{hot}", *keys, f"gas.eos={gas}", f"gas.t_over_tf={hot}")
                .summary["decay"]["rate"] / classical - 1 for hot in (25, 100)]
        assert abs(gaps[1]) < 5e-4
        assert gaps[0] / gaps[1] == pytest.approx(4**1.5, rel=0.05), "as the fugacity"


@CLOSURES
@pytest.mark.parametrize("gas, t_over_tf", [("classical", 2), ("fermi", 0.5), ("fermi", 0.05)])
def test_a_free_gas_sloshes_at_the_trap_frequency(model, gas, t_over_tf, tmp_path):
    history = run(tmp_path, *model, *SLOSH, f"gas.eos={gas}", f"gas.t_over_tf={t_over_tf}",
                  "time.end=20").history
    assert history["d_z"] / 0.02 == pytest.approx(np.cos(0.4 * history["t"]), abs=5e-3)


def slosh_frequency(directory, *keys):
    history = run(directory, *SLOSH, *keys, COARSE, "time.end=5",
                  "output.history_every=0.02").history
    falling = history[history["d_z"] > -0.2 * history["d_z"][0]]
    return np.pi / 2 / np.interp(0, -falling["d_z"], falling["t"]) / 0.4


def test_the_susceptibility_sets_the_restoring_force(tmp_path):
    table = write_table(tmp_path / "chi.csv", "T/T_F,chi/chi_free", [0.01, 1e6], [0.64, 0.64])
    assert slosh_frequency(tmp_path / "run", *SPIN, "gas.eos=fermi", "gas.t_over_tf=0.3",
                           f"gas.susceptibility_table={table}") == pytest.approx(1.25, rel=3e-3)


def test_the_measured_gas_sloshes_above_the_trap_frequency(tmp_path):
    keys = (*SPIN, f"gas.eos={shared_data('eos/unitary_eos.csv')}")
    hot, cold = (slosh_frequency(tmp_path / t, *keys, f"gas.t_over_tf={t}") for t in ("1", "0.2"))
    assert 1.03 < hot < cold < 1.25


@MODELS
def test_a_degenerate_gas_obeys_fick_s_law_with_the_given_d(model, tmp_path):
    history = run(tmp_path, *model, "trap.kind=none", "init.kind=blob", "gas.eos=fermi",
                  "gas.t_over_tf=0.3", "gas.beta=0.1", "time.end=1").history
    beta_mu = central_beta_mu(0.3)
    chi = fermi_integral(-0.5, beta_mu) / 2 / fermi_integral(0.5, beta_mu) / (2 * 0.5)
    t, tau = history["t"], 2 * chi * 0.1
    lag = 0 if model == DIFFUSION else tau * (1 - np.exp(-t / tau))
    assert history["r2"] - history["r2"][0] == pytest.approx(0.6 * (t - lag), abs=2e-4)


def test_the_slowest_mode_of_a_round_fermi_cloud_solves_the_radial_equation():
    """With the potential f(r) cos(theta) and T = 1/2, by inverse iteration on finite volumes."""
    radii = np.sinh(np.linspace(0, 6.5, 1201))
    faces, centres = radii[::2], radii[1::2]
    local = np.maximum(central_beta_mu(0.25) - radii**2, -100)
    density = fermi_integral(0.5, local) / fermi_integral(0.5, local[0])
    capacity = fermi_integral(-0.5, local)
    conductivity = capacity * (0.03 + 0.08 * 0.5**1.5 / density)
    links = (conductivity[::2] * faces**2)[1:-1] / np.diff(centres)
    slopes = np.diff(np.eye(len(centres)), axis=0)
    stiffness = slopes.T * links @ slopes + np.diag(2 * conductivity[1::2] * np.diff(faces))
    mass = capacity[1::2] * np.diff(faces**3) / 3
    factors, shape = cho_factor(stiffness), centres
    for _ in range(30):
        shape = cho_solve(factors, mass * shape)
    mode = modes(COARSE, "trap.lambda=1", "gas.eos=fermi", "gas.t_over_tf=0.25", "gas.beta=0.03",
                 "gas.beta_t=0.08")
    assert mode["rate"] == pytest.approx(shape @ stiffness @ shape / (mass @ shape**2), rel=2e-4)


def test_infer_gives_back_the_d_of_a_degenerate_cloud(tmp_path):
    keys = (*LAB, "lab.t_over_tf=0.25", f"gas.eos={made_up_eos(tmp_path)}")
    lab = run(tmp_path / "run", *SPIN, *keys, "lab.beta_t=0.3").summary["lab"]
    rates = write_table(tmp_path / "rates.csv", "decay_ms", [lab["decay_ms"]])
    found = json.loads(spinhydro("infer", os.devnull, rates, *SPIN, *keys, "--json").stdout)
    assert found["rows"][0]["diffusion"] == pytest.approx(lab["diffusion"], rel=5e-3)


@MODELS
def test_a_table_of_the_built_in_law_gives_its_rate(model, tmp_path):
    t_over_tf = np.geomspace(0.1, 30, 40)
    table = write_table(tmp_path / "d.csv", "t_over_tf,diffusion", t_over_tf,
                        0.8 + 0.2 * 3 * np.pi**2 * (t_over_tf / 2)**1.5)
    keys = (*model, *LAB, COARSE, "gas.eos=fermi", "lab.t_over_tf=0.35")
    law = run(tmp_path / "law", *keys, "lab.beta=0.8", "lab.beta_t=0.2").summary["lab"]
    listed = run(tmp_path / "table", *keys, f"gas.diffusion_table={table}").summary["lab"]
    assert listed["decay_ms"] == pytest.approx(law["decay_ms"], rel=1e-4)


def test_a_table_that_makes_tau_uniform_has_the_mode_z(tmp_path):
    """With D = n tau / (2 chi) the potential z is an exact mode, of rate omega_z^2 tau."""
    beta_mu = np.linspace(-20, 12, 161)
    density = fermi_integral(0.5, beta_mu)
    table = write_table(tmp_path / "d.csv", "t_over_tf,diffusion", (1.5 * density)**(-2 / 3),
                        3 * 2 * density / fermi_integral(-0.5, beta_mu))
    keys = (*LAB, "gas.eos=fermi", "lab.t_over_tf=0.2", f"gas.diffusion_table={table}")
    lab = modes(*keys)["lab"]
    hbar_over_k = 7.638233e-3  # nK s
    exact = (2 * np.pi * 100)**2 * 3 * hbar_over_k / lab["temperature_nk"]
    assert lab["rate_per_s"] == pytest.approx(exact, rel=2e-4)


@pytest.mark.parametrize("keys, expected", [
    (("lab.t_over_tf=0.5",), ["degenerate"]), (("lab.t_over_tf=1.5",), []),
    (("lab.t_over_tf=0.16", "gas.eos=fermi"), ["T_c"]),
    (("lab.t_over_tf=0.18", "gas.eos=fermi"), []),
    (("lab.t_over_tf=0.1", "gas.eos=eos.csv"), ["T_c", "extrapolated", "free Fermi gas"]),
    (("lab.t_over_tf=0.3", "gas.eos=eos.csv"), ["free Fermi gas"])])
def test_a_cloud_beyond_the_model_draws_each_warning_once(keys, expected, tmp_path):
    made_up_eos(tmp_path)
    said = spinhydro("modes", os.devnull, *LAB, "linear.refinement=0.25", *keys,
                     cwd=tmp_path).stderr
    for words in ("degenerate", "T_c", "extrapolated", "free Fermi gas"):
        assert said.count(words) == (words in expected), said
