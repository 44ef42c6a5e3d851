"""What is timed."""
from __future__ import annotations

from dataclasses import replace
from typing import Sequence

from ..scaling.measure import box_keys
from .timing import Case, SideBySide, Timed

QUIET = "output.snapshot_every=0"
TEN_MOMENT = "model.kind=ten_moment"
CIGAR = ("trap.lambda=0.045", "gas.beta_t=0.028")
BOX, TRAP = "96³", "200 × 400"


def box(cells: Sequence[int], steps: int, *keys: str) -> Case:
    return Case([*box_keys(cells, steps), "grid.cells=" + " ".join(map(str, cells)),
                 f"time.max_steps={steps}", QUIET, *keys])


def trap(radial: int, axial: int, steps: int, *keys: str) -> Case:
    """The default decay, with every cell advanced."""
    return Case([f"grid.cells={radial} {axial}", "grid.mirror=false", f"time.max_steps={steps}",
                 "time.end=1000", QUIET, *keys])


def one_core(isa: str) -> dict[str, Timed]:
    cube = box([96] * 3, 40)
    cases: dict[str, Timed] = {
        BOX: cube, "50³": box([50] * 3, 200), "256³": box([256] * 3, 6),
        f"{BOX} ten_moment": box([96] * 3, 12, TEN_MOMENT)}
    if isa == "avx512":
        cases[f"{BOX} AVX2"] = replace(cube, environment={"SPINHYDRO_ISA": "avx2"})
    return {**cases, TRAP: trap(200, 400, 700), "50²": trap(50, 50, 15000),
            f"{TRAP} ten_moment": trap(200, 400, 200, TEN_MOMENT)}


def two_cores() -> dict[str, Timed]:
    return {f"{BOX} on two ranks": replace(box([96] * 3, 80), ranks=2),
            f"{BOX} twice at once": SideBySide(box([96] * 3, 60)),
            f"{TRAP} on two ranks": replace(trap(200, 400, 1400), ranks=2),
            f"{TRAP} twice at once": SideBySide(trap(200, 400, 1000))}


def whole_run(cells: int) -> Case:
    """Two steps, with snapshots and a checkpoint, which is where memory peaks."""
    return Case([key for key in box([cells] * 3, 2).keys if key != QUIET])
