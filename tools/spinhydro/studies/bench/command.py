"""`make bench`."""
from __future__ import annotations

import argparse
import sys
import textwrap
from pathlib import Path
from typing import Any, Iterator, Sequence

from ... import style
from .. import page
from ...common import SpinhydroError
from ...program import available_cores
from ..scaling.command import positive_count, processor_name
from . import accuracy, cases, report, roofline
from .timing import Peer, Rounds

_GRIDS = {"box": cases.BOX, "trap": cases.TRAP}


def _options(arguments: Sequence[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="bench", description="Needs a machine that is idle.")
    parser.add_argument("--machine", type=Path, required=True, help="the built machine.c")
    parser.add_argument("-o", "--output", type=Path, default=Path("runs/bench"),
                        help="where the tables and plots go; %(default)s")
    parser.add_argument("--rounds", type=positive_count, default=3, help="%(default)s")
    parser.add_argument("--peer", nargs=3, action="append", default=[],
                        metavar=("box|trap", "NAME", "COMMAND"),
                        help="time another code too; COMMAND's last word of output is its "
                             "cell-steps a second")
    parser.add_argument("--refresh", type=Path, metavar="DOCS", help="rewrite performance.md there")
    options = parser.parse_args(arguments)
    for grid, _, _ in options.peer:
        if grid not in _GRIDS:
            parser.error(f"--peer {grid}: the grids are box and trap")
    return options


def _sections(options: argparse.Namespace, figures: dict[str, Any]) -> Iterator[str]:
    scratch, ranks = options.output, min(2, available_cores())
    memory = {f"{cells}³": cases.whole_run(cells)(scratch) for cells in (96, 256)}
    summary = memory[cases.BOX].summary
    isa = summary["sweep"]["isa"]
    yield textwrap.fill(f"Measured with spinhydro {summary['version']} on {processor_name()}, "
                        f"with {isa}, in {options.rounds} rounds.", 100) + "\n"
    peers = {f"{name}, {_GRIDS[grid]}": (_GRIDS[grid], Peer(command))
             for grid, name, command in options.peer}
    rounds = Rounds({**cases.one_core(isa), **(cases.two_cores() if ranks == 2 else {}),
                     **{name: peer for name, (_, peer) in peers.items()}}, options.rounds, scratch)
    yield report.speeds(rounds)
    if peers:
        yield report.peers(rounds, {name: grid for name, (grid, _) in peers.items()})
    yield report.memory(memory)
    yield report.cigars([accuracy.cigar(model, ranks, scratch) for model in accuracy.MODELS], ranks)
    figures["error"] = accuracy.figure({model: accuracy.refine(model, scratch)
                                        for model in accuracy.MODELS})
    machine = roofline.measure_machine(options.machine)
    points = roofline.locate(rounds, scratch) if isa != "portable" else []
    figures["roofline"] = roofline.figure(machine, points)
    yield report.shares(machine, points)


def _bench(options: argparse.Namespace) -> None:
    options.output.mkdir(parents=True, exist_ok=True)
    figures: dict[str, Any] = {}
    sections = []
    for section in _sections(options, figures):
        print(section, flush=True)
        sections.append(section)
    (options.output / "bench.md").write_text("\n".join(sections), encoding="utf-8")
    for name, canvas in figures.items():
        print("wrote", style.save(canvas, options.output / f"{name}.png"))
        if options.refresh:
            page.write_figure(options.refresh / "figures" / f"bench_{name}.png", canvas)
    if options.refresh:
        page.write_table(options.refresh / "performance.md", "\n".join(sections))


def main(arguments: Sequence[str]) -> int:
    try:
        _bench(_options(arguments))
    except (SpinhydroError, OSError) as error:
        print(f"bench: {error}", file=sys.stderr)
        return 1
    return 0
