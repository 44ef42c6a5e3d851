"""Runs the inputs of inputs/paper on one grid spacing."""
from __future__ import annotations

import configparser
from dataclasses import dataclass
from pathlib import Path
from typing import Iterable, Mapping

from ...loading import Run
from ...program import Job, launch_all

INPUTS = Path(__file__).resolve().parents[4] / "inputs" / "paper"
PAPER_SPACING = 0.2

# Finer grids end five cloud radii from the axis, and keep the box's walls clear of the front.
_TRAP_RADIUS, _BOX_RADIUS = 5.0, 8.0


@dataclass(frozen=True)
class Runner:
    folder: Path
    spacing: float = PAPER_SPACING  # the paper's leaves each input's grid as it is

    def scan(self, name: str, key: str, values: Iterable[float],
             keys: Mapping[str, object] = {}, tag: str = "") -> dict[float, Run]:
        """A run of `name`.ini for each value of `key`. `tag` parts two scans of one input."""
        values = list(values)
        path, stem = INPUTS / f"{name}.ini", "_".join(filter(None, (name, tag, key.split(".")[1])))
        shared = {**self._grid(path), **keys}
        jobs = [Job(self.folder / f"{stem}_{value:g}", {**shared, key: value}, path, overwrite=True)
                for value in values]
        runs = launch_all(jobs)
        for job in jobs:  # they would double the disk that the reproduction takes
            Path(job.directory, "checkpoint.h5").unlink(missing_ok=True)
        return dict(zip(values, runs))

    def _grid(self, path: Path) -> dict[str, object]:
        if self.spacing == PAPER_SPACING:
            return {}
        given = configparser.ConfigParser(inline_comment_prefixes="#")
        given.read(path, encoding="utf-8")
        if given.get("trap", "kind", fallback="harmonic") == "none":
            rho = z = _BOX_RADIUS  # the blob is a sphere, so a cylinder can hold it
        else:
            rho, z = _TRAP_RADIUS, float(given["grid"]["extent"].split()[-1])
        return {"grid.geometry": "cylindrical", "grid.extent": (rho, z),
                "grid.cells": (round(rho / self.spacing), 2 * round(z / self.spacing))}
