"""The units in which a plot shows times and lengths."""
from __future__ import annotations

from dataclasses import dataclass
from typing import Sequence

from .loading import Run


@dataclass(frozen=True)
class Units:
    lab: bool = False
    time: float = 1.0  # one unit of the code, in the plot's units
    length: float = 1.0

    @property
    def time_label(self) -> str:
        return "$t$ (ms)" if self.lab else r"$\omega_\perp t$"

    def length_label(self, axis: str) -> str:
        symbol = r"\rho" if axis == "rho" else axis
        return f"${symbol}$ (µm)" if self.lab else f"${symbol}/x_0$"

    def moment(self, time: float) -> str:
        return f"$t$ = {time * self.time:.4g}" + (" ms" if self.lab else "")


def common_units(runs: Sequence[Run], lab: bool = True) -> list[Units]:
    """Each run's milliseconds and micrometres if every one has them, and otherwise the code's."""
    scales = [run.summary.get("lab") or {} for run in runs]
    if not (lab and all(scales)):
        return [Units()] * len(runs)
    return [Units(True, scale["time_unit_ms"], scale["length_unit_um"]) for scale in scales]
