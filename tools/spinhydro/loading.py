"""A run's directory: its input, history, summary and snapshots."""
from __future__ import annotations

import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Iterator, Sequence

import numpy as np

from .common import Array, PathLike, SpinhydroError, check_version, number, read_json, read_text
from .display import Block, Displayed, data_frame, drawn, measures
from .keys import Keys
from .snapshot import Snapshot, load_snapshot, snapshot_time

_SHOWN_IN_LAB = ("rate_per_s", "frequency_hz", "damping_per_s", "t_over_tf", "diffusion",
                 "viscosity")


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


@dataclass(frozen=True)
class Mode:
    """A collective mode's frequency and damping, in units of ω_x. NaN if the run has none."""

    omega: float
    damping: float


@dataclass(frozen=True, repr=False)
class Run(Displayed):
    """A run's directory. Its numbers are in code units, apart from those of `lab`."""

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
        numbers = {name: number(entries.get(name))
                   for name in ("rate", "rate_error", "reduced_rate", "one_over_e_time")}
        return Decay(window=(opens, closes), exponential=bool(entries.get("exponential")),
                     **numbers)

    @property
    def mode(self) -> Mode:
        entries = self.summary.get("mode") or {}
        return Mode(number(entries.get("omega")), number(entries.get("damping")))

    @property
    def lab(self) -> dict[str, Any]:
        """The results in the lab's units, such as `rate_per_s`. Empty without the lab keys."""
        return dict(self.summary.get("lab") or {})

    @property
    def warnings(self) -> list[str]:
        return list(self.summary.get("warnings", ()))

    def to_frame(self) -> Any:
        """The history as a DataFrame. With the lab keys it has `t_ms` too."""
        lab = {"t_ms": self.history["t"] * self.lab["time_unit_ms"]} \
            if self.history and self.lab else {}
        return data_frame({**self.history, **lab})

    def plot(self, path: PathLike | None = None, *, columns: Sequence[str] = (),
             lab: bool = True) -> Any:
        """The history: the decay or the mode, or else `columns`. Returns Matplotlib's figure."""
        from .plots.history import history_figure
        return drawn(lambda: history_figure([self], _names(columns), lab), path)

    def plot_fields(self, path: PathLike | None = None, *, fields: Sequence[str] = (),
                    time: float | None = None, lab: bool = True) -> Any:
        """Maps and profiles of `fields`, such as "P" or "w.rho", at the last snapshot or `time`."""
        from .plots.fields import fields_figure
        return drawn(lambda: fields_figure(self, _names(fields), time, lab), path)

    def _title(self) -> str:
        state = f"{self.summary['status']} at t = {self.summary['time']:.5g}" if self.summary \
            else "not finished"
        return f"Run of {self.input['model.kind']} from {self.input['init.kind']}, {state}"

    def _blocks(self) -> Sequence[Block]:
        rows = [*measures(self.summary.get("decay") or {},
                          ("rate", "reduced_rate", "one_over_e_time")).rows,
                *measures(self.summary.get("mode") or {}, ("omega", "damping")).rows,
                *measures(self.summary, ("diffusion",)).rows]
        lab = measures(self.lab, _SHOWN_IN_LAB, "lab.").rows
        return [Block((), [*rows, *lab, ("directory", str(self.directory))])]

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
    keys = Keys(read_text(folder / "input.ini"), str(folder / "input.ini"))
    return Run(folder, keys, _read_history(folder / "history.csv"),
               _read_summary(folder / "summary.json"))


def _names(given: Sequence[str]) -> Sequence[str]:
    return [given] if isinstance(given, str) else given


def _read_history(path: Path) -> dict[str, Array]:
    if not path.exists():
        return {}
    header, *lines = read_text(path).split("\n")
    names = [name.strip() for name in header.split(",")]
    if names[0] != "t":
        raise SpinhydroError(f"{path} is not a history: its first column is not t")
    rows = []
    for place, line in enumerate(lines[:-1], start=2):  # a row with no newline is half written
        try:
            rows.append(np.array(line.split(","), dtype=float).reshape(len(names)))
        except ValueError as error:
            raise SpinhydroError(f"{path}:{place}: expected {len(names)} numbers") from error
    return dict(zip(names, np.reshape(rows, (len(rows), len(names))).T))


def _read_summary(path: Path) -> dict[str, Any]:
    if not path.exists():
        return {}
    summary = read_json(path)
    if not isinstance(summary, dict):
        raise SpinhydroError(f"{path} is not a run's summary")
    check_version(path, summary.get("format_version"))
    return summary
