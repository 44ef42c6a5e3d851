"""Launches spinhydro, and loads its runs into NumPy arrays. See docs/python.md."""
from . import former_names
from .common import Array, SpinhydroError
from .program import Job, find_program, launch, launch_all, mpi_environment, query
from .loading import Decay, Run, load
from .snapshot import Snapshot, load_snapshot

__all__ = ["Array", "Decay", "Job", "Run", "Snapshot", "SpinhydroError", "find_program", "launch",
           "launch_all", "load", "load_snapshot", "mpi_environment", "query"]

former_names.forward()
