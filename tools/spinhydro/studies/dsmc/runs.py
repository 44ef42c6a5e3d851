"""What the parts of tools/dsmc share."""
from __future__ import annotations

import os
from pathlib import Path
from typing import Any, Mapping, Sequence

from ...common import PathLike
from ...loading import Run
from ...program import Job, launch
from ..page import write_figure

INPUTS = Path(__file__).resolve().parents[4] / "inputs"


def simulate(directory: Path, keys: Mapping[str, object], input: PathLike = os.devnull) -> Run:
    """A run without its checkpoint, which is large. It has no snapshots unless `keys` ask."""
    run = launch(Job(directory, {"output.snapshot_every": 0, **keys}, input, overwrite=True))
    (directory / "checkpoint.h5").unlink(missing_ok=True)
    return run


def particles(count: float, seed: int = 1) -> dict[str, object]:
    return {"model.kind": "dsmc", "dsmc.particles": max(round(count), 100), "dsmc.seed": seed}


def save_figure(path: Path, canvas: Any) -> None:
    write_figure(path, canvas)
    print(path)


def save_table(path: Path, headings: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    lines = [headings, ["---"] * len(headings), *rows]
    text = "".join("| " + " | ".join(line) + " |\n" for line in lines)
    path.write_text(text, encoding="utf-8")
    print(text)
