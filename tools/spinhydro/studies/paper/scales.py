"""The paper's formulas and estimates, against what the program derives from the lab keys."""
from __future__ import annotations

import math
import os
from functools import partial
from typing import Mapping, Sequence

from ...program import Job, launch, query
from .expected import DECAY_COEFFICIENT, SONINE_SUM, exact
from .runner import INPUTS, Runner
from .study import MEASURED_RATE, Claim, Panel

_MEASURED_DRAG = 0.16  # Sommer et al.'s Γ_sd / E_F(0), at T = T_F
_COURANT = 0.5  # the paper's


class Scales:
    def __init__(self, runner: Runner) -> None:
        # The paper's estimates are coefficients of E0/E_F, which is 1 at this temperature.
        self.run = runner.scan("cloud", "lab.t_over_tf_trap", [1 / 3], tag="scales")[1 / 3]
        self.constant = query("run", INPUTS / "cloud.ini", "lab.beta=1", "--dry-run")
        still = runner.scan("box", "time.courant", [_COURANT], {
            "init.kind": "equilibrium", "grid.cells": 50, "time.end": 1000,
            "output.snapshot_every": 0, "output.history_every": 0}, "step")[_COURANT].summary
        self.step = still["time"] / still["steps"] / (_COURANT * runner.spacing)
        self.uniform = launch(Job(runner.folder / "boltzmann_uniform", {
            "model.kind": "boltzmann", "trap.kind": "none", "boltzmann.precision": 0.001},
            os.devnull, overwrite=True))

    def figures(self) -> Mapping[str, Sequence[Panel]]:
        return {}

    def claims(self) -> Sequence[Claim]:
        run, lab = self.run, self.run.summary["lab"]
        trap, atoms = run.number("trap.lambda"), run.number("lab.atoms")
        size = (3 * trap * atoms) ** (1 / 3)
        drag = lab["spin_drag_over_ef"] * math.sqrt(lab["t_over_tf"]) * run.decay.reduced_rate
        decay_time = _MEASURED_DRAG / drag / run.rate_unit
        coefficient = decay_time * trap / (_MEASURED_DRAG * (trap * atoms) ** (1 / 3))
        sonine = self.uniform.number("gas.beta_t") * self.uniform.temperature ** 1.5
        per_volume = lab["central_density_per_cm3"] * (1e-4 * lab["length_unit_um"]) ** 3
        exact_time = DECAY_COEFFICIENT.times(_MEASURED_DRAG * (trap * atoms) ** (1 / 3) / trap)
        missing = "The paper's is in 1/ω_z: a factor 1/λ is missing."
        estimate = partial(Claim, "Sec. VI")
        return [
            Claim("Sec. II", "D m/ħ of kinetic theory at T = T_F, 9π^(3/2)/(32√2)",
                  round(9 * math.pi ** 1.5 / 32 / math.sqrt(2), 3), 5e-4,
                  lab["diffusion"] / lab["t_over_tf"] ** 1.5),
            Claim("Sec. II", "exact D over that lowest order", 1, 0.02,
                  self.uniform.summary["diffusion"] / sonine,
                  "The paper's 2% is borrowed from the viscosity. Ours is from the Boltzmann "
                  "equation.", "“better than 2%”",
                  self.uniform.summary["diffusion_error"] / sonine, SONINE_SUM),
            Claim("Sec. III", "Γ_red Γ_sd/E_F(0) at T = T_F", 1.81, 0.005, drag),
            Claim("Sec. III", "Γ_red of the measured Γ_sd = 0.16 E_F(0)", MEASURED_RATE, 0.05,
                  drag / _MEASURED_DRAG),
            estimate("n(0) x0³/(Nλ) at E0 = E_F, π^(−3/2)", round(math.pi ** -1.5, 4), 5e-5,
                     per_volume / (atoms * trap)),
            estimate("β_T of kinetic theory", 0.106, 5e-4, run.number("lab.beta_t")),
            estimate("(3λN)^(1/3) β̄/β", 1.5, 5e-4, size * self.constant["beta"]),
            estimate("(3λN)^(1/3) β̄_T/β_T at E0 = E_F, 4π^(3/2)/3",
                     round(4 * math.pi ** 1.5 / 3, 3), 5e-4,
                     size * run.number("gas.beta_t") / run.number("lab.beta_t")),
            estimate("decay time over γ(λN)^(1/3)/λ at E0 = E_F", 2.87, 0.005, coefficient,
                     missing, expected=DECAY_COEFFICIENT.times(1 / trap)),
            estimate("decay time at N = 2·10⁵, λ = 0.045, in 1/ω⊥", 212, 0.5, decay_time, missing,
                     expected=exact_time.times(1 / trap)),
            estimate("the same, in 1/ω_z", 212, 0.5, decay_time * trap,
                     f"The paper cuts the coefficient {coefficient * trap:.4g} short, to 2.87.",
                     expected=exact_time),
            estimate("τ(0) of that cloud", 0.02, 0.005,
                     lab["collision_time_ms"] / lab["time_unit_ms"]),
            estimate("time step over CΔx at E0 = E_F, √(6/5)", round(math.sqrt(1.2), 3), 5e-4,
                     self.step, "The paper takes the sound speed of γ = 5/3, but its gas is "
                                "isothermal.", expected=exact(math.sqrt(2))),
        ]
