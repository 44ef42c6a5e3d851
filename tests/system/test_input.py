"""The command line, and input files as people save them."""
import codecs
import json
import os

import pytest

from harness import ROOT, Run, spinhydro

CLEAN = """# Größe in µm
[trap]
lambda = 0.25
[gas]
beta_t = 0.125
[grid]
cells = 20 40
extent = 4.5 18.5
"""


def dry_run(path, *keys, **options):
    return json.loads(spinhydro("run", path, *keys, "--dry-run", "--json", **options).stdout)


@pytest.mark.parametrize("saved", [
    CLEAN.encode(),
    CLEAN.replace("\n", "\r\n").encode("utf-8-sig"),
    codecs.BOM_UTF16_LE + CLEAN.replace("\n", "\r\n").encode("utf-16-le"),
    codecs.BOM_UTF16_BE + CLEAN.encode("utf-16-be"),
    CLEAN.replace(".", ",").replace("\n", "\r").encode("latin-1"),
    CLEAN.upper().replace("0.125", "1.25D-1").replace(" ", "\t").strip().encode(),
], ids=["clean", "notepad", "utf16le", "utf16be", "latin1-commas", "fortran"])
def test_a_file_means_the_same_however_it_is_saved(tmp_path, saved):
    (tmp_path / "in.ini").write_bytes(saved)
    report = dry_run(tmp_path / "in.ini")
    assert (report["lambda"], report["beta"], report["beta_t"]) == (0.25, 0, 0.125)
    assert (report["grid"]["cells"], report["grid"]["extent"]) == ([20, 40], [4.5, 18.5])


def test_one_message_names_every_fault_once_on_two_ranks(tmp_path):
    (tmp_path / "in.ini").write_text("[gas]\nbeat = 1\n[time]\ncourant = nan\n")
    done = spinhydro("run", "in.ini", "trap.lambda=-1", "--json", ranks=2, status=2, cwd=tmp_path)
    for fault in ("in.ini:2: unknown key gas.beat; did you mean gas.beta?",
                  "in.ini:4: time.courant = nan", "trap.lambda = -1 must be"):
        assert done.stderr.count(fault) == 1
    assert done.stdout == ""
    assert os.listdir(tmp_path) == ["in.ini"]


@pytest.mark.parametrize("words, said", [
    ([], "no command"),
    (["rnu"], "did you mean run?"),
    (["dipole.ini"], "did you mean 'run dipole.ini'?"),
    (["run"], "needs the file INPUT"),
    (["run", "absent.ini"], "absent.ini"),
    (["run", os.devnull, "--dryrun"], "did you mean --dry-run?"),
    (["run", os.devnull, "--gas.beta=1"], "gas.beta=VALUE"),
    (["run", os.devnull, "grid.cells=50", "100"], "a list needs quotes"),
    (["run", os.devnull, "-o"], "needs a value"),
    (["run", os.devnull, "gas.beta=\x1b[2J" + "扩散" * 30], "gas.beta = ?[2J扩散"),
])
def test_a_bad_command_line_gets_its_cure(tmp_path, words, said):
    assert said in spinhydro(*words, status=2, cwd=tmp_path).stderr


def test_help_and_version_need_no_input():
    assert "spinhydro run INPUT" in spinhydro("--help").stdout
    assert "--walltime" in spinhydro("run", "--help").stdout
    version = json.loads(spinhydro("--version", "--json").stdout)["version"]
    assert spinhydro("--version").stdout == f"spinhydro {version}\n"


def test_petsc_output_stays_out_of_the_json():
    done = spinhydro("run", os.devnull, "--dry-run", "--json", "--", "-log_view")
    assert json.loads(done.stdout)["status"] == "dry_run"
    assert "PETSc Performance Summary" in done.stderr


def test_a_dry_run_writes_nothing(tmp_path):
    report = dry_run(os.devnull, "-o", "out", cwd=tmp_path)
    assert report["knudsen"] == pytest.approx(0.05 * 0.5 ** 0.5)  # omega_perp tau
    assert report["memory_bytes"] > 0 and report["expected_core_seconds"] > 0
    assert os.listdir(tmp_path) == []


def test_the_resolved_input_repeats_the_run(tmp_path):
    first = Run(tmp_path / "a", "grid.cells=16 32", "time.end=3", "gas.beta=0.1")
    again = Run(tmp_path / "b", input=first.directory / "input.ini")
    for name in ("history.csv", "input.ini"):
        assert (again.directory / name).read_text() == (first.directory / name).read_text()


@pytest.mark.parametrize("path", sorted((ROOT / "inputs").glob("*.ini")), ids=lambda p: p.stem)
def test_every_shipped_input_is_accepted(path):
    assert dry_run(path)["status"] == "dry_run"


def test_the_reference_page_is_current():
    page = (ROOT / "docs" / "parameters.md").read_text(encoding="utf-8")
    assert page == spinhydro("params", "--markdown").stdout, "run `make docs/parameters.md`"
