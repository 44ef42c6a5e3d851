"""spinhydro infer, on synthetic rates whose D is known."""
import json
import math
import re

import numpy as np
import pytest

from harness import ROOT, Run, shared_data, spinhydro
from spinhydro.plot_results import result_figure

CIGAR = ROOT / "inputs" / "li6_cigar.ini"
KINETIC = 3 / (16 * math.sqrt(math.pi))
ROUND = "lab.axial_hz=200", "lab.atoms=1e5"  # decays soon enough for explicit steps
LAW = "lab.beta=1.5", "lab.beta_t=0.14"
# Statistics hold for any smooth model. The automatic extent moves in steps, which 8 cells feel.
QUICK = "model.kind=spin", "grid.cells=8 8", "grid.extent=5 110", "linear.tolerance=0.01"


def infer(folder, header, rows, *arguments, input=CIGAR, **options):
    table = folder / "rates.csv"
    table.write_text("\n".join([header, *(",".join(map(str, row)) for row in rows)]) + "\n")
    return json.loads(spinhydro("infer", input, table, "--json", *arguments, **options).stdout)


def measure(folder, *keys, input=CIGAR):
    """The summary of a run, in the lab's units."""
    return Run(folder / "run", "--overwrite", "output.snapshot_every=0", *keys,
               input=input).summary["lab"]


def scan(folder, temperatures, *keys):
    runs = [measure(folder, f"lab.t_over_tf={t}", *keys) for t in temperatures]
    return [(t, run["rate_per_s"]) for t, run in zip(temperatures, runs)], [
        run["diffusion"] for run in runs]


def column(result, name):
    return [row[name] for row in result["rows"]]


@pytest.fixture(scope="module")
def quick_rates(tmp_path_factory):
    return scan(tmp_path_factory.mktemp("quick"), (1, 2, 4), *QUICK, *LAW)[0]


@pytest.mark.parametrize("model", ["ten_moment", "spin"])
def test_the_nonlinear_solvers_rates_give_back_beta_t(tmp_path, model):
    keys = *ROUND, f"model.kind={model}"
    rows, diffusion = scan(tmp_path, (2, 3, 5), *keys, "model.linear=false", "lab.beta_t=0.15")
    found = infer(tmp_path, "t_over_tf,rate_per_s", rows, *keys)
    assert found["beta_t"] == pytest.approx(0.15, rel=0.02)
    assert abs(found["beta"]) < 0.05 * diffusion[0]
    assert column(found, "diffusion") == pytest.approx(diffusion, rel=0.02)


def test_both_terms_of_the_law_come_back(tmp_path):
    rows, diffusion = scan(tmp_path, (1, 2, 4), *LAW)
    found = infer(tmp_path, "t_over_tf,decay_ms", [(t, 1000 / rate) for t, rate in rows])
    assert found["beta"] == pytest.approx(1.5, rel=0.03)
    assert found["beta_t"] == pytest.approx(0.14, rel=0.01)
    assert column(found, "fitted_diffusion") == pytest.approx(diffusion, rel=0.02)


def test_the_reference_cigar_needs_no_input_but_its_table(tmp_path):
    """At lambda = 0.045 and barred beta_T = 0.028 the reduced rate of ten_moment is 11.12."""
    diffusion = 5.6521 * 0.028 * math.sqrt(0.5) / 0.18084  # the cigar's, scaled to that tau
    rate = 11.12 * 0.57522 * diffusion / 5.6521
    found = infer(tmp_path, "Atoms,Radial_Hz,lab.axial_hz,temperature (nK),rate_per_s",
                  [(2e5, 500, 22.5, 750, rate)], "model.kind=ten_moment", input="/dev/null")
    (row,) = found["rows"]
    assert found["model"] == "ten_moment"
    assert row["diffusion"] == pytest.approx(diffusion, rel=0.01)
    assert row["t_over_tf"] == pytest.approx(2.9644, rel=1e-4)
    assert row["kinetic_diffusion"] == pytest.approx(5.6521, rel=1e-4)
    assert [found[name] for name in ("beta", "beta_t", "beta_t_error")] == [None] * 3
    assert row["diffusion_error"] is None


