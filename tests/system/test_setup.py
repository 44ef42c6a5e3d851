"""The build's set-up, on a one-file project, with a mock apt-get and a hidden pkg-config folder."""
import shutil
from pathlib import Path

import pytest
from harness import BUILD, ROOT
from shell import call, path_with, write_script

pytestmark = pytest.mark.skipif(
    not Path("/usr/lib/petsc").exists() or "-rpath" in (BUILD / "libraries").read_text(),
    reason="the mocks stand in front of Debian's own libraries")

SITE_VARIABLES = ("NO_APT PETSC_DIR PETSC_ARCH SLEPC_DIR HDF5_DIR PETSC_PC HDF5_PC LOADEDMODULES "
                  "PKG_CONFIG_PATH BUILD CFLAGS STACK CONDA_ENV").split()
HIDDEN = {"petsc", "PETSc", "slepc", "SLEPc", "hdf5", "hdf5-mpi", "hdf5-openmpi"}
APT = """
echo "$*" >> "$MOCK_ROOT/apt.log"
[[ $1 == install ]] || exit 0
"$DPKG_ROOT/usr/sbin/policy-rc.d"; echo $? > "$MOCK_ROOT/policy.log"
[[ -z $APT_FAILS ]] || exit 100
mv "$MOCK_ROOT"/uninstalled/* "$MOCK_ROOT/pkgconfig"
"""


class Machine:
    """A machine that lacks PETSc, SLEPc and HDF5 until its apt-get is called."""

    def __init__(self, home):
        self.home = home
        self.project = home / "it's a project"
        shutil.copytree(ROOT / "tools/make", self.project / "tools/make")
        shutil.copytree(ROOT / "include", self.project / "include")
        shutil.copy(ROOT / "Makefile", self.project)
        for folder in "pkgconfig", "uninstalled", "usr/sbin", self.project / "src/cli":
            (home / folder).mkdir(parents=True)
        (self.project / "src/cli/main.c").write_text(
            "#include <petscsys.h>\nint main(void) { return PetscInitializeNoArguments(); }\n")
        search = call("pkg-config", "--variable=pc_path", "pkg-config").stdout.strip().split(":")
        files = {pc.name: pc for folder in search for pc in Path(folder).glob("*.pc")}
        for name, pc in files.items():
            (home / ("uninstalled" if pc.stem in HIDDEN else "pkgconfig") / name).symlink_to(pc)
        write_script(home / "bin/apt-get", APT)
        write_script(home / "bin/id", 'echo "${MOCK_UID:-0}"')
        write_script(home / "bin/sudo", 'echo sudo >> "$MOCK_ROOT/apt.log"; exec "$@"')

    def make(self, *arguments, status=0, **env):
        return call("make", *(arguments or ["build/spinhydro"]), cwd=self.project, status=status,
                    env={**dict.fromkeys(SITE_VARIABLES), "PATH": path_with(self.home / "bin"),
                         "PKG_CONFIG_LIBDIR": self.home / "pkgconfig", "DPKG_ROOT": self.home,
                         "MOCK_ROOT": self.home, **env})

    @property
    def apt_calls(self):
        log = self.home / "apt.log"
        return log.read_text().splitlines() if log.exists() else []

    def module(self, folder, name, debian_name):
        """A site's library, as a folder with a pkg-config file."""
        target = self.home / folder / "lib/pkgconfig"
        target.mkdir(parents=True, exist_ok=True)
        text = (self.home / "uninstalled" / f"{debian_name}.pc").read_text()
        (target / f"{name}.pc").write_text(text.replace("Libs:", f"Libs: -L{target.parent}"))
        return self.home / folder

    def bare_hdf5(self, parallel=True):
        """HDF5 as its configure script installs it, with no pkg-config file."""
        root = self.home / "hdf5"
        shutil.copytree("/usr/include/hdf5/openmpi", root / "include")
        (root / "lib").symlink_to(next(Path("/usr/lib").glob("*/hdf5/openmpi")))
        if not parallel:
            header = root / "include/H5pubconf.h"
            header.write_text(header.read_text().replace("#define H5_HAVE_PARALLEL", "//"))
        return root

    def modules(self, **hdf5):
        return {"PETSC_DIR": self.module("petsc/arch", "PETSc", "petsc").parent,
                "SLEPC_DIR": self.module("slepc/arch", "SLEPc", "slepc").parent,
                "PETSC_ARCH": "arch", "HDF5_DIR": self.bare_hdf5(**hdf5)}


@pytest.fixture
def machine(tmp_path):
    return Machine(tmp_path)


