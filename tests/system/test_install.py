"""The main job, outside the checkout, from everything that the project ships."""
import json
import platform
import re
import shlex
import shutil
import sys

import pytest
from harness import BUILD, ROOT, Run, spinhydro
from shell import call

SMALL = "grid.cells=16 32"


def make(*arguments, cwd=ROOT):
    """In the checkout, `-o` keeps make from rebuilding under the other tests."""
    built = [f"BUILD={BUILD}", "-o", "all"] if cwd == ROOT else []
    return call("make", *built, *arguments, f"PYTHON={sys.executable}", cwd=cwd).stdout


@pytest.fixture(scope="module")
def expected(tmp_path_factory):
    run = Run(tmp_path_factory.mktemp("expected"), SMALL, input=ROOT / "inputs/dipole.ini")
    return run.summary["decay"]["rate"]


def main_job(prefix, cwd, ranks=2):
    """Runs the installed input, plots it, and returns its decay rate."""
    done = spinhydro("run", prefix / "share/spinhydro/inputs/dipole.ini", SMALL, "--json",
                     program=prefix / "bin/spinhydro", ranks=ranks, cwd=cwd)
    call(prefix / "bin/spinhydro-plot", "runs/dipole", cwd=cwd)
    assert (cwd / "runs/dipole/history.png").stat().st_size > 5000
    return json.loads(done.stdout)["decay"]["rate"]


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    prefix = tmp_path_factory.mktemp("installed") / "R&D prefix"
    make("install", f"PREFIX={prefix}")
    return prefix


def test_the_installed_program_and_tools_run_elsewhere(prefix, tmp_path, expected):
    assert main_job(prefix, tmp_path) == expected
    for tool in "spinhydro-scaling", "spinhydro-paper":
        assert f"usage: {tool}" in call(prefix / "bin" / tool, "--help", cwd=tmp_path).stdout
    assert str(prefix) in call(prefix / "bin/spinhydro-submit", "--help", cwd=tmp_path,
                               env={"SPINHYDRO_SITE": None}).stdout


def test_the_c_example_links_against_the_installed_library(prefix, tmp_path):
    flags = call("pkg-config", "--cflags", "--libs", "spinhydro",
                 env={"PKG_CONFIG_PATH": prefix / "lib/pkgconfig"}).stdout
    call("mpicc", "-Wall", "-Werror", prefix / "share/doc/spinhydro/docs/own_diffusion.c",
         *shlex.split(flags), "-o", tmp_path / "example")

    def rate(power, ranks=1):
        return float(spinhydro(power, program=tmp_path / "example", ranks=ranks).stdout.split()[1])

    built_in = Run(tmp_path / "run", SMALL, "gas.beta_t=0.02").summary["decay"]["rate"]
    assert rate(1, ranks=2) == pytest.approx(built_in, rel=1e-3)
    constant = 2 * 0.02 * 0.5**1.5 * 0.4**2  # 2 D / l_z²
    assert 1.2 * constant < rate(0.5) < built_in / 1.2


def test_the_library_exports_only_its_public_interface(prefix):
    exported = call("nm", "-D", "--defined-only", "-j", prefix / "lib/libspinhydro.so").stdout
    headers = "".join(path.read_text() for path in (prefix / "include/spinhydro").iterdir())
    assert set(exported.split()) == set(re.findall(r"\b(sh_\w+)\(", headers))


def test_the_man_page_has_the_commands_and_options_of_the_program(prefix):
    page = (prefix / "share/man/man1/spinhydro.1").read_text().replace("\\", "")
    assert "@" not in page and f"{prefix}/share/spinhydro/inputs" in page
    sections = dict(re.findall(r"^\.S[HS] (.*)\n((?:(?!\.S[HS] ).*\n)*)", page, re.M))
    commands = re.findall(r"^  (spinhydro \w+)", spinhydro("--help").stdout, re.M)
    assert commands and commands == [name for name in sections if name.startswith("spinhydro")]
    for name in commands:
        listed = spinhydro(name.split()[1], "--help").stdout
        assert set(re.findall(r"--[a-z-]+", sections[name] + sections["OPTIONS"])) == set(
            re.findall(r"^  (?:-\w, )?(--[a-z-]+)", listed, re.M)), name


