"""The command line of tools/dsmc."""
from __future__ import annotations

import argparse
import sys
from pathlib import Path
from typing import Sequence

from ...common import SpinhydroError
from . import amplitude, bounce, paper, speed, swing


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description="Makes the figures and tables of docs/dsmc.md.")
    parts = parser.add_subparsers(dest="part", metavar="PART", required=True)
    for module in bounce, paper, amplitude, swing, speed:
        name = module.__name__.rpartition(".")[2]
        own = parts.add_parser(name, help=module.__doc__, description=module.__doc__)
        own.add_argument("-o", "--output", metavar="DIR", type=Path,
                         default=Path("runs/dsmc", name), help="where to write; %(default)s")
        own.add_argument("--effort", type=float, default=1, metavar="FACTOR",
                         help="multiplies the particles, and with them the cost; %(default)s")
        own.set_defaults(make=module.make)
        if module is speed:
            own.add_argument("--repeats", type=int, default=3, help="of each case; %(default)s")
            own.add_argument("--sparta", nargs=2, type=Path, metavar=("PROGRAM", "BENCH"),
                             help="also time this build of SPARTA, on its own folder bench")
    return parser


def main(arguments: Sequence[str]) -> int:
    parser = _parser()
    options = parser.parse_args(arguments)
    if not options.effort > 0:
        parser.error("--effort must be above 0")
    try:
        options.output.mkdir(parents=True, exist_ok=True)
        options.make(options)
    except (SpinhydroError, OSError) as error:
        print(f"{parser.prog}: {error}", file=sys.stderr)
        return 1
    return 0
