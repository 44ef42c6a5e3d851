"""What a number should be where it is not the paper's. None of these comes from the code it checks.

tests/system/test_paper.py computes those of HERMITE again.
"""
from __future__ import annotations

import math
from dataclasses import dataclass, replace

EXACT, HERMITE, SOLVER = "exact", "Hermite", "another solver"


@dataclass(frozen=True)
class Expected:
    value: float
    accuracy: float  # relative: its own error, and that of our default settings
    source: str

    def times(self, factor: float) -> Expected:
        return replace(self, value=factor * self.value)

    def dividing(self, numerator: float) -> Expected:
        return replace(self, value=numerator / self.value)


def exact(value: float) -> Expected:
    return Expected(value, 1e-3, EXACT)


# The sum of the Sonine series for D over its first term, in a classical gas at unitarity.
SONINE_SUM = Expected(1.0264, 1e-4, SOLVER)

# Γ_red of the diffusion equation with D ∝ 1/n, by λ.
EIGENVALUE = {0.4: Expected(28.761, 1e-3, SOLVER), 0.1: Expected(167.81, 1e-3, SOLVER)}

# The decay time in 1/ω_z, over γ (λN)^(1/3)/λ, at E0 = E_F. It follows from
# Γ_sd = ω_z²/Γ = γ E_F(0) (T_F/T)^(1/2) and kinetic theory's D.
DECAY_COEFFICIENT = exact(9 * math.sqrt(math.pi) / 8 * 3 ** (1 / 3))

# -d_z/d_z(0) of the shifted clouds at β̄ = 1 and t = 10.
OVERSHOOT = Expected(0.747 / 4, 4e-3, SOLVER)

# The slope of the rate against D(0) in the linear `spin` model, by λ and window. None is the window
# in which d_z falls from 0.8 to 0.2.
REDUCED_RATE = {case: Expected(value, 3e-3, HERMITE) for case, value in {
    (0.4, (0, 10)): 11.22, (0.4, (0, 5)): 8.142, (0.4, (0, 15)): 14.01, (0.4, (5, 15)): 16.82,
    (0.4, None): 14.72, (0.25, (0, 10)): 10.13, (0.25, None): 17.16}.items()}

# The rate over 5 to 10 by that over 0 to 5, at λ = 0.4 and β̄_T = 0.05.
RATE_RATIO = Expected(1.399, 3e-3, HERMITE)

# The power of ρ in w for figure 9. Polynomials converge slowly on the slope of a field.
VELOCITY_POWER = Expected(1.825, 0.015, HERMITE)

# The power of T in the rate of the paper's cloud, from T/T_F = 1 to 8, by model.
TEMPERATURE_POWER = {"spin": Expected(1.615, 5e-3, HERMITE),
                     "ten_moment": Expected(1.596, 5e-3, HERMITE)}
