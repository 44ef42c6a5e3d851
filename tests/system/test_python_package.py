"""The Python package as pip and conda deliver it, its example notebook, and `spinhydro plot`."""
import json
import re
import shutil
import sys

import nbformat
import pytest
from harness import BUILD, PROGRAM, ROOT, Run, spinhydro
from nbclient import NotebookClient
from shell import call, path_with, write_script

import spinhydro as sh
from spinhydro.plots.command import main as plot

FIT = """
import numpy, spinhydro
t = numpy.arange(20.)
found = spinhydro.fit(t, numpy.exp(-0.25 * t))
found.plot("fit.png")
found.save("fit.json")
print(spinhydro.__file__, f"{found.rate:.6f}")
"""


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    return Run(tmp_path_factory.mktemp("a $run"), "grid.cells=16 32", "time.end=2",
               "output.snapshot_every=0").directory


def test_the_package_has_the_programs_version():
    assert spinhydro("--version").stdout.split()[1].partition("+")[0] == sh.__version__


def test_plot_draws_without_starting_mpi(run, tmp_path):
    done = spinhydro("--json", "plot", run, "--format", "svg", "-o", tmp_path,
                     env={"OMPI_MCA_pml": "absent", "PYTHON": sys.executable})
    assert json.loads(done.stdout) == {"files": [str(tmp_path / "history.svg")]}
    assert "<svg" in (tmp_path / "history.svg").read_text()


def test_plot_draws_once_under_a_launcher_and_passes_on_a_refusal():
    done = spinhydro("plot", "absent", ranks=2, status=2, env={"PYTHON": sys.executable})
    assert done.stderr.count("absent does not exist") == 1


def test_the_program_lists_the_options_that_python_takes(capsys):
    with pytest.raises(SystemExit):
        plot(["--help"])
    listed = spinhydro("plot", "--help", env={"PYTHON": "absent"}).stdout
    assert set(re.findall(r"--[a-z-]+", listed)) == \
        {"--version", *re.findall(r"--[a-z-]+", capsys.readouterr().out)}


def test_plot_says_what_is_missing(run, tmp_path):
    assert "cannot start PYTHON = absent" in spinhydro("plot", run, status=1,
                                                       env={"PYTHON": "absent"}).stderr
    (tmp_path / "sitecustomize.py").write_text("import sys; sys.modules['matplotlib'] = None")
    python = write_script(tmp_path / "python3", f'exec {sys.executable} "$@"')
    said = spinhydro("plot", run, status=1, env={"PYTHON": str(python), "PYTHONPATH": str(tmp_path),
                                                 "PATH": path_with(tmp_path)}).stderr
    assert "pip install matplotlib" in said and "Traceback" not in said
    said = spinhydro("plot", run, status=1, program=shutil.copy(PROGRAM, tmp_path), cwd=tmp_path,
                     env={"PYTHON": sys.executable, "PYTHONPATH": ""}).stderr
    assert "plot needs the Python package spinhydro" in said and "Traceback" not in said


def make(*arguments):
    return call("make", f"BUILD={BUILD}", *arguments, f"PYTHON={sys.executable}", cwd=ROOT).stdout


def check_pip(source, tmp_path):
    """Away from the sources, with a copy of the program that finds only pip's package."""
    site, program = tmp_path / "site", tmp_path / "bin" / "spinhydro"
    call(sys.executable, "-m", "pip", "install", "--no-deps", "--no-index", "--no-build-isolation",
         "--no-cache-dir", "--target", site, source)
    assert (site / "spinhydro" / "py.typed").exists() and not (site / "spinhydro/studies").exists()
    program.parent.mkdir()
    shutil.copy(PROGRAM, program)
    user = {"PYTHONPATH": site, "PATH": path_with(program.parent), "PYTHON": sys.executable,
            "SPINHYDRO": None, "SPINHYDRO_BUILD": None}
    assert call(sys.executable, "-c", FIT, cwd=tmp_path, env=user).stdout.split() == \
        [str(site / "spinhydro" / "__init__.py"), "0.250000"]
    assert call(program, "plot", "fit.json", "--format=pdf", cwd=tmp_path, env=user).stdout == \
        "fit.pdf\n"


@pytest.mark.slow
def test_pip_installs_the_wheel(tmp_path):
    check_pip(ROOT / re.search(r"^wrote (.*)", make("wheel"), re.M)[1], tmp_path)


@pytest.mark.slow
@pytest.mark.skipif(not (ROOT / ".git").exists(), reason="these sources are not a repository")
def test_pip_installs_from_a_git_url(tmp_path):
    check_pip(f"git+{ROOT.as_uri()}#subdirectory=tools", tmp_path)


def test_the_example_notebook_runs(tmp_path, monkeypatch):
    """Its own assertions hold its results to the truth that its shots were made with."""
    monkeypatch.setenv("PYTHONPATH", str(ROOT / "tools"))
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path))
    notebook = nbformat.read(ROOT / "docs" / "example.ipynb", as_version=4)
    nbformat.validate(notebook)
    NotebookClient(notebook, timeout=600, resources={"metadata": {"path": tmp_path}}).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", ())]
    figures = sum(cell.source.count(".plot(") for cell in notebook.cells if "outputs" in cell)
    assert sum("image/png" in output.get("data", ()) for output in outputs) == figures > 0
    assert any("<table>" in output.get("data", {}).get("text/html", "") for output in outputs)
    assert not [output for output in outputs if "Warning" in output.get("text", "")]
