"""The command line of tools/models: one decay in each of the four models, over a range of traps."""
from __future__ import annotations

import argparse
import itertools
import math
import sys
from pathlib import Path
from typing import Any, Dict, NamedTuple, Sequence

from .. import style
from . import page
from ..common import SpinhydroError
from ..program import Job, launch_all
from ..loading import Decay

REFERENCE = "boltzmann"
MODELS = (REFERENCE, "ten_moment", "spin", "diffusion")
MEASURED = 11.3  # Sommer, Ku, Roati and Zwierlein, Nature 472, 201 (2011)
TEMPERATURE = 0.5  # a reduced rate depends on it only through the collision time

DEFINITIONS_HEADER = """\
/* Written by `make models-docs`. Reduced rates of a classical gas with D ~ 1/n, from the dipole
 * start, over the default window:
 * SH_CASE(lambda, tau(0) omega_perp, spin, ten_moment, diffusion, boltzmann, its error) */
"""


class Case(NamedTuple):
    trap_lambda: float
    beta_t: float

    @property
    def ease(self) -> float:
        """The Boltzmann model's cost falls as the square of this."""
        return self.trap_lambda * self.beta_t


Decays = Dict[Case, Dict[str, Decay]]  # and then by model


def _job(folder: Path, case: Case, model: str, precision: float) -> Job:
    return Job(folder / f"{model}.lambda={case.trap_lambda}.beta_t={case.beta_t}", {
        "model.kind": model, "model.linear": True, "trap.lambda": case.trap_lambda,
        "gas.e0_over_ef": 2 * TEMPERATURE, "gas.beta_t": case.beta_t, "output.snapshot_every": 0,
        "boltzmann.precision": precision if case.ease > 0.003 else min(2 * precision, 1)},
        overwrite=True)


def compute(cases: Sequence[Case], folder: Path, precision: float) -> Decays:
    """The slowest walks go first, so that no core waits at the end."""
    order = [(case, model) for model in MODELS
             for case in sorted(cases, key=lambda case: case.ease)]
    runs = launch_all(_job(folder, case, model, precision) for case, model in order)
    decays: Decays = {case: {} for case in cases}
    for (case, model), run in zip(order, runs):
        if not math.isfinite(run.decay.reduced_rate):
            raise SpinhydroError(f"{run.directory} has no decay rate")
        decays[case][model] = run.decay
    return decays


def table(decays: Decays) -> str:
    """In Markdown: each reduced rate, and in brackets its ratio to the Boltzmann equation's."""
    rows = [["λ", "β̄_T", *(f"`{model}`" for model in MODELS)], ["---"] * (2 + len(MODELS))]
    for case in sorted(decays, reverse=True):
        exact = decays[case][REFERENCE]
        rates = [decays[case][model].reduced_rate for model in MODELS[1:]]
        rows.append([f"{case.trap_lambda:g}", f"{case.beta_t:g}",
                     f"{exact.reduced_rate:.2f} ± {exact.reduced_rate_error:.2f}",
                     *(f"{rate:.2f} ({rate / exact.reduced_rate:.2f})" for rate in rates)])
    return "".join(f"| {' | '.join(row)} |\n" for row in rows)


def definitions(decays: Decays) -> str:
    """In C: the table from which `spinhydro infer` states each model's error."""
    lines = []
    for case, each in sorted(decays.items()):
        rates = ", ".join(f"{each[model].reduced_rate:.4g}"
                          for model in ("spin", "ten_moment", "diffusion", REFERENCE))
        lines.append(f"SH_CASE({case.trap_lambda:g}, {case.beta_t * math.sqrt(TEMPERATURE):.4g}, "
                     f"{rates}, {each[REFERENCE].reduced_rate_error:.2g})\n")
    return DEFINITIONS_HEADER + "".join(lines)


def _draw(axes: Any, positions: Sequence[float], decays: Sequence[dict[str, Decay]]) -> None:
    axes.axhline(MEASURED, color="0.75", linewidth=5, label=f"measured, {MEASURED}")
    for series, model in enumerate(MODELS):
        errors = [each[model].reduced_rate_error for each in decays] if model == REFERENCE else None
        axes.errorbar(positions, [each[model].reduced_rate for each in decays], errors,
                      label=style.plain(model), **{**style.points(series), **style.line(series)})
    axes.set(xscale="log", ylabel=r"$\Gamma_\mathrm{red} = \Gamma\, l_z^2/D(0)$")


