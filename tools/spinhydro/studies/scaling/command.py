"""The command line of tools/scaling."""
from __future__ import annotations

import argparse
import math
import platform
import re
import shutil
import sys
import textwrap
from contextlib import suppress
from pathlib import Path
from typing import Any, Sequence

from ... import style
from ...common import SpinhydroError
from ...program import find_program
from . import figures, projection, series
from .launcher import Launcher, default_ranks
from .measure import Bench, Case, RunFailed, Timing
from .table import Table

BOX = {"strong": [96] * 3, "weak": [64] * 3}


def positive_count(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"'{text}' is not a whole number above 0")
    return int(text)


def _particles(text: str) -> int:
    return max(1, round(_amount(text)))


def _amount(text: str) -> float:
    with suppress(ValueError):
        if 0 < float(text) < math.inf:
            return float(text)
    raise argparse.ArgumentTypeError(f"'{text}' is not a number above 0")


def _parser() -> argparse.ArgumentParser:
    shared = argparse.ArgumentParser(add_help=False)
    shared.add_argument("-o", "--output", metavar="DIR", type=Path,
                        help="where to write; runs/scaling/KIND")
    shared.add_argument("--steps", type=positive_count, default=60, help="of each run; %(default)s")
    shared.add_argument("--repeats", type=positive_count, default=3,
                        help="runs of each case, of which the median counts; %(default)s")
    shared.add_argument("--launcher", help="a command that takes -n RANKS; $MPIRUN or mpirun")
    shared.add_argument("--program", help="the spinhydro to time")
    shared.add_argument("--overwrite", action="store_true", help="replace the results in DIR")
    parser = argparse.ArgumentParser(
        description="Times the program on several numbers of ranks, and writes a table and a plot. "
                    "Words of the form section.key=value are passed on to every run.")
    kinds = parser.add_subparsers(dest="kind", metavar="KIND", required=True)
    for kind, about, cells in [("strong", "one grid on more and more ranks", "the whole grid"),
                               ("weak", "the same cells for each rank", "each rank's block")]:
        own = kinds.add_parser(kind, parents=[shared], help=about)
        own.add_argument("--ranks", type=positive_count, nargs="+", metavar="N",
                         help="powers of two, up to all the cores or the Slurm job's tasks")
        size = own.add_mutually_exclusive_group()
        size.add_argument("--cells", type=positive_count, nargs="+", metavar="N",
                          help=f"{cells}; {BOX[kind][0]} on each of the box's three axes")
        size.add_argument("--particles", type=_particles, metavar="N",
                          help="time model.kind = dsmc, on clouds in a trap, with so many "
                               + ("in all" if kind == "strong" else "for each rank"))
        own.add_argument("--input", type=Path, help="a problem to time in place of the box")
    own = kinds.add_parser("project", parents=[shared],
                           help="project costs measured on two ranks to 4,096")
    own.add_argument("--blocks", type=positive_count, nargs="+", metavar="N", default=[96, 48, 24],
                     help="sides of a rank's cube of cells; 96 48 24")
    own.add_argument("--latency", type=_amount, default=2, help="in microseconds; %(default)s")
    own.add_argument("--bandwidth", type=_amount, default=25,
                     help="out of each node, in GB/s; %(default)s")
    own.add_argument("--node-ranks", type=positive_count, default=64,
                     help="ranks a node; %(default)s")
    own.set_defaults(input=None)
    return parser


def processor_name() -> str:
    with suppress(OSError):
        found = re.search(r"^model name\s*: (.*)", Path("/proc/cpuinfo").read_text(), re.M)
        if found:
            return found[1]
    return platform.machine()


def _method(bench: Bench, timings: Sequence[Timing]) -> str:
    summary = timings[0].summary
    own = "two clouds in a trap" if timings[0].case.particles else "a blob in a box"
    problem = " ".join([str(bench.input or own), *bench.keys])
    isa = f" with {summary['sweep']['isa']}" if "sweep" in summary else ""
    crowded = bench.launcher.is_crowded(max(timing.case.ranks for timing in timings))
    return (f"{problem}, model {summary['model']}, spinhydro {summary['version']}, on "
            f"{processor_name()}{isa}; the median of {bench.repeats} runs of "
            f"{summary['timing']['steps']} steps."
            + " There were more processes than cores, so these times mean little." * crowded)


