"""A result's table, as Markdown for people and as CSV and JSON for programs."""
from __future__ import annotations

import csv
import json
import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Sequence

FORMAT_VERSION = 1


@dataclass(frozen=True)
class Column:
    name: str
    heading: str
    format: str = ""
    unit: float = 1  # the heading's, in those of the files

    def text(self, row: dict[str, Any]) -> str:
        value = row[self.name]
        if isinstance(value, float):
            return "–" if math.isnan(value) else format(value / self.unit, self.format)
        return format(value, self.format)


@dataclass(frozen=True)
class Table:
    kind: str
    caption: str
    columns: Sequence[Column]
    rows: Sequence[dict[str, Any]]

    def markdown(self) -> str:
        lines = [[column.heading for column in self.columns],
                 *([column.text(row) for column in self.columns] for row in self.rows)]
        widths = [max(3, *map(len, cells)) for cells in zip(*lines)]
        lines.insert(1, [":".rjust(width, "-") for width in widths])
        body = ["| " + " | ".join(map(str.rjust, line, widths)) + " |" for line in lines]
        return "\n".join([self.caption, "", *body, ""])

    def write(self, directory: Path) -> None:
        rows = [{name: None if value != value else value for name, value in row.items()}
                for row in self.rows]
        (directory / "scaling.md").write_text(self.markdown(), encoding="utf-8")
        (directory / "scaling.json").write_text(json.dumps(
            {"format_version": FORMAT_VERSION, "kind": self.kind, "caption": self.caption,
             "rows": rows}, indent=2) + "\n")
        with open(directory / "scaling.csv", "w", newline="", encoding="utf-8") as file:
            writer = csv.DictWriter(file, list(rows[0]))
            writer.writeheader()
            writer.writerows(rows)
