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
_ISAS = ("avx512", "avx2", "portable")  # a processor that runs one runs the later ones too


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
    parser.add_argument("--baseline", type=Path, metavar="PROGRAM",
                        help="time another build of spinhydro too, such as an earlier version")
    parser.add_argument("--refresh", type=Path, metavar="DOCS", help="rewrite performance.md there")
    options = parser.parse_args(arguments)
    for grid, _, _ in options.peer:
        if grid not in _GRIDS:
            parser.error(f"--peer {grid}: the grids are box and trap")
    if options.baseline and not options.baseline.is_file():
        parser.error(f"--baseline {options.baseline}: there is no such program")
    return options


def _heading(options: argparse.Namespace, summary: dict[str, Any]) -> str:
    text = (f"Measured with spinhydro {summary['version']} on {processor_name()}, with "
            f"{summary['sweep']['isa']} unless a row says otherwise, in {options.rounds} rounds.")
    if options.baseline:
        earlier = cases.with_program(options.baseline, cases.box([8] * 3, 1))(options.output)
        text += f" The baseline is spinhydro {earlier.summary['version']}."
    return textwrap.fill(text, 100) + "\n"


def _sections(options: argparse.Namespace, figures: dict[str, Any]) -> Iterator[str]:
    scratch, ranks = options.output, min(2, available_cores())
    summary = cases.box([8] * 3, 1)(scratch).summary
    isa = summary["sweep"]["isa"]
    yield _heading(options, summary)
    peers = {f"{name}, {_GRIDS[grid]}": (_GRIDS[grid], Peer(command))
             for grid, name, command in options.peer}
    kernels = cases.against(options.baseline, _ISAS[_ISAS.index(isa):])
    rounds = Rounds({**{name: peer for name, (_, peer) in peers.items()}, **kernels,
                     **(cases.two_cores() if ranks == 2 else {}), **cases.sizes()},
                    options.rounds, scratch)
    yield report.kernels(rounds, kernels)
    if peers:
        yield report.peers(rounds, {name: grid for name, (grid, _) in peers.items()})
    yield report.speeds(rounds)
    yield report.cigars([answer for model in accuracy.MODELS
                         for answer in accuracy.cigar(model, ranks, options.baseline, scratch)],
                        ranks)
    machine = roofline.measure_machine(options.machine)
    figures["error"] = accuracy.figure({model: accuracy.refine(model, scratch)
                                        for model in accuracy.MODELS})
    yield report.memory({f"{cells}³": cases.whole_run(cells)(scratch) for cells in (96, 256)})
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