def _case(options: argparse.Namespace, ranks: int) -> Case:
    weak = options.kind == "weak"
    if options.particles:
        return Case(ranks, [], particles=options.particles * (ranks if weak else 1))
    if "model.kind=dsmc" in options.keys:
        raise SpinhydroError("model.kind=dsmc is sized by its particles: use --particles")
    cells = options.cells or ([] if options.input else BOX[options.kind])
    if weak and not cells:
        raise SpinhydroError("a weak series of --input needs --cells, each rank's block, or "
                             "--particles")
    return series.weak_case(ranks, cells) if weak else Case(ranks, cells)


def _series(options: argparse.Namespace, bench: Bench) -> tuple[Table, Any]:
    timings = bench.measure([_case(options, ranks)
                             for ranks in sorted(set(options.ranks or default_ranks()))])
    caption = f"Measured {options.kind} scaling: {_method(bench, timings)}"
    table = Table(options.kind, textwrap.fill(caption, 100), series.columns(timings[0].unit),
                  series.rows(timings))
    return table, figures.series_figure(table)


def _projection(options: argparse.Namespace, bench: Bench) -> tuple[Table, Any]:
    blocks = sorted(set(options.blocks), reverse=True)
    network = projection.Network(options.latency * 1e-6, options.bandwidth * 1e9,
                                 options.node_ranks)
    serial, *rings = bench.measure([Case(1, [blocks[0]] * 3, ["grid.boundary=periodic"]),
                                    *(case for side in blocks for case in projection.cases(side))])
    rows = [projection.project(block, rings[3 * index:3 * index + 3], side**3, network,
                               serial.speed)
            for index, block in enumerate(blocks) for side in projection.SIDES]
    caption = (f"**A projection, not a measurement.** Times are in ms a step. The network is "
               f"assumed: {options.latency:g} µs, and {options.bandwidth:g} GB/s out of each "
               f"node of {options.node_ranks} ranks. Efficiency is against one rank on "
               f"{blocks[0]}³. Costs were measured on two ranks: {_method(bench, rings)}")
    table = Table("projection", textwrap.fill(caption, 100), projection.COLUMNS, rows)
    return table, figures.projection_figure(table)


def _bench(options: argparse.Namespace, keys: Sequence[str]) -> Bench:
    directory = options.output or Path("runs/scaling", options.kind)
    if (directory / "scaling.json").exists() and not options.overwrite:
        raise SpinhydroError(f"{directory} already holds results: use --overwrite, or another -o")
    for key in keys:
        if key.partition("=")[0] in ("grid.cells", "time.max_steps"):
            raise SpinhydroError(f"{key}: the series sets this key; use --cells or --steps")
    program = shutil.which(options.program) if options.program else find_program()
    if not program:
        raise SpinhydroError(f"--program {options.program} is not a program")
    return Bench(Path(program).absolute(), Launcher(options.launcher), directory.absolute(),
                 options.input, keys, options.steps, options.repeats)


def main(arguments: Sequence[str]) -> int:
    """Returns the exit status: 2 for bad input, and 1 for any other failure."""
    keys = [word for word in arguments if re.match(r"[a-z_]+\.[a-z0-9_]+=", word)]
    parser = _parser()
    options = parser.parse_args([word for word in arguments if word not in keys])
    options.keys = keys
    try:
        bench = _bench(options, keys)
        table, figure = (_projection if options.kind == "project" else _series)(options, bench)
        print(table.markdown())
        table.write(bench.directory)
        print(style.save(figure, bench.directory / "scaling.png", dpi=80))
    except (SpinhydroError, RunFailed, OSError) as error:
        print(f"{parser.prog}: {error}", file=sys.stderr)
        return 2 if isinstance(error, SpinhydroError) else getattr(error, "status", 1)
    return 0
