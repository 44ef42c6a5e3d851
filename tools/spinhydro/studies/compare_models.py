"""The command line of tools/models: every model's decay rate beside the kinetic model's."""
from __future__ import annotations

import argparse
import itertools
import math
import sys
from pathlib import Path
from typing import Any, Dict, Iterable, Mapping, NamedTuple, Sequence

from .. import style
from . import compare_currents, page
from ..common import SpinhydroError
from ..program import Job, launch_all, query
from ..loading import Decay

REFERENCE = "kinetic"
FLUIDS = ("ten_moment", "spin", "diffusion")
SAMPLED = ("boltzmann", "dsmc")
MODELS = (REFERENCE, *SAMPLED, *FLUIDS)
PARTICLE_EASE = 0.075  # below this, `dsmc` takes minutes, and is left out
TEMPERATURE = 0.5  # a reduced rate depends on it only through the collision time
SONINE = 1.02636  # the true D over the lowest Sonine order, which is the beta_t of `boltzmann`

CIGAR = {"lab.atoms": 2e5, "lab.radial_hz": 500, "lab.axial_hz": 22.5, "gas.eos": "fermi"}
TWO_TERMS = {"lab.beta": 1.3, "lab.beta_t": 0.10579}
LAWS = ("bare", "two terms")


class Case(NamedTuple):
    """A classical gas with D ~ 1/n."""

    trap_lambda: float
    beta_t: float

    @property
    def ease(self) -> float:
        """The Boltzmann model's cost falls as the square of this."""
        return self.trap_lambda * self.beta_t


class ColdCase(NamedTuple):
    """The cigar, as a free Fermi gas."""

    law: str
    t_over_tf: float


Decays = Dict[Case, Dict[str, Decay]]  # and then by model
ColdDecays = Dict[ColdCase, Dict[str, Decay]]


def _job(folder: Path, model: str, name: str, keys: Mapping[str, object]) -> Job:
    return Job(folder / f"{model}.{name}", {"model.kind": model, "model.linear": model in FLUIDS,
                                            "output.snapshot_every": 0, **keys}, overwrite=True)


def _classical_job(folder: Path, case: Case, model: str, precision: float) -> Job:
    return _job(folder, model, f"lambda={case.trap_lambda}.beta_t={case.beta_t}", {
        "trap.lambda": case.trap_lambda, "gas.e0_over_ef": 2 * TEMPERATURE,
        "gas.beta_t": case.beta_t / (SONINE if model == "boltzmann" else 1),
        "boltzmann.precision": precision if case.ease > 0.003 else min(2 * precision, 1)})


def _decays(jobs: Iterable[Job]) -> list[Decay]:
    runs = launch_all(jobs)
    for run in runs:
        if not math.isfinite(run.decay.rate):
            raise SpinhydroError(f"{run.directory} has no decay rate")
    return [run.decay for run in runs]


def compute(cases: Sequence[Case], folder: Path, precision: float,
            models: Sequence[str] = MODELS) -> Decays:
    """The slowest walks go first, so that no core waits at the end."""
    order = [(case, model) for model in sorted(models, key=lambda name: name not in SAMPLED)
             for case in sorted(cases, key=lambda case: case.ease)
             if model != "dsmc" or case.ease >= PARTICLE_EASE]
    decays: Decays = {case: {} for case in cases}
    jobs = (_classical_job(folder, case, model, precision) for case, model in order)
    for (case, model), decay in zip(order, _decays(jobs)):
        decays[case][model] = decay
    return decays


def compute_cold(temperatures: Sequence[float], folder: Path) -> ColdDecays:
    """The fluid models have no collision integral, so they get the bare one's D as a table."""
    folder.mkdir(parents=True, exist_ok=True)
    bare = folder.absolute() / "bare.csv"
    query("transport", "gas.eos=fermi", "--range", f"{min(*temperatures, 0.05)}:1e4",
          "--table", bare)
    laws: dict[str, Mapping[str, object]] = dict(zip(LAWS, ({"gas.diffusion_table": bare},
                                                            TWO_TERMS)))
    decays: ColdDecays = {ColdCase(law, t_over_tf): {} for law in LAWS
                          for t_over_tf in sorted(temperatures, reverse=True)}
    order = list(itertools.product(decays, (REFERENCE, *FLUIDS)))
    jobs = (_job(folder, model, f"{case.law.replace(' ', '_')}.t_over_tf={case.t_over_tf}",
                 {**CIGAR, **laws[case.law], "lab.t_over_tf": case.t_over_tf})
            for case, model in order)
    for (case, model), decay in zip(order, _decays(jobs)):
        decays[case][model] = decay
    return decays


