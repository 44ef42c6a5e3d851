"""The command line of tools/paper."""
from __future__ import annotations

import argparse
import sys
import time
from functools import partial
from pathlib import Path
from typing import Callable, Mapping, Sequence

from ... import style
from ...common import SpinhydroError
from .. import page
from . import table
from .box import Box
from .corona import Corona
from .decay import ConstantDecay, KineticDecay
from .drawing import compose
from .modes import Modes
from .runner import PAPER_SPACING, Runner
from .scales import Scales
from .sloshing import Sloshing
from .study import Panel, Study
from .temperature import Temperature

# The middle grid is not drawn: it shows how far the finest has converged.
_FOLDERS = {PAPER_SPACING: "paper_spacing", 0.1: None, 0.05: "converged"}

# These take each spacing in turn, and the others choose their own grids.
_ON_EACH_GRID = (Box, Sloshing, ConstantDecay, KineticDecay, Corona)
_STUDIES: Sequence[Callable[[Runner], Study]] = (Scales, Modes, *_ON_EACH_GRID, Temperature)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        description="Repeats every calculation of the paper, on its grid spacing and on converged "
                    "grids. Writes the figures, and a table of its numbers beside ours.")
    parser.add_argument("-o", "--output", metavar="FOLDER", type=Path, default=Path("runs/paper"),
                        help="where to write, replacing an earlier reproduction; runs/paper")
    parser.add_argument("--format", choices=("png", "pdf", "svg"), action="append",
                        help="of the figures; may be repeated; png and pdf")
    scope = parser.add_mutually_exclusive_group()
    scope.add_argument("--quick", action="store_true", help="only the paper's spacing")
    scope.add_argument("--docs", metavar="FOLDER", type=Path,
                       help="also refresh paper.md and its figures in this folder")
    return parser


def _overview(figures: Mapping[str, Sequence[Panel]]) -> Sequence[Panel]:
    return [figures["5_sloshing"][0], figures["8_decay_kinetic"][1]]


def _draw(figures: Mapping[str, Sequence[Panel]], folder: Path, formats: Sequence[str],
          docs: Path | None) -> None:
    for name, panels in {**figures, "overview": _overview(figures)}.items():
        canvas = compose(panels)
        for suffix in formats:
            style.save(canvas, folder / f"figure_{name}.{suffix}")
        if docs:
            page.write_figure(docs / "figures" / f"paper_{name}.png", canvas)


def _reproduce(options: argparse.Namespace, say: Callable[[str], None]) -> list[table.Row]:
    spacings = [PAPER_SPACING] if options.quick else list(_FOLDERS)
    runs = options.output / "runs"
    figures: dict[float, dict[str, Sequence[Panel]]] = {spacing: {} for spacing in spacings}
    rows = []
    for make in _STUDIES:
        say(f"running {make.__name__}")
        if make in _ON_EACH_GRID:
            studies = {each: make(Runner(runs / f"spacing_{each}", each)) for each in spacings}
            rows += table.rows({each: study.claims() for each, study in studies.items()})
        else:
            studies = dict.fromkeys(spacings, make(Runner(runs / "own_grids")))
            rows += [table.Row(claim, {}) for claim in studies[PAPER_SPACING].claims()]
        for spacing, study in studies.items():
            figures[spacing].update(study.figures())
    for spacing in spacings:
        if folder := _FOLDERS[spacing]:
            say(f"drawing {options.output / folder}")
            _draw(figures[spacing], options.output / folder, options.format or ("png", "pdf"),
                  options.docs if spacing == min(spacings) else None)
    return table.in_the_papers_order(rows)


def _report(rows: Sequence[table.Row], options: argparse.Namespace) -> None:
    text = table.markdown(rows)
    (options.output / "numbers.md").write_text(text, encoding="utf-8")
    (options.output / "numbers.json").write_text(table.to_json(rows), encoding="utf-8")
    if options.docs:
        page.write_table(options.docs / "paper.md", text)
    agreeing = sum(row.claim.agrees for row in rows)
    print(f"{agreeing} of {len(rows)} numbers agree with the paper. {options.output}/numbers.md "
          "has them all, and says why the others differ.")


def _say(start: float, text: str) -> None:
    print(f"{time.monotonic() - start:4.0f} s  {text}", file=sys.stderr, flush=True)


def main(arguments: Sequence[str]) -> int:
    """Returns the exit status: 1 if a run fails, or a number differs for no known reason."""
    parser = _parser()
    options = parser.parse_args(arguments)
    say = partial(_say, time.monotonic())
    try:
        rows = _reproduce(options, say)
        _report(rows, options)
    except (SpinhydroError, OSError) as error:
        print(f"{parser.prog}: {error}", file=sys.stderr)
        return 1
    say("done")
    surprises = [row.claim for row in rows if row.unexplained]
    for claim in surprises:
        wanted = claim.expected.value if claim.expected else claim.paper
        print(f"{parser.prog}: {claim.place}, {claim.quantity}: {claim.ours:.5g} differs from "
              f"{wanted:g} for no known reason", file=sys.stderr)
    return 1 if surprises else 0
