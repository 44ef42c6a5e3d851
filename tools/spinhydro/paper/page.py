"""Refreshes the table and the figures of docs/paper.md."""
from __future__ import annotations

import io
from pathlib import Path
from typing import Any

from PIL import Image  # type: ignore

from ..common import SpinhydroError

_OPENS, _CLOSES = "<!-- table: written by `make paper-docs` -->\n", "<!-- end of table -->\n"


def write_table(docs: Path, table: str) -> None:
    page = docs / "paper.md"
    head, opens, rest = page.read_text(encoding="utf-8").partition(_OPENS)
    _, closes, tail = rest.partition(_CLOSES)
    if not closes:
        raise SpinhydroError(f"{page} has lost the comments that enclose its table")
    page.write_text(f"{head}{opens}\n{table}\n{closes}{tail}", encoding="utf-8")


def write_figure(docs: Path, name: str, canvas: Any) -> None:
    """With a small palette, since every version stays in the repository."""
    full = io.BytesIO()
    canvas.savefig(full, format="png", dpi=80)
    (docs / "figures").mkdir(exist_ok=True)
    with Image.open(full) as image:
        small = image.convert("RGB").quantize(128, Image.Quantize.FASTOCTREE)
    small.save(docs / "figures" / f"paper_{name}.png", optimize=True)
