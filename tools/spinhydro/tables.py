"""Arrays and DataFrames as the files that the program reads. It alone interprets them."""
from __future__ import annotations

import csv
import os
import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Mapping, Sequence

import numpy as np

from .common import InputError

_FIRST_LINE = 2  # of the data, below the header
_TIME_UNIT = re.compile(r"(_| *[(\[])([mµun]?s|min)[)\]]?$")
_LINES = re.compile(r"\b(lines?) (\d+(?:(?:, | and | to )\d+)*)")


def is_path(source: object) -> bool:
    return isinstance(source, (str, os.PathLike))


def is_table(source: Any) -> bool:
    return isinstance(source, Mapping) or hasattr(source, "columns") or np.ndim(source) == 2 \
        or bool(getattr(getattr(source, "dtype", None), "names", None))


@dataclass
class Table:
    """Columns in memory, by the user's own labels."""

    columns: dict[Any, Any] = field(default_factory=dict)
    index: Sequence[Any] | None = None  # pandas' labels of the rows

    @classmethod
    def of(cls, source: Any) -> Table:
        """From a DataFrame, a Series, a dictionary, a structured array or an array of rows."""
        if source is None or isinstance(source, Mapping):
            return cls(dict(source or {}))
        if hasattr(source, "iloc"):
            return cls._of_pandas(source)
        if names := getattr(source, "columns", None) or \
                getattr(getattr(source, "dtype", None), "names", None):
            return cls({name: source[name] for name in names})
        rows = np.asanyarray(source)
        if rows.ndim != 2:
            raise InputError(f"the data have the shape {rows.shape}: give a table with a row for "
                             "each shot, or the arrays x= and y=")
        return cls(dict(enumerate(rows.T)))

    @classmethod
    def _of_pandas(cls, source: Any) -> Table:
        """A Series' index is a column. So is a DataFrame's if it has a name, as after groupby."""
        index = list(source.index)
        if source.ndim == 1:
            return cls({source.index.name or "x": source.index, source.name or "y": source}, index)
        if not source.columns.is_unique:
            raise InputError("the data have two columns named "
                             f"{source.columns[source.columns.duplicated()][0]}")
        levels = {name: source.index.get_level_values(name) for name in source.index.names
                  if name is not None and name not in source.columns}
        return cls({**levels, **{name: source[name] for name in source.columns}}, index)

    def select(self, column: Any, name: str) -> str:
        """What the program calls `column`: a label, a position from 0, or new values, `name`."""
        if isinstance(column, (int, np.integer)) and column not in self.columns:
            if not -len(self.columns) <= column < len(self.columns):
                raise InputError(f"{name} = {column}, but the data have {len(self.columns)} "
                                 "columns, counted from 0")
            column = list(self.columns)[column]
        if isinstance(column, (str, int, np.integer)):
            return _heading(column, self.columns.get(column))
        label = own if isinstance(own := getattr(column, "name", None), str) else name
        while self.columns.setdefault(label, column) is not column:
            label = f"given_{label}"
        if self.index is None and hasattr(column, "iloc"):
            self.index = list(column.index)
        return _heading(label, column)

    def write(self, path: Path) -> Path:
        """As CSV, with every number to its last bit. A single value fills its column."""
        cells = {label: _cells(label, values) for label, values in self.columns.items()}
        lengths = {label: len(each) for label, each in cells.items()
                   if np.ndim(self.columns[label]) > 0}
        if len(set(lengths.values())) > 1:
            raise InputError("the columns differ in length: " + ", ".join(
                f"{label} has {length}" for label, length in lengths.items()))
        rows = max(lengths.values(), default=1)
        if not cells or not rows:
            raise InputError("there are no data")
        with path.open("w", newline="", encoding="utf-8", errors="replace") as file:
            csv.writer(file, quoting=csv.QUOTE_ALL).writerow(
                _heading(label, values) for label, values in self.columns.items())
            csv.writer(file).writerows(zip(*(each if label in lengths else each * rows
                                             for label, each in cells.items())))
        return path

    def row(self, line: int) -> Any:
        """The user's label for a line of the written file."""
        position = line - _FIRST_LINE
        return self.index[position] if self.index and 0 <= position < len(self.index) else position

    def reword(self, message: str, path: Path, name: str) -> str:
        """The user never saw the file, so a message on its lines is made one on the rows."""
        def place(found: re.Match[str]) -> str:
            line = int(found[1] or 0)
            return f"{name}, row {self.row(line)}" if line >= _FIRST_LINE else name

        def rows(found: re.Match[str]) -> str:
            return found[1].replace("line", "row") + " " + re.sub(
                r"\d+", lambda line: str(self.row(int(line[0]))), found[2])

        return re.sub(re.escape(str(path)) + r"(?::(\d+))?", place, _LINES.sub(rows, message))


def _heading(label: Any, values: Any) -> str:
    """With the unit of a pint or astropy array, or of time differences, which are written in s."""
    name = f"column_{label}" if isinstance(label, (int, float, np.number)) else str(label)
    unit = None if hasattr(values, "iloc") else \
        getattr(values, "unit", getattr(values, "units", None))
    kind = getattr(getattr(values, "dtype", None), "kind", "")
    if kind == "m":  # they carry their own unit, whatever the name says
        name = _TIME_UNIT.sub("", name)
    unit = {"m": "s", "M": None}.get(kind, unit)
    return " ".join(name.splitlines()) + (f" ({unit})" if unit is not None and str(unit) else "")


def _cells(label: Any, column: Any) -> list[str]:
    """A missing or masked value is NaN, which the program leaves out with a warning."""
    values = np.atleast_1d(np.asarray(getattr(column, "magnitude", column)
                                      if not hasattr(column, "iloc") else column))
    if values.ndim != 1:
        raise InputError(f"{label} has the shape {values.shape}, but a column has one dimension")
    if values.dtype.kind == "m":
        values = values / np.timedelta64(1, "s")
    plain = values.tolist() if values.dtype.kind in "fiu" else values
    masked = np.broadcast_to(column.mask if isinstance(column, np.ma.MaskedArray) else False,
                             values.shape)
    texts = (" ".join(str(value).splitlines()) for value in plain)
    return ["NaN" if hidden or text in ("None", "<NA>", "NaT") else text
            for text, hidden in zip(texts, masked)]
