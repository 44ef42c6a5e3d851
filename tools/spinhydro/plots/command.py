"""The command line of `spinhydro plot` and tools/plot. src/cli/plot.c lists its options too."""
from __future__ import annotations

import argparse
import json
import sys
from pathlib import Path
from typing import Iterator, Sequence

from .. import style
from ..common import SpinhydroError
from .fields import fields_figure
from .history import history_figure
from .results import result_figure
from ..loading import load


def _names(text: str) -> list[str]:
    return text.replace(",", " ").split()


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="spinhydro plot",
        description="Draws each run's history.png and, if it has snapshots, fields.png. Several "
                    "runs are also overlaid in comparison.png. A NAME.json that another command "
                    "saved is drawn as NAME.png. Prints the files' paths.")
    parser.add_argument("paths", metavar="PATH", type=Path, nargs="+",
                        help="a run's directory, or a result saved with -o")
    parser.add_argument("-o", "--output", metavar="FOLDER", type=Path,
                        help="where to write; by default each run's own directory, and the first "
                             "one's for the comparison")
    parser.add_argument("--format", choices=("png", "pdf", "svg"), default="png")
    parser.add_argument("--time", type=float,
                        help="map the snapshot nearest to this time, in code units, not the last")
    parser.add_argument("--fields", type=_names, default=[], metavar="M,P,w.rho",
                        help="the fields to draw")
    parser.add_argument("--columns", type=_names, default=[], metavar="r2,max_speed",
                        help="the columns of the history to draw")
    parser.add_argument("--code-units", dest="lab", action="store_false",
                        help="even if the runs have lab units")
    parser.add_argument("--json", action="store_true",
                        help='print the paths as one JSON object, {"files": [...]}')
    return parser


def _draw(options: argparse.Namespace) -> Iterator[Path]:
    results = [path for path in options.paths
               if path.suffix.lower() == ".json" and not path.is_dir()]
    for path in results:
        yield style.save(result_figure(path),
                         (options.output or path.parent) / f"{path.stem}.{options.format}")
    runs = [load(path) for path in options.paths if path not in results]
    several = len(runs) > 1
    if several:
        yield style.save(history_figure(runs, options.columns, options.lab),
                         (options.output or runs[0].directory) / f"comparison.{options.format}")
    for number, run in enumerate(runs, start=1):
        folder = options.output or run.directory
        ending = (f".{number}" if several and options.output else "") + f".{options.format}"
        columns = [name for name in options.columns if name in run.history or not several]
        yield style.save(history_figure([run], columns, options.lab), folder / f"history{ending}")
        if run.snapshot_paths or (not several and (options.fields or options.time is not None)):
            yield style.save(fields_figure(run, options.fields, options.time, options.lab),
                             folder / f"fields{ending}")


def main(arguments: Sequence[str]) -> int:
    """Returns the exit status: 2 for what cannot be read, and 1 for what cannot be written."""
    parser = _parser()
    options = parser.parse_intermixed_args(arguments)
    try:
        if options.json:
            print(json.dumps({"files": [*map(str, _draw(options))]}))
        else:
            for path in _draw(options):
                print(path, flush=True)
    except KeyboardInterrupt:
        return 130
    except SpinhydroError as error:
        print(f"{parser.prog}: {error}", file=sys.stderr)
        return 2
    except OSError as error:
        print(f"{parser.prog}: {error}; choose another folder with -o", file=sys.stderr)
        return 1
    return 0
