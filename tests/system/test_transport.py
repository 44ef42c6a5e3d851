"""`spinhydro transport`. tests/unit/test_brackets.c holds its numbers to published ones."""
import json

import numpy as np
import pytest
from harness import spinhydro

from spinhydro.plots.transport import transport_figure


def transport(*arguments, **options):
    return json.loads(spinhydro("transport", "--json", *arguments, **options).stdout)


def test_one_temperature():
    gas = transport("gas.eos=fermi", "gas.t_over_tf=0.3")
    assert [gas["diffusion"], gas["viscosity"], gas["conductivity"]] == pytest.approx(
        [1.9855, 2.8560, 3.9300], rel=5e-4)
    assert "1.9854" in spinhydro("transport", "gas.eos=fermi", "gas.t_over_tf=0.3").stdout


def test_the_scattering_length_in_both_forms():
    cloud = transport("gas.eos=fermi", "lab.atoms=2e5", "lab.radial_hz=500", "lab.axial_hz=22.5",
                      "lab.t_over_tf=0.3", "lab.scattering_length_bohr=-3000")
    assert cloud["diffusion"] == pytest.approx(10.26, rel=1e-3)
    same = transport("gas.eos=fermi", "gas.t_over_tf=0.3",
                     f"gas.inverse_kfa={cloud['inverse_kfa']}")
    assert same["diffusion"] == pytest.approx(cloud["diffusion"], rel=1e-9)


def test_a_cold_classical_gas_draws_a_warning():
    gas = transport("gas.t_over_tf=0.3")
    assert gas["diffusion"] == pytest.approx(1.1373 * 0.3 ** 1.5, rel=1e-3)
    assert "gas.eos=fermi" in gas["warnings"][0]


def test_the_table_and_its_figure(tmp_path):
    table, saved = tmp_path / "table.csv", tmp_path / "gas.json"
    result = transport("gas.eos=fermi", "--range", "0.1:100", "--points", 4, "--table", table,
                       "-o", saved, ranks=2)
    rows = np.genfromtxt(table, delimiter=",", names=True, skip_header=1)
    assert rows["t_over_tf"] == pytest.approx([0.1, 1, 10, 100])
    assert rows["diffusion"][[0, 1, 3]] == pytest.approx([9.637, 1.9988, 1137.3], rel=5e-4)
    assert rows["viscosity"] == pytest.approx([row["viscosity"] for row in result["rows"]])
    drawn = transport_figure(json.loads(saved.read_text())).axes[0].lines[0].get_ydata()
    assert drawn == pytest.approx(rows["diffusion"][:3])


def test_a_table_that_was_there_is_kept(tmp_path):
    (tmp_path / "d.csv").write_text("0.3,2\n1,3\n")
    transport("--points", 3, "-o", tmp_path / "d.csv")
    assert len((tmp_path / "d.csv").read_text().splitlines()) == 5
    assert (tmp_path / "d.1.csv").read_text() == "0.3,2\n1,3\n"


@pytest.mark.parametrize("arguments", [
    ("--range", "2:1"), ("--range", "1"), ("--range", "0:1"), ("--range", "1:nan"),
    ("--points", "1"), ("--points", "x"), ("gas.t_over_tf=0",), ("gas.inverse_kfa=inf",)])
def test_bad_input_is_named(arguments):
    assert arguments[0].split("=")[0] in spinhydro("transport", *arguments, status=2).stderr