def test_each_row_has_its_own_species_and_window(tmp_path):
    settings = ("K40", "50 400"), ("Li6", "0 30")
    runs = [measure(tmp_path, f"lab.species={species}", f"lab.window_ms={window}", "lab.beta_t=0.2")
            for species, window in settings]
    rows = [(*setting, run["decay_ms"]) for setting, run in zip(settings, runs)]
    found = infer(tmp_path, "species,window_ms,decay_ms", rows, "infer.hold=beta")
    assert found["beta_t"] == pytest.approx(0.2, rel=0.01)
    assert column(found, "window_ms") == [pytest.approx([50, 400]), pytest.approx([0, 30])]


def test_the_errors_of_rows_cover_the_truth(tmp_path, quick_rates):
    """Coverage scatters by 3.3% among 200 rows."""
    t_over_tf, rate = quick_rates[1]
    noisy = rate * np.random.default_rng(3).normal(1, 0.04, 200)
    found = infer(tmp_path, "t_over_tf,rate_per_s,error", [(t_over_tf, each, 0.04 * rate)
                                                           for each in noisy], *QUICK, *LAW)
    truth = 1.5 + 0.14 / KINETIC * found["rows"][0]["kinetic_diffusion"]
    pulls = (np.array(column(found, "diffusion")) - truth) / column(found, "diffusion_error")
    assert np.mean(abs(pulls) < 1) == pytest.approx(0.683, abs=0.1)


def test_the_covariance_is_that_of_the_rates(tmp_path, quick_rates):
    """Moving each rate by its error in turn gives the covariance, with no noise to sample."""
    def law(moved):
        rows = [(t, rate * (1.02 if i == moved else 1), 0.02 * rate)
                for i, (t, rate) in enumerate(quick_rates)]
        return infer(tmp_path, "t_over_tf,rate_per_s,error", rows, *QUICK)

    centre = law(None)
    moves = np.array([[found[name] - centre[name] for name in ("beta", "beta_t")]
                      for found in map(law, range(3))])
    assert np.array(centre["covariance"]) == pytest.approx(moves.T @ moves, rel=0.1)
    assert centre["beta_t_error"] ** 2 == pytest.approx(centre["covariance"][1][1])


@pytest.mark.slow
def test_the_errors_of_the_law_cover_the_truth(tmp_path, quick_rates):
    """Coverage scatters by 3.3% among 200 experiments."""
    random, pulls = np.random.default_rng(4), []
    for _ in range(200):
        rows = [(t, rate * random.normal(1, 0.04), 0.04 * rate) for t, rate in quick_rates]
        found = infer(tmp_path, "t_over_tf,rate_per_s,error", rows, *QUICK)
        pulls.append([(found[name] - truth) / found[f"{name}_error"]
                      for name, truth in (("beta", 1.5), ("beta_t", 0.14))])
    coverage = np.mean(np.abs(pulls) < 1, axis=0)
    print("coverage of beta and beta_t:", coverage)
    assert coverage == pytest.approx([0.683, 0.683], abs=0.1)


@pytest.mark.parametrize("held, free", [("beta", "beta_t"), ("beta_t", "beta")])
def test_one_row_fixes_a_coefficient_if_the_other_is_held(tmp_path, quick_rates, held, free):
    truth = {"beta": 1.5, "beta_t": 0.14}
    t_over_tf, rate = quick_rates[0]
    found = infer(tmp_path, "t_over_tf,rate_per_s,error", [(t_over_tf, rate, 0.03 * rate)], *QUICK,
                  f"lab.{held}={truth[held]}", f"infer.hold={held}")
    assert (found["held"], found[held], found[f"{held}_error"]) == (held, truth[held], 0)
    assert found[free] == pytest.approx(truth[free], rel=0.02)
    assert 0 < found[f"{free}_error"] < truth[free]


