"""Starting the program on some of the ranks that a workstation or a Slurm job offers."""
from __future__ import annotations

import os
import re
import shlex
from itertools import accumulate
from pathlib import Path

from ...common import SpinhydroError
from ...program import available_cores, mpi_environment


def slurm_tasks() -> list[int]:
    """The job's tasks on each of its nodes, from Slurm's "64(x3),32". Empty outside a job."""
    groups = re.findall(r"(\d+)(?:\(x(\d+)\))?", os.environ.get("SLURM_TASKS_PER_NODE", ""))
    return [int(tasks) for tasks, nodes in groups for _ in range(int(nodes or 1))]


def default_ranks() -> list[int]:
    """Powers of two, and then all the ranks there are."""
    most = sum(slurm_tasks()) or available_cores()
    return [2**power for power in range((most - 1).bit_length())] + [most]


class Launcher:
    """`command` takes `-n RANKS`. Without one, mpirun is used, and made to work as it stands."""

    def __init__(self, command: str | None) -> None:
        self.local = command is None and not slurm_tasks()
        try:
            self.words = shlex.split(command or os.environ.get("MPIRUN") or "mpirun")
        except ValueError as error:
            raise SpinhydroError(f"--launcher {command}: {error}") from error
        if not self.words:
            raise SpinhydroError("--launcher is empty")

    def oversubscribes(self, ranks: int) -> bool:
        return self.local and ranks > available_cores()

    def is_crowded(self, ranks: int) -> bool:
        """Whether runs that have just ended had to share their cores."""
        return self.oversubscribes(ranks) or (self.local
                                              and os.getloadavg()[0] > available_cores() + 0.5)

    def command(self, ranks: int) -> list[str]:
        """srun would spread a few ranks over every node, and flatter the short runs."""
        words = [*self.words, "-n", str(ranks)]
        if Path(words[0]).name != "srun" or not slurm_tasks():
            return words
        full_nodes = sum(total < ranks for total in accumulate(slurm_tasks()))
        return [*words, f"--nodes={full_nodes + 1}"]

    def environment(self, ranks: int) -> dict[str, str]:
        if not self.local:
            return dict(os.environ)
        settings = mpi_environment(ranks)
        if not self.oversubscribes(ranks):  # a timed rank should stay on its core
            del settings["OMPI_MCA_hwloc_base_binding_policy"]
        return {**settings, **os.environ}
