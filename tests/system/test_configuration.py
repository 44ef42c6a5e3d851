"""From keys and tables to a problem: what must survive a restart, a locale and a file's name."""
import json
import os
import subprocess

import pytest

from harness import BUILD, ROOT, Run, spinhydro

LINEAR = "model.linear=true", "grid.cells=8 16", "output.snapshot_every=0"
CIGAR = ROOT / "inputs" / "li6_cigar.ini"


@pytest.mark.parametrize("first, second", [(["gas.t_over_tf=0.3"], []),
                                           ([], ["gas.t_over_tf=0.3"])])
def test_a_restart_refuses_another_gas_when_its_temperature_is_left_out(tmp_path, first, second):
    keys = *LINEAR, "gas.eos=fermi"
    Run(tmp_path, *keys, *first, "time.max_steps=5")
    done = spinhydro("run", os.devnull, *keys, *second, "-o", tmp_path, "--restart", status=2)
    assert "cannot change gas.t_over_tf" in done.stderr


def test_the_memory_of_boltzmann_counts_the_sums_that_every_rank_gathers():
    def estimate(ranks):
        return json.loads(spinhydro("run", os.devnull, "model.kind=boltzmann", "--dry-run",
                                    "boltzmann.walkers=65536", "boltzmann.lags=4096", "--json",
                                    ranks=ranks).stdout)["memory_bytes"]

    sums = 65536 / 16 * 4097 * 16
    assert estimate(1) > 3 * sums
    assert estimate(3) - estimate(1) == 2 * sums


def test_the_library_works_in_a_host_with_decimal_commas(tmp_path):
    (tmp_path / "comma").write_text('LC_NUMERIC\ndecimal_point ","\nthousands_sep "."\n'
                                    "grouping 3\nEND LC_NUMERIC\n")
    (tmp_path / "ascii").write_text("<code_set_name> ASCII\nCHARMAP\n" + "".join(
        f"<U{code:04X}> \\x{code:02x}\n" for code in range(128)) + "END CHARMAP\n")
    subprocess.run(["localedef", "-c", "-f", tmp_path / "ascii", "-i", tmp_path / "comma",
                    tmp_path / "xx_XX"], capture_output=True)
    (tmp_path / "in.ini").write_text("\n".join([*LINEAR, "trap.lambda = 0.5"]))
    done = spinhydro(tmp_path / "in.ini", tmp_path / "host", program=BUILD / "tests/programs/host",
                     env={"LOCPATH": str(tmp_path), "LC_ALL": "", "LANG": "C",
                          "LC_NUMERIC": "xx_XX"})
    plain = Run(tmp_path / "plain", "gas.beta_t=0.25", input=tmp_path / "in.ini")
    assert done.stdout.strip() == f"{plain.summary['decay']['rate']:.6f}".replace(".", ",")
    for name in ("history.csv", "input.ini"):
        assert (tmp_path / "host" / name).read_text() == (tmp_path / "plain" / name).read_text()
    summary = json.loads((tmp_path / "host" / "summary.json").read_text())
    assert summary["decay"] == plain.summary["decay"]


@pytest.mark.parametrize("name", ["2024\u20132025.csv", "a\u00a0\u201cb\u201d.csv", "\uff11.csv"])
def test_a_tables_name_reads_back_with_its_typographic_characters(tmp_path, name):
    (tmp_path / name).write_text("1 2\n1e4 1e6\n")
    first = Run(tmp_path / "run", *LINEAR, f"gas.diffusion_table={tmp_path / name}",
                "time.max_steps=5", input=CIGAR)
    again = Run(tmp_path / "run", "--restart", "time.max_steps=9", input=tmp_path / "run/input.ini")
    assert again.summary["lab"]["diffusion"] == first.summary["lab"]["diffusion"]


def test_a_dash_that_a_word_processor_put_into_a_name_is_a_hyphen(tmp_path):
    (tmp_path / "a-b.csv").write_text("1 2\n1e4 1e6\n")
    (tmp_path / "in.ini").write_text(CIGAR.read_text() + "\ngas.diffusion_table = a\u2013b.csv\n")
    Run(tmp_path / "run", *LINEAR, "time.max_steps=1", input=tmp_path / "in.ini")
    assert "/a-b.csv\n" in (tmp_path / "run" / "input.ini").read_text()


def test_a_table_is_read_once_so_it_may_be_a_pipe(tmp_path):
    (tmp_path / "rates.csv").write_text("t_over_tf,rate_per_s\n2,4\n3,5\n")
    os.mkfifo(tmp_path / "law")
    with subprocess.Popen(["timeout", "60", "sh", "-c", "printf '1 2\\n1e4 1e6\\n' > law"],
                          cwd=tmp_path):
        done = spinhydro("infer", CIGAR, "rates.csv", "model.kind=spin", "grid.cells=8 8",
                         "gas.diffusion_table=law", "--json", cwd=tmp_path, ranks=2, timeout=60)
    assert [row["status"] for row in json.loads(done.stdout)["rows"]] == ["ok", "ok"]


def test_modes_keeps_its_result_when_the_halved_grid_cannot_be_split():
    def mode(ranks):
        return json.loads(spinhydro("modes", os.devnull, "grid.geometry=cartesian", "--json",
                                    "grid.cells=1 1 12", ranks=ranks).stdout)

    assert mode(5)["rate"] == pytest.approx(mode(1)["rate"], rel=1e-6)


@pytest.mark.parametrize("model", ["spin", "ten_moment", "diffusion", "boltzmann"])
def test_a_model_with_axial_symmetry_says_so(model):
    done = spinhydro("run", CIGAR, f"model.kind={model}", "lab.radial_hz=none", "lab.x_hz=700",
                     "lab.y_hz=300", "--dry-run", status=2)
    assert f"{model} cannot treat a trap that is not round" in done.stderr


@pytest.mark.parametrize("keys", [
    ("model.kind=kinetic", "gas.eos=fermi", "lab.t_over_tf=0.3"), ("model.kind=diffusion",),
    ("model.kind=spin", "model.linear=false", "lab.axial_hz=200"), ("linear.refinement=0.4",),
    pytest.param(("model.kind=boltzmann", "lab.axial_hz=200"), marks=pytest.mark.slow)])
def test_a_dry_run_foretells_the_end_time(tmp_path, keys):
    foretold = json.loads(spinhydro("run", CIGAR, *keys, "--dry-run", "--json").stdout)
    run = Run(tmp_path, *keys, "output.snapshot_every=0", input=CIGAR)
    assert foretold["expected_end_time"] == pytest.approx(run.summary["time"], rel=0.05)
