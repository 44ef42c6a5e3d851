"""Gives each pytest worker its own Open MPI session folder.

Open MPI's jobs share one by default, and a job that ends may remove it under a job that starts.
"""
import atexit
import os
import shutil
import tempfile

SESSIONS = tempfile.mkdtemp(prefix="mpi-")
os.environ["OMPI_MCA_orte_tmpdir_base"] = os.environ["PRTE_MCA_prte_tmpdir_base"] = SESSIONS
atexit.register(shutil.rmtree, SESSIONS, ignore_errors=True)
