"""What the tests of output, restarts and failures share."""
import contextlib
import json
import os
import signal
import subprocess
import time
from pathlib import Path

import h5py
import numpy as np
import pytest

from harness import ENVIRONMENT, PROGRAM, Run, command, datasets

# About 200 steps, on a grid that up to four ranks can share.
SMALL = ("grid.cells=24 48", "init.amplitude=0.3", "gas.beta_t=0.2", "time.end=24",
         "output.history_every=1.5", "output.snapshot_every=9")
# It would take days, so it is always still running when a test wants it to be.
ENDLESS = ("grid.cells=32 64", "gas.beta=1e-6", "time.end=1e9", "output.history_every=2000",
           "output.snapshot_every=1e6")
# Entries of a summary that describe the job, and not the run.
OF_THE_JOB = {"ranks", "cell_steps_per_second", "particle_steps_per_second", "timing", "warnings",
              "linear", "sweep"}


def slow(*values, **options):
    """A case for `make test-long`."""
    return pytest.param(*values, marks=pytest.mark.slow, **options)


def checksum(values):
    """The formula of docs/restart.md."""
    x = np.ascontiguousarray(values).reshape(-1).view(np.uint64)
    x = x + np.arange(1, x.size + 1, dtype=np.uint64) * np.uint64(0x9e3779b97f4a7c15)
    x = (x ^ (x >> np.uint64(30))) * np.uint64(0xbf58476d1ce4e5b9)
    x = (x ^ (x >> np.uint64(27))) * np.uint64(0x94d049bb133111eb)
    return (x ^ (x >> np.uint64(31))).sum(dtype=np.uint64)


def read_whole(path):
    """The attributes of a snapshot or a checkpoint, once every dataset has passed its checksum."""
    def check(name, item):
        if isinstance(item, h5py.Dataset):
            assert checksum(item[()]) == item.attrs["checksum"], f"{path}: {name}"

    with h5py.File(path) as file:
        file.visititems(check)
        return {name: value.decode() if isinstance(value, bytes) else value
                for name, value in file.attrs.items()}


def contents(directory):
    """Each file, with the time of its last change."""
    return {path.name: (path.read_bytes(), path.stat().st_mtime_ns)
            for path in Path(directory).iterdir()}


def outputs(directory):
    return sorted(path.name for path in Path(directory).iterdir()
                  if path.name.startswith(("snapshot", "history")))


def bits(path, group):
    return {name: values.tobytes() for name, values in datasets(path, group).items()}


def assert_same_run(directory, reference):
    """Bit for bit, and with no row or snapshot more or less."""
    assert outputs(directory) == outputs(reference)
    for name in outputs(reference):
        if name.endswith(".h5"):
            assert bits(directory / name, "/") == bits(reference / name, "/"), name
            assert read_whole(directory / name)["time"] == read_whole(reference / name)["time"]
        else:
            assert (directory / name).read_text() == (reference / name).read_text()
    for group in "state", "run":
        assert bits(directory / "checkpoint.h5", group) == bits(reference / "checkpoint.h5", group)
    ours, theirs = (json.loads((folder / "summary.json").read_text())
                    for folder in (directory, reference))
    for key in theirs.keys() - OF_THE_JOB:
        assert ours[key] == theirs[key], key


def assert_continues_exactly(directory, summary):
    """Whenever it stopped, 25 more steps make it the run that never did."""
    assert summary["status"] == "stopped"
    assert read_whole(directory / "checkpoint.h5")["steps"] == summary["steps"]
    keys = (*ENDLESS, f"time.max_steps={summary['steps'] + 25}")
    assert Run(directory, *keys, "--restart").summary["timing"]["steps"] == 25
    assert_same_run(directory, Run(directory.with_name("unbroken"), *keys).directory)


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.002)


def descendants(ancestor):
    """The name of each process that a process has started, however indirectly, by its id."""
    children = {}
    for entry in Path("/proc").glob("[0-9]*"):
        with contextlib.suppress(OSError):
            name, _, rest = (entry / "stat").read_text().partition("(")[2].rpartition(")")
            children.setdefault(int(rest.split()[1]), {})[int(entry.name)] = name
    found, parents = {}, [ancestor]
    for parent in parents:
        found.update(children.get(parent, {}))
        parents += children.get(parent, {})
    return found


class Job:
    """A run in the background. Leaving its `with` block kills whatever is left of it."""

    def __init__(self, directory, *arguments, ranks=1, env=None, stderr=subprocess.PIPE):
        self.directory, self.ranks = Path(directory), ranks
        self.process = subprocess.Popen(
            command("run", os.devnull, "-o", directory, "--json", *arguments, ranks=ranks),
            stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=stderr, text=True,
            env={**ENVIRONMENT, **(env or {})})

    def __enter__(self):
        return self

    def __exit__(self, *_):
        if self.process.poll() is None:
            self.send(signal.SIGKILL, [*descendants(self.process.pid), self.process.pid])
        self.process.wait()

    def rank_ids(self):
        """The process ids of the ranks, in the order in which they were launched. They are the
        launcher's children under Open MPI, and its grandchildren under MPICH."""
        if self.ranks == 1:
            return [self.process.pid]
        found = descendants(self.process.pid)
        return sorted(child for child, name in found.items() if name == PROGRAM.name)

    @staticmethod
    def send(number, ids):
        for process_id in ids:
            with contextlib.suppress(ProcessLookupError):
                os.kill(process_id, number)

    def wait_for(self, name):
        wait_until(lambda: (self.directory / name).exists() or self.process.poll() is not None)

    def finish(self):
        """The exit status. It also waits for ranks that outlive their launcher."""
        self.stdout, self.stderr = self.process.communicate(timeout=120)
        return self.process.returncode

    def summary(self):
        assert self.finish() == 0, self.stderr
        return json.loads(self.stdout)
