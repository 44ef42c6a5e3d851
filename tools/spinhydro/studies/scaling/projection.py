"""What a step would cost on a large machine, from what a rank's block costs on two ranks here.

docs/performance.md gives the model and what it leaves out.
"""
from __future__ import annotations

import math
from dataclasses import dataclass
from statistics import mean
from typing import Any, Sequence

from .measure import Case, Timing, shape
from .table import Column

AXES = range(3)
SIDES = (2, 4, 8, 16)  # of cubes of ranks
PARTS = ("sweeps", "ghosts", "network", "reductions", "other")
COLUMNS = (Column("block", "block"), Column("ranks", "ranks", ","), Column("grid", "grid"),
           Column("halo_bytes", "halo, MB", ".2f", 1e6),
           *(Column(f"{part}_seconds", part, ".3f", 1e-3) for part in PARTS),
           Column("cell_steps_per_second", "10⁹ cell-steps/s", ".3g", 1e9),
           Column("efficiency", "projected efficiency", ".0%"))


@dataclass(frozen=True)
class Network:
    latency: float  # seconds
    bandwidth: float  # bytes a second, out of each node
    node_ranks: int

    def seconds(self, ranks: int, halo_bytes: float) -> float:
        """A node's ranks form a cube, and only the halos on its surface leave the node."""
        if ranks <= self.node_ranks:
            return 0.0
        leaving = math.pow(self.node_ranks, 2 / 3) * halo_bytes
        return (len(AXES) + math.log2(ranks / self.node_ranks)) * self.latency \
            + leaving / self.bandwidth


def cases(block: int) -> list[Case]:
    """Two blocks in a ring along each axis in turn, so each exchanges both faces of that axis."""
    result = []
    for axis in AXES:
        parts = [2 if other == axis else 1 for other in AXES]
        result.append(Case(2, [block * part for part in parts],
                           ["grid.boundary=periodic", "grid.ranks=" + shape(parts, " ")]))
    return result


def _rest_of_step(ring: Timing) -> float:
    return max(0.0, ring.seconds() - sum(map(ring.seconds, ("sweeps", "ghosts", "reductions"))))


def project(block: int, rings: Sequence[Timing], ranks: int, network: Network,
            serial_speed: float) -> dict[str, Any]:
    """`rings` are the timings of cases(block)."""
    sweep = rings[0].summary["sweep"]
    halo_bytes = float(2 * len(AXES) * block**2 * sweep["halo"] * sweep["bytes_per_cell"])
    seconds = {"sweeps": mean(ring.seconds("sweeps") for ring in rings),
               "ghosts": sum(ring.seconds("ghosts") for ring in rings),
               "network": network.seconds(ranks, halo_bytes),
               "reductions": math.log2(ranks) * mean(ring.seconds("reductions") for ring in rings),
               "other": mean(map(_rest_of_step, rings))}
    speed = ranks * block**3 / sum(seconds.values())
    return {"block": f"{block}³", "ranks": ranks, "grid": f"{round(block * ranks ** (1 / 3))}³",
            "halo_bytes": halo_bytes, **{f"{part}_seconds": seconds[part] for part in PARTS},
            "cell_steps_per_second": speed, "efficiency": speed / (ranks * serial_speed)}
