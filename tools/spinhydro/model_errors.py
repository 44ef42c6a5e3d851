"""Measures the table from which `spinhydro infer` states each model's known error."""
from __future__ import annotations

import math
import tempfile
from pathlib import Path

from .common import PathLike
from .program import Job, launch_all

MODELS = ("spin", "ten_moment", "diffusion", "boltzmann")  # in the order of model.kind's words
LAMBDAS = (0.045, 0.15, 0.4, 1.0)
COLLISION_TIMES = (0.02, 0.06, 0.18, 0.54, 1.62)  # tau(0) omega_perp
TEMPERATURE = 0.5

HEADER = """\
/* Written by tools/model-errors. Reduced rates of a classical gas with D ~ 1/n, from the dipole
 * start, over the default window:
 * SH_CASE(lambda, tau(0) omega_perp, spin, ten_moment, diffusion, boltzmann, its error) */"""


def job(directory: PathLike, model: str, trap_lambda: float, collision_time: float) -> Job:
    """Boltzmann's cost goes as 1 / (lambda tau)^2, so the dearest case is the least precise."""
    return Job(directory, {
        "model.kind": model, "model.linear": True, "trap.lambda": trap_lambda,
        "gas.e0_over_ef": 2 * TEMPERATURE, "gas.beta_t": collision_time / math.sqrt(TEMPERATURE),
        "boltzmann.precision": 0.02 if trap_lambda * collision_time < 0.002 else 0.01,
        "output.snapshot_every": 0})


def measure(trap_lambda: float, collision_time: float) -> str:
    with tempfile.TemporaryDirectory() as folder:
        runs = launch_all(job(Path(folder, model), model, trap_lambda, collision_time)
                          for model in MODELS)
    sampled = runs[-1].decay
    rates = ", ".join(f"{run.decay.reduced_rate:.4g}" for run in runs)
    error = sampled.rate_error / sampled.rate * sampled.reduced_rate
    return f"SH_CASE({trap_lambda:g}, {collision_time:g}, {rates}, {error:.2g})"


def main() -> None:
    print(HEADER)
    for trap_lambda in LAMBDAS:
        for collision_time in COLLISION_TIMES:
            print(measure(trap_lambda, collision_time), flush=True)
