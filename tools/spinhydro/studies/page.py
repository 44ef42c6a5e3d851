"""Refreshes the measured table and the figures of a page in docs."""
from __future__ import annotations

import io
import re
from pathlib import Path
from typing import Any

from PIL import Image  # type: ignore

from ..common import SpinhydroError

_TABLE = re.compile(r"(<!-- table: [^\n]* -->\n).*?(<!-- end of table -->\n)", re.DOTALL)


def write_table(page: Path, table: str) -> None:
    text, found = _TABLE.subn(lambda marks: f"{marks[1]}\n{table}\n{marks[2]}",
                              page.read_text(encoding="utf-8"), count=1)
    if not found:
        raise SpinhydroError(f"{page} has lost the comments that enclose its table")
    page.write_text(text, encoding="utf-8")


def write_figure(path: Path, canvas: Any) -> None:
    """With a small palette, since every version stays in the repository."""
    full = io.BytesIO()
    canvas.savefig(full, format="png", dpi=80)
    path.parent.mkdir(exist_ok=True)
    with Image.open(full) as image:
        small = image.convert("RGB").quantize(128, Image.Quantize.FASTOCTREE)
    small.save(path, optimize=True)
