"""Spin diffusion and viscosity in trapped Fermi gases, from Python.

`run`, `fit`, `infer`, `shots` and `transport` call the spinhydro program, and `load` reads a run
that it wrote. Their results display themselves, and have `.plot()` and `.to_frame()`.
"""
from . import former_names
from .commands import fit, infer, run, shots, transport
from .common import Array, InputError, SpinhydroError, SpinhydroWarning
from .loading import Decay, Mode, Run, load
from .program import Job, find_program, launch, launch_all, mpi_environment, query
from .results import Fit, Inference, Law, Row, Shots, Transport, load_result
from .snapshot import Snapshot, load_snapshot

__version__ = "0.1.0"
__all__ = ["Array", "Decay", "Fit", "Inference", "InputError", "Job", "Law", "Mode", "Row", "Run",
           "Shots", "Snapshot", "SpinhydroError", "SpinhydroWarning", "Transport", "find_program",
           "fit", "infer", "launch", "launch_all", "load", "load_result", "load_snapshot",
           "mpi_environment", "query", "run", "shots", "transport"]

former_names.forward(run)