def _ratio(each: Mapping[str, Decay], model: str) -> float:
    return each[model].rate / each[REFERENCE].rate


def _markdown(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    return "".join(f"| {' | '.join(row)} |\n" for row in [headings, ["---"] * len(headings), *rows])


def _cell(each: Mapping[str, Decay], model: str) -> str:
    if model not in each:
        return ""
    if model not in SAMPLED:
        return f"{_ratio(each, model):#.3g}".rstrip(".")
    return f"{_ratio(each, model):.3f} ± {each[model].rate_error / each[REFERENCE].rate:.3f}"


def table(decays: Decays) -> str:
    """In Markdown: the kinetic model's reduced rate, and each other rate over it."""
    headings = ["λ", "β̄_T", f"Γ_red, `{REFERENCE}`", *(f"`{name}`" for name in MODELS[1:])]
    return _markdown(headings, (
        [f"{case.trap_lambda:g}", f"{case.beta_t:g}", f"{each[REFERENCE].reduced_rate:.2f}",
         *(_cell(each, model) for model in MODELS[1:])]
        for case, each in sorted(decays.items(), reverse=True)))


def cold_table(decays: ColdDecays) -> str:
    per_second = 2 * math.pi * 500
    return _markdown(["law", "T/T_F", f"Γ in 1/s, `{REFERENCE}`",
                      *(f"`{name}`" for name in FLUIDS)], (
        [case.law, f"{case.t_over_tf:g}", f"{per_second * each[REFERENCE].rate:.3f}",
         *(_cell(each, model) for model in FLUIDS)] for case, each in decays.items()))


def range_table(decays: Decays, cold: ColdDecays) -> str:
    """The least and the greatest ratio of each fluid model."""
    groups = {"dense classical cigars": [each for case, each in decays.items()
                                         if case.trap_lambda <= 0.4 and case.beta_t <= 0.2],
              f"all {len(decays)} classical cases": list(decays.values()),
              "the Fermi gas": list(cold.values())}
    return _markdown(["rate over `kinetic`", *(f"`{name}`" for name in FLUIDS)], (
        [name, *(" to ".join(_cell(pick(group, key=lambda each: _ratio(each, model)), model)
                             for pick in (min, max)) for model in FLUIDS)]
        for name, group in groups.items() if group))


def _draw(axes: Any, positions: Sequence[float], decays: Sequence[Mapping[str, Decay]],
          **look: Any) -> None:
    axes.axhline(1, label=REFERENCE, **style.line(0))
    for model, series in compare_currents.LOOKS.items():
        known = [(position, each) for position, each in zip(positions, decays) if model in each]
        if model == REFERENCE or not known:
            continue
        errors = [each[model].rate_error / each[REFERENCE].rate for _, each in known]
        joined = {} if model in SAMPLED else style.line(series)
        axes.errorbar([position for position, _ in known],
                      [_ratio(each, model) for _, each in known],
                      errors if model in SAMPLED else None, label=style.plain(model),
                      **{**style.points(series), **joined, **look})


def figure(decays: Decays, by_beta_t: Sequence[Case], by_lambda: Sequence[Case],
           cold: ColdDecays | None = None) -> Any:
    """The upper row holds every ratio. The lower one enlarges those near 1."""
    columns = 3 if cold else 2
    canvas, panels = style.figure(2, columns, panel=(4.7, 3.5))
    labels = ((r"$\bar\beta_T$", rf"classical, $\lambda$ = {by_beta_t[0].trap_lambda:g}"),
              (r"$\lambda = \omega_z/\omega_\perp$",
               rf"classical, $\bar\beta_T$ = {by_lambda[0].beta_t:g}"),
              ("$T/T_F$ at the centre", "Fermi cigar: bare ●, two terms ○"))
    for row in (panels[:columns], panels[columns:]):
        _draw(row[0], [case.beta_t for case in by_beta_t], [decays[case] for case in by_beta_t])
        _draw(row[1], [case.trap_lambda for case in by_lambda],
              [decays[case] for case in by_lambda])
        for law, fill in zip(LAWS, ("full", "none")) if cold else ():
            chosen = {case.t_over_tf: each for case, each in (cold or {}).items()
                      if case.law == law}
            _draw(row[2], list(chosen), list(chosen.values()), fillstyle=fill)
        row[0].set_ylabel("rate over the kinetic one")
    top = max(axes.get_ylim()[1] for axes in panels)
    for whole, enlarged, (label, title) in zip(panels, panels[columns:], labels):
        whole.set(title=title, xscale="log", yscale="log", ylim=(0.6, 1.3 * top))
        enlarged.set(xlabel=label, xscale="log", ylim=(0.72, 1.08))
        for axis in (whole.xaxis, whole.yaxis, enlarged.xaxis):
            style.plain_ticks(axis)
    panels[0].legend(loc="upper left", ncol=2, columnspacing=0.8)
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
        description="Runs the decay of a small dipole in each model, draws its rate over "
                    "the kinetic model's in models.png, and prints that as tables. currents.png "
                    "has their spin currents.",
        formatter_class=argparse.ArgumentDefaultsHelpFormatter)
    parser.add_argument("-o", "--output", metavar="FOLDER", type=Path, default="runs/models",
                        help="for the figures, the tables and the runs, which replace earlier ones")
    parser.add_argument("--beta-t", type=_numbers, default="0.05,0.025,0.1,0.2,0.4,0.8",
                        help="the values to scan; the scan of lambda uses the first")
    parser.add_argument("--lambda", dest="trap_lambda", metavar="LAMBDA", type=_numbers,
                        default="0.4,1,0.25,0.1,0.045",
                        help="the values to scan; the scan of beta_t uses the first")
    parser.add_argument("--t-over-tf", type=_numbers, default="3,1,0.5,0.3,0.15",
                        help="the values to scan in a cigar of fermions")
    parser.add_argument("--precision", type=float, default=0.01,
                        help="of the Monte Carlo rates; doubled where lambda beta_t <= 0.003, "
                             "because those take longest")
    parser.add_argument("--format", choices=("png", "pdf", "svg"), default="png",
                        help="of the figures")
    parser.add_argument("--refresh", metavar="SOURCES", type=Path,
                        help="run every pair of values, and rewrite the tables and the figures of "
                             "docs/models.md in this source tree")
    return parser


