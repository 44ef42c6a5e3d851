"""Drives the built program as a user would."""
import json
import os
import subprocess
from pathlib import Path

import h5py
import numpy as np
import pytest
from faulty import always_preloaded

ROOT = Path(__file__).resolve().parents[2]
BUILD = ROOT / os.environ.get("SPINHYDRO_BUILD", "build")
PROGRAM = BUILD / "spinhydro"

# Tests run as root in containers, and with more ranks than cores. They stay on one machine, so
# they skip the search for a network, which would otherwise be most of a short run.
ENVIRONMENT = {
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    "OMPI_MCA_rmaps_base_oversubscribe": "1",
    "OMPI_MCA_hwloc_base_binding_policy": "none",
    "OMPI_MCA_mpi_yield_when_idle": "1",
    "OMPI_MCA_ess_singleton_isolated": "1",
    "OMPI_MCA_odls_base_sigkill_timeout": "0",
    "OMPI_MCA_pml": "ob1",
    "OMPI_MCA_btl": "self,vader",
    "PRTE_MCA_rmaps_default_mapping_policy": ":oversubscribe",  # Open MPI 5
    "PRTE_MCA_hwloc_default_binding_policy": "none",
    "HYDRA_IFACE": "lo",  # MPICH
    "UCX_TLS": "self,sm",
    **{"LD_PRELOAD": library for library in always_preloaded()},
    "OPENBLAS_NUM_THREADS": "1",
    "OMP_NUM_THREADS": "1",
    **os.environ,
}


def command(*arguments, ranks=1, program=PROGRAM):
    launcher = ["mpirun", "-n", str(ranks)] if ranks > 1 else []
    return [*launcher, str(program), *map(str, arguments)]


def spinhydro(*arguments, ranks=1, status=0, timeout=300, env=None, cwd=None, program=PROGRAM):
    """Runs the program and checks its exit status."""
    done = subprocess.run(command(*arguments, ranks=ranks, program=program), capture_output=True,
                          text=True, timeout=timeout, env={**ENVIRONMENT, **(env or {})}, cwd=cwd,
                          stdin=subprocess.DEVNULL)
    assert done.returncode == status, done.stderr
    return done


class Run:
    """A finished `spinhydro run`. Keys are given as in Run(path, "gas.beta=1", "time.end=2")."""

    def __init__(self, directory, *arguments, input=os.devnull, **options):
        self.directory = Path(directory)
        done = spinhydro("run", input, "-o", directory, "--json", *arguments, **options)
        self.summary = json.loads(done.stdout)
        self.stderr = done.stderr

    @property
    def history(self):
        return np.atleast_1d(np.genfromtxt(self.directory / "history.csv", delimiter=",",
                                           names=True))

    def snapshot(self, index=-1):
        return datasets(sorted(self.directory.glob("snapshot.*.h5"))[index])

    @property
    def state(self):
        return datasets(self.directory / "checkpoint.h5", "state")


def datasets(path, group="/"):
    with h5py.File(path) as file:
        return {name: item[()] for name, item in file[group].items()
                if isinstance(item, h5py.Dataset)}


def shared_data(name):
    """A measured data set that is not part of the project. The test skips without it."""
    path = Path(os.environ.get("SPINHYDRO_DATA", ROOT.parent / "shared" / "data")) / name
    if not path.exists():
        pytest.skip(f"{name} is absent: point SPINHYDRO_DATA at the folder that holds it")
    return path
