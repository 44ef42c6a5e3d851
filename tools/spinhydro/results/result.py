"""What every result has. A number that cannot be had is NaN."""
from __future__ import annotations

import json
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any, Callable, Mapping, Sequence, TypeVar

import numpy as np

from ..common import Array, PathLike, number
from ..display import Block, Displayed, drawn

Entries = Mapping[str, Any]
Labels = Callable[[int], Any]  # the user's label for a line of the data
Kind = TypeVar("Kind", bound="Result")


def column(rows: Sequence[Entries], name: str) -> Array:
    return np.array([number(row.get(name)) for row in rows])


def floats_of(kind: Any, entries: Entries) -> dict[str, Any]:
    """A dataclass's float fields, from the JSON entries of the same names."""
    return {each.name: number(entries.get(each.name)) for each in fields(kind)
            if str(each.type) == "float"}


@dataclass(frozen=True, repr=False, eq=False)
class Result(Displayed):
    """`result["name"]` is any entry of the program's JSON, and `json` is all of them."""

    json: dict[str, Any]
    notes: Sequence[str]  # what the program remarked, short of a warning

    @classmethod
    def of(cls: type[Kind], entries: dict[str, Any], notes: Sequence[str] = (),
           label: Labels = int) -> Kind:
        return cls(entries, notes, **floats_of(cls, entries), **cls._parts(entries, label))

    @classmethod
    def _parts(cls, entries: Entries, label: Labels) -> dict[str, Any]:
        """The fields that are not single numbers."""
        raise NotImplementedError

    def __getitem__(self, name: str) -> Any:
        return self.json[name]

    def __repr__(self) -> str:
        return str(self)

    @property
    def warnings(self) -> list[str]:
        return list(self.json.get("warnings", ()))

    def to_frame(self) -> Any:
        raise NotImplementedError

    def _remarks(self) -> list[str]:
        return [*super()._remarks(), *(f"note: {each}" for each in self.notes)]

    def _readings(self) -> Block:
        """How the program read each column that it used."""
        return Block((), [(each["role"], each["read_as"]) for each in self.json.get("columns", ())])

    def plot(self, path: PathLike | None = None) -> Any:
        """The figure that `spinhydro plot` draws, as Matplotlib's. It is saved at `path`."""
        from ..plots.results import FIGURES
        return drawn(lambda: FIGURES[self.json["format"]](self.json), path)

    def save(self, path: PathLike) -> None:
        """As JSON, for `load_result` and `spinhydro plot`."""
        Path(path).write_text(json.dumps(self.json, indent=1) + "\n", encoding="utf-8")
