"""A run's directory: its input, history, summary and snapshots."""
from __future__ import annotations

import json
import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Iterator

import numpy as np

from .common import Array, PathLike, SpinhydroError, check_version
from .keys import Keys
from .snapshot import Snapshot, load_snapshot, snapshot_time


@dataclass(frozen=True)
class Decay:
    """The decay of d_z, as the run fitted it. What it could not have is NaN."""

    rate: float
    rate_error: float
    reduced_rate: float
    window: tuple[float, float]
    one_over_e_time: float
    exponential: bool

    @property
    def reduced_rate_error(self) -> float:
        return self.reduced_rate * self.rate_error / self.rate if self.rate else math.nan


@dataclass(frozen=True, repr=False)
class Run:
    directory: Path
    input: Keys
    history: dict[str, Array]  # by column
    summary: dict[str, Any]  # empty while the run is still going, or if it was killed

    def __repr__(self) -> str:
        return f"Run({str(self.directory)!r})"

    def number(self, key: str) -> float:
        return self.input.number(key)

    @property
    def temperature(self) -> float:
        return self.input.temperature

    @property
    def rate_unit(self) -> float:
        """D(0) / l_z², the unit of the reduced rate."""
        central = float(self.input.conductivity(np.ones(1))[0])
        return central * self.number("trap.lambda") ** 2 / (2 * self.temperature)

    @property
    def decay(self) -> Decay:
        entries = self.summary.get("decay") or {}
        opens, closes = entries.get("window") or (math.nan, math.nan)
        numbers = {name: math.nan if entries.get(name) is None else float(entries[name])
                   for name in ("rate", "rate_error", "reduced_rate", "one_over_e_time")}
        return Decay(window=(opens, closes), exponential=bool(entries.get("exponential")),
                     **numbers)

    @property
    def snapshot_paths(self) -> list[Path]:
        numbered = [path for path in self.directory.glob("snapshot.*.h5")
                    if path.name.split(".")[1].isdecimal()]
        return sorted(numbered, key=lambda path: int(path.name.split(".")[1]))

    def snapshots(self) -> Iterator[Snapshot]:
        """Every snapshot in order of time, read one at a time."""
        return map(load_snapshot, self.snapshot_paths)

    def snapshot(self, index: int = -1) -> Snapshot:
        paths = self._some_snapshot_paths()
        if not -len(paths) <= index < len(paths):
            raise SpinhydroError(f"{self.directory} has snapshots 0 to {len(paths) - 1}, "
                                 f"but no {index}")
        return load_snapshot(paths[index])

    def snapshot_at(self, time: float) -> Snapshot:
        """The snapshot nearest to `time`."""
        return load_snapshot(min(self._some_snapshot_paths(),
                                 key=lambda path: abs(snapshot_time(path) - time)))

    def _some_snapshot_paths(self) -> list[Path]:
        paths = self.snapshot_paths
        if not paths:
            raise SpinhydroError(f"{self.directory} has no snapshots: a model with fields writes "
                                 "them unless output.snapshot_every is 0")
        return paths


def load(directory: PathLike) -> Run:
    """The run in `directory`, which may still be going."""
    folder = Path(directory)
    if not folder.is_dir():
        problem = "is not a directory" if folder.exists() else "does not exist"
        raise SpinhydroError(f"{folder} {problem}: give the directory that a run wrote")
    if not (folder / "input.ini").is_file():
        inside = sorted(path.parent for path in folder.glob("*/input.ini"))
        raise SpinhydroError(f"{folder} holds no run, because it has no input.ini"
                             + (f"; did you mean {inside[0]}?" if inside else ""))
    keys = Keys(_read_text(folder / "input.ini"), str(folder / "input.ini"))
    return Run(folder, keys, _read_history(folder / "history.csv"),
               _read_summary(folder / "summary.json"))


def _read_text(path: Path) -> str:
    try:
        return path.read_text(encoding="utf-8-sig", errors="replace")
    except OSError as error:
        raise SpinhydroError(f"cannot read {path}: {error.strerror}") from error


def _read_history(path: Path) -> dict[str, Array]:
    if not path.exists():
        return {}
    header, *lines = _read_text(path).split("\n")
    names = [name.strip() for name in header.split(",")]
    if names[0] != "t":
        raise SpinhydroError(f"{path} is not a history: its first column is not t")
    rows = []
    for number, line in enumerate(lines[:-1], start=2):  # a row with no newline is half written
        try:
            rows.append(np.array(line.split(","), dtype=float).reshape(len(names)))
        except ValueError as error:
            raise SpinhydroError(f"{path}:{number}: expected {len(names)} numbers") from error
    return dict(zip(names, np.reshape(rows, (len(rows), len(names))).T))


def _read_summary(path: Path) -> dict[str, Any]:
    if not path.exists():
        return {}
    try:
        summary = json.loads(_read_text(path))
    except json.JSONDecodeError as error:
        raise SpinhydroError(f"{path}:{error.lineno}: not JSON: {error.msg}") from error
    if not isinstance(summary, dict):
        raise SpinhydroError(f"{path} is not a run's summary")
    check_version(path, summary.get("format_version"))
    return summary