def test_without_errors_the_scatter_stands_in(tmp_path, quick_rates):
    rows = [(t, rate * math.exp(shift)) for t, rate in quick_rates for shift in (-0.02, 0.02)]
    found = infer(tmp_path, "t_over_tf,rate_per_s", rows, *QUICK)
    assert found["errors_from"] == "scatter"
    assert found["scatter"] == pytest.approx(0.02 * math.sqrt(6 / 4), rel=0.02)
    assert min(column(found, "diffusion_error")) > 0


def test_rates_that_no_d_can_give_are_reported_and_left_out(tmp_path):
    found = infer(tmp_path, "rate_per_s,error", [(5, 0.2), (1e4, 10), (-1, 1), (1e-9, 1e-10)],
                  "infer.hold=beta")
    assert column(found, "status") == ["ok", "too_fast", "no_decay", "too_slow"]
    assert column(found, "diffusion")[1:] == [None] * 3
    assert re.findall(r"csv:(\d): no D can give", " ".join(found["warnings"])) == ["3", "4", "5"]
    good = found["rows"][0]
    assert found["beta_t"] == pytest.approx(KINETIC * good["diffusion"] / good["kinetic_diffusion"],
                                            rel=0.005)
    # Without collisions d_z = cos(omega_z t), which falls from 0.8 to 0.2 at this rate.
    angle = np.linspace(math.acos(0.8), math.acos(0.2), 10000)
    fastest = 2 * math.pi * 22.5 * np.polyfit(angle, -np.log(np.cos(angle)), 1)[0]
    assert found["rows"][1]["rate_limit_per_s"] == pytest.approx(fastest, rel=0.05)


def test_rows_that_fit_no_law_and_a_sloshing_row_draw_warnings(tmp_path):
    found = infer(tmp_path, "t_over_tf,rate_per_s,error", [(2, 5, 0.1), (3, 100, 2)], *QUICK,
                  "infer.hold=beta")
    warnings = " ".join(found["warnings"])
    assert "poor fit" in warnings and "rates.csv:3: the rate is 0.71 times omega_z" in warnings


def test_any_number_of_ranks_gives_the_same_bits(tmp_path, quick_rates):
    rows = [*quick_rates, (3, -1)]
    alone = infer(tmp_path, "t_over_tf,rate_per_s", rows, *QUICK)
    for ranks in (2, 5):
        assert infer(tmp_path, "t_over_tf,rate_per_s", rows, *QUICK, ranks=ranks) == alone


def test_models_side_by_side_agree_once_their_known_errors_are_taken_out(tmp_path):
    """The Boltzmann equation has a reduced rate of 10.57 +- 0.11 at lambda = 0.25 and barred
    beta_T = 0.05, where spin has 21.19 and ten_moment 9.52."""
    keys = "lab.axial_hz=125", "lab.t_over_tf=3"
    lab = measure(tmp_path, *keys)
    scale = 0.05 * math.sqrt(0.5) * lab["time_unit_ms"] / lab["collision_time_ms"]
    rate = 10.57 * lab["rate_unit_per_s"] * scale
    found = infer(tmp_path, "rate_per_s,error", [(rate, rate / 50)], *keys, "--compare", "-o",
                  tmp_path / "all.json")
    rows = {model["model"]: model["rows"][0] for model in found["models"]}
    assert list(rows) == ["ten_moment", "spin", "diffusion", "kinetic"]
    assert rows["ten_moment"] == found["rows"][0]
    for row in rows.values():
        assert row["diffusion"] / row["model_error"]["diffusion_ratio"] == pytest.approx(
            1.02636 * lab["diffusion"] * scale, rel=0.03)
    assert rows["kinetic"]["model_error"] == {"rate_ratio": 1, "diffusion_ratio": 1,
                                              "measured": True}
    for model, reduced_rate in (("spin", 21.19), ("ten_moment", 9.52)):
        assert rows[model]["model_error"]["rate_ratio"] == pytest.approx(reduced_rate / 10.57,
                                                                         rel=0.04)
    assert found["model_error"]["covers_rows"]
    assert set(rows) < set(result_figure(tmp_path / "all.json").axes[0]
                           .get_legend_handles_labels()[1])


