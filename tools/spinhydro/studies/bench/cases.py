"""What is timed."""
from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import Sequence

from ..scaling.measure import box_keys
from .timing import Case, SideBySide, Timed

QUIET = "output.snapshot_every=0"
TEN_MOMENT = "model.kind=ten_moment"
CIGAR = ("trap.lambda=0.045", "gas.beta_t=0.028")
BOX, TRAP = "96³", "200 × 400"
BASELINE = ", baseline"  # ends the name of a case that the baseline program runs


def box(cells: Sequence[int], steps: int, *keys: str) -> Case:
    return Case([*box_keys(cells, steps), "grid.cells=" + " ".join(map(str, cells)),
                 f"time.max_steps={steps}", QUIET, *keys])


def trap(radial: int, axial: int, steps: int, *keys: str) -> Case:
    """The default decay, with every cell advanced."""
    return Case([f"grid.cells={radial} {axial}", "grid.mirror=false", f"time.max_steps={steps}",
                 "time.end=1000", QUIET, *keys])


def standard() -> dict[str, Case]:
    """Each model on the two grids that other codes and earlier versions are compared on."""
    return {BOX: box([96] * 3, 16), TRAP: trap(200, 400, 300),
            f"{BOX} ten_moment": box([96] * 3, 6, TEN_MOMENT),
            f"{TRAP} ten_moment": trap(200, 400, 100, TEN_MOMENT)}


def on(isa: str, case: Case) -> Case:
    return replace(case, environment={**case.environment, "SPINHYDRO_ISA": isa})


def with_program(program: Path, case: Case) -> Case:
    return replace(case, environment={**case.environment, "SPINHYDRO": str(program.absolute())})


def against(baseline: Path | None, isas: Sequence[str]) -> dict[str, Timed]:
    """The standard cases on each instruction set, each followed by the baseline's run of it. Those
    of the first set keep their plain names."""
    cases: dict[str, Timed] = {}
    for isa in isas:
        for name, case in standard().items():
            name += "" if isa == isas[0] else f", {isa}"
            cases[name] = on(isa, case)
            if baseline:
                cases[name + BASELINE] = with_program(baseline, on(isa, case))
    return cases


def sizes() -> dict[str, Timed]:
    return {"50³": box([50] * 3, 80), "256³": box([256] * 3, 2), "50²": trap(50, 50, 6000)}


def two_cores() -> dict[str, Timed]:
    return {f"{BOX} on two ranks": replace(box([96] * 3, 32), ranks=2),
            f"{BOX} twice at once": SideBySide(box([96] * 3, 16)),
            f"{TRAP} on two ranks": replace(trap(200, 400, 600), ranks=2),
            f"{TRAP} twice at once": SideBySide(trap(200, 400, 300))}


def whole_run(cells: int) -> Case:
    """Two steps, with snapshots and a checkpoint, which is where memory peaks."""
    return Case([key for key in box([cells] * 3, 2).keys if key != QUIET])