def figure(decays: Decays, by_beta_t: Sequence[Case], by_lambda: Sequence[Case]) -> Any:
    """The upper row holds every rate. The lower one enlarges those near the measurement."""
    canvas, panels = style.figure(2, 2, panel=(5.4, 3.6))
    rates = [decay.reduced_rate for each in decays.values() for decay in each.values()]
    near = [MEASURED, *(each[model].reduced_rate for each in decays.values()
                        for model in MODELS[:2])]
    scans = (([case.beta_t for case in by_beta_t], by_beta_t, r"$\bar\beta_T$",
              rf"$\lambda$ = {by_beta_t[0].trap_lambda:g}"),
             ([case.trap_lambda for case in by_lambda], by_lambda,
              r"$\lambda = \omega_z/\omega_\perp$", rf"$\bar\beta_T$ = {by_lambda[0].beta_t:g}"))
    for whole, enlarged, (positions, cases, label, title) in zip(panels, panels[2:], scans):
        for axes in (whole, enlarged):
            _draw(axes, positions, [decays[case] for case in cases])
            style.plain_ticks(axes.xaxis)
        whole.set(title=title, yscale="log", ylim=(min(*rates, *near) / 1.3, max(rates) * 1.3))
        style.plain_ticks(whole.yaxis)
        enlarged.set(xlabel=label, ylim=(0.92 * min(near), 1.08 * max(near)))
    handles, labels = panels[0].get_legend_handles_labels()
    panels[1].legend(handles[::-1], labels[::-1], loc="upper right")
    return canvas


def _numbers(text: str) -> list[float]:
    try:
        numbers = [float(word) for word in text.split(",")]
    except ValueError:
        numbers = [math.nan]
    if not all(0 < number < math.inf for number in numbers):
        raise argparse.ArgumentTypeError(f"expected positive numbers, as in 0.1,0.2, not {text!r}")
    return numbers


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        description="Runs the decay of a small dipole in all four models, draws the reduced rate "
                    "against beta_t and against lambda in models.png, and prints it as a table.",
        formatter_class=argparse.ArgumentDefaultsHelpFormatter)
    parser.add_argument("-o", "--output", metavar="FOLDER", type=Path, default="runs/models",
                        help="for the figure, the table and the runs, which replace earlier ones")
    parser.add_argument("--beta-t", type=_numbers, default="0.05,0.025,0.1,0.2,0.4,0.8",
                        help="the values to scan; the scan of lambda uses the first")
    parser.add_argument("--lambda", dest="trap_lambda", metavar="LAMBDA", type=_numbers,
                        default="0.4,1,0.25,0.1,0.045",
                        help="the values to scan; the scan of beta_t uses the first")
    parser.add_argument("--precision", type=float, default=0.01,
                        help="of the Boltzmann rates; doubled where lambda beta_t <= 0.003, "
                             "because those take longest")
    parser.add_argument("--format", choices=("png", "pdf", "svg"), default="png",
                        help="of the figure")
    parser.add_argument("--refresh", metavar="SOURCES", type=Path,
                        help="run every pair of values, and rewrite docs/models.md's table, its "
                             "figure and src/infer/model_error.def in this source tree")
    return parser


def _compare(options: argparse.Namespace) -> None:
    by_beta_t = sorted({Case(options.trap_lambda[0], beta_t) for beta_t in options.beta_t})
    by_lambda = sorted({Case(ratio, options.beta_t[0]) for ratio in options.trap_lambda})
    drawn = {*by_beta_t, *by_lambda}
    every_pair = {Case(*pair) for pair in itertools.product(options.trap_lambda, options.beta_t)}
    cases = sorted(every_pair if options.refresh else drawn)
    print(f"{len(MODELS) * len(cases)} runs, in {options.output}", file=sys.stderr)
    decays = compute(cases, options.output, options.precision)
    shown = {case: decays[case] for case in drawn}
    canvas = figure(shown, by_beta_t, by_lambda)
    print(table(decays))
    (options.output / "models.md").write_text(table(decays), encoding="utf-8")
    print(style.save(canvas, options.output / f"models.{options.format}"))
    if options.refresh:
        (options.refresh / "src/infer/model_error.def").write_text(definitions(decays))
        page.write_figure(options.refresh / "docs/figures/models.png", canvas)
        page.write_table(options.refresh / "docs/models.md", table(shown))


def main(arguments: Sequence[str]) -> int:
    parser = _parser()
    try:
        _compare(parser.parse_args(arguments))
    except (SpinhydroError, OSError) as error:
        print(f"{parser.prog}: {error}", file=sys.stderr)
        return 1
    return 0
