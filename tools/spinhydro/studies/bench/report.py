"""The benchmark's figures, as Markdown."""
from __future__ import annotations

import statistics
from typing import Iterable, Mapping, Sequence

from ..scaling.table import Column, Table
from .accuracy import Answer
from .cases import BASELINE, BOX, TRAP
from .roofline import Machine, Point
from .timing import Rounds, Sample

# The case, what it is compared with, and the cores that it has for each of the other's.
_COMPARISONS = (("50³", BOX, 1), ("256³", BOX, 1), ("50²", TRAP, 1),
                (f"{BOX} on two ranks", BOX, 2), (f"{BOX} twice at once", BOX, 2),
                (f"{TRAP} on two ranks", TRAP, 2), (f"{TRAP} twice at once", TRAP, 2))


def _table(caption: str, headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    return Table("bench", caption, [Column(heading, heading) for heading in headings],
                 [dict(zip(headings, row)) for row in rows]).markdown()


def spread(values: Sequence[float], unit: float = 1, digits: int = 1) -> str:
    middle, low, high = (f"{value / unit:.{digits}f}"
                         for value in (statistics.median(values), min(values), max(values)))
    return f"{middle} ({low}–{high})"


def kernels(rounds: Rounds, names: Iterable[str]) -> str:
    own = [name for name in names if not name.endswith(BASELINE)]
    headings = ["case", "10⁶ cell-steps/s"]
    rows = [[name, spread(rounds.speeds(name), 1e6)] for name in own]
    if own[0] + BASELINE in rounds.samples:
        headings += ["the baseline's", "times as fast"]
        for name, row in zip(own, rows):
            row += [f"{rounds.speed(name + BASELINE) / 1e6:.1f}",
                    spread(rounds.ratios(name, name + BASELINE), digits=2)]
    return _table("Speed on one core, as median (least–most):", headings, rows)


def speeds(rounds: Rounds) -> str:
    return _table("Other sizes, and two cores:",
                  ("case", "10⁶ cell-steps/s", "against", "% of its speed a core"),
                  [(name, spread(rounds.speeds(name), 1e6), other,
                    spread(rounds.ratios(name, other), cores / 100, 0))
                   for name, other, cores in _COMPARISONS if name in rounds.samples])


def peers(rounds: Rounds, grids: Mapping[str, str]) -> str:
    return _table("Other codes, timed in the same rounds, per fluid:",
                  ("code", "10⁶ one-fluid cell-steps/s", "spinhydro is faster by"),
                  [(name, spread(rounds.speeds(name), 5e5, 2), spread(rounds.ratios(grid, name)))
                   for name, grid in grids.items()])


def memory(runs: Mapping[str, Sample]) -> str:
    return _table("Peak resident memory of the whole process, with snapshots and a checkpoint:",
                  ("case", "MB", "bytes a cell"),
                  [(name, f"{run.peak_bytes / 1e6:.0f}",
                    f"{run.peak_bytes / run.summary['cells']:.0f}") for name, run in runs.items()])


def shares(machine: Machine, points: Sequence[Point]) -> str:
    caption = (f"One core peaks at {machine.peak / 1e9:.0f} Gflop/s, and streams "
               f"{machine.bandwidth / 1e9:.0f} GB/s.")
    if not points:
        return caption + " Operations are counted only where the processor has AVX2.\n"
    return _table(caption + " The sweeps reach:",
                  ("case", "flop a cell-step", "bytes a cell-step", "of peak", "of bandwidth"),
                  [(point.name, f"{point.flops:.0f}", f"{point.traffic:.0f}",
                    f"{point.flops * point.speed / machine.peak:.0%}",
                    f"{point.traffic * point.speed / machine.bandwidth:.0%}") for point in points])


def cigars(answers: Sequence[Answer], ranks: int) -> str:
    return _table(f"A real cigar (λ = 0.045, β̄_T = 0.028) from default settings, on {ranks} "
                  f"rank{'s' * (ranks > 1)}, from launch to exit:",
                  ("model", "seconds", "error of the rate"),
                  [(each.name, f"{each.seconds:.1f}", f"{each.error:+.2%}") for each in answers])