def test_an_upgrade_and_a_removal_keep_the_site_s_files(tmp_path):
    where = "PREFIX=/opt/spin", f"DESTDIR={tmp_path}"
    make("install", *where)
    root = tmp_path / "opt/spin"
    assert "prefix=/opt/spin\n" in (root / "lib/pkgconfig/spinhydro.pc").read_text()
    theirs = {root / "share/spinhydro/jobs/site.sh", root / "bin/other"}
    for path in theirs:
        path.write_text("theirs")
    make("install", *where)
    make("uninstall", *where)
    assert {path: path.read_text() for path in root.rglob("*") if not path.is_dir()} == \
        dict.fromkeys(theirs, "theirs")


def written(said):
    return re.search(r"^wrote (.*)", said, re.M)[1]


@pytest.fixture(scope="module")
def package(tmp_path_factory):
    """The Debian package's /usr."""
    if not shutil.which("dpkg-shlibdeps") or "-rpath" in (BUILD / "libraries").read_text():
        pytest.skip("a package is built on Debian's own libraries")
    root = tmp_path_factory.mktemp("package")
    file = written(make("deb"))
    assert "libpetsc-real" in call("dpkg-deb", "--field", file, "Depends").stdout
    call("dpkg-deb", "--extract", file, root)
    return root / "usr"


@pytest.mark.slow
def test_the_debian_package_runs(package, tmp_path, expected):
    assert main_job(package, tmp_path) == expected
    assert (package / "share/man/man1/spinhydro.1.gz").exists()


@pytest.mark.slow
@pytest.mark.skipif(platform.machine() != "x86_64", reason="only x86 has several vector widths")
@pytest.mark.parametrize("processor, isa", [("core2duo", "portable"), ("SandyBridge", "portable"),
                                            ("Haswell", "avx2")])
@pytest.mark.parametrize("keys", [
    (SMALL, "time.end=1"), (SMALL, "time.end=1", "model.kind=ten_moment"),
    ("model.kind=boltzmann", "time.max_steps=1")], ids=["spin", "ten_moment", "boltzmann"])
def test_the_packaged_program_runs_on_older_processors(package, tmp_path, processor, isa, keys):
    done = spinhydro("-cpu", processor, package / "bin/spinhydro", "run", "/dev/null", *keys,
                     "-o", tmp_path / "old", "--json", program="qemu-x86_64",
                     env={"OPENBLAS_CORETYPE": "Core2"})
    assert json.loads(done.stdout).get("sweep", {"isa": isa})["isa"] == isa
    native = Run(tmp_path / "native", *keys, env={"SPINHYDRO_ISA": isa})
    emulated = (tmp_path / "old/history.csv").read_text().splitlines()
    column = emulated[0].split(",").index("d_z")
    assert float(emulated[-1].split(",")[column]) == pytest.approx(native.history["d_z"][-1],
                                                                   rel=1e-8)


def build_and_run(sources, tmp_path):
    make("install", f"PREFIX={tmp_path}/prefix", cwd=sources)
    shutil.rmtree(sources)
    return main_job(tmp_path / "prefix", tmp_path)


def unpacked_archive(tmp_path):
    call("tar", "-xf", written(make("dist")), "-C", tmp_path)
    return next(tmp_path.glob("spinhydro-*"))


def test_the_source_archive_holds_the_sources_and_nothing_built(tmp_path):
    sources = unpacked_archive(tmp_path)
    assert {"Makefile", "src", "include", "inputs", "jobs", "tests", "tools", "docs", ".ci"} <= {
        path.name for path in sources.iterdir()}
    assert not [*sources.rglob("*.o"), *sources.rglob("*.pyc"), *sources.glob(".git/")]
    assert "LD build/spinhydro" in make("--dry-run", cwd=sources)
    repacked = call("tar", "-tf", sources / written(make("dist", cwd=sources))).stdout.splitlines()
    assert {tmp_path / name for name in repacked} == {sources, *sources.rglob("*")} - {
        sources / "build", *sources.glob("build/**/*")}


@pytest.mark.slow
def test_the_source_archive_builds_and_runs(tmp_path, expected):
    assert build_and_run(unpacked_archive(tmp_path), tmp_path) == expected


@pytest.mark.slow
@pytest.mark.skipif(not (ROOT / ".git").exists(), reason="these sources are not a repository")
def test_a_clone_builds_and_runs(tmp_path, expected):
    call("git", "clone", "--quiet", ROOT.as_uri(), tmp_path / "clone")
    assert build_and_run(tmp_path / "clone", tmp_path) == pytest.approx(expected, rel=1e-3)