def _compare(options: argparse.Namespace) -> None:
    by_beta_t = sorted({Case(options.trap_lambda[0], beta_t) for beta_t in options.beta_t})
    by_lambda = sorted({Case(ratio, options.beta_t[0]) for ratio in options.trap_lambda})
    drawn = {*by_beta_t, *by_lambda}
    every_pair = {Case(*pair) for pair in itertools.product(options.trap_lambda, options.beta_t)}
    print(f"the runs go to {options.output}", file=sys.stderr)
    shown = compute(sorted(drawn), options.output, options.precision)
    others = compute(sorted(every_pair - drawn) if options.refresh else [], options.output,
                     options.precision, (REFERENCE, *FLUIDS))
    cold = compute_cold(options.t_over_tf, options.output)
    text = "\n".join([range_table({**shown, **others}, cold), table(shown), cold_table(cold)])
    print(text)
    (options.output / "models.md").write_text(text, encoding="utf-8")
    figures = {"models": figure(shown, by_beta_t, by_lambda, cold),
               "currents": compare_currents.figure(options.output)}
    for name, canvas in figures.items():
        print(style.save(canvas, options.output / f"{name}.{options.format}"))
        if options.refresh:
            page.write_figure(options.refresh / f"docs/figures/{name}.png", canvas)
    if options.refresh:
        page.write_table(options.refresh / "docs/models.md", text)


def main(arguments: Sequence[str]) -> int:
    parser = _parser()
    try:
        _compare(parser.parse_args(arguments))
    except (SpinhydroError, OSError) as error:
        print(f"{parser.prog}: {error}", file=sys.stderr)
        return 1
    return 0
