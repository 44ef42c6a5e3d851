"""What an answer costs: a real cigar from default settings, and error against time."""
from __future__ import annotations

import statistics
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Mapping, Sequence

from ... import style
from .cases import BASELINE, CIGAR, QUIET, with_program
from .timing import Case, Sample

MODELS = ("spin", "ten_moment")
_RADIAL_CELLS = (14, 20, 28, 40, 56)


@dataclass(frozen=True)
class Answer:
    name: str
    seconds: float
    error: float  # of the rate, relative


def _rate(sample: Sample) -> float:
    return float(sample.summary["decay"]["reduced_rate"])


def _converged(keys: Sequence[str], scratch: Path) -> float:
    """From the linear solver, which shares no kernel with the sweeps, extrapolated in its grid."""
    coarse, fine = (_rate(Case([*keys, QUIET, "model.linear=true", "linear.tolerance=1e-4",
                                f"linear.refinement={refinement}"])(scratch))
                    for refinement in (1, 2))
    return fine + (fine - coarse) / 3


def cigar(model: str, ranks: int, baseline: Path | None, scratch: Path) -> list[Answer]:
    """The whole command is timed, with its start-up and its output. The baseline, which may be much
    slower, runs once between the program's runs."""
    keys = (*CIGAR, f"model.kind={model}")
    case = Case(keys, ranks)
    samples = {model: [case(scratch)]}
    if baseline:
        samples[model + BASELINE] = [with_program(baseline, case)(scratch)]
    samples[model] += [case(scratch), case(scratch)]
    exact = _converged(keys, scratch)
    return [Answer(name, statistics.median(run.seconds for run in runs), _rate(runs[0]) / exact - 1)
            for name, runs in samples.items()]


def refine(model: str, scratch: Path) -> list[Answer]:
    keys = ("trap.lambda=0.4", "gas.beta_t=0.05", f"model.kind={model}")
    exact = _converged(keys, scratch)
    answers = []
    for cells in _RADIAL_CELLS:
        sample = Case([*keys, QUIET, f"grid.cells={cells} {2 * cells}"])(scratch)
        answers.append(Answer(f"{cells} × {2 * cells}", sample.summary["timing"]["total"],
                              _rate(sample) / exact - 1))
    return answers


def figure(series: Mapping[str, Sequence[Answer]]) -> Any:
    canvas, (axes,) = style.figure()
    for index, (model, answers) in enumerate(series.items()):
        spots = [(answer.seconds, 100 * abs(answer.error)) for answer in answers]
        axes.loglog(*zip(*spots), label=model, **{**style.points(index), **style.line(index)})
        for end, lift in ((0, 8), (-1, -16)):
            axes.annotate(answers[end].name, spots[end], (0, lift), textcoords="offset points",
                          ha="center", fontsize=10)
    axes.margins(0.12)
    axes.set(xlabel="seconds in the time loop, on one core", ylabel="error of the rate (%)")
    style.plain_ticks(axes.xaxis)
    style.plain_ticks(axes.yaxis)
    axes.legend()
    return canvas
