"""Runs with a fault: faults.c breaks writes, file_systems.c imitates a cluster's, and no_memory.c
refuses allocations. Each file lists its settings."""
import atexit
import functools
import shutil
import subprocess
import tempfile
from pathlib import Path


@functools.cache
def library(name):
    folder = tempfile.mkdtemp(prefix="preload-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    built = Path(folder, f"{name}.so")
    subprocess.run(["cc", "-shared", "-fPIC", "-o", built, Path(__file__).with_name(f"{name}.c"),
                    "-ldl"], check=True)
    return built


def always_preloaded():
    return [str(library("polite"))] if shutil.which("mpichversion") else []


def preload(name, **settings):
    """The environment of a job, as in preload("faults", directory=path, kind="full", at=3)."""
    return {"LD_PRELOAD": " ".join([str(library(name)), *always_preloaded()]),
            **{f"FAULT_{key.upper()}": str(value) for key, value in settings.items()}}
