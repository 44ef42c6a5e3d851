"""How a result shows itself: as text in a terminal, and as HTML in a notebook."""
from __future__ import annotations

import html
import importlib
import math
import re
from dataclasses import dataclass
from typing import Any, Callable, Mapping, Sequence

from .common import PathLike, SpinhydroError

MOST_ROWS = 30


@dataclass(frozen=True)
class Block:
    """One table of a display."""

    header: Sequence[str]
    rows: Sequence[Sequence[str]]

    def shown_rows(self) -> Sequence[Sequence[str]]:
        if len(self.rows) <= MOST_ROWS:
            return self.rows
        return [*self.rows[:MOST_ROWS // 2], ["..."] * len(self.rows[0]),
                *self.rows[-MOST_ROWS // 2:]]

    def text(self) -> str:
        rows = [*([self.header] if self.header else []), *self.shown_rows()]
        widths = [max(map(len, column)) for column in zip(*rows)]
        return "\n".join("  " + "  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)

    def html(self) -> str:
        def line(tag: str, cells: Sequence[str]) -> str:
            return "<tr>" + "".join(f'<{tag} style="text-align: left">{html.escape(cell)}</{tag}>'
                                    for cell in cells) + "</tr>"

        return (f"<table><thead>{line('th', self.header)}</thead><tbody>"
                + "".join(line("td", row) for row in self.shown_rows()) + "</tbody></table>")


class Displayed:
    """A title, some tables and the program's remarks."""

    def _title(self) -> str:
        raise NotImplementedError

    def _blocks(self) -> Sequence[Block]:
        raise NotImplementedError

    @property
    def warnings(self) -> list[str]:
        raise NotImplementedError

    def _remarks(self) -> list[str]:
        return [f"warning: {each}" for each in self.warnings]

    def __str__(self) -> str:
        tables = "\n\n".join(block.text() for block in self._blocks() if block.rows)
        return "\n".join([self._title(), tables, *self._remarks()])

    def _repr_html_(self) -> str:
        return "".join([f"<p><b>{html.escape(self._title())}</b></p>",
                        *(block.html() for block in self._blocks() if block.rows),
                        *(f"<p>{html.escape(each)}</p>" for each in self._remarks())])

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(str(self))


def measure(value: float | None, error: float | None = None) -> str:
    """5.80 ± 0.13: the error to two digits, and the value to the same place."""
    if value is None or math.isnan(value):
        return "unknown"
    if not error or not math.isfinite(error) or not math.isfinite(value):
        return f"{value:.5g}"
    place = math.floor(math.log10(float(f"{abs(error):.1e}"))) - 1
    size = math.floor(math.log10(max(abs(value), abs(error))))
    if size - place > 7:  # an error of round-off's size
        return f"{value:.8g} ± {error:.1g}"
    if -4 <= size < 6:
        return " ± ".join(f"{round(each, -place):.{max(-place, 0)}f}" for each in (value, error))
    digits = size - place
    return f"({value / 10 ** size:.{digits}f} ± {error / 10 ** size:.{digits}f})e{size}"


def error_name(name: str) -> str:
    """In the program's JSON the unit comes last: `rate_error`, but `rate_error_per_s`."""
    return re.sub(r"(_per_s|_hz)?$", r"_error\1", name, count=1)


def measures(entries: Mapping[str, Any], names: Sequence[str], prefix: str = "") -> Block:
    """Those of the names that have a value, each with its error."""
    return Block((), [(prefix + name, measure(entries[name], entries.get(error_name(name))))
                      for name in names if entries.get(name) is not None])


def data_frame(columns: Any, **options: Any) -> Any:
    try:
        pandas = importlib.import_module("pandas")
    except ImportError as error:
        raise SpinhydroError("to_frame() needs pandas: `pip install pandas`, `conda install "
                             "pandas` or `apt install python3-pandas`") from error
    return pandas.DataFrame(columns, **options)


def drawn(draw: Callable[[], Any], path: PathLike | None) -> Any:
    """The figure, saved if there is a path. The user's Matplotlib settings stay as they were."""
    import matplotlib

    from . import style
    with matplotlib.rc_context():
        figure = draw()
    if path is not None:
        style.save(figure, path)
    return figure