@pytest.mark.parametrize("eos", ["fermi", "eos/unitary_eos.csv"])
def test_a_degenerate_gas(tmp_path, eos):
    keys = f"gas.eos={eos if eos == 'fermi' else shared_data(eos)}", *LAW
    rows, diffusion = scan(tmp_path, (0.15, 0.6), *keys)
    found = infer(tmp_path, "t_over_tf,rate_per_s", rows, *keys, "infer.hold=beta_t")
    assert found["beta"] == pytest.approx(1.5, rel=0.02)
    assert column(found, "diffusion") == pytest.approx(diffusion, rel=0.01)
    assert found["model_error"]["covers_rows"]
    assert found["model_error"]["diffusion_ratio"] == pytest.approx([1.04, 1.04], abs=0.06)
    assert any("T_c" in each for each in found["warnings"])


def test_a_classical_gas_on_a_cold_row_draws_a_warning(tmp_path):
    found = infer(tmp_path, "t_over_tf,decay_ms", [(3, 200), (0.2, 900), (2, 250)], *QUICK,
                  "infer.hold=beta")
    assert "degenerate" in found["warnings"][0]


def test_a_table_of_d_is_scaled(tmp_path):
    input = ROOT / "inputs" / "li6_cigar_degenerate.ini"
    lab = measure(tmp_path, input=input)
    (row,) = infer(tmp_path, "decay_ms", [(lab["decay_ms"],)], input=input)["rows"]
    assert row["diffusion"] == pytest.approx(lab["diffusion"], rel=0.01)


def test_with_a_constant_d_the_model_has_no_error(tmp_path):
    (row,) = infer(tmp_path, "decay_ms", [(200,)], "lab.beta=1")["rows"]
    assert row["reduced_rate"] == pytest.approx(2, rel=0.03)
    assert row["model_error"]["diffusion_ratio"] == pytest.approx(1, abs=0.01)


def test_the_plot_shows_each_d_beside_kinetic_theory(tmp_path, quick_rates):
    found = infer(tmp_path, "t_over_tf,rate_per_s", [*quick_rates, (3, 0)], *QUICK, "-o",
                  tmp_path / "d.json")
    theory, points = result_figure(tmp_path / "d.json").axes[0].lines[:2]
    assert theory.get_ydata() == pytest.approx(1.1074 * theory.get_xdata() ** 1.5, rel=1e-3)
    assert list(points.get_ydata()[:3]) == column(found, "diffusion")[:3]


@pytest.mark.parametrize("text, keys, message", [
    ("t_over_tf,tau\n2,200\n", [], "m.csv:1: a header must name a column decay_ms or rate_per_s"),
    ("decay_ms,rate_per_s\n200,5\n", [], "give the same thing"),
    ("t_over_ft,decay_ms\n2,200\n", [], "did you mean t_over_tf?"),
    ("temperature,decay_ms\n700,200\n", [], "did you mean temperature_nk?"),
    ("decay_ms,error\n200,5\n100,0\n", [], "m.csv:3: 0 cannot be the error"),
    ("atoms,decay_ms\n2e5,200\n-1,100\n", [], "m.csv:3: lab.atoms"),
    ("decay_ms\n" + "200\n" * 10001, [], "m.csv:10002: more than the limit of 10000"),
    ("decay_ms\n200\n", ["model.kind=boltzmann"], "infer needs a linear solver"),
    ("decay_ms\n200\n", ["init.kind=blob"], "init.kind must be dipole or shifted"),
], ids=range(9))
def test_bad_input_gets_one_message_from_all_ranks(tmp_path, text, keys, message):
    (tmp_path / "m.csv").write_text(text)
    done = spinhydro("infer", CIGAR, "m.csv", "--json", *keys, status=2, cwd=tmp_path, ranks=2)
    assert done.stderr.count(message) == 1 and not done.stdout
