"""What `shots` returns."""
from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Sequence

import numpy as np

from ..common import Array
from ..display import Block, data_frame, measure
from .result import Entries, Labels, Result, column


@dataclass(frozen=True, repr=False, eq=False)
class Shots(Result):
    """Synthetic measurements. `fit` and `infer` take them as their data."""

    columns: dict[str, Any]  # the scanned key, `hold_ms`, `separation_um` or `width_um`, `error`
    quantity: str  # "diffusion" or "viscosity"
    truth: Array  # its value at the centre, for each curve

    @classmethod
    def _parts(cls, entries: Entries, label: Labels) -> dict[str, Any]:
        rows = entries["rows"]
        counts = [len(row["y"]) for row in rows]
        columns = {"hold_ms": np.concatenate([row["hold_ms"] for row in rows]),
                   entries["y_name"]: np.concatenate([row["y"] for row in rows])}
        if "scan" in entries:
            scanned = np.repeat([row["scanned"] for row in rows], counts)
            columns = {entries["scan"]: _numbers_if_possible(scanned), **columns}
        if rows[0]["error"]:
            columns["error"] = np.repeat(column(rows, "error"), counts)
        return {"columns": columns, "quantity": entries["quantity"],
                "truth": column(rows, entries["quantity"])}

    def __getitem__(self, name: str) -> Any:
        return self.columns[name] if name in self.columns else self.json[name]

    def to_frame(self) -> Any:
        """A row for each shot."""
        return data_frame(self.columns)

    def _title(self) -> str:
        return f"Synthetic shots of {self['y_name']}, from the model {self['model']}"

    def _blocks(self) -> Sequence[Block]:
        return [Block(("T/T_F", f"true {self.quantity}", "shots", "until (ms)", "noise (µm)"),
                      [[measure(each) for each in (row["t_over_tf"], truth, len(row["y"]),
                                                   max(row["hold_ms"]), row["error"])]
                       for row, truth in zip(self["rows"], self.truth)])]


def _numbers_if_possible(texts: Any) -> Any:
    """A scan may be over the species too."""
    try:
        return texts.astype(float)
    except ValueError:
        return texts
