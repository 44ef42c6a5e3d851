"""The part of `make bench` that times the kinetic model, beside the linear ten-moment one."""
from __future__ import annotations

import argparse
import statistics
import subprocess
import sys
from pathlib import Path
from typing import Sequence

from ..common import SpinhydroError
from ..program import mpi_environment
from . import page
from .bench.timing import Case, Rounds

COLD = ("gas.eos=fermi", "lab.t_over_tf=0.3")
CIGAR = (*COLD, "lab.atoms=2e5", "lab.radial_hz=500", "lab.axial_hz=22.5")
TRIAXIAL = (*COLD, "lab.atoms=1e5", "lab.x_hz=700", "lab.y_hz=300", "lab.axial_hz=60")
YARDSTICK = "linear `ten_moment`, the cigar"
CLOUDS = {"the cigar": CIGAR, "the cigar at T/T_F = 0.05": (*CIGAR, "lab.t_over_tf=0.05"),
          "a triaxial cloud": TRIAXIAL}


def _prediction_seconds(program: Path, keys: Sequence[str]) -> float:
    """The first line of the program's output includes the preparation, and is left out."""
    factors = [str(1.1 ** power) for power in range(-10, 11)]
    done = subprocess.run([str(program), *keys, "--", *factors], capture_output=True, text=True,
                          env=mpi_environment(), check=False)
    if done.returncode != 0:
        raise SpinhydroError(f"{program} failed: {done.stderr.strip()}")
    return statistics.median(float(line.split()[1]) for line in done.stdout.splitlines()[1:])


def table(predictions: Path, count: int, scratch: Path) -> str:
    """In Markdown: whole runs from launch to exit, and further predictions for the same cloud."""
    cases = {YARDSTICK: Case(("model.kind=ten_moment", "model.linear=true", *CIGAR)),
             **{f"`kinetic`, {name}": Case(("model.kind=kinetic", *keys))
                for name, keys in CLOUDS.items()}}
    samples = Rounds(cases, count, scratch).samples
    further = ["", *(f"{1e3 * _prediction_seconds(predictions, keys):.1f}"
                     for keys in CLOUDS.values())]
    rows = [["run", "seconds", "over `ten_moment`", "peak MB", "a further prediction, ms"],
            ["---"] * 5]
    for (name, runs), milliseconds in zip(samples.items(), further):
        ratios = [run.seconds / other.seconds for run, other in zip(runs, samples[YARDSTICK])]
        rows.append([name, f"{statistics.median(run.seconds for run in runs):.2f}",
                     f"{statistics.median(ratios):.2f}",
                     f"{max(run.peak_bytes for run in runs) / 1e6:.0f}", milliseconds])
    return "".join(f"| {' | '.join(row)} |\n" for row in rows)


def main(arguments: Sequence[str]) -> int:
    parser = argparse.ArgumentParser(prog="kinetic_speed", description=__doc__)
    parser.add_argument("predictions", type=Path, help="the built kinetic_predictions.c")
    parser.add_argument("-o", "--output", type=Path, default=Path("runs/bench"))
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--refresh", type=Path, metavar="DOCS", help="rewrite kinetic.md there")
    options = parser.parse_args(arguments)
    try:
        options.output.mkdir(parents=True, exist_ok=True)
        text = table(options.predictions, max(options.rounds, 1), options.output)
        print(text)
        (options.output / "kinetic.md").write_text(text, encoding="utf-8")
        if options.refresh:
            page.write_table(options.refresh / "kinetic.md", text)
    except (SpinhydroError, OSError) as error:
        print(f"{parser.prog}: {error}", file=sys.stderr)
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
