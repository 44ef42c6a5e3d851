"""model.kind = dsmc against `kinetic`, against itself, and against its own error bars."""
import numpy as np
import pytest

from harness import Run
from test_dsmc import COLD, dsmc, fermi_spread

pytestmark = pytest.mark.slow
QUIET = ("output.history_every=0",)
LITHIUM = ("lab.atoms=500", "lab.x_hz=500", "lab.y_hz=400", "lab.axial_hz=200", "gas.eos=fermi",
           "lab.t_over_tf=0.25")


def kinetic(directory, *keys):
    return Run(directory, "model.kind=kinetic", "kinetic.tolerance=0.002", *keys).summary


@pytest.mark.parametrize("keys", [
    pytest.param(("gas.beta_t=0.2", "init.amplitude=0.4"), id="classical"),
    pytest.param((*LITHIUM, "init.kind=shifted", "init.z0=0.3"), id="cold lithium")])
def test_a_small_dipole_decays_as_in_linear_response(tmp_path, keys):
    decay = dsmc(tmp_path / "dsmc", 4000000, *keys, *QUIET, timeout=1500,
                 ranks=2).summary["decay"]
    linear = kinetic(tmp_path / "kinetic", *keys)["decay"]
    assert decay["rate_error"] < 0.011 * decay["rate"]
    assert decay["rate"] == pytest.approx(linear["rate"], rel=0.02)


def test_a_mode_of_a_cold_gas_off_the_resonance_rings_as_in_linear_response(tmp_path):
    keys = (*LITHIUM, "lab.scattering_length_bohr=-20000", "init.kind=quadrupole",
            "init.amplitude=0.15")
    mode = dsmc(tmp_path / "dsmc", 1000000, *keys, *QUIET).summary["mode"]
    linear = kinetic(tmp_path / "kinetic", *keys)["mode"]
    assert mode["damping_error"] < 0.03 * mode["damping"]
    for name in "omega", "damping":
        assert mode[name] == pytest.approx(linear[name], abs=3 * mode[f"{name}_error"])


def test_errors_are_the_scatter_between_seeds_and_hide_any_bias_of_few_particles(tmp_path):
    keys = ("init.kind=shifted", "init.z0=1.5", "gas.beta_t=0.2", "time.end=16",
            "output.history_every=4")
    runs = [dsmc(tmp_path / f"{seed}", 30000, *keys, "dsmc.per_cell=3", f"dsmc.seed={seed}")
            for seed in range(2, 42)]
    many = dsmc(tmp_path / "many", 1000000, *keys, "dsmc.per_cell=20").summary["decay"]
    rates, errors = (np.array([run.summary["decay"][name] for run in runs])
                     for name in ("rate", "rate_error"))
    dipoles, noise = (np.array([run.history[name] for run in runs])
                      for name in ("d_z", "d_z_error"))
    assert rates.std(ddof=1) == pytest.approx(errors.mean(), rel=0.35)
    assert np.mean(dipoles.var(axis=0, ddof=1) / noise.mean(axis=0)**2) == pytest.approx(1, abs=0.3)
    assert rates.mean() == pytest.approx(many["rate"], abs=errors.mean())


def test_the_error_of_a_damping_is_the_scatter_between_seeds(tmp_path):
    keys = ("init.kind=quadrupole", "init.amplitude=0.3", "gas.beta_t=0.2", *QUIET)
    modes = [dsmc(tmp_path / f"{seed}", 20000, *keys, f"dsmc.seed={seed}").summary["mode"]
             for seed in range(30)]
    for name in "omega", "damping":
        values, errors = ([mode[key] for mode in modes] for key in (name, f"{name}_error"))
        assert np.std(values, ddof=1) == pytest.approx(np.mean(errors), rel=0.4)


def test_a_fermi_sea_lasts_a_hundred_periods(tmp_path):
    history = dsmc(tmp_path, 50000, *COLD, "dsmc.step=0.03", "init.kind=equilibrium",
                   "time.end=630", "output.history_every=63", timeout=1500).history
    spread = history["energy_squared"] / history["energy"]**2
    assert spread == pytest.approx(fermi_spread(4.8229), abs=0.005)  # a classical gas has 4/3
    assert history["energy"] == pytest.approx(history["energy"][0], rel=1e-12)