def test_one_make_installs_what_is_missing_and_builds_with_it(machine):
    said = machine.make().stderr
    update, install = machine.apt_calls
    assert update.startswith("update")
    missing = ["libpetsc-real-dev", "libslepc-real-dev", "libhdf5-openmpi-dev"]
    assert [word for word in install.split() if word.startswith(("lib", "python"))] == missing
    assert f"installing missing packages with apt-get: {' '.join(missing)}" in said
    assert (machine.home / "policy.log").read_text() == "101\n", "daemons could have started"
    assert not (machine.home / "usr/sbin/policy-rc.d").exists()

    again = machine.make()
    assert len(machine.apt_calls) == 2 and "CC" not in again.stdout and not again.stderr
    assert "CC src/cli/main.c" in machine.make(CFLAGS="-O0 -DNAME='\"a b\"'").stdout


def test_a_user_goes_through_sudo_and_a_failure_stops_the_build(machine):
    policy = write_script(machine.home / "usr/sbin/policy-rc.d", "exit 104")
    said = machine.make(status=2, MOCK_UID=1000, APT_FAILS=1)
    assert machine.apt_calls[0] == "sudo"
    assert "the installation failed" in said.stderr and "CC" not in said.stdout
    assert "exit 104" in policy.read_text()


def test_targets_that_need_no_library_install_none(machine):
    assert "make test-slurm" in machine.make("help").stdout
    machine.make("clean")
    machine.make("--dry-run")
    assert not machine.apt_calls


def test_modules_are_used_and_apt_is_never_called(machine):
    machine.make(**machine.modules())
    linked = call("readelf", "-d", machine.project / "build/spinhydro").stdout
    assert f"{machine.home}/petsc/arch/lib" in linked and f"{machine.home}/hdf5/lib" in linked

    assert "load their modules again" in machine.make(status=2).stderr
    assert not machine.apt_calls


@pytest.mark.parametrize("variable", ["PETSC_DIR", "HDF5_DIR", "NO_APT", "LOADEDMODULES"])
def test_on_a_cluster_what_is_missing_is_named(machine, variable):
    said = machine.make(status=2, **{variable: machine.home / "absent"}).stderr
    assert "missing: the library slepc (set SLEPC_DIR" in said
    assert f"because {variable} is set" in said
    assert not machine.apt_calls


def test_a_petsc_from_the_search_path_also_rules_out_apt(machine):
    (machine.home / "pkgconfig/PETSc.pc").write_text(
        "prefix=/opt/petsc\nName: PETSc\nDescription: a site's\nVersion: 3.22\n")
    assert "PETSc comes from /opt/petsc" in machine.make(status=2).stderr
    assert not machine.apt_calls


def test_a_module_s_library_comes_before_the_system_s(machine):
    site = machine.module("site", "hdf5", "hdf5-openmpi")
    for pc in (machine.home / "uninstalled").iterdir():
        pc.rename(machine.home / "pkgconfig" / pc.name)
    machine.make(PKG_CONFIG_PATH=site / "lib/pkgconfig", CC="gcc")
    libraries = (machine.project / "build/libraries").read_text()
    assert f"-rpath,{site}/lib" in libraries
    assert libraries.endswith("/mpicc\n"), "a module's CC=gcc cannot link MPI"


# Its environment stands on Debian's own compiler and libraries.
CONDA = """
echo "$*" >> "$MOCK_ROOT/conda.log"
until [[ $1 == --prefix ]]; do shift; done
mkdir -p "$2"/{bin,conda-meta,lib/pkgconfig}
printf '#!/bin/sh\\nexec /usr/bin/mpicc "$@"\\n' > "$2/bin/mpicc" && chmod +x "$2/bin/mpicc"
cp -P "$MOCK_ROOT"/{pkgconfig,uninstalled}/* "$2/lib/pkgconfig"
"""


def test_without_root_one_make_builds_an_environment_and_keeps_to_it(machine):
    wanted = Path(shutil.copy(ROOT / "tools/environment.yml", machine.project / "tools"))
    write_script(machine.home / "bin/micromamba", CONDA)
    assert "set CONDA_ENV to a plainer path" in machine.make(status=2, MOCK_UID=1000).stderr
    folder = machine.home / "environment"
    assert "tools/environment.yml" in machine.make(MOCK_UID=1000, CONDA_ENV=folder).stderr
    assert f"compiler={folder}/bin/mpicc" in (machine.project / "build/libraries").read_text()

    assert not machine.make(CONDA_ENV=folder).stderr
    wanted.write_text(wanted.read_text() + "  - zlib\n")
    machine.make(CONDA_ENV=folder)
    calls = (machine.home / "conda.log").read_text().splitlines()
    assert [line.split()[1] for line in calls] == ["create", "update"] and not machine.apt_calls


def test_a_serial_hdf5_is_refused_by_name(machine):
    assert "needs a parallel HDF5" in machine.make(status=2,
                                                   **machine.modules(parallel=False)).stderr
